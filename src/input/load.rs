//! From a file to the reader for its format.

use std::io::Read;
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{panic, thread};

use super::bytes::signature::{GRAPHML, PAJEK, matches, normalized_start};
use super::bytes::source;
use super::fields::{Grid, trim_left};
#[cfg(feature = "workbooks")]
use super::formats::workbook::split as split_workbook;
use super::formats::{biom, delimited, graphml, market, pajek};
use super::layout::{dense, edges, lists, titles};
use super::options::ReadOptions;
use crate::error::{Error, Result};
use crate::message::{Message, message};
use crate::options::Options;
use crate::problem::Dataset;
use crate::settings::{SHEET, SKIP};
use crate::words::shown;

#[cfg(not(feature = "workbooks"))]
fn split_workbook(_: &[u8], _: &ReadOptions) -> Result<(Grid, String)> {
    Err(Error::input(
        "this is a workbook, and fixmat was built without the feature \"workbooks\"; save it as CSV",
    ))
}

impl Dataset {
    /// Reads a file of up to 256 MiB, once unpacked. Its format is told from its content.
    pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        let data = source::open(path).and_then(|file| Self::from_reader(file, options));
        data.map_err(|error| error.within(path))
    }

    /// Like [`read`](Self::read), but fails as soon as `run` is [cancelled](Options::cancel_on).
    /// The reading itself cannot be stopped, and ends on a thread of its own.
    pub fn read_or_cancel(
        path: impl AsRef<Path>,
        options: &ReadOptions,
        run: &Options,
    ) -> Result<Self> {
        let (path, options) = (path.as_ref().to_owned(), options.clone());
        let (reading, ended) = mpsc::channel::<()>();
        let reader = thread::Builder::new().spawn(move || {
            let _until_it_ends = reading;
            Self::read(path, &options)
        });
        let reader = reader.map_err(|cause| Error::io("start a thread", &cause))?;
        while ended.recv_timeout(Duration::from_millis(50)) == Err(RecvTimeoutError::Timeout) {
            run.check()?;
        }
        reader.join().unwrap_or_else(|it| panic::resume_unwind(it))
    }

    /// Like [`read`](Self::read), from bytes or a stream.
    pub fn from_reader(reader: impl Read, options: &ReadOptions) -> Result<Self> {
        options.check()?;
        let bytes = source::read_all(reader)?;
        let mut warnings = Vec::new();
        let data = if source::is_workbook(&bytes) {
            let (grid, sheet) = split_workbook(&bytes, options)?;
            let data = Self::from_grid(&grid, options, &mut warnings);
            let mut data = data.map_err(|e| e.within(format!("sheet {}", shown(&sheet))))?;
            data.sheet = Some(sheet);
            data
        } else if options.sheet.is_some() {
            return Err(Error::input(message!(
                "this is not an .xlsx, .xls or .ods workbook; leave out {}",
                SHEET
            )));
        } else {
            let text = source::decode(&bytes, options.encoding.as_deref(), &mut warnings)?;
            drop(bytes);
            let start = normalized_start(&text);
            if market::has_banner(&text) {
                market::read(&text, options)?
            } else if biom::is_biom(&text) {
                biom::read(&text, options)?
            } else if matches(&start, GRAPHML) {
                graphml::read(&text, options)?.finish(&mut warnings)?
            } else if matches(&start, PAJEK) {
                pajek::read(&text, options)?.finish(&mut warnings)?
            } else {
                let grid = delimited::split(&text, options, &mut warnings)?;
                drop(text);
                Self::from_grid(&grid, options, &mut warnings)?
            }
        };
        Ok(data.into_network(options)?.warned(warnings))
    }

    fn from_grid(grid: &Grid, options: &ReadOptions, warnings: &mut Vec<Message>) -> Result<Self> {
        let mut rows = grid.rows();
        if rows.is_empty() {
            return Err(Error::input(match options.skip_lines {
                0 => "the input is empty; give a matrix with at least one number".into(),
                _ => message!(
                    "the input is empty after the lines that {} leaves out",
                    SKIP
                ),
            }));
        }
        trim_left(&mut rows);
        if options.lists {
            return lists::read(&rows, options, warnings);
        }
        titles::remove(&mut rows, options, warnings);
        trim_left(&mut rows);
        match options.edges {
            true => edges::read(&rows, options, warnings),
            false => dense::read(&rows, options, warnings),
        }
    }
}
