\name{fixmat_test}
\alias{fixmat_test}
\alias{print.fixmat_test}
\alias{print.fixmat_tests}
\title{Test a Matrix against Those with the Same Margins}
\description{
  Asks whether a statistic of the observed matrix is unusual among all the
  matrices with its row and column sums.
}
\usage{
fixmat_test(x, statistic, n = 10000, seed = NULL,
            alternative = NULL, method = "exact", kind = NULL,
            transpose = FALSE, table = NULL, steps = NULL,
            plot = NULL, ..., sets = NULL, null_values = NULL)
}
\arguments{
  \item{x}{The observed matrix, data frame or two-way table, \strong{with species in rows}; or a \link[=fixmat_graphs]{graph}.}
  \item{transpose}{Swap rows and columns first. \strong{vegan has species in columns}: set this for its data. Constraints refer to \code{x} as it is given.}
  \item{n}{How many samples to draw. If there are no more matrices than this, all are gone through, and the results are exact.}
  \item{table}{A table file, or an open \code{\link{fixmat_table}}, to take the counts from.}
  \item{plot}{The name of an SVG file to write the command's plot to.}
  \item{statistic}{A name from the list below, or a function that gets an integer matrix with the dimnames of \code{x}, or the adjacency matrix of a graph. It returns one finite number, or a vector of entries. Several statistics with one value, in a vector or list, share the same samples.}
  \item{sets}{For \code{"coverage"}: a named list of rows, by name or else by number; or the name of a file, such as GMT.}
  \item{null_values}{The name of a CSV file for each sample's values, or \code{TRUE} to get them as \code{sample_values}.}
  \item{seed}{A whole number, or its digits as a string if it is above \eqn{2^{53}}{2^53}. By default it is drawn from R's generator, so \code{\link{set.seed}} repeats the call.}
  \item{alternative}{\code{"greater"}, \code{"less"} or \code{"two.sided"}. By default it is less for nested subsets, and for chi-square and deviance unless \code{null = "individuals"}. It is two-sided for entries other than those of coverage, and otherwise greater.}
  \item{method}{How to draw, and so what is guaranteed: see \link{fixmat_methods}.}
  \item{steps}{The length of a chain, in updates of a pair of lines. By default the margins set it.}
  \item{kind}{\code{"binary"} for entries 0 and 1, or \code{"integer"} for any counts. By default binary, or what the table says.}
  \item{\dots}{Constraints and settings: see \link{fixmat_options}.}
}
\details{
  A hit is a matrix whose statistic is as extreme as the observed one, or ties with
  it. The p-value is (hits + 1) / (n + 1), or the exact share of hits if all matrices
  were gone through. Memory does not grow with \code{n}.

  \describe{
    \item{For binary matrices}{\code{"checkerboards"}, \code{"c-score"}, \code{"s2"}, \code{"nodf"}, \code{"nodf-rows"}, \code{"nodf-cols"} and \code{"nested-subsets"}.}
    \item{For counts}{\code{"chi-square"}, \code{"deviance"}, \code{"fisher"} and \code{"weighted-nodf"}.}
    \item{For undirected graphs}{\code{"triangles"}, \code{"transitivity"}, \code{"assortativity"}, and the entries of \code{"rich-club"}.}
    \item{For directed networks}{\code{"reciprocity"}, and the entries of \code{"triads"}. With \code{fix_mutual = TRUE}, those have the column \code{profile}, which is the significance profile.}
    \item{Others with entries}{\code{"cells"}, and the \code{"coverage"} of \code{sets}.}
  }

  Which side holds the
  species matters for the C-score, \code{"s2"} and nested subsets. With
  \code{kind = "integer"}, chi-square gives Diaconis and Efron's conditional volume
  test. For a test of independence, pass \code{null = "individuals"}.
}
\value{
  A statistic with entries gives a data frame like that of \code{\link{fixmat_pairs}}, whose
  lines are named by \code{entry}, or for cells by \code{row} and \code{column}. An entry that is
  missing in every sample has \code{NA}. Any \code{sample_values} are an attribute, with a row
  for each sample.

  Any other gives an \code{htest} that can be \link[=plot.fixmat_test]{plotted}, or for several
  statistics a named list of them. Besides the usual fields it has
  \item{observed, mean, sd, ses}{The statistic, its mean and standard deviation under the null, and the standardized effect size.}
  \item{hits, samples, exhaustive}{The hits, the matrices that were looked at, and whether those were all.}
  \item{p.interval}{The 95 percent Clopper-Pearson interval for the true tail probability. With a chain it covers only the error of that chain's own draws, and the p-value of exact samples can lie outside it.}
  \item{seed}{The seed that repeats the test.}
  \item{drawn.by, plan, steps, guarantee}{The method that drew the samples, and what holds for them.}
  \item{drifting}{Whether a chain was too short for the mean and the effect size.}
  \item{distribution}{The null distribution: each \code{value} and its \code{count}. Past 4,096 values they are rounded to a grid. An exhaustive test of individuals gives chances, in billionths.}
  \item{filled_observed, filled_mean}{For counts, the number of cells above 0, and its mean under the null.}
  \item{null_model, version, fingerprint}{What was held fixed, in words; the version of fixmat; and a hash of the matrix and the null model, which is the same in every language and release.}
  \item{bars, notes}{What \code{plot} and \code{print} show.}
}
\examples{
birds <- rbind(
  finch = c(1, 1, 1, 1, 0, 0, 1, 0), wren = c(0, 0, 0, 1, 1, 1, 0, 1),
  tit = c(1, 1, 1, 0, 0, 0, 1, 0), lark = c(0, 1, 0, 0, 1, 1, 0, 1),
  crow = c(1, 0, 1, 1, 1, 0, 0, 0)
)
fixmat_test(birds, "c-score", n = 1000, seed = 1)

together <- function(x) sum(x["finch", ] & x["tit", ])
fixmat_test(birds, together, n = 1000, seed = 1)$p.value

mass <- c(20, 9, 11, 38, 500)
fixmat_test(birds, function(x) colSums(x * mass), n = 1000, seed = 1)
}
