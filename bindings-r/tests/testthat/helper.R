suppressMessages(library(lavaan))

# As when a user attaches lavaan: its S4 generics come first, and must reach our methods.
for (generic in c("anova", "coef", "fitted", "nobs", "residuals", "summary", "update", "vcov", "AIC", "BIC")) {
  assign(generic, get(generic, globalenv()))
}

three_factors <- "visual =~ x1 + x2 + x3; textual =~ x4 + x5 + x6; speed =~ x7 + x8 + x9"
two_factors <- "visual =~ x1 + x2 + x3; textual =~ x4 + x5 + x6"

# The data with a share of each of the given columns removed at random.
with_holes <- function(data, columns, rate = 0.12, seed = 1) {
  set.seed(seed)
  data[columns] <- lapply(data[columns], function(column) replace(column, runif(length(column)) < rate, NA))
  data
}

complete <- lavaan::HolzingerSwineford1939
school <- with_holes(complete, paste0("x", c(1, 2, 5, 6, 8)))

quietly <- function(code) suppressMessages(suppressWarnings(code))

# semTools looks for a frame by its name outside the test, so it is given the value.
with_auxiliaries <- function(aux) quietly(do.call(semTools::cfa.auxiliary, list(two_factors, data = school, aux = aux)))

# What it takes for an ordinal fit to equal the installed lavaan's.
ordinal_options <- if (utils::packageVersion("lavaan") >= "0.7.3") {
  list(information.bread = "observed", information.mixed = "observed")
}

row_keys <- function(rows) {
  swap <- rows$op == "~~" & rows$lhs > rows$rhs
  rhs <- ifelse(rows$op == ":=", "", ifelse(swap, rows$lhs, rows$rhs))
  block <- if (!is.null(rows$level)) rows$level else if (!is.null(rows$group)) rows$group else 1
  paste(ifelse(swap, rows$rhs, rows$lhs), rows$op, rhs, pmax(block, 1))
}

# How far two vectors are apart, as a multiple of a tolerance. Values that both lack are no gap.
gap <- function(ours, theirs, tolerance) {
  stopifnot(length(ours) == length(theirs), length(ours) > 0)
  max(ifelse(is.na(ours) & is.na(theirs), 0, abs(ours - theirs) / tolerance))
}

usual <- c("npar", "df", "chisq", "baseline.chisq", "baseline.df", "cfi", "tli", "rmsea", "rmsea.ci.upper", "srmr")

# The tolerances allow for lavaan's optimiser, which stops earlier than ours.
lavaan_gaps <- function(ours, theirs, measures = usual) {
  expected <- lavaan::parameterEstimates(theirs)
  expected <- expected[!expected$op %in% c("==", "<", ">"), ]

  # On a boundary, lavaan's variance of the estimate rounds to just below zero.
  expected$se[is.na(expected$se) & expected$label %in% lavaan::parTable(theirs)$lhs] <- 0
  rows <- nativesem::nsem_estimates(ours)
  rows <- rows[match(row_keys(expected), row_keys(rows)), ]

  # An ordinal variable's variance or scale follows from the estimates, and has no error of its own.
  derived <- expected$lhs == expected$rhs & expected$lhs %in% expected$lhs[expected$op == "|"]
  values <- unclass(lavaan::fitMeasures(theirs, measures))

  # lavaan 0.7 gave the name to another index.
  if ("gfi" %in% measures && utils::packageVersion("lavaan") >= "0.7") {
    values[["gfi"]] <- lavaan::fitMeasures(theirs, "gfi_lisrel")[[1]]
  }
  c(
    est = gap(rows$est, expected$est, ifelse(derived, 2e-3, 1e-5) + 0.01 * expected$se),
    se = gap(rows$se, expected$se, 1e-6 + 2e-3 * expected$se),
    measures = gap(nativesem::nsem_measures(ours, names(values)), values, 2e-4 + 2e-4 * abs(values))
  )
}

expect_as_lavaan <- function(ours, theirs, measures = usual, label = "The fit") {
  gaps <- lavaan_gaps(ours, theirs, measures)
  testthat::expect(isTRUE(all(gaps <= 1)), paste(label, "differs from lavaan:", toString(paste(names(gaps), gaps))))
}

expect_same_fit <- function(actual, expected, tolerance = 1e-6) {
  testthat::expect_equal(nativesem::nsem_measures(actual), nativesem::nsem_measures(expected), tolerance = tolerance)
  testthat::expect_equal(unname(coef(actual)), unname(coef(expected)), tolerance = tolerance)
}

expect_refused <- function(code, pattern) testthat::expect_error(code, pattern, class = "nsem_error")

cores <- if (.Platform$OS.type == "windows") 1L else 2L

in_new_process <- function(lines) {
  script <- tempfile(fileext = ".R")
  writeLines(c("library(nativesem)", lines), script)
  system2(file.path(R.home("bin"), "Rscript"), shQuote(script), stdout = TRUE, stderr = TRUE)
}
