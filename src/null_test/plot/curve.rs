//! Draws a rich club as the field does: the observed coefficient over its null mean, for each degree
//! (Colizza and others 2006).

use super::scale::ticks;
use super::svg::{END, GREY, MIDDLE, Svg, mark_of};
use crate::null_test::report::Sheet;
use crate::null_test::run::Finding;

/// The edges of the area inside the axes.
const LEFT: f64 = 68.0;
const RIGHT: f64 = 650.0;
const TOP: f64 = 84.0;
const BOTTOM: f64 = 350.0;

pub fn draw(sheet: &Sheet) -> String {
    let title = "Rich-club coefficient against the null model";
    let mut svg = Svg::for_sheet([RIGHT + 30.0, BOTTOM + 48.0], title, sheet);
    svg.key([(10.0, 52.0), (170.0, 52.0)]);
    svg.text(
        (310.0, 64.0),
        GREY,
        "band: two standard deviations of the null",
    );
    // Where no sample has an edge, there is no ratio.
    let points = Vec::from_iter(sheet.lines().map(|it| it.1).filter(|it| it.mean > 0.0));
    let ratios = points.iter().map(|it| it.observed / it.mean);
    let (last, highest) = (
        (sheet.len as f64 - 1.0).max(1.0),
        1.1 * ratios.fold(1.2, f64::max),
    );
    let x = |k: f64| LEFT + (k + 0.02 * last) / (1.04 * last) * (RIGHT - LEFT);
    let y = |ratio: f64| BOTTOM - ratio.clamp(0.0, highest) / highest * (BOTTOM - TOP);
    let place = |it: &Finding, ratio: f64| format!("{:.2},{:.2} ", x(it.index as f64), y(ratio));
    let upper = points
        .iter()
        .map(|it| place(it, 1.0 + 2.0 * it.sd / it.mean));
    let lower = points
        .iter()
        .map(|it| place(it, 1.0 - 2.0 * it.sd / it.mean));
    let band = String::from_iter(upper.chain(lower.rev()));
    svg.add(format!(r##"<polygon points="{band}" fill="#e4e4e4"/>"##));
    let mut axes = format!(
        "M{LEFT} {:.2}H{RIGHT}M{LEFT} {TOP}V{BOTTOM}H{RIGHT}",
        y(1.0)
    );
    for (k, label) in ticks(0.0, last, 1.0) {
        axes += &format!("M{:.2} {BOTTOM}v5", x(k));
        svg.text((x(k), BOTTOM + 19.0), MIDDLE, &label);
    }
    for (ratio, label) in ticks(0.0, highest, 0.0) {
        axes += &format!("M{LEFT} {:.2}h-5", y(ratio));
        svg.text((LEFT - 8.0, y(ratio) + 4.0), END, &label);
    }
    svg.add(format!(r#"<path d="{axes}" fill="none" stroke="black"/>"#));
    let curve = String::from_iter(points.iter().map(|it| place(it, it.observed / it.mean)));
    let style = r##"fill="none" stroke="#c23b00" stroke-width="2" stroke-linecap="round""##;
    svg.add(format!(r#"<polyline points="{curve}" {style}/>"#));
    for it in &points {
        let corner = (x(it.index as f64) - 7.5, y(it.observed / it.mean) - 7.5);
        mark_of(it).inspect(|&mark| svg.mark(corner, mark));
    }
    let below = (LEFT.midpoint(RIGHT), BOTTOM + 38.0);
    svg.text(
        below,
        MIDDLE,
        "k: the club is the vertices with a degree above k",
    );
    let upright = format!(r#"{MIDDLE} transform="rotate(-90)""#);
    svg.text(
        (-TOP.midpoint(BOTTOM), 20.0),
        &upright,
        "observed / null mean",
    );
    svg.finish()
}
