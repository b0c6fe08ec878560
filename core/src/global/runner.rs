//! The one runner. It answers one question for many places or many schemes.
//!
//! It deals the items to shards, passes over those whose answers are stored, spreads the rest over the threads a batch at
//! a time, and delivers all of them in order. What an item is, and how it is answered, is left to a [`Workload`].

use crate::answer::Answer;
use alloc::vec::Vec;
use arithzeta_base::runtime::cost::Plan;
use arithzeta_base::runtime::error::{Error, ErrorKind, Result};
use arithzeta_base::runtime::monitor::Monitor;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::parallel::each_by_turns;
use core::ops::ControlFlow;

/// A batch lasts about this long.
const BATCH_SECONDS: f64 = 0.25;
pub(super) const MOST_IN_BATCH: usize = 1024;
/// The answers of one thread's share then stay in its cache until they are delivered.
const MOST_FOR_A_THREAD: usize = 256;
/// Items that are quicker than this are reported together, and their answers are small enough to keep as spares.
const BRIEF_SECONDS: f64 = 2e-4;
/// A batch is at most this many times as large as the last.
const BATCH_GROWTH: usize = 4;
/// A thread takes its share of a batch in about this many parts, so that a slow one holds the others up only briefly.
const TURNS_IN_BATCH: usize = 16;
/// Without lanes, a part has at most this many items.
const MOST_IN_TURN: usize = 8;
/// Items on lanes take about the same time, and each part must set those up.
const TURNS_ON_LANES: usize = 8;
/// An item that takes longer than this runs on its own, with all the threads and the monitor.
pub(super) const LONGEST_IN_BATCH_SECONDS: f64 = 2.0;
/// The memory that makes another thread worth while, and that a waiting result takes.
pub(super) const WORKER_BYTES: f64 = 131072.0;
const RESULT_BYTES: f64 = 32768.0;
/// The share of the memory that the threads have. The results wait in the rest.
const WORKERS_SHARE: f64 = 0.75;

/// The part of a list of places or schemes that one process is to deliver. By default that is all of it.
#[derive(Clone, Copy)]
pub struct Portion<'a> {
    /// Its items are those at `first`, `first + step`, … in the list.
    first: usize,
    step: usize,
    is_stored: &'a dyn Fn(u64) -> bool,
}

impl Default for Portion<'_> {
    fn default() -> Self {
        Self { first: 0, step: 1, is_stored: &|_| false }
    }
}

impl<'a> Portion<'a> {
    /// Part `index` of `count`, from 1. Neighbours in a list cost about the same, so the items are dealt in turn.
    pub fn shard(index: u32, count: u32) -> Result<Self> {
        if !(1..=count).contains(&index) {
            return Err(Error::Input("a shard is part I of N, with 1 ≤ I ≤ N"));
        }
        Ok(Self { first: index as usize - 1, step: count as usize, ..Self::default() })
    }

    /// Says which answers an earlier run has stored, by their numbers within this portion, from 0. They are delivered as
    /// [`Delivery::Stored`] in their turn, and are not computed again.
    #[must_use]
    pub fn resuming(self, is_stored: &'a dyn Fn(u64) -> bool) -> Self {
        Self { is_stored, ..self }
    }

    /// Its items in a list, each with whether its answer is stored.
    pub(super) fn deal<T, List: Iterator<Item = T> + Clone>(
        self,
        list: List,
    ) -> impl Iterator<Item = (T, bool)> + Clone + use<'a, T, List> {
        (0..).zip(list.skip(self.first).step_by(self.step)).map(move |(number, item)| (item, (self.is_stored)(number)))
    }

    /// Its items in a list that are still to be computed.
    pub fn missing<T, List: Iterator<Item = T> + Clone>(
        self,
        list: List,
    ) -> impl Iterator<Item = T> + Clone + use<'a, T, List> {
        self.deal(list).filter(|(_, is_stored)| !is_stored).map(|(item, _)| item)
    }
}

/// What a run has for one item.
#[derive(Debug)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "nearly every delivery is an answer")]
pub enum Delivery<T = Answer> {
    /// Its answer, or why it has none.
    Computed(Result<T>),
    /// Nothing, since the recipient has its answer already.
    Stored,
    /// Nothing, since it is a bad place of a sweep that [takes only good ones](crate::Sweep::only_good_places).
    PassedOver,
}

