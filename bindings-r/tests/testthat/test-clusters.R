pupils <- subset(lavaan::Demo.twolevel, cluster <= 80)
set.seed(1)
pupils <- transform(pupils,
  weight = exp(0.3 * y1 / sd(y1) + rnorm(nrow(pupils), sd = 0.3)), region = cluster %% 5,
  sex = sample(c("f", "m"), nrow(pupils), TRUE)
)
holes <- with_holes(pupils, c("y1", "y2", "y5"))
factors <- "f =~ y1 + y2 + y3; g =~ y4 + y5 + y6"
designed <- function(model, data, ...) {
  nativesem::nsem_sem(model, data, cluster = "cluster", strata = "region", sampling.weights = "weight", ...)
}

test_that("a regression's errors are the survey package's, also between groups that share clusters", {
  skip_if_not_installed("survey")
  design <- survey::svydesign(~cluster, strata = ~region, weights = ~weight, data = pupils)
  theirs <- survey::svyglm(y1 ~ x1 + x2, design)
  for (options in list(list(), list(missing = "listwise"), list(missing = "two.stage"), list(estimator = "MLM"))) {
    ours <- do.call(designed, c(list("y1 ~ x1 + x2", pupils), options))
    expect_equal(coef(ours)[1:2], coef(theirs)[2:3], tolerance = 1e-6, ignore_attr = TRUE)
    expect_equal(vcov(ours)[1:2, 1:2], vcov(theirs)[2:3, 2:3], tolerance = 1e-5, ignore_attr = TRUE)
    ours <- do.call(designed, c(list("y1 ~ c(a, b) * w1; d := b - a", pupils, group = "sex"), options))
    expected <- survey::SE(survey::svyglm(y1 ~ w1 * sex, design))[["w1:sexm"]]
    expect_equal(tail(nsem_estimates(ours)$se, 1), expected, tolerance = 1e-5)
  }
  means <- nsem_saturated(pupils[c("y1", "cluster", "region", "weight")],
    cluster = "cluster", strata = "region", sampling.weights = "weight", acov = TRUE
  )
  expect_equal(means$acov[1, 1] / nrow(pupils), c(vcov(survey::svymean(~y1, design))))
})

test_that("clusters and weights agree with lavaan, whose fits are taken over", {
  for (options in list(list(cluster = "cluster"), list(sampling.weights = "weight"))) {
    theirs <- quietly(do.call("sem", c(list(factors, pupils, estimator = "MLR", meanstructure = TRUE), options)))
    expect_as_lavaan(nsem_sem(theirs), theirs, c("chisq", "logl", "chisq.scaled", "cfi.scaled"))
  }
})

test_that("the bootstrap draws clusters within strata", {
  usual <- nsem_estimates(designed(factors, holes, group = "sex"))
  drawn <- nsem_estimates(designed(factors, holes, group = "sex", se = "bootstrap", bootstrap = 400, seed = 1))
  expect_equal(median(drawn$se / usual$se, na.rm = TRUE), 1, tolerance = 0.06)
})

levels <- c(
  factors = "level: 1\nfw =~ y1 + a * y2 + y3; fw ~ b * x1\nlevel: 2\nfb =~ y1 + a * y2 + y3; fb ~ c * w1\nd := c - b",
  paths = "level: 1\ny1 ~ y2; y2 ~ x1; y4 ~ y1\nlevel: 2\ny1 ~ y2; y2 ~ w1; w2 ~ y1"
)

test_that("two-level models agree with lavaan", {
  measures <- c(usual, "logl", "srmr_within", "srmr_between", "cfi.scaled", "rmsea.robust")
  for (model in levels) {
    theirs <- quietly(sem(model, pupils, cluster = "cluster", estimator = "MLR"))
    ours <- nsem_sem(model, pupils, cluster = "cluster", estimator = "MLR")
    expect_as_lavaan(ours, theirs, measures, model)

    # These rest on the saturated estimates, where lavaan's EM stops early.
    expect_equal(nsem_measures(ours)[["chisq.scaled"]], fitMeasures(theirs)[["chisq.scaled"]], tolerance = 1e-3)
    expect_equal(nsem_inspect(ours, "icc"), unclass(lavInspect(theirs, "icc")), tolerance = 1e-3)
    expect_equal(nsem_standardized(ours)$est.std, standardizedSolution(theirs)$est.std, tolerance = 1e-3)
    expect_same_fit(nsem_sem(theirs), ours, 1e-4)
    expect_same_fit(nsem_sem(nsem_partable(ours), pupils, cluster = "cluster", estimator = "MLR"), ours, 1e-4)
  }
})

test_that("two-level fits are summarised and compared, and refuse the rest", {
  equal <- nsem_sem(levels[[1]], holes, cluster = "cluster", estimator = "MLR")
  free <- nsem_sem(sub("a * ", "", levels[[1]], fixed = TRUE), holes, cluster = "cluster", estimator = "MLR")
  expect_equal(anova(equal, free)$df.diff[2], 1)
  expect_output(print(summary(equal, standardized = TRUE, rsquare = TRUE)), "Intraclass.*Level 2.*no corrected indices")
  expect_equal(rownames(residuals(equal)$cluster$cov), c("y1", "y2", "y3", "w1"))
  expect_equal(dim(nsem_inspect(equal, "cov.lv")$within), c(1, 1))
  expect_refused(nsem_corrections(equal), "Two-level")
  expect_refused(nsem_modindices(equal), "two-level")
  expect_refused(predict(equal), "two-level")
  expect_refused(nsem_impute(holes, cluster = "cluster"), "random effects")
})
