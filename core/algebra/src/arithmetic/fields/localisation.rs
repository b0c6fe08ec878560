//! The prime ideals of a number field, as valuations.
//!
//! They are the factors of its polynomial over Q_p. So a prime that ramifies, or that divides the index, is like any other.

use super::exact::{Algebraic, Exact};
use super::maclane::{LocalFactor, separate};
use super::polynomials::{self, power};
use super::valued::Valued;
use crate::algebra::linear::LinearSpan;
use crate::algebra::over_integers::residue;
use crate::algebra::tower::{Element, FieldTower};
use alloc::boxed::Box;
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::sorting;
use core::cell::RefCell;
use dashu_int::IBig;
use dashu_int::ops::DivRem;

const NOT_INTEGRAL: Error = Error::Internal("an element that is not integral has no residue");

/// A number field at one of its primes.
pub struct Localisation<'a> {
    field: Exact<'a>,
    residues: FieldTower<'a>,
    /// The uniformiser and its inverse.
    uniformisers: [Algebraic; 2],
    /// Unless the field is Q: the prime below, and the factor over Q_p, which is refined as far as each element needs.
    extension: Option<Box<(Localisation<'a>, RefCell<LocalFactor<'a, Algebraic>>)>>,
    /// The index e, and the exponent of p in the discriminant of the completion.
    pub ramification: usize,
    pub discriminant: usize,
    /// The monic polynomial in w that names it, with rational coefficients. At a regular prime it is the factor modulo p,
    /// and otherwise it has the degree of the factor over Q_p, and is closer to that than to any other.
    pub name: Vec<Algebraic>,
}

/// The exponent of p in an integer that is not zero.
fn order_of(n: &IBig, p: u64) -> i64 {
    let p = IBig::from(p);
    let quotient = |n: &IBig| Some(n.div_rem(&p)).filter(|(_, rest)| rest.is_zero()).map(|(quotient, _)| quotient);
    core::iter::successors(quotient(n), quotient).count() as i64
}

impl<'a> Localisation<'a> {
    pub(crate) fn of_rationals(field: Exact<'a>, p: Prime) -> Self {
        let prime = Algebraic::from(IBig::from(p.get()));
        Self {
            residues: FieldTower::of_prime(p.get(), field.meter.clone()),
            uniformisers: [prime.clone(), field.invert(&prime)],
            field,
            extension: None,
            ramification: 1,
            discriminant: 0,
            name: Vec::new(),
        }
    }

    /// The factors over Q_p of the polynomial of θ, with that place of Q.
    pub(crate) fn factors(field: &Exact<'a>, p: Prime) -> Result<(Self, Vec<LocalFactor<'a, Algebraic>>)> {
        let below = Self::of_rationals(field.rationals(), p);
        let minimal: Vec<Algebraic> = field.presentation.minimal.iter().cloned().map(Into::into).collect();
        let factors = separate(&below, &minimal, &mut |_| Ok(()))?;
        Ok((below, factors))
    }

    /// The primes above p, in a fixed order in which their norms do not decrease.
    ///
    /// If p is regular, those of degree 1 are in the order of the residues of w, from 0 to p − 1.
    pub fn above(field: &Exact<'a>, p: Prime) -> Result<Vec<Self>> {
        if field.degree() == 1 {
            return Ok(vec![Self::of_rationals(field.clone(), p)]);
        }
        let factors = Self::factors(field, p)?.1.into_iter();
        let mut places: Vec<Self> = factors.map(|factor| Self::of_factor(field, p, factor)).collect::<Result<_>>()?;
        let is_regular = residue(&field.presentation.irregular_primes(), p.get()) != 0;
        for place in places.iter_mut().take_while(|_| is_regular) {
            place.name = place.polynomial_of_generator()?;
        }
        sorting::sort_by_key(&mut places, |place| {
            let root = place.name.first().filter(|_| is_regular).map(|c| residue(&-c.numerator(), p.get()));
            (place.residues.degree(), place.ramification, root, place.name.clone())
        });
        Ok(places)
    }

