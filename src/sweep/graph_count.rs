//! Counting the undirected graphs that have given degrees, in the manner of Miller and Harrison
//! (2013). The Erdős-Gallai condition (1960) prunes the dead ends.
//!
//! A node says how many vertices still need 1 edge, 2 edges, and so on. A vertex that needs most is
//! taken out, and chooses its neighbours level by level: s of the c vertices that need k, in C(c, s)
//! ways, which then need k - 1. The levels rise, so that no vertex is chosen twice.
//!
//! A *stage* holds the nodes after one such choice, each with the number of ways that lead to it. The
//! last stage has only the empty node, and its ways are the graphs.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use num_bigint::BigUint;

use super::binomial::Binomials;
use super::limbs;
use crate::error::Result;
use crate::problem::{conjugate, shortfall};

/// The level of a stage in which a vertex has just been taken out.
pub const TAKEN_OUT: usize = 0;

/// The bytes of a node beside its key and its count: its share of the index, also while that grows.
const INDEX_BYTES: usize = 16;

/// A graph count that holds no more has under 2^32 nodes in a stage.
pub const MOST_BYTES: u64 = 64 << 30;

/// The work between two reports.
const STRIDE: u64 = 1 << 14;

/// What a graph count holds on to.
#[derive(Clone, Copy, PartialEq)]
pub enum Keep {
    /// Nothing: a dry run only finds the nodes, to measure the work.
    Nothing,
    Count,
    /// Every stage, as drawing graphs needs.
    Stages,
}

/// How far a graph count has come.
#[derive(Clone, Copy, Default)]
pub struct Effort {
    pub nodes: u64,
    /// The most nodes in two stages that follow each other.
    pub widest: u64,
    /// The words of a node's key.
    pub words: usize,
    /// The moves from one node to another: in all, and for the vertex that is being taken out.
    pub moves: u64,
    pub latest: u64,
    /// The vertices that may still be taken out.
    pub left: usize,
    /// The bytes that are held now.
    pub bytes: u64,
}

impl Effort {
    /// The bytes of a node whose count is `limbs` wide.
    pub fn node_bytes(&self, limbs: usize) -> u64 {
        (8 * (self.words + limbs) + INDEX_BYTES) as u64
    }
}

pub struct GraphCount {
    /// For each level, the vertices that need that much. At level 0 is instead what the vertex that
    /// was taken out still needs.
    levels: Vec<Field>,
    /// The vertices at the levels that it has not yet chosen from.
    above: Field,
    stages: Vec<Stage>,
    binomials: Binomials,
}

/// Some bits of a key.
#[derive(Clone, Copy)]
struct Field {
    word: usize,
    shift: u32,
    /// The field's largest value, which is all ones.
    most: u32,
}

impl Field {
    #[inline(always)]
    fn get(self, key: &[u64]) -> u32 {
        (key[self.word] >> self.shift) as u32 & self.most
    }

    #[inline(always)]
    fn set(self, key: &mut [u64], value: u32) {
        key[self.word] ^= u64::from(self.get(key) ^ value) << self.shift;
    }
}

struct Stage {
    /// The level that was chosen from on the way here, or [`TAKEN_OUT`].
    level: usize,
    /// Each node's key, and then its count.
    nodes: Vec<u64>,
    words: usize,
    limbs: usize,
    /// The nodes' numbers.
    index: HashTable<u32>,
}

impl Stage {
    fn new(level: usize, words: usize, limbs: usize) -> Self {
        Self {
            level,
            nodes: Vec::new(),
            words,
            limbs,
            index: HashTable::new(),
        }
    }

    fn iter(&self) -> impl Iterator<Item = (&[u64], &[u64])> {
        (self.nodes.chunks_exact(self.words + self.limbs)).map(|node| node.split_at(self.words))
    }

    fn count(&self, key: &[u64]) -> Option<&[u64]> {
        let node = |&number: &u32| &self.nodes[number as usize * (self.words + self.limbs)..];
        let number = self.index.find(hash(key), |it| starts(node(it), key))?;
        Some(&node(number)[self.words..][..self.limbs])
    }

    /// The count of a node, which is 0 if it is new.
    #[inline(always)]
    fn enter(&mut self, key: &[u64]) -> &mut [u64] {
        let (len, next) = (self.words + self.limbs, self.index.len() as u32);
        let key_of = |&number: &u32| &self.nodes[number as usize * len..][..key.len()];
        let entry = (self.index).entry(
            hash(key),
            |it| starts(key_of(it), key),
            |it| hash(key_of(it)),
        );
        let number = *entry.or_insert(next).get();
        if number == next {
            key.iter().for_each(|&word| self.nodes.push(word));
            self.nodes.resize(self.nodes.len() + self.limbs, 0);
        }
        &mut self.nodes[number as usize * len + self.words..][..self.limbs]
    }

