//! The ring F_q[x]/(f): its products, its powers, and substitution in it.

use super::tower::{Element, FieldTower};
use super::univariate::Univariate;
use crate::algebra::coefficients::MeteredField;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::runtime::error::Result;

/// From this degree on, over a prime field, two products are quicker than a division.
const LEAST_RECIPROCAL_DEGREE: usize = 256;

pub(crate) struct Remainders<'a> {
    field: &'a FieldTower<'a>,
    pub monic: Univariate,
    /// The series 1/(x^n·f(1/x)) to n terms, where n is the degree of f. It is empty if remainders are found by division.
    reciprocal: Univariate,
}

fn reversed(f: &[Element]) -> Univariate {
    f.iter().rev().cloned().collect()
}

impl<'a> Remainders<'a> {
    /// For a monic polynomial of positive degree.
    pub(crate) fn new(field: &'a FieldTower<'a>, monic: Univariate) -> Self {
        let degree = monic.len() - 1;
        let mut reciprocal = Vec::new();
        if field.degree() == 1 && degree >= LEAST_RECIPROCAL_DEGREE && field.meter.has_room(field.bytes(32 * degree)) {
            // Newton's iteration.
            let backward = reversed(&monic);
            let mut known = 1;
            reciprocal.push(field.one());
            while known < degree {
                known = degree.min(2 * known);
                let defect =
                    field.difference(&[field.integer(2)], &field.series_product(&backward, &reciprocal, known));
                reciprocal = field.series_product(&reciprocal, &defect, known);
            }
        }
        Self { field, monic, reciprocal }
    }

    pub(crate) fn degree(&self) -> usize {
        self.monic.len() - 1
    }

    /// The product of two residues.
    pub(crate) fn mul(&self, f: &[Element], g: &[Element]) -> Result<Univariate> {
        let field = self.field;
        let degree = self.degree();
        field.meter.check()?;
        let mut product = field.product(f, g);
        if self.reciprocal.is_empty() || product.len() <= degree {
            return Ok(field.remainder(&product, &self.monic));
        }
        let length = product.len() - degree;
        let mut quotient = field.series_product(&reversed(&product[degree..]), &self.reciprocal, length);
        quotient.resize(length, field.zero());
        quotient.reverse();
        product.truncate(degree);
        Ok(field.difference(&product, &field.series_product(&quotient, &self.monic, degree)))
    }

    /// A positive power of a residue.
    pub(crate) fn pow(&self, f: &[Element], exponent: u64) -> Result<Univariate> {
        (0..exponent.ilog2()).rev().try_fold(f.to_vec(), |power, bit| {
            let square = self.mul(&power, &power)?;
            if exponent >> bit & 1 == 1 { self.mul(&square, f) } else { Ok(square) }
        })
    }

    /// The q-th power of a residue.
    pub(crate) fn frobenius(&self, f: &[Element]) -> Result<Univariate> {
        (0..self.field.degree()).try_fold(f.to_vec(), |power, _| self.pow(&power, self.field.p()))
    }

    /// The powers 1, h, …, h^`last` of a residue, for [`Self::substitute`].
    pub(crate) fn powers(&self, h: &[Element], last: usize) -> Result<Vec<Univariate>> {
        let mut powers = vec![vec![self.field.one()]];
        for i in 0..last {
            powers.push(self.mul(&powers[i], h)?);
        }
        Ok(powers)
    }

    /// g(h), from some powers of h, by Brent and Kung's method: Horner's rule in the last of the powers.
    pub(crate) fn substitute(&self, g: &[Element], powers: &[Univariate]) -> Result<Univariate> {
        let field = self.field;
        let stride = powers.len() - 1;
        g.chunks(stride).rev().try_fold(Vec::new(), |high, chunk| {
            let mut sum = self.mul(&high, &powers[stride])?;
            sum.resize(self.degree(), field.zero());
            field.add_combination(&mut sum, chunk, powers);
            Ok(field.trim(sum))
        })
    }
}
