//! The memory and the threads that a run may use.

use crate::args::Resources;
use crate::host::calibration;
use crate::host::failure::{Failure, Result};
use crate::host::memory::default_bytes;
use arithzeta_core::Options;
use std::num::NonZero;

/// More threads than this would only cost their stacks.
const MOST_THREADS: usize = 1024;

/// The number of threads that a command asks for.
pub(crate) fn threads(resources: &Resources) -> usize {
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    resources.threads.map_or_else(cores, |count| count.get().into()).min(MOST_THREADS)
}

/// What the options of a command grant.
pub(crate) struct Machine {
    pub(crate) bytes: u64,
    pub(crate) threads: NonZero<usize>,
    /// With one thread and no bound on memory yet.
    base: Options,
}

impl Machine {
    /// Starts the threads, unless the command is already on a pool of them.
    pub(crate) fn new(resources: &Resources) -> Result<Self> {
        if let Some(kernel) = resources.kernel.filter(|kernel| !kernel.is_available()) {
            return Err(Failure::refused(format!("this processor cannot run the {} kernel", kernel.name())));
        }
        let wanted = threads(resources);
        let is_in_pool = rayon::current_thread_index().is_some();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(wanted).use_current_thread();
        let threads = if wanted > 1 && (is_in_pool || pool.build_global().is_ok()) { wanted } else { 1 };
        calibration::prepare(resources.slowdown, resources.kernel);
        let base = Options::default()
            .algorithm(resources.algorithm)
            .formula(resources.formula)
            .recurrence(resources.recurrence)
            .time_limit(resources.time_limit);
        Ok(Self {
            bytes: resources.memory.unwrap_or_else(default_bytes),
            threads: NonZero::new(threads).unwrap_or(NonZero::<usize>::MIN),
            base: resources.kernel.into_iter().fold(base, Options::kernel).slowdown(calibration::slowdown),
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
