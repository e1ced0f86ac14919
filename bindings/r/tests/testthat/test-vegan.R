for (name in c("sipoo", "dune", "BCI")) {
  test_that(paste("vegan simulates", name), {
    x <- vegan_data(name)
    for (kind in c("binary", "integer")) {
      model <- vegan::nullmodel(x, fixmat_commsim("auto", kind = kind))
      samples <- suppressMessages(simulate(model, nsim = 3, seed = 1))
      expect_s3_class(samples, "simmat")
      expect_type(samples, "integer")
      expect_identical(dimnames(samples)[1:2], dimnames(x))
      expect_margins(samples, if (kind == "binary") x > 0 else x)
      expect_false(identical(samples[, , 1], samples[, , 2]))
    }
  })

  test_that(paste("oecosimu and fixmat_test agree on", name), {
    x <- (vegan_data(name) > 0) * 1
    set.seed(1)
    theirs <- suppressMessages(vegan::oecosimu(
      x, vegan::nestedchecker, fixmat_commsim("auto"),
      nsimul = 9, alternative = "greater"
    ))
    set.seed(1)
    own <- function(x) vegan::nestedchecker(x)$statistic
    ours <- suppressWarnings(fixmat_test(x, own, n = 9, method = "auto", quiet = TRUE))
    expect_equal(unname(theirs$oecosimu$pval), ours$p.value)
    expect_equal(theirs$oecosimu$means, ours$mean)
    expect_output(print(theirs), "fixmat auto")
  })
}

test_that("nothing weaker than exact is used unasked", {
  model <- vegan::nullmodel(vegan_data("BCI"), fixmat_commsim())
  expect_silent(simulate(model, nsim = 1))
  model <- vegan::nullmodel(1000 * vegan_data("dune"), fixmat_commsim(kind = "integer"))
  expect_error(simulate(model, nsim = 1), 'method = "chain"', class = "fixmat_error")
})

test_that("a chain starts from the observed matrix each time, and says what holds", {
  x <- vegan_data("dune")
  model <- vegan::nullmodel(x, fixmat_commsim("chain", "integer", steps = 1))
  for (call in 1:3) {
    said <- capture_messages(samples <- simulate(model, nsim = 20))
    expect_match(said, "approximate.*p-values.*one simulate")
    # One step to the hub and one from it change at most four rows, or four columns.
    lines <- function(changed) min(sum(rowSums(changed) > 0), sum(colSums(changed) > 0))
    expect_lte(max(apply(samples, 3, function(sample) lines(sample != x))), 4)
  }
})

test_that("the null model takes constraints and a table", {
  skip_if_not_installed("vegan")
  draw <- function(...) simulate(vegan::nullmodel(birds, fixmat_commsim(...)), 20, seed = 1)
  expect_margins(draw(row_strata = c(1, 1, 2, 2, 2))[1:2, , ], birds[1:2, ])
  expect_identical(draw(table = table_of(birds)), draw())
  expect_refusal(fixmat_commsim(seed = 1), "seed")
  expect_refusal(fixmat_commsim(kind = "counts"), "`kind`")
})

test_that("vegan's orientation gives vegan's C-score after transposing", {
  x <- vegan_data("dune")
  test <- fixmat_test(x, "c-score", 50, 1, method = "proved", transpose = TRUE, presence = TRUE)
  expect_equal(test$observed, vegan::nestedchecker(x)$C.score)
})

test_that("the null of individuals is r2dtable's, and links can be held", {
  x <- vegan_data("dune")
  filled <- function(model) {
    samples <- suppressMessages(simulate(vegan::nullmodel(x, model), nsim = 200, seed = 1))
    expect_margins(samples, x)
    colSums(samples > 0, dims = 2)
  }
  ours <- filled(fixmat_commsim(null = "individuals"))
  expect_gt(t.test(ours, filled("r2dtable"))$p.value, 0.001)
  expect_true(all(filled(fixmat_commsim("chain", fix_links = TRUE)) == sum(x > 0)))
})

test_that("Fisher's test has the p-value of fisher.test", {
  x <- rbind(c(3, 1, 4), c(1, 5, 0), c(2, 2, 6))
  ours <- fixmat_test(x, "fisher", null = "individuals")
  expect_equal(ours$p.value, fisher.test(x)$p.value)
})
