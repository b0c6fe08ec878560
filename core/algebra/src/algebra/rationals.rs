//! The field of the rationals, which keeps a list of all that it has divided by.
//!
//! A computation in it stays in Z[1/N], where N is the product of that list. So every identity that it finds holds modulo
//! each prime that does not divide N, and every leading coefficient or pivot that it has used is a unit there.

use super::coefficients::MeteredField;
use super::meter::Meter;
use super::over_integers::{bit_length, residue};
use alloc::collections::BTreeSet;
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::natural::inverse_mod;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::key::StateKind;
use arithzeta_base::runtime::saved::{Saved, saved_fields};
use arithzeta_base::tuning;
use core::cell::{Cell, RefCell};
use core::ops::ControlFlow;
use dashu_int::IBig;
use dashu_int::ops::{Abs, Gcd};

/// What an integer on the heap takes beside its words.
const BLOCK_BYTES: usize = 32;

/// A rational number in lowest terms.
#[derive(Clone, Debug, PartialEq)]
pub struct Fraction {
    numerator: IBig,
    /// It is positive.
    denominator: IBig,
}
saved_fields!(Fraction { numerator, denominator });

impl From<IBig> for Fraction {
    fn from(numerator: IBig) -> Self {
        Self { numerator, denominator: IBig::ONE }
    }
}

impl Fraction {
    /// The quotient of an integer by one that is not zero.
    pub fn new(numerator: IBig, denominator: IBig) -> Self {
        if denominator.is_one() {
            return numerator.into();
        }
        let common = IBig::from((&numerator).gcd(&denominator)) * denominator.signum();
        Self { numerator: numerator / &common, denominator: denominator / common }
    }

    /// The fraction that has some residue modulo p, with a numerator and a denominator of at most `bound`, if there is one.
    ///
    /// Euclid's algorithm on p and the residue keeps r ≡ t·residue, and the first r within the bound gives r/t.
    pub fn with_residue(residue: i64, p: u64, bound: i64) -> Option<Self> {
        let mut earlier = (p as i64, 0i64);
        let mut later = (residue.rem_euclid(p as i64), 1);
        while later.0 > bound {
            let quotient = earlier.0 / later.0;
            let next = (earlier.0 - quotient * later.0, earlier.1 - quotient * later.1);
            earlier = core::mem::replace(&mut later, next);
        }
        (later.1.abs() <= bound).then(|| Self::new(later.0.into(), later.1.into()))
    }

    /// Its residue from 0 to p − 1, unless p divides its denominator.
    pub fn residue(&self, p: u64) -> Option<u64> {
        let above = residue(&self.numerator, p);
        if self.denominator.is_one() {
            return Some(above);
        }
        let inverse = inverse_mod(residue(&self.denominator, p), p)?;
        Some((u128::from(above) * u128::from(inverse) % u128::from(p)) as u64)
    }

    fn words(&self) -> usize {
        (bit_length(&self.numerator) + bit_length(&self.denominator)) / 64
    }

    /// The bytes that it holds, with its own.
    pub(crate) fn bytes(&self) -> usize {
        bytes_of(self.words())
    }
}

/// The bytes of a fraction of so many words. An integer leaves room to grow.
fn bytes_of(words: usize) -> usize {
    size_of::<Fraction>() + if words > 0 { 2 * BLOCK_BYTES + 10 * words } else { 0 }
}

/// The primes that divide one of some integers.
#[derive(Debug, Default)]
pub(crate) struct Exceptions(BTreeSet<IBig>);

impl Exceptions {
    pub(crate) fn include(&self, p: u64) -> bool {
        self.0.iter().any(|n| residue(n, p) == 0)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.0.iter().map(|n| bytes_of(bit_length(n) / 64)).sum()
    }
}

pub(crate) struct Rationals<'a> {
    meter: Meter<'a>,
    exceptions: RefCell<Exceptions>,
    exception_bytes: Cell<usize>,
    /// The words of the largest number so far. Memory is allowed for as if all were that large.
    largest: Cell<usize>,
}

impl<'a> Rationals<'a> {
    pub(crate) fn new(meter: Meter<'a>) -> Self {
        Self { meter, exceptions: RefCell::default(), exception_bytes: Cell::new(0), largest: Cell::new(0) }
    }

