//! The stack of partial counts that a replay works on, and its one operation: a weighted sum
//! of runs. Runs too large for the memory budget live in a spill file.

use super::binomial::{Binomials, Narrow, PASCAL, SMALL, binomial};
use super::counts::{Counts, Spill};
use super::limbs::{add_product, combine_few};
use super::width::{InFours, Sum};
use crate::error::Result;
use crate::options::Context;

/// Limbs have addresses in one of four zones. The first two are in memory.
const ZONE: u64 = 1 << 60;
const CHILDREN: u64 = ZONE;
const ARENA: u64 = 2 * ZONE;
const SPILLED_CHILDREN: u64 = 3 * ZONE;
const SPILL: u64 = 4 * ZONE;

/// Longer runs are summed in blocks of this many limbs, which stay in the cache between terms.
const BLOCK: usize = 2048;

/// One choice of a move: `moved` columns get a unit, and the counts that follow start at
/// `address`.
#[derive(Clone, Copy, Default)]
pub struct Term {
    pub address: u64,
    pub moved: u32,
}

/// What a thread keeps from one pass to the next, to save allocating and computing it again.
#[derive(Default)]
pub struct Scratch {
    arena: Vec<u64>,
    binomials: Binomials,
    narrow: Narrow,
}

/// How much of the arena and of the spill file is in use.
#[derive(Clone, Copy, Default)]
pub struct Top {
    arena: usize,
    spill: u64,
}

pub struct Stack<'a> {
    context: &'a Context,
    children: &'a Counts,
    children_in_memory: &'a [u64],
    scratch: &'a mut Scratch,
    /// The limbs that the arena may hold.
    room: usize,
    narrow: bool,
    spill: Option<Spill>,
    buffer: Vec<u64>,
    pub top: Top,
}

impl<'a> Stack<'a> {
    /// For a row of sum `row` in up to `columns` columns.
    pub fn new(
        context: &'a Context,
        children: &'a Counts,
        scratch: &'a mut Scratch,
        (rising, columns, row): (bool, u64, u64),
    ) -> Self {
        // Two moves have at most 2^n outcomes in a binary row and 3^n in an integer one, and
        // never more than there are rows with a sum up to `row`.
        let narrow = columns < if rising { SMALL as u64 } else { 40 }
            || row <= 32 && binomial(columns + row, row).bits() < 64;
        if narrow {
            scratch
                .narrow
                .cover(columns as usize, row.min(columns) as usize);
        }
        let share = context.memory() / 4 / context.threads() as u64;
        Self {
            context,
            children,
            children_in_memory: children.in_memory().unwrap_or_default(),
            scratch,
            room: usize::try_from(share / 8).unwrap_or(usize::MAX),
            narrow,
            spill: None,
            buffer: Vec::new(),
            top: Top::default(),
        }
    }

    /// The address of the first child's count.
    pub fn children(&self) -> u64 {
        match self.children.in_memory() {
            Some(_) => CHILDREN,
            None => SPILLED_CHILDREN,
        }
    }

    #[inline(always)]
    pub fn in_memory(address: u64) -> bool {
        address < SPILLED_CHILDREN
    }

    /// Whether any run is on disk.
    #[inline(always)]
    pub fn is_spilling(&self) -> bool {
        self.top.spill > 0 || self.children_in_memory.is_empty()
    }

    /// Whether the weights of any two moves together add up to less than 2^64.
    #[inline(always)]
    pub fn is_narrow(&self) -> bool {
        self.narrow
    }

    /// C(`columns`, k) for k up to the row's sum, if the pass is [narrow](Self::is_narrow).
    #[inline(always)]
    pub fn narrow_weights(&self, columns: u32) -> &[u64] {
        self.scratch.narrow.row(columns)
    }

    /// The `limbs` at an `address` in memory.
    #[inline(always)]
    pub fn resident(&self, address: u64, limbs: usize) -> &[u64] {
        locate(self.children_in_memory, &self.scratch.arena, address, limbs)
    }

    pub fn binomial(&mut self, n: u32, k: u32) -> &[u64] {
        self.scratch.binomials.get(n, k)
    }

    /// Reserves a run of `limbs`, one of about `peers` that its level needs.
    #[inline(always)]
    pub fn reserve(&mut self, limbs: usize, peers: usize) -> u64 {
        let start = self.top.arena;
        if limbs <= 64 && start + limbs <= self.scratch.arena.len() {
            self.top.arena += limbs;
            return ARENA + start as u64;
        }
        self.reserve_long(limbs, peers)
    }

