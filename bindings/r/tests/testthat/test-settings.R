test_that("the functions' arguments are the library's settings, and all are described", {
  pages <- lapply(tools::Rd_db("fixmat"), as.character)
  commands <- c(
    "approximate-count", "build-table", "count", "ehrhart", "enumerate", "estimate", "export",
    "info", "merge", "pairs", "read", "repair", "sample", "test", "verify"
  )
  for (command in commands) {
    named <- names(formals(paste0("fixmat_", sub("-", "_", command))))
    settings <- names(declared(command))
    expect_identical(setdiff(named, c(settings, "...", "plot", "file")), character())
    in_dots <- if ("..." %in% named) pages[["fixmat_options.Rd"]]
    expect_identical(setdiff(settings, c(named, in_dots, "x")), character())
  }
})
