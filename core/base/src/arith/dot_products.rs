//! The long dot products of linear algebra, by the quickest way that a kernel has.

#[cfg(feature = "full")]
use super::double_products::DoubleDot;
use super::residues::ResidueRing;
use super::ring::Ring;
use super::ring::width::Width;
use crate::arch::{Kernel, vectorize};
use crate::profile::Real;
use crate::runtime::options::Options;
use crate::runtime::repertoire::Method;
use crate::tuning;

/// Dot products in one ring.
#[derive(Clone, Copy)]
pub struct DotProducts {
    pub width: Width,
    /// The time of one term.
    pub term_seconds: Real,
    kernel: Kernel,
    #[cfg(feature = "full")]
    doubles: Option<DoubleDot>,
}

impl DotProducts {
    /// For residues modulo p^`digits`, in some width.
    #[cfg_attr(not(feature = "full"), expect(unused_variables, reason = "a small build has no doubles"))]
    pub fn new(options: &Options, width: Width, p: u64, digits: u32) -> Self {
        #[cfg(feature = "full")]
        let doubles = DoubleDot::new(options.kernel, width, p, digits);
        let term_seconds = match options.has(Method::MatrixPrices) {
            false => width.term_seconds(),
            #[cfg(feature = "full")]
            true if let Some(doubles) = doubles => doubles.term_seconds(),
            true => tuning::residues::MATRIX_TERM[width as usize],
        };
        Self {
            width,
            term_seconds,
            kernel: options.kernel,
            #[cfg(feature = "full")]
            doubles,
        }
    }

    pub fn in_ring(ring: &ResidueRing, options: &Options) -> Self {
        Self::new(options, ring.width, ring.p(), ring.digits)
    }

    /// Runs a loop over [`Self::dot`], compiled for the vectors of the kernel. Mark the closure `#[inline(always)]`.
    #[inline(always)]
    pub fn vectorize(self, work: impl FnOnce()) {
        vectorize(self.kernel, work);
    }

    /// The same as [`Ring::dot`].
    #[inline(always)]
    pub fn dot<R: Ring>(self, ring: &R, x: &[R::Elem], y: &[R::Elem]) -> R::Elem {
        #[cfg(feature = "full")]
        if let Some(sum) = self.doubles.and_then(|doubles| doubles.dot(ring, x, y)) {
            return sum;
        }
        ring.dot(x, y)
    }
}
