//! The fields of results, as `--json` prints them and the packages hand them on. A whole number that
//! can pass 2^53 is a string.

use serde::{Serialize, Serializer};
use serde_json::{Map, Value, json};

use crate::analysis::{Ehrhart, PairsReport, TestReport};
use crate::margins::Problem;
use crate::plan::{Estimate, MethodEstimate};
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
    Problem: |it| json!({"kind": it.kind().to_string(), "rows": it.rows(), "cols": it.cols()}),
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
    ]),
    PairsReport: |it| AllPairs {
        test: joined([
            json!({
                "alternative": it.alternative.to_string(),
                "samples": it.samples,
                "seed": it.seed,
                "exhaustive": it.exhaustive,
                "drifting": it.drifting,
            }),
            json!(it.guarantee),
        ]),
        pairs: it,
    },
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
        "plan": it.plan.to_string(),
        "in_reach": it.in_reach,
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

#[derive(Serialize)]
struct AllPairs<'a> {
    #[serde(flatten)]
    test: Value,
    #[serde(serialize_with = "pairs")]
    pairs: &'a PairsReport,
}

/// A pair at a time, since a tree of millions would take gigabytes.
fn pairs<S: Serializer>(report: &&PairsReport, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(report.pairs.iter().map(|pair| {
        json!({
            "row_a": report.labels[pair.row_a],
            "row_b": report.labels[pair.row_b],
            "observed": pair.observed,
            "mean": pair.mean,
            "sd": pair.sd,
            "ses": pair.ses,
            "p_value": pair.p_value,
            "q_value": pair.q_value,
            "p_family": pair.p_family,
        })
    }))
}
