//! The flags of the settings, made from their declarations, and the request that they give.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Arg, ArgAction, ArgMatches, ValueHint, value_parser};

use crate::error::Result;
use crate::front::{Request, Value};
use crate::message::Wording;
use crate::settings::*;
use crate::{Alternative, Kind, Loops, Method, Statistic};

/// These may also stand before the command.
const GLOBAL: [&Setting; 3] = [THREADS, MEMORY, QUIET];

/// The command whose settings go with a `name`. Those of an approximate count include an exact one's.
fn command_of(name: &str) -> Option<Command> {
    Command::named(name).map(|it| {
        if it == Command::Count {
            Command::ApproximateCount
        } else {
            it
        }
    })
}

/// Adds a command's flags where it is flattened into its arguments.
pub struct Flags;

impl clap::Args for Flags {
    fn augment_args(parser: clap::Command) -> clap::Command {
        let Some(command) = command_of(parser.get_name()) else {
            let global = |(order, setting)| flag(setting).global(true).display_order(order);
            return parser.args((897..).zip(GLOBAL).map(global));
        };
        let own = command
            .settings()
            .filter(|&it| !GLOBAL.contains(&it) && it != SPARSE);
        parser.args(own.flat_map(|setting| {
            let no = setting.opposite().map(|(name, help)| {
                let no = Arg::new(name).long(name).action(ArgAction::SetTrue);
                (no.help(help).help_heading(setting.heading)).conflicts_with(setting.name)
            });
            [fitted(setting, command)].into_iter().chain(no)
        }))
    }

    fn augment_args_for_update(parser: clap::Command) -> clap::Command {
        Self::augment_args(parser)
    }
}

impl clap::FromArgMatches for Flags {
    fn from_arg_matches(_: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self)
    }

    fn update_from_arg_matches(&mut self, _: &ArgMatches) -> Result<(), clap::Error> {
        Ok(())
    }
}

fn flag(setting: &'static Setting) -> Arg {
    let arg = Arg::new(setting.name).long(setting.flag());
    let arg = arg.help(setting.help.trim()).help_heading(setting.heading);
    let check = move |text: &str| Value::parse(setting, text).map(|_| text.to_owned());
    let valued = (arg.clone().value_name(setting.placeholder)).value_parser(check);
    let arg = match setting.takes {
        Type::Switch | Type::Either(..) => arg.action(ArgAction::SetTrue),
        Type::Lines(..) => (valued.num_args(0..=1).require_equals(true)).default_missing_value("1"),
        Type::Whole => valued.allow_negative_numbers(true),
        Type::Sums => valued.allow_hyphen_values(true),
        Type::Size | Type::Text | Type::Name => valued,
        Type::Names => valued.action(ArgAction::Append),
        Type::Statistics => valued.action(ArgAction::Append).value_delimiter(','),
        Type::File
        | Type::Files
        | Type::Table
        | Type::Matrix
        | Type::Groups
        | Type::Sets
        | Type::Output => {
            (valued.value_parser(value_parser!(PathBuf))).value_hint(ValueHint::FilePath)
        }
    };
    let name = |it: Statistic| it.name().to_owned();
    let method = |it: Method| PossibleValue::new(it.to_string()).help(it.help());
    let methods = || Vec::from_iter(Method::all().map(method));
    match setting.name {
        "n" => arg.short('n').long("samples"),
        "output" => arg.short('o'),
        "quiet" => arg.short('q'),
        "sources" => arg.num_args(1..),
        "edge_columns" => arg.value_delimiter(','),
        "threads" => arg.value_parser(|text: &str| positive(text).map(|_| text.to_owned())),
        "kind" => arg.value_parser(one_of(Kind::ALL)),
        "loops" => arg.value_parser(one_of(Loops::ALL)),
        "alternative" => arg.value_parser(one_of(Alternative::ALL)),
        "statistic" => arg.value_parser(one_of(Statistic::named().map(name))),
        "method" => arg.default_value("exact").value_parser(methods()),
        _ => arg,
    }
}

/// The flag as `command` has it.
fn fitted(setting: &'static Setting, command: Command) -> Arg {
    use Command::*;
    let other = |[a, b]: [&Setting; 2]| (a == setting && b.serves(command)).then_some(b.name);
    let arg = flag(setting).conflicts_with_all(CLASHES.into_iter().filter_map(other));
    let arg = NEEDS.into_iter().filter_map(other).fold(arg, Arg::requires);
    let placed = |arg: Arg| arg.long(None).short(None).help_heading(None);
    match (setting.name, command) {
        ("x", _) => placed(arg).required(matches!(command, Test | Pairs)),
        ("n", Ehrhart) | ("sources", _) | ("table", Info | Verify) => placed(arg).required(true),
        ("statistic" | "into" | "output", _) | ("table", BuildTable | Export) => {
            arg.required(true).help_heading(None)
        }
        ("table" | "force", Ehrhart) | ("name", BuildTable | Export) => arg.help_heading(None),
        ("undirected" | "degrees" | "loops", BuildTable)
        | ("force", Estimate | Enumerate)
        | ("plan", Enumerate | Ehrhart) => arg.hide(true),
        _ => arg,
    }
}

pub fn one_of(all: impl IntoIterator<Item = impl ToString>) -> PossibleValuesParser {
    PossibleValuesParser::new(all.into_iter().map(|it| it.to_string()))
}

pub fn positive(text: &str) -> Result<usize, &'static str> {
    let number = text.parse().ok().filter(|&number| number > 0);
    number.ok_or("give a whole number, at least 1")
}

/// Whether a list of sums is one number, which may be what Windows's shell left of `4^80`.
pub fn may_lack_a_caret(matches: &ArgMatches) -> bool {
    let lists = [ROWS, COLS, DEGREES].map(|it| matches.try_get_one::<String>(it.name));
    (lists.into_iter().flatten().flatten()).any(|list| list.parse().is_ok_and(|sum: u64| sum > 9))
}

/// The settings among the `matches` of the command with this `name`.
pub fn request(name: &str, matches: &ArgMatches) -> Result<Request> {
    // The commands that only the program has take the global flags.
    let command = command_of(name).unwrap_or(Command::Open);
    let mut request = Request::new(command, Wording::Flags);

    for setting in command.settings() {
        if (setting.opposite()).is_some_and(|(no, _)| matches.get_flag(no)) {
            request.set(setting, Value::Switch(false))?;
        }
        let Ok(Some(raw)) = matches.try_get_raw(setting.name) else {
            continue;
        };
        let mut texts = raw.clone().map(|it| it.to_string_lossy().into_owned());
        let value = match setting.takes {
            Type::Switch | Type::Either(..) if !matches.get_flag(setting.name) => continue,
            Type::Switch | Type::Either(..) => Value::Switch(true),
            Type::Names => Value::Names(texts.collect()),
            Type::Statistics => Value::Statistics(texts.map(|name| (name, false)).collect()),
            Type::Files => Value::Files(raw.map(PathBuf::from).collect()),
            Type::File | Type::Table | Type::Matrix | Type::Groups | Type::Sets | Type::Output => {
                Value::File(raw.collect())
            }
            _ => Value::Text(texts.next().unwrap_or_default()),
        };
        request.set(setting, value)?;
    }
    Ok(request)
}
