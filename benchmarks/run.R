# Runs the benchmarks of docs/performance.md. Each figure is a ratio to a baseline that is timed in the same run.
# Usage, from the root of the checkout: ./build.sh bench [SECTION...]
# A missed target is marked in the table. Answers that differ from the baseline's end the run with an error.

# OpenBLAS reads these as it loads, so R starts again with them: one thread, and AVX2 for the reference product.
if (Sys.getenv("NATIVESEM_BENCHMARK") == "") {
  Sys.unsetenv("OPENBLAS_L2_SIZE")
  Sys.setenv(NATIVESEM_BENCHMARK = "1", OPENBLAS_NUM_THREADS = "1", OMP_NUM_THREADS = "1")
  if (R.version$arch == "x86_64") Sys.setenv(OPENBLAS_CORETYPE = "Haswell")
  quit(status = system2(file.path(R.home("bin"), "Rscript"), c("benchmarks/run.R", commandArgs(TRUE))))
}

suppressMessages(library(nativesem))
sections <- list()
for (file in c("timing", "peers", "machine", "large", "hosts")) source(file.path("benchmarks", paste0(file, ".R")))
chosen <- if (length(commandArgs(TRUE)) > 0) match.arg(commandArgs(TRUE), names(sections), TRUE) else names(sections)

cat(sprintf(
  "NativeSem with %s-bit vectors, lavaan %s, %s\nBLAS: %s\n\n",
  nsem_build_info()[["vector.bits"]], packageVersion("lavaan"), R.version.string, extSoftVersion()[["BLAS"]]
))
cat("| Benchmark | NativeSem | Baseline | Ratio | Target | Met |\n|---|---|---|---|---|---|\n")
for (name in chosen) sections[[name]]()
