//! The BLAKE3 keys of layers and nodes.

use crate::margins::Kind;
use crate::sweep::{Axis, Layers};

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
        hasher.update(&[u8::from(layers.kind() == Kind::Integer)]);
        Self(hasher.update(message.finish()).finalize().into())
    }

    /// The key of the root node.
    pub fn root(layers: &Layers) -> u128 {
        NodeKeys::new(Self::new(layers, 0), Axis::Columns).key(layers.cols())
    }
}

/// Makes the keys of one layer's nodes.
pub struct NodeKeys {
    layer: LayerKey,
    axis: Axis,
    message: Pairs,
}

impl NodeKeys {
    pub fn new(layer: LayerKey, axis: Axis) -> Self {
        let message = Pairs::default();
        Self {
            layer,
            axis,
            message,
        }
    }

    /// The first 16 bytes of the keyed hash of the count vector, as a little-endian number.
    #[inline]
    pub fn key(&mut self, digits: &[u32]) -> u128 {
        self.message.clear();
        (self.axis).count_vector(digits, |need, columns| self.message.push(need, columns));
        truncated(blake3::keyed_hash(&self.layer.0, self.message.finish()))
    }
}

pub fn truncated(hash: blake3::Hash) -> u128 {
    u128::from_le_bytes(*hash.as_bytes().first_chunk().expect("a hash has 32 bytes"))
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
    fn clear(&mut self) {
        self.bytes.truncate(4);
        self.pairs = 0;
    }

    #[inline]
    fn push(&mut self, value: u32, times: u32) {
        self.pairs += 1;
        if value | times < 0x80 {
            return self.bytes.extend_from_slice(&[value as u8, times as u8]);
        }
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
