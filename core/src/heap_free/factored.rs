//! Multiplies a zeta function out, with no heap.

use arithzeta_base::arith::int::Int;
use arithzeta_base::profile::MAX_POINT_DEGREE;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::workspace::Workspace;
use arithzeta_base::zeta::closed_points::ClosedPointCounts;

/// A zeta function in factors: `lpoly` above the bar or below it, and for each j the zeta function of some points at q^j·T.
pub(crate) struct Factored<'a> {
    pub(crate) lpoly: &'a [Int],
    /// Whether `lpoly` is above the bar.
    pub(crate) above: bool,
    /// The points for j = 0 and for j = 1. For the other j up to `dimension` it is one point.
    pub(crate) points: [ClosedPointCounts; 2],
    pub(crate) dimension: usize,
}

impl Factored<'_> {
    /// The points whose zeta function, at q^j·T, is the part of weight 2j below the bar, or above it.
    fn part(&self, j: usize, above: bool) -> ClosedPointCounts {
        let whole = self.points.get(j).copied().unwrap_or(ClosedPointCounts::of(1, 1));
        let mut part = ClosedPointCounts::NONE;
        (1..=MAX_POINT_DEGREE).for_each(|k| {
            part.add(&ClosedPointCounts::cyclotomic(k), (if above { -whole.pole(k) } else { whole.pole(k) }).max(0))
        });
        part
    }

    /// The numerator or the denominator.
    #[inline(never)]
    pub(crate) fn side<'w>(&self, order: Int, above: bool, workspace: &mut Workspace<'w>) -> Result<&'w [Int]> {
        let lpoly = if above == self.above { self.lpoly } else { &[Int::ONE] };
        let degree: i64 = (0..=self.dimension).map(|j| self.part(j, above).degree()).sum();
        let product = workspace.take::<Int>(lpoly.len() + degree as usize)?;
        product[..lpoly.len()].copy_from_slice(lpoly);
        // The result is a polynomial, so working with truncated series loses nothing.
        for j in 0..=self.dimension {
            for (m, times) in (1..).zip(self.part(j, above).0).filter(|&(_, times)| times != 0) {
                let root = order.pow(j * m);
                for _ in 0..times.abs() {
                    for i in m..product.len() {
                        let i = if times > 0 { product.len() - 1 + m - i } else { i };
                        product[i] = product[i] + Int::from(-i64::from(times.signum())) * root * product[i - m];
                    }
                }
            }
        }
        product.iter().try_for_each(|c| c.checked().map(drop))?;
        Ok(product)
    }
}