    /// The bits that any node has in its key and in its count.
    fn union(&self) -> Vec<u64> {
        let mut union = vec![0; self.words + self.limbs];
        for node in self.nodes.chunks_exact(union.len()) {
            (union.iter_mut().zip(node)).for_each(|(all, word)| *all |= word);
        }
        union
    }
}

#[inline(always)]
fn hash(key: &[u64]) -> u64 {
    (key.iter()).fold(0, |all, word| FixedState::default().hash_one(all ^ word))
}

/// Keys are too short for a call to `memcmp`.
#[inline(always)]
fn starts(node: &[u64], key: &[u64]) -> bool {
    key.iter().zip(node).all(|(a, b)| a == b)
}

/// Copies as many words as both slices have. They are too few for a call to `memcpy`.
#[inline(always)]
fn copy(to: &mut [u64], from: &[u64]) {
    to.iter_mut().zip(from).for_each(|(to, &word)| *to = word);
}

/// Adds `weight` times `count` to `sum`, which is as wide as `count`.
#[inline(always)]
fn add(sum: &mut [u64], count: &[u64], weight: &[u64]) {
    (weight.iter().enumerate()).for_each(|(k, &it)| limbs::add_product(&mut sum[k..], count, it));
}

impl GraphCount {
    /// There must be a graph with these `degrees`. `watch` is called often, and may stop the work.
    /// It must, past [`MOST_BYTES`].
    pub fn run(
        degrees: &[u32],
        keep: Keep,
        watch: &mut dyn FnMut(&Effort) -> Result<()>,
    ) -> Result<(Self, Effort)> {
        let mut counts = Self::at_the_start(degrees, keep != Keep::Nothing);
        let mut effort = Effort {
            words: counts.last().words,
            ..Effort::default()
        };
        effort.bytes = effort.node_bytes(counts.last().limbs);
        for left in (0..degrees.len()).rev() {
            (effort.left, effort.latest) = (left, 0);
            let mut union = counts.last().union();
            let Some(top) = (counts.levels.iter()).rposition(|it| it.get(&union) > 0) else {
                break;
            };
            for level in TAKEN_OUT..=top {
                if level == TAKEN_OUT || counts.levels[level].get(&union) > 0 {
                    counts.advance(level, &union, &mut effort, watch)?;
                    union = counts.last().union();
                }
                if keep != Keep::Stages && counts.stages.len() > 1 {
                    let passed = counts.stages.remove(0);
                    effort.bytes -= passed.index.len() as u64 * effort.node_bytes(passed.limbs);
                }
            }
        }
        Ok((counts, effort))
    }

    fn at_the_start(degrees: &[u32], counting: bool) -> Self {
        let top = degrees.iter().copied().max().unwrap_or(0);
        let at_least = conjugate(degrees, top as usize);
        let (mut word, mut used) = (0, 0);
        let mut field = |largest: u32| {
            let bits = largest.max(1).ilog2() + 1;
            if used + bits > 64 {
                (word, used) = (word + 1, 0);
            }
            used += bits;
            Field {
                word,
                shift: used - bits,
                most: u32::MAX >> (32 - bits),
            }
        };
        let above = field(degrees.len() as u32);
        let levels = Vec::from_iter([top].into_iter().chain(at_least).map(field));
        let mut key = vec![0; word + 1];
        for &degree in degrees.iter().filter(|&&it| it > 0) {
            let level = levels[degree as usize];
            let vertices = level.get(&key);
            level.set(&mut key, vertices + 1);
        }
        let mut first = Stage::new(TAKEN_OUT, key.len(), counting.into());
        first.enter(&key).fill(1);
        Self {
            levels,
            above,
            stages: vec![first],
            binomials: Binomials::default(),
        }
    }

    fn last(&self) -> &Stage {
        &self.stages[self.stages.len() - 1]
    }

