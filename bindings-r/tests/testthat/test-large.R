set.seed(1)
sites <- data.frame(rnorm(8000) + matrix(rnorm(8000 * 9), 8000), site = rep(1:40, 200))
sites[1:9][matrix(runif(8000 * 9) < 0.1, 8000)] <- NA
model <- paste("f =~", paste0("X", 1:9, collapse = " + "))

test_that("a fit of many groups is small, and still gives its whole covariance", {
  fit <- nsem_cfa(model, sites, group = "site", group.equal = "loadings")
  whole <- nsem_cfa(model, sites, group = "site", group.equal = "loadings", vcov.compact = FALSE)
  expect_lt(object.size(fit), object.size(whole) / 3)
  expect_equal(vcov(fit), vcov(whole), tolerance = 1e-10)
  expect_equal(nsem_table(unserialize(serialize(fit, NULL)), "vcov"), vcov(fit))
  expect_equal(confint(fit), confint(whole))
})

test_that("probes leave R's random numbers alone", {
  before <- .Random.seed
  fit <- suppressWarnings(nsem_cfa(model, sites, traces = "probed"))
  expect_identical(.Random.seed, before)
  expect_gte(nsem_measures(fit)[["probes"]], 16)
})

test_that("a fit that was saved in format 2 opens whole", {
  old <- readRDS(test_path("fit-format-2.rds"))
  expect_equal(nsem_table(old, "fit")[["format"]], 2)
  new <- update(old, vcov.compact = FALSE)
  expect_equal(vcov(old), vcov(new), tolerance = 1e-5)
  expect_equal(nsem_corrections(old), nsem_corrections(new), tolerance = 1e-5)
})
