//! What every layout of residues provides to the stencil.

use arithzeta_base::arith::residues::{Residue, ResidueRing};
use arithzeta_base::profile::MAX_LANES;
use bytemuck::Pod;

/// Runs a body for each site of a block, which has one site or four.
///
/// It is spelled out and not a loop. With constant indices the compiler keeps the sums of a block in registers, which
/// measured a tenth faster with AVX2, and a build for size would keep even a loop of one turn.
macro_rules! each_site {
    ($site:ident in $block:ident, $body:block) => {
        each_site!(@ $site in $block, $body, 0 1 2 3)
    };
    (@ $site:ident in $block:ident, $body:block, $($index:literal)+) => {{
        const { assert!($block <= 4) };
        $(if const { $index < $block } {
            let $site = const { $index % $block };
            $body
        })+
    }};
}
pub(crate) use each_site;

/// Residues of one modulus, on one or more lanes.
pub(crate) trait Arithmetic: Copy {
    /// The [unit of offsets](crate::engine::recurrence::deformation::stencil::Spacing), which divides the size of a value.
    const OFFSET_UNIT: usize;
    /// A step leaves its result divided by 2^SHIFT.
    const SHIFT: u32;
    /// The 64-bit words in which a residue passes to and from a lane.
    const WORDS: usize;
    /// An entry of the state, not necessarily reduced.
    type Value: Pod;
    type Coefficient: Pod;
    /// One of the integers c_i − t'_i and ℓ + 1, on every lane.
    type Factor: Pod;
    type Sum: Copy;
    /// The sum S, ready to be multiplied.
    type Folded: Copy;

    /// `weight` times a residue of `ring`, whose modulus is a multiple of this one.
    fn coefficient(&self, ring: &ResidueRing, x: Residue, weight: u32) -> Self::Coefficient;
    /// Puts a residue, given as its least representative, in one lane.
    fn put(&self, value: &mut Self::Value, lane: usize, words: &[u64]);
    /// Writes some non-negative representative of the residue in one lane.
    fn get(&self, value: &Self::Value, lane: usize, words: &mut [u64]);

    fn factor(&self, lanes: [i64; MAX_LANES]) -> Self::Factor;
    fn zero(&self) -> Self::Sum;
    fn mul_add<const B: usize>(
        &self,
        sums: &mut [Self::Sum; B],
        coefficient: Self::Coefficient,
        values: [&Self::Value; B],
    );
    fn add(&self, x: Self::Sum, y: Self::Sum) -> Self::Sum;
    fn sub(&self, x: Self::Sum, y: Self::Sum) -> Self::Sum;
    fn fold(&self, sum: Self::Sum) -> Self::Folded;
    /// `a·s − b·t`, where `b` comes from [`Self::step_factor`].
    fn combine(&self, a: &Self::Factor, s: &Self::Folded, b: &Self::Factor, t: Self::Sum) -> Self::Value;
    /// Divides one lane by p, and says whether that was exact.
    fn divide(&self, value: &mut Self::Value, lane: usize) -> bool;

    #[inline(always)]
    fn step_factor(&self, n: u64) -> Self::Factor {
        self.factor([n as i64; MAX_LANES])
    }

    /// A positive multiple of a sum.
    #[inline(always)]
    fn multiple(&self, x: Self::Sum, n: usize) -> Self::Sum {
        let mut multiple = x;
        for bit in (0..n.max(1).ilog2()).rev() {
            multiple = self.add(multiple, multiple);
            if n >> bit & 1 == 1 {
                multiple = self.add(multiple, x);
            }
        }
        multiple
    }

    /// Runs `work` with the instructions of this layout enabled.
    #[inline(always)]
    fn enable(&self, work: impl FnOnce()) {
        work();
    }
}

/// A coefficient of the form as an integer, for the layouts whose limits guarantee that it is a short one.
pub(crate) fn short_coefficient(ring: &ResidueRing, x: Residue, weight: u32) -> i64 {
    ring.centred(x).unwrap_or(0) * i64::from(weight)
}

/// The modulus of a ring, if it fits a word.
pub(crate) fn word_modulus(ring: &ResidueRing) -> u64 {
    ring.p().pow(ring.digits)
}
