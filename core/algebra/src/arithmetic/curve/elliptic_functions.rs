//! The Jacobian of any plane curve of genus 1, from the expansions of its functions at the d points of one fibre of x.
//!
//! Let z be the integral of its regular differential from such a point. The function with the poles λ_i/z² there is a sum of the
//! λ_i·℘(z − z_i). Its coefficient of z² is a linear map of λ with g_2/20 all along the diagonal, and that of z⁴ has g_3/28.

use super::normalisation::{InX, InXY, Normalisation};
use crate::algebra::coefficients::MeteredField;
use crate::algebra::linear::LinearSpan;
use crate::arithmetic::fields::exact::{Algebraic, Exact};
use crate::arithmetic::fields::polynomials::{divide, evaluate, product, scaled, sum, trim};
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::runtime::error::{Error, Result};

/// The terms of a function from z^−2 to z⁴.
const TERMS: usize = 7;
const FAULT: Error =
    Error::Internal("the functions on a curve of genus 1 do not satisfy the theorem of Riemann and Roch");

/// A function on the fibre, as a polynomial in y, and a power series in z with such coefficients.
type Value = Vec<Algebraic>;
type Series = Vec<Value>;

/// A fibre of x, by the monic polynomial whose roots are the y of its points.
struct Fibre<'f, 'a> {
    field: &'f Exact<'a>,
    modulus: Value,
}

impl Fibre<'_, '_> {
    fn coordinates(&self, value: &[Algebraic]) -> Vec<Algebraic> {
        (0..self.modulus.len() - 1).map(|j| value.get(j).cloned().unwrap_or_else(|| self.field.zero())).collect()
    }

    /// The sum of some products.
    fn dot<'v>(&self, pairs: impl Iterator<Item = (&'v Value, &'v Value)>) -> Value {
        let field = self.field;
        divide(
            field,
            pairs.fold(Vec::new(), |total, (f, g)| sum(field, &total, 1, &product(field, f, g))),
            &self.modulus,
        )
        .1
    }

    /// The function y^j.
    fn power(&self, j: usize) -> Value {
        [vec![self.field.zero(); j], vec![self.field.one()]].concat()
    }

    /// There is none if it vanishes at one of the points.
    fn inverse(&self, value: &Value) -> Result<Option<Value>> {
        let mut span = LinearSpan::new(self.field);
        for j in 0..self.modulus.len() - 1 {
            if span.offer(self.coordinates(&self.dot([(value, &self.power(j))].into_iter())))?.is_some() {
                return Ok(None);
            }
        }
        let relation = span.offer(self.coordinates(&self.power(0)))?.ok_or(FAULT)?;
        Ok(Some(scaled(self.field, &relation[..self.modulus.len() - 1], &self.field.integer(-1))))
    }

    /// The product of two series, as far as both go.
    fn product(&self, f: &[Value], g: &[Value]) -> Result<Series> {
        self.field.meter.hold(self.field.bytes(16 * TERMS * self.modulus.len().pow(3)))?;
        self.field.meter.check()?;
        Ok((0..f.len().min(g.len())).map(|k| self.dot(f[..=k].iter().zip(g[..=k].iter().rev()))).collect())
    }

    /// The same for their quotient, given the inverse of the first term of g.
    fn quotient(&self, f: &[Value], g: &[Value], inverse: &Value) -> Series {
        let mut found = Series::new();
        for own in f.iter().take(g.len()) {
            let rest = sum(self.field, own, -1, &self.dot(found.iter().rev().zip(&g[1..])));
            found.push(self.dot([(&rest, inverse)].into_iter()));
        }
        found
    }

    /// The values of some polynomials at the series of x and of y.
    fn values(&self, polynomials: &[&[InX]], [x, y]: &[Series; 2]) -> Result<Vec<Series>> {
        let mut totals = vec![vec![Value::new(); x.len()]; polynomials.len()];
        let mut row = vec![Value::new(); x.len()];
        row[0] = self.power(0);
        for j in 0..polynomials.iter().map(|f| f.len()).max().unwrap_or(0) {
            let mut monomial = row.clone();
            for i in 0..polynomials.iter().filter_map(|f| f.get(j)).map(Vec::len).max().unwrap_or(0) {
                monomial = if i == 0 { monomial } else { self.product(&monomial, x)? };
                for (total, c) in
                    totals.iter_mut().zip(polynomials).filter_map(|(total, f)| Some((total, f.get(j)?.get(i)?)))
                {
                    total
                        .iter_mut()
                        .zip(&monomial)
                        .for_each(|(own, term)| *own = sum(self.field, own, 1, &scaled(self.field, term, c)));
                }
            }
            row = self.product(&row, y)?;
        }
        Ok(totals)
    }
}

