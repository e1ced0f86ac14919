//! Lists the undirected graphs with given degrees, by backtracking over vertices.
//!
//! Each vertex in turn chooses its neighbours among the later ones, which are put in order of falling
//! need. A choice that leaves a graph still does so if a neighbour gives way to an earlier candidate
//! (Kim, Toroczkai, Erdős, Miklós and Székely 2009). So the first candidates always do, and the others
//! can be stepped through like an odometer.

use std::cmp::Reverse;

use crate::error::Result;
use crate::problem::{Matrix, Problem, conjugate, shortfall};

#[derive(Clone)]
pub struct Search {
    pub matrix: Matrix,
    /// The vertices that have an edge, largest first.
    vertices: Vec<usize>,
    /// What each vertex needs beside its edges to the earlier vertices that have chosen.
    needs: Vec<u32>,
    /// The later vertices that need an edge, for the vertex that is choosing.
    candidates: Vec<usize>,
}

impl Search {
    /// Starts at the first graph, which must exist.
    pub fn new(problem: &Problem) -> Result<Self> {
        let needs = problem.rows().to_vec();
        let mut vertices = Vec::from_iter((0..needs.len()).filter(|&i| needs[i] > 0));
        vertices.sort_by_key(|&i| Reverse(needs[i]));
        let mut search = Self {
            matrix: Matrix::zeros(needs.len(), needs.len())?,
            vertices,
            needs,
            candidates: Vec::new(),
        };
        search.fill_from(0);
        Ok(search)
    }

    fn fill_from(&mut self, first: usize) {
        for turn in first..self.vertices.len() {
            let need = self.needs[self.vertices[turn]] as usize;
            if need > 0 {
                self.find_candidates(turn);
                (0..need).for_each(|at| self.set(turn, self.candidates[at], true));
            }
        }
    }

    fn find_candidates(&mut self, turn: usize) {
        let (later, needs) = (&self.vertices[turn + 1..], &self.needs);
        self.candidates.clear();
        self.candidates
            .extend(later.iter().filter(|&&j| needs[j] > 0));
        self.candidates.sort_by_key(|&j| Reverse(needs[j]));
    }

    fn set(&mut self, turn: usize, j: usize, joined: bool) {
        let (i, side) = (self.vertices[turn], self.needs.len());
        let cells = self.matrix.cells_mut();
        (cells[i * side + j], cells[j * side + i]) = (joined.into(), joined.into());
        self.needs[j] = self.needs[j] + u32::from(!joined) - u32::from(joined);
    }

    /// Moves to the next graph, if there is one.
    pub fn advance(&mut self) -> bool {
        for turn in (0..self.vertices.len()).rev() {
            if self.needs[self.vertices[turn]] > 0 && self.step(turn) {
                self.fill_from(turn + 1);
                return true;
            }
        }
        false
    }

    /// Gives a vertex its next choice, or else takes its choice back.
    fn step(&mut self, turn: usize) -> bool {
        let mut neighbours = self.vertices[turn + 1..].to_vec();
        neighbours.retain(|&j| self.matrix.get(self.vertices[turn], j) > 0);
        neighbours.iter().for_each(|&j| self.set(turn, j, false));
        neighbours.sort_unstable();
        self.find_candidates(turn);
        let is_chosen = |&at: &usize| neighbours.binary_search(&self.candidates[at]).is_ok();
        let mut chosen = Vec::from_iter((0..self.candidates.len()).filter(is_chosen));
        while let Some(last) = chosen.pop() {
            let rest = last + 1..last + 1 + neighbours.len() - chosen.len();
            let next = chosen.iter().copied().chain(rest.clone());
            if rest.end <= self.candidates.len() && self.leaves_a_graph(next.clone()) {
                next.for_each(|at| self.set(turn, self.candidates[at], true));
                return true;
            }
        }
        false
    }

    fn leaves_a_graph(&self, chosen: impl Iterator<Item = usize>) -> bool {
        let mut needs = Vec::from_iter(self.candidates.iter().map(|&j| self.needs[j]));
        chosen.for_each(|at| needs[at] -= 1);
        needs.sort_by_key(|&need| Reverse(need));
        shortfall(needs.iter().copied(), conjugate(&needs, needs.len())).is_none()
    }
}
