# FIXMAT_COMMAND names the command that the package is compared with.
command <- function(...) {
  program <- Sys.getenv("FIXMAT_COMMAND")
  testthat::skip_if(program == "", "FIXMAT_COMMAND is not set")
  lines <- system2(program, shQuote(c(..., "--quiet")), stdout = TRUE, stderr = FALSE)
  stopifnot(is.null(attr(lines, "status")))
  lines
}

test_that("a seed gives the command's samples", {
  expect_same <- function(flags, x, ...) {
    lines <- command("sample", csv_of(x), "-n", 20, "--seed", 5, "--start", 3, flags)
    theirs <- array(scan(text = lines, what = 0L, quiet = TRUE), c(ncol(x), nrow(x), 20))
    ours <- suppressMessages(fixmat_sample(x, n = 20, seed = 5, start = 3, ...))
    expect_identical(unname(ours), aperm(theirs, c(2, 1, 3)))
  }
  for (method in c("exact", "auto", "counts", "proved", "branched", "chain")) {
    expect_same(c("--method", method), birds, method = method)
  }
  expect_same(c("--plan", "transposed"), birds, plan = "transposed")
  expect_same(c("--method", "chain", "--steps", 4), birds, method = "chain", steps = 4)
  counts <- unclass(HairEyeColor[1:3, 1:3, 1])
  for (method in c("sequential", "rejection", "chain")) {
    expect_same(c("--kind=integer", "--method", method), counts, kind = "integer", method = method)
  }

  mask <- replace(birds * 0, 2, 1)
  expect_same(c("--forbid", csv_of(mask)), birds, forbid = mask)
  expect_same("--na-forbidden", replace(birds, 2, NA), na_forbidden = TRUE)
  network <- (1 - diag(5)) * birds[, 1:5]
  dimnames(network) <- rep(list(letters[1:5]), 2)
  expect_same("--no-diagonal", network[, 5:1], no_diagonal = TRUE)
  sides <- rep(c("west", "east"), each = 4)
  writeLines(sides, file <- tempfile())
  expect_same(c("--col-strata", file), birds, col_strata = sides)
})

test_that("pairs and plots are the command's", {
  files <- tempfile(c("theirs", "ours"), fileext = ".svg")
  flags <- c(csv_of(t(birds)), "--transpose", "-n", 2000, "--seed", 1, "--plot", files[1])
  theirs <- read.csv(text = command("pairs", flags))
  ours <- fixmat_pairs(t(birds), 2000, 1, transpose = TRUE, plot = files[2], quiet = TRUE)
  expect_equal(data.frame(ours), theirs)
  expect_identical(readLines(files[2]), readLines(files[1]))
  command("test", flags, "--statistic", "s2,nodf")
  fixmat_test(t(birds), c("s2", "nodf"), 2000, 1, transpose = TRUE, plot = files[2])
  expect_identical(readLines(files[2]), readLines(files[1]))
})

test_that("tables pass between the two", {
  expect_identical(command("count", "--table", table_of(birds)), as.character(fixmat_count(birds)))
  command("build-table", csv_of(birds), "--table", file <- tempfile())
  expect_identical(fixmat_sample(table = file, n = 5, seed = 1), fixmat_sample(birds, 5, 1))
})

test_that("a folder from the command's tasks serves like a file", {
  folder <- tempfile()
  tasks <- command("build-table", csv_of(birds), "--table", folder, "--tasks", 2)
  system2("sh", input = tasks)
  expect_equal(fixmat_count(table = folder), fixmat_count(birds))
  expect_identical(
    unname(fixmat_sample(table = fixmat_table(folder), n = 20, seed = 1)),
    unname(fixmat_sample(birds, n = 20, seed = 1))
  )
  expect_gt(fixmat_merge(folder, tempfile()), 0)
})

test_that("an open folder outlasts a change of directory", {
  before <- setwd(tempdir())
  on.exit(setwd(before))
  sums <- c("--rows", "2^45", "--cols", "2^45")
  system2("sh", input = command("build-table", sums, "--table", "many", "--tasks", 1))
  table <- fixmat_table("many")
  setwd(before)
  expect_gt(fixmat_verify(table)$nodes_checked, 45)
})
