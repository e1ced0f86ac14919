//! From settings to the data, the problem, its constraints, its table and its null model.

use std::collections::HashMap;
use std::io;
use std::path::Path;

use super::request::{Groups, Request, Value, required, set};
use crate::error::{Error, Result};
use crate::formats::{Constraints, Dataset, ReadOptions, parse_sums};
use crate::margins::{Kind, Matrix, Problem, total};
use crate::message::{Message, Tone, Wording, message};
use crate::options::Options;
use crate::plan::Sampling;
use crate::sample::NullModel;
use crate::settings::*;
use crate::store::Folder;
use crate::table::Table;

/// The settings for reading that say nothing of a file's layout, and so apply to an array too.
const FOR_ARRAYS: [&Setting; 6] = [
    PRESENCE,
    DROP_TOTALS,
    DROP_COLUMNS,
    DROP_ROWS,
    NA_AS_ZERO,
    NA_FORBIDDEN,
];

/// A problem with its constraints, and what came with it.
pub struct Given {
    pub problem: Problem,
    pub(crate) observed: Option<Matrix>,
    pub(super) table: Option<Table>,
}

impl Request {
    /// The problem that the settings state, or else that of their table.
    pub fn resolve(&self, options: &Options) -> Result<Given> {
        self.resolve_with(self.has(TABLE), options)
    }

    pub(super) fn resolve_with(&self, table: bool, options: &Options) -> Result<Given> {
        self.check()?;
        let (kind, reading) = (self.parsed(KIND)?, self.reading()?);
        self.require_used()?;
        let data = self.has(MATRIX).then(|| self.data(options)).transpose()?;
        let stated = match &data {
            Some(data) => Some(self.about_file(MATRIX, data.problem(kind.unwrap_or_default()))?),
            None => self.margins(kind, options)?,
        };
        let (table, problem) = match (table, stated) {
            (true, stated) => {
                let (table, problem) =
                    self.table(options)?
                        .resolve(self.text(NAME), stated, kind)?;
                (Some(table), problem)
            }
            (false, Some(problem)) => (None, problem),
            (false, None) if ROWS.serves(self.command) => {
                let ways = message!(
                    "{}, {} with {}, or {}",
                    MATRIX,
                    ROWS,
                    COLS,
                    MARGINS.at("FILE")
                );
                return Err(Error::input(message!("name a problem: {}", ways)));
            }
            (false, None) => return required(MATRIX, None),
        };
        let constraints = self.constraints(&problem, data.is_some(), &reading, options)?;
        let mut problem = constraints.apply(problem, data.as_ref())?;
        let mut observed = data.map(|data| data.matrix().clone());
        if let Some(advice) = problem.on_diagonal(observed.as_ref(), reading.no_diagonal) {
            options.say(
                [Tone::Note, Tone::Warning][reading.no_diagonal as usize],
                advice,
            );
        }
        if self.has(TRANSPOSE) {
            (problem, observed) = (problem.transposed(), observed.map(|it| it.transposed()));
            let (height, width) = (problem.rows().len(), problem.cols().len());
            if self.path(MATRIX).is_some() {
                options.say(Tone::Detail, format!("transposed to {height} x {width}"));
            }
        }
        Ok(Given {
            problem,
            observed,
            table,
        })
    }

    /// Fails for a setting for reading that has nothing to apply to.
    fn require_used(&self) -> Result<()> {
        let files = [MATRIX, FORBID, ROW_STRATA, COL_STRATA].map(|it| self.path(it));
        let given = ALL
            .iter()
            .filter(|it| it.heading == HEADER.heading && self.has(it));
        for &setting in given {
            if !self.has(MATRIX) && (!self.has(FORBID) || setting == NA_FORBIDDEN) {
                let some = Message::join([PRESENCE, EDGES, HEADER], ", ");
                return Err(Error::input(message!(
                    "{} and the other flags for reading apply only to {}; name one, or leave them out",
                    some,
                    MATRIX
                )));
            } else if files == [None; 4] && !FOR_ARRAYS.contains(&setting) {
                let name = setting.name;
                let message =
                    format!("`{name}` applies only to a file, not to an array; leave it out");
                return Err(Error::input(message));
            }
        }
        Ok(())
    }

    /// The observed matrix, with all that its reading has to say.
    pub(super) fn data(&self, options: &Options) -> Result<Dataset> {
        let data = self.read(MATRIX, &self.reading()?, options)?;
        let name = self.file_name(MATRIX);
        for warning in &data.cautions {
            options.say(
                Tone::Warning,
                Message::join(name.iter().chain([warning]), ": "),
            );
        }
        name.inspect(|name| options.say(Tone::Detail, message!("read {}: {data}", name)));
        Ok(data)
    }

