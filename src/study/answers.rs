//! What a study answers, but for its tests.

use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex};

use num_bigint::BigUint;

use super::fields::Study;
use super::resolve::{Given, required};
use crate::approximate::{ApproximateCount, approximate_count, require_precision};
use crate::build::{self, Built};
use crate::enumerate::enumerate;
use crate::error::Result;
use crate::message::{Tone, message};
use crate::options::lock;
use crate::plan::{self, Estimate};
use crate::problem::{Matrix, Problem};
use crate::sample::{NullModel, require_room};
use crate::settings::*;
use crate::table::{Repair, Table};

/// What a [`Study`] found, with all that the command would have said about it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer<T> {
    /// The result.
    pub value: T,
    /// The margins, the labels and the constraints that it is for.
    pub problem: Problem,
    /// What may make the result wrong for the user's purpose. Show these.
    pub warnings: Vec<String>,
    /// What was read, what holds for the samples, a seed that was picked, and advice.
    pub notes: Vec<String>,
}

/// A problem that is about to be built into a table.
pub struct Building {
    pub problem: Problem,
    pub name: Option<String>,
    /// If a repair was asked for, what it found.
    pub repair: Option<Option<Repair>>,
}

impl Study {
    /// Does `work` on a study that keeps its messages for the answer, and still passes them on.
    pub(super) fn answering<T>(
        &self,
        work: impl FnOnce(&Self) -> Result<(T, Problem)>,
    ) -> Result<Answer<T>> {
        let said = Arc::<Mutex<[Vec<String>; 2]>>::default();
        let (kept, outer) = (Arc::clone(&said), self.options.clone());
        let options = self.options.clone().on_message(move |tone, message| {
            lock(&kept)[usize::from(tone == Tone::Warning)].push(message.text());
            outer.say(tone, message);
        });
        let (value, problem) = work(&self.clone().options(&options))?;
        let [notes, warnings] = std::mem::take(&mut *lock(&said));
        Ok(Answer {
            value,
            problem,
            warnings,
            notes,
        })
    }

    /// An answer that is worth giving even where no matrix has the margins. Its notes then say why.
    fn about_margins<T>(&self, work: impl FnOnce(&Self, &Given) -> Result<T>) -> Result<Answer<T>> {
        self.answering(|study| {
            let given = study.resolve()?;
            let value = work(study, &given)?;
            study.explain_none(&given.problem);
            Ok((value, given.problem))
        })
    }

    fn explain_none(&self, problem: &Problem) {
        if let Err(reason) = problem.require_a_matrix() {
            self.say(Tone::Notice, &reason);
        }
    }

    /// The exact number of matrices.
    pub fn count(&self) -> Result<Answer<BigUint>> {
        self.about_margins(|study, given| match &given.table {
            Some(table) => table.count(&given.problem),
            None => build::count(&given.problem, &study.options),
        })
    }

    /// An estimate of that number, as [`approximate_count`] makes it: `precision` is the half width of
    /// its 95% interval, as a share of the count.
    pub fn approximate_count(&self, precision: f64) -> Result<Answer<ApproximateCount>> {
        require_precision(precision)?;
        self.about_margins(|study, Given { problem, table, .. }| {
            let found = match table {
                Some(table) => ApproximateCount::exact(table.count(problem)?, study.pick_seed()),
                None => approximate_count(problem, precision, study.pick_seed(), &study.options)?,
            };
            let unknown = "the count could not be estimated, and has only bounds";
            match (&found.count, found.log10) {
                (Some(_), _) => {
                    study.say(Tone::Detail, "the count is exact, since that was quicker")
                }
                (_, None) => study.say(Tone::Warning, unknown),
                _ => {}
            }
            Ok(found)
        })
    }

    /// What a count and each method would cost.
    pub fn estimate(&self) -> Result<Answer<Estimate>> {
        self.about_margins(|study, given| plan::estimate(&given.problem, &study.options))
    }

