//! Draws the effect sizes of entries as bars in SVG.

use std::fmt::{self, Write};

use crate::null_test::plot::histogram::ticks;
use crate::null_test::plot::svg::{caveats, text};
use crate::null_test::report::entries::Finding;
use crate::null_test::report::sheet::{LEVEL, Sheet};
use crate::plan::grouped;

/// Up to so many entries are all shown, in their order. Of more, so many of the strongest are.
const MOST_SHOWN: usize = 60;
const STRONGEST: usize = 40;

/// Longer labels are cut short.
const LABEL_CHARACTERS: usize = 32;

/// The height of a line, the room above the first, and the width between the axis's ends.
const LINE: f64 = 17.0;
const TOP: f64 = 92.0;
const SPAN: f64 = 440.0;

/// The marks of significance, from the corner of a square of side 1.
pub const DIAMOND: &str = "m.5 .18l.32 .32l-.32 .32l-.32-.32z";
pub const RING: &str = "m.29 .5a.21 .21 0 0 0 .42 0a.21 .21 0 0 0-.42 0";
pub const RING_STYLE: &str = r#"fill="none" stroke="black" stroke-width="0.08""#;

const GREY: &str = r##" fill="#555""##;

pub fn shortened(label: &str) -> String {
    match label.chars().count() {
        ..=LABEL_CHARACTERS => label.to_owned(),
        _ => label
            .chars()
            .take(LABEL_CHARACTERS - 1)
            .chain(['…'])
            .collect(),
    }
}

/// That of the widest label, generously: capitals are wide, and East Asian characters square.
pub fn width_in_ems<'a>(labels: impl IntoIterator<Item = &'a String>) -> f64 {
    let em = |c: char| match c {
        '\u{2e80}'.. => 1.0,
        _ if c.is_uppercase() => 0.78,
        _ => 0.6,
    };
    let widths = labels.into_iter().map(|label| label.chars().map(em).sum());
    widths.fold(0.0, f64::max)
}

