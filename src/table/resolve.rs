//! What a table, a name and a problem mean when a user gives some of them together.

use super::Table;
use crate::error::{Error, Result};
use crate::message::message;
use crate::problem::{Kind, Problem};
use crate::settings::KIND;

impl Table {
    /// The table with `name` [selected](Self::select), and the problem to ask it about: the one
    /// that is `given`, or else the one called `name`, or else the only one.
    ///
    /// Fails if the named problem has other margins than the given one, or if a problem that is
    /// taken from the table is of another `kind`.
    pub fn resolve(
        self,
        name: Option<&str>,
        given: Option<Problem>,
        kind: Option<Kind>,
    ) -> Result<(Self, Problem)> {
        let table = name.into_iter().try_fold(self, Self::select)?;
        if let (None, Some(given)) = (name, &given) {
            return Ok((table, given.clone()));
        }
        let entry = table.entry(name)?;
        let (name, stored) = (&entry.name, &entry.problem);
        let problem = match (given, kind) {
            (Some(given), _) if stored.same_margins(&given) => given,
            (Some(_), _) => {
                return Err(Error::input(format!(
                    "the table's problem {name:?} is not the one given; leave out one of the two"
                )));
            }
            (None, Some(kind)) if kind != stored.kind() => {
                return Err(Error::input(message!(
                    "the table's problem {name:?} is {}, not {kind}; leave out {}, or give the \
                     margins",
                    stored.kind().to_string(),
                    KIND
                )));
            }
            (None, _) => stored.clone(),
        };
        Ok((table, problem))
    }
}
