//! The stack of partial counts that a replay works on, and its one operation: a weighted sum
//! of strips. Strips too large for the memory budget live in a spill file.

use std::ops::Range;
use std::sync::MutexGuard;

use crate::error::Result;
use crate::options::Context;
use crate::sweep::binomial::Binomials;
use crate::sweep::sums::{MOST_PRODUCTS, Products, sum_of_products, weighted_sum};
use crate::sweep::{Counts, Spill};
use crate::system;

/// Limbs have addresses in one of four zones. The first two are in memory.
const ZONE: u64 = 1 << 60;
const CHILDREN: u64 = ZONE;
const ARENA: u64 = 2 * ZONE;
const SPILLED_CHILDREN: u64 = 3 * ZONE;
const SPILL: u64 = 4 * ZONE;

/// Longer strips are summed in blocks of this many limbs, which stay in the cache between terms:
/// 16 KiB is half of a usual L1 cache.
const BLOCK: usize = 2048;

/// A strip of at most this many limbs is not worth a system call.
const NEVER_SPILLED: usize = 64;

/// One choice of a move: `moved` columns get a unit, and the counts that follow start at
/// `address`.
#[derive(Clone, Copy, Default)]
pub struct Term {
    pub address: u64,
    pub moved: u32,
}

#[derive(Default)]
pub struct Scratch {
    arena: Vec<u64>,
    binomials: Binomials,
}

/// How much of the arena and of the spill file is in use.
#[derive(Clone, Copy, Default)]
pub struct Top {
    arena: usize,
    spill: u64,
}

pub struct Stack<'a> {
    context: &'a Context,
    /// The children's counts, if they are in memory, and if they are not.
    children: &'a [u64],
    spilled_children: Option<&'a Counts>,
    /// The limbs of one count.
    width: usize,
    scratch: MutexGuard<'a, Scratch>,
    /// The limbs that the arena may hold.
    room: usize,
    spill: Option<Spill>,
    buffer: Vec<u64>,
    pub top: Top,
}

impl<'a> Stack<'a> {
    pub fn new(
        context: &'a Context,
        children: &'a Counts,
        scratch: MutexGuard<'a, Scratch>,
    ) -> Self {
        Self {
            children: children.in_memory().unwrap_or_default(),
            spilled_children: children.in_memory().is_none().then_some(children),
            ..Self::for_lanes(context, children.width(), scratch)
        }
    }

    /// A stack without children, for counts of `width` limbs.
    pub fn for_lanes(context: &'a Context, width: usize, scratch: MutexGuard<'a, Scratch>) -> Self {
        let share = context.memory() / 4 / context.threads() as u64;
        Self {
            context,
            children: &[],
            spilled_children: None,
            width,
            scratch,
            room: usize::try_from(share / 8).unwrap_or(usize::MAX),
            spill: None,
            buffer: Vec::new(),
            top: Top::default(),
        }
    }

    pub fn room(&self) -> usize {
        self.room
    }

    /// The address of the first child's count.
    pub fn children(&self) -> u64 {
        self.spilled_children.map_or(CHILDREN, |_| SPILLED_CHILDREN)
    }

    #[inline(always)]
    pub fn in_memory(address: u64) -> bool {
        address < SPILLED_CHILDREN
    }

    /// Whether any strip is on disk.
    #[inline(always)]
    pub fn is_spilling(&self) -> bool {
        self.top.spill > 0 || self.spilled_children.is_some()
    }

    /// The `limbs` at an `address` in memory.
    #[inline(always)]
    pub fn resident(&self, address: u64, limbs: usize) -> &[u64] {
        locate(self.children, &self.scratch.arena, address, limbs)
    }

    #[inline(always)]
    pub fn binomials(&mut self) -> &mut Binomials {
        &mut self.scratch.binomials
    }

    /// What [`Binomials::words`] has given for `n`.
    #[inline(always)]
    pub fn words(&self, n: u32) -> &[u64] {
        self.scratch.binomials.learned_words(n)
    }

    /// Whether a strip of `limbs` may stay in memory, if that needs `free` limbs of room.
    #[inline(always)]
    pub fn fits(&self, limbs: usize, free: usize) -> bool {
        limbs <= NEVER_SPILLED || free <= self.room.saturating_sub(self.top.arena)
    }

    pub fn reserve_on_disk(&mut self, limbs: usize) -> u64 {
        self.top.spill += limbs as u64;
        SPILL + self.top.spill - limbs as u64
    }

