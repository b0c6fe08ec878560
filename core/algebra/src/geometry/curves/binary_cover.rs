//! Curves y² + h·y = f in characteristic 2 that are smooth in the affine plane. docs/enumeration.md has the proof.

use crate::algebra::coefficients::MeteredField;
use crate::algebra::multivariate::Polynomial;
use crate::algebra::tower::FieldTower;
use crate::algebra::univariate::Univariate;
use crate::geometry::varieties::variety::Variety;
use alloc::vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::zeta::cells::Cells;

/// The h and f of an affine plane curve that is y² + h·y = f in one of its two coordinates.
fn sides(field: &FieldTower, chart: &Variety) -> Result<Option<[Univariate; 2]>> {
    let terms = &chart.equations[0];
    let is_monic_quadratic = |&y: &usize| {
        terms.iter().any(|term| term.exponents[y] == 2)
            && terms.iter().all(|term| term.exponents[y] < 2 || term.exponents[..2] == [2 - 2 * y as i16, 2 * y as i16])
    };
    let Some(y) = [1, 0].into_iter().find(is_monic_quadratic) else { return Ok(None) };
    let form = Polynomial::from_terms(field, terms)?;
    let length = form.degree_in(1 - y) as usize + 1;
    field.meter.hold(Polynomial::bytes(field, form.0.len()) + field.bytes(16 * length))?;
    let mut parts = [length, length, 1].map(|length| vec![field.zero(); length]);
    form.0.into_iter().for_each(|(u, c)| parts[u[y] as usize][u[1 - y] as usize] = c);
    let inverse = field.invert(&parts[2][0]);
    Ok(Some([1, 0].map(|power| field.scaled(&field.trim(core::mem::take(&mut parts[power])), &inverse))))
}

/// For a curve in the chart where the last coordinate is 1: its genus and its zeta function without L, if it is of this kind and
/// geometrically irreducible.
pub fn resolve(field: &FieldTower, chart: &Variety) -> Result<Option<(usize, Cells)>> {
    let Some([h, mut f]) = sides(field, chart)?.filter(|[h, _]| !h.is_empty()) else { return Ok(None) };
    // Above a root of h the one point is singular if h′·y = f′ there, and y² = f.
    let square = |g: &Univariate| field.product(g, g);
    let obstruction = field.sum(&field.product(&square(&field.derivative(&h)), &f), &square(&field.derivative(&f)));
    if field.gcd(&h, &obstruction).len() > 1 {
        return Ok(None);
    }
    // Adding c·x^k to y removes a leading term c²·x^(2k) of f, as long as k is above the degree of h.
    let degree = h.len() - 1;
    while f.len() % 2 == 1 && f.len() > 2 * degree + 1 {
        field.meter.check()?;
        let k = f.len() / 2;
        let root = field.frobenius(&f.pop().unwrap_or_default(), field.degree() - 1);
        f[k..].iter_mut().zip(&h).for_each(|(own, c)| field.mul_add(own, &root, c));
        f = field.trim(f);
    }
    let (genus, at_infinity) = if f.len() > 2 * degree + 1 {
        (Some(f.len() / 2 - 1), vec![1])
    } else {
        let top = f.get(2 * degree).cloned().unwrap_or_else(|| field.zero());
        (degree.checked_sub(1), field.factor_degrees(&[top, h[degree].clone(), field.one()])?)
    };
    let mut known = Cells::projective_space(1);
    known.add(&Cells::points(at_infinity), &[-1]);
    Ok(genus.map(|genus| (genus, known)))
}
