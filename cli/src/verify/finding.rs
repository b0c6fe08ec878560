//! The outcome of checking one claim.

use serde::Serialize;

/// What a check came to, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Verdict {
    /// The line is a refusal, or marks a bad prime.
    NoClaim,
    /// Recomputing gave the same.
    Confirmed,
    /// It could not be recomputed within the limits.
    Unchecked,
    /// It does not say what it claims, or about which scheme.
    Unreadable,
    /// Recomputing gave something else.
    Wrong,
}

/// A verdict with its reason.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// What the check came to.
    pub verdict: Verdict,
    /// The characteristic, if the claim could be read.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub p: Option<u64>,
    /// The route that was taken, what differs, or why nothing was found.
    pub detail: String,
}
