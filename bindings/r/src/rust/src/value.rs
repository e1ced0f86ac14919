//! R's values, as far as the package needs them.

use std::borrow::Cow;
use std::sync::Arc;

use serde_json::Value as Json;

/// A table that R keeps open between calls, and the process that opened it.
pub struct OpenTable(pub Arc<fixmat::Table>, pub u32);

/// A missing integer or logical value.
pub const NA: i32 = i32::MIN;

/// A double holds every whole number up to this one.
pub const EXACT: u64 = 1 << 53;

pub enum Value<'a> {
    Null,
    Logicals(Cow<'a, [i32]>),
    Integers(Cow<'a, [i32]>),
    Doubles(Cow<'a, [f64]>),
    Strings(Vec<String>),
    /// A path, as the file system has it.
    Bytes(&'a [u8]),
    /// All the names are empty, or none is.
    List(Vec<(String, Value<'a>)>),
    Table(Arc<OpenTable>),
    /// Anything else, such as a function, a factor or a missing string.
    Other,
}

impl Value<'_> {
    /// The item of a list, unless it is `NULL`.
    pub fn get(&self, name: &str) -> Option<&Self> {
        let Self::List(items) = self else { return None };
        let found = items.iter().find(|item| item.0 == name);
        (found.map(|item| &item.1)).filter(|value| !matches!(value, Self::Null))
    }
}

/// A value for R.
pub type Answer = Value<'static>;

impl Answer {
    pub fn list<'n>(items: impl IntoIterator<Item = (&'n str, Self)>) -> Self {
        let items = items.into_iter().map(|(name, item)| (name.into(), item));
        Self::List(items.collect())
    }

    pub fn unnamed(items: impl IntoIterator<Item = Self>) -> Self {
        Self::list(items.into_iter().map(|item| ("", item)))
    }

    pub fn text(text: impl ToString) -> Self {
        Self::Strings(vec![text.to_string()])
    }

    pub fn labels(labels: Option<&[String]>) -> Self {
        labels.map_or(Self::Null, |labels| Self::Strings(labels.to_vec()))
    }

    pub fn doubles(numbers: impl IntoIterator<Item = f64>) -> Self {
        Self::Doubles(numbers.into_iter().collect())
    }

    /// A number, or its digits if a double would round it.
    pub fn whole(number: u64) -> Self {
        match number <= EXACT {
            true => Self::doubles([number as f64]),
            false => Self::text(number),
        }
    }

    /// The fields of an object, if `json` is one, and `more`.
    pub fn record<'n>(json: Json, more: impl IntoIterator<Item = (&'n str, Self)>) -> Self {
        let Self::List(mut fields) = json.into() else {
            return Self::Null;
        };
        fields.extend(more.into_iter().map(|(name, item)| (name.into(), item)));
        Self::List(fields)
    }
}

impl From<Json> for Answer {
    fn from(json: Json) -> Self {
        match json {
            Json::Null => Self::Logicals(vec![NA].into()),
            Json::Bool(yes) => Self::Logicals(vec![yes.into()].into()),
            Json::Number(number) => match number.as_u64() {
                Some(whole) => Self::whole(whole),
                None => Self::doubles(number.as_f64()),
            },
            Json::String(text) => Self::text(text),
            Json::Array(items) if items.iter().all(Json::is_string) => {
                let texts = items.iter().filter_map(Json::as_str);
                Self::Strings(texts.map(Into::into).collect())
            }
            Json::Array(items) if items.iter().all(Json::is_number) => {
                Self::doubles(items.iter().filter_map(Json::as_f64))
            }
            Json::Array(items) => Self::unnamed(items.into_iter().map(Self::from)),
            Json::Object(fields) => {
                Self::List(fields.into_iter().map(|(k, v)| (k, v.into())).collect())
            }
        }
    }
}
