//! The shell text that runs a task. Every path and argument in it stays text.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::run::Run;
use crate::error::{Error, Result};

/// One word for a POSIX shell, whatever its bytes.
///
/// No line of it starts with `#`, which a scheduler might take for a directive, and it has no
/// carriage return, which `sbatch` refuses.
pub fn quoted(word: impl AsRef<OsStr>) -> String {
    let bytes = word.as_ref().as_encoded_bytes();
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_./=:,+".contains(byte);
    if !bytes.is_empty() && bytes.iter().all(is_plain) {
        return String::from_utf8_lossy(bytes).into_owned();
    }
    let printed = |byte: u8| format!("'\"$(printf '\\{byte:03o}')\"'");
    let mut text = String::from("'");
    for chunk in bytes.utf8_chunks() {
        for letter in chunk.valid().chars() {
            match letter {
                '\'' => text += r"'\''",
                '\n' => text += "\n''",
                _ if letter.is_ascii_control() => text += &printed(letter as u8),
                _ => text.push(letter),
            }
        }
        text.extend(chunk.invalid().iter().copied().map(printed));
    }
    text + "'"
}

/// This command and a table, by paths that hold on every node.
pub struct Paths {
    /// The words that run this command, quoted for a shell.
    command: String,
    pub table: PathBuf,
}

impl Paths {
    pub fn new(table: &Path) -> Result<Self> {
        let failed = |cause| {
            Error::io(
                format_args!("find the full path of {}", table.display()),
                &cause,
            )
        };
        let table = match (table.canonicalize(), table.file_name()) {
            (Err(_), Some(name)) => crate::system::folder(table)
                .canonicalize()
                .map(|parent| parent.join(name)),
            (table, _) => table,
        };
        let command = crate::system::own_command();
        let command = command.map(|words| Vec::from_iter(words.iter().map(quoted)).join(" "));
        Ok(Self {
            command: command.map_err(|cause| Error::io("find the path of this command", &cause))?,
            table: table.map_err(failed)?,
        })
    }

    /// `fixmat task` for a run, up to the step.
    pub fn call(&self, run: &Run) -> String {
        format!(
            "{} task {} {}",
            self.command,
            quoted(&self.table),
            run.number
        )
    }

    /// `fixmat task` for one task of a run. `task` and `threads` are shell words.
    pub fn task(&self, run: &Run, step: usize, task: &str, threads: &str) -> String {
        let megabytes = run.steps[step].memory.div_ceil(1 << 20);
        format!(
            "{} {step} {task} --memory {megabytes}M --threads {threads}",
            self.call(run)
        )
    }
}

/// For each step, the command of each task, with its output going to its log.
pub fn commands(table: &Path, run: &Run) -> Result<Vec<Vec<String>>> {
    let paths = Paths::new(table)?;
    let command = |step: usize, task: usize| {
        let call = paths.task(run, step, &task.to_string(), &run.threads.to_string());
        format!(
            "{call} >>{} 2>&1",
            quoted(run.log(&paths.table, step, task))
        )
    };
    let steps = run.steps.iter().enumerate();
    Ok(steps
        .map(|(index, step)| {
            (0..step.tasks.len())
                .map(|task| command(index, task))
                .collect()
        })
        .collect())
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::ffi::OsStrExt;

    use super::*;

    #[test]
    fn a_shell_reads_every_word_back() {
        let all = Vec::from_iter(1..=255);
        let words: [&[u8]; 7] = [
            b"",
            b"a/b",
            b"it's $(x) `y` %j \"\\",
            b"a\r\n#SBATCH -x\n",
            b"~",
            "mésange".as_bytes(),
            &all,
        ];
        for word in words {
            let text = quoted(OsStr::from_bytes(word));
            assert!(!text.contains('\r') && !text.contains("\n#"), "{text}");
            let mut shell = std::process::Command::new("sh");
            let output = shell
                .arg("-c")
                .arg(format!("printf '[%s]' {text}"))
                .output()
                .unwrap();
            assert_eq!(output.stdout, [b"[", word, b"]"].concat());
        }
    }
}
