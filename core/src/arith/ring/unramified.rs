//! Z_q/p^k = (Z/p^k)[g]/f, and its Frobenius.

use super::Ring;
use crate::runtime::fault::{Result, ensure};
use crate::runtime::workspace::Workspace;

/// The unramified extension of a ring. An element is a slice of its `degree` coordinates on 1, g, g², ….
#[derive(Clone, Copy)]
pub(crate) struct Unramified<'a, R> {
    pub(crate) ring: R,
    /// The monic f without its leading term, constant first. It is irreducible modulo p.
    pub(crate) modulus: &'a [i64],
}

impl<R: Ring> Unramified<'_, R> {
    /// The elements that [`Self::inverse_frobenius`] takes from its workspace.
    pub(crate) const SCRATCH: usize = 5;

    pub(crate) fn degree(&self) -> usize {
        if crate::FULL { self.modulus.len() } else { 1 }
    }

    /// Multiplies by g.
    pub(crate) fn shift(&self, x: &mut [R::Elem]) {
        let top = x[x.len() - 1];
        let mut below = self.ring.zero();
        for (x, &f) in x.iter_mut().zip(self.modulus) {
            (*x, below) = (self.ring.sub(below, self.ring.mul(top, self.ring.integer(f))), *x);
        }
    }

    pub(crate) fn mul(&self, product: &mut [R::Elem], x: &[R::Elem], y: &[R::Elem]) {
        product.fill(self.ring.zero());
        for &y in y.iter().rev() {
            self.shift(product);
            for (sum, &x) in product.iter_mut().zip(x) {
                *sum = self.ring.add(*sum, self.ring.mul(x, y));
            }
        }
    }

    fn mul_by(&self, x: &mut [R::Elem], y: &[R::Elem], spare: &mut [R::Elem]) {
        self.mul(spare, x, y);
        x.copy_from_slice(spare);
    }

    /// Raises `x` to a power. `scratch` holds two elements.
    pub(crate) fn pow(&self, x: &mut [R::Elem], exponent: u64, scratch: &mut [R::Elem]) {
        let (base, spare) = scratch.split_at_mut(self.degree());
        base.copy_from_slice(x);
        x.fill(self.ring.zero());
        x[0] = self.ring.one();
        for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
            self.mul(spare, x, x);
            if exponent >> bit & 1 == 1 { self.mul(x, spare, base) } else { x.copy_from_slice(spare) }
        }
    }

    /// Evaluates at `x` the polynomial with these coefficients, the highest first.
    fn evaluate(
        &self,
        value: &mut [R::Elem],
        terms: impl Iterator<Item = R::Elem>,
        x: &[R::Elem],
        spare: &mut [R::Elem],
    ) {
        value.fill(self.ring.zero());
        for term in terms {
            self.mul_by(value, x, spare);
            value[0] = self.ring.add(value[0], term);
        }
    }

    /// Writes φ⁻¹(g) to `root`: the root of f that is congruent to g^(q/p).
    pub(crate) fn inverse_frobenius(
        &self,
        root: &mut [R::Elem],
        digits: u32,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let (a, ring) = (self.degree(), &self.ring);
        let (scratch, rest) = workspace.take(Self::SCRATCH * a)?.split_at_mut(2 * a);
        let (slope, rest) = rest.split_at_mut(a);
        let (value, inverse) = rest.split_at_mut(a);
        let f = |i: usize| self.modulus.get(i).map_or(ring.one(), |&c| ring.integer(c));
        root.fill(ring.zero());
        root[0] = ring.one();
        self.shift(root);
        for _ in 1..a {
            self.pow(root, ring.p(), scratch);
        }
        // Modulo p the inverse of f'(root) is the product of its other conjugates, divided by its norm.
        self.evaluate(slope, (1..=a).rev().map(|i| ring.mul(f(i), ring.natural(i as u64))), root, &mut scratch[..a]);
        value.copy_from_slice(slope);
        inverse[0] = ring.one();
        for _ in 1..a {
            self.pow(value, ring.p(), scratch);
            self.mul_by(inverse, value, &mut scratch[..a]);
        }
        self.mul(value, slope, inverse);
        let norm = ring.invert(value[0])?;
        inverse.iter_mut().for_each(|x| *x = ring.mul(*x, norm));
        // With the slope fixed, each round of Newton's iteration gains one digit.
        for _ in 0..digits {
            self.evaluate(value, (0..=a).rev().map(f), root, &mut scratch[..a]);
            self.mul(slope, value, inverse);
            root.iter_mut().zip(&*slope).for_each(|(x, &step)| *x = ring.sub(*x, step));
        }
        ensure!(value.iter().all(|&x| x == ring.zero()), "the Frobenius of the generator is not a root of the modulus")
    }
}
