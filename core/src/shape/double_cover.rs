//! The fibre of a scheme that is known over the integers to have the L-polynomial of y² = f(x). It needs no analysis.

use super::analysis::Analysis;
use super::decomposition::{Decomposition, Theorems};
use super::plane_curve::CYCLIC_COVER;
use super::theorem::SMOOTH;
use crate::job::Job;
use crate::job::description::Description;
use crate::job::first_rows::{ReducedCurve, SoughtByFirstRows};
use alloc::boxed::Box;
use arithzeta_base::arith::field::Field;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::zeta::cells::Cells;
use smallvec::SmallVec;

/// How a scheme is related to that curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    /// Its equation is that of the double cover.
    Itself,
    /// It is a smooth curve of genus 1 with the same Jacobian.
    SameJacobian,
    Birational,
}

/// A binary form that is not zero, by all its coefficients.
pub(crate) type BinaryForm = SmallVec<[u64; 3]>;

pub(crate) struct CoverFibre {
    pub(crate) curve: ReducedCurve,
    pub(crate) relation: Relation,
    /// The scheme has the points of the smooth model, and this many times the zeros in P¹ of each of these forms.
    pub(crate) further_points: SmallVec<[(i64, BinaryForm); 1]>,
}

impl CoverFibre {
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

    pub(crate) fn decompose(&self, analysis: &Analysis<'_>) -> Result<Decomposition> {
        let sought = Box::new(SoughtByFirstRows::new(self.curve.clone(), analysis.context.field));
        let theorem = if self.relation == Relation::SameJacobian { &SMOOTH } else { &CYCLIC_COVER };
        let mut whole = Decomposition::of_job(Job { description: Description::default(), sought }, theorem);
        if self.relation == Relation::Birational {
            whole.theorems = Theorems::of_other_model(theorem);
        }
        whole.cells = Cells::projective_space(1);
        for (times, form) in &self.further_points {
            whole.cells.add(&Self::zeros(analysis, form)?, &[*times]);
        }
        Ok(whole)
    }
}
