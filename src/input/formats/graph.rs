//! From the vertices and edges of a network file to a matrix.

use crate::error::{Error, Result};
use crate::input::dataset::{Dataset, Directedness};
use crate::input::drops::{Lookup, Side};
use crate::input::fields::{Place, Values};
use crate::input::layout::network::{Edge, fill, require_no_loop};
use crate::input::options::ReadOptions;
use crate::input::words::{shown, too_large};
use crate::margins::{MAX_ENTRIES, MAX_LINES};
use crate::message::{Message, message};
use crate::settings::{NO_DIAGONAL, ROW_STRATA, UNDIRECTED};

/// With two modes, each may have as many vertices as a matrix has rows.
const MAX_VERTICES: usize = 2 * MAX_LINES;

#[derive(Default)]
pub struct Graph {
    pub labels: Vec<String>,
    /// For each vertex of a two-mode network, whether it is a column. Otherwise empty.
    pub modes: Vec<bool>,
    /// What it is if no edge tells.
    pub directed: bool,
    /// Each with whether it is directed.
    edges: Vec<(Edge, bool)>,
}

pub fn require_room(vertices: usize) -> Result<()> {
    match vertices > MAX_VERTICES {
        true => Err(too_large("the network", MAX_VERTICES, "vertices")),
        false => Ok(()),
    }
}

impl Graph {
    /// Without a `weight` it weighs 1. `values` must take a point for the decimal mark.
    pub fn add(
        &mut self,
        (ends, directed): ([usize; 2], bool),
        weight: Option<&str>,
        place: Place,
        values: &mut Values,
    ) -> Result<()> {
        if self.edges.len() as u64 == MAX_ENTRIES {
            return Err(too_large("the network", MAX_ENTRIES as usize, "edges"));
        }
        let weight = weight.map_or(Ok(Some(1)), |it| values.read(it, place, false, || None))?;
        let edge = Edge {
            ends,
            weight,
            place,
        };
        self.edges.push((edge, directed));
        Ok(())
    }

    /// The first edge within one of the [`modes`](Self::modes).
    pub fn within_a_mode(&self) -> Option<&Edge> {
        let mut edges = self.edges.iter().map(|it| &it.0);
        edges.find(|it| self.modes[it.ends[0]] == self.modes[it.ends[1]])
    }

    pub fn finish(self, options: &ReadOptions, warnings: &mut Vec<Message>) -> Result<Dataset> {
        if self.labels.is_empty() {
            return Err(Error::input("the network has no vertex; give one that has"));
        }
        if self.modes.is_empty() {
            return self.one_mode(options, warnings);
        } else if !options.is_one_mode() {
            return self.two_modes(options, warnings);
        }
        warnings.push(message!(
            "the network has two modes, but with {} its samples also join vertices of one mode; \
             leave that out to keep the modes apart",
            if options.undirected {
                UNDIRECTED
            } else {
                NO_DIAGONAL
            }
        ));
        self.one_mode(options, warnings)
    }

    /// The labels of those `vertices` that the options of these `sides` leave. Their numbers among
    /// them go into `numbers`.
    fn kept(
        &self,
        vertices: Vec<usize>,
        sides: &[Side],
        options: &ReadOptions,
        numbers: &mut [Option<usize>],
    ) -> Result<Vec<String>> {
        let (mut dropped, mut labels) = (vec![false; vertices.len()], Vec::new());
        let all = Vec::from_iter(vertices.iter().map(|&k| self.labels[k].clone()));
        for &side in sides.iter().filter(|side| !side.wanted(options).is_empty()) {
            let lookup = Lookup::of_array(side, all.len(), [Some(&all); 2]);
            let found = lookup.find_single(options)?.numbers;
            found.into_iter().for_each(|k| dropped[k - 1] = true);
        }
        for ((vertex, label), _) in vertices
            .into_iter()
            .zip(all)
            .zip(dropped)
            .filter(|it| !it.1)
        {
            numbers[vertex] = Some(labels.len());
            labels.push(label);
        }
        Ok(labels)
    }

    fn one_mode(self, options: &ReadOptions, warnings: &mut Vec<Message>) -> Result<Dataset> {
        let (mut numbers, sides) = (vec![None; self.labels.len()], [Side::Row, Side::Column]);
        let labels = self.kept((0..numbers.len()).collect(), &sides, options, &mut numbers)?;
        let any = |directed| self.edges.iter().find(|it| it.1 == directed);
        let directed = any(true).is_some() || self.directed && self.edges.is_empty();
        if let Some((edge, _)) = any(false).filter(|_| directed) {
            let place = edge.place;
            warnings.push(message!(
                "{place}: this edge is undirected but others are directed, so each undirected one \
                 was read as an edge both ways"
            ));
        }
        let mut edges = Vec::new();
        for (edge, directed) in self.edges {
            if let [Some(i), Some(j)] = edge.ends.map(|end| numbers[end]) {
                let ways = [[i, j], [j, i]].map(|ends| Edge { ends, ..edge });
                require_no_loop(&ways[0], &labels, options)?;
                edges.extend(
                    ways.into_iter()
                        .take(if directed || i == j { 1 } else { 2 }),
                );
            }
        }
        let mut data = fill([labels.clone(), labels], edges, options, warnings)?;
        data.ties = Some([Directedness::Undirected, Directedness::Directed][usize::from(directed)]);
        Ok(data)
    }

    fn two_modes(self, options: &ReadOptions, warnings: &mut Vec<Message>) -> Result<Dataset> {
        if let Some(edge) = self.within_a_mode() {
            let [a, b] = edge.ends.map(|end| shown(&self.labels[end]));
            return Err(edge.place.error(format!(
                "{a} and {b} are of the same mode, so no edge may join them; remove it, or the \
                 marks of the two modes"
            )));
        }
        let from = |mode| (self.edges.iter()).find(|it| it.1 && self.modes[it.0.ends[0]] == mode);
        if let (Some(_), Some((edge, _))) = (from(false), from(true)) {
            return Err(edge.place.error(message!(
                "edges go from each of the two modes to the other, and one matrix of rows against \
                 columns would lose their direction; pass {} to read all vertices as one set, and \
                 keep the modes apart with {} and its twin for columns",
                NO_DIAGONAL,
                ROW_STRATA
            )));
        }
        let mut numbers = vec![None; self.labels.len()];
        let [rows, columns] = [Side::Row, Side::Column].map(|side| {
            let own = (0..numbers.len()).filter(|&k| self.modes[k] == (side == Side::Column));
            self.kept(own.collect(), &[side], options, &mut numbers)
        });
        let edges = self.edges.into_iter().filter_map(|(mut edge, _)| {
            edge.ends.sort_by_key(|&end| self.modes[end]);
            edge.ends = [numbers[edge.ends[0]]?, numbers[edge.ends[1]]?];
            Some(edge)
        });
        fill([rows?, columns?], edges.collect(), options, warnings)
    }
}
