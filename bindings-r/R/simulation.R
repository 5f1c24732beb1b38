# Populations, missing data by design, and studies. The core runs and records a study; futures only carry its tasks.

# The options with `cov` and `mean` as the maps that the core takes. Without names, the variables are x1, x2 and so on.
with_moments <- function(options) {
  options <- do.call(as_options, as.list(options))
  cov <- options[["cov"]]
  if (is.matrix(cov)) {
    if (is.null(dimnames(cov))) colnames(cov) <- paste0("x", seq_len(ncol(cov)))
    options$cov <- covariance_table(cov)
  }
  if (!is.null(options[["mean"]])) options$mean <- mean_table(options[["mean"]], options[["cov"]])
  options
}

seed_of <- function(tables) tables[["seed"]][[2]]

nsem_simulate <- function(population = NULL, n = NULL, seed = NULL, ...) {
  given <- if (is.data.frame(population)) list(population = as_table(columns_of(population)))
  options <- with_moments(list(population = if (is.null(given)) population, n = n, seed = seed, ...))
  tables <- operate("simulate", options, given)
  structure(as_value(tables[["data"]]), seed = seed_of(tables))
}

nsem_ampute <- function(data, rules = NULL, seed = NULL, ...) {
  if (!is.null(rules) && ...length() > 0) refuse("Give either a list of rules or the arguments of one.")
  columns <- columns_of(data)
  options <- list(rules = if (...length() > 0) as_options(...) else rules, seed = seed)
  tables <- operate("ampute", options, list(data = as_table(columns)))
  for (name in names(tables[["data"]])) {
    removed <- which(is.na(tables[["data"]][[name]]))
    place <- match(name, names(columns))
    if (is.matrix(data)) data[removed, place] <- NA else data[[place]][removed] <- NA
  }
  structure(data, seed = seed_of(tables))
}

nsem_population <- function(population = NULL, model = NULL, ampute = NULL, estimates = FALSE, ...) {
  tables <- operate("population", with_moments(list(population = population, model = model, ampute = ampute, ...)))
  as_value(tables[[if (isTRUE(estimates)) "estimates" else "population"]])
}

nsem_study <- function(conditions, replications, ..., seed = NULL, checkpoint = NULL, future = FALSE, chunk = 50,
                       threads = NULL, progress = NULL) {
  if (is.data.frame(conditions) || !is.list(conditions)) refuse("conditions must be a list of lists of options.")
  if (!all(vapply(conditions, is.list, NA))) conditions <- list(conditions)
  request <- list(
    conditions = unname(lapply(conditions, with_moments)), shared = with_moments(list(...)),
    replications = replications, seed = seed, checkpoint = if (!is.null(checkpoint)) path.expand(checkpoint),
    threads = threads, progress = progress
  )
  if (isTRUE(future)) {
    if (is.null(checkpoint)) {
      request$checkpoint <- tempfile("study")
      on.exit(unlink(request$checkpoint))
    }
    distribute(request, max(1, chunk))
  }
  tables <- operate("study", request)
  structure(as_value(tables[["study"]]), class = c("nsem_study", "data.frame"), seed = seed_of(tables))
}

run_task <- function(task) operate("study.run", task)[["lines"]][[1]]

# The pending replications as tasks of one condition each.
study_tasks <- function(request, chunk) {
  plan <- operate("study.pending", request)
  pending <- as_value(plan[["pending"]])
  within <- (stats::ave(pending$replication, pending$condition, FUN = seq_along) - 1) %/% chunk
  lapply(unname(split(pending, cumsum(!duplicated(cbind(pending$condition, within))))), function(part) {
    list(
      condition = request$conditions[[part$condition[1]]], shared = request$shared, number = part$condition[1],
      replications = part$replication, seed = seed_of(plan), threads = c(request$threads, 1)[1], progress = FALSE
    )
  })
}

# The value of the code, or NULL if the worker that it needs is lost.
unless_lost <- function(code) tryCatch(code, FutureError = function(error) NULL)

start_task <- function(task) {
  given <- list(run_task = run_task, task = task)
  call <- quote(run_task(task))
  list(task = task, future = unless_lost(
    future::future(call, substitute = FALSE, globals = given, packages = "nativesem", seed = NULL)
  ))
}

# A lost worker's task goes out again. If the plan keeps failing, what is left stays pending for the core's threads.
distribute <- function(request, chunk) {
  if (!requireNamespace("future", quietly = TRUE)) refuse("future = TRUE needs the package future.")
  tasks <- study_tasks(request, chunk)
  total <- sum(vapply(tasks, function(task) length(task$replications), 0))
  watch <- watcher(request$progress)
  if (!is.null(watch)) on.exit(watch$finish())
  workers <- future::nbrOfWorkers()
  out <- list()
  done <- losses <- 0
  while (done < total && losses <= 3 * min(workers, total)) {
    starting <- seq_len(min(length(tasks), workers - length(out)))
    out <- c(out, lapply(tasks[starting], start_task))
    tasks[starting] <- NULL
    ended <- vapply(out, function(job) is.null(job$future) || !isFALSE(unless_lost(future::resolved(job$future))), NA)
    if (!any(ended)) Sys.sleep(0.02)
    for (job in out[ended]) {
      lines <- if (!is.null(job$future)) unless_lost(future::value(job$future))
      if (is.null(lines)) {
        tasks <- c(tasks, list(job$task))
      } else {
        operate("study.save", list(checkpoint = request$checkpoint, lines = lines))
      }
      losses <- if (is.null(lines)) losses + 1 else 0
      done <- done + length(lines)
    }
    out <- out[!ended]
    if (!is.null(watch) && !watch$report("Study", done, total)) {
      return()
    }
  }
  if (done < total) caution("The future plan keeps failing, so the rest of the study runs in this process.")
}

summary.nsem_study <- function(object, alpha = 0.05, admissible = FALSE, ...) {
  options <- as_options(alpha = alpha, admissible = admissible, ...)
  as_value(operate("study.summary", options, list(study = as_table(columns_of(object))))[["summary"]])
}
