//! From a study to the data, the problem, its constraints, its table and its null model.

use std::collections::HashMap;
use std::io;
use std::path::Path;

use same_file::Handle;

use super::fields::Study;
use super::values::{Groups, Source};
use crate::error::{Error, Result};
use crate::input::{Array, ReadOptions};
use crate::message::{Message, Tone, message};
use crate::plan::Sampling;
use crate::problem::{
    Constraints, Dataset, Held, Kind, Matrix, Null, Problem, no_table, not_for_graphs, total,
};
use crate::sample::NullModel;
use crate::settings::*;
use crate::store::Folder;
use crate::table::Table;

/// A problem with its constraints, and what came with it.
#[doc(hidden)]
pub struct Given {
    pub problem: Problem,
    pub(crate) observed: Option<Matrix>,
    pub(super) table: Option<Table>,
}

/// Calls a builder's `setter` if there is a `value`.
pub(super) fn set<B, T>(builder: B, value: Option<T>, setter: impl FnMut(B, T) -> B) -> B {
    value.into_iter().fold(builder, setter)
}

/// The `value` of a setting that the work cannot do without.
pub fn required<T>(setting: &'static Setting, value: Option<T>) -> Result<T> {
    value.ok_or_else(|| Error::input(message!("{} is needed; give it", setting)))
}

impl<T> Source<T> {
    /// What messages call it, unless the caller holds it.
    fn name(&self) -> Option<Message> {
        match self {
            Self::Stdin => Some("standard input".into()),
            _ => self.path().map(Message::from),
        }
    }

    fn about<R>(&self, result: Result<R>) -> Result<R> {
        result.map_err(|error| set(error, self.name(), Error::within))
    }
}

impl Study {
    pub(crate) fn say(&self, tone: Tone, message: impl Into<Message>) {
        self.options.say(tone, message);
    }

    pub(super) fn has(&self, setting: &Setting) -> bool {
        self.field(setting).is_given
    }

    /// Whether `file` is one of the inputs.
    pub(crate) fn reads(&self, file: &Handle) -> bool {
        let is_it = |input: &Path| match input == Path::new("-") {
            true => Handle::stdin().is_ok_and(|stdin| &stdin == file),
            // Opening a pipe would wait for its writer.
            false => input.is_file() && Handle::from_path(input).is_ok_and(|input| &input == file),
        };
        ALL.iter().filter_map(|it| self.field(it).file).any(is_it)
    }

    /// How to read a matrix.
    pub(super) fn reading(&self) -> ReadOptions {
        let edges = self.reading.edges || self.reading.edge_columns.is_some();
        let no_diagonal = self.reading.no_diagonal || self.fix_mutual;
        (self.reading.clone().edges(edges).no_diagonal(no_diagonal)).sparse(true)
    }

    /// The kind, if the settings state or imply it.
    fn entries(&self) -> Option<Kind> {
        self.kind
            .or((self.null == Some(Null::Individuals)).then_some(Kind::Integer))
    }

    /// `problem` under the null model that the settings ask for.
    fn under_null(&self, mut problem: Problem, observed: Option<&Matrix>) -> Result<Problem> {
        problem.null = self.null.unwrap_or(problem.null);
        let (what, setting) = match (self.fix_links, self.fix_mutual) {
            (false, false) => return Ok(problem),
            (true, _) => (Held::Links, FIX_LINKS),
            (false, true) => (Held::Mutual, FIX_MUTUAL),
        };
        let fault = || message!("{} holds the links that {} has; name one", setting, MATRIX);
        problem.holding(what, observed.ok_or_else(|| Error::input(fault()))?)
    }

    /// The problem that the settings state, or else that of their table.
    pub(crate) fn resolve(&self) -> Result<Given> {
        self.resolve_with(false)
    }

