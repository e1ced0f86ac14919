//! Counting the binary matrices that avoid some cells, by Miller and Harrison's recursion over *types* of
//! columns. The Gale-Ryser condition (1957) prunes most dead ends.
//!
//! Columns have one type if they are forbidden in the same rows of those that remain. A column and a row
//! that are forbidden only to each other are a vertex of a directed network, and vertices whose rows have
//! one sum have one type too. A node says how many columns of each type need 1 more, 2 more, and so on.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::mem::replace;
use std::sync::Mutex;

use num_bigint::BigUint;
use rayon::prelude::*;

use super::stages::{Effort, Field, Group, Keep, Key, Stage, Stages, hash};
use crate::error::Result;
use crate::options::lock;
use crate::problem::{conjugate, total};

/// The bytes of the nodes that a thread starts from at a time, unless that makes too many parts.
const PART_BYTES: u64 = 64 << 10;
const MOST_PARTS: u64 = 512;

/// A problem, with its rows in the order in which they are taken out.
pub struct TypeCount {
    rows: Vec<u32>,
    cols: Vec<u32>,
    /// For each column the rows that may not use it, and for each row the number of such columns.
    barred: Vec<Vec<usize>>,
    bars: Vec<usize>,
}

/// The columns of a type, whose needs lie between two `ends`.
struct Type {
    columns: Vec<usize>,
    ends: [u32; 2],
    /// Whether the row may use them.
    is_open: bool,
    /// One for each need from 1 up, or else one for each column if that makes fewer.
    groups: Vec<Group>,
}

/// What the bits of a key mean during one row.
struct Layout {
    types: Vec<Type>,
    /// What the row still needs, and the columns that it has not yet chosen from.
    fields: [Field; 2],
    words: usize,
}

/// The size of a count, as its types suggest it. Pruning mostly makes it smaller.
#[derive(Clone, Copy, Default)]
pub struct Size {
    pub moves: f64,
    pub widest: f64,
    pub words: usize,
}

