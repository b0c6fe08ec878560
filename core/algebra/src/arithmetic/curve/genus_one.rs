//! The Jacobian y² = x³ + A·x + B of a curve of genus 1, from the invariants of its equations.

use crate::algebra::identities::determinant;
use crate::algebra::multivariate::{Polynomial, unit};
use crate::arithmetic::fields::exact::{Algebraic, Exact};
use crate::arithmetic::reduction::tate::{EllipticCurve, sum_of_products};
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::poly::term::{Exponents, SLOTS};
use arithzeta_base::runtime::error::Result;

type Form = Polynomial<Algebraic>;

pub(super) fn curve(field: &Exact<'_>, [a, b]: [Algebraic; 2]) -> EllipticCurve<Algebraic> {
    EllipticCurve([field.zero(), field.zero(), field.zero(), a, b])
}

fn coefficient(field: &Exact<'_>, f: &Form, u: Exponents) -> Algebraic {
    f.0.iter().find(|(own, _)| *own == u).map_or_else(|| field.zero(), |(_, c)| c.clone())
}

/// For y² = F(x), where F has degree 3 or 4, from the invariants I and J of that binary quartic.
pub fn of_quartic(field: &Exact<'_>, quartic: &[Algebraic]) -> [Algebraic; 2] {
    let [e, d, c, b, a] = &[0, 1, 2, 3, 4].map(|i| quartic.get(i).cloned().unwrap_or_else(|| field.zero()));
    let i = sum_of_products(field, &[(12, &[a, e]), (-3, &[b, d]), (1, &[c, c])]);
    let j = [(72, &[a, c, e]), (9, &[b, c, d]), (-27, &[a, d, d]), (-27, &[e, b, b]), (-2, &[c, c, c])];
    let j = sum_of_products(field, &j.map(|(times, factors)| (times, &factors[..])));
    [i, j].map(|invariant| field.mul(&invariant, &field.integer(-27)))
}

/// Minus half the Hessian of a ternary cubic form.
fn hessian(field: &Exact<'_>, cubic: &Form) -> Result<Form> {
    let hessian = determinant(field, 3, &|i, j| cubic.derivative(field, i).derivative(field, j))?;
    Ok(hessian.scaled(field, &field.invert(&field.integer(-2))))
}

/// For a ternary cubic U with the Hessian H, whose invariants satisfy H(U + H) + H(U − H) = 12·c_6·U + 2·(1 − 3·c_4)·H.
///
/// There is none if H is a multiple of U, which is then singular.
pub fn of_cubic(field: &Exact<'_>, cubic: &Form) -> Result<Option<[Algebraic; 2]>> {
    let own = hessian(field, cubic)?;
    let mut sum = Form::default();
    for sign in [1, -1] {
        let mut member = cubic.clone();
        member.add(field, &field.integer(sign), &[0; SLOTS], &own);
        sum.add(field, &field.one(), &[0; SLOTS], &hessian(field, &member)?);
    }
    let minor = |f: &Form, g: &Form, [u, v]: [Exponents; 2]| {
        let [a, b, c, d] = &[(f, u), (f, v), (g, u), (g, v)].map(|(form, at)| coefficient(field, form, at));
        sum_of_products(field, &[(1, &[a, d]), (-1, &[b, c])])
    };
    let mut pairs = cubic.0.iter().flat_map(|(u, _)| own.0.iter().map(|(v, _)| [*u, *v]));
    Ok(pairs.find(|&pair| !field.is_zero(&minor(cubic, &own, pair))).map(|pair| {
        let scale = field.invert(&field.mul(&minor(cubic, &own, pair), &field.integer(2)));
        // These are A = −27·c_4 and B = −54·c_6.
        [
            sum_of_products(field, &[(9, &[&minor(cubic, &sum, pair), &scale]), (-9, &[])]),
            sum_of_products(field, &[(-9, &[&minor(&sum, &own, pair), &scale])]),
        ]
    }))
}

/// For two quadrics in P³ that meet in a smooth curve. With their matrices A and B, it has the Jacobian of y² = det(A + x·B).
pub(super) fn of_pencil(field: &Exact<'_>, forms: &[Form], variables: usize) -> Result<Option<[Algebraic; 2]>> {
    if variables != 4 || forms.len() != 2 || forms.iter().any(|form| form.degree() != 2) {
        return Ok(None);
    }
    let entry = |i: usize, j: usize| {
        let mut entry = Form::default();
        for (form, shift) in forms.iter().zip([[0; SLOTS], unit(0)]) {
            entry.add(field, &field.one(), &shift, &form.derivative(field, i).derivative(field, j));
        }
        entry
    };
    let pencil = determinant(field, 4, &entry)?;
    let quartic: Vec<_> = (0..=4).map(|i| coefficient(field, &pencil, unit(0).map(|e| e * i))).collect();
    let invariants = of_quartic(field, &quartic);
    Ok((!field.is_zero(&curve(field, invariants.clone()).discriminant(field))).then_some(invariants))
}
