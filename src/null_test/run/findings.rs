//! The findings for a statistic with entries, such as one for each site, motif or pair of rows.
//!
//! The first pass gives each entry's moments. The second gives its tails, and each matrix's largest
//! score, from which the family-wise p-values follow (the single-step method of Westfall and Young
//! 1993).

use super::driver::Driver;
use super::moments::{self, EXACT, Shards, Sums};
use super::record::Record;
use super::scores::{Pooled, Scores};
use super::ties::tails;
use crate::error::{Error, Result};
use crate::null_test::statistics::{Alternative, Measure};
use crate::problem::Kind;
use crate::system::with_fast_bits;

/// A sample is not drawn again for the second pass if that takes longer than the first of these, and
/// longer than keeping its entries does at the second.
const SLOW_SECONDS: f64 = 1e-4;
const KEEPING_SECONDS: f64 = 1e-8;

/// Scores this close are ties, which only rounding has parted.
const TIE: f64 = 1e-9;

/// A value that fewer samples have may be far rarer than it seems.
const RELIABLE_HITS: f64 = 10.0;

/// What an [`EntriesTest`](crate::EntriesTest) found for one entry. If that is missing in every sample,
/// its mean, sd and p-values are NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// Its position among the statistic's entries, from 0. Cells go row by row.
    pub index: usize,
    /// Its value on the observed matrix.
    pub observed: f64,
    /// Its mean under the null model.
    pub mean: f64,
    /// Its standard deviation, as in [`TestReport::sd`](crate::TestReport::sd).
    pub sd: f64,
    /// (observed - mean) / sd. `None` if the null has no spread.
    pub ses: Option<f64>,
    /// For this entry alone, as in [`TestReport::p_value`](crate::TestReport::p_value).
    pub p_value: f64,
    /// The p-value adjusted for the false discovery rate (Benjamini and Hochberg).
    pub q_value: f64,
    /// The chance under the null that any entry stands out as far as this one, by a score that follows
    /// the tail of each; and at least `p_value`.
    pub p_family: f64,
}

/// The name of an entry, for an error.
type Named<'a> = &'a (dyn Fn(usize) -> String + Sync);

