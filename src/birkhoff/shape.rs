//! How often the repeated roots of a tuple occur, and where they can lie.

use std::ops::Range;

use arrayvec::ArrayVec;

/// Past this, the sums of products in the lanes could overflow. It would take centuries.
pub const MAX_ORDER: u32 = 17;

/// The numbers of the repeated roots.
pub type Places = ArrayVec<usize, { MAX_ORDER as usize / 2 }>;

pub struct Shape {
    pub n: usize,
    /// How many roots there are to choose from.
    pub q: usize,
    /// How often each repeated root occurs, most first.
    pub repeats: Vec<usize>,
    /// Where each repeated root's series lies among all terms. A root that occurs k times has k -
    /// 1.
    pub series: Vec<Range<usize>>,
    /// How many roots occur once.
    pub singles: usize,
}

pub fn factorial(n: usize) -> u64 {
    (1..=n as u64).product()
}

/// C(n, k) in floating point, for prices only.
pub fn choose(n: usize, k: usize) -> f64 {
    (0..k).fold(1.0, |it, i| {
        it * n.saturating_sub(i) as f64 / (i + 1) as f64
    })
}

impl Shape {
    /// Every shape of a tuple of n out of q roots in which some root is repeated.
    pub fn all(n: usize, q: usize) -> Vec<Self> {
        let (mut shapes, mut open) = (Vec::new(), vec![Vec::new()]);
        while let Some(repeats) = open.pop() {
            let singles = n - repeats.iter().sum::<usize>();
            let most = singles.min(*repeats.last().unwrap_or(&n));
            open.extend((2..=most).map(|next| [&repeats[..], &[next]].concat()));
            if !repeats.is_empty() && repeats.len() + singles <= q {
                let series = repeats.iter().scan(0, |end, &times| {
                    *end += times - 1;
                    Some(*end + 1 - times..*end)
                });
                let series = series.collect();
                shapes.push(Self {
                    n,
                    q,
                    repeats,
                    series,
                    singles,
                });
            }
        }
        shapes
    }

    pub fn terms(&self) -> usize {
        self.n - self.singles - self.repeats.len()
    }

    /// The roots that are left for the single ones.
    pub fn free(&self) -> usize {
        self.q - self.repeats.len()
    }

    /// The tuples that have one multiset of this shape.
    pub fn orders(&self) -> u64 {
        (self.repeats.iter()).fold(factorial(self.n), |orders, &it| orders / factorial(it))
    }

    /// About how many [`place`](Self::place) visits for all starts.
    pub fn placements(&self) -> f64 {
        let (mut left, mut all) = (self.q, 1.0);
        for alike in self.repeats.chunk_by(|a, b| a == b) {
            (all, left) = (all * choose(left, alike.len()), left - alike.len());
        }
        all / self.q as f64
    }

    /// The places of the first two repeated roots, or of the only one. The first is root 0.
    pub fn starts(&self) -> impl Iterator<Item = Places> {
        let seconds = if self.repeats.len() > 1 {
            1..self.q
        } else {
            0..1
        };
        seconds.map(|second| [0, second].into_iter().take(self.repeats.len()).collect())
    }

    /// Goes on from some `places`, and visits one of all placements that are rotations of each other,
    /// with their number.
    pub fn place<E>(
        &self,
        places: &mut Places,
        visit: &mut impl FnMut(&Places, usize) -> Result<(), E>,
    ) -> Result<(), E> {
        let k = places.len();
        if k == self.repeats.len() {
            return self
                .rotations(places)
                .map_or(Ok(()), |it| visit(places, it));
        }
        let first = if self.repeats[k] == self.repeats[k - 1] {
            places[k - 1] + 1
        } else {
            1
        };
        // The least rotation starts with the smallest gap between the most repeated roots.
        let gap = if self.repeats[k] == self.repeats[0] {
            places[1] - 1
        } else {
            0
        };
        for next in first + gap..self.q - gap {
            if !places.contains(&next) {
                places.push(next);
                self.place(places, visit)?;
                places.pop();
            }
        }
        Ok(())
    }

    /// The number of distinct rotations, if these `places` are the least of them.
    fn rotations(&self, places: &Places) -> Option<usize> {
        let mut same = 1;
        for k in (1..places.len()).take_while(|&k| self.repeats[k] == self.repeats[0]) {
            let back = |&it: &usize| {
                if it < places[k] {
                    it + self.q - places[k]
                } else {
                    it - places[k]
                }
            };
            let (mut turned, mut start) = (Places::from_iter(places.iter().map(back)), 0);
            for alike in self.repeats.chunk_by(|a, b| a == b) {
                turned[start..start + alike.len()].sort_unstable();
                start += alike.len();
            }
            if turned < *places {
                return None;
            }
            same += usize::from(turned == *places);
        }
        Some(self.q / same)
    }
}
