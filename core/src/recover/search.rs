//! Finds the integer polynomials that fit some residues and have inverse roots of bounded size.
//!
//! Given a_1..a_(i−1), Newton's identity ties a_i to the i-th power sum s_i, and the roots bound s_i. So each
//! coefficient has a short list of candidates, and the search runs through them depth first. The true polynomial
//! passes every test, so it is always among those found.

use crate::arith::int::Int;
use crate::arith::natural::gcd;
use crate::runtime::fault::Result;
use crate::runtime::workspace::Workspace;
use crate::zeta::weil::WeilBounds;

/// The most candidates that a search looks at before it asks for more evidence.
const MOST_CANDIDATES: u32 = 4096;

/// What is known about index i: a value, and a modulus that is zero if the value is exact.
#[derive(Clone, Copy)]
pub(crate) enum Clue {
    Sum(Int, Int),
    Coefficient(Int, Int),
    None,
}

pub(crate) struct Search<'w> {
    factor: WeilBounds,
    coefficients: &'w mut [Int],
    sums: &'w mut [Int],
    bounds: &'w [Int],
    /// The gap between the candidates for each coefficient, or zero if there is one at most.
    strides: &'w mut [Int],
}

impl<'w> Search<'w> {
    pub(crate) fn new(factor: WeilBounds, evidence: usize, workspace: &mut Workspace<'w>) -> Result<Self> {
        let length = factor.last(evidence) + 1;
        let (first, second) = workspace.take::<Int>(4 * length)?.split_at_mut(2 * length);
        let ((coefficients, sums), (bounds, strides)) = (first.split_at_mut(length), second.split_at_mut(length));
        for (r, bound) in bounds.iter_mut().enumerate() {
            *bound = factor.bound(r).checked()?;
        }
        coefficients[0] = Int::ONE;
        Ok(Self { factor, coefficients, sums, bounds, strides })
    }

    /// a_1·s_(i−1) + … + a_(i−1)·s_1, so that i·a_i + s_i is minus this.
    #[inline(never)]
    fn centre(&self, i: usize) -> Result<Int> {
        (1..i.min(self.factor.degree + 1))
            .fold(Int::ZERO, |sum, j| sum + self.coefficients[j] * self.sums[i - j])
            .checked()
    }

    /// Sets a_i, and says whether s_i is within its bound.
    #[inline(never)]
    fn set(&mut self, i: usize, coefficient: Int) -> Result<bool> {
        self.coefficients[i] = coefficient;
        self.sums[i] = (-self.centre(i)? - Int::from(i as i64) * coefficient).checked()?;
        Ok(self.sums[i].abs() <= self.bounds[i])
    }

    /// Sets a_i to its least candidate, and says whether there is one.
    fn first(&mut self, i: usize, clue: Clue) -> Result<bool> {
        let (index, centre) = (Int::from(i as i64), self.centre(i)?);
        let (value, stride) = match clue {
            Clue::None => (Int::ZERO, Int::ONE),
            Clue::Coefficient(value, modulus) => (value, modulus),
            Clue::Sum(value, modulus) => {
                let lifts = (0..if modulus == Int::ZERO { 1 } else { i as i64 })
                    .map(|k| (-centre - value - Int::from(k) * modulus).div_rem(index));
                let Some((value, _)) = lifts.into_iter().find(|(_, rest)| *rest == Int::ZERO) else { return Ok(false) };
                let common = gcd(i as u64, modulus.div_rem(index).1.to_i64().unwrap_or(0) as u64);
                (value, modulus.div_rem(Int::from(common as i64)).0)
            }
        };
        self.strides[i] = stride;
        let least = -(centre + self.bounds[i]).div_rem(index).0;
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
                Clue::Sum(value, modulus) => (self.sums[i] - value, modulus),
                Clue::Coefficient(value, modulus) => (self.coefficients[i] - value, modulus),
                Clue::None => continue,
            };
            if Int::ZERO != if modulus == Int::ZERO { difference } else { difference.div_rem(modulus).1 }.checked()? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Shows `found` each polynomial that fits, until it returns false. Says whether the search reached its end.
    pub(crate) fn run(&mut self, clue: &dyn Fn(usize) -> Clue, found: &mut dyn FnMut(&[Int]) -> bool) -> Result<bool> {
        let WeilBounds { degree, weight, pure, .. } = self.factor;
        let (free, mut depth) = (self.factor.free(), 0);
        for _ in 0..MOST_CANDIDATES {
            while depth < free && self.first(depth + 1, clue(depth + 1))? {
                depth += 1;
            }
            for sign in [1, -1].into_iter().take(if pure && weight % 2 == 0 { 2 } else { 1 }) {
                if depth == free && self.complete(sign, clue)? && !found(&self.coefficients[..=degree]) {
                    return Ok(false);
                }
            }
            while depth > 0
                && (self.strides[depth] == Int::ZERO
                    || !self.set(depth, self.coefficients[depth] + self.strides[depth])?)
            {
                depth -= 1;
            }
            if depth == 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
