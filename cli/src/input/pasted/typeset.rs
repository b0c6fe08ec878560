//! What a paper writes around an equation: a name before it, and a modulus or a number after it.

use super::context::{Context, NamedField};
use super::words::mentions;
use crate::host::failure::{Failure, Result};
use crate::input::pattern::pattern;
use crate::input::split::{excerpt, parts};

/// A statement without the name of its curve, as in `C: …`, its number, as in `\qquad (4)`, and its sentence's full stop.
pub(super) fn without_frame(statement: &str) -> Result<&str> {
    let mut statement = statement;
    let number =
        pattern!(r"(?:,?\s*(?:\\q?quad\s*)+\(\d+(?:\.\d+)*[a-z]?\)|,?\s*\\(?:tag\*?|label)\{[^{}]*\})+[\s$]*$");
    if let Some(found) = statement.contains('\\').then(|| number.find(statement)).flatten() {
        statement = statement[..found.start()].trim_end();
    }
    let statement = statement
        .trim_end_matches(['$', ' '])
        .strip_suffix('.')
        .filter(|rest| !rest.ends_with('.'))
        .unwrap_or(statement);
    // A wide space sets a remark or another equation apart, unless an operator beside it shows that the formula goes on.
    let remark = pattern!(r"[\w)}]\s*(?:\\q?quad\s*)+[\w(].*|(?:^|[\w},])\s+\(\d+(?:\.\d+)*\)[\s$]*$").find(statement);
    if let Some(found) = remark.filter(|found| !found.as_str().contains("mod")) {
        return Err(Failure::input(format!(
            "the end of `{}` could be a factor, or a remark beside the equation",
            excerpt(found.as_str())
        ))
        .hint("remove it, or put * before a factor and a comma before another equation"));
    }
    let name = pattern!(r"^(\$*[A-Z](?:_\{?\w+\}?)?\s*(?::|\\colon)\s*)[^=]").captures(statement);
    Ok(&statement[name.map_or(0, |name| name[1].len())..])
}

/// The equations of a statement, each without a `mod 7` after it.
pub(super) fn equations(statement: &str, context: &mut Context) -> Result<Vec<String>> {
    let mut equations = parts(statement, &[',', ';']);
    for equation in equations.iter_mut().filter(|equation| equation.contains("mod")) {
        let modulo = pattern!(
            r"(?:\\q?quad|\\[,; ]|\s)*(?:\(\s*(?:\\[pb]?mod|\bmod(?:ulo)?)\s*\{?(\d+|p)\}?\s*\)|(?:\\[pb]?mod|\bmod(?:ulo)?)\s*\{?(\d+|p)\}?)[\s$]*$"
        );
        if let Some(found) = modulo.captures(equation) {
            if let Some(p) = found.get(1).or(found.get(2)).filter(|p| p.as_str() != "p") {
                context.fields.push(NamedField::of_residues(p.as_str())?);
            }
            equation.truncate(equation.len() - found[0].len());
        }
    }
    Ok(equations)
}

/// Drops the `f =` of `f = x^3 + y^3` and the `I[1] =` of Singular's lists, where that name occurs nowhere else. `reserved`
/// holds the listed coordinates and the generator. It returns a note for each.
pub(super) fn drop_titles(equations: &mut [String], reserved: &str) -> Vec<String> {
    let mut notes = Vec::new();
    for i in 0..equations.len() {
        if !equations[i].starts_with(|c: char| c.is_ascii_uppercase() || "fghij$".contains(c)) {
            continue;
        }
        let polynomial =
            pattern!(r"^\$*\s*([fghFGH])(?:_?\{?(\d+)\}?)?\s*(?:\(\s*[^\d\s][^()=+*^-]*\))?\s*==?\s*([^=].*)$");
        let entry = pattern!(r"^([f-jF-L])\[(\d+)\]\s*=\s*([^=].*)$");
        let Some(found) = polynomial.captures(&equations[i]).or_else(|| entry.captures(&equations[i])) else {
            continue;
        };
        let name = found[1].to_string() + found.get(2).map_or("", |index| index.as_str());
        let rest = found[3].to_string();
        let mut others = equations.iter().enumerate().map(|(j, text)| if i == j { &rest } else { text });
        if !others.any(|text| text.contains(&name[..1]) && mentions(text, &name)) && !mentions(reserved, &name) {
            notes.push(format!(
                "{name} is read as the name of the polynomial; list it in --vars to make it a coordinate"
            ));
            equations[i] = rest;
        }
    }
    notes
}