    /// A table that is `to_be_built` is not opened.
    pub(super) fn resolve_with(&self, to_be_built: bool) -> Result<Given> {
        self.require_consistent()?;
        self.require_used()?;
        let data = self.matrix.is_some().then(|| self.data()).transpose()?;
        let stated = match self.matrix.as_ref().zip(data.as_ref()) {
            Some((source, data)) => {
                Some(source.about(data.margins(self.entries().unwrap_or_default()))?)
            }
            None => self.degrees_or_margins()?,
        };
        if self.reading.undirected || stated.as_ref().is_some_and(Problem::is_undirected) {
            self.require_fit_for_graphs(to_be_built)?;
        }
        let (table, problem) = match stated {
            _ if self.table.is_some() && !to_be_built => {
                let (table, name) = (self.open_table()?, self.name.as_deref());
                let (table, problem) = table.resolve(name, stated, self.entries())?;
                (Some(table), problem)
            }
            Some(problem) => (None, problem),
            None => {
                let (sums, file) = (message!("{} with {}", ROWS, COLS), MARGINS.at("FILE"));
                let message = message!("name a problem: {}, {}, or {}", MATRIX, sums, file);
                return Err(Error::input(message));
            }
        };
        let mut problem = self.constraints(&problem)?.apply(problem, data.as_ref())?;
        let mut observed = data.map(|data| data.matrix().clone());
        self.advise(&problem, observed.as_ref(), &self.reading());
        if self.transpose {
            (problem, observed) = (problem.transposed(), observed.map(|it| it.transposed()));
            let (height, width) = (problem.rows().len(), problem.cols().len());
            if self.field(MATRIX).file.is_some() {
                self.say(Tone::Detail, format!("transposed to {height} x {width}"));
            }
        }
        Ok(Given {
            problem: self.under_null(problem, observed.as_ref())?,
            observed,
            table,
        })
    }

