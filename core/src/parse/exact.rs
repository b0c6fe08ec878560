//! Expands an equation over the rationals.

use super::expansion::{OTHER_CHARACTERISTIC, ZERO_DENOMINATOR};
use super::grammar::{self, Builder, STACK_FAULT};
use super::lexer::radix_and_digits;
use super::names::Scope;
use super::span::{Span, syntax};
use super::survey::Survey;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use arithzeta_algebra::algebra::multivariate::unit;
use arithzeta_algebra::algebra::over_integers::{Monomial, PolynomialOverZ, bit_length, residue};
use arithzeta_base::arith::natural::inverse_mod;
use arithzeta_base::arith::ring::Ring;
use arithzeta_base::arith::ring::single::Single;
use arithzeta_base::poly::term::{Exponents, GENERATOR, Term};
use arithzeta_base::runtime::error::{self, Error};
use arithzeta_base::runtime::fault::{Fault, Result};
use arithzeta_base::runtime::sorting;
use dashu_int::IBig;
use dashu_int::ops::{Abs, Gcd, RemEuclid};

/// The most bits of any number.
const MOST_BITS: usize = 1 << 15;
/// A sum has the product of the denominators of its terms while that has at most this many bits, and then their least
/// common multiple.
const PRODUCT_DENOMINATOR_BITS: usize = 64;
/// The most terms of a curve whose invariants over the integers are worked out.
pub(crate) const MOST_CURVE_TERMS: usize = 1000;
/// A survey counts the terms of all that is held on the way, and none cancel in it.
const MOST_SURVEYED_CURVE_TERMS: usize = 10 * MOST_CURVE_TERMS;

/// Stops an expansion whose numbers are past those limits.
pub(crate) const TOO_LARGE: Fault = &Error::Unsupported("the numbers in this equation are too large to expand exactly");

/// What the exact expansions of the equations of one scheme may still take together.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    /// The bits of the numbers that are held at one time.
    held_bits: usize,
    /// The bits of all the products of numbers.
    product_bits: usize,
}

impl Default for Allowance {
    fn default() -> Self {
        Self { held_bits: 1 << 22, product_bits: 1 << 28 }
    }
}

/// A Laurent polynomial with rational coefficients.
#[derive(Clone, Debug)]
pub(crate) struct RationalEquation {
    pub(crate) numerator: PolynomialOverZ,
    /// It is positive, and need not be prime to the numerator.
    pub(crate) denominator: IBig,
    /// The numerator of each number that the text divides by, with the first place where it does, in the order of reading.
    /// The text has no meaning at a prime that divides one.
    divisors: Vec<(IBig, Span)>,
}

impl RationalEquation {
    /// Expands a text that has been [surveyed](Survey). There is none if its numbers are too large.
    pub(crate) fn expand(text: &str, scope: Scope<'_>, allowance: &mut Allowance) -> error::Result<Option<Self>> {
        let mut expansion = ExactExpansion { allowance: *allowance, ..ExactExpansion::default() };
        let outcome = grammar::parse(text, scope, &mut expansion);
        *allowance = expansion.allowance;
        match outcome {
            Err(_) if expansion.is_too_large => return Ok(None),
            outcome => outcome?,
        }
        let Quotient { numerator, denominator, bits } = expansion.pop()?;
        allowance.held_bits =
            allowance.held_bits.saturating_sub(bits + bit_length(&denominator) + expansion.divisor_bits);
        let mut divisors: Vec<_> = expansion.divisors.into_iter().collect();
        sorting::sort_by_key(&mut divisors, |(_, (order, _))| *order);
        let divisors = divisors.into_iter().map(|(divisor, (_, span))| (divisor, span)).collect();
        Ok(Some(Self { numerator, denominator, divisors }))
    }

    /// Whether a survey leaves it possible that a text is small enough to be the equation of a curve.
    pub(crate) fn is_small_text(text: &str, scope: Scope<'_>) -> bool {
        Survey::of(text, scope).is_ok_and(|survey| survey.capacity(1) <= MOST_SURVEYED_CURVE_TERMS)
    }

    pub(crate) fn integral(numerator: PolynomialOverZ) -> Self {
        Self { numerator, denominator: IBig::ONE, divisors: Vec::new() }
    }

    /// Whether it is a polynomial, and small enough for its invariants as a curve to be worked out.
    pub(crate) fn is_small_polynomial(&self) -> bool {
        let terms = &self.numerator.0;
        terms.len() <= MOST_CURVE_TERMS
            && terms.iter().all(|(u, c)| u.iter().all(|&e| e >= 0) && bit_length(c) <= MOST_BITS)
    }