impl<M: Measure> Driver<'_, M> {
    /// Tests each entry, and returns what `make` makes of the findings, in their order. With those
    /// comes a p-value that no entry could get under, whatever its value and the number of samples.
    pub fn findings<T>(
        &mut self,
        alternative: Alternative,
        named: Named,
        record: &mut Record,
        make: impl FnMut(Finding) -> T,
    ) -> Result<(Vec<T>, f64)> {
        let (centres, sums) = self.moments(named, record)?;
        let (reference, observed) = (self.reference, self.observed().to_vec());
        let (n, is_drawn) = (reference.len as f64, !reference.is_exhaustive);
        let pooled = |k: usize| {
            let observed = is_drawn.then(|| observed[k].into());
            let pooled = sums[k].pooled(centres[k].into(), observed, n);
            pooled.ignoring(self.tie(k, pooled.mean))
        };
        let is_binary = reference.model.problem().kind() == Kind::Binary;
        let (all, bounds) = ((0..sums.len()).map(pooled), self.source.measure.bounds());
        let scoring = Scores::new(all.clone(), bounds, (is_binary, is_drawn), alternative);
        let least_p = all
            .enumerate()
            .map(|(k, it)| self.least_p(k, it, alternative));
        let least_p = least_p.fold(1.0, f64::min);
        let (sides, family) = self.second(&scoring, &observed)?;
        drop(scoring);

        let p_value = |(&sides, &centre): (&[f64; 2], &M::Value)| {
            let (hits, tails) = alternative.of_tails(sides);
            match centre.into().is_nan() {
                true => f64::NAN,
                false => f64::min(tails * reference.p_value(hits), 1.0),
            }
        };
        let p_values = Vec::from_iter(sides.iter().zip(&centres).map(p_value));
        drop(sides);
        let finding = |(index, q_value): (usize, f64)| {
            let (centre, observed): (f64, f64) = (centres[index].into(), observed[index].into());
            let ((shift, squares), mean) = (sums[index].spread(n), sums[index].mean(centre, n));
            let sd = Some(reference.sd(squares)).filter(|&sd| sd > self.tie(index, mean));
            let unless_missing = |it| if centre.is_nan() { f64::NAN } else { it };
            let p_value = p_values[index];
            let p_family = match sums.len() {
                1 => p_value,
                _ => reference.p_value(family[index]).max(p_value),
            };
            Finding {
                index,
                observed,
                mean,
                sd: unless_missing(sd.unwrap_or(0.0)),
                ses: sd.map(|sd| (observed - centre - shift) / sd),
                p_value,
                q_value,
                p_family: unless_missing(p_family),
            }
        };
        let findings = q_values(&p_values).into_iter().enumerate().map(finding);
        Ok((findings.map(make).collect(), least_p))
    }

    /// The first pass, which gives each entry's centre and its sums.
    ///
    /// Small whole numbers are summed on all threads, around the observed ones. Others are summed in the
    /// samples' order, around those of the first, so that no result depends on the threads.
    fn moments(&mut self, named: Named, record: &mut Record) -> Result<(Vec<M::Value>, Vec<Sums>)> {
        let (model, observed) = (self.reference.model, self.observed().to_vec());
        if let Some(k) = observed.iter().position(|&it| it.into().is_infinite()) {
            return Err(not_finite(named(k), "is infinite on the observed matrix"));
        }
        let largest = self
            .source
            .measure
            .bounds()
            .map(|it| it[1])
            .max()
            .map(f64::from);
        let is_exact = !self.reference.is_weighted()
            && largest.is_some_and(|it| it * it * (self.reference.len as f64 + 1.0) < EXACT);
        let slow = SLOW_SECONDS.max(KEEPING_SECONDS * observed.len() as f64);
        if largest.is_none() || model.seconds_per_sample > slow {
            self.keep();
        }
        let zeros = || vec![Sums::default(); observed.len()];
        let bytes = observed.len() * size_of::<Sums>();
        let shards = is_exact.then(|| Shards::new(&model.context, bytes, zeros));
        let (mut centres, mut sums) = (Vec::new(), if is_exact { Vec::new() } else { zeros() });
        let visit = |values: &[M::Value]| {
            let add = |sums: &mut Vec<Sums>| moments::add(sums, &observed, values, 1.0);
            shards.iter().for_each(|it| it.with(add));
        };
        self.first(record, !is_exact, visit, |values, weight| {
            if !is_exact {
                if centres.is_empty() {
                    centres = values.to_vec();
                }
                require_finite([values, &centres, &observed], named)?;
                moments::add(&mut sums, &centres, values, weight);
            }
            Ok(())
        })?;
        if let Some(shards) = shards {
            (centres, sums) = (observed, shards.merged(moments::merged));
        }
        match (0..sums.len()).find(|&k| !sums[k].is_finite() && !centres[k].into().is_nan()) {
            Some(k) => Err(not_finite(named(k), "is too large to be squared")),
            None => Ok((centres, sums)),
        }
    }

    /// At most the p-value of the most extreme value that the entry at `index` takes.
    fn least_p(&self, index: usize, pooled: Pooled, alternative: Alternative) -> f64 {
        let is_whole = match self.sizes.get(index) {
            Some(sizes) => !sizes.has_fractions,
            None => self.source.measure.bounds().next().is_some(),
        };
        let at_ends = pooled
            .at_ends(is_whole)
            .map(|hits| match self.reference.is_exhaustive {
                true => hits.max(f64::from(!self.reference.is_weighted())),
                false => {
                    if hits < RELIABLE_HITS {
                        0.0
                    } else {
                        hits
                    }
                }
            });
        let (hits, tails) = alternative.of_tails(at_ends);
        tails * hits / pooled.len
    }

    /// The second pass. For each entry, it counts the matrices in which that is at or above and at
    /// or below the `observed` one, and those whose largest score reaches the entry's observed score.
    fn second(
        &mut self,
        scoring: &Scores,
        observed: &[M::Value],
    ) -> Result<(Vec<[f64; 2]>, Vec<f64>)> {
        let ties = Vec::from_iter((0..observed.len()).map(|k| self.tie(k, observed[k].into())));
        let zeros = || vec![[0.0; 2]; observed.len()];
        // One shard keeps weights in their order.
        let bytes = if self.reference.is_weighted() {
            usize::MAX
        } else {
            16 * observed.len()
        };
        let counts = Shards::new(&self.reference.model.context, bytes, zeros);
        let sum_up = |values: &[M::Value], weight| {
            counts.with(|counts| add_to_tails(counts, [values, observed], &ties, weight));
            (scoring.largest(values), weight)
        };
        // For each observed score, by rank: the matrices whose largest reaches it and no higher one.
        let mut scores = Vec::from_iter(scoring.of(observed));
        scores.sort_by(f64::total_cmp);
        let rank = |score: f64| scores.partition_point(|&observed| observed <= score + TIE);
        let mut reaching = vec![0.0; scores.len() + 1];
        self.again(false, sum_up, |(largest, weight), _| {
            reaching[rank(largest)] += weight
        })?;
        for k in (1..reaching.len()).rev() {
            reaching[k - 1] += reaching[k];
        }
        let family = scoring.of(observed).map(|it| reaching[rank(it - TIE)]);
        let merge = |mut all: Vec<[f64; 2]>, other: Vec<[f64; 2]>| {
            (all.as_flattened_mut().iter_mut().zip(other.as_flattened()))
                .for_each(|(a, b)| *a += b);
            all
        };
        Ok((counts.merged(merge), family.collect()))
    }
}

