//! A layer's counts in rank order, in memory or spilled to disk.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use rayon::prelude::*;

use super::limbs::longest;
use crate::error::{Error, ErrorKind, Result};
use crate::message::message;
use crate::options::{Context, lock};
use crate::settings::MEMORY;
use crate::system::{self, TEMPORARY};

/// The limbs in one piece of a copy, or of a buffer shared between threads: half of a usual L2 cache.
const PIECE: usize = 1 << 15;

/// A nameless file of limbs, which the system removes however the process ends.
pub struct Spill {
    file: Mutex<File>,
    dir: PathBuf,
}

impl Spill {
    /// Fails unless `dir` has room for `limbs`.
    pub fn new(dir: &Path, limbs: u64) -> Result<Self> {
        let bytes = limbs.saturating_mul(8);
        if let Some(free) = system::free_disk(dir).filter(|&free| free < bytes) {
            let message = message!(
                "out of reach: a layer of {bytes} bytes fits neither in memory nor in the {free} \
                 bytes free in {}; raise {} or free some disk",
                dir,
                MEMORY
            );
            return Err(Error::new(ErrorKind::OutOfReach, message));
        }
        let file = tempfile::tempfile_in(dir).map_err(|cause| failure(dir, &cause))?;
        Ok(Self {
            file: Mutex::new(file),
            dir: dir.to_owned(),
        })
    }

    fn at(&self, limb: u64, act: impl FnOnce(&mut File) -> io::Result<()>) -> Result<()> {
        let mut file = lock(&self.file);
        let start = SeekFrom::Start(8 * limb);
        let done = file.seek(start).and_then(|_| act(&mut file));
        done.map_err(|cause| failure(&self.dir, &cause))
    }

    /// Forked processes share the file's offset, so this must not use it.
    #[cfg(unix)]
    pub fn read(&self, limb: u64, out: &mut [u64]) -> Result<()> {
        use std::os::unix::fs::FileExt;
        let done = lock(&self.file).read_exact_at(bytemuck::cast_slice_mut(out), 8 * limb);
        done.map_err(|cause| failure(&self.dir, &cause))
    }

    #[cfg(not(unix))]
    pub fn read(&self, limb: u64, out: &mut [u64]) -> Result<()> {
        use std::io::Read;
        self.at(limb, |file| file.read_exact(bytemuck::cast_slice_mut(out)))
    }

    pub fn write(&self, limb: u64, limbs: &[u64]) -> Result<()> {
        self.at(limb, |file| file.write_all(bytemuck::cast_slice(limbs)))
    }
}

fn failure(dir: &Path, cause: &io::Error) -> Error {
    let doing = message!(
        "spill to {} (raise {}, free some disk or set {TEMPORARY})",
        dir,
        MEMORY
    );
    Error::io(doing, cause)
}

enum Backing {
    Memory(Vec<u64>),
    Disk { file: Arc<Spill>, start: u64 },
}

/// One count for each node of a lattice, all `width` limbs wide.
pub struct Counts {
    len: u64,
    width: usize,
    /// The bit length of the largest count.
    bits: AtomicU64,
    backing: Backing,
}

impl Counts {
    /// The limbs that stay in memory: a quarter of the budget.
    pub fn room(context: &Context) -> u64 {
        context.memory() / 4 / 8
    }

    /// Zeros for `len` counts.
    pub fn new(context: &Context, len: u64, width: usize) -> Result<Self> {
        let limbs = len.saturating_mul(width as u64);
        let backing = if limbs <= Self::room(context) {
            Backing::Memory(system::zeros(limbs as usize))
        } else {
            let file = Arc::new(Spill::new(context.spill_dir(), limbs)?);
            if let Some(last) = limbs.checked_sub(1) {
                file.write(last, &[0])?;
            }
            Backing::Disk { file, start: 0 }
        };
        Ok(Self {
            len,
            width,
            bits: AtomicU64::new(0),
            backing,
        })
    }

    /// Zeros for `len` counts, in the memory of `self` if that is large enough. New pages cost far
    /// more.
    pub fn renewed(self, context: &Context, len: u64, width: usize) -> Result<Self> {
        let limbs = len.saturating_mul(width as u64);
        match self.backing {
            Backing::Memory(mut old) if limbs <= old.capacity() as u64 => {
                old.clear();
                old.resize(limbs as usize, 0);
                let (bits, backing) = (AtomicU64::new(0), Backing::Memory(old));
                Ok(Self {
                    len,
                    width,
                    bits,
                    backing,
                })
            }
            old => {
                drop(old);
                Self::new(context, len, width)
            }
        }
    }

