//! The names of the formulas.

use core::fmt;

/// A way from the coefficients of powers of an equation to its counts or its zeta function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum TraceFormula {
    /// Harvey's Theorem 3.1, and its variant for cyclic covers. It gives the counts of any scheme.
    Harvey,
    /// Dwork's operator, for projective hypersurfaces of dimension at least 2, smooth or not. It needs p ≥ N + 2 for N
    /// digits.
    Graded,
    /// Frobenius on cohomology, for hypersurfaces and cyclic covers that are smooth or nondegenerate, at any p.
    Cartier,
}

impl TraceFormula {
    /// Every formula.
    pub const ALL: &[Self] = &[Self::Harvey, Self::Graded, Self::Cartier];

    /// The name used on the command line and in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Harvey => "harvey",
            Self::Graded => "graded",
            Self::Cartier => "cartier",
        }
    }
}

impl fmt::Display for TraceFormula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// The methods that the planner may choose among. Work that a release has saved is of use only under the methods of
/// that release.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Repertoire {
    /// Those of the first release.
    First = 1,
    /// Those, the Cartier formula, closures in weighted projective spaces, the strip recurrence, the Jacobians of more
    /// curves, plane models, the splitting of schemes into pieces, and enumeration with a table of squares.
    Second = 2,
    /// Those, and monomial maps.
    Third = 3,
}

impl Repertoire {
    /// Those of every release, in order.
    pub const ALL: &[Self] = &[Self::First, Self::Second, Self::Third];
    /// Every method of this release.
    pub const LATEST: Self = Self::Third;

    /// Its number, for storing beside saved work.
    pub fn number(self) -> u32 {
        self as u32
    }
}
