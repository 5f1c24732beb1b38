# Fits the Big Five to incomplete questionnaire data by FIML, and reports the corrected fit indices.
# The data are psych's bfi (William Revelle, SAPA project). Run this from the folder that holds examples/.
library(nativesem)

model <- "
  agreeable     =~ A1 + A2 + A3 + A4 + A5
  conscientious =~ C1 + C2 + C3 + C4 + C5
  extraverted   =~ E1 + E2 + E3 + E4 + E5
  neurotic      =~ N1 + N2 + N3 + N4 + N5
  open          =~ O1 + O2 + O3 + O4 + O5
"
fit <- nsem_cfa(model, read.csv("examples/data/bfi.csv"), std.lv = TRUE)
summary(fit)
round(nsem_measures(fit, c("rmsea", "rmsea.corrected", "cfi", "cfi.corrected")), 4)
