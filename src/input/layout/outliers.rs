//! Finding rows and columns that are unlike the rest, as coordinates or sampling effort are beside
//! species. The outliers are the largest set of lines that each differ in kind from all the others.
//!
//! The thresholds were set on the data sets of R's vegan and on small random parts of them.

use super::numbering::is_naming;
use crate::input::words::{Labels, is_one_of};

/// Headings of what is recorded beside the data.
const COVARIATES: &str = "lat latitude lon long lng longitude easting northing utm alt altitude \
    elev elevation depth age year month effort area temp temperature ph salinity precipitation \
    rainfall distance richness grade weight length height duration decimallatitude \
    decimallongitude";
/// Headings of covariates that are often coded as 0 and 1.
const CODED: &str = "sex gender treatment";
/// Units and other words that can stand beside a covariate's name in a heading.
const QUALIFIERS: &str = "m cm mm km ft ha m2 km2 g kg c h deg dd ppt psu asl masl years yr n e s w \
    x y ew ns in mean min max avg decimal water soil air body sampling";

/// Words that mark a line as a tally, such as the sampling effort.
const TALLIES: &str = "number num sampled examined analysed analyzed effort abundance";

/// The most times that the set of suspects is narrowed. Ordinary data in order of abundance loses
/// one line a round, until none is left.
const ROUNDS: usize = 20;

/// What one or more lines hold. A blank counts as 0, and a missing value not at all.
#[derive(Clone, Copy)]
struct Profile {
    cells: f64,
    zeros: f64,
    ones: f64,
    /// Fractions and negative numbers.
    measured: f64,
    least: f64,
    largest: f64,
    sum: f64,
    squares: f64,
}

impl Profile {
    const EMPTY: Self = Self {
        cells: 0.0,
        zeros: 0.0,
        ones: 0.0,
        measured: 0.0,
        least: f64::INFINITY,
        largest: 0.0,
        sum: 0.0,
        squares: 0.0,
    };

    fn of(value: f64) -> Self {
        Self {
            cells: 1.0,
            zeros: (value == 0.0).into(),
            ones: (value == 1.0).into(),
            measured: (value != value as u64 as f64).into(),
            least: value,
            largest: value,
            sum: value,
            squares: value * value,
        }
    }

    fn with_zeros((mut line, zeros): (Self, usize)) -> Self {
        if zeros > 0 {
            let mut absent = Self::of(0.0);
            (absent.cells, absent.zeros) = (zeros as f64, zeros as f64);
            line.add(&absent);
        }
        line
    }

    fn add(&mut self, other: &Self) {
        self.cells += other.cells;
        self.zeros += other.zeros;
        self.ones += other.ones;
        self.measured += other.measured;
        self.least = self.least.min(other.least);
        self.largest = self.largest.max(other.largest);
        self.sum += other.sum;
        self.squares += other.squares;
    }

    /// How many cells are neither 0 nor 1.
    fn others(&self) -> f64 {
        self.cells - self.zeros - self.ones
    }

    /// Whether the line has enough entries other than 0 and 1 to be an outlier. Abundances are
    /// often 0.
    fn is_full(&self) -> bool {
        self.others() >= 2.0 && (self.zeros == 0.0 || 4.0 * self.others() >= self.cells)
    }

    /// Whether a full line differs in kind from the `rest`. A common species is never absent
    /// either, so the weaker signs count only `at_edge`, where covariates are put.
    fn differs(&self, rest: &Self, at_edge: bool) -> bool {
        let mean = self.sum / self.cells;
        let variance = self.squares / self.cells - mean * mean;
        let never_absent = self.zeros == 0.0 && self.cells >= 3.0;
        let sparse = 5.0 * rest.zeros >= rest.cells;
        // Counts vary at least as Poisson's do, and most far more.
        let steady = self.least == self.largest && mean >= 5.0
            || self.cells >= 5.0 && variance <= (0.15 * mean).powi(2) && rest.measured == 0.0;
        // Rare species have only 0s and 1s by chance, though the more 1s the less often.
        let enough_ones = match self.zeros == 0.0 {
            true => 4.0,
            false if 2.0 * self.others() >= self.cells => 8.0,
            false => 20.0,
        };
        rest.others() == 0.0 && rest.ones >= enough_ones
            || rest.measured == 0.0 && 2.0 * self.measured >= self.cells
            || rest.least >= 0.0 && self.least < 0.0
            || never_absent && self.least > 10.0 * rest.largest
            || never_absent && at_edge && sparse && (steady || self.least > 2.0 * rest.largest)
    }

