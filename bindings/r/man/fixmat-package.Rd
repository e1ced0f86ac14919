\name{fixmat-package}
\alias{fixmat-package}
\alias{fixmat}
\title{Matrices with Given Row and Column Sums}
\docType{package}
\description{
  fixmat counts, exactly, the binary or non-negative integer matrices with given
  margins, and draws exactly uniform samples of them. For the same problem and
  seed it gives the same samples as the \command{fixmat} command.
}
\details{
  \tabular{ll}{
    Count, or see what that would cost \tab \code{\link{fixmat_count}}, \code{\link{fixmat_estimate}} \cr
    Estimate a count that is out of reach \tab \code{\link{fixmat_approximate_count}} \cr
    Draw or list matrices \tab \code{\link{fixmat_sample}}, \code{\link{fixmat_enumerate}} \cr
    Draw graphs of igraph \tab \code{\link{fixmat_graphs}} \cr
    Test an observed matrix \tab \code{\link{fixmat_test}}, \code{\link{fixmat_pairs}} \cr
    A null model for vegan \tab \code{\link{fixmat_commsim}} \cr
    Keep the work in a file \tab \code{\link{fixmat_build_table}}, \code{\link{fixmat_table}} \cr
    Read a spreadsheet or edge list \tab \code{\link{fixmat_read}} \cr
    Birkhoff polytopes \tab \code{\link{fixmat_ehrhart}} \cr
    Methods, constraints and settings \tab \link{fixmat_methods}, \link{fixmat_options}
  }
  Long work shows its progress as messages, and Ctrl-C stops it. Every function
  also works in a forked process, as made by \code{parallel::mclapply}.
}
\section{Errors}{
  An error has the class \code{fixmat_error}, and one such as
  \code{fixmat_input_error} for its kind: \code{input}, \code{no_matrix},
  \code{out_of_reach}, \code{not_a_table}, \code{newer_format},
  \code{not_in_table}, \code{unfinished}, \code{locked}, \code{damaged},
  \code{io} or \code{internal}. An error in your own statistic arrives as itself.
}
\references{
  J. W. Miller and M. T. Harrison (2011), arXiv:1104.0323.
}
\examples{
fixmat_count(rows = c(2, 2, 1, 1), cols = c(3, 2, 1))
tryCatch(fixmat_count(matrix(-1)), fixmat_input_error = conditionMessage)
}
