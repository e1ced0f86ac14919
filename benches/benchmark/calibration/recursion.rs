//! Uniform samples under a mask, by a plain recursion over what the columns still need after each
//! row. It shares no code with the library.

use std::collections::HashMap;

use fixmat::{Kind, Matrix, Problem};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

/// It gives up after filling so many cells.
const PATIENCE: u64 = 4_000_000;

pub struct Recursion {
    rows: Vec<u32>,
    largest: u32,
    /// For each row: its allowed columns, each with the most that the later rows can give it.
    allowed: Vec<Vec<(usize, u32)>>,
    /// The first is that of the whole matrix.
    nodes: Vec<Node>,
    known: HashMap<(usize, Vec<u32>), usize>,
    work: u64,
}

struct Node {
    needs: Vec<u32>,
    /// The ways to finish the matrix, and the nodes that one more row leads to.
    count: f64,
    children: Vec<usize>,
}

impl Recursion {
    pub fn new(problem: &Problem, cells: &[(usize, usize)]) -> Option<Self> {
        let (rows, cols) = (problem.rows(), problem.cols());
        let largest = if problem.kind() == Kind::Binary {
            1
        } else {
            u32::MAX
        };
        let (mut allowed, mut later) = (vec![Vec::new(); rows.len()], vec![0; cols.len()]);
        for &(i, j) in cells.iter().rev() {
            allowed[i].push((j, later[j]));
            later[j] += rows[i].min(largest);
        }
        let mut recursion = Self {
            rows: rows.to_vec(),
            largest,
            allowed,
            nodes: Vec::new(),
            known: HashMap::new(),
            work: 0,
        };
        recursion.node(0, cols.to_vec())?;
        Some(recursion)
    }

    fn node(&mut self, row: usize, mut needs: Vec<u32>) -> Option<usize> {
        let at = self.nodes.len();
        let known = *self.known.entry((row, needs.clone())).or_insert(at);
        if known == at {
            self.nodes.push(Node {
                needs: needs.clone(),
                count: f64::from(row == self.rows.len()),
                children: Vec::new(),
            });
            if let Some(&sum) = self.rows.get(row) {
                self.fill(at, (row, 0), sum, &mut needs)?;
            }
        }
        Some(known)
    }

    /// Places what is `left` of a row in its allowed cells from number `cell` on, in every way.
    fn fill(
        &mut self,
        at: usize,
        (row, cell): (usize, usize),
        left: u32,
        needs: &mut [u32],
    ) -> Option<()> {
        self.work = Some(self.work + 1).filter(|&work| work < PATIENCE)?;
        let Some(&(j, later)) = self.allowed[row].get(cell) else {
            if left == 0 {
                let child = self.node(row + 1, needs.to_vec())?;
                self.nodes[at].count += self.nodes[child].count;
                self.nodes[at].children.push(child);
            }
            return Some(());
        };
        for entry in needs[j].saturating_sub(later)..=needs[j].min(left).min(self.largest) {
            needs[j] -= entry;
            self.fill(at, (row, cell + 1), left - entry, needs)?;
            needs[j] += entry;
        }
        Some(())
    }

    pub fn draw(&self, rng: &mut ChaCha8Rng) -> Matrix {
        let mut node = &self.nodes[0];
        let row = |_| {
            let mut ticket = rng.random::<f64>() * node.count;
            let mut children = node.children.iter().map(|&child| &self.nodes[child]);
            let child = children.find(|child| {
                ticket -= child.count;
                ticket < 0.0
            });
            let parent = std::mem::replace(&mut node, child.expect("a child has the ticket"));
            Vec::from_iter(parent.needs.iter().zip(&node.needs).map(|(a, b)| a - b))
        };
        Matrix::from_rows(&Vec::from_iter((0..self.rows.len()).map(row))).expect("equal rows")
    }
}
