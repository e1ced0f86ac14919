plot.fixmat_test <- function(x, main = NULL, xlab = names(x$statistic),
                             ylab = NULL, xlim = NULL, col = "#a3adb8", ...) {
  bars <- x$bars
  share <- bars$count / x$samples
  half <- 0.45 * bars$width
  if (all(half == 0)) {
    half <- max(abs(c(x$observed, bars$value)), 1) / 50
  }
  if (is.null(xlim)) {
    xlim <- range(bars$value - half, bars$value + half, x$observed)
  }
  if (is.null(main)) {
    main <- paste0("p = ", signif(x$p.value, 3), " (", x$alternative, ")")
  }
  if (is.null(ylab)) {
    ylab <- paste("share of", names(x$parameter))
  }
  graphics::plot(
    xlim, c(0, max(share)),
    type = "n", main = main, xlab = xlab, ylab = ylab, ...
  )
  graphics::rect(
    bars$value - half, 0, bars$value + half, share,
    col = col, border = NA
  )
  graphics::abline(v = x$observed, col = "#c23b00", lwd = 2)
  caption(x)
  invisible(x)
}

plot.fixmat_tests <- function(x, ...) {
  before <- graphics::par(mfrow = grDevices::n2mfrow(length(x)))
  on.exit(graphics::par(before))
  lapply(x, graphics::plot, ...)
  invisible(x)
}

plot.fixmat_pairs <- function(x, level = 0.05, main = NULL, ...) {
  if (nrow(x) == 0 || !all(c("row_a", "row_b", "ses", "q_value") %in% names(x))) {
    fail("the plot needs at least one pair, with row_a, row_b, ses and q_value")
  }
  labels <- unique(c(rbind(x$row_a, x$row_b)))
  if (length(labels) > 100 && "p_family" %in% names(x)) {
    return(plot.fixmat_entries(x, level, main, ...))
  }
  cells <- cbind(match(x$row_a, labels), match(x$row_b, labels))
  if (any(cells[, 1] == cells[, 2]) || anyDuplicated(cells)) {
    fail("several rows have one name; make.unique() tells them apart")
  }
  cells <- rbind(cells, cells[, 2:1])
  at <- seq_along(labels)
  ses <- matrix(NA_real_, length(at), length(at))
  ses[cells] <- pmax(-4, pmin(4, x$ses))
  room <- min(0.35 * max(nchar(labels, keepNA = FALSE)) + 1.5, 10)
  before <- graphics::par(mar = c(room, room, 4, 1))
  on.exit(graphics::par(before))
  if (is.null(main)) {
    main <- paste0("Overlap: blue less, red more; dots: q <= ", level)
  }
  graphics::image(
    at, at, ses,
    breaks = -4.5:4.5, col = grDevices::hcl.colors(9, "Blue-Red 2"),
    ylim = c(length(at) + 0.5, 0.5), axes = FALSE, xlab = "", ylab = "",
    main = main, ...
  )
  for (side in 1:2) {
    graphics::axis(side, at, labels, las = 2, tick = FALSE, cex.axis = 0.7)
  }
  graphics::points(cells[rep(x$q_value <= level, 2), , drop = FALSE], pch = 20)
  caption(attr(x, "test"))
  invisible(x)
}

plot.fixmat_entries <- function(x, level = 0.05, main = NULL, ...) {
  keys <- intersect(c("entry", "row", "column", "row_a", "row_b"), names(x))
  if (nrow(x) == 0 || length(keys) == 0 || !all(c("ses", "q_value", "p_family") %in% names(x))) {
    fail("the plot needs at least one entry, with its name, ses, q_value and p_family")
  }
  shown <- if (nrow(x) > 60) x[order(x$p_family, x$q_value, -abs(x$ses))[1:40], ] else x
  labels <- do.call(paste, c(unname(as.list(shown[keys])), sep = " : "))
  before <- graphics::par(mar = c(4, min(0.35 * max(nchar(labels, keepNA = FALSE)) + 2, 16), 5, 1))
  on.exit(graphics::par(before))
  if (is.null(main)) {
    main <- paste0("Dots: family-wise p <= ", level, "; rings: q <= ", level)
  }
  if (nrow(shown) < nrow(x)) {
    main <- paste0(main, "\nOnly the ", nrow(shown), " strongest of ", nrow(x), " are shown")
  }
  ses <- replace(shown$ses, is.na(shown$ses), 0)
  at <- rev(graphics::barplot(
    rev(ses),
    names.arg = rev(labels), horiz = TRUE, las = 1, cex.names = 0.7, border = NA,
    col = rev(ifelse(ses < 0, "#6fa8d1", "#e8866a")), xlim = 1.1 * range(ses, -2, 2),
    xlab = "standard deviations from the null mean", main = main, ...
  ))
  marks <- ifelse(shown$p_family <= level, 19, ifelse(shown$q_value <= level, 1, NA))
  graphics::points(ses, at, pch = as.integer(marks))
  caption(attr(x, "test"))
  invisible(x)
}

# What the samples guarantee.
caption <- function(test) {
  if (isFALSE(test$exhaustive)) {
    text <- paste0(test$guarantee, if (test$drifting) "; still drifting")
    text <- paste(strwrap(text, 100), collapse = "\n")
    graphics::mtext(text, line = 0.1, cex = 0.7 * graphics::par("cex"))
  }
}

# Checked before the work, which may be long.
wants_plot <- function(plot) {
  if (is.null(plot)) {
    return(FALSE)
  }
  path_argument(plot, "plot")
  if (!is.character(plot) || !grepl("[.]svg$", plot, ignore.case = TRUE)) {
    fail("`plot` names an SVG file, such as \"null.svg\"")
  }
  target <- if (file.exists(plot)) plot else dirname(plot)
  if (dir.exists(plot) || file.access(target, 2) != 0) {
    fail("cannot write ", plot, "; name another file")
  }
  if (isTRUE(file.size(plot) > 0) && !is_markup(plot)) {
    fail(plot, " exists and is no SVG file, so it is kept; name another file")
  }
  TRUE
}

is_markup <- function(path) {
  identical(readBin(path, "raw", 1), charToRaw("<"))
}

# A failure does not cost the result.
write_plot <- function(svg, path) {
  if (!is.null(path)) {
    tryCatch(writeBin(charToRaw(svg), path), error = function(cause) {
      warning("cannot write ", path, ": ", conditionMessage(cause), call. = FALSE)
    })
  }
}
