//! What the plots share.

use std::fmt::{self, Write};

use crate::sample::Guarantee;

/// Writes `content` so that it stays text, whatever it holds.
pub fn text(
    svg: &mut impl Write,
    (x, y): (f64, f64),
    attributes: &str,
    content: &str,
) -> fmt::Result {
    write!(svg, r#"<text x="{x:.2}" y="{y:.2}"{attributes}>"#)?;
    for character in content.chars() {
        match character {
            '&' => svg.write_str("&amp;"),
            '<' => svg.write_str("&lt;"),
            '>' => svg.write_str("&gt;"),
            // XML has no way to write most of these.
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => svg.write_char(' '),
            _ => svg.write_char(character),
        }?;
    }
    writeln!(svg, "</text>")
}

/// What a caption adds to the summary of a guarantee.
pub(crate) fn caveats(guarantee: &Guarantee, drifting: bool) -> &'static str {
    match (guarantee.shares_a_hub(), drifting) {
        (false, _) => "",
        (true, false) => "; shown given the chain's hub",
        (true, true) => "; shown given the chain's hub; still drifting",
    }
}
