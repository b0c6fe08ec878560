//! What an instruction set must supply: lanes of words, of limbs and of doubles, each with a few operations.

use crate::profile::MAX_LANES;
use crate::tuning::instructions::InstructionSpeed;
use bytemuck::Pod;
use bytemuck::Zeroable;

/// The operations of one family of processors. A value of the type proves that this processor has them.
pub trait InstructionSet: Enable {
    const SPEED: InstructionSpeed;

    /// The proof, if the processor has these instructions.
    #[allow(dead_code, reason = "a build with no vector instructions has nothing to detect")]
    fn detect() -> Option<Self>;
    /// Its lanes of signed words, if it can multiply 64-bit lanes.
    fn word_lanes(self) -> Option<impl WordLanes>;

    /// Its lanes of limbs, if those are ever quicker than doubles, or reach further.
    fn limb_lanes(self) -> Option<impl LimbLanes>;
}

/// Instructions that the compiler may use only inside [`Self::enable`].
pub trait Enable: Copy {
    /// Runs `work` with these instructions. Mark the closure `#[inline(always)]`, or it will be compiled without them.
    fn enable<T>(self, work: impl FnOnce() -> T) -> T;
}

/// Lanes of doubles. Products may be fused with sums or not, so a caller that wants exact results keeps both below 2^53.
#[cfg(feature = "full")]
pub trait FloatLanes: Enable {
    type Doubles: Pod;
    /// Whether they are fused, so that a product and a sum are rounded only once.
    const IS_FUSED: bool = true;

    fn broadcast(self, x: f64) -> Self::Doubles;
    fn added(self, x: Self::Doubles, y: Self::Doubles) -> Self::Doubles;
    fn subtracted(self, x: Self::Doubles, y: Self::Doubles) -> Self::Doubles;
    fn multiplied(self, x: Self::Doubles, y: Self::Doubles) -> Self::Doubles;
    /// `sum + x·y`.
    fn plus_product(self, sum: Self::Doubles, x: Self::Doubles, y: Self::Doubles) -> Self::Doubles;
    /// `sum − x·y`.
    fn minus_product(self, sum: Self::Doubles, x: Self::Doubles, y: Self::Doubles) -> Self::Doubles;

    /// The quotient of an integer below 2^52 by one of at least 2 whose reciprocal is given, and the remainder. That is
    /// at most half the divisor, plus one.
    #[inline(always)]
    fn divided(self, x: Self::Doubles, divisor: Self::Doubles, reciprocal: Self::Doubles) -> [Self::Doubles; 2] {
        let quotient =
            self.subtracted(self.plus_product(self.broadcast(ROUNDER), x, reciprocal), self.broadcast(ROUNDER));
        [quotient, self.minus_product(x, quotient, divisor)]
    }
}

/// Lanes of doubles whose products are fused with sums.
#[cfg(feature = "simd")]
pub(crate) trait FusedLanes: FloatLanes {}

/// Lanes of wrapping 64-bit integers and of doubles.
pub trait WordLanes: Enable {
    type Int: Pod;
    /// The same size as `Int`.
    type Float: Pod;

    /// The first of some integers, one in each lane.
    fn ints(self, lanes: [i64; MAX_LANES]) -> Self::Int;
    fn splat(self, x: f64) -> Self::Float;
    fn plus(self, x: Self::Int, y: Self::Int) -> Self::Int;
    fn minus(self, x: Self::Int, y: Self::Int) -> Self::Int;
    /// The products modulo 2^64.
    fn low_product(self, x: Self::Int, y: Self::Int) -> Self::Int;
    fn to_float(self, x: Self::Int) -> Self::Float;
    fn scaled(self, x: Self::Float, y: Self::Float) -> Self::Float;
    /// `x·y − z`, rounded to the nearest integer, which is below 2^50 in size.
    fn rounded(self, x: Self::Float, y: Self::Float, z: Self::Float) -> Self::Int;
}

/// Lanes of limbs, and of wrapping accumulators for their products.
pub trait LimbLanes: Enable {
    /// The bits W of a limb.
    const BITS: u32;
    /// Whether a product is split at W bits. If not, an accumulator has 2W + 2 bits and takes it whole.
    const SPLITS: bool;
    /// 64-bit lanes.
    type Limb: Pod;
    type Accumulator: Copy;

