\name{fixmat_read}
\alias{fixmat_read}
\title{Read a Matrix from a File}
\description{
  Reads delimited text in any common encoding, workbooks (\file{.xlsx}, \file{.xls},
  \file{.ods}), Matrix Market, BIOM, GraphML and Pajek files, and edge lists, compressed or not. What is not
  given is told from the file. Where a file has two readings, the error names the
  argument that settles it.
}
\usage{
fixmat_read(file, header = NULL, row_labels = NULL,
            presence = FALSE, drop_totals = NULL, drop_rows = NULL,
            drop_columns = NULL, blank_as_zero = FALSE,
            na_as_zero = FALSE, na_forbidden = FALSE,
            no_diagonal = FALSE, edges = FALSE, edge_columns = NULL,
            lists = FALSE, skip = NULL, separator = NULL,
            decimal = NULL, encoding = NULL, sheet = NULL,
            quiet = NULL, ..., sparse = FALSE)
}
\arguments{
  \item{file}{The file's name.}
  \item{header, row_labels}{Whether the first row, or column, holds labels; or how many do.}
  \item{presence}{Read anything above 0 as 1.}
  \item{drop_totals}{Whether what looks like totals is left out, or is data.}
  \item{drop_rows, drop_columns}{Leave these out, by heading, by number in the file or by a range such as \code{"2-39"}.}
  \item{blank_as_zero, na_as_zero}{Read blank cells, or missing values, as 0.}
  \item{na_forbidden}{Keep missing values as \code{NA}, for a later call with the same argument.}
  \item{no_diagonal}{The file is a network without loops: an edge list has one set of names, and a blank diagonal is 0. Pass it to later calls too.}
  \item{edges}{Each line has a row's name, a column's name and perhaps a weight.}
  \item{edge_columns}{The two or three columns that hold these, by heading or number.}
  \item{lists}{Each line has a row's name, then the names of the columns that it has.}
  \item{skip}{Leave out so many lines at the top.}
  \item{separator}{The character between fields. A space stands for any run of spaces and tabs.}
  \item{decimal}{The decimal mark, \code{"."} or \code{","}; the other one groups thousands.}
  \item{encoding}{The file's encoding, such as \code{"windows-1250"}.}
  \item{sheet}{The sheet of a workbook, by name or number.}
  \item{quiet}{\code{TRUE} leaves out the message that says what was read.}
  \item{sparse}{Give a sparse matrix of the package \pkg{Matrix}, which may have any number of cells.}
  \item{\dots}{Other settings: see \link{fixmat_options}.}
}
\value{
  A matrix with the file's labels: of integers, or of doubles if an entry is too large for those.
  It does not remember that it is a network: give later calls the file itself, or \code{undirected} or \code{no_diagonal}.
}
\examples{
file <- tempfile(fileext = ".csv")
writeLines(c("species;north;south;east", "finch;1;0;1", "wren;0;1;1"), file)
fixmat_read(file)
unlink(file)
}
