c_score <- function(x) {
  apart <- rowSums(x) - tcrossprod(x)
  mean((apart * t(apart))[upper.tri(apart)])
}

test_that("a test agrees with its samples", {
  test <- fixmat_test(birds, "c-score", n = 500, seed = 2)
  null <- apply(fixmat_sample(birds, n = 500, seed = 2), 3, c_score)
  hits <- sum(null >= c_score(birds) - 1e-9)
  expect_s3_class(test, "htest")
  expect_equal(test$statistic, c(`c-score` = c_score(birds)))
  expect_equal(test$p.value, (hits + 1) / 501)
  expect_equal(test[c("hits", "mean", "sd")], list(hits = hits, mean = mean(null), sd = sd(null)))
  expect_equal(rep(test$distribution$value, test$distribution$count), sort(null))
  expect_identical(test$data.name, "birds")
  expect_output(print(test), "exactly.*uniform.*p-value.*seed: 2")
})

test_that("the user's statistic gives what the built-in one does", {
  same <- c("observed", "hits", "mean", "sd", "p.value", "exhaustive")
  for (method in c("exact", "chain")) {
    tests <- fixmat_test(birds, list("c-score", own = c_score), n = 300, seed = 1, method = method)
    expect_named(tests, c("c-score", "own"))
    expect_equal(tests$own[same], tests$`c-score`[same])
  }
  tests <- fixmat_test(birds[1:3, ], list("c-score", c_score), alternative = "two.sided")
  expect_true(tests[[2]]$exhaustive)
  expect_identical(tests[[2]]$alternative, "two.sided")
  expect_equal(tests[[2]][same], tests[[1]][same])
})

test_that("the statistic gets labelled matrices, also after transposing", {
  together <- function(x) sum(x["finch", ] & x["tit", ])
  test <- fixmat_test(t(birds), together, n = 50, seed = 1, transpose = TRUE)
  expect_identical(test$statistic, c(together = 4))
  expect_identical(test$mean, fixmat_test(birds, together, n = 50, seed = 1)$mean)
})

test_that("the seed in a result repeats it", {
  set.seed(1)
  test <- fixmat_test(birds, "s2", n = 100)
  expect_identical(fixmat_test(birds, "s2", n = 100, seed = test$seed), test)
  set.seed(1)
  expect_identical(fixmat_test(birds, "s2", n = 100), test)
  last <- "18446744073709551615"
  expect_identical(fixmat_test(birds, "s2", n = 100, seed = last)$seed, last)
})

test_that("a condition in the user's statistic arrives as itself", {
  mine <- errorCondition("no good", class = "mine", detail = 42)
  for (last in c(1, 2, 200)) {
    calls <- 0
    failing <- function(x) if ((calls <<- calls + 1) == last) stop(mine) else x[1]
    expect_identical(tryCatch(fixmat_test(birds, failing, n = 500), error = identity), mine)
    expect_identical(calls, last)
  }
  warns <- function(x) warning("careful")
  expect_identical(tryCatch(fixmat_test(birds, warns), warning = conditionMessage), "careful")
  expect_identical(callCC(function(exit) fixmat_test(birds, function(x) exit("out"))), "out")
})

test_that("a statistic may call the package and collect garbage", {
  nested <- function(x) {
    gc(full = FALSE)
    as.numeric(fixmat_count(x[1:3, ]))
  }
  null <- apply(fixmat_sample(birds, n = 8, seed = 1), 3, nested)
  expect_equal(fixmat_test(birds, nested, n = 8, seed = 1)$mean, mean(null))
})

test_that("a statistic must give one finite number", {
  expect_refusal(fixmat_test(birds, dimnames), "dimnames.*one number")
  expect_refusal(fixmat_test(birds, function(x) "1"), "one number")
  expect_refusal(fixmat_test(birds, function(x) NA), "finite")
  expect_refusal(fixmat_test(birds, "c_scor"), "c-score")
  expect_refusal(fixmat_test(birds, 3), "`statistic`")
  expect_refusal(fixmat_test(birds, list()), "statistic")
  expect_warning(fixmat_test(birds, sum, n = 20), "no spread")
})

