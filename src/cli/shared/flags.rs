//! The flags of the settings, made from their declarations, and the request that they give.

use std::path::PathBuf;

use clap::builder::PossibleValue;
use clap::{Arg, ArgAction, ArgMatches, ValueHint, value_parser};

use crate::error::Result;
use crate::front::{Request, Value};
use crate::message::Wording;
use crate::settings::*;
use crate::study::Study;

/// The command whose settings go with a `name`. An approximate count has all of an exact one's.
fn command_of(name: &str) -> Option<Command> {
    Command::named(name).map(|it| match it {
        Command::Count => Command::ApproximateCount,
        other => other,
    })
}

/// Adds a command's flags where it is flattened into its arguments.
pub struct Flags;

impl clap::Args for Flags {
    fn augment_args(parser: clap::Command) -> clap::Command {
        let is_global = |it: &&Setting| it.is_always(Trait::Global);
        let Some(command) = command_of(parser.get_name()) else {
            let global = |(order, it)| flag(it, Command::Open).display_order(order);
            let globals = ALL.iter().copied().filter(is_global);
            return parser.args((897..).zip(globals).map(global));
        };
        let own = (command.settings()).filter(|it| !is_global(it) && !it.is_always(Trait::NoFlag));
        parser.args(own.flat_map(|setting| {
            let no = setting.opposite().map(|(name, help)| {
                let no = Arg::new(name).long(name).action(ArgAction::SetTrue);
                (no.help(help).help_heading(setting.heading)).conflicts_with(setting.name)
            });
            [flag(setting, command)].into_iter().chain(no)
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

/// The flag of `setting`, as `command` has it.
fn flag(setting: &'static Setting, command: Command) -> Arg {
    let arg = Arg::new(setting.name).long(setting.flag());
    let arg = arg.help(setting.help.trim()).help_heading(setting.heading);
    let check = move |text: &str| {
        (Study::default().set(setting, Value::Text(text.to_owned()))).map(|()| text.to_owned())
    };
    let valued = arg.clone().value_name(setting.placeholder);
    let valued = valued.default_values(setting.default);
    let mut arg = match setting.takes {
        Type::Switch | Type::Either(..) => arg.action(ArgAction::SetTrue),
        Type::Lines(..) => (valued.value_parser(check).num_args(0..=1))
            .require_equals(true)
            .default_missing_value("1"),
        Type::Whole => valued.value_parser(check).allow_negative_numbers(true),
        Type::Size | Type::Text | Type::Name => valued.value_parser(check),
        Type::Sums => valued.allow_hyphen_values(true),
        Type::Names | Type::Statistics => valued.action(ArgAction::Append),
        Type::File
        | Type::Files
        | Type::Table
        | Type::Matrix
        | Type::Groups
        | Type::Sets
        | Type::Output => {
            let several = setting.takes == Type::Files;
            let most = if several { usize::MAX } else { 1 };
            let files = valued.value_parser(value_parser!(PathBuf));
            files.value_hint(ValueHint::FilePath).num_args(1..=most)
        }
    };
    let choices = (Study::default().field(setting).choices)();
    if !choices.is_empty() {
        let choice = |(word, help)| match help {
            "" => PossibleValue::new(word),
            _ => PossibleValue::new(word).help(help),
        };
        arg = arg.value_parser(Vec::from_iter(choices.into_iter().map(choice)));
    }
    let other = |[a, b]: [&Setting; 2]| (a == setting && b.serves(command)).then_some(b.name);
    arg = arg.conflicts_with_all(CLASHES.into_iter().filter_map(other));
    arg = NEEDS.into_iter().filter_map(other).fold(arg, Arg::requires);
    setting.traits(command).fold(arg, |arg, it| match it {
        Trait::Short(letter) => arg.short(letter),
        Trait::Long(name) => arg.long(name),
        Trait::Positional => arg.long(None).help_heading(None),
        Trait::Required => arg.required(true).help_heading(None),
        Trait::Unheaded => arg.help_heading(None),
        Trait::Hidden => arg.hide(true),
        Trait::Global => arg.global(true),
        Trait::Commas => arg.value_delimiter(','),
        Trait::Help(help) => arg.help(help),
        Trait::NoFlag | Trait::Dash | Trait::OfFiles | Trait::OfMatrices | Trait::In(..) => arg,
    })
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
            _ if setting.is_always(Trait::Dash) && raw.clone().eq(["-"]) => Value::Stdin,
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
