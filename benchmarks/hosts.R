# Python against R, and the cost of starting.

sections$python <- function() {
  for (name in c("cell", "survey", "auxiliary", "ordinal", "wide", "tall")) {
    job <- workload(name)
    options <- sub("TRUE", "true", paste0(names(job$options), "=", job$options))
    python <- NULL
    r <- NULL
    for (round in 1:3) {
      arguments <- c("benchmarks/report.py", file.path(folder, name), options)
      python <- rbind(python, scan(text = system2("artifacts/venv/bin/python", arguments, stdout = TRUE), quiet = TRUE))
      timed <- race(function() report(job), seconds = 1)
      r <- c(r, timed$times)
    }
    agree(paste(name, "in Python"), python[1, 2], timed$values[[1]]$measures[["chisq"]], 1e-6)
    show_cost(paste0("Python against R on `", name, "`"), median(python[, 1]), median(r), 1.2)
  }
}

sections$loading <- function() {
  timed <- function(setup, code) {
    script <- sprintf("%s; cat(system.time({ %s }, gcFirst = FALSE)[['elapsed']])", setup, code)
    median(replicate(5, as.numeric(system2(rscript, c("-e", shQuote(script)), stdout = TRUE))))
  }
  path <- file.path(folder, "cell")
  ours <- timed(
    sprintf("model <- readLines('%s.lav'); data <- read.csv('%s.csv')", path, path),
    "library(nativesem); nsem_measures(nsem_cfa(model, data, threads = 1))"
  )
  theirs <- timed("invisible()", "suppressMessages(library(lavaan))")
  show_cost("Loading and a first fit of `cell` against loading lavaan", ours, theirs, 1)
}