    /// Makes exceptions of the primes that divide an integer.
    pub(crate) fn exclude(&self, n: &IBig) {
        let n = n.abs();
        let bytes = bytes_of(bit_length(&n) / 64);
        if !n.is_one() && self.exceptions.borrow_mut().0.insert(n) {
            self.exception_bytes.set(self.exception_bytes.get() + bytes);
        }
    }

    /// Takes a number in from outside.
    pub(crate) fn admit(&self, x: Fraction) -> Fraction {
        self.exclude(&x.denominator);
        self.charged(x)
    }

    /// The primes where what it has computed need not hold.
    pub(crate) fn into_exceptions(self) -> Exceptions {
        self.exceptions.into_inner()
    }

    fn charged(&self, result: Fraction) -> Fraction {
        let words = result.words();
        self.largest.set(self.largest.get().max(words));
        self.meter.count_products(tuning::algebra::products_in_fraction(words));
        result
    }
}

impl Field for Rationals<'_> {
    type Elem = Fraction;

    fn p(&self) -> u64 {
        0
    }

    fn degree(&self) -> usize {
        1
    }

    fn zero(&self) -> Fraction {
        IBig::ZERO.into()
    }

    fn one(&self) -> Fraction {
        IBig::ONE.into()
    }

    fn integer(&self, n: i64) -> Fraction {
        IBig::from(n).into()
    }

    fn is_zero(&self, x: &Fraction) -> bool {
        x.numerator.is_zero()
    }

    fn add(&self, x: &Fraction, y: &Fraction) -> Fraction {
        let numerator = &x.numerator * &y.denominator + &y.numerator * &x.denominator;
        self.charged(Fraction::new(numerator, &x.denominator * &y.denominator))
    }

    fn neg(&self, x: &Fraction) -> Fraction {
        Fraction { numerator: -&x.numerator, denominator: x.denominator.clone() }
    }

    fn mul(&self, x: &Fraction, y: &Fraction) -> Fraction {
        self.charged(Fraction::new(&x.numerator * &y.numerator, &x.denominator * &y.denominator))
    }

    /// One gcd serves both the product and the sum.
    fn mul_add(&self, sum: &mut Fraction, x: &Fraction, y: &Fraction) {
        let below = &x.denominator * &y.denominator;
        let above = &x.numerator * &y.numerator;
        let total = if sum.numerator.is_zero() {
            Fraction::new(above, below)
        } else {
            Fraction::new(&sum.numerator * &below + above * &sum.denominator, below * &sum.denominator)
        };
        *sum = self.charged(total);
    }

    fn invert(&self, x: &Fraction) -> Fraction {
        self.exclude(&x.numerator);
        Fraction { numerator: &x.denominator * x.numerator.signum(), denominator: (&x.numerator).abs() }
    }
}

impl MeteredField for Rationals<'_> {
    fn meter(&self) -> &Meter<'_> {
        &self.meter
    }

    /// The next step may double the size of the numbers.
    fn bytes(&self, elements: usize) -> f64 {
        elements as f64 * (size_of::<Fraction>() + bytes_of(2 * self.largest.get() + 1)) as f64
            + self.exception_bytes.get() as f64
    }

    /// Nothing is saved, since a saved state would lack the list of exceptions.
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

#[cfg(test)]
mod tests {
    use super::*;
    use arithzeta_base::runtime::account::Account;
    use arithzeta_base::runtime::options::Options;

    #[test]
    fn arithmetic_commutes_with_reduction_outside_the_exceptions() {
        let mut rng = fastrand::Rng::with_seed(5);
        for _ in 0..200 {
            let [a, b, c] = [(); 3].map(|()| rng.i64(1..40) * if rng.bool() { 1 } else { -1 });
            let (value, exceptions) = Account::open(&Options::default(), &mut (), |account| {
                let field = Rationals::new(Meter::new(account, 1.0, 1e6));
                let quotient = field.mul(&field.integer(a), &field.invert(&field.integer(b)));
                Ok((field.add(&quotient, &field.invert(&field.integer(c))), field.into_exceptions()))
            })
            .unwrap();
            for p in [2, 3, 5, 7, 11, 101] {
                assert_eq!(exceptions.include(p as u64), b * c % p == 0);
                if b * c % p != 0 {
                    assert_eq!((value.residue(p as u64).unwrap() as i64 * b * c - a * c - b) % p, 0);
                }
            }
            let p = (1 << 61) - 1;
            assert_eq!(Fraction::with_residue(value.residue(p).unwrap() as i64, p, 1 << 20), Some(value));
        }
    }
}
