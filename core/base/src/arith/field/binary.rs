//! Fields of characteristic 2 that are too large for logarithms, in a polynomial basis with quick products.

use super::packed::Packed;
use super::{Enumerable, Field, double_and_add};
use crate::profile::Real;
use crate::runtime::fault::Result;
use crate::runtime::workspace::{Workspace, room};

/// A linear map on words, by the images of each of their bytes.
type LinearMap = [[u32; 256]; 4];

/// The field of a [`Packed`] in characteristic 2, with the same elements.
pub struct Binary<'w> {
    degree: u32,
    modulus: u64,
    /// The bits of an element whose sum is its trace.
    trace_bits: u32,
    /// The product by x^degree, which reduces the upper half of a product, and the square.
    wrap: &'w LinearMap,
    square: &'w LinearMap,
}

#[inline(always)]
fn apply(map: &LinearMap, x: u32) -> u32 {
    map.iter().zip(x.to_le_bytes()).fold(0, |sum, (images, byte)| sum ^ images[usize::from(byte)])
}

/// The product of two polynomials over F_2. If only every fourth bit of each is kept, no carry of their product as integers
/// reaches a bit that matters.
#[inline(always)]
fn polynomial_product(x: u32, y: u32) -> u64 {
    const EVERY_FOURTH: u64 = 0x1111_1111_1111_1111;
    let [x, y] = [x, y].map(|own| [0, 1, 2, 3].map(|class| u64::from(own) & EVERY_FOURTH << class));
    let in_class =
        |class: usize| (0..4).fold(0, |sum, i| sum ^ (x[i] * y[(class + 4 - i) % 4])) & EVERY_FOURTH << class;
    in_class(0) | in_class(1) | in_class(2) | in_class(3)
}

impl<'w> Binary<'w> {
    /// The highest degree.
    pub const MOST_DEGREE: usize = 32;

    pub fn bytes() -> Real {
        room::<LinearMap>(2.0)
    }

    pub fn new(field: &Packed, workspace: &mut Workspace<'w>) -> Result<Self> {
        let degree = field.degree();
        let powers = || core::iter::successors(Some(1), |&power| Some(field.shift(power)));
        let maps = workspace.take::<LinearMap>(2)?;
        for (map, (first, step)) in maps.iter_mut().zip([(degree, 1), (0, 2)]) {
            map.iter_mut().for_each(|images| images[0] = 0);
            for (bit, image) in powers().skip(first).step_by(step).take(Self::MOST_DEGREE).enumerate() {
                let (lower, upper) = map[bit / 8].split_at_mut(1 << (bit % 8));
                upper.iter_mut().zip(lower).for_each(|(own, low)| *own = *low ^ image as u32);
            }
        }
        let maps: &'w [LinearMap] = maps;
        let [wrap, square] = [&maps[0], &maps[1]];
        let trace = |x: u32| (1..degree).fold(x, |sum, _| apply(square, sum) ^ x);
        Ok(Self {
            degree: degree as u32,
            modulus: 1 << degree | u64::from(apply(wrap, 1)),
            trace_bits: (0..degree).fold(0, |bits, bit| bits | trace(1 << bit) << bit),
            wrap,
            square,
        })
    }
}

impl Field for Binary<'_> {
    type Elem = u32;

    #[inline(always)]
    fn p(&self) -> u64 {
        2
    }

    fn degree(&self) -> usize {
        self.degree as usize
    }

    #[inline(always)]
    fn zero(&self) -> u32 {
        0
    }

    #[inline(always)]
    fn one(&self) -> u32 {
        1
    }

    #[inline(always)]
    fn add(&self, x: &u32, y: &u32) -> u32 {
        x ^ y
    }

    #[inline(always)]
    fn neg(&self, x: &u32) -> u32 {
        *x
    }

    #[inline(always)]
    fn mul(&self, &x: &u32, &y: &u32) -> u32 {
        // The coefficients of an equation are mostly 1.
        if x == 1 {
            return y;
        } else if x == y {
            return apply(self.square, x);
        }
        let product = polynomial_product(x, y);
        let upper = product >> self.degree;
        (product ^ upper << self.degree) as u32 ^ apply(self.wrap, upper as u32)
    }

    /// By Euclid's algorithm. Each remainder is kept with the multiple of x that it is.
    fn invert(&self, &x: &u32) -> u32 {
        let mut lesser = [u64::from(x), 1];
        let mut greater = [self.modulus, 0];
        while lesser[0] > 1 {
            let shift = lesser[0].leading_zeros() - greater[0].leading_zeros();
            let reduced = [greater[0] ^ lesser[0] << shift, greater[1] ^ lesser[1] << shift];
            [lesser, greater] = if reduced[0] < lesser[0] { [reduced, lesser] } else { [lesser, reduced] };
        }
        lesser[1] as u32
    }

    #[inline(always)]
    fn pow(&self, x: &u32, exponent: u64) -> u32 {
        if exponent == 2 { apply(self.square, *x) } else { double_and_add(1, x, exponent, |x, y| self.mul(x, y)) }
    }
}

impl Enumerable for Binary<'_> {
    fn order(&self) -> u64 {
        1 << self.degree
    }

    #[inline(always)]
    fn element(&self, index: u64) -> u32 {
        index as u32
    }

    fn primitive(&self) -> u32 {
        if self.degree > 1 { 2 } else { 1 }
    }

    #[inline(always)]
    fn has_odd_trace(&self, x: &u32) -> Option<bool> {
        Some((x & self.trace_bits).count_ones() % 2 == 1)
    }
}
