//! The spanning trees of a table's rows and columns whose flows are positive, which are the vertices of
//! its polytope.
//!
//! Every line but the first row gains a tiny supply, so that no flow is 0. A subtree then hangs from a row
//! if its columns need more than its rows have, and else from a column. A recursion over sets of lines
//! counts the trees. So the search has no dead ends, and can start at any tree.

use std::iter::successors;
use std::ops::Range;

use crate::error::Result;

/// The most rows and columns together.
pub const MOST_LINES: usize = 24;

/// The lines whose supplies are added up in one table.
const HALF: usize = MOST_LINES / 2;

/// The work between two reports.
const STRIDE: u64 = 1 << 16;

/// Rows and columns that their cells connect. The rows come first, and a set of lines has a bit for each.
pub struct Graph {
    pub sums: Vec<u32>,
    pub rows: usize,
    pub neighbours: Vec<u32>,
    /// For each line, the start of its part of `forests`. Lines with equal neighbours share that.
    starts: Vec<usize>,
    /// What the rows have less what the columns need, for each set of the first and of the later lines.
    supplies: [Vec<i64>; 2],
    /// 1 more than the ways for a set to hang from a line, or 0 where that is not known.
    forests: Vec<u64>,
}

/// A line joins a tree that has `depth` lines so far, at a `parent`.
#[derive(Clone, Copy)]
pub struct Step {
    pub depth: u8,
    pub line: u8,
    pub parent: u8,
}

/// A set that is still to be hung from a line. It has `ways` together with the ones `below` it.
#[derive(Clone, Copy)]
struct Pending<'a> {
    line: usize,
    set: u32,
    ways: u64,
    below: Option<&'a Pending<'a>>,
}

pub fn members(set: u32) -> impl Iterator<Item = usize> {
    let rests = successors(Some(set), |it| Some(it & it.wrapping_sub(1)));
    rests
        .take_while(|&it| it > 0)
        .map(|it| it.trailing_zeros() as usize)
}

impl Graph {
    /// Some table must fill all the cells, so that the tiny supplies leave one.
    pub fn new(sums: Vec<u32>, rows: usize, neighbours: Vec<u32>) -> Self {
        let mut supplies = [vec![0], vec![0]];
        for (line, &sum) in sums.iter().enumerate() {
            let (table, sum) = (&mut supplies[line / HALF], i64::from(sum));
            let more = Vec::from_iter(
                table
                    .iter()
                    .map(|it| if line < rows { it + sum } else { it - sum }),
            );
            table.extend(more);
        }
        let mut kinds = neighbours.clone();
        kinds.sort_unstable();
        kinds.dedup();
        let start = |own: &u32| kinds.partition_point(|it| it < own) << (sums.len() - 1);
        Self {
            starts: neighbours.iter().map(start).collect(),
            sums,
            rows,
            neighbours,
            supplies,
            forests: Vec::new(),
        }
    }

    /// The number of cells that are not on a tree.
    pub fn dimension(&self) -> usize {
        let cells: u32 = self.neighbours[..self.rows]
            .iter()
            .map(|it| it.count_ones())
            .sum();
        cells as usize + 1 - self.sums.len()
    }

    /// The bytes that [`prepare`](Self::prepare) takes.
    pub fn bytes(&self) -> usize {
        8 * (self.starts.iter().max().unwrap_or(&0) + (1 << (self.sums.len() - 1)))
    }

    /// Counts the trees. `watch` gets the work since its last call, and may stop it.
    pub fn prepare(&mut self, watch: &mut dyn FnMut(u64) -> Result<()>) -> Result<()> {
        let mut forests = vec![0; self.bytes() / 8];
        self.count(0, self.all(), &mut forests, &mut 0, watch)?;
        self.forests = forests;
        Ok(())
    }

    /// The number of trees, or nearly `u64::MAX` if there are more.
    pub fn trees(&self) -> u64 {
        self.ways(0, self.all())
    }

    /// All lines but the root, which is the first row.
    fn all(&self) -> u32 {
        (1 << self.sums.len()) - 2
    }

