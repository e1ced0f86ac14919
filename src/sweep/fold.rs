//! *Folding*: making the moves of a [family](Family)'s head while its children are read, so that
//! none has to be kept.
//!
//! The result is the [frame](super::levels) after that head. For the binary head d_0 ... d_(k-1):
//!
//! ```text
//! frame_k(tail) = Σ_(e_0 ... e_(k-1)) N(e_0, ..., e_(k-1), tail) Π_i C(d_i - d_(i-1), d_i - e_i)
//! ```
//!
//! Folding halves the peak memory of the tasks of a half-full 24 x 24.

use num_bigint::BigUint;

use super::binomial::Binomials;
use super::limbs::to_big;
use super::sums::add_multiple;
use super::{Counts, Family, Walker};
use crate::error::Result;
use crate::options::Context;

/// The limbs that are added at a time: 16 KiB stay in the cache.
const BLOCK: usize = 2048;

pub struct Fold<'a> {
    family: &'a Family,
    frame: Counts,
    /// Where the strip for each value of `left` starts.
    strips: Vec<u64>,
    walker: Walker<'a>,
    binomials: Binomials,
    /// The next child, and the end of those that have its weight.
    next: u64,
    end: u64,
    /// The next child's weight, which is empty for 0, and its place in the frame.
    weight: Vec<u64>,
    place: u64,
}

impl<'a> Fold<'a> {
    /// Starts a fold, which may use the memory of an `old` frame.
    pub fn new(context: &Context, family: &'a Family, width: usize, old: Counts) -> Result<Self> {
        let strips = family.head.strips(&family.children);
        Ok(Self {
            family,
            frame: old.renewed(context, family.frame_len(), width)?,
            strips: strips.map(|(_, places)| places.start).collect(),
            walker: Walker::new(&family.children),
            binomials: Binomials::default(),
            next: 0,
            end: 0,
            weight: Vec::new(),
            place: 0,
        })
    }

    /// Takes the `counts` of the next children.
    pub fn take(&mut self, mut counts: &[u64]) -> Result<()> {
        let width = self.frame.width();
        while !counts.is_empty() {
            if self.next == self.end {
                self.weigh();
            }
            let most = (counts.len() / width).min(BLOCK.div_ceil(width));
            let (nodes, now) = ((self.end - self.next).min(most as u64), counts);
            counts = &counts[nodes as usize * width..];
            let (now, weight) = (&now[..nodes as usize * width], &self.weight[..]);
            if !weight.is_empty() {
                let add = |limbs: &mut [u64]| add_multiple(limbs, now, weight);
                self.frame.change(self.place, now.len(), add)?;
            }
            (self.next, self.place) = (self.next + nodes, self.place + nodes);
        }
        Ok(())
    }

    /// In an integer row, the last weight depends on the tail's first digit.
    fn weigh(&mut self) {
        let (head, digits) = (&self.family.head, &self.family.digits);
        self.walker.seek(self.next);
        let (child, mut weight) = (self.walker.digits(), BigUint::from(1u32));
        for (i, &digit) in digits.iter().enumerate() {
            let floor = match self.family.children.rising() {
                true => i.checked_sub(1).map_or(0, |previous| digits[previous]),
                false => child[i + 1],
            };
            let possible = (floor..=digit).contains(&child[i]);
            match possible.then(|| self.binomials.get(digit - floor, digit - child[i])) {
                None => weight = BigUint::ZERO,
                Some(&[word]) => weight *= word,
                Some(limbs) => weight *= to_big(limbs),
            }
        }
        let tail = child[head.len..].iter().map(|&digit| i64::from(digit));
        let left = head.sum - tail.sum::<i64>();
        self.end = self.walker.sharing(child.len().min(head.len + 1)).end;
        self.weight.clear();
        if head.left.contains(left) {
            let first = self.walker.sharing(head.len).start;
            self.place = self.strips[(left - head.left.lo) as usize] + self.next - first;
            self.weight.extend(weight.iter_u64_digits());
        }
    }

    /// The finished frame, once the last child has been taken.
    pub fn frame(self) -> Counts {
        self.frame
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::Options;
    use crate::sweep::Pass;
    use crate::sweep::testing::{for_passes, small_problems};

    #[test]
    fn families_give_the_counts_of_a_whole_pass() {
        let context = &Context::new(&Options::new().threads(1)).unwrap();
        let mut folded = 0;
        for layers in small_problems(46, 7) {
            for_passes(context, &layers, |_, pass, whole| {
                let (above, lattice, row) = (pass.above, pass.below.lattice, pass.below.row);
                let (counts, len) = (pass.below.counts, above.len());
                let (width, limbs) = (counts.width(), counts.in_memory().unwrap());
                let mut frame = Counts::one();
                for first in (0..len).step_by(3) {
                    let ranks = first..len.min(first + 1 + first % 5);
                    let family = Family::new((above, lattice, row), &ranks).unwrap();
                    let mut fold = Fold::new(context, &family, width, frame).unwrap();
                    for run in family.runs(lattice) {
                        fold.take(&limbs[run.start as usize * width..run.end as usize * width])
                            .unwrap();
                    }
                    frame = fold.frame();
                    let wanted = std::iter::once(ranks.clone()).collect();
                    let below = family.below(&frame);
                    let pass = Pass { below, ..*pass };
                    let some = pass.run(&wanted, &(), |_| ()).unwrap();
                    for rank in ranks {
                        assert_eq!(some.get(rank).unwrap(), whole.get(rank).unwrap());
                    }
                    folded += usize::from(family.frame_len() < family.children.len());
                }
            });
        }
        assert!(folded > 100, "{folded}");
    }
}
