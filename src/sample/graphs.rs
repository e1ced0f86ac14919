//! Exactly uniform undirected graphs: from their graph count, or by the configuration model
//! (Bollobás 1980).

use num_bigint::BigUint;

use super::engine::{Drawer, Streams, Unbatched, in_place};
use super::rejection::pulse_if_due;
use crate::error::Result;
use crate::moves::{Core, Pairing, Purpose, Random, Stubs};
use crate::options::Context;
use crate::plan;
use crate::problem::{Matrix, Problem};
use crate::sweep::graph_count::GraphCount;
use crate::sweep::stages::{Keep, TAKEN_OUT};

pub struct Graphs {
    core: Core,
    /// The degrees of the graphs that are drawn, and whether those are the complements of the
    /// core's.
    degrees: Vec<u32>,
    complement: bool,
    source: Source,
    any: Matrix,
}

enum Source {
    GraphCount(GraphCount),
    Stubs(Stubs),
}

impl Graphs {
    /// Counts the graphs, and returns the engine with their number.
    pub fn counted(context: &Context, problem: &Problem) -> Result<(Self, BigUint)> {
        let core = Core::new(problem);
        let graph_count = plan::graph_count(context, &core, Keep::Stages)?;
        let count = graph_count.count();
        Ok((
            Self::new(problem, core, Source::GraphCount(graph_count))?,
            count,
        ))
    }

    pub fn paired(problem: &Problem) -> Result<Self> {
        let core = Core::new(problem);
        let stubs = Stubs::new(&core.thinner().0);
        Self::new(problem, core, Source::Stubs(stubs))
    }

    fn new(problem: &Problem, mut core: Core, source: Source) -> Result<Self> {
        let (any, (degrees, complement)) = (problem.any_matrix()?, core.thinner());
        core.remember_outside(&any);
        Ok(Self {
            core,
            degrees,
            complement,
            source,
            any,
        })
    }
}

impl Unbatched for Graphs {
    fn drawer<'a>(&'a self, streams: &'a Streams) -> Box<dyn Drawer + 'a> {
        let (mut joiner, mut pairing) = (Joiner::default(), Pairing::default());
        in_place(&self.any, move |sample, matrix, pulse| {
            let mut random = Random::new(streams.get(sample), Purpose::Attempts);
            joiner.edges.clear();
            match &self.source {
                Source::GraphCount(graph_count) => {
                    joiner.follow(graph_count, &self.degrees, &mut random)
                }
                Source::Stubs(stubs) => {
                    while !stubs.attempt(&mut pairing, &mut random) {
                        pulse_if_due(&mut pairing.work, pulse)?;
                    }
                    joiner.edges.extend(stubs.edges(&pairing));
                }
            }
            self.core.show_graph(&joiner.edges, self.complement, matrix);
            Ok(())
        })
    }
}

/// One thread's buffers.
#[derive(Default)]
struct Joiner {
    path: Vec<(usize, u32)>,
    /// The vertices that still need 0 edges, 1 edge, and so on.
    levels: Vec<Vec<u32>>,
    edges: Vec<[u32; 2]>,
}

impl Joiner {
    /// Draws how many vertices are chosen at each stage, and then uniformly which.
    fn follow(&mut self, graph_count: &GraphCount, degrees: &[u32], random: &mut Random) {
        graph_count.trace_back(&mut self.path, |bound, ticket| random.ticket(bound, ticket));
        let levels = &mut self.levels;
        let top = degrees.iter().max().map_or(0, |&top| top as usize);
        levels.resize(top + 1, Vec::new());
        levels[0].clear();
        (degrees.iter().zip(0..))
            .for_each(|(&degree, vertex)| levels[degree as usize].push(vertex));
        let mut vertex = 0;
        for (level, number) in self.path.drain(..).rev() {
            if level == TAKEN_OUT {
                vertex = levels[number as usize].pop().unwrap_or(vertex);
                continue;
            }
            for _ in 0..number {
                let at = random.below(levels[level].len() as u32);
                let other = levels[level].swap_remove(at as usize);
                levels[level - 1].push(other);
                self.edges.push([vertex, other]);
            }
        }
    }
}
