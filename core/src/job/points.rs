//! The job of finding the closed points of a finite scheme by counting. Factoring is quicker, so this is only for a
//! named engine.

use super::description::Description;
use super::interface::{AnswerSize, Found, Sought};
use super::trial::{Admitted, JobTrial, NOT_ON_ITS_OWN, Wanted};
use crate::recover::attempt::Estimate;
use crate::recover::counts::UnknownCounts;
use crate::recover::interface::Attempt;
use alloc::vec::Vec;
use arithzeta_base::arith::int::Int;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::zeta::product::ZetaProduct;

/// The zeta function of at most this many points over the algebraic closure. That many counts fix it.
pub(crate) struct SoughtPoints(pub(crate) usize);

impl SoughtPoints {
    fn with_counts<T>(&self, trial: &JobTrial<'_>, visit: impl FnOnce(&UnknownCounts<'_>) -> Result<T>) -> Result<T> {
        let interval = |r| (Int::ZERO, trial.ceiling(r).least(Int::from(self.0 as i64)));
        if trial.wanted == Wanted::ZetaFunction {
            visit(&UnknownCounts { count: self.0, interval: &interval })
        } else {
            Err(NOT_ON_ITS_OWN)
        }
    }
}

impl Sought for SoughtPoints {
    fn estimate(&self, trial: &JobTrial<'_>) -> Result<Estimate> {
        self.with_counts(trial, |counts| trial.estimate(counts))
    }

    fn attempt(&self, trial: &JobTrial<'_>, admitted: Admitted<'_>) -> Result<Attempt<Found>> {
        self.with_counts(trial, |counts| trial.make(counts, admitted))?.then(|(counts, ())| {
            let mut zeta = ZetaProduct::default();
            for (m, count) in (1..).zip(counts) {
                let new_points = (count - zeta.cells.count(Int::ONE, m)).to_i64().unwrap_or(0);
                zeta.cells.push((0, m), new_points / m as i64);
            }
            Ok(Found::Zeta(zeta))
        })
    }

    fn size(&self, _: &Description) -> AnswerSize {
        AnswerSize { degree: self.0, factor_degrees: Vec::new(), weight: 0 }
    }
}
