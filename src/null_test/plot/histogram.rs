//! Draws null distributions as histograms.

use super::scale::{Bars, ticks};
use super::svg::{END, Svg, caption, caveats};
use crate::null_test::report::{TestReport, significant};
use crate::null_test::statistics::Alternative;

/// A panel's size, and the edges of the area inside its axes.
const WIDTH: usize = 480;
const HEIGHT: usize = 320;
const LEFT: f64 = 68.0;
const RIGHT: f64 = 456.0;
const TOP: f64 = 62.0;
const BOTTOM: f64 = 268.0;

/// The room past a break in the axis, for an observed value far from the null.
const ASIDE: f64 = 64.0;

/// Grey and vermilion, which stay apart in black and white and for colour-blind readers.
const BAR_COLOUR: &str = "#a3adb8";
const MARK_COLOUR: &str = "#c23b00";

/// An SVG document with a panel for each report: the histogram of the null distribution, with
/// the observed value marked.
pub fn null_plot(reports: &[TestReport]) -> String {
    let across = reports.len().clamp(1, 2);
    let size = [across * WIDTH, reports.len().div_ceil(across) * HEIGHT].map(|it| it as f64);
    let is_shared = reports
        .iter()
        .all(|it| it.fingerprint == reports[0].fingerprint);
    let mut captions = Vec::from_iter(reports.iter().map(|it| match is_shared {
        true => caption("Null model", &it.null_model, &it.fingerprint),
        false => caption(
            &format!("Null model of {}", it.statistic),
            &it.null_model,
            &it.fingerprint,
        ),
    }));
    captions.dedup();
    let style = r#"font-size="13" text-anchor="middle""#;
    let mut svg = Svg::new(size, "Null distribution", style, &captions);
    for (i, report) in reports.iter().enumerate() {
        let (x, y) = (i % across * WIDTH, i / across * HEIGHT);
        svg.add(format!(r#"<g transform="translate({x} {y})">"#));
        let panel = Panel::new(report);
        panel.draw_bars(&mut svg);
        panel.draw_axes(&mut svg);
        panel.draw_observed(&mut svg);
        panel.draw_headings(&mut svg);
        svg.add("</g>");
    }
    svg.finish()
}

impl TestReport {
    /// The histogram that [`null_plot`] draws: the width of a bar, and each one's middle and count.
    pub fn bars(&self) -> (f64, Vec<(f64, u64)>) {
        let Bars { width, bars, .. } = Bars::new(&self.distribution);
        (width, bars)
    }
}

struct Panel<'a> {
    report: &'a TestReport,
    bars: Bars,
    /// The values that the x axis spans, and where its two ends are.
    values: (f64, f64),
    ends: (f64, f64),
    /// Where the observed value goes if it lies past a break in the axis.
    aside: Option<f64>,
    /// The share at the top of the y axis.
    tallest: f64,
    /// The sum of the bars.
    all: f64,
}

impl<'a> Panel<'a> {
    fn new(report: &'a TestReport) -> Self {
        let observed = report.observed;
        let mut bars = Bars::new(&report.distribution);
        let (mut low, mut high) = bars.extent();
        if low == high {
            // A single value has no width of its own.
            let reach = match (observed - low).abs() {
                0.0 => (low.abs() / 10.0).max(1.0),
                distance => distance,
            };
            (bars.width, low, high) = (reach / 4.0, low - reach, high + reach);
        }
        let far = 2.0 * (high - low);
        let (ends, aside) = if observed > high + far {
            ((LEFT, RIGHT - ASIDE), Some(RIGHT - ASIDE / 3.0))
        } else if observed < low - far {
            ((LEFT + ASIDE, RIGHT), Some(LEFT + ASIDE / 3.0))
        } else {
            (low, high) = (low.min(observed), high.max(observed));
            ((LEFT, RIGHT), None)
        };
        let margin = 0.04 * (high - low);
        let most = bars.bars.iter().map(|bar| bar.1).fold(0, u64::max);
        let all = bars.bars.iter().map(|bar| bar.1).sum::<u64>() as f64;
        Self {
            report,
            bars,
            values: (low - margin, high + margin),
            ends,
            aside,
            tallest: 1.05 * most as f64 / all,
            all,
        }
    }

    fn x(&self, value: f64) -> f64 {
        let ((low, high), (left, right)) = (self.values, self.ends);
        left + (value - low) / (high - low) * (right - left)
    }

    fn y(&self, share: f64) -> f64 {
        BOTTOM - share / self.tallest * (BOTTOM - TOP)
    }

    fn draw_bars(&self, svg: &mut Svg) {
        let full = self.x(self.values.0 + self.bars.width) - self.ends.0;
        let width = if self.bars.discrete {
            (0.8 * full).min(48.0)
        } else {
            full - 0.6
        };
        svg.add(format!(r#"<g fill="{BAR_COLOUR}">"#));
        for &(middle, count) in &self.bars.bars {
            // The rarest values still show above the axis.
            let y = (self.y(count as f64 / self.all)).min(BOTTOM - 1.2);
            let (x, height) = (self.x(middle) - width / 2.0, BOTTOM - y);
            svg.add(format!(
                r#"<rect x="{x:.2}" y="{y:.2}" width="{width:.2}" height="{height:.2}"/>"#
            ));
        }
        svg.add("</g>");
    }

    fn draw_axes(&self, svg: &mut Svg) {
        let mut path = format!("M{LEFT} {TOP}V{BOTTOM}");
        if let Some(aside) = self.aside {
            let gap = aside.midpoint(aside.clamp(self.ends.0, self.ends.1));
            let (before, after) = (gap - 3.0, gap + 3.0);
            path += &format!("H{before:.2}m-3 6l6 -12");
            path += &format!("M{after:.2} {BOTTOM}m-3 6l6 -12m-3 6");
        }
        path += &format!("H{RIGHT}");
        let whole = |value: f64| value.fract() == 0.0;
        let all_whole = self.report.distribution.iter().all(|point| whole(point.0));
        for (value, label) in ticks(self.values.0, self.values.1, f64::from(all_whole)) {
            let x = self.x(value);
            path += &format!("M{x:.2} {BOTTOM}v5");
            svg.text((x, BOTTOM + 19.0), "", &label);
        }
        for (share, label) in ticks(0.0, self.tallest, 0.0) {
            let y = self.y(share);
            path += &format!("M{LEFT} {y:.2}h-5");
            svg.text((LEFT - 8.0, y + 4.5), END, &label);
        }
        svg.add(format!(r#"<path d="{path}" fill="none" stroke="black"/>"#));
    }

    fn draw_observed(&self, svg: &mut Svg) {
        let x = self.aside.unwrap_or(self.x(self.report.observed));
        svg.add(format!(
            r#"<path d="M{x:.2} {BOTTOM}V{}" stroke="{MARK_COLOUR}" stroke-width="2"/>"#,
            TOP - 4.0
        ));
        let label = format!("observed {}", significant(self.report.observed, 5));
        let half = 3.6 * label.len() as f64;
        let place = (x.min(WIDTH as f64 - 6.0 - half), TOP - 10.0);
        svg.text(place, &format!(r#" fill="{MARK_COLOUR}""#), &label);
    }

    fn draw_headings(&self, svg: &mut Svg) {
        let (report, middle) = (self.report, LEFT.midpoint(RIGHT));
        let tail = match report.alternative {
            Alternative::Greater => "upper tail",
            Alternative::Less => "lower tail",
            Alternative::TwoSided => "two-sided",
        };
        let p = significant(report.p_value, 3);
        let mut heading = format!("p = {p} ({tail}), {}", report.null_size());
        if report.ses.is_none() {
            heading += ", no spread";
        }
        svg.text((middle, 18.0), "", &heading);
        let small = r##" font-size="11" fill="#555""##;
        let caveats = caveats(&report.guarantee, report.drifting);
        let guarantee = format!("{}{caveats}", report.guarantee.summary());
        svg.text((middle, 33.0), small, &guarantee);
        let large = r#" font-size="14""#;
        svg.text((middle, BOTTOM + 40.0), large, &report.statistic);
        let what = match report.exhaustive {
            true if self.all != report.samples as f64 => "the probability",
            true => "matrices",
            false => "samples",
        };
        let upright = format!(r#"{large} transform="rotate(-90)""#);
        let place = (-TOP.midpoint(BOTTOM), 20.0);
        svg.text(place, &upright, &format!("share of {what}"));
    }
}
