//! Four lanes of doubles and of words, in which a forest keeps four of its integers side by side.
//!
//! The width is the same on every processor, so the integers have one layout. The plain loops here serve where an
//! instruction set has nothing better.

use super::lanes::Enable;
use super::portable::Portable;
use bytemuck::{Pod, Zeroable};
use core::array::from_fn;

pub const LANES: usize = 4;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(32))]
pub struct F64x4(pub [f64; LANES]);

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(32))]
pub struct U64x4(pub [u64; LANES]);

pub type U32x4 = [u32; LANES];

/// A product may be fused with a sum or not. Sums of words wrap.
pub trait FourLanes: Enable + Send + Sync {
    #[inline(always)]
    fn add(self, x: F64x4, y: F64x4) -> F64x4 {
        F64x4(from_fn(|i| x.0[i] + y.0[i]))
    }

    #[inline(always)]
    fn sub(self, x: F64x4, y: F64x4) -> F64x4 {
        F64x4(from_fn(|i| x.0[i] - y.0[i]))
    }

    #[inline(always)]
    fn mul(self, x: F64x4, y: F64x4) -> F64x4 {
        F64x4(from_fn(|i| x.0[i] * y.0[i]))
    }

    /// `sum + x·y`.
    #[inline(always)]
    fn add_product(self, sum: F64x4, x: F64x4, y: F64x4) -> F64x4 {
        self.add(sum, self.mul(x, y))
    }

    /// `sum − x·y`.
    #[inline(always)]
    fn sub_product(self, sum: F64x4, x: F64x4, y: F64x4) -> F64x4 {
        self.sub(sum, self.mul(x, y))
    }

    #[inline(always)]
    fn transposed(self, rows: [F64x4; LANES]) -> [F64x4; LANES] {
        from_fn(|i| F64x4(from_fn(|j| rows[j].0[i])))
    }

    #[inline(always)]
    fn add_words(self, x: U64x4, y: U64x4) -> U64x4 {
        U64x4(from_fn(|i| x.0[i].wrapping_add(y.0[i])))
    }

    /// The products of words that are below 2^32.
    #[inline(always)]
    fn products_of_halves(self, x: U64x4, y: U64x4) -> U64x4 {
        U64x4(from_fn(|i| x.0[i] * y.0[i]))
    }

    #[inline(always)]
    fn masked(self, x: U64x4, mask: U64x4) -> U64x4 {
        U64x4(from_fn(|i| x.0[i] & mask.0[i]))
    }

    /// Each word times two to a power below 64.
    #[inline(always)]
    fn shifted_up(self, x: U64x4, bits: u64) -> U64x4 {
        U64x4(from_fn(|i| x.0[i] << bits))
    }

    #[inline(always)]
    fn shifted_down(self, x: U64x4, bits: u64) -> U64x4 {
        U64x4(from_fn(|i| x.0[i] >> bits))
    }

    #[inline(always)]
    fn widened(self, x: U32x4) -> U64x4 {
        U64x4(x.map(u64::from))
    }

    /// The low half of each word.
    #[inline(always)]
    fn narrowed(self, x: U64x4) -> U32x4 {
        x.0.map(|word| word as u32)
    }
}

impl FourLanes for Portable {}

/// Evaluates an expression with a variable that holds the best [`FourLanes`] of a kernel.
#[macro_export]
macro_rules! with_four_lanes {
    ($kernel:expr, $lanes:ident => $body:expr) => {
        match $crate::arch::four_lanes::vector_instructions($kernel) {
            Some($lanes) => $body,
            None => {
                let $lanes = $crate::arch::portable::Portable;
                $body
            }
        }
    };
}
pub use with_four_lanes;

/// The kernels beyond AVX2 use its instructions here.
#[cfg(all(feature = "simd", target_arch = "x86_64"))]
#[inline]
pub fn vector_instructions(kernel: super::Kernel) -> Option<super::avx2::Avx2> {
    use super::{Kernel, lanes::InstructionSet};
    if matches!(kernel.of_doubles(), Kernel::Avx2 | Kernel::Avx512F) { super::avx2::Avx2::detect() } else { None }
}

/// The compiler makes NEON of the plain loops.
#[cfg(not(all(feature = "simd", target_arch = "x86_64")))]
#[inline]
pub fn vector_instructions(_: super::Kernel) -> Option<Portable> {
    None
}
