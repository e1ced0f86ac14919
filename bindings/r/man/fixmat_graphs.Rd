\name{fixmat_graphs}
\alias{fixmat_graphs}
\title{Draw Graphs with the Degrees of a Given One}
\description{
  Draws samples of a directed, undirected or bipartite graph of the package \pkg{igraph}.
  Every function that takes a matrix \code{x} takes such a graph too.
}
\usage{
fixmat_graphs(g, n = 1, seed = NULL, method = "exact", kind = NULL, start = 0,
              steps = NULL, ...)
}
\arguments{
  \item{g}{A graph. It is bipartite if its vertices have a logical \code{type}, and every edge joins the two types.}
  \item{n, seed, method, start, steps}{As for \code{\link{fixmat_sample}}.}
  \item{kind}{By default each edge counts as 1. With \code{"integer"}, the samples of a directed or bipartite graph keep the sums of its \code{weight}s.}
  \item{\dots}{Constraints and settings, such as \code{loops}: see \link{fixmat_options}.}
}
\value{
  A list of graphs that have the vertices of \code{g}, with their attributes.
}
\examples{
if (requireNamespace("igraph", quietly = TRUE)) {
  club <- igraph::make_graph("Zachary")
  drawn <- fixmat_graphs(club, n = 20, method = "branched", seed = 1)
  sapply(drawn, igraph::diameter)
}
}
