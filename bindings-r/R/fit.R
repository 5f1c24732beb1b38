# Gathers the inputs of a fit.

# The layout of a fit. Users save fits, so every later release must read this one.
fit_format <- 1L

nsem_cfa <- function(model, data = NULL, ...) fit_model("cfa", model, data, as_options(...), substitute(data))

nsem_sem <- function(model, data = NULL, ...) fit_model("sem", model, data, as_options(...), substitute(data))

nsem_growth <- function(model, data = NULL, ...) fit_model("growth", model, data, as_options(...), substitute(data))

nsem_lavaan <- function(model, data = NULL, ...) fit_model("lavaan", model, data, as_options(...), substitute(data))

with_dots <- function(options) `names<-`(options, gsub("_", ".", as.character(names(options)), fixed = TRUE))

fit_model <- function(type, model, data, options, source = NULL) {
  options <- with_dots(options)
  if (inherits(model, "lavaan")) {
    imported <- from_lavaan(model, data, options)
    return(fit_model(type, imported$model, imported$data, imported$options, source))
  }
  inputs <- gather(type, model, data, options)
  tables <- operate("fit", inputs$request, inputs$given, quiet = isFALSE(options[["warn"]]))
  new_fit(tables, inputs$given, data, list(type = type, model = model, options = options), source)
}

new_fit <- function(tables, given, data, arguments, source) {
  status <- as_value(tables[["fit"]])
  arguments$options[["progress"]] <- NULL
  structure(class = "nsem_fit", list(
    converged = status[["converged"]] == 1, admissible = status[["admissible"]] == 1,
    format = fit_format, tables = tables, given = given, row_names = row_names_of(data),
    arguments = arguments, source = if (is.language(source)) source
  ))
}

# The options and the tables that the core takes for a fit.
gather <- function(type, model, data, options) {
  moments <- names(options) %in% c("sample.cov", "sample.mean")
  request <- c(options[!moments], type = type)
  if (!is.null(request[["group"]]) && is.null(request[["vcov.compact"]])) request[["vcov.compact"]] <- TRUE
  given <- list()
  if (is.character(model)) {
    request <- c(request, list(model = unname(model)))
  } else if (is.list(model) && !is.null(model[["op"]])) {
    given$model <- as_table(`attributes<-`(unclass(model), list(names = names(model))))
  } else {
    refuse("model must be lavaan syntax, a parameter table or a fitted lavaan object.")
  }
  frames <- imputed_frames(data)
  if (!is.null(frames)) request <- c(request, imputed = TRUE)
  if (!is.null(data)) {
    frames <- if (is.null(frames)) list(data) else frames
    if (!is.null(request[["na.values"]])) request <- with_codebook(request, NULL, names(columns_of(frames[[1]])))
    given <- c(given, data_tables(frames, request, given))
    request <- with_codebook(request, given[["data"]], names(request[["na.values"]]))
    given[["imputed.as"]] <- attr(data, "imputed.as")
  }
  if (any(moments)) {
    given <- c(given, moment_tables(options[["sample.cov"]], options[["sample.mean"]]))
    request <- with_groups_named(request, options[["sample.cov"]])
  }
  list(request = request, given = given)
}

data_tables <- function(frames, request, model) {
  what <- if (isTRUE(request[["imputed"]])) paste("Imputation", seq_along(frames)) else "data"
  columns <- lapply(seq_along(frames), function(i) columns_of(frames[[i]], what[i]))
  request[["progress"]] <- FALSE
  used <- operate("columns", c(request, list(available = names(columns[[1]]))), model)[["columns"]][[1]]
  named_tables("data", Map(function(all, frame) unshared(used_table(all, used), frame), columns, frames))
}

with_groups_named <- function(request, covariances) {
  request[["sample.nobs"]] <- unname(unlist(request[["sample.nobs"]]))
  if (is.list(covariances) && !is.data.frame(covariances) && is.null(request[["group.label"]])) {
    request[["group.label"]] <- names(covariances)
  }
  request
}

row_names_of <- function(data) {
  if (is.matrix(data)) rownames(data) else if (is.data.frame(data) && .row_names_info(data) > 0) attr(data, "row.names")
}

update.nsem_fit <- function(object, model = NULL, add = NULL, data = NULL, ...) {
  arguments <- checked(object)$arguments
  if (is.null(model)) model <- arguments$model
  if (!is.null(add)) {
    if (!is.character(model)) refuse("add takes lines of syntax, so the model must be syntax too.")
    model <- c(model, add)
  }
  changes <- with_dots(as_options(...))
  options <- c(arguments$options[!names(arguments$options) %in% names(changes)], Filter(Negate(is.null), changes))
  source <- substitute(data)
  if (is.null(data)) {
    source <- object$source
    data <- stored_data(object)
    if (!is.null(source) && lacks_columns(object, model, options)) data <- eval(source, parent.frame())
  }
  fit_model(arguments$type, model, data, options, source)
}

# The columns that a fit kept: a frame, a list of imputed frames, or NULL.
stored_data <- function(fit) {
  frames <- unname(lapply(fit$given[names(fit$given) == "data"], as_frame))
  if (length(frames) == 1) {
    with_row_names(frames[[1]], fit$row_names)
  } else if (length(frames) > 1) {
    structure(frames, imputed.as = fit$given[["imputed.as"]])
  }
}

with_row_names <- function(frame, names) {
  if (!is.null(names) && !anyDuplicated(names)) row.names(frame) <- names
  frame
}

lacks_columns <- function(fit, model, options) {
  options[["na.values"]] <- NULL
  request <- c(options, list(model = if (is.character(model)) model, available = names(fit$given[["data"]])))
  tables <- if (is.data.frame(model)) list(model = as_table(columns_of(model)))
  inherits(tryCatch(operate("columns", request, tables), nsem_error = identity), "nsem_error")
}
