# What becomes of the conclusions if values are missing not at random.

nsem_sensitivity <- function(model, data, shift = NULL, m = NULL, ...) {
  if (!is.character(model)) refuse("model must be lavaan syntax.")
  if (!is.list(shift) && !is.null(names(shift))) shift <- as.list(shift)
  tables <- on_data("sensitivity", data, model = unname(model), shift = shift, m = m, ...)
  structure(class = "nsem_sensitivity", c(
    list(estimates = as_value(tables[["sensitivity"]]), tipping = as_value(tables[["tipping"]])),
    as.list(as_value(tables[["impute"]]))
  ))
}

print.nsem_sensitivity <- function(x, ...) {
  cat("The shifts at which an interval starts or ceases to hold zero (NA: nowhere in the grid):\n")
  print(x$tipping[!is.na(x$tipping$pvalue), ], digits = 3, row.names = FALSE)
  invisible(x)
}
