//! The job of finding the whole zeta function of a curve by the sieve.

use super::description::Description;
use super::interface::{AnswerSize, Doubt, Found, Sought};
use super::trial::{Admitted, JobTrial, NOT_ON_ITS_OWN, Wanted};
use crate::recover::attempt::Estimate;
use crate::recover::interface::Attempt;
use crate::recover::sieve::UnknownCurve;
use alloc::vec;
use arithzeta_base::geometry::curves::bounds::CurveBounds;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::zeta::cells::Cells;
use arithzeta_base::zeta::closed_points::ClosedPointCounts;
use arithzeta_base::zeta::product::ZetaProduct;

/// The zeta function of a curve's closure, which has the further points of `boundary`.
pub(crate) struct SoughtCurve {
    pub(crate) bounds: CurveBounds,
    pub(crate) boundary: ClosedPointCounts,
}

impl SoughtCurve {
    fn unknown<'a>(&self, trial: &JobTrial<'a>) -> Result<UnknownCurve<'a>> {
        let unknown = UnknownCurve { field: trial.context.field, bounds: self.bounds, boundary: self.boundary };
        if trial.wanted == Wanted::ZetaFunction { Ok(unknown) } else { Err(NOT_ON_ITS_OWN) }
    }
}

impl Sought for SoughtCurve {
    fn estimate(&self, trial: &JobTrial<'_>) -> Result<Estimate> {
        trial.estimate(&self.unknown(trial)?)
    }

    fn attempt(&self, trial: &JobTrial<'_>, admitted: Admitted<'_>) -> Result<Attempt<Found>> {
        trial.make(&self.unknown(trial)?, admitted)?.then(|(lpoly, findings)| {
            let mut zeta = ZetaProduct::default();
            zeta.cells.add(&Cells::from_closed_points(&findings.points), &[1]);
            zeta.cells.add(&Cells::from_closed_points(&findings.components), &[0, 1]);
            zeta.push(lpoly[..findings.length as usize].iter().map(|n| n.to_big()).collect(), 1, Some(1));
            Ok(Found::Zeta(zeta))
        })
    }

    fn size(&self, _: &Description) -> AnswerSize {
        let CurveBounds { degree, genus, arithmetic_genus, connected, .. } = self.bounds;
        AnswerSize { degree: 2 * arithmetic_genus + degree + connected, factor_degrees: vec![2 * genus], weight: 1 }
    }

    /// An orbit of m components adds m·q^m to N_m, and nothing to the earlier counts. A loop is as hard to see.
    fn doubt(&self, trial: &JobTrial<'_>, estimate: &Estimate) -> Doubt {
        let orbit = self.bounds.largest_orbit();
        Doubt::likely_if(match estimate.precision.digits as usize {
            0 => estimate.precision.count < orbit.max(self.bounds.arithmetic_genus + 1),
            digits => digits <= trial.context.field.degree() * orbit,
        })
    }
}
