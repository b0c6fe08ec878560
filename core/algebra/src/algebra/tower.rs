//! Finite fields of any size, as towers of simple extensions.

use super::coefficients::MeteredField;
use super::meter::Meter;
use super::univariate::Univariate;
use alloc::rc::Rc;
use alloc::vec::Vec;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::field::prime::PrimeField;
use arithzeta_base::arith::field::{Field, univariate};
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::key::{Key, StateKind};
use arithzeta_base::runtime::saved::Saved;
use arithzeta_base::tuning;
use core::ops::ControlFlow;
use smallvec::{SmallVec, smallvec};

/// The coordinates of an element over the prime field. Those over the field below are consecutive chunks.
pub type Element = SmallVec<[u64; 2]>;

/// Below this prime and up to this degree, a product is worked out in 32 bits, and each coefficient is reduced only once.
const SMALL_PRIME: u64 = 1 << 12;
const SMALL_DEGREE: usize = 32;

/// A finite field. It is cheap to clone.
#[derive(Clone)]
pub struct FieldTower<'a> {
    pub prime: PrimeField,
    degree: usize,
    /// The field below, and the monic irreducible polynomial over it whose root was adjoined.
    step: Option<Rc<(FieldTower<'a>, Univariate)>>,
    pub meter: Rc<Meter<'a>>,
}

impl<'a> FieldTower<'a> {
    pub fn new(field: BaseField<'_>, meter: Meter<'a>) -> Self {
        let prime = Self::of_prime(field.p, Rc::new(meter));
        let modulus: Univariate = field.modulus.iter().chain(&[1]).map(|&c| prime.integer(c)).collect();
        prime.adjoin(&modulus).0
    }

    pub(crate) fn of_prime(p: u64, meter: Rc<Meter<'a>>) -> Self {
        Self { prime: PrimeField::new(p), degree: 1, step: None, meter }
    }

    pub fn prime_field(&self) -> Self {
        Self::of_prime(self.p(), self.meter.clone())
    }

    /// The field that a root of a monic irreducible polynomial generates, and that root.
    pub fn adjoin(&self, monic: &[Element]) -> (Self, Element) {
        if let [constant, _] = monic {
            return (self.clone(), self.neg(constant));
        }
        let field = Self {
            degree: self.degree * (monic.len() - 1),
            step: Some(Rc::new((self.clone(), monic.to_vec()))),
            ..self.clone()
        };
        let mut root = field.zero();
        root[self.degree] = 1;
        (field, root)
    }

    /// An element of a field lower in the tower, as one of this field.
    pub(crate) fn embed(&self, x: &Element) -> Element {
        let mut wider = self.zero();
        wider[..x.len()].copy_from_slice(x);
        wider
    }

    pub(crate) fn embed_all(&self, f: &[Element]) -> Univariate {
        f.iter().map(|c| self.embed(c)).collect()
    }

    pub fn random(&self) -> Element {
        (0..self.degree).map(|_| self.meter.random() % self.p()).collect()
    }

    /// The image x^(p^times) of an element under a power of Frobenius.
    pub fn frobenius(&self, x: &Element, times: usize) -> Element {
        (0..times % self.degree).fold(x.clone(), |x, _| self.pow(&x, self.p()))
    }

    /// The result of some work, which a journal keeps if it took long.
    pub(crate) fn remembered<S: Saved + Default>(
        &self,
        layout: StateKind,
        describe: impl FnOnce(&mut Vec<u64>),
        mut work: impl FnMut() -> Result<S>,
    ) -> Result<S> {
        self.resumable(layout, describe, S::default(), |result| {
            *result = work()?;
            Ok(ControlFlow::Break(()))
        })
    }

    /// About the work of this many products in long loops, in the units of the meter.
    pub fn work(&self, products: usize) -> f64 {
        products as f64
            * if self.degree == 1 { tuning::algebra::TERM_WORK } else { 2.0 + (self.degree * self.degree / 4) as f64 }
    }

    /// The product modulo a monic polynomial over a small prime field.
    fn small_product(&self, x: &[u64], y: &[u64], monic: &[Element]) -> Element {
        let p = self.p() as u32;
        let degree = self.degree;
        let mut product = [0; 2 * SMALL_DEGREE];
        let mut factor = [0; SMALL_DEGREE];
        // Whole vectors are added at a time, so the factor is padded with zeros.
        let width = degree.next_multiple_of(4);
        let add = |sum: &mut [u32], scale: u32, factor: &[u32]| {
            sum.iter_mut().zip(&factor[..width]).for_each(|(sum, c)| *sum += scale * c)
        };
        factor.iter_mut().zip(y).for_each(|(own, &c)| *own = c as u32);
        x.iter().enumerate().for_each(|(i, &scale)| add(&mut product[i..], scale as u32, &factor));
        factor.iter_mut().zip(&monic[..degree]).for_each(|(own, c)| *own = p - c[0] as u32);
        for i in (0..degree - 1).rev() {
            let top = product[i + degree] % p;
            add(&mut product[i..], top, &factor);
        }
        product[..degree].iter().map(|c| u64::from(c % p)).collect()
    }

