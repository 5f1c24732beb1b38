# What becomes of the conclusions if values are missing not at random.

nsem_sensitivity <- function(model, data, shift = NULL, m = NULL, ...) {
  if (!is.character(model)) refuse("model must be lavaan syntax.")
  if (!is.list(shift) && !is.null(names(shift))) shift <- as.list(shift)
  tables <- on_data("sensitivity", data, model = unname(model), shift = shift, m = m, ...)
  structure(class = "nsem_sensitivity", c(
    list(estimates = as_value(tables[["sensitivity"]]), tipping = as_value(tables[["tipping"]])),
    as.list(as_value(tables[["impute"]]))
  ))
}

print.nsem_sensitivity <- function(x, ...) {
  cat("The shifts at which an interval starts or ceases to hold zero (NA: nowhere in the grid):\n")
  print(x$tipping[!is.na(x$tipping$pvalue), ], digits = 3, row.names = FALSE)
  invisible(x)
}

plot.nsem_sensitivity <- function(x, terms = NULL, ...) {
  keys <- x$tipping
  names <- ifelse(grepl("^[^.]", keys$label), keys$label, trimws(paste(keys$lhs, keys$op, keys$rhs)))
  free <- which(!is.na(keys$pvalue))
  first <- free[order(!keys$op[free] %in% c("~", ":="))][seq_len(min(6, length(free)))]
  shown <- if (is.null(terms)) first else which(names %in% terms)
  if (length(shown) == 0) refuse("There is no such term. Choose from ", toString(unique(names[free])), ".")
  local_par(mfrow = rev(grDevices::n2mfrow(length(shown))), mar = c(4, 4, 2, 1))
  for (i in shown) {
    rows <- x$estimates[seq(i, nrow(x$estimates), nrow(keys)), ]
    graphics::plot(rows$shift, rows$est,
      type = "n", ylim = range(0, rows$ci.lower, rows$ci.upper, na.rm = TRUE), xlab = "Shift (SD)", ylab = "Estimate",
      main = paste0(names[i], if (max(keys$group) > 1) paste(", group", keys$group[i]))
    )
    band <- c(rows$ci.lower, rev(rows$ci.upper))
    graphics::polygon(c(rows$shift, rev(rows$shift)), band, col = "#d6e6f0", border = NA)
    graphics::lines(rows$shift, rows$est, col = blue, lwd = 2)
    graphics::abline(h = 0, col = "grey40")
    graphics::abline(v = c(keys$tips.below[i], keys$tips.above[i]), col = orange, lty = 2)
  }
  invisible(x)
}