    /// Whether the line's label says that it is no data.
    fn is_named(&self, label: &str) -> bool {
        let words = label.split(|c: char| !c.is_alphanumeric());
        let mut words = words.filter(|word| !word.is_empty() && !is_one_of(word, QUALIFIERS));
        let only = words.next().filter(|_| words.next().is_none());
        let only = only.unwrap_or("");
        is_one_of(only, CODED)
            || is_one_of(label, "x y") && self.cells >= 3.0 && self.least >= 100.0
            || self.others() > 0.0
                && (is_one_of(only, COVARIATES) || self.zeros == 0.0 && is_naming(label))
    }
}

/// The few lines whose labels suggest a tally. If many labels do, like `Number 1` and `Number 2`,
/// none counts. `N` and `Hours of watching` count only for a line that is never 0, in a table with
/// many zeros.
fn tallies(lines: &[Profile], labels: &[String]) -> Vec<usize> {
    let excess = lines.iter().map(|it| 5.0 * it.zeros - it.cells);
    let sparse = excess.sum::<f64>() >= 0.0;
    let may_be = |k: usize| {
        let words = labels[k].split(|c: char| !c.is_alphanumeric());
        let words = Vec::from_iter(words.filter(|word| !word.is_empty()));
        let is_phrase = |[of, it]: &[&str; 2]| *of == "of" && it.starts_with(char::is_lowercase);
        let hints = matches!(words[..], ["N"] | ["n", ..] | ["no" | "No", _, ..])
            || words.array_windows().any(is_phrase);
        let says = words.iter().any(|word| is_one_of(word, TALLIES));
        (says || hints).then_some((k, says || sparse && lines[k].zeros == 0.0))
    };
    let found = Vec::from_iter((0..lines.len()).filter_map(may_be));
    let are_few = found.len() <= 3 && 2 * found.len() < lines.len();
    let is_tally = |&(k, yes): &(usize, bool)| are_few && yes && lines[k].others() > 0.0;
    found.into_iter().filter(is_tally).map(|it| it.0).collect()
}

/// Whether `line` may be the sampling effort, as the only line that is never 0. A species that is
/// everywhere is never 0 either, but it is seldom outnumbered by one that is often absent.
fn is_effort<'a>(line: &Profile, mut rest: impl Iterator<Item = &'a Profile> + Clone) -> bool {
    line.cells >= 5.0
        && line.least > 1.0
        && rest.clone().all(|other| other.zeros > 0.0)
        && rest.any(|other| other.sum > line.sum && 3.0 * other.zeros >= other.cells)
}

/// The lines on one side of a table that are unlike the rest.
#[derive(Default)]
pub struct Outliers {
    pub lines: Vec<usize>,
    /// Whether a line next to the outliers is never 0 either, and so may belong with them.
    pub has_neighbours: bool,
    /// Whether nearly all columns hold measurements, as in a list of records with coordinates.
    pub are_coordinates: bool,
}

