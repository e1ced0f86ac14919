//! The answers for Python and R, which have more than the command prints.

use std::io::Write;
use std::path::Path;
use std::slice;

use same_file::Handle;
use serde_json::{Value as Json, json};

use super::commands::Answer;
use super::fields::joined;
use super::flat::enumerate_flat;
use super::request::Request;
use super::testing::Tested;
use crate::error::{Error, Result};
use crate::input::Directedness;
use crate::margins::{Element, Matrix, Order, Problem};
use crate::message::{Tone, message};
use crate::null_test::{Sheet, TestReport, null_plot};
use crate::output::unwritten;
use crate::sample::Guarantee;
use crate::settings::{Command, LIMIT, NULL_VALUES, SPARSE};
use crate::store::is_table;
use crate::system::{self, Staged};

/// What is too long for JSON, by name.
type Columns = Vec<(&'static str, Vec<f64>)>;

impl Request {
    /// Does a command whose result is neither matrices nor an open table.
    pub fn answer(&self, plots: bool) -> Result<(Answer, Columns)> {
        let answer = match self.command {
            Command::Count => self.count()?,
            Command::ApproximateCount => self.approximate_count()?,
            Command::Estimate => self.estimate()?,
            Command::Ehrhart => self.ehrhart()?,
            Command::Repair => self.repair()?,
            Command::Verify => self.verify()?,
            Command::Merge => self.merge()?,
            Command::Export => self.export()?,
            Command::ReadMargins => self.answer_of("", json!(self.margins(None)?)),
            Command::Read => return self.matrix(),
            Command::Pairs => return self.all_pairs(plots),
            Command::Test => return self.all_tests(plots),
            Command::BuildTable => {
                let building = self.building()?;
                let (mut answer, _) = self.build(&building, 0)?;
                answer.fields["more"] = json!(building.repair.map(|it| it.text));
                answer
            }
            Command::Info => {
                let table = self.table()?;
                let each = Vec::from_iter(table.entries().iter().map(|it| {
                    let (rows, cols) = (it.problem.row_labels(), it.problem.col_labels());
                    json!({"text": self.wording.of(it), "row_labels": rows, "col_labels": cols})
                }));
                self.answer_of(&table, joined([json!(table), json!({"more": each})]))
            }
            Command::Sample | Command::Enumerate | Command::Open => {
                unreachable!("the package keeps their results in its own way")
            }
        };
        Ok((answer, Vec::new()))
    }

    /// The matrices of `enumerate`, one after another, and their problem.
    pub fn list<T: Element>(&self, order: Order) -> Result<(Vec<T>, Problem)> {
        let problem = self.resolve()?.problem;
        self.explain_none(&problem);
        let matrices = enumerate_flat(&problem, self.whole(LIMIT)?, order, &self.options)?;
        Ok((matrices, problem))
    }

    /// The cells are row by row, and NaN where they are forbidden. A sparse matrix has only those
    /// that are not 0, each with its row and column.
    fn matrix(&self) -> Result<(Answer, Columns)> {
        let data = self.data()?;
        let (matrix, mask) = (data.matrix(), data.forbidden());
        let (height, width) = (matrix.height(), matrix.width());
        let missing =
            (mask.into_iter().flat_map(Matrix::entries)).map(|(i, j, _)| (i, j, f64::NAN));
        let entries = (matrix.entries().map(|(i, j, it)| (i, j, f64::from(it)))).chain(missing);
        let columns = if self.has(SPARSE) {
            let (rows, cols, cells) = entries.map(|(i, j, it)| (i as f64, j as f64, it)).collect();
            vec![("rows", rows), ("cols", cols), ("cells", cells)]
        } else {
            let advice = message!("pass {} for a matrix that holds only what is not 0", SPARSE);
            Matrix::require_size(height, width).map_err(|error| error.and(advice))?;
            let mut cells = vec![0.0; height * width];
            entries.for_each(|(i, j, it)| cells[i * width + j] = it);
            vec![("cells", cells)]
        };
        let fields = json!({
            "shape": [height, width],
            "directed": data.directedness.map(|it| it == Directedness::Directed),
            "labels": [data.row_labels(), data.col_labels()],
            "warnings": Vec::from_iter(data.cautions.iter().map(|it| self.wording.of(it))),
        });

        Ok((self.answer_of(data.to_string(), fields), columns))
    }

    fn report(&self, report: &TestReport, plots: bool) -> Json {
        self.caution(report);
        let columns = |points: &[(f64, u64)]| {
            let (values, counts): (Vec<f64>, Vec<u64>) = points.iter().copied().unzip();
            json!({"value": values, "count": counts})
        };
        let (width, bars) = report.bars();
        let more = json!({
            "text": self.wording.of(report),
            "caution": report.caution().map(|it| self.wording.of(it)),
            "distribution": columns(report.distribution()),
            "bars": columns(&bars),
            "bar_width": width,
            "svg": plots.then(|| null_plot(slice::from_ref(report))),
        });
        joined([json!(report), more])
    }

    fn all_tests(&self, plots: bool) -> Result<(Answer, Columns)> {
        let mut file = self
            .path(NULL_VALUES)
            .map(|path| self.staged(path))
            .transpose()?;
        let test = self.test(file.as_mut().map(|it| it as &mut (dyn Write + Send)))?;
        file.map_or(Ok(()), Staged::replace).map_err(unwritten)?;
        let (answer, mut columns) = match test.tested {
            Tested::Values(reports) => {
                let each = Vec::from_iter(reports.iter().map(|it| self.report(it, plots)));
                let svg = plots.then(|| null_plot(&reports));
                (
                    self.answer_of("", json!({"reports": each, "svg": svg})),
                    Vec::new(),
                )
            }
            Tested::Entries(mut report) => {
                let mut labels = json!([report.labels[0]]);
                if !report.labels[1].is_empty() {
                    report.labels = self.names(&test.problem);
                    labels = json!([test.problem.row_labels(), test.problem.col_labels()]);
                }
                let more = json!({"svg": plots.then(|| report.plot()), "labels": labels});
                self.entries(&report.sheet(), report.to_string(), report.fields(), more)
            }
        };
        columns.extend(test.values.map(|values| (NULL_VALUES.name, values)));
        Ok((answer, columns))
    }

    /// A file that takes the place of `path` once it is whole. No table and no input is replaced.
    fn staged(&self, path: &Path) -> Result<Staged> {
        let target = system::resolved(path);
        let is_input = || Handle::from_path(&target).is_ok_and(|it| self.reads(&it));
        let fault = match target.exists() {
            true if !target.is_file() => "it is no regular file".to_owned(),
            true if is_table(&target) => "it is a table".to_owned(),
            true if is_input() => "it is this call's input".to_owned(),
            _ => match Staged::beside(&target) {
                Ok(staged) => return Ok(staged),
                Err(cause) => cause.kind().to_string(),
            },
        };
        Err(Error::input(message!(
            "cannot write {}: {fault}; name another file",
            path
        )))
    }

    fn all_pairs(&self, plots: bool) -> Result<(Answer, Columns)> {
        let (mut report, problem) = self.pairs()?;
        [report.labels, _] = self.names(&problem);
        let labels = [problem.row_labels(); 2];
        let more = json!({"svg": plots.then(|| report.plot()), "labels": labels});
        Ok(self.entries(&report.sheet(), report.to_string(), Json::Null, more))
    }

    /// The columns that name a line have positions from 0, among the `labels` that are in `more`.
    fn entries(&self, sheet: &Sheet, text: String, own: Json, mut more: Json) -> (Answer, Columns) {
        (sheet.cautions().into_iter()).for_each(|it| self.say(Tone::Warning, it));
        self.say(Tone::Detail, &text);
        let place = |(k, key): (usize, &(&'static str, _))| {
            (key.0, sheet.lines().map(|it| it.0[k] as f64).collect())
        };
        let figure = |(k, name): (usize, &'static str)| {
            (name, sheet.lines().map(|it| it.1.figures()[k]).collect())
        };
        let figures = Sheet::HEADINGS.into_iter().enumerate().map(figure);
        let columns = sheet.keys.iter().enumerate().map(place).chain(figures);
        more["label"] = label(sheet.guarantee);
        let fields = joined([own, sheet.fields(), json!({"more": more})]);
        (Answer { fields, text }, columns.collect())
    }
}

/// The names of a command's settings, each with that of its type.
pub fn declared(command: Command) -> impl Iterator<Item = (&'static str, String)> {
    let name = |takes| format!("{takes:?}").split('(').take(1).collect();
    command.settings().map(move |it| (it.name, name(it.takes)))
}

/// What holds for samples, and whether that is `exact` uniformity.
pub fn label(guarantee: &Guarantee) -> Json {
    let exact = guarantee.method.is_exact();
    joined([json!(guarantee), json!({"exact": exact})])
}
