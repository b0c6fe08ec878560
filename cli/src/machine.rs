//! The memory and the threads that a run may use.

use crate::args::Resources;
use crate::calibration;
use crate::failure::{Failure, Result};
use arithzeta_core::{Kernel, Options};
use std::num::NonZero;
use sysinfo::{MemoryRefreshKind, RefreshKind, System};

/// The memory of a system that does not say how much it has.
const FALLBACK_BYTES: u64 = 4 << 30;
/// More threads than this would only cost their stacks.
const MOST_THREADS: usize = 1024;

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

/// The memory of the machine, as far as this process may use it.
pub(crate) fn total_bytes() -> u64 {
    let system =
        System::new_with_specifics(RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram()));
    let total = Some(system.total_memory()).filter(|&bytes| bytes > 0).unwrap_or(FALLBACK_BYTES);
    total.min(group_limit().unwrap_or(u64::MAX))
}

/// The bound on working memory where none is given.
pub(crate) fn default_bytes() -> u64 {
    total_bytes() / 2
}

/// What the options of a command grant.
pub(crate) struct Machine {
    pub(crate) bytes: u64,
    pub(crate) threads: NonZero<usize>,
    /// With one thread and no bound on memory yet.
    base: Options,
}

impl Machine {
    /// Starts the threads.
    pub(crate) fn new(resources: &Resources) -> Result<Self> {
        if let Some(kernel) = resources.kernel.filter(|kernel| !kernel.is_available()) {
            return Err(Failure::refused(format!("this processor cannot run the {} kernel", kernel.name())));
        }
        let wanted = resources
            .threads
            .map_or_else(|| std::thread::available_parallelism().map_or(1, usize::from), |n| n.get().into());
        let pool = rayon::ThreadPoolBuilder::new().num_threads(wanted.min(MOST_THREADS)).use_current_thread();
        let threads = if wanted > 1 && pool.build_global().is_ok() { wanted.min(MOST_THREADS) } else { 1 };
        let kernel = resources.kernel.unwrap_or(Kernel::Avx512);
        calibration::prepare(resources.slowdown, kernel);
        let base = Options::default().algorithm(resources.algorithm).time_limit(resources.time_limit);
        Ok(Self {
            bytes: resources.memory.unwrap_or_else(default_bytes),
            threads: NonZero::new(threads).unwrap_or(NonZero::<usize>::MIN),
            base: base.kernel(kernel).slowdown(calibration::slowdown),
        })
    }

    /// The options for one of `count` computations that run side by side.
    pub(crate) fn share(&self, count: usize) -> Options {
        if count == 1 { self.options() } else { self.base.clone().memory(self.bytes / count as u64) }
    }

    /// The options for one computation that has the machine to itself.
    pub(crate) fn options(&self) -> Options {
        self.base.clone().memory(self.bytes).threads(self.threads, |left, right| {
            rayon::join(left, right);
        })
    }
}
