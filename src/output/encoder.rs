//! Turning one matrix into bytes.

use super::format::Format;
use super::npy;
use crate::error::Result;
use crate::problem::{Matrix, Problem};

/// What all matrices of one problem share in one format.
pub(crate) struct Encoder {
    format: Format,
    pub height: usize,
    pub width: usize,
    /// No entry is above this.
    pub largest: u32,
    /// About how many cells one matrix is written as.
    pub size: usize,
    /// Whether an edge is written once, from its first vertex.
    undirected: bool,
    /// The labels, which are empty if the format has none.
    rows: Fields,
    cols: Fields,
}

/// Labels as CSV fields, each with a comma after it. One buffer keeps more of them in the cache.
struct Fields {
    text: Vec<u8>,
    /// Where each field starts, and then where the last one ends.
    starts: Vec<usize>,
}

impl Fields {
    fn new(labels: &[String]) -> Self {
        let (mut text, mut starts) = (Vec::new(), vec![0]);
        for label in labels {
            text.extend(csv_field(label));
            starts.push(text.len());
        }
        Self { text, starts }
    }

    #[inline]
    fn get(&self, k: usize) -> &[u8] {
        &self.text[self.starts[k]..self.starts[k + 1]]
    }
}

impl Encoder {
    pub fn new(format: Format, problem: &Problem) -> Result<Self> {
        format.require_room(problem)?;
        let (height, width) = (problem.rows().len(), problem.cols().len());
        let [rows, cols] = match format {
            Format::Text | Format::Jsonl | Format::Npy => Default::default(),
            Format::Csv | Format::Edges => problem.labels_or_numbers(1),
        };
        Ok(Self {
            format,
            height,
            width,
            largest: problem.largest_entry(),
            undirected: problem.is_undirected(),
            size: match format {
                Format::Edges => problem.size(),
                _ => problem.cells(),
            },
            rows: Fields::new(&rows),
            cols: Fields::new(&cols),
        })
    }

    /// What comes before the first of `count` matrices.
    pub fn header(&self, count: u64) -> Vec<u8> {
        match self.format {
            Format::Text | Format::Jsonl => Vec::new(),
            Format::Npy => npy::header(count, self.height, self.width, self.largest),
            Format::Edges => b"sample,row,column,weight\n".to_vec(),
            Format::Csv => {
                let mut out = [&b"sample,row,"[..], &self.cols.text].concat();
                close(&mut out, b"\n");
                out
            }
        }
    }

    /// Appends matrix number `index`, which has the problem's shape and no entry above `largest`.
    pub fn encode(&self, out: &mut Vec<u8>, index: u64, matrix: &Matrix) {
        if matrix.is_sparse() {
            return self.encode_by_rows(out, index, matrix, |_| ());
        }
        let cells = matrix.cells();
        let small = || self.largest <= 9 || cells.iter().fold(true, |all, &e| all & (e <= 9));
        match self.format {
            Format::Npy => npy::entries(out, cells, self.largest),
            Format::Edges => self.edges(out, index, matrix, |_| ()),
            Format::Text if small() => {
                let start = out.len();
                digits(out, cells, b' ');
                for line in out[start..].chunks_exact_mut(2 * self.width) {
                    line[2 * self.width - 1] = b'\n';
                }
                out.push(b'\n');
            }
            _ if small() => self.lines(out, index, matrix, digits, |_| ()),
            _ => self.lines(out, index, matrix, numbers, |_| ()),
        }
    }

    /// Appends the same bytes as [`encode`](Self::encode), but `drain` may empty `out` before each
    /// row.
    pub fn encode_by_rows(
        &self,
        out: &mut Vec<u8>,
        index: u64,
        matrix: &Matrix,
        mut drain: impl FnMut(&mut Vec<u8>),
    ) {
        match self.format {
            Format::Npy => matrix.for_rows(|_, row| {
                drain(out);
                npy::entries(out, row, self.largest);
            }),
            Format::Edges => self.edges(out, index, matrix, drain),
            _ if self.largest <= 9 => self.lines(out, index, matrix, digits, drain),
            _ => self.lines(out, index, matrix, numbers, drain),
        }
    }

