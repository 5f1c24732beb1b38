# Turns the user's frames into tables for the core. Columns of doubles are not copied.

# In the C locale, a script's non-ASCII names have no encoding, and would not match those that the core returns.
marked <- function(texts) {
  plain <- Encoding(texts) == "unknown" & validUTF8(texts)
  if (any(plain)) Encoding(texts)[plain] <- "UTF-8"
  texts
}

foreign_frames <- c("ArrowTabular", "RPolarsDataFrame", "polars_data_frame")

# The columns of a frame or a matrix, as a plain list.
columns_of <- function(data, what = "data") {
  if (is.matrix(data) && !is.null(colnames(data))) {
    return(`names<-`(lapply(seq_len(ncol(data)), function(j) unname(data[, j])), marked(colnames(data))))
  }
  if (inherits(data, foreign_frames)) data <- as.data.frame(data)
  if (!is.data.frame(data)) refuse(what, " must be a data frame, or a matrix with column names.")
  `attributes<-`(unclass(data), list(names = marked(as.character(names(data)))))
}

is_plain <- function(column) {
  (is.numeric(column) || is.logical(column) || is.character(column) || is.factor(column)) &&
    NCOL(column) == 1 && length(dim(column)) < 3 && !inherits(column, "integer64")
}

# SPSS's declared missing values count as missing, as they do for is.na().
plain_column <- function(column, name, strict) {
  if (inherits(column, "integer64") && requireNamespace("bit64", quietly = TRUE)) column <- as.double(column)
  if (!is_plain(column)) {
    if (strict) {
      refuse(
        "The column '", name, "' is of class ", class(column)[1], ", which cannot be analysed. ",
        "Convert it to one column of numbers."
      )
    }
    return(if (is.atomic(column) && is.null(dim(column))) format(column) else rep(class(column)[1], NROW(column)))
  }
  if (inherits(column, "haven_labelled_spss")) {
    values <- unclass(column)
    range <- attr(column, "na_range")
    declared <- values %in% attr(column, "na_values")
    if (!is.null(range)) declared <- declared | (!is.na(values) & values >= range[1] & values <= range[2])
    return(structure(replace(as.vector(values), declared, NA), labels = attr(column, "labels")))
  }
  if (is.factor(column) && anyNA(levels(column))) factor(column, exclude = NA) else column
}

# Columns that the core cannot take are refused if `strict`, and go as text otherwise.
as_table <- function(columns, strict = FALSE) {
  for (j in seq_along(columns)) {
    column <- columns[[j]]
    if (!is.null(attributes(column)) || !(is.numeric(column) || is.character(column))) {
      columns[[j]] <- plain_column(column, names(columns)[j], strict)
    }
  }
  columns
}

used_table <- function(columns, used) as_table(columns[names(columns) %in% used], strict = TRUE)

# data.table changes columns in place, so what we keep or give back must not share them.
unshared <- function(value, data) {
  if (inherits(data, "data.table") && requireNamespace("data.table", quietly = TRUE)) data.table::copy(value) else value
}

# Adds the value labels of haven's columns to the options. The names of a vector of codes must be columns.
with_codebook <- function(options, table, available = names(table)) {
  labels <- lapply(table, attr, "labels", exact = TRUE)
  labels <- lapply(labels[lengths(lapply(labels, names)) > 0 & !duplicated(names(labels))], function(values) {
    values <- values[!is.na(values)]
    as.list(`names<-`(names(values), as.character(values)))
  })
  labels <- labels[lengths(labels) > 0]
  if (length(labels) > 0 && is.null(options[["value.labels"]])) options[["value.labels"]] <- labels
  codes <- options[["na.values"]]
  if (is.atomic(codes) && !is.null(names(codes)) && !any(names(codes) %in% available)) {
    caution("No name of na.values is a column, so its codes apply to all columns.")
    options[["na.values"]] <- unname(codes)
  }
  options
}

# A list of frames for imputed data, or NULL for one data set.
imputed_frames <- function(data) {
  if (inherits(data, "mids")) {
    lapply(seq_len(data$m), function(i) mice::complete(data, i))
  } else if (inherits(data, "amelia")) {
    unname(unclass(data$imputations))
  } else if (is.list(data) && !is.data.frame(data)) {
    if (length(data) == 0) refuse("The list of imputed frames is empty.")
    unname(lapply(data, identity))
  }
}

named_tables <- function(name, tables) `names<-`(tables, rep(name, length(tables)))

# The core reads the rows of a covariance matrix by position, so named rows are put in the order of the columns.
covariance_table <- function(covariance) {
  covariance <- as.matrix(covariance)
  if (is.null(colnames(covariance))) colnames(covariance) <- rownames(covariance)
  rows <- rownames(covariance)
  if (!is.null(rows) && !identical(rows, colnames(covariance))) {
    if (!setequal(rows, colnames(covariance))) refuse("The rows and columns of sample.cov must have the same names.")
    covariance <- covariance[colnames(covariance), , drop = FALSE]
  }
  as_table(columns_of(unclass(covariance), "sample.cov"))
}

mean_table <- function(mean, covariance) {
  if (is.null(names(mean))) {
    if (length(mean) != length(covariance)) refuse("sample.mean must have a value for each variable of sample.cov.")
    names(mean) <- names(covariance)
  }
  as_table(as.list(unclass(mean)))
}

moment_tables <- function(covariances, means) {
  if (is.null(covariances)) {
    if (!is.null(means)) refuse("sample.mean needs sample.cov.")
    return(NULL)
  }
  if (!is.list(covariances) || is.data.frame(covariances)) {
    covariances <- list(covariances)
    if (!is.null(means)) means <- list(means)
  }
  if (!is.null(means) && (!is.list(means) || length(means) != length(covariances))) {
    refuse("sample.cov is a list of groups, so sample.mean must be a list of as many.")
  }
  covariances <- lapply(covariances, covariance_table)
  means <- if (!is.null(means)) Map(mean_table, means, covariances)
  c(named_tables("sample.cov", covariances), named_tables("sample.mean", as.list(means)))
}
