//! How a running computation talks to its caller.

use crate::cost::{Cost, Plan, Real, widen};
use crate::error::Error;
use crate::fault::Result;
use crate::options::Options;
use crate::workspace::Workspace;
use core::ops::ControlFlow;

/// A stage of a computation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Phase {
    /// Finding what can be proved about the form of the answer.
    Shape,
    /// Running an engine.
    Engine,
    /// Lifting residues to the answer, and checking it.
    Recovery,
}

/// Watches a computation, and may stop it or save it. Every call comes from the thread that started the computation.
///
/// `()` is the monitor that does nothing.
pub trait Monitor {
    /// A stage begins.
    fn phase(&mut self, _phase: Phase) {}

    /// A plan is about to be carried out. A second one follows if the first leaves several answers possible.
    fn plan(&mut self, _plan: &Plan) {}

    /// Work that the plan counted as `seconds` has been done. Breaking ends the run with [`Error::Cancelled`].
    fn progress(&mut self, _seconds: f64) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// The store for intermediate states, if the run is to be resumable.
    fn journal(&mut self) -> Option<&mut dyn Journal> {
        None
    }
}

impl Monitor for () {}

/// Stores the states of pieces of work, so that the same computation can resume where it stopped.
///
/// A key identifies a piece of work completely, and its state always has the same length, unless the journal implements
/// [`Self::stored_length`]. The journal must give back exactly the bytes that it was given.
pub trait Journal {
    /// The result of a piece of work. It replaces any earlier state under this key.
    fn record(&mut self, key: u128, state: &[u8]);

    /// The state of an unfinished piece of work. These come every few milliseconds, and any of them may be ignored.
    fn snapshot(&mut self, key: u128, state: &[u8]);

    /// Drops a state that will not be asked for again.
    fn forget(&mut self, key: u128);

    /// Copies the last state kept under `key` into `state`, and says whether there was one.
    fn recall(&mut self, key: u128, state: &mut [u8]) -> bool;

    /// Whether this process should carry out a piece of work that costs about `work`, in units that do not depend on
    /// the machine.
    ///
    /// Declining some spreads one computation over several machines. The run then ends with [`Error::Cancelled`] once
    /// the other pieces are recorded, and a last run that can recall them all gives the answer.
    fn claims(&mut self, _key: u128, _work: f64) -> bool {
        true
    }

    /// Whether [`Self::claims`] ever declines.
    ///
    /// If so, a resumed run asks about the same pieces in the same order as a fresh one, and does not jump to a later
    /// stage that it has saved.
    fn is_shared(&mut self) -> bool {
        false
    }

    /// Whether a snapshot would be kept now. It is asked before writing out a state that is costly to write.
    fn is_due(&mut self) -> bool {
        true
    }

    /// The length of the state kept under `key`, which is 0 if there is none.
    ///
    /// A journal that answers this is also given states whose length changes: those of the algebra on the heap, and of
    /// the `tree` engine. With the default, `None`, such work starts afresh in every run.
    fn stored_length(&mut self, _key: u128) -> Option<usize> {
        None
    }
}

/// What a journal key stands for. The numbers are part of the format of checkpoints and shards: a state whose layout
/// changes takes a new number, and no number is used again.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "alloc"), allow(dead_code, reason = "some states belong to work on the heap"))]
pub(crate) enum Layout {
    /// The residues of a finished window, whatever engine found them.
    Window = 1,
    /// A batch of rows on its way through the deformation recurrence.
    Batch = 2,
    /// The points on a range of fibres.
    Tally = 3,
    /// The two ends of the recurrence in one variable.
    SweepEnds = 4,
    /// A finished product over one period.
    Product = 5,
    /// The buffer of a [`Stage`](crate::resume::Stage).
    Stage = 6,
    /// The verdict of a finished stage, and its planned time.
    Verdict = 7,
    HarveyTraces = 8,
    CoverTraces = 9,
    GradedDeterminant = 10,
    RankTest = 11,
    Sieve = 12,
    ExpandedPower = 13,
    GroebnerBasis = 14,
    FactorsByDegree = 15,
    BivariateGcd = 16,
    SingularPoints = 17,
    Component = 18,
    KrylovSequence = 19,
    FixedDimensions = 20,
    BaseChange = 21,
    Forests = 22,
}

/// Builds a journal key: 128-bit FNV-1a over whole words, with a fold that carries high bits down.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Key(pub(crate) u128);

impl Key {
    /// Starts a key.
    pub(crate) fn new(layout: Layout) -> Self {
        Self(0x6c62_272e_07bb_0142_62b8_2175_6295_c58d).then(layout)
    }

    /// The key of another kind of state that belongs to the same work.
    pub(crate) fn then(self, layout: Layout) -> Self {
        self.with(layout as u64)
    }

    #[inline(never)]
    pub(crate) fn with(self, word: u64) -> Self {
        let mixed = (self.0 ^ u128::from(word)).wrapping_mul(1 << 88 | 0x13b);
        Self(mixed ^ mixed >> 61)
    }

    /// Adds a list of plain values, and its length.
    pub(crate) fn with_all<T: bytemuck::Pod>(self, values: &[T]) -> Self {
        let bytes: &[u8] = bytemuck::cast_slice(values);
        let words = bytes.chunks(8).map(|chunk| chunk.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)));
        words.fold(self.with(bytes.len() as u64), Self::with)
    }
}

