# Counts the data sets of R, psych, lavaan and mice that get a warning of docs/surveys.md. None is known to need one.
library(nativesem)
kinds <- c(code = "missing-value code", row = "A single row")
count <- 0
for (package in c("datasets", "psych", "lavaan", "mice")) {
  for (item in data(package = package)$results[, "Item"]) {
    found <- new.env()
    data(list = sub(".*[(](.*)[)]", "\\1", item), package = package, envir = found)
    data <- found[[sub(" .*", "", item)]]
    if (!(is.data.frame(data) || is.matrix(data)) || is.table(data) || nrow(data) == ncol(data)) next
    data <- Filter(function(column) is.numeric(column) && is.null(dim(column)), as.data.frame(data))
    said <- character()
    explore <- function() tryCatch(nsem_missingness(data), nsem_error = function(e) NULL)
    result <- withCallingHandlers(explore(), warning = function(w) {
      said <<- c(said, conditionMessage(w))
      invokeRestart("muffleWarning")
    })
    count <- count + !is.null(result)
    for (kind in names(kinds)) writeLines(paste(kind, item, grep(kinds[[kind]], said, value = TRUE), recycle0 = TRUE))
  }
}
cat(count, "data sets\n")
