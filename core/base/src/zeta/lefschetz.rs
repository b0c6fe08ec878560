//! Polynomials in the class of the affine line, which describe varieties that are made of affine spaces.

use alloc::vec;
use alloc::vec::Vec;
use dashu_int::IBig;

/// An integer polynomial in the class of the affine line, constant first: a formal sum of affine spaces.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LefschetzPolynomial(pub Vec<i64>);

impl LefschetzPolynomial {
    pub fn point() -> Self {
        Self(vec![1])
    }

    /// The class of a torus.
    pub fn torus(dimension: usize) -> Self {
        (0..dimension).fold(Self::point(), |class, _| class.product(&[-1, 1]))
    }

    pub fn is_zero(&self) -> bool {
        self.0.iter().all(|&c| c == 0)
    }

    pub fn add(&mut self, other: &[i64]) {
        self.0.resize(self.0.len().max(other.len()), 0);
        self.0.iter_mut().zip(other).for_each(|(sum, c)| *sum += c);
    }

    pub fn product(&self, other: &[i64]) -> Self {
        let mut product = vec![0; (self.0.len() + other.len()).saturating_sub(1)];
        for (i, c) in other.iter().enumerate() {
            product[i..].iter_mut().zip(&self.0).for_each(|(sum, d)| *sum += c * d);
        }
        Self(product)
    }

    /// The number of points over a field with `order` elements.
    pub fn at(&self, order: &IBig) -> IBig {
        self.0.iter().rfold(IBig::ZERO, |high, c| high * order + c)
    }
}
