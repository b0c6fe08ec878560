//! From pasted text to equations: reads what Sage, Magma, PARI, Singular and Macaulay2 print or take around them.
//!
//! A text loses its comments and its printed description, and is split into statements. Each statement is evaluated, and one
//! that is not understood is refused by name. Formulas are kept as text, for the core to read.

mod choice;
mod comments;
mod constructors;
mod context;
mod description;
mod expression;
mod names;
mod rings;
mod script;
mod statement;
mod typeset;
mod value;
pub(super) mod words;

use super::split;
use crate::host::failure::{Failure, Result};
use crate::system::System;
use arithzeta_core::limits::{MAX_EQUATIONS, MAX_TEXT};
use arithzeta_core::{Ambient, FiniteField};
use context::Context;
use expression::Evaluator;
use names::Names;
use script::{Item, Script};
use value::{Formula, Made};

/// The most statements of a script.
const MAX_STATEMENTS: usize = 4 * MAX_EQUATIONS;

/// Whether a text is surely nothing but equations, so that no pattern need be compiled for it.
fn is_plain(text: &str) -> bool {
    // A number in parentheses at the end of a line could be that of the equation.
    let is_numbered =
        |line: &str| line.trim_end().trim_end_matches(|c: char| c == ')' || c.is_ascii_digit()).ends_with(" (");
    text.bytes().all(|byte| byte.is_ascii_digit() || b"stuvwxyz+-*/^()= \n".contains(&byte))
        && !["//", "/*"].iter().any(|mark| text.contains(mark))
        && !text.lines().any(is_numbered)
}

/// Reads one argument, or a file.
fn read_text(script: &mut Script<'_>, text: &str, notes: &mut Vec<String>) -> Result<()> {
    if text.len() > MAX_TEXT {
        return Err(Failure::input(format!("the text of the equations is past the limit of {MAX_TEXT} bytes")));
    }
    let start = script.items.len();
    if is_plain(text) && script.evaluator.names.definitions.is_empty() {
        let formulas = split::statements(text, notes)?.into_iter().map(|text| Formula { text, ring: None });
        script.items.push(Item::Equations(formulas.collect()));
    } else {
        let text = script.context.without_description(&comments::without_comments(text)?)?;
        let mut statements = split::statements(&text, notes)?;
        statements.retain(|statement| !statement.is_empty());
        if statements.len() > MAX_STATEMENTS {
            return Err(Failure::input(format!("the text is past the limit of {MAX_STATEMENTS} statements")));
        }
        statements.iter().try_for_each(|statement| script.read(statement))?;
    }
    let is_blank = |item: &Item| matches!(item, Item::Equations(formulas) if formulas.iter().all(|formula| choice::is_blank(&formula.text)));
    if script.items[start..].iter().all(is_blank)
        && script.context == Context::default()
        && script.evaluator.names.ring.is_none()
    {
        return Err(Failure::input("the equation is empty"));
    }
    script.end_text(start, notes)
}

/// The scheme of some texts, and a note for each reading that was taken where there were two. `given` holds the ambient
/// space and the coordinates of the command, where it gives them.
pub(super) fn read(texts: &[String], given: System, field: Option<&FiniteField>) -> Result<(System, Vec<String>)> {
    let mut names = Names::default();
    let mut notes = Vec::new();
    let listed = given.variables.clone().unwrap_or_default();
    names.listed = listed.split([',', ';', ' ']).filter(|name| !name.is_empty()).map(String::from).collect();
    let evaluator = Evaluator { names, field, made: None };
    let mut script = Script { evaluator, context: Context::default(), items: Vec::new(), used: Vec::new() };
    texts.iter().try_for_each(|text| read_text(&mut script, text, &mut notes))?;
    let Made { mut equations, mut context, is_ideal, dimension, has_undefined_space } = script.choose(&mut notes)?;
    if equations.is_empty() {
        return Err(Failure::input("the equation is empty"));
    } else if equations.len() > MAX_EQUATIONS {
        return Err(Failure::input(format!("the number of equations is past the limit of {MAX_EQUATIONS}")));
    } else if !is_ideal {
        notes.push(format!("the scheme is read as {}", equations.join(", ")));
    }
    context.add(&script.context);
    let declared = context.variables.iter().flatten().map(String::as_str);
    let reserved: Vec<&str> = declared.chain(field.and_then(FiniteField::generator)).chain([listed.as_str()]).collect();
    notes.extend(typeset::drop_titles(&mut equations, &reserved.join(",")));
    let system = System { equations, ..given };
    // A generator brings its field into equations whose constructor names none.
    let coordinates = System { variables: context.variables.as_ref().map(|names| names.join(",")), ..system.clone() };
    let fields = script.evaluator.names.fields.into_iter().filter(|named| named.used_generator(&coordinates).is_some());
    context.add(&Context { fields: fields.collect(), ..Context::default() });
    let mut system = context.apply(system, field)?;
    // A curve in two coordinates is affine, even if its equation is homogeneous, and so is a surface in three.
    if let Some(dimension) = dimension
        && system.ambient.is_none()
        && system.weights.is_none()
        && system.with_scheme(field, |scheme| {
            scheme.ambient() == Ambient::Projective && scheme.variables().len() == dimension + 1
        })?
    {
        if has_undefined_space && system.variables.is_none() {
            return Err(Failure::input(
                "the space of this scheme is not declared, and it could be affine or projective",
            )
            .hint("list all its coordinates with --vars"));
        }
        system.ambient = Some(Ambient::Affine);
    }
    Ok((system, notes))
}

#[cfg(test)]
mod tests;
