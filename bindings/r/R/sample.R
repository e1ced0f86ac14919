fixmat_sample <- function(x = NULL, n = 1, seed = NULL, method = "exact",
                          rows = NULL, cols = NULL, kind = NULL, table = NULL,
                          name = NULL, start = 0, steps = NULL, ..., sparse = FALSE) {
  seed <- seed_argument(seed)
  own <- as.list(environment())
  if (!wants_sparse(sparse)) {
    return(matrices("sample", own, list(...)))
  }
  found <- call_library("sample", own, list(...))
  lapply(found$samples, sparse_matrix, found$shape[[1]], own_labels(found$shape[[2]], x))
}

wants_sparse <- function(sparse) {
  if (!isTRUE(sparse) && !isFALSE(sparse)) {
    fail("`sparse` must be TRUE or FALSE")
  }
  if (sparse && !requireNamespace("Matrix", quietly = TRUE)) {
    fail("`sparse = TRUE` needs the package Matrix; install it")
  }
  sparse
}

# `entries` are the rows and the columns, counted from 0, and the values.
sparse_matrix <- function(entries, shape, labels) {
  Matrix::sparseMatrix(
    entries[[1]], entries[[2]],
    x = entries[[3]], dims = shape[1:2], dimnames = labels, index1 = FALSE
  )
}

fixmat_enumerate <- function(x = NULL, limit = NULL, rows = NULL, cols = NULL,
                             kind = NULL, table = NULL, name = NULL, ...) {
  matrices("enumerate", as.list(environment()), list(...))
}

matrices <- function(command, own, options) {
  result <- call_library(command, own, options)
  if (!is.null(names(dimnames(own$x)))) {
    dimnames(result) <- c(own_labels(dimnames(result), own$x), list(NULL))
  }
  result
}

fixmat_commsim <- function(method = "exact", kind = "binary", steps = NULL,
                           table = NULL, ...) {
  if (!requireNamespace("vegan", quietly = TRUE)) {
    fail("fixmat_commsim() needs the package vegan; install it")
  }
  # vegan needs the shape that it gave.
  taken <- c(names(formals(fixmat_sample)), "margins", "degrees", "drop_rows", "drop_columns")
  options <- options_from(list(...), setdiff(names(declared("sample")), taken))
  if (isTRUE(options$drop_totals)) {
    fail("vegan needs samples as large as its matrix; take the totals out of that")
  }
  # vegan would turn the counts that these are about into presences.
  if (missing(kind) && (!is.null(options$null) || isTRUE(options$fix_links))) {
    kind <- "integer"
  }
  if (!identical(kind, "binary") && !identical(kind, "integer")) {
    fail("`kind` must be \"binary\" or \"integer\"")
  }
  settings <- list(method = method, kind = kind, steps = steps, table = table)
  # It is not sequential even as a chain: each call starts from the observed
  # matrix, which is what vegan then passes as `x`.
  vegan::commsim(
    method = paste("fixmat", method), binary = kind == "binary",
    isSeq = FALSE, mode = "integer",
    fun = function(x, n, ...) {
      withCallingHandlers(
        do.call(fixmat_sample, c(list(x = x, n = n), settings, options)),
        fixmat_guarantee = qualify_chain
      )
    }
  )
}

# Each call walks to a hub of its own, so the samples of two calls do not make one valid test.
qualify_chain <- function(said) {
  if (said$method == "chain") {
    said$message <- paste0(
      said$message,
      "This holds for the samples of one simulate() call: leave oecosimu's batchsize unset.\n"
    )
    message(said)
    invokeRestart("muffleMessage")
  }
}
