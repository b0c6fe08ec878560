//! Notices a coordinate that was probably meant as an element of the field.

use super::pattern::pattern;
use crate::failure::{Failure, Result};
use crate::system::System;
use arithzeta_core::FiniteField;

/// Whether people, or Sage, Magma or PARI, tend to call the generator of a finite field by this name.
pub(super) fn is_usual_name(name: &str) -> bool {
    ["a", "b", "c", "g", "i", "t", "w", "α", "β", "γ", "ζ", "θ", "ξ", "ω", "$.1"].contains(&name)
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
            None if super::pasted::has_word(&text, &sage) => failure.hint(hint(&sage)),
            None => failure,
        })?;
    let is_coordinate = |name: &&String| name.starts_with(['x', 'y', 'z', 'X', 'Y', 'Z']) && **name != sage;
    let others: Vec<&String> = names.iter().filter(|name| !is_coordinate(name)).collect();
    let is_generator_used = field.generator().is_some_and(|name| super::pasted::has_word(&text, name));
    Ok(match others[..] {
        // Four letters x, y, z and w are the usual coordinates of P³.
        [name] if name == "w" && names.len() == 4 => None,
        [name] if names.len() > 1 && !is_generator_used && (is_usual_name(name) || *name == sage) => {
            Some(format!("{name} is read as a coordinate; {}", hint(name)))
        }
        _ => None,
    })
}
