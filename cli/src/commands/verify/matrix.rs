//! Checks a matrix of Frobenius, with the engines on another lift of its equations.

use super::finding::{Finding, Verdict};
use crate::host::failure::{Failure, Result};
use crate::store::matrix::{Entry, MatrixClaims, MatrixRecord, lift_of};
use arithzeta_core::{MatrixQuestion, Monitor, Options};

const ROUTE: &str = "recomputed by the cartier formula on another lift of the equations";

fn recompute(claim: &MatrixRecord, options: &Options, monitor: &mut dyn Monitor) -> Result<MatrixClaims> {
    let (system, field) = claim.subject.restore()?;
    if system.base.is_some() {
        return Err(Failure::input("a matrix has no number field"));
    }
    system.scheme(&field)?;
    let mut question = MatrixQuestion::from(field.p());
    question.digits = Some(claim.provenance.digits.ok_or_else(|| Failure::input("a matrix needs its `digits`"))?);
    question.by_other_lift = true;
    let found = lift_of(&claim.subject, None)?.frobenius_matrix(question, options, monitor)?;
    Ok(MatrixRecord::of(claim.subject.clone(), found).claims)
}

/// Where a matrix first differs from the one that was found.
fn difference(name: &str, said: &[Vec<Entry>], found: &[Vec<Entry>]) -> Option<String> {
    if said.len() != found.len() || said.iter().any(|row| row.len() != found.len()) {
        return Some(format!("`{name}` should have {0} rows of {0} entries", found.len()));
    }
    let mut places = (0..found.len()).flat_map(|i| (0..found.len()).map(move |j| (i, j)));
    let (i, j) = places.find(|&(i, j)| said[i][j] != found[i][j])?;
    Some(format!("row {}, column {} of `{name}` is {}", i + 1, j + 1, found[i][j].coordinates().join(", ")))
}

pub(super) fn check(claim: &MatrixRecord, options: &Options, monitor: &mut dyn Monitor) -> Result<Finding> {
    let p = Some(claim.subject.p);
    let said = &claim.claims;
    let found = match recompute(claim, options, monitor) {
        Ok(found) => found,
        Err(failure) => return Finding::of_failure(p, failure),
    };
    if (&said.forms, &said.notation) != (&found.forms, &found.notation) {
        let detail = "its `forms` and `notation` are not the basis that this program chooses".into();
        return Ok(Finding { verdict: Verdict::Unchecked, p, detail });
    }
    let fields = [
        ("tate_classes", said.tate_classes == found.tate_classes),
        ("generator_polynomial", said.generator_polynomial == found.generator_polynomial),
    ];
    let wrong = fields.into_iter().find(|(_, is_right)| !is_right);
    let difference = difference("frobenius", &said.frobenius, &found.frobenius)
        .or_else(|| difference("hasse_witt", &said.hasse_witt, &found.hasse_witt))
        .or(wrong.map(|(name, _)| format!("the field `{name}` is not as claimed")));
    Ok(match difference {
        Some(difference) => Finding { verdict: Verdict::Wrong, p, detail: format!("{difference} ({ROUTE})") },
        None => Finding { verdict: Verdict::Confirmed, p, detail: ROUTE.into() },
    })
}
