\name{fixmat_sample}
\alias{fixmat_sample}
\title{Draw Matrices with Given Margins}
\description{
  Draws samples: exactly uniform ones, unless \code{method} allows others.
}
\usage{
fixmat_sample(x = NULL, n = 1, seed = NULL, method = "exact",
              rows = NULL, cols = NULL, kind = NULL, table = NULL,
              name = NULL, start = 0, steps = NULL, ..., sparse = FALSE)
}
\arguments{
  \item{x}{A matrix, sparse matrix, data frame or two-way table of non-negative whole numbers, which gives the margins.}
  \item{n}{How many samples to draw.}
  \item{seed}{A whole number, or its digits as a string if it is above \eqn{2^{53}}{2^53}. By default it is drawn from R's generator, so \code{\link{set.seed}} repeats the call.}
  \item{method}{How to draw, and so what is guaranteed: see \link{fixmat_methods}.}
  \item{steps}{The length of a chain, in updates of a pair of lines. By default the margins set it.}
  \item{rows, cols}{The row and column sums, in place of \code{x}: numbers, whose names become labels, or a string such as \code{"4^80"} for eighty 4s.}
  \item{kind}{\code{"binary"} for entries 0 and 1, or \code{"integer"} for any counts. By default binary, or what the table says.}
  \item{table}{A table file, or an open \code{\link{fixmat_table}}, to take the counts from. The problem may then be left out.}
  \item{name}{The problem to take, if the table holds several.}
  \item{start}{How many samples of the seed's stream to skip. It costs nothing, so batches and processes can share one stream.}
  \item{sparse}{Give a list of sparse matrices of the package \pkg{Matrix}, which may have any number of cells.}
  \item{\dots}{Constraints and settings: see \link{fixmat_options}.}
}
\value{
  An integer array of rows x columns x \code{n}, with the dimnames of \code{x}.
  It takes 4 bytes an entry. With \code{sparse = TRUE}, a list of \code{n} sparse matrices.
}
\examples{
birds <- rbind(
  finch = c(1, 1, 1, 1, 0, 0, 1, 0), wren = c(0, 0, 0, 1, 1, 1, 0, 1),
  tit = c(1, 1, 1, 0, 0, 0, 1, 0), lark = c(0, 1, 0, 0, 1, 1, 0, 1),
  crow = c(1, 0, 1, 1, 1, 0, 0, 0)
)
samples <- fixmat_sample(birds, n = 1000, seed = 1)
samples[, , 1]
identical(fixmat_sample(birds, n = 10, seed = 1, start = 990), samples[, , 991:1000])
}
