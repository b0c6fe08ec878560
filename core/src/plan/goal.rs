//! What a caller can ask for.

/// What is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// The zeta function.
    Zeta,
    /// The counts N_1..N_R.
    Counts(usize),
}
