# Tests fixmat on each real platform, and builds its packages there. It publishes nothing: the
# packages are the run's artifacts.
name: packages

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  command-and-wheel:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-24.04, target: x86_64-unknown-linux-gnu }
          - { os: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { os: windows-latest, target: x86_64-pc-windows-msvc }
          - { os: macos-latest, target: aarch64-apple-darwin }
          - { os: macos-15-intel, target: x86_64-apple-darwin }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - run: python .ci/package.py dist ${{ matrix.target }}
      - run: .ci/try-packages dist ${{ matrix.target }}
      - run: cargo test --locked --no-fail-fast
      - run: pip install igraph networkx pandas pyarrow pytest scipy xarray dist/*.whl && pytest
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: dist

  r-tarball:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: r-lib/actions/setup-r@v2
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - run: python3 .ci/package.py dist r
      - uses: actions/upload-artifact@v4
        with:
          name: r-tarball
          path: dist

  # What this builds installs without Rust.
  r-binary:
    needs: r-tarball
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: windows-latest, target: x86_64-pc-windows-gnu, ending: zip }
          - { os: macos-latest, target: aarch64-apple-darwin, ending: tgz }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: r-tarball
      - uses: r-lib/actions/setup-r@v2
        with:
          use-public-rspm: true
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --target ${{ matrix.target }}
      - run: install.packages(c("igraph", "testthat", "vegan"))
        shell: Rscript {0}
      - run: R CMD check --no-manual --install-args=--build fixmat_*.tar.gz
      - uses: actions/upload-artifact@v4
        with:
          name: r-${{ matrix.target }}
          path: "**/fixmat_*.${{ matrix.ending }}"
          if-no-files-found: error