fn add_to_tails<V: Copy + Into<f64>>(
    counts: &mut [[f64; 2]],
    [values, observed]: [&[V]; 2],
    ties: &[f64],
    weight: f64,
) {
    with_fast_bits(
        #[inline(always)]
        || {
            let entries = values.iter().zip(observed).zip(ties);
            for (counts, ((&value, &observed), &tie)) in counts.iter_mut().zip(entries) {
                let [upper, lower] = tails(value.into(), observed.into(), tie);
                counts[0] += if upper { weight } else { 0.0 };
                counts[1] += if lower { weight } else { 0.0 };
            }
        },
    );
}

/// An entry may be missing in every sample, or else in no matrix at all.
fn require_finite<V: Copy + Into<f64>>(all: [&[V]; 3], named: Named) -> Result<()> {
    for k in 0..all[0].len() {
        let [value, first, observed] = all.map(|it| it[k].into());
        let fault = if value.is_infinite() {
            "is infinite on a matrix of the null model"
        } else if value.is_nan() != first.is_nan() {
            "is missing (NaN or NA) in some samples, but not in all"
        } else if observed.is_nan() && !value.is_nan() {
            "is missing (NaN or NA) on the observed matrix, but not in the samples"
        } else {
            continue;
        };
        return Err(not_finite(named(k), fault));
    }
    Ok(())
}

fn not_finite(entry: String, fault: &str) -> Error {
    Error::input(format!(
        "{entry} {fault}; an entry must be a finite number on every matrix, or be missing in every \
         sample"
    ))
}

/// The adjustment of Benjamini and Hochberg (1995): the least of p (entries / rank) over each entry and
/// all weaker ones. Missing entries do not count.
fn q_values(p_values: &[f64]) -> Vec<f64> {
    let mut order = Vec::from_iter((0..p_values.len()).filter(|&k| !p_values[k].is_nan()));
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let (mut least, mut q_values) = (1.0f64, p_values.to_vec());
    for (before, &k) in order.iter().enumerate().rev() {
        least = least.min(p_values[k] * (order.len() as f64 / (before + 1) as f64));
        q_values[k] = least;
    }
    q_values
}
