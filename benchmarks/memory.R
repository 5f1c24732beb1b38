# Prints the megabytes by which fitting a saved job raises this process's peak resident memory. Linux only.
job <- readRDS(commandArgs(TRUE))
megabytes <- function(field) {
  as.numeric(gsub("\\D", "", grep(field, readLines("/proc/self/status"), value = TRUE))) * 1024 / 1e6
}
invisible(gc())
before <- megabytes("^VmRSS")
fit <- suppressWarnings(do.call(nativesem::nsem_cfa, c(list(job$model, job$data, threads = 1), job$options)))
stopifnot(is.finite(nativesem::nsem_measures(fit)[["rmsea.corrected"]]))
cat(megabytes("^VmHWM") - before, "\n")
