# Against the machine: a matrix product, OpenBLAS's kernels, a second thread, and larger jobs.

# The log-likelihood of the rows at given moments, pattern by pattern.
literal_loglik <- function(data, mean, cov) {
  x <- as.matrix(data[names(mean)])
  sum(vapply(split(seq_len(nrow(x)), do.call(paste0, as.data.frame(1L * is.na(x)))), function(rows) {
    seen <- !is.na(x[rows[1], ])
    root <- chol(cov[seen, seen])
    white <- backsolve(root, t(x[rows, seen, drop = FALSE]) - mean[seen], transpose = TRUE)
    -(sum(white^2) + length(rows) * (sum(seen) * log(2 * pi) + 2 * sum(log(diag(root))))) / 2
  }, 0))
}

against_product <- function(name, most) {
  job <- workload(name)
  square <- matrix(rnorm(2000^2), 2000)
  result <- race(function() report(job), function() square %*% square, least = 7)
  implied <- stats::fitted(nativesem::nsem_cfa(job$model, job$data))
  agree(name, result$values[[1]]$measures[["logl"]], literal_loglik(job$data, implied$mean, implied$cov), 1e-3)
  show_cost(paste0("`", name, "` against a 2000 x 2000 product"), result$times[1], result$times[2], most)
}

sections$wide <- function() against_product("wide", 1)
sections$tall <- function() against_product("tall", 0.6)

sections$threads <- function() {
  cases <- list(
    list("`wide`", "wide", 1.6), list("`tall`", "tall", 1.6),
    list("the bootstrap", "cell", 1.6, se = "bootstrap", bootstrap = 1000, seed = 1), list("`cell`", "cell", 0.97),
    list("`inventory`", "inventory", 1.6), list("`scales`", "scales", 1.6), list("`countries`", "countries", 1.6),
    list("`booklets`", "booklets", 1.6)
  )
  for (case in cases) {
    job <- workload(case[[2]])
    on <- function(threads) function() do.call(report, c(list(job, threads), case[-(1:3)]))
    result <- race(on(2), on(1), least = if (case[[2]] %in% c("inventory", "scales", "booklets")) 3 else 9)
    stopifnot(identical(result$values[[1]], result$values[[2]]))
    show_speed(paste("Two threads against one on", case[[1]]), result$times[1], result$times[2], case[[3]])
  }
}

sections$kernels <- function() {
  widths <- as.numeric(nativesem::nsem_build_info()[["vector.bits"]])
  for (level in list(c("v3", "Haswell", 256), c("v4", "SkylakeX", 512))) {
    if (as.numeric(level[3]) > widths) next
    place <- file.path("artifacts", "work", "kernels", level[1])
    stopifnot(system2("dotnet", c(
      "publish benchmarks/Kernels --verbosity quiet --disable-build-servers", paste0("-p:CpuLevel=", level[1]),
      "--artifacts-path", place, "--output", file.path(place, "out")
    ), stdout = FALSE) == 0)
    program <- file.path(place, "out", "NativeSem.Kernels")
    lines <- system2(program, stdout = TRUE, env = paste0("OPENBLAS_CORETYPE=", level[2]))
    stopifnot(is.null(attr(lines, "status")))
    rates <- read.csv(text = lines)
    for (kernel in split(rates, rates$kernel)) {
      worst <- kernel[which.min(kernel$ours / kernel$openblas), ]
      show_row(
        sprintf("%d-bit %s against OpenBLAS, at its worst size (%d)", worst$bits, worst$kernel, worst$size),
        paste(worst$ours, "GFLOP/s"), paste(worst$openblas, "GFLOP/s"), worst$ours / worst$openblas, least = 0.7
      )
    }
  }
}

# Items of equal factors, with a share missing at random in the given ones.
factor_job <- function(rows, factors, per, rate, incomplete = seq_len(factors * per)) {
  set.seed(1)
  scores <- sqrt(0.4) * rnorm(rows) + sqrt(0.6) * matrix(rnorm(rows * factors), rows)
  x <- 0.7 * scores[, rep(seq_len(factors), each = per)] + 0.7 * rnorm(rows * factors * per)
  for (j in incomplete) x[runif(rows) < rate, j] <- NA
  colnames(x) <- paste0("x", seq_len(ncol(x)))
  items <- split(colnames(x), rep(seq_len(factors), each = per))
  list(model = paste0("f", seq_len(factors), " =~ ", vapply(items, paste, "", collapse = " + ")), data = data.frame(x))
}

# The megabytes by which a fit raises the peak resident memory of a new process that holds the data.
extra_memory <- function(job) {
  saved <- tempfile(fileext = ".rds")
  saveRDS(job, saved, compress = FALSE)
  as.numeric(system2(rscript, c("benchmarks/memory.R", saved), stdout = TRUE))
}

show_memory <- function(name, job, budget) {
  used <- extra_memory(job)
  show_row(paste("Extra peak memory on", name), paste(round(used), "MB"), paste(budget, "MB"), used / budget, most = 1)
}

sections$growth <- function() {
  on <- function(job) function() stopifnot(is.finite(report(job)$measures[["rmsea.corrected"]]))
  rows <- race(on(factor_job(28000, 5, 5, 0.3, 1:20)), on(factor_job(2800, 5, 5, 0.3, 1:20)))
  show_cost("Ten times the rows of `survey`", rows$times[1], rows$times[2], 10)
  tall <- workload("tall")
  show_memory("`tall`", tall, 8 * prod(dim(tall$data)) / 1e6)
  show_memory("`wide`", workload("wide"), 300)
}
