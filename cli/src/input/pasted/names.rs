//! The names that a script has defined, and formulas with those names written out.

use super::context::{Context, NamedField};
use super::number_field::{self, NamedNumberField};
use super::rings;
use super::value::{Formula, Value, common_ring};
use super::words::{is_word, letters, words};
use crate::host::failure::{Failure, Result};
use crate::input::split::{bracketed, excerpt};
use crate::system::System;
use arithzeta_core::limits::MAX_TEXT;
use std::collections::HashMap;
use std::rc::Rc;

/// The most bytes that writing out names may add to one text, in all.
const MAX_WRITTEN: usize = 8 * MAX_TEXT;

pub(super) struct Definition {
    pub(super) name: String,
    /// The `x,y` of `f(x, y) = …`.
    pub(super) parameters: Option<String>,
    /// A definition that is not understood is refused when it is used.
    pub(super) value: Result<Value>,
    /// Whether the name is certainly no coordinate. In `z = x*y` it may be one, and then only a constructor or a list sees
    /// the definition.
    pub(super) is_certain: bool,
    /// The earlier definitions that its value uses.
    pub(super) uses: Vec<usize>,
}

enum Meaning {
    Defined(usize),
    Coordinate(Rc<Context>),
    /// It generates something that is not known here.
    Refused(Failure),
}

#[derive(Default)]
pub(super) struct Names {
    meanings: HashMap<String, Meaning>,
    pub(super) definitions: Vec<Definition>,
    /// The definitions that have been looked up since this was last emptied.
    pub(super) used: Vec<usize>,
    /// The ring or space that was declared last.
    pub(super) ring: Option<Rc<Context>>,
    /// The finite fields that were declared, in order.
    pub(super) fields: Vec<NamedField>,
    /// The same for number fields, and the generator of the one that the text is being read over.
    pub(super) number_fields: Vec<NamedNumberField>,
    pub(super) generator: Option<String>,
    /// The names that the command lists as coordinates.
    pub(super) listed: Vec<String>,
    written: usize,
}

/// A coordinate's name without what separates its index, so that `x_1` and `x(1)` are `x1`.
fn key(name: &str) -> String {
    name.replace(['_', '(', ')', '[', ']'], "")
}

impl Names {
    pub(super) fn define(&mut self, definition: Definition) -> usize {
        self.meanings.insert(definition.name.clone(), Meaning::Defined(self.definitions.len()));
        self.definitions.push(definition);
        self.definitions.len() - 1
    }

    /// Makes a word an ordinary letter again.
    pub(super) fn forget(&mut self, name: &str) {
        self.meanings.remove(name);
    }

    /// Takes note of a field, a ring or a space that a script declares, and gives these names to its generators. Magma's
    /// `[x]` names them x[1], x[2], ….
    pub(super) fn declare(&mut self, value: Result<Value>, list: Option<&str>) -> Result<Value> {
        let stem = list.and_then(|list| list.strip_prefix('[')?.strip_suffix(']'));
        let listed = stem.or(list).map(rings::names).transpose()?;
        match value {
            Ok(Value::Field(mut field)) => {
                if let Some(named) = Rc::make_mut(&mut field).fields.last_mut() {
                    named.generator = listed.and_then(|names| names.first().cloned()).or(named.generator.take());
                    named.generator.iter().for_each(|name| self.forget(name));
                    self.fields.push(named.clone());
                } else if let Some(generator) = self.generator.clone() {
                    for name in listed.into_iter().flatten() {
                        let failure = Failure::input(format!("{name} is a second name for {generator}; use one name"));
                        self.meanings.insert(name, Meaning::Refused(failure));
                    }
                    self.forget(&generator);
                }
                Ok(Value::Field(field))
            }
            Ok(Value::Ring(mut ring)) => {
                let named = Rc::make_mut(&mut ring);
                named.variables = match (stem, named.rank) {
                    (Some(stem), Some(rank)) => Some(rings::indexed(stem, 1, rank as u64)?),
                    _ => listed.or(named.variables.take()),
                };
                for name in ring.variables.iter().flatten().map(String::as_str).chain(stem) {
                    self.meanings.remove(name);
                    self.meanings.insert(key(name), Meaning::Coordinate(ring.clone()));
                }
                // Sage's GF(49, "a") may stand inside the declaration of a ring.
                self.fields.extend(ring.fields.iter().cloned());
                self.ring = Some(ring.clone());
                Ok(Value::Ring(ring))
            }
            other => {
                if let Ok(Value::OtherRing(kind)) = &other
                    && number_field::CONSTRUCTORS.contains(&kind.as_str())
                    && let Some((named, [name])) = self.number_fields.last_mut().zip(listed.as_deref())
                {
                    named.generator.clone_from(name);
                }
                for name in listed.into_iter().flatten() {
                    let failure = match &other {
                        Ok(value) => Failure::input(format!("{name} generates {}", value.kind())).hint(
                            "give only the equations; --field names an algebraic number by its minimal polynomial",
                        ),
                        Err(failure) => failure.clone(),
                    };
                    self.meanings.insert(name, Meaning::Refused(failure));
                }
                other
            }
        }
    }

