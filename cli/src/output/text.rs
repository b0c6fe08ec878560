//! Results for people to read.

use super::{expression, invariants};
use crate::host::quantity::show_bytes;
use crate::host::terminal::inert;
use crate::store::record::Claims;
use crate::store::record::{BAD_PRIME, NO_ENGINE, Provenance, Record, Subject};
use crate::system::weights_text;
use arithzeta_core::RecurrenceKind;

/// The field with p^a elements.
pub(crate) fn field_name(p: u64, a: usize) -> String {
    if a == 1 { format!("F_{p}") } else { format!("F_({p}^{a})") }
}

pub(crate) fn field(subject: &Subject) -> String {
    let name = field_name(subject.p, subject.a);
    if subject.ideal.is_some() {
        return format!("{name}, at {} of {}", place(subject), base(subject));
    }
    subject.modulus.as_ref().map_or(name.clone(), |modulus| format!("{name}, where {} = 0", inert(modulus)))
}

/// The field of the coefficients, in characteristic zero.
pub(crate) fn base(subject: &Subject) -> String {
    subject.field.as_ref().map_or("Q".into(), |polynomial| format!("the number field of {}", inert(polynomial)))
}

/// A prime, or a prime ideal.
pub(crate) fn place(subject: &Subject) -> String {
    let Some(ideal) = &subject.ideal else { return format!("p = {}", subject.p) };
    let ramified = if ideal.ramification > 1 { format!(", e = {}", ideal.ramification) } else { String::new() };
    format!("p = {}, ideal {} ({}{ramified})", subject.p, ideal.number, inert(&ideal.polynomial))
}

/// The residue fields of a sweep. An empty range stands for those above one prime.
pub(crate) fn residue_fields(subject: &Subject, norms: &std::ops::Range<u64>) -> String {
    match subject.field {
        None => fields(norms),
        Some(_) if norms.is_empty() => format!("{}, at its prime ideals above {}", base(subject), norms.start),
        Some(_) => format!("{}, at its prime ideals with {} ≤ norm < {}", base(subject), norms.start.max(2), norms.end),
    }
}

pub(crate) fn fields(primes: &std::ops::Range<u64>) -> String {
    format!("F_p for {} ≤ p < {}", primes.start.max(2), primes.end)
}

/// The space and its coordinates.
pub(super) fn space(subject: &Subject) -> String {
    let count = subject.variables.len();
    let names = &subject.variables;
    match subject.ambient.as_str() {
        "projective" if let Some(weights) = &subject.weights => {
            format!("weighted projective space P({}) ({})", weights_text(weights), names.join(" : "))
        }
        "projective" => {
            let factor = |names: &&[String]| {
                format!("projective {}-space ({})", names.len().saturating_sub(1), names.join(" : "))
            };
            subject.factors().iter().map(factor).collect::<Vec<_>>().join(" × ")
        }
        "affine" => format!("affine {count}-space ({})", names.join(", ")),
        _ => format!("the {count}-torus ({}), all nonzero", names.join(", ")),
    }
}

/// An equation with both its sides.
pub(super) fn equation(text: &str) -> String {
    inert(text) + if expression::is_equality(text) { "" } else { " = 0" }
}

/// What is counted, and over which fields.
pub(crate) fn heading(subject: &Subject, fields: Option<&str>) -> String {
    let label = subject.name().map_or(String::new(), |name| format!("{}: ", inert(&name)));
    let equations: String = subject.equations.iter().map(|text| format!("  {}\n", equation(text))).collect();
    format!("{label}In {} over {}:\n{equations}\n", space(subject), fields.map_or_else(|| field(subject), String::from))
}

pub(crate) fn method(provenance: &Provenance) -> String {
    let digits = match provenance.digits {
        Some(1) => ", 1 p-adic digit".into(),
        Some(digits @ 2..) => format!(", {digits} p-adic digits"),
        _ => String::new(),
    };
    let engine = provenance.algorithm.as_deref().unwrap_or_default();
    let bytes = provenance.workspace_bytes.unwrap_or(0);
    let engine = if engine == NO_ENGINE { "algebra alone" } else { engine };
    let formula =
        provenance.formula.as_ref().map_or(String::new(), |formula| format!(", the {} formula", inert(formula)));
    let strips = if provenance.recurrence.as_deref() == Some(RecurrenceKind::Strip.name()) { " on strips" } else { "" };
    format!("{engine}{strips}{formula}{digits}, {} of working memory", show_bytes(bytes))
}

/// What a reader must know at a prime where the genus drops.
fn bad_prime(subject: &Subject, claims: &Claims) -> String {
    let Some(factor) = &claims.euler_factor else { return format!("{BAD_PRIME}, which is not known") };
    let base = if subject.field.is_some() { "" } else { " over Q" };
    let exponent =
        claims.conductor_exponent.map_or(String::new(), |own| format!(", with the conductor exponent {own}"));
    format!(
        "the genus drops at this prime, and the Euler factor{base} is {}{exponent}",
        expression::polynomial(factor, "")
    )
}

