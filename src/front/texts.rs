//! Tables and polynomials in words.

use std::fmt;

use crate::birkhoff::Ehrhart;
use crate::message::{Message, display_as_message, message};
use crate::settings::{CHECK, Command};
use crate::table::{Entry, Repair, Table};

display_as_message!(Table, Entry, Ehrhart);

/// A file size such as `38.2 MB`.
fn shown_bytes(bytes: u64) -> String {
    let units = [(1e12, "TB"), (1e9, "GB"), (1e6, "MB"), (1e3, "kB")];
    match units.iter().find(|unit| bytes as f64 >= unit.0) {
        Some((size, unit)) => format!("{:.1} {unit}", bytes as f64 / size),
        None => format!("{bytes} bytes"),
    }
}

impl From<&Table> for Message {
    fn from(table: &Table) -> Self {
        let ((path, bytes), entries) = (table.file(), table.entries());
        let size = bytes.map_or("not known".into(), shown_bytes);
        let (format, nodes, problems) = (table.format_version(), table.nodes(), entries.len());
        let mut text = message!("table     {}\nformat    {format}\nsize      {size}\n", path);
        for piece in table.damaged_pieces() {
            text.push(message!("damaged   {}\n", piece));
        }
        text.push(format!("nodes     {nodes}\nproblems  {problems}"));
        Self::join(
            [text].into_iter().chain(entries.iter().map(Self::from)),
            "\n\n",
        )
    }
}

impl Entry {
    /// 16 hexadecimal digits of a hash of the margins, the kind and the plan. Problems with the same
    /// fingerprint give the same samples for each seed, in any table.
    pub fn fingerprint(&self) -> String {
        self.problem.fingerprint_with(self.plan)
    }

    /// The share of the nodes that is stored. An unfinished build may have found more than it
    /// expected.
    pub(super) fn progress(&self) -> f64 {
        match self.count {
            Some(_) => 1.0,
            None => (self.nodes_stored as f64 / self.nodes.max(1) as f64).min(0.999),
        }
    }
}

impl From<&Entry> for Message {
    fn from(it: &Entry) -> Self {
        let (name, kind, plan) = (it.name.escape_debug(), it.problem.kind(), it.plan);
        let (height, width) = (it.problem.rows().len(), it.problem.cols().len());
        let (done, all, percent) = (it.nodes_stored, it.nodes, 100.0 * it.progress());
        let state = match &it.count {
            Some(count) => message!("complete\n  count   {count}"),
            None => message!(
                "unfinished: {done} of about {all} nodes stored ({percent:.1}%); {} resumes it",
                Command::BuildTable
            ),
        };
        message!(
            "{name}\n  shape   {height} x {width}, {kind}\n  plan    {plan}\n  record  fingerprint {}\n  state   {}",
            it.fingerprint(),
            state
        )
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

impl From<&Ehrhart> for Message {
    fn from(it: &Ehrhart) -> Self {
        let n = it.order();
        let mut text = format!("H_{n}(r) =\n");
        for (power, coefficient) in it.coefficients.iter().enumerate() {
            let term = match coefficient.to_string().strip_prefix('-') {
                Some(magnitude) => format!("- {magnitude}"),
                None => format!("+ {coefficient}"),
            };
            text += &match power {
                0 => format!("    {coefficient}\n"),
                1 => format!("  {term} r\n"),
                _ => format!("  {term} r^{power}\n"),
            };
        }
        text += &format!("volume             {}\n", it.volume);
        text += &format!("relative volume    {}\n", it.relative_volume);
        text += &format!("normalized volume  {}\n", it.normalized_volume);
        match it.checked_at {
            Some(r) => message!("{text}check              H_{n}({r}) equals a direct count"),
            None => message!("{text}check              not made; {} makes it", CHECK),
        }
    }
}