/// The first terms of some functions over (x − centre)², unless the fibre there is not general.
fn expansions(
    curve: &Normalisation<'_, '_>,
    adjoint: &InXY,
    functions: &[InXY],
    centre: i64,
) -> Result<Option<Vec<Series>>> {
    let field = curve.ring.field;
    let centre = field.integer(centre);
    let on_fibre = |f: &[InX]| trim(field, f.iter().map(|c| evaluate(field, c, &centre)).collect());
    let fibre = Fibre { field, modulus: on_fibre(&curve.ring.equation) };
    let [by_x, by_y] = curve.ring.partials(&curve.ring.equation);
    let (Some(inverse), Some(_)) = (fibre.inverse(&on_fibre(adjoint))?, fibre.inverse(&on_fibre(&by_y))?) else {
        return Ok(None);
    };
    // Each round finds one more term from dx/dz = F_y/A and dy/dz = −F_x/A.
    let mut point = [vec![trim(field, vec![centre])], vec![fibre.power(1)]];
    for k in 1..=TERMS as i64 {
        let values = fibre.values(&[&by_y, &by_x, adjoint], &point)?;
        for ((series, above), sign) in point.iter_mut().zip(&values).zip([1, -1]) {
            let speed = fibre.quotient(above, &values[2], &inverse).pop().unwrap_or_default();
            series.push(scaled(field, &speed, &field.invert(&field.integer(sign * k))));
        }
    }
    let denominator = [curve.denominator.clone()];
    let polynomials: Vec<&[InX]> = functions.iter().map(Vec::as_slice).chain([&denominator[..]]).collect();
    let mut values = fibre.values(&polynomials, &point.each_ref().map(|series| series[..TERMS].to_vec()))?;
    let below = fibre.product(&fibre.product(&point[0][1..], &point[0][1..])?, &values.pop().unwrap_or_default())?;
    let mut one = vec![Value::new(); TERMS];
    one[0] = fibre.power(0);
    let reciprocal = fibre.quotient(&one, &below, &fibre.inverse(&below[0])?.ok_or(FAULT)?);
    let expand =
        |series: &Series| Ok(fibre.product(series, &reciprocal)?.iter().map(|own| fibre.coordinates(own)).collect());
    values.iter().map(expand).collect::<Result<_>>().map(Some)
}

/// The A and B of its Jacobian y² = x³ + A·x + B, for an irreducible curve of genus 1 with this adjoint.
pub(super) fn jacobian(curve: &Normalisation<'_, '_>, adjoint: &InXY) -> Result<[Algebraic; 2]> {
    let field = curve.ring.field;
    let d = curve.ring.degree();
    let functions = Some(curve.functions(2)?).filter(|own| own.len() == 2 * d).ok_or(FAULT)?;
    // Fewer fibres than these meet the adjoint or the derivative.
    let centres = (0..2 * (d * d) as i64).map(|k| if k % 2 == 0 { k / 2 } else { -(k + 1) / 2 });
    let series = centres
        .filter_map(|centre| expansions(curve, adjoint, &functions, centre).transpose())
        .next()
        .ok_or(FAULT)??;
    let mut span = LinearSpan::new(field);
    series.iter().try_for_each(|own| span.offer(own[..2].concat()).map(drop))?;
    let mut traces = [field.zero(), field.zero()];
    for j in 0..d {
        let poles = (0..2 * d).map(|k| field.integer((k == j).into())).collect();
        for (c, own) in span.offer(poles)?.ok_or(FAULT)?.iter().zip(&series) {
            traces.iter_mut().zip([4, 6]).for_each(|(trace, k)| field.mul_add(trace, c, &own[k][j]));
        }
    }
    // The relations give the negatives of the functions, and A = −g_2/4 and B = −g_3/4.
    let mean = field.invert(&field.integer(d as i64));
    Ok([(0, 5), (1, 7)].map(|(k, times)| field.mul(&field.mul(&traces[k], &mean), &field.integer(times))))
}
