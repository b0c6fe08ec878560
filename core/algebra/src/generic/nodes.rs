//! The singular points of a plane curve over the rationals, at the primes where all of them are nodes.

use super::finite_scheme::FiniteRing;
use super::local::reduce_coefficients;
use crate::algebra::identities::determinant;
use crate::algebra::multivariate::Polynomial;
use crate::algebra::rationals::{Fraction, Rationals};
use crate::algebra::tower::FieldTower;
use crate::geometry::curves::singularities::Singularities;
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::runtime::error::Result;

/// The scheme where a form f and its derivatives vanish is the spectrum of Q[t]/(R). Its points are nodes wherever it
/// is reduced.
#[derive(Debug)]
pub(super) struct Nodes {
    minimal_polynomial: Vec<Fraction>,
    /// The Hessian f_xx·f_yy − f_xy², as a polynomial in t. The tangents at a node are rational if its negative is a square.
    hessian: Vec<Fraction>,
}

impl Nodes {
    pub(super) fn of(field: &Rationals<'_>, form: &Polynomial<Fraction>) -> Result<Option<Self>> {
        field.exclude(&2.into());
        let forms: Vec<_> = (0..3).map(|i| form.derivative(field, i)).chain([form.clone()]).collect();
        let Some(ring) = FiniteRing::of(field, &forms, 3)? else { return Ok(None) };
        let f = ring.dehomogenised(field, form)?;
        let hessian = determinant(field, 2, &|i, j| f.derivative(field, i).derivative(field, j))?;
        let hessian = ring.in_generator(field, hessian)?;
        Ok(hessian.map(|hessian| Self { minimal_polynomial: ring.minimal_polynomial, hessian }))
    }

    pub(super) fn numbers(&self) -> impl Iterator<Item = &Fraction> {
        self.minimal_polynomial.iter().chain(&self.hessian)
    }

    /// The singular points over a prime field that is no exception, unless R has a repeated factor there.
    pub(super) fn at(&self, field: &FieldTower<'_>) -> Result<Option<Singularities>> {
        let hessian = reduce_coefficients(field, &self.hessian)?;
        let mut found = Singularities::default();
        for (factor, multiplicity) in field.factor(&reduce_coefficients(field, &self.minimal_polynomial)?)? {
            if multiplicity > 1 {
                return Ok(None);
            }
            let (residues, t) = field.adjoin(&factor);
            let degree = factor.len() - 1;
            let value = residues.evaluate(&hessian, &t);
            found.delta += degree;
            found.excess.push((0, degree), 1);
            if residues.is_square(&residues.neg(&value)) {
                found.excess.push((0, degree), -2);
            } else {
                found.excess.push((0, 2 * degree), -1);
            }
        }
        Ok(Some(found))
    }
}
