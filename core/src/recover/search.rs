//! Finds the integer polynomials that fit some residues and have inverse roots of bounded size.
//!
//! Given a_1..a_(i−1), Newton's identity ties a_i to the i-th power sum s_i, and the roots bound s_i. So each
//! coefficient has a short list of candidates, and the search runs through them depth first. The true polynomial
//! passes every test, so it is always among those found.

use super::evidence::Congruence;
use arithzeta_base::arith::int::Int;
use arithzeta_base::arith::natural::gcd;
use arithzeta_base::arith::newton;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::workspace::{Workspace, room};
use arithzeta_base::tuning;
use arithzeta_base::zeta::weil::WeilBounds;

/// The most candidates that a search looks at before it asks for more evidence.
const MOST_CANDIDATES: u32 = 4096;

/// What is known about index i of the polynomial.
#[derive(Clone, Copy)]
pub(crate) enum Clue {
    /// The power sum s_i.
    PowerSum(Congruence),
    /// The coefficient a_i.
    Coefficient(Congruence),
    None,
}

/// The last power sum to test: past the degree, the evidence, and the point where a root that is too large by √q shows.
fn last_sum(factor: &WeilBounds, evidence: usize) -> usize {
    let bits = factor.order.to_i64().map_or(63, i64::ilog2) as usize;
    let revealing = (2 * (4 * factor.degree + 1).ilog2() as usize + 2).div_ceil(bits);
    factor.degree.max(evidence).max(revealing)
}

/// A search for the polynomials within some bounds.
pub(crate) struct Search<'w> {
    factor: WeilBounds,
    coefficients: &'w mut [Int],
    sums: &'w mut [Int],
    bounds: &'w [Int],
    /// The gap between the candidates for each coefficient, or zero if there is one at most.
    strides: &'w mut [Int],
}

impl<'w> Search<'w> {
    /// Its cost with this many values of evidence, or the error that its numbers would overflow.
    pub(crate) fn cost(factor: &WeilBounds, evidence: usize) -> Result<Cost> {
        let last = last_sum(factor, evidence);
        // The terms of Newton's identities are at most 2^b times the last bound.
        (factor.bound(last) * Int::from(2).pow(factor.degree + 2)).checked()?;
        Ok(Cost::of(room::<Int>(4.0 * (last + 1) as Real), (last * last) as Real * tuning::recovery::NEWTON_TERM))
    }

    pub(crate) fn new(factor: WeilBounds, evidence: usize, workspace: &mut Workspace<'w>) -> Result<Self> {
        let length = last_sum(&factor, evidence) + 1;
        let (first, second) = workspace.take::<Int>(4 * length)?.split_at_mut(2 * length);
        let (coefficients, sums) = first.split_at_mut(length);
        let (bounds, strides) = second.split_at_mut(length);
        for (r, bound) in bounds.iter_mut().enumerate() {
            *bound = factor.bound(r).checked()?;
        }
        coefficients[0] = Int::ONE;
        Ok(Self { factor, coefficients, sums, bounds, strides })
    }

    /// a_1·s_(i−1) + … + a_(i−1)·s_1, so that i·a_i + s_i is minus this.
    #[inline(never)]
    fn cross_terms(&self, i: usize) -> Result<Int> {
        newton::cross_terms(i, self.factor.degree, Int::ZERO, |sum, j, k| sum + self.coefficients[j] * self.sums[k])
            .checked()
    }

    /// Sets a_i, and says whether s_i is within its bound.
    #[inline(never)]
    fn set(&mut self, i: usize, coefficient: Int) -> Result<bool> {
        self.coefficients[i] = coefficient;
        self.sums[i] = (-self.cross_terms(i)? - Int::from(i as i64) * coefficient).checked()?;
        Ok(self.sums[i].abs() <= self.bounds[i])
    }

    /// Sets a_i to its least candidate, and says whether there is one.
    fn set_least(&mut self, i: usize, clue: Clue) -> Result<bool> {
        let index = Int::from(i as i64);
        let cross_terms = self.cross_terms(i)?;
        let (value, stride) = match clue {
            Clue::None => (Int::ZERO, Int::ONE),
            Clue::Coefficient(Congruence { value, modulus }) => (value, modulus),
            Clue::PowerSum(Congruence { value, modulus }) => {
                let lifts = (0..if modulus == Int::ZERO { 1 } else { i as i64 })
                    .map(|k| (-cross_terms - value - Int::from(k) * modulus).div_rem(index));
                let Some((value, _)) = lifts.into_iter().find(|(_, rest)| *rest == Int::ZERO) else { return Ok(false) };
                let common = gcd(i as u64, modulus.div_rem(index).1.to_i64().unwrap_or(0) as u64);
                (value, modulus.div_rem(Int::from(common as i64)).0)
            }
        };
        self.strides[i] = stride;
        let least = -(cross_terms + self.bounds[i]).div_rem(index).0;
        self.set(i, if stride == Int::ZERO { value } else { least + (value - least).div_rem(stride).1 })
    }

