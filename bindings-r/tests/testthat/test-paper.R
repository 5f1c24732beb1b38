bfi <- psych::bfi[1:900, c(paste0("N", 1:5), "gender", "age", "education")]
items <- paste0("N", 1:5)
neurotic <- "f =~ N1 + N2 + N3 + N4 + N5"
scalar <- c("loadings", "intercepts")

their_scores <- function(fit) quietly(lavaan::lavTestScore(fit))$uni$X2

test_that("score tests are lavTestScore's", {
  school$cohort <- school$id %% 3
  written <- "visual =~ x1 + a*x2 + b*x3; textual =~ x4 + c*x5 + c*x6; x1 ~ m*1; x4 ~ n*1; a == b^2; m == n + 1"
  cases <- list(
    list(three_factors, group = "school", group.equal = scalar),
    list(two_factors, group = "cohort", group.equal = c(scalar, "residuals"), std.lv = TRUE),
    list(paste(two_factors, "; textual ~ visual + ageyr"), group = "school", group.equal = "regressions"),
    list(written)
  )
  for (case in cases) {
    ours <- do.call(nsem_sem, c(case, list(data = school)))
    theirs <- do.call("sem", c(case, list(data = school, missing = "fiml")))
    expect_equal(sort(nsem_score(ours)$chisq), sort(their_scores(theirs)), tolerance = 2e-3)
  }
  expect_equal(nsem_score(ours)[c("lhs", "rhs")], data.frame(
    lhs = c("a", "m", "textual =~ x5"), rhs = c("b^2", "n+1", "textual =~ x6")
  ))
  expect_refused(nsem_score(nsem_cfa(two_factors, school)), "no equalities")
})

test_that("score tests take auxiliaries and ordinal items", {
  ours <- nsem_cfa(two_factors, school, aux = "x9", group = "school", group.equal = scalar)
  joint <- paste(two_factors, "; x9 ~~ x1 + x2 + x3 + x4 + x5 + x6")
  theirs <- cfa(joint, school, missing = "fiml", group = "school", group.equal = scalar, group.partial = "x9 ~ 1")
  expect_equal(nsem_score(ours)$chisq, their_scores(theirs), tolerance = 2e-3)
  expect_equal(nsem_score(ours)$lhs[1], "visual =~ x2 [Pasteur]")

  options <- list(neurotic, na.omit(bfi[1:6]), ordered = items, group = "gender", group.equal = "loadings")
  expect_equal(
    nsem_score(do.call(nsem_cfa, options))$chisq.unscaled, their_scores(do.call("cfa", options)),
    tolerance = 2e-3
  )
})

test_that("reliabilities are semTools'", {
  # semTools gives groups in a frame or, from 0.5-8 on, in a list by factor.
  values <- function(found) as.vector(t(matrix(unlist(as.list(found)[c("visual", "textual")]), ncol = 2)))
  cases <- list(
    list(paste(two_factors, "; x4 ~~ x5"), school, missing = "fiml"),
    list(two_factors, complete, group = "school", group.equal = "loadings")
  )
  for (case in cases) {
    ours <- nsem_reliability(do.call(nsem_cfa, case))
    theirs <- do.call("cfa", case)
    expect_equal(ours$omega, values(semTools::compRelSEM(theirs, obs.var = FALSE)), tolerance = 1e-4)
    expect_equal(ours$alpha, values(semTools::compRelSEM(theirs, tau.eq = TRUE)), tolerance = 1e-4)
    expect_equal(ours$ave, values(semTools::AVE(theirs, obs.var = FALSE)), tolerance = 1e-4)
  }

  # The compRelSEM of semTools 0.5-8 fails on ordinal items, so its older function serves.
  rows <- na.omit(bfi[items])
  expected <- quietly(semTools::reliability(cfa(neurotic, rows, ordered = items)))
  for (parameterization in c("delta", "theta")) {
    ours <- nsem_reliability(nsem_cfa(neurotic, rows, ordered = items, parameterization = parameterization))
    expect_equal(unlist(ours[3:6]), expected[c("alpha", "omega2", "avevar", "alpha.ord"), ],
      tolerance = 1e-4, ignore_attr = TRUE
    )
  }

  higher <- paste(three_factors, "; g =~ visual + textual + speed")
  expected <- quietly(semTools::reliabilityL2(cfa(higher, complete), "g"))[["omegaL1"]]
  expect_equal(nsem_reliability(nsem_cfa(higher, complete))$omega[4], expected, tolerance = 1e-4)
})

test_that("an item that is keyed against the others is named, and can be reversed", {
  turned <- transform(bfi, N2 = 7 - N2)
  for (ordered in list(NULL, items)) {
    fit <- function(data) nsem_cfa(neurotic, data, ordered = ordered, missing = if (!is.null(ordered)) "pairwise")
    expect_warning(nsem_reliability(fit(turned)), "'N2' loads against")
    expect_equal(nsem_reliability(fit(turned), reverse = TRUE), nsem_reliability(fit(bfi)), tolerance = 1e-6)
  }
})

