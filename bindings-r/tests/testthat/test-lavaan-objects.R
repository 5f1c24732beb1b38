test_that("parameter tables give the fit of their syntax, also after a trip through CSV", {
  expected <- nsem_cfa(two_factors, school)
  file <- tempfile(fileext = ".csv")
  table <- parTable(cfa(two_factors, school, missing = "fiml", do.fit = FALSE))
  write.csv(table, file, row.names = FALSE)
  for (model in list(table, read.csv(file), read.csv(file, stringsAsFactors = TRUE), nsem_partable(expected))) {
    expect_same_fit(nsem_cfa(model, school), expected)
  }
})

test_that("a lavaan fit brings its data and options", {
  items <- as.data.frame(lapply(complete[paste0("x", 1:6)], cut, 3, ordered_result = TRUE))
  fits <- quietly(list(
    cfa(two_factors, school), cfa(two_factors, school, missing = "two.stage"), cfa(two_factors, items),
    cfa(two_factors, school, missing = "fiml", estimator = "MLR", group = "school", group.equal = "loadings"),
    sem("x1 ~ x3 + x4; x2 ~ x1", complete, estimator = "MLM"),
    cfa(two_factors, sample.cov = cov(complete[7:12]), sample.nobs = 301)
  ))
  for (theirs in fits) expect_as_lavaan(nsem_sem(theirs), theirs)
})

test_that("options that are given override a lavaan fit's, but never on rows that it dropped", {
  theirs <- cfa(two_factors, school)
  expect_refused(nsem_cfa(theirs, missing = "fiml"), "dropped")
  expect_same_fit(nsem_cfa(theirs, school, missing = "fiml"), nsem_cfa(two_factors, school))
})

test_that("what a lavaan fit does and we do not is refused", {
  expect_refused(nsem_sem(with_auxiliaries("x9")), "auxiliaries")
  settings <- list(
    h1.information = "unstructured", sample.cov.rescale = FALSE, gamma.n.minus.one = TRUE,
    information = c("expected", "observed")
  )
  for (name in names(settings)) {
    expect_refused(nsem_sem(do.call("cfa", c(list(two_factors, complete), settings[name]))), name)
  }
})

test_that("the residual test that lavaan 0.7 adds to every ML fit is no obstacle", {
  theirs <- cfa(two_factors, school, missing = "fiml")
  theirs@Options$test <- c("standard", "browne.residual.nt.model")
  expect_same_fit(nsem_cfa(theirs), nsem_cfa(two_factors, school))
})

test_that("a fit becomes a lavaan object at the same estimates, without an iteration", {
  items <- as.data.frame(lapply(complete[paste0("x", 1:6)], cut, 3, ordered_result = TRUE))
  fits <- list(
    nsem_sem(paste(two_factors, "; textual ~ b * visual + ageyr; twice := 2 * b"), school, estimator = "MLR"),
    nsem_cfa(two_factors, school, group = "school", group_equal = "loadings"),
    nsem_cfa(two_factors, school, missing = "two.stage"), nsem_cfa(two_factors, items),
    nsem_cfa(two_factors, sample.cov = cov(complete[7:12]), sample.nobs = 301)
  )
  for (ours in fits) {
    theirs <- nsem_as_lavaan(ours)
    expect_equal(lavInspect(theirs, "iterations"), 0)
    expect_equal(unname(unclass(coef(theirs))), unname(coef(ours)), tolerance = 1e-12)
    expect_as_lavaan(ours, theirs)
  }
  expect_equal(
    semTools::compRelSEM(nsem_as_lavaan(nsem_cfa(two_factors, school))),
    semTools::compRelSEM(cfa(two_factors, school, missing = "fiml")),
    tolerance = 1e-4
  )
  expect_refused(nsem_as_lavaan(nsem_cfa(two_factors, school, se = "bootstrap", bootstrap = 5)), "bootstrap")
})

test_that("a fit with auxiliaries becomes the joint model, with its own baseline", {
  paths <- paste(two_factors, "; textual ~ visual + ageyr; x7 ~ textual")
  fits <- list(
    nsem_cfa(two_factors, school, aux = c("x8", "x9")), nsem_sem(paths, school, aux = "x8", estimator = "MLR"),
    nsem_cfa(two_factors, school, aux = "x8", group = "school", group.equal = "loadings"),
    nsem_cfa(two_factors, school, aux = c("x8", "x9"), missing = "two.stage")
  )
  for (ours in fits) {
    theirs <- nsem_as_lavaan(ours)
    rows <- nsem_estimates(ours)
    expected <- parameterEstimates(theirs)
    expected <- expected[match(row_keys(rows), row_keys(expected)), ]
    expect_equal(rows$est, expected$est, tolerance = 1e-4)
    expect_equal(rows$se, expected$se, tolerance = 2e-3)
    measures <- c("chisq", "df", "baseline.chisq", "baseline.df", "cfi", "rmsea")
    expect_equal(nsem_measures(ours, measures), c(unclass(fitMeasures(theirs, measures))), tolerance = 1e-4)
  }
})

test_that("semPlot and semTools read a converted fit, with auxiliaries or without", {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  for (aux in list(NULL, c("x8", "x9"))) {
    ours <- nsem_cfa(two_factors, school, aux = aux)
    theirs <- nsem_as_lavaan(ours)
    omega <- unlist(semTools::compRelSEM(theirs, obs.var = FALSE))
    expect_equal(as.vector(omega), nsem_reliability(ours)$omega, tolerance = 1e-6)
    drawn <- quietly(semPlot::semPaths(theirs, whatLabels = "est", intercepts = FALSE))
    expect_true(all(sprintf("%.2f", coef(ours)[1:4]) %in% drawn$graphAttributes$Edges$labels))
  }
})
