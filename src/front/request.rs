//! A command, with the study that a user's values have made.

use std::ops::Range;

use crate::error::Result;
use crate::message::Wording;
use crate::options::Options;
use crate::sample::NullModel;
use crate::settings::{Command, Setting};
use crate::study::{Given, Study, Value};
use crate::table::Table;

#[derive(Clone)]
pub struct Request {
    pub(crate) command: Command,
    pub(crate) wording: Wording,
    pub(crate) study: Study,
}

impl Request {
    pub fn new(command: Command, wording: Wording) -> Self {
        let mut study = Study::default();
        study.first_number = usize::from(!matches!(wording, Wording::Python(_)));
        Self {
            command,
            wording,
            study,
        }
    }

    /// Only what says how to run, for further work with the result.
    pub fn emptied(&self) -> Self {
        let mut empty = Self::new(self.command, self.wording);
        (empty.study.options, empty.study.quiet) = (self.options().clone(), self.study.quiet);
        empty
    }

    pub fn set(&mut self, setting: &'static Setting, value: Value) -> Result<()> {
        assert!(setting.serves(self.command), "it is not the command's");
        (self.study.set(setting, value)).map_err(|error| error.within(setting))
    }

    /// With the progress, messages and cancellation of the front end.
    pub fn options(&self) -> &Options {
        &self.study.options
    }

    pub fn table(&self) -> Result<Table> {
        self.study.open_table()
    }

    /// The first step of drawing samples, after which a front end checks that it has room for them.
    pub fn resolve(&self) -> Result<Given> {
        self.study.resolve()
    }

    pub fn model(&self, given: &Given) -> Result<NullModel> {
        self.study.model(given, self.study.draws)
    }

    /// The numbers in the stream of the samples to draw.
    pub fn samples(&self) -> Result<Range<u64>> {
        NullModel::range(self.study.start, self.study.draws)
    }

    pub fn seed(&self) -> u64 {
        self.study.pick_seed()
    }
}
