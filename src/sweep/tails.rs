//! Counting the tails of a region's strings, from the last position to the first.

use std::mem::replace;
use std::ops::Range;

use super::region::{Region, Span};

/// The tails that start at one position and have one sum.
#[derive(Clone, Copy, Debug)]
pub struct Class {
    /// The range of their first digits, empty if there is no such tail.
    pub lo: u32,
    pub hi: u32,
    /// Where the class's running totals start: one for each first digit, and the grand total.
    pub(super) start: u32,
}

impl Class {
    pub const EMPTY: Self = Self {
        lo: 1,
        hi: 0,
        start: 0,
    };

    /// The index in the cuts of the number of tails ahead of those that start with
    /// `digit`. The next entry includes them.
    #[inline(always)]
    pub fn cut(self, rising: bool, digit: u32) -> usize {
        self.start as usize + self.place(rising, digit) as usize
    }

    /// The ranks in the class of the tails that start with `lo..=hi`, which it must have.
    #[inline(always)]
    pub fn ranks(self, rising: bool, lo: u32, hi: u32, cuts: &[u64]) -> Range<u64> {
        let (first, last) = if rising { (hi, lo) } else { (lo, hi) };
        cuts[self.cut(rising, first)]..cuts[self.cut(rising, last) + 1]
    }

    /// The number of its tails.
    pub fn tails(self, cuts: &[u64]) -> u64 {
        match self.lo <= self.hi {
            true => self.all_cuts(cuts).last().copied().unwrap_or(0),
            false => 0,
        }
    }

    #[inline(always)]
    pub fn all_cuts(self, cuts: &[u64]) -> &[u64] {
        &cuts[self.start as usize..][..(self.hi - self.lo) as usize + 2]
    }

    /// How many first digits come ahead of `digit`.
    #[inline(always)]
    pub fn place(self, rising: bool, digit: u32) -> u32 {
        if rising {
            self.hi - digit
        } else {
            digit - self.lo
        }
    }

    /// How many tails may follow the digit `previous`.
    #[inline(always)]
    pub(super) fn following<T: Copy + Default>(self, rising: bool, previous: u32, cuts: &[T]) -> T {
        let (possible, last) = if rising {
            (previous <= self.hi, previous.max(self.lo))
        } else {
            (previous >= self.lo, previous.min(self.hi))
        };
        if possible && self.lo <= self.hi {
            cuts[self.cut(rising, last) + 1]
        } else {
            T::default()
        }
    }
}

/// The classes at one position. The planner counts them in floating point.
pub struct Tails<T> {
    /// The classes, by rising sum.
    pub(super) classes: Vec<Class>,
    pub cuts: Vec<T>,
    /// The buffers of the position before last.
    spare: (Vec<Class>, Vec<T>),
}

impl<T: Copy + Default + PartialEq> Tails<T> {
    /// Past the last digit: the `one` empty tail, which may follow any digit.
    pub fn empty(region: &Region, one: T) -> Self {
        let any = if region.notation.rises() { u32::MAX } else { 0 };
        Self {
            classes: vec![Class {
                lo: any,
                hi: any,
                start: 0,
            }],
            cuts: vec![T::default(), one],
            spare: Default::default(),
        }
    }

    /// Goes on to the tails at position `i`, from the ones after it. Those with sum s and first digit
    /// d are as many as the tails here that have sum s - d and may follow d.
    pub fn lengthen(&mut self, region: &Region, i: usize, add: impl Fn(T, T) -> T) {
        let (rising, none, sums) = (region.notation.rises(), T::default(), region.tails[i]);
        let (mut classes, mut cuts) = std::mem::take(&mut self.spare);
        classes.clear();
        cuts.clear();
        for sum in sums.lo..sums.hi + 1 {
            let Span { mut lo, mut hi } = region.first_digits(i, sum);
            let after = sum - region.tails[i + 1].lo;
            while lo <= hi && self.following(rising, lo, after) == none {
                lo += 1;
            }
            while lo <= hi && self.following(rising, hi, after) == none {
                hi -= 1;
            }
            if lo > hi {
                classes.push(Class::EMPTY);
                continue;
            }
            let (start, mut ahead) = (cuts.len(), none);
            cuts.resize(start + (hi - lo) as usize + 2, none);
            for (step, cut) in (0..).zip(&mut cuts[start + 1..]) {
                let digit = if rising { hi - step } else { lo + step };
                ahead = add(ahead, self.following(rising, digit, after));
                *cut = ahead;
            }
            let (lo, hi, start) = (lo as u32, hi as u32, start as u32);
            classes.push(Class { lo, hi, start });
        }
        self.spare.0 = replace(&mut self.classes, classes);
        self.spare.1 = replace(&mut self.cuts, cuts);
    }

    /// How many tails may follow `digit` in the class that is `digit` before number `class`.
    #[inline(always)]
    fn following(&self, rising: bool, digit: i64, class: i64) -> T {
        self.classes[(class - digit) as usize].following(rising, digit as u32, &self.cuts)
    }
}
