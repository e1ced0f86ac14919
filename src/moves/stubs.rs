//! Exactly uniform graphs by the configuration model (Bollobás 1980). Each vertex has a stub for
//! each of its edges, and all are paired uniformly. A pairing with a loop or a double edge is
//! rejected. Every graph comes from equally many of the others: the product of the factorials of
//! the degrees.

use std::cmp::Reverse;

use super::Random;

pub struct Stubs {
    /// The vertex of each stub. The largest come first, since they are the likeliest to fail.
    owners: Vec<u32>,
    vertices: usize,
}

/// One thread's buffers.
#[derive(Default)]
pub struct Pairing {
    /// Each pair's first vertex, and its second stub.
    pairs: Vec<[u32; 2]>,
    taken: Vec<bool>,
    /// For each vertex, one more than the last that it was paired from.
    met: Vec<u32>,
    /// The stubs that have been drawn.
    pub work: u64,
}

impl Stubs {
    /// The `degrees` must have an even sum.
    pub fn new(degrees: &[u32]) -> Self {
        let mut vertices = Vec::from_iter(degrees.iter().zip(0..));
        vertices.sort_by_key(|vertex| Reverse(vertex.0));
        let stubs = |&(&degree, vertex): &(&u32, u32)| std::iter::repeat_n(vertex, degree as usize);
        Self {
            owners: vertices.iter().flat_map(stubs).collect(),
            vertices: vertices.len(),
        }
    }

    pub fn len(&self) -> usize {
        self.owners.len()
    }

    /// Draws a pairing, up to its first fault, and tells whether it is a graph.
    pub fn attempt(&self, pairing: &mut Pairing, random: &mut Random) -> bool {
        let Pairing {
            pairs, taken, met, ..
        } = pairing;
        taken.resize(self.len(), false);
        met.resize(self.vertices, 0);
        for [_, stub] in pairs.drain(..) {
            taken[stub as usize] = false;
            met[self.owners[stub as usize] as usize] = 0;
        }
        for (first, &vertex) in self.owners.iter().enumerate() {
            if taken[first] {
                continue;
            }
            let later = (self.len() - first - 1) as u32;
            let stub = loop {
                pairing.work += 1;
                let stub = first + 1 + random.below(later) as usize;
                if !taken[stub] {
                    break stub;
                }
            };
            // A vertex has all its stubs in a row, so no other has been paired from since.
            let other = self.owners[stub];
            if other == vertex || met[other as usize] == vertex + 1 {
                return false;
            }
            (taken[stub], met[other as usize]) = (true, vertex + 1);
            pairs.push([vertex, stub as u32]);
        }
        true
    }

    /// The edges of `pairing`, which has no loop or double edge.
    pub fn edges(&self, pairing: &Pairing) -> impl Iterator<Item = [u32; 2]> {
        (pairing.pairs.iter()).map(|&[vertex, stub]| [vertex, self.owners[stub as usize]])
    }
}
