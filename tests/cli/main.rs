//! Tests that drive the real binary.

#[path = "../cases/mod.rs"]
mod cases;

mod bad_input;
mod commands;
mod constraints;
mod files;
mod folders;
mod manual;
mod methods;
mod networks;
mod null_test;
mod output;
mod process;
mod results;
mod sampling;
mod signals;
#[cfg(unix)]
mod slurm;
mod sparse;
mod support;
mod tables;
#[cfg(windows)]
mod windows;
