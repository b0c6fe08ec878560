//! Four lanes of AVX2, and eight of AVX-512.

use super::MAX_LANES;
use super::long::Word;
use super::short::Signed;
use crate::arch::{Avx2, Avx512};
use bytemuck::cast;
use core::arch::x86_64::{__m256i, __m512d, __m512i};

impl Signed for Avx512 {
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

    #[inline(always)]
    fn enable(self, work: impl FnOnce()) {
        self.vectorize(work);
    }
}

impl Word for Avx512 {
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

    #[inline(always)]
    fn enable(self, work: impl FnOnce()) {
        self.vectorize(work);
    }
}

impl Word for Avx2 {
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

    #[inline(always)]
    fn enable(self, work: impl FnOnce()) {
        self.vectorize(work);
    }
}
