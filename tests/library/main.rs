//! The library through its public API, against the oracles and the published counts.

#[path = "../cases/mod.rs"]
mod cases;
#[path = "../oracle/mod.rs"]
mod oracle;

mod approximate;
mod buffers;
mod choice;
mod constraints;
mod counts;
mod driver;
mod ehrhart;
mod embedding;
mod entries;
mod enumerate;
mod family;
mod frozen;
mod graphs;
mod masks;
mod messages;
mod methods;
mod null_test;
mod nulls;
mod pairs;
mod sampling;
mod sequential;
mod sparse;
mod statistics;
mod streams;
mod study;
mod support;
mod tables;
mod trees;
