//! Reads a monomial of a cone as a differential form in the coordinates of the equations.

use super::text::Names;
use crate::algebra::linear::LinearSpan;
use crate::algebra::multivariate::{Polynomial, degree};
use crate::arithmetic::fields::exact::{Algebraic, Exact};
use crate::geometry::varieties::variety::Variety;
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::geometry::cones::cone::Cone;
use arithzeta_base::poly::term::{Exponents, SLOTS, members};
use arithzeta_base::runtime::error::{Error, Result};

const OUTSIDE: Error = Error::Internal("a monomial of a cone is not one of its torus");

/// How the variables of a cone come from the coordinates.
pub(super) enum ChartKind {
    /// They are the coordinates of the chart in order, and then one that homogenises if the chart is affine.
    Hypersurface,
    /// The same, below a cyclic cover.
    Cover,
    /// They are barycentric. Some terms that span everything have these exponents in the cone and in the torus.
    Torus { frame: Vec<(Exponents, Exponents)> },
    /// They are those of a Cayley cone, whose y_i goes with equation number `order[i]`.
    Intersection { reduction: Variety, factors: Vec<u16>, order: Vec<usize> },
}

/// Where the forms of a model live.
pub(super) struct Chart {
    pub(super) kind: ChartKind,
    /// The coordinates whose differentials are taken, as a bit mask.
    pub(super) coordinates: u16,
    /// Whether those are homogeneous coordinates.
    pub(super) is_projective: bool,
    /// What the forms are divided by: the equations, or on a cover the function whose power is the branch polynomial.
    pub(super) denominators: Vec<Polynomial<Algebraic>>,
    pub(super) names: Names,
}

/// A monomial over some powers of the denominators of a chart, times its volume form.
pub(super) struct Quotient {
    pub(super) orders: Vec<usize>,
    pub(super) exponents: [i64; SLOTS],
}

/// The exponents of the y_i at a point of a Cayley cone.
pub(super) fn cayley_exponents(cone: &Cone<'_>, u: &Exponents) -> impl Iterator<Item = usize> {
    let last = cone.multiplier(u, cone.variables() - 1);
    u[..cone.twist()].iter().map(|&e| e as usize).chain([last as usize])
}

fn as_rationals(field: &Exact<'_>, u: &Exponents) -> Vec<Algebraic> {
    u.iter().map(|&e| field.integer(e.into())).collect()
}

/// Those of some pairs whose first vectors are a basis of the span of all of them.
pub(super) fn frame(
    field: &Exact<'_>,
    pairs: impl Iterator<Item = (Exponents, Exponents)>,
    rank: usize,
) -> Result<Vec<(Exponents, Exponents)>> {
    let mut span = LinearSpan::new(field);
    let mut frame = Vec::new();
    for pair in pairs {
        if frame.len() < rank && span.offer(as_rationals(field, &pair.0))?.is_none() {
            frame.push(pair);
        }
    }
    Ok(frame)
}

/// The exponents in the torus of a point of its cone.
fn in_torus(field: &Exact<'_>, frame: &[(Exponents, Exponents)], u: &Exponents) -> Result<[i64; SLOTS]> {
    let mut span = LinearSpan::new(field);
    for (point, _) in frame {
        span.offer(as_rationals(field, point))?;
    }
    let relation = span.offer(as_rationals(field, u))?.ok_or(OUTSIDE)?;
    let mut exponents = [0; SLOTS];
    for (i, exponent) in exponents.iter_mut().enumerate() {
        let mut sum = field.zero();
        frame.iter().zip(&relation).for_each(|((_, own), c)| field.mul_add(&mut sum, c, &field.integer(own[i].into())));
        *exponent = i64::try_from(-sum.numerator()).ok().filter(|_| sum.denominator.is_one()).ok_or(OUTSIDE)?;
    }
    Ok(exponents)
}

impl Chart {
    /// The terms that it holds.
    pub(super) fn terms(&self) -> usize {
        self.denominators.iter().map(|f| f.0.len()).sum()
    }

    /// The form x^u/F^k·dx/x of an interior point.
    pub(super) fn quotient(&self, field: &Exact<'_>, cone: &Cone<'_>, u: &Exponents) -> Result<Quotient> {
        let mut orders = vec![cone.level_numerator(degree(u) as usize)];
        let mut exponents = [0; SLOTS];
        match &self.kind {
            ChartKind::Hypersurface | ChartKind::Cover => {
                members(self.coordinates).enumerate().for_each(|(axis, i)| exponents[i] = cone.multiplier(u, axis));
            }
            ChartKind::Torus { frame } => exponents = in_torus(field, frame, u)?,
            ChartKind::Intersection { factors, order, .. } => {
                orders = vec![0; order.len()];
                order.iter().zip(cayley_exponents(cone, u)).for_each(|(&equation, k)| orders[equation] = k);
                let mut axes = cone.twist()..;
                for (number, &factor) in factors.iter().enumerate() {
                    let last = factor.ilog2() as usize;
                    for (i, axis) in members(factor & !(1 << last)).zip(&mut axes) {
                        exponents[i] = cone.multiplier(u, axis);
                    }
                    exponents[last] = cone.multiplier(u, cone.variables() + number);
                }
            }
        }
        let own = |i: usize| if self.coordinates >> i & 1 == 1 { exponents[i] - 1 } else { 0 };
        Ok(Quotient { orders, exponents: core::array::from_fn(own) })
    }
}
