//! An accumulating remainder forest: the products of the first steps of one pencil, each modulo its own prime power.
//!
//! The period and the parameters are formal multiples of a generic prime, so entries are truncated polynomials in them.
//! Steps are grouped in leaves, and the forest is walked one tree at a time, keeping only the product so far.

use super::integers::{Multiplier, Pattern, bits, from_limbs};
use super::{Demand, Family, Leaf};
use crate::cost::log2;
use crate::fault::Result;
use crate::poly::monomial::{self, Monomials};
use crate::poly::{Exponents, SLOTS};
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;
use dashu_int::IBig;

/// Products up to this many bits are built step by step.
const DIRECT_BITS: f64 = 1300.0;

/// A square matrix by rows. Each entry is the coefficients of a polynomial, in the order of [`Monomials`].
pub(super) type Matrix = Vec<IBig>;

/// Reports time that the plan counted, and fails if the run is to stop.
pub(crate) type Report<'a> = &'a mut dyn FnMut(f64) -> Result<()>;

pub(crate) struct Forest {
    pub(super) family: Arc<Family>,
    /// Those not yet served, by length, which is a multiple of `span`.
    demands: Vec<Demand>,
    span: u64,
    next_prime: Option<u64>,
    /// The product of the steps before `position`, modulo the demands that are left. `None` is the identity.
    prefix: Option<Matrix>,
    position: u64,
    pattern: Pattern,
    /// The bits that a step adds to an entry, and its planned time.
    growth: f64,
    seconds: f64,
}

/// The product of the prime powers of some demands.
fn modulus(demands: &[Demand]) -> IBig {
    match demands {
        [] => IBig::ONE,
        [demand] => IBig::from(demand.p).pow(demand.digits as usize),
        _ => modulus(&demands[..demands.len() / 2]) * modulus(&demands[demands.len() / 2..]),
    }
}

/// Adds `scale` times a number in two's complement to another of the same length.
#[inline(always)]
fn add_multiple(sum: &mut [u64], x: &[u64], scale: i64) {
    let (size, mut carry) = (u128::from(scale.unsigned_abs()), 0);
    // Subtracting is adding to the complement.
    let flip = (scale >> 63) as u64;
    for (sum, &x) in sum.iter_mut().zip(x) {
        let total = size * u128::from(x) + u128::from(*sum ^ flip) + carry;
        (*sum, carry) = (total as u64 ^ flip, total >> 64);
    }
}

impl Forest {
    pub(super) fn new(family: Arc<Family>, mut demands: Vec<Demand>, span: u64, seconds: f64) -> Self {
        demands.iter_mut().for_each(|demand| demand.length -= demand.length % span);
        demands.retain(|demand| demand.length > 0);
        demands.sort_unstable();
        demands.dedup();
        let (size, terms) = (family.size, family.monomials());
        let pairs = |w: &Exponents| -> Vec<(usize, usize)> {
            let rest = |u: &Exponents| core::array::from_fn(|i| if i == 0 { 0 } else { w[i] - u[i] });
            let divisors = (0..).zip(&terms).filter(|(_, u)| (1..SLOTS).all(|i| u[i] <= w[i]));
            divisors.map(|(i, u)| (i, monomial::rank(family.variables(), &rest(u)))).collect()
        };
        let (pairs, c): (Vec<_>, _) = (terms.iter().map(pairs).collect(), terms.len());
        let entry = |column: usize, pairs: &[(usize, usize)]| {
            (0..size).flat_map(|k| pairs.iter().map(move |&(i, j)| (k * c + i, (k * size + column) * c + j))).collect()
        };
        let pattern = (0..size).flat_map(|column| pairs.iter().map(move |pairs| entry(column, pairs))).collect();
        let growth = log2(family.norm(demands.last().map_or(1, |demand| demand.length)));
        Self {
            family,
            next_prime: demands.iter().map(|demand| demand.p).min(),
            demands,
            span,
            prefix: None,
            position: 0,
            pattern,
            growth,
            seconds,
        }
    }

    /// The least prime that is not fully served yet.
    pub(crate) fn next_prime(&self) -> Option<u64> {
        self.next_prime
    }

