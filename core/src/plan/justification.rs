//! Why an answer is the only one.

use crate::shape::decomposition::Theorems;
use arithzeta_base::runtime::cost::Plan;
use core::fmt;

/// The argument behind an answer. It displays as the `basis` of a result.
pub(crate) enum Justification {
    /// Counts that a plan found directly.
    Counts(Plan),
    CountsFromZeta,
    Theorems(Theorems),
    /// The counts of a smooth model, from the theorems about the curve.
    SmoothModel(Theorems),
    /// The same, with a bound on the genus taken on trust.
    AssumedGenus(usize, Theorems),
    /// A reconstruction from some counts, with a bound on the degree taken on trust.
    AssumedDegree {
        degree: usize,
        counts: usize,
    },
    /// A guess that fits some counts and predicts one more.
    Guess {
        counts: usize,
    },
}

impl Justification {
    /// Whether it takes nothing on trust.
    pub(crate) fn is_proof(&self) -> bool {
        matches!(self, Self::Counts(_) | Self::CountsFromZeta | Self::Theorems(_) | Self::SmoothModel(_))
    }
}

impl fmt::Display for Justification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Counts(plan) => f.write_str(crate::recover::justification::counts(plan)),
            Self::CountsFromZeta => f.write_str("the counts follow from the proved form of the zeta function"),
            Self::Theorems(theorems) => theorems.fmt(f),
            Self::SmoothModel(theorems) => {
                write!(f, "the smooth model has the components and the L-polynomial of the curve; {theorems}")
            }
            Self::AssumedGenus(genus, theorems) => write!(f, "assuming that the genus is at most {genus}: {theorems}"),
            Self::AssumedDegree { degree, counts } => write!(
                f,
                "assuming that the numerator and the denominator have degree at most {degree}, {counts} exact counts determine it"
            ),
            Self::Guess { counts } => {
                write!(
                    f,
                    "a guess: the function with the fewest roots that fits {counts} exact counts and predicts the next"
                )
            }
        }
    }
}
