\name{fixmat_options}
\alias{fixmat_options}
\title{Constraints and Settings}
\description{
  The named arguments that the functions take in \code{\dots}. Any other name is an error.
}
\section{The null model}{
  \describe{
    \item{\code{null}}{For counts. With \code{"tables"}, the default, every table is equally likely. With \code{"individuals"} they are placed independently, as in \code{\link[stats]{r2dtable}} and Fisher's exact test. That implies \code{kind = "integer"}.}
    \item{\code{fix_links}}{For counts, \code{TRUE} also holds the number of filled cells. It needs a \link[=fixmat_methods]{chain}.}
    \item{\code{fix_mutual}}{For a directed network, \code{TRUE} also holds each node's number of mutual links, which is Milo's null for motifs. It implies \code{no_diagonal}, and needs a chain.}
  }
}
\section{Constraints}{
  \describe{
    \item{\code{no_diagonal}}{\code{TRUE} keeps the diagonal 0, as in a directed network without loops. With dimnames, rows and columns are matched by name.}
    \item{\code{undirected}}{\code{TRUE} gives simple undirected graphs, whose matrices are symmetric. A \link[=fixmat_graphs]{graph} needs neither this nor \code{no_diagonal}.}
    \item{\code{loops}}{\code{"drop"} leaves the loops of a network out, and \code{"keep"} holds them where they are in every sample.}
    \item{\code{forbid}}{A logical or 0/1 matrix of the same shape: a marked cell stays 0.}
    \item{\code{na_forbidden}}{\code{TRUE} forbids the cells where \code{x} is \code{NA}.}
    \item{\code{row_strata}, \code{col_strata}}{A group for each row or column of \code{x}: the margins are held within each group. A named vector is matched with the dimnames. It may also be the name of a file.}
  }
}
\section{Reading x}{
  \code{x} and \code{forbid} may be the names of files. Every argument of \code{\link{fixmat_read}}
  then applies: \code{header}, \code{row_labels}, \code{blank_as_zero}, \code{edges},
  \code{edge_columns}, \code{lists}, \code{skip}, \code{separator}, \code{decimal}, \code{encoding}
  and \code{sheet}. These apply to a matrix in R too:
  \describe{
    \item{\code{presence}}{\code{TRUE} takes anything above 0 as 1.}
    \item{\code{na_as_zero}}{\code{TRUE} takes \code{NA} as 0.}
    \item{\code{drop_totals}}{\code{TRUE} leaves out totals, such as those of \code{addmargins}, and \code{FALSE} says that what looks like totals is data.}
    \item{\code{drop_rows}, \code{drop_columns}}{Leave these out, by name or by number.}
  }
}
\section{Settings}{
  \describe{
    \item{\code{degrees}}{Those of an undirected graph, in place of \code{rows} and \code{cols}.}
    \item{\code{margins}}{A file of sums as in \code{\link{fixmat_read_margins}}, in place of \code{rows} and \code{cols}.}
    \item{\code{name}}{The problem to take, if \code{table} holds several.}
    \item{\code{threads}}{The most threads to use; by default all cores. Results do not depend on it.}
    \item{\code{memory}}{Stay within about this size by spilling to disk: bytes, or a string such as \code{"4G"}. By default half of what the process may use.}
    \item{\code{quiet}}{\code{TRUE} leaves out progress and notes.}
    \item{\code{force}}{\code{TRUE} starts work that is estimated to be out of reach.}
    \item{\code{plan}}{Overrides the planner, and so changes the samples: \code{"direct"}, \code{"transposed"}, \code{"complement"} or \code{"transposed-complement"} for binary matrices; the first two, \code{"direct-by-columns"} or \code{"transposed-by-columns"} for integer ones.}
    \item{\code{take_over}}{Where files cannot be locked, \code{TRUE} writes a table although a writer on another machine has not closed it. Be sure that it has ended: two at once can destroy the table.}
  }
  The \code{\link{options}} \code{fixmat.threads}, \code{fixmat.memory} and
  \code{fixmat.quiet} set the defaults of those three.
}
\examples{
# The directed networks in which each of four nodes has one link in and one out.
fixmat_enumerate(rows = "1^4", cols = "1^4", no_diagonal = TRUE)[, , 1:2]

birds <- rbind(
  finch = c(1, 1, 1, 1, 0, 0, 1, 0), wren = c(0, 0, 0, 1, 1, 1, 0, 1),
  tit = c(1, 1, 1, 0, 0, 0, 1, 0), lark = c(0, 1, 0, 0, 1, 1, 0, 1),
  crow = c(1, 0, 1, 1, 1, 0, 0, 0)
)
fixmat_count(birds, col_strata = rep(c("north", "south"), each = 4), threads = 1)
}
