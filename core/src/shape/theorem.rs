//! What a decomposition rests on.

use crate::recover::justification;

/// What is proved about the cohomology of a projective scheme, beyond its zeta function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cohomology {
    /// Nothing: factors of different cohomology groups may have cancelled in Z(T).
    Unknown,
    /// That of a smooth projective complete intersection, or of a quasi-smooth hypersurface in a weighted projective space.
    Smooth,
    /// That of a projective surface whose H³ is pure, so that nothing cancels a root of weight 2 in H².
    PureH3,
    /// That of a threefold in P⁴ whose singular points are nodes. Only its H³ has roots of weight 3.
    NodalThreefold,
    /// That of a projective cone over a connected base, whose H² is spanned by the hyperplane class.
    ConnectedCone,
}

/// A theorem that gives the zeta function of a scheme, or of a piece of one. Each is a `static` beside the code that
/// applies it.
#[derive(Debug)]
pub(crate) struct Theorem {
    /// Why the answer is the only one, as a clause about "it".
    pub(crate) clause: &'static str,
    pub(crate) cohomology: Cohomology,
}

impl Theorem {
    /// One that says nothing about the cohomology.
    pub(crate) const fn about_counts(clause: &'static str) -> Self {
        Self { clause, cohomology: Cohomology::Unknown }
    }

    pub(crate) fn is(&'static self, other: &'static Self) -> bool {
        core::ptr::eq(self, other)
    }
}

// The theorems that several shapes use.
pub(crate) static AFFINE_SPACES: Theorem = Theorem::about_counts("it is made of affine spaces");
pub(crate) static FACTORED: Theorem = Theorem::about_counts("it is finite, and its points were found by factoring");
pub(crate) static COUNTED_POINTS: Theorem =
    Theorem::about_counts("it is finite, and its points were counted over every field that its degree allows");
pub(crate) static SMOOTH: Theorem = Theorem { clause: justification::SMOOTH, cohomology: Cohomology::Smooth };
pub(crate) static SIEVED: Theorem = Theorem::about_counts(justification::SIEVE);
/// Only counts are wanted, and nothing is known but their bounds.
pub(crate) static BOUNDED_COUNTS: Theorem = Theorem::about_counts("its counts are within proved bounds");
