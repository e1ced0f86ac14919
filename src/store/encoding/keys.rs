//! The BLAKE3 keys of layers and nodes.

use super::hash_lanes::{BLOCK, LANES, ShortMessages, truncated};
use super::short_messages::{MOST_LEVELS, RisingMessage, write_short};

use crate::sweep::{Layers, Notation, Walker};

/// The digest of a kind and a row suffix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LayerKey(pub [u8; 32]);

impl LayerKey {
    pub fn new(layers: &Layers, layer: usize) -> Self {
        let mut message = Pairs::default();
        let mut rows = &layers.rows()[layer..];
        while let Some(&smallest) = rows.last() {
            let larger = rows.partition_point(|&row| row > smallest);
            message.push(smallest, (rows.len() - larger) as u32);
            rows = &rows[..larger];
        }
        let mut hasher = blake3::Hasher::new_derive_key("fixmat table format 1 layer");
        hasher.update(&[u8::from(layers.kind().is_stored_as_integer())]);
        Self(hasher.update(message.finish()).finalize().into())
    }

    /// The key of the root node.
    pub fn root(layers: &Layers) -> u128 {
        NodeKeys::new(Self::new(layers, 0), Notation::ColumnSums).key(layers.cols())
    }
}

/// The key among the results of a piece of H_n(r), from n, r, its number and that of all pieces.
pub fn piece_key(numbers: [u32; 4]) -> u128 {
    let mut hasher = blake3::Hasher::new_derive_key("fixmat table format 1 roots of unity");
    hasher.update(numbers.map(u32::to_le_bytes).as_flattened());
    truncated(hasher.finalize())
}

/// Makes the keys of one layer's nodes.
pub struct NodeKeys {
    layer: LayerKey,
    notation: Notation,
    message: Pairs,
}

impl NodeKeys {
    pub fn new(layer: LayerKey, notation: Notation) -> Self {
        let message = Pairs::default();
        Self {
            layer,
            notation,
            message,
        }
    }

    /// The first 16 bytes of the keyed hash of the count vector, as a little-endian number.
    #[inline]
    pub fn key(&mut self, digits: &[u32]) -> u128 {
        let message = self.message.of(self.notation, digits);
        truncated(blake3::keyed_hash(&self.layer.0, message))
    }

    /// Appends the keys of the nodes with these `ranks` to `keys`.
    pub fn extend(
        &mut self,
        walker: &mut Walker,
        ranks: impl Iterator<Item = u64>,
        keys: &mut Vec<u128>,
    ) {
        let mut short = ShortMessages {
            blocks: [[0; BLOCK]; LANES],
            lens: [0; LANES],
        };
        let suits = self.notation.rises() && walker.digits().len() <= MOST_LEVELS;
        let (mut lane, mut rising) = (0, suits.then(RisingMessage::new));
        for rank in ranks {
            let (kept, block) = (walker.seek(rank), &mut short.blocks[lane]);
            let len = match &mut rising {
                Some(rising) => rising.write(walker.digits(), kept, block),
                None => write_short(self.notation, walker.digits(), block),
            };
            short.lens[lane] = len.unwrap_or(0);
            lane += usize::from(len.is_some());
            if lane == LANES || len.is_none() {
                short.hash(&self.layer.0, std::mem::take(&mut lane), keys);
            }
            if len.is_none() {
                keys.push(self.key(walker.digits()));
            }
        }
        short.hash(&self.layer.0, lane, keys);
    }
}

/// A multiset as bytes: the number of distinct values in 32 bits, then each value, rising, and
/// its multiplicity in LEB128.
struct Pairs {
    bytes: Vec<u8>,
    pairs: u32,
}

impl Default for Pairs {
    fn default() -> Self {
        Self {
            bytes: vec![0; 4],
            pairs: 0,
        }
    }
}

impl Pairs {
    /// The count vector of a node.
    #[inline]
    fn of(&mut self, notation: Notation, digits: &[u32]) -> &[u8] {
        self.bytes.truncate(4);
        self.pairs = 0;
        notation.count_vector(digits, |need, columns| self.push(need, columns));
        self.finish()
    }

    #[inline]
    fn push(&mut self, value: u32, times: u32) {
        if times == 0 {
            return;
        }
        self.pairs += 1;
        for mut number in [value, times] {
            while number >= 0x80 {
                self.bytes.push(number as u8 | 0x80);
                number >>= 7;
            }
            self.bytes.push(number as u8);
        }
    }

    fn finish(&mut self) -> &[u8] {
        self.bytes[..4].copy_from_slice(&self.pairs.to_le_bytes());
        &self.bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sweep::Notation::*;

    /// Among these are sums and multiplicities above 127, and nodes of 27 to 33 distinct sums.
    #[test]
    fn many_keys_at_once_are_the_keys_of_each() {
        let staircase = Vec::from_iter((1..=33).rev());
        for (notation, rows, cols) in [
            (BinaryLevels, vec![5; 9], vec![3; 15]),
            (BinaryLevels, vec![130; 3], vec![2; 195]),
            (BinaryLevels, vec![17; 33], staircase.clone()),
            (IntegerLevels, vec![130; 2], vec![140, 120]),
            (IntegerLevels, vec![7, 554], staircase.clone()),
            (ColumnSums, vec![100; 3], vec![140, 120, 40]),
            (ColumnSums, vec![7, 554], staircase),
        ] {
            let layers = Layers::new(notation, rows, cols);
            let lattice = layers.lattice(1).unwrap();
            let (mut walker, mut found) = (Walker::new(&lattice), Vec::new());
            let mut keys = NodeKeys::new(LayerKey::new(&layers, 1), notation);
            let ranks = (0..lattice.len()).step_by(1 + lattice.len() as usize / 3000);
            keys.extend(&mut walker, ranks.clone(), &mut found);
            let each = ranks.map(|rank| {
                walker.seek(rank);
                keys.key(walker.digits())
            });
            assert!(each.eq(found), "{notation:?}");
        }
    }
}
