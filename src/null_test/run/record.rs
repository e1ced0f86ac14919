//! Each sample's values, for those who draw their own figures.

use std::io::{BufWriter, Write};

use crate::error::{Error, Result};
use crate::message::message;
use crate::output::{csv_field, unwritten};
use crate::settings::{NULL_VALUES, SAMPLES};
use crate::system;

pub(crate) enum Record<'a> {
    Nothing,
    /// With the number of the next sample.
    Csv(BufWriter<&'a mut (dyn Write + Send)>, u64),
    /// Sample after sample.
    Held(Vec<f64>),
}

impl<'a> Record<'a> {
    pub fn csv(out: &'a mut (dyn Write + Send)) -> Self {
        Self::Csv(BufWriter::with_capacity(1 << 16, out), 0)
    }

    pub(crate) fn is_wanted(&self) -> bool {
        !matches!(self, Self::Nothing)
    }

    /// Makes ready for this number of `samples`, whose values have these `names`.
    pub(crate) fn start(
        &mut self,
        names: impl ExactSizeIterator<Item = String>,
        samples: u64,
    ) -> Result<()> {
        match self {
            Self::Nothing => Ok(()),
            Self::Csv(out, _) => {
                let mut header = b"sample,".to_vec();
                names.for_each(|name| header.extend(csv_field(&name)));
                header.pop();
                header.push(b'\n');
                out.write_all(&header).map_err(unwritten)
            }
            // A package may make a copy of its own.
            Self::Held(all) => match samples.checked_mul(names.len() as u64) {
                Some(len)
                    if len <= system::memory_limit() / 16
                        && all.try_reserve_exact(len as usize).is_ok() =>
                {
                    Ok(())
                }
                _ => Err(Error::too_large(message!(
                    "the samples' values are too many for memory; give {} the name of a file, or lower {}",
                    NULL_VALUES,
                    SAMPLES
                ))),
            },
        }
    }

    /// A value that is missing is left empty.
    pub(crate) fn add(&mut self, mut values: impl Iterator<Item = f64>) -> Result<()> {
        let written = match self {
            Self::Nothing => return Ok(()),
            Self::Held(all) => {
                all.extend(values);
                return Ok(());
            }
            Self::Csv(out, sample) => {
                *sample += 1;
                write!(out, "{}", *sample - 1)
                    .and_then(|()| values.try_for_each(|value| write_number(out, value)))
                    .and_then(|()| writeln!(out))
            }
        };
        written.map_err(unwritten)
    }

    /// The values that are held, if any.
    pub fn finish(self) -> Result<Option<Vec<f64>>> {
        match self {
            Self::Nothing => Ok(None),
            Self::Csv(mut out, _) => out.flush().map(|()| None).map_err(unwritten),
            Self::Held(all) => Ok(Some(all)),
        }
    }
}

/// A comma, and then the value unless it is missing.
pub(crate) fn write_number(out: &mut impl Write, value: f64) -> std::io::Result<()> {
    match value.is_nan() {
        true => out.write_all(b","),
        false => write!(out, ",{value}"),
    }
}
