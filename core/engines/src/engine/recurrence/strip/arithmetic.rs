//! The layouts of the residues of a strip: limbs of doubles on the lanes of a vector, or on one lane
//! [halves](super::halves) of a word or the ring's own.

use super::halves::Halves;
use super::shape::StripShape;
use crate::engine::request::Request;
use arithzeta_base::arch::Kernel;
#[cfg(feature = "full")]
use arithzeta_base::arch::lanes::FloatLanes;
#[cfg(feature = "full")]
use arithzeta_base::arith::limbs::{Limbs, MOST_WORDS, Radix};
use arithzeta_base::arith::residues::{Residue, ResidueRing, Residues};
use arithzeta_base::arith::ring::Ring;
use arithzeta_base::profile::Real;
use bytemuck::{Pod, Zeroable};

/// The most limbs of doubles.
#[cfg(feature = "full")]
pub(crate) const MOST_LIMBS: usize = 8;

/// Residues of one modulus, on one or more lanes.
pub(crate) trait StripArithmetic: Copy {
    /// A residue on each lane, and one that is the same on all.
    type Value: Pod;
    type Scalar: Pod;
    /// A small multiple of a coefficient of the form.
    type Short: Pod;
    type Sum: Copy;
    /// The words in which a residue passes to and from a lane.
    const WORDS: usize;

    fn short(&self, ring: &ResidueRing, x: Residue, times: i64) -> Self::Short;
    /// Converts some residues.
    fn write_scalars(&self, ring: &ResidueRing, residues: &Residues, scalars: &mut [Self::Scalar]);
    fn put(&self, value: &mut Self::Value, lane: usize, words: &[u64]);
    /// Writes some non-negative representative of the residue in one lane.
    fn get(&self, value: &Self::Value, lane: usize, words: &mut [u64]);
    fn on_all_lanes(&self, scalar: &Self::Scalar) -> Self::Value;
    /// A sum that need not be reduced. It serves only as a factor, and has at most d terms.
    fn add(&self, x: Self::Value, y: &Self::Value) -> Self::Value;
    fn zero(&self) -> Self::Sum;
    fn add_multiple(&self, sum: Self::Sum, short: Self::Short, x: &Self::Value) -> Self::Sum;
    fn add_product(&self, sum: Self::Sum, x: &Self::Value, y: &Self::Value) -> Self::Sum;
    fn finish(&self, sum: Self::Sum) -> Self::Value;
    /// Divides every lane by p, and says whether that was exact.
    fn divide_by_p(&self, value: &mut Self::Value) -> bool;

    /// Runs `work` with the instructions of this layout enabled.
    #[inline(always)]
    fn enable<T>(&self, work: impl FnOnce() -> T) -> T {
        work()
    }
}

/// Which layout the strips of a request have.
#[derive(Clone, Copy)]
pub(crate) enum StripLayout {
    InRing,
    Halves(Halves),
    #[cfg(feature = "full")]
    Doubles(Kernel, Radix),
}

impl StripLayout {
    /// That of a kernel: the fewest limbs that keep a step exact, if there are any.
    ///
    /// With H the bound on a limb, a sum has coefficients of total size at most the weight, and one product whose first
    /// factor is at most d·H, or else a product for each residue of a line. So each of its limbs is at most H·(weight +
    /// 2da·L·H).
    pub(crate) fn of(shape: &StripShape<'_>, kernel: Kernel) -> Self {
        let Request { field, face, .. } = shape.request;
        let sizes = face.monomials().flat_map(|(_, group)| group).map(|term| term.coefficient.unsigned_abs() as Real);
        let weight = shape.d as Real * sizes.sum::<Real>() * field.coefficient_growth();
        let largest_sum = |limbs: usize, bound: Real| bound * (weight + (shape.line() * limbs) as Real * bound);
        if kernel == Kernel::Portable32 {
            return Halves::new(shape.p, shape.digits, |bound, most| largest_sum(2, bound) < most)
                .map_or(Self::InRing, Self::Halves);
        }
        #[cfg(feature = "full")]
        if shape.width.bytes() <= 8 * MOST_WORDS {
            let mut radices = (1..=MOST_LIMBS).filter_map(|limbs| Radix::new(shape.p, shape.digits, limbs));
            if let Some(radix) = radices.find(|radix| radix.is_exact(|bound| largest_sum(radix.limbs, bound))) {
                return Self::Doubles(kernel.of_doubles(), radix);
            }
        }
        Self::InRing
    }

    pub(crate) fn lanes(self) -> usize {
        match self {
            Self::InRing | Self::Halves(_) => 1,
            #[cfg(feature = "full")]
            Self::Doubles(kernel, _) => kernel.double_lanes(),
        }
    }

    /// The bytes of a scalar, and of a short one.
    pub(crate) fn scalar_bytes(self, shape: &StripShape<'_>) -> (usize, usize) {
        match self {
            Self::InRing => (shape.width.bytes(), shape.width.bytes()),
            Self::Halves(_) => (8, 4),
            #[cfg(feature = "full")]
            Self::Doubles(_, radix) => (8 * radix.limbs, 8),
        }
    }

