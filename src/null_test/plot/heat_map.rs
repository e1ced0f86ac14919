//! Draws the pairs' effect sizes as a heat map.

use std::collections::BTreeSet;

use super::svg::{DIAMOND, END, MIDDLE, Mark, RING, Svg, mark_of, shortened, width_in_ems};
use crate::null_test::report::PairsReport;
use crate::null_test::run::Finding;

/// Blue for less overlap than expected and red for more, by whole standard deviations from -4 to
/// 4. They stay apart for colour-blind readers.
const COLOURS: [&str; 9] = [
    "#3a7ebb", "#6fa8d1", "#a7cce3", "#d9e8f1", "#f7f7f7", "#fbe0cf", "#f6b698", "#e8866a",
    "#d0533f",
];
const NO_SPREAD: &str = "#cfcfcf";
const SQUARE: &str = "h1v1h-1z";

/// A map of more rows cannot be read.
const MOST_ROWS: usize = 100;

/// The room for the headings and the key, and the least width that they need.
const HEADING: f64 = 118.0;
const LEAST_WIDTH: f64 = 620.0;

/// `None` if the rows are too many.
pub fn draw(report: &PairsReport) -> Option<String> {
    let rows = BTreeSet::from_iter(report.pairs.iter().flat_map(|it| [it.row_a, it.row_b]));
    let rows = Some(Vec::from_iter(rows)).filter(|it| (1..=MOST_ROWS).contains(&it.len()))?;
    let labels = Vec::from_iter(rows.iter().map(|&row| shortened(&report.labels[row])));
    let cell = (560 / rows.len()).clamp(12, 36) as f64;
    let font = (cell - 2.0).min(13.0);
    let left = (width_in_ems(&labels) * font).ceil() + 18.0;
    let (top, side) = (HEADING + left - 12.0, cell * rows.len() as f64);
    let size = [(left + side + 12.0).max(LEAST_WIDTH), top + side + 12.0];
    let title = "Overlap of each pair of rows, against the null model";
    let mut svg = Svg::for_sheet(size, title, &report.sheet());
    draw_key(&mut svg);
    svg.add(format!(
        r#"<g transform="translate({left} {top})" font-size="{font}">"#
    ));
    svg.add(format!(
        r#"<rect width="{side}" height="{side}" fill="{NO_SPREAD}"/>"#
    ));
    svg.add(format!(r#"<g transform="scale({cell})">"#));
    draw_cells(&mut svg, report, &rows);
    svg.add("</g>");
    for (k, label) in labels.iter().enumerate() {
        let middle = (k as f64 + 0.5) * cell + 0.35 * font;
        svg.text((-5.0, middle), END, label);
        svg.text((5.0, middle), r#" transform="rotate(-90)""#, label);
    }
    svg.add("</g>");
    Some(svg.finish())
}

/// One path for each colour and mark, in units of a cell, which keeps large maps small.
fn draw_cells(svg: &mut Svg, report: &PairsReport, rows: &[usize]) {
    let mut path = |(style, shape): Mark, wanted: &dyn Fn(&Finding) -> bool| {
        let sheet = report.sheet();
        let cells = sheet.lines().filter(|it| wanted(&it.1)).map(|(pair, _)| {
            let [a, b] = pair.map(|row| rows.partition_point(|&it| it < row));
            format!("M{a} {b}{shape}M{b} {a}{shape}")
        });
        svg.add(format!(
            r#"<path {style} d="{}"/>"#,
            String::from_iter(cells)
        ));
    };
    for (colour, step) in COLOURS.into_iter().zip(-4..) {
        let has_it =
            |it: &Finding| it.ses.map(|ses| (ses.round() as i32).clamp(-4, 4)) == Some(step);
        path((&format!(r#"fill="{colour}""#), SQUARE), &has_it);
    }
    for mark in [RING, DIAMOND] {
        path(mark, &|it| mark_of(it) == Some(mark));
    }
    // Every fifth line is darker, to lead the eye to its label.
    let rows = rows.len();
    for (step, colour) in [(1, "white"), (5, "#888")] {
        let lines = (0..=rows).step_by(step).filter(|_| step == 1 || rows > 20);
        let lines = String::from_iter(lines.map(|k| format!("M0 {k}h{rows}M{k} 0v{rows}")));
        svg.add(format!(
            r#"<path stroke="{colour}" stroke-width="0.04" d="{lines}"/>"#
        ));
    }
}

fn draw_key(svg: &mut Svg) {
    let labels = ["≤-4", "-3", "-2", "-1", "0", "1", "2", "3", "≥4"];
    for (k, (colour, label)) in COLOURS.into_iter().zip(labels).enumerate() {
        let x = 12.0 + 30.0 * k as f64;
        svg.add(format!(
            r#"<rect x="{x}" y="54" width="30" height="14" fill="{colour}"/>"#
        ));
        svg.text((x + 15.0, 82.0), MIDDLE, label);
    }
    svg.text(
        (147.0, 99.0),
        MIDDLE,
        "standard deviations from the null mean",
    );
    svg.key([(320.0, 53.0), (320.0, 70.0)]);
    svg.mark((320.0, 87.0), (&format!(r#"fill="{NO_SPREAD}""#), SQUARE));
    svg.text((339.0, 99.0), "", "the overlap never varies");
}
