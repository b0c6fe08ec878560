//! The names of the engines.

use core::fmt;

/// An engine: a way to do the main work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Algorithm {
    /// The deformation recurrence, step by step: time linear in p, space O(log p).
    Linear,
    /// The recurrence by baby steps and giant steps: time and space about √p. Needs the feature `alloc`.
    Sqrt,
    /// The recurrence for many primes at once, by a remainder tree. Needs the feature `alloc`.
    Tree,
    /// Powers of the equation, expanded in full. Needs the feature `alloc`.
    Expand,
    /// Roots along fibres, with no p-adic arithmetic.
    Enumerate,
}

impl Algorithm {
    /// Every engine.
    pub const ALL: &[Self] = &[Self::Linear, Self::Sqrt, Self::Tree, Self::Expand, Self::Enumerate];

    /// The name used on the command line and in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Linear => "linear",
            Self::Sqrt => "sqrt",
            Self::Tree => "tree",
            Self::Expand => "expand",
            Self::Enumerate => "enumerate",
        }
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
