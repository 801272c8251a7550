//! The default memory budget.
//!
//! The `sysinfo` crate would give the machine's memory, but it reads neither a control group's
//! `memory.high` nor the limits on address space, so the few files are read here.

use std::fs::read_to_string;
use std::path::Path;
use std::sync::OnceLock;

/// Where the system does not say how much there is.
const FALLBACK_BYTES: u64 = 8 << 30;

pub(super) fn default_budget() -> u64 {
    static BUDGET: OnceLock<u64> = OnceLock::new();
    *BUDGET.get_or_init(|| budget(&|path| read_to_string(path).ok()))
}

/// `read` gives the contents of a file, if there is one.
fn budget(read: &dyn Fn(&str) -> Option<String>) -> u64 {
    let physical =
        number_after(read("/proc/meminfo"), "MemTotal:").map(|kilobytes| kilobytes << 10);
    let resident = physical.into_iter().chain(control_group_limits(read));
    let mapped = ["Max address space", "Max data size"]
        .map(|name| number_after(read("/proc/self/limits"), name));
    // Stacks, allocator arenas and spare capacity also count against the limits on mapped memory.
    let shares = resident
        .map(|bytes| bytes / 4 * 3)
        .chain(mapped.into_iter().flatten().map(|bytes| bytes / 2));
    shares.min().unwrap_or(FALLBACK_BYTES)
}

fn number_after(text: Option<String>, label: &str) -> Option<u64> {
    text?.split_once(label)?.1.split_whitespace().next()?.parse().ok()
}

/// The limits of the process's group and of every group above it. Past `memory.high` a process is
/// not killed, but it is slowed to a crawl.
fn control_group_limits(read: &dyn Fn(&str) -> Option<String>) -> Vec<u64> {
    let groups = read("/proc/self/cgroup").unwrap_or_default();
    let paths = groups.lines().filter_map(|line| line.splitn(3, ':').nth(2)).chain(["/"]);
    let mut limits = Vec::new();
    for group in paths.flat_map(|path| Path::new(path).ancestors()) {
        let group = group.to_string_lossy();
        let group = group.trim_end_matches('/');
        let files = [
            format!("/sys/fs/cgroup{group}/memory.max"),
            format!("/sys/fs/cgroup{group}/memory.high"),
            format!("/sys/fs/cgroup/memory{group}/memory.limit_in_bytes"),
        ];
        limits.extend(files.iter().filter_map(|file| read(file)?.trim().parse::<u64>().ok()));
    }
    limits
}

#[cfg(test)]
mod tests {
    use super::*;

    /// On a machine of 4,096,000 bytes, in the group /jobs/ours.
    fn budget_with(path: &str, contents: &str) -> u64 {
        let files = [
            (path, contents),
            ("/proc/meminfo", "MemTotal:  4000 kB\n"),
            ("/proc/self/cgroup", "0::/jobs/ours\n"),
        ];
        budget(&|wanted| files.iter().find(|file| file.0 == wanted).map(|file| file.1.to_owned()))
    }

    #[test]
    fn the_tightest_limit_sets_the_budget() {
        assert_eq!(budget_with("/sys/fs/cgroup/jobs/ours/memory.max", "max\n"), 3_072_000);
        assert_eq!(budget_with("/sys/fs/cgroup/jobs/ours/memory.max", "8000\n"), 6000);
        assert_eq!(budget_with("/sys/fs/cgroup/jobs/memory.high", "4000\n"), 3000);
        assert_eq!(budget_with("/sys/fs/cgroup/memory.high", "400\n"), 300);
        assert_eq!(
            budget_with("/proc/self/limits", "Max address space  1000  unlimited  bytes\n"),
            500
        );
        assert_eq!(budget(&|_| None), FALLBACK_BYTES);
    }
}
