//! Draws the pairs' effect sizes as a heat map in SVG.

use std::collections::BTreeSet;
use std::fmt::{self, Write};

use crate::null_test::entries::{DIAMOND, LEVEL, RING, RING_STYLE, mark, shortened, width_in_ems};
use crate::null_test::plot::svg::{caveats, text};
use crate::null_test::report::pairs::{Pair, PairsReport};

/// Blue for less overlap than expected and red for more, by whole standard deviations from -4 to
/// 4. They stay apart for colour-blind readers.
const COLOURS: [&str; 9] = [
    "#3a7ebb", "#6fa8d1", "#a7cce3", "#d9e8f1", "#f7f7f7", "#fbe0cf", "#f6b698", "#e8866a",
    "#d0533f",
];
const NO_SPREAD: &str = "#cfcfcf";

/// A map of more rows cannot be read.
const MOST_ROWS: usize = 100;

/// The room for the headings and the key, and the least width that they need.
const HEADING: f64 = 118.0;
const LEAST_WIDTH: f64 = 620.0;

impl PairsReport {
    /// An SVG document: a heat map of the effect sizes, with the significant pairs marked. It grows
    /// with the rows, so that their labels stay legible. With over 100 rows it shows the strongest pairs
    /// instead, as bars.
    pub fn plot(&self) -> String {
        let rows = BTreeSet::from_iter(self.pairs.iter().flat_map(|it| [it.row_a, it.row_b]));
        match rows.len() {
            1..=MOST_ROWS => fmt::from_fn(|svg| Map::new(self, &rows).draw(svg)).to_string(),
            _ => self.sheet().plot(),
        }
    }
}

struct Map<'a> {
    report: &'a PairsReport,
    /// Those that are in a pair.
    rows: Vec<usize>,
    labels: Vec<String>,
    cell: f64,
    font: f64,
    /// The top left corner of the cells.
    left: f64,
    top: f64,
}

impl<'a> Map<'a> {
    fn new(report: &'a PairsReport, rows: &BTreeSet<usize>) -> Self {
        let labels = Vec::from_iter(rows.iter().map(|&row| shortened(&report.labels[row])));
        let cell = (560 / labels.len()).clamp(12, 36) as f64;
        let font = (cell - 2.0).min(13.0);
        let room = (width_in_ems(&labels) * font).ceil() + 18.0;
        Self {
            report,
            rows: rows.iter().copied().collect(),
            labels,
            cell,
            font,
            left: room,
            top: HEADING + room - 12.0,
        }
    }

    fn draw(&self, svg: &mut impl Write) -> fmt::Result {
        let (left, top, side) = (self.left, self.top, self.cell * self.labels.len() as f64);
        let (width, height) = ((left + side + 12.0).max(LEAST_WIDTH), top + side + 12.0);
        writeln!(
            svg,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="Helvetica, Arial, sans-serif" font-size="12">
<title>Overlap of each pair of rows, against the null model</title>
<rect width="{width}" height="{height}" fill="white"/>"#
        )?;
        self.draw_heading(svg)?;
        writeln!(
            svg,
            r#"<g transform="translate({left} {top})" font-size="{}">"#,
            self.font
        )?;
        writeln!(
            svg,
            r#"<rect width="{side}" height="{side}" fill="{NO_SPREAD}"/>"#
        )?;
        self.draw_cells(svg)?;
        for (k, label) in self.labels.iter().enumerate() {
            let middle = (k as f64 + 0.5) * self.cell + 0.35 * self.font;
            text(svg, (-5.0, middle), r#" text-anchor="end""#, label)?;
            text(svg, (5.0, middle), r#" transform="rotate(-90)""#, label)?;
        }
        writeln!(svg, "</g>\n</svg>")
    }

    /// One path for each colour and mark, in units of a cell, which keeps large maps small.
    fn draw_cells(&self, svg: &mut impl Write) -> fmt::Result {
        writeln!(svg, r#"<g transform="scale({})">"#, self.cell)?;
        let mut path = |style: &str, shape: &str, wanted: &dyn Fn(&Pair) -> bool| {
            write!(svg, r#"<path {style} d=""#)?;
            for pair in self.report.pairs.iter().filter(|pair| wanted(pair)) {
                let [a, b] =
                    [pair.row_a, pair.row_b].map(|row| self.rows.partition_point(|&it| it < row));
                write!(svg, "M{a} {b}{shape}M{b} {a}{shape}")?;
            }
            writeln!(svg, r#""/>"#)
        };
        for (colour, step) in COLOURS.into_iter().zip(-4..) {
            let has_it = |pair: &Pair| {
                (pair.ses).is_some_and(|ses| (ses.round() as i32).clamp(-4, 4) == step)
            };
            path(&format!(r#"fill="{colour}""#), "h1v1h-1z", &has_it)?;
        }
        path(RING_STYLE, RING, &|pair| {
            pair.q_value <= LEVEL && pair.p_family > LEVEL
        })?;
        path("", DIAMOND, &|pair| pair.p_family <= LEVEL)?;
        // Every fifth line is darker, to lead the eye to its label.
        let rows = self.labels.len();
        for (step, style) in [(1, r#"stroke="white""#), (5, r##"stroke="#888""##)] {
            write!(svg, r#"<path {style} stroke-width="0.04" d=""#)?;
            for k in (0..=rows).step_by(step).filter(|_| step == 1 || rows > 20) {
                write!(svg, "M0 {k}h{rows}M{k} 0v{rows}")?;
            }
            writeln!(svg, r#""/>"#)?;
        }
        writeln!(svg, "</g>")
    }

    fn draw_heading(&self, svg: &mut impl Write) -> fmt::Result {
        let report = self.report;
        let title = format!(
            "Overlap of each pair of rows (test: {})",
            report.alternative
        );
        text(svg, (12.0, 22.0), r#" font-size="15""#, &title)?;
        let caveats = caveats(&report.guarantee, report.drifting);
        text(
            svg,
            (12.0, 40.0),
            r##" fill="#555""##,
            &format!("{}{caveats}", report.sheet().basis()),
        )?;
        let middle = r#" text-anchor="middle""#;
        for (colour, step) in COLOURS.into_iter().zip(-4..) {
            let x = 12.0 + 30.0 * f64::from(step + 4);
            writeln!(
                svg,
                r#"<rect x="{x}" y="54" width="30" height="14" fill="{colour}"/>"#
            )?;
            let end = match step {
                -4 => "≤",
                4 => "≥",
                _ => "",
            };
            text(svg, (x + 15.0, 82.0), middle, &format!("{end}{step}"))?;
        }
        text(
            svg,
            (147.0, 99.0),
            middle,
            "standard deviations from the null mean",
        )?;
        let keys = [
            ("", DIAMOND, format!("family-wise p ≤ {LEVEL}")),
            (RING_STYLE, RING, format!("q ≤ {LEVEL} only")),
            (
                &format!(r#"fill="{NO_SPREAD}""#),
                "h1v1h-1z",
                "the overlap never varies".to_owned(),
            ),
        ];
        for ((style, shape, meaning), y) in keys.into_iter().zip([53.0, 70.0, 87.0]) {
            mark(svg, (320.0, y), (style, shape))?;
            text(svg, (341.0, y + 12.0), "", &meaning)?;
        }
        Ok(())
    }
}
