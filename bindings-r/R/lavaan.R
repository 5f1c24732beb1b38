# From lavaan's fitted objects.

need_lavaan <- function() if (!requireNamespace("lavaan", quietly = TRUE)) refuse("This needs the package lavaan.")

# The options of lavaan, in any of its versions, that would change the results unless they have these values.
only_values <- list(
  correlation = FALSE, ridge = 0, gamma.unbiased = FALSE, baseline.conditional.x.free.slopes = TRUE,
  gamma.n.minus.one = FALSE, gamma.vcov.mplus = FALSE, gamma.wls.mplus = FALSE, rmsea.scaled.mplus = FALSE,
  sample.cov.robust = FALSE, baseline.type = "independence", baseline.fixed.x.free.cov = TRUE
)

# lavaan 0.7 also spells its options with underscores.
lavaan_options <- function(fit) with_dots(lavaan::lavInspect(fit, "options"))

# From 0.7-3 on, lavaan takes the observed information of continuous variables beside ordinal ones, with no option.
lavaan_mixed <- function() if (utils::packageVersion("lavaan") >= "0.7.3") "observed" else "first.order"

by_moments <- function(options) grepl("two.stage", options$missing) || options$se == "robust.sem"

# What a lavaan fit does that we do not.
unsupported_in <- function(fit) {
  options <- lavaan_options(fit)
  data <- fit@Data
  is_ml <- options$estimator == "ML"
  has_own <- function(name) tolower(name) %in% tolower(names(with_dots(as.list(fit@call))))
  has_auxiliaries <- length(options$auxiliary) > 0 || has_own("aux") || length(fit@external[["aux"]]) > 0
  found <- c(
    sampling.weights.normalization = length(data@sampling.weights) > 0 && data@ngroups > 1 &&
      !identical(options$sampling.weights.normalization, "group"),
    conditional.x = isTRUE(options$conditional.x) && length(data@ordered) == 0,
    mimic = !is.null(options$mimic) && options$mimic != "lavaan" && !(options$mimic == "Mplus" && is_ml),
    `auxiliaries (give the syntax and aux instead)` = has_auxiliaries,
    vapply(c("WLS.V", "NACOV", "zero.add", "zero.keep.margins"), has_own, NA),
    vapply(names(only_values), function(name) any(options[[name]] != only_values[[name]]), NA),
    vapply(c("information", "h1.information"), function(name) length(unique(options[[name]])) > 1, NA),
    h1.information = is_ml && !by_moments(options) && options$h1.information[1] != "structured",
    sample.cov.rescale = is_ml && data@data.type == "full" && isFALSE(options$sample.cov.rescale) &&
      options$likelihood != "wishart",
    scaled.test = is_ml && any(options$scaled.test != "standard"),
    observed.information = options$se %in% c("standard", "robust.huber.white") &&
      options$information[1] == "observed" && options$observed.information[1] != "hessian"
  )
  names(found)[found]
}

# The options that follow from lavaan's estimator and its treatment of missing values.
lavaan_method <- function(fit) {
  options <- lavaan_options(fit)

  # ULS has a residual test and normal-theory errors by default, and lavaan 0.7 adds such a test to every ML fit.
  extra <- setdiff("browne.residual.nt.model", options$standard.test)
  if (options$estimator == "ULS") extra <- c(extra, "browne.residual.nt")
  test <- c(setdiff(options$test, c("standard", extra)), "standard")[1]
  options$se <- switch(options$se, robust.cluster = "robust.huber.white", robust.cluster.sem = "robust.sem", options$se)
  se <- if (options$estimator != "ULS" || options$se != "robust.sem.nt") options$se
  by_scores <- options$information[1] == "first.order"
  list(
    estimator = options$estimator, se = if (by_scores) "first.order" else se, test = test,
    information = if (!by_scores) options$information[1],
    likelihood = if (identical(options$likelihood, "wishart")) "wishart",
    information.bread = if (fit@Model@categorical && identical(options$information.bread[1], "observed")) "observed",
    h1.information = if (options$estimator == "ML" && by_moments(options)) options$h1.information[1],
    bootstrap = if (options$se == "bootstrap") options$bootstrap[[1]]
  )
}

