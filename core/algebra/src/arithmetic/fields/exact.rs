//! Exact arithmetic in a number field.

use super::polynomials;
use crate::algebra::coefficients::MeteredField;
use crate::algebra::meter::Meter;
use crate::algebra::multivariate::Polynomial;
use crate::algebra::over_integers::{PolynomialOverZ, bit_length};
use alloc::rc::Rc;
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::poly::term::GENERATOR;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::key::StateKind;
use arithzeta_base::runtime::saved::{Saved, saved_fields};
use arithzeta_base::tuning;
use arithzeta_base::zeta::polynomial::{self, IntegerPolynomial, from_power_sums, power_sums};
use core::cell::Cell;
use core::ops::ControlFlow;
use dashu_int::IBig;
use dashu_int::ops::{Abs, Gcd};

/// What an integer takes beside its words, with its block on the heap.
const INTEGER_BYTES: usize = 56;

/// The field Q(w), where w is a root of an irreducible polynomial with the leading coefficient `scale`.
///
/// Its elements are written in the powers of the algebraic integer θ = scale·w.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Presentation {
    /// The monic minimal polynomial of θ.
    pub minimal: IntegerPolynomial,
    pub scale: IBig,
}

impl Presentation {
    /// The rationals, with θ = 0.
    pub fn rationals() -> Self {
        Self::new(&[IBig::ZERO, IBig::ONE])
    }

    /// From the polynomial of w, which is not constant.
    pub fn new(of_generator: &[IBig]) -> Self {
        let reversed = polynomial::primitive(of_generator.iter().rev().cloned().collect());
        let scale = reversed[0].clone();
        let minimal = polynomial::stretch(&reversed, &scale).into_iter().rev().map(|c| c / &scale).collect();
        Self { minimal, scale }
    }

    pub fn degree(&self) -> usize {
        self.minimal.len() - 1
    }

    /// The remainder of an integer polynomial in θ.
    fn remainder(&self, mut f: IntegerPolynomial) -> IntegerPolynomial {
        let degree = self.degree();
        while f.len() > degree {
            let top = f.pop().unwrap_or_default();
            let first = f.len() - degree;
            f[first..].iter_mut().zip(&self.minimal).for_each(|(c, m)| *c -= &top * m);
        }
        polynomial::trim(f)
    }

    fn product(&self, f: &[IBig], g: &[IBig]) -> IntegerPolynomial {
        if f.is_empty() || g.is_empty() { Vec::new() } else { self.remainder(polynomial::product(f, g)) }
    }

    /// The powers 1, a, …, a^n of an element of `Z[θ]`, and its characteristic polynomial from the top down.
    fn characteristic(&self, a: &[IBig]) -> (Vec<IntegerPolynomial>, IntegerPolynomial) {
        let degree = self.degree();
        let reversed: Vec<IBig> = self.minimal.iter().rev().cloned().collect();
        let traces: Vec<IBig> = [degree.into()].into_iter().chain(power_sums(&reversed)).take(degree).collect();
        let powers = core::iter::successors(Some(vec![IBig::ONE]), |power| Some(self.product(power, a)));
        let powers: Vec<_> = powers.take(degree + 1).collect();
        let trace = |power: &IntegerPolynomial| power.iter().zip(&traces).map(|(c, trace)| c * trace).sum();
        let sums: Vec<IBig> = powers[1..].iter().map(trace).collect();
        (powers, from_power_sums(&sums).expect("an algebraic integer has an integral polynomial"))
    }

    /// A positive integer that is divisible by every prime above which a nonzero element is not a unit.
    pub fn support(&self, x: &Algebraic) -> IBig {
        let norm = match &x.numerators[..] {
            [rational] => rational.clone(),
            numerators => self.characteristic(numerators).1.pop().unwrap_or_default(),
        };
        norm.abs() * &x.denominator
    }

    /// A prime that does not divide this is *regular*: it is unramified, and its ideals are the factors of the polynomial of w.
    pub fn irregular_primes(&self) -> IBig {
        let derivative = (1usize..).zip(&self.minimal[1..]).map(|(i, c)| c * i).collect();
        self.support(&Algebraic::new(derivative, IBig::ONE)) * &self.scale
    }
}

