//! How a running computation talks to its caller.

use super::cost::Plan;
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

    /// Work that the plan counted as `seconds` has been done. Breaking ends the run with
    /// [`Error::Cancelled`](crate::Error::Cancelled).
    fn progress(&mut self, _seconds: f64) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// The store for intermediate states, if the run is to be resumable.
    fn journal(&mut self) -> Option<&mut dyn Journal> {
        None
    }
}

impl Monitor for () {}

/// A list that collects the answers of a sweep watches nothing either.
#[cfg(feature = "alloc")]
impl<Place, Answer> Monitor for alloc::vec::Vec<(Place, super::error::Result<Answer>)> {}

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
    /// Declining some spreads one computation over several machines. The run then ends with
    /// [`Error::Cancelled`](crate::Error::Cancelled) once the other pieces are recorded, and a last run that can recall
    /// them all gives the answer.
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
