# Version 0.1.0 saved each fit with the results that it gave. Never write the file again.
test_that("the fits of version 0.1.0 give what they gave then, and take the later follow-ups", {
  for (stored in readRDS(test_path("fits-0.1.0.rds"))) {
    fit <- stored$fit
    expect_identical(nsem_measures(fit), stored$measures)
    expect_equal(nsem_standardized(fit), stored$standardized, tolerance = 1e-5)
    expect_equal(residuals(fit), stored$residuals, tolerance = 1e-4)
    expect_equal(nsem_wald(fit, "b == 0"), stored$wald, tolerance = 1e-5)
    expect_equal(coef(quietly(update(fit))), coef(fit), tolerance = 1e-5)
    expect_output(print(fit), "rmsea")
    expect_match(nsem_report(fit), "NativeSem 0.1.0", all = FALSE)
    picture <- tempfile(fileext = ".svg")
    plot(fit, "diagram", file = picture)
    expect_match(readLines(picture)[1], "<svg")
  }
})
