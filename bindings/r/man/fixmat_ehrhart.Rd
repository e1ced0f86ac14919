\name{fixmat_ehrhart}
\alias{fixmat_ehrhart}
\title{The Ehrhart Polynomial of a Birkhoff Polytope}
\description{
  The polynomial that counts the n x n integer matrices whose rows and columns all
  sum to r, and the volume of the polytope of doubly stochastic matrices.
}
\usage{
fixmat_ehrhart(n, table = NULL, check = FALSE, ...)
}
\arguments{
  \item{n}{The order of the matrices.}
  \item{table}{A table file to keep finished work in, so that a stopped run resumes.}
  \item{check}{Compare the polynomial with one more direct count, even where that is slow.}
  \item{\dots}{Settings: see \link{fixmat_options}.}
}
\value{
  A list of the \code{coefficients} by ascending power, the \code{volume} and the
  \code{relative_volume}, all as exact fractions in strings; the
  \code{normalized_volume}; and the r at which it was \code{checked_at}, or \code{NA}.
}
\examples{
fixmat_ehrhart(3)
}
