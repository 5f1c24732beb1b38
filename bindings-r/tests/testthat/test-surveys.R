test_that("haven's labels name groups and codes, here and in lavaan", {
  labelled <- transform(school, x1 = replace(x1, is.na(x1), 99))
  labelled$x1 <- haven::labelled(labelled$x1, c(Refused = 99))
  labelled$sex <- haven::labelled(labelled$sex, c(boys = 1, girls = 2))
  expect_warning(nsem_cfa(two_factors, labelled), "labelled 'Refused'")
  fit <- nsem_cfa(two_factors, labelled, group = "sex", na.values = list(x1 = "Refused"))
  expect_equal(coef(fit), coef(nsem_cfa(two_factors, school, group = "sex")))
  expect_equal(lavInspect(nsem_as_lavaan(fit), "group.label"), c("boys", "girls"))
  expect_equal(coef(update(fit)), coef(fit))
})

test_that("a named code applies to its column, and a name that is no column is told", {
  coded <- transform(school, x1 = replace(x1, is.na(x1), 3.5))[c("x1", "x2", "x3")]
  expect_equal(nsem_missingness(coded, na.values = c(x1 = 3.5))$coverage["x3", "x3"], 1)
  expect_warning(nsem_sem("x1 ~ x2", coded, na.values = c(refused = 3.5)), "apply to all columns")
  expect_error(nsem_sem("x1 ~ x2", coded, na.values = list(X1 = 3.5)), "Did you mean")
})

test_that("a data.table shares no column with its imputations or its fit", {
  table <- data.table::as.data.table(school[paste0("x", 1:6)])
  fit <- nsem_cfa(two_factors, table)
  imputed <- nsem_impute(table, m = 2, seed = 1)
  data.table::set(imputed[[1]], 1L, "x3", 100)
  expect_equal(c(table$x3[1], imputed[[2]]$x3[1]), rep(school$x3[1], 2))
  data.table::setnafill(table, fill = 0)
  expect_equal(coef(update(fit)), coef(fit))
})

test_that("64-bit integers and numbers beside a dot are imputed as numbers", {
  plain <- airquality[1:4]
  odd <- transform(plain, Ozone = bit64::as.integer64(Ozone), Solar.R = ifelse(is.na(Solar.R), ".", Solar.R))
  imputed <- nsem_impute(odd, m = 1, seed = 1, na.values = ".")[[1]]
  expect_s3_class(imputed$Ozone, "integer64")
  expect_equal(lapply(imputed, as.double), lapply(nsem_impute(plain, m = 1, seed = 1)[[1]], as.double))
})

test_that("imputations have a summary, and mice pools them", {
  data <- transform(airquality[1:5], Month = factor(replace(month.abb[Month], seq(5, 150, 10), NA)))
  imputed <- nsem_impute(data, m = 4, seed = 1)
  expect_match(summary(imputed), "Month +polyreg", all = FALSE)
  expect_equal(mice::complete(nsem_as_mids(imputed), 3), imputed[[3]], ignore_attr = TRUE)
  pooled <- summary(mice::pool(with(imputed, lm(Ozone ~ Wind))))
  expect_equal(pooled$estimate[2], mean(sapply(imputed, function(one) coef(lm(Ozone ~ Wind, one))[[2]])))
})

test_that("mice's long format is no silent sample", {
  long <- mice::complete(nsem_as_mids(nsem_impute(airquality[1:4], m = 2, seed = 1)), "long")
  expect_warning(nsem_sem("Ozone ~ Wind", long), "'.imp' numbers several imputations", fixed = TRUE)
})
