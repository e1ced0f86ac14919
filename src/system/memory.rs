//! How much memory the process may use.

use std::fs;
use std::path::Path;

/// Assumed where the system does not tell: what a modest laptop has.
const FALLBACK: u64 = 8 << 30;

/// The least of physical memory, the limits of the process's control groups and its resource
/// limits, in bytes.
pub(crate) fn memory_limit() -> u64 {
    if cfg!(target_os = "linux") {
        limit_under(Path::new("/"))
    } else {
        FALLBACK
    }
}

/// The limit that `proc` and `sys` under `root` describe.
fn limit_under(root: &Path) -> u64 {
    let read = |path: &str| fs::read_to_string(root.join(path)).unwrap_or_default();
    let physical = number_after(&read("proc/meminfo"), "MemTotal:")
        .map_or(FALLBACK, |kib| kib.saturating_mul(1024));
    let limits = read("proc/self/limits");
    let resources = ["Max address space", "Max data size"].map(|name| number_after(&limits, name));
    read("proc/self/cgroup")
        .lines()
        .map(|line| group_limit(&root.join("sys/fs/cgroup"), line))
        .chain(resources)
        .flatten()
        .fold(physical, u64::min)
}

/// The first word after `label` at the start of a line, unless it is `unlimited`, `max` or such.
fn number_after(text: &str, label: &str) -> Option<u64> {
    let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest.split_whitespace().next()?.parse().ok()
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
    Path::new(group.trim_start_matches('/'))
        .ancestors()
        .flat_map(|group| files.iter().map(move |file| group.join(file)))
        .filter_map(|file| number_after(&fs::read_to_string(mount.join(file)).ok()?, ""))
        .min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit_with(files: &[(&str, &str)]) -> u64 {
        let root = tempfile::tempdir().unwrap();
        let meminfo = ("proc/meminfo", "MemTotal:    1000 kB\nMemFree:  5 kB\n");
        for (path, text) in files.iter().chain([&meminfo]) {
            let path = root.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        limit_under(root.path())
    }

    #[test]
    fn physical_memory_is_the_limit_when_nothing_is_lower() {
        assert_eq!(limit_with(&[]), 1_024_000);
        let group = ("proc/self/cgroup", "0::/\n");
        let loose = ("sys/fs/cgroup/memory.max", "9000000\n");
        assert_eq!(limit_with(&[group, loose]), 1_024_000);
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
        assert_eq!(limit, 5000);
    }

    #[test]
    fn a_version_1_container_sees_its_group_at_the_top() {
        let limit = limit_with(&[
            ("proc/self/cgroup", "5:cpu,cpuacct:/a\n4:memory:/pod/a\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "6000\n"),
        ]);
        assert_eq!(limit, 6000);
    }

    #[test]
    fn soft_resource_limits_count() {
        let limits = "Max data size   unlimited  unlimited  bytes\n\
                      Max stack size  10  unlimited  bytes\n\
                      Max address space  3000  4000  bytes\n";
        assert_eq!(limit_with(&[("proc/self/limits", limits)]), 3000);
    }
}
