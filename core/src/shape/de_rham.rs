//! The model of a variety on which its matrix of Frobenius is found. docs/matrices.md has the proofs.

use super::analysis::Analysis;
use super::decomposition::Decomposition;
use super::theorem::{Cohomology, Theorem};
use crate::job::Job;
use crate::job::description::Description;
use crate::job::frobenius::SoughtMatrices;
use crate::job::interface::Sought;
use crate::job::trial::{JobTrial, Wanted};
use alloc::boxed::Box;
use arithzeta_algebra::arithmetic::de_rham::{Lift, MAX_MATRIX_ENTRIES, Model};
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::runtime::error::{Error, Result, past_limit};
use arithzeta_base::zeta::weil::WeilBounds;
use arithzeta_engines::formula::cartier::digits;

/// The most p-adic digits of a matrix.
pub const MAX_MATRIX_DIGITS: u32 = 200;

static BOUNDED_TAIL: Theorem = Theorem {
    clause: "the model is smooth modulo p, and the rest of the Cartier series is too small to change these digits",
    cohomology: Cohomology::Unknown,
};

const NO_MODEL: Error = Error::Unproved(
    "the Cartier formula does not apply: with their degrees and Newton polytope as written, these equations do not reduce to a \
     smooth complete intersection or to a quasi-smooth or nondegenerate hypersurface, or they are past its limits",
);

/// The digits that the Cartier formula takes for the characteristic polynomial.
fn customary_digits(model: &Model, field: BaseField<'_>) -> u32 {
    let presentation = &model.presentation;
    let cone = &presentation.cone.cone();
    let weight = cone.variety_dimension();
    let of_block = |index: usize| {
        let bounds =
            WeilBounds { order: field.order(), degree: presentation.blocks[index].dimension(), weight, pure: true };
        digits::least(&presentation.block(index), field, &bounds, false).ok()
    };
    let most = (0..presentation.blocks.len()).filter_map(of_block).max().unwrap_or(0);
    most.saturating_sub((cone.twist() * field.degree()) as u32).clamp(1, MAX_MATRIX_DIGITS)
}

/// The job for the first model that is within the limits and smooth.
pub(crate) fn decompose(
    analysis: &Analysis<'_>,
    lift: &Lift<'_>,
    digits: Option<u32>,
    is_shifted: bool,
) -> Result<Decomposition> {
    let context = analysis.context;
    let meter = &analysis.tower.meter;
    let if_smooth = |model: Model| {
        let digits = digits.unwrap_or_else(|| customary_digits(&model, context.field));
        let sought = SoughtMatrices::new(model, lift.exact, context.field.p, digits, is_shifted);
        if sought.dimension().saturating_pow(2).saturating_mul(context.field.degree()) > MAX_MATRIX_ENTRIES {
            return Err(past_limit("the number of entries of the matrix", MAX_MATRIX_ENTRIES as u64));
        }
        let description = Description::default();
        // A job that is past the limits is refused before the time goes into a test.
        let first = sought.estimate(&JobTrial {
            description: &description,
            context,
            wanted: Wanted::ZetaFunction,
            effort: 0,
        })?;
        analysis.account().admit(first.cost, digits, context.options)?;
        let test = || sought.model().is_smooth(&analysis.tower, |cone| analysis.is_cone_smooth(cone));
        let is_smooth = meter.keeping(sought.held_bytes() as f64, test)?;
        Ok(is_smooth.then(|| Decomposition::of_job(Job { description, sought: Box::new(sought) }, &BOUNDED_TAIL)))
    };
    let mut refusal = None;
    let found = lift.first_model(&mut |model| match if_smooth(model) {
        Err(error) if error.is_refusal() || matches!(error, Error::Limit { .. }) => {
            refusal.get_or_insert(error);
            Ok(None)
        }
        outcome => outcome,
    })?;
    found.ok_or(refusal.unwrap_or(NO_MODEL))
}
