# Calls into the library, and what it may ask of R meanwhile.

# The type of each setting that a command takes.
declared <- function(command) {
  .Call(c_call_rust, command, list(), identity)
}

# The arguments in `...`, which must be among those `allowed`.
options_from <- function(given, allowed) {
  tags <- if (is.null(names(given))) character(length(given)) else names(given)
  unknown <- setdiff(tags, allowed)
  if ("" %in% unknown) {
    fail("there are too many arguments without a name")
  }
  if (length(unknown) > 0) {
    fail(
      "there is no argument `", unknown[1], "`; `...` takes ",
      paste(allowed, collapse = ", ")
    )
  }
  if (anyDuplicated(tags)) {
    fail("`", tags[anyDuplicated(tags)], "` is given twice")
  }
  given
}

# `own` are a function's named arguments, and `options` those in its `...`.
# `evaluate(request)` gives the values of one of the user's statistics.
call_library <- function(command, own, options = list(), plots = FALSE, evaluate = NULL) {
  types <- declared(command)
  given <- c(own, options_from(options, setdiff(names(types), names(own))))
  for (option in c("threads", "memory", "quiet")) {
    if (is.null(given[[option]])) {
      given[[option]] <- getOption(paste0("fixmat.", option))
    }
  }
  given <- with_network(Filter(Negate(is.null), given))
  arguments <- list(
    settings = Map(converted, given, types[names(given)], names(given)),
    redraws = interactive() || isatty(stderr()), plots = plots
  )
  .Call(c_call_rust, command, arguments, function(request) {
    switch(request$what,
      evaluate = evaluate(request),
      fail = fail(request$text, kind = request$kind),
      warn = warning(request$text, call. = FALSE),
      guarantee = say_guarantee(request),
      note = message(request$text),
      progress = message(request$text, appendLF = FALSE)
    )
  })
}

fail <- function(..., kind = "input") {
  classes <- c(paste0("fixmat_", kind, "_error"), "fixmat_error")
  stop(errorCondition(paste0(...), class = classes))
}

say_guarantee <- function(fields) {
  if (!fields$exact) {
    said <- c(list(message = paste0(fields$guarantee, "\n")), fields[c("method", "steps")])
    message(structure(said, class = c("fixmat_guarantee", "message", "condition")))
  }
}

# A result that prints as the command's does.
report <- function(found, class, without = NULL) {
  fields <- found[!names(found) %in% c("text", "columns", "more", without)]
  structure(fields, text = found[["text"]], class = c(class, "fixmat_report"))
}

print.fixmat_report <- function(x, ...) {
  writeLines(attr(x, "text"))
  invisible(x)
}
