//! Exact signed integers of a fixed width.

use crate::profile::{HAS_64_BIT_ARITHMETIC, INTEGER_BITS};
use crate::runtime::error::Error;
use crate::runtime::fault::{Fault, Result};
use bytemuck::{Pod, Zeroable};
use core::cmp::Ordering;
use core::fmt;
use core::ops::{Add, Mul, Neg, Sub};
use crypto_bigint::{NonZero, Uint, Word};

const WORDS: usize = crypto_bigint::nlimbs(INTEGER_BITS);
type Size = Uint<WORDS>;

/// An exact integer of up to [`Int::BITS`] bits. An overflow sticks to every later result, until [`Int::checked`].
#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Int([Word; WORDS]);

impl Int {
    /// The largest size, in bits: 1022, or 126 without the feature `full`.
    pub const BITS: u32 = Size::BITS - 2;
    pub const ZERO: Self = Self([0; WORDS]);
    pub const ONE: Self = Self(Size::ONE.to_words());
    pub const TOO_LARGE: Fault = &Error::Unsupported(if WORDS < 8 {
        "this job needs integers of more than 126 bits"
    } else {
        "the numbers in this answer are too large for the engines; they grow with the degree, the dimension and the field"
    });
    const OVERFLOW: Self = Self(Size::ONE.shl_vartime(Size::BITS - 1).to_words());

    fn is_negative(&self) -> bool {
        self.0[WORDS - 1] >> (Word::BITS - 1) == 1
    }

    #[inline(never)]
    fn size(&self) -> Size {
        let raw = Size::from_words(self.0);
        if self.is_negative() { raw.wrapping_neg() } else { raw }
    }

    #[inline(never)]
    fn signed(size: &Size, negative: bool) -> Self {
        match size.bit_width_vartime() {
            bits if bits > Self::BITS => Self::OVERFLOW,
            _ if negative => Self(size.wrapping_neg().to_words()),
            _ => Self(size.to_words()),
        }
    }

    /// The value, if it fits.
    pub fn to_i64(&self) -> Option<i64> {
        let low = limb_of(&self.0, 0) as i64;
        let fill = if low < 0 { Word::MAX } else { 0 };
        self.0[8 / size_of::<Word>()..].iter().all(|&word| word == fill).then_some(low)
    }

    pub fn checked(self) -> Result<Self> {
        if self == Self::OVERFLOW { Err(Self::TOO_LARGE) } else { Ok(self) }
    }

    /// The non-negative integer with these 64-bit limbs, lowest first.
    pub fn from_limbs(limbs: &[u64]) -> Self {
        Self(limbs.iter().rfold(Size::ZERO, |high, &limb| high.shl_vartime(64).bitor(&Size::from_u64(limb))).to_words())
    }

    /// The 64-bit limbs of a non-negative integer, lowest first.
    #[cfg(feature = "full")]
    pub fn limbs(&self) -> [u64; Size::BYTES / 8] {
        core::array::from_fn(|i| limb_of(&self.0, i))
    }

    pub fn pow(self, exponent: usize) -> Self {
        let mut power = Self::ONE;
        for bit in (0..usize::BITS - exponent.leading_zeros()).rev() {
            power = power * power;
            if exponent >> bit & 1 == 1 {
                power = power * self;
            }
        }
        power
    }

    /// The lesser of two upper bounds, either of which may have overflowed.
    pub fn least(self, other: Self) -> Self {
        if self == Self::OVERFLOW || other != Self::OVERFLOW && other < self { other } else { self }
    }

    pub fn abs(self) -> Self {
        Self::signed(&self.size(), false)
    }

    /// The quotient rounded down and the non-negative remainder, for a positive divisor.
    #[inline(never)]
    pub fn div_rem(self, by: Self) -> (Self, Self) {
        if self == Self::OVERFLOW || by <= Self::ZERO {
            return (Self::OVERFLOW, Self::OVERFLOW);
        }
        if let Some((x, y)) = self.to_i64().zip(by.to_i64())
            && HAS_64_BIT_ARITHMETIC
        {
            return (x.div_euclid(y).into(), x.rem_euclid(y).into());
        }
        let (quotient, rest) = self.size().div_rem_vartime(&divisor(by.size()));
        let quotient = Self(quotient.to_words());
        let rest = Self(rest.to_words());
        match self.is_negative() {
            true if rest != Self::ZERO => (-quotient - Self::ONE, by - rest),
            true => (-quotient, rest),
            false => (quotient, rest),
        }
    }

