plot.fixmat_test <- function(x, main = NULL, xlab = names(x$statistic),
                             ylab = NULL, xlim = NULL, col = "#a3adb8", ...) {
  bars <- x$bars
  share <- bars$count / sum(bars$count)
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
    type = "n", xlab = xlab, ylab = ylab, ...
  )
  graphics::rect(
    bars$value - half, 0, bars$value + half, share,
    col = col, border = NA
  )
  graphics::abline(v = x$observed, col = "#c23b00", lwd = 2)
  headings(main, x)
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
  before <- graphics::par(mar = c(room, room, 5, 1))
  on.exit(graphics::par(before))
  if (is.null(main)) {
    main <- paste0("Overlap: blue less, red more; dots: q <= ", level)
  }
  graphics::image(
    at, at, ses,
    breaks = -4.5:4.5, col = grDevices::hcl.colors(9, "Blue-Red 2"),
    ylim = c(length(at) + 0.5, 0.5), axes = FALSE, xlab = "", ylab = "", ...
  )
  for (side in 1:2) {
    graphics::axis(side, at, labels, las = 2, tick = FALSE, cex.axis = 0.7)
  }
  graphics::points(cells[rep(x$q_value <= level, 2), , drop = FALSE], pch = 20)
  headings(main, attr(x, "test"))
  invisible(x)
}

plot.fixmat_entries <- function(x, level = 0.05, main = NULL, ...) {
  keys <- intersect(c("entry", "row", "column", "row_a", "row_b"), names(x))
  if (nrow(x) == 0 || length(keys) == 0 || !all(c("ses", "q_value", "p_family") %in% names(x))) {
    fail("the plot needs at least one entry, with its name, ses, q_value and p_family")
  }
  if (is.null(main)) {
    main <- paste0("Dots: family-wise p <= ", level, "; rings: q <= ", level)
  }
  is_club <- identical(attr(x, "test")$statistic, "rich-club") && all(grepl("^[0-9]+$", x$entry))
  if (is_club && all(c("entry", "observed", "mean", "sd") %in% names(x))) {
    plot_rich_club(x, level, main, ...)
    return(invisible(x))
  }
  shown <- if (nrow(x) > 60) x[order(x$p_family, x$q_value, -abs(x$ses))[1:40], ] else x
  labels <- do.call(paste, c(unname(as.list(shown[keys])), sep = " : "))
  before <- graphics::par(mar = c(4, min(0.35 * max(nchar(labels, keepNA = FALSE)) + 2, 16), 6, 1))
  on.exit(graphics::par(before))
  if (nrow(shown) < nrow(x)) {
    main <- paste0(main, "\nOnly the ", nrow(shown), " strongest of ", nrow(x), " are shown")
  }
  ses <- replace(shown$ses, is.na(shown$ses), 0)
  at <- rev(graphics::barplot(
    rev(ses),
    names.arg = rev(labels), horiz = TRUE, las = 1, cex.names = 0.7, border = NA,
    col = rev(ifelse(ses < 0, "#6fa8d1", "#e8866a")), xlim = 1.1 * range(ses, -2, 2),
    xlab = "standard deviations from the null mean", ...
  ))
  graphics::points(ses, at, pch = marks(shown, level))
  headings(main, attr(x, "test"))
  invisible(x)
}

# The observed coefficient over its null mean, for each degree.
plot_rich_club <- function(x, level, main, ...) {
  x <- x[x$mean > 0, ]
  x <- x[order(as.numeric(x$entry)), ]
  k <- as.numeric(x$entry)
  ratio <- x$observed / x$mean
  graphics::plot(
    range(0, 1, k), c(0, max(1.2, ratio)),
    type = "n", xlab = "k: the club is the vertices with a degree above k",
    ylab = "observed / null mean", ...
  )
  band <- 2 * x$sd / x$mean
  graphics::polygon(c(k, rev(k)), 1 + c(band, -rev(band)), col = "#e4e4e4", border = NA)
  graphics::abline(h = 1)
  graphics::lines(k, ratio, col = "#c23b00", lwd = 2)
  graphics::points(k, ratio, pch = marks(x, level))
  headings(main, attr(x, "test"))
}

marks <- function(x, level) {
  as.integer(ifelse(x$p_family <= level, 19, ifelse(x$q_value <= level, 1, NA)))
}

# The title, and under it the null model and what the samples guarantee.
headings <- function(main, test) {
  guarantee <- if (isFALSE(test$exhaustive)) {
    paste0(test$guarantee, if (test$drifting) "; still drifting")
  }
  size <- 0.7 * graphics::par("cex")
  room <- (graphics::par("pin")[1] + 0.8) / (0.55 * size * graphics::par("cin")[1] / 0.9)
  lines <- strwrap(c(record(test)[1], guarantee), max(room, 30))
  graphics::mtext(paste(lines, collapse = "\n"), line = 0.1, cex = size)
  graphics::title(main, line = max(1.7, 0.6 + 0.65 * length(lines)))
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
