//! Counting the undirected graphs that have given degrees, in the manner of Miller and Harrison
//! (2013). The Erdős-Gallai condition (1960) prunes the dead ends.
//!
//! A node says how many vertices still need 1 edge, 2 edges, and so on. A vertex that needs most is
//! taken out, and chooses its neighbours level by level: s of the c vertices that need k, in C(c, s)
//! ways, which then need k - 1. The levels rise, so that no vertex is chosen twice.
//!
//! Each such choice makes a [stage](super::stages). The last has only the empty node, and its ways are the
//! graphs.

use num_bigint::BigUint;

use super::binomial::Binomials;
use super::limbs;
use super::stages::{Effort, Field, Group, Keep, Key, Stage, Stages, TAKEN_OUT, Watch, add, copy};
use crate::error::Result;
use crate::problem::{conjugate, shortfall};

pub struct GraphCount {
    /// For each level, the vertices that need that much. At level 0 is instead what the vertex that
    /// was taken out still needs.
    levels: Vec<Field>,
    /// The vertices at the levels that it has not yet chosen from.
    above: Field,
    stages: Vec<Stage>,
    binomials: Binomials,
}

impl GraphCount {
    /// There must be a graph with these `degrees`.
    pub fn run(degrees: &[u32], keep: Keep, watch: Watch) -> Result<(Self, Effort)> {
        let top = degrees.iter().copied().max().unwrap_or(0);
        let mut key = Key::default();
        let above = key.field(degrees.len() as u32);
        let largest = [top].into_iter().chain(conjugate(degrees, top as usize));
        let levels = Vec::from_iter(largest.map(|it| key.field(it)));
        let mut first = vec![0; key.words()];
        for &degree in degrees.iter().filter(|&&it| it > 0) {
            levels[degree as usize].raise(&mut first);
        }
        let mut stages = Stages::new(
            [(&first[..], &[1][..])].into_iter(),
            [key.words(), 1],
            keep,
            watch,
        );
        let mut counts = Self {
            levels,
            above,
            stages: Vec::new(),
            binomials: Binomials::default(),
        };
        let levels = &counts.levels;
        for left in (0..degrees.len()).rev() {
            (stages.effort.left, stages.effort.latest) = (left, 0);
            let Some(top) = levels.iter().rposition(|it| stages.has_any(*it)) else {
                break;
            };
            stages.rewrite(key.words(), 1 + levels.len() as u64 / 16, |parent, key| {
                copy(key, parent);
                counts.take_out(key)
            })?;
            for level in 1..=top {
                let group = Group {
                    field: levels[level],
                    level: Some(level as u32),
                    lower: (level > 1).then(|| levels[level - 1]),
                    room: u32::MAX,
                };
                stages.choose(group, [levels[0], above])?;
            }
        }
        (counts.stages, counts.binomials) = (stages.all, stages.binomials);
        Ok((counts, stages.effort))
    }

    /// The number of graphs.
    pub fn count(&self) -> BigUint {
        self.stages[self.stages.len() - 1].total()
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

    /// Gives `path` the level of each stage and the number of vertices that are chosen there, from the
    /// last stage to the first, as likely as there are graphs with those numbers. `draw` fills its
    /// second argument with a uniform number below the first.
    pub fn trace_back(
        &self,
        path: &mut Vec<(usize, u32)>,
        mut draw: impl FnMut(&[u64], &mut [u64]),
    ) {
        let (needs, mut key) = (self.levels[0], vec![0; self.stages[0].words]);
        let [mut ticket, mut sum, mut count, mut parent] = [const { Vec::new() }; 4];
        for [before, stage] in self.stages.array_windows().rev() {
            let (level, need) = (stage.level, needs.get(&key));
            if level == TAKEN_OUT {
                let top = self.levels[need as usize];
                top.raise(&mut key);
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
