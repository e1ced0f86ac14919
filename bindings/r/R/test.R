fixmat_test <- function(x, statistic, n = 10000, seed = NULL,
                        alternative = NULL, method = "exact", kind = NULL,
                        transpose = FALSE, table = NULL, steps = NULL,
                        plot = NULL, ...) {
  data_name <- deparse(substitute(x), nlines = 1)
  statistics <- named_statistics(statistic, substitute(statistic))
  own <- list(
    x = x, n = n, seed = seed_argument(seed), alternative = tail_name(alternative),
    method = method, kind = kind, transpose = transpose, table = table, steps = steps,
    statistic = list(names = names(statistics), own = vapply(statistics, is.function, NA))
  )
  like <- if (isTRUE(transpose) && is.array(x)) t(x) else x
  found <- call_library("test", own, list(...), wants_plot(plot), function(request) {
    values_of(statistics[request$statistic], request, like)
  })
  write_plot(found$svg, plot)
  tests <- lapply(found$reports, as_htest, data_name)
  if (length(tests) == 1) {
    return(tests[[1]])
  }
  structure(tests, names = names(statistics), class = "fixmat_tests")
}

# A list of functions and built-in names, under the names for their reports.
named_statistics <- function(statistic, expression) {
  if (is.function(statistic)) {
    statistic <- list(statistic)
    names(statistic) <- if (is.name(expression)) deparse(expression)
  }
  statistics <- as.list(statistic)
  tags <- names(statistics)
  names(statistics) <- vapply(seq_along(statistics), function(k) {
    statistic_name(statistics[[k]], tags[k])
  }, "")
  statistics
}

statistic_name <- function(statistic, tag) {
  if (is.function(statistic)) {
    return(if (is.null(tag) || tag %in% c(NA, "")) "statistic" else tag)
  }
  if (!is.character(statistic) || length(statistic) != 1 || is.na(statistic)) {
    fail(
      "`statistic` must be a name such as \"c-score\", a function, or a list ",
      "of these"
    )
  }
  statistic
}

values_of <- function(statistic, request, like) {
  shape <- list(dim = request$shape[[1]][1:2], dimnames = own_labels(request$shape[[2]], like))
  vapply(request$matrices, function(cells) {
    attributes(cells) <- shape
    value <- statistic[[1]](cells)
    if (length(value) != 1 || !(is.numeric(value) || is.logical(value))) {
      fail(
        "the statistic \"", names(statistic), "\" must return one number, not ",
        describe(value), " and length ", length(value)
      )
    }
    as.double(value)
  }, 0)
}

tail_name <- function(alternative) {
  if (identical(alternative, "two.sided")) "two-sided" else alternative
}

as_htest <- function(found, data_name) {
  basis <- if (found$exhaustive) "all matrices, so exact" else found$guarantee
  size <- if (found$exhaustive) "matrices" else "samples"
  same <- c(
    "observed", "mean", "sd", "ses", "hits", "samples", "seed", "exhaustive",
    "guarantee", "plan", "steps", "drifting"
  )
  fields <- list(
    statistic = structure(found$observed, names = found$statistic),
    parameter = structure(found$samples, names = size),
    p.value = found$p_value,
    alternative = sub("-", ".", found$alternative, fixed = TRUE),
    method = paste0("Test against matrices with the same margins: ", basis),
    data.name = data_name,
    estimate = c(`null mean` = found$mean, `null sd` = found$sd, SES = found$ses),
    p.interval = c(found$ci_low, found$ci_high),
    drawn.by = found$method,
    distribution = data.frame(found$distribution),
    bars = data.frame(found$bars, width = found$bar_width),
    notes = unlist(Filter(is.character, list(found$remark, found$caution)))
  )
  structure(c(fields, found[same]), class = c("fixmat_test", "htest"))
}

print.fixmat_test <- function(x, ...) {
  NextMethod()
  if (!x$exhaustive) {
    ends <- paste(signif(x$p.interval, 4), collapse = " to ")
    only <- if (x$drawn.by == "chain") ", for this chain's draws only"
    cat("95 percent interval of the p-value: ", ends, only, "\n", sep = "")
    cat("seed: ", format(x$seed, scientific = FALSE), "\n", sep = "")
  }
  writeLines(strwrap(x$notes))
  invisible(x)
}

print.fixmat_tests <- function(x, ...) {
  lapply(x, print, ...)
  invisible(x)
}

fixmat_pairs <- function(x, n = 10000, seed = NULL, alternative = "two.sided",
                         method = "exact", kind = NULL, transpose = FALSE,
                         table = NULL, steps = NULL, plot = NULL, ...) {
  own <- list(
    x = x, n = n, seed = seed_argument(seed), alternative = tail_name(alternative),
    method = method, kind = kind, transpose = transpose, table = table, steps = steps
  )
  found <- call_library("pairs", own, list(...), wants_plot(plot))
  if (!found$exhaustive) {
    say_guarantee(found$more$label)
  }
  write_plot(found$more$svg, plot)
  pairs <- data.frame(found$columns)
  labels <- if (is.character(found$more$labels)) found$more$labels else seq_len(max(pairs[2]) + 1)
  pairs[1:2] <- lapply(pairs[1:2], function(k) labels[k + 1])
  pairs$ses[is.nan(pairs$ses)] <- NA
  found$alternative <- sub("-", ".", found$alternative, fixed = TRUE)
  test <- found[setdiff(names(found), c("pairs", "columns", "more", "text"))]
  structure(pairs, test = test, class = c("fixmat_pairs", "data.frame"))
}
