model <- "visual =~ x1 + a * x2 + b * x3; textual =~ x4 + x5 + x6; textual ~ c * visual; ac := a * c"
ours <- nsem_sem(model, school)
theirs <- sem(model, school, missing = "fiml")

expect_columns <- function(actual, expected, columns) {
  actual <- actual[match(row_keys(expected), row_keys(actual)), ]
  for (column in columns) testthat::expect_lt(gap(actual[[column]], expected[[column]], 1e-3), 1, label = column)
}

test_that("R's generics give lavaan's values", {
  expect_equal(coef(ours), unclass(coef(theirs)), tolerance = 1e-4)
  expect_equal(vcov(ours), unclass(vcov(theirs)), tolerance = 1e-3)
  expect_equal(c(AIC(ours), BIC(ours)), c(AIC(theirs), BIC(theirs)))
  expect_equal(fitted(ours), lapply(fitted(theirs), unclass), tolerance = 1e-4)
  limits <- parameterEstimates(theirs, level = 0.9)
  expect_equal(unname(confint(ours, "ac", 0.9)[1, ]), unname(unlist(tail(limits, 1)[c("ci.lower", "ci.upper")])),
    tolerance = 1e-4
  )
  for (type in c("raw", "cor", "normalized", "standardized")) {
    expect_equal(residuals(ours, type)$cov, unclass(residuals(theirs, type)$cov), tolerance = 2e-3, label = type)
  }
})

test_that("standardised estimates, R-square and FMI equal lavaan's", {
  expect_columns(
    nsem_estimates(ours, standardized = TRUE, fmi = TRUE), parameterEstimates(theirs, standardized = TRUE, fmi = TRUE),
    c("std.lv", "std.all", "fmi")
  )
  expect_columns(nsem_standardized(ours), standardizedSolution(theirs), c("est.std", "se"))
  expect_equal(nsem_rsquare(ours)$r2, as.numeric(lavInspect(theirs, "r2")), tolerance = 1e-4)
})

test_that("modification indices, Wald tests and comparisons equal lavaan's", {
  expect_columns(nsem_modindices(ours), modindices(theirs), c("mi", "epc", "sepc.all"))
  expect_equal(nsem_wald(ours, "a == b")[["chisq"]], lavTestWald(theirs, "a == b")$stat, tolerance = 1e-3)
  for (estimator in c("ML", "MLR")) {
    free <- update(ours, estimator = estimator)
    tied <- update(free, add = "a == b")
    expected <- anova(
      sem(model, school, missing = "fiml", estimator = estimator),
      sem(c(model, "a == b"), school, missing = "fiml", estimator = estimator)
    )
    expect_equal(anova(tied, free)$chisq.diff, expected[["Chisq diff"]], tolerance = 1e-3)
    expect_equal(anova(tied, free)$model, c("free", "tied"))
  }
  expect_refused(anova(ours, nsem_sem(model, school[-1, ])), "different rows")
})

test_that("factor scores line up with the input rows", {
  expect_equal(unname(as.matrix(predict(ours))), unname(unclass(lavPredict(theirs))), tolerance = 1e-3)
  rows <- school[c(5, 2, 9), ]
  rows[2, paste0("x", 1:6)] <- NA
  scores <- predict(ours, rows)
  expect_equal(rownames(scores), c("5", "2", "9"))
  expect_equal(scores$visual, replace(predict(ours)$visual[c(5, 2, 9)], 2, NA))
})

test_that("intervals are seeded, the same on any threads, and leave R's random state alone", {
  set.seed(1)
  state <- .Random.seed
  draw <- function(...) quietly(nsem_intervals(ours, "bootstrap", draws = 200, ...))
  expect_identical(draw(seed = 5, threads = 1), draw(seed = 5, threads = 2))
  expect_false(identical(draw()$se, draw()$se))
  expect_identical(.Random.seed, state)
  expect_equal(nsem_intervals(ours, seed = 1)$se[1:20], nsem_estimates(ours)$se[1:20], tolerance = 0.02)
})

test_that("update finds columns that the first fit did not use", {
  expect_same_fit(update(ours, add = "visual ~ ageyr"), nsem_sem(c(model, "visual ~ ageyr"), school))
})

test_that("broom's verbs describe a fit", {
  expect_equal(generics::tidy(ours)$std.error, nsem_estimates(ours)$se)
  expect_equal(generics::glance(ours)$rmsea.corrected, nsem_measures(ours)[["rmsea.corrected"]])
})

test_that("the summary leads with the corrected indices and states the rows and patterns", {
  text <- capture.output(print(summary(ours)))
  expect_match(text, "rows used\\) +301", all = FALSE)
  expect_match(text, sprintf("missing patterns +%d", nrow(lavInspect(theirs, "patterns"))), all = FALSE)
  shown <- sprintf("%.3f", nsem_measures(ours, c("rmsea.corrected", "rmsea")))
  expect_match(text, paste("RMSEA", shown[1], shown[2], sep = " +"), all = FALSE)
})

test_that("missingness counts what base R counts", {
  found <- nsem_missingness(airquality)
  expect_equal(found$coverage, crossprod(!is.na(airquality)) / 153)
  expect_equal(found$counts, sort(as.vector(table(do.call(paste, data.frame(is.na(airquality))))), TRUE))
})

test_that("imputations keep observed values, classes and row names", {
  data <- cbind(school[c("x1", "x2", "x3", "school")],
    level = cut(school$x5, 3, ordered_result = TRUE), high = school$x6 > 2, count = as.integer(school$x8)
  )
  rownames(data) <- paste0("pupil", 1:301)
  imputed <- nsem_impute(data, m = 2, seed = 1)
  for (frame in imputed) {
    expect_false(anyNA(frame))
    frame[is.na(data)] <- NA
    expect_identical(frame, data)
  }
})

test_that("every picture draws something and restores the device's settings", {
  imputed <- nsem_impute(airquality, m = 3, seed = 1)
  pictures <- alist(
    plot(ours), plot(nsem_missingness(airquality)), plot(nsem_missingness(airquality), "coverage"),
    plot(imputed), plot(imputed, "density"), plot(ours, "diagram")
  )
  for (picture in pictures) {
    grDevices::pdf(NULL)
    grDevices::dev.control("enable")
    before <- par("mar", "mfrow")
    eval(picture)
    expect_gt(length(grDevices::recordPlot()[[1]]), 5)
    expect_equal(par("mar", "mfrow"), before)
    grDevices::dev.off()
  }
})