    /// The time of a step.
    pub(crate) fn step_seconds(self, shape: &StripShape<'_>) -> Real {
        use arithzeta_base::tuning::strip as measured;
        let line = shape.line() as Real;
        let width = shape.width;
        let shorts = (3 * shape.d * shape.taps) as Real;
        let products = line * (line + 1.0) + 2.0;
        let sums = 2.5 * line + 2.0;
        let own = match self {
            Self::Halves(_) => {
                let speed = arithzeta_base::tuning::instructions::HALF_WORD;
                (2.0 * shorts + 3.0 * products) * speed.product.at(1.0) + sums * speed.entry.at(1.0)
            }
            Self::InRing => {
                (shorts + products) * width.term_seconds().max(measured::LEAST_PRODUCT) + sums * width.product_seconds()
            }
            #[cfg(feature = "full")]
            Self::Doubles(kernel, radix) => {
                let limbs = radix.limbs as Real;
                kernel.speed().operation
                    * (limbs * (shorts + 0.5 * (limbs + 1.0) * products + 3.0 * sums) + 0.5 * (shorts + products))
            }
        };
        own + measured::STEP + measured::PRODUCTS_IN_STEP * width.product_seconds()
    }
}

/// The ring's own arithmetic, for any modulus and any coefficients.
#[derive(Clone, Copy)]
pub(crate) struct InRing<R>(pub R);

impl<R: Ring> StripArithmetic for InRing<R> {
    type Value = R::Elem;
    type Scalar = R::Elem;
    type Short = R::Elem;
    type Sum = R::Sum;
    const WORDS: usize = R::LIMBS;

    fn short(&self, _: &ResidueRing, x: Residue, times: i64) -> R::Elem {
        self.0.mul(x.typed(), self.0.integer(times))
    }

    fn write_scalars(&self, _: &ResidueRing, residues: &Residues, scalars: &mut [R::Elem]) {
        scalars.iter_mut().zip(residues.typed()).for_each(|(scalar, x)| *scalar = *x);
    }

    fn put(&self, value: &mut R::Elem, _: usize, words: &[u64]) {
        *value = self.0.reduce(words);
    }

    fn get(&self, value: &R::Elem, _: usize, words: &mut [u64]) {
        words.iter_mut().enumerate().for_each(|(i, word)| *word = R::limb(*value, i));
    }

    #[inline(always)]
    fn on_all_lanes(&self, scalar: &R::Elem) -> R::Elem {
        *scalar
    }

    #[inline]
    fn add(&self, x: R::Elem, y: &R::Elem) -> R::Elem {
        self.0.add(x, *y)
    }

    #[inline(always)]
    fn zero(&self) -> R::Sum {
        Zeroable::zeroed()
    }

    #[inline(always)]
    fn add_multiple(&self, sum: R::Sum, short: R::Elem, x: &R::Elem) -> R::Sum {
        self.0.mul_add(sum, short, *x)
    }

    #[inline(always)]
    fn add_product(&self, sum: R::Sum, x: &R::Elem, y: &R::Elem) -> R::Sum {
        self.0.mul_add(sum, *x, *y)
    }

    #[inline]
    fn finish(&self, sum: R::Sum) -> R::Elem {
        self.0.finish(sum)
    }

    fn divide_by_p(&self, value: &mut R::Elem) -> bool {
        let rest;
        (*value, rest) = R::div_rem(*value, self.0.p());
        rest == 0
    }
}

#[cfg(feature = "full")]
impl<V: FloatLanes, const L: usize> StripArithmetic for Limbs<V, L> {
    type Value = [V::Doubles; L];
    type Scalar = [f64; L];
    type Short = f64;
    type Sum = Self::Value;
    const WORDS: usize = Limbs::<V, L>::WORDS;

    fn short(&self, ring: &ResidueRing, x: Residue, times: i64) -> f64 {
        (ring.centred(x).unwrap_or(0) * times) as f64
    }

    fn write_scalars(&self, ring: &ResidueRing, residues: &Residues, scalars: &mut [[f64; L]]) {
        self.radix.split_all(ring, residues, scalars.as_flattened_mut());
    }

    fn put(&self, value: &mut Self::Value, lane: usize, words: &[u64]) {
        Limbs::put(self, value, lane, words);
    }

    fn get(&self, value: &Self::Value, lane: usize, words: &mut [u64]) {
        Limbs::get(self, value, lane, words);
    }

    #[inline(always)]
    fn on_all_lanes(&self, scalar: &[f64; L]) -> Self::Value {
        let mut value = Limbs::zero(self);
        for i in 0..L {
            value[i] = self.lanes.broadcast(scalar[i]);
        }
        value
    }

    #[inline(always)]
    fn add(&self, x: Self::Value, y: &Self::Value) -> Self::Value {
        Limbs::add(self, x, y)
    }

    #[inline(always)]
    fn zero(&self) -> Self::Sum {
        Limbs::zero(self)
    }

    #[inline(always)]
    fn add_multiple(&self, sum: Self::Sum, short: f64, x: &Self::Value) -> Self::Sum {
        Limbs::add_multiple(self, sum, self.lanes.broadcast(short), x)
    }

    #[inline(always)]
    fn add_product(&self, sum: Self::Sum, x: &Self::Value, y: &Self::Value) -> Self::Sum {
        Limbs::add_product(self, sum, x, y)
    }

    #[inline(always)]
    fn finish(&self, sum: Self::Sum) -> Self::Value {
        self.carry(sum)
    }

    #[inline(never)]
    fn divide_by_p(&self, value: &mut Self::Value) -> bool {
        (0..size_of::<V::Doubles>() / 8).all(|lane| Limbs::divide_by_p(self, value, lane))
    }

    #[inline(always)]
    fn enable<T>(&self, work: impl FnOnce() -> T) -> T {
        self.lanes.enable(work)
    }
}
