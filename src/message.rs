//! Messages, which are made of parts so that each front end can word them in its own language.

use std::cell::RefCell;
use std::fmt::{self, Write};
use std::path::Path;

use crate::settings::{self, Command, Setting, Type};

/// Like `format!`, but gives a [`Message`].
///
/// What is named in braces becomes plain text. An argument keeps its parts: it may be a setting, a
/// command, an error or another message. Settings and messages have no `Display`, so neither can be
/// turned into text by mistake.
macro_rules! message {
    ($template:literal $(, $part:expr)* $(,)?) => {{
        let draft = $crate::message::Draft::default();
        draft.write(format_args!($template $(, draft.slot($part))*))
    }};
}

pub(crate) use message;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Message(Vec<Part>);

#[derive(Clone, Debug, PartialEq)]
enum Part {
    /// Text is the same in every language. A user's names and paths in a sentence are text too.
    Text(String),
    Setting(Advice),
    /// One more value for the setting before it.
    Value(Example),
    /// A command by its name alone.
    Command(Command),
    Call(Command, Vec<Advice>),
}

/// A setting as a message names it.
#[derive(Clone, Debug, PartialEq)]
pub struct Advice(&'static Setting, Example);

/// The value that a message gives a setting.
#[derive(Clone, Debug, PartialEq)]
pub enum Example {
    /// None. A switch is then turned on.
    Bare,
    Off,
    /// A number, or capitals that stand for what the user must fill in.
    Plain(String),
    Word(String),
    /// The user's own words.
    Own(String),
    Words(Vec<String>),
}

impl Setting {
    pub fn with(&'static self, value: Example) -> Advice {
        Advice(self, value)
    }

    pub fn on(&'static self) -> Advice {
        self.with(Example::Bare)
    }

    pub fn off(&'static self) -> Advice {
        self.with(Example::Off)
    }

    pub fn at(&'static self, number: impl ToString) -> Advice {
        self.with(Example::Plain(number.to_string()))
    }

    pub fn is(&'static self, word: impl ToString) -> Advice {
        self.with(Example::Word(word.to_string()))
    }

    pub fn each(&'static self, words: impl IntoIterator<Item = impl ToString>) -> Advice {
        let words = words.into_iter().map(|word| word.to_string());
        self.with(Example::Words(words.collect()))
    }
}

impl Command {
    pub fn call(self, settings: impl IntoIterator<Item = Advice>) -> Message {
        Message(vec![Part::Call(self, settings.into_iter().collect())])
    }
}

impl Message {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn push(&mut self, more: impl Into<Self>) {
        self.0.extend(more.into().0);
    }

    pub fn join(messages: impl IntoIterator<Item = impl Into<Self>>, joint: &str) -> Self {
        let mut all = Self::default();
        for (k, message) in messages.into_iter().enumerate() {
            all.push(if k == 0 { "" } else { joint });
            all.push(message);
        }
        all
    }

    /// In the words of the command, which are those of the Rust library too.
    pub fn text(&self) -> String {
        Wording::Flags.of(self)
    }
}

macro_rules! into_message {
    ($(|$it:ident: $type:ty| $parts:expr;)+) => {$(
        impl From<$type> for Message {
            fn from($it: $type) -> Self {
                Self(Vec::from_iter($parts))
            }
        }
    )+};
}

into_message! {
    |text: String| (!text.is_empty()).then_some(Part::Text(text));
    |text: &str| Message::from(text.to_owned()).0;
    |text: &String| Message::from(text.clone()).0;
    |text: fmt::Arguments<'_>| [Part::Text(text.to_string())];
    |number: usize| [Part::Text(number.to_string())];
    |path: &Path| [Part::Text(path.display().to_string())];
    |message: &Message| message.0.clone();
    |message: Option<Message>| message.unwrap_or_default().0;
    |setting: &'static Setting| [Part::Setting(setting.on())];
    |advice: Advice| [Part::Setting(advice)];
    |value: Example| [Part::Value(value)];
    |command: Command| [Part::Command(command)];
}

/// Gives types whose references turn into messages a `Display`, in the command's words.
macro_rules! display_as_message {
    ($($type:ty),+) => {$(
        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(&$crate::message::Message::from(self).text())
            }
        }
    )+};
}

pub(crate) use display_as_message;

/// What [`message!`] writes to. A slot that is formatted adds its parts here, in its turn.
#[derive(Default)]
pub struct Draft(RefCell<Message>);

impl Draft {
    pub fn slot(&self, part: impl Into<Message>) -> impl fmt::Display {
        let part = part.into();
        fmt::from_fn(move |_| {
            self.0.borrow_mut().push(&part);
            Ok(())
        })
    }

    pub fn write(mut self: &Self, template: fmt::Arguments) -> Message {
        // Only a `Display` that fails by itself could, as in `format!`.
        let _ = Write::write_fmt(&mut self, template);
        self.0.take()
    }
}

impl Write for &Draft {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.borrow_mut().push(text);
        Ok(())
    }
}

/// How loudly something is said. Each front end decides what to show, and where.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    /// What was read from a file.
    Detail,
    Note,
    /// What a result cannot be understood or repeated without.
    Notice,
    Warning,
}

