\name{plot.fixmat_test}
\alias{plot.fixmat_test}
\alias{plot.fixmat_tests}
\alias{plot.fixmat_pairs}
\alias{plot.fixmat_entries}
\title{Plot Tests}
\description{
  A test is drawn as its null distribution, with a line at the observed value. Pairs
  are drawn as a heat map of the effect sizes, from -4 (blue) to 4 (red). Entries get a bar each.
  Of over 60 entries, or the pairs of over 100 rows, only the 40 strongest are drawn, as bars.
  A rich club is a curve over the degree, of the observed coefficient over its null mean.
  Each plot names its null model.
}
\usage{
\method{plot}{fixmat_test}(x, main = NULL, xlab = names(x$statistic),
     ylab = NULL, xlim = NULL, col = "#a3adb8", ...)
\method{plot}{fixmat_tests}(x, ...)
\method{plot}{fixmat_pairs}(x, level = 0.05, main = NULL, ...)
\method{plot}{fixmat_entries}(x, level = 0.05, main = NULL, ...)
}
\arguments{
  \item{x}{A result of \code{\link{fixmat_test}} or \code{\link{fixmat_pairs}}.}
  \item{main, xlab, ylab, xlim, \dots}{As for \code{\link{plot.default}}.}
  \item{col}{The colour of the bars.}
  \item{level}{Pairs and entries that are significant at this level get a mark.}
}
\value{
  \code{x}, invisibly.
}
\examples{
birds <- rbind(
  finch = c(1, 1, 1, 1, 0, 0, 1, 0), wren = c(0, 0, 0, 1, 1, 1, 0, 1),
  tit = c(1, 1, 1, 0, 0, 0, 1, 0), lark = c(0, 1, 0, 0, 1, 1, 0, 1),
  crow = c(1, 0, 1, 1, 1, 0, 0, 0)
)
plot(fixmat_test(birds, c("c-score", "nodf"), n = 1000, seed = 1))
plot(fixmat_pairs(birds, n = 2000, seed = 1))
}
