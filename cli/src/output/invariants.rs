//! The invariants of a result, in words.

use super::expression;
use crate::host::terminal::inert;
use crate::store::invariants::{InvariantClaims, PointRecord};
use crate::store::record::Claims;

/// The runs of equal items, each with its length if that is more than 1.
fn runs<T: PartialEq>(items: &[T], show: impl Fn(&T) -> String) -> String {
    let run =
        |run: &[T]| show(&run[0]) + &if run.len() > 1 { format!(" ({} times)", run.len()) } else { String::new() };
    items.chunk_by(T::eq).map(run).collect::<Vec<_>>().join(", ")
}

fn point(PointRecord { degree, multiplicity, kind }: &PointRecord) -> String {
    let name = kind.as_deref().map(inert).or(multiplicity.map(|own| format!("a point of multiplicity {own}")));
    format!("{} of degree {degree}", name.unwrap_or("a point".into()))
}

fn simplicity(found: &InvariantClaims) -> Option<&'static str> {
    Some(match (found.simple?, found.geometrically_simple) {
        (false, _) => "The Jacobian is not simple.",
        (true, None) => "The Jacobian is simple.",
        (true, Some(false)) => "The Jacobian is simple, but not geometrically simple.",
        (true, Some(true)) => "The Jacobian is geometrically simple.",
    })
}

/// A sentence for each invariant among some claims.
pub(super) fn sentences(claims: &Claims) -> Vec<String> {
    let Some(found) = claims.invariants.as_deref() else { return Vec::new() };
    let name = if claims.genus.is_some() { "L(T)" } else { "P(T)" };
    let picard = claims.picard.as_ref();
    let sentences = [
        match &found.singular_points {
            Some(points) => Some(format!("The singular points: {}.", runs(points, point))),
            None => found.smooth.map(|smooth| format!("The scheme is {}.", if smooth { "smooth" } else { "singular" })),
        },
        found.irreducible_factors.as_ref().filter(|factors| !factors.is_empty()).map(|factors| match &factors[..] {
            [only] if only.exponent == 1 => format!("{name} is irreducible over Q."),
            _ => format!("In irreducible factors, {name} = {}.", expression::zeta(factors, "")),
        }),
        (found.slopes.as_ref().filter(|slopes| !slopes.is_empty()))
            .map(|slopes| format!("Its slopes are {}.", runs(slopes, |slope| inert(slope)))),
        found.p_rank.map(|rank| format!("The p-rank is {rank}.")),
        found.a_number.map(|number| format!("The a-number is {number}.")),
        simplicity(found).map(String::from),
        (found.height.as_ref())
            .map(|height| format!("The height of the K3 surface is {}.", height.as_str().map_or(height.to_string(), inert))),
        (picard.and_then(|own| own.resolved_over_closure))
            .map(|bound| format!("The minimal resolution has geometric Picard number at most {bound}.")),
        (picard.and_then(|own| own.discriminant.as_ref()))
            .map(|class| format!("The Artin–Tate class of the geometric Néron–Severi lattice is {}.", class.0)),
        found.algebraic_classes.as_ref().map(|bounds| {
            format!(
                "The algebraic classes of the middle dimension have rank at most {} over F_q, and at most {} over its closure.",
                bounds.over_field, bounds.over_closure
            )
        }),
    ];
    sentences.into_iter().flatten().collect()
}
