//! A row's step of the descent in a [sweep by columns](crate::sweep::columns), which defines rays
//! and slices. The running sums are taken back slice by slice.
//!
//! A point that holds k units more than a child has k F equal to the sum of its rays. So a
//! ticket below F, with a fresh digit below k, picks a ray and a point on it in proportion to
//! that point's F, and is then uniform below it. A ticket waits on its ray until the slice of
//! that point is taken out.

use rayon::prelude::*;

use super::Counted;
use super::all_counts::Children;
use super::descent::{Descent, Step};
use super::paths::RowMoves;
use super::tickets::{HEADER, Tickets, key};
use crate::error::Result;
use crate::moves::{Purpose, draw_below};
use crate::sweep::columns::root;
use crate::sweep::limbs;
use crate::sweep::width::{Width, with_width};
use crate::sweep::{Below, RunningSums};

/// The tickets that a thread takes at a time. Not tuned.
const CHUNK: usize = 2048;

/// Some tickets, each with its point and, in its key, the ray that it waits on.
struct Chunk<'a> {
    rays: &'a mut [u64],
    records: &'a mut [u64],
    /// The ray's columns, sorted, and then the one that the ticket moves along.
    points: &'a mut [u32],
}

/// The ray, the record and the point of one ticket.
type Ticket<'a> = (&'a mut u64, &'a mut [u64], &'a mut [u32]);

impl Chunk<'_> {
    /// Tickets have `width` limbs, and points `n` columns.
    #[inline(always)]
    fn tickets(&mut self, width: usize, n: usize) -> impl Iterator<Item = Ticket<'_>> {
        let records = self.records.chunks_exact_mut(HEADER + width);
        let all = (self.rays.iter_mut().zip(records)).zip(self.points.chunks_exact_mut(n));
        all.map(|((ray, record), point)| (ray, record, point))
    }
}

pub struct ByColumns;

impl Descent for ByColumns {
    fn batch_size(&self, nodes: u64, _: u64) -> u64 {
        nodes.saturating_mul(4)
    }

    fn row_words(&self, counted: &Counted, _: u32) -> usize {
        counted.layers.digits()
    }

    fn takes_part_of_a_layer(&self) -> bool {
        false
    }

    fn step(&self, step: &Step, children: &Children, next: &mut Tickets) -> Result<Vec<RowMoves>> {
        step.by_columns(children, next)?;
        Ok(vec![self.last_step(step)])
    }

    fn last_step(&self, step: &Step) -> RowMoves {
        step.moves_by_node(|node, words| words.extend_from_slice(node))
    }
}

