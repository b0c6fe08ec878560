//! The names of the formulas.

use core::fmt;

/// A way from the coefficients of powers of an equation to its counts or its zeta function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum TraceFormula {
    /// Harvey's Theorem 3.1, and its variant for cyclic covers. It gives the counts of any scheme.
    Harvey,
    /// Dwork's operator, for projective hypersurfaces of dimension at least 2, smooth or not, and for threefolds with
    /// nodes in a torus. It needs p ≥ N + 2 for N digits, or in a torus p > N.
    Graded,
    /// Frobenius on cohomology, for hypersurfaces, complete intersections and cyclic covers that are smooth or
    /// nondegenerate, at any p.
    Cartier,
    /// Gauss sums, for the first count over F_p of an equation in n variables with at most n + 2 terms, smooth or not.
    /// Needs the feature `alloc`.
    Gauss,
}

impl TraceFormula {
    /// Every formula.
    pub const ALL: &[Self] = &[Self::Harvey, Self::Graded, Self::Cartier, Self::Gauss];

    /// The name used on the command line and in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Harvey => "harvey",
            Self::Graded => "graded",
            Self::Cartier => "cartier",
            Self::Gauss => "gauss",
        }
    }
}

impl fmt::Display for TraceFormula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
