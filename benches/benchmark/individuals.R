# Usage: Rscript individuals.R MATRIX N
# Prints the seconds that r2dtable takes for one table, and then those of chisq.test with N tables.
args <- commandArgs(trailingOnly = TRUE)
x <- as.matrix(read.table(args[1]))
x <- x[rowSums(x) > 0, colSums(x) > 0]
rows <- rowSums(x)
cols <- colSums(x)

# The seconds for each of the k things that `work` does, with k raised until it takes 0.2 s.
each <- function(work) {
  k <- 1
  repeat {
    seconds <- system.time(work(k))[["elapsed"]]
    if (seconds > 0.2) {
      return(seconds / k)
    }
    k <- 4 * k
  }
}

test <- function(k) {
  for (time in seq_len(k)) chisq.test(x, simulate.p.value = TRUE, B = as.integer(args[2]))
}
cat(each(function(k) r2dtable(k, rows, cols)), each(test))
