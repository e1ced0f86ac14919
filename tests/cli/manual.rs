//! The commands that the manual shows print what it shows.
//!
//! In a `console` block, a line `...` stands for any lines. Times may differ.

use std::fs;
use std::io::Read;
use std::path::Path;

use crate::support::Folder;

const UNITS: [&str; 7] = ["ns", "µs", "ms", "s", "min", "h", "days"];

fn read(name: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(name)).unwrap()
}

/// The words of a line, with each time as one blank word.
fn words(line: &str) -> Vec<&str> {
    let mut words: Vec<&str> = Vec::new();
    for word in line.split_whitespace() {
        let is_unit = UNITS.contains(&word.trim_end_matches([',', '.', ':']));
        match words.last_mut() {
            Some(last) if is_unit && last.parse::<f64>().is_ok() => *last = "",
            _ => words.push(word),
        }
    }
    words
}

fn matches(shown: &[&str], printed: &[&str]) -> bool {
    match (shown, printed) {
        (["...", rest @ ..], _) => (0..=printed.len()).any(|k| matches(rest, &printed[k..])),
        ([a, shown @ ..], [b, printed @ ..]) => words(a) == words(b) && matches(shown, printed),
        _ => shown.is_empty() && printed.is_empty(),
    }
}

/// What a terminal would show.
fn output(dir: &Folder, line: &str) -> String {
    if let Some(file) = line.strip_prefix("cat ") {
        return String::from_utf8(dir.read(file)).unwrap();
    }
    let (mut reader, writer) = std::io::pipe().unwrap();
    let mut command = dir.command(&line.strip_prefix("fixmat ").unwrap().replace('"', ""));
    // Whether work is in reach depends on the threads.
    command.args(["--threads", "2"]);
    command.stdout(writer.try_clone().unwrap()).stderr(writer);
    let (mut child, mut text) = (command.spawn().unwrap(), String::new());
    drop(command);
    reader.read_to_string(&mut text).unwrap();
    assert_eq!(
        child.wait().unwrap().success(),
        !text.starts_with("error:"),
        "{line}\n{text}"
    );
    text
}

/// Runs the commands of a page in turn, beside a copy of the examples.
fn follow(page: &str) -> Folder {
    let (dir, text) = (Folder::new(), read(page));
    fs::create_dir(dir.path("examples")).unwrap();
    for file in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap() {
        let file = file.unwrap();
        if file.path().is_file() {
            fs::copy(file.path(), dir.path("examples").join(file.file_name())).unwrap();
        }
    }
    let blocks = text
        .split("```console")
        .skip(1)
        .map(|it| it.split_once("\n```").unwrap().0);
    let commands = Vec::from_iter(blocks.flat_map(|block| block.split("\n$ ").skip(1)));
    assert!(!commands.is_empty());
    for command in commands {
        let lines = Vec::from_iter(command.lines());
        let text = output(&dir, lines[0]);
        let printed = Vec::from_iter(text.lines().filter(|it| !it.contains("% done, ")));
        assert!(
            matches(&lines[1..], &printed),
            "{page} has\n{command}\nbut it prints\n{text}"
        );
    }
    dir
}

#[test]
fn the_readme_shows_what_is_printed_and_plotted() {
    assert!(follow("README.md").read("null.svg") == read("docs/null.svg").as_bytes());
}

#[test]
fn the_tutorial_shows_what_is_printed() {
    follow("docs/tutorial.md");
}

#[test]
fn the_null_models_give_what_is_shown() {
    follow("docs/null-models.md");
}

#[test]
fn the_approximate_count_is_the_one_shown() {
    follow("docs/approximate.md");
}

#[test]
fn only_times_and_what_is_left_out_may_differ() {
    assert!(matches(
        &["a 2.3 s, b", "...", "z"],
        &["a  17 ms, b", "x", "y", "z"]
    ));
    assert!(!matches(&["mean 2.3"], &["mean 2.4"]));
    assert!(!matches(&["a", "...", "z"], &["a", "y"]));
    assert!(!matches(&["a"], &["a", "b"]));
}
