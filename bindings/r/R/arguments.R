# From R's objects to the plain vectors that the library takes.

# The value of the setting `name`, by the `type` that the library declares.
converted <- function(value, type, name) {
  is_path <- is.character(value) && length(value) == 1 && is.null(dim(value))
  switch(type,
    Matrix = if (is_path) path_argument(value, name) else matrix_argument(value, name),
    Groups = if (is_path && file.exists(value)) path_argument(value, name) else groups(value, name),
    Sums = if (is_path) value else list(cells = plain_numbers(value), labels = labels_of(value)),
    Table = list(path = path_argument(value, name), open = if (is.list(value)) value$pointer),
    File = path_argument(value, name),
    Files = lapply(unname(value), path_argument, name),
    Sets = if (is_path) path_argument(value, name) else sets_argument(value),
    Output = if (is_path) path_argument(value, name) else value,
    Whole = plain_numbers(value),
    # The library takes headings and numbers alike as text.
    Name = ,
    Names = as_names(value),
    value
  )
}

as_names <- function(x) {
  if (is.factor(x)) {
    return(as.character(x))
  }
  if (is.numeric(x)) format(x, scientific = FALSE, trim = TRUE) else x
}

sets_argument <- function(sets) {
  if (is.list(sets)) list(names = names(sets), rows = lapply(unname(sets), as_names)) else NA
}

matrix_argument <- function(x, argument) {
  if (inherits(x, "fixmat_network")) {
    return(network_argument(x))
  }
  if (length(dim(x)) != 2) {
    fail(
      "`", argument, "` must be a matrix, a data frame or a two-way table, ",
      "not ", describe(x), way_to_matrix(x)
    )
  }
  if (isS4(x) && methods::is(x, "sparseMatrix")) {
    # Only in this class is every entry stored, and stored once.
    x <- Reduce(methods::as, c("CsparseMatrix", "generalMatrix", "dMatrix"), x)
    positions <- x@i + nrow(x) * rep(seq_len(ncol(x)) - 1, diff(x@p))
    return(c(list(cells = x@x, positions = positions), sides(x)))
  }
  if (is.data.frame(x)) {
    x[] <- Map(numeric_column, x, names(x), argument)
  }
  x <- if (is.matrix(x)) x else as.matrix(x)
  if (!is.numeric(x) && !is.logical(x)) {
    fail("`", argument, "` must hold numbers, not ", describe(x[0]))
  }
  c(list(cells = plain_numbers(x)), sides(x))
}

sides <- function(x) {
  list(
    height = nrow(x), width = ncol(x),
    row_names = as_labels(rownames(x)), col_names = as_labels(colnames(x))
  )
}

numeric_column <- function(column, heading, argument) {
  if (!is.numeric(column) && !is.logical(column)) {
    fail(
      "column \"", heading, "\" of `", argument, "` must hold numbers, not ",
      describe(column), "; leave it out, or make it the row names"
    )
  }
  if (is.matrix(column)) column else plain_numbers(column)
}

way_to_matrix <- function(x) {
  if (inherits(x, "fixmat_table")) {
    "; pass it as `table =`"
  } else if (is.numeric(x) && is.null(dim(x))) {
    "; sums go in `rows =` and `cols =`"
  }
}

describe <- function(x) {
  if (length(dim(x)) > 0) {
    paste("an array of", paste(dim(x), collapse = " x "))
  } else {
    paste0("an object of class \"", class(x)[1], "\"")
  }
}

# A class may keep its numbers in its own way, as bit64 does.
plain_numbers <- function(x) {
  if (is.object(x) && (is.numeric(x) || is.logical(x))) as.double(x) else x
}

# A missing label is "NA".
as_labels <- function(x) {
  if (length(x) > 0) paste0(x)
}

# The labels of a vector, or of a matrix with one row or column.
labels_of <- function(x) {
  as_labels(names(if (length(dim(x)) > 1) drop(x) else x))
}

groups <- function(given, argument) {
  if (!is.atomic(given) || anyNA(given)) {
    fail("`", argument, "` must be a vector or a factor of groups, without NA")
  }
  list(names = as.character(given), labels = labels_of(given))
}

# The bytes of a file's name.
path_argument <- function(path, argument) {
  if (inherits(path, "fixmat_table")) {
    path <- path$path
  }
  if (!is.character(path) || length(path) != 1 || path %in% c(NA, "")) {
    fail("`", argument, "` must be the name of a file")
  }
  path <- path.expand(path)
  if (.Platform$OS.type == "windows") {
    return(charToRaw(enc2utf8(path)))
  }
  charToRaw(if (Encoding(path) == "unknown") path else enc2native(path))
}

# Without a seed, one from R's generator, so that set.seed() repeats the call.
seed_argument <- function(seed) {
  if (is.null(seed)) sample.int(2^48, 1) else seed
}

# The library keeps labels, but not the names of the two sides.
own_labels <- function(labels, x) {
  if (!is.array(x) && !isS4(x) || is.null(labels)) {
    return(labels[1:2])
  }
  structure(labels[1:2], names = names(dimnames(x)))
}
