//! The time that one job has used, from the analysis of its scheme to its output, and its line to the caller's monitor.
//!
//! The core has no clock. Every stage charges its estimated time here, so the time limit bounds the whole job, and the
//! same job is refused or answered alike in every run.

use super::cost::{Cost, Plan};
use super::error::{Error, Result};
use super::key::Key;
use super::monitor::{Journal, Monitor, Phase};
use super::options::Options;
use super::saved::{self, Saved};
use core::cell::{Cell, RefCell};
use core::ops::ControlFlow;

/// The result of quicker work is not worth a place in the journal.
const RECORDED_SECONDS: f64 = 2e-2;

/// A monitor behind a shared reference. Hiding the lifetime of its borrow lets an account be passed around freely.
trait SharedMonitor {
    fn visit(&self, visit: &mut dyn FnMut(&mut dyn Monitor));
}

impl SharedMonitor for RefCell<&mut dyn Monitor> {
    fn visit(&self, visit: &mut dyn FnMut(&mut dyn Monitor)) {
        visit(&mut **self.borrow_mut());
    }
}

/// The estimated time that one job has spent, and the monitor that hears of it.
pub struct Account<'a> {
    /// The caller's options, whose time limit this account keeps to.
    pub options: &'a Options,
    monitor: &'a dyn SharedMonitor,
    spent: Cell<f64>,
    /// Once the monitor has asked to stop, everything fails, even if a caller ignored the first failure.
    is_cancelled: Cell<bool>,
}

/// How an engine's work appears to the caller's monitor.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The main work. The journal may leave pieces of it to other processes.
    Main,
    /// A quick first attempt, which every process makes for itself.
    Trial,
    /// A smaller question that the analysis asks. Every process answers it, and its phases are not announced.
    Auxiliary,
}

impl Account<'_> {
    /// Runs a job on a new account.
    ///
    /// A refusal for memory then names the caller's whole bound, whatever part of it the stage that was refused had.
    pub fn open<T>(
        options: &Options,
        monitor: &mut dyn Monitor,
        job: impl FnOnce(&Account<'_>) -> Result<T>,
    ) -> Result<T> {
        let monitor: RefCell<&mut dyn Monitor> = RefCell::new(monitor);
        job(&Account { options, monitor: &monitor, spent: Cell::new(0.0), is_cancelled: Cell::new(false) })
            .map_err(|error| error.within(options.memory))
    }

    pub fn spent(&self) -> f64 {
        self.spent.get()
    }

    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.get()
    }

    /// Lends the monitor to some work.
    pub fn lend<T>(&self, role: Role, work: impl FnOnce(&mut dyn Monitor) -> T) -> T {
        let mut work = Some(work);
        let mut result = None;
        self.monitor.visit(&mut |monitor| {
            result = work.take().map(|work| work(&mut Lent { monitor, role, is_cancelled: &self.is_cancelled }));
        });
        result.expect("a shared monitor is visited exactly once")
    }

    /// Charges work that has reported its own progress.
    pub fn charge(&self, seconds: f64) {
        self.spent.set(self.spent() + seconds);
    }

    /// Charges work and reports it. Fails if the monitor asks to stop.
    pub fn report(&self, seconds: f64) -> Result<()> {
        if seconds == 0.0 {
            return Ok(());
        }
        self.charge(seconds);
        let flow = self.lend(Role::Auxiliary, |monitor| monitor.progress(seconds));
        if flow.is_break() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// The plan for the whole job if this is what remains of it, or the refusal that the limits call for.
    pub fn admit(&self, remaining: Cost, digits: u32, options: &Options) -> Result<Plan> {
        if self.is_cancelled() {
            return Err(Error::Cancelled);
        }
        remaining.then(Cost::of(0.0, self.spent())).admit(digits, options)
    }

    fn with_journal<T>(&self, visit: impl FnOnce(&mut dyn Journal) -> Option<T>) -> Option<T> {
        self.lend(Role::Auxiliary, |monitor| visit(monitor.journal()?))
    }

    /// Repeats `step` on a state until it breaks, and returns the last state. With a journal, the state is saved between
    /// steps, and the work resumes from there. `key` must cover all that the steps depend on.
    pub fn resumable<S: Saved>(
        &self,
        key: impl FnOnce() -> Key,
        first: S,
        mut step: impl FnMut(&mut S) -> Result<ControlFlow<()>>,
    ) -> Result<S> {
        let key = self.with_journal(|journal| journal.stored_length(0)).map(|_| key());
        let recalled = key.and_then(|key| self.with_journal(|journal| saved::recall(journal, key)));
        // A saved state says whether it is the last.
        let was_recalled = recalled.is_some();
        let spent_before = self.spent();
        let mut state: (bool, S) = recalled.unwrap_or((false, first));
        while !state.0 {
            state.0 = step(&mut state.1)?.is_break();
            let Some(key) = key else { continue };
            if !was_recalled && self.spent() - spent_before <= RECORDED_SECONDS {
                continue;
            }
            self.with_journal(|journal| {
                if state.0 {
                    journal.record(key.0, bytemuck::cast_slice(&saved::words_of(&state)));
                } else {
                    saved::snapshot(journal, key, &state);
                }
                Some(())
            });
        }
        Ok(state.1)
    }
}

/// The caller's monitor, as work in some role sees it.
struct Lent<'a> {
    monitor: &'a mut dyn Monitor,
    role: Role,
    is_cancelled: &'a Cell<bool>,
}

impl Monitor for Lent<'_> {
    fn phase(&mut self, phase: Phase) {
        if self.role != Role::Auxiliary {
            self.monitor.phase(phase);
        }
    }

    fn plan(&mut self, plan: &Plan) {
        if self.role != Role::Auxiliary {
            self.monitor.plan(plan);
        }
    }

    fn progress(&mut self, seconds: f64) -> ControlFlow<()> {
        if self.is_cancelled.get() || self.monitor.progress(seconds).is_break() {
            self.is_cancelled.set(true);
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }

    fn journal(&mut self) -> Option<&mut dyn Journal> {
        if self.role == Role::Main {
            return self.monitor.journal();
        }
        self.monitor.journal()?;
        Some(self)
    }
}

/// The same journal, but one that claims every piece of work.
impl Journal for Lent<'_> {
    fn record(&mut self, key: u128, state: &[u8]) {
        self.monitor.journal().into_iter().for_each(|journal| journal.record(key, state));
    }

    fn snapshot(&mut self, key: u128, state: &[u8]) {
        self.monitor.journal().into_iter().for_each(|journal| journal.snapshot(key, state));
    }

    fn forget(&mut self, key: u128) {
        self.monitor.journal().into_iter().for_each(|journal| journal.forget(key));
    }

    fn recall(&mut self, key: u128, state: &mut [u8]) -> bool {
        self.monitor.journal().is_some_and(|journal| journal.recall(key, state))
    }

    fn is_shared(&mut self) -> bool {
        self.monitor.journal().is_some_and(Journal::is_shared)
    }

    fn is_due(&mut self) -> bool {
        self.monitor.journal().is_some_and(Journal::is_due)
    }

    fn stored_length(&mut self, key: u128) -> Option<usize> {
        self.monitor.journal()?.stored_length(key)
    }
}
