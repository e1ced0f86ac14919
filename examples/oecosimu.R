# Gives vegan exact samples as a null model. Needs fixmat on the PATH.
# From the project's root: Rscript examples/oecosimu.R
library(vegan)

# vegan asks a null model for n matrices with row sums rs and column sums cs.
fixmat_null <- commsim(
  method = "fixmat", binary = TRUE, isSeq = FALSE, mode = "integer",
  fun = function(x, n, nr, nc, rs, cs, ...) {
    file <- tempfile()
    on.exit(unlink(file))
    status <- system2("fixmat", c(
      "sample", "--quiet", "-n", n, "-o", shQuote(file),
      "--rows", paste(rs, collapse = ","), "--cols", paste(cs, collapse = ","),
      # Drawn from R's generator, so that set.seed() repeats the samples.
      "--seed", sample.int(.Machine$integer.max, 1)
    ))
    if (status != 0) stop("fixmat failed")
    # fixmat writes row by row, and R fills an array column by column.
    aperm(array(scan(file, integer(), quiet = TRUE), c(nc, nr, n)), c(2, 1, 3))
  }
)

women <- read.csv("examples/southern-women.csv", row.names = 1)
set.seed(1)
# vegan has species in columns, where fixmat has them in rows.
print(oecosimu(
  t(women), nestedchecker, fixmat_null,
  nsimul = 9999, statistic = "C.score", alternative = "greater"
))
