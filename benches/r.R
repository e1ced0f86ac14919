# Times the installed R package, checks its samples, and prints Markdown tables.
# From the project's root, after `cargo build --release`: Rscript benches/r.R [npy] [curveball]
# It needs vegan and jsonlite. Each time is the median of alternating runs, and includes counting.
library(fixmat)

n <- 100000
sections <- commandArgs(trailingOnly = TRUE)
cases <- lapply(readLines("tests/cases/named.jsonl"), jsonlite::fromJSON)
names(cases) <- vapply(cases, `[[`, "", "name")

check <- function(samples, case) {
  stopifnot(
    dim(samples)[3] == n,
    colSums(samples) == case$cols,
    colSums(aperm(samples, c(2, 1, 3))) == case$rows
  )
}

# Prints a row with the seconds of both functions, and the first's over the second's.
compare <- function(label, ours, theirs, runs) {
  seconds <- function(run) system.time(run())[["elapsed"]]
  times <- apply(replicate(runs, c(seconds(ours), seconds(theirs))), 1, median)
  cat(sprintf("| %s | %.2f s | %.2f s | %.2f |\n", label, times[1], times[2], times[1] / times[2]))
}

if (length(sections) == 0 || "npy" %in% sections) {
  cat("\n| Case | `fixmat_sample` | The command, to an npy file | Ratio |\n")
  cat("|---|---|---|---|\n")
  case <- cases$mammals
  file <- tempfile(fileext = ".npy")
  ours <- function() fixmat_sample(rows = case$rows, cols = case$cols, n = n, seed = 1)
  theirs <- function() {
    status <- system2("target/release/fixmat", c(
      "sample", "--rows", paste(case$rows, collapse = ","),
      "--cols", paste(case$cols, collapse = ","),
      "-n", n, "--seed", 1, "--format", "npy", "-o", file, "--quiet"
    ))
    stopifnot(status == 0)
    # Replacing a file would cost the command a sync.
    file.rename(file, tempfile("written"))
  }
  compare("mammals", ours, theirs, runs = 7)
  samples <- ours()
  check(samples, case)
  written <- list.files(tempdir(), "^written", full.names = TRUE)[1]
  bytes <- tail(readBin(written, "raw", file.size(written)), length(samples))
  stopifnot(identical(bytes, as.raw(aperm(samples, c(2, 1, 3)))))
}

if (length(sections) == 0 || "curveball" %in% sections) {
  cat("\n| Case | `fixmat_commsim` | curveball, 5 trades a row | Ratio |\n")
  cat("|---|---|---|---|\n")
  for (case in cases[c("finches", "lizards", "mammals")]) {
    x <- fixmat_sample(rows = case$rows, cols = case$cols, seed = 1)[, , 1]
    ours <- function() simulate(vegan::nullmodel(x, fixmat_commsim()), n)
    theirs <- function() simulate(vegan::nullmodel(x, "curveball"), n, thin = 5 * nrow(x))
    compare(case$name, ours, theirs, runs = 3)
    check(ours(), case)
  }
}
