//! One call of the library, with the interpreter as its caller.

use std::error::Error as _;
use std::io;

use fixmat::front::{Caller, Command, Evaluated, Request, Tone, Wording};
use fixmat::{Error, Matrix, Options, Problem};
use numpy::{PyArray1, PyArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::values::{stacked, value};

/// A `fixmat._call.Call`.
#[derive(FromPyObject)]
pub struct Call(Py<PyAny>);

pub fn command(name: &str) -> PyResult<Command> {
    Command::named(name).ok_or_else(|| PyValueError::new_err("there is no such command"))
}

impl Call {
    /// Runs `work` without the GIL, which is taken only for signals, messages and statistics.
    pub fn run<T: Send>(
        &mut self,
        py: Python,
        work: impl FnOnce(&Request) -> fixmat::Result<T> + Send,
    ) -> PyResult<T> {
        let command = command(self.0.getattr(py, "command")?.extract(py)?)?;
        let mut request = Request::new(command, Wording::Python(Some(command)));
        let settings = self.0.bind(py).getattr("settings")?;
        for setting in command.settings() {
            if settings.contains(setting.name)? {
                let value = value(setting.takes, &settings.get_item(setting.name)?)?;
                self.checked(request.set(setting, value))?;
            }
        }
        py.detach(|| request.run(self, work))
    }

    fn tell(&self, method: &str, text: &str) -> PyResult<()> {
        Python::attach(|py| self.0.call_method1(py, method, (text,)).map(drop))
    }

    /// For quick work that was done outside [`run`](Self::run).
    pub fn checked<T>(&self, result: fixmat::Result<T>) -> PyResult<T> {
        result.map_err(|error| self.fail(&error, Wording::Python(None).of(&error)))
    }
}

impl Caller for Call {
    type Error = PyErr;

    fn check(&mut self) -> PyResult<()> {
        Python::attach(|py| py.check_signals())
    }

    fn show(&mut self, text: &str) -> PyResult<()> {
        self.tell("show", text)
    }

    fn redraws(&self) -> bool {
        Python::attach(|py| self.0.getattr(py, "redraws")?.is_truthy(py)).unwrap_or(false)
    }

    fn say(&mut self, tone: Tone, text: String) -> PyResult<()> {
        match tone {
            Tone::Detail => Ok(()),
            Tone::Note | Tone::Notice => self.show(&(text + "\n")),
            Tone::Warning => self.tell("warn", &text),
        }
    }

    fn fail(&self, error: &Error, text: String) -> PyErr {
        let source = error.source().and_then(|it| it.downcast_ref::<io::Error>());
        let too_large = source.is_some_and(|it| it.kind() == io::ErrorKind::OutOfMemory);
        let errno = source.and_then(io::Error::raw_os_error);
        let parts = (format!("{:?}", error.kind()), text, too_large, errno);
        Python::attach(|py| {
            let made = self.0.bind(py).call_method1("failure", parts);
            made.map_or_else(|error| error, PyErr::from_value)
        })
    }

    fn evaluate(&mut self, k: usize, matrices: &[Matrix], it: &Problem) -> PyResult<Evaluated> {
        Python::attach(|py| {
            let call = self.0.bind(py);
            if call.getattr("labels")?.is_none() {
                call.setattr("labels", [it.row_labels(), it.col_labels()])?;
            }
            let found = call.call_method1("evaluate", (k, stacked(py, matrices)?))?;
            let (values, names): (Bound<PyArray1<f64>>, _) = found.extract()?;
            Ok((values.to_vec()?, names))
        })
    }
}

/// For a table or model between calls, when it needs no threads.
pub fn idle() -> Options {
    Options::new().threads(1)
}
