//! What `picard` prints as JSON.

use super::record::Number;
use arithzeta_core::{PicardBound, Witness};
use serde::{Deserialize, Serialize};

const BY_ONE_PRIME: &str =
    "the Néron–Severi group specialises injectively, and its classes have eigenvalues p times a root of unity";
const BY_TWO_PRIMES: &str = "van Luijk's method: the Artin–Tate classes of two reductions with one bound differ";

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct WitnessRecord {
    pub(crate) p: u64,
    pub(crate) bound: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) discriminant: Option<Number>,
    pub(crate) reduction: Option<String>,
}

impl WitnessRecord {
    pub(crate) fn of(witness: &Witness) -> Self {
        Self {
            p: witness.p.get(),
            bound: witness.bound,
            discriminant: witness.discriminant.clone().map(Number),
            reduction: Some(witness.reduction.name().into()),
        }
    }
}

/// What `picard` claims.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct PicardRecord {
    pub(crate) upper_bound: usize,
    pub(crate) lower_bound: Option<usize>,
    pub(crate) witnesses: Vec<WitnessRecord>,
    pub(crate) primes_tried: Option<usize>,
    pub(crate) proved: Option<bool>,
    pub(crate) basis: Option<String>,
}

impl PicardRecord {
    pub(crate) fn of(found: &PicardBound) -> Self {
        Self {
            upper_bound: found.upper_bound,
            lower_bound: Some(found.lower_bound),
            witnesses: found.witnesses.iter().map(WitnessRecord::of).collect(),
            primes_tried: Some(found.primes_tried),
            proved: Some(true),
            basis: Some(if found.witnesses.len() > 1 { BY_TWO_PRIMES } else { BY_ONE_PRIME }.into()),
        }
    }
}
