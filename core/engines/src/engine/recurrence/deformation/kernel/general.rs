//! The layout of last resort: the ring's own arithmetic, for any modulus and any coefficients.

use super::arithmetic::Arithmetic;
use arithzeta_base::arith::residues::{Residue, ResidueRing};
use arithzeta_base::arith::ring::Ring;
use arithzeta_base::profile::MAX_LANES;

#[derive(Clone, Copy)]
pub(crate) struct General<R>(pub R);

impl<R: Ring> Arithmetic for General<R> {
    const OFFSET_UNIT: usize = 1;
    const SHIFT: u32 = 0;
    const WORDS: usize = R::LIMBS;
    type Value = R::Elem;
    type Coefficient = R::Elem;
    type Factor = R::Elem;
    type Sum = R::Sum;
    type Folded = R::Elem;

    fn coefficient(&self, _: &ResidueRing, x: Residue, weight: u32) -> R::Elem {
        self.0.mul(x.typed(), self.0.natural(weight.into()))
    }

    fn put(&self, value: &mut R::Elem, _: usize, words: &[u64]) {
        *value = self.0.reduce(words);
    }

    fn get(&self, value: &R::Elem, _: usize, words: &mut [u64]) {
        for (i, word) in words.iter_mut().enumerate() {
            *word = R::limb(*value, i);
        }
    }

    fn factor(&self, lanes: [i64; MAX_LANES]) -> R::Elem {
        self.0.integer(lanes[0])
    }

    fn step_factor(&self, n: u64) -> R::Elem {
        self.0.neg(self.0.natural(n))
    }

    fn zero(&self) -> R::Sum {
        bytemuck::Zeroable::zeroed()
    }

    #[inline(always)]
    fn mul_add<const B: usize>(&self, sums: &mut [R::Sum; B], coefficient: R::Elem, values: [&R::Elem; B]) {
        for b in 0..B {
            sums[b] = self.0.mul_add(sums[b], coefficient, *values[b]);
        }
    }

    #[inline]
    fn add(&self, x: R::Sum, y: R::Sum) -> R::Sum {
        self.0.mul_add(x, self.0.finish(y), self.0.one())
    }

    #[inline]
    fn sub(&self, x: R::Sum, y: R::Sum) -> R::Sum {
        self.0.mul_add(x, self.0.neg(self.0.finish(y)), self.0.one())
    }

    #[inline]
    fn multiple(&self, x: R::Sum, n: usize) -> R::Sum {
        self.0.mul_add(self.zero(), self.0.finish(x), self.0.natural(n as u64))
    }

    #[inline]
    fn fold(&self, sum: R::Sum) -> R::Elem {
        self.0.finish(sum)
    }

    #[inline]
    fn combine(&self, &a: &R::Elem, &s: &R::Elem, &minus_b: &R::Elem, t: R::Sum) -> R::Elem {
        self.0.finish(self.0.mul_add(self.0.mul_add(self.zero(), a, s), minus_b, self.0.finish(t)))
    }

    fn divide(&self, value: &mut R::Elem, _: usize) -> bool {
        let rest;
        (*value, rest) = R::div_rem(*value, self.0.p());
        rest == 0
    }
}
