//! Checks one claim.

use super::claim::Claim;
use super::finding::{Finding, Verdict};
use super::route;
use crate::host::failure::Result;
use crate::input::results::Item;
use crate::store::record::Record;
use crate::store::record::Subject;
use arithzeta_core::{Monitor, Options};

/// The claim that was read, or else what there is to say about a line that has none.
pub(super) fn claim_or_finding(read: Result<Option<Claim>>) -> std::result::Result<Claim, Finding> {
    let (verdict, detail) = match read {
        Ok(Some(claim)) => return Ok(claim),
        Ok(None) => (Verdict::NoClaim, "it is a refusal, or marks a bad prime".into()),
        Err(failure) => (Verdict::Unreadable, failure.message),
    };
    Err(Finding { verdict, p: None, detail })
}

/// Recomputes a claim. If `is_named`, the method of `options` is the only one to use.
pub(super) fn check(claim: &Claim, options: &Options, is_named: bool, monitor: &mut dyn Monitor) -> Result<Finding> {
    let finding = |verdict, detail: String| Ok(Finding { verdict, p: Some(claim.field.p().get()), detail });
    let recomputed = claim.system.scheme(&claim.field).and_then(|scheme| {
        let (answer, route) = route::recompute(claim, &scheme, options, is_named, monitor)?;
        let subject = Subject { equations: claim.system.equations.clone(), ..Subject::default() };
        Ok((Record::of_scheme(subject, &scheme, answer.clone(), options, monitor)?.claims, answer, route))
    });
    match recomputed {
        Ok((found, answer, route)) => match claim.judge(&answer, &found) {
            (verdict, None) => finding(verdict, route),
            (Verdict::Confirmed, Some(remark)) => finding(Verdict::Confirmed, format!("{route}; {remark}")),
            (verdict, Some(why)) => finding(verdict, format!("{why} ({route})")),
        },
        Err(failure) => Finding::of_failure(Some(claim.field.p().get()), failure),
    }
}

/// Recomputes a result, by a route as far from the one that made it as can be afforded.
///
/// A result that is wrong or out of reach is a [`Finding`]. The error is for a cancelled run, or a fault of the program.
pub fn verify(record: &Record, options: &Options, monitor: &mut dyn Monitor) -> Result<Finding> {
    match claim_or_finding(Claim::of(Item::Record(Box::new(record.clone())))) {
        Ok(claim) => check(&claim, options, false, monitor),
        Err(finding) => Ok(finding),
    }
}
