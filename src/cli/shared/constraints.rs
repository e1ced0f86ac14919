//! The flags for forbidden cells and strata.

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use fixmat::{Constraints, Dataset, Problem, ReadOptions};

use super::{Console, Outcome};
use crate::error::Error;

#[derive(Args)]
#[command(next_help_heading = "Constraints")]
pub struct ConstraintArgs {
    /// Cell (i, i) stays 0, as in a directed network without loops; with labels, i is matched by label
    #[arg(long)]
    pub no_diagonal: bool,
    /// A 0/1 matrix of the same shape; a cell marked 1 stays 0
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    forbid: Option<PathBuf>,
    /// Hold the margins within groups of columns: one name a line in order, or `label,group` lines
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    col_strata: Option<PathBuf>,
    /// The same for groups of rows
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    row_strata: Option<PathBuf>,
}

impl ConstraintArgs {
    /// The files that are read.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let files = [&self.forbid, &self.col_strata, &self.row_strata];
        files.into_iter().filter_map(Option::as_deref)
    }

    /// Adds the constraints to `problem`. Its `data`, if it has any, was read with these `options`.
    pub fn apply(
        &self,
        problem: Problem,
        data: Option<&Dataset>,
        options: &ReadOptions,
        console: &Console,
    ) -> Outcome<Problem> {
        let observed = data.map(Dataset::matrix);
        if observed.is_none() && (self.row_strata.is_some() || self.col_strata.is_some()) {
            return Err(Error::input(
                "each stratum keeps the margins that it has in a MATRIX file; name one",
            ));
        }
        let groups = |path: &Option<PathBuf>, sums: &[u32], labels| {
            let read = |path| options.read_strata(path, sums.len(), labels);
            path.as_ref().map(read).transpose()
        };
        let mask = |path: &Path| read_mask(path, &problem, options);
        let constraints = Constraints {
            no_diagonal: self.no_diagonal,
            forbid: self.forbid.as_deref().map(mask).transpose()?,
            mask_name: self.forbid.as_deref().map(Into::into),
            row_strata: groups(&self.row_strata, problem.rows(), problem.row_labels())?,
            col_strata: groups(&self.col_strata, problem.cols(), problem.col_labels())?,
        };
        if let (Some(file), Some(mask)) = (
            self.forbid.as_ref().map(|it| it.display()),
            &constraints.forbid,
        ) {
            console.note(format_args!("read {file}: {mask}"));
        }
        let problem = constraints.apply(problem, data)?;
        match problem
            .on_diagonal(observed, self.no_diagonal)
            .map(|it| it.text())
        {
            Some(advice) if self.no_diagonal => console.warn(advice),
            advice => advice.into_iter().for_each(|advice| console.note(advice)),
        }
        Ok(problem)
    }
}

/// A mask may be a plain matrix, or be laid out like the matrix's file: its shape tells which.
fn read_mask(path: &Path, problem: &Problem, options: &ReadOptions) -> Outcome<Dataset> {
    let shape = (problem.rows().len(), problem.cols().len());
    let fits = |mask: &Dataset| (mask.matrix().height(), mask.matrix().width()) == shape;
    // In a 0/1 matrix, a line can be the total of the others by chance.
    let plain = ReadOptions::new().drop_totals(false);
    let bare = plain.clone().header_rows(0).label_columns(0);
    let alike = options.clone().na_forbidden(false);
    let readings = [&plain, &bare, &alike].into_iter();
    let found = readings
        .filter_map(|options| Dataset::read(path, options).ok())
        .find(fits);
    found.map_or_else(|| Dataset::read(path, &plain), Ok)
}
