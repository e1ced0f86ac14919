//! The header of a redb file (file format 3; see redb's `docs/design.md`).

use std::io;

use twox_hash::XxHash3_128;

use super::page::{Link, PAGE_BYTES, REGION_PAGES, Tree};
use super::{array, damage};
use crate::store::failure::OtherFormat;

pub(super) const HEADER_BYTES: usize = 320;

pub(crate) type HeaderBytes = [u8; HEADER_BYTES];

/// The first byte of a commit slot.
const FILE_FORMAT: u8 = 3;

const FLAGS: usize = 9;
const SECOND_SLOT_IS_PRIMARY: u8 = 1;
const IN_USE: u8 = 2;
const TWO_PHASE: u8 = 4;
const PRIMARY_UNFLUSHED: u8 = 8;

const PAGE_SIZE: usize = 12;
const REGION_HEADER_PAGES: usize = 16;
const REGION_DATA_PAGES: usize = 20;
const FULL_REGIONS: usize = 24;
const TRAILING_PAGES: usize = 28;

const SLOTS: usize = 64;
const SLOT_BYTES: usize = 128;
const SLOT_TRANSACTION: usize = 104;
const SLOT_CHECKSUM: usize = 112;
/// Where a slot says whether a tree has a root, and where it keeps that root.
const USER_ROOT: (usize, usize) = (1, 8);
const SYSTEM_ROOT: (usize, usize) = (2, 40);

/// Whether a writer has the file open, or ended without closing it.
pub(super) fn is_in_use(header: &HeaderBytes) -> bool {
    header[FLAGS] & IN_USE != 0
}

pub(super) fn marked_in_use(header: &[u8]) -> Vec<u8> {
    let mut header = header.to_vec();
    header[FLAGS] |= IN_USE;
    header
}

/// A header with the usual geometry, whose primary commit slot matches its checksum.
pub(super) struct Header<'a>(&'a mut HeaderBytes);

impl<'a> Header<'a> {
    pub(super) fn check(bytes: &'a mut HeaderBytes) -> io::Result<Self> {
        let mut header = Self(bytes);
        header.prefer_newer_if_closed();
        let primary = header.slot(header.primary());
        if !is_intact(primary) {
            return Err(damage("its header does not match its checksum"));
        }
        if primary[0] != FILE_FORMAT {
            let (found, known) = (primary[0], FILE_FORMAT);
            return Err(io::Error::other(OtherFormat { found, known }));
        }
        let geometry = [PAGE_SIZE, REGION_HEADER_PAGES, REGION_DATA_PAGES];
        if geometry.map(|at| header.field(at)) != [PAGE_BYTES, 0, REGION_PAGES] {
            return Err(damage("its header gives an impossible layout"));
        }
        // Nothing rests on the other slot, but redb reads its format before its checksum.
        header.0[SLOTS + (header.primary() ^ 1) * SLOT_BYTES] = FILE_FORMAT;
        Ok(header)
    }

    /// What a writer needs besides. A reader can do without, and so can save what is intact.
    pub(super) fn check_writable(&self, file_bytes: u64) -> io::Result<()> {
        if self.0[FLAGS] & TWO_PHASE == 0 {
            return Err(damage("its header does not vouch for the last commit"));
        }
        // redb grows the file before the header says so, and shrinks it after. Yet after a crash
        // it takes the length on trust, and panics if pages in use are gone.
        let pages = 1 + self.field(FULL_REGIONS) * REGION_PAGES + self.field(TRAILING_PAGES);
        let stated = u128::from(pages) * u128::from(PAGE_BYTES);
        if u128::from(file_bytes) < stated {
            return Err(damage(format!(
                "it is cut short: {file_bytes} bytes, where its header says {stated}"
            )));
        }
        Ok(())
    }

    /// Has a reader take the primary commit even if it is marked as not yet flushed. Its pages
    /// are durable, by the first phase of the commit. Those of the commit before, which redb would
    /// take, may be overwritten: a power cut can keep later pages and lose the mark's removal.
    pub(super) fn publish_primary(&mut self) {
        self.0[FLAGS] &= !PRIMARY_UNFLUSHED;
    }

    /// In a closed file the primary commit is the newer one, unless the bit that names it has
    /// flipped, or redb was killed in the commit that ends its own repair and changes no page.
    /// Either way the newer one is whole, while the older one may hold pages that are cut off.
    fn prefer_newer_if_closed(&mut self) {
        let [primary, other] = [0, 1].map(|other| self.slot(self.primary() ^ other));
        let newer =
            is_intact(other) && is_intact(primary) && transaction(other) > transaction(primary);
        if newer && !is_in_use(self.0) {
            self.0[FLAGS] ^= SECOND_SLOT_IS_PRIMARY;
        }
    }

    /// The root of the tree that lists the store's tables.
    pub(super) fn user_root(&self) -> Option<Link> {
        self.root(USER_ROOT)
    }

    /// The root of the tree that lists redb's own tables.
    pub(super) fn system_root(&self) -> Option<Link> {
        self.root(SYSTEM_ROOT)
    }

    fn root(&self, (present, at): (usize, usize)) -> Option<Link> {
        let slot = self.slot(self.primary());
        (slot[present] != 0).then(|| Link::root(&slot[at..], Tree::CATALOG))?
    }

    fn primary(&self) -> usize {
        usize::from(self.0[FLAGS] & SECOND_SLOT_IS_PRIMARY)
    }

    fn slot(&self, index: usize) -> &[u8] {
        &self.0[SLOTS + index * SLOT_BYTES..][..SLOT_BYTES]
    }

    fn field(&self, at: usize) -> u64 {
        array(self.0, at).map_or(0, u32::from_le_bytes).into()
    }
}

fn is_intact(slot: &[u8]) -> bool {
    let (fields, checksum) = slot.split_at(SLOT_CHECKSUM);
    XxHash3_128::oneshot(fields).to_le_bytes() == checksum
}

fn transaction(slot: &[u8]) -> u64 {
    array(slot, SLOT_TRANSACTION).map_or(0, u64::from_le_bytes)
}
