test_that("counts keep every digit", {
  count <- do.call(fixmat_count, finches)
  expect_identical(as.character(count), "67149106137567626")
  expect_output(print(count), "^67149106137567626$")
  expect_true(count == "67149106137567626")
  expect_true(count < "67149106137567627")
  expect_true(count > "9")
  expect_identical(data.frame(count)$count, count)
})

test_that("counts take part in arithmetic", {
  expect_true(fixmat_count(diag(5)) == 120)
  expect_identical(1 / fixmat_count(diag(5)), 1 / 120)
  huge <- fixmat_count(diag(200))
  expect_identical(as.numeric(huge), Inf)
  expect_equal(log(huge), lfactorial(200))
  expect_equal(log(huge, 3), lfactorial(200) / log(3))
})

test_that("several counts are numbers, with every digit", {
  a <- fixmat_count(rows = c(2, 2, 1, 1), cols = c(3, 2, 1))
  b <- fixmat_count(rows = c(4, 3, 2, 1), cols = c(3, 3, 2, 1, 1))
  both <- c(a = a, b = b)
  expect_identical(as.numeric(both), c(8, 21))
  for (largest in list(max(a, b), max(both, 9), sort(both)[[2]], rev(both)[[1]], pmax(a, b))) {
    expect_identical(largest, b)
  }
  expect_identical(min(b, a), a)
  expect_identical(range(rep(both, 2)), unname(both))
  expect_identical(unname(both > 10), c(FALSE, TRUE))
  expect_identical(unique(c(b, a, b)) < 10, c(FALSE, TRUE))
  expect_identical(sapply(both, function(count) count > 10), c(a = FALSE, b = TRUE))
  expect_identical(order(c(b, 100, a)), c(3L, 1L, 2L))
  expect_equal(rank(c(b, a)), c(2, 1))
  expect_identical(c(a, 0.5), c(8, 0.5))
  expect_identical(c(a, "birds"), c("8", "birds"))
  expect_identical(c(a, list(1:2)), list("8", 1:2))
  expect_identical(order(replace(c(b, b), 1, 1e5)), 2:1)
  expect_identical(
    c(sum(both), prod(both), mean(both), diff(both), median(both)), c(29, 168, 14.5, 13, 14.5)
  )
  frame <- rbind(data.frame(count = b), data.frame(count = a))
  expect_identical(frame[order(frame$count), , drop = FALSE]$count, c(a, b))
  expect_true(is.na(max(c(a, NA))))
  expect_identical(max(c(a, NA), na.rm = TRUE), a)
  # Doubles cannot tell these two apart.
  close <- c(do.call(fixmat_count, finches), "67149106137567625")
  expect_identical(order(close), 2:1)
  expect_identical(as.character(min(close)), "67149106137567625")
})

test_that("the totals of a table are not taken for data", {
  seen <- xtabs(~ cyl + gear, mtcars)
  expected <- fixmat_sample(seen, 3, 1, kind = "integer")
  for (sides in list(1, 2, 1:2)) {
    x <- addmargins(seen, sides)
    expect_refusal(fixmat_count(x, kind = "integer"), "\"Sum\"; pass drop_totals = TRUE")
    found <- suppressWarnings(fixmat_sample(x, 3, 1, kind = "integer", drop_totals = TRUE))
    expect_identical(found, expected, ignore_attr = "names")
  }
  expect_warning(fixmat_count(unname(addmargins(seen)), presence = TRUE), "total of the others")
})

test_that("the diagonal goes by the names of sums", {
  sums <- c(a = 1, b = 1, c = 1)
  for (rows in list(sums, cbind(sums), as.table(sums))) {
    all <- fixmat_enumerate(rows = rows, cols = rev(sums), no_diagonal = TRUE)
    expect_identical(c(dim(all)[3], sum(all["a", "a", ])), c(2L, 0L))
  }
})

test_that("a file stands for its matrix, with its labels", {
  file <- csv_of(birds)
  expect_identical(fixmat_sample(file, 3, 1, quiet = TRUE), fixmat_sample(birds, 3, 1))
  hits <- function(x, ...) fixmat_test(x, function(m) m["a", "finch"], 50, 1, ...)$hits
  expect_identical(hits(file, transpose = TRUE, quiet = TRUE), hits(birds, transpose = TRUE))
})

