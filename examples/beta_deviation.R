# Beta deviation (Kraft and others 2011): Rscript examples/beta_deviation.R
#
# Do the 50 plots of Barro Colorado Island differ more in their trees than they would if the
# individuals were spread at random? The effect size is the beta deviation.

library(fixmat)
data(BCI, package = "vegan")

beta <- function(x) 1 - mean(rowSums(x > 0)) / ncol(x)
result <- fixmat_test(BCI, beta, n = 999, null = "individuals", seed = 1)
print(result)
cat("Beta deviation:", result$ses, "\n")
