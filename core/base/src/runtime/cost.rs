//! Estimates of time and memory, and how they combine.

use super::algorithm::Algorithm;
use super::error::{self, Error};
use super::fault::{Fault, Result};
use super::options::Options;
use super::real::widen;
use super::recurrence_kind::RecurrenceKind;
use super::trace_formula::TraceFormula;
use crate::profile::Real;

/// What a computation will do and cost, known before it starts.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Plan {
    /// The engine that does the main work. If there is no work for one, this is the engine that was named, or else
    /// [`Algorithm::Enumerate`].
    pub algorithm: Algorithm,
    /// The same, or `None` if no engine has anything to do.
    pub engine: Option<Algorithm>,
    /// The formula that the main work serves, unless the points are enumerated or there is no such work.
    pub formula: Option<TraceFormula>,
    /// The recurrence that the engine runs, if it runs one.
    pub recurrence: Option<RecurrenceKind>,
    /// The p-adic digits λ sought, or 0 if the counts are found exactly.
    pub digits: u32,
    /// The peak working memory.
    pub bytes: u64,
    /// The estimated time on a desktop processor.
    pub seconds: f64,
    /// If the first counts could leave the answer open, as they can the sign of a functional equation: the time when all the
    /// further counts are needed. It is infinite if those are out of reach.
    #[cfg(feature = "alloc")]
    pub worst_seconds: Option<f64>,
}

#[doc(hidden)]
impl Plan {
    /// The same methods, for this much time.
    pub fn lasting(self, seconds: f64) -> Self {
        Self { seconds, ..self }
    }
}

/// The cost of one stage, or of several in a row.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    pub bytes: Real,
    pub seconds: Real,
    main: Option<MainStage>,
}

/// The longest stage that belongs to an engine or a formula.
#[derive(Clone, Copy, Debug)]
struct MainStage {
    engine: Option<Algorithm>,
    formula: Option<TraceFormula>,
    recurrence: Option<RecurrenceKind>,
    seconds: Real,
}

impl Cost {
    pub const FREE: Self = Self::of(0.0, 0.0);

    /// A stage that belongs to no engine.
    pub const fn of(bytes: Real, seconds: Real) -> Self {
        Self { bytes, seconds, main: None }
    }

    /// A stage that an engine carries out.
    pub fn engine(algorithm: Algorithm, bytes: Real, seconds: Real) -> Self {
        Self {
            bytes,
            seconds,
            main: Some(MainStage { engine: Some(algorithm), formula: None, recurrence: None, seconds }),
        }
    }

    /// The same, where the engine runs this recurrence.
    pub fn by_recurrence(self, recurrence: Option<RecurrenceKind>) -> Self {
        Self { main: self.main.map(|main| MainStage { recurrence, ..main }), ..self }
    }

    /// The recurrence of the main work.
    pub fn recurrence(&self) -> Option<RecurrenceKind> {
        self.main.and_then(|main| main.recurrence)
    }

    /// The same, as the whole work of a formula.
    pub fn by_formula(self, formula: Option<TraceFormula>) -> Self {
        let engine = self.main.and_then(|main| main.engine);
        Self {
            main: Some(MainStage {
                engine,
                formula,
                recurrence: self.recurrence(),
                seconds: if engine.is_some() { self.seconds } else { 0.0 },
            }),
            ..self
        }
    }

    /// This stage and then another, which reuses its memory.
    #[inline(never)]
    pub fn then(self, next: Self) -> Self {
        let main = match (self.main, next.main) {
            (Some(first), Some(second)) if second.seconds > first.seconds => next.main,
            _ => self.main.or(next.main),
        };
        Self { bytes: self.bytes.max(next.bytes), seconds: self.seconds + next.seconds, main }
    }

    /// The same, as work that is not the main work, however long it is.
    pub fn aside(self) -> Self {
        Self { main: None, ..self }
    }

    /// The same memory and engine, for this much time.
    #[cfg(feature = "alloc")]
    pub fn lasting(self, seconds: Real) -> Self {
        Self { seconds, ..self }
    }

    /// Plans a stage within what `budget` leaves once its caller holds `held` bytes.
    pub fn holding(held: Real, budget: Real, stage: impl FnOnce(Real) -> Result<Self>) -> Result<Self> {
        Ok(stage(budget - held)?.above(held))
    }

    /// The cost while the caller holds `held` bytes.
    #[inline(never)]
    pub fn above(self, held: Real) -> Self {
        Self { bytes: self.bytes + held, ..self }
    }

    /// Whether this is the better choice: the faster of those that fit `budget`, or else the leaner.
    pub fn beats(&self, other: &Self, budget: Real) -> bool {
        if self.bytes <= budget && other.bytes <= budget {
            self.seconds < other.seconds
        } else {
            self.bytes < other.bytes
        }
    }

    /// The public summary, or the refusal that the limits call for.
    pub fn admit(self, digits: u32, options: &Options) -> error::Result<Plan> {
        let bytes = whole_bytes(self.bytes);
        if self.bytes > options.memory {
            return Err(Error::Memory { needed: bytes, available: options.memory as u64 });
        }
        options.check_time(self.seconds)?;
        let engine = self.main.and_then(|main| main.engine);
        let formula = if engine.is_some() { self.main.and_then(|main| main.formula) } else { None };
        let algorithm = engine.or(options.algorithm).unwrap_or(Algorithm::Enumerate);
        Ok(Plan {
            algorithm,
            engine,
            formula,
            recurrence: self.recurrence(),
            digits,
            bytes,
            seconds: widen(self.seconds),
            #[cfg(feature = "alloc")]
            worst_seconds: None,
        })
    }
}

/// An estimate of memory, rounded up so that it is enough as a bound.
pub fn whole_bytes(bytes: Real) -> u64 {
    let below = bytes as u64;
    below.saturating_add(u64::from((below as Real) < bytes))
}

/// Keeps the best of the methods offered to it, or the first reason why one cannot be used.
pub struct Choice<M, E = Fault> {
    budget: Real,
    best: Option<(M, Cost)>,
    obstacle: Option<E>,
}

impl<M, E: From<Fault>> Choice<M, E> {
    pub fn within(budget: Real) -> Self {
        Self { budget, best: None, obstacle: None }
    }

    pub fn offer(&mut self, method: M, cost: core::result::Result<Cost, E>) {
        match cost {
            Ok(cost) if self.best.as_ref().is_none_or(|best| cost.beats(&best.1, self.budget)) => {
                self.best = Some((method, cost));
            }
            Ok(_) => {}
            Err(error) => self.reject(error),
        }
    }

    /// Whether a method that fits the budget and takes no longer than this has been offered.
    pub fn has_one_within(&self, seconds: Real) -> bool {
        self.best.as_ref().is_some_and(|(_, cost)| cost.bytes <= self.budget && cost.seconds <= seconds)
    }

    /// The time of the best method so far, which is infinite unless that fits the budget.
    #[cfg(feature = "alloc")]
    pub fn seconds(&self) -> Real {
        self.best
            .as_ref()
            .filter(|(_, cost)| cost.bytes <= self.budget)
            .map_or(Real::INFINITY, |(_, cost)| cost.seconds)
    }

    pub fn reject(&mut self, error: E) {
        self.obstacle.get_or_insert(error);
    }

    /// The winner. It may be over budget, if every method is.
    pub fn best(self) -> core::result::Result<(M, Cost), E> {
        self.best
            .ok_or(self.obstacle.unwrap_or(E::from(&Error::Unsupported("the named engine cannot serve this input"))))
    }
}