/// The options and the monitor of a running computation.
pub(crate) struct Run<'a> {
    pub(crate) options: &'a Options,
    pub(crate) monitor: &'a mut dyn Monitor,
    /// The bytes of the workspace that were in use before, and do not count against the options' bound.
    base: usize,
    /// Whether the journal has declined a piece of work, which leaves everything after it meaningless.
    declined: bool,
    /// The planned time of all the work that has been reported.
    pub(crate) reported: f64,
}

impl<'a> Run<'a> {
    pub(crate) fn new(options: &'a Options, monitor: &'a mut dyn Monitor, workspace: &Workspace<'_>) -> Self {
        Self { options, monitor, base: workspace.used(), declined: false, reported: 0.0 }
    }

    /// The bytes that a stage may plan with: what is free, as far as the options allow.
    pub(crate) fn budget(&self, workspace: &Workspace<'_>) -> Real {
        (workspace.available() as Real).min(self.options.memory - (workspace.used() - self.base) as Real)
    }

    /// The plan for a stage on top of what the workspace holds, or its refusal.
    pub(crate) fn admit(&self, cost: Cost, digits: u32, workspace: &Workspace<'_>) -> crate::Result<Plan> {
        let used = workspace.used() as Real;
        let options = Options { memory: used + self.budget(workspace), ..self.options.clone() };
        cost.above(used).admit(digits, &options)
    }

    pub(crate) fn progress(&mut self, seconds: Real) -> Result<()> {
        if crate::FULL {
            self.reported += widen(seconds);
        }
        match self.monitor.progress(widen(seconds)) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(&Error::Cancelled),
        }
    }

    fn journal(&mut self) -> Option<&mut dyn Journal> {
        if crate::FULL { self.monitor.journal() } else { None }
    }

    pub(crate) fn has_journal(&mut self) -> bool {
        self.journal().is_some()
    }

    /// Whether a resumed run may jump over the pieces of a stage that it has finished.
    pub(crate) fn may_jump(&mut self) -> bool {
        self.journal().is_some_and(|journal| !journal.is_shared())
    }

    pub(crate) fn recall(&mut self, key: Key, state: &mut [u8]) -> bool {
        self.journal().is_some_and(|journal| journal.recall(key.0, state))
    }

    pub(crate) fn record(&mut self, key: Key, state: &[u8]) {
        if let Some(journal) = self.journal() {
            journal.record(key.0, state);
        }
    }

    pub(crate) fn snapshot(&mut self, key: Key, state: &[u8]) {
        if let Some(journal) = self.journal() {
            journal.snapshot(key.0, state);
        }
    }

    pub(crate) fn forget(&mut self, key: Key) {
        if let Some(journal) = self.journal() {
            journal.forget(key.0);
        }
    }

    /// Whether a piece of work is this process's to do.
    pub(crate) fn claims(&mut self, key: Key, work: Real) -> bool {
        self.journal().is_none_or(|journal| journal.claims(key.0, widen(work)))
    }

    /// Notes that a piece of work was neither done nor recalled.
    pub(crate) fn skip(&mut self) {
        self.declined = true;
    }

    /// Whether every piece of work so far was done or recalled.
    pub(crate) fn is_whole(&self) -> bool {
        !crate::FULL || !self.declined
    }
}

type Task<'a, A, B> = &'a (dyn Fn(&mut [A], &mut [B]) -> Result<()> + Sync);

/// Runs `task` on `count` equal chunks of two slices, in parallel, and returns the first error.
pub(crate) fn in_parallel<A: Send, B: Send>(
    options: &Options,
    count: usize,
    (first, second): (&mut [A], &mut [B]),
    task: Task<'_, A, B>,
) -> Result<()> {
    if count <= 1 || !crate::FULL {
        return task(first, second);
    }
    let half = count / 2;
    let first = first.split_at_mut(first.len() / count * half);
    let second = second.split_at_mut(second.len() / count * half);
    let (mut left, mut right) = (Ok(()), Ok(()));
    (options.join)(&mut || left = in_parallel(options, half, (first.0, second.0), task), &mut || {
        right = in_parallel(options, count - half, (first.1, second.1), task);
    });
    left.and(right)
}

/// Runs `task` on up to `count` parts of a range, in parallel, and joins the lists that it returns.
#[cfg(feature = "alloc")]
pub(crate) fn map_in_parallel<T: Send>(
    options: &Options,
    count: usize,
    range: core::ops::Range<usize>,
    task: &(dyn Fn(core::ops::Range<usize>) -> alloc::vec::Vec<T> + Sync),
) -> alloc::vec::Vec<T> {
    if count.min(range.len()) <= 1 {
        return task(range);
    }
    let (half, [mut left, mut right]) = (count / 2, [alloc::vec::Vec::new(), alloc::vec::Vec::new()]);
    let middle = range.start + (range.len() * half / count).max(1);
    (options.join)(&mut || left = map_in_parallel(options, half, range.start..middle, task), &mut || {
        right = map_in_parallel(options, count - half, middle..range.end, task);
    });
    left.append(&mut right);
    left
}
