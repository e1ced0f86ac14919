fixmat_test <- function(x, statistic, n = 10000, seed = NULL,
                        alternative = NULL, method = "exact", kind = NULL,
                        transpose = FALSE, table = NULL, steps = NULL,
                        plot = NULL, ..., sets = NULL, null_values = NULL) {
  data_name <- deparse(substitute(x), nlines = 1)
  statistics <- named_statistics(statistic, substitute(statistic))
  own <- list(
    x = x, n = n, seed = seed_argument(seed), alternative = tail_name(alternative),
    method = method, kind = kind, transpose = transpose, table = table, steps = steps,
    sets = sets, null_values = null_values,
    statistic = list(names = names(statistics), own = vapply(statistics, is.function, NA))
  )
  like <- if (isTRUE(transpose) && is.array(x)) t(x) else x
  found <- call_library("test", own, list(...), wants_plot(plot), evaluator(statistics, like))
  values <- found$columns$null_values
  found$columns$null_values <- NULL
  if (is.null(found$reports)) {
    entries <- as_lines(found, plot, "fixmat_entries")
    if (!is.null(values)) {
      values <- matrix(values, found$samples, byrow = TRUE, dimnames = list(NULL, entries$entry))
    }
    return(structure(entries, sample_values = values))
  }
  write_plot(found$svg, plot)
  tests <- lapply(found$reports, as_htest, data_name)
  for (k in seq_len(length(tests) * !is.null(values))) {
    tests[[k]]$sample_values <- values[seq(k, length(values), length(tests))]
  }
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

tail_name <- function(alternative) {
  if (identical(alternative, "two.sided")) "two-sided" else alternative
}

as_htest <- function(found, data_name) {
  basis <- if (found$exhaustive) "all matrices, so exact" else found$guarantee
  size <- if (found$exhaustive) "matrices" else "samples"
  same <- c(
    "observed", "mean", "sd", "ses", "hits", "samples", "seed", "exhaustive",
    "guarantee", "plan", "steps", "drifting", grep("^filled_", names(found), value = TRUE),
    "version", "null_model", "fingerprint"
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
  if (!is.null(x$filled_observed)) {
    filled <- paste(x$filled_observed, "observed, and", signif(x$filled_mean, 4))
    cat("filled cells:", filled, "on average in the null\n")
  }
  writeLines(strwrap(c(record(x), x$notes)))
  invisible(x)
}

# The null model of a test, and what else a paper needs to name.
record <- function(test) {
  if (!is.null(test$null_model)) {
    c(
      paste("null model:", test$null_model),
      paste0("record: fixmat ", test$version, ", fingerprint ", test$fingerprint)
    )
  }
}

print_lines <- function(x, ...) {
  NextMethod()
  writeLines(strwrap(record(attr(x, "test"))))
  invisible(x)
}

print.fixmat_tests <- function(x, ...) {
  lapply(x, print, ...)
  invisible(x)
}

fixmat_pairs <- function(x, n = 10000, seed = NULL, alternative = "two.sided",
                         method = "exact", kind = NULL, transpose = FALSE,
                         table = NULL, steps = NULL, plot = NULL, ...,
                         among = NULL, among_file = NULL, min_sum = NULL) {
  own <- list(
    x = x, n = n, seed = seed_argument(seed), alternative = tail_name(alternative),
    method = method, kind = kind, transpose = transpose, table = table, steps = steps,
    among = among, among_file = among_file, min_sum = min_sum
  )
  as_lines(call_library("pairs", own, list(...), wants_plot(plot)), plot, "fixmat_pairs")
}

# A data frame with a line for each entry. Its first columns come as positions among labels.
as_lines <- function(found, plot, class) {
  if (!found$exhaustive) {
    say_guarantee(found$more$label)
  }
  write_plot(found$more$svg, plot)
  lines <- data.frame(lapply(found$columns, function(column) replace(column, is.nan(column), NA)))
  for (k in seq_along(found$more$labels)) {
    labels <- found$more$labels[[k]]
    lines[[k]] <- if (is.character(labels)) labels[lines[[k]] + 1] else as.integer(lines[[k]] + 1)
  }
  found$alternative <- sub("-", ".", found$alternative, fixed = TRUE)
  test <- found[setdiff(names(found), c("columns", "more", "text"))]
  structure(lines, test = test, class = c(class, "data.frame"))
}
