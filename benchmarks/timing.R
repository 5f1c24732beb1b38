# Workloads, clocks and the rows of the table.

rscript <- file.path(R.home("bin"), "Rscript")
folder <- tempfile("workloads")
stopifnot(system2(rscript, c("benchmarks/workloads.R", folder)) == 0)

# The options of each workload, in the spelling that lavaan shares.
methods <- list(
  auxiliary = list(missing = "two.stage"), ordinal = list(ordered = TRUE, estimator = "WLSMV"),
  mixed = list(ordered = paste0("x", 1:15), estimator = "WLSMV"),
  classes = list(missing = "fiml", cluster = "class"),
  countries = list(missing = "fiml", group = "country", group.equal = c("loadings", "intercepts"))
)

# One factor on sums of ten items each.
as_scales <- function(data) {
  composites <- split(names(data), paste0("s", ceiling(seq_along(data) / 10)))
  model <- paste("g =~", paste(names(composites), collapse = " + "))
  list(model = model, data = data, options = list(missing = "two.stage", composites = composites))
}

workload <- function(name) {
  if (name == "scales") {
    return(as_scales(workload("inventory")$data))
  }
  path <- file.path(folder, name)
  list(
    model = readLines(paste0(path, ".lav")),
    data = read.csv(paste0(path, ".csv"), colClasses = "numeric"),
    options = if (is.null(methods[[name]])) list(missing = "fiml") else methods[[name]]
  )
}

# The whole report: parsing, estimates, errors, tests and indices.
report <- function(job, threads = 1, ...) {
  fit <- do.call(nativesem::nsem_cfa, c(list(job$model, job$data, threads = threads, ...), job$options))
  list(estimates = nativesem::nsem_estimates(fit), measures = nativesem::nsem_measures(fit))
}

# The median time of each function and its last value. They run in turns, so that noise falls on all alike.
race <- function(..., seconds = 3, least = 3) {
  rivals <- list(...)
  times <- NULL
  values <- list()
  while (NROW(times) < least || sum(times) < seconds) {
    times <- rbind(times, vapply(seq_along(rivals), function(i) {
      start <- Sys.time()
      values[[i]] <<- rivals[[i]]()
      as.numeric(Sys.time() - start, units = "secs")
    }, 0))
  }
  list(times = apply(times, 2, median), values = values)
}

duration <- function(seconds) {
  if (seconds < 1) paste(signif(1000 * seconds, 3), "ms") else paste(signif(seconds, 3), "s")
}

show_row <- function(name, ours, baseline, ratio, least = -Inf, most = Inf) {
  target <- if (is.finite(least)) paste("at least", least) else paste("at most", signif(most, 3))
  met <- if (ratio >= least && ratio <= most) "yes" else "NO"
  cat("|", name, "|", ours, "|", baseline, "|", format(signif(ratio, 3), big.mark = ","), "|", target, "|", met, "|\n")
}

# How many times faster we are.
show_speed <- function(name, ours, baseline, least) {
  show_row(name, duration(ours), duration(baseline), baseline / ours, least = least)
}

# How many times the baseline's time we take.
show_cost <- function(name, ours, baseline, most) {
  show_row(name, duration(ours), duration(baseline), ours / baseline, most = most)
}

agree <- function(what, ours, theirs, tolerance) {
  if (length(ours) == 0 || length(ours) != length(theirs) || !isTRUE(all(abs(ours - theirs) <= tolerance))) {
    stop("The answers differ: ", what, call. = FALSE)
  }
}

# Estimates to within a share of their standard errors, and those to within a share of themselves.
agree_estimates <- function(name, ours, theirs, est = 0.01, se = 0.002) {
  theirs <- theirs[theirs$se > 0, ]
  key <- function(rows) paste(rows$lhs, rows$op, rows$rhs, rows[["level"]])
  ours <- ours[match(key(theirs), key(ours)), ]
  agree(paste(name, "estimates"), ours$est, theirs$est, est * theirs$se)
  agree(paste(name, "standard errors"), ours$se, theirs$se, se * theirs$se)
}
