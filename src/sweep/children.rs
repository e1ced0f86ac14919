//! The part of the layer below that a range of nodes needs. A *family* is a range of nodes with one
//! head, together with a region that holds their children.

use std::ops::Range;

use super::seam::Head;
use super::{Below, Counts, Lattice, Span, Sweep, Walker};
use crate::error::Result;

/// A region that holds the children of some nodes.
pub struct Family {
    /// It differs from the whole layer only in the first `bounded` digits, so that its nodes are
    /// long runs of the layer's.
    pub children: Lattice,
    bounded: usize,
    /// The nodes that have no other children: those whose heads lie between the range's own.
    hull: u64,
    /// What all the nodes start with, as far as that is [folded](super::Fold).
    pub(super) head: Head,
    pub(super) digits: Vec<u32>,
    row: i64,
}

/// A count of the first frame costs as much as reading this many children, and this many if it is
/// spilled. Both are rough, from profiles of the tasks of a half-full 24 x 24.
const IN_FRAME: u64 = 2;
const SPILLED: u64 = 8;

/// Setting up a family takes about as long as reading this many children.
const SETUP: u64 = 1 << 12;

/// A family is not split further to save at most 1 / `SMALL_GAIN` of all the children.
const SMALL_GAIN: u64 = 16;

/// The nodes of one layer, their children, and the row between them.
pub type Between<'a> = (&'a Lattice, &'a Lattice, i64);

impl Family {
    /// All of `ranks` as families with few children in all, and frames of at most `room` if that pays.
    /// Returns their ranks in order, and their cost in children.
    pub fn divide(layers: Between, ranks: Range<u64>, room: u64) -> Result<(Vec<Range<u64>>, u64)> {
        let mut families = Vec::new();
        let cost = Self::cheapest(layers, ranks, (room, None), &mut families)?;
        Ok((families, cost))
    }

    /// Children of neighbouring nodes overlap, so a split pays only if it leaves out nodes at the
    /// ends of the hull, or avoids a spill. `small` is a cost that is not worth a search.
    fn cheapest(
        layers: Between,
        ranks: Range<u64>,
        (room, small): (u64, Option<u64>),
        families: &mut Vec<Range<u64>>,
    ) -> Result<u64> {
        let family = Self::new(layers, &ranks)?;
        let (children, nodes) = (family.children.len(), ranks.end - ranks.start);
        let frame = family.frame_len();
        let whole =
            SETUP.min(room) + children + frame * if frame > room { SPILLED } else { IN_FRAME };
        let small = small.unwrap_or((children / SMALL_GAIN).max(8 * SETUP));
        let ragged = nodes < family.hull - family.hull / SMALL_GAIN && children > small;
        // Each of many nodes would read about as much as the range does.
        let can_fit = frame > room && frame / SMALL_GAIN / SMALL_GAIN <= room;
        if nodes > 1 && family.bounded > 0 && (ragged || can_fit) {
            let (middle, before) = (roundest(layers.0, &ranks), families.len());
            let mut cost = 0;
            for half in [ranks.start..middle, middle..ranks.end] {
                if cost < whole {
                    cost += Self::cheapest(layers, half, (room, Some(small)), families)?;
                }
            }
            if cost < whole {
                return Ok(cost);
            }
            families.truncate(before);
        }
        families.push(ranks);
        Ok(whole)
    }

    pub fn new((above, below, row): Between, ranks: &Range<u64>) -> Result<Self> {
        if below.region().notation.sweep() == Sweep::ByColumns {
            // Running sums start from the whole layer.
            let children = Lattice::new(below.region().clone())?;
            let head = Head::empty(below, row);
            return Ok(Self {
                children,
                bounded: 0,
                hull: 0,
                head,
                digits: Vec::new(),
                row,
            });
        }
        let (ends, mut heads) = (ends(above, ranks), above.region().clone());
        let shared = shared(&ends);
        let digits = ends[0].digits().iter().zip(ends[1].digits());
        for (i, (&a, &b)) in digits.enumerate().take(shared + 1) {
            let digit = Span::new(a.min(b).into(), a.max(b).into());
            let tail = heads.tails[i].lo;
            (heads.digits[i], heads.tails[i + 1]) =
                (digit, Span::new(tail - digit.hi, tail - digit.lo));
        }
        // A binary child's next digit is at least the last of the head.
        let (length, bounded) = (heads.len().min(shared + 1), heads.len().min(shared + 2));
        let needed = heads.tightened().children(row, below.region());
        let mut region = below.region().clone();
        region.digits[..bounded].copy_from_slice(&needed.digits[..bounded]);
        region.tails[..=bounded].copy_from_slice(&needed.tails[..=bounded]);
        let children = Lattice::new(region.tightened())?;
        // The last two moves are made together.
        let digits =
            ends[0].digits()[..shared.min(above.region().len().saturating_sub(2))].to_vec();
        let sum =
            above.region().total() - digits.iter().map(|&digit| i64::from(digit)).sum::<i64>();
        let most = match digits.last() {
            // Each of the other columns takes one unit at most.
            Some(&last) if above.rising() => row.min(above.region().columns() - i64::from(last)),
            _ => row,
        };
        let (len, sums) = (digits.len(), children.region().tails[digits.len()]);
        let left = Span::new(sum - sums.hi, sum - sums.lo).within(0, most);
        Ok(Self {
            children,
            head: Head { len, sum, left },
            digits,
            row,
            bounded,
            hull: ends[1].sharing(length).end - ends[0].sharing(length).start,
        })
    }

