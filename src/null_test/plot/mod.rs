//! Plots as SVG. Each names its null model at the bottom.

mod curve;
mod effects;
mod heat_map;
mod histogram;
mod scale;
mod svg;

pub use histogram::null_plot;

use super::report::{EntriesReport, PairsReport};

impl EntriesReport {
    /// An SVG document with a bar for each effect size, and the significant entries marked. Of many
    /// entries it shows the strongest. A rich club is drawn as a curve over the degree.
    pub fn plot(&self) -> String {
        match self.is_rich_club {
            true => curve::draw(&self.sheet()),
            false => effects::draw(&self.sheet()),
        }
    }
}

impl PairsReport {
    /// An SVG document: a heat map of the effect sizes, with the significant pairs marked. It grows
    /// with the rows, so that their labels stay legible. With over 100 rows it shows the strongest pairs
    /// instead, as bars.
    pub fn plot(&self) -> String {
        heat_map::draw(self).unwrap_or_else(|| effects::draw(&self.sheet()))
    }
}
