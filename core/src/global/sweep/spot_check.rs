//! Recomputes a sample of the answers that a forest, the lanes or Gauss sums gave.
//!
//! One p-adic digit of a trace fits the Weil bounds too often for them to test it. So some primes are answered again as
//! they would be on their own, which takes neither a forest nor the lanes. Gauss sums are checked by the other formulas, where
//! those are quick enough.

use super::plan::OnlyProgress;
use super::{Shared, Sweep};
use crate::answer::Answer;
use crate::global::place::Place;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::monitor::Monitor;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::repertoire::Repertoire;
use arithzeta_base::runtime::trace_formula::TraceFormula;
use arithzeta_base::tuning;

/// The share of a sweep's time that the checks may take.
const CHECK_SHARE: f64 = 0.02;
/// The time that another formula may take over a check of Gauss sums at first. It doubles with each refusal.
const LEAST_ALLOWED_SECONDS: f64 = 0.005;

pub(super) const MISMATCH: Error =
    Error::Internal("an answer of the sweep differs from that of the same prime on its own");

/// The checks of one block of primes. Its first fast answer is always checked, before it is passed on.
#[derive(Default)]
pub(super) struct SpotChecks {
    /// The time of the last check, less what the answers since then have earned.
    debt: f64,
    /// The time that the next check of Gauss sums may take.
    allowed: f64,
}

fn agree(fast: &Answer, alone: &Answer) -> bool {
    match (fast, alone) {
        (Answer::Counts(fast), Answer::Counts(alone)) => fast.counts == alone.counts,
        (Answer::Zeta(fast), Answer::Zeta(alone)) => {
            !(fast.proved && alone.proved)
                || (&fast.numerator, &fast.denominator) == (&alone.numerator, &alone.denominator)
        }
        _ => false,
    }
}

pub(super) fn is_by_gauss_sums(answer: &Answer) -> bool {
    answer.plan().formula == Some(TraceFormula::Gauss)
}

impl SpotChecks {
    /// Notes that an answer took `seconds` of the sweep's time, and says whether the last check has been paid for.
    pub(super) fn is_due(&mut self, seconds: f64) -> bool {
        self.debt -= CHECK_SHARE * seconds;
        self.debt <= 0.0
    }

    /// Checks a fast answer.
    pub(super) fn check(
        &mut self,
        sweep: &Sweep<'_>,
        place: Place,
        answer: &Answer,
        seconds: f64,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Result<()> {
        let mut options = options.by_any_method();
        let mut if_refused = seconds;
        if is_by_gauss_sums(answer) {
            let allowed = self.allowed.max(LEAST_ALLOWED_SECONDS).min(options.seconds);
            options = options.repertoire(Repertoire::Second).time_limit(allowed);
            if_refused = 2.0 * allowed;
        }
        let monitor = &mut OnlyProgress(monitor);
        let planned = match sweep.answer_with(place, Shared::default(), &options, monitor) {
            Ok(alone) if agree(answer, &alone) => alone.plan().seconds,
            Ok(_) => return Err(MISMATCH),
            // The limits leave this prime no other route, and a later one may have one.
            Err(error) if error.is_refusal() => if_refused,
            Err(error) => return Err(error),
        };
        *self = Self { debt: planned + tuning::recovery::SWEEP_PRIME, allowed: self.allowed.max(planned) };
        Ok(())
    }
}
