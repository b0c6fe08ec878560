//! Plane models of a curve, and the integers that their bad primes divide.

use crate::algebra::coefficients::MeteredField;
use crate::algebra::groebner::Basis;
use crate::algebra::identities::determinant;
use crate::algebra::linear::first_relation;
use crate::algebra::multivariate::{Polynomial, combine, degree, unit};
use crate::arithmetic::fields::exact::{Algebraic, Exact};
use crate::arithmetic::fields::polynomials;
use crate::arithmetic::reduction::embedded::monomials;
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::poly::term::{Exponents, SLOTS};
use arithzeta_base::runtime::error::Result;
use dashu_int::IBig;
use dashu_int::ops::Gcd;

type Form = Polynomial<Algebraic>;

/// The form whose chart a polynomial is, where a new coordinate is 1.
pub(super) fn homogenised(field: &Exact<'_>, f: &Form, new: usize) -> Form {
    f.map(field, |mut u| {
        u[new] = (f.degree() as i32 - degree(&u)) as i16;
        Some(u)
    })
}

/// The discriminant of a ternary form of degree d, up to sign. It is the resultant of its partial derivatives over
/// d^(d² − 3d + 3), and Sylvester's determinant gives that resultant.
pub(super) fn discriminant(field: &Exact<'_>, form: &Form) -> Result<Algebraic> {
    let d = form.degree();
    if d < 2 {
        return Ok(field.one());
    }
    let partials = [0, 1, 2].map(|i| form.derivative(field, i));
    let columns = monomials(3, 2 * d - 4);
    field.meter().hold(field.bytes(columns.len().pow(2)))?;
    let mut forms = Vec::new();
    for u in d.checked_sub(3).map_or(Vec::new(), |lower| monomials(3, lower)) {
        forms.extend(partials.iter().map(|f| f.map(field, |v| Some(combine(&u, &v, |e, f| e + f)))));
    }
    // Each partial is x^(a + 1)·P + y^(b + 1)·Q + z^(c + 1)·R, where a + b + c = d − 2.
    for bound in monomials(3, d - 2) {
        let part = |row: usize, axis: usize| {
            partials[row].map(field, |mut u| {
                let is_first = (0..3).find(|&i| u[i] > bound[i]) == Some(axis);
                u[axis] -= bound[axis] + 1;
                is_first.then_some(u)
            })
        };
        forms.push(determinant(field, 3, &part)?);
    }
    let entry = |f: &Form, u: &Exponents| f.0.iter().find(|(own, _)| own == u).map_or(field.zero(), |(_, c)| c.clone());
    let rows = forms.iter().map(|f| columns.iter().map(|u| entry(f, u)).collect()).collect();
    let scale = polynomials::power(field, &field.integer(d as i64), -((d * d + 3 - 3 * d) as i64));
    Ok(field.mul(&polynomials::determinant(field, rows)?, &scale))
}

/// The same polynomial over the common denominator of its coefficients.
fn without_denominators(field: &Exact<'_>, f: &[Algebraic]) -> Vec<Algebraic> {
    let multiple = f.iter().fold(IBig::ONE, |all, c| &all * &c.denominator / IBig::from((&all).gcd(&c.denominator)));
    polynomials::scaled(field, f, &multiple.into())
}

/// The image of a projective curve of some degree under three random linear forms, as a polynomial in x and y whose degree in y
/// is that of the curve. There is none unless the map is birational.
pub(super) fn projection(
    field: &Exact<'_>,
    basis: &Basis<Algebraic>,
    variables: usize,
    curve_degree: usize,
    attempt: usize,
) -> Result<Option<Form>> {
    let mut random = fastrand::Rng::with_seed(attempt as u64);
    let size = 2 + attempt as i32 / 2;
    let mut coefficient = || field.integer(random.i32(-size..=size).into());
    let linear = [(); 3].map(|()| Form::linear(field, (0..variables).map(|_| coefficient())));
    let mut exponents = vec![[0; SLOTS]];
    let mut images = vec![Form::monomial(field, [0; SLOTS])];
    for next_degree in 1..=curve_degree {
        if next_degree == curve_degree && first_relation(field, &images)?.is_some() {
            return Ok(None);
        }
        let next = monomials(3, next_degree);
        let image = |u: &Exponents| {
            let axis = (0..3).find(|&i| u[i] > 0).unwrap_or(0);
            let lower = exponents.iter().position(|v| combine(v, &unit(axis), |e, f| e + f) == *u).unwrap_or(0);
            basis.reduce(field, images[lower].product(field, &linear[axis])?)
        };
        let held = Form::bytes(field, 3 * images.iter().map(|f| f.0.len()).sum::<usize>());
        images = field.meter().keeping(held, || next.iter().map(image).collect())?;
        exponents = next;
    }
    let Some(relation) = first_relation(field, &images)? else { return Ok(None) };
    let affine = exponents.into_iter().map(|u| combine(&u, &unit(2), |e, is_z| e * (1 - is_z)));
    let f = Form::new(field, affine.zip(without_denominators(field, &relation)));
    Ok((f.degree_in(1) as usize == curve_degree).then_some(f))
}

/// The resultant in y of an integral f and its derivative, by interpolation. The leading coefficient of f in y is constant.
pub(super) fn branch_polynomial(field: &Exact<'_>, f: &Form) -> Result<Vec<Algebraic>> {
    let d = f.degree();
    let mut interpolated: Vec<Algebraic> = Vec::new();
    let mut vanishing = vec![field.one()];
    for k in 0..=(d * (d - 1)) as i64 {
        let x = field.integer(if k % 2 == 0 { k / 2 } else { -(k + 1) / 2 });
        let mut fibre = vec![field.zero(); d + 1];
        f.0.iter().for_each(|(u, c)| field.mul_add(&mut fibre[u[1] as usize], c, &field.pow(&x, u[0] as u64)));
        let value = polynomials::resultant(field, &fibre, &polynomials::derivative(field, &fibre))?;
        let error = field.sub(&value, &polynomials::evaluate(field, &interpolated, &x));
        let scale = field.mul(&error, &field.invert(&polynomials::evaluate(field, &vanishing, &x)));
        interpolated = polynomials::sum(field, &interpolated, 1, &polynomials::scaled(field, &vanishing, &scale));
        vanishing = polynomials::product(field, &vanishing, &[field.neg(&x), field.one()]);
    }
    Ok(interpolated)
}

/// An integer such that a [projection] keeps its genus above every prime that does not divide it, unless it is not reduced.
///
/// At such a prime x is a tame cover of the line, whose branch points stay apart.
pub(super) fn bad_primes(field: &Exact<'_>, f: &Form) -> Result<Option<IBig>> {
    let branch = branch_polynomial(field, f)?;
    let Some(leading) = branch.last() else { return Ok(None) };
    let repeated = polynomials::gcd(field, &branch, &polynomials::derivative(field, &branch))?;
    let radical = without_denominators(
        field,
        &polynomials::divide(field, polynomials::monic(field, branch.clone()), &repeated).0,
    );
    let mut units = vec![leading.clone(), radical[radical.len() - 1].clone()];
    units.extend(f.0.iter().find(|(u, _)| u[1] as usize == f.degree()).map(|(_, c)| c.clone()));
    if radical.len() > 1 {
        units.push(polynomials::discriminant(field, &radical)?);
    }
    let small = (1..=f.degree()).map(IBig::from);
    Ok(Some(units.iter().map(|x| field.presentation.support(x)).chain(small).product()))
}
