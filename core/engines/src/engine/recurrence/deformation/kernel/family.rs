//! Which layout serves a modulus on one kernel, and what it costs.

use super::sizes::StepSizes;
use super::{half, long, short};
use arithzeta_base::arch::lanes::{InstructionSet, LimbLanes};
use arithzeta_base::arch::{Kernel, with_instruction_set};
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::profile::{HAS_64_BIT_ARITHMETIC, Real};
use arithzeta_base::runtime::real::power;
use arithzeta_base::runtime::workspace::room_for;
use arithzeta_base::tuning;
use arithzeta_base::tuning::instructions::StepSpeed;

/// A way to hold and reduce residues.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LimbLayout {
    /// One signed 32-bit word, whose sums may be wider.
    Half { has_wide_sums: bool },
    /// One signed 64-bit word.
    Short,
    /// This many limbs.
    Long(usize),
    /// This many limbs of doubles.
    #[cfg(feature = "full")]
    Doubles(usize),
    /// As the ring itself holds them, on one lane.
    General,
}

/// The layouts of one kernel. They have the same lanes, so a batch can move among them as its digits drop.
#[derive(Clone, Copy, Debug)]
pub struct LaneFamily {
    pub kernel: Kernel,
    lanes: u8,
    /// It is 0 if there are no lanes of limbs.
    limb_bits: u8,
    splits_products: bool,
    has_word_lanes: bool,
}

impl LaneFamily {
    /// For a kernel that is available.
    pub(crate) fn of(kernel: Kernel) -> Self {
        fn limbs<V: LimbLanes>(lanes: Option<V>) -> (u8, bool) {
            lanes.map_or((0, false), |_| (V::BITS as u8, V::SPLITS))
        }
        let ((limb_bits, splits_products), has_word_lanes) =
            with_instruction_set!(kernel, set => (limbs(set.limb_lanes()), set.word_lanes().is_some()));
        #[cfg(feature = "full")]
        let lanes = kernel.double_lanes() as u8;
        #[cfg(not(feature = "full"))]
        let lanes = 1;
        Self { kernel, lanes, limb_bits, splits_products, has_word_lanes }
    }

    /// Whether it is the kernel for 32-bit processors, which uses no instruction set.
    pub(crate) fn is_32_bit(self) -> bool {
        !HAS_64_BIT_ARITHMETIC || self.kernel == Kernel::Portable32
    }

    pub(crate) fn lanes(self) -> usize {
        if self.is_32_bit() { 1 } else { self.lanes.into() }
    }

    /// What the stencil multiplies the indices of entries by.
    pub(crate) fn offset_unit(self) -> usize {
        if self.is_32_bit() { half::OFFSET_UNIT } else { self.lanes() }
    }

    /// The sites that a step handles together.
    pub(crate) fn block(self) -> usize {
        if self.is_32_bit() { 1 } else { SITES_IN_BLOCK }
    }

    /// The fastest layout for the modulus p^`digits`. Whatever serves a modulus serves the smaller ones too.
    pub(crate) fn layout(self, sizes: &StepSizes, digits: u32) -> LimbLayout {
        let modulus = power(sizes.p as Real, digits as usize);
        // Where there are lanes of words, integers are quicker than doubles.
        #[cfg(feature = "full")]
        if !self.is_32_bit()
            && !self.has_word_lanes
            && let Some(radix) = super::doubles::radix(sizes, digits)
        {
            return LimbLayout::Doubles(radix.limbs);
        }
        if self.is_32_bit() {
            half::serves(sizes, modulus).map_or(LimbLayout::General, |has_wide_sums| LimbLayout::Half { has_wide_sums })
        } else if self.has_word_lanes && short::serves(sizes, modulus) {
            LimbLayout::Short
        } else if self.limb_bits == 0 || self.splits_products && sizes.gross_taps > long::SPLIT_TAPS {
            LimbLayout::General
        } else {
            long::limbs(sizes, modulus, self.limb_bits.into()).map_or(LimbLayout::General, LimbLayout::Long)
        }
    }

    /// Whether the family can run a request that starts with this many digits.
    pub(crate) fn serves(self, sizes: &StepSizes, digits: u32) -> bool {
        HAS_64_BIT_ARITHMETIC && self.lanes() == 1 || self.layout(sizes, digits) != LimbLayout::General
    }

    /// The time of a step.
    pub(crate) fn step_seconds(self, sizes: &StepSizes, digits: u32, width: Width) -> Real {
        use arithzeta_base::tuning::deformation as measured;
        let at = |speed: StepSpeed, limbs: usize| (speed.product.at(limbs as Real), speed.entry.at(limbs as Real));
        let (product, entry) = match HAS_64_BIT_ARITHMETIC.then(|| self.layout(sizes, digits)) {
            None | Some(LimbLayout::Half { .. }) => at(tuning::instructions::HALF_WORD, 1),
            Some(LimbLayout::Short) => at(self.kernel.speed().word, 1),
            Some(LimbLayout::Long(limbs)) => at(self.kernel.speed().limbs, limbs),
            #[cfg(feature = "full")]
            Some(LimbLayout::Doubles(limbs)) => at(self.kernel.speed().doubles, limbs),
            Some(LimbLayout::General) => (
                width.term_seconds().max(measured::LEAST_PRODUCT),
                measured::PRODUCTS_IN_ENTRY * width.product_seconds(),
            ),
        };
        sizes.products * product + sizes.results * entry + measured::STEP
    }

    /// The scratch of one worker, for a request that starts with this many digits.
    pub(crate) fn scratch_bytes(self, sizes: &StepSizes, digits: u32, width: Width) -> Real {
        let word = if self.is_32_bit() { 4 } else { 8 };
        let lanes = self.lanes();
        let (value, coefficient) = match self.layout(sizes, digits) {
            LimbLayout::General => (width.bytes().max(word), width.bytes().max(word)),
            // As the digits drop, doubles may take over, with more limbs.
            LimbLayout::Long(limbs) => {
                (word * lanes * if self.has_word_lanes { limbs } else { long::MOST_LIMBS }, word)
            }
            #[cfg(feature = "full")]
            LimbLayout::Doubles(limbs) => (word * lanes * limbs, word),
            _ => (word * lanes, word),
        };
        let factor = coefficient.max(if self.is_32_bit() { word } else { 2 * word * lanes });
        let alignment = 2 * 8 * (lanes - 1);
        room_for(value, 2.0 * sizes.entries)
            + room_for(coefficient, sizes.taps)
            + room_for(factor, sizes.factors)
            + alignment as Real
    }
}

/// With 64-bit arithmetic a step works on this many sites at once, so that their sums hide each other's latency.
pub(crate) const SITES_IN_BLOCK: usize = 4;
