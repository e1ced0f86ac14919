side <- 20000
ring <- Matrix::sparseMatrix(seq_len(side), c(2:side, 1))

test_that("every class of sparse matrix is read as its dense form", {
  square <- unname(birds[, 1:5])
  stored_twice <- Matrix::sparseMatrix(c(1, 1, 2), c(2, 2, 1), x = c(1, 2, 1), repr = "T")
  forms <- list(
    Matrix::Matrix(birds, sparse = TRUE), Matrix::Matrix(birds > 0, sparse = TRUE), stored_twice,
    Matrix::Matrix(square + t(square), sparse = TRUE), Matrix::Diagonal(3),
    Matrix::triu(Matrix::Matrix(square, sparse = TRUE))
  )
  for (x in forms) {
    expect_identical(
      fixmat_sample(x, n = 3, seed = 1, kind = "integer", drop_totals = FALSE),
      fixmat_sample(as.matrix(x), n = 3, seed = 1, kind = "integer", drop_totals = FALSE)
    )
  }
})

test_that("sparse samples are the dense ones", {
  dense <- fixmat_sample(birds, n = 4, seed = 1, start = 2)
  listed <- fixmat_sample(birds, n = 4, seed = 1, start = 2, sparse = TRUE)
  expect_length(listed, 4)
  expect_s4_class(listed[[1]], "dgCMatrix")
  expect_equal(as.matrix(listed[[4]]), dense[, , 4])
  bare <- fixmat_sample(rows = c(0, 0), cols = 0, sparse = TRUE)[[1]]
  expect_equal(as.matrix(bare), matrix(0, 2, 1), ignore_attr = "dimnames")
  expect_refusal(fixmat_sample(birds, sparse = "yes"), "TRUE or FALSE")
})

test_that("a matrix of 400 million cells is sampled only as a sparse one", {
  draw <- function(...) fixmat_sample(ring, method = "chain", steps = 50000, seed = 1, ...)
  expect_message(drawn <- draw(no_diagonal = TRUE, sparse = TRUE)[[1]], "approximate")
  expect_true(all(Matrix::rowSums(drawn) == 1, Matrix::colSums(drawn) == 1))
  expect_identical(sum(Matrix::diag(drawn)), 0)
  expect_lt(sum(drawn * ring), side / 20)
  expect_refusal(draw(), "pass sparse = TRUE", "out_of_reach")
})

test_that("a file is read as a sparse matrix", {
  gaps <- replace(birds, 5, NA)
  found <- fixmat_read(csv_of(gaps), na_forbidden = TRUE, sparse = TRUE, quiet = TRUE)
  expect_s4_class(found, "dgCMatrix")
  expect_equal(as.matrix(found), gaps)
})
