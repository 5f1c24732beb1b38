# What the data say before any model.

on_data <- function(operation, data, ...) {
  table <- as_table(columns_of(data))
  operate(operation, with_codebook(with_dots(as_options(...)), table), list(data = table))
}

nsem_saturated <- function(data, ...) {
  tables <- on_data("saturated", data, ...)
  state <- as.list(as_value(tables[["saturated"]]))
  state$converged <- state$converged == 1
  state$nobs <- tables[["groups"]][["nobs"]]
  names <- intersect(c("mean", "cov", "acov", "fmi.mean", "fmi.cov"), names(tables))
  c(sapply(names, function(name) by_group(each_value(tables, name), tables), simplify = FALSE), state)
}

nsem_missingness <- function(data, ...) {
  tables <- on_data("missingness", data, ...)
  result <- lapply(tables[c("patterns", "coverage", "mcar", "auxiliaries", "summary")], as_value)
  structure(c(result, list(counts = tables[["counts"]][["count"]])), class = "nsem_missingness")
}

print.nsem_missingness <- function(x, ...) {
  writeLines(x$summary)
  invisible(x)
}