    /// The same with an integer for the generator, whose powers are taken modulo some number. There is none if it divides by
    /// the generator.
    pub(crate) fn at_generator(&self, value: &IBig, modulus: &IBig) -> Option<Self> {
        let mut powers = alloc::vec![IBig::ONE];
        let mut numerator = PolynomialOverZ::default();
        for (&exponents, c) in &self.numerator.0 {
            let mut exponents = exponents;
            let power = usize::try_from(core::mem::take(&mut exponents[GENERATOR])).ok()?;
            while powers.len() <= power {
                powers.push((&powers[powers.len() - 1] * value).rem_euclid(modulus).into());
            }
            numerator.add_term(exponents, c * &powers[power]);
        }
        Some(Self { numerator, denominator: self.denominator.clone(), divisors: self.divisors.clone() })
    }

    /// Whether every term has this degree.
    pub(crate) fn has_degree(&self, degree: i16) -> bool {
        self.numerator.0.keys().all(|u| u.iter().try_fold(degree, |left, &e| left.checked_sub(e)) == Some(0))
    }

    /// The terms of a multiple of it modulo p, from the greatest down, with coefficients of least size.
    pub(crate) fn reduce(&self, multiple: u64, p: u64) -> error::Result<Vec<Term>> {
        if let Some((_, span)) = self.divisors.iter().find(|(divisor, _)| residue(divisor, p) == 0) {
            return Err(span.error(ZERO_DENOMINATOR));
        }
        let ring = Single::new(p, 1);
        let inverse = inverse_mod(residue(&self.denominator, p), p).ok_or(*STACK_FAULT)?;
        let factor = ring.mul(ring.natural(multiple), inverse);
        let mut terms = Vec::with_capacity(self.numerator.0.len());
        for (&exponents, c) in self.numerator.0.iter().rev() {
            let coefficient = ring.centred(ring.mul(residue(c, p), factor)).unwrap_or(0);
            if coefficient != 0 {
                terms.push(Term { exponents, coefficient });
            }
        }
        Ok(terms)
    }
}

/// A value on the stack.
#[derive(Clone)]
struct Quotient {
    numerator: PolynomialOverZ,
    denominator: IBig,
    /// The bits of all the coefficients of the numerator.
    bits: usize,
}

impl Quotient {
    fn new(numerator: PolynomialOverZ, denominator: IBig) -> Self {
        Self { bits: numerator.bits(), numerator, denominator }
    }

    /// Adds a term to the numerator, and returns the bits of the coefficient that its monomial then has.
    fn add_term(&mut self, u: Exponents, c: IBig) -> usize {
        self.bits -= self.numerator.0.get(&u).map_or(0, bit_length);
        self.numerator.add_term(u, c);
        let bits = self.numerator.0.get(&u).map_or(0, bit_length);
        self.bits += bits;
        bits
    }
}

#[derive(Default)]
struct ExactExpansion {
    stack: Vec<Quotient>,
    /// Each divisor, with its rank in the order of reading and its place.
    divisors: BTreeMap<IBig, (usize, Span)>,
    divisor_bits: usize,
    allowance: Allowance,
    is_too_large: bool,
}

impl ExactExpansion {
    fn require(&mut self, is_small: bool) -> Result<()> {
        self.is_too_large |= !is_small;
        if is_small { Ok(()) } else { Err(TOO_LARGE) }
    }

    /// Allows for some products, which have this many bits together.
    fn afford(&mut self, bits: usize) -> Result<()> {
        self.require(bits <= self.allowance.product_bits)?;
        self.allowance.product_bits -= bits;
        Ok(())
    }

    fn push(&mut self, value: Quotient) -> Result<()> {
        let held = self.divisor_bits + value.bits + self.stack.iter().map(|other| other.bits).sum::<usize>();
        self.require(held <= self.allowance.held_bits && bit_length(&value.denominator) <= MOST_BITS)?;
        self.stack.push(value);
        Ok(())
    }

    fn pop(&mut self) -> Result<Quotient> {
        self.stack.pop().ok_or(STACK_FAULT)
    }

