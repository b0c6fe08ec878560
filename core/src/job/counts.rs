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
use arithzeta_base::zeta::weil::WeilBounds;

/// What bounds the counts of a variety, beside the degree of each equation.
#[derive(Clone, Copy)]
pub(crate) enum VarietySize {
    Unknown,
    /// Its dimension δ, and the sum e of the degrees of all its components. It has at most e·#P^δ points.
    Bezout {
        dimension: usize,
        degree: Int,
    },
    /// It is a projective hypersurface with a smooth hyperplane section. These bound the primitive parts of its cohomology in
    /// the middle degree and in the next, and it has no others.
    SmoothSection([WeilBounds; 2]),
}

/// Counts alone.
pub(crate) struct SoughtCounts(pub(crate) VarietySize);

impl SoughtCounts {
    fn with_counts<T>(&self, trial: &JobTrial<'_>, visit: impl FnOnce(&UnknownCounts<'_>) -> Result<T>) -> Result<T> {
        let Wanted::Counts(count) = trial.wanted else { return Err(NOT_ON_ITS_OWN) };
        let interval = |r| {
            let points = |dimension| Space::projective(dimension).points(trial.context.field.order().pow(r));
            match self.0 {
                VarietySize::Unknown => (Int::ZERO, trial.ceiling(r)),
                VarietySize::Bezout { dimension, degree } => {
                    (Int::ZERO, trial.ceiling(r).least(degree * points(dimension)))
                }
                VarietySize::SmoothSection([middle, next]) => {
                    let radius = middle.bound(r) + next.bound(r);
                    let centre = points(middle.weight);
                    ((centre - radius).max(Int::ZERO), trial.ceiling(r).least(centre + radius))
                }
            }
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
