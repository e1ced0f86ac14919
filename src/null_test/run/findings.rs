//! The two passes over the null, and the findings that come of them.

use std::sync::atomic::Ordering::Relaxed;

use crate::error::{Error, Result};
use crate::margins::{Kind, Matrix};
use crate::null_test::report::entries::Finding;
use crate::null_test::run::drift::is_drifting;
use crate::null_test::run::driver::{Kept, Measure, Source};
use crate::null_test::run::moments::{self, EXACT, Shards, Sums};
use crate::null_test::run::record::Record;
use crate::null_test::run::reference::Reference;
use crate::null_test::run::scores::{Pooled, Scores};
use crate::null_test::run::tally::CUSTOM_TIE;
use crate::null_test::statistics::statistic::Alternative;
use crate::sample::NullModel;
use crate::system::with_fast_bits;

/// A sample is not drawn again for the second pass if that takes longer than the first of these, and
/// longer than keeping its entries does at the second.
const SLOW_SECONDS: f64 = 1e-4;
const KEEPING_SECONDS: f64 = 1e-8;

/// Scores this close are ties, which only rounding has parted.
const TIE: f64 = 1e-9;

pub struct Passes<'a> {
    observed: &'a Matrix,
    pub model: &'a NullModel,
    pub reference: Reference,
    pub seed: u64,
    pub alternative: Alternative,
}

pub struct Found<T> {
    pub entries: Vec<T>,
    pub drifting: bool,
    /// The cells above 0 in an integer matrix: the observed number, and the null's mean.
    pub filled_cells: Option<(u64, f64)>,
}

/// What the first pass leaves.
struct First<V> {
    centres: Vec<V>,
    sums: Vec<Sums>,
    kept: Kept,
    drifting: bool,
}

/// The name of an entry, for an error.
type Named<'a> = &'a (dyn Fn(usize) -> String + Sync);

impl<'a> Passes<'a> {
    pub fn new(
        observed: &'a Matrix,
        model: &'a NullModel,
        (seed, samples): (u64, u64),
        alternative: Alternative,
    ) -> Result<Self> {
        model.require_fit(observed)?;
        Ok(Self {
            observed,
            model,
            reference: Reference::new(model, seed, samples)?,
            seed,
            alternative,
        })
    }

    /// Tests the entries of `measure`, and gives what `make` makes of each finding, in their order.
    pub fn run<M: Measure, T>(
        &self,
        measure: &M,
        named: Named,
        record: &mut Record,
        make: impl FnMut(Finding) -> T,
    ) -> Result<Found<T>> {
        let (reference, source) = (
            self.reference,
            Source::new(measure, self.model, self.observed)?,
        );
        let First {
            centres,
            sums,
            kept,
            drifting,
        } = self.first(measure, &source, named, record)?;
        let (n, observed) = (reference.len() as f64, &source.observed);
        let filled = (
            self.observed.filled_cells(),
            source.filled.load(Relaxed) as f64 / n,
        );

        let pooled = |k: usize| {
            let observed = Some(observed[k].into()).filter(|_| !reference.is_exhaustive());
            sums[k].pooled(centres[k].into(), observed, n)
        };
        let tie = |k: usize| {
            if M::IS_ROUNDED {
                tie(observed[k].into(), &pooled(k))
            } else {
                0.0
            }
        };
        let is_binary = self.model.problem().kind() == Kind::Binary;
        let pooled = (0..sums.len()).map(|k| pooled(k).ignoring(tie(k)));
        let scoring = Scores::new(pooled, measure.bounds(), is_binary, self.alternative);
        let ties = Vec::from_iter((0..sums.len()).map(tie));
        let (tails, family) = self.second(&source, kept, &scoring, &ties)?;
        drop(scoring);

        let p_value = |(&[above, below], &centre): (&[u64; 2], &M::Value)| {
            let (hits, tails) =
                (self.alternative).hits(reference.len() - below, reference.len() - above);
            match centre.into().is_nan() {
                true => f64::NAN,
                false => f64::min(tails * reference.p_value(hits), 1.0),
            }
        };
        let p_values = Vec::from_iter(tails.iter().zip(&centres).map(p_value));
        drop(tails);
        let finding = |(index, q_value): (usize, f64)| {
            let (centre, observed): (f64, f64) = (centres[index].into(), observed[index].into());
            let (shift, squares) = sums[index].spread(n);
            let sd = Some((squares / reference.freedom()).sqrt()).filter(|&sd| sd > ties[index]);
            let (p_value, unless_missing) =
                (
                    p_values[index],
                    |it| if centre.is_nan() { f64::NAN } else { it },
                );
            Finding {
                index,
                observed,
                mean: sums[index].mean(centre, n),
                sd: unless_missing(sd.unwrap_or(0.0)),
                ses: sd.map(|sd| (observed - centre - shift) / sd),
                p_value,
                q_value,
                p_family: unless_missing(reference.p_value(family[index]).max(p_value)),
            }
        };
        Ok(Found {
            entries: q_values(&p_values)
                .into_iter()
                .enumerate()
                .map(finding)
                .map(make)
                .collect(),
            drifting,
            filled_cells: Some(filled),
        })
    }

