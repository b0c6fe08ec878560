//! Compares the invariants of a claim with those that were found.

use super::claim::Judgement;
use super::finding::Verdict;
use crate::store::invariants::{InvariantClaims, PointRecord};
use crate::store::record::{Claims, Factor};

/// The verdict on one field. `agree` may find that it cannot tell.
fn by<T>(claimed: Option<&T>, found: Option<&T>, agree: impl FnOnce(&T, &T) -> Option<bool>) -> Verdict {
    match claimed.map(|claimed| agree(claimed, found?)) {
        None | Some(Some(true)) => Verdict::Confirmed,
        Some(Some(false)) => Verdict::Wrong,
        Some(None) => Verdict::Unchecked,
    }
}

fn equal<T: PartialEq>(claimed: &Option<T>, found: &Option<T>) -> Verdict {
    by(claimed.as_ref(), found.as_ref(), |claimed, found| Some(claimed == found))
}

fn sorted<T, Key: Ord>(items: &[T], key: impl Fn(&T) -> Key) -> Vec<Key> {
    let mut keys: Vec<Key> = items.iter().map(key).collect();
    keys.sort();
    keys
}

/// Points may come in any order. They cannot be told apart from those found if a type or a multiplicity is missing.
fn do_points_agree(claimed: &[PointRecord], found: &[PointRecord]) -> Option<bool> {
    let key = |own: &PointRecord| {
        let multiplicity = own.multiplicity.filter(|_| claimed.iter().any(|own| own.multiplicity.is_some()));
        (own.degree, multiplicity, own.kind.clone().filter(|_| claimed.iter().any(|own| own.kind.is_some())))
    };
    let agree = sorted(claimed, key) == sorted(found, key);
    let is_whole = claimed.iter().chain(found).all(|own| own.kind.is_some() && own.multiplicity.is_some());
    (agree || is_whole || sorted(claimed, |own| own.degree) != sorted(found, |own| own.degree)).then_some(agree)
}

/// The worst of the verdicts on the invariants that are claimed.
pub(super) fn judge(claims: &Claims, found: &Claims) -> Judgement {
    let none = InvariantClaims::default();
    let [said, own] = [claims, found].map(|claims| claims.invariants.as_deref().unwrap_or(&none));
    let [said_class, own_class] = [claims, found].map(|claims| claims.picard.as_ref()?.discriminant.clone());
    let [said_bound, own_bound] = [claims, found].map(|claims| claims.picard.as_ref()?.resolved_over_closure);
    let no_points = Vec::new();
    let points = own.singular_points.as_ref().or((own.smooth == Some(true)).then_some(&no_points));
    let factors = |factors: &[Factor]| {
        sorted(factors, |own| (own.coefficients.iter().map(|c| c.0.to_string()).collect::<Vec<_>>(), own.exponent))
    };
    let verdicts = [
        ("smooth", equal(&said.smooth, &own.smooth)),
        ("singular_points", by(said.singular_points.as_ref(), points, |said, own| do_points_agree(said, own))),
        (
            "irreducible_factors",
            by(said.irreducible_factors.as_ref(), own.irreducible_factors.as_ref(), |said, own| {
                Some(factors(said) == factors(own))
            }),
        ),
        ("slopes", equal(&said.slopes, &own.slopes)),
        ("p_rank", equal(&said.p_rank, &own.p_rank)),
        ("a_number", equal(&said.a_number, &own.a_number)),
        ("simple", equal(&said.simple, &own.simple)),
        ("geometrically_simple", equal(&said.geometrically_simple, &own.geometrically_simple)),
        ("height", equal(&said.height, &own.height)),
        ("algebraic_classes", equal(&said.algebraic_classes, &own.algebraic_classes)),
        ("picard.discriminant", equal(&said_class, &own_class)),
        ("picard.resolved_over_closure", equal(&said_bound, &own_bound)),
    ];
    match verdicts.into_iter().rev().max_by_key(|(_, verdict)| *verdict) {
        Some((name, Verdict::Wrong)) => (Verdict::Wrong, Some(format!("the field `{name}` is not as claimed"))),
        Some((name, Verdict::Unchecked)) => {
            (Verdict::Unchecked, Some(format!("the field `{name}` could not be proved for this scheme")))
        }
        _ => (Verdict::Confirmed, None),
    }
}
