//! From ranks to digits.

use std::ops::Range;

use super::lattice::Lattice;

/// Turns ranks into digits, cheaply when successive ranks are close.
pub struct Walker<'a> {
    lattice: &'a Lattice,
    digits: Vec<u32>,
    /// For each position: the nodes that share the digits before it.
    branches: Vec<Branch>,
}

#[derive(Clone, Copy, Default)]
struct Branch {
    first: u64,
    nodes: u64,
    sum: i64,
}

impl<'a> Walker<'a> {
    pub fn new(lattice: &'a Lattice) -> Self {
        let len = lattice.region().len();
        let mut branches = vec![Branch::default(); len + 1];
        (branches[0].nodes, branches[0].sum) = (lattice.len(), lattice.region().total());
        Self {
            lattice,
            digits: vec![0; len],
            branches,
        }
    }

    pub fn digits(&self) -> &[u32] {
        &self.digits
    }

    /// The ranks of the nodes that have the current node's first `digits` digits.
    #[inline]
    pub fn sharing(&self, digits: usize) -> Range<u64> {
        let Branch { first, nodes, .. } = self.branches[digits];
        first..first + nodes
    }

    /// Moves to the node `rank`, which must exist. Returns how many leading digits stayed.
    #[inline]
    pub fn seek(&mut self, rank: u64) -> usize {
        let (lattice, len) = (self.lattice, self.digits.len());
        let holds = |branch: &Branch| rank.wrapping_sub(branch.first) < branch.nodes;
        let kept = (self.branches.iter().rposition(holds)).expect("the rank is in the lattice");
        let mut branch = self.branches[kept];
        if kept == len {
            return len;
        }
        let steps = self.digits[kept..len - 1]
            .iter_mut()
            .zip(&mut self.branches[kept + 1..]);
        let rising = lattice.rising();
        for ((last, next), classes) in steps.zip(lattice.positions(kept)) {
            let class = classes(branch.sum);
            let (cuts, offset) = (class.all_cuts(lattice.cuts()), rank - branch.first);
            // Most moves go to the next node: one digit steps on, and those after it start over.
            let place = match offset {
                0 => 0,
                _ => match class.place(rising, (*last).max(class.lo).min(class.hi)) as usize + 1 {
                    next if cuts[next] == offset && cuts.get(next + 1) > Some(&offset) => next,
                    _ => cuts.partition_point(|&cut| cut <= offset) - 1,
                },
            };
            let digit = if rising {
                class.hi - place as u32
            } else {
                class.lo + place as u32
            };
            branch = Branch {
                first: branch.first + cuts[place],
                nodes: cuts[place + 1] - cuts[place],
                sum: branch.sum - i64::from(digit),
            };
            (*last, *next) = (digit, branch);
        }
        // The last digit is what is left of the total.
        (self.digits[len - 1], self.branches[len]) = (branch.sum as u32, branch);
        kept
    }
}
