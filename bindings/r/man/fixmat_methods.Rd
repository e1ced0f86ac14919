\name{fixmat_methods}
\alias{fixmat_methods}
\title{Methods of Sampling, and their Guarantees}
\description{
  The values of the argument \code{method}.
}
\details{
  \describe{
    \item{\code{"exact"}}{The quickest of \code{"counts"}, \code{"sequential"}, \code{"rejection"} and \code{"shuffle"}; else an error that names the methods within reach.}
    \item{\code{"auto"}}{\code{"exact"} where that is quick, else \code{"proved"}, else \code{"branched"}, else \code{"chain"}.}
    \item{\code{"counts"}}{Exactly uniform, for whatever can be counted. With a table, this is the method.}
    \item{\code{"sequential"}}{Exactly uniform, row by row and without counting. It serves most real binary and integer matrices, with any forbidden cells and strata, but no undirected graphs.}
    \item{\code{"rejection"}}{Exactly uniform, for integer tables with few lines, and for forbidden cells.}
    \item{\code{"shuffle"}}{Exact, for \code{null = "individuals"} at any size. With forbidden cells, \code{"sequential"} and \code{"rejection"} draw exactly from that null.}
    \item{\code{"proved"}}{Independent samples, each within \eqn{2^{-64}}{2^-64} of uniform, for any binary margins.}
    \item{\code{"branched"}}{Short runs from the end of one proved run, and so far quicker. Each sample is as close to uniform, and any two correlate by under \eqn{2^{-32}}{2^-32}.}
    \item{\code{"chain"}}{Approximate samples for anything. They start from the observed matrix, and the p-value of that matrix among the samples of one seed is valid however short the chain is. Means and effect sizes are biased if it is too short: raise \code{steps}.}
  }
  The choice depends on the problem alone, and \code{\link{fixmat_estimate}}
  shows it. A guarantee that is weaker than exact is always said: in a test's
  result, and otherwise in a message, even with \code{quiet = TRUE}. The message has
  the class \code{fixmat_guarantee}, and the fields \code{method} and \code{steps}.

  With \code{kind = "integer"} every table is equally likely. For the distribution of
  \code{\link[stats]{r2dtable}} and of Fisher's exact test, pass \code{null = "individuals"}.
}
\examples{
x <- fixmat_sample(rows = "18^36", cols = "18^36", method = "sequential", seed = 1)
}
