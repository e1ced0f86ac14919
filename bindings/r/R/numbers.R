# A count is kept as its digits, since a double would round it. These methods make it a number.
as_count <- function(digits) {
  structure(as.character(digits), names = names(digits), class = c("fixmat_count", "character"))
}

print.fixmat_count <- function(x, ...) {
  writeLines(x)
  invisible(x)
}

# R sets it in the methods of a group.
globalVariables(".Generic")

Ops.fixmat_count <- function(e1, e2) {
  operator <- get(.Generic)
  if (missing(e2)) {
    return(operator(as.double(e1)))
  }
  compares <- .Generic %in% c("==", "!=", "<", "<=", ">", ">=")
  if (compares && all(grepl("^[0-9]+$", c(e1, e2))) &&
    is.character(e1) && is.character(e2)) {
    width <- max(nchar(c(e1, e2)))
    padded <- function(x) paste0(strrep("0", width - nchar(x)), x)
    return(operator(padded(e1), padded(e2)))
  }
  operator(as.double(e1), as.double(e2))
}

Math.fixmat_count <- function(x, ...) {
  apply_to <- function(number) get(.Generic)(number, ...)
  if (!.Generic %in% c("log", "log2", "log10")) {
    return(apply_to(as.double(x)))
  }
  # The count may be beyond a double, though its logarithm is not.
  head <- substr(as.character(x), 1, 300)
  apply_to(as.double(head)) + (nchar(x) - nchar(head)) * apply_to(10)
}

# Without these, R would hand on the bare digits, which compare as text.
keeping_class <- function(x, ...) as_count(NextMethod())

as.list.fixmat_count <- function(x, ...) lapply(unclass(x), as_count)

c.fixmat_count <- function(...) {
  all <- do.call(c, lapply(list(...), function(x) {
    exact <- is.numeric(x) && all(x >= 0 & x <= 2^53 & x == round(x), na.rm = TRUE)
    if (exact) ifelse(is.na(x), NA, sprintf("%.0f", as.double(x))) else unclass(x)
  }))
  counts <- is.character(all) && all(grepl("^[0-9]+$", all) | is.na(all))
  if (counts) as_count(all) else if (is.list(all)) all else utils::type.convert(all, as.is = TRUE)
}

xtfrm.fixmat_count <- function(x) {
  digits <- unclass(x)
  rising <- order(as.double(digits), nchar(digits), digits, na.last = NA, method = "radix")
  match(digits, digits[rising])
}

Summary.fixmat_count <- function(..., na.rm = FALSE) { # nolint: object_name_linter.
  x <- unname(c(...))
  if (!inherits(x, "fixmat_count") || !.Generic %in% c("max", "min", "range")) {
    return(get(.Generic)(as.double(x), na.rm = na.rm))
  }
  x[match(get(.Generic)(xtfrm(x), na.rm = na.rm), xtfrm(x))]
}

# These round, as arithmetic does.
as_numbers <- function(x, ...) get(.Generic)(as.double(x), ...)
