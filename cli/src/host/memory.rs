//! How much memory this machine has for one process.

use sysinfo::{MemoryRefreshKind, RefreshKind, System};

/// The memory of a system that does not say how much it has.
const FALLBACK_BYTES: u64 = 4 << 30;

/// The least memory limit of this process's control groups, where Linux has any.
fn group_limit() -> Option<u64> {
    let read = |path: &str| std::fs::read_to_string(path).unwrap_or_default();
    let groups = read("/proc/self/cgroup");
    let limits = groups.lines().filter_map(|line| match line.splitn(3, ':').collect::<Vec<_>>()[..] {
        [_, "", path] => Some(("/sys/fs/cgroup", path, "memory.max")),
        [_, "memory", path] => Some(("/sys/fs/cgroup/memory", path, "memory.limit_in_bytes")),
        _ => None,
    });
    let files = limits.flat_map(|(root, path, file)| {
        std::path::Path::new(path).ancestors().map(move |group| format!("{root}{}/{file}", group.display()))
    });
    files.filter_map(|file| read(&file).trim().parse().ok()).min()
}

/// What is left under `ulimit -v` and `ulimit -d`, where Linux has such limits.
fn address_limit() -> Option<u64> {
    let number_after = |text: &str, name: &str| {
        text.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse::<u64>().ok())
    };
    let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
    let left = |(limit, used): (&str, &str)| {
        let limit = number_after(&limits, limit)?;
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        Some(limit.saturating_sub(number_after(&status, used)? << 10))
    };
    [("Max address space", "VmSize:"), ("Max data size", "VmData:")].into_iter().filter_map(left).min()
}

/// The memory of the machine, as far as this process may use it.
pub(crate) fn total_bytes() -> u64 {
    let system =
        System::new_with_specifics(RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram()));
    let total = Some(system.total_memory()).filter(|&bytes| bytes > 0).unwrap_or(FALLBACK_BYTES);
    [group_limit(), address_limit()].into_iter().flatten().fold(total, u64::min)
}

/// The bound on working memory where none is given.
pub(crate) fn default_bytes() -> u64 {
    total_bytes() / 2
}
