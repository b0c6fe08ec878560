//! Four lanes of AVX2: doubles, and limbs of 31 bits for the moduli that those cannot take.

use super::lanes::{Enable, FloatLanes, FusedLanes, InstructionSet, LimbLanes, WordLanes};
use super::portable::Portable;
use crate::profile::MAX_LANES;
use crate::tuning;
use crate::tuning::instructions::InstructionSpeed;
use bytemuck::cast;
use core::arch::x86_64::{__m256d, __m256i};

pulp::simd_type! {
    /// Proof that the processor has AVX2.
    pub struct Avx2 {
        pub(crate) avx: "avx",
        pub avx2: "avx2",
        pub bmi2: "bmi2",
        pub fma: "fma",
    }
}

impl InstructionSet for Avx2 {
    const SPEED: InstructionSpeed = tuning::instructions::AVX2;

    #[inline]
    fn detect() -> Option<Self> {
        let instructions = Self::try_new()?;
        super::registers::has_256_bits().then_some(instructions)
    }

    fn word_lanes(self) -> Option<impl WordLanes> {
        None::<Portable>
    }

    fn limb_lanes(self) -> Option<impl LimbLanes> {
        Some(self)
    }
}

impl Enable for Avx2 {
    #[inline(always)]
    fn enable<T>(self, work: impl FnOnce() -> T) -> T {
        self.vectorize(work)
    }
}

impl LimbLanes for Avx2 {
    const BITS: u32 = 31;
    const SPLITS: bool = false;
    type Limb = __m256i;
    type Accumulator = __m256i;

    #[inline(always)]
    fn limbs(self, lanes: [u64; MAX_LANES]) -> __m256i {
        cast([lanes[0], lanes[1], lanes[2], lanes[3]])
    }

    #[inline(always)]
    fn accumulator(self, x: u128) -> __m256i {
        cast([x as u64; 4])
    }

    #[inline(always)]
    fn product(self, low: &mut __m256i, _: &mut __m256i, x: __m256i, y: __m256i) {
        *low = self.sum(*low, self.avx2._mm256_mul_epu32(x, y));
    }

    #[inline(always)]
    fn sum(self, x: __m256i, y: __m256i) -> __m256i {
        self.avx2._mm256_add_epi64(x, y)
    }

    #[inline(always)]
    fn difference(self, x: __m256i, y: __m256i) -> __m256i {
        self.avx2._mm256_sub_epi64(x, y)
    }

    #[inline(always)]
    fn truncated(self, x: __m256i, y: __m256i) -> __m256i {
        self.carry(self.avx2._mm256_mul_epu32(x, y)).0
    }

    #[inline(always)]
    fn carry(self, x: __m256i) -> (__m256i, __m256i) {
        (self.avx2._mm256_and_si256(x, self.accumulator((1 << 31) - 1)), self.avx2._mm256_srli_epi64::<31>(x))
    }
}

impl FloatLanes for Avx2 {
    type Doubles = __m256d;

    #[inline(always)]
    fn broadcast(self, x: f64) -> __m256d {
        cast([x; 4])
    }

    #[inline(always)]
    fn added(self, x: __m256d, y: __m256d) -> __m256d {
        self.avx._mm256_add_pd(x, y)
    }

    #[inline(always)]
    fn subtracted(self, x: __m256d, y: __m256d) -> __m256d {
        self.avx._mm256_sub_pd(x, y)
    }

    #[inline(always)]
    fn multiplied(self, x: __m256d, y: __m256d) -> __m256d {
        self.avx._mm256_mul_pd(x, y)
    }

    #[inline(always)]
    fn plus_product(self, sum: __m256d, x: __m256d, y: __m256d) -> __m256d {
        self.fma._mm256_fmadd_pd(x, y, sum)
    }

    #[inline(always)]
    fn minus_product(self, sum: __m256d, x: __m256d, y: __m256d) -> __m256d {
        self.fma._mm256_fnmadd_pd(x, y, sum)
    }
}

impl FusedLanes for Avx2 {}