/// The refusal of a member that has no scheme, or no sweep.
pub(crate) fn refusal_of_member(Record { subject, provenance, .. }: &Record) -> String {
    let name = subject.name().unwrap_or_else(|| subject.equations.join(", "));
    let words = format!("{name}: refused: {}", provenance.error.as_deref().unwrap_or_default());
    inert(words.trim_start_matches(": "))
}

pub(super) fn report(Record { subject, claims, provenance }: &Record, is_bad_prime: bool) -> String {
    if let Some(error) = &provenance.error {
        return format!("{}Refused: {error}.\n", heading(subject, None));
    }
    let mut lines: Vec<String> =
        (1..).zip(claims.counts.iter().flatten()).map(|(r, count)| format!("N_{r} = {}", count.0)).collect();
    lines.extend(claims.factors.iter().map(|factors| format!("Z(T) = {}", expression::zeta(factors, ""))));
    if let Some(lpoly) = claims.lpoly.as_ref().map(|lpoly| expression::polynomial(lpoly, "")) {
        let class =
            claims.isogeny_label.as_ref().map_or(String::new(), |label| format!(", in the isogeny class {label}"));
        // The nodes of a threefold can give its H³ a further factor, of weight 2.
        let has_nodes = claims.numerator.as_ref().map(Vec::len) > claims.lpoly.as_ref().map(Vec::len);
        lines.push(match claims.genus {
            Some(genus) => format!("\nThe smooth model has genus {genus}{class}:\nL(T) = {lpoly}"),
            None if subject.ambient == "torus" || has_nodes => format!("\nThe pure middle factor:\nP(T) = {lpoly}"),
            None => format!("\nThe primitive middle factor:\nP(T) = {lpoly}"),
        });
    }
    if let Some((points, order)) = claims.model_points.as_ref().zip(claims.jacobian_order.as_ref()) {
        lines.push(format!("It has N_1 = {}, and its Jacobian has order {}.", points.0, order.0));
    }
    lines.extend(claims.smooth_model.map(|_| "These are the counts of the smooth projective model.".into()));
    lines.extend(is_bad_prime.then(|| format!("Note: {}.", bad_prime(subject, claims))));
    if let Some(picard) = &claims.picard {
        let powers: Vec<String> = picard
            .cyclotomic
            .iter()
            .map(|&(k, times)| if times > 1 { format!("Φ_{k}^{times}") } else { format!("Φ_{k}") })
            .collect();
        lines.push(format!("\nThe cyclotomic part of H^2, in qT: {}", powers.join(" ")));
        lines.push(format!(
            "The Picard number is at most {} over F_q, and at most {} over its closure.",
            picard.over_field, picard.over_closure
        ));
        // A surface in an ordinary space that has a pure middle factor is smooth.
        if claims.lpoly.is_none() || subject.weights.is_some() {
            lines.push(
                "That is for this surface itself. A resolution of any singular points adds their exceptional curves."
                    .into(),
            );
        }
    }
    let invariants = invariants::sentences(claims);
    lines.extend((!invariants.is_empty()).then(|| format!("\n{}", invariants.join("\n"))));
    let verdict = if provenance.proved == Some(true) { "Proved" } else { "NOT PROVED" };
    let basis = provenance.basis.as_deref().unwrap_or_default();
    format!("{}{}\n\n{verdict}: {basis}.\nMethod: {}.\n", heading(subject, None), lines.join("\n"), method(provenance))
}

/// One prime of a sweep.
pub(super) fn line(Record { subject, claims, provenance }: &Record, is_bad_prime: bool) -> String {
    let answer = match (&claims.counts, &claims.factors) {
        (Some(counts), _) => format!("N = {}", expression::list(counts)),
        (_, Some(factors)) => format!("Z(T) = {}", expression::zeta(factors, "")),
        _ => format!("refused: {}", inert(provenance.error.as_deref().unwrap_or_default())),
    };
    let genus =
        claims.genus.map(|genus| format!("genus {genus}")).or(claims.smooth_model.map(|_| "smooth model".into()));
    let engine = provenance.algorithm.clone().filter(|engine| engine != NO_ENGINE);
    let unproved = provenance.proved.filter(|proved| !proved).map(|_| "NOT PROVED".into());
    let remarks: Vec<String> =
        [genus, engine, unproved, is_bad_prime.then(|| bad_prime(subject, claims))].into_iter().flatten().collect();
    let invariants: String = invariants::sentences(claims).iter().map(|sentence| format!("  {sentence}\n")).collect();
    format!(
        "{}: {answer}{}\n{invariants}",
        place(subject),
        if remarks.is_empty() { String::new() } else { format!("  [{}]", remarks.join(", ")) }
    )
}
