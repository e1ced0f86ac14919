\name{fixmat_pairs}
\alias{fixmat_pairs}
\title{Test the Overlap of Every Pair of Rows}
\description{
  The overlap of two rows is the number of columns that both occupy, or for counts
  the sum of the smaller entries.
}
\usage{
fixmat_pairs(x, n = 10000, seed = NULL, alternative = "two.sided",
             method = "exact", kind = NULL, transpose = FALSE,
             table = NULL, steps = NULL, plot = NULL, ...,
             among = NULL, among_file = NULL, min_sum = NULL)
}
\arguments{
  \item{x}{The observed matrix, data frame or two-way table, \strong{with species in rows}.}
  \item{transpose}{Swap rows and columns first. \strong{vegan has species in columns}: set this for its data. Constraints refer to \code{x} as it is given.}
  \item{n}{How many samples to draw. If there are no more matrices than this, all are gone through, and the results are exact.}
  \item{table}{A table file, or an open \code{\link{fixmat_table}}, to take the counts from.}
  \item{plot}{The name of an SVG file to write the command's plot to.}
  \item{seed}{A whole number, or its digits as a string if it is above \eqn{2^{53}}{2^53}. By default it is drawn from R's generator, so \code{\link{set.seed}} repeats the call.}
  \item{alternative}{\code{"two.sided"}; \code{"greater"} for rows that go together, or \code{"less"} for those that avoid each other.}
  \item{method}{How to draw, and so what is guaranteed: see \link{fixmat_methods}.}
  \item{steps}{The length of a chain, in updates of a pair of lines. By default the margins set it.}
  \item{kind}{\code{"binary"} for entries 0 and 1, or \code{"integer"} for any counts. By default binary, or what the table says.}
  \item{among, among_file}{Test only the pairs of these rows, given by name or else by number, or in a file. The null model stays that of the whole matrix.}
  \item{min_sum}{The same for the rows whose sums are at least this.}
  \item{\dots}{Constraints and settings: see \link{fixmat_options}.}
}
\value{
  A data frame that can be \link[=plot.fixmat_test]{plotted}, with a line for each pair:
  \item{row_a, row_b}{The rows' names, or else their numbers.}
  \item{observed, mean, sd, ses}{The overlap, its mean and standard deviation under the null, and the standardized effect size.}
  \item{p_value}{For this pair alone.}
  \item{q_value}{Adjusted for the false discovery rate (Benjamini and Hochberg).}
  \item{p_family}{The chance under the null that any pair stands out as far.}
  Its attribute \code{test} has the \code{seed}, the \code{method}, the
  \code{guarantee}, the \code{null_model}, the \code{fingerprint} and the like.
}
\examples{
birds <- rbind(
  finch = c(1, 1, 1, 1, 0, 0, 1, 0), wren = c(0, 0, 0, 1, 1, 1, 0, 1),
  tit = c(1, 1, 1, 0, 0, 0, 1, 0), lark = c(0, 1, 0, 0, 1, 1, 0, 1),
  crow = c(1, 0, 1, 1, 1, 0, 0, 0)
)
pairs <- fixmat_pairs(birds, n = 2000, seed = 1)
head(pairs[order(pairs$p_value), ])
}
