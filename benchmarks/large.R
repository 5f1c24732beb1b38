# Whole inventories, many groups and sparse designs, in products of two 2000 x 2000 matrices.

# lintr does not see the functions of the other files.
# nolint start: object_usage_linter.

# Times a job, shows its rows and gives its fit. It must have all its errors and corrected indices.
large_fit <- function(name, job, products, megabytes) {
  square <- matrix(rnorm(2000^2), 2000)
  result <- race(function() suppressWarnings(report(job)), function() square %*% square)
  found <- result$values[[1]]
  stopifnot(is.finite(found$estimates$se), is.finite(found$measures[c("rmsea.corrected", "cfi.corrected")]))
  show_cost(paste(name, "against a 2000 x 2000 product"), result$times[1], result$times[2], products)
  show_memory(name, job, megabytes)
  suppressWarnings(do.call(nativesem::nsem_cfa, c(list(job$model, job$data), job$options)))
}

agree_loglik <- function(name, fit, groups) {
  implied <- if (length(groups) == 1) list(stats::fitted(fit)) else stats::fitted(fit)
  literal <- sum(mapply(function(rows, at) literal_loglik(rows, at$mean, at$cov), groups, implied))
  agree(name, nativesem::nsem_measures(fit)[["logl"]], literal, 1e-3)
}

sections$inventory <- function() {
  job <- workload("inventory")
  fit <- large_fit("`inventory`", job, 6, 600)
  agree_loglik("inventory", fit, list(job$data))
  agree("inventory", nativesem::nsem_measures(fit)[c("rmsea.corrected.mcse", "cfi.corrected.mcse")], c(0, 0), 3e-4)
}

# The whole inventory is beyond the exact method, so its first eight scales are compared.
sections$scales <- function() {
  job <- workload("scales")
  large_fit("`scales`", job, 15, 600)
  both <- lapply(c("probed", "exact"), function(traces) report(as_scales(job$data[1:80]), traces = traces))
  agree_estimates("scales", both[[1]]$estimates, both[[2]]$estimates, est = 1e-6, se = 1e-5)
  exact <- Filter(is.finite, both[[2]]$measures)
  agree("scales", both[[1]]$measures[names(exact)], exact, 1e-4 + 1e-4 * abs(exact))
}

sections$variables <- function() {
  job <- factor_job(2000, 12, 10, 0.1)
  probed <- nativesem::nsem_measures(large_fit("120 variables", job, 3, 300))
  indices <- c("rmsea.corrected", "cfi.corrected", "rmsea.robust", "cfi.robust")
  exact <- report(job, threads = 2, traces = "exact")$measures
  agree("120 variables", probed[indices], exact[indices], 4 * probed[paste0(indices, ".mcse")] + 1e-9)
}

sections$booklets <- function() {
  job <- workload("booklets")
  agree_loglik("booklets", large_fit("`booklets`", job, 8, 400), list(job$data))
}

sections$countries <- function() {
  job <- workload("countries")
  agree_loglik("countries", large_fit("`countries`", job, 1.5, 300), split(job$data, job$data$country))
  many <- factor_job(150000, 4, 6, 0.1)
  many$data$country <- rep(1:300, each = 500)
  many$options <- job$options
  times <- race(function() report(many), function() report(job))$times
  show_cost("300 groups against the 30 of `countries`", times[1], times[2], 12)
  show_memory("300 groups", many, 3000)
}
# nolint end
