//! What a build adds to a pass: its nodes go into parts, and its running sums into checkpoints.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::error::Result;
use crate::options::lock;
use crate::store::{Checkpoint, LayerKey, NodeKeys, Nodes, Reader, Writer};
use crate::sweep::{Lattice, Observer, RunningSums, Sink, Walker};

/// Between checkpoints lies at least this many times what the last one took, so that saving is at
/// most a fifth of the work.
const CHECKPOINT_SPACING: u32 = 4;

/// A small layer goes into parts of this many nodes. Their buffers stay in the cache and are soon
/// used again, which took page faults from 14% to 7% of the work for mammals.
const SMALL_PART: u64 = 4096;

pub struct Storing<'a> {
    writer: &'a Writer,
    /// The table in which running sums are saved, if they are.
    table: Option<&'a Reader>,
    layer: LayerKey,
    lattice: &'a Lattice,
    saving: Mutex<Option<Saving>>,
}

struct Saving {
    checkpoint: Checkpoint,
    in_table: bool,
    since: Instant,
    wait: Duration,
}

impl<'a> Storing<'a> {
    pub fn new(
        writer: &'a Writer,
        table: Option<&'a Reader>,
        layer: LayerKey,
        lattice: &'a Lattice,
    ) -> Self {
        Self {
            writer,
            table,
            layer,
            lattice,
            saving: Mutex::new(None),
        }
    }

    /// Drops the checkpoint, once all nodes of the layer are written.
    pub fn finish(self) -> Result<()> {
        match lock(&self.saving).take() {
            Some(saving) if saving.in_table => saving.checkpoint.remove(self.writer),
            _ => Ok(()),
        }
    }
}

impl Observer for Storing<'_> {
    fn sink(&self, width: usize) -> impl Sink {
        PartSink {
            storing: self,
            keys: NodeKeys::new(self.layer, self.lattice.region().notation),
            walker: Walker::new(self.lattice),
            nodes: Nodes::new(width),
            capacity: Nodes::capacity(width).min((self.lattice.len() / 32).max(SMALL_PART))
                as usize,
            since: Instant::now(),
        }
    }

    fn slice(&self, running: &mut RunningSums) -> Result<()> {
        let Some(table) = self.table else {
            return Ok(());
        };
        let mut saving = lock(&self.saving);
        let Some(saving) = &mut *saving else {
            let checkpoint = Checkpoint::new(self.layer, self.lattice.region(), running.width());
            *saving = Some(Saving {
                in_table: checkpoint.restore(table, running)?,
                checkpoint,
                since: Instant::now(),
                wait: self.writer.interval(),
            });
            return Ok(());
        };
        if saving.since.elapsed() >= saving.wait {
            let start = Instant::now();
            saving.checkpoint.save(self.writer, running)?;
            (saving.in_table, saving.since) = (true, Instant::now());
            if !self.writer.interval().is_zero() {
                let spacing = CHECKPOINT_SPACING * start.elapsed();
                saving.wait = self.writer.interval().max(spacing);
            }
        }
        self.writer.keep_up()
    }
}

/// Collects one worker's nodes until they fill a part, or until they would be missed.
struct PartSink<'a> {
    storing: &'a Storing<'a>,
    keys: NodeKeys,
    walker: Walker<'a>,
    nodes: Nodes,
    capacity: usize,
    since: Instant,
}

impl Sink for PartSink<'_> {
    fn take(&mut self, mut first: u64, mut counts: &[u64]) -> Result<()> {
        let (writer, width) = (self.storing.writer, self.nodes.width);
        while !counts.is_empty() {
            let room = self.capacity - self.nodes.keys.len();
            let now;
            (now, counts) = counts.split_at(counts.len().min(room * width));
            let ranks = first..first + (now.len() / width) as u64;
            first = ranks.end;
            if self.nodes.keys.is_empty() {
                // Growing would copy them.
                let most = self.capacity.min(self.storing.lattice.len() as usize);
                self.nodes.keys.reserve_exact(most);
                self.nodes.counts.reserve_exact(most * width);
            }
            let (keys, walker) = (&mut self.nodes.keys, &mut self.walker);
            self.keys.extend(walker, ranks.clone(), keys);
            self.nodes.add_counts(ranks, now);
            if self.nodes.keys.len() == self.capacity {
                self.flush()?;
            }
        }
        if self.since.elapsed() >= writer.interval() / 2 {
            self.flush()?;
        }
        writer.keep_up()
    }

    fn flush(&mut self) -> Result<()> {
        let (storing, next) = (self.storing, Nodes::new(self.nodes.width));
        let nodes = std::mem::replace(&mut self.nodes, next);
        let written = (storing.writer).put_part(storing.layer, storing.lattice.region(), nodes);
        self.since = Instant::now();
        written
    }
}
