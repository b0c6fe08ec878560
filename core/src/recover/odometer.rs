//! Lists the cycle types, or the products of cyclotomic polynomials, up to some degree.

use arithzeta_base::profile::{MAX_POINT_DEGREE, Real};
use arithzeta_base::zeta::closed_points::ClosedPointCounts;

/// Steps through the products of some [`ClosedPointCounts`] whose total degree is bounded, the empty product first.
pub(crate) struct Odometer {
    /// The k-th kind of factor, its degree, and how often it is in the current product.
    atom: fn(usize) -> ClosedPointCounts,
    sizes: [u8; MAX_POINT_DEGREE],
    uses: [u8; MAX_POINT_DEGREE],
    /// The degree that is left.
    spare: usize,
    pub(crate) product: ClosedPointCounts,
}

impl Odometer {
    fn new(atom: fn(usize) -> ClosedPointCounts, most: usize) -> Self {
        let mut sizes = [0; MAX_POINT_DEGREE];
        (1..).zip(&mut sizes).for_each(|(k, size)| *size = atom(k).degree() as u8);
        Self { atom, sizes, uses: [0; MAX_POINT_DEGREE], spare: most, product: ClosedPointCounts::NONE }
    }

    /// For the ways in which Frobenius can permute at most `most` things.
    pub(crate) fn cycle_types(most: usize) -> Self {
        Self::new(|m| ClosedPointCounts::of(m, 1), most)
    }

    /// For the products of cyclotomic polynomials of degree at most `most`, inverted.
    pub(crate) fn cyclotomic_products(most: usize) -> Self {
        Self::new(ClosedPointCounts::cyclotomic, most)
    }

    /// Moves to the next product, or back to the first and returns false.
    pub(crate) fn turn(&mut self) -> bool {
        for (i, (uses, size)) in self.uses.iter_mut().zip(self.sizes.iter().map(|&size| usize::from(size))).enumerate()
        {
            if size <= self.spare {
                *uses += 1;
                self.spare -= size;
                self.product.add(&(self.atom)(i + 1), 1);
                return true;
            } else if *uses > 0 {
                self.product.add(&(self.atom)(i + 1), -i16::from(*uses));
                self.spare += size * usize::from(core::mem::take(uses));
            }
        }
        false
    }

    /// The number of products, by the usual count of ways to make change.
    pub(crate) fn count(&self) -> Real {
        let mut ways = [1u32; MAX_POINT_DEGREE + 1];
        for size in self.sizes.iter().map(|&size| usize::from(size)) {
            (size..=self.spare).for_each(|total| ways[total] += ways[total - size]);
        }
        ways[self.spare] as Real
    }
}
