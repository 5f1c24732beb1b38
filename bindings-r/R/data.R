# What the data say before any model, and multiple imputation.

on_data <- function(operation, data, ...) operate(operation, as_options(...), list(data = as_table(columns_of(data))))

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

# The user's column with the core's values in it, of the same class where that can hold them.
filled <- function(column, values) {
  if (is.factor(column) || is.character(column)) {
    column[] <- c(values)
    return(column)
  }
  kind <- typeof(column)
  holds <- all(values == round(values) & abs(values) <= .Machine$integer.max, na.rm = TRUE)
  if (kind == "logical") holds <- all(values %in% c(0, 1, NA))
  `attributes<-`(as.vector(values, if (holds) kind else "double"), attributes(column))
}

nsem_impute <- function(data, m = NULL, method = NULL, seed = NULL, ...) {
  tables <- on_data("impute", data, m = m, method = method, seed = seed, ...)
  columns <- columns_of(data)
  imputed <- each_value(tables, "imputed")
  frames <- lapply(imputed, function(values) {
    frame <- if (is.data.frame(data)) data else as.data.frame(data)
    for (name in names(values)) frame[[match(name, names(columns))]] <- filled(columns[[name]], values[[name]])
    frame
  })
  codes <- with_dots(list(...))[["na.values"]]
  structure(frames,
    class = c("nsem_imputations", "list"), seed = as_value(tables[["impute"]])[["seed"]],
    methods = as_value(tables[["methods"]]), trace = as_value(tables[["trace"]]), rhat = as_value(tables[["rhat"]]),
    summary = as_value(tables[["summary"]]),
    missing = lapply(columns[names(imputed[[1]])], function(column) which(is.na(column) | column %in% codes))
  )
}

print.nsem_imputations <- function(x, ...) {
  writeLines(attr(x, "summary"))
  invisible(x)
}
