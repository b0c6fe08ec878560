//! The closed points of finite schemes.

use crate::algebra::coefficients::MeteredField;
use crate::algebra::groebner::Basis;
use crate::algebra::multivariate::Polynomial;
use crate::algebra::quotient::Quotient;
use crate::algebra::tower::FieldTower;
use crate::algebra::univariate::Univariate;
use crate::geometry::varieties::variety::Variety;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::poly::term::Exponents;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::zeta::cells::Cells;

/// The closed points where all of some nonzero forms in one or two variables vanish.
pub fn points_on_line(field: &FieldTower, variety: &Variety) -> Result<Cells> {
    let space = variety.space;
    let polynomials = variety.polynomials(field)?;
    let mut common = Univariate::new();
    if space.variables == 2 {
        for f in polynomials.iter() {
            field.meter.hold(field.bytes(4 * f.degree()))?;
            field.meter.afford(field.work(f.degree() * common.len()))?;
            let mut dense = vec![field.zero(); f.degree() + 1];
            f.0.iter().for_each(|(u, c)| dense[u[0] as usize] = c.clone());
            common = field.gcd(&dense, &common);
        }
    }
    let mut points = Cells::points(field.factor_degrees(&common)?);
    if space.variables == 2 {
        let is_zero =
            |variable: usize| i64::from(polynomials.iter().all(|f| f.degree_in(variable) < f.degree() as i16));
        points.push((0, 1), is_zero(0) * i64::from(space.nonzero & 2 == 0) - is_zero(1) * i64::from(space.nonzero & 1));
    }
    Ok(points)
}

/// The points of a finite projective scheme, chart by chart.
pub fn closed_points(field: &FieldTower, forms: &[Polynomial], variables: usize) -> Result<Cells> {
    let mut points = Cells::default();
    for lead in 0..variables {
        let on_chart = |mut u: Exponents| {
            u[lead] = 0;
            u[lead..].iter().all(|&e| e == 0).then_some(u)
        };
        let basis = Basis::new(field, &forms.iter().map(|f| f.map(field, on_chart)).collect::<Vec<_>>())?;
        points.add(&Cells::points(Quotient::new(field, &basis, lead)?.point_degrees()?), &[1]);
    }
    Ok(points)
}
