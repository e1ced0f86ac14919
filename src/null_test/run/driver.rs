//! The one driver of all tests: single values, entries and pairs.

use super::drift::{self, Drift, Watched};
use super::kept::Kept;
use super::record::Record;
use super::reference::Reference;
use super::source::Source;
use super::ties::Sizes;
use crate::error::Result;
use crate::null_test::statistics::Measure;
use crate::plan::Method;
use crate::problem::{Kind, Matrix};

/// Goes over the null once, and [again](Self::again) if a test needs that. No result depends on the
/// number of threads.
pub struct Driver<'a, M: Measure> {
    pub(super) source: Source<'a, M>,
    pub reference: Reference<'a>,
    /// How many of a chain's samples are also taken half way.
    checked: u64,
    watched: Watched,
    pub drift: Drift,
    /// One for each value, if any is from a user's function.
    pub(super) sizes: Vec<Sizes>,
    kept: Kept,
    /// For integer matrices, the cells above 0: the observed number, and the null's mean.
    pub filled_cells: Option<(u64, f64)>,
}

impl<'a, M: Measure> Driver<'a, M> {
    pub fn new(measure: &'a M, observed: &Matrix, reference: Reference<'a>) -> Result<Self> {
        let (model, source) = (
            reference.model,
            Source::new(measure, reference.model, observed)?,
        );
        let values = source.observed.len();
        let is_users = (0..values).any(|index| measure.is_users(index));
        let checked = match (reference.is_exhaustive, model.guarantee().method) {
            (false, Method::Chain) => drift::checked(model, reference.len, is_users),
            _ => 0,
        };
        let is_integer = model.problem().kind() == Kind::Integer;
        Ok(Self {
            source,
            reference,
            checked,
            watched: Watched::new(checked, values),
            drift: Drift::default(),
            sizes: vec![Sizes::default(); values * usize::from(is_users)],
            kept: Kept::default(),
            filled_cells: is_integer.then(|| (observed.filled_cells(), 0.0)),
        })
    }

    pub fn observed(&self) -> &[M::Value] {
        &self.source.observed
    }

    /// The distance within which the value at `index` ties with `value`. The first pass may widen it.
    pub fn tie(&self, index: usize, value: f64) -> f64 {
        match self.source.measure.is_users(index) {
            true => self.sizes[index].tie(value),
            false => 0.0,
        }
    }

    /// Whether any of the values drift, taken as the entries of one statistic.
    pub fn is_drifting(&self) -> bool {
        self.drift
            .of_any(self.watched.look(self.observed(), || 0.0))
    }

    /// Has the first pass keep its values for another, if there is room and they have no weights.
    pub fn keep(&mut self) {
        let bytes = (self.reference.len).saturating_mul(size_of_val(self.observed()) as u64);
        if !self.reference.is_weighted() {
            self.kept = Kept::new(&self.reference.model.context, bytes);
        }
    }

    /// The first pass. It calls `visit` with the values of each matrix from any thread, and then
    /// `deliver` in the matrices' order. That gets the weight, and the values if they are wanted `in_order`.
    pub fn first(
        &mut self,
        record: &mut Record,
        in_order: bool,
        visit: impl Fn(&[M::Value]) + Sync,
        mut deliver: impl FnMut(&[M::Value], f64) -> Result<()> + Send,
    ) -> Result<()> {
        let (source, checked, watched) = (&self.source, self.checked, self.watched);
        let [half_way, end] = &mut self.drift.0;
        let look = |values: &_, _| watched.look(values, || M::digest(values, &source.observed));
        let room = 2 * watched.values;
        if checked > 0 {
            let task = ("looking for drift", self.reference.half_way(checked));
            source.pass(task, (false, room), look, |look, _| {
                half_way.add(look, watched, checked);
                Ok(())
            })?;
        }
        let held =
            in_order || !self.sizes.is_empty() || self.kept.is_keeping() || record.is_wanted();
        let mut size_up = |values: &[M::Value]| {
            (self.sizes.iter_mut().zip(values)).for_each(|(sizes, &it)| sizes.add(it.into()))
        };
        size_up(&source.observed);
        let sum_up = |values: &_, weight| {
            visit(values);
            (look(values, weight), weight)
        };
        let task = ("testing", self.reference);
        let filled = source.pass(task, (held, room), sum_up, |(look, weight), values| {
            deliver(values, weight)?;
            end.add(look, watched, checked);
            size_up(values);
            self.kept.add(values);
            record.add(values.iter().map(|&it| it.into()))
        })?;
        if let Some((_, mean)) = &mut self.filled_cells {
            *mean = filled / self.reference.len as f64;
        }
        Ok(())
    }

    /// Another pass, as [`Source::pass`] makes it, but from the values that were kept if there are any.
    pub fn again<S: Send>(
        &mut self,
        held: bool,
        sum_up: impl Fn(&[M::Value], f64) -> S + Sync,
        mut deliver: impl FnMut(S, &[M::Value]) + Send,
    ) -> Result<()> {
        let mut deliver = |summary, values: &_| {
            deliver(summary, values);
            Ok(())
        };
        let Some(mut read) = std::mem::take(&mut self.kept).reader() else {
            let task = ("scoring", self.reference);
            return self.source.pass(task, (held, 0), sum_up, deliver).map(drop);
        };
        let mut values = self.observed().to_vec();
        (0..self.reference.len).try_for_each(|_| {
            self.reference.model.context.check()?;
            read(&mut values)?;
            deliver(sum_up(&values, 1.0), &values)
        })
    }
}
