//! From an attempt that succeeded to its matrix: which of the columns that were alike took what.

use super::attempt::Attempt;
use super::layout::Layout;
use crate::moves::Random;

/// One thread's buffers.
#[derive(Default)]
pub struct Placement {
    /// The line and the slot in the core of each entry that is not 0, and its value.
    pub entries: Vec<[u32; 3]>,
    /// The columns in each state.
    columns: Vec<Vec<u32>>,
    moved: Vec<(u32, u32)>,
    paired: Vec<u32>,
}

impl Placement {
    pub fn place(&mut self, layout: &Layout, attempt: &Attempt, random: &mut Random) {
        let Self {
            entries,
            columns,
            moved,
            paired,
        } = self;
        entries.clear();
        columns.resize(layout.states(), Vec::new());
        for group in &layout.groups {
            columns[group.states.start].clear();
            (group.columns.iter())
                .for_each(|&(sum, at)| columns[group.states.start + sum as usize].push(at));
        }
        let mut put = |row: u32, column: u32, value: u32| match layout.choice.turned {
            true => entries.push([column, row, value]),
            false => entries.push([row, column, value]),
        };
        for moves in attempt.moves.chunk_by(|a, b| a.row == b.row) {
            let row = layout.drawn[moves[0].row as usize].line;
            for it in moves {
                let alike = &mut columns[it.state as usize];
                for _ in 0..it.columns {
                    let column = alike.swap_remove(random.below(alike.len() as u32) as usize);
                    moved.push((it.state - it.amount, column));
                    put(row, column, it.amount);
                }
            }
            (moved.drain(..)).for_each(|(state, column)| columns[state as usize].push(column));
        }
        paired.clear();
        (attempt.classes.iter())
            .for_each(|class| paired.append(&mut columns[class.state as usize]));
        let mut stubs = attempt.pairing.stubs.iter();
        for row in &layout.paired {
            (stubs.by_ref().take(row.sum as usize))
                .for_each(|&k| put(row.line, paired[k as usize], 1));
        }
    }
}
