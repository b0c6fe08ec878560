//! Searches in the Jacobians of one curve at many primes, with a prime on each lane of a vector.
//!
//! All lanes take the same steps. One that meets a special case, or is left with several candidates, finds nothing, and its
//! prime goes to the [search for a single prime](super::Jacobian::sieve).

mod candidates;
pub mod elliptic;
mod hyperelliptic;
mod program;
mod quartic;
pub mod search;

use alloc::vec::Vec;

/// The coefficients a_1, …, a_g of an L-polynomial, and then zeros.
pub type HalfPolynomial = [i64; MOST_GENUS];
const MOST_GENUS: usize = 3;

/// The vectors that are worked on side by side.
const VECTORS: usize = 4;

/// The random starts that are tried at a prime, and the share of the lanes that makes a further round worth while.
const ATTEMPTS: u64 = 4;
const LEAST_FILLED: usize = 4;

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
