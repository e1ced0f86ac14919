//! The findings of a test as lines with names, in words and as CSV.

use std::fmt;
use std::io::{self, BufWriter, Write};

use super::words::{drifting, record, significant};
use crate::error::Result;
use crate::message::{Message, message};
use crate::null_test::run::{Finding, write_number};
use crate::null_test::statistics::Alternative;
use crate::output::{csv_field, unwritten};
use crate::sample::Guarantee;
use crate::settings::SAMPLES;
use crate::words::grouped;

/// The level at which the summary, the warnings and the plots call an entry significant.
pub const LEVEL: f64 = 0.05;

type Line = ([usize; 2], Finding);

/// A view of the report of any test with entries.
pub struct Sheet<'a> {
    pub title: &'a str,
    /// What one line is, and what several are.
    pub nouns: [&'static str; 2],
    /// The one or two columns that name a line, each with its heading and the labels that it may hold.
    pub keys: Vec<(&'static str, &'a [String])>,
    pub len: usize,
    /// Which of those labels a line has, and its figures.
    pub line: Box<dyn Fn(usize) -> Line + 'a>,
    pub alternative: Alternative,
    pub samples: u64,
    pub seed: u64,
    pub exhaustive: bool,
    pub guarantee: &'a Guarantee,
    pub drifting: bool,
    pub null_model: &'a str,
    pub fingerprint: &'a str,
    /// A p-value that no line could get under.
    pub least_p: f64,
    pub profile: Option<&'a [f64]>,
    pub afterwords: Vec<String>,
}

impl Sheet<'_> {
    pub fn headings(&self) -> &'static [&'static str] {
        let all = &[
            "observed", "mean", "sd", "ses", "p_value", "q_value", "p_family", "profile",
        ];
        &all[..7 + usize::from(self.profile.is_some())]
    }

    /// The figures under those headings. What is missing or not defined is NaN.
    pub fn figures(&self, it: &Finding) -> impl Iterator<Item = f64> + use<> {
        let (ses, profile) = (
            it.ses.unwrap_or(f64::NAN),
            self.profile.map(|all| all[it.index]),
        );
        let figures = [
            it.observed,
            it.mean,
            it.sd,
            ses,
            it.p_value,
            it.q_value,
            it.p_family,
        ];
        figures.into_iter().chain(profile)
    }

    pub fn lines(&self) -> impl Iterator<Item = Line> {
        (0..self.len).map(&self.line)
    }

    fn count(&self, wanted: impl Fn(&Finding) -> bool) -> u64 {
        self.lines().filter(|line| wanted(&line.1)).count() as u64
    }

    /// The number of lines that have a p-value, unless one of them is significant.
    fn tested_in_vain(&self) -> Option<u64> {
        let is_in_vain = self.count(|it| it.q_value <= LEVEL) == 0;
        is_in_vain.then(|| self.count(|it| !it.p_value.is_nan()))
    }

    /// Says so if no line could be significant by itself, because none has a rare value.
    fn lack_of_power(&self) -> Option<String> {
        let tested = self.tested_in_vain()?;
        let (noun, p) = (self.nouns[0], significant(self.least_p, 2));
        let reason = format!("even at its most extreme, no {noun} has a p-value below about {p}");
        match self.least_p {
            p if p * tested as f64 <= LEVEL => None,
            ..=LEVEL => Some(format!(
                "This test has little power: {reason}, so none can reach a q-value of {LEVEL} by \
                 itself. More samples would not change that."
            )),
            _ => Some(format!(
                "This test has no power: {reason}. More samples would not change that."
            )),
        }
    }

    pub fn cautions(&self) -> Vec<Message> {
        let too_few = || {
            // A lone entry passes if its p-value, at least tails / (n + 1), is at most LEVEL / entries.
            let (tails, tested) = (self.alternative.of_tails([0; 2]).1, self.tested_in_vain()?);
            let needed = ((tails / LEVEL).round() as u64 * tested).saturating_sub(1);
            let warning = message!(
                "With {} samples, no {} can reach a q-value of {LEVEL} by itself, however far it \
                 stands out among the {}: {} would do.",
                grouped(self.samples),
                self.nouns[0],
                grouped(tested),
                SAMPLES.at(needed)
            );
            (self.samples < needed).then_some(warning)
        };
        // An exact result needs no warning, and its summary tells of its power.
        let power =
            (!self.exhaustive).then(|| self.lack_of_power().map(Message::from).or_else(too_few));
        (self
            .drifting
            .then(drifting)
            .into_iter()
            .chain(power.flatten()))
        .collect()
    }

    /// The matrices that the observed one was compared with, and what holds for them.
    pub fn basis(&self) -> String {
        let matrices = self.guarantee.matrices(self.samples);
        match self.exhaustive {
            true => format!("{matrices}, so the results are exact"),
            false => format!("{matrices}: {}", self.guarantee.summary()),
        }
    }

    pub fn write_csv(&self, out: impl Write) -> Result<()> {
        let fields = |key: &(_, &[String])| Vec::from_iter(key.1.iter().map(|it| csv_field(it)));
        let labels = Vec::from_iter(self.keys.iter().map(fields));
        let headings = self
            .keys
            .iter()
            .map(|key| key.0)
            .chain(self.headings().iter().copied());
        let mut out = BufWriter::with_capacity(1 << 16, out);
        let write = || -> io::Result<()> {
            writeln!(out, "{}", Vec::from_iter(headings).join(","))?;
            for (places, finding) in self.lines() {
                for (k, labels) in labels.iter().enumerate() {
                    // Each figure brings its own comma.
                    let field = &labels[places[k]];
                    out.write_all(&field[..field.len() - usize::from(k + 1 == self.keys.len())])?;
                }
                (self.figures(&finding)).try_for_each(|it| write_number(&mut out, it))?;
                writeln!(out)?;
            }
            out.flush()
        };
        write().map_err(unwritten)
    }
}

impl fmt::Display for Sheet<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} {}, {}: {} with q_value <= {LEVEL}, {} with p_family <= {LEVEL}",
            grouped(self.len as u64),
            self.nouns[1],
            self.alternative,
            grouped(self.count(|it| it.q_value <= LEVEL)),
            grouped(self.count(|it| it.p_family <= LEVEL)),
        )?;
        let missing = self.count(|it| it.mean.is_nan());
        if missing > 0 {
            write!(f, ", {} missing in every sample", grouped(missing))?;
        }
        write!(f, "\nnull model: {}", self.null_model)?;
        write!(f, "\nbased on {}", self.basis())?;
        write!(f, "\nrecord: {}", record(self.fingerprint))?;
        let power = self.lack_of_power().filter(|_| self.exhaustive);
        (self.afterwords.iter().chain(&power)).try_for_each(|it| write!(f, "\n{it}"))
    }
}