    /// The square root of a non-negative number, rounded down.
    ///
    /// crypto-bigint has one, but its Karatsuba products take 32 KB of stack on a Cortex-M0, where there are 8.
    pub fn sqrt(self) -> Self {
        if self <= Self::ZERO {
            return self;
        }
        // Newton's iteration falls to the root from any start above it.
        let mut root = Self::from(2).pow(self.size().bit_width_vartime().div_ceil(2) as usize);
        loop {
            let next = (root + self.div_rem(root).0).div_rem(2.into()).0;
            if next >= root {
                return root;
            }
            root = next;
        }
    }

    /// The least k for which p^k exceeds this number.
    pub fn digits(self, p: u64) -> Result<u32> {
        let bound = self.checked()?;
        let p = Self::from(p as i64);
        let mut power = Self::ONE;
        let mut digits = 0;
        while power <= bound {
            power = (power * p).checked()?;
            digits += 1;
        }
        Ok(digits)
    }
}

/// One 64-bit limb of a number in machine words.
pub fn limb_of(words: &[Word], index: usize) -> u64 {
    let per_limb = 8 / size_of::<Word>();
    let parts = words.iter().skip(index * per_limb).take(per_limb);
    (0..).zip(parts).map(|(i, &word)| (u128::from(word) << (i * Word::BITS)) as u64).sum()
}

/// A divisor; zero, which no caller passes, becomes one.
pub fn divisor<const N: usize>(x: Uint<N>) -> NonZero<Uint<N>> {
    x.to_nz_vartime().unwrap_or(NonZero::<Uint<N>>::ONE)
}

impl From<i64> for Int {
    #[cfg_attr(not(feature = "full"), inline(never))]
    fn from(n: i64) -> Self {
        let mut words = [if n < 0 { Word::MAX } else { 0 }; WORDS];
        for (i, word) in (0..).zip(&mut words[..8 / size_of::<Word>()]) {
            *word = (n >> (i * Word::BITS)) as Word;
        }
        Self(words)
    }
}

impl Add for Int {
    type Output = Self;
    #[inline(never)]
    fn add(self, other: Self) -> Self {
        if HAS_64_BIT_ARITHMETIC
            && let Some(sum) = self.to_i64().zip(other.to_i64()).and_then(|(x, y)| x.checked_add(y))
        {
            return sum.into();
        }
        if self == Self::OVERFLOW || other == Self::OVERFLOW {
            return Self::OVERFLOW;
        }
        let sum = Self(Size::from_words(self.0).wrapping_add(&Size::from_words(other.0)).to_words());
        Self::signed(&sum.size(), sum.is_negative())
    }
}

impl Neg for Int {
    type Output = Self;
    #[inline(never)]
    fn neg(self) -> Self {
        Self(Size::from_words(self.0).wrapping_neg().to_words())
    }
}

impl Sub for Int {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Int {
    type Output = Self;
    #[inline(never)]
    fn mul(self, other: Self) -> Self {
        if HAS_64_BIT_ARITHMETIC
            && let Some(product) = self.to_i64().zip(other.to_i64()).and_then(|(x, y)| x.checked_mul(y))
        {
            return product.into();
        }
        let x = self.size();
        let y = other.size();
        if x.bit_width_vartime() + y.bit_width_vartime() >= Size::BITS {
            return Self::OVERFLOW;
        }
        Self::signed(&x.wrapping_mul(&y), self.is_negative() != other.is_negative())
    }
}

impl Ord for Int {
    fn cmp(&self, other: &Self) -> Ordering {
        other.is_negative().cmp(&self.is_negative()).then_with(|| self.0.iter().rev().cmp(other.0.iter().rev()))
    }
}

impl PartialOrd for Int {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = [0u8; Self::BITS as usize / 3];
        let mut rest = self.abs().checked().map_err(|_| fmt::Error)?;
        let mut start = text.len();
        while start == text.len() || rest != Self::ZERO {
            let (quotient, digit) = rest.div_rem(10.into());
            rest = quotient;
            start -= 1;
            text[start] = b'0' + digit.0[0] as u8;
        }
        f.pad_integral(!self.is_negative(), "", core::str::from_utf8(&text[start..]).map_err(|_| fmt::Error)?)
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(feature = "alloc")]
impl Int {
    pub fn from_big(n: &dashu_int::IBig) -> Self {
        let (sign, words) = n.as_sign_words();
        let base = Self::from(2).pow(dashu_int::Word::BITS as usize);
        let size =
            words.iter().rfold(Self::ZERO, |high, &word| high * base + Self(Size::from_u128(word.into()).to_words()));
        if sign == dashu_int::Sign::Negative { -size } else { size }
    }

    pub fn to_big(self) -> dashu_int::IBig {
        let size = self.size();
        let limbs = (0..Size::BYTES / 8).rev().map(|i| limb_of(size.as_words(), i));
        let size = limbs.fold(dashu_int::IBig::ZERO, |high, limb| (high << 64) + limb);
        if self.is_negative() { -size } else { size }
    }
}
