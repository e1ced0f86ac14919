//! From settings to the data, the problem, its constraints, its table and its null model.

use std::collections::HashMap;
use std::io;
use std::path::Path;

use super::request::{Groups, Request, Value, required, set};
use crate::error::{Error, Result};
use crate::input::{Constraints, Dataset, ReadOptions, parse_sums};
use crate::margins::{Kind, Matrix, Problem, no_table, not_for_graphs, total};
use crate::message::{Message, Tone, Wording, message};
use crate::plan::Sampling;
use crate::sample::NullModel;
use crate::settings::*;
use crate::store::Folder;
use crate::table::Table;

type Labelled = (Vec<f64>, Option<Vec<String>>);

/// A problem with its constraints, and what came with it.
pub struct Given {
    pub problem: Problem,
    pub(crate) observed: Option<Matrix>,
    pub(super) table: Option<Table>,
}

impl Request {
    /// The problem that the settings state, or else that of their table.
    pub fn resolve(&self) -> Result<Given> {
        self.resolve_with(self.has(TABLE))
    }

    pub(super) fn resolve_with(&self, table: bool) -> Result<Given> {
        self.check()?;
        let (kind, reading) = (self.parsed(KIND)?, self.reading()?);
        self.require_used()?;
        let data = self.has(MATRIX).then(|| self.data()).transpose()?;
        let stated = match &data {
            Some(data) => Some(self.about_file(MATRIX, data.problem(kind.unwrap_or_default()))?),
            None => self.degrees_or_margins(kind)?,
        };
        if self.has(UNDIRECTED) || stated.as_ref().is_some_and(Problem::is_undirected) {
            self.require_fit_for_graphs()?;
        }
        let (table, problem) = match (table, stated) {
            (true, stated) => {
                let (table, problem) = self.table()?.resolve(self.text(NAME), stated, kind)?;
                (Some(table), problem)
            }
            (false, Some(problem)) => (None, problem),
            (false, None) if ROWS.serves(self.command) => {
                let (sums, file) = (message!("{} with {}", ROWS, COLS), MARGINS.at("FILE"));
                let message = message!("name a problem: {}, {}, or {}", MATRIX, sums, file);
                return Err(Error::input(message));
            }
            (false, None) => return required(MATRIX, None),
        };
        let constraints = self.constraints(&problem, &reading)?;
        let mut problem = constraints.apply(problem, data.as_ref())?;
        let mut observed = data.map(|data| data.matrix().clone());
        self.advise(&problem, observed.as_ref(), &reading);
        if self.has(TRANSPOSE) {
            (problem, observed) = (problem.transposed(), observed.map(|it| it.transposed()));
            let (height, width) = (problem.rows().len(), problem.cols().len());
            if self.path(MATRIX).is_some() {
                self.say(Tone::Detail, format!("transposed to {height} x {width}"));
            }
        }
        Ok(Given {
            problem,
            observed,
            table,
        })
    }

    /// Says so if the problem looks like a network, and its null model may not be the one that is meant.
    fn advise(&self, problem: &Problem, observed: Option<&Matrix>, reading: &ReadOptions) {
        let symmetry = observed.and_then(|it| problem.on_symmetry(it));
        let diagonal = problem.on_diagonal(observed, reading.no_diagonal);
        if reading.no_diagonal || symmetry.is_some() {
            let warnings = diagonal
                .filter(|_| reading.no_diagonal)
                .into_iter()
                .chain(symmetry);
            return warnings.for_each(|it| self.say(Tone::Warning, it));
        }
        let names = || observed.and(problem.on_shared_names(reading.edges || reading.lists));
        (diagonal.or_else(names).into_iter()).for_each(|it| self.say(Tone::Note, it));
    }

    /// Fails for a setting that an undirected problem would have to ignore.
    fn require_fit_for_graphs(&self) -> Result<()> {
        let unfit = [
            (FORBID, "forbidden cells"),
            (NA_FORBIDDEN, "forbidden cells"),
            (ROW_STRATA, "strata"),
            (COL_STRATA, "strata"),
            (PLAN, "plan"),
            (TABLE, "table"),
        ];
        match unfit.into_iter().find(|it| self.has(it.0)) {
            Some(_) if self.command == Command::BuildTable => Err(not_for_graphs(no_table())),
            Some((setting, what)) => Err(not_for_graphs(message!("{what}; leave out {}", setting))),
            None => Ok(()),
        }
    }

