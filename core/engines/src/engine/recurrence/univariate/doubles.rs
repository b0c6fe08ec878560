//! The steps of the recurrence in one variable in [doubles](arithzeta_base::arith::limbs), with a power of f on each lane.
//!
//! The lanes are at the same index j, and share its inverse. With S = Σ f_i·c_(j−i) and S_x = Σ i·f_i·c_(j−i), a step is
//!
//! ```text
//! c_j = ((K + 1)/f_0)·(1/j)·S_x − (1/f_0)·S.
//! ```

use super::end::{End, PowerCoefficients};
use crate::engine::request::Request;
use arithzeta_base::arch::{Kernel, lanes::FloatLanes, with_doubles};
use arithzeta_base::arith::limbs::{Limbs, MOST_WORDS, Radix, lanes_of};
use arithzeta_base::arith::residues::{Residue, ResidueRing, Residues};
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::workspace::Workspace;
use arithzeta_base::tuning;
use core::ops::Range;

const MOST_LIMBS: usize = 8;
/// The vectors of indices that share an inversion on each lane.
const VECTORS_IN_BLOCK: usize = 96;
/// The history is copied back to the start of its buffer after at least this many steps.
const SPARE_ENTRIES: usize = 32;

/// The vectors and the limbs in which the steps of a request are exact.
#[derive(Clone, Copy)]
pub(super) struct DoubleLayout {
    kernel: Kernel,
    radix: Radix,
}

impl DoubleLayout {
    /// The fewest limbs for some digits, if the kernel has vectors and there are any.
    ///
    /// With H the bound on a limb, S_x is at most H times the degree times the total size of the coefficients. A new
    /// coefficient is a sum of two products, and so is at most 2·L·H².
    pub(super) fn of(request: &Request<'_>, digits: u32, kernel: Kernel) -> Option<Self> {
        if kernel.double_lanes() == 1 || request.width.bytes() > 8 * MOST_WORDS {
            return None;
        }
        let end = End::of(&request.face, 0);
        let weight = end.degree as Real * end.terms(&request.face).map(|(_, f)| f.unsigned_abs() as Real).sum::<Real>();
        let mut radices = (1..=MOST_LIMBS).filter_map(|limbs| Radix::new(request.field.p, digits, limbs));
        let is_exact = |radix: &Radix| radix.is_exact(|bound| bound * weight.max(2.0 * radix.limbs as Real * bound));
        radices.find(is_exact).map(|radix| Self { kernel: kernel.of_doubles(), radix })
    }

    pub(super) fn lanes(self) -> usize {
        self.kernel.double_lanes()
    }

    /// The scratch of [`Self::advance`], for a polynomial of some degree and histories of some length.
    pub(super) fn scratch_bytes(self, degree: usize, kept: usize) -> Real {
        // Each of the three lists may need a vector for its alignment.
        (8 * self.lanes() * (3 + 2 * degree + self.radix.limbs * (2 * (kept + VECTORS_IN_BLOCK) + SPARE_ENTRIES)))
            as Real
    }

    /// The time of a step on all lanes. A step must wait for the carries of the last one.
    pub(super) fn step_seconds(self, degree: usize) -> Real {
        let limbs = self.radix.limbs as Real;
        let operations = (limbs + 0.5) * 2.0 * degree as Real + 2.0 * limbs * (limbs + 1.0);
        self.kernel.speed().operation * operations + tuning::univariate::CARRIES.at(limbs)
    }

    /// The time of a call of [`Self::advance`] beside its steps.
    pub(super) fn start_seconds(self, kept: usize) -> Real {
        self.lanes() as Real * tuning::univariate::LANE.at((kept * self.radix.limbs) as Real)
    }

