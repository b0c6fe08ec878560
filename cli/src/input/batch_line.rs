//! One line of a batch: equations after an optional label, a curve by its coefficients, or an object of JSON.

use super::split::{is_operator, nesting, pieces, unquoted};
use super::{read_curve, read_unchecked};
use crate::host::failure::{Failure, Result};
use crate::store::record::Subject;
use crate::system::{System, Weighting};
use arithzeta_core::FiniteField;
use serde::Deserialize;

/// A cell that is longer than this is not taken for the number or the label of a row.
const LONGEST_NAME: usize = 64;

/// A scheme in the fields that a result has for it.
#[derive(Deserialize)]
struct Described {
    label: Option<String>,
    equations: Option<Vec<String>>,
    /// In the place of those, a curve as `--curve` takes it, or why there are none.
    coefficients: Option<String>,
    error: Option<String>,
    ambient: Option<String>,
    variables: Option<Vec<String>>,
    blocks: Option<Vec<usize>>,
    weights: Option<Vec<u32>>,
    modulus: Option<String>,
    field: Option<String>,
}

fn is_json(line: &str) -> bool {
    line.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'))
}

/// The label of a line, which ends at its last colon outside brackets, and what follows that.
fn split_label(line: &str) -> (&str, &str) {
    let mut depth = 0;
    let mut colon = None;
    // A comment may hold a colon too. In a label such as no#7, no space and no operator comes before the sign.
    let mut may_be_comment = false;
    for (at, c) in line.char_indices() {
        if may_be_comment && (c == '#' || line[at..].starts_with("//")) {
            break;
        }
        may_be_comment |= c.is_whitespace() || ":^=*+[".contains(c);
        depth += nesting(c);
        if c == ':' && depth <= 0 && !line[at..].starts_with(":=") {
            colon = Some(at);
        }
    }
    colon.map_or(("", line), |at| (unquoted(line[..at].trim()), line[at + 1..].trim()))
}

/// The label of a line that may have no scheme, and the text that should be one.
pub(super) fn labelled(line: &str) -> (Option<String>, &str) {
    let line = line.trim();
    if is_json(line) {
        let fields = serde_json::from_str::<serde_json::Value>(line).unwrap_or_default();
        return (fields["label"].as_str().map(String::from), line);
    }
    let (label, text) = split_label(line);
    ((!label.is_empty()).then(|| label.into()), text)
}

/// The one value of something that both a line and an option may give.
fn agreed<T: PartialEq>(own: Option<T>, given: Option<T>, option: &str) -> Result<Option<T>> {
    match (own, given) {
        (Some(own), Some(given)) if own != given => Err(Failure::input(format!("this line and {option} disagree"))),
        (own, given) => Ok(own.or(given)),
    }
}

fn read_json(
    line: &str,
    given: &System,
    field: Option<&FiniteField>,
    modulus: Option<&str>,
) -> Result<(System, Vec<String>)> {
    let described: Described = serde_json::from_str(line).map_err(|error| {
        Failure::input(format!("this is not a scheme: {}", error.to_string().replace(" at line 1", " at")))
    })?;
    let equations = match (described.equations, described.coefficients) {
        (Some(equations), None) => equations,
        (None, Some(list)) => {
            return Ok((System { label: described.label, ..read_curve(&list, given, field)? }, Vec::new()));
        }
        _ => {
            return Err(Failure::input(
                described.error.unwrap_or("a line of JSON has either equations or coefficients".into()),
            ));
        }
    };
    let squeezed = |text: &str| text.replace(' ', "");
    if described.modulus.as_deref().is_some_and(|own| modulus.map(squeezed) != Some(squeezed(own))) {
        return Err(Failure::input("this line has a modulus, and --modulus does not give the same"));
    }
    let own = Subject {
        ambient: described.ambient.clone().unwrap_or("affine".into()),
        variables: described.variables.clone().unwrap_or_default(),
        blocks: described.blocks,
        field: described.field,
        ..Subject::default()
    }
    .checked_system()?;
    let given_weights =
        given.weights.clone().filter(|weights| described.weights.is_none() || *weights != Weighting::Found);
    let given = System {
        label: described.label,
        ambient: agreed(described.ambient.and(own.ambient), given.ambient, "--ambient")?,
        variables: agreed(
            described.variables.and(own.variables),
            given.variables.as_deref().map(squeezed_list),
            "--vars",
        )?,
        weights: agreed(described.weights.map(Weighting::Given), given_weights, "--weights")?,
        base: agreed(own.base, given.base.clone(), "--field")?,
        ..given.clone()
    };
    read_unchecked(&equations, given, field)
}

