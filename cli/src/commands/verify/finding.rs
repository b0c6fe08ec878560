//! The outcome of checking one claim.

use crate::host::failure::{Failure, Result, Status};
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

impl Finding {
    /// The finding for a claim that could not be recomputed. A cancelled run or a fault of the program stays an error.
    pub(super) fn of_failure(p: Option<u64>, failure: Failure) -> Result<Self> {
        let verdict = match failure.status {
            Status::BadInput => Verdict::Unreadable,
            Status::Refused => Verdict::Unchecked,
            _ => return Err(failure),
        };
        Ok(Self { verdict, p, detail: failure.message })
    }
}
