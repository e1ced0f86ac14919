//! Who runs this command and by what name, so that a job on another machine can do the same.

use std::env;
use std::io;
use std::path::{Path, PathBuf};

use same_file::is_same_file;

/// The words that run this command from any folder, and with any `PATH`.
///
/// In the Python package the process is the interpreter. It finds its packages by the path that it
/// was called by, so the link of a virtual environment must not be resolved.
pub(crate) fn own_command() -> io::Result<Vec<PathBuf>> {
    let process = env::current_exe()?;
    let name = process.file_name().unwrap_or_default().to_string_lossy();
    if !name.starts_with("python") && !name.starts_with("pypy") {
        return Ok(vec![process]);
    }
    let called = PathBuf::from(env::args_os().next().unwrap_or_default());
    let python = match called.components().count() {
        2.. => std::path::absolute(called)?,
        _ => {
            let mut found = on_path(&called);
            let own = found.find(|it| is_same_file(it, &process).unwrap_or(false));
            own.unwrap_or(process)
        }
    };
    Ok(vec![python, "-m".into(), "fixmat".into()])
}

/// The full paths of the files of this name in the folders of `PATH`, in its order.
pub(crate) fn on_path(name: &Path) -> impl Iterator<Item = PathBuf> {
    let folders = Vec::from_iter(env::split_paths(&env::var_os("PATH").unwrap_or_default()));
    let paths = folders.into_iter().map(move |folder| folder.join(name));
    (paths.filter(|path| path.is_file())).filter_map(|path| std::path::absolute(path).ok())
}

#[cfg(unix)]
pub(crate) fn user_id() -> u32 {
    rustix::process::getuid().as_raw()
}

/// Slurm runs only on Unix.
#[cfg(not(unix))]
pub(crate) fn user_id() -> u32 {
    0
}
