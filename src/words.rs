//! Figures and users' text as messages show them.

pub const DAY: f64 = 86_400.0;

/// A thousand years, past which no time is worth telling.
pub const ENDLESS_SECONDS: f64 = 3e10;

pub fn number(value: f64) -> String {
    match value {
        ..1e9 => format!("{value:.0}"),
        ..1e240 => format!("{value:.1e}"),
        _ => "over 1e240".to_owned(),
    }
}

/// `number` with commas between the thousands.
pub fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// A number with its noun, as in `1 task` and `2,000 tasks`.
pub fn counted(number: u64, noun: &str) -> String {
    let plural = if number == 1 { "" } else { "s" };
    format!("{} {noun}{plural}", grouped(number))
}

pub fn bytes(value: f64) -> String {
    scaled(
        value,
        &[("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3)],
    )
}

pub fn duration(seconds: f64) -> String {
    let units = [
        ("years", 31_557_600.0),
        ("days", DAY),
        ("h", 3600.0),
        ("min", 60.0),
        ("s", 1.0),
        ("ms", 1e-3),
        ("µs", 1e-6),
    ];
    scaled(seconds, &units)
}

/// `value` in the first of `units` that it reaches, or else in the last.
fn scaled(value: f64, units: &[(&str, f64)]) -> String {
    let reached = units.iter().find(|&&(_, size)| value >= size);
    let (unit, size) = reached.unwrap_or(&units[units.len() - 1]);
    match value / size {
        value @ ..100.0 => format!("{value:.1} {unit}"),
        value => format!("{} {unit}", number(value)),
    }
}

/// A user's text as messages show it: in quotes, short, and without control characters.
pub fn shown(text: &str) -> String {
    const LONGEST: usize = 40;
    let printable = |c: char| if c.is_control() { ' ' } else { c };
    let start: String = text.chars().take(LONGEST).map(printable).collect();
    // An unescaped quote would let a flag after it pass for a part of the message.
    let start = match start.contains("--") {
        true => start.replace('\\', "\\\\").replace('"', "\\\""),
        false => start,
    };
    let more = text.chars().nth(LONGEST).map_or("", |_| "...");
    format!("\"{start}{more}\"")
}
