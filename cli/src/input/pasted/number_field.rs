//! The number fields that a text declares or describes.
//!
//! A script may declare one and not use it. So a text is read over its number field only if it cannot be read without.

use super::value::{Call, Value};
use super::words::{has_word, mentions, renamed, words};
use crate::host::failure::{Failure, Result};
use crate::input::pattern::pattern;
use crate::system::BaseField;

/// The functions that make one.
pub(super) const CONSTRUCTORS: [&str; 2] = ["NumberField", "QuadraticField"];
/// The letters that may take the place of a generator whose name is a word.
const SPARE_LETTERS: [&str; 8] = ["a", "w", "g", "b", "c", "θ", "α", "β"];

#[derive(Clone, Debug, PartialEq)]
pub(super) struct NamedNumberField {
    /// In any one letter.
    polynomial: String,
    pub(super) generator: String,
}

impl NamedNumberField {
    /// That of `NumberField(f)` or `QuadraticField(d)`, with a name in quotes if one follows.
    pub(super) fn of_call(call: &Call<'_>) -> Option<Self> {
        let (first, rest) = call.arguments.split_first().filter(|_| CONSTRUCTORS.contains(&call.name))?;
        let given = first.formula().ok()?.text;
        let name = rest.first().or(call.keyword(&["name", "names"]));
        let generator = if let Some(Value::Text(name)) = name { name.clone() } else { "a".into() };
        Some(Self {
            polynomial: if call.name == "QuadraticField" { format!("x^2 - ({given})") } else { given },
            generator,
        })
    }

    /// The one that a text is, as Sage prints it.
    pub(super) fn described(text: &str) -> Option<Self> {
        let sage = pattern!(
            r"^Number\s+Field\s+in\s+(\w+)\s+with\s+defining\s+polynomial\s+([\w\s*/^+-]+?)(?:\s+with\s[^\n]*)?\s*$"
        );
        sage.captures(text)
            .filter(|found| !has_word(&found[2], "over"))
            .map(|found| Self { polynomial: found[2].into(), generator: found[1].into() })
    }

    /// The field, and some texts with any other letter that its generator has to take.
    pub(super) fn base(&self, texts: &[String]) -> Result<(BaseField, Vec<String>)> {
        let variable = words(&self.polynomial).next().map_or("x", |place| &self.polynomial[place]);
        let in_letter = |letter: &str| {
            let base = BaseField::parse(&renamed(&self.polynomial, variable, letter))?;
            if base.field.generator() == letter {
                Ok(base)
            } else {
                Err(Failure::input("this is no name for a generator"))
            }
        };
        if self.generator.chars().count() == 1 {
            return Ok((in_letter(&self.generator)?, texts.to_vec()));
        }
        let is_free =
            |letter: &&str| !texts.iter().any(|text| has_word(text, letter)) && !mentions(&self.polynomial, letter);
        let letter = SPARE_LETTERS.into_iter().find(is_free);
        let letter =
            letter.ok_or_else(|| Failure::input("give the generator of the number field a name of one letter"))?;
        Ok((in_letter(letter)?, texts.iter().map(|text| renamed(text, &self.generator, letter)).collect()))
    }
}
