//! Short hashes by which two people can tell that they worked on the same thing.
//!
//! They are printed in papers, so what goes into them never changes. A later kind of constraint gets a
//! section of its own, which is empty for every problem without it.

use std::io::{BufWriter, Write};

use super::{Held, Mask, Matrix, Null, Plan, Problem};

/// BLAKE3 of sections. Each has its name, a 0, its numbers as 8 bytes from the lowest, and 8 bytes of
/// 255. A section without numbers is left out.
struct Sections(BufWriter<blake3::Hasher>);

impl Sections {
    fn add(mut self, name: &str, numbers: impl IntoIterator<Item = usize>) -> Self {
        let mut numbers = numbers.into_iter().map(|it| it as u64).peekable();
        let mut write = |bytes: &[u8]| self.0.write_all(bytes).expect("hashing cannot fail");
        if numbers.peek().is_some() {
            write(format!("{name}\0").as_bytes());
            (numbers.chain([u64::MAX])).for_each(|it| write(&it.to_le_bytes()));
        }
        self
    }

    /// The first 16 hexadecimal digits.
    fn finish(self) -> String {
        let hasher = self.0.into_inner().expect("hashing cannot fail");
        hasher.finalize().to_hex()[..16].to_owned()
    }
}

impl Problem {
    fn sections(&self) -> Sections {
        let shape = [self.rows.len(), self.cols.len()];
        let sums = self.rows.iter().chain(&self.cols).map(|&it| it as usize);
        let sections = Sections(BufWriter::new(blake3::Hasher::new()));
        sections
            .add(&self.kind().to_string(), shape)
            .add("sums", sums)
    }

    /// The fingerprint of a test: the `observed` entries and the null model, without any labels.
    pub(crate) fn fingerprint(&self, observed: &Matrix) -> String {
        let flat = |(i, j, entry): (usize, usize, u32)| [i, j, entry as usize];
        let forbidden = self.mask().into_iter().flat_map(Mask::cells);
        let mut strata = Vec::from_iter(self.strata.iter().map(|it| [&it.rows, &it.cols]));
        strata.sort();
        let lines = strata.into_iter().flatten();
        (self.sections())
            .add("entries", observed.entries().flat_map(flat))
            .add("undirected", self.undirected.then_some(1))
            .add("forbidden", forbidden.flat_map(<[usize; 2]>::from))
            .add("loops", self.loops.iter().copied().flat_map(flat))
            .add(
                "strata",
                lines.flat_map(|it| [it.len()].into_iter().chain(it.clone())),
            )
            .add("individuals", (self.null == Null::Individuals).then_some(1))
            .add("links", (self.holds() == Some(Held::Links)).then_some(1))
            .add("mutual", (self.holds() == Some(Held::Mutual)).then_some(1))
            .finish()
    }

    /// The fingerprint of a problem in a table: its margins, its kind and the `plan` of its counts,
    /// which together decide the samples of each seed.
    pub(crate) fn fingerprint_with(&self, plan: Plan) -> String {
        self.sections().add(&plan.to_string(), [1]).finish()
    }
}
