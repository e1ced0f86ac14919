fixmat_count <- function(x = NULL, rows = NULL, cols = NULL, kind = NULL,
                         table = NULL, name = NULL, ...) {
  as_count(call_library("count", as.list(environment()), list(...))$count)
}

fixmat_approximate_count <- function(x = NULL, rows = NULL, cols = NULL, kind = NULL,
                                     precision = 0.01, seed = NULL, table = NULL,
                                     name = NULL, ...) {
  seed <- seed_argument(seed)
  found <- call_library("approximate-count", as.list(environment()), list(...))
  logarithms <- c("log10", "log10_low", "log10_high")
  found[logarithms] <- lapply(found[logarithms], as.double)
  if (identical(found$count, "0")) {
    found[logarithms] <- -Inf
  }
  found["count"] <- list(if (found$exact) as_count(found$count))
  report(found, "fixmat_approximate_count", without = c("kind", "rows", "cols"))
}

fixmat_estimate <- function(x = NULL, rows = NULL, cols = NULL, kind = NULL,
                            ...) {
  found <- call_library("estimate", as.list(environment()), list(...))
  sizes <- c("nodes", "table_bytes", "memory_bytes")
  found[sizes] <- lapply(found[sizes], as.double)
  # The library's records have no infinity.
  endless <- function(fields) replace(fields, is.na(fields), Inf)
  found$seconds <- endless(found$seconds)
  methods <- lapply(found$methods, function(row) data.frame(endless(row)))
  found$methods <- do.call(rbind, methods)
  report(found, "fixmat_estimate", without = c("kind", "rows", "cols", "undirected"))
}

fixmat_ehrhart <- function(n, table = NULL, check = FALSE, ...) {
  found <- call_library("ehrhart", list(n = n, table = table, check = check), list(...))
  found$normalized_volume <- as_count(found$normalized_volume)
  report(found, "fixmat_ehrhart")
}
