//! The study's fields, one for each setting, made from their declarations.

use std::path::PathBuf;

use super::sizes::{parse_memory, positive};
use super::values::{
    Field, Groups, NullValues, Sets, Source, Sums, TableFile, Value, View, decimal_mark,
};
use crate::error::Result;
use crate::input::{Array, ReadOptions};
use crate::message::Message;
use crate::null_test::{Alternative, Statistic};
use crate::options::Options;
use crate::plan::Method;
use crate::problem::{Kind, Null, Problem};
use crate::settings::{Id, Setting, each_setting};

macro_rules! fields {
    ($($heading:expr, for $commands:expr => {$(
        $(#[doc = $help:literal])+
        $id:ident = $name:literal $($placeholder:literal)?: $takes:ident $(($($no:literal),+))?
        $(by $parser:ident)? in $field:ident $(.$inner:ident)? $(: $type:ty)? $(= $default:literal)?
        $(, $trait:expr)*;
    )+})+) => {
        /// The way from a file, a matrix or margins to a count, samples, a test or pairs. The
        /// [crate's page](crate) has an example of each.
        ///
        /// A study holds the data, the constraints and the choice of method. The command and the
        /// packages use it too, so it follows their rules: it refuses what it cannot honour, and each
        /// [`Answer`](crate::Answer) has the warnings that they would show.
        ///
        /// Make one with [`read`](Self::read), or `from` a [`Matrix`](crate::Matrix), a
        /// [`Dataset`](crate::Dataset) or a [`Problem`]. Nothing is read or checked until an answer is
        /// asked for, and one study can give many. Messages name each setting by its flag, such as
        /// `--no-diagonal` for [`no_diagonal`](Self::no_diagonal).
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::{ALL, Type};

    #[test]
    fn each_field_takes_the_type_that_its_setting_declares() {
        for setting in ALL {
            let value = match setting.takes {
                Type::Switch | Type::Either(..) | Type::Lines(..) => Value::Switch(true),
                Type::Whole | Type::Size => Value::Whole(1),
                Type::Text | Type::Name | Type::Sums => Value::Text("1".into()),
                Type::Names => Value::Names(Vec::new()),
                Type::Files => Value::Files(Vec::new()),
                Type::Statistics => Value::Statistics(Vec::new()),
                _ => Value::File(PathBuf::new()),
            };
            let fault = Study::default().set(setting, value).err();
            assert!(
                fault.is_none_or(|it| !it.to_string().contains("type")),
                "{setting:?}"
            );
        }
    }
}
