//! The default memory budget.

use std::fs::read_to_string;
use std::sync::OnceLock;

/// Where the system does not say how much there is.
const FALLBACK_BYTES: u64 = 8 << 30;

pub(crate) fn default_budget() -> u64 {
    static BUDGET: OnceLock<u64> = OnceLock::new();
    *BUDGET.get_or_init(|| {
        let physical = number_after("/proc/meminfo", "MemTotal:").map(|kilobytes| kilobytes << 10);
        let resident =
            physical.into_iter().chain(control_group_limits()).map(|bytes| bytes / 4 * 3);
        // Stacks, allocator arenas and spare capacity also count against these.
        let mapped = ["Max address space", "Max data size"]
            .map(|name| number_after("/proc/self/limits", name));
        resident
            .chain(mapped.into_iter().flatten().map(|bytes| bytes / 2))
            .min()
            .unwrap_or(FALLBACK_BYTES)
    })
}

fn number_after(path: &str, label: &str) -> Option<u64> {
    read_to_string(path).ok()?.split_once(label)?.1.split_whitespace().next()?.parse().ok()
}

/// The limits of the process's group and of every group above it.
fn control_group_limits() -> Vec<u64> {
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let paths = groups.lines().filter_map(|line| line.splitn(3, ':').nth(2)).chain(["/"]);
    let limits = |group: &std::path::Path| {
        let group = group.display();
        [
            format!("/sys/fs/cgroup{group}/memory.max"),
            format!("/sys/fs/cgroup/memory{group}/memory.limit_in_bytes"),
        ]
    };
    let files = paths.flat_map(|path| std::path::Path::new(path).ancestors()).flat_map(limits);
    files.filter_map(|file| read_to_string(file).ok()?.trim().parse().ok()).collect()
}
