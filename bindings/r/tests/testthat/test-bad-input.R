test_that("a bad entry is named with its cell", {
  entries <- list(
    missing = NA, missing = NaN, whole = 0.5, negative = -1, large = 2^32, infinite = Inf
  )
  for (k in seq_along(entries)) {
    x <- birds
    x["wren", "c"] <- entries[[k]]
    expect_refusal(fixmat_count(x, kind = "integer"), "wren")
    expect_refusal(fixmat_sample(as.data.frame(x), kind = "integer"), names(entries)[k])
  }
  expect_refusal(fixmat_count(matrix(c(1L, NA))), "missing")
  expect_refusal(fixmat_count(matrix(c(TRUE, NA))), "missing")
  expect_refusal(fixmat_count(2 * birds), "kind = \"integer\"")
})

test_that("a bad sum is refused", {
  for (sum in list(NA, NaN, 0.5, -1, 2^32, Inf)) {
    expect_refusal(fixmat_count(rows = c(1, sum), cols = c(1, 1)), "row")
  }
  expect_refusal(fixmat_count(rows = 2, cols = 1), "add up|total")
  expect_refusal(fixmat_count(rows = factor(3), cols = 1), "`rows` must be numbers")
  expect_refusal(fixmat_count(rows = "1^x", cols = 1), "`rows`")
  expect_refusal(fixmat_count(rows = 1), "both")
  expect_refusal(fixmat_count(birds, rows = 1, cols = 1), "not both")
  expect_refusal(fixmat_count(), "name a problem")
})

test_that("a wrong shape or type is refused", {
  expect_refusal(fixmat_count(1:3), "must be a matrix")
  expect_refusal(fixmat_count("birds.csv"), "birds.csv: cannot read")
  expect_refusal(fixmat_count(birds, header = TRUE), "only to a file")
  expect_refusal(fixmat_count(HairEyeColor), "4 x 4 x 2")
  expect_refusal(fixmat_count(birds[0, ]), "at least one row")
  expect_refusal(fixmat_count(data.frame()), "at least one row")
  expect_refusal(fixmat_count(iris), "Species")
  expect_refusal(fixmat_count(matrix("1")), "character")
  expect_refusal(fixmat_count(matrix(1i)), "complex")
  expect_refusal(fixmat_count(matrix(list(1))), "list")
})

test_that("bad constraints are refused", {
  expect_refusal(fixmat_sample(birds, forbid = diag(2)), "2 x 2")
  expect_refusal(fixmat_sample(birds, forbid = birds), "finch")
  expect_refusal(fixmat_sample(birds, forbid = birds * NA), "`forbid`")
  expect_refusal(fixmat_sample(birds, no_diagonal = TRUE), "diagonal")
  expect_refusal(fixmat_sample(birds, row_strata = 1:2), "5")
  expect_refusal(fixmat_sample(birds, row_strata = c(1, 1, 2, 2, NA)), "NA")
  expect_refusal(fixmat_sample(birds, row_strata = c(finch = 1, owl = 2)), "wren")
})

test_that("bad arguments are named", {
  for (value in list(-1, 1.5, NA, Inf, 2^60, 1:2, "many", TRUE, factor(2), sum)) {
    expect_refusal(fixmat_sample(birds, n = value), "`n`")
    expect_refusal(fixmat_sample(birds, seed = value), "`seed`")
  }
  expect_refusal(fixmat_sample(birds, n = NA), "`n`")
  expect_refusal(fixmat_sample(birds, n = 2, start = "18446744073709551615"), "start")
  expect_refusal(fixmat_sample(birds, method = "swap"), "swap")
  expect_refusal(fixmat_sample(birds, method = NA_character_), "`method`")
  expect_refusal(fixmat_sample(birds, kind = "real"), "binary")
  expect_refusal(fixmat_sample(birds, threads = 0), "`threads`")
  expect_refusal(fixmat_sample(birds, memory = "much"), "`memory`")
  expect_refusal(fixmat_sample(birds, force = "yes"), "`force`")
  expect_refusal(fixmat_sample(birds, thread = 1), "no argument `thread`")
  expect_refusal(fixmat_sample(birds, name = "birds"), "`table`")
  expect_refusal(fixmat_sample(table = NA), "`table`")
  expect_refusal(fixmat_test(NULL, "s2"), "`x`")
  expect_refusal(fixmat_ehrhart(2^32), "`n`")
})

test_that("what is too large is refused", {
  expect_refusal(fixmat_sample(birds, n = 1e13), "memory", "out_of_reach")
  expect_refusal(fixmat_sample(birds, n = "18446744073709551615"), "memory", "out_of_reach")
  expect_refusal(fixmat_sample(rows = 3e9, cols = 3e9, kind = "integer"), "R's integers")
  expect_refusal(fixmat_enumerate(rows = "1^20", cols = "1^20"), "limit", "out_of_reach")
  expect_refusal(
    fixmat_sample(rows = "10^2000", cols = "10^2000"), "method = \"", "out_of_reach"
  )
  expect_refusal(fixmat_sample(rows = c(2, 0), cols = c(2, 0)), "matrix", "no_matrix")
})

test_that("R's own failure to allocate is an ordinary error", {
  before <- mem.maxVSize()
  on.exit(mem.maxVSize(before))
  mem.maxVSize(gc()["Vcells", 4] + 100)
  expect_error(fixmat_sample(birds, n = 5e6), "memory")
  expect_margins(fixmat_sample(birds), birds)
})
