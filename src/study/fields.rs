//! The study's fields, one for each setting, made from their declarations.

use std::path::PathBuf;

use super::sizes::{parse_memory, positive};
use super::values::{
    Field, Groups, NullValues, Sets, Source, Sums, TableFile, Value, View, decimal_mark,
};
use crate::error::Result;
use crate::input::{Array, ReadOptions};
use crate::margins::{Kind, Problem};
use crate::message::Message;
use crate::null_test::{Alternative, Statistic};
use crate::options::Options;
use crate::plan::Method;
use crate::settings::{Id, Setting, each_setting};

macro_rules! fields {
    ($($heading:expr, for $commands:expr => {$(
        $(#[doc = $help:literal])+
        $id:ident = $name:literal $($placeholder:literal)?: $takes:ident $(($($no:literal),+))?
        $(by $parser:ident)? in $field:ident $(.$inner:ident)? $(: $type:ty)? $(= $default:literal)?
        $(, $trait:expr)*;
    )+})+) => {
        #[doc = include_str!("study.md")]
        #[derive(Clone)]
        #[must_use]
        pub struct Study {
            $($($(pub(crate) $field: $type,)?)+)+
            pub(crate) reading: ReadOptions,
            pub(crate) options: Options,
            /// What the reader said of a matrix that came as a dataset.
            pub(super) cautions: Vec<Message>,
            /// The name of the first row or column, where they have no labels.
            pub(crate) first_number: usize,
        }

        /// A study without data, to which [`table`](Study::table) can give a stored problem.
        impl Default for Study {
            fn default() -> Self {
                let mut study = Self {
                    $($($($field: <$type>::default(),)?)+)+
                    reading: ReadOptions::new(),
                    options: Options::new(),
                    cautions: Vec::new(),
                    first_number: 1,
                };
                for setting in crate::settings::ALL {
                    let set = |text: &str| study.set(setting, Value::Text(text.to_owned()));
                    setting.default.map_or(Ok(()), set).expect("a default is valid");
                }
                study
            }
        }

        impl Study {
            pub(crate) fn set(&mut self, setting: &Setting, value: Value) -> Result<()> {
                match setting.id {$($(
                    Id::$id => self.$field$(.$inner)? = match value {
                        $(Value::Text(text) => Some($parser(&text)?),)?
                        value => Field::put(value)?,
                    },
                )+)+}
                Ok(())
            }

            pub(crate) fn field(&self, setting: &Setting) -> View<'_> {
                match setting.id { $($(Id::$id => View::of(&self.$field$(.$inner)?),)+)+ }
            }
        }
    };
}

each_setting!(fields);