lavaan_rows <- function(fit) {
  groups <- lavaan::lavInspect(fit, "data", drop.list.single.group = FALSE)
  if (isTRUE(lavaan_options(fit)$conditional.x)) {
    groups <- Map(function(y, x, names) `colnames<-`(cbind(y, x), names), fit@Data@X, fit@Data@eXo,
      list(c(fit@Data@ov.names[[1]], fit@Data@ov.names.x[[1]]))
    )
  }
  data <- as.data.frame(do.call(rbind, lapply(groups, unclass)))
  group <- lavaan::lavInspect(fit, "group")
  if (length(fit@Data@sampling.weights) > 0) data[[fit@Data@sampling.weights]] <- unlist(fit@Data@weights)
  if (length(fit@Data@cluster) > 0) {
    data[[fit@Data@cluster]] <- unlist(lapply(fit@Data@Lp, function(one) one$cluster.id[[2]][one$cluster.idx[[2]]]))
  }
  if (length(group) > 0) data[[group]] <- rep(lavaan::lavInspect(fit, "group.label"), vapply(groups, nrow, 0L))
  data[order(unlist(lavaan::lavInspect(fit, "case.idx"))), , drop = FALSE]
}

lavaan_moments <- function(fit) {
  groups <- lavaan::lavInspect(fit, "sampstat", drop.list.single.group = FALSE)
  list(
    sample.cov = lapply(groups, function(group) unclass(group$cov)),
    sample.mean = if (lavaan::lavInspect(fit, "meanstructure")) lapply(groups, function(group) unclass(group$mean)),
    sample.nobs = lavaan::lavInspect(fit, "nobs"), sample.cov.rescale = FALSE
  )
}

# The model, data and options of a lavaan fit. Those that the user gives come first.
from_lavaan <- function(fit, data, given) {
  need_lavaan()
  unsupported <- unsupported_in(fit)
  if (length(unsupported) > 0) {
    refuse("The lavaan fit has settings that cannot be taken over: ", toString(unsupported), ".")
  }
  has_rows <- fit@Data@data.type == "full"
  options <- list(missing = lavaan::lavInspect(fit, "options")$missing)
  if (!any(c("missing", "estimator") %in% names(given))) options <- c(options, lavaan_method(fit))
  if (has_rows) {
    group <- lavaan::lavInspect(fit, "group")
    ordered <- intersect(lavaan::lavInspect(fit, "ordered"), lavaan::lavNames(fit))
    if (length(ordered) > 0) {
      options <- c(options, list(ordered = ordered), lavaan_options(fit)[c("parameterization", "conditional.x")])
      options$information.mixed <- lavaan_mixed()
    }

    design <- list(cluster = fit@Data@cluster, sampling.weights = fit@Data@sampling.weights)
    options <- c(options, design[lengths(design) > 0])

    # The rows that lavaan keeps are standardised already.
    if (!is.null(data) && isTRUE(fit@Data@std.ov)) options$std.ov <- TRUE
    if (length(group) > 0) options[c("group", "group.label")] <- list(group, lavaan::lavInspect(fit, "group.label"))
  }
  if (is.null(data) && !has_rows) {
    options <- c(options, lavaan_moments(fit))
  } else if (is.null(data)) {
    dropped <- sum(lavaan::lavInspect(fit, "norig")) - sum(lavaan::lavInspect(fit, "nobs"))
    if (dropped > 0 && !is.null(given[["missing"]]) && options$missing == "listwise" && given$missing != "listwise") {
      refuse("The lavaan fit has dropped ", dropped, " incomplete rows. Give the data too, so that they are used.")
    }
    data <- lavaan_rows(fit)
  } else if (!is.null(imputed_frames(data))) {
    kept <- c("ordered", "group", "group.label", "parameterization", "std.ov", "cluster", "sampling.weights")
    options <- options[intersect(names(options), c(kept, "information.mixed"))]
  }
  options <- Filter(Negate(is.null), options[!names(options) %in% names(given)])
  list(model = as.data.frame(lavaan::parTable(fit)), data = data, options = c(options, given))
}
