//! Stopping, suspending and killing a process, by the names of Unix's signals.

use std::process::Child;

/// The exit status after `KILL`.
pub const KILLED: Option<i32> = if cfg!(windows) { Some(137) } else { None };

#[cfg(unix)]
pub fn send(child: &Child, signal: &str) {
    let kill = format!("kill -{signal} {}", child.id());
    let status = std::process::Command::new("sh")
        .args(["-c", &kill])
        .status();
    assert!(status.unwrap().success());
}

/// `INT` is Ctrl-C, and `TERM` is the closing of the console. A console sends those to all its
/// processes, the tests too, by starting a thread at `CtrlRoutine`. This does so in `child` alone.
#[cfg(windows)]
pub fn send(child: &Child, signal: &str) {
    use std::ffi::{CStr, c_void};
    use std::mem::transmute;
    use std::os::windows::io::AsRawHandle;
    use std::ptr::{null, null_mut, without_provenance};

    use windows_sys::Win32::Foundation::CloseHandle;
    use windows_sys::Win32::System::Console::{CTRL_C_EVENT, CTRL_CLOSE_EVENT};
    use windows_sys::Win32::System::LibraryLoader::{GetModuleHandleA, GetProcAddress};
    use windows_sys::Win32::System::Threading::{CreateRemoteThread, TerminateProcess};

    let process = child.as_raw_handle();
    // SAFETY: `child` keeps the handle open. Each of the three functions takes one word and gives
    // 32 bits, and the system's libraries have the same addresses in all processes.
    unsafe {
        let find = |library: &CStr, name: &CStr| {
            let found = GetProcAddress(
                GetModuleHandleA(library.as_ptr().cast()),
                name.as_ptr().cast(),
            );
            transmute::<
                unsafe extern "system" fn() -> isize,
                unsafe extern "system" fn(*mut c_void) -> u32,
            >(found.unwrap())
        };
        let event = |event: u32| {
            let (routine, event) = (
                find(c"kernelbase", c"CtrlRoutine"),
                without_provenance(event as usize),
            );
            let thread =
                CreateRemoteThread(process, null(), 0, Some(routine), event, 0, null_mut());
            assert_ne!(CloseHandle(thread), 0);
        };
        // These three fail only if it has ended, which the caller finds out.
        match signal {
            "STOP" => _ = find(c"ntdll", c"NtSuspendProcess")(process),
            "CONT" => _ = find(c"ntdll", c"NtResumeProcess")(process),
            "KILL" => _ = TerminateProcess(process, 137),
            "INT" => event(CTRL_C_EVENT),
            "TERM" => event(CTRL_CLOSE_EVENT),
            _ => panic!("{signal} has no twin"),
        }
    }
}
