# The result of `code` in a forked process that gets Ctrl-C, and what it can count afterwards.
after_interrupt <- function(code) {
  testthat::skip_on_os("windows")
  ready <- tempfile()
  job <- parallel::mcparallel({
    ending <- tryCatch(
      {
        file.create(ready)
        code
      },
      interrupt = function(condition) "interrupted"
    )
    list(ending, as.numeric(fixmat::fixmat_count(diag(4))))
  })
  while (!file.exists(ready)) Sys.sleep(0.02)
  Sys.sleep(0.7)
  tools::pskill(job$pid, tools::SIGINT)
  result <- parallel::mccollect(job, wait = FALSE, timeout = 60)
  if (is.null(result)) {
    tools::pskill(job$pid, tools::SIGKILL)
  }
  result[[1]]
}

test_that("Ctrl-C stops hours of work, and R carries on", {
  stopped <- list("interrupted", 24)
  endless <- list(birds, method = "chain", steps = 1e12, quiet = TRUE)
  expect_identical(after_interrupt(suppressMessages(do.call(fixmat_sample, endless))), stopped)
  expect_identical(after_interrupt(do.call(fixmat_pairs, endless)), stopped)
  expect_identical(after_interrupt(fixmat_test(birds, function(x) Sys.sleep(1e4))), stopped)
  expect_identical(after_interrupt(fixmat_ehrhart(13, force = TRUE, quiet = TRUE)), stopped)
})

test_that("an interrupted build leaves a sound table", {
  file <- table_of(birds, name = "birds")
  expect_identical(
    after_interrupt(fixmat_build_table(
      file,
      rows = "14^28", cols = "14^28", name = "long", force = TRUE, quiet = TRUE
    )),
    list("interrupted", 24)
  )
  expect_true(fixmat_verify(file, quiet = TRUE)$ok)
  expect_identical(fixmat_count(table = file, name = "birds"), fixmat_count(birds))
})

test_that("long work shows progress", {
  progress <- callCC(function(exit) {
    withCallingHandlers(
      fixmat_test(birds, "s2", method = "chain", n = 1e12),
      message = function(message) {
        if (grepl("%", conditionMessage(message))) exit(conditionMessage(message))
        invokeRestart("muffleMessage")
      }
    )
  })
  expect_match(progress, "[0-9]%")
})

test_that("forked processes share a table that was opened before", {
  skip_on_os("windows")
  table <- fixmat_table(do.call(table_of, finches))
  whole <- fixmat_sample(table = table, n = 4000, seed = 1)
  unlink(table$path)
  parts <- parallel::mclapply(0:3, function(k) {
    part <- fixmat_sample(table = table, n = 1000, seed = 1, start = 1000 * k)
    close(table)
    part
  }, mc.cores = 2, mc.preschedule = FALSE)
  expect_identical(unlist(parts), as.vector(whole))
  expect_identical(fixmat_sample(table = table, n = 4000, seed = 1), whole)
})

test_that("forked processes test and build", {
  skip_on_os("windows")
  work <- function(seed) {
    test <- fixmat_test(birds, function(x) x[1], n = 200, seed = seed, table = table_of(birds))
    test$hits
  }
  expect_identical(lapply(1:2, work), parallel::mclapply(1:2, work, mc.cores = 2))
})
