test_that("a calibration repeats with its seed, and serves comparisons", {
  fit <- nsem_cfa(two_factors, school)
  found <- nsem_calibrate(fit, draws = 50, seed = 1)
  expect_named(found, c("chisq", "df", "pvalue", "rmsea", "cfi", "draws", "failed", "seed"))
  expect_identical(nsem_calibrate(fit, 50, 1, threads = 1), found)
  expect_equal(anova(fit, update(fit, orthogonal = TRUE), calibrate = TRUE, draws = 49)$pvalue.calibrated[2], 1 / 50)
})

test_that("a shift of zero is plain pooling, and the result prints and plots", {
  data <- airquality[1:4]
  found <- nsem_sensitivity("Ozone ~ Wind", data, shift = list(Ozone = c(-1, 1)), m = 5, seed = 1)
  plain <- nsem_estimates(nsem_sem("Ozone ~ Wind", nsem_impute(data, m = 5, seed = 1)))
  expect_equal(subset(found$estimates, shift == 0)[c("est", "se")], plain[c("est", "se")], ignore_attr = TRUE)
  expect_output(print(found), "tips.below")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_identical(plot(found), found)
  expect_refused(plot(found, "none"), "Ozone ~ Wind")
})
