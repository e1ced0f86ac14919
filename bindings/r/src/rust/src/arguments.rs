//! From R's values to those of settings, by their declared types. `NULL` is one that was left out.

use std::path::PathBuf;
#[cfg(unix)]
use std::{ffi::OsStr, os::unix::ffi::OsStrExt};

use fixmat::Order;
use fixmat::front::{self, Command, Request, Type, Wording};

use crate::session::{Outcome, Stop};
use crate::value::{EXACT, NA, Value};

pub fn request(command: Command, wording: Wording, settings: &Value) -> Outcome<Request> {
    let mut request = Request::new(command, wording);
    for setting in command.settings() {
        let Some(value) = settings.get(setting.name) else {
            continue;
        };
        let what = match setting.takes {
            Type::Switch | Type::Either(..) => "TRUE or FALSE",
            Type::Lines(..) => "TRUE, FALSE or a number of lines",
            Type::Whole => "one whole number from 0 to 2^53, or a string of digits",
            Type::Size => "a size such as \"512M\", or bytes",
            Type::Text | Type::Name => "one string",
            Type::Names | Type::Groups | Type::Statistics => "strings without NA",
            Type::File | Type::Files | Type::Table => "the name of a file",
            Type::Matrix | Type::Sums => "numbers",
            Type::Sets => "a named list of rows without NA, or the name of a file",
            Type::Output => "TRUE, or the name of a file",
        };
        let refuse = || Stop::input(format!("`{}` must be {what}", setting.name));
        request.set(setting, converted(setting.takes, value).ok_or_else(refuse)?)?;
    }
    Ok(request)
}

/// What has parts is a list, as `R/arguments.R` makes it.
fn converted(takes: Type, value: &Value) -> Option<front::Value> {
    use front::Value::*;
    let part = |name| value.get(name).and_then(strings);
    let side = |name| Some(whole(value.get(name)?)? as usize);
    Some(match (takes, value) {
        (
            Type::File | Type::Table | Type::Matrix | Type::Groups | Type::Sets | Type::Output,
            Value::Bytes(_),
        ) => File(path(value)?),
        (Type::Files, Value::List(all)) => {
            Files(all.iter().map(|it| path(&it.1)).collect::<Option<_>>()?)
        }
        (Type::Switch | Type::Either(..) | Type::Output, _) => Switch(logical(value)?),
        (Type::Sets, _) => {
            let Value::List(rows) = value.get("rows")? else {
                return None;
            };
            let rows = rows
                .iter()
                .map(|it| strings(&it.1))
                .collect::<Option<Vec<_>>>()?;
            Sets(part("names")?.into_iter().zip(rows).collect())
        }
        (Type::Lines(..), Value::Logicals(_)) => Switch(logical(value)?),
        (Type::Names, _) => Names(strings(value)?),
        (_, Value::Strings(items)) if items.len() == 1 => Text(items[0].clone()),
        (Type::Whole | Type::Size | Type::Lines(..), _) => Whole(whole(value)?),
        (Type::Table, _) => match (value.get("open"), path(value.get("path")?)?) {
            (Some(Value::Table(open)), path) => Table(open.0.clone(), path),
            (_, path) => File(path),
        },
        (Type::Sums, _) => Sums(numbers(value.get("cells")?)?, part("labels")),
        (Type::Groups, _) => Groups(front::Groups {
            names: part("names")?.into_iter().map(Some).collect(),
            labels: part("labels"),
            in_order: true,
        }),
        (Type::Statistics, _) => {
            let own = numbers(value.get("own")?)?.into_iter().map(|it| it != 0.0);
            Statistics(part("names")?.into_iter().zip(own).collect())
        }
        (Type::Matrix, _) => Array(front::Array {
            shape: [side("height")?, side("width")?],
            order: Order::ColumnMajor,
            values: numbers(value.get("cells")?)?,
            positions: (value.get("positions").and_then(numbers))
                .map(|all| all.into_iter().map(|it| it as usize).collect()),
            labels: ["row_names", "col_names"].map(part),
            was_read: value.get("was_read").is_some(),
        }),
        (Type::Text | Type::Name | Type::File | Type::Files, _) => return None,
    })
}

pub fn logical(value: &Value) -> Option<bool> {
    match value {
        Value::Logicals(items) if items.len() == 1 && items[0] != NA => Some(items[0] != 0),
        _ => None,
    }
}

fn whole(value: &Value) -> Option<u64> {
    let is_whole = |number: f64| number.fract() == 0.0 && (0.0..=EXACT as f64).contains(&number);
    match numbers(value)?[..] {
        [number] if is_whole(number) && logical(value).is_none() => Some(number as u64),
        _ => None,
    }
}

/// A missing value is NaN.
pub fn numbers(value: &Value) -> Option<Vec<f64>> {
    let double = |&entry: &i32| if entry == NA { f64::NAN } else { entry.into() };
    match value {
        Value::Doubles(items) => Some(items.to_vec()),
        Value::Integers(items) | Value::Logicals(items) => Some(items.iter().map(double).collect()),
        _ => None,
    }
}

pub fn strings(value: &Value) -> Option<Vec<String>> {
    match value {
        Value::Strings(items) => Some(items.clone()),
        _ => None,
    }
}

fn path(value: &Value) -> Option<PathBuf> {
    match value {
        #[cfg(unix)]
        Value::Bytes(bytes) => Some(OsStr::from_bytes(bytes).into()),
        #[cfg(windows)]
        Value::Bytes(bytes) => Some(str::from_utf8(bytes).ok()?.into()),
        _ => None,
    }
}