/// A list of coordinates, with commas alone between those of each factor.
fn squeezed_list(list: &str) -> String {
    let factor = |names: &str| names.replace(',', " ").split_whitespace().collect::<Vec<_>>().join(",");
    list.split(';').map(factor).collect::<Vec<_>>().join(";")
}

/// Whether a text may be the row of a table. It then has a tab between two cells, or a cell such as 7 or 11a1 that would be read as
/// one more equation.
fn is_table_row(text: &str) -> bool {
    const SEPARATORS: [char; 3] = [',', ';', '\t'];
    let text = text.split('#').next().unwrap_or_default().trim_end();
    let cells: Vec<&str> = pieces(text, &SEPARATORS).filter(|cell| !cell.is_empty()).collect();
    let is_name = |cell: &str| {
        let is_own_letter = |c: char| c.is_ascii_alphabetic() && text.matches(c).count() == cell.matches(c).count();
        cell != "0"
            && cell.starts_with(|c: char| c.is_ascii_digit())
            && cell.len() <= LONGEST_NAME
            && cell.chars().all(|c| c.is_ascii_digit() || is_own_letter(c))
    };
    let goes_on = |cell: &&str| cell.is_empty() || cell.ends_with(|c| is_operator(c) || SEPARATORS.contains(&c));
    let at_ends = [cells.first(), cells.last()];
    cells.len() > 1 && at_ends.into_iter().flatten().any(|cell| is_name(cell))
        || pieces(text, &['\t']).filter(|cell| !goes_on(cell)).count() > 1
}

fn read_text(line: &str, given: &System, field: Option<&FiniteField>) -> Result<(System, Vec<String>)> {
    let (label, text) = labelled(line);
    if label.as_ref().is_some_and(|label| label.contains(['^', '*', '²', '³', '[']))
        && !text.contains(|c| is_operator(c) || "[²³".contains(c))
    {
        return Err(Failure::input("the label comes before the colon, and the equations after it"));
    }
    if is_table_row(text) {
        return Err(Failure::input("this looks like the row of a table, and a line has only a label and equations")
            .hint("put a colon after a label, and write an equation that is a number as in 7 = 0"));
    }
    if text.starts_with('[') {
        let list = text.split('#').next().unwrap_or_default();
        let curve = read_curve(list, given, field);
        if !list.contains(char::is_alphabetic) {
            return Ok((System { label, ..curve? }, Vec::new()));
        }
        // Where it is one equation as it stands, both readings agree.
        if curve.is_ok_and(|curve| curve.equations.len() == 1 && curve.equations[0].contains('=') != list.contains('='))
        {
            return Err(Failure::input("this list could be the equations of a scheme, or the coefficients of a curve")
                .hint("write equations without the brackets, or read curves with --curves"));
        }
    }
    read_unchecked(&[text.into()], System { label, ..given.clone() }, field)
}

/// The scheme of a line, with notes on how it was read. `given` holds what the options say about every line.
pub(super) fn read(
    line: &str,
    given: &System,
    field: Option<&FiniteField>,
    modulus: Option<&str>,
) -> Result<(System, Vec<String>)> {
    let line = line.trim();
    let (system, notes) =
        if is_json(line) { read_json(line, given, field, modulus) } else { read_text(line, given, field) }?;
    if field.is_some() && system.base != given.base {
        return Err(Failure::input("this scheme is over a number field, and at one prime --field must name that"));
    }
    Ok((system, notes))
}
