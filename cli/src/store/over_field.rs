//! A line of JSON about a scheme over a finite field, whose claims are other than its counts and its zeta function.

use super::record::{Provenance, Subject, check_format, from_json};
use serde::Serialize;
use serde::de::DeserializeOwned;

#[derive(Debug, Serialize)]
pub(crate) struct OverField<Claims> {
    #[serde(flatten)]
    pub(crate) subject: Subject,
    #[serde(flatten)]
    pub(crate) claims: Claims,
    #[serde(flatten)]
    pub(crate) provenance: Provenance,
}

impl<Claims: DeserializeOwned> OverField<Claims> {
    pub(crate) fn parse(line: &str) -> Result<Self, String> {
        let subject: Subject = from_json(line)?;
        check_format(subject.format)?;
        Ok(Self { subject, claims: from_json(line)?, provenance: from_json(line)? })
    }
}
