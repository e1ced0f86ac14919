//! The index that numbers a region's nodes, so that counts can sit in a flat array.

use super::region::{Region, Span};
use super::tails::{Class, Tails};
use crate::error::{Error, ErrorKind, Result};

/// The most nodes that one layer can have.
pub const MAX_LAYER_NODES: u64 = 1 << 40;

/// The most entries that a layer's index can have.
pub const MAX_INDEX_ENTRIES: u64 = 1 << 27;

/// A region with its nodes in lexicographic order; a node's place is its *rank*.
///
/// A rising string's digits are ordered from high to low, and the others' from low to high.
/// Either way, the tails that may follow a given digit are the first ones of their class.
///
/// The falling strings of three digits with sum 4 are 2 1 1, 2 2 0, 3 1 0 and 4 0 0. Their class has
/// the first digits 2 to 4 and the cuts 0, 2, 3, 4. That of the tails 1 1 and 2 0 has the cuts
/// 0, 1, 2. A rank is the sum of one cut for each digit: 2 2 0 has 0 + 1 + 0.
#[derive(Debug)]
pub struct Lattice {
    region: Region,
    /// For each position, and the one past the end: the index of the class with tail sum 0.
    origins: Vec<i64>,
    classes: Vec<Class>,
    cuts: Vec<u64>,
}

impl Lattice {
    pub fn new(region: Region) -> Result<Self> {
        let too_large = |what: &str, limit: u64| {
            let message = format!("out of reach: a layer passes the limit of {limit} {what}");
            Error::new(ErrorKind::OutOfReach, message)
        };
        if region.index_entries() > MAX_INDEX_ENTRIES {
            return Err(too_large("index entries", MAX_INDEX_ENTRIES));
        }
        let mut tails = Tails::empty(&region, 1u64);
        let mut lattice = Self {
            origins: vec![0; region.len() + 1],
            classes: tails.classes.clone(),
            cuts: tails.cuts.clone(),
            region,
        };
        for i in (0..lattice.region.len()).rev() {
            // A total that saturates and matters makes the layer too large.
            tails.lengthen(&lattice.region, i, u64::saturating_add);
            lattice.origins[i] = lattice.classes.len() as i64 - lattice.region.tails[i].lo;
            let moved = |class: &Class| Class {
                start: class.start + lattice.cuts.len() as u32,
                ..*class
            };
            lattice.classes.extend(tails.classes.iter().map(moved));
            lattice.cuts.extend_from_slice(&tails.cuts);
        }
        if lattice.len() > MAX_LAYER_NODES {
            return Err(too_large("nodes", MAX_LAYER_NODES));
        }
        Ok(lattice)
    }

    pub fn region(&self) -> &Region {
        &self.region
    }

    pub fn rising(&self) -> bool {
        self.region.notation.rises()
    }

    /// The number of nodes.
    pub fn len(&self) -> u64 {
        let first = if self.rising() { 0 } else { u32::MAX };
        (self.class(0, self.region.total())).following(self.rising(), first, &self.cuts)
    }

    /// The memory that the index takes.
    pub fn bytes(&self) -> u64 {
        (size_of_val(&self.cuts[..]) + size_of_val(&self.classes[..]) + 40 * self.origins.len())
            as u64
    }

    #[inline(always)]
    pub fn class(&self, i: usize, sum: i64) -> Class {
        if self.region.tails[i].contains(sum) {
            self.classes[(self.origins[i] + sum) as usize]
        } else {
            Class::EMPTY
        }
    }

    /// The classes at position `i` with the given sums, which must be within the region's bounds.
    #[inline(always)]
    pub fn classes(&self, i: usize, sums: Span) -> &[Class] {
        &self.classes[(self.origins[i] + sums.lo) as usize..][..sums.len()]
    }

    /// For each position from `first` on: the class of a sum that is within the region's bounds.
    #[inline(always)]
    pub fn positions(&self, first: usize) -> impl Iterator<Item = impl Fn(i64) -> Class> {
        let classes = &self.classes[..];
        (self.origins[first..].iter())
            .map(move |origin| move |sum| classes[(origin + sum) as usize])
    }

    #[inline(always)]
    pub fn cuts(&self) -> &[u64] {
        &self.cuts
    }

    /// The rank of a monotone string, if it is in the region.
    pub fn rank(&self, digits: &[u32]) -> Option<u64> {
        let (mut rank, mut sum) = (0, self.region.total());
        for (i, &digit) in digits.iter().enumerate() {
            let class = self.class(i, sum);
            if digit < class.lo || digit > class.hi {
                return None;
            }
            rank += self.cuts[class.cut(self.rising(), digit)];
            sum -= i64::from(digit);
        }
        Some(rank)
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::seq::SliceRandom;

    use super::*;
    use crate::sweep::testing::{nodes, small_problems, strings};
    use crate::sweep::{Notation, Walker};

    #[test]
    fn the_example_has_its_cuts() {
        let region = Region::boxed(Notation::ColumnSums, vec![Span::new(0, 4); 3], 4);
        let lattice = Lattice::new(region).unwrap();
        assert_eq!(lattice.class(0, 4).all_cuts(lattice.cuts()), [0, 2, 3, 4]);
        assert_eq!(lattice.rank(&[2, 2, 0]), Some(1));
        assert_eq!(lattice.rank(&[2, 2, 1]), None);
    }

    #[test]
    fn ranks_number_the_strings_in_order_and_a_walker_finds_them_in_any() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for layers in small_problems(60, 7) {
            for lattice in (0..=layers.depth()).map(|layer| layers.lattice(layer).unwrap()) {
                let mut strings = strings(lattice.region());
                if lattice.rising() {
                    strings.reverse();
                }
                assert_eq!(nodes(&lattice), strings);
                let (mut walker, mut ranks) =
                    (Walker::new(&lattice), Vec::from_iter(0..lattice.len()));
                ranks.shuffle(&mut rng);
                for rank in ranks.into_iter().take(40) {
                    let (before, string) = (walker.digits().to_vec(), &strings[rank as usize]);
                    let kept = walker.seek(rank);
                    assert_eq!(walker.digits(), string);
                    assert_eq!(before[..kept], string[..kept]);
                    assert_eq!(lattice.rank(string), Some(rank));
                    let alike = strings.iter().filter(|other| other[0] == string[0]);
                    assert_eq!(walker.sharing(1).count(), alike.count());
                }
            }
        }
    }

    #[test]
    fn a_layer_past_the_limit_is_refused() {
        let region = Region::boxed(Notation::ColumnSums, vec![Span::new(0, 40); 40], 800);
        let error = Lattice::new(region).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::OutOfReach);
    }
}
