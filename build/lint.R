# Lints the files that the command line names, each under the nearest .lintr above it.
library(lintr)

# lintr reads one file at a time, so declare the names that the benchmarks and the tests share.
for (step in c(parse("benchmarks/timing.R"), parse("bindings-r/tests/testthat/helper.R"))) {
  if (identical(step[[1]], quote(`<-`))) assign(as.character(step[[2]]), function(...) NULL)
}

cores <- if (.Platform$OS.type == "windows") 1L else 2L
found <- parallel::mclapply(commandArgs(trailingOnly = TRUE), lint, mc.cores = cores)
for (lints in found[lengths(found) > 0]) print(lints)
quit(status = as.integer(any(lengths(found) > 0)))
