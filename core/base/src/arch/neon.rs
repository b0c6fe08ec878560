//! Two lanes of doubles, for 64-bit Arm processors.

use super::lanes::{Enable, FloatLanes, FusedLanes, InstructionSet, LimbLanes, WordLanes};
use super::portable::Portable;
use crate::tuning::{self, instructions::InstructionSpeed};
use bytemuck::cast;
use core::arch::aarch64::float64x2_t;

pulp::simd_type! {
    /// Proof that the processor has NEON, as every 64-bit Arm processor for laptops does.
    pub struct Neon {
        pub neon: "neon",
    }
}

impl InstructionSet for Neon {
    const SPEED: InstructionSpeed = tuning::instructions::NEON;

    #[inline]
    fn detect() -> Option<Self> {
        Self::try_new()
    }

    fn word_lanes(self) -> Option<impl WordLanes> {
        None::<Portable>
    }

    fn limb_lanes(self) -> Option<impl LimbLanes> {
        None::<Portable>
    }
}

impl Enable for Neon {
    #[inline(always)]
    fn enable<T>(self, work: impl FnOnce() -> T) -> T {
        self.vectorize(work)
    }
}

impl FloatLanes for Neon {
    type Doubles = float64x2_t;

    #[inline(always)]
    fn broadcast(self, x: f64) -> float64x2_t {
        cast([x; 2])
    }

    #[inline(always)]
    fn added(self, x: float64x2_t, y: float64x2_t) -> float64x2_t {
        self.neon.vaddq_f64(x, y)
    }

    #[inline(always)]
    fn subtracted(self, x: float64x2_t, y: float64x2_t) -> float64x2_t {
        self.neon.vsubq_f64(x, y)
    }

    #[inline(always)]
    fn multiplied(self, x: float64x2_t, y: float64x2_t) -> float64x2_t {
        self.neon.vmulq_f64(x, y)
    }

    #[inline(always)]
    fn plus_product(self, sum: float64x2_t, x: float64x2_t, y: float64x2_t) -> float64x2_t {
        self.neon.vfmaq_f64(sum, x, y)
    }

    #[inline(always)]
    fn minus_product(self, sum: float64x2_t, x: float64x2_t, y: float64x2_t) -> float64x2_t {
        self.neon.vfmsq_f64(sum, x, y)
    }
}

impl FusedLanes for Neon {}
