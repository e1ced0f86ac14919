//! Plots as SVG.

pub mod effects;
pub mod heat_map;
pub mod histogram;
pub mod scale;
pub mod svg;
