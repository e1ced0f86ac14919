small <- birds[1:4, 1:5]

test_that("a vector keeps its names, and has the results of brute force", {
  traits <- c(0.1, 0.2, 3, 40)
  by_site <- function(m) colSums(m * traits)
  null <- apply(fixmat_enumerate(small), 3, by_site)
  found <- suppressMessages(fixmat_test(small, by_site, alternative = "less", null_values = TRUE))
  expect_s3_class(found, "data.frame")
  expect_identical(found$entry, letters[1:5])
  expect_equal(found$mean, unname(rowMeans(null)))
  expect_equal(found$p_value, unname(rowMeans(null <= by_site(small) + 1e-9)))
  expect_equal(attr(found, "sample_values"), t(null))
  wide <- suppressMessages(fixmat_test(small, function(m) m[1:2, 1:2]))
  expect_identical(wide$entry, c("finch:a", "wren:a", "finch:b", "wren:b"))
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_identical(plot(found), found)
})

test_that("faulty entries are errors, and missing ones are NA", {
  test <- function(statistic) suppressMessages(fixmat_test(small, statistic))
  expect_refusal(test(function(m) seq_len(2 + m[1, 1])), "the length of")
  expect_refusal(test(function(m) sort(m[1, ])), "the names of the entries")
  expect_refusal(test(function(m) c(1, 1 / m[1, 1])), "is infinite")
  expect_identical(is.na(test(function(m) c(NA, m[1, 1]))$p_family), c(TRUE, FALSE))
})

test_that("sets and pairs are chosen by name or by number", {
  quietly <- suppressMessages
  sets <- list(one = c("tit", "lark"), two = "wren")
  found <- quietly(fixmat_test(small, "coverage", sets = sets))
  expect_identical(found$observed, c(4, 2))
  by_number <- quietly(fixmat_test(unname(small), "coverage", sets = list(one = 3:4, two = 2)))
  expect_identical(by_number$p_value, found$p_value)
  expect_refusal(fixmat_test(small, "coverage", sets = list(one = "dodo")), "\"dodo\"")
  expect_refusal(fixmat_test(small, "coverage", sets = list("wren")), "named list")
  chosen <- quietly(fixmat_pairs(small, among = c("tit", "finch")))
  expect_identical(chosen$p_value, quietly(fixmat_pairs(small))$p_value[2])
  expect_identical(quietly(fixmat_pairs(small, min_sum = 3))$p_value, chosen$p_value)
  expect_identical(quietly(fixmat_test(small, "cells"))$column, rep(letters[1:5], 4))
  file <- tempfile()
  held <- fixmat_test(small, "nodf", null_values = TRUE)
  fixmat_test(small, "nodf", null_values = file)
  expect_equal(utils::read.csv(file)$nodf, held$sample_values)
})

test_that("the kinds of NODF are vegan's, with ties and with empty rows and columns", {
  skip_if_not_installed("vegan")
  set.seed(1)
  observed <- function(x, name, ...) fixmat_test(x, name, n = 1, method = "chain", ...)$observed
  for (round in 1:20) {
    counts <- matrix(stats::rpois(63, stats::runif(1, 0.3, 3)), 7)
    counts[2, ] <- 0
    counts[, 4] <- 0
    plain <- vegan::nestednodf(counts)$statistic
    weighted <- vegan::nestednodf(counts, weighted = TRUE)$statistic
    suppressWarnings({
      expect_equal(observed(counts, "nodf-rows", presence = TRUE), plain[["N.rows"]])
      expect_equal(observed(counts, "nodf-cols", presence = TRUE), plain[["N.columns"]])
      expect_equal(observed(counts, "weighted-nodf", kind = "integer"), weighted[["NODF"]])
    })
  }
  counts <- rbind(c(3, 1, 0), c(1, 0, 0), c(1, 2, 1))
  own <- function(m) vegan::nestednodf(m, weighted = TRUE)$statistic[["NODF"]]
  both <- fixmat_test(counts, list("weighted-nodf", own), kind = "integer")
  expect_identical(both[[1]]$hits, both[[2]]$hits)
  expect_identical(both[[1]]$filled_observed, 6)
})
