//! What every kind of job provides.

use super::description::Description;
use super::frobenius::FoundMatrices;
use super::trial::{Admitted, JobContext, JobTrial};
use crate::recover::attempt::Estimate;
use crate::recover::interface::Attempt;
use alloc::boxed::Box;
use alloc::vec::Vec;
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::zeta::product::ZetaProduct;
use dashu_int::IBig;

/// What a job found.
pub(crate) enum Found {
    Zeta(ZetaProduct),
    Counts(Vec<IBig>),
    Matrices(Box<FoundMatrices>),
}

/// Whether an attempt will leave several answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Doubt {
    /// It cannot, or does so only by a rare coincidence.
    None,
    Possible,
    Likely,
}

impl Doubt {
    pub(crate) fn likely_if(is_likely: bool) -> Self {
        if is_likely { Self::Likely } else { Self::Possible }
    }
}

/// Bounds on the size of a job's zeta function, before it is known.
pub(crate) struct AnswerSize {
    /// The degrees of its numerator and its denominator together.
    pub(crate) degree: usize,
    /// The degrees and the weight of its factors that need not be cyclotomic.
    pub(crate) factor_degrees: Vec<usize>,
    pub(crate) weight: usize,
}

/// What is sought of a variety, with all that a theorem says about it.
pub(crate) trait Sought {
    fn estimate(&self, trial: &JobTrial<'_>) -> Result<Estimate>;
    fn attempt(&self, trial: &JobTrial<'_>, admitted: Admitted<'_>) -> Result<Attempt<Found>>;
    fn size(&self, description: &Description) -> AnswerSize;

    /// Whether an attempt at the whole zeta function will leave several answers.
    fn doubt(&self, _trial: &JobTrial<'_>, _estimate: &Estimate) -> Doubt {
        Doubt::None
    }

    /// The cost of the work that must come before the first attempt, as long as that is still to do.
    fn preparation(&self) -> Option<Cost> {
        None
    }

    /// Does that work.
    fn prepare(&mut self, _context: JobContext<'_>, _account: &Account<'_>) -> Result<()> {
        Ok(())
    }

    /// The pure factor among what it has found, where that is wanted apart.
    fn pure_part(&self, zeta: &ZetaProduct, _context: JobContext<'_>) -> ZetaProduct {
        zeta.clone()
    }

    /// The genus, if only the L-polynomial of a curve is sought.
    fn genus(&self) -> Option<usize> {
        None
    }

    /// The bytes that it holds on the heap, beside its own.
    fn held_bytes(&self) -> usize {
        0
    }
}
