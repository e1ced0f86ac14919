//! Subsets of a lattice, as runs of ranks.

use std::ops::Range;

/// Sorted, disjoint, non-empty runs of ranks.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Ranks {
    runs: Vec<Range<u64>>,
    /// How many ranks lie in each run and those before it.
    through: Vec<u64>,
}

impl Ranks {
    pub fn all(len: u64) -> Self {
        std::iter::once(0..len).collect()
    }

    /// Adds a run that lies after all the others.
    pub fn push(&mut self, run: Range<u64>) {
        if run.is_empty() {
            return;
        }
        let through = self.len() + (run.end - run.start);
        match (self.runs.last_mut(), self.through.last_mut()) {
            (Some(last), Some(total)) if last.end == run.start => {
                (last.end, *total) = (run.end, through);
            }
            _ => {
                assert!(self.end() <= run.start, "runs come in order");
                self.runs.push(run);
                self.through.push(through);
            }
        }
    }

    pub fn len(&self) -> u64 {
        self.through.last().copied().unwrap_or(0)
    }

    pub fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    /// One past the highest rank.
    pub fn end(&self) -> u64 {
        self.runs.last().map_or(0, |run| run.end)
    }

    pub fn contains(&self, rank: u64) -> bool {
        let run = self.runs.partition_point(|run| run.end <= rank);
        self.runs.get(run).is_some_and(|run| run.start <= rank)
    }

    pub fn runs(&self) -> &[Range<u64>] {
        &self.runs
    }

    pub fn iter(&self) -> impl Iterator<Item = u64> {
        self.runs.iter().cloned().flatten()
    }

    /// The runs that make up the members numbered `places`, counting from the lowest.
    pub fn slice(&self, places: Range<u64>) -> impl Iterator<Item = Range<u64>> {
        let first = self.through.partition_point(|&n| n <= places.start);
        let runs = self.runs[first..].iter().zip(&self.through[first..]);
        runs.map_while(move |(run, &through)| {
            let before = through - (run.end - run.start);
            let start = run.start + places.start.saturating_sub(before);
            (before < places.end).then(|| start..run.end - through.saturating_sub(places.end))
        })
    }

    /// The set in pieces of at most `size` members.
    pub fn pieces(&self, size: u64) -> impl Iterator<Item = Self> + Send {
        let starts = (0..self.len()).step_by(size as usize);
        starts.map(move |start| self.slice(start..start + size).collect())
    }

    /// The members that are not in `other`.
    #[must_use]
    pub fn without(&self, other: &Self) -> Self {
        let mut rest = Self::default();
        for run in &self.runs {
            let mut start = run.start;
            let first = other.runs.partition_point(|cut| cut.end <= start);
            for cut in other.runs[first..].iter().take_while(|c| c.start < run.end) {
                rest.push(start..cut.start);
                start = cut.end;
            }
            rest.push(start..run.end);
        }
        rest
    }
}

/// The union of runs in any order.
impl FromIterator<Range<u64>> for Ranks {
    fn from_iter<I: IntoIterator<Item = Range<u64>>>(runs: I) -> Self {
        let mut runs: Vec<_> = runs.into_iter().collect();
        runs.sort_unstable_by_key(|run| run.start);
        let mut union = Self::default();
        for run in runs {
            union.push(run.start.max(union.end())..run.end);
        }
        union
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn runs_agree_with_plain_lists() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..300 {
            let mut random_set = || {
                let list: Vec<u64> = (0..40).filter(|_| rng.random_ratio(2, 3)).collect();
                let set: Ranks = list.iter().rev().map(|&rank| rank..rank + 1).collect();
                (list, set)
            };
            let ((a, set_a), (b, set_b)) = (random_set(), random_set());
            assert_eq!(set_a.len(), a.len() as u64);
            let difference = a.iter().copied().filter(|rank| !b.contains(rank));
            assert!(set_a.without(&set_b).iter().eq(difference));
            let pieces: Vec<Vec<u64>> = set_a.pieces(7).map(|p| p.iter().collect()).collect();
            assert_eq!(pieces, a.chunks(7).collect::<Vec<_>>());
        }
    }
}
