//! The context of a running computation.

use super::cost::{Cost, Plan};
use super::error::{self, Error};
use super::fault::Result;
use super::key::Key;
use super::monitor::{Journal, Monitor};
use super::options::Options;
use super::real::widen;
use super::workspace::Workspace;
use crate::profile::{HAS_JOURNAL, Real};
use core::ops::ControlFlow;

/// The options and the monitor of a running computation.
pub struct Run<'a> {
    pub options: &'a Options,
    pub monitor: &'a mut dyn Monitor,
    /// The bytes of the workspace that were in use before, and do not count against the options' bound.
    base: usize,
    /// Whether the journal has declined a piece of work, which leaves everything after it meaningless.
    declined: bool,
    /// The planned time of all the work that has been reported.
    pub(crate) reported: f64,
}

impl<'a> Run<'a> {
    pub fn new(options: &'a Options, monitor: &'a mut dyn Monitor, workspace: &Workspace<'_>) -> Self {
        Self { options, monitor, base: workspace.used(), declined: false, reported: 0.0 }
    }

    /// The bytes that a stage may plan with: what is free, as far as the options allow.
    pub fn budget(&self, workspace: &Workspace<'_>) -> Real {
        (workspace.available() as Real).min(self.options.memory - (workspace.used() - self.base) as Real)
    }

    /// The plan for a stage on top of what the workspace holds, or its refusal.
    pub fn admit(&self, cost: Cost, digits: u32, workspace: &Workspace<'_>) -> error::Result<Plan> {
        let used = workspace.used() as Real;
        let options = Options { memory: used + self.budget(workspace), ..self.options.clone() };
        cost.above(used).admit(digits, &options)
    }

    pub fn progress(&mut self, seconds: Real) -> Result<()> {
        if HAS_JOURNAL {
            self.reported += widen(seconds);
        }
        match self.monitor.progress(widen(seconds)) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(&Error::Cancelled),
        }
    }

    fn journal(&mut self) -> Option<&mut dyn Journal> {
        if HAS_JOURNAL { self.monitor.journal() } else { None }
    }

    pub fn has_journal(&mut self) -> bool {
        self.journal().is_some()
    }

    /// Whether a resumed run may jump over the pieces of a stage that it has finished.
    pub fn may_jump(&mut self) -> bool {
        self.journal().is_some_and(|journal| !journal.is_shared())
    }

    pub fn recall(&mut self, key: Key, state: &mut [u8]) -> bool {
        self.journal().is_some_and(|journal| journal.recall(key.0, state))
    }

    pub fn record(&mut self, key: Key, state: &[u8]) {
        if let Some(journal) = self.journal() {
            journal.record(key.0, state);
        }
    }

    pub fn snapshot(&mut self, key: Key, state: &[u8]) {
        if let Some(journal) = self.journal() {
            journal.snapshot(key.0, state);
        }
    }

    pub fn forget(&mut self, key: Key) {
        if let Some(journal) = self.journal() {
            journal.forget(key.0);
        }
    }

    /// Whether a piece of work is this process's to do.
    pub fn claims(&mut self, key: Key, work: Real) -> bool {
        self.journal().is_none_or(|journal| journal.claims(key.0, widen(work)))
    }

    /// Notes that a piece of work was neither done nor recalled.
    pub fn skip(&mut self) {
        self.declined = true;
    }

    /// Whether every piece of work so far was done or recalled.
    pub fn is_whole(&self) -> bool {
        !HAS_JOURNAL || !self.declined
    }
}
