//! Rejection sampling of exactly uniform integer tables, whatever their total.
//!
//! Every line but one is a uniform composition of its sum over its allowed cells, and the last is
//! what the other margins leave. Each table comes from exactly one candidate and all candidates are
//! equally likely, so those that are tables are uniform.

use super::{Core, Random};
use crate::problem::Matrix;

pub struct Compositions {
    /// The lines that are drawn, largest first since those fail soonest, and then the last one.
    lines: Vec<Line>,
    /// The sum of each slot, and its part of a cell's number.
    slots: Vec<u32>,
    slot_at: Vec<usize>,
}

struct Line {
    sum: u32,
    at: usize,
    /// The slots that it may use.
    allowed: Vec<u32>,
}

impl Line {
    /// The natural logarithm of its number of compositions, on which no draw rests.
    fn choices(&self) -> f64 {
        let (units, bars) = (f64::from(self.sum), self.allowed.len() as f64 - 1.0);
        libm::lgamma(units + bars + 1.0) - libm::lgamma(units + 1.0) - libm::lgamma(bars + 1.0)
    }
}

/// One thread's buffers, and how much work it has done: about one unit for each number drawn.
#[derive(Default)]
pub struct Draft {
    needs: Vec<u32>,
    marks: Vec<u64>,
    pub work: u64,
}

impl Compositions {
    /// Draws along the side with the fewer candidates, since both have the same tables among them.
    pub fn new(core: &Core) -> Self {
        let sides = [(&core.lines, &core.line_at), (&core.slots, &core.slot_at)];
        let [along, across] = [0, 1].map(|side| {
            let ((sums, places), (slots, slot_at)) = (sides[side], sides[1 - side]);
            let open = |i: usize, j: usize| {
                let (i, j) = if side == 0 { (i, j) } else { (j, i) };
                core.allows(i, j)
            };
            let line = |i: usize| Line {
                sum: sums[i],
                at: places[i],
                allowed: Vec::from_iter((0..slots.len() as u32).filter(|&j| open(i, j as usize))),
            };
            let mut lines = Vec::from_iter((0..sums.len()).map(line));
            lines.sort_by(|a, b| b.choices().total_cmp(&a.choices()));
            let largest = lines.len().min(1);
            lines.rotate_left(largest);
            Self {
                lines,
                slots: slots.clone(),
                slot_at: slot_at.clone(),
            }
        });
        match across.ln_candidates() < along.ln_candidates() {
            true => across,
            false => along,
        }
    }

    /// The natural logarithm of the number of possible candidates.
    pub fn ln_candidates(&self) -> f64 {
        self.lines.iter().rev().skip(1).map(Line::choices).sum()
    }

    /// Draws a candidate into `matrix`, whose other cells are 0, and tells if it is a table.
    pub fn attempt(&self, draft: &mut Draft, random: &mut Random, matrix: &mut Matrix) -> bool {
        let Some((last, drawn)) = self.lines.split_last() else {
            return true;
        };
        let Draft { needs, marks, work } = draft;
        needs.clone_from(&self.slots);
        for line in drawn {
            *work += 1 + line.allowed.len() as u64;
            let cells = &mut matrix.cells_mut()[line.at..];
            let mut give = |part: usize, units: u32| {
                let j = line.allowed[part] as usize;
                cells[self.slot_at[j]] = units;
                needs[j].checked_sub(units).map(|left| needs[j] = left)
            };
            if compose(line.sum, line.allowed.len(), marks, random, &mut give).is_none() {
                return false;
            }
        }
        let cells = &mut matrix.cells_mut()[last.at..];
        let mut placed = 0;
        for &j in &last.allowed {
            cells[self.slot_at[j as usize]] = needs[j as usize];
            placed += needs[j as usize];
        }
        // Otherwise some units are left for a forbidden cell.
        placed == last.sum
    }
}

/// Splits `units` into `parts` uniformly, and hands over each part until `give` refuses one.
///
/// A composition is a row of units with `parts - 1` bars among them. The places of whichever are
/// fewer are drawn, again where two coincide, which favours no set of places.
#[inline]
fn compose(
    units: u32,
    parts: usize,
    marks: &mut Vec<u64>,
    random: &mut Random,
    give: &mut impl FnMut(usize, u32) -> Option<()>,
) -> Option<()> {
    let (units, bars) = (u64::from(units), parts as u64 - 1);
    let wanted = units.min(bars) as usize;
    marks.clear();
    while marks.len() < wanted {
        marks.resize_with(wanted, || random.below_huge(units + bars));
        marks.sort_unstable();
        marks.dedup();
    }
    if bars <= units {
        let mut start = 0;
        for (part, &bar) in marks.iter().chain([&(units + bars)]).enumerate() {
            give(part, (bar - start) as u32)?;
            start = bar + 1;
        }
        return Some(());
    }
    // A unit's part is the number of bars before it.
    let mut homes = marks
        .iter()
        .zip(0..)
        .map(|(place, before)| place - before)
        .peekable();
    (0..parts).try_for_each(|part| {
        let here = std::iter::from_fn(|| homes.next_if_eq(&(part as u64)));
        give(part, here.count() as u32)
    })
}
