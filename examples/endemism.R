# An effect size for each site: Rscript examples/endemism.R
#
# Which of the Sipoo islands hold rarer birds than their richness explains? Each species counts as
# one over the number of its islands (weighted endemism).

library(fixmat)
data(sipoo, package = "vegan")

# vegan has a row for each site.
endemism <- function(m) m %*% (1 / colSums(m))

islands <- fixmat_test(as.matrix(sipoo), endemism, method = "auto", seed = 1)
print(islands[order(-islands$ses), ], digits = 3)