    /// Small whole numbers are summed on all threads, around the observed ones. Others are summed in the
    /// samples' order, around those of the first, so that no result depends on the threads.
    fn first<M: Measure>(
        &self,
        measure: &M,
        source: &Source<M>,
        named: Named,
        record: &mut Record,
    ) -> Result<First<M::Value>> {
        let (model, reference, observed) = (self.model, self.reference, &source.observed[..]);
        let (mut half_way, mut ends) = (Vec::new(), Vec::new());
        if let Some(k) = observed.iter().position(|&it| it.into().is_infinite()) {
            return Err(not_finite(named(k), "is infinite on the observed matrix"));
        }
        if let Some(reference) = reference.half_way(model) {
            source.pass(
                ("looking for drift", reference),
                false,
                |values| M::digest(values, observed),
                |digest, _| {
                    half_way.push(digest);
                    Ok(())
                },
            )?;
        }
        source.filled.store(0, Relaxed);

        let largest = measure
            .bounds()
            .map(|bounds| f64::from(bounds[1]))
            .reduce(f64::max);
        let is_exact = largest.is_some_and(|it| it * it * (reference.len() as f64 + 1.0) < EXACT);
        let zeros = || vec![Sums::default(); observed.len()];
        let shards = is_exact
            .then(|| Shards::new(&model.context, observed.len() * size_of::<Sums>(), zeros));
        let slow = SLOW_SECONDS.max(KEEPING_SECONDS * observed.len() as f64);
        let bytes = reference.len().saturating_mul(size_of_val(observed) as u64);
        let mut kept = Kept::new(
            &model.context,
            (largest.is_none() || model.seconds_per_sample > slow).then_some(bytes),
        );
        let (mut centres, mut sums) = (Vec::new(), if is_exact { Vec::new() } else { zeros() });
        let sum_up = |values: &[M::Value]| {
            if let Some(shards) = &shards {
                shards.with(|sums| {
                    with_fast_bits(
                        #[inline(always)]
                        || moments::add(sums, observed, values),
                    )
                });
            }
            if half_way.is_empty() {
                0.0
            } else {
                M::digest(values, observed)
            }
        };
        let held = !is_exact || kept.is_keeping() || record.is_wanted();
        source.pass(("testing", reference), held, sum_up, |digest, values| {
            ends.extend((ends.len() < half_way.len()).then_some(digest));
            if !is_exact {
                if centres.is_empty() {
                    centres = values.to_vec();
                }
                require_finite([values, &centres, observed], named)?;
                moments::add(&mut sums, &centres, values);
            }
            kept.add(values);
            record.add(values.iter().map(|&it| it.into()))
        })?;
        if let Some(shards) = shards {
            (centres, sums) = (observed.to_vec(), shards.merged(moments::merged));
        }
        if let Some(k) =
            (0..sums.len()).find(|&k| !sums[k].is_finite() && !centres[k].into().is_nan())
        {
            return Err(not_finite(named(k), "is too large to be squared"));
        }
        Ok(First {
            centres,
            sums,
            kept,
            drifting: is_drifting(&half_way, &ends),
        })
    }

    /// For each entry: the matrices in which it is above and below the observed one by more than its tie,
    /// and those whose largest score reaches its observed one.
    fn second<M: Measure>(
        &self,
        source: &Source<M>,
        kept: Kept,
        scoring: &Scores,
        ties: &[f64],
    ) -> Result<(Vec<[u64; 2]>, Vec<u64>)> {
        let (context, observed) = (&self.model.context, &source.observed[..]);
        let tails = Shards::new(context, 16 * observed.len(), || {
            vec![[0u64; 2]; observed.len()]
        });
        let sum_up = |values: &[M::Value]| {
            tails.with(|tails| {
                with_fast_bits(
                    #[inline(always)]
                    || add_to_tails(tails, [values, observed], ties),
                )
            });
            scoring.largest(values)
        };
        // For each observed score, by rank: the matrices whose largest reaches it and no higher one.
        let mut scores = Vec::from_iter(scoring.of(observed));
        scores.sort_by(f64::total_cmp);
        let rank = |score: f64| scores.partition_point(|&observed| observed <= score + TIE);
        let mut reaching = vec![0u64; scores.len() + 1];
        if let Some(mut read) = kept.reader() {
            let mut values = observed.to_vec();
            for _ in 0..self.reference.len() {
                context.check().and_then(|()| read(&mut values))?;
                reaching[rank(sum_up(&values))] += 1;
            }
        } else {
            source.pass(("scoring", self.reference), false, sum_up, |largest, _| {
                reaching[rank(largest)] += 1;
                Ok(())
            })?;
        }
        (1..reaching.len())
            .rev()
            .for_each(|k| reaching[k - 1] += reaching[k]);
        let family = scoring
            .of(observed)
            .map(|score| reaching[rank(score - TIE)]);
        let merge = |mut all: Vec<[u64; 2]>, other: Vec<[u64; 2]>| {
            (all.as_flattened_mut().iter_mut().zip(other.as_flattened()))
                .for_each(|(a, b)| *a += b);
            all
        };
        Ok((tails.merged(merge), family.collect()))
    }
}

#[inline(always)]
fn add_to_tails<V: Copy + Into<f64>>(
    tails: &mut [[u64; 2]],
    [values, observed]: [&[V]; 2],
    ties: &[f64],
) {
    for (((tails, &value), &observed), &tie) in tails.iter_mut().zip(values).zip(observed).zip(ties)
    {
        let distance = value.into() - observed.into();
        tails[0] += u64::from(distance > tie);
        tails[1] += u64::from(distance < -tie);
    }
}

/// The distance within which a user's values tie with the `observed` one, as for a single value.
fn tie(observed: f64, pooled: &Pooled) -> f64 {
    let keeps_sign = pooled.least > 0.0 || pooled.most < 0.0;
    let usual = if keeps_sign {
        0.0
    } else {
        libm::hypot(pooled.mean, pooled.variance.sqrt())
    };
    CUSTOM_TIE * observed.abs().max(usual)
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

/// Benjamini and Hochberg: the least of p (entries / rank) over each entry and all weaker ones. Those
/// that are missing do not count.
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