/// What a workload gives for an item that is to be [passed over](Delivery::PassedOver).
pub(super) const PASSED_OVER: Error = Error::Input("the scheme has bad reduction here");

/// What the work on one item gives: its answer, or whatever a caller makes of that.
pub trait Outcome: Send {
    /// About how long that work took on one thread. It decides how many items are taken at a time.
    fn seconds(&self) -> f64;
}

impl Outcome for Answer {
    fn seconds(&self) -> f64 {
        self.plan().seconds
    }
}

/// Watches a run, and receives each of its items in order.
pub trait Recipient<Item, T = Answer>: Monitor {
    /// The next item. Breaking ends the run with [`Error::Cancelled`].
    fn receive(&mut self, item: Item, delivery: Delivery<T>) -> ControlFlow<()>;

    /// Hands back the answer that it has just received, if it has no more use for it. The run may then write a later one
    /// in the same memory, which matters where an answer takes about a microsecond.
    fn spare_answer(&mut self) -> Option<T> {
        None
    }

    /// Hears that the next item begins to run by itself, with this as its monitor.
    fn begin_alone(&mut self) {}

    /// Hears that that item has been stopped. If the run is to go on, it gives the refusal that is delivered for the item.
    fn refusal_of_stopped(&mut self) -> Option<Error> {
        None
    }
}

/// The place for the result of one item.
pub(super) type Slot<T = Answer> = Option<Result<T>>;

/// The work on some consecutive items.
pub(super) trait Workload<T = Answer>: Sync {
    type Item: Copy + Sync;

    /// The items that one thread answers for the price of one, on the lanes of a vector.
    fn lanes(&self) -> usize {
        1
    }

    /// The memory that makes another thread worth while.
    fn worker_bytes(&self) -> f64 {
        WORKER_BYTES
    }

    /// The most items that some threads take at a time.
    fn most_in_batch(&self, threads: usize) -> usize {
        MOST_IN_BATCH.min(MOST_FOR_A_THREAD * threads)
    }

    /// What an item costs beside its plan.
    fn overhead_seconds(&self) -> f64;

    /// Writes the result of each of some items, on one thread and under [`InBatch`] monitors. An item with none runs on its
    /// own. Beforehand a slot may hold a spare answer.
    fn together(&self, items: &[Self::Item], options: &Options, slots: &mut [Slot<T>]);

    /// The answer for one item, with all the threads and the memory.
    fn alone(&self, item: Self::Item, options: &Options, monitor: &mut dyn Monitor) -> Result<T>;
}

/// Looks at an answer before it is delivered, given the time of the run that it took.
pub(super) type Inspection<'a, Item, T> = &'a mut dyn FnMut(Item, &mut T, f64, &mut dyn Monitor) -> Result<()>;

/// The number of items in the next batch, which follows the time that the last ones took.
#[derive(Clone, Copy, Debug)]
pub(super) struct BatchSize(pub(super) usize);

impl BatchSize {
    pub(super) const FIRST: Self = Self(1);
}

pub(super) struct Runner<'a, Item, T = Answer> {
    pub(super) recipient: &'a mut dyn Recipient<Item, T>,
    /// The items that have not been delivered, each with whether its answer is stored.
    undelivered: &'a mut dyn Iterator<Item = (Item, bool)>,
    pub(super) batch_size: BatchSize,
    slots: Vec<Slot<T>>,
}

impl<'a, Item: Copy + Sync, T: Outcome> Runner<'a, Item, T> {
    /// Begins a run, and delivers the stored answers that come before the first missing one.
    pub(super) fn start(
        dealt: &'a mut dyn Iterator<Item = (Item, bool)>,
        recipient: &'a mut dyn Recipient<Item, T>,
        batch_size: BatchSize,
    ) -> Result<Self> {
        let mut runner = Self { recipient, undelivered: dealt, batch_size, slots: Vec::new() };
        runner.deliver_stored()?;
        Ok(runner)
    }

    /// Delivers the stored answers up to the next missing one, and passes over that.
    fn deliver_stored(&mut self) -> Result<()> {
        while let Some((item, true)) = self.undelivered.next() {
            go_on(self.recipient.receive(item, Delivery::Stored))?;
        }
        Ok(())
    }

    /// Reports work.
    pub(super) fn tick(&mut self, seconds: f64) -> Result<()> {
        go_on(self.recipient.progress(seconds))
    }

