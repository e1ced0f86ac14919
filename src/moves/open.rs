//! The cells that the margins and the mask leave open to change.
//!
//! Let an arrow go from a line to a slot where their cell can shrink, and back where it can grow.
//! A cell can change only along a cycle of arrows, and so only within a strongly connected
//! component. A move along a cycle leaves the components as they were, so every matrix has the same.

use super::Core;
use crate::problem::{Bits, Kind, Matrix};

const UNSEEN: usize = usize::MAX;

impl Core {
    /// The allowed cells whose line and slot share a component, from `any` of the matrices. All the
    /// matrices agree in the other cells. With them comes the number of lines in each line's
    /// component.
    pub(super) fn open(&self, any: &Matrix) -> (Bits, Vec<u32>) {
        let (lines, slots) = (self.lines.len(), self.slots.len());
        let entry = |i: usize, j: usize| any.cells()[self.line_at[i] + self.slot_at[j]];
        let can_grow = |i, j| self.allows(i, j) && (self.kind == Kind::Integer || entry(i, j) == 0);
        let arrow = |from: usize, to: usize| match from < to {
            true => entry(from, to - lines) > 0,
            false => can_grow(to, from - lines),
        };
        // Kosaraju's two searches.
        let (finished, _) = self.search(0..lines + slots, arrow);
        let (_, component) = self.search(finished.into_iter().rev(), |from, to| arrow(to, from));
        let (mut open, mut sizes) = (Bits::zeros(lines, slots), vec![0; lines + slots]);
        for i in 0..lines {
            sizes[component[i]] += 1;
            let joined = |&j: &usize| component[i] == component[lines + j] && self.allows(i, j);
            (0..slots).filter(joined).for_each(|j| open.set(i, j));
        }
        (
            open,
            component[..lines].iter().map(|&root| sizes[root]).collect(),
        )
    }

    /// The row and the column of each of those cells. For counts, they are all that can be above 0.
    pub fn open_cells(&self, any: &Matrix) -> Vec<[usize; 2]> {
        let (open, _) = self.open(any);
        let cells = open.cells().map(|(i, j)| self.line_at[i] + self.slot_at[j]);
        Vec::from_iter(cells.map(|cell| [cell / any.width(), cell % any.width()]))
    }

    /// Searches depth first from each of the `roots` that is still unseen. The nodes are the lines
    /// and then the slots. Gives them in the order in which they were finished, and each one's root.
    fn search(
        &self,
        roots: impl Iterator<Item = usize>,
        arrow: impl Fn(usize, usize) -> bool,
    ) -> (Vec<usize>, Vec<usize>) {
        let (lines, nodes) = (self.lines.len(), self.lines.len() + self.slots.len());
        let across = |node: usize| if node < lines { lines..nodes } else { 0..lines };
        let (mut finished, mut root_of) = (Vec::new(), vec![UNSEEN; nodes]);
        for root in roots {
            let mut stack = Vec::from_iter((root_of[root] == UNSEEN).then(|| (root, across(root))));
            while let Some((node, rest)) = stack.last_mut() {
                root_of[*node] = root;
                match rest.find(|&next| root_of[next] == UNSEEN && arrow(*node, next)) {
                    Some(next) => stack.push((next, across(next))),
                    None => finished.extend(stack.pop().map(|top| top.0)),
                }
            }
        }
        (finished, root_of)
    }
}