/// A front end's words for settings and commands. A package knows the command that it is running,
/// and shows a setting that this does not take in a call of one that does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wording {
    Flags,
    Python(Option<Command>),
    R(Option<Command>),
}

impl Wording {
    pub fn of(self, message: impl Into<Message>) -> String {
        let part = |part: Part| match (part, self) {
            (Part::Text(text), _) => text,
            (Part::Value(value), _) => self.value(&value),
            (Part::Command(command), Self::Flags) => command.name().to_owned(),
            (Part::Command(command), _) => self.call(command, &[]),
            (Part::Call(command, settings), _) => self.call(command, &settings),
            (Part::Setting(advice), Self::Python(Some(running)) | Self::R(Some(running)))
                if !running.settings().any(|it| it.name == advice.0.name)
                    && let Some(&other) = Command::ALL.iter().find(|&&it| advice.0.serves(it)) =>
            {
                self.call(other, &[advice])
            }
            (Part::Setting(advice), _) => self.setting(&advice, false),
        };
        message.into().0.into_iter().map(part).collect()
    }

    fn pick<T>(self, [flags, python, r]: [T; 3]) -> T {
        match self {
            Self::Flags => flags,
            Self::Python(_) => python,
            Self::R(_) => r,
        }
    }

    fn call(self, command: Command, settings: &[Advice]) -> String {
        let settings = settings.iter().map(|advice| self.setting(advice, true));
        let (name, settings) = (command.name(), Vec::from_iter(settings));
        let owner = match (self, command) {
            (Self::Flags, Command::ApproximateCount) => {
                return "`fixmat count --approximate`".into();
            }
            (Self::Flags, _) if settings.is_empty() => return format!("`fixmat {name}`"),
            (Self::Flags, _) => return format!("`fixmat {name} {}`", settings.join(" ")),
            (Self::Python(_), Command::Info | Command::Verify | Command::Export) => "Table.",
            _ => self.pick(["", "fixmat.", "fixmat_"]),
        };
        let (name, settings) = (name.replace('-', "_"), settings.join(", "));
        format!("`{owner}{name}({settings})`")
    }

    fn setting(self, Advice(setting, value): &Advice, in_a_call: bool) -> String {
        let opposite = setting.opposite().map(|it| it.0);
        if self == Self::Flags {
            let (flag, text) = (setting.flag(), self.value(value));
            let dashes = if flag.len() == 1 { "-" } else { "--" };
            return match (value, opposite) {
                _ if *setting == settings::MATRIX => "a MATRIX file".to_owned(),
                _ if *setting == settings::ORDER => setting.placeholder.to_owned(),
                (Example::Bare, _) => format!("{dashes}{flag}"),
                (Example::Off, Some(opposite)) => format!("--{opposite}"),
                _ if opposite.is_some() || text.trim_matches(['"', '\'']).starts_with('-') => {
                    format!("--{flag}={text}")
                }
                _ => format!("{dashes}{flag} {text}"),
            };
        }
        let (name, has_value) = (
            setting.name,
            setting.takes != Type::Switch && opposite.is_none(),
        );
        let value = match value {
            _ if *setting == settings::MATRIX => return "a matrix `x`".to_owned(),
            Example::Bare if has_value && in_a_call => "...".to_owned(),
            Example::Bare if has_value => return format!("`{name}`"),
            Example::Word(word) if *setting == settings::DECIMAL => {
                literal(if word == "point" { "." } else { "," })
            }
            Example::Plain(names) if setting.takes == Type::Names => {
                self.list(names.split(',').map(String::from))
            }
            value => self.value(value),
        };
        format!("{name}{}{value}", self.pick(["", "=", " = "]))
    }

    fn value(self, value: &Example) -> String {
        match (value, self) {
            (Example::Bare, _) => self.pick(["", "True", "TRUE"]).to_owned(),
            (Example::Off, _) => self.pick(["", "False", "FALSE"]).to_owned(),
            (Example::Plain(text), _) => text.clone(),
            (Example::Own(own), Self::Flags) if !own.contains(['"', '\\', '$', '`', '!']) => {
                format!("\"{own}\"")
            }
            (Example::Word(word) | Example::Own(word), Self::Flags) => for_a_shell(word),
            (Example::Words(words), Self::Flags) => for_a_shell(&words.join(",")),
            (Example::Word(word) | Example::Own(word), _) => literal(word),
            (Example::Words(words), _) => self.list(words.iter().map(|word| literal(word))),
        }
    }

    fn list(self, items: impl Iterator<Item = String>) -> String {
        let [open, close] = self.pick([["", ""], ["[", "]"], ["c(", ")"]]);
        format!("{open}{}{close}", Vec::from_iter(items).join(", "))
    }
}

/// `word` as a shell reads it back.
fn for_a_shell(word: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "_-+=.,:/@%".contains(c);
    match !word.is_empty() && word.chars().all(is_plain) {
        true => word.to_owned(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

/// `text` as Python and R read it back. JSON's escapes are theirs too.
fn literal(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}
