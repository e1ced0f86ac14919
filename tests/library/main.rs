//! The library through its public API, against the oracles and the published counts.

#[path = "../cases/mod.rs"]
mod cases;
#[path = "../oracle/mod.rs"]
mod oracle;

mod counts;
mod ehrhart;
mod sampling;
mod support;
mod tables;