    /// Fails if a setting lacks another that it needs, or comes with one that it excludes.
    fn require_consistent(&self) -> Result<()> {
        let lacks = |[a, b]: &&[&Setting; 2]| self.has(a) && !self.has(b);
        let clashes = |[a, b]: &&[&Setting; 2]| self.has(a) && self.has(b);
        let fault = match (CLASHES.iter().find(clashes), NEEDS.iter().find(lacks)) {
            (Some(&[a, b]), _) => message!("give either {} or {}, not both", a, b),
            (_, Some(&[a, b])) => message!("{0} needs {1}; give {1} too, or leave both out", a, b),
            _ if self.null != Some(Null::Individuals) => return Ok(()),
            _ if self.fix_mutual || self.reading.undirected || self.degrees.is_some() => message!(
                "{} is for counts, and not for a network without weights; leave it out",
                NULL.is(Null::Individuals)
            ),
            _ if self.kind == Some(Kind::Binary) => {
                message!(
                    "{} is for counts; leave it out, or leave out {}",
                    NULL.is(Null::Individuals),
                    KIND
                )
            }
            (None, None) => return Ok(()),
        };
        Err(Error::input(fault))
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
    fn require_fit_for_graphs(&self, to_be_built: bool) -> Result<()> {
        let unfit = [
            (FORBID, "forbidden cells"),
            (NA_FORBIDDEN, "forbidden cells"),
            (ROW_STRATA, "strata"),
            (COL_STRATA, "strata"),
            (FIX_LINKS, "counts, and its degrees hold its links"),
            (FIX_MUTUAL, "direction, so all its links are mutual"),
            (PLAN, "plan"),
            (TABLE, "table"),
        ];
        match unfit.into_iter().find(|it| self.has(it.0)) {
            Some(_) if to_be_built => Err(not_for_graphs(no_table())),
            Some((setting, what)) => Err(not_for_graphs(message!("{what}; leave out {}", setting))),
            None => Ok(()),
        }
    }

    /// Fails for a setting for reading that has nothing to apply to.
    fn require_used(&self) -> Result<()> {
        if self.has(LOOPS) && !self.has(MATRIX) {
            let rule = message!("{} applies only to {}", LOOPS, MATRIX);
            return Err(Error::input(rule).and("name one, or leave it out"));
        }
        let files = [MATRIX, FORBID, ROW_STRATA, COL_STRATA].map(|it| self.field(it).file);
        let is_reading =
            |it: &&Setting| it.is_always(Trait::OfFiles) || it.is_always(Trait::OfMatrices);
        for setting in ALL
            .iter()
            .copied()
            .filter(is_reading)
            .filter(|it| self.has(it))
        {
            let fault = if !self.has(MATRIX) && (!self.has(FORBID) || setting == NA_FORBIDDEN) {
                let some = Message::join([PRESENCE, EDGES, HEADER], ", ");
                let all = message!("{} and the other flags for reading", some);
                message!(
                    "{} apply only to {}; name one, or leave them out",
                    all,
                    MATRIX
                )
            } else if files == [None; 4] && setting.is_always(Trait::OfFiles) {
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
    pub(crate) fn data(&self) -> Result<Dataset> {
        let source = required(MATRIX, self.matrix.as_ref())?;
        let (data, name) = (self.read_matrix(source, &self.reading())?, source.name());
        for warning in self.cautions.iter().chain(&data.cautions) {
            let warning = Message::join(name.iter().chain([warning]), ": ");
            self.say(Tone::Warning, warning);
        }
        name.inspect(|name| self.say(Tone::Detail, message!("read {}: {data}", name)));
        Ok(data)
    }

    fn read_matrix(&self, source: &Source<Array>, how: &ReadOptions) -> Result<Dataset> {
        let data = match source {
            Source::Held(array) => array.read(how),
            Source::Stdin => source.about(Dataset::from_reader(io::stdin().lock(), how)),
            // A signal ends the command wherever it waits.
            Source::File(path) if self.options.owns_process() => Dataset::read(path, how),
            Source::File(path) => Dataset::read_or_cancel(path, how, &self.options),
        }?;
        // The signal may have ended the program that was writing the input, and so cut it short.
        self.options.check().map(|()| data)
    }

    fn degrees_or_margins(&self) -> Result<Option<Problem>> {
        let problem = match &self.degrees {
            Some((degrees, labels)) => {
                let problem =
                    Problem::from_numbers(self.entries().unwrap_or_default(), degrees, degrees);
                let problem = problem.map_err(|error| error.within(DEGREES))?;
                problem.with_labels(labels.clone(), labels.clone())?
            }
            None => match self.stated_margins()? {
                Some(problem) if self.reading.undirected => problem,
                other => return Ok(other),
            },
        };
        if problem.mask().is_some() || !problem.strata.is_empty() {
            return Err(not_for_graphs("forbidden cells or strata; leave them out"));
        }
        if (problem.rows(), problem.row_labels()) != (problem.cols(), problem.col_labels()) {
            let rule = "an undirected graph has the same sums in its rows as in its columns";
            return Err(Error::input(message!(
                "{rule}; give them once, with {}",
                DEGREES
            )));
        }
        problem.into_undirected().map(Some)
    }

    pub(crate) fn stated_margins(&self) -> Result<Option<Problem>> {
        let file = match (&self.margins, self.rows.as_ref().zip(self.cols.as_ref())) {
            (None, None) => return Ok(None),
            (None, Some((rows, cols))) => {
                let problem =
                    Problem::from_numbers(self.entries().unwrap_or_default(), &rows.0, &cols.0)?;
                return problem
                    .with_labels(rows.1.clone(), cols.1.clone())
                    .map(Some);
            }
            (Some(Source::Held(it)), _) if self.entries().is_some_and(|kind| kind != it.kind()) => {
                let fault = format!("the problem is {}", it.kind());
                return Err(Error::input(fault).and("give one of the kind that the study asks for"));
            }
            (Some(Source::Held(problem)), _) => return Ok(Some(Problem::clone(problem))),
            (Some(Source::File(path)), _) => Problem::read_margins(path)?,
            (Some(stdin), _) => stdin.about(Problem::margins_from_reader(io::stdin().lock()))?,
        };
        let (rows, cols, kind) = (
            file.rows(),
            file.cols(),
            self.entries().unwrap_or(file.kind()),
        );
        let (height, width, total) = (rows.len(), cols.len(), total(rows));
        let name = self.margins.as_ref().and_then(Source::name);
        let read = message!("read {}: {height} x {width}, total {total}, {kind}", name);
        self.say(Tone::Detail, read);
        Problem::new(kind, rows.to_vec(), cols.to_vec()).map(Some)
    }

    fn constraints(&self, problem: &Problem) -> Result<Constraints> {
        let reading = self.reading();
        let groups = |setting, source: &Option<Source<Groups>>, sums: &[u32], labels| match source {
            None => Ok(None),
            Some(_) if self.matrix.is_none() => {
                let rule = message!("each stratum keeps the margins that it has in {}", MATRIX);
                Err(Error::input(rule).and("name one"))
            }
            Some(Source::Held(groups)) => groups.matched(setting, sums.len(), labels).map(Some),
            Some(file) => {
                (reading.read_strata(required(setting, file.path())?, sums.len(), labels)).map(Some)
            }
        };
        let mask = self
            .forbid
            .as_ref()
            .map(|it| self.mask(it, problem, &reading));
        Ok(Constraints {
            no_diagonal: reading.no_diagonal,
            forbid: mask.transpose()?,
            mask_name: self.forbid.as_ref().and_then(Source::name),
            row_strata: groups(
                ROW_STRATA,
                &self.row_strata,
                problem.rows(),
                problem.row_labels(),
            )?,
            col_strata: groups(
                COL_STRATA,
                &self.col_strata,
                problem.cols(),
                problem.col_labels(),
            )?,
        })
    }

    /// A mask may be a plain matrix, or be laid out like the observed one: its shape tells which.
    fn mask(
        &self,
        source: &Source<Array>,
        problem: &Problem,
        reading: &ReadOptions,
    ) -> Result<Dataset> {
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
        let read = |how: &_| match source {
            Source::Held(array) => array.read(how).map_err(|error| error.within(FORBID)),
            _ => self.read_matrix(source, how),
        };
        let fitting = |how| {
            read(how)
                .ok()
                .filter(|it| problem.has_shape_of(it.matrix()))
        };
        let found = [&plain, &bare, &alike].into_iter().find_map(fitting);
        let mask = found.map_or_else(|| read(&lenient), Ok)?;
        (source.name()).inspect(|it| self.say(Tone::Detail, message!("read {}: {mask}", it)));
        Ok(mask)
    }

    pub(crate) fn open_table(&self) -> Result<Table> {
        match required(TABLE, self.table.as_ref())? {
            (_, Some(open)) => open.with_options(&self.options),
            (path, None) => Table::open(self.readable(path)?, &self.options),
        }
    }

    /// To the command, a table that cannot be read is bad usage, whatever the cause.
    pub(crate) fn readable<'a>(&self, path: &'a Path) -> Result<&'a Path> {
        let cause = match path.metadata() {
            _ if !self.options.owns_process() || Folder::is_at(path) => return Ok(path),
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

    /// The model from which this number of `samples` will be drawn.
    pub(crate) fn model(&self, given: &Given, samples: u64) -> Result<NullModel> {
        let mut sampling = Sampling::new(self.method).sparse(true).expecting(samples);
        sampling = set(sampling, self.steps, Sampling::steps);
        sampling = set(sampling, given.observed.as_ref(), Sampling::observed);
        let (problem, options) = (&given.problem, &self.options);
        match &given.table {
            Some(table) => table.with_options(options)?.null_model(problem, &sampling),
            None => NullModel::new(problem, &sampling, options),
        }
    }
}

impl Groups {
    /// A group for each of the rows or columns, which are this number of `lines`,
    /// by their `own` labels where both have some.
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
