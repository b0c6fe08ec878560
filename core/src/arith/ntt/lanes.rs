//! F64x8 residues modulo a prime below 2^49, held as doubles.

use bytemuck::{Pod, Zeroable};

/// F64x8 integers.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct F64x8(pub(crate) [f64; 8]);

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Modulus {
    pub(crate) n: f64,
    pub(crate) reciprocal: f64,
}

/// Adding and subtracting this rounds a number below 2^51 to an integer.
pub(crate) const ROUNDER: f64 = 6755399441055744.0;

/// Arithmetic on [`F64x8`] with some instruction set. Sums are exact below 2^53 = 16n.
pub(crate) trait Lanes: Copy {
    /// x·y modulo n, for |x·y| ≤ 4n². The estimated quotient has a relative error of 3·2^-53 at most, so the result is
    /// within n/2 + (3/16)·|x·y|/n.
    fn mul(self, x: F64x8, y: F64x8, modulus: Modulus) -> F64x8;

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
    fn reduce(self, x: F64x8, modulus: Modulus) -> F64x8 {
        F64x8(core::array::from_fn(|i| x.0[i] - (x.0[i] * modulus.reciprocal + ROUNDER - ROUNDER) * modulus.n))
    }
}

/// Any processor: the remainder is taken modulo 2^64, in integers.
#[derive(Clone, Copy)]
pub(crate) struct Plain;

impl Lanes for Plain {
    #[inline(always)]
    fn mul(self, x: F64x8, y: F64x8, modulus: Modulus) -> F64x8 {
        F64x8(core::array::from_fn(|i| {
            let quotient = (x.0[i] * y.0[i] * modulus.reciprocal + ROUNDER - ROUNDER) as i64;
            (x.0[i] as i64).wrapping_mul(y.0[i] as i64).wrapping_sub(quotient.wrapping_mul(modulus.n as i64)) as f64
        }))
    }
}

/// With fused products, the rounding error of x·y is itself a double, and so is the remainder.
#[cfg(all(feature = "simd", target_arch = "x86_64"))]
mod x86 {
    use super::{F64x8, Lanes, Modulus, ROUNDER};
    use crate::arch::{Avx2, Avx512};
    use bytemuck::cast;
    use core::arch::x86_64::{__m256d, __m512d};

    impl Avx512 {
        #[inline(always)]
        fn remainder(self, x: __m512d, modulus: Modulus) -> __m512d {
            let (f, rounder) = (self.f, cast([ROUNDER; 8]));
            let quotient = f._mm512_sub_pd(f._mm512_fmadd_pd(x, cast([modulus.reciprocal; 8]), rounder), rounder);
            f._mm512_fnmadd_pd(quotient, cast([modulus.n; 8]), x)
        }
    }

    impl Lanes for Avx512 {
        #[inline(always)]
        fn mul(self, x: F64x8, y: F64x8, modulus: Modulus) -> F64x8 {
            let (f, high) = (self.f, self.f._mm512_mul_pd(cast(x), cast(y)));
            cast(f._mm512_add_pd(self.remainder(high, modulus), f._mm512_fmsub_pd(cast(x), cast(y), high)))
        }

        #[inline(always)]
        fn add(self, x: F64x8, y: F64x8) -> F64x8 {
            cast(self.f._mm512_add_pd(cast(x), cast(y)))
        }

        #[inline(always)]
        fn sub(self, x: F64x8, y: F64x8) -> F64x8 {
            cast(self.f._mm512_sub_pd(cast(x), cast(y)))
        }

        #[inline(always)]
        fn reduce(self, x: F64x8, modulus: Modulus) -> F64x8 {
            cast(self.remainder(cast(x), modulus))
        }
    }

    impl Avx2 {
        #[inline(always)]
        fn product(self, x: __m256d, y: __m256d, modulus: Modulus) -> __m256d {
            let (avx, fma, rounder) = (self.avx, self.fma, cast([ROUNDER; 4]));
            let high = avx._mm256_mul_pd(x, y);
            let quotient =
                avx._mm256_sub_pd(fma._mm256_fmadd_pd(high, cast([modulus.reciprocal; 4]), rounder), rounder);
            avx._mm256_add_pd(
                fma._mm256_fnmadd_pd(quotient, cast([modulus.n; 4]), high),
                fma._mm256_fmsub_pd(x, y, high),
            )
        }
    }

    impl Lanes for Avx2 {
        #[inline(always)]
        fn mul(self, x: F64x8, y: F64x8, modulus: Modulus) -> F64x8 {
            let (x, y): ([__m256d; 2], [__m256d; 2]) = (cast(x), cast(y));
            cast([self.product(x[0], y[0], modulus), self.product(x[1], y[1], modulus)])
        }
    }
}

/// Makes a closure `FnOnce` alone. Otherwise it is called through a shim that lacks the vector features.
#[cfg(all(feature = "simd", target_arch = "x86_64"))]
pub(crate) fn once<T, F: FnOnce() -> T>(work: F) -> F {
    work
}

/// Evaluates `$body` with `$lanes` the best instruction set up to `$kernel`.
macro_rules! with_lanes {
    ($kernel:expr, $lanes:ident => $body:expr) => {
        match $kernel {
            #[cfg(all(feature = "simd", target_arch = "x86_64"))]
            $crate::runtime::options::Kernel::Avx512 if let Some($lanes) = $crate::arch::Avx512::try_new() => $lanes
                .vectorize($crate::arith::ntt::lanes::once(
                    #[inline(always)]
                    || $body,
                )),
            #[cfg(all(feature = "simd", target_arch = "x86_64"))]
            $crate::runtime::options::Kernel::Avx512 | $crate::runtime::options::Kernel::Avx2
                if let Some($lanes) = $crate::arch::Avx2::try_new() =>
            {
                $lanes.vectorize($crate::arith::ntt::lanes::once(
                    #[inline(always)]
                    || $body,
                ))
            }
            _ => {
                let $lanes = $crate::arith::ntt::lanes::Plain;
                $body
            }
        }
    };
}
pub(crate) use with_lanes;
