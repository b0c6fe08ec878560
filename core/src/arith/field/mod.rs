//! Finite fields, and polynomials in one variable over them.

pub(crate) mod base;
pub(crate) mod packed;
pub(crate) mod prime;
#[cfg(all(test, feature = "full"))]
mod tests;
pub(crate) mod univariate;
pub(crate) mod zech;

/// Arithmetic in a finite field.
pub(crate) trait Field {
    type Elem: Clone + PartialEq;

    fn p(&self) -> u64;
    /// The degree over the prime field.
    fn degree(&self) -> usize;
    fn zero(&self) -> Self::Elem;
    fn one(&self) -> Self::Elem;
    fn add(&self, x: &Self::Elem, y: &Self::Elem) -> Self::Elem;
    fn neg(&self, x: &Self::Elem) -> Self::Elem;
    fn mul(&self, x: &Self::Elem, y: &Self::Elem) -> Self::Elem;
    /// The inverse of a nonzero element.
    fn invert(&self, x: &Self::Elem) -> Self::Elem;

    #[inline]
    fn is_zero(&self, x: &Self::Elem) -> bool {
        *x == self.zero()
    }

    #[inline]
    fn sub(&self, x: &Self::Elem, y: &Self::Elem) -> Self::Elem {
        self.add(x, &self.neg(y))
    }

    /// Adds `x·y` to `sum`.
    #[inline]
    fn mul_add(&self, sum: &mut Self::Elem, x: &Self::Elem, y: &Self::Elem) {
        *sum = self.add(sum, &self.mul(x, y));
    }

    #[inline(never)]
    fn integer(&self, n: i64) -> Self::Elem {
        let size = double_and_add(self.zero(), &self.one(), n.unsigned_abs(), |x, y| self.add(x, y));
        if n < 0 { self.neg(&size) } else { size }
    }

    fn pow(&self, x: &Self::Elem, exponent: u64) -> Self::Elem {
        double_and_add(self.one(), x, exponent, |x, y| self.mul(x, y))
    }
}

/// `x` combined with itself `count` times.
#[inline]
pub(crate) fn double_and_add<T: Clone>(neutral: T, x: &T, count: u64, combine: impl Fn(&T, &T) -> T) -> T {
    let Some(top) = count.checked_ilog2() else { return neutral };
    (0..top).rev().fold(x.clone(), |half, bit| {
        let even = combine(&half, &half);
        if count >> bit & 1 == 1 { combine(&even, x) } else { even }
    })
}

/// A field whose elements can be listed.
pub(crate) trait Enumerable: Field<Elem: bytemuck::Pod + Ord + Send + Sync> + Sync {
    /// The number of elements.
    fn order(&self) -> u64;
    /// A bijection from `0..order` that sends 0 to zero.
    fn element(&self, index: u64) -> Self::Elem;
    /// A generator of the multiplicative group, unless this is the prime field.
    fn primitive(&self) -> Self::Elem;

    /// Whether a nonzero element is a square, in odd characteristic.
    fn is_square(&self, x: &Self::Elem) -> bool {
        self.pow(x, self.order() / 2) == self.one()
    }
}
