//! Four lanes of AVX2: doubles, and limbs of 31 bits for the moduli that those cannot take.

#[cfg(feature = "alloc")]
use super::four_lanes::{F64x4, FourLanes, U32x4, U64x4};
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

#[cfg(feature = "alloc")]
impl FourLanes for Avx2 {
    #[inline(always)]
    fn add(self, x: F64x4, y: F64x4) -> F64x4 {
        cast(self.added(cast(x), cast(y)))
    }

    #[inline(always)]
    fn sub(self, x: F64x4, y: F64x4) -> F64x4 {
        cast(self.subtracted(cast(x), cast(y)))
    }

    #[inline(always)]
    fn mul(self, x: F64x4, y: F64x4) -> F64x4 {
        cast(self.multiplied(cast(x), cast(y)))
    }

    #[inline(always)]
    fn add_product(self, sum: F64x4, x: F64x4, y: F64x4) -> F64x4 {
        cast(self.plus_product(cast(sum), cast(x), cast(y)))
    }

    #[inline(always)]
    fn sub_product(self, sum: F64x4, x: F64x4, y: F64x4) -> F64x4 {
        cast(self.minus_product(cast(sum), cast(x), cast(y)))
    }

    #[inline(always)]
    fn transposed(self, rows: [F64x4; 4]) -> [F64x4; 4] {
        let [a, b, c, d]: [__m256d; 4] = cast(rows);
        let even = [self.avx._mm256_unpacklo_pd(a, b), self.avx._mm256_unpacklo_pd(c, d)];
        let odd = [self.avx._mm256_unpackhi_pd(a, b), self.avx._mm256_unpackhi_pd(c, d)];
        cast([
            self.avx._mm256_permute2f128_pd::<0x20>(even[0], even[1]),
            self.avx._mm256_permute2f128_pd::<0x20>(odd[0], odd[1]),
            self.avx._mm256_permute2f128_pd::<0x31>(even[0], even[1]),
            self.avx._mm256_permute2f128_pd::<0x31>(odd[0], odd[1]),
        ])
    }

    #[inline(always)]
    fn add_words(self, x: U64x4, y: U64x4) -> U64x4 {
        cast(self.avx2._mm256_add_epi64(cast(x), cast(y)))
    }

    #[inline(always)]
    fn products_of_halves(self, x: U64x4, y: U64x4) -> U64x4 {
        cast(self.avx2._mm256_mul_epu32(cast(x), cast(y)))
    }

    #[inline(always)]
    fn masked(self, x: U64x4, mask: U64x4) -> U64x4 {
        cast(self.avx2._mm256_and_si256(cast(x), cast(mask)))
    }

    #[inline(always)]
    fn shifted_up(self, x: U64x4, bits: u64) -> U64x4 {
        cast(self.avx2._mm256_sllv_epi64(cast(x), cast([bits; 4])))
    }

    #[inline(always)]
    fn shifted_down(self, x: U64x4, bits: u64) -> U64x4 {
        cast(self.avx2._mm256_srlv_epi64(cast(x), cast([bits; 4])))
    }

    #[inline(always)]
    fn widened(self, x: U32x4) -> U64x4 {
        cast(self.avx2._mm256_cvtepu32_epi64(cast(x)))
    }

    #[inline(always)]
    fn narrowed(self, x: U64x4) -> U32x4 {
        let low_halves = self.avx2._mm256_permutevar8x32_epi32(cast(x), cast([0, 2, 4, 6, 0, 2, 4, 6]));
        cast(self.avx._mm256_castsi256_si128(low_halves))
    }
}
