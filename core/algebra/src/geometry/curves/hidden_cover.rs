//! Plane curves a·y^m + c = 0 and a·y² + b·y + c = 0, where a is not constant. With a·y for y they become cyclic covers.

use crate::algebra::multivariate::{Polynomial, degree, unit};
use crate::algebra::tower::FieldTower;
use crate::geometry::varieties::variety::Variety;
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::poly::term::{Exponents, SLOTS};
use arithzeta_base::runtime::error::Result;
use arithzeta_base::zeta::lefschetz::LefschetzPolynomial;

/// The cover may have at most this degree.
const MOST_DEGREE: usize = 256;

/// Such a projective curve as a formal sum of that cover and finite schemes, if it is singular where only y is not zero.
pub fn hidden_cover(field: &FieldTower, form: &Polynomial) -> Result<Option<Vec<(LefschetzPolynomial, Variety)>>> {
    let order = |y: usize| {
        let m = form.degree_in(y);
        let is_cover = m == 2 || form.0.iter().all(|(u, _)| u[y] == 0 || u[y] == m);
        let fits =
            (2..form.degree().saturating_sub(1)).contains(&(m as usize)) && m as usize * form.degree() <= MOST_DEGREE;
        (is_cover && fits && !(m as u64).is_multiple_of(field.p())).then_some((m, y))
    };
    let Some((m, y)) = (0..3).filter_map(order).min() else { return Ok(None) };
    let z = if y == 2 { 1 } else { 2 };
    let [a, b, c] = [m, 1, 0].map(|power| form.coefficient(field, y, power));
    if a.support() == 1 << z {
        return Ok(None);
    }
    let mut cover = (1..m).try_fold(c, |product, _| product.product(field, &a))?;
    cover.add(field, &field.one(), &unit(y), &b);
    cover.add(field, &field.one(), &unit(y).map(|e| e * m), &Polynomial::monomial(field, [0; SLOTS]));
    // In the chart z = 1, the two curves are isomorphic where a is not zero.
    let with_z = |power: &dyn Fn(&Exponents) -> i16, f: &Polynomial| {
        f.map(field, |u| Some(core::array::from_fn(|i| if i == z { power(&u) } else { u[i] })))
    };
    let affine = with_z(&|_| 0, &cover);
    let cover = with_z(&|u| (affine.degree() as i32 - degree(u)) as i16, &affine);
    let in_chart =
        |equations: &[Polynomial]| Variety::from_polynomials(field, Space { variables: 3, nonzero: 1 << z }, equations);
    let point = LefschetzPolynomial::point;
    Ok(Some(vec![
        (point(), in_chart(core::slice::from_ref(&cover))),
        (LefschetzPolynomial(vec![-1]), in_chart(&[cover, a.clone()])),
        (point(), in_chart(&[form.clone(), a])),
        (point(), Variety::from_polynomials(field, Space::projective(2), core::slice::from_ref(form)).section(z)),
    ]))
}
