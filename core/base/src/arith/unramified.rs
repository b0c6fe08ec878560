//! The unramified extension Z_q/p^k = (Z/p^k)\[g\]/f, and its Frobenius φ.

use super::field::base::extension_degree;
use super::residues::{ResidueRing, Residues, with_ring};
use super::ring::Ring;
use crate::runtime::fault::{Result, ensure};
use crate::runtime::workspace::Workspace;

/// The unramified extension of a ring. An element is a list of its `degree` coordinates on 1, g, g², ….
#[derive(Clone, Copy)]
pub struct Unramified<'a> {
    pub ring: &'a ResidueRing,
    /// The monic f without its leading term, constant first. It is irreducible modulo p.
    pub modulus: &'a [i64],
}

/// Multiplies an element by g.
pub fn multiply_by_generator<R: Ring>(ring: &R, modulus: &[i64], x: &mut [R::Elem]) {
    let top = x[x.len() - 1];
    let mut below = ring.zero();
    for (x, &f) in x.iter_mut().zip(modulus) {
        (*x, below) = (ring.sub(below, ring.mul(top, ring.integer(f))), *x);
    }
}

impl Unramified<'_> {
    /// The elements that [`Self::inverse_frobenius`] takes from its workspace.
    pub const SCRATCH: usize = 5;

    pub fn degree(&self) -> usize {
        extension_degree(self.modulus.len())
    }

    #[inline(never)]
    pub fn multiply_by_generator(&self, x: &mut Residues) {
        with_ring!(self.ring, ring => multiply_by_generator(&ring, self.modulus, x.typed_mut()));
    }

    pub(crate) fn set_one(&self, x: &mut Residues) {
        x.clear();
        self.ring.set(x, 0, self.ring.one());
    }

    /// Writes x·y, by Horner's rule in g.
    pub fn mul(&self, product: &mut Residues, x: &Residues, y: &Residues) {
        product.clear();
        for k in (0..self.degree()).rev() {
            self.multiply_by_generator(product);
            self.ring.add_multiple(product, self.ring.get(y, k), x);
        }
    }

    fn mul_in_place(&self, x: &mut Residues, y: &Residues, spare: &mut Residues) {
        self.mul(spare, x, y);
        x.copy_from(spare);
    }

    /// Raises `x` to a power. `scratch` holds two elements.
    pub fn pow(&self, x: &mut Residues, exponent: u64, scratch: &mut Residues) {
        if self.degree() == 1 {
            return self.ring.set(x, 0, self.ring.pow(self.ring.get(x, 0), exponent));
        }
        let (base, spare) = self.ring.split(scratch, self.degree());
        base.copy_from(x);
        self.set_one(x);
        for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
            self.mul(spare, x, x);
            if exponent >> bit & 1 == 1 { self.mul(x, spare, base) } else { x.copy_from(spare) }
        }
    }

    /// Writes the value at `x` of f, or of its derivative.
    fn evaluate_modulus(&self, value: &mut Residues, is_derivative: bool, x: &Residues, spare: &mut Residues) {
        let ring = self.ring;
        value.clear();
        for i in (usize::from(is_derivative)..=self.degree()).rev() {
            let coefficient = ring.integer(self.modulus.get(i).copied().unwrap_or(1));
            self.mul_in_place(value, x, spare);
            ring.add_at(
                value,
                0,
                if is_derivative { ring.mul(coefficient, ring.natural(i as u64)) } else { coefficient },
            );
        }
    }

    /// Writes φ⁻¹(g) to `root`: the root of f that is congruent to g^(q/p).
    pub fn inverse_frobenius(&self, root: &mut Residues, mut workspace: Workspace<'_>) -> Result<()> {
        let a = self.degree();
        let ring = self.ring;
        let (scratch, rest) = ring.split(ring.take(Self::SCRATCH * a, &mut workspace)?, 2 * a);
        let (slope, rest) = ring.split(rest, a);
        let (value, inverse) = ring.split(rest, a);
        self.set_one(root);
        self.multiply_by_generator(root);
        for _ in 1..a {
            self.pow(root, ring.p(), scratch);
        }
        // Modulo p the inverse of f'(root) is the product of its other conjugates, divided by its norm.
        self.evaluate_modulus(slope, true, root, ring.slice_mut(scratch, ..a));
        value.copy_from(slope);
        self.set_one(inverse);
        for _ in 1..a {
            self.pow(value, ring.p(), scratch);
            self.mul_in_place(inverse, value, ring.slice_mut(scratch, ..a));
        }
        self.mul(value, slope, inverse);
        ring.scale(inverse, ring.invert(ring.get(value, 0))?);
        // With the slope fixed, each round of Newton's iteration gains one digit.
        for _ in 0..ring.digits {
            self.evaluate_modulus(value, false, root, ring.slice_mut(scratch, ..a));
            self.mul(slope, value, inverse);
            ring.add_multiple(root, ring.integer(-1), slope);
        }
        let is_root = value.bytes().iter().all(|&byte| byte == 0);
        ensure!(is_root, "the Frobenius of the generator is not a root of the modulus")
    }
}