    /// Adds the stage that comes from the last, which has this `union`, by a choice at `level`.
    fn advance(
        &mut self,
        level: usize,
        union: &[u64],
        effort: &mut Effort,
        watch: &mut dyn FnMut(&Effort) -> Result<()>,
    ) -> Result<()> {
        let mut binomials = std::mem::take(&mut self.binomials);
        let (last, needs) = (self.last(), self.levels[0]);
        // A node has at most `most` + 1 parents, each with a weight of at most 2^`bits`.
        let (vertices, most) = (self.levels[level].get(union), needs.get(union));
        let bits =
            u64::from(vertices).min(u64::from(most) * u64::from(vertices.max(1).ilog2() + 1));
        let longest = limbs::bit_length(&union[last.words..]);
        let width = limbs::limbs_for(longest + bits + u64::from((most + 1).ilog2() + 1));
        let mut next = Stage::new(level, last.words, width * last.limbs.min(1));
        let (mut key, mut count) = (vec![0; last.words], vec![0; next.limbs]);
        let (held, mut unreported) = (effort.bytes, 0);

        let mut report = |moves: u64, next: &Stage| {
            (effort.moves, effort.latest) = (effort.moves + moves, effort.latest + moves);
            effort.bytes = held + next.index.len() as u64 * effort.node_bytes(next.limbs);
            watch(effort)
        };
        for (parent, ways) in last.iter() {
            copy(&mut key, parent);
            copy(&mut count, ways);
            if level == TAKEN_OUT {
                if self.take_out(&mut key) {
                    next.enter(&key).copy_from_slice(&count);
                }
                unreported += 1 + self.levels.len() as u64 / 16;
            } else {
                let (vertices, need) = (self.levels[level].get(parent), needs.get(parent));
                let (lower, above) = (self.levels[level - 1], self.above.get(parent) - vertices);
                self.above.set(&mut key, above);
                for chosen in need.saturating_sub(above)..=need.min(vertices) {
                    self.levels[level].set(&mut key, vertices - chosen);
                    if level > 1 {
                        lower.set(&mut key, lower.get(parent) + chosen);
                    }
                    needs.set(&mut key, need - chosen);
                    let sum = next.enter(&key);
                    if !sum.is_empty() {
                        add(sum, &count, binomials.get(vertices, chosen));
                    }
                    unreported += 1;
                }
            }
            if unreported * (last.words + next.limbs) as u64 >= STRIDE {
                report(std::mem::take(&mut unreported), &next)?;
            }
        }
        // A stage takes as long to set up as some moves do.
        report(unreported + 8, &next)?;
        effort.nodes += next.index.len() as u64;
        effort.widest = (effort.widest).max((last.index.len() + next.index.len()) as u64);
        self.stages.push(next);
        self.binomials = binomials;
        Ok(())
    }

    /// Takes out a vertex that needs most, if there is one. False if no graph meets the needs.
    #[inline(always)]
    fn take_out(&self, key: &mut [u64]) -> bool {
        let Some(top) = self.levels.iter().rposition(|it| it.get(key) > 0) else {
            return true;
        };
        let counts = || self.levels[1..=top].iter().map(|it| it.get(key));
        let all: u32 = counts().sum();
        let falling = (counts().zip(1..top as u32 + 1).rev())
            .flat_map(|(vertices, need)| std::iter::repeat_n(need, vertices as usize));
        let at_least = counts().scan(all, |left, it| Some(std::mem::replace(left, *left - it)));
        if shortfall(falling, at_least).is_some() {
            return false;
        }
        let vertices = self.levels[top].get(key);
        self.levels[top].set(key, vertices - 1);
        self.levels[0].set(key, top as u32);
        self.above.set(key, all - 1);
        true
    }

    /// The number of graphs.
    pub fn count(&self) -> BigUint {
        self.last().iter().map(|node| limbs::to_big(node.1)).sum()
    }

    /// Gives `path` the level of each stage and the number of vertices that are chosen there, from the
    /// last stage to the first, as likely as there are graphs with those numbers. `draw` fills its
    /// second argument with a uniform number below the first.
    pub fn trace_back(
        &self,
        path: &mut Vec<(usize, u32)>,
        mut draw: impl FnMut(&[u64], &mut [u64]),
    ) {
        let (needs, mut key) = (self.levels[0], vec![0; self.last().words]);
        let [mut ticket, mut sum, mut count, mut parent] = [const { Vec::new() }; 4];
        for [before, stage] in self.stages.array_windows().rev() {
            let (level, need) = (stage.level, needs.get(&key));
            if level == TAKEN_OUT {
                let top = self.levels[need as usize];
                let vertices = top.get(&key);
                top.set(&mut key, vertices + 1);
                needs.set(&mut key, 0);
                self.above.set(&mut key, 0);
                path.push((level, need));
                continue;
            }
            let ways = stage.count(&key).expect("it is on a path");
            let ways = &ways[..limbs::limbs_for(limbs::bit_length(ways))];
            for buffer in [&mut ticket, &mut sum, &mut count] {
                buffer.clear();
                buffer.resize(ways.len(), 0);
            }
            draw(ways, &mut ticket);
            let (field, lower) = (self.levels[level], self.levels[level - 1]);
            parent.clone_from(&key);
            // The parents' shares add up to the ways, so this ends before any field overflows.
            let chosen = (0..).find(|&chosen| {
                let vertices = field.get(&key) + chosen;
                field.set(&mut parent, vertices);
                if level > 1 {
                    lower.set(&mut parent, lower.get(&key) - chosen);
                }
                needs.set(&mut parent, need + chosen);
                (self.above).set(&mut parent, self.above.get(&key) + vertices);
                before.count(&parent).is_some_and(|ways| {
                    copy(&mut count, ways);
                    add(&mut sum, &count, self.binomials.learned(vertices, chosen));
                    limbs::is_less(&ticket, &sum)
                })
            });
            path.extend(chosen.map(|chosen| (level, chosen)));
            key.clone_from(&parent);
        }
    }
}
