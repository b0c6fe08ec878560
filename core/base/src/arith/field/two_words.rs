//! F_q in a given polynomial basis, with the coordinates of an element packed into 128 bits.

use super::base::BaseField;
use super::{Field, QuickField};
use crate::arith::ring::Ring;
use crate::arith::ring::single::Single;
use alloc::vec::Vec;

pub struct TwoWords {
    ring: Single,
    degree: usize,
    /// The bits of one coordinate.
    width: usize,
    /// The coordinates of g^degree that are not zero, each with its place, and that element itself.
    wrap: Vec<(usize, u64)>,
    top_power: u128,
}

impl TwoWords {
    fn width(p: u64) -> usize {
        (p - 1).ilog2() as usize + 1
    }

    /// Whether the elements of a field fit.
    pub fn holds(field: BaseField<'_>) -> bool {
        Self::width(field.p) * field.degree() < 128
    }

    pub fn new(field: BaseField<'_>) -> Self {
        let ring = Single::new(field.p, 1);
        let coordinates = field.modulus.iter().map(|&f| ring.integer(-f));
        let wrap = coordinates.clone().enumerate().filter(|&(_, c)| c != 0).collect();
        let own = Self { ring, degree: field.degree(), width: Self::width(field.p), wrap, top_power: 0 };
        Self { top_power: own.with_coordinates(coordinates), ..own }
    }

    #[inline(always)]
    fn coordinates(&self, mut x: u128) -> impl Iterator<Item = u64> + use<> {
        let width = self.width;
        (0..self.degree).map(move |_| {
            let coordinate = x as u64 & ((1 << width) - 1);
            x >>= width;
            coordinate
        })
    }

    /// The product in odd characteristic, for a degree of at most N.
    #[inline(never)]
    fn product<const N: usize>(&self, x: u128, y: u128) -> u128 {
        let mut others = [0; N];
        let mut sums = [[0u128; N]; 2];
        let a = self.degree;
        let sums = sums.as_flattened_mut();
        others.iter_mut().zip(self.coordinates(y)).for_each(|(other, c)| *other = c);
        for (i, c) in self.coordinates(x).enumerate() {
            sums[i..i + a].iter_mut().zip(others).for_each(|(sum, other)| *sum += u128::from(c) * u128::from(other));
        }
        // A sum has fewer than 2a products, and 2a·p² is below p·2^64 since a·log p is below 128.
        let finish = |sum: u128| self.ring.finish([sum as u64, (sum >> 64) as u64]);
        for k in (0..a - 1).rev() {
            let top = u128::from(finish(sums[k + a]));
            self.wrap.iter().for_each(|&(place, c)| sums[k + place] += top * u128::from(c));
        }
        self.with_coordinates(sums[..a].iter().map(|&sum| finish(sum)))
    }

    fn binary_product(&self, x: u128, y: u128) -> u128 {
        let modulus = self.top_power | 1 << self.degree;
        let mask = |word: u128, i: usize| (word >> i & 1).wrapping_neg();
        (0..self.degree).rfold(0, |sum, i| sum << 1 ^ modulus & mask(sum, self.degree - 1) ^ x & mask(y, i))
    }

    #[inline(always)]
    fn by_coordinates(&self, x: u128, y: u128, each: impl Fn(u64, u64) -> u64) -> u128 {
        if self.width == 1 {
            return x ^ y;
        }
        self.with_coordinates(self.coordinates(x).zip(self.coordinates(y)).map(|(x, y)| each(x, y)))
    }
}

impl Field for TwoWords {
    type Elem = u128;

    fn p(&self) -> u64 {
        self.ring.p()
    }

    fn degree(&self) -> usize {
        self.degree
    }

    fn zero(&self) -> u128 {
        0
    }

    fn one(&self) -> u128 {
        1
    }

    #[inline(never)]
    fn add(&self, x: &u128, y: &u128) -> u128 {
        self.by_coordinates(*x, *y, |x, y| self.ring.add(x, y))
    }

    #[inline(never)]
    fn sub(&self, x: &u128, y: &u128) -> u128 {
        self.by_coordinates(*x, *y, |x, y| self.ring.sub(x, y))
    }

    fn neg(&self, x: &u128) -> u128 {
        self.sub(&0, x)
    }

    #[inline(never)]
    fn mul(&self, x: &u128, y: &u128) -> u128 {
        match self.degree {
            _ if self.width == 1 => self.binary_product(*x, *y),
            ..=4 => self.product::<4>(*x, *y),
            5..=16 => self.product::<16>(*x, *y),
            _ => self.product::<64>(*x, *y),
        }
    }

    /// It is the product of the other conjugates, divided by the norm.
    fn invert(&self, x: &u128) -> u128 {
        let others = (1..self.degree).fold(1, |product, _| self.pow(&self.mul(&product, x), self.p()));
        self.mul(&others, &self.ring.invert(self.mul(&others, x) as u64).unwrap_or(0).into())
    }
}

impl QuickField for TwoWords {
    #[inline(always)]
    fn with_coordinates(&self, coordinates: impl Iterator<Item = u64>) -> u128 {
        coordinates.enumerate().fold(0, |x, (i, c)| x | u128::from(c) << (i * self.width))
    }
}
