# Multiple imputation: puts the core's draws back into the user's frame.

# The user's column with the core's values in it, of the same class where that can hold them.
filled <- function(column, values) {
  if (inherits(column, "integer64")) {
    return(if (all(values == round(values))) bit64::as.integer64(values) else values)
  }
  if (is.character(column) && is.numeric(values)) {
    return(values)
  }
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
    unshared(frame, data)
  })
  cells <- tables[["missing"]]
  structure(frames,
    class = c("nsem_imputations", "list"), seed = as_value(tables[["impute"]])[["seed"]],
    methods = as_value(tables[["methods"]]), trace = as_value(tables[["trace"]]), rhat = as_value(tables[["rhat"]]),
    summary = as_value(tables[["summary"]]),
    missing = split(cells[["row"]], factor(cells[["variable"]], names(imputed[[1]]))),
    imputed.as = tables[["imputed.as"]]
  )
}

print.nsem_imputations <- function(x, ...) {
  writeLines(attr(x, "summary"))
  invisible(x)
}

summary.nsem_imputations <- function(object, ...) as_text(list(attr(object, "summary")))

nsem_as_mids <- function(imputations) {
  if (!inherits(imputations, "nsem_imputations")) refuse("imputations must come from nsem_impute().")
  if (!requireNamespace("mice", quietly = TRUE)) refuse("This needs the package mice.")

  # mice takes no labelled or 64-bit columns.
  frames <- lapply(imputations, function(frame) {
    plain <- function(column) if (is.factor(column)) column else c(unclass(column))
    as_frame(lapply(as_table(columns_of(frame)), plain))
  })
  original <- frames[[1]]
  missing <- attr(imputations, "missing")
  where <- matrix(FALSE, nrow(original), ncol(original), dimnames = list(NULL, names(original)))
  for (name in names(missing)) where[missing[[name]], name] <- TRUE
  for (name in names(missing)) original[[name]][missing[[name]]] <- NA
  long <- do.call(rbind, Map(cbind, .imp = seq(0, length(frames)), c(list(original), frames)))
  suppressWarnings(mice::as.mids(long, where = where))
}

with.nsem_imputations <- function(data, expr, ...) {
  eval(bquote(with(.(nsem_as_mids(data)), .(substitute(expr)))), parent.frame())
}
