# Pictures. The core lays them out, and base graphics only draws their cells, strokes and labels.

# Sets graphical parameters until the calling function returns.
local_par <- function(..., frame = parent.frame()) {
  restore <- as.call(list(graphics::par, graphics::par(...)))
  do.call(on.exit, list(restore, add = TRUE), envir = frame)
}

paint <- function(colour) if (nzchar(colour)) colour else NA

draw_strokes <- function(strokes, points, scale) {
  ends <- cumsum(strokes$points)
  for (i in seq_along(ends)) {
    at <- lapply(points[c("x", "y")], `[`, seq(to = ends[i], length.out = strokes$points[i]))
    if (nzchar(strokes$fill[i])) graphics::polygon(at, col = strokes$fill[i], border = NA)
    graphics::lines(at,
      type = if (strokes$dots[i] == 1) "o" else "l", col = paint(strokes$colour[i]), pch = 16,
      lwd = scale * strokes$width[i] * 96 / 72, lty = if (strokes$dashed[i] == 1) "43" else "solid",
      cex = scale * (1 + strokes$width[i]) / 2.7
    )
  }
}

# The picture keeps its shape, and its text and lines grow or shrink with it.
draw_page <- function(tables) {
  size <- as_value(tables[["figure"]])
  local_par(mar = rep(0, 4), xpd = NA, ps = 12)
  graphics::plot.new()
  graphics::plot.window(c(0, size[["width"]]), c(0, size[["height"]]), asp = 1, xaxs = "i", yaxs = "i")
  scale <- 72 * graphics::par("pin")[1] / diff(graphics::par("usr")[1:2])
  cells <- tables[["cells"]]
  graphics::rect(cells$left, cells$bottom, cells$right, cells$top, col = cells$fill, border = NA)
  draw_strokes(tables[["strokes"]], tables[["points"]], scale)
  labels <- as_frame(tables[["labels"]])
  for (alike in split(labels, paste(labels$align, labels$upright))) {
    graphics::text(alike$x, alike$y, alike$text,
      cex = scale * alike$size / 12 / graphics::par("cex"), col = alike$colour, adj = c(alike$align[1], 0.5),
      srt = 90 * alike$upright[1]
    )
  }
}

# Draws on the current device, or into a file of the picture's own size.
draw <- function(options, tables, file = NULL) {
  kind <- if (is.character(file) && length(file) == 1) tolower(sub(".*\\.", "", file))
  if (!is.null(file) && !isTRUE(kind %in% c("pdf", "png", "svg"))) refuse("file must end in .pdf, .png or .svg.")
  if (identical(kind, "svg")) {
    return(write_text(operate("plot", c(options, format = "svg"), tables)[["svg"]][[1]], file))
  }
  page <- operate("plot", c(options, format = "flat"), tables)
  if (!is.null(file)) {
    inches <- as_value(page[["figure"]]) / 72
    file <- gsub("%", "%%", file, fixed = TRUE)
    if (kind == "png") {
      grDevices::png(file, inches[[1]], inches[[2]], units = "in", res = 300)
    } else {
      (if (capabilities("cairo")) grDevices::cairo_pdf else grDevices::pdf)(file, inches[[1]], inches[[2]])
    }
    on.exit(grDevices::dev.off())
  }
  draw_page(page)
}

plot.nsem_fit <- function(x, type = c("indices", "diagram"), ..., file = NULL) {
  of_diagram <- c("standardized", "residuals", "stars", "direction", "groups", "digits")
  type <- if (missing(type) && any(names(list(...)) %in% of_diagram)) "diagram" else match.arg(type)
  draw(c(list(kind = type), if (type == "diagram") as_options(...)), fit_inputs(x), file)
  invisible(x)
}

matrix_table <- function(cells) c(list(row = as.character(seq_len(nrow(cells)))), columns_of(cells))

plot.nsem_missingness <- function(x, type = c("patterns", "coverage"), most = 30, ..., file = NULL) {
  type <- match.arg(type)
  tables <- `names<-`(list(matrix_table(x[[type]]), list(count = x$counts)), c(type, "counts"))
  draw(list(kind = type, most = if (type == "patterns") min(most, length(x$counts))), tables, file)
  invisible(x)
}

# A variable's observed values, as imputation 0, and then those that each imputation drew.
drawn_values <- function(name, imputations) {
  missing <- attr(imputations, "missing")[[name]]
  columns <- lapply(imputations, function(frame) plain_column(columns_of(frame)[[name]], name, strict = FALSE))
  parts <- c(list(columns[[1]][-missing]), lapply(columns, `[`, missing))
  values <- if (is.factor(parts[[1]])) unlist(parts) else unlist(lapply(parts, as.vector))
  `names<-`(list(values, rep(seq_along(parts) - 1L, lengths(parts))), c(name, "imputation"))
}

plot.nsem_imputations <- function(x, type = c("trace", "density"), variables = NULL, ..., file = NULL) {
  imputed <- names(attr(x, "missing"))
  if (is.null(variables)) variables <- utils::head(imputed, 6)
  if (length(variables) == 0 || !all(variables %in% imputed)) refuse("Choose variables that were imputed.")
  if (match.arg(type) == "trace") {
    draw(list(kind = "trace", variables = unname(variables)), list(trace = columns_of(attr(x, "trace"))), file)
  } else {
    draw(list(kind = "density"), named_tables("values", lapply(variables, drawn_values, x)), file)
  }
  invisible(x)
}

plot.nsem_sensitivity <- function(x, terms = NULL, ..., file = NULL) {
  tables <- list(sensitivity = columns_of(x$estimates), tipping = columns_of(x$tipping))
  draw(list(kind = "sensitivity", terms = unname(terms)), tables, file)
  invisible(x)
}