    /// Every matrix, once.
    pub fn enumerate(&self) -> Result<Answer<impl Iterator<Item = Matrix> + use<>>> {
        self.about_margins(|_, it| {
            (it.problem.require_plain_null()).and_then(|()| enumerate(&it.problem))
        })
    }

    /// The samples with these numbers in the stream of the seed. A sample of over 100 million cells
    /// must be read by its [entries](Matrix::entries).
    ///
    /// Fails if memory cannot hold them all. A [null model](Self::null_model) draws any number.
    pub fn sample(&self, indices: Range<u64>) -> Result<Answer<Vec<Matrix>>> {
        let draws = indices.end.saturating_sub(indices.start);
        self.answering(|study| {
            let given = study.resolve()?;
            require_room::<u32>(&given.problem, draws, given.problem.is_sparse())?;
            let model = study.model(&given, draws)?;
            study.say(Tone::Note, model.guarantee().to_string());
            let samples = model
                .samples(study.pick_seed(), indices)
                .collect::<Result<_>>()?;
            Ok((samples, given.problem))
        })
    }

    /// The model that draws the samples, with all the work done that they share.
    pub fn null_model(&self) -> Result<Answer<NullModel>> {
        self.answering(|study| {
            let given = study.resolve()?;
            let model = study
                .model(&given, study.samples)?
                .with_options(&self.options)?;
            Ok((model, given.problem))
        })
    }

    /// The seed that the user gave, or else a random one, which is then told.
    pub(crate) fn pick_seed(&self) -> u64 {
        self.seed.unwrap_or_else(|| {
            // R's and JSON's numbers hold it exactly.
            let seed = rand::random::<u64>() >> 15;
            let message = message!("seed {seed} (pass {} to repeat this run)", SEED.at(seed));
            self.say(Tone::Notice, message);
            seed
        })
    }

    /// Creates, extends or resumes the table at `path`, as [`build_table`](crate::build_table) does. A
    /// study without data resumes the problem that the table holds.
    pub fn build_table(&self, path: impl AsRef<Path>) -> Result<Answer<Built>> {
        self.clone().table(path).answering(|study| {
            let building = study.building()?;
            Ok((study.build(&building)?, building.problem))
        })
    }

    /// `None` if the table needs no repair.
    pub(crate) fn repair_table(&self) -> Result<Option<Repair>> {
        let path = self.table_path()?;
        let repair = self
            .options
            .while_saving(|options| Table::repair(path, options))?;
        match &repair {
            Some(repair) => self.say(Tone::Warning, repair.to_string()),
            None if path.exists() => self.say(Tone::Detail, message!("{} needs no repair", path)),
            None => {}
        }
        Ok(repair)
    }

    /// Repairs the table if that is asked, and finds what to build: what the settings state, or else
    /// what the table holds.
    pub(crate) fn building(&self) -> Result<Building> {
        let stating = [MATRIX, ROWS, COLS, MARGINS, DEGREES, UNDIRECTED];
        let resumes = self.table_path()?.exists() && !stating.iter().any(|it| self.has(it));
        let stated = (!resumes).then(|| self.resolve_with(true)).transpose()?;
        stated
            .iter()
            .try_for_each(|it| it.problem.require_plain_null())?;
        let repair = self.repair.then(|| self.repair_table()).transpose()?;
        let Given { problem, table, .. } = stated.map_or_else(|| self.resolve(), Ok)?;
        let name = match table {
            Some(table) => Some(table.entry(self.name.as_deref())?.name.clone()),
            None => self.name.clone(),
        };
        Ok(Building {
            problem,
            name,
            repair,
        })
    }

    pub(crate) fn build(&self, it: &Building) -> Result<Built> {
        let (path, name) = (self.table_path()?, it.name.as_deref());
        let build = |options: &_| build::build_table(path, &it.problem, name, options);
        (self.options.while_saving(build)).inspect(|_| self.explain_none(&it.problem))
    }

    pub(crate) fn table_path(&self) -> Result<&Path> {
        required(TABLE, self.field(TABLE).file)
    }
}
