//! What the plots share: the page, text, and the marks of significance.

use std::fmt::{Display, Write};

use crate::null_test::report::{LEVEL, Sheet, record};
use crate::null_test::run::Finding;
use crate::sample::Guarantee;

pub const GREY: &str = r##" fill="#555""##;
pub const MIDDLE: &str = r#" text-anchor="middle""#;
pub const END: &str = r#" text-anchor="end""#;

/// A mark's style, and its shape from the corner of a square of side 1.
pub type Mark<'a> = (&'a str, &'a str);

pub const DIAMOND: Mark = ("", "m.5 .18l.32 .32l-.32 .32l-.32-.32z");
pub const RING: Mark = (
    r#"fill="none" stroke="black" stroke-width="0.08""#,
    "m.29 .5a.21 .21 0 0 0 .42 0a.21 .21 0 0 0-.42 0",
);

/// Longer labels are cut short.
const LABEL_CHARACTERS: usize = 32;

/// The height of a line of a caption, and a generous width for its letters.
const CAPTION_LINE: f64 = 14.0;
const CAPTION_LETTER: f64 = 5.6;

pub struct Svg(String);

impl Svg {
    /// A white page with room for a plot of this size, and the `captions` below it.
    pub fn new([width, height]: [f64; 2], title: &str, style: &str, captions: &[String]) -> Self {
        let mut lines: Vec<String> = Vec::new();
        let words = captions.iter().flat_map(|it| it.split(' ').enumerate());
        for (position, word) in words {
            let fits =
                |line: &str| CAPTION_LETTER * (line.len() + word.len()) as f64 <= width - 30.0;
            match lines.last_mut() {
                Some(line) if position > 0 && fits(line) => *line += &format!(" {word}"),
                _ => lines.push(word.to_owned()),
            }
        }
        let all = height + CAPTION_LINE * lines.len() as f64 + 6.0;
        let mut svg = Self(format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{all}" viewBox="0 0 {width} {all}" font-family="Helvetica, Arial, sans-serif" {style}>
<title>{title}</title>
<rect width="{width}" height="{all}" fill="white"/>
"#
        ));
        let small = format!(r#" font-size="11" text-anchor="start"{GREY}"#);
        for (k, line) in (1..).zip(lines) {
            svg.text(
                (12.0, height + CAPTION_LINE * f64::from(k) - 3.0),
                &small,
                &line,
            );
        }
        svg
    }

    /// A page for the findings of a `sheet`, with its title and what it is based on.
    pub fn for_sheet(size: [f64; 2], title: &str, sheet: &Sheet) -> Self {
        let caption = caption("Null model", sheet.null_model, sheet.fingerprint);
        let mut svg = Self::new(size, title, r#"font-size="12""#, &[caption]);
        let title = format!("{} (test: {})", shortened(sheet.title), sheet.alternative);
        svg.text((12.0, 22.0), r#" font-size="15""#, &title);
        let basis = sheet.basis() + caveats(sheet.guarantee, sheet.drifting);
        svg.text((12.0, 40.0), GREY, &basis);
        svg
    }

    pub fn add(&mut self, element: impl Display) {
        writeln!(self.0, "{element}").expect("a string takes any text");
    }

    /// Writes `content` so that it stays text, whatever it holds.
    pub fn text(&mut self, (x, y): (f64, f64), attributes: &str, content: &str) {
        // XML has no way to write most of these.
        let plain = content.replace(|c| matches!(c, '\0'..' ' | '\u{fffe}' | '\u{ffff}'), " ");
        let escaped = quick_xml::escape::partial_escape(plain);
        self.add(format!(
            r#"<text x="{x:.2}" y="{y:.2}"{attributes}>{escaped}</text>"#
        ));
    }

    /// Draws a mark in the square of side 15 that has this corner.
    pub fn mark(&mut self, (x, y): (f64, f64), (style, shape): Mark) {
        let place = format!("translate({x:.2} {y:.2}) scale(15)");
        self.add(format!(
            r#"<path transform="{place}" {style} d="M0 0{shape}"/>"#
        ));
    }

    /// Explains the two marks of significance, at these corners.
    pub fn key(&mut self, corners: [(f64, f64); 2]) {
        let meanings = [
            format!("family-wise p ≤ {LEVEL}"),
            format!("q ≤ {LEVEL} only"),
        ];
        for ((x, y), (mark, meaning)) in corners
            .into_iter()
            .zip([DIAMOND, RING].iter().zip(meanings))
        {
            self.mark((x, y), *mark);
            self.text((x + 19.0, y + 12.0), "", &meaning);
        }
    }

    pub fn finish(self) -> String {
        self.0 + "</svg>\n"
    }
}

pub fn caption(start: &str, null_model: &str, fingerprint: &str) -> String {
    format!("{start}: {null_model} ({})", record(fingerprint))
}

/// The mark that a finding gets, if it is significant.
pub fn mark_of(finding: &Finding) -> Option<Mark<'static>> {
    let ring = (finding.q_value <= LEVEL).then_some(RING);
    (finding.p_family <= LEVEL).then_some(DIAMOND).or(ring)
}

/// What a heading adds to the summary of a guarantee.
pub fn caveats(guarantee: &Guarantee, drifting: bool) -> &'static str {
    match (guarantee.shares_a_hub(), drifting) {
        (false, _) => "",
        (true, false) => "; shown given the chain's hub",
        (true, true) => "; shown given the chain's hub; still drifting",
    }
}

pub fn shortened(label: &str) -> String {
    match label.chars().count() {
        ..=LABEL_CHARACTERS => label.to_owned(),
        _ => String::from_iter(label.chars().take(LABEL_CHARACTERS - 1)) + "…",
    }
}

/// The width of the widest label, generously: capitals are wide, and East Asian characters square.
pub fn width_in_ems(labels: &[String]) -> f64 {
    let em = |c: char| match c {
        '\u{2e80}'.. => 1.0,
        _ if c.is_uppercase() => 0.78,
        _ => 0.6,
    };
    let widths = labels.iter().map(|label| label.chars().map(em).sum());
    widths.fold(0.0, f64::max)
}
