//! Finite fields, and polynomials in one variable over them.

pub mod base;
#[cfg(feature = "alloc")]
pub mod binary;
#[cfg(feature = "alloc")]
pub mod montgomery;
pub mod packed;
pub mod prime;
#[cfg(all(test, feature = "full"))]
mod tests;
#[cfg(feature = "alloc")]
pub mod two_words;
pub mod univariate;
pub mod zech;

/// Arithmetic in a finite field.
pub trait Field {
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
pub fn double_and_add<T: Clone>(neutral: T, x: &T, count: u64, combine: impl Fn(&T, &T) -> T) -> T {
    let Some(top) = count.checked_ilog2() else { return neutral };
    (0..top).rev().fold(x.clone(), |half, bit| {
        let even = combine(&half, &half);
        if count >> bit & 1 == 1 { combine(&even, x) } else { even }
    })
}

/// A field whose elements can be listed.
pub trait Enumerable: Field<Elem: bytemuck::Pod + Ord + Send + Sync> + Sync {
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

    /// In characteristic 2, whether the trace of an element is 1, if this field can tell that at once.
    #[inline(always)]
    fn has_odd_trace(&self, _x: &Self::Elem) -> Option<bool> {
        None
    }
}

/// A field whose elements fit a word or two, and are quick to copy.
#[cfg(feature = "alloc")]
pub trait QuickField: Field<Elem: Copy + Into<u128> + Send + Sync> + Sync {
    /// Writes the product of two polynomials over zeros, if this field has a quicker way than by [`Self::dot`]. Says
    /// whether it has.
    fn convolve(&self, _f: &[Self::Elem], _g: &[Self::Elem], _product: &mut [Self::Elem]) -> bool {
        false
    }

    /// The same for the quotient and the remainder of f by a monic polynomial that is no longer.
    fn divide(
        &self,
        _f: &[Self::Elem],
        _monic: &[Self::Elem],
        _quotient: &mut [Self::Elem],
        _rest: &mut [Self::Elem],
    ) -> bool {
        false
    }

    /// The element with these coordinates over the prime field, which are below p.
    fn with_coordinates(&self, coordinates: impl Iterator<Item = u64>) -> Self::Elem;

    /// The sum of the products of some pairs.
    #[inline]
    fn dot(&self, pairs: impl Iterator<Item = (Self::Elem, Self::Elem)>) -> Self::Elem {
        pairs.fold(self.zero(), |sum, (x, y)| self.add(&sum, &self.mul(&x, &y)))
    }

    fn random(&self, random: &mut fastrand::Rng) -> Self::Elem {
        self.with_coordinates((0..self.degree()).map(|_| random.u64(..self.p())))
    }

    /// For p odd, the quadratic character of an element that is not zero. For p = 2, the additive character of any element.
    fn character(&self, x: &Self::Elem) -> i8 {
        let is_binary = self.p() == 2;
        let first = if is_binary { *x } else { self.pow(x, self.p() / 2) };
        // The trace or the norm of that, by Horner's rule in Frobenius.
        let conjugate = |x: Self::Elem| self.pow(&x, self.p());
        let total = (1..self.degree()).fold(first, |total, _| {
            if is_binary { self.add(&conjugate(total), &first) } else { self.mul(&conjugate(total), &first) }
        });
        if total == if is_binary { self.zero() } else { self.one() } { 1 } else { -1 }
    }
}
