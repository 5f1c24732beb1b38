# Every model that an example of the installed lavaan fits, found by running the example with a recorder in place of
# the fitting functions.
recorded_examples <- function() {
  # Some examples write files.
  home <- setwd(tempdir())
  on.exit(setwd(home))
  seen <- list2env(list(calls = list()))
  recorder <- function(type) {
    function(model, data = NULL, ...) {
      seen$calls <- c(seen$calls, list(list(type = type, model = model, data = data, options = list(...))))
      stop("recorded")
    }
  }
  for (page in tools::Rd_db("lavaan")) {
    script <- tempfile()
    tools::Rd2ex(page, script, commentDontrun = FALSE)
    scope <- list2env(sapply(c("cfa", "sem", "growth"), recorder), parent = globalenv())
    for (step in if (file.exists(script)) tryCatch(parse(script), error = function(e) NULL)) {
      assigns <- is.call(step) && identical(step[[1]], as.name("<-"))
      if (assigns) try(capture.output(quietly(eval(step, scope))), silent = TRUE)
    }
  }
  seen$calls
}

is_plain_example <- function(call) {
  special <- c("cluster", "ordered", "sampling.weights", "rotation", "slotOptions", "parameterization")
  is.character(call$model) && is.data.frame(call$data) && !any(special %in% names(call$options)) &&
    !any(grepl("level:|efa\\(|<~|\\|", call$model)) &&
    all(vapply(call$data[intersect(lavaan::lavNames(lavaan::lavaanify(call$model, ngroups = 2)), names(call$data))],
      is.numeric, NA
    ))
}

# NULL where lavaan itself finds no proper solution.
sweep_gaps <- function(type, model, data, options) {
  options <- c(list(model = model, data = data), options)
  theirs <- suppressWarnings(do.call(type, options, envir = asNamespace("lavaan")))
  if (!lavaan::lavInspect(theirs, "converged") || !suppressWarnings(lavaan::lavInspect(theirs, "post.check"))) {
    return(NULL)
  }
  own <- if (!is.null(options$ordered)) get("ordinal_options")
  ours <- suppressWarnings(do.call(paste0("nsem_", type), c(options, own), envir = asNamespace("nativesem")))
  # lintr does not see the test helpers.
  robust <- if (identical(options$estimator, "MLM")) c("chisq.scaled", "cfi.scaled", "cfi.robust", "rmsea.robust")
  others <- if (!is.null(options$ordered)) c("chisq.scaled", "cfi.scaled", "rmsea.scaled") else "logl"

  # With std.ov and fixed covariates, lavaan's log-likelihood is not that of the standardised data.
  if (isTRUE(options$std.ov) && length(lavaan::lavNames(theirs, "ov.x")) > 0) others <- NULL
  get("lavaan_gaps")(ours, theirs, c("npar", "df", "chisq", robust, if (options$missing != "two.stage") others))
}

expect_sweep <- function(gaps, least) {
  gaps <- Filter(Negate(is.null), gaps)
  wrong <- Filter(function(gap) !is.numeric(gap) || !isTRUE(all(gap <= 1)), gaps)
  testthat::expect_gte(length(gaps), least)
  testthat::expect(length(wrong) == 0, paste(names(wrong), vapply(wrong, toString, ""), collapse = "\n"))
}

test_that("the single-level continuous examples of lavaan's help pages agree, with values removed", {
  examples <- lapply(quietly(Filter(is_plain_example, recorded_examples())), function(call) {
    kept <- c("group", "group.equal", "group.partial", "std.lv", "orthogonal", "fixed.x")
    call$options <- c(call$options[intersect(names(call$options), kept)], missing = "fiml")
    call
  })
  examples <- examples[!duplicated(lapply(examples, function(call) c(gsub("\\s", "", call$model), call$options)))]
  names(examples) <- vapply(examples, function(call) paste(call$model, collapse = ";"), "")
  expect_sweep(least = 8, parallel::mclapply(examples, mc.cores = cores, function(call) {
    outcomes <- lavaan::lavNames(quietly(lavaan::lavaanify(call$model, ngroups = 2, fixed.x = TRUE)), "ov.nox")
    sweep_gaps(call$type, call$model, with_holes(call$data, outcomes, 0.08), call$options)
  }))
})