impl Sheet<'_> {
    pub fn plot(&self) -> String {
        fmt::from_fn(|svg| self.draw(svg)).to_string()
    }

    /// The names and the findings of the lines to draw.
    fn shown(&self) -> (Vec<String>, Vec<Finding>) {
        let mut order = Vec::from_iter(0..self.len);
        if self.len > MOST_SHOWN {
            let weakness = |&k: &usize| {
                let it = (self.line)(k).1;
                [
                    it.p_family.min(2.0),
                    it.p_value.min(2.0),
                    -it.ses.unwrap_or(0.0).abs(),
                    k as f64,
                ]
            };
            let by_weakness =
                |a: &usize, b: &usize| weakness(a).partial_cmp(&weakness(b)).expect("no NaN");
            order.select_nth_unstable_by(STRONGEST, by_weakness);
            order.truncate(STRONGEST);
            order.sort_by(by_weakness);
        }
        let named = |(places, finding): ([usize; 2], _)| {
            let labels = self
                .keys
                .iter()
                .zip(places)
                .map(|(key, k)| shortened(&key.1[k]));
            (Vec::from_iter(labels).join(" : "), finding)
        };
        order.into_iter().map(&self.line).map(named).unzip()
    }

    fn draw(&self, svg: &mut impl Write) -> fmt::Result {
        let (names, findings) = self.shown();
        let left = (12.0 * width_in_ems(&names)).ceil().max(120.0) + 42.0;
        let bottom = TOP + LINE * findings.len() as f64 + 4.0;
        let (width, height) = ((left + SPAN + 30.0).max(680.0), bottom + 48.0);
        writeln!(
            svg,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="Helvetica, Arial, sans-serif" font-size="12">
<title>Effect sizes against the null model</title>
<rect width="{width}" height="{height}" fill="white"/>"#
        )?;
        self.draw_heading(svg, findings.len())?;
        let sizes = findings
            .iter()
            .filter_map(|it| it.ses)
            .filter(|it| it.is_finite());
        let (low, high) = sizes.fold((-2.0f64, 2.0f64), |(low, high), it| {
            (low.min(it), high.max(it))
        });
        let x = |ses: f64| left + (ses.clamp(low, high) - low) / (high - low) * SPAN;
        for (value, label) in ticks(low, high, 0.0) {
            let at = x(value);
            writeln!(
                svg,
                r##"<path d="M{at:.2} {TOP}V{bottom}" stroke="#e4e4e4"/>"##
            )?;
            text(svg, (at, bottom + 16.0), r#" text-anchor="middle""#, &label)?;
        }
        for (k, (name, finding)) in names.iter().zip(&findings).enumerate() {
            let top = TOP + LINE * k as f64;
            text(
                svg,
                (left - 28.0, top + 13.0),
                r#" text-anchor="end""#,
                name,
            )?;
            match finding.ses {
                Some(ses) => {
                    let (start, length) = (x(ses.min(0.0)), (x(ses) - x(0.0)).abs());
                    let (top, colour) = (top + 3.0, if ses < 0.0 { "#3a7ebb" } else { "#d0533f" });
                    let pale = if finding.q_value.min(finding.p_family) <= LEVEL {
                        ""
                    } else {
                        r#" opacity="0.4""#
                    };
                    writeln!(
                        svg,
                        r#"<rect x="{start:.2}" y="{top}" width="{length:.2}" height="11" fill="{colour}"{pale}/>"#
                    )?;
                }
                None => {
                    let why = if finding.mean.is_nan() {
                        "missing"
                    } else {
                        "no spread"
                    };
                    let (at, anchor) = if high > -low {
                        (5.0, "start")
                    } else {
                        (-5.0, "end")
                    };
                    text(
                        svg,
                        (x(0.0) + at, top + 13.0),
                        &format!(r#"{GREY} text-anchor="{anchor}""#),
                        why,
                    )?;
                }
            }
            if finding.p_family <= LEVEL {
                mark(svg, (left - 23.0, top + 1.0), ("", DIAMOND))?;
            } else if finding.q_value <= LEVEL {
                mark(svg, (left - 23.0, top + 1.0), (RING_STYLE, RING))?;
            }
        }
        let (zero, middle) = (x(0.0), (left + SPAN / 2.0, bottom + 36.0));
        writeln!(
            svg,
            r#"<path d="M{zero:.2} {TOP}V{bottom}M{left} {bottom}h{SPAN}" stroke="black"/>"#
        )?;
        text(
            svg,
            middle,
            r#" text-anchor="middle""#,
            "standard deviations from the null mean",
        )?;
        writeln!(svg, "</svg>")
    }

    fn draw_heading(&self, svg: &mut impl Write, shown: usize) -> fmt::Result {
        let title = format!("{} (test: {})", shortened(self.title), self.alternative);
        text(svg, (12.0, 22.0), r#" font-size="15""#, &title)?;
        let caveats = caveats(self.guarantee, self.drifting);
        text(
            svg,
            (12.0, 40.0),
            GREY,
            &format!("{}{caveats}", self.basis()),
        )?;
        if shown < self.len {
            let (all, nouns) = (grouped(self.len as u64), self.nouns[1]);
            text(
                svg,
                (12.0, 57.0),
                "",
                &format!("Only the {shown} strongest of {all} {nouns} are shown."),
            )?;
        }
        mark(svg, (10.0, 65.0), ("", DIAMOND))?;
        text(svg, (29.0, 77.0), "", &format!("family-wise p ≤ {LEVEL}"))?;
        mark(svg, (170.0, 65.0), (RING_STYLE, RING))?;
        text(svg, (189.0, 77.0), "", &format!("q ≤ {LEVEL} only"))
    }
}

pub fn mark(svg: &mut impl Write, (x, y): (f64, f64), (style, shape): (&str, &str)) -> fmt::Result {
    writeln!(
        svg,
        r#"<path transform="translate({x} {y}) scale(15)" {style} d="M0 0{shape}"/>"#
    )
}