    /// The counts in the frame after its head.
    pub(super) fn frame_len(&self) -> u64 {
        let last = self.head.strips(&self.children).last();
        last.map_or(0, |(_, places)| places.end)
    }

    /// What a pass over its nodes starts from, with that `frame`.
    pub fn below<'a>(&'a self, frame: &'a Counts) -> Below<'a> {
        let (lattice, counts, head) = (&self.children, frame, Some(self.head));
        Below {
            lattice,
            counts,
            row: self.row,
            head,
        }
    }

    /// The ranks of the children in the layer `below`, in order.
    pub fn runs(&self, below: &Lattice) -> impl Iterator<Item = Range<u64>> {
        let (mut walker, mut next) = (Walker::new(&self.children), 0);
        let runs = std::iter::from_fn(move || {
            (next < self.children.len()).then(|| {
                walker.seek(next);
                let first = below.rank(walker.digits());
                let first = first.expect("a child lies in its layer");
                let start = std::mem::replace(&mut next, walker.sharing(self.bounded).end);
                first..first + (next - start)
            })
        });
        let mut runs = runs.peekable();
        std::iter::from_fn(move || {
            let mut run = runs.next()?;
            while let Some(next) = runs.next_if(|next| next.start == run.end) {
                run.end = next.end;
            }
            Some(run)
        })
    }
}

/// The first and the last node of `ranks`.
fn ends<'a>(lattice: &'a Lattice, ranks: &Range<u64>) -> [Walker<'a>; 2] {
    [ranks.start, ranks.end - 1].map(|rank| {
        let mut walker = Walker::new(lattice);
        walker.seek(rank);
        walker
    })
}

/// The length of the head that they have in common.
fn shared([first, last]: &[Walker; 2]) -> usize {
    let pairs = first.digits().iter().zip(last.digits());
    pairs.take_while(|(a, b)| a == b).count()
}

/// Among two or more `ranks`, one near the middle at which the earliest digit changes. A cut there
/// leaves the fewest children on both sides.
pub fn roundest(lattice: &Lattice, ranks: &Range<u64>) -> u64 {
    let mut walker = Walker::new(lattice);
    walker.seek(ranks.start.midpoint(ranks.end));
    let alike = walker.sharing(shared(&ends(lattice, ranks)) + 1);
    if alike.start > ranks.start {
        alike.start
    } else {
        alike.end
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sweep::testing::{children, needs, nodes, small_problems};
    use crate::sweep::{Layers, Notation};

    #[test]
    fn a_family_holds_all_children_at_the_right_ranks() {
        let mut narrowed = 0;
        for layers in small_problems(60, 7) {
            for (layer, &row) in layers.rows().iter().enumerate() {
                let [above, below] = &[layer, layer + 1].map(|it| layers.lattice(it).unwrap());
                let sums = |lattice: &Lattice| {
                    Vec::from_iter(nodes(lattice).iter().map(|it| needs(layers.notation(), it)))
                };
                let (parents, all, len) = (sums(above), sums(below), above.len());
                for first in (0..len).step_by(1 + len as usize / 4) {
                    let ranks = first..len.min(first + 1 + first % 3);
                    let family = Family::new((above, below, row.into()), &ranks).unwrap();
                    let held = family.runs(below).flatten();
                    let held = Vec::from_iter(held.map(|rank| all[rank as usize].clone()));
                    assert_eq!(sums(&family.children), held);
                    for rank in ranks {
                        let children = children(layers.kind(), &parents[rank as usize], row);
                        let agrees = |it| held.contains(it) == all.contains(it);
                        assert!(children.keys().all(agrees));
                    }
                    narrowed += usize::from(2 * held.len() < all.len());
                }
            }
        }
        assert!(narrowed > 20, "{narrowed}");
    }

    #[test]
    fn a_range_is_divided_to_fit_and_to_leave_out_its_neighbours() {
        let layers = Layers::new(Notation::BinaryLevels, vec![11; 22], vec![11; 22]);
        let [above, below] = &[10, 11].map(|layer| layers.lattice(layer).unwrap());
        let (between, border) = ((above, below, 11), roundest(above, &(0..above.len())));
        let frame = |ranks: &Range<u64>| Family::new(between, ranks).unwrap().frame_len();
        let (all, ragged) = (0..above.len(), border - 50..border + 50);
        let whole = Family::divide(between, all.clone(), u64::MAX).unwrap().0;
        assert_eq!(whole.len(), 1);
        for (ranks, room) in [(ragged, u64::MAX), (all, below.len() - 1)] {
            let families = Family::divide(between, ranks.clone(), room).unwrap().0;
            assert!(families.iter().cloned().flatten().eq(ranks.clone()));
            assert!(families.iter().all(|family| frame(family) < frame(&ranks)));
        }
    }
}
