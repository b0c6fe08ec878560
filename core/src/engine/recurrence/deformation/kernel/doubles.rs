//! The [limbs of doubles](crate::arith::limbs), which need only a fused multiply-add.

use super::arithmetic::{Arithmetic, each_site, short_coefficient};
use super::long::MOST_LIMBS;
use super::sizes::StepSizes;
use crate::arch::lanes::FloatLanes;
use crate::arith::limbs::{EXACT, Limbs, Radix, lanes_of};
use crate::arith::residues::{Residue, ResidueRing};
use crate::profile::MAX_LANES;

/// The fewest limbs that keep a step exact. A limb of a partial sum is at most the gross weight times the bound on a limb, and one of
/// a·S − b·T, once S and T are carried, at most twice the largest factor times that bound.
pub(crate) fn radix(sizes: &StepSizes, digits: u32) -> Option<Radix> {
    let is_exact = |radix: &Radix| sizes.gross_weight.max(2.0 * sizes.factor) * radix.limb_bound() < EXACT;
    (1..=MOST_LIMBS).filter_map(|limbs| Radix::new(sizes.p, digits, limbs)).find(is_exact)
}

#[derive(Clone, Copy)]
pub(crate) struct Doubles<V: FloatLanes, const L: usize> {
    limbs: Limbs<V, L>,
    /// Whether S and T must be carried before they are multiplied.
    carries_sums: bool,
}

impl<V: FloatLanes, const L: usize> Doubles<V, L> {
    pub(crate) fn new(lanes: V, radix: Radix, sizes: &StepSizes) -> Self {
        Self {
            limbs: Limbs::new(lanes, radix),
            carries_sums: 2.0 * sizes.factor * sizes.weight * radix.limb_bound() >= EXACT,
        }
    }

    #[inline(always)]
    fn scaled(&self, short: V::Doubles, x: [V::Doubles; L]) -> [V::Doubles; L] {
        Limbs::<V, L>::each(
            x,
            &x,
            #[inline(always)]
            |x, _| self.limbs.lanes.multiplied(short, x),
        )
    }
}

impl<V: FloatLanes, const L: usize> Arithmetic for Doubles<V, L> {
    const OFFSET_UNIT: usize = size_of::<V::Doubles>() / 8;
    const SHIFT: u32 = 0;
    const WORDS: usize = Limbs::<V, L>::WORDS;
    type Value = [V::Doubles; L];
    type Coefficient = f64;
    type Factor = V::Doubles;
    type Sum = Self::Value;
    type Folded = Self::Value;

    fn coefficient(&self, ring: &ResidueRing, x: Residue, weight: u32) -> f64 {
        short_coefficient(ring, x, weight) as f64
    }

    fn put(&self, value: &mut Self::Value, lane: usize, words: &[u64]) {
        self.limbs.put(value, lane, words);
    }

    fn get(&self, value: &Self::Value, lane: usize, words: &mut [u64]) {
        self.limbs.get(value, lane, words);
    }

    #[inline(always)]
    fn factor(&self, lanes: [i64; MAX_LANES]) -> V::Doubles {
        let mut factor = self.limbs.lanes.broadcast(0.0);
        lanes_of(&mut factor).iter_mut().zip(lanes).for_each(|(x, n)| *x = n as f64);
        factor
    }

    #[inline(always)]
    fn step_factor(&self, n: u64) -> V::Doubles {
        self.limbs.lanes.broadcast(-(n as i64) as f64)
    }

    #[inline(always)]
    fn zero(&self) -> Self::Sum {
        self.limbs.zero()
    }

    #[inline(always)]
    fn mul_add<const B: usize>(&self, sums: &mut [Self::Sum; B], coefficient: f64, values: [&Self::Value; B]) {
        let coefficient = self.limbs.lanes.broadcast(coefficient);
        each_site!(b in B, { sums[b] = self.limbs.add_multiple(sums[b], coefficient, values[b]) });
    }

    #[inline(always)]
    fn add(&self, x: Self::Sum, y: Self::Sum) -> Self::Sum {
        self.limbs.add(x, &y)
    }

    #[inline(always)]
    fn sub(&self, x: Self::Sum, y: Self::Sum) -> Self::Sum {
        Limbs::<V, L>::each(
            x,
            &y,
            #[inline(always)]
            |x, y| self.limbs.lanes.subtracted(x, y),
        )
    }

    #[inline(always)]
    fn times(&self, x: Self::Sum, n: usize) -> Self::Sum {
        self.scaled(self.limbs.lanes.broadcast(n as i32 as f64), x)
    }

    #[inline(always)]
    fn fold(&self, sum: Self::Sum) -> Self::Folded {
        if self.carries_sums { self.limbs.carry(sum) } else { sum }
    }

    #[inline(always)]
    fn combine(&self, a: &V::Doubles, s: &Self::Folded, minus_b: &V::Doubles, t: Self::Sum) -> Self::Value {
        self.limbs.carry(self.limbs.add_multiple(self.scaled(*a, *s), *minus_b, &self.fold(t)))
    }

    fn divide(&self, value: &mut Self::Value, lane: usize) -> bool {
        self.limbs.divide_by_p(value, lane)
    }

    #[inline(always)]
    fn enable(&self, work: impl FnOnce()) {
        self.limbs.lanes.enable(work);
    }
}