/// A polynomial in θ of less than its degree, over a positive denominator, in lowest terms.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Algebraic {
    pub numerators: IntegerPolynomial,
    pub denominator: IBig,
}
saved_fields!(Algebraic { numerators, denominator });

impl From<IBig> for Algebraic {
    fn from(n: IBig) -> Self {
        Self::new(vec![n], IBig::ONE)
    }
}

impl Algebraic {
    pub fn new(numerators: IntegerPolynomial, denominator: IBig) -> Self {
        let numerators = polynomial::trim(numerators);
        let gcd = |common: IBig, c: &IBig| if common.is_one() { common } else { (&common).gcd(c).into() };
        let common = numerators.iter().fold((&denominator).abs(), gcd) * denominator.signum();
        if common.is_one() {
            return Self { numerators, denominator };
        }
        Self { numerators: numerators.into_iter().map(|c| c / &common).collect(), denominator: denominator / common }
    }

    /// Its coefficients, as a polynomial over the rationals.
    pub(crate) fn coefficients(&self) -> Vec<Self> {
        self.numerators.iter().map(|c| Self::new(vec![c.clone()], self.denominator.clone())).collect()
    }

    /// The numerator of a rational number.
    pub fn numerator(&self) -> IBig {
        self.numerators.first().cloned().unwrap_or_default()
    }
}

/// A number field whose arithmetic is charged to a meter.
#[derive(Clone)]
pub struct Exact<'a> {
    pub presentation: Rc<Presentation>,
    pub meter: Rc<Meter<'a>>,
    /// The words of the largest integer so far. Memory is allowed for as if all were that large.
    largest: Rc<Cell<usize>>,
}

impl<'a> Exact<'a> {
    pub fn new(presentation: &Presentation, meter: Meter<'a>) -> Self {
        Self { presentation: Rc::new(presentation.clone()), meter: Rc::new(meter), largest: Rc::default() }
    }

    /// Charges the meter for a resultant or a greatest common divisor of a polynomial and its derivative.
    pub(crate) fn afford_algebra_on(&self, f: &[IBig]) -> Result<()> {
        // The numbers on the way have up to about twice the degree times the bits of a coefficient.
        let words = 2 * f.len() * (1 + f.iter().map(bit_length).max().unwrap_or(0)) / 64 + 1;
        let products = f.len() * f.len() * tuning::algebra::products_in_fraction(words);
        self.meter.hold((f.len() + 8) as f64 * (f.len() * (size_of::<IBig>() + 8 * words)) as f64)?;
        self.meter.afford(products as f64)?;
        self.meter.count_products(products);
        Ok(())
    }

    /// The ring that an inverse root of a polynomial generates, with the same meter. The constant term is 1.
    pub(crate) fn of_inverse_root(&self, f: &[IBig]) -> Result<Self> {
        self.afford_algebra_on(f)?;
        let reversed: Vec<IBig> = f.iter().rev().cloned().collect();
        Ok(Self { presentation: Rc::new(Presentation::new(&reversed)), ..self.rationals() })
    }

    /// Its prime field, on the same meter.
    pub(crate) fn rationals(&self) -> Self {
        Self { presentation: Rc::new(Presentation::rationals()), ..self.clone() }
    }

    /// A quotient in lowest terms, whose numerator took some products. The gcd with a denominator costs far more than those.
    fn quotient(&self, numerators: IntegerPolynomial, denominator: IBig, products: usize) -> Algebraic {
        let words = numerators.iter().chain([&denominator]).map(bit_length).max().unwrap_or(0) / 64;
        let gcds = if denominator.is_one() { 0 } else { numerators.len() };
        self.largest.set(self.largest.get().max(words));
        let work = products.max(1) * tuning::algebra::products_in_integer(words);
        self.meter.count_products(work + gcds * tuning::algebra::products_in_fraction(words));
        Algebraic::new(numerators, denominator)
    }

    /// The value at θ of a polynomial with integer coefficients.
    fn at_theta(&self, f: IntegerPolynomial, denominator: IBig) -> Algebraic {
        self.quotient(self.presentation.remainder(f), denominator, 1)
    }