test_that("a problem can be given in many ways", {
  expected <- fixmat_count(rows = rowSums(birds), cols = colSums(birds))
  forms <- list(birds, birds > 0, as.data.frame(birds), as.table(birds), ftable(as.table(birds)))
  for (x in forms) {
    expect_identical(fixmat_count(x), expected)
  }
  expect_identical(fixmat_count(birds * 0.25, presence = TRUE), expected)
  expect_identical(fixmat_count(replace(birds, birds == 0, NA), na_as_zero = TRUE), expected)
  expect_true(fixmat_count(rows = "1^6", cols = "1^6") == 720)
  expect_true(fixmat_count(rows = c(2, 2), cols = c(2, 2), kind = "integer") == 3)
})

test_that("margins without a matrix are explained", {
  expect_message(count <- fixmat_count(rows = c(2, 0), cols = c(2, 0)), "matrix")
  expect_true(count == 0)
  expect_silent(none <- fixmat_enumerate(rows = c(2, 0), cols = c(2, 0), quiet = TRUE))
  expect_identical(dim(none), c(2L, 2L, 0L))
})

test_that("the listing has each matrix once", {
  all <- fixmat_enumerate(birds[1:4, ])
  expect_margins(all, birds[1:4, ])
  expect_true(dim(all)[3] == fixmat_count(birds[1:4, ]))
  expect_identical(anyDuplicated(all, MARGIN = 3), 0L)
  expect_identical(fixmat_enumerate(birds[1:4, ], limit = 3), all[, , 1:3])
  # The derangements of five things.
  expect_identical(dim(fixmat_enumerate(rows = "1^5", cols = "1^5", no_diagonal = TRUE))[3], 44L)
})

test_that("an estimate names the methods", {
  estimate <- fixmat_estimate(rows = "50^100", cols = "50^100")
  expect_false(estimate$in_reach)
  expect_true(estimate$auto %in% estimate$methods$method)
  expect_type(estimate$methods$setup_seconds, "double")
  expect_no_match(capture_output(print(estimate)), "--[a-z]")
  expect_identical(fixmat_estimate(birds)$auto, "counts")
})

test_that("the third Birkhoff polytope has MacMahon's polynomial", {
  polytope <- fixmat_ehrhart(3)
  expect_identical(polytope$coefficients, c("1", "9/4", "15/8", "3/4", "1/8"))
  expect_identical(polytope$volume, "9/8")
  expect_output(print(polytope), "1/8 r^4", fixed = TRUE)
  file <- tempfile()
  expect_true(fixmat_ehrhart(4, table = file)$normalized_volume == 352)
  expect_true(fixmat_verify(file)$ok)
})

test_that("files are read with their labels", {
  expect_message(x <- fixmat_read(csv_of(birds)), "5 x 8")
  expect_equal(x, birds)
  expect_type(x, "integer")
  read <- function(x, ...) fixmat_read(csv_of(x), ..., quiet = TRUE)
  expect_equal(suppressWarnings(read(birds, drop_columns = c("b", "h"))), birds[, -c(2, 8)])
  expect_equal(suppressWarnings(read(birds, drop_columns = 2)), birds[, -1])
  gaps <- replace(birds, 2, NA)
  expect_refusal(read(gaps), "na_as_zero = TRUE")
  expect_equal(suppressWarnings(read(gaps, na_forbidden = TRUE)), gaps)
  expect_equal(read(birds * 3e9), birds * 3e9)

  file <- tempfile()
  writeLines(c("4 3 0", "2 2 1 1", "3 2 1"), file)
  expect_true(do.call(fixmat_count, fixmat_read_margins(file)) == 8)
})

test_that("a count that is out of reach is estimated, and labelled", {
  found <- fixmat_approximate_count(rows = "18^36", cols = "18^36", precision = 0.02, seed = 1)
  expect_false(found$exact)
  expect_null(found$count)
  expect_true(found$log10_low < found$log10 && found$log10 < found$log10_high)
  expect_output(print(found), "not an exact count")
  expect_identical(as.character(fixmat_approximate_count(diag(4))$count), "24")
  none <- suppressMessages(fixmat_approximate_count(rows = c(2, 0), cols = c(2, 0)))
  expect_identical(none$log10, -Inf)
  expect_error(fixmat_approximate_count(diag(4), precision = 5), "`precision` must be above 0")
  expect_error(fixmat_count(rows = "50^100", cols = "50^100"), "fixmat_approximate_count")
})