impl TypeCount {
    /// Some matrix must have the sums, and avoid the `forbidden` cells. If it is over half full, its 0s
    /// are counted instead.
    pub fn new(sums: [&[u32]; 2], forbidden: &[(usize, usize)]) -> Self {
        let mut free = [0, 1].map(|side| vec![sums[1 - side].len() as u32; sums[side].len()]);
        for &(i, j) in forbidden {
            (free[0][i], free[1][j]) = (free[0][i] - 1, free[1][j] - 1);
        }
        let [rows, cols] = [0, 1].map(|side| match 2 * total(sums[0]) > total(&free[0]) {
            true => Vec::from_iter(
                free[side]
                    .iter()
                    .zip(sums[side])
                    .map(|(all, ones)| all - ones),
            ),
            false => sums[side].to_vec(),
        });
        // Types merge once the rows with forbidden cells are done.
        let bars = |i: usize| cols.len() - free[0][i] as usize;
        let (mut order, mut places) = (Vec::from_iter(0..rows.len()), vec![0; rows.len()]);
        order.sort_by_key(|&i| (bars(i) == 0, Reverse(rows[i])));
        (order.iter().zip(0..)).for_each(|(&i, place)| places[i] = place);
        let mut barred = vec![Vec::new(); cols.len()];
        forbidden
            .iter()
            .for_each(|&(i, j)| barred[j].push(places[i]));
        barred.iter_mut().for_each(|it| it.sort_unstable());
        Self {
            bars: order.iter().map(|&i| bars(i)).collect(),
            rows: order.iter().map(|&i| rows[i]).collect(),
            cols,
            barred,
        }
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    /// The layout of each row in turn.
    fn layouts(&self) -> impl Iterator<Item = Layout> {
        let mut ends = Vec::from_iter(self.cols.iter().map(|&it| [it; 2]));
        (0..self.rows.len()).map(move |row| {
            let later = |j: usize| &self.barred[j][self.barred[j].partition_point(|&i| i < row)..];
            let mut alike = BTreeMap::<_, Vec<usize>>::new();
            for j in 0..self.cols.len() {
                let name = match later(j) {
                    &[i] if i > row && self.bars[i] == 1 => Err(self.rows[i]),
                    rows => Ok(rows),
                };
                alike.entry(name).or_default().push(j);
            }
            let mut key = Key::default();
            let fields = [self.rows[row], self.cols.len() as u32].map(|it| key.field(it));
            let of_type = |mut columns: Vec<usize>| {
                columns.sort_by_key(|&j| later(j).first());
                let (rows, size) = (later(columns[0]), columns.len() as u32);
                let is_open = rows.first() != Some(&row);
                let room = (self.rows.len() - row - rows.len()) as u32 - u32::from(is_open);
                let span =
                    |all: [u32; 2], &j: &usize| [all[0].min(ends[j][0]), all[1].max(ends[j][1])];
                let [low, top] = columns.iter().fold([u32::MAX, 0], span);
                let after = [low.saturating_sub(is_open.into()), top.min(room)];
                columns.iter().for_each(|&j| ends[j] = after);
                let (is_levelled, mut groups) = (size > 2 || size >= top, Vec::<Group>::new());
                for level in 1..=if is_levelled { top } else { size } {
                    groups.push(Group {
                        field: key.field(if is_levelled { size } else { top }),
                        level: is_levelled.then_some(level),
                        lower: groups.last().filter(|_| is_levelled).map(|it| it.field),
                        room,
                    });
                }
                Type {
                    columns,
                    ends: [low, top],
                    is_open,
                    groups,
                }
            };
            let types = alike.into_values().map(of_type).collect();
            Layout {
                types,
                fields,
                words: key.words(),
            }
        })
    }

    pub fn size(&self) -> Size {
        let (mut size, mut ln_paths) = (Size::default(), 0.0);
        for (layout, &sum) in self.layouts().zip(&self.rows) {
            // The needs have a known total, whose chance is that of a normal law's mean.
            let (mut ln_nodes, mut variance, mut stages) = (0.0, 0.0, 1.0);
            for it in &layout.types {
                let (columns, range) =
                    (it.columns.len() as f64, f64::from(it.ends[1] - it.ends[0]));
                ln_nodes += ln_choices(columns, range);
                variance += columns * range * (columns + range + 1.0) / 12.0;
                stages += it.groups.len().min(range as usize + 1) as f64;
            }
            let nodes =
                libm::exp(ln_nodes.min(ln_paths).min(600.0)) / (1.0 + TAU * variance).sqrt();
            size.moves += nodes * stages;
            (size.widest, size.words) = (size.widest.max(nodes), size.words.max(layout.words));
            ln_paths += ln_choices(sum.into(), (self.cols.len() - sum as usize) as f64);
        }
        size
    }

    /// Works on the threads of the current pool. `watch` must stop it past `MOST_BYTES`.
    pub fn run(&self, watch: impl Fn(&Effort) -> Result<()> + Sync) -> Result<BigUint> {
        let (mut layouts, effort) = (self.layouts(), Mutex::new(Effort::default()));
        let Some(mut layout) = layouts.next() else {
            return Ok(1u8.into());
        };
        let (mut key, mut quiet) = (vec![0; layout.words], |_: &Effort| Ok(()));
        layout.write(&self.cols, self.rows[0], &mut key, &mut Vec::new());
        let first = [(&key[..], &[1][..])].into_iter();
        let mut parts = vec![Stages::new(first, [key.len(), 1], Keep::Count, &mut quiet).finish()];
        for row in 1..=self.rows.len() {
            lock(&effort).left = self.rows.len() + 1 - row;
            let (next, [early, late]) = (layouts.next(), layout.halves());
            let choose = |groups: &[Group], stages: &mut Stages| {
                groups
                    .iter()
                    .try_for_each(|&it| stages.choose(it, layout.fields))
            };
            parts = in_parts(&parts, &late, (&effort, &watch), |stages| {
                choose(&early, stages)
            })?;
            let offers = conjugate(&self.rows[row..], self.cols.len());
            parts = in_parts(&parts, &early, (&effort, &watch), |stages| {
                choose(&late, stages)?;
                let Some(next) = &next else {
                    return Ok(());
                };
                let (mut needs, mut own) = (self.cols.clone(), Vec::new());
                stages.rewrite(next.words, 1 + needs.len() as u64 / 2, |parent, key| {
                    layout.read(parent, &mut needs);
                    next.write(&needs, self.rows[row], key, &mut own) && is_met(&mut needs, &offers)
                })
            })?;
            layout = next.unwrap_or(layout);
        }
        Ok(parts.iter().map(Stage::total).sum())
    }
}

/// ln C(a + b, a).
fn ln_choices(a: f64, b: f64) -> f64 {
    libm::lgamma(a + b + 1.0) - libm::lgamma(a + 1.0) - libm::lgamma(b + 1.0)
}

/// Gale and Ryser's condition, for rows whose conjugate has these `offers`.
fn is_met(needs: &mut [u32], offers: &[u32]) -> bool {
    let mut spare = 0;
    needs.sort_unstable();
    needs.iter().rev().zip(offers).all(|(&need, &offer)| {
        spare += i64::from(offer) - i64::from(need);
        spare >= 0
    })
}

/// Does `work` on the nodes of some `stages`, and gives the stages that it ends in. Nodes that differ in the
/// `untouched` groups never meet. So those groups part them, until each part fits a thread's cache.
fn in_parts(
    stages: &[Stage],
    untouched: &[Group],
    (effort, watch): (&Mutex<Effort>, &(impl Fn(&Effort) -> Result<()> + Sync)),
    work: impl Fn(&mut Stages) -> Result<()> + Sync,
) -> Result<Vec<Stage>> {
    let bytes = |stage: &Stage| (stage.iter().len() * (8 * (stage.words + stage.limbs) + 4)) as u64;
    let (words, limbs) = (stages[0].words, stages.iter().map(|it| it.limbs).max());
    let (held, mut mask) = (stages.iter().map(bytes).sum::<u64>(), vec![0; words]);
    let parts = (held / PART_BYTES + 1).min(MOST_PARTS);
    untouched.iter().for_each(|it| it.field.fill(&mut mask));
    let sort = |stage: &Stage| {
        let (mut numbers, mut masked) = (vec![Vec::new(); parts as usize], mask.clone());
        for ((key, _), number) in stage.iter().zip(0u32..) {
            (0..words).for_each(|k| masked[k] = key[k] & mask[k]);
            numbers[((hash(&masked) >> 24) % parts) as usize].push(number);
        }
        numbers
    };
    let numbers = Vec::from_par_iter(stages.par_iter().map(sort));
    lock(effort).bytes = held;
    let part = |part: usize| {
        let (mut told, mut own) = (0, 0);
        let mut tell = |so_far: &Effort| {
            let mut all = lock(effort);
            (all.words, all.moves) = (
                words,
                all.moves + so_far.moves - replace(&mut told, so_far.moves),
            );
            all.bytes = all.bytes + so_far.bytes - replace(&mut own, so_far.bytes);
            watch(&all)
        };
        let nodes = (stages.iter().zip(&numbers))
            .flat_map(|(stage, it)| it[part].iter().map(|&k| stage.node(k)));
        let mut part = Stages::new(
            nodes,
            [words, 1 + limbs.unwrap_or(0)],
            Keep::Count,
            &mut tell,
        );
        work(&mut part)?;
        let (last, mut all) = (part.finish(), lock(effort));
        all.bytes = all.bytes + bytes(&last) - own;
        Ok(last)
    };
    (0..parts as usize).into_par_iter().map(part).collect()
}

impl Layout {
    /// The groups that the row chooses from, in two runs of whole types that have about as many nodes.
    fn halves(&self) -> [Vec<Group>; 2] {
        let mut halves = [(0.0, Vec::new()), (0.0, Vec::new())];
        for it in self.types.iter().filter(|it| it.is_open) {
            let is_second = halves[1].0 < halves[0].0;
            let smaller = &mut halves[usize::from(is_second)];
            smaller.0 += ln_choices(it.columns.len() as f64, f64::from(it.ends[1] - it.ends[0]));
            smaller.1.extend(&it.groups);
        }
        halves.map(|it| it.1)
    }

