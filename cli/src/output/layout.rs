//! How the results of a run are told apart.

/// What varies between the results of a run.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Layout {
    pub(crate) by_curve: bool,
    pub(crate) by_prime: bool,
    /// Whether its schemes are of one list, and so go by the numbers that they have there.
    pub(crate) has_numbers: bool,
}
