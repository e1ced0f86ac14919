//! From the vertices and edges of a network file to a matrix.

use std::collections::HashSet;

use crate::error::{Error, Result};
use crate::input::drops::{Lookup, Side};
use crate::input::fields::{Place, Values};
use crate::input::layout::network::{Edge, fill, require_no_loop};
use crate::input::options::ReadOptions;
use crate::input::words::too_large;
use crate::message::{Message, message};
use crate::problem::{Dataset, Directedness, MAX_ENTRIES, MAX_LINES};
use crate::settings::{NO_DIAGONAL, ROW_STRATA, UNDIRECTED};
use crate::words::shown;

/// With two modes, each may have as many vertices as a matrix has rows.
const MAX_VERTICES: usize = 2 * MAX_LINES;

/// The two ends of an edge, and whether it is directed.
pub type Link = ([usize; 2], bool);

#[derive(Default)]
pub struct Graph {
    pub labels: Vec<String>,
    /// For each vertex of a two-mode network, whether it is a column. Otherwise empty.
    pub modes: Vec<bool>,
    /// Whether the graph is directed, in case it has no edge to show that.
    pub directed: bool,
    /// The edges, each with whether it is directed.
    edges: Vec<(Edge, bool)>,
    /// The user's options, with a point for the decimal mark.
    options: ReadOptions,
}

pub fn require_room(vertices: usize) -> Result<()> {
    match vertices > MAX_VERTICES {
        true => Err(too_large("the network", MAX_VERTICES, "vertices")),
        false => Ok(()),
    }
}

impl Graph {
    /// An empty graph, for a file in the named `format`.
    pub fn new(format: &str, options: &ReadOptions) -> Result<Self> {
        options.require_no_layout(format)?;
        let options = options.clone().decimal('.');
        Ok(Self {
            options,
            ..Self::default()
        })
    }

    /// Adds an edge. Its weight is 1 unless the file gives one.
    pub fn add(
        &mut self,
        (ends, directed): Link,
        weight: Option<&str>,
        place: Place,
    ) -> Result<()> {
        if self.edges.len() as u64 == MAX_ENTRIES {
            return Err(too_large("the network", MAX_ENTRIES as usize, "edges"));
        }
        let mut values = Values::new(&self.options, std::iter::empty());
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

    pub fn finish(self, warnings: &mut Vec<Message>) -> Result<Dataset> {
        if self.labels.is_empty() {
            return Err(Error::input("the network has no vertex; give one that has"));
        }
        if self.modes.is_empty() {
            return self.one_mode(warnings);
        } else if !self.options.is_one_mode() {
            return self.two_modes(warnings);
        }
        let setting = [NO_DIAGONAL, UNDIRECTED][usize::from(self.options.undirected)];
        warnings.push(message!(
            "the network has two modes, but with {} its samples also join vertices of one mode; \
             leave that out to keep the modes apart",
            setting
        ));
        self.one_mode(warnings)
    }

    /// The labels of the `vertices` that no option drops on any of these `sides`. The position of
    /// each among them goes into `numbers`.
    fn kept(
        &self,
        vertices: Vec<usize>,
        sides: &[Side],
        numbers: &mut [Option<usize>],
    ) -> Result<Vec<String>> {
        let (options, mut dropped, mut labels) = (&self.options, HashSet::new(), Vec::new());
        let all = Vec::from_iter(vertices.iter().map(|&k| self.labels[k].clone()));
        for &side in sides.iter().filter(|side| !side.wanted(options).is_empty()) {
            let lookup = Lookup::of_array(side, all.len(), [Some(&all); 2]);
            dropped.extend(lookup.find_single(options)?.numbers);
        }
        for (k, label) in (1..).zip(all).filter(|(k, _)| !dropped.contains(k)) {
            numbers[vertices[k - 1]] = Some(labels.len());
            labels.push(label);
        }
        Ok(labels)
    }

    fn one_mode(self, warnings: &mut Vec<Message>) -> Result<Dataset> {
        let (mut numbers, sides) = (vec![None; self.labels.len()], [Side::Row, Side::Column]);
        let labels = self.kept((0..numbers.len()).collect(), &sides, &mut numbers)?;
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
                require_no_loop(&ways[0], &labels, &self.options)?;
                edges.push(ways[0]);
                edges.extend((!directed && i != j).then_some(ways[1]));
            }
        }
        let mut data = fill([labels.clone(), labels], edges, &self.options, warnings)?;
        data.directedness =
            Some([Directedness::Undirected, Directedness::Directed][usize::from(directed)]);
        Ok(data)
    }

    fn two_modes(self, warnings: &mut Vec<Message>) -> Result<Dataset> {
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
            self.kept(own.collect(), &[side], &mut numbers)
        });
        let edges = self.edges.into_iter().filter_map(|(mut edge, _)| {
            edge.ends.sort_by_key(|&end| self.modes[end]);
            edge.ends = [numbers[edge.ends[0]]?, numbers[edge.ends[1]]?];
            Some(edge)
        });
        fill([rows?, columns?], edges.collect(), &self.options, warnings)
    }
}
