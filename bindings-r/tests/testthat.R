library(testthat)
library(nativesem)

test_check("nativesem")