/// The outliers among the rows, and among the columns, of a table of this shape. A cell that is not
/// among `cells` is 0.
pub fn lines(
    [height, width]: [usize; 2],
    labels: Labels,
    cells: impl Iterator<Item = ([usize; 2], Option<f64>)>,
) -> [Outliers; 2] {
    // Each line's profile comes with the number of its cells that were not given.
    let mut sides = [(height, width), (width, height)].map(|it| vec![(Profile::EMPTY, it.1); it.0]);
    for (cell, value) in cells {
        let profile = value.map_or(Profile::EMPTY, Profile::of);
        for (side, k) in sides.iter_mut().zip(cell) {
            side[k].0.add(&profile);
            side[k].1 -= 1;
        }
    }
    let [rows, columns] =
        sides.map(|side| Vec::from_iter(side.into_iter().map(Profile::with_zeros)));
    let is_measure = |&j: &usize| {
        let (line, label) = (&columns[j], labels[1].map_or("", |labels| &labels[j]));
        line.zeros == 0.0
            && line.cells >= 3.0
            && (2.0 * line.measured >= line.cells || line.is_named(label))
    };
    let measures = Outliers {
        lines: (0..width).filter(is_measure).collect(),
        has_neighbours: false,
        are_coordinates: true,
    };
    let rows = find_among(&rows, labels[0]);
    let columns = find_among(&columns, labels[1]);
    let are_coordinates = measures.lines.len() >= width.max(3) - 1;
    [rows, if are_coordinates { measures } else { columns }]
}

fn find_among(lines: &[Profile], labels: Option<&[String]>) -> Outliers {
    let all = 0..lines.len();
    let is_named = |k: usize| labels.is_some_and(|labels| lines[k].is_named(&labels[k]));
    let named: Vec<_> = all.clone().map(is_named).collect();
    // If every line is as full as a covariate, the data is told by its small, whole numbers.
    let largest = lines.iter().map(|line| line.largest);
    let least = largest.fold(f64::INFINITY, f64::min);
    let starts: [&dyn Fn(&Profile) -> bool; 3] = [&|_| true, &|line| line.zeros == 0.0, &|line| {
        line.measured > 0.0 || line.least > 10.0 * least.max(10.0)
    }];
    let mut found = named.clone();
    for start in starts {
        let is_suspect = |k: usize| named[k] || lines[k].is_full() && start(&lines[k]);
        let suspects = all.clone().map(is_suspect).collect();
        let outliers = narrowed(lines, &named, suspects).unwrap_or_default();
        let count = outliers.iter().filter(|&&yes| yes).count();
        if count + 2 <= lines.len() && (2 * count <= lines.len() || named.contains(&true)) {
            found.iter_mut().zip(outliers).for_each(|(a, b)| *a |= b);
        }
    }
    for k in labels.map_or(Vec::new(), |labels| tallies(lines, labels)) {
        found[k] = true;
    }
    let rest = Vec::from_iter(all.clone().filter(|&k| !found[k]));
    for (&k, others) in rest.split_first().into_iter().chain(rest.split_last()) {
        found[k] = is_effort(&lines[k], others.iter().map(|&i| &lines[i]));
    }
    let is_like_them = |k: usize| !found[k] && lines[k].zeros == 0.0 && lines[k].is_full();
    let adjoin = |a: usize, b: usize| found[a] && is_like_them(b);
    let outliers = Outliers {
        has_neighbours: (1..lines.len()).any(|k| adjoin(k - 1, k) || adjoin(k, k - 1)),
        lines: all.filter(|&k| found[k]).collect(),
        are_coordinates: false,
    };
    match outliers.lines.len() + 2 <= lines.len() {
        true => outliers,
        false => Outliers::default(),
    }
}

/// Narrows the `suspects` to the lines that are `named` or differ from all unsuspected lines.
fn narrowed(lines: &[Profile], named: &[bool], mut suspects: Vec<bool>) -> Option<Vec<bool>> {
    for _ in 0..ROUNDS {
        let mut rest = Profile::EMPTY;
        let ordinary = || (0..lines.len()).filter(|&k| !suspects[k]);
        ordinary().for_each(|k| rest.add(&lines[k]));
        let inside = ordinary().next()?..=ordinary().next_back()?;
        let stays =
            |k: usize| named[k] || suspects[k] && lines[k].differs(&rest, !inside.contains(&k));
        let next: Vec<_> = (0..lines.len()).map(stays).collect();
        if next == suspects {
            return Some(next);
        }
        suspects = next;
    }
    None
}
