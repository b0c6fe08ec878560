//! F_p for an odd p, in Montgomery's form: x is held as x·2^64.

use super::{Field, QuickField};
use crate::arith::natural::{inverse_mod, odd_inverse};

#[derive(Clone, Copy)]
pub struct Montgomery {
    p: u64,
    /// The inverse of p modulo 2^64.
    inverse: u64,
    /// 2^64, its square and its cube, modulo p.
    radix: [u64; 3],
}

impl Montgomery {
    pub fn new(p: u64) -> Self {
        let one = p.wrapping_neg() % p;
        let square = (u128::from(one) * u128::from(one) % u128::from(p)) as u64;
        let field = Self { p, inverse: odd_inverse(p), radix: [one, square, 0] };
        Self { radix: [one, square, field.mul(&square, &square)], ..field }
    }

    /// Divides a number below p·2^64 by 2^64.
    #[inline(always)]
    pub fn reduce(&self, x: u128) -> u64 {
        let multiple = u128::from((x as u64).wrapping_mul(self.inverse)) * u128::from(self.p);
        self.sub(&((x >> 64) as u64), &((multiple >> 64) as u64))
    }

    /// The class of an integer.
    pub fn residue(&self, n: &dashu_int::IBig) -> u64 {
        self.integer(i64::try_from(n).unwrap_or_else(|_| n % self.p as i64))
    }

    /// The least natural number that an element is the class of.
    pub fn lift(&self, x: u64) -> u64 {
        self.reduce(x.into())
    }
}

/// Below this many bits, a word holds the sum of far more products than a short polynomial has coefficients.
const SMALL_PRIME_BITS: u32 = 28;

/// Does some work with a short length as a constant, and says whether it was short. The sums then stay in registers.
macro_rules! by_length {
    ($length:expr, $name:ident => $work:expr) => {
        by_length!($length, $name => $work, 1 2 3 4 5 6 7 8)
    };
    ($length:expr, $name:ident => $work:expr, $($each:literal)+) => {
        match $length {
            $($each => {
                const $name: usize = $each;
                $work;
                true
            })+
            _ => false,
        }
    };
}

impl Montgomery {
    /// Adds a multiple of some coefficients to the sums that are under way, and takes the first of those away.
    #[inline(always)]
    fn next_sum<const N: usize>(sums: &mut [u64; N], times: u64, coefficients: &[u64; N]) -> u64 {
        let sum = |i: usize| sums[i].wrapping_add(times.wrapping_mul(coefficients[i]));
        let first = sum(0);
        *sums = core::array::from_fn(|i| if i + 1 < N { sum(i + 1) } else { 0 });
        first
    }

    /// Writes the product of a polynomial with N coefficients and another.
    #[inline(never)]
    fn multiply_by<const N: usize>(&self, short: &[u64], long: &[u64], product: &mut [u64]) {
        let short: [u64; N] = core::array::from_fn(|i| short[i]);
        let mut sums = [0; N];
        let (body, tail) = product.split_at_mut(long.len());
        body.iter_mut().zip(long).for_each(|(c, &y)| *c = self.reduce(Self::next_sum(&mut sums, y, &short).into()));
        tail.iter_mut().zip(sums).for_each(|(c, sum)| *c = self.reduce(sum.into()));
    }

    /// Writes the quotient by a monic polynomial of degree N, from the top down, and as much of the remainder as is wanted.
    #[inline(never)]
    fn divide_by<const N: usize>(&self, f: &[u64], monic: &[u64], quotient: &mut [u64], rest: &mut [u64]) {
        let lower: [u64; N] = core::array::from_fn(|i| monic[N - 1 - i]);
        let mut sums = [0; N];
        let mut due = 0u64;
        for (q, c) in quotient.iter_mut().zip(&f[N..]).rev() {
            *q = self.sub(c, &self.reduce(due.into()));
            due = Self::next_sum(&mut sums, *q, &lower);
        }
        for (k, c) in rest.iter_mut().enumerate() {
            *c = self.sub(&f[k], &self.reduce(if k + 1 == N { due } else { sums[N - 2 - k] }.into()));
        }
    }
}

impl Field for Montgomery {
    type Elem = u64;

    fn p(&self) -> u64 {
        self.p
    }

    fn degree(&self) -> usize {
        1
    }

    #[inline(always)]
    fn zero(&self) -> u64 {
        0
    }

    #[inline(always)]
    fn one(&self) -> u64 {
        self.radix[0]
    }

    #[inline(always)]
    fn add(&self, x: &u64, y: &u64) -> u64 {
        let sum = x.wrapping_add(*y);
        sum.min(sum.wrapping_sub(self.p))
    }

    #[inline(always)]
    fn sub(&self, x: &u64, y: &u64) -> u64 {
        let difference = x.wrapping_sub(*y);
        difference.min(difference.wrapping_add(self.p))
    }

    #[inline(always)]
    fn neg(&self, x: &u64) -> u64 {
        self.sub(&0, x)
    }

    #[inline(always)]
    fn mul(&self, x: &u64, y: &u64) -> u64 {
        self.reduce(u128::from(*x) * u128::from(*y))
    }

    fn invert(&self, x: &u64) -> u64 {
        self.mul(&inverse_mod(*x, self.p).unwrap_or(0), &self.radix[2])
    }

    fn integer(&self, n: i64) -> u64 {
        let size = self.mul(&n.unsigned_abs(), &self.radix[1]);
        if n < 0 { self.neg(&size) } else { size }
    }
}

impl QuickField for Montgomery {
    #[inline(always)]
    fn convolve(&self, f: &[u64], g: &[u64], product: &mut [u64]) -> bool {
        let (short, long) = if f.len() < g.len() { (f, g) } else { (g, f) };
        self.p >> SMALL_PRIME_BITS == 0 && by_length!(short.len(), N => self.multiply_by::<N>(short, long, product))
    }

    #[inline(always)]
    fn divide(&self, f: &[u64], monic: &[u64], quotient: &mut [u64], rest: &mut [u64]) -> bool {
        self.p >> SMALL_PRIME_BITS == 0
            && by_length!(monic.len() - 1, N => self.divide_by::<N>(f, monic, quotient, rest))
    }

    fn with_coordinates(&self, mut coordinates: impl Iterator<Item = u64>) -> u64 {
        self.mul(&coordinates.next().unwrap_or(0), &self.radix[1])
    }

    #[inline(always)]
    fn dot(&self, pairs: impl Iterator<Item = (u64, u64)>) -> u64 {
        // Fewer than 2^32 products of half words stay below p·2^64. With a larger p, each is reduced.
        if self.p >> 32 == 0 {
            self.reduce(pairs.fold(0u128, |sum, (x, y)| sum.wrapping_add(x.wrapping_mul(y).into())))
        } else {
            pairs.fold(0, |sum, (x, y)| self.add(&sum, &self.mul(&x, &y)))
        }
    }
}