# One to three factors with some of: a cross-loading, correlated residuals, equal loadings, regressions, covariates,
# a defined parameter and groups. The data come from another model, so that each is misspecified.
random_case <- function(seed) {
  set.seed(seed)
  sometimes <- function(chance, value) if (runif(1) < chance) value
  factors <- sample(3, 1)
  owner <- rep(seq_len(factors), if (factors == 1) 5 else sample(3:4, factors, TRUE))
  rows <- sample(200:400, 1)
  data <- data.frame(z1 = rnorm(rows, 3), z2 = rbinom(rows, 1, 0.4), g = sample(c("a", "b"), rows, TRUE))
  scores <- 0.6 * rnorm(rows) + 0.2 * data$z1 + matrix(rnorm(rows * factors, sd = 0.8), rows)
  items <- paste0("y", seq_along(owner))
  for (j in seq_along(owner)) {
    data[[items[j]]] <- runif(1, 0.5, 2) * (scores[, owner[j]] + 0.1 * scores[, 1] + rnorm(rows, j, runif(1, 0.6, 1)))
  }
  for (item in sample(items, 3)) data[[item]][runif(rows) < plogis(data$z1 - 4.7)] <- NA
  group <- sometimes(0.2, "g")
  terms <- items
  if (is.null(group)) terms[2:3] <- paste0(c("a", sample(c("a", "b"), 1)), " * ", items[2:3])
  model <- c(
    paste0("f", seq_len(factors), " =~ ", tapply(terms, owner, paste, collapse = " + ")),
    if (factors > 1) c(sometimes(0.3, "f2 =~ y3"), sometimes(0.5, "f2 ~ f1")),
    sometimes(0.3, "y1 ~~ y5"), sometimes(0.4, "f1 ~ z1 + z2"), if (is.null(group)) sometimes(0.3, "d := a^2 + 1")
  )
  missing <- sample(c("fiml", "fiml", "fiml", "listwise", "two.stage"), 1)
  list(model = model, data = data, options = c(
    list(missing = missing, std.lv = runif(1) < 0.4, fixed.x = missing != "two.stage" && runif(1) < 0.7),
    if (missing != "two.stage") sometimes(0.3, list(estimator = "MLR")),
    if (!is.null(group)) list(group = group, group.equal = c("loadings", "intercepts")[seq_len(sample(2, 1))])
  ))
}

test_that("200 random models agree with lavaan", {
  expect_sweep(least = 180, parallel::mclapply(setNames(nm = 1:200), mc.cores = cores, function(seed) {
    case <- random_case(seed)
    tryCatch(sweep_gaps("sem", case$model, case$data, case$options), error = conditionMessage)
  }))
})

# The same with ordinal items, or else with one of lavaan's other options.
with_option <- function(case) {
  options <- list(missing = "listwise", std.lv = case$options$std.lv, group = case$options$group)
  if (runif(1) < 0.5) {
    items <- sample(grep("^y", names(case$data), value = TRUE), 3)
    cuts <- function(x) findInterval(x, quantile(x, c(0.3, 0.7), na.rm = TRUE))
    case$data[items] <- lapply(case$data[items], cuts)
    options <- c(options, list(ordered = items, parameterization = sample(c("delta", "theta"), 1)))
  } else {
    options <- utils::modifyList(options, sample(list(
      list(std.ov = TRUE), list(likelihood = "wishart"), list(estimator = "MLF"), list(estimator = "MLM"),
      list(effect.coding = "loadings", std.lv = FALSE)
    ), 1)[[1]])
  }
  case$options <- Filter(Negate(is.null), options)
  case
}

test_that("80 random models with ordinal items or other options agree with lavaan", {
  expect_sweep(least = 60, parallel::mclapply(setNames(nm = 201:280), mc.cores = cores, function(seed) {
    case <- with_option(random_case(seed))
    tryCatch(sweep_gaps("sem", case$model, case$data, case$options), error = conditionMessage)
  }))
})
