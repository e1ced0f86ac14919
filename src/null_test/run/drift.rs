//! Telling whether a chain is too short, from its samples half way and at the end.
//!
//! In a chain that has settled, a sample's two values are exchangeable, so the step from one to the
//! other is as often up as down. The sum of the steps over the root of their squares then passes t with
//! a chance under 2 exp(-t^2 / 2), on any scale and for any distribution (Efron 1969).

use crate::sample::NullModel;

/// The deviate that counts as drift. One value of a settled chain passes it less than once in 5,000
/// tests.
const DEVIATE: f64 = 4.0;

/// How many values are held for each of the two stages.
const HELD: usize = 1 << 20;

/// Where not all fit, fewer samples are watched down to this number, and then only some of the values.
const FEWEST: usize = 128;

/// How many of `samples` are also looked at half way: an eighth, or what takes about a second. A
/// user's function may be slow, and is called at most a fifth more often for it.
pub fn checked(model: &NullModel, samples: u64, is_users: bool) -> u64 {
    let wanted = (128 + samples / 8).max(model.seconds_per_sample.recip() as u64);
    let most = match is_users {
        true => (samples / 5).saturating_sub(1),
        false => samples,
    };
    wanted.min(most).min(10_000)
}

/// Which values of which samples are looked at one by one.
#[derive(Clone, Copy)]
pub struct Watched {
    samples: usize,
    stride: usize,
    pub values: usize,
}

impl Watched {
    pub fn new(checked: u64, values: usize) -> Self {
        let samples = (HELD / values).max(FEWEST).min(checked as usize);
        let stride = (values * samples).div_ceil(HELD).max(1);
        let values = values.div_ceil(stride) * samples.min(1);
        Self {
            samples,
            stride,
            values,
        }
    }

    /// What is kept of one sample's `values`, which have this `digest`.
    pub fn look<V: Copy + Into<f64>>(self, values: &[V], digest: impl Fn() -> f64) -> Look {
        let watched = values.iter().step_by(self.stride).map(|&it| it.into());
        (self.samples > 0).then(|| (digest(), watched.collect()))
    }
}

pub type Look = Option<(f64, Vec<f64>)>;

/// What is kept of the first samples, half way or at the end.
#[derive(Default)]
pub struct Stage {
    digests: Vec<f64>,
    rows: Vec<Vec<f64>>,
}

impl Stage {
    pub fn add(&mut self, look: Look, watched: Watched, checked: u64) {
        if let Some((digest, row)) = look.filter(|_| (self.digests.len() as u64) < checked) {
            self.digests.push(digest);
            (self.rows).extend((self.rows.len() < watched.samples).then_some(row));
        }
    }

    fn column(&self, index: usize) -> Vec<f64> {
        let value = |row: &Vec<f64>| row.get(index).copied();
        self.rows.iter().filter_map(value).collect()
    }
}

/// The stages half way and at the end.
#[derive(Default)]
pub struct Drift(pub [Stage; 2]);

impl Drift {
    /// Whether the value at `index` drifts, as a statistic of its own.
    pub fn of(&self, index: usize) -> bool {
        differ(&self.0.each_ref().map(|it| it.column(index)), 1)
    }

    /// Whether some entries drift: one by itself, or many a little. For the second, each is put on the
    /// scale of its own spread, and their squared distances from the `observed` ones are added up.
    pub fn of_any(&self, observed: Look) -> bool {
        let observed = observed.unwrap_or_default().1;
        if observed.len() < 2 {
            return self.of(0);
        }
        let mut distances = self.0.each_ref().map(|it| vec![0.0; it.rows.len()]);
        for (index, start) in observed.iter().enumerate() {
            let stages = self.0.each_ref().map(|it| it.column(index));
            if differ(&stages, observed.len()) {
                return true;
            }
            let centre = centre(&stages);
            let squares: f64 = (stages.iter().flatten().map(|it| (it - centre).powi(2))).sum();
            for (sum, value) in distances.iter_mut().flatten().zip(stages.iter().flatten()) {
                let distance = (value - start).powi(2) / squares;
                *sum += if distance.is_finite() { distance } else { 0.0 };
            }
        }
        differ(&distances, 1) || differ(&self.0.each_ref().map(|it| it.digests.clone()), 1)
    }
}

fn centre([half_way, end]: &[Vec<f64>; 2]) -> f64 {
    half_way.iter().zip(end).map(|(a, b)| a + b).sum::<f64>() / (2 * end.len()) as f64
}

/// Whether a value's level or spread differs between the `stages`, which are paired by sample. The
/// threshold rises with the number of values that it is `among`, so that false alarms stay as rare.
fn differ(stages: &[Vec<f64>; 2], among: usize) -> bool {
    let (threshold, centre) = (
        DEVIATE * DEVIATE + 2.0 * (among as f64).ln(),
        centre(stages),
    );
    let changes = |measure: &dyn Fn(f64) -> f64| {
        let steps = (stages[0].iter().zip(&stages[1])).map(|(&a, &b)| measure(b) - measure(a));
        let (sum, squares) = steps.fold((0.0, 0.0), |(s, q), step| (s + step, q + step * step));
        f64::abs(sum) > threshold.sqrt() * f64::sqrt(squares)
    };
    changes(&|value| value) || changes(&|value| (value - centre).abs())
}
