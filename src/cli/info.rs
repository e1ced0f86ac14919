use serde_json::json;

use super::shared::{Console, Outcome};
use crate::cluster::Status;
use crate::store::Folder;

pub fn run(console: &Console) -> Outcome {
    let table = console.request.table()?;
    let (mut text, mut json, path) = (table.to_string(), json!(table), table.file().0);
    if Folder::is_at(path) {
        let runs = Status::of_table(path)?;
        text.extend(runs.iter().map(|run| format!("\n\n{run}")));
        json["runs"] = runs.iter().map(Status::json).collect();
    }
    console.result(text, &json)
}
