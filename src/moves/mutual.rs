//! The walk on directed networks that keep each node's mutual links: the switching algorithm of Milo and
//! others (2002). A switch exchanges the heads of two single links, or of two mutual ones both ways.
//!
//! Switches alone do not join all networks. So some steps are *detours*: any number of rotations of any
//! links' heads, after which the network is kept only if every node has its mutual links again. Two
//! networks with the same margins differ by such rotations, so detours reach them all. Every step is as
//! likely as its reverse.

use std::ops::Range;

use super::{Random, Walk};
use crate::error::Result;
use crate::problem::{Mask, Matrix, Problem, total};

/// Networks with fewer links than this need detours most. Half of their steps are detours, and an eighth
/// of the steps of others.
const SMALL: usize = 100;

/// The steps that detours need in a small network.
const SMALL_STEPS: u64 = 30_000;

/// The head of a link that is being moved.
const LOOSE: u64 = u64::MAX;

/// A state has the head of each link, which is a column. A link keeps its tail and its stratum.
pub struct Switches {
    tails: Vec<usize>,
    /// The links of each row.
    links_of: Vec<Range<usize>>,
    /// The links of each stratum together, and for each link where those of its own are.
    strata: Classes,
    groups: [Vec<u32>; 2],
    counterparts: [Vec<Option<usize>>; 2],
    /// It has the diagonal.
    mask: Mask,
    loops: Vec<(usize, usize)>,
}

/// The links in an order, and for each link the part of that order which is its class.
#[derive(Default)]
struct Classes(Vec<u32>, Vec<Range<u32>>);

impl Classes {
    fn new<K: Ord>(keys: &[K]) -> Self {
        let (mut order, mut classes) =
            (Vec::from_iter(0..keys.len() as u32), vec![0..0; keys.len()]);
        order.sort_by_key(|&link| &keys[link as usize]);
        let mut span = 0..0;
        for class in order.chunk_by(|&a, &b| keys[a as usize] == keys[b as usize]) {
            span = span.end..span.end + class.len() as u32;
            class
                .iter()
                .for_each(|&link| classes[link as usize] = span.clone());
        }
        Self(order, classes)
    }

    /// Any link of the class of `link`.
    fn like(&self, link: usize, random: &mut Random) -> usize {
        let class = &self.1[link];
        self.0[(class.start + random.below(class.end - class.start)) as usize] as usize
    }
}

/// A network on its way, with what the current step has done to it.
struct Network<'a> {
    walk: &'a Switches,
    heads: &'a mut [u64],
    /// Each link that was moved, and its head before.
    moved: Vec<(usize, u64)>,
    /// What the mutual links that were lost and gained count towards.
    lost: Vec<[u32; 3]>,
    gained: Vec<[u32; 3]>,
}

impl Switches {
    /// A multiple of the links times their binary digits. In a dense network, most switches fail.
    pub fn default_steps(problem: &Problem) -> u64 {
        let links = total(problem.rows());
        let ends = |sums: &[u32]| sums.iter().map(|&it| f64::from(it).powi(2)).sum::<f64>();
        let blocked = ends(problem.rows()) * ends(problem.cols()) / (links as f64 + 1.0).powi(3);
        let slowness = libm::exp(4.0 * blocked.min(1.0));
        (slowness * (links * u64::from((links + 1).ilog2())) as f64) as u64 + SMALL_STEPS
    }

    /// Takes `any` of the networks, and does not depend on which.
    pub fn new(problem: &Problem, any: &Matrix) -> Result<Self> {
        let mask = problem.mask().expect("the diagonal is forbidden").clone();
        let loops = Vec::from_iter(mask.cells().filter(|&(i, j)| any.get(i, j) > 0));
        let mut walk = Self {
            tails: Vec::new(),
            links_of: Vec::new(),
            strata: Classes::default(),
            groups: problem.groups(),
            counterparts: problem.counterparts()?,
            mask,
            loops,
        };
        for i in 0..any.height() {
            let start = walk.tails.len();
            walk.tails
                .extend(any.row(i).filter(|it| !walk.mask.get(i, it.0)).map(|_| i));
            walk.links_of.push(start..walk.tails.len());
        }
        let links = walk.tails.iter().zip(walk.state(any));
        let strata =
            Vec::from_iter(links.map(|(&i, j)| [walk.groups[0][i], walk.groups[1][j as usize]]));
        walk.strata = Classes::new(&strata);
        Ok(walk)
    }
}