    fn multiply(&self, multiplier: &mut Multiplier<'_>, later: &[IBig], earlier: &[IBig]) -> Result<Matrix> {
        multiplier.products((later, later.len() / self.family.size), earlier, &self.pattern)
    }

    /// A short product, with every entry in the same number of limbs.
    fn direct(&self, steps: Range<u64>) -> Matrix {
        let (family, terms, norm) = (&self.family, self.family.monomials(), log2(self.family.norm(steps.end)));
        let (size, c, limbs) = (family.size, terms.len(), |steps: u64| {
            (steps as f64 * norm) as usize / 64 + 1 + usize::from(steps as f64 * norm % 64.0 > 62.0)
        });
        // Where a coefficient goes when it is multiplied by each formal variable.
        let raise = |u: &Exponents, variable: usize| {
            (u[0] > 0).then(|| {
                monomial::position(family.variables(), u, &core::array::from_fn(|i| (i == variable).into()), 0)
            })
        };
        let raised: Vec<Vec<Option<usize>>> =
            (1..family.variables()).map(|variable| terms.iter().map(|u| raise(u, variable)).collect()).collect();
        let (stride, mut width) = (limbs(steps.end - steps.start), 1);
        let (mut old, mut new) = (vec![0u64; size * size * c * stride], vec![0u64; size * size * c * stride]);
        (0..size).for_each(|i| old[(i * size + i) * c * stride] = 1);
        for (taken, j) in (1..).zip(steps) {
            while width < limbs(taken) {
                old.chunks_exact_mut(stride).for_each(|x| x[width] = (x[width - 1] as i64 >> 63) as u64);
                width += 1;
            }
            new.fill(0);
            for entry in &family.entries {
                let source = &old[entry.column as usize * size * c * stride..][..size * c * stride];
                let target = &mut new[entry.row as usize * size * c * stride..][..size * c * stride];
                let formal = [
                    (entry.slope, &raised[0]),
                    (entry.weight, raised.get(1 + entry.parameter as usize).unwrap_or(&raised[0])),
                ];
                for (source, target) in source.chunks_exact(c * stride).zip(target.chunks_exact_mut(c * stride)) {
                    for (term, x) in source
                        .chunks_exact(stride)
                        .map(|x| &x[..width])
                        .enumerate()
                        .filter(|(_, x)| x.iter().any(|&limb| limb != 0))
                    {
                        add_multiple(&mut target[term * stride..], x, entry.constant + entry.slope * j as i64);
                        for (scale, higher) in formal
                            .iter()
                            .filter_map(|(scale, raised)| Some((*scale, raised[term]?)))
                            .filter(|(scale, _)| *scale != 0)
                        {
                            add_multiple(&mut target[higher * stride..], x, scale);
                        }
                    }
                }
            }
            core::mem::swap(&mut old, &mut new);
        }
        old.chunks_exact_mut(stride).map(from_limbs).collect()
    }

    /// The product of some steps.
    fn product(&self, steps: Range<u64>, multiplier: &mut Multiplier<'_>, report: Report<'_>) -> Result<Matrix> {
        let length = steps.end - steps.start;
        if length == 1 || length as f64 * self.growth <= DIRECT_BITS {
            return report(length as f64 * self.seconds).map(|()| self.direct(steps));
        }
        let middle = steps.start + length / 2;
        let earlier = self.product(steps.start..middle, multiplier, report)?;
        let later = self.product(middle..steps.end, multiplier, report)?;
        self.multiply(multiplier, &later, &earlier)
    }

    /// `product` times `prefix`, modulo some demands.
    fn extend(
        &self,
        (product, prefix): (&[IBig], Option<&[IBig]>),
        demands: &[Demand],
        multiplier: &mut Multiplier<'_>,
    ) -> Result<Option<Matrix>> {
        if demands.is_empty() {
            return Ok(None);
        }
        let modulus = modulus(demands);
        let mut extended = multiplier.reduce(product, &modulus)?;
        if let Some(prefix) = prefix {
            let prefix = multiplier.reduce(prefix, &modulus)?;
            let whole = self.multiply(multiplier, &extended, &prefix)?;
            extended = multiplier.reduce(&whole, &modulus)?;
        }
        Ok(Some(extended))
    }

