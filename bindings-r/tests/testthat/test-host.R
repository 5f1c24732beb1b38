fit <- nsem_cfa(two_factors, school)

test_that("forked children fit after the parent has, and so do theirs", {
  skip_on_os("windows")
  chisq <- function(...) nsem_measures(nsem_cfa(two_factors, school, bootstrap = 50, seed = 1))[["chisq"]]
  found <- quietly(parallel::mclapply(1:2, function(i) c(chisq(), unlist(parallel::mclapply(1:2, chisq, mc.cores = 2))),
    mc.cores = 2
  ))
  expect_equal(unlist(found), rep(nsem_measures(fit)[["chisq"]], 6))
})

test_that("a saved fit can be followed up in another process", {
  file <- tempfile(fileext = ".rds")
  saveRDS(fit, file)
  printed <- in_new_process(sprintf("cat(nsem_corrections(readRDS(%s))$k[4])", deparse(file)))
  expect_equal(as.numeric(printed), nsem_corrections(fit)$k[4], tolerance = 1e-5)
})

test_that("a fit that was saved in format 1 opens whole", {
  old <- readRDS(test_path("fit-format-1.rds"))
  new <- nsem_sem("Ozone ~ b * Solar.R + Temp; Temp ~ Wind", airquality)
  expect_equal(nsem_measures(old), nsem_measures(new, names(nsem_measures(old))), tolerance = 1e-6)
  expect_equal(nsem_corrections(old)$k, nsem_corrections(new)$k, tolerance = 1e-5)
  expect_equal(nsem_wald(old, "b == 0"), nsem_wald(new, "b == 0"), tolerance = 1e-5)
  expect_match(summary(old, standardized = TRUE, fmi = TRUE), "Corrected", all = FALSE)
  expect_same_fit(update(old, estimator = "MLR"), update(new, estimator = "MLR"))
})

test_that("an interrupt cancels a long call, and the next one works", {
  skip_on_os("windows")
  interrupt <- function(step, done, total) if (done == 0) system(sprintf("(sleep 0.3; kill -INT %d) &", Sys.getpid()))
  outcome <- tryCatch(nsem_intervals(fit, "bootstrap", draws = 5e6, progress = interrupt), interrupt = class)
  expect_equal(outcome, c("interrupt", "condition"))
  expect_same_fit(nsem_cfa(two_factors, school), fit)
})

test_that("progress is reported, and an error in its function cancels the call", {
  seen <- NULL
  quietly(nsem_intervals(fit, "bootstrap", draws = 20, progress = function(step, done, total) seen <<- c(seen, done)))
  expect_equal(range(seen), c(0, 20))
  expect_error(nsem_intervals(fit, "bootstrap", draws = 5e6, progress = function(...) stop("enough")), "enough")
  bar <- capture.output(invisible(nsem_intervals(fit, draws = 100, progress = TRUE)), type = "message")
  expect_match(bar, "Monte Carlo \\[=+\\]", all = FALSE)
})

test_that("the glue survives a collection at every allocation", {
  printed <- in_new_process(c(
    "data <- data.frame(y = c(1, 3, NA, 4, 6, 5, 2, 9), x = c(1L, 3L, 2L, 5L, 4L, NA, 1L, 7L), g = c('a', 'b'),",
    "  f = factor(c(1, 1, 2, 2)), b = c(TRUE, FALSE, FALSE, NA))",
    "run <- function(...) .Call(nativesem:::c_run, ...)",
    "calls <- function() list(",
    "  run('fit', list(model = c('y ~ x', '# \"\u00e9\"'), std.lv = TRUE, aux = factor('f')),",
    "    list(data = data), NULL),",
    "  run('impute', list(m = 1L, seed = 1, variables = c('y', 'f')), list(data = data), function(...) TRUE),",
    "  run('nothing', NULL, NULL, NULL))",
    "expected <- calls(); invisible(compiler::enableJIT(0))",
    "gctorture(TRUE); found <- calls(); gctorture(FALSE)",
    "cat(identical(found, expected), sapply(found, `[[`, 1))"
  ))
  expect_equal(printed, "TRUE 0 0 1")
})

test_that("the R code in the manual runs", {
  root <- normalizePath(test_path("..", "..", ".."))
  skip_if_not(file.exists(file.path(root, "build.ps1")), "The manual is not part of the package.")
  home <- setwd(root)
  on.exit(setwd(home))
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off(), add = TRUE)
  for (page in c("README.md", list.files("docs", "[.]md$", full.names = TRUE))) {
    text <- paste(readLines(page, encoding = "UTF-8"), collapse = "\n")
    blocks <- regmatches(text, gregexpr("(?s)(?<=```r\n).*?(?=```)", text, perl = TRUE))[[1]]
    run <- function() source(exprs = parse(text = blocks), local = new.env(), print.eval = TRUE)
    if (length(blocks) > 0) expect_error(capture.output(quietly(run())), NA, label = page)
  }
})