test_that("pairs agree with their samples", {
  pairs <- fixmat_pairs(birds, n = 2000, seed = 1, alternative = "greater", quiet = TRUE)
  expect_named(pairs, c(
    "row_a", "row_b", "observed", "mean", "sd", "ses", "p_value", "q_value", "p_family"
  ))
  expect_identical(rbind(pairs$row_a, pairs$row_b), combn(rownames(birds), 2))
  samples <- fixmat_sample(birds, n = 2000, seed = 1)
  null <- colSums(samples["finch", , ] * samples["tit", , ])
  expect_equal(pairs$mean[2], mean(null))
  expect_equal(pairs$p_value[2], (sum(null >= 4) + 1) / 2001)
  expect_equal(pairs$q_value, p.adjust(pairs$p_value, "BH"))
  expect_identical(attr(pairs, "test")$method, "counts")
  turned <- fixmat_pairs(t(unname(birds)), n = 2000, transpose = TRUE, quiet = TRUE)
  expect_identical(rbind(turned$row_a, turned$row_b), combn(5, 2))
  expect_warning(fixmat_pairs(birds, n = 10, quiet = TRUE), "samples")
})

test_that("plots show the null and the observed value", {
  pdf(NULL)
  on.exit(dev.off())
  tests <- fixmat_test(birds, c("c-score", "nodf"), n = 200, seed = 1)
  plot(tests[[1]])
  shown <- c(tests[[1]]$observed, tests[[1]]$distribution$value)
  expect_true(all(shown > par("usr")[1] & shown < par("usr")[2]))
  expect_silent(plot(tests))
  expect_identical(par("mfrow"), c(1L, 1L))
  expect_silent(plot(suppressWarnings(fixmat_test(birds, sum, n = 20))))
  pairs <- fixmat_pairs(birds, n = 2000, quiet = TRUE)
  expect_silent(plot(pairs))
  expect_silent(plot(pairs[2, ]))
})

test_that("an SVG plot replaces nothing but another", {
  file <- tempfile(fileext = ".svg")
  fixmat_test(birds, "s2", n = 100, plot = file)
  expect_match(readLines(file)[2], "Null distribution")
  fixmat_pairs(birds, n = 2000, plot = file, quiet = TRUE)
  expect_match(readLines(file)[2], "Overlap")
  file.copy(table_of(birds), file, overwrite = TRUE)
  expect_refusal(fixmat_test(birds, "s2", plot = file), "kept")
  expect_refusal(fixmat_test(birds, "s2", plot = tempfile(fileext = ".png")), "SVG")
  expect_refusal(fixmat_test(birds, "s2", plot = file.path(tempfile(), "a.svg")), "cannot write")
})

plotted_text <- function(x) {
  file <- tempfile(fileext = ".pdf")
  on.exit(unlink(file))
  grDevices::pdf(file, compress = FALSE, useKerning = FALSE)
  plot(x)
  grDevices::dev.off()
  lines <- grep(") Tj$", readLines(file, warn = FALSE), value = TRUE, useBytes = TRUE)
  paste(sub(".* Tm [(](.*)[)] Tj$", "\\1", lines), collapse = " ")
}

test_that("every report and plot names its null model", {
  halves <- rep(1:2, length.out = ncol(birds))
  words <- "within each of 2 strata, every integer matrix equally likely"
  given <- list(x = birds, n = 50, seed = 1, kind = "integer", col_strata = halves, quiet = TRUE)
  results <- suppressWarnings(list(
    do.call(fixmat_test, c(given, statistic = c_score)),
    do.call(fixmat_test, c(given, statistic = "cells")),
    do.call(fixmat_pairs, given)
  ))
  for (result in results) {
    printed <- paste(capture.output(print(result)), collapse = " ")
    expect_match(printed, words, fixed = TRUE)
    expect_match(printed, results[[1]]$fingerprint, fixed = TRUE)
    expect_match(plotted_text(result), words, fixed = TRUE)
  }
})

test_that("a rich club is drawn over the degree", {
  club <- igraph::make_graph("Zachary")
  found <- suppressMessages(fixmat_test(club, "rich-club", n = 1000, method = "auto", seed = 1))
  expect_match(plotted_text(found), "degree above k.*observed / null mean")
})

test_that("the citation is of fixmat, and of Miller and Harrison", {
  cited <- expect_silent(format(utils::citation("fixmat"), style = "text"))
  expect_match(cited[1], "The fixmat authors")
  expect_match(cited[2], "Miller JW, Harrison MT (2011)", fixed = TRUE)
})

test_that("a network that is read as a plain matrix says what it leaves behind", {
  file <- tempfile(fileext = ".csv")
  writeLines(c("0,1,0", "0,0,1", "1,0,0"), file)
  said <- capture_messages(fixmat_read(file, no_diagonal = TRUE))
  expect_match(said, "pass no_diagonal = TRUE", all = FALSE)
})
