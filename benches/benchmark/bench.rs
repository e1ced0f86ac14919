//! What all sections share: the settings, a scratch folder, and checked runs of fixmat.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use fixmat::BigUint;
use tempfile::TempDir;

use crate::cases::{self, Case};
use crate::process::{self, Cost, Ending, NO_LIMIT};
use crate::{Result, Settings, check, ecology, report, sparse};

pub struct Bench {
    pub settings: Settings,
    /// Under `target`, because the system's temporary folder may be in memory.
    folder: TempDir,
    /// Tables built with no extra flags, by case, so that sections share them.
    tables: RefCell<HashMap<String, Built>>,
    pub survey: OnceCell<Vec<ecology::Surveyed>>,
}

#[derive(Clone)]
pub struct Built {
    pub cost: Cost,
    pub table: PathBuf,
    pub bytes: u64,
    pub nodes: u64,
    pub count: BigUint,
}

pub struct Drawn {
    pub cost: Cost,
    /// Of the samples' text.
    pub digest: blake3::Hash,
}

/// All that --cases can name.
pub fn known_cases() -> Vec<Case> {
    let real = [
        cases::named(),
        cases::ecology(),
        cases::field(),
        cases::large(),
    ];
    [real.concat(), sparse::cases()].concat()
}

impl Bench {
    pub fn new(settings: Settings) -> Result<Self> {
        let known = [
            known_cases(),
            cases::networks(),
            cases::directed(),
            cases::tables(),
        ]
        .concat();
        for name in &settings.cases {
            if !known.iter().any(|case| case.name == *name) {
                return Err(format!("no case is named {name}; see tests/cases").into());
            }
        }
        Ok(Self {
            settings,
            folder: TempDir::new_in(env!("CARGO_TARGET_TMPDIR"))?,
            tables: RefCell::default(),
            survey: OnceCell::new(),
        })
    }

    /// `full`, or `quick` under --quick.
    pub fn pick<T>(&self, full: T, quick: T) -> T {
        if self.settings.quick { quick } else { full }
    }

    /// The cases of --cases, or else the section's own.
    pub fn cases(&self, full: &[&str], quick: &[&str]) -> Vec<Case> {
        let names = match self.settings.cases.as_slice() {
            [] => self.pick(full, quick).to_vec(),
            chosen => chosen.iter().map(String::as_str).collect(),
        };
        let known = known_cases();
        let find = |name| known.iter().find(|case| case.name == name).cloned();
        let case = |name| find(name).expect("a known case");
        names.into_iter().map(case).collect()
    }

