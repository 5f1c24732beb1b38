# Against lavaan, and against mice with semTools.

against_lavaan <- function(name, target, measures, least = 3, residuals = "srmr") {
  job <- workload(name)
  loadNamespace("lavaan")
  theirs <- race(function() {
    fit <- do.call("cfa", c(list(job$model, job$data), job$options))
    list(fit = fit, measures = unclass(lavaan::fitMeasures(fit)))
  }, least = least)
  ours <- race(function() report(job))
  expected <- theirs$values[[1]]$measures[c("df", "chisq", "baseline.chisq", "cfi", "rmsea", residuals, measures)]
  agree(paste(name, "measures"), ours$values[[1]]$measures[names(expected)], expected, 1e-4 + 2e-4 * abs(expected))
  agree_estimates(name, ours$values[[1]]$estimates, lavaan::parameterEstimates(theirs$values[[1]]$fit))
  show_speed(paste0("`", name, "` against lavaan"), ours$times, theirs$times, target)
}

# lavaan's cfa() finds its own functions through the search path.
suppressMessages(library(lavaan))
corrected <- c("logl", "rmsea.robust", "cfi.robust")
sections$cell <- function() against_lavaan("cell", 600, corrected, least = 5)
sections$survey <- function() against_lavaan("survey", 6000, corrected, least = 1)
sections$auxiliary <- function() against_lavaan("auxiliary", 300, c("chisq.scaled", "cfi.scaled"), least = 5)
sections$ordinal <- function() against_lavaan("ordinal", 100, c("chisq.scaled", "cfi.scaled"), least = 5)
sections$mixed <- function() against_lavaan("mixed", 60, c("chisq.scaled", "cfi.scaled"))

# lavaan's saturated two-level EM stops early, which moves its SRMR between clusters.
sections$classes <- function() against_lavaan("classes", 100, "logl", least = 1, residuals = "srmr_within")

sections$bootstrap <- function() {
  job <- workload("cell")
  result <- race(
    function() report(job, se = "bootstrap", bootstrap = 1000, seed = 1)$estimates,
    function() lavaan::cfa(job$model, job$data, missing = "fiml")
  )

  # The data are normal, so bootstrap errors estimate the usual ones.
  agree_estimates("bootstrap", result$values[[1]], lavaan::parameterEstimates(result$values[[2]]), se = 0.25)
  show_cost("1,000 bootstrap draws of `cell` against one lavaan fit", result$times[1], result$times[2], 3)
}

sections$calibrate <- function() {
  job <- workload("auxiliary")
  fit <- do.call(nativesem::nsem_cfa, c(list(job$model, job$data), job$options))
  result <- race(
    function() nativesem::nsem_calibrate(fit, draws = 1000, seed = 1, threads = 1),
    function() lavaan::fitMeasures(do.call("cfa", c(list(job$model, job$data), job$options))),
    least = 2
  )
  agree("calibrate", result$values[[1]][["chisq"]], result$values[[2]][["chisq.scaled"]], 0.05)
  show_cost("1,000 calibration draws of `auxiliary` against one lavaan fit", result$times[1], result$times[2], 5)
}

# The design of Kyle Lang's course lavaan-e-learning: psych's bfi, with 30% of twenty items removed.
slides <- function() {
  if (nzchar(Sys.getenv("NATIVESEM_SLIDES"))) {
    return(read.csv(Sys.getenv("NATIVESEM_SLIDES")))
  }
  data <- read.csv("examples/data/bfi.csv")[c(1:26, 28)]
  set.seed(1)
  data[1:20] <- lapply(data[1:20], function(item) replace(item, runif(length(item)) < 0.3, NA))
  data
}

sections$imputation <- function() {
  # semTools 0.5-7 handed its pooling over to lavaan.mi.
  pooler <- if (requireNamespace("lavaan.mi", quietly = TRUE)) "lavaan.mi" else "semTools"
  suppressMessages(library(pooler, character.only = TRUE))
  if (!exists("cfa.mi")) stop("This benchmark needs the package lavaan.mi.")
  data <- slides()
  model <- "agree =~ A1 + A2 + A3 + A4 + A5; open =~ O1 + O2 + O3 + O4 + O5"
  theirs <- race(function() {
    imputed <- mice::mice(data, m = 10, maxit = 10, method = "pmm", seed = 1, printFlag = FALSE)
    fit <- get("cfa.mi")(model, data = mice::complete(imputed, "all"), std.lv = TRUE)
    suppressMessages(get("lavTestLRT.mi")(fit))
    if (pooler == "lavaan.mi") {
      return(get("parameterEstimates.mi")(fit))
    }
    invisible(capture.output(pooled <- summary(fit, output = "data.frame")))
    pooled
  }, least = 1)
  ours <- race(function() {
    suppressWarnings({
      imputed <- nativesem::nsem_impute(data, m = 10, iterations = 10, method = "pmm", seed = 1, threads = 1)
      report(list(model = model, data = imputed), std.lv = TRUE)$estimates
    })
  })

  # Two sets of ten imputations differ by their Monte Carlo error.
  agree_estimates("imputation", ours$values[[1]], theirs$values[[1]], est = 1.2, se = 0.5)
  show_speed(paste("Imputing and pooling against mice with", pooler), ours$times, theirs$times, 20)
}
