//! Whether the operating system has enabled the wide registers of an x86 processor.
//!
//! Without `std`, pulp asks only what the processor can do. An instruction on registers that the system does not save is
//! illegal even so.

cpufeatures::new!(ymm, "avx2");
cpufeatures::new!(zmm, "avx512f");

#[inline]
pub(super) fn has_256_bits() -> bool {
    ymm::get()
}

#[inline]
pub(super) fn has_512_bits() -> bool {
    zmm::get()
}