    /// The same for rational coefficients.
    pub(crate) fn value_at_theta(&self, f: &[Algebraic]) -> Algebraic {
        polynomials::evaluate(self, f, &self.at_theta(vec![IBig::ZERO, IBig::ONE], IBig::ONE))
    }

    /// The generator w.
    pub fn generator(&self) -> Algebraic {
        self.at_theta(vec![IBig::ZERO, IBig::ONE], self.presentation.scale.clone())
    }

    /// A polynomial over this field, from a quotient in which the slot of the generator holds the powers of w.
    pub fn polynomial(&self, numerator: &PolynomialOverZ, denominator: &IBig) -> Result<Polynomial<Algebraic>> {
        let generator = self.generator();
        let mut terms = Vec::with_capacity(numerator.0.len());
        for (&exponents, c) in &numerator.0 {
            let mut exponents = exponents;
            let power = polynomials::power(self, &generator, core::mem::take(&mut exponents[GENERATOR]).into());
            terms.push((exponents, self.mul(&power, &Algebraic::new(vec![c.clone()], denominator.clone()))));
            self.meter.hold(Polynomial::bytes(self, terms.len()))?;
            self.meter.check()?;
        }
        Ok(Polynomial::new(self, terms))
    }
}

impl Field for Exact<'_> {
    type Elem = Algebraic;

    fn p(&self) -> u64 {
        0
    }

    fn degree(&self) -> usize {
        self.presentation.degree()
    }

    fn zero(&self) -> Algebraic {
        Algebraic { numerators: Vec::new(), denominator: IBig::ONE }
    }

    fn one(&self) -> Algebraic {
        IBig::ONE.into()
    }

    fn integer(&self, n: i64) -> Algebraic {
        IBig::from(n).into()
    }

    fn is_zero(&self, x: &Algebraic) -> bool {
        x.numerators.is_empty()
    }

    fn add(&self, x: &Algebraic, y: &Algebraic) -> Algebraic {
        let length = x.numerators.len().max(y.numerators.len());
        let is_alike = x.denominator == y.denominator;
        let mut sum = vec![IBig::ZERO; length];
        for (own, other) in [(x, y), (y, x)] {
            for (total, c) in sum.iter_mut().zip(&own.numerators) {
                if is_alike { *total += c } else { *total += c * &other.denominator }
            }
        }
        let denominator = if is_alike { x.denominator.clone() } else { &x.denominator * &y.denominator };
        self.quotient(sum, denominator, length)
    }

    fn neg(&self, x: &Algebraic) -> Algebraic {
        Algebraic { numerators: x.numerators.iter().map(|c| -c).collect(), denominator: x.denominator.clone() }
    }

    fn mul(&self, x: &Algebraic, y: &Algebraic) -> Algebraic {
        let product = self.presentation.product(&x.numerators, &y.numerators);
        self.quotient(product, &x.denominator * &y.denominator, x.numerators.len() * y.numerators.len())
    }

    /// By the theorem of Cayley and Hamilton.
    fn invert(&self, x: &Algebraic) -> Algebraic {
        if let [rational] = &x.numerators[..] {
            return Algebraic::new(vec![x.denominator.clone()], rational.clone());
        }
        let (powers, mut characteristic) = self.presentation.characteristic(&x.numerators);
        let last = characteristic.pop().unwrap_or_default();
        let mut sum = vec![IBig::ZERO; self.degree()];
        for (power, c) in powers.iter().zip(characteristic.iter().rev()) {
            sum.iter_mut().zip(power).for_each(|(total, entry)| *total -= entry * c * &x.denominator);
        }
        self.quotient(sum, last, self.degree().pow(3))
    }
}

impl MeteredField for Exact<'_> {
    fn meter(&self) -> &Meter<'_> {
        &self.meter
    }

    /// The next step may double the size of the numbers.
    fn bytes(&self, elements: usize) -> f64 {
        let integer = INTEGER_BYTES + 16 * self.largest.get();
        elements as f64 * (2 * size_of::<Algebraic>() + (self.degree() + 1) * integer) as f64
    }

    /// Nothing is saved: the work on one prime is brief beside a sweep.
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
