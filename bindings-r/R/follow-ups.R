# What can be asked of a fit.

checked <- function(fit) {
  if (!inherits(fit, "nsem_fit")) refuse("This needs a fit from nsem_cfa(), nsem_sem() or nsem_growth().")
  if (!identical(fit$format, fit_format)) refuse("This fit was saved by a later version of nativesem. Upgrade it.")
  fit
}

fit_table <- function(fit, name) as_value(checked(fit)$tables[[name]])

# A fit as a follow-up takes it.
fit_inputs <- function(fit, number = 1) {
  given <- checked(fit)$given
  names(given) <- sub("^(model|sample)", "given.\\1", names(given))
  tables <- c(fit$tables, given)
  `names<-`(tables, paste0("fit", number, "/", names(tables)))
}

follow_up <- function(fit, operation, ...) operate(operation, as_options(...), fit_inputs(fit))

ask <- function(fit, operation, ...) as_value(follow_up(fit, operation, ...)[[operation]])

nsem_estimates <- function(fit, standardized = FALSE, fmi = FALSE, level = 0.95, ...) {
  if (nargs() == 1) {
    return(fit_table(fit, "estimates"))
  }
  ask(fit, "estimates", standardized = standardized, fmi = fmi, level = level, ...)
}

nsem_inspect <- function(fit, what = "est") {
  tables <- follow_up(fit, "inspect", what = what)
  parts <- sapply(unique(names(tables)), each_value, tables = tables, simplify = FALSE)
  whole <- tolower(what) %in% c("sampstat", "implied", "fitted") || length(parts) > 1
  of_group <- function(g) if (whole) lapply(parts, `[[`, g) else parts[[1]][[g]]
  by_group(lapply(seq_along(parts[[1]]), of_group), fit$tables)
}

nsem_measures <- function(fit, which = NULL, baseline.model = NULL) { # nolint: object_name_linter.
  measures <- fit_table(fit, "measures")
  if (!is.null(baseline.model)) {
    measures <- as_value(operate("measures", NULL, c(fit_inputs(fit), fit_inputs(baseline.model, 2)))[["measures"]])
  }
  if (identical(which, "all")) which <- NULL
  if (!is.null(which)) which <- ifelse(tolower(which) %in% names(measures), tolower(which), which)
  unknown <- setdiff(which, names(measures))
  if (length(unknown) > 0) refuse("This fit has no measure '", unknown[1], "'.")
  if (is.null(which)) measures else measures[which]
}

nsem_corrections <- function(fit, ...) ask(fit, "corrections", ...)

nsem_standardized <- function(fit, type = "std.all", ...) ask(fit, "standardized", type = type, ...)

nsem_rsquare <- function(fit, ...) ask(fit, "rsquare", ...)

nsem_partable <- function(fit) fit_table(fit, "partable")

nsem_modindices <- function(fit, ...) ask(fit, "modindices", ...)

nsem_wald <- function(fit, constraints, ...) ask(fit, "wald", constraints = constraints, ...)

nsem_intervals <- function(fit, method = "monte.carlo", ...) {
  tables <- follow_up(fit, "intervals", method = method, ...)
  do.call(structure, c(list(as_value(tables[["intervals"]])), as_value(tables[["draws"]])))
}

nsem_calibrate <- function(fit, draws = NULL, seed = NULL, ...) ask(fit, "calibrate", draws = draws, seed = seed, ...)

nsem_diagram <- function(fit, standardized = FALSE) {
  as_text(follow_up(fit, "diagram", standardized = standardized)[["diagram"]])
}

nsem_table <- function(fit, name) {
  if (identical(name, "vcov") && is.null(checked(fit)$tables[["vcov"]])) {
    return(ask(fit, "vcov"))
  }
  if (!isTRUE(name %in% names(checked(fit)$tables))) refuse("This fit has no table '", name[1], "'.")
  by_group(each_value(fit$tables, name), fit$tables)
}