    /// The sets that the subtree of the first line in `set` can have, if it hangs from `line`.
    #[inline(always)]
    fn blocks(&self, line: usize, set: u32) -> impl Iterator<Item = u32> {
        let (first, is_row) = (set & set.wrapping_neg(), line < self.rows);
        let (fixed, free) = match (is_row, (set & ((1 << self.rows) - 1)).count_ones()) {
            (true, 0) => (first, 0),
            (false, 0 | 1) => (set, 0),
            _ => (first, set ^ first),
        };
        let subsets = successors(Some(free), move |it| it.checked_sub(1).map(|it| it & free));
        let [low, high] = &self.supplies;
        let is_short = |set: usize| low[set % (1 << HALF)] + high[set >> HALF] < 0;
        (subsets.map(move |it| it | fixed)).filter(move |&it| is_short(it as usize) == is_row)
    }

    fn count(
        &self,
        line: usize,
        set: u32,
        forests: &mut [u64],
        work: &mut u64,
        watch: &mut dyn FnMut(u64) -> Result<()>,
    ) -> Result<u64> {
        let mut ways = u64::from(set == 0);
        for block in self.blocks(line, set).filter(|_| set > 0) {
            *work += 2 + u64::from((block & self.neighbours[line]).count_ones());
            let mut known = |line: usize, set: u32| match forests[self.place(line, set)] {
                0 => self.count(line, set, forests, work, watch),
                more => Ok(more - 1),
            };
            let rest = known(line, set ^ block)?;
            for top in members(block & self.neighbours[line]).take_while(|_| rest > 0) {
                ways = ways.saturating_add(rest.saturating_mul(known(top, block ^ 1 << top)?));
            }
        }
        if *work >= STRIDE {
            watch(std::mem::take(work))?;
        }
        forests[self.place(line, set)] = ways.saturating_add(1);
        Ok(ways)
    }

    #[inline(always)]
    fn place(&self, line: usize, set: u32) -> usize {
        self.starts[line] + (set >> 1) as usize
    }

    #[inline(always)]
    fn ways(&self, line: usize, set: u32) -> u64 {
        self.forests[self.place(line, set)] - 1
    }

    /// The steps that grow the trees with these numbers. Each goes on from the last one that was less deep.
    pub fn steps(&self, mut trees: Range<u64>) -> Vec<Step> {
        let (line, set, ways, mut steps) = (0, self.all(), self.trees(), Vec::new());
        self.grow(
            Pending {
                line,
                set,
                ways,
                below: None,
            },
            1,
            &mut trees,
            &mut steps,
        );
        steps
    }

    /// The numbers of the wanted `trees` count from the next one, and so fall as trees are passed.
    fn grow(&self, pending: Pending, depth: u8, trees: &mut Range<u64>, steps: &mut Vec<Step>) {
        let Pending {
            line, set, below, ..
        } = pending;
        let others = below.map_or(1, |it| it.ways);
        for block in self.blocks(line, set) {
            let rest = (self.ways(line, set ^ block), line, set ^ block);
            for top in members(block & self.neighbours[line]).take_while(|_| rest.0 > 0) {
                let own = (self.ways(top, block ^ 1 << top), top, block ^ 1 << top);
                let ways = own.0 * rest.0 * others;
                let is_wanted = ways > trees.start;
                if is_wanted {
                    steps.push(Step {
                        depth,
                        line: top as u8,
                        parent: line as u8,
                    });
                }
                // The set with fewer ways goes first, so that more trees share its steps.
                let (first, second) = (own.min(rest), own.max(rest));
                let second = Pending {
                    line: second.1,
                    set: second.2,
                    ways: second.0 * others,
                    below,
                };
                let below = if second.set > 0 { Some(&second) } else { below };
                let first = Pending {
                    line: first.1,
                    set: first.2,
                    ways,
                    below,
                };
                match if first.set > 0 { Some(&first) } else { below } {
                    Some(&next) if is_wanted => self.grow(next, depth + 1, trees, steps),
                    _ => *trees = trees.start.saturating_sub(ways)..trees.end - ways,
                }
                if trees.end == 0 {
                    return;
                }
            }
        }
    }
}
