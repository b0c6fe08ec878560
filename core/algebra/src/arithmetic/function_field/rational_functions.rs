//! The field F_q(t), and its finite places.

use crate::algebra::coefficients::MeteredField;
use crate::algebra::meter::Meter;
use crate::algebra::tower::{Element, FieldTower};
use crate::algebra::univariate::Univariate;
use crate::arithmetic::fields::polynomials::power;
use crate::arithmetic::fields::valued::Valued;
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::key::StateKind;
use arithzeta_base::runtime::saved::Saved;
use core::ops::ControlFlow;

/// A numerator, and a monic denominator that is prime to it.
pub(super) type Fraction = (Univariate, Univariate);

/// The rational functions in one variable over a finite field.
#[derive(Clone, Copy)]
pub(super) struct RationalFunctions<'f, 'a>(pub(super) &'f FieldTower<'a>);

impl RationalFunctions<'_, '_> {
    pub(super) fn polynomial(&self, f: Univariate) -> Fraction {
        (self.0.trim(f), vec![self.0.one()])
    }

    /// In lowest terms. The denominator is monic.
    fn fraction(&self, numerator: Univariate, denominator: Univariate) -> Fraction {
        if denominator.len() == 1 || numerator.is_empty() {
            return self.polynomial(numerator);
        }
        let common = self.0.gcd(&denominator, &numerator);
        (self.0.quotient(&numerator, &common), self.0.quotient(&denominator, &common))
    }
}

impl Field for RationalFunctions<'_, '_> {
    type Elem = Fraction;

    fn p(&self) -> u64 {
        self.0.p()
    }

    /// That of its constants.
    fn degree(&self) -> usize {
        self.0.degree()
    }

    fn zero(&self) -> Fraction {
        self.polynomial(Vec::new())
    }

    fn one(&self) -> Fraction {
        self.integer(1)
    }

    fn integer(&self, n: i64) -> Fraction {
        self.polynomial(vec![self.0.integer(n)])
    }

    fn add(&self, (a, b): &Fraction, (c, d): &Fraction) -> Fraction {
        self.fraction(self.0.sum(&self.0.product(a, d), &self.0.product(b, c)), self.0.product(b, d))
    }

    fn neg(&self, (a, b): &Fraction) -> Fraction {
        (self.0.difference(&[], a), b.clone())
    }

    fn mul(&self, (a, b): &Fraction, (c, d): &Fraction) -> Fraction {
        self.fraction(self.0.product(a, c), self.0.product(b, d))
    }

    fn invert(&self, (a, b): &Fraction) -> Fraction {
        a.last().map_or(self.zero(), |lead| (self.0.scaled(b, &self.0.invert(lead)), self.0.monic(a.clone())))
    }
}

impl MeteredField for RationalFunctions<'_, '_> {
    fn meter(&self) -> &Meter<'_> {
        &self.0.meter
    }

    /// Their coefficients are for the caller to hold.
    fn bytes(&self, elements: usize) -> f64 {
        (2 * elements * size_of::<Fraction>()) as f64
    }

    /// Work in this field is short, and is not saved.
    fn resumable<S: Saved>(
        &self,
        _: StateKind,
        _: impl FnOnce(&mut Vec<u64>),
        mut state: S,
        mut step: impl FnMut(&mut S) -> Result<ControlFlow<()>>,
    ) -> Result<S> {
        while step(&mut state)?.is_continue() {}
        Ok(state)
    }
}

/// The place of a monic irreducible polynomial, which is its uniformiser.
pub(super) struct FinitePlace<'f, 'a> {
    functions: RationalFunctions<'f, 'a>,
    prime: &'f [Element],
    /// The residue field, and the residue of t.
    residues: FieldTower<'a>,
    root: Element,
}

impl<'f, 'a> FinitePlace<'f, 'a> {
    pub(super) fn new(constants: &'f FieldTower<'a>, prime: &'f [Element]) -> Self {
        let (residues, root) = constants.adjoin(prime);
        Self { functions: RationalFunctions(constants), prime, residues, root }
    }

    /// The valuation of a polynomial that is not zero.
    fn order(&self, f: &[Element]) -> Result<i64> {
        let mut rest = f.to_vec();
        let mut order = 0;
        while rest.len() >= self.prime.len() {
            self.residues.meter.check()?;
            let (quotient, remainder) = self.functions.0.divide(&rest, self.prime);
            if !remainder.is_empty() {
                break;
            }
            rest = quotient;
            order += 1;
        }
        Ok(order)
    }

    fn value(&self, f: &[Element]) -> Element {
        let rest = self.functions.0.remainder(f, self.prime);
        self.residues.evaluate(&self.residues.embed_all(&rest), &self.root)
    }
}

impl<'f, 'a> Valued<'a> for FinitePlace<'f, 'a> {
    type Number = Fraction;
    type Global = RationalFunctions<'f, 'a>;

    fn global(&self) -> &Self::Global {
        &self.functions
    }

    fn residues(&self) -> &FieldTower<'a> {
        &self.residues
    }

    fn valuation(&self, (a, b): &Fraction) -> Result<Option<i64>> {
        Ok(if a.is_empty() { None } else { Some(self.order(a)? - self.order(b)?) })
    }

    fn residue(&self, (a, b): &Fraction) -> Result<Element> {
        self.residues.meter.check()?;
        Ok(self.residues.mul(&self.value(a), &self.residues.invert(&self.value(b))))
    }

    fn lift(&self, residue: &Element) -> Result<Fraction> {
        Ok(self.functions.polynomial(residue.chunks(self.functions.degree()).map(Element::from_slice).collect()))
    }

    fn uniformiser(&self, exponent: i64) -> Fraction {
        power(&self.functions, &self.functions.polynomial(self.prime.to_vec()), exponent)
    }
}
