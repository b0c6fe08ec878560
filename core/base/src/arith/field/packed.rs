//! F_{p^k} in a polynomial basis, with the coordinates of an element packed into one word.

use super::{Enumerable, Field};
use crate::arith::natural::next_scattered;
use crate::arith::ring::Ring;
use crate::arith::ring::small::Small;
use crate::profile::MAX_PACKED_DEGREE;
use crate::runtime::error::Error;
use crate::runtime::fault::Result;

/// F_p[x]/f for a primitive f, so that x generates the multiplicative group.
#[derive(Clone, Copy, Debug)]
pub struct Packed {
    ring: Small<u32>,
    degree: usize,
    /// The bits of one coordinate, with one to spare in odd characteristic so that sums do not carry.
    width: u32,
    /// A one at the bottom of every coordinate.
    ones: u64,
    order: u64,
    /// The element x^degree, which is what a product wraps round to.
    wrap: u64,
}

impl Packed {
    fn width(p: u64) -> u32 {
        if p == 2 { 1 } else { p.ilog2() + 2 }
    }

    /// Whether elements of F_{p^degree} fit a word.
    pub fn holds(p: u64, degree: usize) -> bool {
        p < 1 << 30 && (p == 2 || degree <= MAX_PACKED_DEGREE) && Self::width(p) as usize * degree <= 62
    }

    pub fn new(p: u64, degree: usize) -> Result<Self> {
        if !Self::holds(p, degree) {
            return Err(&Error::Unsupported("the field is too large to enumerate"));
        }
        let width = Self::width(p);
        let order = p.pow(degree as u32);
        let ones = (0..degree).fold(0, |ones, _| ones << width | 1);
        let mut field = Self { ring: Small::new(p, 1), degree, width, ones, order, wrap: 0 };
        // Scattered candidates, since whole runs of consecutive ones can fail. Only a field has a unit of this order.
        let mut state = 1u64;
        loop {
            state = next_scattered(state);
            field.wrap = field.element((state >> 2 ^ state >> 35) % order);
            if field.is_primitive() {
                return Ok(field);
            }
        }
    }

    fn is_primitive(&self) -> bool {
        let x = self.primitive();
        let units = self.order - 1;
        if self.pow(&x, units) != 1 {
            return false;
        }
        let mut rest = units;
        let mut factor = 2;
        while rest > 1 {
            if factor * factor > rest {
                factor = rest;
            }
            if !rest.is_multiple_of(factor) {
                factor += 1;
            } else if self.pow(&x, units / factor) == 1 {
                return false;
            } else {
                rest /= factor;
            }
        }
        true
    }

    #[inline]
    fn coordinates(&self, x: u64) -> impl DoubleEndedIterator<Item = u32> + use<> {
        let width = self.width;
        (0..self.degree as u32).map(move |i| (x >> (i * width)) as u32 & ((1 << width) - 1))
    }

    /// The inverse of [`Enumerable::element`].
    pub fn index(&self, x: u64) -> u64 {
        self.coordinates(x).rfold(0, |high, c| high * self.p() + u64::from(c))
    }

    /// Multiplies by the primitive element.
    pub fn shift(&self, x: u64) -> u64 {
        let below = self.width * (self.degree as u32 - 1);
        let wrapped = crate::arith::field::double_and_add(0, &self.wrap, x >> below, |x, y| self.add(x, y));
        self.add(&((x & ((1 << below) - 1)) << self.width), &wrapped)
    }

    /// Reduces coordinates that are below 2p.
    #[inline]
    fn lower(&self, x: u64) -> u64 {
        let spare = self.width - 1;
        let over = (x + self.ones * ((1 << spare) - self.p())) >> spare & self.ones;
        x - over * self.p()
    }
}

impl Field for Packed {
    type Elem = u64;

    #[inline]
    fn p(&self) -> u64 {
        self.ring.p()
    }

    fn degree(&self) -> usize {
        self.degree
    }

    #[inline]
    fn zero(&self) -> u64 {
        0
    }

    #[inline]
    fn one(&self) -> u64 {
        1
    }

    #[cfg_attr(feature = "full", inline)]
    #[cfg_attr(not(feature = "full"), inline(never))]
    fn add(&self, x: &u64, y: &u64) -> u64 {
        if self.width == 1 { x ^ y } else { self.lower(x + y) }
    }

    #[inline]
    fn neg(&self, x: &u64) -> u64 {
        if self.width == 1 { *x } else { self.lower(self.ones * self.p() - x) }
    }

    #[inline(never)]
    fn mul(&self, x: &u64, y: &u64) -> u64 {
        let k = self.degree;
        if self.width == 1 {
            let bit = |word: u64, i: usize| (word >> i & 1).wrapping_neg();
            return (0..k).rfold(0, |sum, i| (sum << 1 & self.ones) ^ (self.wrap & bit(sum, k - 1)) ^ (x & bit(*y, i)));
        }
        // Each sum has fewer than 2k terms below p², and k·log p is at most 60.
        let mut sums = [0u64; 2 * MAX_PACKED_DEGREE];
        let add = |sums: &mut [u64], scale: u32, word: u64| {
            sums.iter_mut().zip(self.coordinates(word)).for_each(|(sum, c)| *sum += u64::from(scale) * u64::from(c));
        };
        for (i, c) in self.coordinates(*x).enumerate() {
            add(&mut sums[i..], c, *y);
        }
        for i in (0..k - 1).rev() {
            let top = self.ring.finish(sums[k + i]);
            add(&mut sums[i..], top, self.wrap);
        }
        sums[..k].iter().rfold(0, |high, &sum| high << self.width | u64::from(self.ring.finish(sum)))
    }

    fn invert(&self, x: &u64) -> u64 {
        self.pow(x, self.order - 2)
    }
}

impl Enumerable for Packed {
    fn order(&self) -> u64 {
        self.order
    }

    fn element(&self, mut index: u64) -> u64 {
        let mut x = 0;
        for i in 0..self.degree as u32 {
            x |= (index % self.p()) << (i * self.width);
            index /= self.p();
        }
        x
    }

    fn primitive(&self) -> u64 {
        self.shift(1)
    }
}
