//! The counts that the tasks of one step hand on to those of the next, in the order of their ranks.
//!
//! A task reads several times as many nodes as it writes. From these files that needs no key and no
//! search. They are scratch: a table's pieces can stand in for them.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use twox_hash::XxHash3_64;

use super::names::{RegionFile, RegionFiles, unless_taken};
use crate::error::{Error, ErrorKind, Result};
use crate::store::encoding::records::MAX_RECORD;
use crate::sweep::limbs::limbs_for;
use crate::sweep::width::{Width, with_width};
use crate::sweep::{Counts, Ranks};
use crate::system::Staged;

/// The limbs under one checksum, unless a count has more: four pages.
const BLOCK_LIMBS: usize = 2048;

/// The blocks of one read, at most: 512 KiB stay in the cache.
const BLOCKS: u64 = 32;

/// A file is blocks of counts as little-endian limbs, each followed by its checksum.
struct Layout {
    width: usize,
    /// The counts in a block.
    counts: u64,
    seed: u64,
}

impl Layout {
    fn new(region: &RegionFiles, bits: u64) -> Self {
        let width = limbs_for(bits);
        Self {
            width,
            counts: (BLOCK_LIMBS / width).max(1) as u64,
            seed: region.digest ^ bits.rotate_right(24),
        }
    }

    /// It ties the block to its layer, its width and its first rank.
    fn checksum(&self, rank: u64, block: &[u64]) -> u64 {
        XxHash3_64::oneshot_with_seed(self.seed ^ rank, bytemuck::cast_slice(block)).to_le()
    }
}

impl RegionFiles {
    /// Hands on the `counts` of these `ranks`.
    pub fn hand_over(&self, ranks: &Range<u64>, counts: &Counts) -> Result<()> {
        let (layout, bits) = (Layout::new(self, counts.bits()), counts.bits());
        let path = (self.path).join(format!("{}-{}-{bits}.counts", ranks.start, ranks.end));
        let failed = |cause: io::Error| Error::io(format_args!("write {}", path.display()), &cause);
        self.folder.make(&self.path)?;
        let mut file = BufWriter::with_capacity(1 << 19, Staged::beside(&path).map_err(failed)?);
        let (mut wide, mut block) = (Vec::new(), Vec::new());
        for first in ranks.clone().step_by(layout.counts as usize) {
            let len = layout.counts.min(ranks.end - first) as usize;
            wide.resize(len * counts.width(), 0);
            counts.read((first - ranks.start) * counts.width() as u64, &mut wide)?;
            block.clear();
            for count in wide.chunks_exact(counts.width()) {
                block.extend(count[..layout.width].iter().map(|limb| limb.to_le()));
            }
            block.push(layout.checksum(first, &block));
            file.write_all(bytemuck::cast_slice(&block))
                .map_err(failed)?;
        }
        let staged = file.into_inner().map_err(|it| failed(it.into_error()))?;
        unless_taken(staged.publish()).map_err(failed)
    }
}

/// The files of one layer.
pub struct Handover {
    region: RegionFiles,
    /// The files, each of which ends after the one before.
    files: Vec<RegionFile>,
    /// The file that was read last, and which of its ranks are in the buffer.
    open: Option<(usize, File, Range<u64>)>,
    buffer: Vec<u64>,
    widened: Vec<u64>,
}

impl Handover {
    pub fn new(region: RegionFiles) -> Result<Self> {
        let (mut files, mut end) = (region.files()?, 0);
        files.retain(|file| {
            let sound = file.bits.is_some_and(|bits| bits <= 8 * MAX_RECORD as u64);
            let adds = sound && file.ranks.end > end;
            end = if adds { file.ranks.end } else { end };
            adds
        });
        Ok(Self {
            region,
            files,
            open: None,
            buffer: Vec::new(),
            widened: Vec::new(),
        })
    }

    pub fn ranks(&self) -> Ranks {
        self.files.iter().map(|file| file.ranks.clone()).collect()
    }

    /// The bit length of the largest count.
    pub fn bits(&self) -> u64 {
        let bits = self.files.iter().filter_map(|file| file.bits);
        bits.max().unwrap_or(0)
    }

    /// The counts of the first few of `ranks`, which it must have, at `width`.
    /// A damaged file is set aside.
    pub fn read(&mut self, ranks: Range<u64>, width: usize) -> Result<&[u64]> {
        let index = self.files.partition_point(|it| it.ranks.end <= ranks.start);
        let layout = Layout::new(&self.region, self.files[index].bits.unwrap_or(0));
        let held = self.fill(index, &layout, &ranks).map_err(|cause| {
            let path = &self.files[index].path;
            match cause.kind() {
                io::ErrorKind::InvalidData | io::ErrorKind::UnexpectedEof => {
                    let way_out = "the same command counts it again";
                    let message = format!("{} was damaged; {way_out}", path.display());
                    let damaged = Error::new(ErrorKind::Damaged, message);
                    self.region.folder.set_aside(path).err().unwrap_or(damaged)
                }
                _ => Error::io(format_args!("read {}", path.display()), &cause),
            }
        })?;
        let place = ranks.start - held.start;
        let end = ranks.end.min(held.end) - held.start;
        let block = place / layout.counts;
        let counts = (end.min((block + 1) * layout.counts) - place) as usize;
        let from = &self.buffer[place as usize * layout.width + block as usize..];
        if width == layout.width && cfg!(target_endian = "little") {
            return Ok(&from[..counts * width]);
        }
        let out = &mut self.widened;
        out.resize(counts * width, 0);
        with_width!(width, |width| {
            let counts = out.chunks_exact_mut(width.get());
            for (to, from) in counts.zip(from.chunks(layout.width)) {
                for (i, to) in to.iter_mut().enumerate() {
                    *to = from.get(i).map_or(0, |&limb| u64::from_le(limb));
                }
            }
        });
        Ok(out)
    }

    /// Has the buffer start with or before the first of `ranks`. Returns the ranks in it.
    fn fill(
        &mut self,
        index: usize,
        layout: &Layout,
        ranks: &Range<u64>,
    ) -> io::Result<Range<u64>> {
        let (path, all) = (&self.files[index].path, &self.files[index].ranks);
        let mut file = match self.open.take() {
            Some((open, file, held)) if open == index && held.contains(&ranks.start) => {
                return Ok(self.open.insert((open, file, held)).2.clone());
            }
            Some((open, file, _)) if open == index => file,
            _ => File::open(path)?,
        };
        let first = (ranks.start - all.start) / layout.counts;
        let stride = layout.counts * layout.width as u64 + 1;
        let needed = (ranks.end - all.start).div_ceil(layout.counts);
        let last = needed.min(first + BLOCKS);
        let held = all.start + first * layout.counts..all.end.min(all.start + last * layout.counts);
        let counts = held.end - held.start;
        let limbs = counts * layout.width as u64 + counts.div_ceil(layout.counts);
        self.buffer.resize(limbs as usize, 0);
        file.seek(SeekFrom::Start(8 * first * stride))?;
        file.read_exact(bytemuck::cast_slice_mut(&mut self.buffer))?;
        let firsts = held.clone().step_by(layout.counts as usize);
        for (rank, block) in firsts.zip(self.buffer.chunks(stride as usize)) {
            let (block, checksum) = block.split_at(block.len() - 1);
            if layout.checksum(rank, block) != checksum[0] {
                return Err(io::ErrorKind::InvalidData.into());
            }
        }
        Ok(self.open.insert((index, file, held)).2.clone())
    }
}
