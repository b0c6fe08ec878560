//! Searches in the Jacobians of one curve at many primes, with a prime on each lane of a vector.
//!
//! All lanes take the same steps. One that meets a special case, or is left with several candidates, finds nothing, and its
//! prime goes to the [search for a single prime](super::Jacobian::sieve).

pub mod elliptic;
pub mod hyperelliptic;
mod program;

use alloc::vec::Vec;

/// The coefficients a_1, …, a_g of an L-polynomial, and then zeros.
pub type HalfPolynomial = [i64; 3];

/// The vectors that are worked on side by side.
const VECTORS: usize = 4;

/// The primes that fill the lanes of a kernel.
pub fn primes_side_by_side(kernel: arithzeta_base::arch::Kernel) -> usize {
    VECTORS * kernel.double_lanes()
}

/// The baby steps of one lane, by some bits of a coordinate.
#[derive(Default)]
struct Table {
    /// Each place has one more than the number of a step, or else zero.
    places: Vec<u16>,
}

impl Table {
    /// So few places are taken that a search seldom looks at a second.
    const SPARSENESS: usize = 8;
    /// A short table is sparser still, since clearing it costs less than the searches that do.
    const SHORT_SPARSENESS: usize = 32;
    const SHORT_PLACES: usize = 4096;

    fn length(steps: usize) -> usize {
        (Self::SHORT_SPARSENESS * steps).min(Self::SHORT_PLACES).max(Self::SPARSENESS * steps).next_power_of_two()
    }

    fn bytes(steps: usize) -> usize {
        2 * Self::length(steps)
    }

    fn clear(&mut self, steps: usize) {
        self.places.clear();
        self.places.resize(Self::length(steps), 0);
    }

    /// Shows `visit` the steps that may have some key, and returns the free place after them.
    #[inline(always)]
    fn visit(&mut self, key: u64, mut visit: impl FnMut(usize)) -> &mut u16 {
        let mask = self.places.len() - 1;
        let mut place = key as usize & mask;
        while self.places[place] != 0 {
            visit(usize::from(self.places[place] - 1));
            place = (place + 1) & mask;
        }
        &mut self.places[place]
    }
}

/// An abscissa that is not zero, and has nothing to do with the curve.
fn abscissa(p: u64, attempt: u64) -> u64 {
    let scattered = super::group::fingerprint([p, attempt]);
    1 + ((u128::from(scattered) * u128::from(p - 1)) >> 64) as u64
}

#[cfg(test)]
mod tests {
    use super::super::candidates::{Candidates, Progression};
    use super::super::{CurveKind, Jacobian};
    use super::*;
    use arithzeta_base::arch::Kernel;
    use arithzeta_base::arith::field::base::BaseField;
    use arithzeta_base::arith::field::prime::Prime;
    use arithzeta_base::runtime::options::Options;
    use arithzeta_base::runtime::run::Run;
    use arithzeta_base::runtime::workspace::Workspace;
    use dashu_int::IBig;
    use smallvec::smallvec;

    /// By the search for a single prime, whose group law has both coordinates.
    fn a_1(p: Prime, [a, b]: &[i64; 2]) -> i64 {
        let coefficients = [0, 0, 0, *a, *b].map(|c| smallvec![c.rem_euclid(p.get() as i64) as u64]).into();
        let jacobian = Jacobian { kind: CurveKind::Elliptic, coefficients };
        let field = BaseField::prime(p);
        let bound = (4 * p.get()).isqrt();
        let middle = Progression { first: -IBig::from(bound), stride: IBig::ONE, count: 2 * bound + 1 };
        let mut candidates =
            Candidates { order: p.get().into(), families: alloc::vec![(alloc::vec![IBig::ONE], middle)] };
        let size = jacobian.search_size(field, 0, 1e6, 1);
        let mut table = alloc::vec![0; size.table_words];
        let options = Options::default();
        let mut monitor = ();
        let run = &mut Run::new(&options, &mut monitor, &Workspace::new(&mut table));
        jacobian.sieve(field, &mut candidates, size, &mut table, run).unwrap();
        (&candidates.iter().next().unwrap()[1]).try_into().unwrap()
    }

    /// One curve has complex multiplication, and one has sixteen torsion points, so both have many points of small order.
    #[test]
    fn elliptic_lanes_agree_with_single_searches_on_both_sides_of_each_limit() {
        for curve in [[2, 105], [-1, 0], [-1386747, 368636886]] {
            for (end, count) in [(1500, 150), (1 << 26, 20), ((1 << 26) + 900, 20), (elliptic::MOST_PRIME, 3)] {
                let mut primes: Vec<_> = Prime::range(end - 1250..end).collect();
                primes.drain(..primes.len() - count);
                let expected: Vec<_> = primes.iter().map(|&p| [a_1(p, &curve), 0, 0]).collect();
                for kernel in Kernel::FASTEST.available().filter(|&kernel| elliptic::serves(kernel, end - 3)) {
                    let found = elliptic::search(kernel, &curve.map(IBig::from), &primes);
                    assert!(found.iter().zip(&expected).all(|(found, &own)| found.is_none_or(|found| found == own)));
                    assert!(4 * found.iter().flatten().count() >= count, "{curve:?} below {end}");
                }
            }
        }
    }
}
