//! One hypergeometric sum of multinomial coefficients, a few factors at a time.
//!
//! The current term is p^valuation·numerator/denominator, and the sum so far is total/denominator. So the only
//! inversion is at the end.

use super::solutions::{Multiplicities, Solver};
use arithzeta_base::arith::natural::odd_inverse;
use arithzeta_base::arith::residues::{Residue, ResidueRing, Residues, with_ring};
use arithzeta_base::arith::ring::Ring;
use arithzeta_base::profile::RESIDUE_WORDS;
use arithzeta_base::runtime::fault::Result;
use bytemuck::{Pod, Zeroable};

/// The state of a sum. It is part of the format of checkpoints.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct MultinomialSum {
    /// The multiplicities of the current term, and those of the first term of the sum. The walk to that starts from a
    /// power of a single monomial.
    current: Multiplicities,
    first: Multiplicities,
    /// The terms of the sum, and how many of them have been added.
    terms: u64,
    added: u64,
    valuation: u64,
    /// The residues, each as wide as the widest.
    numerator: [u64; RESIDUE_WORDS],
    denominator: [u64; RESIDUE_WORDS],
    total: [u64; RESIDUE_WORDS],
}

/// What the sums of one request share.
pub(crate) struct SumContext<'a> {
    pub ring: &'a ResidueRing,
    pub(crate) solver: &'a Solver,
    /// The coefficients of the form.
    pub coefficients: &'a Residues,
    /// The powers of p below the modulus.
    pub(crate) p_powers: &'a Residues,
    /// What a step along the relation multiplies the product of the coefficients by.
    pub(crate) ratio: Residue,
}

fn stored(words: &mut [u64; RESIDUE_WORDS]) -> &mut Residues {
    Residues::in_words(words)
}

impl MultinomialSum {
    /// The sum of `terms` terms from some multiplicities on.
    pub(crate) fn new(context: &SumContext<'_>, first: Multiplicities, terms: u64) -> Self {
        let ring = context.ring;
        let mut sum = Self { first, terms, ..Zeroable::zeroed() };
        let largest = (0..context.solver.terms).max_by_key(|&m| first[m]).unwrap_or(0);
        sum.current[largest] = first.iter().sum();
        let powers = (0..context.solver.terms).map(|m| ring.pow(ring.get(context.coefficients, m), first[m] as u64));
        ring.set(stored(&mut sum.numerator), 0, powers.fold(ring.one(), |product, power| ring.mul(product, power)));
        ring.set(stored(&mut sum.denominator), 0, ring.one());
        sum
    }

    pub(crate) fn is_finished(&self) -> bool {
        self.added == self.terms
    }

    /// The value of a finished sum.
    pub(crate) fn value(&mut self, ring: &ResidueRing) -> Result<Residue> {
        Ok(ring.mul(ring.get(stored(&mut self.total), 0), ring.invert(ring.get(stored(&mut self.denominator), 0))?))
    }

    /// Goes on for about this many factors.
    pub(crate) fn advance(&mut self, context: &SumContext<'_>, factors: u64) {
        with_ring!(context.ring, ring => self.advance_in(ring, context, factors));
    }

    #[inline(never)]
    fn advance_in<R: Ring>(&mut self, ring: R, context: &SumContext<'_>, mut allowance: u64) {
        let [mut numerator, mut denominator, mut total] = [&mut self.numerator, &mut self.denominator, &mut self.total]
            .map(|words| stored(words).typed::<R::Elem>()[0]);
        let multiples_of_p = MultiplesOf::new(ring.p());
        let terms = context.solver.terms;
        let step_length = context.solver.relation.iter().map(|slope| slope.unsigned_abs()).sum::<u64>().max(1);
        while allowance > 0 && !self.is_finished() {
            let mut next = self.current;
            if self.added == 0 && self.current != self.first {
                // On the way to the first term, the largest multiplicity gives to one of the others at a time.
                let giving = (0..terms).position(|m| next[m] > self.first[m]).unwrap_or(0);
                let taking = (0..terms).position(|m| next[m] < self.first[m]).unwrap_or(0);
                let moved = (self.first[taking] - next[taking]).min(allowance.div_ceil(2) as i64);
                (next[giving], next[taking]) = (next[giving] - moved, next[taking] + moved);
                allowance = allowance.saturating_sub(2 * moved as u64);
            } else {
                if let Some(&power) = context.p_powers.typed::<R::Elem>().get(self.valuation as usize) {
                    total = ring.add(total, if self.valuation == 0 { numerator } else { ring.mul(numerator, power) });
                }
                self.added += 1;
                if self.is_finished() {
                    break;
                }
                next.iter_mut().zip(context.solver.relation).for_each(|(n, slope)| *n += slope);
                numerator = ring.mul(numerator, context.ratio.typed());
                allowance = allowance.saturating_sub(step_length);
            }
            // A multiplicity that falls takes factors out of a factorial below the bar, and one that rises puts more in.
            let (above, gained) = unit_product(ring, multiples_of_p, &next[..terms], &self.current);
            let (below, lost) = unit_product(ring, multiples_of_p, &self.current[..terms], &next);
            numerator = ring.mul(numerator, above);
            denominator = ring.mul(denominator, below);
            total = ring.mul(total, below);
            self.current = next;
            self.valuation = self.valuation + gained - lost;
        }
        for (words, x) in
            [(&mut self.numerator, numerator), (&mut self.denominator, denominator), (&mut self.total, total)]
        {
            stored(words).typed_mut()[0] = x;
        }
    }
}

/// Tells the multiples of a prime with no division: they are the words that its inverse modulo 2^64 makes small.
#[derive(Clone, Copy)]
struct MultiplesOf {
    inverse: u64,
    rotation: u32,
    largest_quotient: u64,
}

impl MultiplesOf {
    fn new(p: u64) -> Self {
        Self {
            inverse: odd_inverse(p >> p.trailing_zeros()),
            rotation: p.trailing_zeros(),
            largest_quotient: u64::MAX / p,
        }
    }

    #[inline]
    fn quotient(self, n: u64) -> Option<u64> {
        Some(n.wrapping_mul(self.inverse).rotate_right(self.rotation))
            .filter(|&quotient| quotient <= self.largest_quotient)
    }
}

/// The product of all the numbers that are above `from[m]` and at most `to[m]`, as its unit part and its valuation.
#[inline]
fn unit_product<R: Ring>(ring: R, multiples_of_p: MultiplesOf, from: &[i64], to: &[i64]) -> (R::Elem, u64) {
    let mut product = None;
    let mut word = 1u64;
    let mut valuation = 0;
    let with_word =
        |product: Option<R::Elem>, word| product.map_or(ring.natural(word), |x| ring.mul(x, ring.natural(word)));
    for (&from, &to) in from.iter().zip(to) {
        for mut factor in from as u64 + 1..to as u64 + 1 {
            while let Some(quotient) = multiples_of_p.quotient(factor) {
                factor = quotient;
                valuation += 1;
            }
            // Several factors fit one word, which saves most of the products of residues.
            word = word.checked_mul(factor).unwrap_or_else(|| {
                product = Some(with_word(product, word));
                factor
            });
        }
    }
    (with_word(product, word), valuation)
}
