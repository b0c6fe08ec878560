//! What the caller allows a computation to use.

use super::algorithm::Algorithm;
use super::error;
use super::real::widen;
use super::recurrence_kind::RecurrenceKind;
use super::repertoire::{Method, Repertoire};
use super::trace_formula::TraceFormula;
use crate::arch::Kernel;
use crate::profile::{HAS_THREADS, MOST_MEMORY, Real};
use core::num::NonZero;

/// Runs two tasks, at the same time if it can, and returns when both have ended. `rayon::join` has this shape.
pub type Join = fn(&mut (dyn FnMut() + Send), &mut (dyn FnMut() + Send));

/// Limits and choices for a computation. The default is one thread, any engine, and no limits.
#[derive(Clone, Debug)]
pub struct Options {
    #[doc(hidden)]
    pub algorithm: Option<Algorithm>,
    #[doc(hidden)]
    pub formula: Option<TraceFormula>,
    #[doc(hidden)]
    pub recurrence: Option<RecurrenceKind>,
    #[doc(hidden)]
    pub repertoire: Repertoire,
    /// The fastest kernel that is both allowed and available.
    #[doc(hidden)]
    pub kernel: Kernel,
    #[doc(hidden)]
    pub memory: Real,
    #[cfg(feature = "alloc")]
    #[doc(hidden)]
    pub planning_memory: f64,
    #[doc(hidden)]
    pub seconds: Real,
    #[doc(hidden)]
    pub slowdown: fn() -> f64,
    #[doc(hidden)]
    pub threads: usize,
    #[doc(hidden)]
    pub join: Join,
    #[doc(hidden)]
    pub pace: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            algorithm: None,
            formula: None,
            recurrence: None,
            repertoire: Repertoire::LATEST,
            kernel: Kernel::FASTEST.best_available(),
            memory: MOST_MEMORY,
            #[cfg(feature = "alloc")]
            planning_memory: f64::INFINITY,
            seconds: Real::INFINITY,
            slowdown: || 1.0,
            threads: 1,
            join: |left, right| {
                left();
                right();
            },
            pace: u64::MAX,
        }
    }
}

impl Options {
    /// The largest factor that [`Self::slowdown`] is sure to take into account.
    pub const MOST_SLOWDOWN: f64 = 32.0;

    /// Makes this engine do the main work, or refuse. `None` lets the planner choose.
    #[must_use]
    pub fn algorithm(self, algorithm: Option<Algorithm>) -> Self {
        Self { algorithm, ..self }
    }

    /// Makes this formula do the main work, or refuse. `None` lets the planner choose.
    #[must_use]
    pub fn formula(self, formula: Option<TraceFormula>) -> Self {
        Self { formula, ..self }
    }

    /// Makes this recurrence do the main work, or refuse. `None` lets the planner choose.
    #[must_use]
    pub fn recurrence(self, recurrence: Option<RecurrenceKind>) -> Self {
        Self { recurrence, ..self }
    }

    /// Uses only the methods of some release, so that the work which that release saved is used again.
    #[must_use]
    pub fn repertoire(self, repertoire: Repertoire) -> Self {
        Self { repertoire, ..self }
    }

    /// Uses no family of inner loops beyond this one.
    #[must_use]
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel: kernel.best_available(), ..self }
    }

    /// Bounds the working memory, in bytes over all threads.
    #[must_use]
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: (bytes as Real).min(MOST_MEMORY), ..self }
    }

    /// Bounds the memory that making a plan may itself use, so that a job can be planned for more than there is. A plan
    /// whose analysis needs more is cancelled.
    #[cfg(feature = "alloc")]
    #[must_use]
    pub fn planning_memory(self, bytes: u64) -> Self {
        Self { planning_memory: bytes as f64, ..self }
    }

    /// Refuses a job whose estimate is longer. That counts the analysis of the scheme, every attempt and the output.
    #[must_use]
    pub fn time_limit(self, seconds: f64) -> Self {
        Self { seconds: seconds as Real, ..self }
    }

    /// Says how many times slower this machine is than the desktop processor that a [`Plan`](crate::Plan) is for.
    ///
    /// The factor scales the estimates that are held against the time limit, and never changes the choice of method. It
    /// is asked for only when an estimate is within [`Self::MOST_SLOWDOWN`] of the limit, so it may be measured then.
    #[must_use]
    pub fn slowdown(self, slowdown: fn() -> f64) -> Self {
        Self { slowdown, ..self }
    }

    /// Refuses an estimate that is past the time limit on this machine.
    #[doc(hidden)]
    pub fn check_time(&self, seconds: Real) -> error::Result<()> {
        let is_near = seconds * Self::MOST_SLOWDOWN as Real > self.seconds;
        let estimate = if is_near { seconds * (self.slowdown)() as Real } else { seconds };
        if estimate > self.seconds {
            return Err(error::Error::Time { estimate: widen(estimate), limit: widen(self.seconds) });
        }
        Ok(())
    }

    /// Spreads work over at most `count` threads, which `join` supplies.
    #[must_use]
    pub fn threads(self, count: NonZero<usize>, join: Join) -> Self {
        Self { threads: count.get(), join, ..self }
    }

    /// Advances the recurrence by at most this many steps between two calls to the [`Monitor`](crate::Monitor).
    #[must_use]
    pub fn pace(self, steps: NonZero<u32>) -> Self {
        Self { pace: steps.get().into(), ..self }
    }

    /// The threads to use where `useful` of them would pay. A small build has one, whatever it is offered.
    #[inline(always)]
    #[doc(hidden)]
    pub fn workers(&self, useful: Real) -> usize {
        if HAS_THREADS { (useful as usize).clamp(1, self.threads) } else { 1 }
    }

    /// Whether the caller has asked to hear from the computation more often than it would report by itself.
    pub(crate) fn is_paced(&self) -> bool {
        self.pace < u64::MAX
    }

    /// Whether the caller has named the engine, the formula or the recurrence.
    #[cfg(feature = "alloc")]
    #[doc(hidden)]
    pub fn names_method(&self) -> bool {
        self.algorithm.is_some() || self.formula.is_some() || self.recurrence.is_some()
    }

    /// The same limits, for work that is not the main work, which any method may do.
    #[cfg(feature = "alloc")]
    #[doc(hidden)]
    pub fn by_any_method(&self) -> Self {
        Self { algorithm: None, formula: None, recurrence: None, ..self.clone() }
    }

    /// Whether the repertoire has a method.
    #[doc(hidden)]
    pub fn has(&self, method: Method) -> bool {
        self.repertoire >= method.since()
    }

    /// Whether the planner may give the main work to a formula, or with `None` to enumeration.
    #[doc(hidden)]
    pub fn allows_formula(&self, formula: Option<TraceFormula>) -> bool {
        let suits_engine = self.algorithm.is_none_or(|named| (named == Algorithm::Enumerate) == formula.is_none());
        let is_known = formula != Some(TraceFormula::Cartier) || self.has(Method::CartierFormula);
        suits_engine && is_known && (self.formula.is_none() || self.formula == formula)
    }

    /// Whether the planner may use the strip recurrence.
    #[doc(hidden)]
    pub fn allows_strip(&self) -> bool {
        self.has(Method::StripRecurrence) && self.recurrence.is_none_or(|named| named == RecurrenceKind::Strip)
    }

    /// Whether the planner may give the main work to this engine.
    #[doc(hidden)]
    pub fn allows(&self, algorithm: Algorithm) -> bool {
        self.algorithm.is_none_or(|named| named == algorithm)
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Options {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{} on {} threads within {} bytes", self.algorithm, self.threads, self.memory as u64);
    }
}
