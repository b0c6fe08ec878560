//! Linear combinations of vectors over Z_q/p^k.
//!
//! A vector is a list of residues, with the a coordinates of each entry side by side. Products are added to *sums*, which are
//! reduced only when they are read: modulo p^k, and modulo the polynomial that defines Z_q.

use super::double_products::Multiples;
use super::field::base::BaseField;
use super::residues::{ResidueRing, Residues, with_ring};
use super::ring::Ring;
use super::ring::width::Width;
use crate::arch::{Kernel, vectorize};
use crate::profile::{RESIDUE_WORDS, Real};
use crate::runtime::fault::Result;
use crate::runtime::resume::Contents;
use crate::runtime::workspace::{Workspace, room_for};
use crate::tuning;
use bytemuck::Zeroable;

/// The arithmetic of vectors over one ring.
#[derive(Clone, Copy)]
pub struct Vectors<'a> {
    pub ring: &'a ResidueRing,
    /// The degree a of the extension.
    pub a: usize,
    /// The coordinates of g^a.
    top_power: &'a Residues,
    kernel: Kernel,
    multiples: Option<Multiples>,
}

/// The sizes and times of that arithmetic, for planning.
#[derive(Clone, Copy)]
pub struct VectorCosts {
    pub width: Width,
    pub a: usize,
}

impl VectorCosts {
    /// The workspace of this many entries.
    pub fn entries(&self, count: Real) -> Real {
        room_for(self.width.bytes(), count * self.a as Real)
    }

    /// The workspace of this many sums.
    pub fn sums(&self, count: Real) -> Real {
        room_for(self.width.sum_bytes(), count * (2 * self.a - 1) as Real)
    }

    /// The time of [`Vectors::add_multiple`] on vectors of this length.
    pub fn addition_seconds(&self, length: Real) -> Real {
        self.sparse_addition_seconds(length, self.a as Real)
    }

    /// The same, if only some coordinates of the factor are not zero.
    pub fn sparse_addition_seconds(&self, length: Real, coordinates: Real) -> Real {
        let start = if self.a > 1 { tuning::vectors::ROW } else { 0.0 };
        tuning::vectors::CALL
            + length * coordinates * (start + self.a as Real * tuning::vectors::TERM[self.width as usize])
    }

    /// About the time of [`Vectors::invert`], for a small prime.
    pub fn inversion_seconds(&self) -> Real {
        3.0 * (self.a + 5) as Real * (self.addition_seconds(1.0) + self.finishing_seconds(1.0))
    }

    /// The time of [`Vectors::finish`].
    pub fn finishing_seconds(&self, length: Real) -> Real {
        let folding = if self.a > 1 { self.addition_seconds(1.0) } else { 0.0 };
        tuning::vectors::CALL + length * (self.a as Real * self.width.product_seconds() + 0.5 * folding)
    }
}

impl<'a> Vectors<'a> {
    /// The entries and the sums that [`Self::invert`] takes from its workspace.
    pub(crate) const INVERSION_ENTRIES: usize = 3;

