//! One signed 32-bit word, for processors with no division and no 64-bit product.
//!
//! Every product is of 16-bit halves, and reduction is Montgomery's, 16 bits at a time and signed.

use super::{Arithmetic, Convert, Load, MAX_LANES, odd_inverse, small};
use crate::ring::Ring;

/// With `SPLIT`, the two halves of the values are summed apart, which allows a modulus that fills the word.
#[derive(Clone, Copy)]
pub(super) struct Half<const SPLIT: bool> {
    p: i32,
    /// The modulus is `high·2^16 + low`.
    low: i32,
    high: i32,
    /// Its inverse modulo 2^16.
    inverse: i32,
}

/// Whether the unit serves a modulus, and then whether it must split.
pub(super) fn serves(load: &Load, modulus: f64) -> Option<bool> {
    const HALF: f64 = 65536.0;
    const WORD: f64 = 2147483000.0;
    // One reduction takes x to at most |x|/2^16 + modulus/2. Values must come back within this size after a step.
    let size = 0.625 * modulus;
    let reduced = |x: f64| x / HALF + modulus * 0.5;
    let closes = |sum: f64| {
        let first = reduced(2.0 * load.factor * sum);
        sum < WORD && first < WORD && reduced(first) <= size
    };
    if load.p == 2 || load.factor >= 32768.0 || modulus >= WORD * 0.5 {
        None
    } else if closes(load.weight * size) {
        Some(false)
    } else {
        (load.weight * size.min(32768.0) < WORD && closes(reduced(load.weight * size))).then_some(true)
    }
}

impl<const SPLIT: bool> Half<SPLIT> {
    pub(super) fn new<R: Ring>(ring: &R) -> Self {
        let modulus = R::limb(ring.integer(-1), 0) + 1;
        Self {
            p: ring.p() as i32,
            low: modulus as i32 & 0xffff,
            high: modulus as i32 >> 16,
            inverse: odd_inverse(modulus) as i32,
        }
    }

    /// (high·2^16 + low) / 2^16, modulo the modulus.
    #[inline(always)]
    fn reduce(&self, high: i32, low: i32) -> i32 {
        let quotient = i32::from(low.wrapping_mul(self.inverse) as i16);
        // `low` and `quotient·self.low` agree in their low halves, so the two shifts round alike.
        let carry = (low >> 16).wrapping_sub(quotient.wrapping_mul(self.low) >> 16);
        high.wrapping_sub(quotient.wrapping_mul(self.high)).wrapping_add(carry)
    }
}

impl<const SPLIT: bool> Arithmetic for Half<SPLIT> {
    const LANES: usize = 1;
    const SHIFT: u32 = if SPLIT { 48 } else { 32 };
    type Value = i32;
    type Coefficient = i32;
    type Factor = i32;
    /// The sums of the high and the low halves. Without `SPLIT` the second is the whole sum.
    type Sum = (i32, i32);
    type Folded = i32;

    #[inline(always)]
    fn factor(&self, lanes: [i64; MAX_LANES]) -> i32 {
        lanes[0] as i32
    }

    #[inline(always)]
    fn zero(&self) -> (i32, i32) {
        (0, 0)
    }

    #[inline(always)]
    fn mul_add<const B: usize>(&self, sums: &mut [(i32, i32); B], coefficient: i32, values: [&i32; B]) {
        for (sum, &value) in sums.iter_mut().zip(values) {
            let low = if SPLIT { i32::from(value as i16) } else { value };
            *sum = self
                .add(*sum, ((value.wrapping_sub(low) >> 16).wrapping_mul(coefficient), low.wrapping_mul(coefficient)));
        }
    }

    #[inline(always)]
    fn add(&self, x: (i32, i32), y: (i32, i32)) -> (i32, i32) {
        (x.0.wrapping_add(y.0), x.1.wrapping_add(y.1))
    }

    #[inline(always)]
    fn sub(&self, x: (i32, i32), y: (i32, i32)) -> (i32, i32) {
        (x.0.wrapping_sub(y.0), x.1.wrapping_sub(y.1))
    }

    #[inline(always)]
    fn times(&self, x: (i32, i32), n: usize) -> (i32, i32) {
        (x.0.wrapping_mul(n as i32), x.1.wrapping_mul(n as i32))
    }

    #[inline(always)]
    fn fold(&self, (high, low): (i32, i32)) -> i32 {
        if SPLIT { self.reduce(high, low) } else { low }
    }

    #[inline(always)]
    fn combine(&self, &a: &i32, &s: &i32, &b: &i32, t: (i32, i32)) -> i32 {
        let t = self.fold(t);
        let high = a.wrapping_mul(s >> 16).wrapping_sub(b.wrapping_mul(t >> 16));
        let low = a.wrapping_mul(s & 0xffff).wrapping_sub(b.wrapping_mul(t & 0xffff));
        self.reduce(0, self.reduce(high, low))
    }

    fn divide(&self, value: &mut i32, _: usize) -> bool {
        let whole = *value;
        *value /= self.p;
        *value * self.p == whole
    }
}

impl<R: Ring, const SPLIT: bool> Convert<R> for Half<SPLIT> {
    fn coefficient(&self, top: &R, x: R::Elem, weight: u16) -> i32 {
        small(top, x, weight) as i32
    }

    fn put(&self, value: &mut i32, _: usize, x: R::Elem) {
        let (x, modulus) = (R::limb(x, 0) as i32, self.high << 16 | self.low);
        *value = if x > modulus / 2 { x - modulus } else { x };
    }

    fn get(&self, ring: &R, value: &i32, _: usize) -> R::Elem {
        ring.integer((*value).into())
    }
}
