//! Tables and polynomials in words.

use std::fmt;

use super::sizes::shown_bytes;
use crate::analysis::Ehrhart;
use crate::table::{Entry, Repair, Table};

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ((path, bytes), entries) = (self.file(), self.entries());
        writeln!(f, "table     {}", path.display())?;
        writeln!(f, "format    {}", self.format_version())?;
        writeln!(
            f,
            "size      {}",
            bytes.map_or("not known".into(), shown_bytes)
        )?;
        for piece in self.damaged_pieces() {
            writeln!(f, "damaged   {}", piece.display())?;
        }
        write!(f, "nodes     {}\nproblems  {}", self.nodes(), entries.len())?;
        entries
            .iter()
            .try_for_each(|entry| write!(f, "\n\n{entry}"))
    }
}

impl Entry {
    /// The share of the nodes that is stored. An unfinished build may have found more than it
    /// expected.
    pub(super) fn progress(&self) -> f64 {
        match self.count {
            Some(_) => 1.0,
            None => (self.nodes_stored as f64 / self.nodes.max(1) as f64).min(0.999),
        }
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (height, width) = (self.problem.rows().len(), self.problem.cols().len());
        writeln!(f, "{}", self.name.escape_debug())?;
        writeln!(f, "  shape   {height} x {width}, {}", self.problem.kind())?;
        writeln!(f, "  plan    {}", self.plan)?;
        match &self.count {
            Some(count) => write!(f, "  state   complete\n  count   {count}"),
            None => write!(
                f,
                "  state   unfinished: {} of about {} nodes stored ({:.1}%); build-table resumes it",
                self.nodes_stored,
                self.nodes,
                100.0 * self.progress()
            ),
        }
    }
}

impl fmt::Display for Repair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (kept, aside) = (self.nodes_kept, self.damaged_file.display());
        let problems = self.problems_kept.len() + self.problems_to_rebuild.len();
        match (kept + self.nodes_lost, problems) {
            (0, 0) => f.write_str("kept nothing, since no node or problem could be found")?,
            (nodes, _) => write!(
                f,
                "kept {kept} of {nodes} nodes (problems found: {problems})"
            )?,
        }
        write!(f, ", and moved the damaged file to {aside}")?;
        (self.problems_to_rebuild.iter())
            .try_for_each(|name| write!(f, "; {name:?} is unfinished until it is built again"))
    }
}

impl Ehrhart {
    /// The n of H_n, whose degree is (n-1)^2.
    pub(super) fn order(&self) -> usize {
        self.coefficients.len().saturating_sub(1).isqrt() + 1
    }
}

impl fmt::Display for Ehrhart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let n = self.order();
        writeln!(f, "H_{n}(r) =")?;
        for (power, coefficient) in self.coefficients.iter().enumerate() {
            let term = match coefficient.to_string().strip_prefix('-') {
                Some(magnitude) => format!("- {magnitude}"),
                None => format!("+ {coefficient}"),
            };
            match power {
                0 => writeln!(f, "    {coefficient}")?,
                1 => writeln!(f, "  {term} r")?,
                _ => writeln!(f, "  {term} r^{power}")?,
            }
        }
        writeln!(f, "volume             {}", self.volume)?;
        writeln!(f, "relative volume    {}", self.relative_volume)?;
        writeln!(f, "normalized volume  {}", self.normalized_volume)?;
        match self.checked_at {
            Some(r) => write!(f, "check              H_{n}({r}) equals a direct count"),
            None => f.write_str("check              not made; --check makes it"),
        }
    }
}
