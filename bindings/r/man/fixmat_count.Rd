\name{fixmat_count}
\alias{fixmat_count}
\alias{print.fixmat_count}
\alias{Ops.fixmat_count}
\alias{Math.fixmat_count}
\alias{Summary.fixmat_count}
\title{Count the Matrices with Given Margins}
\description{
  The exact number of matrices with these row and column sums.
}
\usage{
fixmat_count(x = NULL, rows = NULL, cols = NULL, kind = NULL,
             table = NULL, name = NULL, ...)
}
\arguments{
  \item{x}{A matrix, data frame or two-way table of non-negative whole numbers, which gives the margins. It may also be the name of a file.}
  \item{rows, cols}{The row and column sums, in place of \code{x}: numbers, whose names become labels, or a string such as \code{"4^80"} for eighty 4s.}
  \item{kind}{\code{"binary"} for entries 0 and 1, or \code{"integer"} for any counts. By default binary, or what the table says.}
  \item{table}{A table file, or an open \code{\link{fixmat_table}}, to take the counts from. The problem may then be left out.}
  \item{name}{The problem to take, if the table holds several.}
  \item{\dots}{Constraints and settings: see \link{fixmat_options}.}
}
\value{
  A \code{fixmat_count}, which holds the digits: \code{as.character} gives all of
  them, and \code{as.numeric} rounds. Comparisons with another count or a string
  of digits are exact; those with a number, and arithmetic, use doubles.
  Logarithms work even where the count is too large for a double.

  Counts that are joined with \code{c} can be sorted and compared, and have a \code{max} and a
  \code{min}. \code{sapply} and \code{unlist} turn them into plain text, so use
  \code{do.call(c, lapply(\dots))}, or \code{as.numeric} first.
}
\examples{
fixmat_count(diag(5))
count <- fixmat_count(rows = "4^40", cols = "8^20")
as.character(count)
log10(count)
fixmat_count(HairEyeColor[1:3, 1:3, "Male"], kind = "integer")
}
