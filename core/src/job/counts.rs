//! The job of finding counts when nothing is known about the zeta function.

use super::description::Description;
use super::interface::{AnswerSize, Found, Sought};
use super::trial::{Admitted, JobTrial, NOT_ON_ITS_OWN, Wanted};
use crate::recover::attempt::Estimate;
use crate::recover::counts::UnknownCounts;
use crate::recover::interface::Attempt;
use alloc::vec::Vec;
use arithzeta_base::arith::int::Int;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::runtime::error::Result;

/// Bounds on a variety: its dimension, and the sum of the degrees of all its components.
#[derive(Clone, Copy)]
pub(crate) struct VarietySize {
    pub(crate) dimension: usize,
    pub(crate) degree: Int,
}

/// Counts alone, of a variety of at most this size if that is known.
pub(crate) struct SoughtCounts(pub(crate) Option<VarietySize>);

impl SoughtCounts {
    fn with_counts<T>(&self, trial: &JobTrial<'_>, visit: impl FnOnce(&UnknownCounts<'_>) -> Result<T>) -> Result<T> {
        let Wanted::Counts(count) = trial.wanted else { return Err(NOT_ON_ITS_OWN) };
        let interval = |r| {
            // A variety of dimension δ and degree e has at most e·#P^δ points.
            let by_size = |size: VarietySize| {
                size.degree * Space::projective(size.dimension).points(trial.context.field.order().pow(r))
            };
            (Int::ZERO, self.0.map(by_size).into_iter().fold(trial.ceiling(r), Int::least))
        };
        visit(&UnknownCounts { count, interval: &interval })
    }
}

impl Sought for SoughtCounts {
    fn estimate(&self, trial: &JobTrial<'_>) -> Result<Estimate> {
        self.with_counts(trial, |counts| trial.estimate(counts))
    }

    fn attempt(&self, trial: &JobTrial<'_>, admitted: Admitted<'_>) -> Result<Attempt<Found>> {
        let attempt = self.with_counts(trial, |counts| trial.make(counts, admitted))?;
        attempt.then(|(counts, ())| Ok(Found::Counts(counts.iter().map(|n| n.to_big()).collect())))
    }

    fn size(&self, description: &Description) -> AnswerSize {
        AnswerSize { degree: 0, factor_degrees: Vec::new(), weight: 2 * description.variables() }
    }
}
