//! Where things go in a panel: the bars of a distribution, and the ticks of an axis.

/// About how many bars a wide distribution gets.
const BARS: f64 = 45.0;

/// Bars of one width, each with its middle and its count.
pub(crate) struct Bars {
    pub width: f64,
    pub bars: Vec<(f64, u64)>,
    /// Whether each bar stands for one value and not for a range.
    pub discrete: bool,
}

impl Bars {
    /// `points` ascend, and there is at least one.
    pub fn new(points: &[(f64, u64)]) -> Self {
        let first = points[0].0;
        let range = points[points.len() - 1].0 - first;
        let gaps = points.windows(2).map(|pair| pair[1].0 - pair[0].0);
        let gap = gaps.fold(range, f64::min);
        if range <= 1.5 * BARS * gap || points.len() <= 12 {
            return Self {
                width: gap.max(range / (3.0 * BARS)),
                bars: points.to_vec(),
                discrete: true,
            };
        }
        // Most statistics move in steps. Bars that held unequal numbers of steps would show a
        // comb that is not in the data, so a bar is a whole number of the smallest step.
        let width = (range / BARS / gap).ceil() * gap;
        let width = if width.is_finite() {
            width
        } else {
            range / BARS
        };
        let start = first - gap / 2.0;
        let middle = |value: f64| start + (((value - start) / width).floor() + 0.5) * width;
        let groups = points.chunk_by(|a, b| middle(a.0) == middle(b.0));
        let bar = |group: &[(f64, u64)]| (middle(group[0].0), group.iter().map(|p| p.1).sum());
        Self {
            width,
            bars: groups.map(bar).collect(),
            discrete: false,
        }
    }

    /// The left edge of the first bar and the right edge of the last.
    pub fn extent(&self) -> (f64, f64) {
        let (first, last) = (self.bars[0].0, self.bars[self.bars.len() - 1].0);
        (first - self.width / 2.0, last + self.width / 2.0)
    }
}

/// At most eight round numbers from `low` to `high`, at least `finest` apart, with their labels.
pub fn ticks(low: f64, high: f64, finest: f64) -> Vec<(f64, String)> {
    let rough = ((high - low) / 7.0).max(finest);
    let power = rough.log10().floor();
    let unit = 10f64.powf(power);
    let (step, power) = match rough / unit {
        ..=1.0 => (unit, power),
        ..=2.0 => (2.0 * unit, power),
        ..=5.0 => (5.0 * unit, power),
        _ => (10.0 * unit, power + 1.0),
    };
    let magnitude = low.abs().max(high.abs()).log10().floor();
    let label = |value: f64| match magnitude {
        -4.0..7.0 => format!("{value:.*}", -power.min(0.0) as usize),
        _ => format!("{value:.*e}", (magnitude - power) as usize),
    };
    let first = (low / step).ceil();
    let values = (0..8).map(|i| (first + f64::from(i)) * step);
    let inside = values.take_while(|&value| value <= high);
    inside.map(|value| (value, label(value))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flat_distribution_on_a_lattice_gets_flat_bars() {
        let points = Vec::from_iter((0..200).map(|i| (50.0 + f64::from(i) / 39.0, 3)));
        let bars = Bars::new(&points).bars;
        assert_eq!(bars.len(), 40);
        assert!(bars.iter().all(|bar| bar.1 == 15), "{bars:?}");
    }

    #[test]
    fn ticks_are_round_and_distinct() {
        let labels = |low, high, finest| {
            Vec::from_iter(ticks(low, high, finest).into_iter().map(|tick| tick.1)).join(" ")
        };
        assert_eq!(labels(-0.05, 0.35, 0.0), "0.0 0.1 0.2 0.3");
        assert_eq!(labels(5.4, 7.6, 1.0), "6 7");
        assert_eq!(labels(0.9e9, 1.7e9, 0.0), "1.0e9 1.2e9 1.4e9 1.6e9");
    }
}