    /// Serves the demands whose length lies after the start of `steps` and up to their end, from the product before
    /// them. Returns the product of the steps, if that is wanted.
    fn descend(
        &self,
        steps: Range<u64>,
        (prefix, demands): (Option<&[IBig]>, &[Demand]),
        is_wanted: bool,
        walk: &mut Walk<'_, '_>,
    ) -> Result<Matrix> {
        let leaves = (steps.end - steps.start) / self.span;
        if demands.is_empty() && !is_wanted {
            return Ok(Vec::new());
        } else if demands.is_empty() || leaves == 1 {
            let product = self.product(steps.clone(), walk.multiplier, walk.report)?;
            let served = self.extend((&product, prefix), demands, walk.multiplier)?;
            walk.leaves.extend(served.map(|matrix| {
                Arc::new(Leaf { family: self.family.clone(), length: steps.end, demands: demands.to_vec(), matrix })
            }));
            return Ok(product);
        }
        let middle = steps.start + leaves / 2 * self.span;
        let (early, late) = demands.split_at(demands.partition_point(|demand| demand.length <= middle));
        let reduced = prefix
            .filter(|_| !early.is_empty())
            .map(|prefix| walk.multiplier.reduce(prefix, &modulus(early)))
            .transpose()?;
        let earlier =
            self.descend(steps.start..middle, (reduced.as_deref(), early), is_wanted || !late.is_empty(), walk)?;
        drop(reduced);
        let extended = self.extend((&earlier, prefix), late, walk.multiplier)?;
        let later = self.descend(middle..steps.end, (extended.as_deref(), late), is_wanted, walk)?;
        drop(extended);
        (walk.report)(0.0)?;
        if is_wanted { self.multiply(walk.multiplier, &later, &earlier) } else { Ok(Vec::new()) }
    }

    /// Walks the next tree, whose product is about as long as the modulus that is left, and adds its leaves.
    pub(crate) fn advance(
        &mut self,
        leaves: &mut Vec<Arc<Leaf>>,
        options: &crate::Options,
        report: Report<'_>,
    ) -> Result<()> {
        let size: f64 = self.demands.iter().map(|demand| f64::from(demand.digits) * log2(demand.p as f64)).sum();
        let last = self.demands.last().map_or(0, |demand| demand.length);
        let span = ((size.max(self.prefix.as_ref().map_or(0, bits) as f64) / self.growth) as u64 / self.span).max(1)
            * self.span;
        let steps = self.position..last.min(self.position + span);
        let (now, later) = self.demands.split_at(self.demands.partition_point(|demand| demand.length <= steps.end));
        let mut walk = Walk { multiplier: &mut Multiplier::new(options), report, leaves };
        let reduced = self
            .prefix
            .as_ref()
            .filter(|_| !now.is_empty())
            .map(|prefix| walk.multiplier.reduce(prefix, &modulus(now)))
            .transpose()?;
        let product = self.descend(steps.clone(), (reduced.as_deref(), now), !later.is_empty(), &mut walk)?;
        drop(reduced);
        self.prefix = self.extend((&product, self.prefix.as_deref()), later, walk.multiplier)?;
        self.demands.drain(..now.len());
        (self.position, self.next_prime) = (steps.end, self.demands.iter().map(|demand| demand.p).min());
        Ok(())
    }
}

struct Walk<'a, 'm> {
    multiplier: &'a mut Multiplier<'m>,
    report: Report<'a>,
    leaves: &'a mut Vec<Arc<Leaf>>,
}

impl Family {
    /// The formal variables, with one more that makes their monomials homogeneous.
    pub(super) fn variables(&self) -> usize {
        self.parameters + 2
    }

    /// The monomials of degree below μ in the period and the parameters.
    pub(super) fn monomials(&self) -> Vec<Exponents> {
        Monomials::all(self.variables(), self.digits as usize - 1).collect()
    }

    /// A bound on how much a step up to `last` multiplies the sizes of the coefficients by.
    pub(super) fn norm(&self, last: u64) -> f64 {
        let size = |entry: &crate::power::pencil::Entry| {
            (entry.constant.abs() + entry.weight.abs()) as f64 + entry.slope.abs() as f64 * (last + 1) as f64
        };
        self.entries
            .chunk_by(|first, second| first.row == second.row)
            .map(|row| row.iter().map(size).sum())
            .fold(2.0, f64::max)
    }
}
