test_that("samples come back as graphs with the same vertices and degrees", {
  skip_if_not_installed("igraph")
  set.seed(1)
  two_modes <- igraph::sample_bipartite(5, 7, p = 0.4, directed = TRUE, mode = "in")
  graphs <- list(
    igraph::make_graph("Petersen"), igraph::sample_gnp(9, 0.3, directed = TRUE),
    igraph::permute(two_modes, sample(12))
  )
  for (g in graphs) {
    igraph::V(g)$name <- paste0("v", seq_len(igraph::vcount(g)))
    igraph::E(g)$colour <- "red"
    drawn <- suppressMessages(fixmat_graphs(g, n = 10, seed = 1, method = "auto"))
    for (one in drawn) {
      expect_identical(igraph::vertex_attr(one), igraph::vertex_attr(g))
      expect_identical(igraph::degree(one, mode = "in"), igraph::degree(g, mode = "in"))
      expect_identical(igraph::degree(one), igraph::degree(g))
      expect_true(igraph::is_simple(one) && length(igraph::edge_attr_names(one)) == 0)
    }
    expect_gt(length(unique(lapply(drawn, igraph::as_edgelist))), 5)
  }
})

test_that("a graph says what it is, as its files do", {
  skip_if_not_installed("igraph")
  club <- igraph::make_graph("Zachary")
  test <- function(x) fixmat_test(x, "transitivity", n = 50, seed = 1, method = "chain")
  found <- test(club)
  expect_equal(found$observed, igraph::transitivity(club))
  for (format in c("graphml", "pajek")) {
    file <- tempfile()
    igraph::write_graph(club, file, format)
    expect_identical(suppressMessages(test(file))$mean, found$mean)
  }
  set.seed(2)
  web <- igraph::sample_gnp(8, 0.3, directed = TRUE)
  triads <- suppressWarnings(suppressMessages(fixmat_test(web, "triads", 5, method = "chain")))
  expect_equal(triads$observed, igraph::triad_census(web))
  expect_identical(as.character(fixmat_count(degrees = rep(3, 8))), "19355")
  expect_identical(dim(fixmat_enumerate(igraph::make_ring(5))), c(5L, 5L, 12L))
})

test_that("loops and weights are never passed over in silence", {
  skip_if_not_installed("igraph")
  looped <- igraph::add_edges(igraph::make_ring(5), c(2, 2))
  expect_refusal(fixmat_graphs(looped), "loops = \"drop\"")
  expect_true(any(igraph::which_loop(fixmat_graphs(looped, loops = "keep")[[1]])))
  heavy <- igraph::delete_edges(igraph::make_full_graph(3, directed = TRUE), 1)
  igraph::E(heavy)$weight <- 1:5
  expect_message(fixmat_graphs(heavy), "weight is left out")
  drawn <- fixmat_graphs(heavy, kind = "integer")[[1]]
  expect_equal(igraph::strength(drawn, mode = "in"), igraph::strength(heavy, mode = "in"))
  expect_refusal(fixmat_graphs(birds), "graph of igraph")
})
