//! The distribution of normalised traces of Frobenius, as in the Sato–Tate conjecture.

use crate::answer::big_integer::BigInteger;
use alloc::vec;
use alloc::vec::Vec;

/// A histogram and the first moments of traces −a_1/q^(w/2), for factors of one degree b. They lie in −b..=b.
#[derive(Clone, Debug)]
pub struct TraceDistribution {
    degree: usize,
    bins: Vec<u64>,
    zeros: u64,
    /// The sums of the powers 0, 1, … of the traces.
    sums: [f64; Self::MOMENTS + 1],
}

impl TraceDistribution {
    /// The number of moments.
    pub const MOMENTS: usize = 8;
    /// The number of bins. It is odd, so that one is centred on zero, and has many divisors for joining neighbours.
    pub const BINS: usize = 945;

    /// An empty distribution, for factors of a positive degree.
    pub fn new(degree: usize) -> Self {
        Self { degree: degree.max(1), bins: vec![0; Self::BINS], zeros: 0, sums: [0.0; Self::MOMENTS + 1] }
    }

    /// Adds the factor 1 + `a_1`·T + …, whose inverse roots have size p^(`halves`/2). Returns false, and adds nothing, if
    /// its trace is too large for that.
    pub fn add(&mut self, a_1: &BigInteger, (p, halves): (u64, usize)) -> bool {
        let trace = -a_1.to_f64() / arithzeta_base::runtime::real::power(libm::sqrt(p as f64), halves);
        let place = 0.5 * (trace / self.degree as f64 + 1.0);
        if !(-1e-9..=1.0 + 1e-9).contains(&place) {
            return false;
        }
        self.bins[((place * Self::BINS as f64) as usize).min(Self::BINS - 1)] += 1;
        self.zeros += u64::from(a_1.0.is_zero());
        self.sums.iter_mut().enumerate().for_each(|(k, sum)| *sum += arithzeta_base::runtime::real::power(trace, k));
        true
    }

    /// The number of traces in each of [`Self::BINS`] equal parts of −b..=b.
    pub fn bins(&self) -> &[u64] {
        &self.bins
    }

    /// The number of traces, and how many of them are exactly zero.
    pub fn count(&self) -> (u64, u64) {
        (self.sums[0] as u64, self.zeros)
    }

    /// The means of the first, second, … powers of the traces.
    pub fn moments(&self) -> [f64; Self::MOMENTS] {
        core::array::from_fn(|k| self.sums[k + 1] / self.sums[0])
    }
}
