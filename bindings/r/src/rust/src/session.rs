//! One call from R: its errors, messages and interrupts.

use std::any::Any;

use fixmat::front::{Caller, Evaluated, Tone, Wording};
use fixmat::{Error, ErrorKind, Matrix, Order, Problem};

use crate::arguments::{numbers, strings};
use crate::bridge::R;
use crate::matrices::shape;
use crate::value::Value;

pub type Outcome<T = ()> = Result<T, Stop>;

/// Why a call ends without a result.
pub enum Stop {
    /// R has an error or an interrupt under way.
    Jump,
    /// The name of a failure's kind, and its text.
    Worded(&'static str, String),
}

impl Stop {
    pub fn input(message: impl Into<String>) -> Self {
        Self::Worded(name(ErrorKind::Input), message.into())
    }

    pub fn panic(panic: &(dyn Any + Send)) -> Self {
        let text = (panic.downcast_ref::<&str>().copied())
            .or_else(|| panic.downcast_ref::<String>().map(String::as_str));
        let message = format!("a bug in fixmat: {}", text.unwrap_or("it panicked"));
        Self::Worded("internal", message)
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Worded(name(error.kind()), Wording::R(None).of(&error))
    }
}

/// The middle of an R error's class, as in `fixmat_input_error`.
fn name(kind: ErrorKind) -> &'static str {
    match kind {
        ErrorKind::Input => "input",
        ErrorKind::NoMatrix => "no_matrix",
        ErrorKind::OutOfReach => "out_of_reach",
        ErrorKind::NotATable => "not_a_table",
        ErrorKind::NewerFormat => "newer_format",
        ErrorKind::NotInTable => "not_in_table",
        ErrorKind::Unfinished => "unfinished",
        ErrorKind::Locked => "locked",
        ErrorKind::Damaged => "damaged",
        ErrorKind::Io(_) => "io",
        _ => "internal",
    }
}

pub struct Session {
    pub r: R,
    pub redraws: bool,
}

impl Session {
    fn tell(&self, fields: &[(&str, &str)]) -> Outcome {
        let request = Value::list(fields.iter().map(|it| (it.0, Value::text(it.1))));
        self.r.tell(&request)
    }

    /// Starts an R error, unless R has its own under way.
    pub fn raise(&self, stop: Stop) {
        if let Stop::Worded(kind, text) = stop {
            // It ends in a jump, which is the purpose.
            let _ = self.tell(&[("what", "fail"), ("kind", kind), ("text", &text)]);
        }
    }
}

impl Caller for Session {
    type Error = Stop;

    fn check(&mut self) -> Outcome {
        self.r.check()
    }

    fn show(&mut self, text: &str) -> Outcome {
        self.tell(&[("what", "progress"), ("text", text)])
    }

    fn redraws(&self) -> bool {
        self.redraws
    }

    fn say(&mut self, tone: Tone, text: String) -> Outcome {
        let what = if tone == Tone::Warning {
            "warn"
        } else {
            "note"
        };
        self.tell(&[("what", what), ("text", &text)])
    }

    fn fail(&self, error: &Error, text: String) -> Stop {
        Stop::Worded(name(error.kind()), text)
    }

    fn evaluate(
        &mut self,
        statistic: usize,
        matrices: &[Matrix],
        problem: &Problem,
    ) -> Outcome<Evaluated> {
        let cells = matrices.iter().map(|matrix| {
            let mut cells = vec![0; matrix.height() * matrix.width()];
            matrix.copy_to(Order::ColumnMajor, &mut cells)?;
            Ok(Value::Integers(cells.into()))
        });
        let request = Value::list([
            ("what", Value::text("evaluate")),
            ("shape", shape(problem, 1)?),
            ("statistic", Value::whole(statistic as u64 + 1)),
            (
                "matrices",
                Value::unnamed(cells.collect::<Outcome<Vec<_>>>()?),
            ),
        ]);
        self.r.ask(&request, |answer| {
            let values = answer.get("values").and_then(numbers);
            (
                values.unwrap_or_default(),
                answer.get("names").and_then(strings),
            )
        })
    }
}