    /// The first of some limbs, one in each lane.
    fn limbs(self, lanes: [u64; MAX_LANES]) -> Self::Limb;
    /// The same number in every lane.
    fn accumulator(self, x: u128) -> Self::Accumulator;
    /// Adds `x·y` to `low + 2^W·high`.
    fn product(self, low: &mut Self::Accumulator, high: &mut Self::Accumulator, x: Self::Limb, y: Self::Limb);
    fn sum(self, x: Self::Accumulator, y: Self::Accumulator) -> Self::Accumulator;
    fn difference(self, x: Self::Accumulator, y: Self::Accumulator) -> Self::Accumulator;
    /// `x·y` modulo 2^W.
    fn truncated(self, x: Self::Accumulator, y: Self::Limb) -> Self::Limb;
    /// `x` modulo 2^W, and the rest.
    fn carry(self, x: Self::Accumulator) -> (Self::Limb, Self::Accumulator);
}

/// Eight integers, held as doubles.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct F64x8(pub [f64; 8]);

/// A prime n below 2^49.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct DoubleModulus {
    pub n: f64,
    pub reciprocal: f64,
}

/// Adding and subtracting this rounds a number below 2^51 to an integer.
pub const ROUNDER: f64 = 6755399441055744.0;

/// Arithmetic modulo a prime n on [`F64x8`], for number-theoretic transforms. Sums are exact below 2^53 = 16n.
#[cfg_attr(not(feature = "alloc"), allow(dead_code, reason = "only the engines with a heap use transforms"))]
pub(crate) trait DoubleLanes: Enable {
    /// x·y modulo n, for |x·y| ≤ 4n². The estimated quotient has a relative error of 3·2^-53 at most, so the result is
    /// within n/2 + (3/16)·|x·y|/n.
    fn mul(self, x: F64x8, y: F64x8, modulus: DoubleModulus) -> F64x8;

    #[inline(always)]
    fn add(self, x: F64x8, y: F64x8) -> F64x8 {
        F64x8(core::array::from_fn(|i| x.0[i] + y.0[i]))
    }

    #[inline(always)]
    fn sub(self, x: F64x8, y: F64x8) -> F64x8 {
        F64x8(core::array::from_fn(|i| x.0[i] - y.0[i]))
    }

    /// A number below 15n, brought within n/2 and a trifle.
    #[inline(always)]
    fn reduce(self, x: F64x8, modulus: DoubleModulus) -> F64x8 {
        F64x8(core::array::from_fn(|i| x.0[i] - (x.0[i] * modulus.reciprocal + ROUNDER - ROUNDER) * modulus.n))
    }
}

/// Applies an operation to each vector of two lists of eight.
#[cfg(feature = "simd")]
#[inline(always)]
fn by_vectors<V: FusedLanes>(mut x: F64x8, y: F64x8, each: impl Fn(V::Doubles, V::Doubles) -> V::Doubles) -> F64x8 {
    let others: &[V::Doubles] = bytemuck::cast_slice(core::slice::from_ref(&y));
    for (own, &other) in bytemuck::cast_slice_mut(core::slice::from_mut(&mut x)).iter_mut().zip(others) {
        *own = each(*own, other);
    }
    x
}

/// With fused products, the rounding error of x·y is itself a double, and so is the remainder.
#[cfg(feature = "simd")]
impl<V: FusedLanes> DoubleLanes for V {
    #[inline(always)]
    fn mul(self, x: F64x8, y: F64x8, modulus: DoubleModulus) -> F64x8 {
        by_vectors::<V>(
            x,
            y,
            #[inline(always)]
            |x, y| {
                let high = self.multiplied(x, y);
                let [_, rest] = self.divided(high, self.broadcast(modulus.n), self.broadcast(modulus.reciprocal));
                self.subtracted(rest, self.minus_product(high, x, y))
            },
        )
    }

    #[inline(always)]
    fn add(self, x: F64x8, y: F64x8) -> F64x8 {
        by_vectors::<V>(
            x,
            y,
            #[inline(always)]
            |x, y| self.added(x, y),
        )
    }

    #[inline(always)]
    fn sub(self, x: F64x8, y: F64x8) -> F64x8 {
        by_vectors::<V>(
            x,
            y,
            #[inline(always)]
            |x, y| self.subtracted(x, y),
        )
    }

    #[inline(always)]
    fn reduce(self, x: F64x8, modulus: DoubleModulus) -> F64x8 {
        by_vectors::<V>(
            x,
            x,
            #[inline(always)]
            |x, _| self.divided(x, self.broadcast(modulus.n), self.broadcast(modulus.reciprocal))[1],
        )
    }
}
