# Lints the files that the command line names, each under the nearest .lintr above it.
cores <- if (.Platform$OS.type == "windows") 1L else 2L
found <- parallel::mclapply(commandArgs(trailingOnly = TRUE), lintr::lint, mc.cores = cores)
for (lints in found[lengths(found) > 0]) print(lints)
quit(status = as.integer(any(lengths(found) > 0)))
