//! Draws the effect sizes of entries as bars.

use super::scale::ticks;
use super::svg::{END, GREY, MIDDLE, Svg, mark_of, shortened, width_in_ems};
use crate::null_test::report::Sheet;
use crate::null_test::run::Finding;
use crate::words::grouped;

/// All entries are shown, in their order, up to the first of these numbers. Of more, the second is how
/// many of the strongest are.
const MOST_SHOWN: usize = 60;
const STRONGEST: usize = 40;

/// The height of a line, the room above the first, and the width between the axis's ends.
const LINE: f64 = 17.0;
const TOP: f64 = 92.0;
const SPAN: f64 = 440.0;

/// The names and the findings of the lines to draw.
fn shown(sheet: &Sheet) -> (Vec<String>, Vec<Finding>) {
    let mut order = Vec::from_iter(0..sheet.len);
    if sheet.len > MOST_SHOWN {
        let weakness = |&k: &usize| {
            let it = (sheet.line)(k).1;
            let size = it.ses.unwrap_or(0.0).abs();
            [it.p_family.min(2.0), it.p_value.min(2.0), -size, k as f64]
        };
        let by_weakness = |a: &_, b: &_| weakness(a).partial_cmp(&weakness(b)).expect("no NaN");
        order.select_nth_unstable_by(STRONGEST, by_weakness);
        order.truncate(STRONGEST);
        order.sort_by(by_weakness);
    }
    let named = |(places, finding): ([usize; 2], _)| {
        let labels = (sheet.keys.iter().zip(places)).map(|(key, k)| shortened(&key.1[k]));
        (Vec::from_iter(labels).join(" : "), finding)
    };
    order.into_iter().map(&sheet.line).map(named).unzip()
}

pub fn draw(sheet: &Sheet) -> String {
    let (names, findings) = shown(sheet);
    let left = (12.0 * width_in_ems(&names)).ceil().max(120.0) + 42.0;
    let bottom = TOP + LINE * findings.len() as f64 + 4.0;
    let size = [(left + SPAN + 30.0).max(680.0), bottom + 48.0];
    let mut svg = Svg::for_sheet(size, "Effect sizes against the null model", sheet);
    if names.len() < sheet.len {
        let (shown, all, nouns) = (names.len(), grouped(sheet.len as u64), sheet.nouns[1]);
        let note = format!("Only the {shown} strongest of {all} {nouns} are shown.");
        svg.text((12.0, 57.0), "", &note);
    }
    svg.key([(10.0, 65.0), (170.0, 65.0)]);
    let sizes = || (findings.iter().filter_map(|it| it.ses)).filter(|it| it.is_finite());
    let (low, high) = (sizes().fold(-2.0, f64::min), sizes().fold(2.0, f64::max));
    let x = |ses: f64| left + (ses.clamp(low, high) - low) / (high - low) * SPAN;
    for (value, label) in ticks(low, high, 0.0) {
        let line = format!("M{:.2} {TOP}V{bottom}", x(value));
        svg.add(format!(r##"<path d="{line}" stroke="#e4e4e4"/>"##));
        svg.text((x(value), bottom + 16.0), MIDDLE, &label);
    }
    for (k, (name, finding)) in names.iter().zip(&findings).enumerate() {
        let (top, mark) = (TOP + LINE * k as f64, mark_of(finding));
        svg.text((left - 28.0, top + 13.0), END, name);
        mark.inspect(|&mark| svg.mark((left - 23.0, top + 1.0), mark));
        let Some(ses) = finding.ses else {
            let why = ["no spread", "missing"][usize::from(finding.mean.is_nan())];
            let (at, anchor) = if high > -low { (5.0, "") } else { (-5.0, END) };
            svg.text((x(0.0) + at, top + 13.0), &format!("{GREY}{anchor}"), why);
            continue;
        };
        let (start, length) = (x(ses.min(0.0)), (x(ses) - x(0.0)).abs());
        let (top, colour) = (top + 3.0, if ses < 0.0 { "#3a7ebb" } else { "#d0533f" });
        let pale = mark.map_or(r#" opacity="0.4""#, |_| "");
        svg.add(format!(
            r#"<rect x="{start:.2}" y="{top}" width="{length:.2}" height="11" fill="{colour}"{pale}/>"#
        ));
    }
    let axes = format!("M{:.2} {TOP}V{bottom}M{left} {bottom}h{SPAN}", x(0.0));
    svg.add(format!(r#"<path d="{axes}" stroke="black"/>"#));
    let below = (left + SPAN / 2.0, bottom + 36.0);
    svg.text(below, MIDDLE, "standard deviations from the null mean");
    svg.finish()
}
