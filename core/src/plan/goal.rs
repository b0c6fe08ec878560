//! What a caller can ask for.

/// What is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// The zeta function.
    Zeta,
    /// The counts N_1..N_R.
    Counts(usize),
    /// The counts N_1..N_R of the smooth projective model of a curve. For a reducible curve that is the disjoint union
    /// of the models of its components.
    ModelCounts(usize),
}

impl Goal {
    /// The number R of counts, unless the zeta function is asked for.
    pub fn counts(self) -> Option<usize> {
        match self {
            Self::Zeta => None,
            Self::Counts(count) | Self::ModelCounts(count) => Some(count),
        }
    }
}
/// Something to take on trust where no proof is within reach. An answer that rests on one is marked as unproved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Assumption {
    /// The smooth model of the curve has at most this genus.
    Genus(usize),
    /// The numerator and the denominator of Z(T) each have at most this degree.
    Degree(usize),
    /// Z(T) is the simplest rational function that fits the first counts and predicts the next.
    Guess,
}
