//! The answers for Python and R, which have more than the command prints.

use std::slice;

use serde_json::{Value as Json, json};

use super::commands::Reply;
use super::fields::joined;
use super::request::Request;
use crate::error::Result;
use crate::message::{Tone, message};
use crate::null_test::{Sheet, TestReport, null_plot};
use crate::problem::{Element, Matrix, Order, Problem};
use crate::sample::{Guarantee, enumerate_flat};
use crate::settings::{Command, NULL_VALUES, SPARSE, STATISTIC};
use crate::study::{Answer, Tested, required};
use crate::table::Repair;

/// What is too long for JSON, by name.
type Columns = Vec<(&'static str, Vec<f64>)>;

impl Request {
    /// Does a command whose result is neither matrices nor an open table.
    pub fn answer(&self, plots: bool) -> Result<(Reply, Columns)> {
        let repaired = |it: &Option<Repair>| it.as_ref().map_or(String::new(), Repair::to_string);
        let answer = match self.command {
            Command::Count => self.count()?,
            Command::ApproximateCount => self.approximate_count()?,
            Command::Estimate => self.estimate()?,
            Command::Ehrhart => self.ehrhart()?,
            Command::Repair => {
                let repair = self.study.repair_table()?;
                self.reply(repaired(&repair), json!(repair))?
            }
            Command::Verify => self.verify()?,
            Command::Merge => self.merge()?,
            Command::Export => self.export()?,
            Command::ReadMargins => self.reply("", json!(self.study.stated_margins()?))?,
            Command::Read => return self.matrix(),
            Command::Pairs => return self.all_pairs(plots),
            Command::Test => return self.all_tests(plots),
            Command::BuildTable => {
                let building = self.study.building()?;
                let (mut answer, _) = self.build(&building, 0)?;
                answer.fields["more"] = json!(building.repair.as_ref().map(repaired));
                answer
            }
            Command::Info => {
                let table = self.table()?;
                let each = Vec::from_iter(table.entries().iter().map(|it| {
                    let (rows, cols) = (it.problem.row_labels(), it.problem.col_labels());
                    json!({"text": self.wording.of(it), "row_labels": rows, "col_labels": cols})
                }));
                self.reply(&table, joined([json!(table), json!({"more": each})]))?
            }
            Command::Sample | Command::Enumerate | Command::Open => {
                unreachable!("the package keeps their results in its own way")
            }
        };
        Ok((answer, Vec::new()))
    }

    /// The matrices of `enumerate`, one after another, and their problem.
    pub fn list<T: Element>(&self, order: Order) -> Result<(Vec<T>, Problem)> {
        let problem = self.study.enumerate()?.problem;
        let matrices = enumerate_flat(&problem, self.study.limit, order, self.options())?;
        Ok((matrices, problem))
    }

    /// The cells are row by row, and NaN where they are forbidden. A sparse matrix has only those
    /// that are not 0, each with its row and column.
    fn matrix(&self) -> Result<(Reply, Columns)> {
        let data = self.study.data()?;
        let (matrix, mask) = (data.matrix(), data.forbidden());
        let (height, width) = (matrix.height(), matrix.width());
        let missing =
            (mask.into_iter().flat_map(Matrix::entries)).map(|(i, j, _)| (i, j, f64::NAN));
        let entries = (matrix.entries().map(|(i, j, it)| (i, j, f64::from(it)))).chain(missing);
        let columns = if self.study.sparse {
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
            "directed": data.is_directed(),
            "labels": [data.row_labels(), data.col_labels()],
            "warnings": Vec::from_iter(data.cautions.iter().map(|it| self.wording.of(it))),
        });
        Ok((self.reply(data.to_string(), fields)?, columns))
    }

    fn report(&self, report: &TestReport, plots: bool) -> Json {
        self.study.caution(report);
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

    fn all_tests(&self, plots: bool) -> Result<(Reply, Columns)> {
        let statistics = required(STATISTIC, self.study.statistics.as_ref())?;
        let ((tested, values), problem) = self.study.test_any(statistics, None)?;
        let (reply, mut columns) = match tested {
            Tested::Values(reports) => {
                let each = Vec::from_iter(reports.iter().map(|it| self.report(it, plots)));
                let fields = json!({"reports": each, "svg": plots.then(|| null_plot(&reports))});
                (self.reply("", fields)?, Vec::new())
            }
            Tested::Entries(report) => {
                let labels = match report.labels[1].is_empty() {
                    true => json!([report.labels[0]]),
                    false => json!([problem.row_labels(), problem.col_labels()]),
                };
                let more = json!({"svg": plots.then(|| report.plot()), "labels": labels});
                self.entries(&report.sheet(), report.to_string(), report.fields(), more)
            }
        };
        columns.extend(values.map(|values| (NULL_VALUES.name, values)));
        Ok((reply, columns))
    }

    fn all_pairs(&self, plots: bool) -> Result<(Reply, Columns)> {
        let Answer { value, problem, .. } = self.study.pairs()?;
        let labels = [problem.row_labels(); 2];
        let more = json!({"svg": plots.then(|| value.plot()), "labels": labels});
        Ok(self.entries(&value.sheet(), value.to_string(), Json::Null, more))
    }

    /// The columns that name a line have positions from 0, among the `labels` that are in `more`.
    fn entries(&self, sheet: &Sheet, text: String, own: Json, mut more: Json) -> (Reply, Columns) {
        self.study.say(Tone::Detail, &text);
        let place = |(k, key): (usize, &(&'static str, _))| {
            (key.0, sheet.lines().map(|it| it.0[k] as f64).collect())
        };
        let figure = |(k, name): (usize, &'static str)| {
            (
                name,
                sheet
                    .lines()
                    .filter_map(|it| sheet.figures(&it.1).nth(k))
                    .collect(),
            )
        };
        let figures = sheet.headings().iter().copied().enumerate().map(figure);
        let columns = sheet.keys.iter().enumerate().map(place).chain(figures);
        more["label"] = label(sheet.guarantee);
        let fields = joined([own, sheet.fields(), json!({"more": more})]);
        (Reply { fields, text }, columns.collect())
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
