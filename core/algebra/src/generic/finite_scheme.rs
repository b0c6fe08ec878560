//! A finite projective scheme over the rationals, as the spectrum of Q[t]/(R).

use crate::algebra::coefficients::MeteredField;
use crate::algebra::groebner::Basis;
use crate::algebra::linear::first_relation;
use crate::algebra::multivariate::Polynomial;
use crate::algebra::rationals::{Fraction, Rationals};
use crate::geometry::varieties::ideal::hilbert_of;
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::poly::term::SLOTS;
use arithzeta_base::runtime::error::Result;

/// The linear forms that are tried as the hyperplane at infinity, and as t.
const LINEAR_FORMS: i64 = 5;

/// The ring of such a scheme, in a chart that holds all of it.
pub(super) struct FiniteRing {
    /// The last coordinate, and its value in that chart.
    last: usize,
    last_value: Polynomial<Fraction>,
    basis: Basis<Fraction>,
    /// The normal forms of the powers of t below the degree of R. They are a basis of the ring.
    powers: Vec<Polynomial<Fraction>>,
    /// R, which is monic.
    pub(super) minimal_polynomial: Vec<Fraction>,
}

/// The linear form Σ k^(first + i)·x_i in some variables.
fn linear_form(field: &Rationals<'_>, k: i64, first: u32, variables: usize) -> Polynomial<Fraction> {
    Polynomial::linear(field, (first..).take(variables).map(|power| field.integer(k.pow(power))))
}

impl FiniteRing {
    /// The ring of the zeros of some forms, if they are finite and one linear form generates it.
    pub(super) fn of(field: &Rationals<'_>, forms: &[Polynomial<Fraction>], variables: usize) -> Result<Option<Self>> {
        let last = variables - 1;
        for k in 0..LINEAR_FORMS {
            // A scheme that misses a hyperplane is finite. The hyperplane is x_last + rest = 0, and the chart is where
            // that form is 1.
            let rest = linear_form(field, k, 1, last);
            let mut hyperplane = Polynomial::linear(field, (0..variables).map(|i| field.integer((i == last).into())));
            hyperplane.add(field, &field.one(), &[0; SLOTS], &rest);
            if hilbert_of(field, forms, &[hyperplane], variables)?.dimension.is_none() {
                let mut last_value = Polynomial::monomial(field, [0; SLOTS]);
                last_value.add(field, &field.integer(-1), &[0; SLOTS], &rest);
                return Self::in_chart(field, forms, last, last_value);
            }
        }
        Ok(None)
    }

    /// The ring has the monomials that lead no element of its ideal as a basis. So t generates it if as many of its powers
    /// are independent.
    fn in_chart(
        field: &Rationals<'_>,
        forms: &[Polynomial<Fraction>],
        last: usize,
        last_value: Polynomial<Fraction>,
    ) -> Result<Option<Self>> {
        let affine = forms.iter().map(|f| f.substitute(field, last, &last_value)).collect::<Result<Vec<_>>>()?;
        let basis = Basis::new(field, &affine)?;
        let degree = basis.hilbert(field, last)?.degree;
        if degree == 0 {
            return Ok(None);
        }
        field.meter().hold(Polynomial::bytes(field, 4 * degree * degree))?;
        for k in 0..LINEAR_FORMS {
            let mut powers = basis.powers(field, &linear_form(field, k, 0, last), degree)?;
            if let Some(minimal_polynomial) = first_relation(field, &powers)?
                && minimal_polynomial.len() == degree + 1
            {
                powers.pop();
                return Ok(Some(Self { last, last_value, basis, powers, minimal_polynomial }));
            }
        }
        Ok(None)
    }

    /// The value of a form in that chart.
    pub(super) fn dehomogenised(
        &self,
        field: &Rationals<'_>,
        form: &Polynomial<Fraction>,
    ) -> Result<Polynomial<Fraction>> {
        form.substitute(field, self.last, &self.last_value)
    }

    /// A polynomial in that chart, as a polynomial in t.
    pub(super) fn in_generator(&self, field: &Rationals<'_>, f: Polynomial<Fraction>) -> Result<Option<Vec<Fraction>>> {
        let mut polynomials = self.powers.clone();
        polynomials.push(self.basis.reduce(field, f)?);
        let relation = first_relation(field, &polynomials)?;
        Ok(relation.map(|relation| relation[..self.powers.len()].iter().map(|c| field.neg(c)).collect()))
    }
}
