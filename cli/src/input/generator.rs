//! Keeps the generator of the field and the coordinates apart.

use super::pasted::words::has_word;
use super::pattern::pattern;
use crate::host::failure::{Failure, Result};
use crate::system::{System, is_usual_coordinate};
use arithzeta_core::{Ambient, FiniteField};

/// Whether people, or Sage, Magma or PARI, tend to call the generator of a finite field by this name.
pub(super) fn is_usual_name(name: &str) -> bool {
    ["a", "b", "c", "g", "i", "t", "w", "α", "β", "γ", "ζ", "θ", "ξ", "ω", "$.1"].contains(&name)
}

/// The refusal of a text in which the letter of the modulus could be the generator or a coordinate.
pub(super) fn doubt(name: &str) -> Failure {
    Failure::input(format!(
        "{name} could be a coordinate, or the generator of the field, since --modulus or --field is written in {name}"
    ))
    .hint(format!("list the coordinates with --vars, with or without {name}, or write that in another letter"))
}

/// Refuses equations whose writer may have meant the letter of the modulus as one more coordinate.
fn check_not_a_coordinate(system: &System, field: &FiniteField) -> Result<()> {
    let Some(name) = field.generator().filter(|name| is_usual_coordinate(name)) else { return Ok(()) };
    let bare = System { equations: system.equations.clone(), ..System::default() };
    let reading = |scheme: &arithzeta_core::Scheme| {
        (scheme.variables().iter().map(String::from).collect::<Vec<_>>(), scheme.ambient())
    };
    // Equations that cannot be read with it as a coordinate leave no doubt.
    let Ok((names, ambient)) = bare.with_scheme(Some(&FiniteField::new(field.p(), field.degree())?), reading) else {
        return Ok(());
    };
    let others: Vec<&String> = names.iter().filter(|other| *other != name).collect();
    let are_among = |letters: &str| others.iter().all(|other| other.len() == 1 && letters.contains(other.as_str()));
    let is_alone = |side: &str| side.split(['^', '²', '³']).next().is_some_and(|base| base.trim() == name);
    let is_coordinate = match name {
        "x" | "y" => are_among("xyzw"),
        "X" | "Y" => are_among("XYZW"),
        // x0 beside x1 and x2.
        _ if name.len() > 1 && others.iter().any(|other| other.len() > 1 && other.starts_with(&name[..1])) => true,
        // z and w are usual names of a generator too. They are coordinates in x^3 + y^3 + z^3, and in z^2 = f(x, y).
        _ => {
            ambient == Ambient::Projective
                || system.equations.iter().any(|text| text.split_once('=').is_some_and(|(left, _)| is_alone(left)))
        }
    };
    if is_coordinate && others.len() < names.len() { Err(doubt(name)) } else { Ok(()) }
}

/// The note for equations that seem to use a generator which the field has not been told of, or the refusal if that is
/// certain.
pub(super) fn check(system: &System, field: Option<&FiniteField>) -> Result<Option<String>> {
    let text = system.equations.join(" ");
    if system.variables.is_some() {
        return Ok(None);
    } else if text.contains("Z(")
        && !pattern!(r"Z\([01]\)").is_match(&text)
        && pattern!(r"Z\(\d+(\^\d+)?\)").is_match(&text)
    {
        return Err(Failure::input("Z(q) is GAP's name for a generator of the field, which is not known here")
            .hint("write a letter for it, and give its minimal polynomial as --modulus"));
    }
    field.map_or(Ok(()), |field| check_not_a_coordinate(system, field))?;
    let Some(field) = field.filter(|field| field.degree() > 1) else { return Ok(None) };
    // Sage's name is z and the degree, and Magma's is the name of the field and `.1`.
    let sage = format!("z{}", field.degree());
    let hint = |name: &str| match field.generator() {
        Some(other) => format!("if {name} is the generator of the field, write --modulus in {name} and not in {other}"),
        None => format!("if {name} is a generator of the field, give its minimal polynomial as --modulus"),
    };
    let names =
        system.coordinates(Some(field)).map_err(|failure| match pattern!(r"\b[A-Za-z]\w*\.1\b").find(&text) {
            Some(found) => failure.hint(format!(
                "if {} is a generator of the field, write a letter for it and give --modulus",
                found.as_str()
            )),
            None if has_word(&text, &sage) => failure.hint(hint(&sage)),
            None => failure,
        })?;
    let is_coordinate = |name: &&String| name.starts_with(['x', 'y', 'z', 'X', 'Y', 'Z']) && **name != sage;
    let others: Vec<&String> = names.iter().filter(|name| !is_coordinate(name)).collect();
    let is_generator_used = field.generator().is_some_and(|name| has_word(&text, name));
    Ok(match others[..] {
        // Four letters x, y, z and w are the usual coordinates of P³.
        [name] if name == "w" && names.len() == 4 => None,
        [name] if names.len() > 1 && !is_generator_used && (is_usual_name(name) || *name == sage) => {
            Some(format!("{name} is read as a coordinate; {}", hint(name)))
        }
        _ => None,
    })
}