    /// The counts of the empty node's layer.
    pub fn one() -> Self {
        Self {
            len: 1,
            width: 1,
            bits: AtomicU64::new(1),
            backing: Backing::Memory(vec![1]),
        }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn bits(&self) -> u64 {
        self.bits.load(Ordering::Relaxed)
    }

    pub fn limbs(&self) -> u64 {
        self.len * self.width as u64
    }

    /// All the limbs, unless they were spilled.
    pub fn in_memory(&self) -> Option<&[u64]> {
        match &self.backing {
            Backing::Memory(limbs) => Some(limbs),
            Backing::Disk { .. } => None,
        }
    }

    /// Fills `out` with the limbs from number `limb` on.
    pub fn read(&self, limb: u64, out: &mut [u64]) -> Result<()> {
        match &self.backing {
            Backing::Memory(limbs) => out.copy_from_slice(&limbs[limb as usize..][..out.len()]),
            Backing::Disk { file, start } => file.read(start + limb, out)?,
        }
        Ok(())
    }

    /// Has `change` work on `limbs` limbs from the count `rank` on. [`bits`](Self::bits) becomes
    /// the most that the width allows.
    pub fn change(
        &mut self,
        rank: u64,
        limbs: usize,
        change: impl FnOnce(&mut [u64]),
    ) -> Result<()> {
        let limb = rank * self.width as u64;
        *self.bits.get_mut() = 64 * self.width as u64;
        match &mut self.backing {
            Backing::Memory(all) => change(&mut all[limb as usize..][..limbs]),
            Backing::Disk { file, start } => {
                let mut some = vec![0; limbs];
                file.read(*start + limb, &mut some)?;
                change(&mut some);
                file.write(*start + limb, &some)?;
            }
        }
        Ok(())
    }

    pub fn get(&self, rank: u64) -> Result<num_bigint::BigUint> {
        let mut count = vec![0; self.width];
        self.read(rank * self.width as u64, &mut count)?;
        Ok(super::limbs::to_big(&count))
    }

    /// Calls `each(first rank, counts)` on successive pieces.
    pub fn for_pieces(&self, mut each: impl FnMut(u64, &[u64]) -> Result<()>) -> Result<()> {
        let step = (PIECE / self.width).max(1);
        let mut piece = Vec::new();
        for first in (0..self.len).step_by(step) {
            piece.resize((self.len - first).min(step as u64) as usize * self.width, 0);
            self.read(first * self.width as u64, &mut piece)?;
            each(first, &piece)?;
        }
        Ok(())
    }

    /// Changes to another width, which must hold the counts.
    pub fn set_width(&mut self, context: &Context, width: usize) -> Result<()> {
        let (old, kept) = (self.width, self.width.min(width));
        if width == old {
            return Ok(());
        }
        let mut copy = Self::new(context, self.len, width)?;
        let restride = |to: &mut [u64], from: &[u64]| {
            for (to, from) in to.chunks_exact_mut(width).zip(from.chunks_exact(old)) {
                to[..kept].copy_from_slice(&from[..kept]);
            }
        };
        if let (Backing::Memory(to), Some(from)) = (&mut copy.backing, self.in_memory()) {
            if to.len() <= PIECE {
                restride(to, from);
            } else {
                let to = to.par_chunks_mut(1024 * width);
                let pieces = to.zip(from.par_chunks(1024 * old));
                context.install(|| pieces.for_each(|(to, from)| restride(to, from)));
            }
        } else {
            let (filler, mut changed) = (copy.filler(), Vec::new());
            self.for_pieces(|first, piece| {
                changed.resize(piece.len() / old * width, 0);
                restride(&mut changed, piece);
                filler.write(first, &changed)?;
                context.check()
            })?;
        }
        (self.width, self.backing) = (width, copy.backing);
        Ok(())
    }

    /// Moves the counts into `file`, from limb `start` on.
    pub fn spill_into(&mut self, file: &Arc<Spill>, start: u64) -> Result<()> {
        self.for_pieces(|first, piece| file.write(start + first * self.width as u64, piece))?;
        let file = Arc::clone(file);
        self.backing = Backing::Disk { file, start };
        Ok(())
    }

    /// A handle through which many threads write counts.
    pub fn filler(&mut self) -> Filler<'_> {
        let target = match &mut self.backing {
            Backing::Memory(limbs) => {
                Target::Memory(limbs.chunks_mut(PIECE).map(Mutex::new).collect())
            }
            Backing::Disk { file, start } => Target::Disk(file, *start),
        };
        Filler {
            width: self.width,
            bits: &self.bits,
            target,
        }
    }
}

pub struct Filler<'a> {
    width: usize,
    bits: &'a AtomicU64,
    target: Target<'a>,
}

enum Target<'a> {
    Memory(Vec<Mutex<&'a mut [u64]>>),
    Disk(&'a Spill, u64),
}

impl Filler<'_> {
    /// Sets the counts of the nodes from `rank` on.
    pub fn write(&self, rank: u64, mut counts: &[u64]) -> Result<()> {
        self.bits
            .fetch_max(longest(counts, self.width), Ordering::Relaxed);
        let limb = rank * self.width as u64;
        match &self.target {
            Target::Disk(file, start) => file.write(start + limb, counts)?,
            Target::Memory(pieces) => {
                let mut limb = limb as usize;
                while !counts.is_empty() {
                    let (now, later) = counts.split_at(counts.len().min(PIECE - limb % PIECE));
                    lock(&pieces[limb / PIECE])[limb % PIECE..][..now.len()].copy_from_slice(now);
                    (limb, counts) = (limb + now.len(), later);
                }
            }
        }
        Ok(())
    }
}
