//! Checks one claim.

use super::claim::{Claim, Said};
use super::finding::{Finding, Verdict};
use super::route;
use crate::host::failure::Result;
use crate::input::results::Item;
use crate::store::record::Record;
use crate::store::record::Subject;
use arithzeta_core::{CurveOverRationals, Monitor, Options, Place};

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
    if claim.ideals.is_empty() {
        return check_at(claim, None, options, is_named, monitor);
    }
    // A table does not say which ideal of a norm each row is about.
    let mut findings = Vec::new();
    for &ideal in &claim.ideals {
        findings.push(check_at(claim, Some(ideal), options, is_named, monitor)?);
    }
    findings.sort_by_key(|finding| finding.verdict);
    let mut finding = findings.swap_remove(claim.taken.min(findings.len() - 1));
    if !findings.is_empty() {
        finding.detail += &format!("; that is the best fit among {} prime ideals", findings.len() + 1);
    }
    Ok(finding)
}

/// The same at one ideal of a number field, or else over the field of the claim.
fn check_at(
    claim: &Claim,
    ideal: Option<Place>,
    options: &Options,
    is_named: bool,
    monitor: &mut dyn Monitor,
) -> Result<Finding> {
    let finding = |verdict, detail: String| Ok(Finding { verdict, p: Some(claim.field.p().get()), detail });
    let mut recompute = || -> Result<_> {
        let subject = Subject { equations: claim.system.equations.clone(), ..Subject::default() };
        let Some(ideal) = ideal else {
            let scheme = claim.system.scheme(&claim.field)?;
            let (answer, route) = route::recompute(claim, &scheme, options, is_named, monitor)?;
            let found = Record::of_scheme(subject, &scheme, &answer, options, monitor)?.claims;
            return Ok((found, scheme, answer, route));
        };
        let whole = claim.system.integer_scheme()?;
        let scheme = whole.at(ideal).map_err(|error| claim.system.explain(error))?;
        let (answer, route) = route::recompute(claim, &scheme, options, is_named, monitor)?;
        let mut record = Record::about(subject);
        record.set_answer(
            (ideal, &scheme.field().order()),
            &answer,
            CurveOverRationals::of(&whole).as_ref(),
            (options, monitor),
        )?;
        Ok((record.claims, scheme, answer, route))
    };
    let recomputed = recompute().and_then(|(mut found, scheme, answer, route)| {
        if matches!(&claim.said, Said::Fields(claims) if claims.has_invariants()) {
            found.add_invariants(&scheme, &answer, options, monitor)?;
        }
        Ok((found, answer, route))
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