    /// Gives the columns of each type its needs, in rising order. So the vertex that is taken out next needs
    /// least, which leaves fewer nodes.
    #[inline(always)]
    fn read(&self, key: &[u64], needs: &mut [u32]) {
        for it in &self.types {
            let mut columns = it.columns.iter().rev();
            for group in it.groups.iter().rev() {
                let held = group.field.get(key);
                let (size, need) = group.level.map_or((1, held), |level| (held, level));
                (columns.by_ref().take(size as usize)).for_each(|&j| needs[j] = need);
            }
            columns.for_each(|&j| needs[j] = 0);
        }
    }

    /// Makes `key` that of these `needs`, before a row with this `sum`. False if too few columns are open.
    #[inline(always)]
    fn write(&self, needs: &[u32], sum: u32, key: &mut [u64], own: &mut Vec<u32>) -> bool {
        let mut open = 0;
        key.fill(0);
        for it in &self.types {
            own.clear();
            own.extend(
                it.columns
                    .iter()
                    .map(|&j| needs[j])
                    .filter(|&need| need > 0),
            );
            open += own.len() as u32 * u32::from(it.is_open);
            if it.groups.first().is_some_and(|it| it.level.is_some()) {
                own.iter()
                    .for_each(|&need| it.groups[need as usize - 1].field.raise(key));
                continue;
            }
            own.sort_unstable();
            let groups = it.groups.iter().rev().zip(own.iter().rev());
            groups.for_each(|(group, &need)| group.field.set(key, need));
        }
        self.fields[0].set(key, sum);
        self.fields[1].set(key, open);
        open >= sum
    }
}
