//! The serde types of format 1, and the only use of bincode. Their fields are the format:
//! a change here needs a migration.

use num_bigint::BigUint;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::keys::LayerKey;
use super::marks::Marks;
use super::value::{self, unseal};
use crate::problem::{Kind, MAX_LINES, Plan, Problem};
use crate::store::failure::Failure;
use crate::sweep::{MAX_INDEX_ENTRIES, MAX_LAYER_NODES, Notation, Ranks, Region, Span};

/// The most bytes that a record, or a count, has before compression.
pub const MAX_RECORD: usize = 1 << 28;

/// The most nodes that a part has.
pub const MAX_PART_NODES: u64 = 1 << 15;

const CONFIG: bincode::config::Configuration<
    bincode::config::LittleEndian,
    bincode::config::Varint,
    bincode::config::Limit<MAX_RECORD>,
> = bincode::config::standard().with_limit();

pub fn encode(record: &impl Serialize) -> Vec<u8> {
    bincode::serde::encode_to_vec(record, CONFIG).expect("records are plain data")
}

pub fn seal(key: u128, record: &impl Serialize) -> Vec<u8> {
    let mut value = Vec::new();
    value::seal(key, &encode(record), &mut value);
    value
}

pub fn open<T: DeserializeOwned>(key: u128, value: &[u8]) -> Result<T, Failure> {
    let bytes = unseal(key, value, MAX_RECORD)?;
    match bincode::serde::decode_from_slice(&bytes, CONFIG) {
        Ok((record, used)) if used == bytes.len() => Ok(record),
        _ => Err(Failure::damage(format!("record {key} cannot be decoded"))),
    }
}

/// A problem that was built into a table.
#[derive(Clone, Debug, PartialEq)]
pub struct StoredProblem {
    pub name: String,
    pub problem: Problem,
    pub plan: Plan,
    /// Known once the build has finished.
    pub count: Option<BigUint>,
    /// The nodes in its layers: an estimate until the build has finished.
    pub nodes: u64,
    /// The marks, which are stored apart from the record.
    pub marks: Marks,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Plan")]
struct PlanRecord {
    transposed: bool,
    complemented: bool,
    by_columns: bool,
}

#[derive(Serialize, Deserialize)]
struct ProblemRecord {
    name: String,
    integer: bool,
    rows: Vec<u32>,
    cols: Vec<u32>,
    row_labels: Option<Vec<String>>,
    col_labels: Option<Vec<String>>,
    #[serde(with = "PlanRecord")]
    plan: Plan,
    count: Option<Vec<u8>>,
    nodes: u64,
}

impl StoredProblem {
    /// Whether samples may have been drawn from it, after which its plan never changes.
    pub fn is_settled(&self) -> bool {
        self.count.is_some() || self.marks.was_finished
    }

    pub fn to_value(&self, number: u64) -> Vec<u8> {
        let record = ProblemRecord {
            name: self.name.clone(),
            integer: self.problem.kind().is_stored_as_integer(),
            rows: self.problem.rows().to_vec(),
            cols: self.problem.cols().to_vec(),
            row_labels: self.problem.row_labels().map(<[_]>::to_vec),
            col_labels: self.problem.col_labels().map(<[_]>::to_vec),
            plan: self.plan,
            count: self.count.as_ref().map(BigUint::to_bytes_le),
            nodes: self.nodes,
        };
        seal(number.into(), &record)
    }

    pub fn from_value(number: u64, value: &[u8]) -> Result<Self, Failure> {
        let record: ProblemRecord = open(number.into(), value)?;
        let invalid = |_| Failure::damage(format!("problem {number} is not valid"));
        let kind = Kind::from_stored(record.integer);
        let problem = Problem::new(kind, record.rows, record.cols).map_err(invalid)?;
        Ok(Self {
            name: record.name,
            problem: (problem.with_labels(record.row_labels, record.col_labels))
                .map_err(invalid)?,
            plan: record.plan.for_kind(kind).map_err(invalid)?,
            count: record.count.map(|bytes| BigUint::from_bytes_le(&bytes)),
            nodes: record.nodes,
            marks: Marks::default(),
        })
    }
}

/// Says which nodes one redb table holds.
#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    pub layer: LayerKey,
    pub region: Region,
    pub ranks: Ranks,
    /// The bit length of the largest count.
    pub bits: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Notation")]
enum NotationRecord {
    BinaryLevels,
    IntegerLevels,
    ColumnSums,
}

#[derive(Serialize, Deserialize)]
pub struct RegionRecord {
    #[serde(with = "NotationRecord")]
    notation: Notation,
    /// Lowest and highest value.
    digits: Vec<(u32, u32)>,
    tails: Vec<(u64, u64)>,
}

#[derive(Serialize, Deserialize)]
struct PartRecord {
    layer: [u8; 32],
    region: RegionRecord,
    /// For each run: the ranks skipped since the last one, and its length.
    ranks: Vec<(u64, u64)>,
    bits: u64,
}

impl From<&Region> for RegionRecord {
    fn from(region: &Region) -> Self {
        Self {
            notation: region.notation,
            digits: Vec::from_iter(region.digits.iter().map(|s| (s.lo as u32, s.hi as u32))),
            tails: Vec::from_iter(region.tails.iter().map(|s| (s.lo as u64, s.hi as u64))),
        }
    }
}

impl RegionRecord {
    fn validated(self) -> Option<Region> {
        let span =
            |lo: u64, hi: u64| (lo <= hi && hi < 1 << 53).then(|| Span::new(lo as i64, hi as i64));
        let digits = (self.digits.iter()).map(|&(lo, hi)| span(lo.into(), hi.into()));
        let tails = self.tails.iter().map(|&(lo, hi)| span(lo, hi));
        let region = Region {
            notation: self.notation,
            digits: digits.collect::<Option<_>>()?,
            tails: tails.collect::<Option<_>>()?,
        };
        let valid = (1..=MAX_LINES).contains(&region.len())
            && region.tails.len() == region.len() + 1
            && region.tails[0].len() == 1
            && region.tails[region.len()].hi == 0
            && region.index_entries() <= MAX_INDEX_ENTRIES;
        valid.then_some(region)
    }
}

impl Part {
    pub fn to_value(&self, number: u64) -> Vec<u8> {
        let runs = self.ranks.runs().iter().scan(0, |end, run| {
            let skipped = run.start - std::mem::replace(end, run.end);
            Some((skipped, run.end - run.start))
        });
        let record = PartRecord {
            layer: self.layer.0,
            region: (&self.region).into(),
            ranks: runs.collect(),
            bits: self.bits,
        };
        seal(number.into(), &record)
    }

    pub fn from_value(number: u64, value: &[u8]) -> Result<Self, Failure> {
        let record: PartRecord = open(number.into(), value)?;
        let validated = || {
            let mut ranks = Ranks::default();
            for &(skipped, len) in &record.ranks {
                let start = ranks.end().checked_add(skipped)?;
                let end = start.checked_add(len)?;
                ranks.push((end <= MAX_LAYER_NODES).then_some(start..end)?);
            }
            let valid = (1..=MAX_PART_NODES).contains(&ranks.len())
                && (1..=8 * MAX_RECORD as u64).contains(&record.bits)
                && ranks.len() * record.bits.div_ceil(8) <= MAX_RECORD as u64;
            valid.then_some(Self {
                layer: LayerKey(record.layer),
                region: record.region.validated()?,
                ranks,
                bits: record.bits,
            })
        };
        validated().ok_or_else(|| Failure::damage(format!("part {number} is not valid")))
    }
}