    /// Does what [`PowerCoefficients::advance`] does, for a power on each lane and indices that are all prime to p. The
    /// histories lie one after another.
    pub(super) fn advance(
        self,
        powers: &[PowerCoefficients<'_>],
        steps: Range<u64>,
        histories: &mut Residues,
        scratch: Workspace<'_>,
    ) -> Result<()> {
        with_doubles!(self.kernel, lanes => self.advance_on(lanes, powers, steps, histories, scratch))
    }

    fn advance_on<V: FloatLanes>(
        self,
        lanes: V,
        powers: &[PowerCoefficients<'_>],
        steps: Range<u64>,
        histories: &mut Residues,
        scratch: Workspace<'_>,
    ) -> Result<()> {
        if const { size_of::<V::Doubles>() == 8 } {
            return Err(&Error::Internal("a single lane was given several powers"));
        }
        macro_rules! by_limbs {
            ($($limbs:literal)+) => {
                match self.radix.limbs {
                    $($limbs => Walk::<V, $limbs> { limbs: Limbs::new(lanes, self.radix), ring: powers[0].ring }
                        .run(powers, steps, histories, scratch),)+
                    _ => Err(&Error::Internal("a residue has more limbs than any layout")),
                }
            };
        }
        by_limbs!(1 2 3 4 5 6 7 8)
    }
}

type Value<V, const L: usize> = [<V as FloatLanes>::Doubles; L];

/// The arithmetic of one layout, and the ring that its residues come from.
#[derive(Clone, Copy)]
struct Walk<'a, V: FloatLanes, const L: usize> {
    limbs: Limbs<V, L>,
    ring: &'a ResidueRing,
}

impl<V: FloatLanes, const L: usize> Walk<'_, V, L> {
    const LANES: usize = size_of::<V::Doubles>() / 8;

    #[inline(never)]
    fn put(&self, value: &mut Value<V, L>, lane: usize, x: Residue) {
        self.limbs.put(value, lane, &self.ring.limbs(x)[..Limbs::<V, L>::WORDS]);
    }

    #[inline(never)]
    fn get(&self, value: &Value<V, L>, lane: usize) -> Residue {
        let words = &mut [0; MOST_WORDS][..Limbs::<V, L>::WORDS];
        self.limbs.get(value, lane, words);
        self.ring.reduce(words)
    }

    #[inline(always)]
    fn product(&self, x: &Value<V, L>, y: &Value<V, L>) -> Value<V, L> {
        self.limbs.carry(self.limbs.add_product(self.limbs.zero(), x, y))
    }

