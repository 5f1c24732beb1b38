# Runs the core's operations, and turns their tables into R values.

.onLoad <- function(libname, pkgname) {
  front <- switch(Sys.info()[["sysname"]], Windows = "nativesem.dll", Darwin = "libnativesem.dylib", "libnativesem.so")
  .Call(c_load, normalizePath(file.path(libname, pkgname, "lib", front), mustWork = FALSE))
}

refuse <- function(...) stop(errorCondition(gsub("[\001-\037\177]", "?", paste0(...)), class = "nsem_error"))

caution <- function(...) warning(warningCondition(paste0(...), class = "nsem_warning"))

# The core's status for a cancelled call.
cancelled <- 2L

# Gives the tables of an operation. The option `progress` is handled here.
operate <- function(operation, options = NULL, tables = NULL, quiet = FALSE) {
  watch <- watcher(options[["progress"]])
  options[["progress"]] <- NULL
  answer <- .Call(c_run, operation, options, tables, watch$report)
  if (!is.null(watch)) watch$finish()
  if (answer[[1]] == cancelled) {
    signalCondition(structure(list(), class = c("interrupt", "condition")))
    invokeRestart("abort")
  }
  if (answer[[1]] != 0L) stop(errorCondition(answer[[2]], class = "nsem_error"))
  if (!quiet) for (message in answer[[3]][["warnings"]][[1]]) caution(message)
  answer[[3]]
}

# The core cannot be left by an R error, so one that the user's function raises is kept and raised afterwards.
watcher <- function(progress) {
  if (is.null(progress)) progress <- interactive()
  if (isFALSE(progress)) {
    return(NULL)
  }
  if (!isTRUE(progress) && !is.function(progress)) refuse("progress must be TRUE, FALSE or a function.")
  bar <- if (isTRUE(progress)) progress_bar()
  failure <- NULL
  list(
    report = function(step, done, total) {
      tryCatch((if (is.null(bar)) progress else bar$draw)(step, done, total), error = function(e) failure <<- e)
      is.null(failure)
    },
    finish = function() {
      if (!is.null(bar)) bar$erase()
      if (!is.null(failure)) stop(failure)
    }
  )
}

progress_bar <- function() {
  width <- 0
  list(
    draw = function(step, done, total) {
      if (nzchar(step)) {
        line <- paste(step, "...")
        if (total > 0) line <- sprintf("%s [%-30s] %.0f/%.0f", step, strrep("=", 30 * done / total), done, total)
        width <<- max(width, nchar(line))
        cat("\r", formatC(line, width = -width), sep = "", file = stderr())
      }
    },
    erase = function() if (width > 0) cat("\r", strrep(" ", width), "\r", sep = "", file = stderr())
  )
}

# The options in which the names on a vector mean something.
maps <- c(
  "method", "composites", "sample.cov", "sample_cov", "sample.mean", "sample_mean", "cov", "mean", "skewness",
  "kurtosis", "categories", "truth", "labels", "na.values", "na_values"
)

# The arguments in `...`.
as_options <- function(...) {
  options <- list(...)
  if (length(options) > 0 && (is.null(names(options)) || !all(nzchar(names(options))))) {
    refuse("Every option needs a name, as in missing = \"two.stage\".")
  }
  for (name in names(options)) {
    value <- options[[name]]
    if (name == "composites" && is.list(value)) {
      options[[name]] <- lapply(value, function(items) if (is.character(items)) unname(items) else items)
    } else if (!is.null(value) && !is.list(value) && name != "progress") {
      if (!is.atomic(value)) refuse("The option '", name, "' must be a string, a number, TRUE or FALSE.")
      if (!name %in% maps) options[[name]] <- unname(value)
    }
  }
  options
}

as_frame <- function(columns) {
  rows <- if (length(columns) > 0) length(columns[[1]]) else 0L
  attributes(columns) <- list(names = names(columns), class = "data.frame", row.names = .set_row_names(rows))
  columns
}

as_matrix <- function(table) {
  matrix(as.double(unlist(table[-1], use.names = FALSE)), length(table[[1]]), length(table) - 1L,
    dimnames = list(table[[1]], names(table)[-1])
  )
}

# A data frame, a matrix, a named vector or strings, by the table's shape.
as_value <- function(table) {
  if (is.null(table)) {
    return(NULL)
  }
  switch(attr(table, "shape") + 1L,
    as_frame(table), as_matrix(table), `names<-`(table[[2]], table[[1]]), table[[1]]
  )
}

# The values of every table of a name.
each_value <- function(tables, name) unname(lapply(tables[names(tables) == name], as_value))

# The one item of a single group, or the items by the groups' labels.
by_group <- function(items, tables) {
  if (length(items) > 1) `names<-`(items, tables[["groups"]][[1]]) else if (length(items) == 1) items[[1]]
}

as_text <- function(table) structure(table[[1]], class = "nsem_text")

print.nsem_text <- function(x, ...) {
  writeLines(x)
  invisible(x)
}

# As UTF-8, whatever the locale.
write_text <- function(lines, file) writeLines(enc2utf8(as.character(lines)), file, useBytes = TRUE)

nsem_build_info <- function() as_value(operate("build")[["build"]])