    /// Fails for a setting for reading that has nothing to apply to.
    fn require_used(&self) -> Result<()> {
        if self.has(LOOPS) && !self.has(MATRIX) {
            let message = message!(
                "{} applies only to {}; name one, or leave it out",
                LOOPS,
                MATRIX
            );
            return Err(Error::input(message));
        }
        let files = [MATRIX, FORBID, ROW_STRATA, COL_STRATA].map(|it| self.path(it));
        let is_given = |it: &&Setting| it.heading == HEADER.heading && self.has(it);
        for setting in self.command.settings().filter(is_given) {
            // The others say how a file is laid out.
            let of_values = [PRESENCE, NA_AS_ZERO, NA_FORBIDDEN].contains(&setting);
            let of_lines = [DROP_TOTALS, DROP_COLUMNS, DROP_ROWS].contains(&setting);
            let fault = if !self.has(MATRIX) && (!self.has(FORBID) || setting == NA_FORBIDDEN) {
                let some = Message::join([PRESENCE, EDGES, HEADER], ", ");
                let all = message!("{} and the other flags for reading", some);
                message!(
                    "{} apply only to {}; name one, or leave them out",
                    all,
                    MATRIX
                )
            } else if files == [None; 4] && !of_values && !of_lines {
                message!(
                    "{} applies only to a file, not to an array; leave it out",
                    setting
                )
            } else {
                continue;
            };
            return Err(Error::input(fault));
        }
        Ok(())
    }

    /// The observed matrix, with all that its reading has to say.
    pub(super) fn data(&self) -> Result<Dataset> {
        let data = self.read(MATRIX, &self.reading()?)?;
        let name = self.file_name(MATRIX);
        for warning in &data.cautions {
            let warning = Message::join(name.iter().chain([warning]), ": ");
            self.say(Tone::Warning, warning);
        }
        name.inspect(|name| self.say(Tone::Detail, message!("read {}: {data}", name)));
        Ok(data)
    }

    fn read(&self, setting: &'static Setting, how: &ReadOptions) -> Result<Dataset> {
        let path = match self.get(setting) {
            Some(Value::Array(array)) if setting == MATRIX => return array.read(how),
            Some(Value::Array(array)) => return array.read(how).map_err(|e| e.within(setting)),
            _ => self.file(setting)?,
        };
        let data = match self.wording {
            _ if self.is_a_stream(setting) => {
                self.about_file(setting, Dataset::from_reader(io::stdin().lock(), how))
            }
            // A signal ends the command wherever it waits.
            Wording::Flags => Dataset::read(path, how),
            _ => Dataset::read_or_cancel(path, how, &self.options),
        }?;
        // The signal may have ended the program that was writing the input, and so cut it short.
        self.options.check().map(|()| data)
    }

