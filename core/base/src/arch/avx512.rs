//! Eight lanes of AVX-512 with IFMA, with limbs of 52 bits.

use super::lanes::{Enable, InstructionSet, LimbLanes, WordLanes};
use crate::profile::MAX_LANES;
use crate::tuning;
use crate::tuning::instructions::InstructionSpeed;
use bytemuck::cast;
use core::arch::x86_64::{__m512d, __m512i};

pulp::simd_type! {
    /// Proof that the processor has AVX-512 with IFMA.
    pub struct Avx512 {
        pub bmi2: "bmi2",
        pub f: "avx512f",
        pub(crate) bw: "avx512bw",
        pub(crate) dq: "avx512dq",
        pub(crate) vl: "avx512vl",
        pub(crate) ifma: "avx512ifma",
    }
}

impl InstructionSet for Avx512 {
    const SPEED: InstructionSpeed = tuning::instructions::AVX512;

    #[inline]
    fn detect() -> Option<Self> {
        let instructions = Self::try_new()?;
        super::registers::has_512_bits().then_some(instructions)
    }

    fn word_lanes(self) -> Option<impl WordLanes> {
        Some(self)
    }

    fn limb_lanes(self) -> Option<impl LimbLanes> {
        Some(self)
    }
}

impl Enable for Avx512 {
    #[inline(always)]
    fn enable<T>(self, work: impl FnOnce() -> T) -> T {
        self.vectorize(work)
    }
}

impl WordLanes for Avx512 {
    type Int = __m512i;
    type Float = __m512d;

    #[inline(always)]
    fn ints(self, lanes: [i64; MAX_LANES]) -> __m512i {
        cast(lanes)
    }

    #[inline(always)]
    fn splat(self, x: f64) -> __m512d {
        cast([x; 8])
    }

    #[inline(always)]
    fn plus(self, x: __m512i, y: __m512i) -> __m512i {
        self.f._mm512_add_epi64(x, y)
    }

    #[inline(always)]
    fn minus(self, x: __m512i, y: __m512i) -> __m512i {
        self.f._mm512_sub_epi64(x, y)
    }

    #[inline(always)]
    fn low_product(self, x: __m512i, y: __m512i) -> __m512i {
        self.dq._mm512_mullo_epi64(x, y)
    }

    #[inline(always)]
    fn to_float(self, x: __m512i) -> __m512d {
        self.dq._mm512_cvtepi64_pd(x)
    }

    #[inline(always)]
    fn scaled(self, x: __m512d, y: __m512d) -> __m512d {
        self.f._mm512_mul_pd(x, y)
    }

    #[inline(always)]
    fn rounded(self, x: __m512d, y: __m512d, z: __m512d) -> __m512i {
        self.dq._mm512_cvtpd_epi64(self.f._mm512_fmsub_pd(x, y, z))
    }
}

impl LimbLanes for Avx512 {
    const BITS: u32 = 52;
    const SPLITS: bool = true;
    type Limb = __m512i;
    type Accumulator = __m512i;

    #[inline(always)]
    fn limbs(self, lanes: [u64; MAX_LANES]) -> __m512i {
        cast(lanes)
    }

    #[inline(always)]
    fn accumulator(self, x: u128) -> __m512i {
        cast([x as u64; 8])
    }

    #[inline(always)]
    fn product(self, low: &mut __m512i, high: &mut __m512i, x: __m512i, y: __m512i) {
        *low = self.ifma._mm512_madd52lo_epu64(*low, x, y);
        *high = self.ifma._mm512_madd52hi_epu64(*high, x, y);
    }

    #[inline(always)]
    fn sum(self, x: __m512i, y: __m512i) -> __m512i {
        self.plus(x, y)
    }

    #[inline(always)]
    fn difference(self, x: __m512i, y: __m512i) -> __m512i {
        self.minus(x, y)
    }

    #[inline(always)]
    fn truncated(self, x: __m512i, y: __m512i) -> __m512i {
        self.ifma._mm512_madd52lo_epu64(self.accumulator(0), x, y)
    }

    #[inline(always)]
    fn carry(self, x: __m512i) -> (__m512i, __m512i) {
        (self.f._mm512_and_si512(x, self.accumulator((1 << 52) - 1)), self.f._mm512_srli_epi64::<52>(x))
    }
}