    /// Fills in what the free coefficients imply, and says whether it all fits.
    fn complete(&mut self, sign: i64, clue: &dyn Fn(usize) -> Clue) -> Result<bool> {
        let WeilBounds { order, degree, weight, pure } = self.factor;
        if pure && sign < 0 && degree % 2 == 0 && self.coefficients[degree / 2] != Int::ZERO {
            return Ok(false);
        }
        for i in self.factor.free() + 1..self.sums.len() {
            let mirrored = |j: usize| Int::from(sign) * order.pow((i - j) * weight / 2) * self.coefficients[j];
            if !self.set(i, degree.checked_sub(i).map_or(Int::ZERO, mirrored))? {
                return Ok(false);
            }
            let (difference, modulus) = match clue(i) {
                Clue::PowerSum(Congruence { value, modulus }) => (self.sums[i] - value, modulus),
                Clue::Coefficient(Congruence { value, modulus }) => (self.coefficients[i] - value, modulus),
                Clue::None => continue,
            };
            if Int::ZERO != if modulus == Int::ZERO { difference } else { difference.div_rem(modulus).1 }.checked()? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Moves on to the next candidate for the last coefficient up to `depth` that has one, and returns its index, or else 0.
    fn advance(&mut self, mut depth: usize) -> Result<usize> {
        while depth > 0
            && (self.strides[depth] == Int::ZERO || !self.set(depth, self.coefficients[depth] + self.strides[depth])?)
        {
            depth -= 1;
        }
        Ok(depth)
    }

    /// Shows `found` each choice of all the free coefficients but the last, with the least candidate for that after
    /// them, and the stride and the number of its candidates. It stops when that returns false, and says whether it
    /// reached its end.
    #[cfg(feature = "alloc")]
    pub(crate) fn run_to_last(
        &mut self,
        clue: &dyn Fn(usize) -> Clue,
        found: &mut dyn FnMut(&[Int], Int, Int) -> bool,
    ) -> Result<bool> {
        let free = self.factor.free();
        let mut depth = 0;
        for _ in 0..MOST_CANDIDATES {
            while depth < free && self.set_least(depth + 1, clue(depth + 1))? {
                depth += 1;
            }
            if depth == free {
                // Each step lowers the last power sum by its index times the stride.
                let stride = self.strides[free];
                let room = self.sums[free] + self.bounds[free];
                let later =
                    if stride == Int::ZERO { Int::ZERO } else { room.div_rem(stride * Int::from(free as i64)).0 };
                if !found(&self.coefficients[..=free], stride.max(Int::ONE), later.checked()? + Int::ONE) {
                    return Ok(false);
                }
            }
            depth = self.advance(depth.min(free - 1))?;
            if depth == 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The polynomial of odd weight with these free coefficients, if it fits the bounds and the later clues.
    #[cfg(feature = "alloc")]
    pub(crate) fn completed(
        &mut self,
        free: impl Iterator<Item = Int>,
        clue: &dyn Fn(usize) -> Clue,
    ) -> Result<Option<&[Int]>> {
        let mut fits = true;
        for (i, coefficient) in (1..).zip(free) {
            fits &= self.set(i, coefficient)?;
        }
        Ok((fits && self.complete(1, clue)?).then(|| &self.coefficients[..=self.factor.degree]))
    }

    /// Shows `found` each polynomial that fits, until it returns false. Says whether the search reached its end.
    pub(crate) fn run(&mut self, clue: &dyn Fn(usize) -> Clue, found: &mut dyn FnMut(&[Int]) -> bool) -> Result<bool> {
        let WeilBounds { degree, weight, pure, .. } = self.factor;
        let free = self.factor.free();
        let mut depth = 0;
        for _ in 0..MOST_CANDIDATES {
            while depth < free && self.set_least(depth + 1, clue(depth + 1))? {
                depth += 1;
            }
            for sign in [1, -1].into_iter().take(if pure && weight % 2 == 0 { 2 } else { 1 }) {
                if depth == free && self.complete(sign, clue)? && !found(&self.coefficients[..=degree]) {
                    return Ok(false);
                }
            }
            depth = self.advance(depth)?;
            if depth == 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
