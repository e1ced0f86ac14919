//! Counting from the first node forward, in memory. A *stage* holds the nodes after one choice, each with
//! the number of ways that lead to it.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use num_bigint::BigUint;

use super::binomial::Binomials;
use super::limbs;
use crate::error::Result;

/// The level of a stage in which a vertex or a row has just been taken out.
pub const TAKEN_OUT: usize = 0;

/// The bytes of a node beside its key and its count: its share of the index, also while that grows.
const INDEX_BYTES: usize = 16;

/// A count that holds no more has under 2^32 nodes in a stage.
pub const MOST_BYTES: u64 = 64 << 30;

/// The work between two reports.
const STRIDE: u64 = 1 << 14;

/// It is called often, and may stop the work. It must, past [`MOST_BYTES`].
pub type Watch<'a> = &'a mut dyn FnMut(&Effort) -> Result<()>;

/// What a count holds on to.
#[derive(Clone, Copy, PartialEq)]
pub enum Keep {
    /// Nothing: a dry run only finds the nodes, to measure the work.
    Nothing,
    Count,
    /// Every stage, as drawing graphs needs.
    Stages,
}

/// How far a count has come.
#[derive(Clone, Copy, Default)]
pub struct Effort {
    pub nodes: u64,
    /// The most nodes in two stages that follow each other.
    pub widest: u64,
    /// The words of a node's key.
    pub words: usize,
    /// The moves from one node to another: in all, and for the one that is being taken out.
    pub moves: u64,
    pub latest: u64,
    /// The vertices or rows that may still be taken out.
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

/// Some bits of a key.
#[derive(Clone, Copy)]
pub struct Field {
    word: usize,
    shift: u32,
    /// The field's largest value, which is all ones.
    most: u32,
}

impl Field {
    #[inline(always)]
    pub fn get(self, key: &[u64]) -> u32 {
        (key[self.word] >> self.shift) as u32 & self.most
    }

    #[inline(always)]
    pub fn set(self, key: &mut [u64], value: u32) {
        key[self.word] ^= u64::from(self.get(key) ^ value) << self.shift;
    }

    /// Sets all its bits.
    pub fn fill(self, key: &mut [u64]) {
        self.set(key, self.most);
    }

    #[inline(always)]
    pub fn raise(self, key: &mut [u64]) {
        self.set(key, self.get(key) + 1);
    }
}

/// Hands out the bits of a key.
#[derive(Default)]
pub struct Key {
    word: usize,
    used: u32,
}

impl Key {
    pub fn field(&mut self, largest: u32) -> Field {
        let bits = largest.max(1).ilog2() + 1;
        if self.used + bits > 64 {
            (self.word, self.used) = (self.word + 1, 0);
        }
        self.used += bits;
        Field {
            word: self.word,
            shift: self.used - bits,
            most: u32::MAX >> (32 - bits),
        }
    }

    pub fn words(&self) -> usize {
        self.word + 1
    }
}

/// Vertices or columns that are alike, and among which a choice is made.
#[derive(Clone, Copy)]
pub struct Group {
    /// How many they are, and what each needs. Without a `level`, the field has the need of a single one.
    pub field: Field,
    pub level: Option<u32>,
    /// The group that the chosen ones join.
    pub lower: Option<Field>,
    /// The most that one may still need afterwards.
    pub room: u32,
}

pub struct Stage {
    /// The level that was chosen from on the way here, or [`TAKEN_OUT`].
    pub level: usize,
    /// Each node's key, and then its count.
    nodes: Vec<u64>,
    pub words: usize,
    pub limbs: usize,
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

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&[u64], &[u64])> {
        (self.nodes.chunks_exact(self.words + self.limbs)).map(|node| node.split_at(self.words))
    }

    /// The key and the count of the node with this `number`.
    pub fn node(&self, number: u32) -> (&[u64], &[u64]) {
        let len = self.words + self.limbs;
        self.nodes[number as usize * len..][..len].split_at(self.words)
    }

