//! Spreads work over the threads that the caller supplies.

use super::fault::Result;
use super::options::Options;
use crate::profile::HAS_THREADS;

type ChunkTask<'a, A, B> = &'a (dyn Fn(&mut [A], &mut [B]) -> Result<()> + Sync);

/// Runs `task` on `count` equal chunks of two slices, in parallel, and returns the first error.
pub fn in_parallel<A: Send, B: Send>(
    options: &Options,
    count: usize,
    first: &mut [A],
    second: &mut [B],
    task: ChunkTask<'_, A, B>,
) -> Result<()> {
    if count <= 1 || !HAS_THREADS {
        return task(first, second);
    }
    let half = count / 2;
    let first = first.split_at_mut(first.len() / count * half);
    let second = second.split_at_mut(second.len() / count * half);
    let mut left = Ok(());
    let mut right = Ok(());
    (options.join)(&mut || left = in_parallel(options, half, first.0, second.0, task), &mut || {
        right = in_parallel(options, count - half, first.1, second.1, task);
    });
    left.and(right)
}

/// Runs `task` on up to `count` parts of a range, in parallel, and joins the lists that it returns.
#[cfg(feature = "alloc")]
pub fn map_in_parallel<T: Send>(
    options: &Options,
    count: usize,
    range: core::ops::Range<usize>,
    task: &(dyn Fn(core::ops::Range<usize>) -> alloc::vec::Vec<T> + Sync),
) -> alloc::vec::Vec<T> {
    if count.min(range.len()) <= 1 {
        return task(range);
    }
    let half = count / 2;
    let [mut left, mut right] = [alloc::vec::Vec::new(), alloc::vec::Vec::new()];
    let middle = range.start + (range.len() * half / count).max(1);
    (options.join)(&mut || left = map_in_parallel(options, half, range.start..middle, task), &mut || {
        right = map_in_parallel(options, count - half, middle..range.end, task);
    });
    left.append(&mut right);
    left
}

/// Does some tasks whose times are hard to foresee, on one thread for each of some states. Each thread takes the next task when it is free.
#[cfg(feature = "alloc")]
pub fn each_by_turns<State: Send, Task>(
    options: &Options,
    states: &mut [State],
    tasks: impl Iterator<Item = Task> + Send,
    work: &(dyn Fn(&mut State, Task) + Sync),
) {
    if let [state] = states {
        return tasks.for_each(|task| work(state, task));
    }
    let tasks = spin::Mutex::new(tasks);
    let in_turn = |own: &mut [State], _: &mut [()]| {
        core::iter::from_fn(|| tasks.lock().next()).for_each(|task| work(&mut own[0], task));
        Ok(())
    };
    in_parallel(options, states.len(), states, &mut [], &in_turn).unwrap_or_default();
}