    /// It keeps one entry in the workspace.
    pub fn new<'w: 'a>(
        ring: &'a ResidueRing,
        field: BaseField<'_>,
        kernel: Kernel,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self> {
        let top_power = ring.take(field.degree(), workspace)?;
        field.modulus.iter().enumerate().for_each(|(k, &f)| ring.set(top_power, k, ring.integer(-f)));
        Ok(Self { ring, a: field.degree(), top_power, kernel, multiples: Multiples::in_ring(ring, kernel) })
    }

    /// The same arithmetic over Z/p^k.
    pub fn over_prime_field(self) -> Self {
        Self { a: 1, ..self }
    }

    pub fn costs(&self) -> VectorCosts {
        VectorCosts { width: self.ring.width, a: self.a }
    }

    /// The words of the sum for one entry.
    #[inline]
    pub fn sum_words(&self) -> usize {
        (2 * self.a - 1) * self.ring.width.sum_bytes() / 8
    }

    /// Takes a vector of zeros from a workspace.
    pub fn take<'w>(&self, length: usize, workspace: &mut Workspace<'w>) -> Result<&'w mut Residues> {
        self.ring.take(length * self.a, workspace)
    }

    /// Takes empty sums from a workspace.
    pub fn take_sums<'w>(&self, length: usize, workspace: &mut Workspace<'w>) -> Result<&'w mut [u64]> {
        workspace.take(length * self.sum_words())
    }

    /// The `length` entries of a vector from `start` on.
    #[inline]
    pub fn part<'v>(&self, vector: &'v Residues, start: usize, length: usize) -> &'v Residues {
        self.ring.slice(vector, start * self.a..(start + length) * self.a)
    }

    #[inline]
    pub fn part_mut<'v>(&self, vector: &'v mut Residues, start: usize, length: usize) -> &'v mut Residues {
        self.ring.slice_mut(vector, start * self.a..(start + length) * self.a)
    }

    /// The `length` sums from `start` on.
    #[inline]
    pub fn sums<'s>(&self, sums: &'s mut [u64], start: usize, length: usize) -> &'s mut [u64] {
        &mut sums[start * self.sum_words()..(start + length) * self.sum_words()]
    }

    /// Exchanges the `length` entries from `first` on with those from `second` on.
    pub fn swap(&self, vector: &mut Residues, first: usize, second: usize, length: usize) {
        if first != second {
            let (before, after) = self.ring.split(vector, first.max(second) * self.a);
            let low = self.part_mut(before, first.min(second), length);
            let high = self.part_mut(after, 0, length);
            low.bytes_mut().swap_with_slice(high.bytes_mut());
        }
    }

    /// Adds an entry times a vector to some sums, as far as both go. The entry may be one residue, for a factor in Z/p^k.
    #[inline(never)]
    pub fn add_multiple(&self, sums: &mut [u64], factor: &Residues, vector: &Residues) {
        if let Some(multiples) = self.multiples
            && self.a == 1
        {
            return multiples.add(sums.as_chunks_mut().0, factor.typed()[0], vector.typed());
        }
        with_ring!(self.ring, ring => self.add_multiple_in(ring, bytemuck::cast_slice_mut(sums), factor.typed(), vector.typed()));
    }

    #[inline]
    fn add_multiple_in<R: Ring>(&self, ring: R, sums: &mut [R::Sum], factor: &[R::Elem], vector: &[R::Elem]) {
        if self.a > 1 {
            return self.add_multiple_over_extension(ring, sums, factor, vector);
        }
        let Some(&factor) = factor.first().filter(|&&factor| factor != ring.zero()) else { return };
        vectorize(
            self.kernel,
            #[inline(always)]
            move || sums.iter_mut().zip(vector).for_each(|(sum, &x)| *sum = ring.mul_add(*sum, factor, x)),
        );
    }

    #[inline]
    fn add_multiple_over_extension<R: Ring>(
        &self,
        ring: R,
        sums: &mut [R::Sum],
        factor: &[R::Elem],
        vector: &[R::Elem],
    ) {
        vectorize(
            self.kernel,
            #[inline(always)]
            || {
                for (sums, entry) in sums.chunks_mut(2 * self.a - 1).zip(vector.chunks(self.a)) {
                    for (k, &coordinate) in factor.iter().enumerate().filter(|(_, c)| **c != ring.zero()) {
                        for (sum, &x) in sums[k..].iter_mut().zip(entry) {
                            *sum = ring.mul_add(*sum, coordinate, x);
                        }
                    }
                }
            },
        );
    }

    /// Adds an integer times a vector to some sums.
    pub fn add_integer_multiple(&self, sums: &mut [u64], factor: i64, vector: &Residues) {
        let mut words = [0; RESIDUE_WORDS];
        let residue = self.ring.slice_mut(Residues::in_words(&mut words), ..1);
        with_ring!(self.ring, ring => residue.typed_mut()[0] = ring.integer(factor));
        self.add_multiple(sums, residue, vector);
    }

    /// Writes the sum of some natural numbers times the first entries of a vector, and says whether it is not zero.
    /// `sum` is scratch.
    #[inline]
    pub fn integer_combination(
        &self,
        entry: &mut Residues,
        factors: &mut impl Iterator<Item = i64>,
        vector: &Residues,
        sum: &mut [u64],
    ) -> bool {
        sum.fill(0);
        with_ring!(self.ring, ring => {
            let (sums, entry) = (bytemuck::cast_slice_mut(sum), entry.typed_mut());
            for (factor, term) in factors.zip(vector.typed().chunks_exact(self.a)) {
                let factor = ring.natural(factor as u64);
                sums.iter_mut().zip(term).for_each(|(sum, &x)| *sum = ring.mul_add(*sum, factor, x));
            }
            entry.iter_mut().zip(&*sums).for_each(|(x, &sum)| *x = ring.finish(sum));
            entry.iter().any(|&x| x != ring.zero())
        })
    }

    /// Writes the values of some sums, as far as both go. The sums keep their values.
    #[inline(never)]
    pub fn finish(&self, sums: &mut [u64], vector: &mut Residues) {
        with_ring!(self.ring, ring => self.finish_in(ring, bytemuck::cast_slice_mut(sums), vector.typed_mut()));
    }

    #[inline]
    fn finish_in<R: Ring>(&self, ring: R, sums: &mut [R::Sum], vector: &mut [R::Elem]) {
        let a = self.a;
        if a == 1 {
            return vector.iter_mut().zip(sums).for_each(|(x, sum)| *x = ring.finish(*sum));
        }
        for (entry, sums) in vector.chunks_exact_mut(a).zip(sums.chunks_exact_mut(2 * a - 1)) {
            for k in (a..2 * a - 1).rev() {
                let top = ring.finish(core::mem::replace(&mut sums[k], Zeroable::zeroed()));
                for (sum, &f) in
                    sums[k - a..k].iter_mut().zip(self.top_power.typed()).filter(|(_, f)| **f != ring.zero())
                {
                    *sum = ring.mul_add(*sum, top, f);
                }
            }
            entry.iter_mut().zip(&*sums).for_each(|(x, &sum)| *x = ring.finish(sum));
        }
    }

    /// Multiplies a vector by an entry. `sums` is scratch for as many entries.
    pub fn scale(&self, vector: &mut Residues, factor: &Residues, sums: &mut [u64]) {
        let sums = self.sums(sums, 0, self.ring.len(vector) / self.a);
        sums.fill(0);
        self.add_multiple(sums, factor, vector);
        self.finish(sums, vector);
    }

    /// Adds an entry times `other` to a vector. `sums` is scratch for as many entries.
    pub fn add_to(&self, vector: &mut Residues, factor: &Residues, other: &Residues, sums: &mut [u64]) {
        let sums = self.sums(sums, 0, self.ring.len(vector) / self.a);
        sums.fill(0);
        self.add_integer_multiple(sums, 1, vector);
        self.add_multiple(sums, factor, other);
        self.finish(sums, vector);
    }

    /// Replaces a unit by its inverse.
    pub fn invert(&self, x: &mut Residues, mut workspace: Workspace<'_>) -> Result<()> {
        let ring = self.ring;
        let a = self.a;
        if a == 1 {
            ring.set(x, 0, ring.invert(ring.get(x, 0))?);
            return Ok(());
        }
        let (inverse, rest) = ring.split(self.take(Self::INVERSION_ENTRIES, &mut workspace)?, a);
        let (conjugate, spare) = ring.split(rest, a);
        let sums = self.take_sums(1, &mut workspace)?;
        // Modulo p the inverse is the product of the other conjugates, divided by the norm.
        conjugate.copy_from(x);
        ring.set(inverse, 0, ring.one());
        for _ in 1..a {
            spare.copy_from(conjugate);
            for bit in (0..ring.p().ilog2()).rev() {
                sums.fill(0);
                self.add_multiple(sums, conjugate, conjugate);
                self.finish(sums, conjugate);
                if ring.p() >> bit & 1 == 1 {
                    self.scale(conjugate, spare, sums);
                }
            }
            self.scale(inverse, conjugate, sums);
        }
        spare.copy_from(x);
        self.scale(spare, inverse, sums);
        ring.scale(inverse, ring.invert(ring.get(spare, 0))?);
        // Each round of Newton's iteration y ↦ y·(2 − x·y) doubles the digits.
        for _ in 0..ring.digits.next_power_of_two().ilog2() {
            spare.copy_from(x);
            self.scale(spare, inverse, sums);
            ring.scale(spare, ring.integer(-1));
            ring.add_at(spare, 0, ring.natural(2));
            self.scale(inverse, spare, sums);
        }
        x.copy_from(inverse);
        Ok(())
    }
}
