items <- school[paste0("x", 1:6)]
clean <- nsem_cfa(two_factors, items)

changed <- function(name, value) `[[<-`(items, name, value = value)

test_that("every kind of frame gives the same fit", {
  labelled <- changed("x1", haven::labelled(items$x1, c(low = 1)))
  declared <- changed("x1", haven::labelled_spss(replace(items$x1, is.na(items$x1), -9), na_values = -9))
  unused <- cbind(items, note = "text", day = Sys.Date(), nothing = NA, nested = I(as.list(1:301)))
  frames <- list(
    tibble::as_tibble(items), data.table::as.data.table(items), as.matrix(items), labelled, declared, unused,
    changed("x2", scale(items$x2, FALSE, FALSE)), changed("x1", replace(items$x1, is.na(items$x1), NaN)),
    rev(items)[301:1, ]
  )
  for (frame in frames) expect_same_fit(nsem_cfa(two_factors, frame), clean)
})

test_that("integers, logicals and two-level factors are numbers", {
  data <- data.frame(y = as.integer(round(items$x1)), x = items$x2 > 6, f = school$school)
  expect_same_fit(nsem_sem("y ~ x + f", data), nsem_sem("y ~ x + f", as.data.frame(lapply(data, as.numeric))))
})

test_that("wholly empty rows move nothing, and are counted", {
  padded <- nsem_cfa(two_factors, items[c(rep(NA, 400), 1:301), ])
  expect_same_fit(padded, clean)
  expect_match(summary(padded), "empty rows left out +400", all = FALSE)
})

test_that("units change only the units of the estimates", {
  wild <- nsem_cfa(two_factors, transform(items, x2 = x2 * 1e6, x3 = x3 + 1e9, x5 = x5 / 1e5))
  indices <- c("chisq", "rmsea.corrected", "cfi.corrected", "srmr")
  expect_equal(nsem_measures(wild, indices), nsem_measures(clean, indices), tolerance = 1e-5)
  expect_equal(coef(wild)[["visual=~x2"]], 1e6 * coef(clean)[["visual=~x2"]], tolerance = 1e-5)
})

test_that("names may be in any script or encoding", {
  latin <- iconv("gr\u00f6\u00dfe", "UTF-8", "latin1")
  renamed <- setNames(items, c("a.b", latin, "\u8eab\u9ad8", "1st try", "x5", "x6"))
  model <- c(
    "\ufeffvisual =~ a.b + gr\u00f6\u00dfe +", "  \u8eab\u9ad8 # it's \"fine\"\r",
    "textual =~ `1st try` + x5 + x6"
  )
  expect_same_fit(nsem_cfa(model, renamed), clean)
})

test_that("missing-value codes are noticed, and can be declared", {
  coded <- changed("x1", replace(items$x1, is.na(items$x1), -99))
  expect_warning(nsem_cfa("f =~ x4 + x5 + x6 + x1", coded), "missing-value code", class = "nsem_warning")
  expect_same_fit(nsem_cfa(two_factors, coded, na_values = -99), clean)
})

test_that("trouble in a fit is a warning that names its cause", {
  apart <- transform(items, x1 = replace(x1, 1:150, NA), x4 = replace(x4, 151:301, NA))
  warnings <- capture_warnings(fit <- nsem_cfa(two_factors, apart))
  expect_match(warnings, "'x1' and 'x4' are never observed together", all = FALSE)
  expect_equal(unname(nsem_measures(fit, c("df", "rmsea.corrected"))), c(7, NA))
  expect_refused(nsem_cfa(two_factors, apart, missing = "two.stage"), "'x1' and 'x4'")
  expect_warning(fit <- nsem_cfa("f =~ NA * x1 + x2 + x3 + x4", items), "not identified.*f =~ x1")
  expect_true(all(is.na(diag(vcov(fit)))))
  expect_warning(fit <- nsem_cfa(two_factors, items, iter.max = 1), "did not converge")
  expect_false(fit$converged)
})