    #[inline(always)]
    pub fn reserve_in_memory(&mut self, limbs: usize) -> u64 {
        self.top.arena += limbs;
        if self.scratch.arena.len() < self.top.arena {
            self.grow(self.top.arena - limbs);
        }
        ARENA + (self.top.arena - limbs) as u64
    }

    /// Keeps the first `used` limbs. The new ones take no memory until they are written, and frames
    /// are about as large as the children, so most arenas grow only once.
    #[cold]
    fn grow(&mut self, used: usize) {
        let ample = 2 * self.top.arena.max(self.children.len());
        // So a copy never takes much of the room.
        let ample = if ample > self.room / 4 {
            self.room
        } else {
            ample
        };
        let mut arena = system::zeros(ample.max(self.top.arena) + BLOCK);
        arena[..used].copy_from_slice(&self.scratch.arena[..used]);
        self.scratch.arena = arena;
    }

    /// Reserves a strip of zeros in memory, and lends it out to be filled.
    pub fn zeros(&mut self, limbs: usize) -> (u64, &mut [u64]) {
        let address = self.reserve_in_memory(limbs);
        let strip = &mut self.scratch.arena[(address - ARENA) as usize..][..limbs];
        strip.fill(0);
        (address, strip)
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
        match (&self.spill, self.spilled_children) {
            (Some(spill), _) if address >= SPILL => spill.read(address - SPILL, &mut self.buffer),
            (_, Some(children)) => children.read(address - SPILLED_CHILDREN, &mut self.buffer),
            _ => unreachable!("a strip is written before it is read"),
        }
    }

    /// Sets these `limbs` of the strip at `to` to the sum over `terms` of C(`columns`, moved) times
    /// the same limbs of their strips. `to` was reserved after all those.
    #[inline(always)]
    pub fn sum(
        &mut self,
        to: u64,
        limbs: Range<usize>,
        columns: u32,
        terms: &[Term],
    ) -> Result<()> {
        if limbs.len() > BLOCK || self.is_spilling() {
            return self.sum_in_blocks(to, limbs, columns, terms);
        }
        self.sum_in_memory(to, limbs.len(), limbs.start as u64, columns, terms);
        Ok(())
    }

    /// [`sum`](Self::sum) for the block that starts `skip` limbs into every strip.
    #[inline(always)]
    fn sum_in_memory(&mut self, to: u64, limbs: usize, skip: u64, columns: u32, terms: &[Term]) {
        let Scratch { arena, binomials } = &mut *self.scratch;
        let (below, out) = arena.split_at_mut((to + skip - ARENA) as usize);
        let (out, children) = (&mut out[..limbs], self.children);
        let below = &*below;
        binomials.trim(self.room);
        let weights = binomials.words(columns);
        let narrow = |most: &Term| (most.moved as usize) < weights.len();
        if terms.len() <= MOST_PRODUCTS && terms.last().is_none_or(narrow) {
            let mut products = Products::new();
            for term in terms {
                let strip = locate(children, below, term.address + skip, limbs);
                products.push((strip, weights[term.moved as usize]));
            }
            return sum_of_products(out, &products);
        }
        (terms.iter()).for_each(|term| binomials.learn(columns, term.moved));
        let weighted = |term: &Term| {
            let strip = locate(children, below, term.address + skip, limbs);
            (strip, binomials.learned(columns, term.moved))
        };
        weighted_sum(out, &Vec::from_iter(terms.iter().map(weighted)));
    }

    #[inline(never)]
    fn sum_in_blocks(
        &mut self,
        to: u64,
        limbs: Range<usize>,
        columns: u32,
        terms: &[Term],
    ) -> Result<()> {
        let in_memory = Self::in_memory(to) && terms.iter().all(|t| Self::in_memory(t.address));
        // Blocks hold whole counts, and are longer where each one costs a system call.
        let block = if in_memory { BLOCK } else { 16 * BLOCK };
        let block = block.next_multiple_of(self.width);
        let (mut out, mut sum, mut weight) = (Vec::new(), Vec::new(), Vec::new());
        for skip in limbs.clone().step_by(block) {
            self.context.check()?;
            let (limbs, skip) = (block.min(limbs.end - skip), skip as u64);
            if in_memory {
                self.sum_in_memory(to, limbs, skip, columns, terms);
                continue;
            }
            out.clear();
            out.resize(limbs, 0);
            sum.resize(limbs, 0);
            for term in terms {
                let binomial = self.binomials().get(columns, term.moved);
                binomial.clone_into(&mut weight);
                let strip = self.read(term.address + skip, limbs)?;
                weighted_sum(&mut sum, &[(&out, &[1]), (strip, &weight)]);
                std::mem::swap(&mut out, &mut sum);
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
