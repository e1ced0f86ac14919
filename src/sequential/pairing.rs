//! The last rows, by the configuration model (Bollobás 1980). Each column has a stub for each unit
//! that it still needs, and the rows take them at random. That fails if a row meets a column twice,
//! or one that it may not use.

use super::layout::{Class, Layout};
use crate::moves::Random;

/// The work of one stub.
const STUB_WORK: u64 = 12;

#[derive(Clone, Copy)]
struct Column {
    group: u32,
    need: u32,
    /// The last row that took from it.
    row: u32,
}

#[derive(Default)]
pub struct Pairing {
    /// The column of each stub, in the order in which the rows took them. The columns are numbered
    /// class by class.
    pub stubs: Vec<u32>,
    columns: Vec<Column>,
    /// For each group: its stubs that are left, and the last row that was barred from it.
    groups: Vec<[u32; 2]>,
}

impl Pairing {
    /// Gives the stubs of the `classes` to the paired rows, and `spend` its work. If `stubborn`, a
    /// row takes only stubs that it may, and `spend` also gets the chance that it would have; else
    /// it gets 0 at the first other one, which ends it.
    #[inline(always)]
    pub fn pair(
        &mut self,
        layout: &Layout,
        classes: &[Class],
        stubborn: bool,
        random: &mut Random,
        mut spend: impl FnMut(u64, f64),
    ) {
        let Self {
            stubs,
            columns,
            groups,
        } = self;
        stubs.clear();
        columns.clear();
        groups.clear();
        groups.resize(layout.groups.len(), [0, u32::MAX]);
        let mut group = 0;
        for &Class {
            state,
            need,
            columns: number,
        } in classes
        {
            while layout.groups[group].states.end <= state as usize {
                group += 1;
            }
            groups[group][0] += need * number;
            for _ in 0..number {
                stubs.extend(std::iter::repeat_n(columns.len() as u32, need as usize));
                columns.push(Column {
                    group: group as u32,
                    need,
                    row: u32::MAX,
                });
            }
        }
        spend(stubs.len() as u64 + STUB_WORK * columns.len() as u64, 1.0);
        let mut taken = 0;
        for (row, r) in layout.paired.iter().zip(0..) {
            let mut closed = 0;
            for &g in &row.barred {
                (closed, groups[g as usize][1]) = (closed + groups[g as usize][0], r);
            }
            for _ in 0..row.sum {
                let left = (stubs.len() - taken) as u32;
                let (at, column) = loop {
                    let at = taken + random.below(left) as usize;
                    let column = &mut columns[stubs[at] as usize];
                    if column.row != r && groups[column.group as usize][1] != r {
                        break (at, column);
                    } else if !stubborn || closed == left {
                        return spend(STUB_WORK, 0.0);
                    }
                };
                spend(
                    STUB_WORK,
                    if stubborn {
                        f64::from(left - closed) / f64::from(left)
                    } else {
                        1.0
                    },
                );
                (column.row, column.need) = (r, column.need - 1);
                groups[column.group as usize][0] -= 1;
                stubs.swap(taken, at);
                (taken, closed) = (taken + 1, closed + column.need);
            }
        }
    }
}
