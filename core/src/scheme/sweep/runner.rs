//! Takes a sweep through one block of primes: its two visits, its forests and its threads.

use super::{PRIME_SECONDS, Sink, Sweep, with_tree, without_tree};
use crate::error::{Error, ErrorKind, Result};
use crate::field::Prime;
use crate::monitor::{Monitor, map_in_parallel};
use crate::options::{Algorithm, Options};
use crate::power::tree::{Company, Forest, Leaf, Orders, Visit};
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::ControlFlow;

/// A batch of primes lasts about this long. A prime that takes longer on its own gets all the threads, and the monitor.
const BATCH_SECONDS: f64 = 0.25;
const MOST_IN_BATCH: usize = 512;

pub(super) struct Runner<'a> {
    pub(super) sweep: &'a Sweep<'a>,
    pub(super) options: &'a Options,
    pub(super) sink: &'a mut dyn Sink,
    /// The primes in the next batch.
    pub(super) batch: usize,
}

/// Stops a first visit at any engine but the tree.
struct Idle;

impl Monitor for Idle {
    fn progress(&mut self, _: f64) -> ControlFlow<()> {
        ControlFlow::Break(())
    }
}

impl Runner<'_> {
    fn tick(&mut self, seconds: f64) -> crate::fault::Result<()> {
        if self.sink.progress(seconds).is_break() { Err(&Error::Cancelled) } else { Ok(()) }
    }

    /// Visits primes for the first time until their forests fill the memory. Returns how many, and the forests.
    pub(super) fn order(
        &mut self,
        mut primes: impl Iterator<Item = Prime>,
        block: (u64, f64),
    ) -> Result<(usize, Vec<Forest>)> {
        let (sweep, options, mut orders, mut count) = (self.sweep, self.options, Orders::default(), 0);
        loop {
            // A batch adds at most an eighth to the demands, so they stop near the bound.
            let batch: Vec<Prime> = primes.by_ref().take((count / 8).clamp(1, MOST_IN_BATCH)).collect();
            let workers = options.workers((batch.len() as f64 / 8.0).min(options.memory / 4e6));
            let found = map_in_parallel(options, workers, 0..batch.len(), &|part| {
                let mut own = sweep.in_company(
                    &Options { threads: 1, ..with_tree(options) },
                    block,
                    Visit::First(Default::default()),
                );
                own.memory /= workers as f64;
                for &p in &batch[part] {
                    sweep
                        .scheme(p)
                        .and_then(|scheme| scheme.answer(sweep.goal, sweep.assumption, &own, &mut Idle))
                        .ok();
                }
                let Some(Company { visit: Visit::First(orders), .. }) = Company::of(&own) else {
                    return Vec::new();
                };
                alloc::vec![core::mem::take(&mut *orders.lock())]
            });
            found.into_iter().for_each(|more| orders.merge(more));
            count += batch.len();
            self.tick(0.0)?;
            if batch.is_empty() || orders.bytes() > 0.4 * options.memory {
                return Ok((count, orders.forests(count.div_ceil(if options.algorithm.is_some() { 8 } else { 3 }))));
            }
        }
    }

    pub(super) fn block(
        &mut self,
        mut primes: impl Iterator<Item = Prime>,
        block: (u64, f64),
        mut forests: Vec<Forest>,
    ) -> Result<()> {
        let (sweep, options, mut leaves) = (self.sweep, self.options, Vec::<Arc<Leaf>>::new());
        loop {
            let batch: Vec<Prime> = primes.by_ref().take(self.batch).collect();
            let (Some(first), Some(last)) = (batch.first(), batch.last()) else { return Ok(()) };
            leaves.retain(|leaf| leaf.last_prime() >= first.get());
            for forest in &mut forests {
                while forest.next_prime().is_some_and(|next| next <= last.get()) {
                    forest.advance(&mut leaves, options, &mut |seconds| self.tick(seconds / options.threads as f64))?;
                }
            }
            let near = leaves.iter().filter(|leaf| leaf.first_prime() <= last.get()).cloned().collect();
            let alone = if forests.is_empty() {
                without_tree(options)
            } else {
                sweep.in_company(&with_tree(options), block, Visit::Second(near))
            };
            let answer = |p: Prime, options: &Options, monitor: &mut dyn Monitor| {
                let scheme = sweep.scheme(p)?;
                match scheme.answer(sweep.goal, sweep.assumption, options, monitor) {
                    Err(error) if options.algorithm == Some(Algorithm::Tree) && error.kind() == ErrorKind::Refused => {
                        scheme.answer(sweep.goal, sweep.assumption, &without_tree(options), monitor)
                    }
                    other => other,
                }
            };
            // Threads share the memory, and the results wait in it. A prime that then is short of either runs on its own.
            let workers = options.workers((batch.len() as f64).min(alone.memory / 131072.0));
            let shared = Options {
                threads: 1,
                memory: 0.75 * alone.memory / workers as f64,
                seconds: options.seconds.min(8.0 * BATCH_SECONDS),
                ..alone.clone()
            };
            let results = match batch.len() {
                1 => alloc::vec![Err(Error::Cancelled)],
                length => map_in_parallel(options, workers, 0..length, &|part| {
                    batch[part].iter().map(|&p| answer(p, &shared, &mut ())).collect()
                }),
            };
            let mut slowest = 0f64;
            for (&p, result) in batch.iter().zip(results) {
                let result = match result {
                    Err(error) if error.kind() != ErrorKind::BadInput => answer(p, &alone, &mut Quiet(self.sink)),
                    other => other,
                };
                if let Err(error @ (Error::Cancelled | Error::Internal(_))) = result {
                    return Err(error);
                }
                let seconds = result.as_ref().map_or(0.0, |answer| answer.plan().seconds) + PRIME_SECONDS;
                slowest = slowest.max(seconds);
                if self.sink.answer(p, result).is_break() {
                    return Err(Error::Cancelled);
                }
                self.tick(seconds / workers as f64)?;
            }
            let by_time = (BATCH_SECONDS * options.threads as f64 / slowest).min(alone.memory / 32768.0) as usize;
            self.batch = by_time.min(4 * self.batch).clamp(1, MOST_IN_BATCH);
        }
    }
}

/// A sweep's monitor as one prime sees it: able to stop the run and to save it, but not told of that prime's plan.
struct Quiet<'a>(&'a mut dyn Monitor);

impl Monitor for Quiet<'_> {
    fn progress(&mut self, _: f64) -> ControlFlow<()> {
        self.0.progress(0.0)
    }

    fn journal(&mut self) -> Option<&mut dyn crate::Journal> {
        self.0.journal()
    }
}