    /// Those of `all` that --cases names, or else all, or with --quick the first few.
    pub fn among(&self, mut all: Vec<Case>) -> Vec<Case> {
        match self.settings.cases.as_slice() {
            [] => all.truncate(self.pick(usize::MAX, 2)),
            chosen => all.retain(|case| chosen.contains(&case.name)),
        }
        all
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Writes the case in the format that both `--margins` and EXACT read.
    pub fn margins(&self, case: &Case) -> Result<PathBuf> {
        let path = self.path("margins.dat");
        fs::write(&path, case.margins_file())?;
        Ok(path)
    }

    pub fn run(&self, command: &mut Command, limit: f64) -> Result<Ending> {
        process::run(command, self.folder.path(), limit)
    }

    /// Calls `run` up to five times, until three seconds have gone, and gives the last run with
    /// the median time and the largest peak.
    pub fn repeat(&self, mut run: impl FnMut() -> Result<Ending>) -> Result<Ending> {
        let (mut times, mut peak) = (Vec::new(), None);
        loop {
            let mut last = match run()? {
                Ending::Finished(finished) => finished,
                other => return Ok(other),
            };
            times.push(last.cost.seconds);
            peak = peak.max(last.cost.peak);
            let enough = times.len() == 5 || times.iter().sum::<f64>() > 3.0;
            if self.settings.quick || (enough && times.len() % 2 == 1) {
                times.sort_by(f64::total_cmp);
                let seconds = times[times.len() / 2];
                last.cost = Cost { seconds, peak };
                return Ok(Ending::Finished(last));
            }
        }
    }

    /// Calls `both`, which runs two things in turn, five times, since a machine's speed drifts. Gives
    /// the costs with the median ratio, and that ratio with its range, as a cell.
    pub fn in_turn(
        &self,
        mut both: impl FnMut() -> Result<[Cost; 2]>,
    ) -> Result<([Cost; 2], String)> {
        let ratio = |[first, second]: &[Cost; 2]| first.seconds / second.seconds;
        let rounds = (0..self.pick(5, 1)).map(|_| both());
        let mut rounds = rounds.collect::<Result<Vec<_>>>()?;
        rounds.sort_by(|a, b| ratio(a).total_cmp(&ratio(b)));
        let [least, median, most] =
            [0, rounds.len() / 2, rounds.len() - 1].map(|at| report::number(ratio(&rounds[at])));
        Ok((
            rounds[rounds.len() / 2],
            format!("{median} ({least} to {most})"),
        ))
    }

    /// `fixmat COMMAND FLAGS`, on the benchmark's threads unless the flags give others.
    pub fn fixmat(&self, command: &str, flags: &[&str]) -> Command {
        let mut fixmat = Command::new(env!("CARGO_BIN_EXE_fixmat"));
        fixmat.args([command, "--quiet"]).args(flags);
        if !flags.contains(&"--threads") {
            fixmat.args(["--threads", &self.settings.threads.to_string()]);
        }
        fixmat
    }

    /// `fixmat COMMAND FLAGS --margins FILE`.
    pub fn fixmat_on(&self, case: &Case, command: &str, flags: &[&str]) -> Result<Command> {
        let mut fixmat = self.fixmat(command, flags);
        fixmat.arg("--margins").arg(self.margins(case)?);
        Ok(fixmat)
    }

    /// Builds a new table within `limit` seconds and checks its count, or tells why not.
    pub fn try_build(
        &self,
        case: &Case,
        flags: &[&str],
        limit: f64,
    ) -> Result<std::result::Result<Built, Ending>> {
        let table = self.path(&format!("{}{}.fixmat", case.name, flags.concat()));
        let mut command = self.fixmat_on(case, "build-table", flags)?;
        command.arg("--json").arg("--table").arg(&table);
        let finished = match self.repeat(|| {
            if table.exists() {
                fs::remove_file(&table)?;
            }
            self.run(&mut command, limit)
        })? {
            Ending::Finished(finished) => finished,
            other => return Ok(Err(other)),
        };
        let json = finished.json()?;
        Ok(Ok(Built {
            cost: finished.cost,
            bytes: fs::metadata(&table)?.len(),
            table,
            nodes: json["nodes_written"].as_u64().ok_or("no nodes_written")?,
            count: check::count(case, json["count"].as_str().ok_or("no count")?)?,
        }))
    }

    /// Builds a new table, however long it takes, and checks its count.
    pub fn build(&self, case: &Case, flags: &[&str]) -> Result<Built> {
        let built = self.try_build(case, flags, NO_LIMIT)?;
        built.map_err(|_| format!("fixmat refused {} as out of reach", case.name).into())
    }

    /// The case's table, built once for all sections.
    pub fn table(&self, case: &Case) -> Result<Built> {
        if let Some(built) = self.tables.borrow().get(&case.name) {
            return Ok(built.clone());
        }
        let built = self.build(case, &[])?;
        (self.tables.borrow_mut()).insert(case.name.clone(), built.clone());
        Ok(built)
    }

    /// Draws `n` samples as text into a file, and checks the margins of all of them.
    pub fn sample(&self, case: &Case, built: &Built, n: u64, flags: &[&str]) -> Result<Drawn> {
        let mut command = self.fixmat("sample", flags);
        command.args(["--seed", "1", "-n", &n.to_string(), "--table"]);
        command.arg(&built.table);
        let ending = self.repeat(|| self.run(&mut command, NO_LIMIT))?;
        let finished = ending.finished()?;
        Ok(Drawn {
            cost: finished.cost,
            digest: check::samples(case, &finished.output, n)?,
        })
    }

    /// A file that holds one matrix with the case's margins.
    pub fn one_matrix(&self, case: &Case) -> Result<PathBuf> {
        let mut command = self.fixmat_on(case, "sample", &["--method", "auto", "--seed", "1"])?;
        check::samples(
            case,
            &self.run(&mut command, NO_LIMIT)?.finished()?.output,
            1,
        )?;
        let path = self.path("matrix.txt");
        fs::rename(self.path("stdout"), &path)?;
        Ok(path)
    }
}