    fn run_alone(&mut self, workload: &dyn Workload<T, Item = Item>, item: Item, options: &Options) -> Result<T> {
        self.recipient.begin_alone();
        match workload.alone(item, options, self.recipient) {
            Err(Error::Cancelled) => Err(self.recipient.refusal_of_stopped().unwrap_or(Error::Cancelled)),
            outcome => outcome,
        }
    }

    /// Answers for the next missing items side by side, and delivers them. One that must be refused does not end the run.
    pub(super) fn run_batch(
        &mut self,
        workload: &dyn Workload<T, Item = Item>,
        items: &[Item],
        options: &Options,
        inspect: Inspection<'_, Item, T>,
    ) -> Result<()> {
        let workers = options.workers((items.len() as f64).min(options.memory / workload.worker_bytes()));
        let shared = Options { threads: 1, memory: WORKERS_SHARE * options.memory / workers as f64, ..options.clone() };
        let turns = match (workers, workload.lanes()) {
            (1, _) => 1,
            (_, 1) => TURNS_IN_BATCH * workers,
            _ => TURNS_ON_LANES * workers,
        };
        let longest = if workers > 1 && workload.lanes() == 1 { MOST_IN_TURN } else { usize::MAX };
        let grain = items.len().div_ceil(turns).min(longest).next_multiple_of(workload.lanes());
        let mut slots = core::mem::take(&mut self.slots);
        slots.resize_with(items.len(), || None);
        let parts = items.chunks(grain).zip(slots.chunks_mut(grain));
        each_by_turns(options, &mut alloc::vec![(); workers], parts, &|(), (items, slots)| {
            workload.together(items, &shared, slots)
        });
        let overhead = workload.overhead_seconds();
        let mut slowest = 0f64;
        let mut unreported = 0.0;
        for (&item, slot) in items.iter().zip(&mut slots) {
            // An item that was short of time or memory in the batch gets all of both.
            let mut result = match slot.take() {
                Some(Ok(answer)) => Ok(answer),
                Some(Err(error @ (Error::Internal(_) | Error::Analysis { .. }))) => Err(error),
                Some(Err(error)) if error.kind() == ErrorKind::BadInput => Err(error),
                _ => self.run_alone(workload, item, options),
            };
            let seconds = result.as_ref().map_or(0.0, T::seconds) + overhead;
            slowest = slowest.max(seconds);
            match &mut result {
                Err(error @ (Error::Cancelled | Error::Internal(_))) => return Err(*error),
                Err(_) => {}
                Ok(answer) => inspect(item, answer, seconds / workers as f64, self.recipient)?,
            }
            let is_passed_over = result.as_ref().is_err_and(|error| *error == PASSED_OVER);
            go_on(
                self.recipient
                    .receive(item, if is_passed_over { Delivery::PassedOver } else { Delivery::Computed(result) }),
            )?;
            *slot = self.recipient.spare_answer().filter(|answer| answer.seconds() < BRIEF_SECONDS).map(Ok);
            self.deliver_stored()?;
            unreported += seconds / workers as f64;
            if unreported > BRIEF_SECONDS {
                self.tick(core::mem::take(&mut unreported))?;
            }
        }
        self.slots = slots;
        if unreported > 0.0 {
            self.tick(unreported)?;
        }
        let fitting = (BATCH_SECONDS * options.threads as f64 / slowest).min(options.memory / RESULT_BYTES) as usize;
        let size = fitting.min(BATCH_GROWTH * self.batch_size.0).clamp(1, workload.most_in_batch(options.threads));
        // The lanes of a vector take as long when they are empty.
        let multiple = if workload.lanes() > 1 { workers * workload.lanes() } else { 1 };
        self.batch_size = BatchSize(size.next_multiple_of(multiple));
        Ok(())
    }
}

fn go_on(flow: ControlFlow<()>) -> Result<()> {
    if flow.is_break() { Err(Error::Cancelled) } else { Ok(()) }
}

/// Stops an item that would hold up its batch.
#[derive(Default)]
pub(super) struct InBatch {
    /// The work that has been reported.
    pub(super) seconds: f64,
    has_long_plan: bool,
}

impl Monitor for InBatch {
    fn plan(&mut self, plan: &Plan) {
        self.has_long_plan |= plan.seconds > LONGEST_IN_BATCH_SECONDS;
    }

    fn progress(&mut self, seconds: f64) -> ControlFlow<()> {
        self.seconds += seconds;
        if self.has_long_plan || self.seconds > LONGEST_IN_BATCH_SECONDS {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}
