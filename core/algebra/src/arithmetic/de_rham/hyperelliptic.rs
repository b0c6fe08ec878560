//! The basis x^i·dx/y of H¹ of y² = f, in the monomials of its cone.
//!
//! With g the genus, those are x^i·dx/y for i < g, and x^j·dx/y³ for j ≤ 3g + 1. For a larger i the form is x^i·f·dx/y³, and
//! subtracting multiples of d(x^k/y) lowers the degree. If f has even degree, one coefficient is left that stands for the
//! residue at infinity, and a multiple of x^g·dx/y cancels it.

use super::BasisForm;
use super::chart::Chart;
use super::text;
use crate::algebra::coefficients::MeteredField;
use crate::algebra::multivariate::{Polynomial, unit};
use crate::algebra::over_integers::residue;
use crate::arithmetic::fields::exact::{Algebraic, Exact};
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::poly::term::Exponents;
use arithzeta_base::runtime::error::Result;
use dashu_int::IBig;

/// The point of the cone for x^j·dx/y^order.
fn point(genus: usize, j: usize, order: usize) -> Exponents {
    core::array::from_fn(|i| [j + 1, order * (genus + 1) - j - 1, 0][i.min(2)] as i16)
}

/// The numerator over y³ of a form that is cohomologous to (x^i − r·x^g)·dx/y, and the r that leaves no residue.
fn lowered(field: &Exact<'_>, f: &[Algebraic], genus: usize, i: usize) -> Result<(Vec<Algebraic>, Algebraic)> {
    let degree = f.len() - 1;
    let inverse_lead = field.invert(&f[degree]);
    let mut numerator = [vec![field.zero(); i], f.to_vec()].concat();
    let mut ratio = field.zero();
    for top in (3 * genus + 2..numerator.len()).rev() {
        field.meter().check()?;
        if field.is_zero(&numerator[top]) {
            continue;
        }
        // Twice d(x^k/y) has the numerator Σ_l (2k − l)·f_l·x^(k − 1 + l).
        let k = top + 1 - degree;
        let weight = |l: usize| if 2 * k == degree { 1 } else { 2 * k as i64 - l as i64 };
        let times =
            field.mul(&field.mul(&numerator[top], &inverse_lead), &field.invert(&field.integer(-weight(degree))));
        for (l, c) in f.iter().enumerate().filter(|(_, c)| !field.is_zero(c)) {
            field.mul_add(&mut numerator[k - 1 + l], &times, &field.mul(c, &field.integer(weight(l))));
        }
        if 2 * k == degree {
            ratio = field.neg(&times);
        }
    }
    numerator.truncate(3 * genus + 2);
    Ok((numerator, ratio))
}

/// The basis for an f of degree 3 or more whose leading coefficient is a unit, and the power of p that its classes are scaled by
/// to be integral.
pub(super) fn basis(field: &Exact<'_>, p: u64, f: &[Algebraic], chart: &Chart) -> Result<(Vec<BasisForm>, u32)> {
    let genus = (f.len() - 2) / 2;
    let power = |i: usize| unit(chart.coordinates.ilog2() as usize).map(|e| e * i as i16);
    let mut forms = Vec::new();
    for i in (0..genus).chain(f.len() - 2 - genus..f.len() - 2) {
        field.meter().hold(Polynomial::bytes(field, (forms.len() + 3) * 2 * f.len()))?;
        // The scaling of the cone makes e_u equal to −x^i·dx/y, or to half of x^j·dx/y³.
        let (terms, ratio) = if i < genus {
            (vec![(point(genus, i, 1), field.integer(-1))], field.zero())
        } else {
            let (numerator, ratio) = lowered(field, f, genus, i)?;
            let nonzero = numerator.iter().enumerate().filter(|(_, c)| !field.is_zero(c));
            (nonzero.map(|(j, c)| (point(genus, j, 3), field.add(c, c))).collect(), ratio)
        };
        let numerator = Polynomial::new(field, [(power(i), field.one()), (power(genus), field.neg(&ratio))]);
        forms.push(BasisForm { text: text::curve_form(chart, &numerator), terms });
    }
    let mut scale = 0;
    while forms.iter().flat_map(|form| &form.terms).any(|(_, c)| residue(&c.denominator, p) == 0) {
        scale += 1;
        forms.iter_mut().flat_map(|form| &mut form.terms).for_each(|(_, c)| *c = field.mul(c, &IBig::from(p).into()));
    }
    Ok((forms, scale))
}
