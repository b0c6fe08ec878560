//! Expands a small equation over the rationals, for what must be known about it at every prime.

use super::grammar::{self, Builder, STACK_FAULT};
use super::lexer::radix_and_digits;
use super::names::Scope;
use super::span::Span;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use arithzeta_base::poly::term::{Exponents, SLOTS};
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::{Fault, Result};
use dashu_int::IBig;
use dashu_int::ops::{BitTest, UnsignedAbs};

/// The most terms of any polynomial on the way, the most bits of any number, and the most bits of all its coefficients.
const MOST_TERMS: usize = 1000;
const MOST_BITS: usize = 1 << 15;
const MOST_TOTAL_BITS: usize = 1 << 22;
/// The most products of terms in one product of polynomials, and the most bits of those products together.
const MOST_PRODUCTS: usize = 20_000;
const MOST_PRODUCT_BITS: usize = 40 * MOST_TOTAL_BITS;
const UNSUITED: Fault = &Error::Unsupported("this is not a small polynomial over the rationals");

/// A polynomial over the integers, with no terms that are zero.
pub(crate) type IntegerTerms = BTreeMap<Exponents, IBig>;

/// An equation with its denominators cleared.
pub(crate) struct IntegerEquation {
    pub(crate) terms: IntegerTerms,
    /// At a prime that does not divide this, the text reads as a unit times those terms.
    pub(crate) denominators: IBig,
}

/// A stack of polynomials, each with its denominator.
struct Rationals {
    stack: Vec<(IntegerTerms, IBig)>,
    denominators: IBig,
}

impl IntegerEquation {
    /// There is none if the text is large, divides by a variable, or names a characteristic.
    pub(crate) fn read(text: &str, scope: Scope<'_>) -> Option<Self> {
        let mut rationals = Rationals { stack: Vec::new(), denominators: IBig::ONE };
        grammar::parse(text, scope, &mut rationals).ok()?;
        Some(Self { terms: rationals.stack.pop()?.0, denominators: rationals.denominators })
    }

    /// Whether every term has this degree.
    pub(crate) fn has_degree(&self, degree: i16) -> bool {
        self.terms.keys().all(|u| u.iter().try_fold(degree, |left, &e| left.checked_sub(e)) == Some(0))
    }
}

/// The sum of some terms.
pub(crate) fn collect(terms: impl IntoIterator<Item = (Exponents, IBig)>) -> IntegerTerms {
    let mut sum = IntegerTerms::new();
    terms.into_iter().for_each(|(u, c)| *sum.entry(u).or_default() += c);
    sum.retain(|_, c| !c.is_zero());
    sum
}

/// The bits of all the coefficients of a polynomial.
fn bits(terms: &IntegerTerms) -> usize {
    terms.values().map(|c| c.unsigned_abs().bit_len()).sum()
}

impl Rationals {
    fn push(&mut self, terms: IntegerTerms, denominator: IBig) -> Result<()> {
        let is_small = terms.len() <= MOST_TERMS
            && bits(&terms) <= MOST_TOTAL_BITS
            && terms
                .values()
                .chain([&denominator, &self.denominators])
                .all(|c| c.unsigned_abs().bit_len() <= MOST_BITS);
        self.stack.push((terms, denominator));
        if is_small { Ok(()) } else { Err(UNSUITED) }
    }

    fn pop(&mut self) -> Result<(IntegerTerms, IBig)> {
        self.stack.pop().ok_or(STACK_FAULT)
    }
}

impl Builder for Rationals {
    fn number(&mut self, digits: &str, modulus: Option<u64>) -> Result<()> {
        if modulus.is_some() || digits.len() > MOST_BITS {
            return Err(UNSUITED);
        }
        let (radix, digits) = radix_and_digits(digits.as_bytes());
        let number = digits
            .iter()
            .filter_map(|&digit| char::from(digit).to_digit(radix))
            .fold(IBig::ZERO, |high, digit| high * radix + digit);
        self.push(collect([([0; SLOTS], number)]), IBig::ONE)
    }

    fn variable(&mut self, slot: usize) -> Result<()> {
        self.push(collect([(core::array::from_fn(|i| (i == slot).into()), IBig::ONE)]), IBig::ONE)
    }

    fn negate(&mut self) -> Result<()> {
        let (terms, denominator) = self.pop()?;
        self.push(terms, -denominator)
    }

    fn add(&mut self) -> Result<()> {
        let ((mut f, below_f), (g, below_g)) = (self.pop()?, self.pop()?);
        if !below_g.is_one() {
            f.values_mut().for_each(|c| *c *= &below_g);
        }
        g.into_iter().for_each(|(u, c)| *f.entry(u).or_default() += c * &below_f);
        f.retain(|_, c| !c.is_zero());
        self.push(f, below_f * below_g)
    }

    fn multiply(&mut self) -> Result<()> {
        let ((f, below_f), (g, below_g)) = (self.pop()?, self.pop()?);
        let products = f.iter().flat_map(|(u, c)| {
            g.iter().map(move |(v, other)| (core::array::from_fn(|i| u[i].saturating_add(v[i])), c * other))
        });
        let is_small =
            f.len() * g.len() <= MOST_PRODUCTS && f.len() * bits(&g) + g.len() * bits(&f) <= MOST_PRODUCT_BITS;
        if is_small { self.push(collect(products), below_f * below_g) } else { Err(UNSUITED) }
    }

    fn invert(&mut self, _: Span) -> Result<()> {
        let (mut terms, denominator) = self.pop()?;
        let constant = terms.remove(&[0; SLOTS]).filter(|_| terms.is_empty()).ok_or(UNSUITED)?;
        self.denominators *= &constant;
        self.push(collect([([0; SLOTS], denominator)]), constant)
    }

    fn power(&mut self, exponent: u32) -> Result<()> {
        let base = self.pop().ok().filter(|_| exponent as usize <= MOST_BITS).ok_or(UNSUITED)?;
        self.number("1", None)?;
        (0..exponent).try_for_each(|_| {
            self.stack.push(base.clone());
            self.multiply()
        })
    }
}
