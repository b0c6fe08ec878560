//! Eight lanes of doubles, for AVX-512 with or without IFMA.

use super::lanes::{Enable, FloatLanes, FusedLanes, InstructionSet, LimbLanes, WordLanes};
use super::portable::Portable;
use crate::tuning::{self, instructions::InstructionSpeed};
use bytemuck::cast;
use core::arch::x86_64::__m512d;

pulp::simd_type! {
    /// Proof that the processor has AVX-512. All that have its byte and quadword instructions are meant.
    pub struct Avx512F {
        pub bmi2: "bmi2",
        pub f: "avx512f",
        pub(crate) bw: "avx512bw",
        pub(crate) dq: "avx512dq",
        pub(crate) vl: "avx512vl",
    }
}

impl InstructionSet for Avx512F {
    const SPEED: InstructionSpeed = tuning::instructions::AVX512F;

    #[inline]
    fn detect() -> Option<Self> {
        let instructions = Self::try_new()?;
        super::registers::has_512_bits().then_some(instructions)
    }

    fn word_lanes(self) -> Option<impl WordLanes> {
        None::<Portable>
    }

    fn limb_lanes(self) -> Option<impl LimbLanes> {
        None::<Portable>
    }
}

impl Enable for Avx512F {
    #[inline(always)]
    fn enable<T>(self, work: impl FnOnce() -> T) -> T {
        self.vectorize(work)
    }
}

impl FloatLanes for Avx512F {
    type Doubles = __m512d;

    #[inline(always)]
    fn broadcast(self, x: f64) -> __m512d {
        cast([x; 8])
    }

    #[inline(always)]
    fn added(self, x: __m512d, y: __m512d) -> __m512d {
        self.f._mm512_add_pd(x, y)
    }

    #[inline(always)]
    fn subtracted(self, x: __m512d, y: __m512d) -> __m512d {
        self.f._mm512_sub_pd(x, y)
    }

    #[inline(always)]
    fn multiplied(self, x: __m512d, y: __m512d) -> __m512d {
        self.f._mm512_mul_pd(x, y)
    }

    #[inline(always)]
    fn plus_product(self, sum: __m512d, x: __m512d, y: __m512d) -> __m512d {
        self.f._mm512_fmadd_pd(x, y, sum)
    }

    #[inline(always)]
    fn minus_product(self, sum: __m512d, x: __m512d, y: __m512d) -> __m512d {
        self.f._mm512_fnmadd_pd(x, y, sum)
    }
}

impl FusedLanes for Avx512F {}
