//! The argument for a bound on a Picard number, in words.

use super::text;
use crate::store::record::Subject;
use arithzeta_core::{PicardBound, SurfaceKind, Witness};

/// What one prime shows.
fn at_prime(witness: &Witness) -> String {
    let Witness { bound, reduction, .. } = witness;
    let p = witness.p.get();
    let (kind, whose) = match reduction {
        SurfaceKind::Smooth => ("is smooth", "its H^2"),
        SurfaceKind::DoublePoints => ("has only rational double points", "H^2 of its minimal resolution"),
        _ => ("is quasi-smooth", "its H^2"),
    };
    format!(
        "The reduction of X modulo {p} {kind}.\n\
         Of the eigenvalues of Frobenius on {whose}, {bound} are {p} times a root of unity.\n"
    )
}

pub(crate) fn argument(subject: &Subject, found: &PicardBound) -> String {
    let PicardBound { upper_bound, lower_bound, witnesses, primes_tried, .. } = found;
    let mut text = text::heading(subject, Some("Q"));
    let is_resolved = witnesses.iter().all(|own| own.reduction == SurfaceKind::DoublePoints);
    let whose = if is_resolved { "the minimal resolution of X" } else { "X" };
    text += &format!("Let X be this surface, and ρ the geometric Picard number of {whose}.\n");
    text.extend(witnesses.iter().map(at_prime));
    text += "The geometric Néron–Severi lattice embeds in that of a reduction, whose rank is at most that number.\n";
    if let [first, second] = &witnesses[..]
        && let Some((one, other)) = first.discriminant.as_ref().zip(second.discriminant.as_ref())
    {
        text += &format!(
            "Suppose that ρ = {}. Then both reductions satisfy Tate's conjecture, and the three lattices have one\n\
             discriminant up to squares. But the Artin–Tate formula gives the class of {one} at {}, and of {other} at {}.\n",
            first.bound,
            first.p.get(),
            second.p.get()
        );
    }
    text += &format!("\nProved: ρ ≤ {upper_bound}. ");
    text += &if upper_bound == lower_bound {
        format!("The hyperplane classes give ρ ≥ {lower_bound}, so this upper bound is attained.\n")
    } else {
        let tried = if *primes_tried == 1 { "the one prime".into() } else { format!("the {primes_tried} primes") };
        format!("This is only an upper bound, the best from {tried} tried.\n")
    };
    if witnesses.iter().any(|own| own.reduction == SurfaceKind::QuasiSmooth) {
        text += "That is for X itself. A resolution of any singular points adds their exceptional curves.\n";
    }
    text
}
