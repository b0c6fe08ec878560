//! The [limbs of doubles](arithzeta_base::arith::limbs), which need only a fused multiply-add.

use super::arithmetic::{Arithmetic, each_site, short_coefficient};
use super::long::MOST_LIMBS;
use super::sizes::StepSizes;
use arithzeta_base::arch::lanes::FloatLanes;
use arithzeta_base::arith::limbs::{EXACT, Limbs, Radix, lanes_of};
use arithzeta_base::arith::residues::{Residue, ResidueRing};
use arithzeta_base::profile::MAX_LANES;

/// The fewest limbs that keep a step exact. A limb of a partial sum is at most the gross weight times the bound on a
/// limb, and one of a·S − b·T, once S and T are carried, at most twice the largest factor times that bound.
pub(crate) fn radix(sizes: &StepSizes, digits: u32) -> Option<Radix> {
    let is_exact = |radix: &Radix| {
        sizes.gross_weight.max(2.0 * sizes.factor) * radix.limb_bound() < EXACT
            || radix.limbs == 1 && may_split(sizes, radix)
    };
    (1..=MOST_LIMBS).filter_map(|limbs| Radix::new(sizes.p, digits, limbs)).find(is_exact)
}

/// Whether one limb will do if a·S and b·T are each reduced by itself, as a double and its rounding error.
///
/// The quotient of either by R is below 2^45, so it is off by less than 0.51, and that error is below R/100. A value
/// then stays below 1.1·R.
fn may_split(sizes: &StepSizes, radix: &Radix) -> bool {
    sizes.factor * sizes.weight < 3e13 && 2.2 * sizes.gross_weight * radix.limb_bound() < EXACT
}

/// How a·S − b·T is kept exact.
#[derive(Clone, Copy, PartialEq)]
enum Products {
    /// It is small enough as it is.
    Direct,
    /// S and T are carried first.
    Carried,
    /// See [`may_split`].
    Split,
}

#[derive(Clone, Copy)]
pub(crate) struct Doubles<V: FloatLanes, const L: usize> {
    limbs: Limbs<V, L>,
    products: Products,
}

impl<V: FloatLanes, const L: usize> Doubles<V, L> {
    pub(crate) fn new(lanes: V, radix: Radix, sizes: &StepSizes) -> Self {
        let products = match 2.0 * sizes.factor * radix.limb_bound() {
            size if size * sizes.weight < EXACT => Products::Direct,
            size if size < EXACT => Products::Carried,
            _ => Products::Split,
        };
        Self { limbs: Limbs::new(lanes, radix), products }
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

    /// The product of a factor and a sum of one limb. This needs fused products, which all lanes of vectors have.
    #[inline(always)]
    fn reduced_product(&self, short: V::Doubles, x: [V::Doubles; L]) -> [V::Doubles; L] {
        let lanes = self.limbs.lanes;
        let rounded = self.scaled(short, x);
        [lanes.subtracted(self.limbs.carry(rounded)[0], lanes.minus_product(rounded[0], short, x[0])); L]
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
    fn multiple(&self, x: Self::Sum, n: usize) -> Self::Sum {
        self.scaled(self.limbs.lanes.broadcast(n as i32 as f64), x)
    }

    #[inline(always)]
    fn fold(&self, sum: Self::Sum) -> Self::Folded {
        if self.products == Products::Carried { self.limbs.carry(sum) } else { sum }
    }

    #[inline(always)]
    fn combine(&self, a: &V::Doubles, s: &Self::Folded, minus_b: &V::Doubles, t: Self::Sum) -> Self::Value {
        if L == 1 && self.products == Products::Split {
            return self.add(self.reduced_product(*a, *s), self.reduced_product(*minus_b, t));
        }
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
