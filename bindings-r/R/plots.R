# Pictures in base graphics.

blue <- "#2166ac"
orange <- "#e08214"

# Sets graphical parameters until the calling function returns.
local_par <- function(..., frame = parent.frame()) {
  restore <- as.call(list(graphics::par, graphics::par(...)))
  do.call(on.exit, list(restore, add = TRUE), envir = frame)
}

label_margin <- function(labels) 1.5 + 0.5 * min(max(nchar(labels)), 24)

# A matrix as cells, with its first row on top.
draw_cells <- function(cells, colours, row_labels, title) {
  rows <- seq_len(nrow(cells))
  columns <- seq_len(ncol(cells))
  graphics::image(
    c(0, columns) + 0.5, c(0, rows) + 0.5, t(cells[rev(rows), , drop = FALSE]),
    zlim = c(0, 1), col = colours, axes = FALSE, xlab = "", ylab = "", main = title
  )
  graphics::abline(h = rows + 0.5, v = columns + 0.5, col = "white")
  graphics::axis(1, columns, colnames(cells), las = 2, tick = FALSE, cex.axis = 0.8, gap.axis = 0)
  graphics::axis(2, rev(rows), row_labels, las = 1, tick = FALSE, cex.axis = 0.8, gap.axis = 0)
}

plot.nsem_missingness <- function(x, type = c("patterns", "coverage"), most = 30, ...) {
  margin <- label_margin(colnames(x$coverage))
  local_par(mar = c(margin, max(margin, 5), 4, 2))
  if (match.arg(type) == "patterns") {
    shown <- seq_len(min(most, nrow(x$patterns)))
    title <- sprintf("The %d commonest of %d patterns", length(shown), nrow(x$patterns))
    if (length(shown) == nrow(x$patterns)) title <- "Missing patterns"
    draw_cells(x$patterns[shown, , drop = FALSE], c(orange, "#d1e5f0"), x$counts[shown], title)
    graphics::mtext("Missing values are orange", 3, 0.3, cex = 0.8)
    graphics::title(ylab = "Rows")
  } else {
    draw_cells(x$coverage, grDevices::colorRampPalette(c(orange, "white", "#92c5de"))(101), rownames(x$coverage),
      "Coverage: percent of rows that observe each pair"
    )
    size <- ncol(x$coverage)
    if (size <= 40) {
      graphics::text(col(x$coverage), size + 1 - row(x$coverage), round(100 * x$coverage), cex = min(0.9, 13 / size))
    }
  }
  invisible(x)
}

draw_index <- function(title, values, lower = values, upper = values) {
  places <- rev(seq_along(values))
  colours <- ifelse(names(values) == "Corrected", blue, "grey45")
  limits <- grDevices::extendrange(c(values, lower, upper, values - 0.005, values + 0.005), f = 0.2)
  graphics::plot(values, places,
    xlim = limits, ylim = c(0.5, length(values) + 0.5), pch = 19, col = colours, yaxt = "n", xlab = "", ylab = "",
    main = title
  )
  graphics::segments(lower, places, upper, places, col = colours, lwd = 2)
  graphics::text(values, places, sprintf("%.3f", values), pos = 3, cex = 0.85)
  graphics::axis(2, places, names(values), las = 1, tick = FALSE)
}

plot.nsem_fit <- function(x, ...) {
  measures <- nsem_measures(x)
  suffixes <- c(Usual = "", Corrected = ".corrected", Scaled = ".scaled", Robust = ".robust")
  suffixes <- suffixes[is.finite(measures[paste0("rmsea", suffixes)])]
  if ("Corrected" %in% names(suffixes)) suffixes <- suffixes[c("Usual", "Corrected")]
  if (length(suffixes) == 0) refuse("This fit has no fit indices to draw.")
  index <- function(name) `names<-`(measures[paste0(name, suffixes)], names(suffixes))
  local_par(mfrow = c(3, 1), mar = c(2.5, 6, 2.5, 1), cex = 0.9)
  draw_index("RMSEA with its 90% interval", index("rmsea"), index("rmsea.ci.lower"), index("rmsea.ci.upper"))
  for (name in c("cfi", "tli")) if (any(is.finite(index(name)))) draw_index(toupper(name), index(name))
  invisible(x)
}

draw_trace <- function(trace, name) {
  for (statistic in c("mean", "sd")) {
    chains <- tapply(trace[[statistic]], trace[c("iteration", "imputation")], identity)
    graphics::matplot(replace(chains, all(is.na(chains)), 0),
      type = "l", lty = 1, col = grDevices::hcl.colors(ncol(chains), "Dark 3"), xlab = "Iteration", ylab = "",
      main = paste0(name, ": ", statistic)
    )
  }
}

draw_density <- function(columns, missing, name) {
  numbers <- lapply(columns, function(column) as.numeric(if (is.character(column)) factor(column) else unclass(column)))
  observed <- numbers[[1]][-missing]
  width <- stats::bw.nrd0(observed)
  curves <- lapply(c(lapply(numbers, `[`, missing), list(observed)), stats::density, bw = width, na.rm = TRUE)
  span <- function(axis) range(vapply(curves, function(curve) range(curve[[axis]]), c(0, 0)))
  graphics::plot(span("x"), span("y"), type = "n", xlab = "Observed (blue), imputed (orange)", ylab = "", main = name)
  for (curve in curves[-length(curves)]) graphics::lines(curve, col = grDevices::adjustcolor(orange, 0.5))
  graphics::lines(curves[[length(curves)]], col = blue, lwd = 2)
}

plot.nsem_imputations <- function(x, type = c("trace", "density"), variables = NULL, ...) {
  missing <- attr(x, "missing")
  if (is.null(variables)) variables <- utils::head(names(missing), 6)
  if (length(variables) == 0 || !all(variables %in% names(missing))) refuse("Choose variables that were imputed.")
  traces <- match.arg(type) == "trace"
  panels <- length(variables) * (1 + traces)
  layout <- if (traces) c(min(length(variables), 3), 2 + 2 * (panels > 6)) else grDevices::n2mfrow(min(panels, 9))
  local_par(mfrow = layout, mar = c(4, 3, 2.5, 1))
  trace <- attr(x, "trace")
  for (name in variables) {
    if (traces) draw_trace(trace[trace$variable == name, ], name)
    if (!traces) draw_density(lapply(x, `[[`, name), missing[[name]], name)
  }
  invisible(x)
}