    fn chunks(below: &Self, x: &Element) -> Univariate {
        below.trim(x.chunks(below.degree).map(Element::from_slice).collect())
    }

    fn join(&self, chunks: &[Element]) -> Element {
        let mut joined = self.zero();
        joined.iter_mut().zip(chunks.iter().flatten()).for_each(|(x, &c)| *x = c);
        joined
    }
}

impl MeteredField for FieldTower<'_> {
    fn meter(&self) -> &Meter<'_> {
        &self.meter
    }

    fn bytes(&self, elements: usize) -> f64 {
        (elements * (2 * size_of::<Element>() + if self.degree > 2 { 8 * self.degree } else { 0 })) as f64
    }

    fn resumable<S: Saved>(
        &self,
        layout: StateKind,
        describe: impl FnOnce(&mut Vec<u64>),
        first: S,
        mut step: impl FnMut(&mut S) -> Result<ControlFlow<()>>,
    ) -> Result<S> {
        let random = &self.meter.random;
        let seed = random.get();
        let key = || {
            let mut words = alloc::vec![self.p(), seed];
            let steps = core::iter::successors(self.step.as_deref(), |(below, _)| below.step.as_deref());
            steps.for_each(|(_, monic)| monic.write(&mut words));
            describe(&mut words);
            Key::new(layout).with_all(&words)
        };
        // The random numbers are part of the state, so that a resumed analysis makes the same choices afterwards.
        let (seed, state) = self.meter.account.resumable(key, (seed, first), |(seed, state)| {
            random.set(*seed);
            step(state).inspect(|_| *seed = random.get())
        })?;
        random.set(seed);
        Ok(state)
    }
}

impl Field for FieldTower<'_> {
    type Elem = Element;

    fn p(&self) -> u64 {
        self.prime.p()
    }

    fn degree(&self) -> usize {
        self.degree
    }

    #[inline]
    fn zero(&self) -> Element {
        smallvec![0; self.degree]
    }

    fn one(&self) -> Element {
        self.integer(1)
    }

    #[inline]
    fn is_zero(&self, x: &Element) -> bool {
        x.iter().all(|&c| c == 0)
    }

    fn integer(&self, n: i64) -> Element {
        let mut x = self.zero();
        x[0] = self.prime.integer(n);
        x
    }

    fn add(&self, x: &Element, y: &Element) -> Element {
        x.iter().zip(y).map(|(x, y)| self.prime.add(x, y)).collect()
    }

    fn neg(&self, x: &Element) -> Element {
        x.iter().map(|x| self.prime.neg(x)).collect()
    }

    #[inline]
    fn mul_add(&self, sum: &mut Element, x: &Element, y: &Element) {
        if self.degree == 1 {
            self.meter.count_products(1);
            self.prime.mul_add(&mut sum[0], &x[0], &y[0]);
        } else {
            sum.iter_mut().zip(self.mul(x, y)).for_each(|(sum, c)| *sum = self.prime.add(sum, &c));
        }
    }

    fn mul(&self, x: &Element, y: &Element) -> Element {
        let Some((below, monic)) = self.step.as_deref() else {
            self.meter.count_products(1);
            return smallvec![self.prime.mul(&x[0], &y[0])];
        };
        if below.degree > 1 {
            return self
                .join(&below.remainder(&below.product(&Self::chunks(below, x), &Self::chunks(below, y)), monic));
        }
        self.meter.count_products(2 + self.degree * self.degree / 4);
        if self.p() < SMALL_PRIME && self.degree <= SMALL_DEGREE {
            return self.small_product(x, y, monic);
        }

        let monic: SmallVec<[u64; 16]> = monic.iter().map(|c| c[0]).collect();
        let mut product: SmallVec<[u64; 32]> = smallvec![0; 2 * self.degree - 1];
        univariate::multiply(&self.prime, &mut product, x, y);
        univariate::divide(&self.prime, &mut product, &monic);
        Element::from_slice(&product[..self.degree])
    }

    /// By Euclid's algorithm over the field below.
    fn invert(&self, x: &Element) -> Element {
        let Some((below, monic)) = self.step.as_deref() else { return smallvec![self.prime.invert(&x[0])] };
        let mut rests = (monic.clone(), Self::chunks(below, x));
        let mut factors = (Vec::new(), alloc::vec![below.one()]);
        while rests.1.len() > 1 {
            let (quotient, rest) = below.divide(&rests.0, &rests.1);
            let factor = below.difference(&factors.0, &below.product(&quotient, &factors.1));
            rests = (rests.1, rest);
            factors = (factors.1, factor);
        }
        rests.1.first().map_or(self.zero(), |unit| self.join(&below.scaled(&factors.1, &below.invert(unit))))
    }
}
