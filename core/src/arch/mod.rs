//! The instruction sets: the only code that names a processor's instructions, and the only dispatch among them.
//!
//! Inner loops are written once, over the traits of [`lanes`]. Each instruction set implements those in a file of its own.

#[cfg(all(feature = "simd", target_arch = "x86_64"))]
pub(crate) mod avx2;
#[cfg(all(feature = "simd", target_arch = "x86_64"))]
pub(crate) mod avx512;
pub(crate) mod lanes;
pub(crate) mod portable;

use crate::profile::HAS_64_BIT_ARITHMETIC;
use crate::tuning::instructions::InstructionSpeed;
use lanes::{Enable, InstructionSet};

/// Defines [`Kernel`] and [`with_instruction_set`] from the list of vector instruction sets. `$d` is a dollar sign.
macro_rules! instruction_sets {
    ($d:tt $(#[doc = $doc:literal] $module:ident::$set:ident = $name:literal if $built:meta;)+) => {
        /// A family of inner loops, from the plainest to the fastest.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        #[non_exhaustive]
        pub enum Kernel {
            /// 32-bit words with no division and no 64-bit product, for microcontrollers.
            Portable32,
            /// 64-bit words.
            Portable,
            $(#[doc = $doc] $set,)+
        }

        impl Kernel {
            /// Every family, whether or not this machine has it.
            pub const ALL: &[Self] = &[Self::Portable32, Self::Portable, $(Self::$set),+];

            /// Whether this build can run the family on this processor.
            pub fn is_available(self) -> bool {
                match self {
                    Self::Portable32 => true,
                    $(#[cfg($built)] Self::$set => <$module::$set as lanes::InstructionSet>::detect().is_some(),)+
                    _ => self == Self::Portable && HAS_64_BIT_ARITHMETIC,
                }
            }

            /// The name used on the command line and in plans.
            pub fn name(self) -> &'static str {
                match self {
                    Self::Portable32 => "portable32",
                    Self::Portable => "portable",
                    $(Self::$set => $name,)+
                }
            }
        }

        /// Evaluates an expression with a variable that holds a kernel's [`InstructionSet`](lanes::InstructionSet). That is
        /// the portable one unless the kernel is a vector family that this processor has.
        macro_rules! with_instruction_set {
            ($d kernel:expr, $d variable:ident => $d body:expr) => {
                match $d kernel {
                    $(
                        #[cfg($built)]
                        crate::arch::Kernel::$set
                            if let Some($d variable) =
                                <crate::arch::$module::$set as crate::arch::lanes::InstructionSet>::detect() => $d body,
                    )+
                    _ => {
                        let $d variable = crate::arch::portable::Portable;
                        $d body
                    }
                }
            };
        }
        pub(crate) use with_instruction_set;
    };
}

instruction_sets! { $
    /// Four lanes of AVX2.
    avx2::Avx2 = "avx2" if all(feature = "simd", target_arch = "x86_64");
    /// Eight lanes of AVX-512 with IFMA.
    avx512::Avx512 = "avx512" if all(feature = "simd", target_arch = "x86_64");
}

impl Kernel {
    /// The last of the list.
    pub(crate) const FASTEST: Self = Self::ALL[Self::ALL.len() - 1];

    /// The families up to this one that the processor can run, from the plainest.
    pub(crate) fn available(self) -> impl DoubleEndedIterator<Item = Self> {
        Self::ALL.iter().copied().filter(move |&kernel| kernel <= self && kernel.is_available())
    }

    /// The fastest of them.
    pub(crate) fn best_available(self) -> Self {
        self.available().next_back().unwrap_or(Self::Portable32)
    }

    pub(crate) fn speed(self) -> InstructionSpeed {
        fn of<S: InstructionSet>(_: S) -> InstructionSpeed {
            S::SPEED
        }
        with_instruction_set!(self, set => of(set))
    }
}

/// Runs plain loops, compiled for the vectors of a kernel. Mark the closure `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorize<T>(kernel: Kernel, work: impl FnOnce() -> T) -> T {
    with_instruction_set!(kernel, set => set.enable(work))
}
