# From a fit to the paper: invariance, score tests, reliability and the report.

nsem_invariance <- function(model, data = NULL, group = NULL, ..., method = NULL) {
  if (!is.character(model)) refuse("model must be lavaan syntax.")
  options <- Filter(Negate(is.null), with_dots(as_options(group = group, ...)))
  source <- substitute(data)
  inputs <- gather("cfa", model, data, options)
  tables <- operate("invariance", c(inputs$request, method = method), inputs$given, quiet = isFALSE(options[["warn"]]))
  steps <- as_value(tables[["steps"]])
  fits <- lapply(seq_len(nrow(steps)), function(i) {
    own <- tables[startsWith(names(tables), paste0("fit", i, "/"))]
    names(own) <- sub("^fit[0-9]+/", "", names(own))
    settings <- as_value(own[["settings"]])
    options[["group.equal"]] <- if (i > 1) strsplit(steps$group.equal[i], " ")[[1]]
    if (settings[["ordered"]] == "true") options[["parameterization"]] <- settings[["parameterization"]]
    new_fit(own, inputs$given, data, list(type = "cfa", model = steps$syntax[i], options = options), source)
  })
  structure(as_value(tables[["invariance"]]),
    class = c("nsem_invariance", "data.frame"), fits = `names<-`(fits, steps$model), notes = tables[["notes"]][[1]]
  )
}

`$.nsem_invariance` <- function(x, name) if (name == "fits") attr(x, "fits") else NextMethod()

print.nsem_invariance <- function(x, digits = 3, ...) {
  shown <- as_frame(lapply(x, function(column) if (is.numeric(column)) round(column, digits) else column))
  print(shown, row.names = FALSE, ...)
  writeLines(strwrap(attr(x, "notes"), exdent = 2))
  invisible(x)
}

nsem_score <- function(fit, ...) ask(fit, "score", ...)

nsem_reliability <- function(fit, reverse = FALSE, ...) ask(fit, "reliability", reverse = reverse, ...)

nsem_report <- function(fit, format = "markdown", ..., file = NULL) {
  text <- as_text(follow_up(fit, "report", format = format, ...)[["report"]])
  if (is.null(file)) {
    return(text)
  }
  write_text(text, file)
  invisible(text)
}
