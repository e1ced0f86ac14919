\name{fixmat_table}
\alias{fixmat_table}
\alias{print.fixmat_table}
\alias{close.fixmat_table}
\title{Keep a Table Open}
\description{
  Opens a table for reading, once for many calls. It can stand wherever a table's
  file name can, also in a process that is forked later.
}
\usage{
fixmat_table(table, ...)
\method{close}{fixmat_table}(con, ...)
}
\arguments{
  \item{table}{The table's file, or the folder that a cluster has built.}
  \item{con}{An open table.}
  \item{\dots}{\code{threads}, \code{memory} and \code{quiet}: see \link{fixmat_options}.}
}
\value{
  A \code{fixmat_table}, which shows the table as it was when it was opened. After
  \code{close}, and in another R session, it stands for its file, which each call
  then opens anew. The garbage collector closes it too.
}
\examples{
file <- tempfile(fileext = ".fixmat")
fixmat_build_table(file, rows = "2^6", cols = "3^4", name = "small")
table <- fixmat_table(file)
batches <- parallel::mclapply(0:1, function(k) {
  fixmat_sample(table = table, n = 500, seed = 1, start = 500 * k, threads = 1)
}, mc.cores = if (.Platform$OS.type == "unix") 2 else 1)
close(table)
unlink(file)
}
