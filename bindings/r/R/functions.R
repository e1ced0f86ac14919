# A user's function as a statistic, with one value or with many.

# What answers the library's requests for values. `like` has the names of the matrix's two sides.
evaluator <- function(statistics, like) {
  # Each function's value for the observed matrix, once that has come.
  observed <- vector("list", length(statistics))
  function(request) {
    k <- request$statistic
    name <- names(statistics)[k]
    shape <- list(dim = request$shape[[1]][1:2], dimnames = own_labels(request$shape[[2]], like))
    is_first <- is.null(observed[[k]])
    values <- lapply(request$matrices, function(cells) {
      attributes(cells) <- shape
      value <- require_numbers(statistics[[k]](cells), name)
      if (is.null(observed[[k]])) {
        observed[[k]] <<- value
      }
      require_alike(value, observed[[k]], name)
      as.double(value)
    })
    many <- is_first && length(observed[[k]]) > 1
    list(values = unlist(values), names = if (many) entry_names(observed[[k]]))
  }
}

require_numbers <- function(value, name) {
  if (length(value) == 0 || !(is.numeric(value) || is.logical(value))) {
    fail(
      "the statistic \"", name, "\" must return one number or a vector of them, not ",
      describe(value), " and length ", length(value)
    )
  }
  value
}

require_alike <- function(value, observed, name) {
  if (length(value) != length(observed)) {
    fail(
      "the length of \"", name, "\" changes: it is ", length(observed), " for the observed ",
      "matrix, but ", length(value), " for a sample; make it return the same entries for every ",
      "matrix"
    )
  }
  layout <- function(x) list(names(x), dim(x), dimnames(x))
  if (length(value) > 1 && !identical(layout(value), layout(observed))) {
    fail(
      "the names of the entries of \"", name, "\" are not the same for a sample as for the ",
      "observed matrix; make it return the same names, in the same order, for every matrix"
    )
  }
}

# Its own names, or else numbers. An array's are those of its sides, joined by colons.
entry_names <- function(value) {
  value <- as.array(drop(value))
  sides <- lapply(seq_along(dim(value)), function(k) {
    labels <- dimnames(value)[[k]]
    if (is.null(labels)) seq_len(dim(value)[k]) else labels
  })
  do.call(paste, c(expand.grid(sides, stringsAsFactors = FALSE), sep = ":"))
}