    fn read(
        &self,
        setting: &'static Setting,
        how: &ReadOptions,
        options: &Options,
    ) -> Result<Dataset> {
        let path = match self.get(setting) {
            Some(Value::Array(array)) if setting == MATRIX => return array.read(how),
            Some(Value::Array(array)) => return array.read(how).map_err(|e| e.within(setting)),
            _ => required(setting, self.path(setting))?,
        };
        let data = match self.wording {
            _ if self.is_a_stream(setting) => {
                self.about_file(setting, Dataset::from_reader(io::stdin().lock(), how))
            }
            // A signal ends the command wherever it waits.
            Wording::Flags => Dataset::read(path, how),
            _ => Dataset::read_or_cancel(path, how, options),
        }?;
        // The signal may have ended the program that was writing the input, and so cut it short.
        options.check().map(|()| data)
    }

    /// Whether the setting names standard input or output.
    pub(super) fn is_a_stream(&self, setting: &Setting) -> bool {
        self.wording == Wording::Flags
            && setting != FORBID
            && self.path(setting) == Some(Path::new("-"))
    }

    fn file_name(&self, setting: &Setting) -> Option<Message> {
        match self.is_a_stream(setting) {
            true => Some("standard input".into()),
            false => self.path(setting).map(Message::from),
        }
    }

    fn about_file<T>(&self, setting: &Setting, result: Result<T>) -> Result<T> {
        result.map_err(|error| set(error, self.file_name(setting), Error::within))
    }

