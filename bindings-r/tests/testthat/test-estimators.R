likelihood <- c(usual, "logl", "unrestricted.logl", "aic", "bic")
scaled <- c(usual, "chisq.scaled", "chisq.scaling.factor", "cfi.scaled", "rmsea.scaled")
robust <- c("rmsea.robust", "rmsea.ci.lower.robust", "cfi.robust", "tli.robust")
mimic <- paste(two_factors, "; visual + textual ~ ageyr + sex")

agrees <- function(model, data, measures, ..., own = NULL) {
  ours <- do.call(nativesem::nsem_sem, c(list(model, data, ...), own))
  expect_as_lavaan(ours, quietly(lavaan::sem(model, data, ...)), measures)
}

test_that("FIML equals lavaan, with its robust indices", {
  agrees(three_factors, school, c(likelihood, robust), missing = "fiml")
  agrees(three_factors, school, c(scaled, robust), missing = "fiml", estimator = "MLR", std.lv = TRUE)
  agrees(two_factors, school, likelihood, missing = "fiml", information = "expected", orthogonal = TRUE)
})

test_that("covariates are fixed or modelled as in lavaan", {
  agrees(mimic, school, c(likelihood, "chisq.scaled"), missing = "fiml", estimator = "MLR")
  agrees(mimic, school, likelihood, missing = "fiml", fixed.x = FALSE)
  agrees("x1 ~ x2 + x3; x4 ~ x1", school, setdiff(usual, "srmr"), missing = "ml.x")
})

test_that("an incomplete covariate is modelled, and no row is dropped", {
  model <- "Ozone ~ Solar.R + Temp; Temp ~ Wind"
  fit <- nsem_sem(model, airquality)
  expect_as_lavaan(fit, quietly(sem(model, airquality, missing = "fiml", fixed.x = FALSE)), likelihood)
  expect_equal(nobs(fit), 153)
  expect_match(paste(summary(fit), collapse = " "), "fixed.x = FALSE")
})

test_that("complete-data estimators equal lavaan", {
  agrees(three_factors, school, likelihood, missing = "listwise")
  agrees(mimic, complete, c(scaled, robust), estimator = "MLM")
  agrees(three_factors, complete, usual, estimator = "GLS")
  agrees(two_factors, complete, usual, estimator = "WLS")
})

test_that("moments can stand in for the data", {
  items <- complete[paste0("x", 1:6)]
  agrees(two_factors, NULL, likelihood, sample.cov = cov(items), sample.nobs = 301)
  groups <- split(items, complete$school)
  agrees(two_factors, NULL, likelihood,
    sample.cov = lapply(groups, cov), sample.mean = lapply(groups, colMeans), sample.nobs = sapply(groups, nrow)
  )
})

test_that("two-stage estimation equals lavaan", {
  # lavaan 0.6 scales the two-stage baseline differently from 0.7, which we follow.
  measures <- c(setdiff(scaled, "cfi.scaled"), "rmsea.robust", "rmsea.ci.lower.robust")
  agrees(three_factors, school, measures, missing = "two.stage")
  agrees(three_factors, school, measures, missing = "robust.two.stage")
})

test_that("the saturated moments and their covariance drive lavaan to our robust two-stage errors", {
  stage <- nsem_saturated(school[paste0("x", 1:6)], acov = TRUE, robust = TRUE)
  theirs <- cfa(two_factors,
    sample.cov = stage$cov, sample.mean = stage$mean, sample.nobs = stage$nobs, NACOV = stage$acov,
    sample.cov.rescale = FALSE, estimator = "MLM", h1.information = "unstructured"
  )
  expect_as_lavaan(nsem_cfa(two_factors, school, missing = "robust.two.stage"), theirs, c("chisq", "chisq.scaled"))
})

test_that("auxiliaries are semTools's saturated correlates", {
  theirs <- with_auxiliaries(c("x8", "x9"))
  ours <- nsem_cfa(two_factors, school, aux = c("x8", "x9"))
  expect_equal(coef(ours), unclass(coef(theirs))[names(coef(ours))], tolerance = 1e-4)
  wanted <- c("chisq", "cfi")
  expect_equal(nsem_measures(ours, wanted), unclass(fitMeasures(theirs, wanted)), tolerance = 1e-4)
})

