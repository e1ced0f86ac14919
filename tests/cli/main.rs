//! Tests that drive the real binary.

mod bad_input;
mod commands;
mod constraints;
mod files;
#[cfg(unix)]
mod folders;
mod methods;
mod networks;
mod null_test;
mod output;
#[cfg(unix)]
mod process;
mod results;
mod sampling;
#[cfg(unix)]
mod slurm;
mod sparse;
mod support;
mod tables;