    /// Writes the formats that go row by row, with `entries` for the inside of a row.
    fn lines(
        &self,
        out: &mut Vec<u8>,
        index: u64,
        matrix: &Matrix,
        entries: impl Fn(&mut Vec<u8>, &[u32], u8),
        mut drain: impl FnMut(&mut Vec<u8>),
    ) {
        match self.format {
            Format::Jsonl => {
                out.extend_from_slice(b"[[");
                matrix.for_rows(|_, row| {
                    drain(out);
                    entries(out, row, b',');
                    close(out, b"],[");
                });
                out.pop();
                close(out, b"]\n");
            }
            Format::Csv => {
                let mut buffer = itoa::Buffer::new();
                let index = buffer.format(index).as_bytes();
                matrix.for_rows(|i, row| {
                    drain(out);
                    out.extend_from_slice(index);
                    out.push(b',');
                    out.extend_from_slice(self.rows.get(i));
                    entries(out, row, b',');
                    close(out, b"\n");
                });
            }
            _ => {
                matrix.for_rows(|_, row| {
                    drain(out);
                    entries(out, row, b' ');
                    close(out, b"\n");
                });
                out.push(b'\n');
            }
        }
    }

    fn edges(
        &self,
        out: &mut Vec<u8>,
        index: u64,
        matrix: &Matrix,
        mut drain: impl FnMut(&mut Vec<u8>),
    ) {
        let mut start = Vec::from(itoa::Buffer::new().format(index));
        start.push(b',');
        let index_length = start.len();
        for i in 0..self.height {
            drain(out);
            start.truncate(index_length);
            start.extend_from_slice(self.rows.get(i));
            let first = if self.undirected { i } else { 0 };
            (matrix.row(i).filter(|it| it.0 >= first)).for_each(|(j, weight)| {
                out.extend_from_slice(&start);
                out.extend_from_slice(self.cols.get(j));
                numbers(out, &[weight], b'\n');
            });
        }
    }
}

/// Appends entries of one digit, each with `separator` after it. Every entry takes two bytes and no
/// branch, so the loop is vectorized.
#[inline]
fn digits(out: &mut Vec<u8>, entries: &[u32], separator: u8) {
    let zero = u16::from_le_bytes([b'0', separator]);
    let bytes = |&entry: &u32| (zero | entry as u16).to_le_bytes();
    out.extend(entries.iter().flat_map(bytes));
}

/// Appends any entries, each with `separator` after it.
#[inline]
fn numbers(out: &mut Vec<u8>, entries: &[u32], separator: u8) {
    let digit = |n: u32| b'0' + (n % 10) as u8;
    for &entry in entries {
        match entry {
            0..10 => out.extend_from_slice(&[digit(entry), separator]),
            10..100 => out.extend_from_slice(&[digit(entry / 10), digit(entry), separator]),
            _ => {
                out.extend_from_slice(itoa::Buffer::new().format(entry).as_bytes());
                out.push(separator);
            }
        }
    }
}

/// Replaces the separator at the end of `out`.
#[inline]
fn close(out: &mut Vec<u8>, with: &[u8]) {
    out.pop();
    out.extend_from_slice(with);
}

/// A label as a CSV field that stays text in a spreadsheet, with a comma after it.
pub(crate) fn csv_field(label: &str) -> Vec<u8> {
    let is_formula =
        label.trim_start().starts_with(['=', '+', '-', '@']) || label.starts_with(['\t', '\r']);
    let guard = if is_formula { "'" } else { "" };
    // A spreadsheet may be set to cut at semicolons or tabs as well.
    let field = if label.contains([',', ';', '"', '\t', '\n', '\r']) || label.trim() != label {
        format!("\"{guard}{}\",", label.replace('"', "\"\""))
    } else {
        format!("{guard}{label},")
    };
    field.into_bytes()
}