    /// Whether a word is a coordinate of a declared ring, or a product of such.
    pub(super) fn is_declared(&self, word: &str) -> bool {
        let is_coordinate = |name: &str| matches!(self.meanings.get(name), Some(Meaning::Coordinate(_)));
        is_coordinate(&key(word)) || word.chars().all(|c| c.is_ascii_digit() || is_coordinate(&c.to_string()))
    }

    /// Whether the core reads a word before a parenthesis as a product of coordinates, and not as a function.
    pub(super) fn is_product(&self, word: &str) -> bool {
        let variables = Some(self.listed.join(",")).filter(|list| !list.is_empty());
        let probe = System { equations: vec![format!("{word}(1 + 1)")], variables, ..System::default() };
        self.is_declared(word) || probe.coordinates(None).is_ok()
    }

    /// The definition of a word. `is_argument` says that the word stands in a constructor or a list.
    pub(super) fn definition(&self, word: &str, is_argument: bool) -> Option<usize> {
        let &Meaning::Defined(at) = self.meanings.get(word)? else { return None };
        (is_argument || self.definitions[at].is_certain).then_some(at)
    }

    /// The value of a definition, which is then in use.
    pub(super) fn value(&mut self, at: usize) -> Result<Value> {
        let value = self.definitions[at].value.clone()?;
        self.used.push(at);
        self.written += value.size();
        if self.written > MAX_WRITTEN {
            return Err(too_long());
        }
        Ok(value)
    }

    /// The polynomial that a definition gives, and the length of the argument list at the start of `after`.
    fn applied(&mut self, at: usize, after: &str) -> Result<(Formula, usize)> {
        let value = self.value(at)?;
        let Definition { name, parameters, .. } = &self.definitions[at];
        let formula = value.formula().map_err(|failure| failure.within(name))?;
        let is_constant = words(&formula.text).next().is_none();
        if is_constant || !after.starts_with(['(', '[']) {
            return Ok((formula, 0));
        }
        let (inside, _) =
            bracketed(after).ok_or_else(|| Failure::input(format!("the bracket after {name} is not closed")))?;
        let arguments = inside.replace(' ', "");
        let is_its_variable = is_word(&arguments) && words(&formula.text).all(|place| formula.text[place] == arguments);
        if after.starts_with('(') && parameters.as_ref().map_or(is_its_variable, |own| *own == arguments) {
            return Ok((formula, inside.len() + 2));
        }
        Err(Failure::input(format!("`{name}{}` is not evaluated here", excerpt(&after[..inside.len() + 2])))
            .hint("write it out, or put * between the factors of a product"))
    }

    /// Refuses a word such as `ax` in which a defined letter would be read as a coordinate.
    fn check_product(&self, word: &str, is_argument: bool) -> Result<()> {
        let is_hidden = |letter: &String| {
            self.definition(letter, is_argument).is_some()
                || matches!(self.meanings.get(letter), Some(Meaning::Refused(_)))
        };
        let is_listed = self.listed.iter().any(|name| name == word);
        match if is_listed { None } else { letters(word).find(is_hidden) } {
            Some(letter) => {
                Err(Failure::input(format!("{letter} has a definition, and {} holds that letter", excerpt(word)))
                    .hint("put * between the factors of a product"))
            }
            None => Ok(()),
        }
    }

    /// A formula with each defined name replaced by its value.
    pub(super) fn written_out(&mut self, text: &str, is_argument: bool) -> Result<Formula> {
        if self.meanings.is_empty() && self.ring.is_none() {
            return Ok(Formula { text: text.into(), ring: None });
        }
        let mut result = String::new();
        let mut end = 0;
        let mut ring = None;
        for place in words(text) {
            let word = &text[place.clone()];
            if place.start < end {
                continue;
            } else if let Some(at) = self.definition(word, is_argument) {
                let (formula, length) = self.applied(at, &text[place.end..])?;
                result.extend([&text[end..place.start], "(", &formula.text, ")"]);
                (end, ring) = (place.end + length, common_ring(ring, formula.ring.as_ref())?);
                continue;
            }
            match self.meanings.get(word).or_else(|| self.meanings.get(&key(word))) {
                Some(Meaning::Coordinate(own)) => ring = common_ring(ring, Some(own))?,
                Some(Meaning::Refused(failure)) => return Err(failure.clone()),
                _ => self.check_product(word, is_argument)?,
            }
        }
        result += &text[end..];
        if result.len() > MAX_TEXT {
            return Err(too_long());
        }
        // Coordinates that have no names, or that stand in a product such as x2y, are those of the last ring.
        let is_used = |last: &&Rc<Context>| match &last.variables {
            Some(names) => names.iter().any(|name| name.chars().next().is_some_and(|first| text.contains(first))),
            None => text.contains('$') || !is_word(text) && words(text).next().is_some(),
        };
        Ok(Formula { text: result, ring: ring.or_else(|| self.ring.as_ref().filter(is_used).cloned()) })
    }
}

fn too_long() -> Failure {
    Failure::input(format!("with its names written out, the text is past the limit of {MAX_TEXT} bytes"))
}
