//! The fields of results, as `--json` prints them and the packages hand them on. A whole number that
//! can pass 2^53 is a string.

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use serde_json::{Map, Value, json};

use crate::approximate::ApproximateCount;
use crate::birkhoff::Ehrhart;
use crate::null_test::{EntriesReport, PairsReport, Sheet, TestReport, VERSION};
use crate::plan::{Estimate, MethodEstimate};
use crate::problem::Problem;
use crate::sample::Guarantee;
use crate::table::{Entry, Repair, Table};

/// One JSON object with the fields of several.
pub fn joined(objects: impl IntoIterator<Item = Value>) -> Value {
    let fields = objects.into_iter().flat_map(|part| match part {
        Value::Object(fields) => fields,
        _ => Map::new(),
    });
    Value::Object(fields.collect())
}

macro_rules! serialize {
    ($($type:ty: |$it:ident| $fields:expr,)+) => {$(
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let $it = self;
                $fields.serialize(serializer)
            }
        }
    )+};
}

serialize! {
    Problem: |it| joined([
        json!({"kind": it.kind().to_string(), "rows": it.rows(), "cols": it.cols()}),
        json!(it.is_undirected().then(|| json!({"undirected": true}))),
    ]),
    Guarantee: |it| json!({
        "method": it.method.to_string(),
        "plan": it.plan.map(|plan| plan.to_string()),
        "steps": it.steps,
        "guarantee": it.to_string(),
    }),
    TestReport: |it| joined([
        json!({
            "statistic": it.statistic,
            "observed": it.observed,
            "alternative": it.alternative.to_string(),
            "samples": it.samples,
            "seed": it.seed,
            "mean": it.mean,
            "sd": it.sd,
            "ses": it.ses,
            "hits": it.hits,
            "p_value": it.p_value,
            "ci_low": it.ci_low,
            "ci_high": it.ci_high,
            "exhaustive": it.exhaustive,
        }),
        json!(it.guarantee),
        json!({"drifting": it.drifting, "remark": it.remark()}),
        filled(it.filled_cells),
        record(&it.null_model, &it.fingerprint),
    ]),
    PairsReport: |it| Listed {
        first: Value::Null,
        sheet: it.sheet(),
    },
    EntriesReport: |it| Listed {
        first: it.fields(),
        sheet: it.sheet(),
    },
    ApproximateCount: |it| json!({
        "exact": it.count.is_some(),
        "count": it.count.as_ref().map(ToString::to_string),
        "log10": it.log10,
        "log10_low": it.log10_low,
        "log10_high": it.log10_high,
        "draws": it.draws,
        "effective_draws": it.effective_draws,
        "proved": it.proved,
        "seed": it.seed,
    }),
    MethodEstimate: |it| json!({
        "method": it.method.to_string(),
        "setup_seconds": it.setup_seconds,
        "seconds_per_sample": it.seconds_per_sample,
        "in_reach": it.in_reach,
    }),
    Estimate: |it| json!({
        "nodes": it.nodes.to_string(),
        "table_bytes": it.table_bytes.to_string(),
        "memory_bytes": it.memory_bytes.to_string(),
        "seconds": it.seconds,
        "plan": (!it.undirected && it.uncounted.is_none()).then(|| it.plan.to_string()),
        "in_reach": it.in_reach,
        "count_seconds": it.count_seconds,
        "auto": it.auto.to_string(),
        "methods": it.methods,
    }),
    Ehrhart: |it| json!({
        "n": it.order(),
        "coefficients": Vec::from_iter(it.coefficients.iter().map(ToString::to_string)),
        "volume": it.volume.to_string(),
        "relative_volume": it.relative_volume.to_string(),
        "normalized_volume": it.normalized_volume.to_string(),
        "checked_at": it.checked_at,
    }),
    Entry: |it| joined([
        json!({
            "name": it.name,
            "complete": it.count.is_some(),
            "count": it.count.as_ref().map(ToString::to_string),
        }),
        json!(it.problem),
        json!({
            "plan": it.plan.to_string(),
            "nodes": it.nodes,
            "nodes_stored": it.nodes_stored,
            "progress": it.progress(),
            "fingerprint": it.fingerprint(),
        }),
    ]),
    Table: |it| json!({
        "format_version": it.format_version(),
        "nodes": it.nodes(),
        "bytes": it.file().1,
        "problems": it.entries(),
        "damaged_pieces": Vec::from_iter(it.damaged_pieces().map(|piece| piece.to_string_lossy())),
    }),
    Repair: |it| json!({
        "damaged_file": it.damaged_file.to_string_lossy(),
        "nodes_kept": it.nodes_kept,
        "nodes_lost": it.nodes_lost,
        "problems_kept": it.problems_kept,
        "problems_to_rebuild": it.problems_to_rebuild,
    }),
}

fn record(null_model: &str, fingerprint: &str) -> Value {
    json!({"version": VERSION, "null_model": null_model, "fingerprint": fingerprint})
}

/// Binary matrices do not have these.
fn filled(cells: Option<(u64, f64)>) -> Value {
    json!(cells.map(|(observed, mean)| json!({"filled_observed": observed, "filled_mean": mean})))
}

impl EntriesReport {
    /// The fields that a test of pairs does not have.
    pub(super) fn fields(&self) -> Value {
        let own = json!({"statistic": self.statistic, "remark": self.remark});
        joined([own, filled(self.filled_cells)])
    }
}

impl Sheet<'_> {
    /// All but its lines.
    pub(super) fn fields(&self) -> Value {
        let test = json!({
            "alternative": self.alternative.to_string(),
            "samples": self.samples,
            "seed": self.seed,
            "exhaustive": self.exhaustive,
            "drifting": self.drifting,
        });
        joined([
            test,
            json!(self.guarantee),
            record(self.null_model, self.fingerprint),
        ])
    }
}

/// Some `first` fields, those of a sheet, and a list of its lines.
struct Listed<'a> {
    first: Value,
    sheet: Sheet<'a>,
}

impl Serialize for Listed<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (mut map, fields) = (
            serializer.serialize_map(None)?,
            joined([self.first.clone(), self.sheet.fields()]),
        );
        (fields.as_object().into_iter().flatten())
            .try_for_each(|(name, it)| map.serialize_entry(name, it))?;
        map.serialize_entry(self.sheet.nouns[1], &self.sheet)?;
        map.end()
    }
}

/// A line at a time, since a tree of millions would take gigabytes.
impl Serialize for Sheet<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.lines().map(|(places, finding)| {
            let names = (self.keys.iter().zip(places)).map(|(key, k)| (key.0, json!(key.1[k])));
            let mut figures = Vec::from_iter(self.figures(&finding).map(Value::from));
            if finding.observed == f64::from(finding.observed as u32) {
                figures[0] = json!(finding.observed as u32);
            }
            Value::from_iter(names.chain(self.headings().iter().copied().zip(figures)))
        }))
    }
}
