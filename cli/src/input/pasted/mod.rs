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
mod number_field;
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
    let mut first = Script::new(&given, field, None);
    let failure = match read_with(&mut first, texts, given.clone()) {
        Err(failure) => failure,
        found => return found,
    };
    let mut named = first.evaluator.names.number_fields;
    named.extend(first.context.number_field);
    named.dedup();
    let [named] = &named[..] else { return Err(failure) };
    let (base, texts) = named.base(texts)?;
    if given.base.as_ref().is_some_and(|own| *own != base) {
        return Err(Failure::input(format!(
            "the text is over the number field of {}, and --field names another",
            base.text
        )));
    }
    let stand_in = base.stand_in()?;
    let note = format!("the text is read over the number field of {}", base.text);
    let given = System { base: Some(base), ..given };
    let (system, mut notes) =
        read_with(&mut Script::new(&given, Some(&stand_in), stand_in.generator()), &texts, given)?;
    notes.insert(0, note);
    Ok((system, notes))
}

impl<'a> Script<'a> {
    /// `generator` is that of the number field that the text declares, if the text is to be read over that.
    fn new(given: &System, field: Option<&'a FiniteField>, generator: Option<&str>) -> Self {
        let mut names = Names::default();
        let listed = given.variables.as_deref().unwrap_or_default();
        names.listed = listed.split([',', ';', ' ']).filter(|name| !name.is_empty()).map(String::from).collect();
        names.generator = generator.map(String::from);
        Self {
            evaluator: Evaluator { names, field, made: None },
            context: Context::default(),
            items: Vec::new(),
            used: Vec::new(),
        }
    }
}

fn read_with(script: &mut Script<'_>, texts: &[String], given: System) -> Result<(System, Vec<String>)> {
    let field = script.evaluator.field;
    let mut notes = Vec::new();
    let listed = given.variables.clone().unwrap_or_default();
    texts.iter().try_for_each(|text| read_text(script, text, &mut notes))?;
    if script.context.number_field.is_some() && script.evaluator.names.generator.is_none() {
        return Err(Failure::input("the text names more than one number field"));
    }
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
    let fields =
        script.evaluator.names.fields.iter().filter(|named| named.used_generator(&coordinates).is_some()).cloned();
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
