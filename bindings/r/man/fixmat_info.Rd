\name{fixmat_info}
\alias{fixmat_info}
\alias{fixmat_verify}
\title{Describe or Check a Table}
\description{
  \code{fixmat_info} shows what a table holds. \code{fixmat_verify} computes every
  count that its problems rest on again, and gives an error if the table is damaged.
}
\usage{
fixmat_info(table, ...)
fixmat_verify(table, ...)
}
\arguments{
  \item{table}{A table file, or an open \code{\link{fixmat_table}}. It is only read.}
  \item{\dots}{\code{threads}, \code{memory} and \code{quiet}: see \link{fixmat_options}.}
}
\value{
  \code{fixmat_info} gives a list of the \code{format_version}, \code{nodes},
  \code{bytes} and \code{problems}. Each problem is a list with its \code{name},
  \code{kind}, \code{rows}, \code{cols}, \code{plan}, \code{complete},
  \code{progress}, and a \code{count} that is \code{NA} until it is complete.
  Problems with the same \code{fingerprint} give the same samples for each seed.

  \code{fixmat_verify} gives a list of \code{ok} and \code{nodes_checked}.
}
\examples{
file <- tempfile(fileext = ".fixmat")
fixmat_build_table(file, rows = "2^6", cols = "3^4", name = "small")
fixmat_info(file)
fixmat_verify(file)
unlink(file)
}