test_that("sparse data and improper estimates are named", {
  warns <- function(pattern, ...) expect_match(capture_warnings(nsem_cfa(...)), pattern, all = FALSE)
  warns("Coverage is low.*'x3'", two_factors, changed("x3", replace(items$x3, -(1:25), NA)))
  warns("x4 ~~ x4 is negative", "f =~ x4 + 0.2 * x5 + 0.2 * x6", items)
  warns("f ~~ g is above 1", "f =~ x1 + x4; g =~ x3 + x5", items)
  expect_refused(nsem_cfa(two_factors, na.omit(items)[1:5, ], missing = "two.stage"), "too few rows")
})

test_that("with no degrees of freedom there are errors and a statistic of 0", {
  fit <- nsem_sem("x2 ~ a * x3; b := 2 * a", items, estimator = "MLR")
  rows <- nsem_estimates(fit)
  expect_equal(unname(nsem_measures(fit, c("df", "chisq"))), c(0, 0))
  expect_equal(rows$se[rows$op == ":="], 2 * rows$se[1])
})

test_that("trouble in imputations is said", {
  whole <- complete[names(items)]
  expect_warning(alike <- nsem_cfa(two_factors, list(whole, whole)), "all alike")
  expect_equal(nsem_measures(alike, "pvalue"), nsem_measures(nsem_cfa(two_factors, whole), "pvalue"), tolerance = 1e-6)
  apart <- list(whole - 8, whole - 2)
  said <- capture_warnings(fit <- nsem_sem("x1 ~ 0 * 1", apart, pool.test = "D3"))
  expect_match(said, "D3 statistic of the model is negative", all = FALSE)
  expect_true(is.na(nsem_measures(fit, "pvalue")))
  expect_match(capture_warnings(nsem_cfa(two_factors, apart, iter.max = 1)), "in 2 of 2 imputations", all = FALSE)
  binary <- as.data.frame(lapply(whole, function(x) 1 * (x > median(x))))
  said <- capture_warnings(nsem_cfa(two_factors, list(`[<-`(binary, 1, "x2", 2), binary), ordered = TRUE))
  expect_match(said, "'x2' has no rows in the category '2' in imputation 2", all = FALSE)
})

test_that("bad data are refused by name", {
  refused <- function(data, pattern) expect_refused(nsem_cfa(two_factors, data), pattern)
  refused(setNames(items, c("X1", names(items)[-1])), "'x1' is not in the data.*'X1'")
  refused(changed("x3", 1), "'x3' is constant")
  refused(changed("x3", NA), "'x3' is wholly missing")
  refused(changed("x3", items$x4 - items$x5), "'x3', 'x4' and 'x5' are exactly collinear")
  refused(changed("x3", replace(items$x3, 7, Inf)), "'x3' has an infinite value in row 7")
  refused(changed("x3", sub(".", ",", items$x3, fixed = TRUE)), "'x3'.*decimal comma")
  refused(changed("x3", factor(rep_len(letters[1:3], 301))), "'x3' is an unordered factor")
  refused(changed("x3", Sys.Date() + 1:301), "'x3' is of class Date")
  refused(cbind(items, items[3]), "duplicate columns named 'x3'")
  refused(items[0, ], "no rows")
  refused(1:10, "must be a data frame")
  refused(list(na.omit(items), na.omit(items)[-1, ]), "Imputation 2")
})

test_that("bad options are refused, never ignored", {
  expect_refused(nsem_cfa(two_factors, items, estimater = "MLR"), "Did you mean 'estimator'")
  expect_refused(nsem_cfa(two_factors, items, cluster = "x1"), "cluster variable")
  expect_refused(nsem_cfa(two_factors, items, std.lv = NA), "true or false")
  expect_refused(nsem_cfa(two_factors, items, std.lv = TRUE, std_lv = FALSE), "twice")
  expect_refused(nsem_cfa(two_factors, items, "MLR"), "needs a name")
  expect_refused(nsem_cfa("f <~ x1 + x2", items), "<~")
  expect_refused(nsem_cfa(c("level: 1", two_factors), items), "level")
  expect_refused(nsem_cfa(c(two_factors, "p := q; q := p"), items), "'p'")
  expect_refused(summary(clean, standardised = TRUE), "'standardized'")
})

test_that("a mistake in the model is shown under its line", {
  expect_refused(nsem_cfa("f =~ x1 +* x2", school), "\n  f =~ x1 \\+\\* x2\n {11}\\^$")
})
