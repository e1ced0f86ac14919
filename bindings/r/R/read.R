fixmat_read <- function(file, header = NULL, row_labels = NULL,
                        presence = FALSE, drop_totals = NULL, drop_rows = NULL,
                        drop_columns = NULL, blank_as_zero = FALSE,
                        na_as_zero = FALSE, na_forbidden = FALSE,
                        no_diagonal = FALSE, edges = FALSE, edge_columns = NULL,
                        lists = FALSE, skip = NULL, separator = NULL,
                        decimal = NULL, encoding = NULL, sheet = NULL,
                        quiet = NULL, ..., sparse = FALSE) {
  wants_sparse(sparse)
  own <- c(list(x = rawToChar(path_argument(file, "file"))), as.list(environment()))
  found <- call_library("read", own[names(own) != "file"], list(...))
  if (is.logical(found$directed) && !is.na(found$directed) && !isTRUE(quiet)) {
    setting <- if (found$directed) "no_diagonal" else "undirected"
    message("a matrix cannot say that it is a network; pass ", setting, " = TRUE with it")
  }
  labels <- lapply(found$labels, function(side) if (is.character(side)) side)
  if (sparse) {
    found$columns$cells[is.nan(found$columns$cells)] <- NA
    return(sparse_matrix(found$columns, found$shape, labels))
  }
  x <- matrix(found$columns$cells, found$shape[1], byrow = TRUE)
  rownames(x) <- labels[[1]]
  colnames(x) <- labels[[2]]
  if (all(x <= .Machine$integer.max, na.rm = TRUE)) {
    storage.mode(x) <- "integer"
  } else {
    x[is.nan(x)] <- NA
  }
  x
}

fixmat_read_margins <- function(file) {
  call_library("read-margins", list(margins = file, quiet = TRUE))[c("kind", "rows", "cols")]
}
