items <- c("x1", "x2", "x3")
mixed <- transform(complete, pass = as.integer(x7 > 4))
mixed[items] <- lapply(mixed[items], function(x) findInterval(x, quantile(x, c(0.2, 0.5, 0.8))))
scaled <- c("npar", "df", "chisq", "baseline.df", "chisq.scaled", "cfi.scaled", "rmsea.scaled", "srmr", "gfi")

# Like lavaan 0.6, we count each covariate in the mean of the squared residuals. lavaan 0.7-3 does not.
if (utils::packageVersion("lavaan") >= "0.7.3") scaled <- setdiff(scaled, "srmr")

expect_mixed <- function(model, data = mixed, ordered = items, ...) {
  ours <- do.call(nativesem::nsem_sem, c(list(model, data, ordered = ordered, ...), get("ordinal_options")))
  theirs <- suppressWarnings(lavaan::sem(model, data, ordered = ordered, ...))
  get("expect_as_lavaan")(ours, theirs, scaled, model)
  list(ours = ours, theirs = theirs)
}

test_that("ordinal variables beside continuous ones and covariates agree with lavaan", {
  mimic <- "f =~ x1 + x2 + x3 + x9; f ~ ageyr + sex"
  expect_mixed(two_factors)
  expect_mixed(mimic, estimator = "ULSMV")

  # With raw ages, one of lavaan's polyserial correlations runs to 1 in one school.
  expect_mixed(mimic, transform(mixed, ageyr = ageyr - 13), group = "school", group.equal = "loadings")
  expect_mixed(mimic, with_holes(mixed, c("x1", "x9")), missing = "pairwise")
  expect_mixed("f =~ x1 + x2 + x3 + x9; f ~ ageyr + x4", conditional.x = FALSE, fixed.x = FALSE)
  expect_refused(nsem_sem(mimic, mixed, ordered = items, conditional.x = FALSE, fixed.x = FALSE), "only two values")
  expect_mixed("x1 ~ a * ageyr; x4 ~ b * x1; pass ~ x4 + x1 + ageyr; ab := a * b",
    ordered = c("x1", "pass"), parameterization = "theta"
  )
})

test_that("their scores, modification indices and standardised solution agree, and they convert both ways", {
  both <- expect_mixed("f =~ x1 + x2 + x3 + x9; f ~ ageyr + sex")
  expect_equal(predict(both$ours)$f, lavPredict(both$theirs)[, "f"], tolerance = 1e-3, ignore_attr = TRUE)
  rows <- merge(nsem_modindices(both$ours), modindices(both$theirs), by = c("lhs", "op", "rhs"))
  expect_gt(nrow(rows), 4)
  expect_equal(rows$mi.x, rows$mi.y, tolerance = 1e-2)
  rows <- merge(nsem_standardized(both$ours), standardizedSolution(both$theirs), by = c("lhs", "op", "rhs"))
  expect_equal(rows$est.std.x, rows$est.std.y, tolerance = 1e-3)
  expect_as_lavaan(nsem_sem(both$theirs), both$theirs, scaled)
  expect_as_lavaan(both$ours, nsem_as_lavaan(both$ours), scaled)
})

test_that("the observed bread is the Hessian of lavaan's objective", {
  theirs <- cfa(two_factors, mixed, ordered = items)
  half <- solve(lavInspect(theirs, "hessian"), t(lavInspect(theirs, "delta")) %*% lavInspect(theirs, "wls.v"))
  expected <- diag(half %*% lavInspect(theirs, "gamma") %*% t(half)) / 300
  mixing <- ordinal_options$information.mixed
  ours <- nsem_cfa(two_factors, mixed, ordered = items, information.bread = "observed", information.mixed = mixing)
  expect_equal(diag(vcov(ours))[names(expected)], expected, tolerance = 2e-3)
})

test_that("with the observed information, continuous variables have the errors that need no normality", {
  fit <- nsem_sem("x1 ~~ x5 + x6; x5 ~~ x6", mixed, ordered = "x1", information.mixed = "observed")
  centred <- scale(mixed[c("x5", "x6")], scale = FALSE)
  products <- cbind("x5~~x6" = centred[, 1] * centred[, 2], "x6~~x6" = centred[, 2]^2, "x6~1" = centred[, 2])
  expect_equal(vcov(fit)[colnames(products), colnames(products)], cov(products) / 301, tolerance = 1e-5)
})

test_that("an incomplete covariate is never dropped unasked", {
  expect_refused(nsem_sem("x1 ~ x4", with_holes(mixed, "x4"), ordered = "x1", missing = "pairwise"), "imputation")
  expect_refused(nsem_sem("pass ~ x7", mixed, ordered = "pass"), "predict it perfectly")
})

test_that("pooling copies of one sample gives its scores and robust indices", {
  model <- "f =~ x1 + x2 + x3 + x9; f ~ ageyr"
  one <- nsem_sem(model, mixed, ordered = items)
  for (pool in c("estimates", "moments")) {
    pooled <- nsem_sem(model, list(mixed, mixed), ordered = items, pool = pool)
    expect_equal(predict(pooled), predict(one), tolerance = 1e-5)
    expect_equal(nsem_measures(pooled, "cfi.robust"), nsem_measures(one, "cfi.robust"), tolerance = 1e-5)
  }
})
