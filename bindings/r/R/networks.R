# From igraph's graphs to matrices, and back.

# A graph as rows and columns. `given` are the settings of the call.
network <- function(graph, given) {
  if (!requireNamespace("igraph", quietly = TRUE)) {
    fail("a graph needs the package igraph; install it")
  }
  ends <- igraph::as_edgelist(graph, names = FALSE)
  directed <- igraph::is_directed(graph)
  modes <- two_modes(igraph::vertex_attr(graph, "type"), ends, directed, given)
  everyone <- seq_len(igraph::vcount(graph))
  list(
    graph = graph, ends = ends, directed = directed, modes = modes,
    sides = if (is.null(modes)) list(everyone, everyone) else split(everyone, modes),
    weighted = identical(given$kind, "integer") || identical(given$null, "individuals")
  )
}

# Whether each vertex is a column, if the graph is to be read as one of two modes. A type may be
# anything, so it stands for the modes only if the edges agree.
two_modes <- function(type, ends, directed, given) {
  is_mark <- (is.logical(type) || is.numeric(type)) && setequal(type, 0:1)
  if (!is_mark || any(type[ends[, 1]] == type[ends[, 2]])) {
    return(NULL)
  }
  if (any(vapply(given[c("undirected", "no_diagonal", "fix_mutual")], isTRUE, NA))) {
    warning("the graph has two modes, but its samples also join vertices of one", call. = FALSE)
    return(NULL)
  }
  if (directed && length(unique(type[ends[, 1]])) > 1) {
    fail(
      "edges go from each of the two modes to the other, and one matrix of rows against columns ",
      "would lose their direction; pass no_diagonal = TRUE to read all vertices as one set, and ",
      "keep the modes apart with `row_strata` and `col_strata`"
    )
  }
  as.logical(type)
}

# The settings with what a graph `x` says of itself.
with_network <- function(given) {
  if (!inherits(given$x, "igraph")) {
    return(given)
  }
  net <- given$x <- structure(network(given$x, given), class = "fixmat_network")
  if (is.null(net$modes)) {
    given[[if (net$directed) "no_diagonal" else "undirected"]] <- TRUE
  }
  unused <- !net$weighted && !all(igraph::edge_attr(net$graph, "weight") %in% 1)
  if (unused && !isTRUE(given$presence) && !isTRUE(given$quiet)) {
    message("each edge counts as 1, and its weight is left out")
  }
  given
}

network_argument <- function(net) {
  values <- if (net$weighted) igraph::edge_attr(net$graph, "weight")
  if (!is.null(values) && !is.numeric(values)) {
    fail("the edges' weights must be numbers, not ", describe(values))
  }
  cells <- cbind(net$ends, if (is.null(values)) rep(1, nrow(net$ends)) else values)
  if (!is.null(net$modes)) {
    turned <- net$modes[cells[, 1]]
    cells[turned, 1:2] <- cells[turned, 2:1]
  } else if (!net$directed) {
    cells <- rbind(cells, cells[cells[, 1] != cells[, 2], c(2, 1, 3), drop = FALSE])
  }
  places <- lapply(1:2, function(k) match(cells[, k], net$sides[[k]]) - 1)
  positions <- places[[1]] + length(net$sides[[1]]) * places[[2]]
  labels <- igraph::vertex_attr(net$graph, "name")
  if (is.null(labels) && !is.null(net$modes)) {
    labels <- seq_along(net$modes)
  }
  list(
    cells = as.double(rowsum(as.double(cells[, 3]), positions)),
    positions = sort(unique(positions)), was_read = TRUE,
    height = length(net$sides[[1]]), width = length(net$sides[[2]]),
    row_names = as_labels(labels[net$sides[[1]]]), col_names = as_labels(labels[net$sides[[2]]])
  )
}

fixmat_graphs <- function(g, n = 1, seed = NULL, method = "exact", kind = NULL, start = 0,
                          steps = NULL, ...) {
  if (!inherits(g, "igraph")) {
    fail("`g` must be a graph of igraph, not ", describe(g), "; fixmat_sample() takes matrices")
  }
  own <- list(
    x = g, n = n, seed = seed_argument(seed), method = method, kind = kind, start = start,
    steps = steps, sparse = TRUE
  )
  # The samples have all the vertices of `g`.
  taken <- c(names(own), "drop_rows", "drop_columns", "drop_totals")
  options <- options_from(list(...), setdiff(names(declared("sample")), taken))
  found <- call_library("sample", own, options)
  net <- suppressWarnings(network(g, c(own, options)))
  empty <- igraph::delete_edges(g, igraph::E(g))
  igraph::edge_attr(empty) <- structure(list(), names = character())
  lapply(found$samples, graph_like, net, empty)
}

# `entries` are the rows and the columns, counted from 0, and the values.
graph_like <- function(entries, net, empty) {
  ends <- rbind(net$sides[[1]][entries[[1]] + 1], net$sides[[2]][entries[[2]] + 1])
  kept <- net$directed | !is.null(net$modes) | ends[1, ] <= ends[2, ]
  if (!is.null(net$modes) && any(net$modes[utils::head(net$ends[, 1], 1)])) {
    ends <- ends[2:1, , drop = FALSE]
  }
  weights <- if (net$weighted) list(weight = entries[[3]][kept]) else list()
  igraph::add_edges(empty, c(ends[, kept]), attr = weights)
}