    fn of_factor(field: &Exact<'a>, p: Prime, mut factor: LocalFactor<'a, Algebraic>) -> Result<Self> {
        let below = Self::of_rationals(field.rationals(), p);
        let residues = factor.branch.constants.clone();
        let uniformiser = match factor.branch.ramification {
            1 => below.uniformisers[0].clone(),
            _ => field.value_at_theta(&factor.branch.lift(&below, 1, &residues.one())?),
        };
        let scale = Algebraic::from(field.presentation.scale.clone());
        let name = (0..).zip(&factor.branch.key).map(|(i, c)| field.mul(c, &field.pow(&scale, i))).collect();
        Ok(Self {
            name: polynomials::monic(field, name),
            ramification: factor.branch.ramification as usize,
            discriminant: factor.swan_conductor(&below)? + factor.degree() - factor.residue_degree(),
            uniformisers: [uniformiser.clone(), field.invert(&uniformiser)],
            field: field.clone(),
            residues,
            extension: Some(Box::new((below, RefCell::new(factor)))),
        })
    }

    /// The minimal polynomial of the residue of w, with coefficients from 0 to p − 1.
    fn polynomial_of_generator(&self) -> Result<Vec<Algebraic>> {
        let prime = self.residues.prime_field();
        let generator = self.residue(&self.field.generator())?;
        let mut span = LinearSpan::new(&prime);
        let mut power = self.residues.one();
        loop {
            if let Some(relation) = span.offer(power.chunks(1).map(Element::from_slice).collect())? {
                return Ok(relation.iter().map(|c| IBig::from(c[0]).into()).collect());
            }
            power = self.residues.mul(&power, &generator);
        }
    }
}

impl<'a> Valued<'a> for Localisation<'a> {
    type Number = Algebraic;
    type Global = Exact<'a>;

    fn global(&self) -> &Exact<'a> {
        &self.field
    }

    fn residues(&self) -> &FieldTower<'a> {
        &self.residues
    }

    fn valuation(&self, x: &Algebraic) -> Result<Option<i64>> {
        let p = self.residues.p();
        Ok(match (&x.numerators[..], self.extension.as_deref()) {
            ([], _) => None,
            ([_, _, ..], Some((below, factor))) => Some(factor.borrow_mut().leading(below, &x.coefficients())?.value),
            ([rational, ..], _) => {
                Some(self.ramification as i64 * (order_of(rational, p) - order_of(&x.denominator, p)))
            }
        })
    }

    fn residue(&self, x: &Algebraic) -> Result<Element> {
        let residues = &self.residues;
        if let Some((below, factor)) = self.extension.as_deref().filter(|_| x.numerators.len() > 1) {
            let leading = factor.borrow_mut().leading(below, &x.coefficients())?;
            return match leading.value {
                0 => Ok(leading.unit),
                1.. => Ok(residues.zero()),
                _ => Err(NOT_INTEGRAL),
            };
        }
        let [above, below] =
            [&x.numerator(), &x.denominator].map(|n| residues.integer(residue(n, residues.p()) as i64));
        if residues.is_zero(&below) { Err(NOT_INTEGRAL) } else { Ok(residues.mul(&above, &residues.invert(&below))) }
    }

    fn lift(&self, residue: &Element) -> Result<Algebraic> {
        let Some((below, factor)) = self.extension.as_deref() else {
            let p = self.residues.p();
            return Ok(self.field.integer(residue[0] as i64 - if residue[0] > p / 2 { p as i64 } else { 0 }));
        };
        Ok(self.field.value_at_theta(&factor.borrow().branch.lift(below, 0, residue)?))
    }

    fn uniformiser(&self, exponent: i64) -> Algebraic {
        power(&self.field, &self.uniformisers[usize::from(exponent < 0)], exponent.abs())
    }
}