    /// The same value, with its numerator and its denominator multiplied by a number.
    fn extended(&mut self, value: Quotient, by: &IBig) -> Result<Quotient> {
        if by.is_one() {
            return Ok(value);
        }
        let bits = value.bits + value.numerator.0.len() * bit_length(by);
        self.require(bits <= self.allowance.held_bits)?;
        self.afford(bits + PRODUCT_DENOMINATOR_BITS * value.numerator.0.len())?;
        Ok(Quotient::new(value.numerator.map_coefficients(|c| c * by), value.denominator * by))
    }
}

impl Builder for ExactExpansion {
    fn number(&mut self, digits: &str, modulus: Option<u64>) -> Result<()> {
        if modulus.is_some() {
            return Err(syntax!(OTHER_CHARACTERISTIC));
        }
        self.require(digits.len() <= MOST_BITS)?;
        let (radix, digits) = radix_and_digits(digits.as_bytes());
        let digits = digits.iter().filter_map(|&digit| char::from(digit).to_digit(radix));
        let number = digits.fold(IBig::ZERO, |high, digit| high * radix + digit);
        self.require(bit_length(&number) <= MOST_BITS)?;
        self.push(Quotient::new(PolynomialOverZ::constant(number), IBig::ONE))
    }

    fn variable(&mut self, slot: usize) -> Result<()> {
        self.push(Quotient::new(PolynomialOverZ::new([(unit(slot), IBig::ONE)]), IBig::ONE))
    }

    fn negate(&mut self) -> Result<()> {
        let value = self.stack.last_mut().ok_or(STACK_FAULT)?;
        for c in value.numerator.0.values_mut() {
            *c = -core::mem::take(c);
        }
        Ok(())
    }

    fn add(&mut self) -> Result<()> {
        let g = self.pop()?;
        let f = self.pop()?;
        let is_short = bit_length(&f.denominator) + bit_length(&g.denominator) <= PRODUCT_DENOMINATOR_BITS;
        let common: IBig = if is_short { IBig::ONE } else { (&f.denominator).gcd(&g.denominator).into() };
        let for_f = &g.denominator / &common;
        let for_g = &f.denominator / &common;
        let mut sum = self.extended(f, &for_f)?;
        for (u, c) in self.extended(g, &for_g)?.numerator.0 {
            sum.add_term(u, c);
        }
        self.push(sum)
    }

    fn multiply(&mut self) -> Result<()> {
        let g = self.pop()?;
        let f = self.pop()?;
        self.afford(
            f.numerator.0.len().saturating_mul(g.bits).saturating_add(g.numerator.0.len().saturating_mul(f.bits)),
        )?;
        let mut product = Quotient::new(PolynomialOverZ::default(), f.denominator * g.denominator);
        for (u, c) in &f.numerator.0 {
            for (v, d) in &g.numerator.0 {
                let bits = product.add_term(u.product(*v), c * d);
                self.require(bits <= MOST_BITS && product.bits <= self.allowance.held_bits)?;
            }
        }
        self.push(product)
    }

    /// The survey has seen to it that the value has one term at most.
    fn invert(&mut self, span: Span) -> Result<()> {
        let Quotient { mut numerator, denominator, .. } = self.pop()?;
        let (u, c) = numerator.0.pop_first().ok_or(syntax!(ZERO_DENOMINATOR))?;
        let inverse = PolynomialOverZ::new([(u.map(|e| -e), denominator * c.signum())]);
        let divisor = c.abs();
        if !divisor.is_one() && !self.divisors.contains_key(&divisor) {
            self.divisor_bits += bit_length(&divisor);
            self.divisors.insert(divisor.clone(), (self.divisors.len(), span));
        }
        self.push(Quotient::new(inverse, divisor))
    }

    fn power(&mut self, exponent: u32) -> Result<()> {
        let base = self.pop()?;
        if base.numerator.0.len() > 1 {
            self.number("1", None)?;
            for _ in 0..exponent {
                self.stack.push(base.clone());
                self.multiply()?;
            }
            return Ok(());
        }
        // The e-th power of a number of b bits has more than e·(b − 1) bits, and at most twice as many.
        let least_bits = (base.bits.max(bit_length(&base.denominator)) - 1).saturating_mul(exponent as usize);
        self.require(least_bits <= MOST_BITS)?;
        self.afford(least_bits)?;
        let (u, c) = base.numerator.0.into_iter().next().unwrap_or_default();
        let term = (u.map(|e| (i32::from(e) * exponent as i32) as i16), c.pow(exponent as usize));
        self.push(Quotient::new(PolynomialOverZ::new([term]), base.denominator.pow(exponent as usize)))
    }
}
