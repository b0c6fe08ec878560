//! Recognises rational double points of surfaces in any characteristic, by blowing them up. docs/surfaces.md has the proof.

use super::grading::Grading;
use super::singular_locus::{each_singular_point, each_zero, is_finite};
use super::variety::Variety;
use crate::algebra::groebner::Basis;
use crate::algebra::multivariate::{Polynomial, degree};
use crate::algebra::tower::FieldTower;
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::poly::term::{Exponents, MAX_DEGREE, members};
use arithzeta_base::runtime::error::Result;

/// The number of the lines or conics that a quadratic form in three variables vanishes on, over the algebraic closure.
fn components(field: &FieldTower, f: &Polynomial, variables: [usize; 3]) -> usize {
    let coefficient = |i: usize, j: usize| {
        let monomial: Exponents =
            core::array::from_fn(|k| i16::from(k == variables[i % 3]) + i16::from(k == variables[j % 3]));
        f.0.iter().find(|(u, _)| *u == monomial).map_or(field.zero(), |(_, c)| c.clone())
    };
    let squares = [0, 1, 2].map(|i| coefficient(i, i));
    let mixed = [0, 1, 2].map(|i| coefficient(i + 1, i + 2));
    let product = |factors: &[&_]| factors.iter().fold(field.one(), |all, factor| field.mul(&all, factor));
    let four = &field.integer(4);
    let minor = |i: usize| {
        field.sub(&product(&[four, &squares[(i + 1) % 3], &squares[(i + 2) % 3]]), &product(&[&mixed[i], &mixed[i]]))
    };
    let start = field.add(&product(&[four, &squares[0], &squares[1], &squares[2]]), &product(&mixed.each_ref()));
    let half_discriminant =
        (0..3).fold(start, |sum, i| field.sub(&sum, &product(&[&squares[i], &mixed[i], &mixed[i]])));
    let is_double_line = (0..3).all(|i| field.is_zero(&minor(i)));
    if field.is_zero(&half_discriminant) && !is_double_line { 2 } else { 1 }
}

/// The exceptional curves that have been found so far, over the algebraic closure.
struct Resolution {
    /// The degree of the field of the surface.
    base_degree: usize,
    /// There are none once a point has been met that is no isolated double point, or too many curves have.
    curves: Option<usize>,
    most_curves: usize,
}

impl Resolution {
    /// Blows up the singular point at the origin of a surface in three variables, and those above it.
    fn blow_up(&mut self, field: &FieldTower, f: &Polynomial, variables: u16) -> Result<()> {
        let is_double = f.0.iter().any(|(u, _)| degree(u) == 2) && 2 * f.degree() <= MAX_DEGREE;
        let names: Option<[usize; 3]> = members(variables).collect::<Vec<_>>().try_into().ok();
        let more =
            names.filter(|_| is_double).map(|names| components(field, f, names) * field.degree() / self.base_degree);
        self.curves =
            self.curves.zip(more).map(|(curves, more)| curves + more).filter(|&curves| curves <= self.most_curves);
        for x in members(variables) {
            if self.curves.is_none() {
                break;
            }
            // In this chart the other variables are multiplied by x. Its points that earlier charts lack have zeros there.
            let strict =
                f.map(field, |u| Some(core::array::from_fn(|i| if i == x { degree(&u) as i16 - 2 } else { u[i] })));
            let zeros = variables & ((2 << x) - 1);
            let on_exceptional = |g: &Polynomial| g.map(field, |u| members(zeros).all(|i| u[i] == 0).then_some(u));
            let derivatives = members(variables).map(|i| on_exceptional(&strict.derivative(field, i)));
            let ideal: Vec<_> = derivatives.chain([on_exceptional(&strict)]).collect();
            field.meter.keeping(Polynomial::bytes(field, 6 * strict.0.len()), || {
                let basis = &Basis::new(field, &ideal)?;
                if !is_finite(basis, variables & !zeros) {
                    self.curves = None;
                    return Ok(());
                }
                let above = &mut |field: &FieldTower, moved: &[Polynomial]| self.blow_up(field, &moved[0], variables);
                each_zero(field, core::slice::from_ref(&strict), basis, variables & !zeros, above)
            })?;
        }
        Ok(())
    }
}

/// The number of the exceptional curves in the minimal resolution of a surface in P³, if its singular points are rational double
/// points and there are at most some such curves.
pub fn exceptional_curves(field: &FieldTower, surface: &Variety, most_curves: usize) -> Result<Option<usize>> {
    let mut resolution = Resolution { base_degree: field.degree(), curves: Some(0), most_curves };
    let resolve =
        &mut |field: &FieldTower, moved: &[Polynomial], variables: u16| resolution.blow_up(field, &moved[0], variables);
    let are_isolated = each_singular_point(field, &Grading::Standard, surface, resolve)? == Some(true);
    Ok(resolution.curves.filter(|_| are_isolated))
}