impl Network<'_> {
    #[inline(always)]
    fn find(&self, i: usize, j: usize) -> Option<usize> {
        let links = self.walk.links_of[i].clone();
        let at = self.heads[links.clone()]
            .iter()
            .position(|&it| it == j as u64);
        at.map(|at| links.start + at)
    }

    /// The link that returns one from row `i` to column `j`.
    #[inline(always)]
    fn back(&self, i: usize, j: usize) -> Option<usize> {
        let [col_of, row_of] = &self.walk.counterparts;
        self.find(row_of[j]?, col_of[i]?)
    }

    /// The links by their stratum, and by whether they are mutual.
    fn classes(&self) -> Classes {
        let links = self
            .walk
            .tails
            .iter()
            .zip(&*self.heads)
            .zip(&self.walk.strata.1);
        let key = |((&i, &j), stratum): ((_, _), &Range<u32>)| {
            (stratum.start, self.back(i, j as usize).is_some())
        };
        Classes::new(&Vec::from_iter(links.map(key)))
    }

    /// Gives `link` this `head`, and notes what that does to the mutual links.
    #[inline(always)]
    fn point(&mut self, link: usize, head: u64) {
        let (i, old) = (
            self.walk.tails[link],
            std::mem::replace(&mut self.heads[link], head),
        );
        self.moved.push((link, old));
        let j = old.min(head) as usize;
        if let Some(back) = self.back(i, j) {
            let [rows, cols] = &self.walk.groups;
            let of = |i: usize, j: usize| [[0, i as u32, cols[j]], [1, j as u32, rows[i]]];
            let tallies = [
                of(i, j),
                of(self.walk.tails[back], self.heads[back] as usize),
            ];
            let list = if head == LOOSE {
                &mut self.lost
            } else {
                &mut self.gained
            };
            list.extend(tallies.as_flattened());
        }
    }

    /// Gives each of the `links` the head of the next. It fails half done if two are the same or in
    /// different strata, or if a new cell is taken or forbidden.
    #[inline(always)]
    fn rotate(&mut self, links: &[usize]) -> bool {
        let (start, strata) = (self.moved.len(), &self.walk.strata.1);
        for &link in links {
            if self.heads[link] == LOOSE || strata[link] != strata[links[0]] {
                return false;
            }
            self.point(link, LOOSE);
        }
        for (k, &link) in (1..).zip(links) {
            let (i, head) = (self.walk.tails[link], self.moved[start + k % links.len()].1);
            if self.walk.mask.get(i, head as usize) || self.find(i, head as usize).is_some() {
                return false;
            }
            self.point(link, head);
        }
        true
    }

    /// Ends a step. It is undone unless it `is_whole` and has kept the mutual links.
    #[inline(always)]
    fn settle(&mut self, is_whole: bool) -> bool {
        let lists = [&mut self.lost, &mut self.gained];
        let is_kept = is_whole && lists[0].len() == lists[1].len() && {
            lists.into_iter().for_each(|it| it.sort_unstable());
            self.lost == self.gained
        };
        for (link, head) in self.moved.drain(..).rev().filter(|_| !is_kept) {
            self.heads[link] = head;
        }
        let has_changed = is_kept && !self.gained.is_empty();
        self.lost.clear();
        self.gained.clear();
        has_changed
    }
}

impl Walk for Switches {
    fn state(&self, matrix: &Matrix) -> Vec<u64> {
        let mut links = Vec::from_iter(matrix.entries().filter(|it| !self.mask.get(it.0, it.1)));
        links.sort_by_key(|it| (it.0, self.groups[1][it.1]));
        links.iter().map(|it| it.1 as u64).collect()
    }

    fn run(&self, heads: &mut [u64], steps: u64, random: &mut Random) {
        let mut network = Network {
            walk: self,
            heads,
            moved: Vec::new(),
            lost: Vec::new(),
            gained: Vec::new(),
        };
        let (mut classes, mut links) = (network.classes(), Vec::new());
        let any = |random: &mut Random| random.below(self.tails.len() as u32) as usize;
        for _ in (0..steps).filter(|_| !self.tails.is_empty()) {
            if random.below(if self.tails.len() < SMALL { 2 } else { 8 }) > 0 {
                let first = any(random);
                let pair = [first, classes.like(first, random)];
                let back = |it: usize| network.back(self.tails[it], network.heads[it] as usize);
                let backs = [back(pair[0]), back(pair[1])];
                let is_whole = network.rotate(&pair)
                    && backs[0]
                        .zip(backs[1])
                        .is_none_or(|(a, b)| network.rotate(&[a, b]));
                network.settle(is_whole);
                continue;
            }
            let is_whole = (0..=random.geometric()).all(|_| {
                let (first, others) = (any(random), 1 + random.geometric());
                links.clear();
                links.push(first);
                links.extend((0..others).map(|_| self.strata.like(first, random)));
                network.rotate(&links)
            });
            if network.settle(is_whole) {
                classes = network.classes();
            }
        }
    }

    fn show(&self, heads: &[u64], shown: &[u64], matrix: &mut Matrix) {
        let cells = |heads: &'_ [u64]| {
            Vec::from_iter(self.tails.iter().zip(heads).map(|(&i, &j)| (i, j as usize)))
        };
        if matrix.is_sparse() {
            return matrix.set_ones(cells(heads).iter().chain(&self.loops).copied());
        }
        let (width, all) = (matrix.width(), matrix.cells_mut());
        for (heads, entry) in [(shown, 0), (heads, 1)] {
            cells(heads)
                .iter()
                .for_each(|(i, j)| all[i * width + j] = entry);
        }
    }
}
