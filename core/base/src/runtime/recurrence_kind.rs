//! The names of the recurrences.

use core::fmt;

/// A recurrence for the coefficients of the powers of an equation. The engines `linear`, `sqrt` and `tree` each run one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum RecurrenceKind {
    /// Harvey's Theorem 4.1, for any equation.
    Deformation,
    /// The walk along strips of coefficients, for a plane curve whose degree is less than p.
    Strip,
    /// The walk along the coefficients of a polynomial in one variable over F_p, as for a hyperelliptic curve.
    Univariate,
}

impl RecurrenceKind {
    /// Every recurrence.
    pub const ALL: &[Self] = &[Self::Deformation, Self::Strip, Self::Univariate];

    /// The name used on the command line and in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Deformation => "deformation",
            Self::Strip => "strip",
            Self::Univariate => "univariate",
        }
    }
}

impl fmt::Display for RecurrenceKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
