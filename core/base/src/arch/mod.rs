//! The instruction sets: the only code that names a processor's instructions, and the only dispatch among them.
//!
//! Inner loops are written once, over the traits of [`lanes`]. Each instruction set implements those in a file of its own.

#[cfg(all(feature = "simd", target_arch = "x86_64"))]
pub mod avx2;
#[cfg(all(feature = "simd", target_arch = "x86_64"))]
pub mod avx512;
#[cfg(all(feature = "simd", target_arch = "x86_64"))]
pub mod avx512f;
#[cfg(feature = "alloc")]
pub mod four_lanes;
pub mod lanes;
#[cfg(all(feature = "simd", target_arch = "aarch64"))]
pub mod neon;
pub mod portable;
#[cfg(all(feature = "simd", target_arch = "x86_64"))]
mod registers;

use crate::profile::HAS_64_BIT_ARITHMETIC;
use crate::tuning::instructions::InstructionSpeed;
use core::cmp::Ordering;
use lanes::{Enable, InstructionSet};

/// Defines a macro that evaluates an expression with a variable that holds the instruction set of a kernel. That is the
/// portable one unless the kernel is among these and the processor has it. `$d` is a dollar sign.
macro_rules! dispatch {
    ($d:tt $dispatch:ident: $($module:ident::$set:ident if $built:meta;)+) => {
        #[macro_export]
        macro_rules! $dispatch {
            ($d kernel:expr, $d variable:ident => $d body:expr) => {
                match $d kernel {
                    $(
                        #[cfg($built)]
                        $crate::arch::Kernel::$set
                            if let Some($d variable) =
                                <$crate::arch::$module::$set as $crate::arch::lanes::InstructionSet>::detect() => $d body,
                    )+
                    _ => {
                        let $d variable = $crate::arch::portable::Portable;
                        $d body
                    }
                }
            };
        }
        pub use $dispatch;
    };
}

/// Defines [`Kernel`], [`with_instruction_set`] and [`with_doubles`] from the list of vector instruction sets. Each has
/// a number, which never changes. The last add integer instructions to an earlier one, whose doubles they share.
macro_rules! instruction_sets {
    (
        $d:tt
        doubles { $(#[doc = $doc:literal] $module:ident::$set:ident = $number:literal, $name:literal if $built:meta;)+ }
        integers { $(#[doc = $more_doc:literal] $more_module:ident::$more:ident = $more_number:literal, $more_name:literal over $base:ident if $more_built:meta;)+ }
    ) => {
        /// A family of inner loops. They are ordered from the plainest to the fastest.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        #[non_exhaustive]
        pub enum Kernel {
            /// 32-bit words with no division and no 64-bit product, for microcontrollers.
            Portable32 = 0,
            /// 64-bit words.
            Portable = 1,
            $(#[doc = $doc] $set = $number,)+
            $(#[doc = $more_doc] $more = $more_number,)+
        }

        impl Kernel {
            /// Every family in order, whether or not this machine has it.
            pub const ALL: &[Self] = &[Self::Portable32, Self::Portable, $(Self::$set,)+ $(Self::$more),+];

            /// Whether this build can run the family on this processor.
            pub fn is_available(self) -> bool {
                match self {
                    Self::Portable32 => true,
                    $(#[cfg($built)] Self::$set => $module::$set::detect().is_some(),)+
                    $(#[cfg($more_built)] Self::$more => $more_module::$more::detect().is_some(),)+
                    _ => self == Self::Portable && HAS_64_BIT_ARITHMETIC,
                }
            }

            /// The name used on the command line and in plans.
            pub fn name(self) -> &'static str {
                match self {
                    Self::Portable32 => "portable32",
                    Self::Portable => "portable",
                    $(Self::$set => $name,)+
                    $(Self::$more => $more_name,)+
                }
            }

            /// The family whose lanes of doubles it uses.
            #[inline(always)]
            #[doc(hidden)]
            pub fn of_doubles(self) -> Self {
                match self {
                    $(Self::$more => Self::$base,)+
                    _ => self,
                }
            }
        }

        dispatch! { $d with_instruction_set: $($module::$set if $built;)+ $($more_module::$more if $more_built;)+ }
        dispatch! { $d with_doubles: $($module::$set if $built;)+ }
    };
}

instruction_sets! {
    $
    doubles {
        /// Two lanes of NEON.
        neon::Neon = 4, "neon" if all(feature = "simd", target_arch = "aarch64");
        /// Four lanes of AVX2.
        avx2::Avx2 = 2, "avx2" if all(feature = "simd", target_arch = "x86_64");
        /// Eight lanes of AVX-512.
        avx512f::Avx512F = 5, "avx512f" if all(feature = "simd", target_arch = "x86_64");
    }
    integers {
        /// Eight lanes of AVX-512 with IFMA.
        avx512::Avx512 = 3, "avx512" over Avx512F if all(feature = "simd", target_arch = "x86_64");
    }
}

impl Ord for Kernel {
    fn cmp(&self, other: &Self) -> Ordering {
        let place = |kernel: &Self| Self::ALL.iter().position(|listed| listed == kernel);
        place(self).cmp(&place(other))
    }
}

impl PartialOrd for Kernel {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Kernel {
    /// The last of the list.
    #[doc(hidden)]
    pub const FASTEST: Self = Self::ALL[Self::ALL.len() - 1];

    /// The families up to this one that the processor can run, from the plainest.
    #[doc(hidden)]
    pub fn available(self) -> impl DoubleEndedIterator<Item = Self> {
        Self::ALL.iter().copied().filter(move |&kernel| kernel <= self && kernel.is_available())
    }

    /// The fastest of them.
    pub(crate) fn best_available(self) -> Self {
        self.available().next_back().unwrap_or(Self::Portable32)
    }

    #[doc(hidden)]
    pub fn speed(self) -> InstructionSpeed {
        fn of<S: InstructionSet>(_: S) -> InstructionSpeed {
            S::SPEED
        }
        with_instruction_set!(self, set => of(set))
    }

    /// The number of its lanes of doubles.
    #[cfg(feature = "full")]
    #[doc(hidden)]
    pub fn double_lanes(self) -> usize {
        fn of<V: lanes::FloatLanes>(_: V) -> usize {
            size_of::<V::Doubles>() / 8
        }
        with_doubles!(self.of_doubles(), set => of(set))
    }
}

/// Runs plain loops, compiled for the vectors of a kernel. Mark the closure `#[inline(always)]`.
#[inline(always)]
pub fn vectorize<T>(kernel: Kernel, work: impl FnOnce() -> T) -> T {
    with_doubles!(kernel.of_doubles(), set => set.enable(work))
}