test_that("the continuous sequence is lavaan's, with its scaled differences", {
  found <- nsem_invariance(three_factors, school, "school", estimator = "MLR", group.partial = "x3 ~ 1")
  theirs <- lapply(list("", "loadings", scalar, c(scalar, "residuals")), function(equal) {
    cfa(three_factors, school,
      group = "school", group.equal = equal, group.partial = "x3 ~ 1", missing = "fiml", estimator = "MLR"
    )
  })
  expected <- lavTestLRT(theirs[[1]], theirs[[2]], theirs[[3]], theirs[[4]])
  expect_equal(found$model, c("configural", "loadings", "intercepts", "residuals"))
  expect_equal(found$chisq, expected$Chisq, tolerance = 1e-5)
  expect_equal(found$chisq.diff, expected$`Chisq diff`, tolerance = 2e-3)
  expect_match(found$test[-1], "^scaled")
  expect_equal(found$cfi.diff[-1], unname(diff(vapply(found$fits, nsem_measures, 0, "cfi.corrected"))))
  expect_equal(anova(found$fits$loadings, found$fits$intercepts)$rmsea.diff[2], found$rmsea.diff[3])
  expect_same_fit(update(found$fits$intercepts), found$fits$intercepts)
  expect_output(print(found), "intercepts")
})

test_that("the ordinal sequence is that of measEq.syntax", {
  six <- na.omit(bfi[1:6])
  cut_at <- function(cuts, which) `[<-`(six, which, value = lapply(six[which], findInterval, cuts))
  kinds <- c("thresholds", "loadings", "intercepts", "residuals")
  cases <- list(
    list(data = six, steps = 0:4), list(data = cut_at(c(3, 5), items), steps = 0:4),
    list(data = cut_at(4, items), steps = c(0, 3, 4)), list(data = cut_at(4, items[1:2]), steps = c(0, 1, NA, 3, 4)),
    list(data = six, steps = c(NA, NA, NA, 3, 4), partial = c("N5 ~ 1", "N4 ~~ N4"))
  )
  for (case in cases) {
    found <- nsem_invariance(neurotic, case$data, "gender", ordered = items, group.partial = case$partial)
    expect_length(found$fits, length(case$steps))
    expect_true(all(diff(found$chisq) > -1e-6))
    for (i in which(!is.na(case$steps))) {
      theirs <- quietly(semTools::measEq.syntax(neurotic,
        data = case$data, ordered = items, parameterization = "theta", ID.cat = "Wu.Estabrook.2016", group = "gender",
        group.equal = c("", kinds[seq_len(case$steps[i])]), group.partial = c("", case$partial), return.fit = TRUE
      ))
      measures <- c("chisq", "df", "chisq.scaled")
      expect_equal(unlist(found[i, measures]), c(unclass(fitMeasures(theirs, measures))), tolerance = 1e-4)
    }
  }
  expect_same_fit(update(found$fits$residuals), found$fits$residuals)
})

test_that("print and summary lead with one set, and say nothing of missing data where there is none", {
  imputed <- nsem_impute(bfi[items], m = 5, ordered = items, seed = 1)
  fits <- list(
    cfi.robust = nsem_cfa(neurotic, imputed, ordered = items, pool = "moments"),
    cfi.robust = nsem_cfa(neurotic, imputed, ordered = items), cfi.corrected = nsem_cfa(two_factors, school),
    cfi = nsem_cfa(two_factors, complete), cfi.robust = nsem_cfa(two_factors, complete, estimator = "MLR")
  )
  for (i in seq_along(fits)) {
    cfi <- sprintf("%.3f", nsem_measures(fits[[i]], names(fits)[i]))
    shown <- list(capture.output(fits[[i]]), summary(fits[[i]]), nsem_report(fits[[i]])[3])
    expect_match(shown[[1]][2], paste(names(fits)[i], "=", cfi))
    expect_match(shown[[2]], paste("\\(CFI\\) +", cfi), all = FALSE)
    expect_match(shown[[3]], paste("CFI =", cfi), all = FALSE)
    expect_equal(any(grepl("missing|imput", unlist(shown), ignore.case = TRUE)), i <= 3)
  }
})

test_that("pictures and reports go into files", {
  fit <- nsem_cfa(two_factors, school)
  starts <- c(pdf = "%PDF", png = "PNG", svg = "<svg")
  for (kind in names(starts)) {
    file <- tempfile(fileext = paste0(".", kind))
    plot(fit, "diagram", file = file)
    expect_length(grepRaw(starts[[kind]], readBin(file, "raw", 8)), 1)
  }
  expect_refused(plot(fit, file = "figure.doc"), "pdf")
  expect_refused(plot(fit, "diagram", star = FALSE), "'stars'")
  report <- nsem_report(fit, "latex", file = file)
  expect_equal(readLines(file), unclass(report))
})