test_that("composites of complete items are their weighted sums", {
  sums <- transform(complete, a = x1 + x2, b = x4 - 0.5 * x5)
  ours <- nsem_sem("a ~ b; x9 ~ a", complete, composites = list(a = c("x1", "x2"), b = c(x4 = 1, x5 = -0.5)))
  expect_equal(coef(ours), unclass(coef(sem("a ~ b; x9 ~ a", sums, meanstructure = TRUE, fixed.x = FALSE))),
    tolerance = 1e-4
  )
})

test_that("groups and constraints equal lavaan", {
  agrees(two_factors, school, c(likelihood, robust),
    missing = "fiml", group = "school", group.equal = c("loadings", "intercepts"), group.partial = "x3 ~ 1"
  )
  labelled <- "visual =~ x1 + a * x2 + b * x3; textual =~ x4 + x5 + x6; ratio := a / b"
  agrees(paste(labelled, "; a == b^2"), school, likelihood, missing = "fiml")
  agrees(paste(labelled, "; a > 0.9"), school, likelihood, missing = "fiml")
})

test_that("ordinal estimators equal lavaan", {
  items <- as.data.frame(lapply(school[paste0("x", 1:6)], cut, 3, ordered_result = TRUE))
  agrees(two_factors, items, scaled, missing = "pairwise", estimator = "WLSMV", own = ordinal_options)
  agrees(two_factors, items, scaled, missing = "listwise", estimator = "ULSMV", own = ordinal_options)
  expect_refused(nsem_cfa(two_factors, items), "pairwise.*imputation")
})

test_that("imputations from mice and Amelia pool by Rubin's rules", {
  data <- school[c("x1", "x2", "x3", "x4")]
  imputed <- mice::mice(data, m = 4, printFlag = FALSE, seed = 1)
  each <- sapply(mice::complete(imputed, "all"), function(one) {
    unlist(parameterEstimates(sem("x1 ~ x2 + x4", one))[1, c("est", "se")])
  })
  rubin <- mice::pool.scalar(each["est", ], each["se", ]^2)
  ours <- nsem_estimates(nsem_sem("x1 ~ x2 + x4", imputed))[1, ]
  expect_equal(c(ours$est, ours$se^2, ours$df, ours$fmi), with(rubin, c(qbar, t, df, fmi)), tolerance = 1e-4)
  set.seed(1)
  amelia <- Amelia::amelia(data, m = 3, p2s = 0)
  expect_same_fit(nsem_sem("x1 ~ x2", amelia), nsem_sem("x1 ~ x2", lapply(amelia$imputations, identity)))
})

test_that("a factor's sole indicator has no residual even if it is a factor", {
  model <- "f =~ x1 + x2 + x3 + x4; g =~ f; g ~ x7"
  expect_as_lavaan(nsem_sem(model, complete, missing = "listwise"), sem(model, complete))

  # Under std.lv the two loadings of the chain cannot be told apart, in lavaan either.
  expect_warning(nsem_sem(model, complete, missing = "listwise", std.lv = TRUE), "not identified")
})

test_that("year of birth and its square give lavaan's fit for the centred year", {
  born <- function(origin) transform(school, year = origin - ageyr, square = (origin - ageyr)^2)
  model <- paste(two_factors, "; visual + textual ~ year + square")
  names <- c("chisq", "chisq.scaled", "cfi.scaled", "logl")
  theirs <- unclass(fitMeasures(sem(model, born(13), missing = "fiml", estimator = "MLR"), names))
  expect_equal(nsem_measures(nsem_sem(model, born(1939), estimator = "MLR"), names), theirs, tolerance = 1e-4)
})

test_that("a weak bifactor model ends no worse than lavaan's", {
  loadings <- cbind(0.65, kronecker(diag(c(0.45, 0.2, 0.25)), rep(1, 4)))
  measured <- function(name, items) paste(name, "=~", paste0("X", items, collapse = " + "))
  model <- c(measured("a", 1:4), measured("b", 5:8), measured("c", 9:12), measured("g", 1:12))
  for (seed in 1:6) {
    set.seed(seed)
    data <- data.frame(matrix(rnorm(2400), 600) %*% t(loadings) + 0.6 * matrix(rnorm(7200), 600))
    theirs <- quietly(cfa(model, data, orthogonal = TRUE))
    ours <- quietly(nsem_cfa(model, data, orthogonal = TRUE, missing = "listwise"))
    if (lavInspect(theirs, "converged")) expect_lt(nsem_measures(ours, "chisq"), fitMeasures(theirs, "chisq") + 0.01)
  }
})
