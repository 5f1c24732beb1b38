# R's generics for a fit.

print.nsem_fit <- function(x, ...) {
  lines <- follow_up(x, "headline")[["headline"]][[1]]
  writeLines(c(paste("NativeSem", lines[1]), lines[-1]))
  for (message in fit_table(x, "warnings")) writeLines(strwrap(paste("Warning:", message), exdent = 2))
  invisible(x)
}

# R users shorten the names, as in summary(fit, fit = TRUE, std = TRUE, rsq = TRUE).
summary.nsem_fit <- function(object, ...) {
  options <- with_dots(as_options(...))
  names(options)[names(options) == "std"] <- "standardized"
  known <- c("standardized", "fit.measures", "rsquare", "fmi", "ci")
  full <- known[pmatch(names(options), known, duplicates.ok = TRUE)]
  names(options) <- ifelse(is.na(full), names(options), full)
  as_text(operate("summary", options, fit_inputs(object))[["summary"]])
}

coef.nsem_fit <- function(object, ...) fit_table(object, "coef")

vcov.nsem_fit <- function(object, ...) nsem_table(object, "vcov")

nobs.nsem_fit <- function(object, ...) as.integer(fit_table(object, "fit")[["nobs"]])

logLik.nsem_fit <- function(object, ...) {
  measures <- nsem_measures(object)
  if (!"logl" %in% names(measures)) refuse("This estimator has no likelihood.")
  structure(measures[["logl"]], df = measures[["npar"]], nobs = nobs(object), class = "logLik")
}

confint.nsem_fit <- function(object, parm, level = 0.95, ...) {
  estimates <- nsem_estimates(object, level = level, ...)
  free <- which(nsem_partable(object)$free > 0)
  defined <- which(estimates$op == ":=")
  limits <- as.matrix(estimates[c(free, defined), c("ci.lower", "ci.upper")])
  percents <- paste(format(50 * (1 + c(-level, level)), trim = TRUE, digits = 4), "%")
  dimnames(limits) <- list(c(names(coef(object)), estimates$lhs[defined]), percents)
  if (missing(parm)) limits else limits[parm, , drop = FALSE]
}

moments_of <- function(tables, prefix, fit) {
  means <- each_value(tables, paste0(prefix, "mean"))
  covariances <- each_value(tables, paste0(prefix, "cov"))
  by_group(lapply(seq_along(covariances), function(group) {
    c(list(cov = covariances[[group]]), if (length(means) > 0) list(mean = means[[group]]))
  }), fit$tables)
}

fitted.nsem_fit <- function(object, ...) moments_of(checked(object)$tables, "implied.", object)

residuals.nsem_fit <- function(object, type = "raw", ...) {
  moments_of(follow_up(object, "residuals", type = type, ...), "", object)
}

predict.nsem_fit <- function(object, newdata = NULL, method = "regression", ...) {
  tables <- fit_inputs(object)
  if (!is.null(newdata)) {
    used <- unlist(lapply(object$given[names(object$given) != "model"], names))
    tables$data <- used_table(columns_of(newdata, "newdata"), used)
  }
  scores <- as_value(operate("predict", as_options(method = method, ...), tables)[["scores"]])
  with_row_names(scores, if (is.null(newdata)) object$row_names else row_names_of(newdata))
}

anova.nsem_fit <- function(object, ...) {
  arguments <- list(object, ...)
  written <- as.list(substitute(list(object, ...)))[-1]
  given <- if (is.null(names(arguments))) character(length(arguments)) else names(arguments)
  fits <- vapply(arguments, inherits, NA, "nsem_fit") | !nzchar(given)
  labels <- vapply(seq_along(written), function(i) {
    if (nzchar(given[i])) given[i] else if (is.name(written[[i]])) as.character(written[[i]]) else paste("model", i)
  }, "")
  options <- do.call(as_options, arguments[!fits])
  if (is.null(options[["names"]])) options[["names"]] <- labels[fits]
  tables <- do.call(c, unname(Map(fit_inputs, arguments[fits], seq_len(sum(fits)))))
  as_value(operate("compare", options, tables)[["compare"]])
}

# broom's names. Its generics are registered late, so lintr cannot see that these are methods.
tidy.nsem_fit <- function(x, conf.level = 0.95, ...) { # nolint: object_name_linter.
  rows <- nsem_estimates(x, standardized = TRUE, level = conf.level)
  data.frame(
    term = trimws(paste(rows$lhs, rows$op, rows$rhs)), rows[intersect(c("op", "group", "level", "label"), names(rows))],
    estimate = rows$est, std.error = rows$se, statistic = rows$z, p.value = rows$pvalue,
    conf.low = rows$ci.lower, conf.high = rows$ci.upper, rows[intersect(c("std.lv", "std.all", "fmi"), names(rows))]
  )
}

glance.nsem_fit <- function(x, ...) { # nolint: object_name_linter.
  settings <- fit_table(x, "settings")
  data.frame(
    as.list(nsem_measures(x)),
    converged = x$converged, estimator = settings[["estimator"]], missing = settings[["missing"]], nobs = nobs(x)
  )
}
