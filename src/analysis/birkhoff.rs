//! Counting n x n matrices whose lines all add up to r, by meeting in the middle.
//!
//! The rows are all alike, so the upper rows' counts are those of some lower layer. The count is
//! the sum, over the column sums d of the lower half, of the orders of d times N(lower; d) times
//! N(upper; r - d).

use std::collections::BTreeMap;
use std::sync::Mutex;

use num_bigint::BigUint;

use crate::build::{Layer, LayerCounter};
use crate::error::Result;
use crate::margins::{Kind, Plan, Problem};
use crate::options::{Context, lock};
use crate::plan::{Forecast, Goal};
use crate::store::LayerKey;
use crate::sweep::limbs::{add_product, to_big};
use crate::sweep::{Notation, Shares, Walker};

pub struct Square {
    pub n: usize,
    pub r: u32,
    /// Of all layers, although only the lower half is counted.
    pub forecast: Forecast,
}

impl Square {
    /// From here on not even the estimate is quick.
    pub const MAX_ORDER: u32 = 40;

    pub fn new(context: &Context, n: u32, r: u32) -> Result<Self> {
        let n = n as usize;
        let problem = Problem::new(Kind::Integer, vec![r; n], vec![r; n])?;
        // Transposing a square of equal sums changes nothing.
        let mut plans = Plan::all(Kind::Integer);
        plans.retain(|plan| !plan.transposed);
        let among = context.plan().is_none().then_some(plans);
        let forecast = Forecast::choose(context, &problem, Goal::Count, among)?;
        Ok(Self { n, r, forecast })
    }

    /// The key of the root node.
    pub fn key(&self) -> u128 {
        LayerKey::root(&self.forecast.layers)
    }

    /// The highest layer that is counted: it has half of the rows, rounded up.
    fn middle(&self) -> usize {
        self.forecast.layers.depth() / 2
    }

    pub fn seconds(&self, context: &Context) -> f64 {
        self.seconds_alone() / context.speedup()
    }

    /// On one thread.
    pub fn seconds_alone(&self) -> f64 {
        self.forecast.seconds() * self.forecast.shares()[self.middle()..].iter().sum::<f64>()
    }

    pub fn nodes(&self) -> f64 {
        self.forecast.nodes()
    }

    pub fn memory_bytes(&self) -> f64 {
        self.forecast.memory_bytes()
    }

    /// Reports its progress as the stretch `from..to`.
    pub fn count(&self, context: &Context, from: f64, to: f64) -> Result<BigUint> {
        let counter = LayerCounter::new(context, &self.forecast, "counting").in_stretch(
            from,
            to,
            self.middle(),
        );
        let (mut passed, mut smaller) = (0, None);
        let larger = counter.up_to(self.middle(), |layer| {
            smaller = (passed == self.n / 2).then_some(layer);
            passed += 1;
            Ok(())
        })?;
        self.join(context, smaller.as_ref().unwrap_or(&larger), &larger)
    }

    fn join(&self, context: &Context, lower: &Layer, upper: &Layer) -> Result<BigUint> {
        let (total, nodes) = (Mutex::new(BigUint::ZERO), lower.lattice.len());
        Shares::run(
            context,
            context.threads(),
            nodes,
            1 << 16,
            |worker, shares| {
                let ranks = std::iter::from_fn(|| shares.next(worker)).flatten();
                let sum = self.join_some(context, lower, ranks, upper)?;
                *lock(&total) += sum;
                Ok(())
            },
        )?;
        Ok(std::mem::take(&mut lock(&total)))
    }

    /// The matrices whose lower half is one of the nodes with these `ranks`.
    fn join_some(
        &self,
        context: &Context,
        lower: &Layer,
        ranks: impl Iterator<Item = u64>,
        upper: &Layer,
    ) -> Result<BigUint> {
        let (region, mut walker) = (lower.lattice.region(), Walker::new(&lower.lattice));
        let (mut sums, mut digits) = (vec![0; self.n], vec![0; region.len()]);
        let (narrow, other) = (lower.counts.width(), upper.counts.width());
        // With a limb for the number of nodes.
        let width = narrow + other + 1;
        let (mut count, mut factor) = (vec![0; width], vec![0; other]);
        // The products, added up by which column sums equal the one before them.
        let mut by_repeats = BTreeMap::<u64, Vec<u64>>::new();
        for rank in ranks {
            context.check()?;
            walker.seek(rank);
            (region.notation).convert(walker.digits(), Notation::ColumnSums, &mut sums);
            let repeats =
                (sums.windows(2)).fold(0, |bits, pair| bits << 1 | u64::from(pair[0] == pair[1]));
            sums.reverse();
            sums.iter_mut().for_each(|sum| *sum = self.r - *sum);
            Notation::ColumnSums.convert(&sums, region.notation, &mut digits);
            let mirrored = (upper.lattice.rank(&digits)).expect("the rest lies in its layer");
            (lower.counts).read(rank * narrow as u64, &mut count[..narrow])?;
            (upper.counts).read(mirrored * other as u64, &mut factor)?;
            let sum = by_repeats.entry(repeats).or_insert_with(|| vec![0; width]);
            for (shift, &limb) in factor.iter().enumerate() {
                add_product(&mut sum[shift..], &count, limb);
            }
        }
        let weighted = by_repeats
            .iter()
            .map(|(&repeats, sum)| to_big(sum) * self.orders(repeats));
        Ok(weighted.sum())
    }

    /// The orders of column sums in which each of the low n - 1 bits of `repeats` joins two.
    fn orders(&self, repeats: u64) -> BigUint {
        let (mut orders, mut equal) = (BigUint::from(1u32), 1u32);
        for placed in 2..=self.n {
            equal = if repeats >> (placed - 2) & 1 == 1 {
                equal + 1
            } else {
                1
            };
            orders = orders * placed / equal;
        }
        orders
    }
}
