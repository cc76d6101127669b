# A forest plot on R's own devices.

forest_panel <- function(intervals, terms, title, axis_label, ...) {
  height <- rev(seq_along(terms))[match(intervals$term, terms)]
  graphics::plot.new()
  graphics::plot.window(range(0, intervals$conf.low, intervals$conf.high), c(0.5, length(terms) + 0.5))
  graphics::abline(h = seq_along(terms), col = "grey92")
  graphics::abline(v = 0, lty = 2, col = "grey40")
  graphics::segments(intervals$conf.low, height, intervals$conf.high, height, ...)
  graphics::points(intervals$estimate, height, pch = ifelse(intervals$doubtful, 1, 19), ...)
  graphics::axis(1)
  graphics::title(main = title, xlab = axis_label)
}

plot.fedquant <- function(x, parm, level = NULL, tau = NULL, main = NULL, xlab = NULL, ...) {
  x <- at_level(x, level)
  fits <- fits_at(x, tau)
  x$result$fits <- unname(fits)
  intervals <- as.data.frame(tidy(x))
  if (!missing(parm)) intervals <- intervals[intervals$term %in% parm, ]
  if (nrow(intervals) == 0) refuse("there is nothing to plot, as no such column was selected")
  terms <- unique(intervals$term)
  settings <- x$result$settings
  xlab <- xlab %||% paste0("Slope for ", settings$response, ", with ", 100 * settings$level, "% interval")
  titles <- rep_len(main %||% sub("=", " =", names(fits)), length(fits))

  before <- graphics::par(c("mfrow", "mar", "omi"))
  on.exit(graphics::par(before))
  labels_width <- min(max(graphics::strwidth(terms, "inches")) + 0.2, graphics::par("din")[1] / 2)
  graphics::par(mfrow = c(1, length(fits)), mar = c(4.5, 1, 3, 1), omi = c(0, labels_width, 0, 0))
  size <- min(graphics::par("cex"), graphics::par("pin")[2] / length(terms) / graphics::par("cin")[2] * 1.2)
  for (k in seq_along(fits)) {
    forest_panel(intervals[intervals$tau %in% (fits[[k]]$tau %||% NA), ], terms, titles[k], xlab, ...)
    if (k == 1) graphics::mtext(rev(terms), 2, 0.5, at = seq_along(terms), las = 1, cex = size)
  }
  invisible(intervals)
}
