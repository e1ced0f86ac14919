//! How much memory the process may use.

use std::fs;
use std::path::Path;

#[cfg(windows)]
use super::windows::physical_memory as physical;

/// Assumed where the system does not tell: what a modest laptop has.
const FALLBACK: u64 = 8 << 30;

/// The least of physical memory, the limits of the process's control groups and its resource
/// limits, in bytes.
pub(crate) fn memory_limit() -> u64 {
    let limits = [groups_limit(Path::new("/")), address_limit()];
    let physical = physical().unwrap_or(FALLBACK);
    limits.into_iter().flatten().fold(physical, u64::min)
}

#[cfg(unix)]
fn physical() -> Option<u64> {
    // SAFETY: the call takes no pointer, and changes nothing.
    let ask = |name| u64::try_from(unsafe { libc::sysconf(name) }).ok();
    let bytes = ask(libc::_SC_PHYS_PAGES)?.checked_mul(ask(libc::_SC_PAGESIZE)?);
    bytes.filter(|&bytes| bytes > 0)
}

#[cfg(not(any(unix, windows)))]
fn physical() -> Option<u64> {
    None
}

/// The lesser of `ulimit -v` and `ulimit -d`, which count what is mapped, used or not.
#[cfg(all(unix, not(target_os = "openbsd")))]
pub(crate) fn address_limit() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};
    let limits = [Resource::As, Resource::Data].map(|resource| getrlimit(resource).current);
    limits.into_iter().flatten().min()
}

#[cfg(not(all(unix, not(target_os = "openbsd"))))]
pub(crate) fn address_limit() -> Option<u64> {
    None
}

/// Fits glibc's malloc to a budget of `memory` bytes, with `spare` bytes of address space beside it
/// if that is limited, and gives the most threads that can then run. Its settings are those of the
/// whole process, so they are changed only if that is our `own`.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub(crate) fn fit_malloc(memory: u64, spare: Option<u64>, own: bool) -> usize {
    use std::sync::Once;
    // SAFETY: the call takes no pointer, and sets a number under malloc's own lock.
    let set = |name, value: usize| unsafe { libc::mallopt(name, value as i32) };
    // Each thread would get an arena that maps 64 MiB, and twice that for a moment: 24 threads
    // aborted under `ulimit -v 1000000`. The main arena maps only what it uses.
    let arenas = spare.map(|spare| 1 + (spare >> 27).min(1024) as usize);
    if let Some(arenas) = arenas.filter(|_| own) {
        set(libc::M_ARENA_MAX, arenas);
    }
    if own && memory <= 64 << 20 {
        // Each arena would keep freed blocks of up to 32 MiB: 16 MB more in all, when sampling a
        // large table with a budget of 32 MiB.
        set(libc::M_MMAP_THRESHOLD, 1 << 20);
        set(libc::M_TRIM_THRESHOLD, 2 << 20);
    } else if memory >= 1 << 30 {
        // glibc raises its limits to the largest block that was freed. Until it has, the buffers of
        // each layer go back to the system, and sparse100-binary takes twice the page faults.
        static RAISED: Once = Once::new();
        RAISED.call_once(|| drop(std::hint::black_box(Vec::<u8>::with_capacity(8 << 20))));
    }
    arenas.filter(|_| !own).unwrap_or(usize::MAX)
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(crate) fn fit_malloc(_memory: u64, _spare: Option<u64>, _own: bool) -> usize {
    usize::MAX
}

/// A buffer of `len` zeros, in huge pages if it is large and the system has them. With the
/// fewer page faults, counting three real matrices of 2 to 7 million nodes took 10 to 15% less time.
pub(crate) fn zeros(len: usize) -> Vec<u64> {
    let zeros = vec![0; len];
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let bytes: &[u8] = bytemuck::cast_slice(&zeros);
        let pages = bytes.get(bytes.as_ptr().align_offset(HUGE_PAGE)..);
        if let Some(pages) = pages.filter(|pages| pages.len() >= HUGE_PAGE) {
            let start = pages.as_ptr().cast_mut();
            let len = pages.len() / HUGE_PAGE * HUGE_PAGE;
            // SAFETY: the range lies in the buffer, and this advice changes no byte of it.
            unsafe { libc::madvise(start.cast(), len, libc::MADV_HUGEPAGE) };
        }
    }
    zeros
}

/// The limit of the control groups that `proc` and `sys` under `root` describe.
fn groups_limit(root: &Path) -> Option<u64> {
    let groups = fs::read_to_string(root.join("proc/self/cgroup")).ok()?;
    (groups.lines())
        .filter_map(|line| group_limit(&root.join("sys/fs/cgroup"), line))
        .min()
}

/// The least limit on the group that `line` of `/proc/self/cgroup` names, and on those above it.
/// A container may see its own group at the top of `mount`, which the walk upward reaches too.
fn group_limit(mount: &Path, line: &str) -> Option<u64> {
    let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
    let files: &[&str] = if controllers.is_empty() {
        &["memory.max", "memory.high"]
    } else if controllers.split(',').any(|name| name == "memory") {
        &["memory.limit_in_bytes"]
    } else {
        return None;
    };
    let mount = mount.join(controllers);
    let groups = Path::new(group.trim_start_matches('/')).ancestors();
    let files = groups.flat_map(|group| files.iter().map(move |file| group.join(file)));
    let texts = files.filter_map(|file| fs::read_to_string(mount.join(file)).ok());
    texts.filter_map(|text| text.trim().parse().ok()).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit_with(files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (path, text) in files {
            let path = root.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        groups_limit(root.path())
    }

    #[test]
    fn the_system_tells_its_memory() {
        let bytes = physical().unwrap();
        assert!(memory_limit() <= bytes && bytes >= 1 << 29);
        if cfg!(target_os = "linux") {
            let info = fs::read_to_string("/proc/meminfo").unwrap();
            let total = info.split_whitespace().nth(1);
            assert_eq!(total, Some(&*(bytes >> 10).to_string()));
        }
        assert_eq!(limit_with(&[("proc/self/cgroup", "0::/\n")]), None);
    }

    #[test]
    fn a_group_above_the_own_one_limits_it() {
        let limit = limit_with(&[
            ("proc/self/cgroup", "0::/jobs/7/step\n"),
            ("sys/fs/cgroup/jobs/7/step/memory.max", "max\n"),
            ("sys/fs/cgroup/jobs/7/memory.max", "5000\n"),
            ("sys/fs/cgroup/jobs/8/memory.max", "10\n"),
            ("sys/fs/cgroup/jobs/memory.max", "7000\n"),
        ]);
        assert_eq!(limit, Some(5000));
    }

    #[test]
    fn a_version_1_container_sees_its_group_at_the_top() {
        let limit = limit_with(&[
            ("proc/self/cgroup", "5:cpu,cpuacct:/a\n4:memory:/pod/a\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "6000\n"),
        ]);
        assert_eq!(limit, Some(6000));
    }
}
