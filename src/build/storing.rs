//! What a build adds to a pass: its nodes go into parts, and its running sums into checkpoints.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::climb::Hooks;
use crate::error::Result;
use crate::options::lock;
use crate::store::{Checkpoint, LayerKey, NodeKeys, Nodes, Reader, Writer};
use crate::sweep::{Region, RunningSums, Sink};

/// Between checkpoints lies at least this many times what the last one took.
const CHECKPOINT_SPACING: u32 = 4;

pub struct Storing<'a> {
    writer: &'a Writer,
    table: &'a Reader,
    layer: LayerKey,
    region: &'a Region,
    saving: Mutex<Option<Saving>>,
}

struct Saving {
    checkpoint: Checkpoint,
    in_table: bool,
    since: Instant,
    wait: Duration,
}

impl<'a> Storing<'a> {
    pub fn new(writer: &'a Writer, table: &'a Reader, layer: LayerKey, region: &'a Region) -> Self {
        Self {
            writer,
            table,
            layer,
            region,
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

impl Hooks for Storing<'_> {
    fn sink(&self, width: usize) -> impl Sink {
        PartSink {
            storing: self,
            keys: NodeKeys::new(self.layer, self.region.axis),
            nodes: Nodes::new(width),
            capacity: Nodes::capacity(width) as usize,
            since: Instant::now(),
        }
    }

    fn slice(&self, running: &mut RunningSums) -> Result<()> {
        let mut saving = lock(&self.saving);
        let Some(saving) = &mut *saving else {
            let checkpoint = Checkpoint::new(self.layer, self.region, running.width());
            *saving = Some(Saving {
                in_table: checkpoint.restore(self.table, running)?,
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
                saving.wait = self
                    .writer
                    .interval()
                    .max(CHECKPOINT_SPACING * start.elapsed());
            }
        }
        self.writer.keep_up()
    }
}

/// Collects one worker's nodes until they fill a part, or until they would be missed.
struct PartSink<'a> {
    storing: &'a Storing<'a>,
    keys: NodeKeys,
    nodes: Nodes,
    capacity: usize,
    since: Instant,
}

impl Sink for PartSink<'_> {
    #[inline]
    fn node(&mut self, rank: u64, digits: &[u32], count: &[u64]) -> Result<()> {
        self.nodes.push(rank, self.keys.key(digits), count);
        if self.nodes.keys.len() == self.capacity {
            self.flush(Writer::put_part)?;
        }
        Ok(())
    }

    fn block(&mut self) -> Result<()> {
        let writer = self.storing.writer;
        if self.since.elapsed() >= writer.interval() / 2 {
            self.flush(Writer::put_part)?;
        }
        writer.keep_up()
    }

    fn finish(&mut self) -> Result<()> {
        self.flush(Writer::put_part_soon)
    }
}

impl PartSink<'_> {
    fn flush(&mut self, put: fn(&Writer, LayerKey, &Region, &Nodes) -> Result<()>) -> Result<()> {
        let Storing {
            writer,
            layer,
            region,
            ..
        } = *self.storing;
        let written = put(writer, layer, region, &self.nodes);
        self.nodes.clear();
        self.since = Instant::now();
        written
    }
}
