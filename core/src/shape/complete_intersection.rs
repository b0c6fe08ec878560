//! Smooth complete intersections. By Lefschetz and Deligne, Z(T) is that of a projective space and one pure factor.

use super::analysis::Analysis;
use super::interface::{Candidate, Verdict};
use super::theorem;
use crate::job::description::Description;
use crate::job::factor::{FactorOf, SoughtFactor};
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_algebra::algebra::multivariate::Polynomial;
use arithzeta_algebra::algebra::tower::FieldTower;
use arithzeta_algebra::geometry::varieties::ideal::{bezout, hilbert_of};
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::int::Int;
use arithzeta_base::poly::term::{SLOTS, members};
use arithzeta_base::runtime::error::Result;
use arithzeta_base::zeta::cells::Cells;
use arithzeta_base::zeta::weil::WeilBounds;

pub(crate) fn decompose(analysis: &Analysis<'_>, candidate: &Candidate) -> Verdict {
    let (field, variety) = (&analysis.tower, &candidate.variety);
    let (space, count) = (variety.space, variety.equations.len());
    let dimension = candidate.closure(field)?.hilbert.dimension;
    let Some(dimension) = dimension.filter(|dimension| dimension + count + 1 == space.variables) else {
        return Ok(None);
    };
    // Where the Jacobian matrix has full rank, the zeros are smooth of the expected dimension.
    let (forms, mut minors) = (variety.polynomials(field)?, Vec::new());
    for variables in (0..=space.all()).filter(|variables| variables.count_ones() as usize == count) {
        minors.push(minor(field, &forms, variables)?);
        field.meter.hold(Polynomial::bytes(field, 3 * minors.iter().map(|minor| minor.0.len() + 1).sum::<usize>()))?;
    }
    if hilbert_of(field, &forms, &minors, space.variables)?.dimension.is_some() {
        return Ok(None);
    }
    drop((forms, minors));
    let degree = primitive_betti_number(variety, dimension).ok_or(WeilBounds::TOO_LARGE)?;
    let bounds = WeilBounds { order: analysis.context.field.order(), degree, weight: dimension, pure: true };
    let sought = SoughtFactor { bounds, known: Cells::projective_space(dimension), of: FactorOf::AnyVariety };
    let mut whole = analysis.factor_job(Description::new(field, variety.within(0)), sought, &theorem::SMOOTH);
    whole.add(analysis.boundary(variety)?, &[-1]);
    Ok(Some(whole))
}

/// The determinant of the partial derivatives of some forms in as many variables.
fn minor(field: &FieldTower, forms: &[Polynomial], variables: u16) -> Result<Polynomial> {
    let Some((first, rest)) = forms.split_first() else { return Ok(Polynomial::monomial(field, [0; SLOTS])) };
    let mut sum = Polynomial::default();
    for (i, sign) in members(variables).zip([1, -1].into_iter().cycle()) {
        let partial = first.derivative(field, i);
        if !partial.0.is_empty() {
            sum.add(
                field,
                &field.integer(sign),
                &[0; SLOTS],
                &partial.product(field, &minor(field, rest, variables & !(1 << i))?)?,
            );
        }
    }
    Ok(sum)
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
