\name{fixmat_approximate_count}
\alias{fixmat_approximate_count}
\title{Estimate a Count that Is Out of Reach}
\description{
  An estimate of the number of matrices with these row and column sums, with a 95\% interval.
  Where the exact count is quicker, that is the answer.
}
\usage{
fixmat_approximate_count(x = NULL, rows = NULL, cols = NULL, kind = NULL,
                         precision = 0.01, seed = NULL, table = NULL,
                         name = NULL, ...)
}
\arguments{
  \item{x, rows, cols, kind, table, name}{The problem, as in \code{\link{fixmat_count}}.}
  \item{precision}{The half width of the interval, as a share of the count.}
  \item{seed}{It repeats the estimate. By default one is drawn from R's generator.}
  \item{\dots}{Constraints and settings: see \link{fixmat_options}.}
}
\details{
  The estimate is a mean of weighted random matrices. Its interval is proved where that is
  affordable, and else rests on the central limit theorem. If too few draws carry the weight, there is a warning, \code{log10} is
  \code{NA}, and the interval's place is taken by bounds that do not rest on that theorem.
}
\value{
  A list with \code{exact}; the \code{count}, which is \code{NULL} unless it is exact; its decimal
  logarithm \code{log10}, between \code{log10_low} and \code{log10_high}; whether that
  interval is \code{proved}; the number of
  \code{draws}; \code{effective_draws}, which is how many draws of equal weight they are worth;
  and the \code{seed}.
}
\examples{
fixmat_approximate_count(rows = "18^36", cols = "18^36", seed = 1)
}
