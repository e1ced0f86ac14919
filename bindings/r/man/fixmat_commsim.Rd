\name{fixmat_commsim}
\alias{fixmat_commsim}
\title{A Null Model for vegan}
\description{
  Matrices with both margins fixed, for vegan's \code{oecosimu}, \code{nullmodel}
  and \code{simulate}. There is no burn-in or thinning, and \code{\link{set.seed}}
  repeats the samples.
}
\usage{
fixmat_commsim(method = "exact", kind = "binary", steps = NULL,
               table = NULL, ...)
}
\arguments{
  \item{method}{How to draw, and so what is guaranteed: see \link{fixmat_methods}.}
  \item{steps}{The length of a chain, in updates of a pair of lines. By default the margins set it.}
  \item{kind}{With \code{"binary"}, vegan turns abundances into presences. \code{"integer"} keeps the sums of the counts. It is the default if \code{null} or \code{fix_links} is given.}
  \item{table}{A table file, or an open \code{\link{fixmat_table}}, to take the counts from. Without one, each call of \code{simulate} counts again.}
  \item{\dots}{Constraints and settings: see \link{fixmat_options}.}
}
\details{
  For counts, every table is equally likely unless \code{null = "individuals"}, which is the null
  model of vegan's \code{"r2dtable"}. \code{fix_links = TRUE} also holds the number of filled cells,
  as \code{"quasiswap_count"} does.

  Community data are often too large to count, which by default is an error. With
  \code{method = "auto"} the samples are exactly uniform where that is quick, and
  otherwise a message says what holds for them.

  A chain starts from the observed matrix in each call of \code{simulate}, and its
  p-values are valid for the samples of one call. So with a chain, leave the
  \code{batchsize} of \code{oecosimu} unset, and do not join runs with \code{smbind}.

  \strong{vegan has species in columns}, and so have the samples: here
  \code{row_strata} groups the sites. \code{\link{fixmat_test}} and
  \code{\link{fixmat_pairs}} have species in rows.
}
\value{
  A \code{commsim} object.
}
\examples{
if (requireNamespace("vegan", quietly = TRUE)) {
  data(dune, package = "vegan")
  set.seed(1)
  print(vegan::oecosimu(dune > 0, vegan::nestedchecker, fixmat_commsim("auto")))

  counts <- vegan::nullmodel(dune, fixmat_commsim(null = "individuals"))
  print(simulate(counts, nsim = 10))
}
}