    pub fn count(&self, key: &[u64]) -> Option<&[u64]> {
        let number = self
            .index
            .find(hash(key), |&it| starts(self.node(it).0, key))?;
        Some(self.node(*number).1)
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

    pub fn total(&self) -> BigUint {
        self.iter().map(|node| limbs::to_big(node.1)).sum()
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
pub fn hash(key: &[u64]) -> u64 {
    (key.iter()).fold(0, |all, word| FixedState::default().hash_one(all ^ word))
}

/// Keys are too short for a call to `memcmp`.
#[inline(always)]
fn starts(node: &[u64], key: &[u64]) -> bool {
    key.iter().zip(node).all(|(a, b)| a == b)
}

/// Copies as many words as both slices have. They are too few for a call to `memcpy`.
#[inline(always)]
pub fn copy(to: &mut [u64], from: &[u64]) {
    to.iter_mut().zip(from).for_each(|(to, &word)| *to = word);
}

/// Adds `weight` times `count` to `sum`, which is as wide as `count`.
#[inline(always)]
pub fn add(sum: &mut [u64], count: &[u64], weight: &[u64]) {
    (weight.iter().enumerate()).for_each(|(k, &it)| limbs::add_product(&mut sum[k..], count, it));
}

/// A count on its way.
pub struct Stages<'a> {
    pub all: Vec<Stage>,
    pub binomials: Binomials,
    pub effort: Effort,
    /// The union of the last stage.
    union: Vec<u64>,
    keep: Keep,
    watch: Watch<'a>,
}

impl<'a> Stages<'a> {
    /// Starts from these `nodes`, whose keys have some `words` and whose counts add up within some `limbs`.
    pub fn new<'n>(
        nodes: impl Iterator<Item = (&'n [u64], &'n [u64])>,
        [words, limbs]: [usize; 2],
        keep: Keep,
        watch: Watch<'a>,
    ) -> Self {
        let mut first = Stage::new(TAKEN_OUT, words, limbs * usize::from(keep != Keep::Nothing));
        let mut wide = vec![0; first.limbs];
        for (key, count) in nodes {
            wide.fill(0);
            copy(&mut wide, count);
            add(first.enter(key), &wide, &[1]);
        }
        let mut effort = Effort {
            words,
            ..Effort::default()
        };
        effort.bytes = first.index.len() as u64 * effort.node_bytes(first.limbs);
        Self {
            union: first.union(),
            all: vec![first],
            binomials: Binomials::default(),
            effort,
            keep,
            watch,
        }
    }

    /// The last stage, in which nodes can no longer be looked up.
    pub fn finish(mut self) -> Stage {
        let mut last = self.all.pop().expect("there is a first");
        last.index = HashTable::new();
        last.nodes.shrink_to_fit();
        last
    }

    fn last(&self) -> &Stage {
        &self.all[self.all.len() - 1]
    }

    /// Whether the `field` is above 0 in any node of the last stage.
    pub fn has_any(&self, field: Field) -> bool {
        field.get(&self.union) > 0
    }

    /// Gives each node a new key of these `words`, or drops it. That costs as much as some `moves`.
    pub fn rewrite(
        &mut self,
        words: usize,
        moves: u64,
        mut rewrite: impl FnMut(&[u64], &mut [u64]) -> bool,
    ) -> Result<()> {
        let bits = (self.last().index.len() + 1).ilog2() + 1;
        self.advance(
            TAKEN_OUT,
            words,
            bits.into(),
            |[parent, count], key, next, _| {
                if rewrite(parent, key) {
                    add(next.enter(key), count, &[1]);
                }
                moves
            },
        )
    }

    /// Chooses some of a `group`, in every way. A node has what its vertex or row still `needs`, and the
    /// number of those that it has not yet chosen from, which are `above`.
    pub fn choose(&mut self, group: Group, [needs, above]: [Field; 2]) -> Result<()> {
        let Group {
            field,
            level,
            lower,
            room,
        } = group;
        let members = |key: &[u64]| field.get(key).min(level.map_or(1, |_| u32::MAX));
        let (size, most) = (members(&self.union), needs.get(&self.union));
        if size == 0 {
            return Ok(());
        }
        // A node has at most `most` + 1 parents, each with a weight of at most 2^`bits`.
        let bits = u64::from(size).min(u64::from(most) * u64::from(size.ilog2() + 1));
        let (bits, words) = (bits + u64::from((most + 1).ilog2() + 1), self.last().words);
        let label = level.unwrap_or(1) as usize;
        self.advance(
            label,
            words,
            bits,
            |[parent, count], key, next, binomials| {
                let (held, size, need) = (field.get(parent), members(parent), needs.get(parent));
                let others = above.get(parent) - size;
                let least = if level.unwrap_or(held) > room {
                    size
                } else {
                    0
                };
                let choices = need.saturating_sub(others).max(least)..need.min(size) + 1;
                copy(key, parent);
                above.set(key, others);
                for chosen in choices.clone() {
                    field.set(key, held - chosen);
                    if let Some(lower) = lower {
                        lower.set(key, lower.get(parent) + chosen);
                    }
                    needs.set(key, need - chosen);
                    let sum = next.enter(key);
                    if !sum.is_empty() {
                        add(sum, count, binomials.get(size, chosen));
                    }
                }
                choices.len() as u64
            },
        )
    }

    /// Adds the stage whose nodes `visit` enters, given each parent with its count and room for a key. It
    /// returns its moves. The counts grow by at most these `bits`.
    #[inline(always)]
    fn advance(
        &mut self,
        level: usize,
        words: usize,
        bits: u64,
        mut visit: impl FnMut([&[u64]; 2], &mut [u64], &mut Stage, &mut Binomials) -> u64,
    ) -> Result<()> {
        let (last, effort) = (&self.all[self.all.len() - 1], &mut self.effort);
        let width = limbs::limbs_for(limbs::bit_length(&self.union[last.words..]) + bits);
        let mut next = Stage::new(level, words, width * last.limbs.min(1));
        if self.keep != Keep::Stages {
            next.index = HashTable::with_capacity(last.index.len() * 5 / 4);
        }
        let (mut key, mut count) = (vec![0; words], vec![0; next.limbs]);
        let (held, mut unreported) = (effort.bytes * u64::from(self.keep == Keep::Stages), 0);
        let held = held.max(last.index.len() as u64 * effort.node_bytes(last.limbs));
        effort.words = words;
        let mut report = |moves: u64, next: &Stage| {
            (effort.moves, effort.latest) = (effort.moves + moves, effort.latest + moves);
            effort.bytes = held + next.index.len() as u64 * effort.node_bytes(next.limbs);
            (self.watch)(effort)
        };
        for (parent, ways) in last.iter() {
            copy(&mut count, ways);
            unreported += visit([parent, &count], &mut key, &mut next, &mut self.binomials);
            if unreported * (words + next.limbs) as u64 >= STRIDE {
                report(std::mem::take(&mut unreported), &next)?;
            }
        }
        // A stage takes as long to set up as some moves do.
        report(unreported + 8, &next)?;
        effort.nodes += next.index.len() as u64;
        effort.widest = (effort.widest).max((last.index.len() + next.index.len()) as u64);
        if self.keep != Keep::Stages {
            self.all.clear();
        }
        self.union = next.union();
        self.all.push(next);
        Ok(())
    }
}
