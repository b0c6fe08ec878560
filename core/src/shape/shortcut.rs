//! The fibres that need no analysis, since their scheme was recognised over the integers.

use super::analysis::Analysis;
use super::decomposition::{Decomposition, Theorems};
use super::plane_curve::CYCLIC_COVER;
use super::theorem::{BOUNDED_COUNTS, SMOOTH};
use crate::job::Job;
use crate::job::description::Description;
use crate::job::first_rows::{FoundCount, ReducedCurve, SoughtByFirstRows};
use alloc::boxed::Box;
use alloc::vec::Vec;
use arithzeta_algebra::geometry::varieties::cover::Cover;
use arithzeta_base::arith::field::Field;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::zeta::cells::Cells;
use smallvec::SmallVec;

#[allow(clippy::large_enum_variant, reason = "it lives on the stack, for one prime")]
pub(crate) enum Shortcut {
    /// It has the L-polynomial of a cyclic cover of the line, or of a smooth plane quartic.
    Curve(CurveFibre),
    /// It is a double plane, whose points the sweep counts.
    Count(FoundCount),
}

impl Shortcut {
    pub(crate) fn decompose(&self, analysis: &Analysis<'_>) -> Result<Decomposition> {
        match self {
            Self::Curve(curve) => curve.decompose(analysis),
            Self::Count(count) => {
                let job = Job { description: Description::default(), sought: Box::new(*count) };
                Ok(Decomposition::of_job(job, &BOUNDED_COUNTS))
            }
        }
    }
}

/// How a scheme is related to such a curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    /// Its equation is that of the cover.
    Itself,
    /// Its closure is a smooth curve with the same Jacobian.
    SameJacobian,
    Birational,
}

/// A binary form that is not zero, by all its coefficients.
pub(crate) type BinaryForm = SmallVec<[u64; 3]>;

pub(crate) struct CurveFibre {
    pub(crate) curve: ReducedCurve,
    pub(crate) relation: Relation,
    /// The order and the polynomial, if the smooth model has several points over some root of that.
    pub(crate) to_resolve: Option<(usize, BinaryForm)>,
    /// The scheme has the points of the smooth model, or else those of that affine cover, and this many times the zeros in P¹ of each of these forms.
    pub(crate) further_points: SmallVec<[(i64, BinaryForm); 1]>,
}

impl CurveFibre {
    /// The zeros of a binary form in P¹.
    fn zeros(analysis: &Analysis<'_>, form: &[u64]) -> Result<Cells> {
        if form.len() == 2 {
            return Ok(Cells::points([1]));
        }
        let field = &analysis.tower;
        let affine = field.trim(form.iter().map(|&c| field.integer(c as i64)).collect());
        let at_infinity = (affine.len() < form.len()).then_some(1);
        Ok(Cells::points(field.factor_degrees(&affine)?.into_iter().chain(at_infinity)))
    }

    fn decompose(&self, analysis: &Analysis<'_>) -> Result<Decomposition> {
        let sought = Box::new(SoughtByFirstRows::new(self.curve.clone(), analysis.context.field));
        let theorem = if self.relation == Relation::SameJacobian { &SMOOTH } else { &CYCLIC_COVER };
        let mut whole = Decomposition::of_job(Job { description: Description::default(), sought }, theorem);
        if self.relation == Relation::Birational {
            whole.theorems = Theorems::of_other_model(theorem);
        }
        let field = &analysis.tower;
        whole.cells = match &self.to_resolve {
            Some((m, f)) => {
                Cover::resolve(field, *m, &f.iter().map(|&c| field.integer(c as i64)).collect::<Vec<_>>())?.1
            }
            None => Cells::projective_space(1),
        };
        for (times, form) in &self.further_points {
            whole.cells.add(&Self::zeros(analysis, form)?, &[*times]);
        }
        Ok(whole)
    }
}