    fn reserve_long(&mut self, limbs: usize, peers: usize) -> u64 {
        // A level leaves half of the room to the deeper ones, which are smaller and busier.
        let start = self.top.arena;
        if limbs > 64 && limbs.saturating_mul(2 * peers) > self.room.saturating_sub(start) {
            self.top.spill += limbs as u64;
            return SPILL + self.top.spill - limbs as u64;
        }
        self.top.arena += limbs;
        if self.scratch.arena.len() < self.top.arena {
            self.scratch.arena.resize(self.top.arena, 0);
        }
        ARENA + start as u64
    }

    /// The `limbs` at `address`.
    #[inline(always)]
    pub fn read(&mut self, address: u64, limbs: usize) -> Result<&[u64]> {
        if Self::in_memory(address) {
            return Ok(self.resident(address, limbs));
        }
        self.read_spilled(address, limbs)?;
        Ok(&self.buffer)
    }

    #[cold]
    fn read_spilled(&mut self, address: u64, limbs: usize) -> Result<()> {
        self.buffer.resize(limbs, 0);
        match &self.spill {
            Some(spill) if address >= SPILL => spill.read(address - SPILL, &mut self.buffer),
            _ => (self.children).read(address - SPILLED_CHILDREN, &mut self.buffer),
        }
    }

    /// Sets the `limbs` at `to` to the sum over `terms` of C(`columns`, moved) times their runs.
    /// `to` was reserved after all those runs.
    #[inline(always)]
    pub fn sum(&mut self, to: u64, limbs: usize, columns: u32, terms: &[Term]) -> Result<()> {
        if limbs > BLOCK || self.is_spilling() {
            return self.sum_in_blocks(to, limbs, columns, terms);
        }
        self.sum_in_memory(to, limbs, 0, columns, terms);
        Ok(())
    }

    /// [`sum`](Self::sum) for the block that starts `skip` limbs into every run.
    #[inline(always)]
    fn sum_in_memory(&mut self, to: u64, limbs: usize, skip: u64, columns: u32, terms: &[Term]) {
        let (below, out) = self
            .scratch
            .arena
            .split_at_mut((to + skip - ARENA) as usize);
        let (out, children) = (&mut out[..limbs], self.children_in_memory);
        let run = |term: &Term| locate(children, below, term.address + skip, limbs);
        let weights = match self.narrow {
            true => Some(self.scratch.narrow.row(columns)),
            false => PASCAL.get(columns as usize).map(|row| &row[..]),
        };
        if let Some(weights) = weights {
            let weighted = |term: &Term| (run(term), weights[term.moved as usize]);
            let (first, rest) = terms.split_at(terms.len().min(4));
            combine_few::<_, false>(out, first, weighted);
            for few in rest.chunks(4) {
                combine_few::<_, true>(out, few, weighted);
            }
            return;
        }
        out.fill(0);
        self.scratch.binomials.trim(self.room);
        let mut sum = InFours::new(out);
        for term in terms {
            match self.scratch.binomials.get(columns, term.moved) {
                &[weight] if weight < 1 << 61 => sum.add(run(term), weight),
                wide => add_product(sum.out(), run(term), wide),
            }
        }
        sum.finish();
    }

    #[inline(never)]
    fn sum_in_blocks(&mut self, to: u64, limbs: usize, columns: u32, terms: &[Term]) -> Result<()> {
        let in_memory = Self::in_memory(to) && terms.iter().all(|t| Self::in_memory(t.address));
        // Blocks hold whole counts, and are longer where each one costs a system call.
        let block = if in_memory { BLOCK } else { 16 * BLOCK };
        let block = block.next_multiple_of(self.children.width());
        let (mut out, mut weight) = (Vec::new(), Vec::new());
        for skip in (0..limbs).step_by(block) {
            self.context.check()?;
            let (limbs, skip) = (block.min(limbs - skip), skip as u64);
            if in_memory {
                self.sum_in_memory(to, limbs, skip, columns, terms);
                continue;
            }
            out.clear();
            out.resize(limbs, 0);
            for term in terms {
                self.binomial(columns, term.moved).clone_into(&mut weight);
                add_product(&mut out, self.read(term.address + skip, limbs)?, &weight);
            }
            self.write(to + skip, &out)?;
        }
        Ok(())
    }

    fn write(&mut self, to: u64, limbs: &[u64]) -> Result<()> {
        if Self::in_memory(to) {
            self.scratch.arena[(to - ARENA) as usize..][..limbs.len()].copy_from_slice(limbs);
            return Ok(());
        }
        let spill = match self.spill.take() {
            Some(spill) => spill,
            None => Spill::new(self.context.spill_dir(), self.top.spill)?,
        };
        self.spill.insert(spill).write(to - SPILL, limbs)
    }
}

#[inline(always)]
fn locate<'a>(children: &'a [u64], arena: &'a [u64], address: u64, limbs: usize) -> &'a [u64] {
    let zone = if address < ARENA { children } else { arena };
    &zone[(address % ZONE) as usize..][..limbs]
}
