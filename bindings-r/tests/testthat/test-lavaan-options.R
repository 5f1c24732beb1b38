older <- c(usual, "gfi", "agfi", "mfi", "ecvi")

expect_option <- function(model, ..., type = "sem", measures = older) {
  arguments <- list(model, get("complete"), missing = "listwise", ...)
  ours <- do.call(paste0("nsem_", type), arguments, envir = asNamespace("nativesem"))
  theirs <- suppressWarnings(do.call(type, arguments, envir = asNamespace("lavaan")))
  get("expect_as_lavaan")(ours, theirs, measures, toString(names(list(...))))
}

test_that("lavaan's everyday options give its numbers", {
  expect_option(two_factors, std.ov = TRUE, group = "sex")
  expect_option(two_factors, effect.coding = TRUE, group = "sex", group.equal = c("loadings", "intercepts"))
  expect_option(two_factors, likelihood = "wishart")
  expect_option(two_factors, estimator = "MLF")
  expect_option(two_factors, estimator = "WLSMV", ordered = FALSE,
    measures = c("chisq", "chisq.scaled", "cfi.scaled", "gfi")
  )
  expect_option(two_factors, test = "Satorra-Bentler", se = "robust.sem", check.gradient = FALSE, verbose = FALSE)
  expect_option("v =~ x1 + a * x2 + b * x3 + x4", constraints = "a == b", meanstructure = "default")
  expect_option("v =~ 1 * x1 + x2 + x3 + x4", auto.var = TRUE, type = "lavaan")
  expect_option("x1 ~ x2 + x3 + x2:x3; x4 ~ (a) * x1")
  expect_as_lavaan(
    nsem_cfa(two_factors, school, mimic = "Mplus", group = "sex"),
    cfa(two_factors, school, mimic = "Mplus", group = "sex"), c(usual, "gfi")
  )
  expect_refused(nsem_cfa(two_factors, complete, optim.method = "none"), "would change the results")
})

test_that("marker.int.zero moves the origin, and bounds keep variances from falling below zero", {
  fit <- nsem_cfa(two_factors, complete, marker.int.zero = TRUE)
  expect_equal(coef(fit)[["visual~1"]], mean(complete$x1))
  expect_equal(nsem_measures(fit, "chisq"), nsem_measures(nsem_cfa(two_factors, complete), "chisq"))
  few <- complete[1:25, ]
  ours <- quietly(nsem_cfa(two_factors, few, missing = "listwise", bounds = "pos.var"))
  expect_equal(coef(ours), unclass(coef(quietly(cfa(two_factors, few, bounds = "pos.var")))), tolerance = 1e-3)
})

test_that("inspect gives lavaan's matrices", {
  model <- paste(two_factors, "; textual ~ visual + ageyr; x7 ~ textual")
  ours <- nsem_sem(model, school, group = "sex")
  theirs <- sem(model, school, group = "sex", missing = "ml")
  plain <- function(x) if (is.list(x)) lapply(x, plain) else unclass(x)
  for (what in c("est", "std", "cov.lv", "cor.lv", "sampstat", "coverage")) {
    expect_equal(nsem_inspect(ours, what), plain(lavInspect(theirs, what)), tolerance = 1e-3, label = what)
  }
  expect_equal(nsem_inspect(ours, "r2")[[2]][["x7"]], lavInspect(theirs, "r2")[[2]][["x7"]], tolerance = 1e-3)
})

test_that("a baseline of one's own gives lavaan's indices", {
  baseline <- paste0("x", 6:1, " ~~ a * x", 6:1)
  names <- c("cfi", "tli", "cfi.robust")
  expect_equal(
    nsem_measures(nsem_cfa(two_factors, complete, estimator = "MLM"), names,
      baseline.model = nsem_sem(baseline, complete, estimator = "MLM")
    ),
    unclass(fitMeasures(cfa(two_factors, complete, estimator = "MLM"), names,
      baseline.model = sem(baseline, complete, estimator = "MLM")
    )),
    tolerance = 1e-5
  )
})

test_that("Bollen-Stine p values are uniform under a true model with values missing at random", {
  p <- vapply(1:150, function(seed) {
    set.seed(seed)
    data <- data.frame(rnorm(200) + matrix(rexp(1000), 200))
    data$X1[runif(200) < plogis(data$X2 - 2)] <- NA
    fit <- nsem_cfa("f =~ X1 + X2 + X3 + X4 + X5", data, test = "bollen.stine", bootstrap = 49, seed = seed)
    nsem_measures(fit, "pvalue.bollen.stine")
  }, 0)
  expect_lt(abs(mean(p) - 0.5), 0.08)
  expect_lt(mean(p < 0.05), 0.12)
})

test_that("a bias-corrected interval takes the draws' shifted quantiles", {
  fit <- nsem_sem("x1 ~ x2", school, se = "bootstrap", bootstrap = 400, seed = 1)
  draws <- nsem_table(fit, "bootstrap")[, "x1~~x1"]
  shifted <- pnorm(2 * qnorm(mean(draws < coef(fit)[["x1~~x1"]])) + qnorm(c(0.025, 0.975)))
  expect_equal(confint(fit, "x1~~x1", boot.ci.type = "bca.simple"), quantile(draws, shifted, type = 6),
    ignore_attr = TRUE
  )
})

test_that("summary takes R's abbreviations, and says what a product of incomplete variables assumes", {
  fit <- nsem_sem("x3 ~ x1 + x2 + x1:x2", school)
  short <- summary(fit, fit = TRUE, std = TRUE, rsq = TRUE)
  expect_identical(short, summary(fit, standardized = TRUE, rsquare = TRUE))
  expect_match(short, "The product 'x1:x2' is missing", all = FALSE)
  expect_warning(nsem_sem("x3 ~ a * x4", complete, group = "sex"), "One label serves all groups")
})
