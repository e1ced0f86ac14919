//! The shell text that runs a task. Every path and argument in it stays text.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::run::Run;
use crate::error::{Error, Result};
use crate::system::{folder, own_command};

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
        let doing = format!("find the full path of {}", table.display());
        let failed = |cause| Error::io(doing, &cause);
        let table = match (table.canonicalize(), table.file_name()) {
            (Err(_), Some(name)) => folder(table).canonicalize().map(|it| it.join(name)),
            (table, _) => table,
        };
        let command = own_command();
        let command = command.map(|words| Vec::from_iter(words.iter().map(quoted)).join(" "));
        Ok(Self {
            command: command.map_err(|cause| Error::io("find the path of this command", &cause))?,
            table: table.map_err(failed)?,
        })
    }

    /// `fixmat task` for a run, up to the step.
    pub fn call(&self, run: &Run) -> String {
        let table = quoted(&self.table);
        format!("{} task {table} {}", self.command, run.number)
    }

    /// `fixmat task` for one task of a run. `task` and `threads` are shell words.
    pub fn task(&self, run: &Run, step: usize, task: &str, threads: &str) -> String {
        let (call, megabytes) = (self.call(run), run.steps[step].memory.div_ceil(1 << 20));
        format!("{call} {step} {task} --memory {megabytes}M --threads {threads}")
    }
}

/// For each step, the command of each task, with its output going to its log.
pub fn commands(table: &Path, run: &Run) -> Result<Vec<Vec<String>>> {
    let paths = Paths::new(table)?;
    let command = |step: usize, task: usize| {
        let call = paths.task(run, step, &task.to_string(), &run.threads.to_string());
        let log = quoted(run.log(&paths.table, step, task));
        format!("{call} >>{log} 2>&1")
    };
    let of_step = |step: usize| {
        let tasks = 0..run.steps[step].tasks.len();
        tasks.map(|task| command(step, task)).collect()
    };
    Ok((0..run.steps.len()).map(of_step).collect())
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
            let script = format!("printf '[%s]' {text}");
            let output = shell.arg("-c").arg(script).output().unwrap();
            assert_eq!(output.stdout, [b"[", word, b"]"].concat());
        }
    }
}