    pub(super) fn margins(&self, kind: Option<Kind>, options: &Options) -> Result<Option<Problem>> {
        if let (Some(path), Some(name)) = (self.path(MARGINS), self.file_name(MARGINS)) {
            let file = match self.is_a_stream(MARGINS) {
                true => self.about_file(MARGINS, Problem::margins_from_reader(io::stdin().lock())),
                false => Problem::read_margins(path),
            }?;
            let (rows, cols, kind) = (file.rows(), file.cols(), kind.unwrap_or(file.kind()));
            let (height, width, total) = (rows.len(), cols.len(), total(rows));
            options.say(
                Tone::Detail,
                message!("read {}: {height} x {width}, total {total}, {kind}", name),
            );
            return Problem::new(kind, rows.to_vec(), cols.to_vec()).map(Some);
        }
        let sums = |setting: &'static Setting| match self.get(setting)? {
            Value::Sums(sums, labels) => Some(Ok((sums.clone(), labels.clone()))),
            _ => Some(match parse_sums(self.text(setting)?) {
                Ok(sums) => Ok((sums.into_iter().map(f64::from).collect(), None)),
                Err(error) => Err(error.within(setting)),
            }),
        };
        let Some((rows, cols)) = sums(ROWS).transpose()?.zip(sums(COLS).transpose()?) else {
            return Ok(None);
        };
        let problem = Problem::from_numbers(kind.unwrap_or_default(), &rows.0, &cols.0)?;
        problem.with_labels(rows.1, cols.1).map(Some)
    }

    fn constraints(
        &self,
        problem: &Problem,
        observed: bool,
        reading: &ReadOptions,
        options: &Options,
    ) -> Result<Constraints> {
        let groups = |setting: &'static Setting, sums: &[u32], labels| match self.get(setting) {
            None => Ok(None),
            Some(_) if !observed => Err(Error::input(message!(
                "each stratum keeps the margins that it has in {}; name one",
                MATRIX
            ))),
            Some(Value::Groups(groups)) => {
                let all = groups.matched(setting, sums.len(), labels)?.into_iter();
                let missing =
                    || message!("a group in {} is missing (NaN or NA); fill it in", setting);
                all.collect::<Option<_>>()
                    .map(Some)
                    .ok_or_else(|| Error::input(missing()))
            }
            Some(_) => (self
                .path(setting)
                .map(|it| reading.read_strata(it, sums.len(), labels)))
            .transpose(),
        };
        let (row_strata, col_strata) = (
            groups(ROW_STRATA, problem.rows(), problem.row_labels())?,
            groups(COL_STRATA, problem.cols(), problem.col_labels())?,
        );
        let forbid = self
            .has(FORBID)
            .then(|| self.mask(problem, reading, options))
            .transpose()?;
        let mask_name = self.file_name(FORBID);
        if let (Some(name), Some(mask)) = (&mask_name, &forbid) {
            options.say(Tone::Detail, message!("read {}: {mask}", name));
        }
        let no_diagonal = reading.no_diagonal;
        Ok(Constraints {
            no_diagonal,
            forbid,
            row_strata,
            col_strata,
            mask_name,
        })
    }

    /// A mask may be a plain matrix, or be laid out like the observed one: its shape tells which.
    fn mask(&self, problem: &Problem, reading: &ReadOptions, options: &Options) -> Result<Dataset> {
        let shape = (problem.rows().len(), problem.cols().len());
        let fits = |mask: &Dataset| (mask.matrix().height(), mask.matrix().width()) == shape;
        // In a 0/1 matrix, a line can be the total of the others by chance.
        let plain = ReadOptions::new().drop_totals(false);
        let bare = plain.clone().header_rows(0).label_columns(0);
        let alike = reading.clone().na_forbidden(false);
        // The error is of this reading, so that its advice can be followed.
        let lenient = ReadOptions {
            presence: reading.presence,
            blank_as_zero: reading.blank_as_zero,
            na_as_zero: reading.na_as_zero,
            decimal: reading.decimal,
            is_mask: true,
            ..plain.clone()
        };
        let read = |how: &ReadOptions| self.read(FORBID, how, options);
        let found = [plain, bare, alike]
            .iter()
            .filter_map(|how| read(how).ok())
            .find(fits);
        found.map_or_else(|| read(&lenient), Ok)
    }

    pub fn table(&self, options: &Options) -> Result<Table> {
        match self.get(TABLE) {
            Some(Value::Table(open, _)) => open.with_options(options),
            _ => Table::open(self.readable(required(TABLE, self.path(TABLE))?)?, options),
        }
    }

    /// To the command, a table that cannot be read is bad usage. The packages have an error for each cause.
    pub(super) fn readable<'a>(&self, path: &'a Path) -> Result<&'a Path> {
        let cause = match path.metadata() {
            _ if self.wording != Wording::Flags || Folder::is_at(path) => return Ok(path),
            Ok(found) if !found.is_file() => {
                "it is not a regular file, nor a folder that a cluster has built".into()
            }
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
                message!(
                    "there is no such file; check the name, or create it with {}",
                    Command::BuildTable
                )
            }
            _ => match std::fs::File::open(path) {
                Ok(_) => return Ok(path),
                Err(cause) => cause.to_string().into(),
            },
        };
        Err(Error::input(message!(
            "cannot read the table {}: {}",
            path,
            cause
        )))
    }

    /// The model from which the request's samples will be drawn.
    pub fn model(&self, given: &Given, options: &Options) -> Result<NullModel> {
        let mut sampling = Sampling::new(self.parsed(METHOD)?.unwrap_or_default());
        sampling = set(sampling, self.whole(SAMPLES)?, Sampling::expecting);
        sampling = set(sampling, self.whole(STEPS)?, Sampling::steps);
        sampling = set(sampling, given.observed.as_ref(), Sampling::observed);
        match &given.table {
            Some(table) => table
                .with_options(options)?
                .null_model(&given.problem, &sampling),
            None => NullModel::new(&given.problem, &sampling, options),
        }
    }
}

impl Groups {
    /// A group for each of so many `lines`, by their `own` labels where both have some.
    fn matched(
        &self,
        setting: &'static Setting,
        lines: usize,
        own: Option<&[String]>,
    ) -> Result<Vec<Option<String>>> {
        let positions = Vec::from_iter((0..lines).map(|k| k.to_string()));
        let own = own.or((!self.in_order).then_some(&positions));
        let Some((labels, own)) = self.labels.as_ref().zip(own).filter(|it| it.0 != it.1) else {
            return Ok(self.names.clone());
        };
        let (mut known, or) = (
            HashMap::new(),
            "or give the groups in order, without labels",
        );
        if let Some((label, _)) = labels
            .iter()
            .zip(&self.names)
            .find(|it| known.insert(it.0, it.1).is_some())
        {
            return Err(Error::input(message!(
                "{} has {label:?} twice; keep one, {or}",
                setting
            )));
        }
        match own.iter().find(|label| !known.contains_key(label)) {
            None => Ok(own.iter().map(|label| known[label].clone()).collect()),
            // They are only numbered, as by default in pandas.
            Some(_) if self.in_order && *labels == positions => Ok(self.names.clone()),
            Some(label) => Err(Error::input(message!(
                "{} has no group for {label:?}; add one, {or}",
                setting
            ))),
        }
    }
}
