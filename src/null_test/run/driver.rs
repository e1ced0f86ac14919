//! Where the entries of the null's matrices come from: a measure, the calling interpreter, or what was
//! kept of an earlier pass.

use std::io::{BufReader, BufWriter, Read, Seek, Write};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use bytemuck::Pod;
use tempfile::SpooledTempFile;

use crate::error::{Error, Result};
use crate::margins::{Kind, Matrix};
use crate::null_test::run::hosted::evaluate;
use crate::null_test::run::reference::Reference;
use crate::options::{Context, lock};
use crate::sample::NullModel;
use crate::system;

/// What is kept goes from memory into a nameless file past the first of these sizes. Past the second
/// it is not kept.
const KEPT_IN_MEMORY: u64 = 64 << 20;
const KEPT_BYTES: u64 = 1 << 30;

/// A statistic with entries, prepared for a problem.
pub trait Measure: Sync {
    type Value: Pod + Into<f64> + Send + Sync;

    /// A thread's buffers.
    type Scratch: Default + Send;

    /// Whether rounding may part values that are equal.
    const IS_ROUNDED: bool = false;

    /// Makes `values`, which is empty, the entries of `matrix`.
    fn read(
        &self,
        matrix: &Matrix,
        scratch: &mut Self::Scratch,
        values: &mut Vec<Self::Value>,
    ) -> Result<()>;

    /// If the calling interpreter computes the entries instead: the observed ones.
    fn hosted(&self) -> Option<&[Self::Value]> {
        None
    }

    /// The least and the most that each entry can be, if they are whole numbers and the margins tell.
    fn bounds(&self) -> impl Iterator<Item = [u32; 2]> {
        std::iter::empty()
    }

    /// The one number in which a chain's drift is looked for.
    fn digest(values: &[Self::Value], observed: &[Self::Value]) -> f64 {
        let distances = values
            .iter()
            .zip(observed)
            .map(|(&a, &b)| a.into() - b.into());
        distances.filter(|it| !it.is_nan()).map(|it| it * it).sum()
    }
}

type Buffers<M> = (<M as Measure>::Scratch, Vec<<M as Measure>::Value>);

pub struct Source<'a, M: Measure> {
    measure: &'a M,
    model: &'a NullModel,
    pub observed: Vec<M::Value>,
    /// Buffers that no thread is using.
    idle: Mutex<Vec<Buffers<M>>>,
    /// The cells above 0 in all integer matrices since it was last set to 0.
    pub filled: AtomicU64,
}

/// What a thread keeps of consecutive matrices.
struct Stint<V> {
    /// One for each matrix.
    summaries: Vec<f64>,
    values: Vec<V>,
    /// For the interpreter.
    matrices: Vec<Matrix>,
    outcome: Result<()>,
}

impl<'a, M: Measure> Source<'a, M> {
    pub fn new(measure: &'a M, model: &'a NullModel, matrix: &Matrix) -> Result<Self> {
        let mut observed = measure.hosted().unwrap_or_default().to_vec();
        if observed.is_empty() {
            measure.read(matrix, &mut M::Scratch::default(), &mut observed)?;
        }
        Ok(Self {
            measure,
            model,
            observed,
            idle: Mutex::default(),
            filled: AtomicU64::new(0),
        })
    }

    /// Calls `sum_up` with the entries of each matrix, from any thread. Then it calls `deliver` in the
    /// matrices' order with what that gave, and with the entries again if they are to be `held`.
    pub fn pass(
        &self,
        (task, reference): (&'static str, Reference),
        held: bool,
        sum_up: impl Fn(&[M::Value]) -> f64 + Sync,
        mut deliver: impl FnMut(f64, &[M::Value]) -> Result<()> + Send,
    ) -> Result<()> {
        let (entries, is_hosted) = (self.observed.len(), self.measure.hosted().is_some());
        let start = || Stint {
            summaries: Vec::new(),
            values: Vec::new(),
            matrices: Vec::new(),
            outcome: Ok(()),
        };
        let add = |stint: &mut Stint<M::Value>, matrix: &Matrix| {
            if self.model.problem().kind() == Kind::Integer {
                self.filled.fetch_add(matrix.filled_cells(), Relaxed);
            }
            if is_hosted {
                return stint.matrices.push(matrix.clone());
            }
            let (mut scratch, mut values) = lock(&self.idle).pop().unwrap_or_default();
            values.clear();
            match self.measure.read(matrix, &mut scratch, &mut values) {
                Ok(()) => stint.summaries.push(sum_up(&values)),
                failure => stint.outcome = failure,
            }
            stint.values.extend(if held { &values[..] } else { &[] });
            lock(&self.idle).push((scratch, values));
        };
        let mut shares = 0.0..0.0;
        let room = if held || is_hosted { entries } else { 0 };
        reference.fold(self.model, room, start, add, |stint| {
            stint.outcome?;
            if is_hosted {
                shares =
                    shares.end..shares.end + stint.matrices.len() as f64 / reference.len() as f64;
                let (matrices, progress) = (Arc::new(stint.matrices), Some((task, shares.clone())));
                let values = evaluate(self.model, (0, entries), matrices, progress)?;
                let mut each = bytemuck::cast_slice(&values).chunks(entries);
                return each.try_for_each(|values| deliver(sum_up(values), values));
            }
            let values = stint
                .values
                .chunks(entries)
                .chain(std::iter::repeat(&[][..]));
            (stint.summaries.into_iter().zip(values))
                .try_for_each(|(it, values)| deliver(it, values))
        })
    }
}

/// The entries of all matrices of one pass, for the next. If they cannot be written, that pass draws its
/// samples again.
pub struct Kept(Option<BufWriter<SpooledTempFile>>);

impl Kept {
    /// It keeps nothing unless so many `bytes` are wanted, and there is room for them.
    pub fn new(context: &Context, bytes: Option<u64>) -> Self {
        let in_memory = KEPT_IN_MEMORY.min(context.memory() / 8);
        // The folder may itself be in memory.
        let disk = || {
            system::free_disk(context.spill_dir())
                .unwrap_or(u64::MAX)
                .min(context.memory())
                / 2
        };
        let bytes = bytes.filter(|&bytes| bytes <= in_memory || bytes <= KEPT_BYTES.min(disk()));
        Self(bytes.map(|bytes| {
            let spooled = if bytes <= in_memory {
                bytes as usize
            } else {
                0
            };
            BufWriter::with_capacity(
                1 << 16,
                tempfile::spooled_tempfile_in(spooled, context.spill_dir()),
            )
        }))
    }

    pub fn is_keeping(&self) -> bool {
        self.0.is_some()
    }

    pub fn add(&mut self, values: &[impl Pod]) {
        self.0
            .take_if(|file| file.write_all(bytemuck::cast_slice(values)).is_err());
    }

    /// A function that fills a buffer with the entries of the next matrix, unless none were kept.
    pub fn reader<V: Pod>(self) -> Option<impl FnMut(&mut [V]) -> Result<()>> {
        let mut file = self.0?.into_inner().ok()?;
        file.rewind().ok()?;
        let mut file = BufReader::with_capacity(1 << 16, file);
        Some(move |values: &mut [V]| {
            let read = file.read_exact(bytemuck::cast_slice_mut(values));
            read.map_err(|cause| Error::io("read the samples' values back", &cause))
        })
    }
}
