\name{fixmat_estimate}
\alias{fixmat_estimate}
\alias{print.fixmat_report}
\title{Predict the Cost of a Problem}
\description{
  What a table would take to build, and what each method would take to sample.
}
\usage{
fixmat_estimate(x = NULL, rows = NULL, cols = NULL, kind = NULL, ...)
}
\arguments{
  \item{x}{A matrix, data frame or two-way table of non-negative whole numbers, which gives the margins.}
  \item{rows, cols}{The row and column sums, in place of \code{x}: numbers, whose names become labels, or a string such as \code{"4^80"} for eighty 4s.}
  \item{kind}{\code{"binary"} for entries 0 and 1, or \code{"integer"} for any counts. By default binary, or what the table says.}
  \item{\dots}{Constraints and settings: see \link{fixmat_options}.}
}
\value{
  A list with the build's \code{nodes}, \code{table_bytes}, \code{memory_bytes},
  \code{seconds}, \code{plan} and \code{in_reach}; \code{count_seconds}, the time of
  \code{\link{fixmat_count}}, or \code{NA} if that is out of reach; \code{auto}, the method that
  \code{"auto"} picks; and \code{methods}, a data frame of each \code{method} with its
  \code{setup_seconds}, \code{seconds_per_sample} and \code{in_reach}.
}
\examples{
estimate <- fixmat_estimate(rows = "10^30", cols = "10^30")
estimate
estimate$methods
}
