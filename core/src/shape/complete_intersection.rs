//! Smooth complete intersections. By Lefschetz and Deligne, Z(T) is that of a projective space and one pure factor.

use super::analysis::Analysis;
use super::interface::{Candidate, Verdict};
use super::theorem;
use crate::job::description::Description;
use crate::job::factor::SoughtFactor;
use crate::recover::weil_factor::Knowledge;
use alloc::vec;
use arithzeta_algebra::geometry::varieties::ideal::{bezout, has_full_rank};
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_base::arith::int::Int;
use arithzeta_base::zeta::cells::Cells;
use arithzeta_base::zeta::weil::WeilBounds;

pub(crate) fn decompose(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    let field = &analysis.tower;
    let variety = &candidate.variety;
    let space = variety.space;
    let count = variety.equations.len();
    let dimension = candidate.closure(analysis)?.hilbert.dimension;
    let Some(dimension) = dimension.filter(|dimension| dimension + count + 1 == space.variables) else {
        return Ok(None);
    };
    if !analysis.has_smooth_cone(variety, || has_full_rank(field, &variety.polynomials(field)?, space.variables))? {
        return Ok(None);
    }
    let degree = primitive_betti_number(variety, dimension).ok_or(WeilBounds::TOO_LARGE)?;
    let bounds = WeilBounds { order: analysis.context.field.order(), degree, weight: dimension, pure: true };
    let sought = SoughtFactor::new(bounds, Cells::projective_space(dimension), Knowledge::Bounds);
    let mut whole = analysis.factor_job(Description::new(field, variety.within(0)), sought, &theorem::SMOOTH);
    whole.add(analysis.boundary(variety)?, &[-1]);
    Ok(Some(whole))
}

/// The degree of the primitive middle cohomology of a smooth complete intersection, from its Chern classes.
fn primitive_betti_number(variety: &Variety, dimension: usize) -> Option<usize> {
    let mut chern = vec![Int::ZERO; dimension + 1];
    chern[0] = bezout(variety);
    for _ in 0..variety.space.variables {
        (1..=dimension).rev().for_each(|i| chern[i] = chern[i] + chern[i - 1]);
    }
    for form in variety.forms() {
        (1..=dimension).for_each(|i| chern[i] = chern[i] - Int::from(form.degree() as i64) * chern[i - 1]);
    }
    (chern[dimension] - Int::from(dimension as i64 + 1))
        .abs()
        .to_i64()
        .filter(|&betti| betti <= Int::BITS.into())
        .map(|betti| betti as usize)
}
