//! A *round* is work on several threads that ends for all of them when the first is done. So a core that runs slowly does
//! not hold the others up.

use super::fault::Result;
use super::options::Options;
use super::parallel::in_parallel;
use crate::profile::{HAS_THREADS, Real};
use core::sync::atomic::{AtomicBool, Ordering};

/// A thread looks this often whether its round is over.
const LOOK_SECONDS: Real = 3e-4;

/// What the threads of one round know of each other.
pub struct Round {
    has_several_threads: bool,
    is_over: AtomicBool,
}

impl Round {
    /// Where a thread that is to take the steps `from..to` should next look whether the round is over.
    pub fn next_look(&self, from: u64, to: u64, step_seconds: Real) -> u64 {
        let is_shared = HAS_THREADS && self.has_several_threads;
        if is_shared { to.min(from + 1 + (LOOK_SECONDS / step_seconds) as u64) } else { to }
    }

    /// Whether another thread is done, and waits for this one.
    pub fn is_over(&self) -> bool {
        HAS_THREADS && self.is_over.load(Ordering::Relaxed)
    }
}

/// Runs `task` as [`in_parallel`] does, and ends the round as soon as it returns on some thread.
pub fn in_one_round<A: Send, B: Send>(
    options: &Options,
    count: usize,
    first: &mut [A],
    second: &mut [B],
    task: impl Fn(&mut [A], &mut [B], &Round) -> Result<()> + Sync,
) -> Result<()> {
    let round = Round { has_several_threads: count > 1, is_over: AtomicBool::new(false) };
    in_parallel(options, count, first, second, &|first, second| {
        let outcome = task(first, second, &round);
        round.is_over.store(true, Ordering::Relaxed);
        outcome
    })
}
