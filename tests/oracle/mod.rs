//! Slow, plain algorithms that share no code with the library's engine.

// Each test binary and the benchmark use a different part.
#![allow(dead_code)]

use std::collections::HashMap;
use std::time::Instant;

use fixmat::{BigUint, Kind};

/// The number of matrices, by the memoized recursion of Miller and Harrison (2011, Theorem 2.1).
pub fn plain_count(kind: Kind, rows: &[u32], cols: &[u32]) -> BigUint {
    let (count, _) = recurse(kind, rows, cols, None).expect("there is no deadline to miss");
    count
}

/// As [`plain_count`], with the number of nodes whose count is not 0, the empty node left out.
/// `None` if the deadline passes first.
pub fn plain_count_before(
    kind: Kind,
    rows: &[u32],
    cols: &[u32],
    deadline: Instant,
) -> Option<(BigUint, usize)> {
    recurse(kind, rows, cols, Some(deadline))
}

fn recurse(
    kind: Kind,
    rows: &[u32],
    cols: &[u32],
    deadline: Option<Instant>,
) -> Option<(BigUint, usize)> {
    if total(rows) != total(cols) {
        return Some((BigUint::ZERO, 0));
    }
    let mut rows: Vec<u32> = rows.iter().copied().filter(|&sum| sum > 0).collect();
    rows.sort_unstable_by(|a, b| b.cmp(a));
    let mut needing = vec![0; cols.iter().max().map_or(0, |&sum| sum as usize)];
    for &sum in cols.iter().filter(|&&sum| sum > 0) {
        needing[sum as usize - 1] += 1;
    }
    let mut recursion = Recursion {
        kind,
        memo: vec![HashMap::new(); rows.len()],
        rows,
        binomials: vec![Vec::new(); cols.len() + 1],
        deadline,
        calls: 0,
    };
    let count = recursion.count(0, &needing)?;
    Some((count, recursion.memo.iter().map(HashMap::len).sum()))
}

fn total(sums: &[u32]) -> u64 {
    sums.iter().map(|&sum| u64::from(sum)).sum()
}

/// In a count vector, entry k is the number of columns that need exactly k + 1 more.
struct Recursion {
    kind: Kind,
    rows: Vec<u32>,
    /// For each row, the counts by count vector.
    memo: Vec<HashMap<Vec<u32>, BigUint>>,
    /// Pascal's triangle, filled as it is used.
    binomials: Vec<Vec<BigUint>>,
    deadline: Option<Instant>,
    calls: u64,
}

impl Recursion {
    fn count(&mut self, row: usize, needing: &[u32]) -> Option<BigUint> {
        self.calls += 1;
        if self.calls.is_multiple_of(1024) && self.deadline.is_some_and(|at| Instant::now() > at) {
            return None;
        }
        if row == self.rows.len() {
            // The totals are equal, so no column needs anything.
            return Some(BigUint::from(1u8));
        }
        if let Some(count) = self.memo[row].get(needing) {
            return Some(count.clone());
        }
        if self.kind == Kind::Binary && !gale_ryser(&self.rows[row..], needing) {
            return Some(BigUint::ZERO);
        }
        let count = self.sum(row, &mut needing.to_vec(), needing.len(), 0, self.rows[row])?;
        self.memo[row].insert(needing.to_vec(), count.clone());
        Some(count)
    }

    /// The theorem's sum over s_1 to s_level, given s_(level + 1) = `above` and `left` to place.
    fn sum(
        &mut self,
        row: usize,
        needing: &mut [u32],
        level: usize,
        above: u32,
        left: u32,
    ) -> Option<BigUint> {
        if level == 0 {
            return self.count(row + 1, needing);
        }
        let here = needing[level - 1];
        let lower = needing[..level - 1].iter().map(|&n| u64::from(n));
        // How many columns may take a unit here; what the lower levels can take by themselves;
        // and how much more for each column that comes down from here.
        let (available, room, gain) = match self.kind {
            Kind::Binary => (here, lower.sum::<u64>(), 0),
            _ => (
                here + above,
                lower.zip(1..).map(|(n, need)| n * need).sum(),
                level as u64 - 1,
            ),
        };
        let mut sum = BigUint::ZERO;
        for s in 0..=available.min(left) {
            if u64::from(left - s) <= room + u64::from(s) * gain {
                needing[level - 1] = here + above - s;
                let ways = self.sum(row, needing, level - 1, s, left - s)?;
                sum += ways * self.binomial(available, s);
            }
        }
        needing[level - 1] = here;
        Some(sum)
    }

    fn binomial(&mut self, n: u32, k: u32) -> &BigUint {
        let line = &mut self.binomials[n as usize];
        for j in line.len() as u32..=k {
            line.push(match line.last() {
                Some(last) => last * (n - j + 1) / j,
                None => BigUint::from(1u8),
            });
        }
        &line[k as usize]
    }
}

/// Whether a binary matrix exists. `rows` descend, and the totals are equal.
fn gale_ryser(rows: &[u32], needing: &[u32]) -> bool {
    let (mut wanted, mut offered, mut columns) = (0, 0, total(needing));
    rows.iter().zip(needing).all(|(&row, &exactly)| {
        wanted += u64::from(row);
        offered += columns;
        columns -= u64::from(exactly);
        wanted <= offered
    })
}

/// Every matrix, as its cells row by row, in ascending order: tries each value in each cell.
pub fn brute_force(kind: Kind, rows: &[u32], cols: &[u32]) -> Vec<Vec<u32>> {
    fn fill(
        largest: u32,
        rows: &mut [u32],
        cols: &mut [u32],
        cells: &mut Vec<u32>,
        found: &mut Vec<Vec<u32>>,
    ) {
        let (i, j) = (cells.len() / cols.len(), cells.len() % cols.len());
        if j == 0 && i > 0 && rows[i - 1] > 0 {
            return;
        }
        if i == rows.len() {
            if total(cols) == 0 {
                found.push(cells.clone());
            }
            return;
        }
        for entry in 0..=largest.min(rows[i]).min(cols[j]) {
            rows[i] -= entry;
            cols[j] -= entry;
            cells.push(entry);
            fill(largest, rows, cols, cells, found);
            cells.pop();
            rows[i] += entry;
            cols[j] += entry;
        }
    }
    let largest = if kind == Kind::Binary { 1 } else { u32::MAX };
    let (mut rows, mut cols, mut found) = (rows.to_vec(), cols.to_vec(), Vec::new());
    fill(largest, &mut rows, &mut cols, &mut Vec::new(), &mut found);
    found
}
