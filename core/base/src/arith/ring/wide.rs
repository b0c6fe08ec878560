//! Moduli past two limbs, on crypto-bigint.

use super::Ring;
use crate::arith::int::{divisor, limb_of};
use crypto_bigint::{Limb, NonZero, Uint, Word};

/// Z/p^k with p^k a few bits below `N` machine words.
#[derive(Clone, Copy, Debug)]
pub struct Wide<const N: usize> {
    p: u64,
    modulus: NonZero<Uint<N>>,
}

impl<const N: usize> Ring for Wide<N> {
    type Elem = [Word; N];
    type Sum = [Word; N];
    const LIMBS: usize = N * size_of::<Word>() / 8;

    #[inline(never)]
    fn new(p: u64, digits: u32) -> Self {
        let factor = crypto_bigint::U64::from_u64(p);
        Self { p, modulus: divisor((0..digits).fold(Uint::ONE, |power, _| power.wrapping_mul(&factor))) }
    }

    fn p(&self) -> u64 {
        self.p
    }

    #[inline(never)]
    fn reduce(&self, limbs: &[u64]) -> Self::Elem {
        let shift_in = |high: Uint<N>, &limb: &u64| {
            let low = high.shl_vartime(64).bitor(&Uint::from_u64(limb));
            Uint::rem_wide_vartime((low, high.shr_vartime(Uint::<N>::BITS - 64)), &self.modulus)
        };
        limbs.iter().rfold(Uint::ZERO, shift_in).to_words()
    }

    fn limb(x: Self::Elem, index: usize) -> u64 {
        limb_of(&x, index)
    }

    #[inline(never)]
    fn div_rem(x: Self::Elem, by: u64) -> (Self::Elem, u64) {
        let (quotient, rest) = Uint::from_words(x).div_rem_vartime(&divisor(crypto_bigint::U64::from_u64(by)));
        (quotient.to_words(), limb_of(rest.as_words(), 0))
    }

    #[inline(never)]
    fn add(&self, x: Self::Elem, y: Self::Elem) -> Self::Elem {
        Uint::from_words(x).add_mod(&Uint::from_words(y), &self.modulus).to_words()
    }

    #[inline(never)]
    fn sub(&self, x: Self::Elem, y: Self::Elem) -> Self::Elem {
        Uint::from_words(x).sub_mod(&Uint::from_words(y), &self.modulus).to_words()
    }

    #[inline(never)]
    fn mul(&self, x: Self::Elem, y: Self::Elem) -> Self::Elem {
        Uint::from_words(x).mul_mod_vartime(&Uint::from_words(y), &self.modulus).to_words()
    }

    fn mul_add(&self, sum: Self::Sum, x: Self::Elem, y: Self::Elem) -> Self::Sum {
        self.add(sum, self.mul(x, y))
    }

    fn finish(&self, sum: Self::Sum) -> Self::Elem {
        sum
    }

    /// Adds up whole products, with a word for their carries, and divides only at the end.
    #[inline(never)]
    fn dot(&self, x: &[Self::Elem], y: &[Self::Elem]) -> Self::Elem {
        let mut low = Uint::<N>::ZERO;
        let mut high = Uint::<N>::ZERO;
        let mut carries = 0;
        for (&x, &y) in x.iter().zip(y) {
            let product = Uint::from_words(x).widening_mul(&Uint::from_words(y));
            let mut carry = Limb::ZERO;
            (low, carry) = low.carrying_add(&product.0, carry);
            (high, carry) = high.carrying_add(&product.1, carry);
            carries += carry.0;
        }
        if carries > 0 {
            high = Uint::rem_wide_vartime((high, Uint::from_word(carries)), &self.modulus);
        }
        Uint::rem_wide_vartime((low, high), &self.modulus).to_words()
    }
}
