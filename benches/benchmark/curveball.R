# Usage: Rscript curveball.R MATRIX N
# Prints the median seconds that vegan takes for N curveball samples, 5 trades a row apart.
args <- commandArgs(trailingOnly = TRUE)
start <- as.matrix(read.table(args[1]))
model <- vegan::nullmodel(start, "curveball")
seconds <- replicate(3, {
  time <- system.time(samples <- simulate(model, as.integer(args[2]), thin = 5 * nrow(start)))
  stopifnot(
    colSums(samples) == colSums(start),
    colSums(aperm(samples, c(2, 1, 3))) == rowSums(start)
  )
  time[["elapsed"]]
})
cat(median(seconds))