impl Step<'_> {
    fn by_columns(&self, below: &Children, next: &mut Tickets) -> Result<()> {
        let Children::Whole(below) = below else {
            unreachable!("running sums need the whole layer");
        };
        let below = below.under(self.row);
        if root::is_lone(self.above) {
            return self.leave_root(below, next);
        }
        let mut running = RunningSums::new(&self.streams.context, below, self.above)?;
        while running.units() + 1 < self.row as usize {
            running.advance()?;
        }
        let (n, width) = (self.above.len(), running.width());
        self.tickets.gather(next, width);
        let stride = next.stride;
        let mut points = Vec::with_capacity(n * self.streams.len());
        for (node, tickets) in self.nodes(0..self.streams.len()) {
            tickets.for_each(|_| points.extend_from_slice(self.digits(node)));
        }
        let chunks = next
            .keys
            .chunks_mut(CHUNK)
            .zip(next.records.chunks_mut(CHUNK * stride));
        let mut chunks: Vec<_> = (chunks.zip(points.chunks_mut(CHUNK * n)))
            .map(|((rays, records), points)| Chunk {
                rays,
                records,
                points,
            })
            .collect();

        chunks
            .par_iter_mut()
            .try_for_each(|chunk| self.set_out(&running, chunk))?;
        while running.units() > 0 {
            running.retreat()?;
            chunks.par_iter_mut().for_each(
                |chunk| with_width!(width, |width| self.move_on(width, &running, chunk), 1 2),
            );
        }

        let total = below.lattice.region().total();
        let mut count = vec![0; width];
        let arrivals = next
            .keys
            .iter_mut()
            .zip(next.records.chunks_exact_mut(stride));
        for (place, ((ray, record), point)) in arrivals.zip(points.chunks_exact_mut(n)).enumerate()
        {
            let sum = running.sum(*ray as usize, width);
            (0..width).for_each(|i| count[i] = sum(i));
            record[1] = limbs::fingerprint(&count);
            arrive(point, total);
            let rank = below.lattice.rank(point);
            *ray = key(rank.expect("a child lies in its layer"), place);
        }
        Ok(())
    }

    /// The children's intervals lie end to end, so one pass hands out the sorted tickets.
    fn leave_root(&self, below: Below, next: &mut Tickets) -> Result<()> {
        let width = below.counts.width();
        self.tickets.gather(next, width);
        let mut waiting: Vec<_> = next
            .records
            .chunks_exact_mut(next.stride)
            .zip(&mut next.keys)
            .zip(0..)
            .collect();
        waiting.par_sort_unstable_by(|((a, _), _), ((b, _), _)| {
            limbs::compare(&b[HEADER..], &a[HEADER..])
        });
        let (mut start, mut end) = (vec![0; width], vec![0; width]);
        root::for_children(
            &self.streams.context,
            below,
            self.above,
            |rank, rows, count| {
                start.copy_from_slice(&end);
                limbs::add_product(&mut end, count, rows);
                while let Some(((record, slot), place)) = waiting
                    .pop_if(|((record, _), _)| limbs::compare(&record[HEADER..], &end).is_lt())
                {
                    limbs::take(&mut record[HEADER..], &start);
                    limbs::divide(&mut record[HEADER..], rows);
                    (record[1], *slot) = (limbs::fingerprint(count), key(rank, place));
                }
            },
        )?;
        if self.tickets.record(0)[1] != limbs::fingerprint(&end) {
            return Err(self.counted.counts.mismatch(self.layer));
        }
        Ok(())
    }

    /// Checks each ticket's node against its stored count, and sends it along its first ray.
    fn set_out(&self, running: &RunningSums, chunk: &mut Chunk) -> Result<()> {
        let (width, n) = (running.width(), self.above.len());
        let (mut rays, mut count) = (Vec::new(), vec![0; width]);
        for (_, record, point) in chunk.tickets(width, n) {
            running.rays_of(point, &mut rays);
            running.next_count(&rays, &mut count);
            if record[1] != limbs::fingerprint(&count) {
                return Err(self.counted.counts.mismatch(self.layer));
            }
        }
        self.pick_rays(running, chunk.tickets(width, n));
        Ok(())
    }

    /// Sends on the tickets whose points lie in the slice that was just taken out.
    fn move_on(&self, width: impl Width, running: &RunningSums, chunk: &mut Chunk) {
        let total = self.above.total() - self.row + running.units() as i64 + 1;
        let (tickets, mut spare) = (chunk.tickets(width.get(), self.above.len()), Vec::new());
        let mut rest = width.zeros(&mut spare);
        let arrived = tickets.filter_map(|(ray, record, point)| {
            let (rest, sum) = (rest.as_mut(), running.sum(*ray as usize, width.get()));
            limbs::subtract(rest, &record[HEADER..], sum).then(|| {
                record[HEADER..][..width.get()].copy_from_slice(rest);
                arrive(point, total);
                (ray, record, point)
            })
        });
        self.pick_rays(running, arrived);
    }

    /// For `tickets` on points in the slice after the last one: picks the ray of each, and moves the
    /// column that varies along it to the end of its point.
    fn pick_rays<'a>(&self, running: &RunningSums, tickets: impl Iterator<Item = Ticket<'a>>) {
        let (layer, units) = (self.layer, running.units() + 1);
        let (mut rays, mut spare) = (Vec::new(), vec![0; running.width()]);
        let wanted = tickets.map(|ticket| (self.streams.get(ticket.1[0] as usize), ticket));
        let pick = |(chosen, record, point): Ticket, digit: u32| {
            let ticket = &mut record[HEADER..];
            limbs::multiply_add(ticket, units as u64, digit.into());
            running.rays_of(point, &mut rays);
            for (column, &ray) in rays.iter().enumerate() {
                if !limbs::subtract(&mut spare, ticket, running.sum(ray, ticket.len())) {
                    point[column..].rotate_left(1);
                    *chosen = ray as u64;
                    return;
                }
                ticket.copy_from_slice(&spare);
            }
            unreachable!("the rays add up to the count times the units");
        };
        draw_below(Purpose::Step { layer, units }, units as u32, wanted, pick);
    }
}

/// Gives the last column of `point` the value that makes its `total`, and sorts it in.
fn arrive(point: &mut [u32], total: i64) {
    let (last, ray) = point.split_last_mut().expect("a point has columns");
    *last = (total - ray.iter().map(|&sum| i64::from(sum)).sum::<i64>()) as u32;
    let place = ray.partition_point(|sum| sum >= last);
    point[place..].rotate_right(1);
}
