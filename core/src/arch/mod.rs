//! Run-time detection of vector instructions.

use crate::runtime::options::Kernel;

#[cfg(all(feature = "simd", target_arch = "x86_64"))]
mod x86 {
    pulp::simd_type! {
        /// Proof that the processor has AVX2.
        pub(crate) struct Avx2 {
            pub(crate) avx: "avx",
            pub(crate) avx2: "avx2",
            pub(crate) bmi2: "bmi2",
            pub(crate) fma: "fma",
        }

        /// Proof that the processor has AVX-512 with IFMA.
        pub(crate) struct Avx512 {
            pub(crate) bmi2: "bmi2",
            pub(crate) f: "avx512f",
            pub(crate) bw: "avx512bw",
            pub(crate) dq: "avx512dq",
            pub(crate) vl: "avx512vl",
            pub(crate) ifma: "avx512ifma",
        }
    }
}

#[cfg(all(feature = "simd", target_arch = "x86_64"))]
pub(crate) use x86::{Avx2, Avx512};

/// Whether this build and this processor have a vector family.
pub(crate) fn has(kernel: Kernel) -> bool {
    match kernel {
        #[cfg(all(feature = "simd", target_arch = "x86_64"))]
        Kernel::Avx2 => Avx2::is_available(),
        #[cfg(all(feature = "simd", target_arch = "x86_64"))]
        Kernel::Avx512 => Avx512::is_available(),
        _ => false,
    }
}

/// Runs plain loops compiled for the widest vectors that the processor has and `kernel` allows. Mark the closure
/// `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorize<T>(kernel: Kernel, work: impl FnOnce() -> T) -> T {
    match kernel {
        #[cfg(all(feature = "simd", target_arch = "x86_64"))]
        Kernel::Avx512 if let Some(unit) = Avx512::try_new() => unit.vectorize(work),
        #[cfg(all(feature = "simd", target_arch = "x86_64"))]
        Kernel::Avx512 | Kernel::Avx2 if let Some(unit) = Avx2::try_new() => unit.vectorize(work),
        _ => work(),
    }
}
