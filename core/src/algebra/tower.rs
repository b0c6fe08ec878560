//! Finite fields of any size, as towers of simple extensions.

use super::{Meter, Univariate};
use crate::field::{BaseField, Field, PrimeField, univariate};
use alloc::rc::Rc;
use alloc::vec::Vec;
use smallvec::{SmallVec, smallvec};

/// The coordinates of an element over the prime field. Those over the field below are consecutive chunks.
pub(crate) type Element = SmallVec<[u64; 2]>;

/// A finite field. It is cheap to clone.
#[derive(Clone, Debug)]
pub(crate) struct Tower {
    prime: PrimeField,
    degree: usize,
    /// The field below, and the monic irreducible polynomial over it whose root was adjoined.
    step: Option<Rc<(Tower, Univariate)>>,
    pub(crate) meter: Rc<Meter>,
}

impl Tower {
    pub(crate) fn new(field: BaseField<'_>, meter: Rc<Meter>) -> Self {
        let prime = Self { prime: PrimeField::new(field.p), degree: 1, step: None, meter };
        let modulus: Univariate = field.modulus.iter().chain(&[1]).map(|&c| prime.integer(c)).collect();
        prime.adjoin(&modulus).0
    }

    /// The field that a root of a monic irreducible polynomial generates, and that root.
    pub(crate) fn adjoin(&self, monic: &[Element]) -> (Self, Element) {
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

    pub(crate) fn random(&self) -> Element {
        (0..self.degree).map(|_| self.meter.random() % self.p()).collect()
    }

    /// x^(p^times).
    pub(crate) fn frobenius(&self, x: &Element, times: usize) -> Element {
        (0..times % self.degree).fold(x.clone(), |x, _| self.pow(&x, self.p()))
    }

    /// The bytes of this many elements in a vector that has grown by doubling.
    pub(crate) fn bytes(&self, elements: usize) -> f64 {
        (elements * (2 * size_of::<Element>() + if self.degree > 2 { 8 * self.degree } else { 0 })) as f64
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

impl Field for Tower {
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
            self.meter.count(1);
            self.prime.mul_add(&mut sum[0], &x[0], &y[0]);
        } else {
            sum.iter_mut().zip(self.mul(x, y)).for_each(|(sum, c)| *sum = self.prime.add(sum, &c));
        }
    }

    fn mul(&self, x: &Element, y: &Element) -> Element {
        let Some((below, monic)) = self.step.as_deref() else {
            self.meter.count(1);
            return smallvec![self.prime.mul(&x[0], &y[0])];
        };
        if below.degree > 1 {
            return self
                .join(&below.remainder(&below.product(&Self::chunks(below, x), &Self::chunks(below, y)), monic));
        }
        self.meter.count(2 + self.degree * self.degree / 4);
        let monic: SmallVec<[u64; 16]> = monic.iter().map(|c| c[0]).collect();
        let mut product: SmallVec<[u64; 32]> = smallvec![0; 2 * self.degree - 1];
        univariate::multiply(&self.prime, &mut product, x, y);
        univariate::divide(&self.prime, &mut product, &monic);
        Element::from_slice(&product[..self.degree])
    }

    /// By Euclid's algorithm over the field below.
    fn invert(&self, x: &Element) -> Element {
        let Some((below, monic)) = self.step.as_deref() else { return smallvec![self.prime.invert(&x[0])] };
        let (mut rests, mut factors) =
            ((monic.clone(), Self::chunks(below, x)), (Vec::new(), alloc::vec![below.one()]));
        while rests.1.len() > 1 {
            let (quotient, rest) = below.divide(&rests.0, &rests.1);
            let factor = below.difference(&factors.0, &below.product(&quotient, &factors.1));
            (rests, factors) = ((rests.1, rest), (factors.1, factor));
        }
        rests.1.first().map_or(self.zero(), |unit| self.join(&below.scaled(&factors.1, &below.invert(unit))))
    }
}
