# To lavaan's fitted objects.

# lavaan could only misdescribe these fits.
check_for_lavaan <- function(fit, settings) {
  obstacles <- c(
    "did not converge" = !fit$converged, "pools imputations" = nzchar(settings[["pool"]]),
    "uses composites" = nzchar(settings[["composites"]]),
    "uses a second stage other than ML" = grepl("two.stage|fiml", settings[["missing"]]) &&
      !settings[["estimator"]] %in% c("ML", "MLR"),
    "has bootstrap errors, which lavaan would draw again" = settings[["se"]] == "bootstrap"
  )
  if (!is.null(fit$tables[["design"]])) refuse("Fits with clusters, strata or weights are not converted to lavaan.")
  if (any(obstacles)) refuse("This fit has no lavaan equivalent: it ", names(obstacles)[obstacles][1], ".")
  table <- nsem_partable(fit)
  continuous <- setdiff(table$lhs[table$op == "~1" & table$exo == 0], table$lhs[table$op %in% c("|", "=~")])
  own <- c(fit$arguments$options[["information.mixed"]], "first.order")[1]
  if (settings[["ordered"]] == "true" && length(continuous) > 0 && own != lavaan_mixed()) {
    caution(
      "This lavaan will give other errors and tests for continuous variables beside ordinal ones. To have the same, ",
      "fit with information.mixed = '", lavaan_mixed(), "'."
    )
  }
}

nsem_as_lavaan <- function(fit) {
  settings <- fit_table(fit, "settings")
  need_lavaan()
  check_for_lavaan(fit, settings)
  if (!nzchar(settings[["aux"]])) {
    return(lavaan_at(nsem_partable(fit), fit, settings))
  }

  # As semTools leaves such a fit: the joint model, with its own baseline and the names of the auxiliaries.
  joint <- lapply(follow_up(fit, "joint"), as_value)
  result <- lavaan_at(joint$partable, fit, settings)
  result@external[c("aux", "baseline.model")] <- list(
    fit$arguments$options[["aux"]], lavaan_at(joint$baseline, fit, settings)
  )
  result
}

# lavaan estimates only if some values of the table are unknown.
lavaan_at <- function(table, fit, settings) {
  options <- fit$arguments$options
  unknown <- is.na(table$est) & table$free > 0
  table$est[unknown] <- 0
  if (any(unknown)) {
    own <- unknown & (table$op == "~1" | table$lhs == table$rhs)
    data <- ask(fit, "data")
    start <- function(name, op) (if (op == "~1") mean else stats::var)(data[[name]], na.rm = TRUE)
    table$est[own] <- mapply(start, table$lhs[own], table$op[own])
  }
  table$start <- table$est

  # Given the covariates, lavaan marks their slopes too.
  if (settings[["ordered"]] == "true") table$exo[table$op == "~" & table$rhs %in% table$lhs[table$exo == 1]] <- 1L
  arguments <- c(
    list(
      model = table, start = table, fixed.x = any(table$exo == 1),
      meanstructure = settings[["meanstructure"]] == "true"
    ),
    if (!any(unknown)) list(optim.method = "none", optim.force.converged = TRUE, check.gradient = FALSE),
    # Covariances with auxiliaries need not leave the residual matrix positive definite, which lavaan would warn of.
    if (nzchar(settings[["aux"]])) list(check.post = FALSE),
    as.list(settings[c("estimator", "missing")]),
    options[intersect(names(options), c(
      "se", "test", "information", "h1.information", "sample.cov", "sample.mean", "sample.nobs", "sample.cov.rescale",
      "std.ov", "likelihood"
    ))],
    if (settings[["ordered"]] == "true") {
      list(
        ordered = unique(table$lhs[table$op == "|"]), conditional.x = any(table$exo == 1),
        parameterization = if (isTRUE(settings["parameterization"] == "theta")) "theta" else "delta"
      )
    },
    if (settings[["ordered"]] == "true" && "information.bread" %in% names(with_dots(lavaan::lavOptions()))) {
      list(information.bread = c(options[["information.bread"]], "expected")[1])
    },
    if (nzchar(settings[["group"]])) list(group = settings[["group"]], group.label = fit_table(fit, "groups")$label)
  )
  if (!is.null(fit$given[["data"]])) arguments$data <- ask(fit, "data")
  result <- do.call("lavaan", arguments, envir = asNamespace("lavaan"))

  # Later fits that start from this object, such as its baseline, must be optimised.
  result@Options[c("optim.method", "optim.force.converged")] <- list("nlminb", FALSE)
  result@call[c("optim.method", "optim.force.converged", "check.gradient", "start")] <- NULL
  result
}
