//! The field of definition of a scheme.

use super::prime::Prime;
use crate::arith::int::Int;
use crate::profile::{HAS_EXTENSION_FIELDS, Real};

/// A degree a, in a form that tells the compiler that a small build has only prime fields.
#[inline(always)]
pub fn extension_degree(a: usize) -> usize {
    if HAS_EXTENSION_FIELDS { a } else { 1 }
}

/// The field of definition F_q = F_p[g]/f.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BaseField<'a> {
    pub p: u64,
    /// The monic f without its leading term, constant first, with entries of least size.
    pub modulus: &'a [i64],
}

impl BaseField<'_> {
    pub fn prime(p: Prime) -> Self {
        Self { p: p.get(), modulus: &[0] }
    }

    /// The degree a over the prime field.
    pub fn degree(&self) -> usize {
        extension_degree(self.modulus.len())
    }

    /// A bound on the sum of a row of the matrix of any g^k, for k below a.
    pub fn coefficient_growth(&self) -> Real {
        let a = self.degree();
        let spread = self.modulus.iter().map(|f| f.unsigned_abs()).max().unwrap_or(0) as Real;
        if a > 1 { a as Real * crate::runtime::real::power(1.0 + spread, a - 1) } else { 1.0 }
    }

    /// The number of elements q.
    pub fn order(&self) -> Int {
        Int::from(self.p as i64).pow(self.degree())
    }

    /// The same, as an integer of any size.
    #[cfg(feature = "alloc")]
    pub fn big_order(&self) -> dashu_int::IBig {
        dashu_int::IBig::from(self.p).pow(self.degree())
    }
}
