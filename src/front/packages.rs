//! The answers for Python and R, which have more than the command prints.

use std::slice;

use serde_json::{Value as Json, json};

use super::commands::{Answer, explain_none};
use super::fields::joined;
use super::flat::enumerate_flat;
use super::request::Request;
use crate::analysis::{Pair, TestReport, null_plot};
use crate::error::Result;
use crate::margins::{Element, Order, Problem};
use crate::message::{Tone, Wording, message};
use crate::options::Options;
use crate::sample::Guarantee;
use crate::settings::{Command, LIMIT};

impl Request {
    /// Does a command whose result is neither matrices nor an open table.
    pub fn answer(&self, plots: bool, options: &Options) -> Result<Answer> {
        let (mut answer, more) = match self.command {
            Command::Count => return self.count(options),
            Command::Estimate => return self.estimate(options),
            Command::Ehrhart => return self.ehrhart(options),
            Command::Repair => return self.repair(options),
            Command::Verify => return self.verify(options),
            Command::Merge => return self.merge(options),
            Command::Export => return self.export(options),
            Command::ReadMargins => {
                return Ok(self.answer_of("", json!(self.margins(None, options)?)));
            }
            Command::Read => return self.matrix(options),
            Command::Pairs => return self.all_pairs(plots, options),
            Command::Test => {
                let reports = self.test(options)?;
                let each = reports.iter().map(|it| self.report(it, plots, options));
                let fields = json!({"reports": Vec::from_iter(each)});
                (
                    self.answer_of("", fields),
                    json!({"svg": plots.then(|| null_plot(&reports))}),
                )
            }
            Command::BuildTable => {
                let (building, repair) = self.building(options)?;
                (
                    self.build(building, options)?.0,
                    json!(repair.map(|it| it.text)),
                )
            }
            Command::Info => {
                let table = self.table(options)?;
                let each = table.entries().iter().map(|it| {
                    let (rows, cols) = (it.problem.row_labels(), it.problem.col_labels());
                    json!({"text": self.wording.of(it), "row_labels": rows, "col_labels": cols})
                });
                (self.answer_of(&table, json!(table)), each.collect())
            }
            Command::Sample | Command::Enumerate | Command::Open => {
                unreachable!("the package keeps their results in its own way")
            }
        };
        answer.fields["more"] = more;
        Ok(answer)
    }

    /// The matrices of `enumerate`, one after another, and their problem.
    pub fn list<T: Element>(&self, order: Order, options: &Options) -> Result<(Vec<T>, Problem)> {
        let problem = self.resolve(options)?.problem;
        explain_none(&problem, options);
        Ok((
            enumerate_flat(&problem, self.whole(LIMIT)?, order, options)?,
            problem,
        ))
    }

    /// The cells are row by row, and NaN where they are forbidden.
    fn matrix(&self, options: &Options) -> Result<Answer> {
        let data = self.data(options)?;
        let (matrix, mask) = (data.matrix(), data.forbidden());
        let mut cells = Vec::from_iter(matrix.cells().iter().copied().map(f64::from));
        let marked = cells.iter_mut().zip(mask.iter().flat_map(|it| it.cells()));
        marked
            .filter(|it| *it.1 > 0)
            .for_each(|it| *it.0 = f64::NAN);
        let fields = json!({
            "shape": [matrix.height(), matrix.width()],
            "labels": [data.row_labels(), data.col_labels()],
            "warnings": Vec::from_iter(data.cautions.iter().map(|it| self.wording.of(it))),
        });
        let columns = vec![("cells", cells)];
        Ok(Answer {
            columns,
            ..self.answer_of(data.to_string(), fields)
        })
    }

    fn report(&self, report: &TestReport, plots: bool, options: &Options) -> Json {
        let caution = report.caution();
        if let Some(caution) = &caution {
            options.say(
                Tone::Warning,
                message!("{}: {}", &report.statistic, caution),
            );
        }
        let columns = |points: &[(f64, u64)]| {
            let (values, counts): (Vec<f64>, Vec<u64>) = points.iter().copied().unzip();
            json!({"value": values, "count": counts})
        };
        let (width, bars) = report.bars();
        let more = json!({
            "text": self.wording.of(report),
            "caution": caution.map(|it| self.wording.of(it)),
            "distribution": columns(report.distribution()),
            "bars": columns(&bars),
            "bar_width": width,
            "svg": plots.then(|| null_plot(slice::from_ref(report))),
        });
        joined([json!(report), more])
    }

    /// Rows are given by their positions, from 0.
    fn all_pairs(&self, plots: bool, options: &Options) -> Result<Answer> {
        let (mut report, problem) = self.pairs(options)?;
        (report.cautions().into_iter()).for_each(|it| options.say(Tone::Warning, it));
        if problem.row_labels().is_none() && matches!(self.wording, Wording::Python(_)) {
            report.labels = (0..report.labels.len()).map(|it| it.to_string()).collect();
        }
        let (text, svg) = (report.to_string(), plots.then(|| report.plot()));
        options.say(Tone::Detail, &text);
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
        Ok(Answer {
            fields,
            text,
            columns,
        })
    }
}

/// The names of a command's settings, each with that of its type.
pub fn declared(command: Command) -> impl Iterator<Item = (&'static str, String)> {
    let name = |takes| format!("{takes:?}").split('(').take(1).collect();
    command.settings().map(move |it| (it.name, name(it.takes)))
}

/// What holds for samples, and whether that is `exact` uniformity.
pub fn label(guarantee: &Guarantee) -> Json {
    joined([
        json!(guarantee),
        json!({"exact": guarantee.method.is_exact()}),
    ])
}
