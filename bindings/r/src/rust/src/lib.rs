//! The Rust half of the R package: it turns R's values into the library's, and back.
//!
//! | File | Job |
//! |---|---|
//! | `bridge` | The boundary with ../../bridge.c, and all the unsafe code |
//! | `value`, `arguments` | R's values, and those of settings |
//! | `session` | One call: its errors, messages and interrupts |
//! | `matrices` | Results that go into an array of R's own |

mod arguments;
mod bridge;
mod matrices;
mod session;
mod value;

use std::sync::Arc;

use fixmat::Options;
use fixmat::front::{Command, Wording, declared};

use session::{Outcome, Session, Stop};
use value::{OpenTable, Value};

/// Does the command with this name, and gives R its result. Without `settings` among the `args`,
/// that is the type of each setting that it takes.
fn call(name: &str, args: &Value, session: &mut Session) -> Outcome {
    let command = Command::named(name).ok_or_else(|| Stop::input("there is no such command"))?;
    let Some(settings) = args.get("settings") else {
        let types = declared(command).map(|(name, takes)| (name, Value::text(takes)));
        return session.r.give(&Value::list(types));
    };
    let is_set = |name| args.get(name).and_then(arguments::logical) == Some(true);
    let request = arguments::request(command, Wording::R(Some(command)), settings)?;
    let plots = is_set("plots");
    let sparse = settings.get("sparse").and_then(arguments::logical) == Some(true);
    session.redraws = is_set("redraws");
    let result = match command {
        Command::Sample if sparse => return matrices::sparse(&request, session),
        Command::Sample => return matrices::sample(&request, session),
        Command::Enumerate => return matrices::enumerate(&request, session),
        Command::Open => {
            // Each call brings its own threads.
            let idle = Options::new().threads(1);
            let table = request.run(session, |it| it.table()?.with_options(&idle))?;
            Value::Table(Arc::new(OpenTable(Arc::new(table), std::process::id())))
        }
        _ => {
            let (answer, columns) = request.run(session, |it| it.answer(plots))?;
            let columns = columns.into_iter().map(|it| (it.0, Value::doubles(it.1)));
            let more = [
                ("text", Value::text(answer.text)),
                ("columns", Value::list(columns)),
            ];
            Value::record(answer.fields, more)
        }
    };
    session.r.give(&result)
}