    #[inline(never)]
    fn run(
        self,
        powers: &[PowerCoefficients<'_>],
        mut steps: Range<u64>,
        histories: &mut Residues,
        mut scratch: Workspace<'_>,
    ) -> Result<()> {
        let ring = self.ring;
        let degree = powers[0].end.degree;
        let kept = self.ring.len(histories) / powers.len();
        // The f_i and the i·f_i run from the degree down to 1, to match the history.
        let weights = scratch.take::<[V::Doubles; 2]>(degree)?;
        let values = scratch.take::<Value<V, L>>(2 * kept + SPARE_ENTRIES)?;
        let (inverses, indices) = scratch.take::<Value<V, L>>(2 * VECTORS_IN_BLOCK)?.split_at_mut(VECTORS_IN_BLOCK);
        let mut factors = [self.limbs.zero(); 2];
        for (lane, PowerCoefficients { face, end, power, .. }) in powers.iter().enumerate() {
            for (i, f) in end.terms(face) {
                if i == 0 {
                    let inverse = ring.invert(ring.integer(f))?;
                    self.put(&mut factors[0], lane, ring.neg(inverse));
                    self.put(&mut factors[1], lane, ring.mul(ring.natural(power + 1), inverse));
                } else {
                    lanes_of(&mut weights[degree - i][0])[lane] = f as f64;
                    lanes_of(&mut weights[degree - i][1])[lane] = (i as i64 * f) as f64;
                }
            }
            (0..kept).for_each(|k| self.put(&mut values[k], lane, ring.get(histories, lane * kept + k)));
        }
        let mut next = kept;
        while !steps.is_empty() {
            let count = (steps.end - steps.start).min((VECTORS_IN_BLOCK * Self::LANES) as u64) as usize;
            self.write_inverses(steps.start, count, &mut inverses[..count.div_ceil(Self::LANES)], indices)?;
            self.limbs.lanes.enable(
                #[inline(always)]
                || {
                    let walk = self;
                    let factors = factors;
                    for k in 0..count {
                        if next == values.len() {
                            values.copy_within(next - kept.., 0);
                            next = kept;
                        }
                        let inverse = walk.spread(&mut inverses[k / Self::LANES], k % Self::LANES);
                        values[next] = walk.step(weights, &values[next - degree..next], &factors, &inverse);
                        next += 1;
                    }
                },
            );
            steps.start += count as u64;
        }
        for (lane, k) in (0..powers.len()).flat_map(|lane| (0..kept).map(move |k| (lane, k))) {
            ring.set(histories, lane * kept + k, self.get(&values[next - kept + k], lane));
        }
        Ok(())
    }

    /// The residue of one lane, on all of them.
    #[inline(always)]
    fn spread(&self, value: &mut Value<V, L>, lane: usize) -> Value<V, L> {
        let mut spread = self.limbs.zero();
        for i in 0..L {
            spread[i] = self.limbs.lanes.broadcast(lanes_of(&mut value[i])[lane]);
        }
        spread
    }

    /// The next coefficient. The factors are −1/f_0 and (K + 1)/f_0.
    #[inline(always)]
    fn step(
        &self,
        weights: &[[V::Doubles; 2]],
        recent: &[Value<V, L>],
        factors: &[Value<V, L>; 2],
        inverse: &Value<V, L>,
    ) -> Value<V, L> {
        let limbs = &self.limbs;
        let [mut plain, mut weighted] = [self.limbs.zero(); 2];
        for (weights, c) in weights.iter().zip(recent) {
            plain = limbs.add_multiple(plain, weights[0], c);
            weighted = limbs.add_multiple(weighted, weights[1], c);
        }
        let first = limbs.add_product(limbs.zero(), &factors[0], &limbs.carry(plain));
        limbs.carry(limbs.add_product(first, &self.product(&factors[1], inverse), &limbs.carry(weighted)))
    }

    /// Writes the inverses of `count` indices from the first on, lane after lane, by Montgomery's trick on each lane.
    #[inline(never)]
    fn write_inverses(
        self,
        first: u64,
        count: usize,
        inverses: &mut [Value<V, L>],
        indices: &mut [Value<V, L>],
    ) -> Result<()> {
        let limbs = self.limbs;
        let last = inverses.len() - 1;
        let [mut product, mut stride, mut index] = [limbs.zero(); 3];
        product[0] = limbs.lanes.broadcast(1.0);
        stride[0] = limbs.lanes.broadcast(Self::LANES as f64);
        for lane in 0..Self::LANES {
            // The lanes past the last index repeat it, since a later one could be a multiple of p.
            let own = |vector: usize| self.ring.natural(first + (vector * Self::LANES + lane).min(count - 1) as u64);
            self.put(&mut index, lane, own(0));
            self.put(&mut indices[last], lane, own(last));
        }
        limbs.lanes.enable(
            #[inline(always)]
            || {
                for (k, (before, own)) in inverses.iter_mut().zip(&mut *indices).enumerate() {
                    if k < last {
                        *own = index;
                        index = limbs.carry(limbs.add(index, &stride));
                    }
                    *before = product;
                    product = self.product(&product, own);
                }
            },
        );
        for lane in 0..Self::LANES {
            let inverse = self.ring.invert(self.get(&product, lane))?;
            self.put(&mut product, lane, inverse);
        }
        limbs.lanes.enable(
            #[inline(always)]
            || {
                for (entry, own) in inverses.iter_mut().zip(&indices[..=last]).rev() {
                    *entry = self.product(entry, &product);
                    product = self.product(&product, own);
                }
            },
        );
        Ok(())
    }
}