    /// Whether the setting names standard input or output.
    pub(super) fn is_a_stream(&self, setting: &Setting) -> bool {
        let is_dash = self.path(setting) == Some(Path::new("-"));
        is_dash && self.wording == Wording::Flags && setting != FORBID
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

    fn degrees_or_margins(&self, kind: Option<Kind>) -> Result<Option<Problem>> {
        let problem = match self.sums(DEGREES)? {
            Some((degrees, labels)) => {
                let problem = Problem::from_numbers(kind.unwrap_or_default(), &degrees, &degrees);
                problem
                    .map_err(|error| error.within(DEGREES))?
                    .with_labels(labels.clone(), labels)?
            }
            None => match self.margins(kind)? {
                Some(problem) if self.has(UNDIRECTED) => problem,
                other => return Ok(other),
            },
        };
        if (problem.rows(), problem.row_labels()) != (problem.cols(), problem.col_labels()) {
            return Err(Error::input(message!(
                "an undirected graph has the same sums in its rows as in its columns; give them once, \
             with {}",
                DEGREES
            )));
        }
        problem.into_undirected().map(Some)
    }

    /// The numbers of a setting, and their labels.
    fn sums(&self, setting: &'static Setting) -> Result<Option<Labelled>> {
        let sums = self.get(setting).map(|value| match value {
            Value::Sums(sums, labels) => Ok((sums.clone(), labels.clone())),
            _ => match parse_sums(self.text(setting).unwrap_or_default()) {
                Ok(sums) => Ok((sums.into_iter().map(f64::from).collect(), None)),
                Err(error) => Err(error.within(setting)),
            },
        });
        sums.transpose()
    }

    pub(super) fn margins(&self, kind: Option<Kind>) -> Result<Option<Problem>> {
        if let (Some(path), Some(name)) = (self.path(MARGINS), self.file_name(MARGINS)) {
            let file = match self.is_a_stream(MARGINS) {
                true => self.about_file(MARGINS, Problem::margins_from_reader(io::stdin().lock())),
                false => Problem::read_margins(path),
            }?;
            let (rows, cols, kind) = (file.rows(), file.cols(), kind.unwrap_or(file.kind()));
            let (height, width, total) = (rows.len(), cols.len(), total(rows));
            let read = message!("read {}: {height} x {width}, total {total}, {kind}", name);
            self.say(Tone::Detail, read);
            return Problem::new(kind, rows.to_vec(), cols.to_vec()).map(Some);
        }
        let Some((rows, cols)) = self.sums(ROWS)?.zip(self.sums(COLS)?) else {
            return Ok(None);
        };
        let problem = Problem::from_numbers(kind.unwrap_or_default(), &rows.0, &cols.0)?;
        problem.with_labels(rows.1, cols.1).map(Some)
    }

    fn constraints(&self, problem: &Problem, reading: &ReadOptions) -> Result<Constraints> {
        let groups = |setting, sums: &[u32], labels| match self.get(setting) {
            None => Ok(None),
            Some(_) if !self.has(MATRIX) => {
                let rule = message!("each stratum keeps the margins that it has in {}", MATRIX);
                Err(Error::input(message!("{}; name one", rule)))
            }
            Some(Value::Groups(groups)) => groups.matched(setting, sums.len(), labels).map(Some),
            Some(_) => (reading.read_strata(self.file(setting)?, sums.len(), labels)).map(Some),
        };
        Ok(Constraints {
            no_diagonal: reading.no_diagonal,
            forbid: self
                .has(FORBID)
                .then(|| self.mask(problem, reading))
                .transpose()?,
            mask_name: self.file_name(FORBID),
            row_strata: groups(ROW_STRATA, problem.rows(), problem.row_labels())?,
            col_strata: groups(COL_STRATA, problem.cols(), problem.col_labels())?,
        })
    }

    /// A mask may be a plain matrix, or be laid out like the observed one: its shape tells which.
    fn mask(&self, problem: &Problem, reading: &ReadOptions) -> Result<Dataset> {
        let shape = (problem.rows().len(), problem.cols().len());
        let fits = |mask: &Dataset| (mask.matrix().height(), mask.matrix().width()) == shape;
        // In a 0/1 matrix, a line can be the total of the others by chance.
        let plain = ReadOptions::new().drop_totals(false);
        let bare = plain.clone().header_rows(0).label_columns(0);
        let alike = ReadOptions {
            loops: None,
            ..reading.clone().na_forbidden(false)
        };
        // The error is of this reading, so that its advice can be followed.
        let lenient = ReadOptions {
            presence: reading.presence,
            blank_as_zero: reading.blank_as_zero,
            na_as_zero: reading.na_as_zero,
            decimal: reading.decimal,
            is_mask: true,
            ..plain.clone()
        };

        let readings = [plain, bare, alike];
        let found = readings
            .iter()
            .filter_map(|how| self.read(FORBID, how).ok())
            .find(fits);
        let mask = found.map_or_else(|| self.read(FORBID, &lenient), Ok)?;
        (self.path(FORBID)).inspect(|&it| self.say(Tone::Detail, message!("read {}: {mask}", it)));
        Ok(mask)
    }

    pub fn table(&self) -> Result<Table> {
        match self.get(TABLE) {
            Some(Value::Table(open, _)) => open.with_options(&self.options),
            _ => Table::open(self.readable(self.file(TABLE)?)?, &self.options),
        }
    }

    /// To the command, a table that cannot be read is bad usage, whatever the cause.
    pub(super) fn readable<'a>(&self, path: &'a Path) -> Result<&'a Path> {
        let cause = match path.metadata() {
            _ if self.wording != Wording::Flags || Folder::is_at(path) => return Ok(path),
            Ok(found) if !found.is_file() => {
                "it is not a regular file, nor a folder that a cluster has built".into()
            }
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
                let way_out = message!("check the name, or create it with {}", Command::BuildTable);
                message!("there is no such file; {}", way_out)
            }
            _ => match std::fs::File::open(path) {
                Ok(_) => return Ok(path),
                Err(cause) => cause.to_string().into(),
            },
        };
        Err(Error::input(cause).within(message!("cannot read the table {}", path)))
    }

    /// The model from which the request's samples will be drawn.
    pub fn model(&self, given: &Given) -> Result<NullModel> {
        let mut sampling = Sampling::new(self.parsed(METHOD)?.unwrap_or_default()).sparse(true);
        sampling = set(sampling, self.whole(SAMPLES)?, Sampling::expecting);
        sampling = set(sampling, self.whole(STEPS)?, Sampling::steps);
        sampling = set(sampling, given.observed.as_ref(), Sampling::observed);
        let (problem, options) = (&given.problem, &self.options);
        match &given.table {
            Some(table) => table.with_options(options)?.null_model(problem, &sampling),
            None => NullModel::new(problem, &sampling, options),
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
    ) -> Result<Vec<String>> {
        let positions = Vec::from_iter((0..lines).map(|k| k.to_string()));
        let own = own.or((!self.in_order).then_some(&positions));
        let refuse = |fault: String| Error::input(message!("{} has {fault}", setting));
        let or = "or give the groups in order, without labels";
        let mut names = self.names.clone();
        if let Some((labels, own)) = self.labels.as_ref().zip(own).filter(|it| it.0 != it.1) {
            let known: HashMap<_, _> = labels.iter().zip(&self.names).collect();
            match own.iter().find(|label| !known.contains_key(label)) {
                _ if known.len() < labels.len() => {
                    return Err(refuse(format!("a label twice; keep one, {or}")));
                }
                None => names = own.iter().map(|label| known[label].clone()).collect(),
                // They are only numbered, as by default in pandas.
                Some(_) if self.in_order && *labels == positions => {}
                Some(label) => {
                    return Err(refuse(format!("no group for {label:?}; add one, {or}")));
                }
            }
        }
        let missing = || refuse("a missing group (NaN or NA); fill it in".into());
        Option::from_iter(names).ok_or_else(missing)
    }
}
