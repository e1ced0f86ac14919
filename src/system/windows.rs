//! What Windows offers and the standard library does not.
//!
//! The crate sysinfo has safe forms of these calls. But it brings 17 more crates into the R package's
//! tarball, and on macOS it links two system frameworks.

use std::fs::File;
use std::io;
use std::os::windows::ffi::OsStrExt;
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::path::Path;
use std::ptr::null_mut;

use windows_sys::Win32::Foundation::{
    ERROR_INVALID_PARAMETER, ERROR_SHARING_VIOLATION, FILETIME, WAIT_OBJECT_0,
};
use windows_sys::Win32::Storage::FileSystem::{FILE_SHARE_DELETE, GetDiskFreeSpaceExW};
use windows_sys::Win32::System::SystemInformation::{GlobalMemoryStatusEx, MEMORYSTATUSEX};
use windows_sys::Win32::System::Threading::{
    GetProcessTimes, OpenProcess, PROCESS_QUERY_LIMITED_INFORMATION, PROCESS_SYNCHRONIZE,
    WaitForSingleObject,
};

pub(super) fn physical_memory() -> Option<u64> {
    let mut status = MEMORYSTATUSEX {
        dwLength: size_of::<MEMORYSTATUSEX>() as u32,
        ..Default::default()
    };
    // SAFETY: it writes only into `status`, whose length it is told.
    (unsafe { GlobalMemoryStatusEx(&mut status) } != 0).then_some(status.ullTotalPhys)
}

pub(crate) fn free_disk(dir: &Path) -> Option<u64> {
    // The name of a share must end with a backslash.
    let dir = Some(super::or_current(dir).join("")).filter(|dir| dir.is_dir())?;
    let (name, mut free) = (Vec::from_iter(dir.as_os_str().encode_wide().chain([0])), 0);
    // SAFETY: the name ends with a zero, and the last two results may be declined.
    let told = unsafe { GetDiskFreeSpaceExW(name.as_ptr(), &mut free, null_mut(), null_mut()) };
    (told != 0).then_some(free)
}

pub(super) fn host_name() -> Option<String> {
    use winapi_util::sysinfo::{ComputerNameKind, get_computer_name};
    let name = get_computer_name(ComputerNameKind::PhysicalDnsHostname).ok()?;
    Some(name.to_string_lossy().into_owned())
}

fn open_process(id: u32) -> io::Result<OwnedHandle> {
    let rights = PROCESS_QUERY_LIMITED_INFORMATION | PROCESS_SYNCHRONIZE;
    // SAFETY: the call takes no pointer, and a handle that it gives is ours to close.
    unsafe {
        match OpenProcess(rights, 0, id) {
            handle if handle.is_null() => Err(io::Error::last_os_error()),
            handle => Ok(OwnedHandle::from_raw_handle(handle)),
        }
    }
}

/// When a process started, which stays as it is if the clock is set, and whether it still runs.
pub(super) fn status(id: u32) -> Option<(String, bool)> {
    let process = open_process(id).ok()?;
    let (handle, mut times) = (process.as_raw_handle(), [FILETIME::default(); 4]);
    let [start, end, kernel, user] = &mut times;
    // SAFETY: `process` keeps the handle open, and each time has a place of its own.
    let (told, waited) = unsafe {
        let told = GetProcessTimes(handle, start, end, kernel, user);
        (told, WaitForSingleObject(handle, 0))
    };
    let start = u64::from(start.dwHighDateTime) << 32 | u64::from(start.dwLowDateTime);
    (told != 0).then(|| (start.to_string(), waited != WAIT_OBJECT_0))
}

/// Whether no process has this id. The process of another user gives another error.
pub(super) fn is_unused(id: u32) -> bool {
    open_process(id).is_err_and(|it| it.raw_os_error() == Some(ERROR_INVALID_PARAMETER as i32))
}

/// Opens a file so that it can be renamed, but not opened again, until the handle is closed.
pub(super) fn open_alone(path: &Path) -> io::Result<File> {
    (File::options().write(true).share_mode(FILE_SHARE_DELETE)).open(path)
}

pub(super) fn is_in_use(cause: &io::Error) -> bool {
    cause.raw_os_error() == Some(ERROR_SHARING_VIOLATION as i32)
}

#[cfg(feature = "cli")]
pub(super) fn names(path: &Path) -> Option<u64> {
    let file = File::options().access_mode(0).open(path).ok()?;
    let information = winapi_util::file::information(&file).ok()?;
    Some(information.number_of_links())
}

/// Has `handler` called, on a thread of its own, for Ctrl-C, Ctrl-Break and a console that closes.
#[cfg(feature = "cli")]
pub(crate) fn on_console_events(handler: extern "system" fn(u32) -> i32) -> io::Result<()> {
    use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;
    // SAFETY: the handler is a safe function, and lasts as long as the process.
    match unsafe { SetConsoleCtrlHandler(Some(handler), 1) } {
        0 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}
