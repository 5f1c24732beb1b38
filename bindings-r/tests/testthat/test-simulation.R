truth <- "f =~ 0.7*x1 + 0.7*x2 + 0.7*x3 + 0.7*x4"

# Four rows are too few, so the last condition's replications fail and must be recorded alike everywhere.
run_study <- function(...) {
  nsem_study(
    list(list(n = 100), list(n = 300), list(n = 4)), 20,
    population = truth, model = "f =~ x1 + x2 + x3 + x4", ampute = list(variables = c("x2", "x3"), rate = 0.3),
    analyses = list(fiml = list(std.lv = TRUE), two.stage = list(missing = "two.stage", std.lv = TRUE)), seed = 7, ...
  )
}
expected <- run_study(threads = 1)

test_that("simulated data have the moments asked for, and R's random state is left alone", {
  set.seed(1)
  before <- .Random.seed
  cov <- matrix(c(4, 1, 1, 1), 2, dimnames = list(c("a", "b"), c("a", "b")))
  data <- nsem_simulate(n = 2e5, cov = cov, mean = c(a = 10, b = 0))
  expect_equal(stats::cov(data), cov, tolerance = 0.03)
  expect_equal(colMeans(data), c(a = 10, b = 0), tolerance = 0.01)
  expect_identical(nsem_simulate(n = 2e5, cov = cov, mean = c(a = 10, b = 0), seed = attr(data, "seed")), data)
  expect_identical(.Random.seed, before)
})

test_that("amputation keeps the other columns", {
  data <- cbind(nsem_simulate(truth, 1000, seed = 1), note = "text")
  holed <- nsem_ampute(data, variables = "x2", rate = 0.25, mechanism = "strong", on = "x1", seed = 1)
  expect_identical(holed[-2], data[-2])
  expect_identical(is.na(holed$x2), rank(data$x1) > 750)
  expect_refused(nsem_ampute(data, variables = "x9", rate = 0.1), "'x9'")
})

test_that("the population indices are Zhang's", {
  limits <- nsem_population("x ~~ 0.5*x; y ~~ 0.5*y", "y ~ 1*x; x ~~ 0.5*x", list(variables = "x", rate = 0.5))
  expect_equal(round(limits$rmsea, 4), c(0.5887, 0.5135, 0.6101, 0.5887))
})

test_that("a summary is that of the replications, and counts the failed ones", {
  chosen <- function(rows) rows[rows$n == 300 & rows$analysis == "fiml" & rows$term == "f=~x2", ]
  cells <- summary(expected)
  expect_equal(chosen(cells)$rmse, sqrt(mean((chosen(expected)$est - 0.7)^2)))
  expect_equal(cells$failed[cells$n == 4 & cells$analysis == "two.stage"], 20)
})

test_that("threads change nothing", {
  expect_identical(run_study(threads = 3), expected)
})

test_that("futures give the same frame, also after a resume and with a worker killed midway", {
  skip_if_not_installed("future")
  skip_on_os("windows")
  workers <- parallel::makeCluster(2)
  pids <- unlist(parallel::clusterCall(workers, Sys.getpid))
  future::plan("cluster", workers = workers)
  on.exit({
    tools::pskill(pids, tools::SIGKILL)
    quietly(try(future::plan("sequential"), silent = TRUE))
    for (worker in workers) try(close(worker$con), silent = TRUE)
  })
  expect_identical(run_study(future = TRUE, chunk = 7), expected)

  path <- tempfile()
  halt <- function(step, done, total) if (done >= 10) stop("halted")
  expect_error(run_study(future = TRUE, chunk = 2, checkpoint = path, progress = halt), "halted")
  expect_true(length(readLines(path)) %in% 11:60)
  expect_identical(run_study(future = TRUE, checkpoint = path), expected)

  killed <- FALSE
  kill <- function(step, done, total) if (done >= 10 && !killed) killed <<- tools::pskill(pids[1], tools::SIGKILL)
  expect_identical(quietly(run_study(future = TRUE, chunk = 2, progress = kill)), expected)
  expect_true(killed)
})
