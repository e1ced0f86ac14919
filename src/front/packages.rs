//! The answers for Python and R, which have more than the command prints.

use std::slice;

use serde_json::{Value as Json, json};

use super::commands::Answer;
use super::fields::joined;
use super::flat::enumerate_flat;
use super::request::Request;
use crate::analysis::{Pair, TestReport, null_plot};
use crate::error::Result;
use crate::margins::{Element, Matrix, Order, Problem};
use crate::message::{Tone, Wording, message};
use crate::sample::Guarantee;
use crate::settings::{Command, LIMIT, SPARSE};

/// What is too long for JSON, by name.
type Columns = Vec<(&'static str, Vec<f64>)>;

impl Request {
    /// Does a command whose result is neither matrices nor an open table.
    pub fn answer(&self, plots: bool) -> Result<(Answer, Columns)> {
        let answer = match self.command {
            Command::Count => self.count()?,
            Command::Estimate => self.estimate()?,
            Command::Ehrhart => self.ehrhart()?,
            Command::Repair => self.repair()?,
            Command::Verify => self.verify()?,
            Command::Merge => self.merge()?,
            Command::Export => self.export()?,
            Command::ReadMargins => self.answer_of("", json!(self.margins(None)?)),
            Command::Read => return self.matrix(),
            Command::Pairs => return self.all_pairs(plots),
            Command::Test => {
                let reports = self.test()?;
                let each = Vec::from_iter(reports.iter().map(|it| self.report(it, plots)));
                let svg = plots.then(|| null_plot(&reports));
                self.answer_of("", json!({"reports": each, "svg": svg}))
            }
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

    /// Rows are given by their positions, from 0.
    fn all_pairs(&self, plots: bool) -> Result<(Answer, Columns)> {
        let (mut report, problem) = self.pairs()?;
        (report.cautions().into_iter()).for_each(|it| self.say(Tone::Warning, it));
        if problem.row_labels().is_none() && matches!(self.wording, Wording::Python(_)) {
            report.labels = (0..report.labels.len()).map(|it| it.to_string()).collect();
        }
        let (text, svg) = (report.to_string(), plots.then(|| report.plot()));
        self.say(Tone::Detail, &text);
        let pairs = std::mem::take(&mut report.pairs);
        let column = |name, field: fn(&Pair) -> f64| (name, pairs.iter().map(field).collect());
        let columns = vec![
            column("row_a", |pair| pair.row_a as f64),
            column("row_b", |pair| pair.row_b as f64),
            column("observed", |pair| pair.observed.into()),
            column("mean", |pair| pair.mean),
            column("sd", |pair| pair.sd),
            column("ses", |pair| pair.ses.unwrap_or(f64::NAN)),
            column("p_value", |pair| pair.p_value),
            column("q_value", |pair| pair.q_value),
            column("p_family", |pair| pair.p_family),
        ];
        let more =
            json!({"svg": svg, "labels": problem.row_labels(), "label": label(&report.guarantee)});
        let fields = joined([json!(report), json!({"more": more})]);
        Ok((Answer { fields, text }, columns))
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
