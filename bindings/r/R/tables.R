fixmat_build_table <- function(table, x = NULL, name = NULL, rows = NULL,
                               cols = NULL, kind = NULL, repair = FALSE, ...) {
  built <- call_library("build-table", as.list(environment()), list(...))
  invisible(c(list(count = as_count(built$count)), built[c("name", "nodes_written")]))
}

fixmat_table <- function(table, ...) {
  path <- rawToChar(path_argument(table, "table"))
  pointer <- call_library("open", list(table = path), list(...))
  structure(list(path = normalizePath(path), pointer = pointer), class = "fixmat_table")
}

print.fixmat_table <- function(x, ...) {
  print(fixmat_info(x))
  invisible(x)
}

close.fixmat_table <- function(con, ...) {
  invisible(.Call(c_close_table, con$pointer))
}

fixmat_info <- function(table, ...) {
  info <- call_library("info", list(table = table), list(...))
  info$problems <- lapply(info$problems, function(problem) {
    problem$count <- as_count(problem$count)
    problem
  })
  names(info$problems) <- vapply(info$problems, `[[`, "", "name")
  report(info, "fixmat_info")
}

fixmat_verify <- function(table, ...) {
  report(call_library("verify", list(table = table), list(...)), "fixmat_verify")
}

fixmat_repair <- function(table, ...) {
  path <- rawToChar(path_argument(table, "table"))
  if (!file.exists(path)) {
    fail("there is no table ", path, "; fixmat_build_table() makes one")
  }
  repair <- call_library("repair", list(table = path), list(...))
  invisible(if (!is.null(repair)) report(repair, "fixmat_repair"))
}

fixmat_merge <- function(sources, into, ...) {
  sources <- if (inherits(sources, "fixmat_table")) list(sources) else as.list(sources)
  invisible(call_library("merge", list(sources = sources, into = into), list(...))$nodes_written)
}

fixmat_export <- function(table, output, name = NULL, ...) {
  own <- list(table = table, output = output, name = name)
  invisible(call_library("export", own, list(...))$nodes_written)
}
