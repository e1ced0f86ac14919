//! Naming a process so that another one can tell, later, whether it has ended.

use std::time::{Duration, SystemTime};
use std::{fmt, fs};

#[cfg(windows)]
use super::windows::{host_name, is_unused, status};

/// Only Linux has `boot` and `namespace`, and only Linux and Windows have `start`.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Process {
    id: u32,
    host: String,
    /// The random name of this run of the kernel.
    boot: String,
    /// The namespace in which `id` holds: containers have their own.
    namespace: String,
    /// When it started, which tells it from a later process with its id.
    start: String,
}

#[derive(Debug, PartialEq)]
pub(super) enum Fate {
    Running,
    Ended,
    Unknown,
}

impl Process {
    pub(super) fn own() -> Self {
        let plain = |text: Option<String>| {
            let is_odd = |c: char| !c.is_ascii_alphanumeric() && c != '-' && c != '.';
            text.unwrap_or_default().replace(is_odd, "")
        };
        let of_linux = |text: Option<String>| plain(text.filter(|_| cfg!(target_os = "linux")));
        let (id, namespace) = (std::process::id(), fs::read_link("/proc/self/ns/pid").ok());
        Self {
            id,
            host: plain(host_name()),
            boot: of_linux(fs::read_to_string("/proc/sys/kernel/random/boot_id").ok()),
            namespace: of_linux(namespace.map(|link| link.display().to_string())),
            start: plain(status(id).map(|(start, _)| start)),
        }
    }

    pub(super) fn parse(name: &str) -> Option<Self> {
        let fields: Vec<_> = name.split(',').map(str::to_owned).collect();
        let [id, host, boot, namespace, start] = fields.try_into().ok()?;
        Some(Self {
            id: id.parse().ok()?,
            host,
            boot,
            namespace,
            start,
        })
    }

    pub(super) fn describe(&self) -> String {
        format!("process {} on {}", self.id, self.host.escape_debug())
    }

    /// `active` is when it last wrote anything.
    pub(super) fn fate(&self, active: Option<SystemTime>) -> Fate {
        let own = Self::own();
        if self.host != own.host || self.boot.is_empty() != own.boot.is_empty() {
            return Fate::Unknown;
        }
        if self.boot != own.boot {
            // This machine has started again since, unless another one has its name.
            let booted = SystemTime::UNIX_EPOCH + Duration::from_secs(boot_time().unwrap_or(0));
            return match active {
                Some(active) if active < booted => Fate::Ended,
                _ => Fate::Unknown,
            };
        }
        if self.namespace != own.namespace {
            return Fate::Unknown;
        }
        match status(self.id).filter(|_| !self.start.is_empty()) {
            Some((start, true)) if start == self.start => Fate::Running,
            Some(_) => Fate::Ended,
            None if *self == own => Fate::Running,
            // `/proc` may hide the processes of other users.
            None if is_unused(self.id) => Fate::Ended,
            None => Fate::Unknown,
        }
    }
}

impl fmt::Display for Process {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (id, host, boot) = (self.id, &self.host, &self.boot);
        write!(f, "{id},{host},{boot},{},{}", self.namespace, self.start)
    }
}

/// When the machine started, in seconds since 1970. Only Linux tells.
fn boot_time() -> Option<u64> {
    let stat = fs::read_to_string("/proc/stat").ok()?;
    stat.lines()
        .find_map(|line| line.strip_prefix("btime ")?.parse().ok())
}

#[cfg(unix)]
fn host_name() -> Option<String> {
    let system = rustix::system::uname();
    Some(system.nodename().to_string_lossy().into_owned())
}

#[cfg(not(any(unix, windows)))]
fn host_name() -> Option<String> {
    None
}

/// When a process started, in ticks since the boot, and whether any thread of it is left. Times by
/// the clock would not do, since they move when it is set.
#[cfg(not(windows))]
fn status(id: u32) -> Option<(String, bool)> {
    // A `/proc` that was mounted for another namespace numbers processes otherwise.
    let own = fs::read_link("/proc/self").ok()?;
    (own.to_str()?.parse() == Ok(std::process::id())).then_some(())?;
    // Under qemu, as in a container for another processor, the shorter path has made-up times.
    let stat = fs::read_to_string(format!("/proc/{id}/task/{id}/stat")).ok()?;
    let fields: Vec<_> = stat.rsplit_once(')')?.1.split_whitespace().collect();
    let (state, threads, start) = (*fields.first()?, *fields.get(17)?, *fields.get(19)?);
    Some((start.to_owned(), state != "Z" || threads != "1"))
}

#[cfg(unix)]
fn is_unused(id: u32) -> bool {
    use rustix::process::{Pid, test_kill_process};
    let id = i32::try_from(id).ok().and_then(Pid::from_raw);
    id.is_some_and(|id| test_kill_process(id) == Err(rustix::io::Errno::SRCH))
}

#[cfg(not(any(unix, windows)))]
fn is_unused(_id: u32) -> bool {
    false
}

#[cfg(all(test, any(target_os = "linux", windows)))]
mod tests {
    use super::*;

    #[test]
    fn a_process_has_ended_only_if_that_can_be_seen() {
        let (now, long_ago) = (Some(SystemTime::now()), Some(SystemTime::UNIX_EPOCH));
        let fate = |change: fn(&mut Process), active| {
            let mut process = Process::parse(&Process::own().to_string()).unwrap();
            change(&mut process);
            process.fate(active)
        };
        assert_eq!(fate(|_| (), long_ago), Fate::Running);
        assert_eq!(fate(|it| it.start.push('0'), now), Fate::Ended);
        // Above the largest id that Linux gives.
        assert_eq!(fate(|it| it.id = 1 << 23, now), Fate::Ended);
        assert_eq!(fate(|it| it.host.push('2'), long_ago), Fate::Unknown);
        assert_eq!(fate(|it| it.namespace.push('2'), long_ago), Fate::Unknown);
        let restarted = if cfg!(windows) {
            Fate::Unknown
        } else {
            Fate::Ended
        };
        assert_eq!(fate(|it| it.boot.push('2'), long_ago), restarted);
        assert_eq!(fate(|it| it.boot.push('2'), now), Fate::Unknown);
    }
}
