//! Chooses the scheme among what a text leaves behind.
//!
//! It is the last constructor or ideal. If there is none, it is the equations that stand by themselves. If there are none of
//! those either, it is the polynomials that were given names and never used.

use super::context::Context;
use super::names::Definition;
use super::script::{Item, Script};
use super::value::{Formula, Made, Value, ring_of};
use super::words::words;
use crate::host::failure::{Failure, Result};
use crate::input::split::excerpt;
use crate::system::is_usual_coordinate;

pub(super) fn is_blank(equation: &str) -> bool {
    equation.trim_matches(['$', ' ']).is_empty()
}

fn is_number(value: &Result<Value>) -> bool {
    matches!(value, Ok(Value::Formula(Formula { text, .. })) if words(text).next().is_none() && !text.contains('$'))
}

impl Script<'_> {
    /// Ends one argument or file, whose items begin at `start`. If it makes a scheme, only the last is kept.
    pub(super) fn end_text(&mut self, start: usize, notes: &mut Vec<String>) -> Result<()> {
        let Some(last) = self.items.iter().rposition(|item| matches!(item, Item::Scheme(_))).filter(|&at| at >= start)
        else {
            return Ok(());
        };
        let mut schemes = 0;
        for (at, item) in self.items.iter().enumerate().skip(start) {
            match item {
                Item::Equations(formulas)
                    if let Some(Formula { text, .. }) = formulas.iter().find(|formula| !is_blank(&formula.text)) =>
                {
                    return Err(Failure::input(format!(
                        "`{}` stands beside a constructor or an ideal, and is no part of it",
                        excerpt(text)
                    ))
                    .hint("remove it, or put it among the equations of that scheme"));
                }
                // What is not understood after the last scheme could be the scheme that is meant.
                &Item::Definition(number, _) if at > last => {
                    drop(self.evaluator.names.definitions[number].value.clone()?)
                }
                &Item::Definition(number, _)
                    if let Definition { name, value: Err(failure), .. } = &self.evaluator.names.definitions[number] =>
                {
                    notes.push(format!("{name} is not used, and was passed over: {}", failure.message));
                }
                Item::Scheme(_) => schemes += 1,
                _ => {}
            }
        }
        if schemes > 1 {
            notes.push(format!("the text makes {schemes} schemes or ideals, and the last is read"));
        }
        let scheme = self.items.swap_remove(last);
        self.items.truncate(start);
        self.items.push(scheme);
        Ok(())
    }

    /// Which definitions something uses.
    fn uses(&self) -> Vec<bool> {
        let definitions = &self.evaluator.names.definitions;
        let mut is_used = vec![false; definitions.len()];
        self.used.iter().for_each(|&at| is_used[at] = true);
        for (at, definition) in definitions.iter().enumerate().rev() {
            if definition.is_certain || is_used[at] {
                definition.uses.iter().for_each(|&earlier| is_used[earlier] = true);
            }
        }
        is_used
    }

    /// The polynomials that were given names, never used and not replaced by later ones of the same names.
    fn spare_definitions(&self, is_used: &[bool]) -> Result<Vec<&Definition>> {
        let names = &self.evaluator.names;
        let mut spare = Vec::new();
        for item in &self.items {
            let &Item::Definition(at, None) = item else { continue };
            let definition = &names.definitions[at];
            let is_polynomial =
                matches!(definition.value.clone()?, Value::Formula(_) | Value::Coefficients(..) | Value::List(..));
            // Singular prints a constant generator of an ideal as it does any other.
            let is_value = is_number(&definition.value) && !definition.name.starts_with(['_', '%']);
            if is_polynomial
                && !is_value
                && !is_used[at]
                && names.definition(&definition.name, true).is_none_or(|last| last == at)
            {
                spare.push(definition);
            }
        }
        Ok(spare)
    }

    /// The equations that stand by themselves, with those of the form `z = x*y`.
    fn bare_equations(&self, is_used: &[bool], notes: &mut Vec<String>) -> Vec<Formula> {
        let names = &self.evaluator.names;
        let mut formulas = Vec::new();
        for item in &self.items {
            match item {
                Item::Equations(equations) => formulas.extend(equations.iter().cloned()),
                Item::Scheme(made) => formulas.extend(Value::Scheme(made.clone()).formulas().into_iter().flatten()),
                &Item::Definition(at, Some(ref equations)) if !is_used[at] => {
                    let Definition { name, value, .. } = &names.definitions[at];
                    let is_parameter = is_number(value)
                        && self.items.len() > 1
                        && !is_usual_coordinate(name)
                        && !names.listed.contains(name);
                    let is_size = is_parameter && ["p", "q"].contains(&name.as_str()) && !self.is_mentioned(name, at);
                    if is_size {
                        notes.push(format!("{name} = … is not read: the command gives the field"));
                        continue;
                    } else if is_parameter && names.ring.is_none() {
                        notes.push(format!("{name} is read as a coordinate; {name} := … gives it a value instead"));
                    }
                    formulas.extend(equations.iter().cloned());
                }
                Item::Definition(..) => {}
            }
        }
        formulas.retain(|formula| !is_blank(&formula.text));
        formulas
    }

    /// Whether a name occurs in an equation other than its own definition.
    fn is_mentioned(&self, name: &str, own: usize) -> bool {
        self.items.iter().any(|item| match item {
            &Item::Definition(at, _) if at == own => false,
            Item::Equations(formulas) | Item::Definition(_, Some(formulas)) => {
                formulas.iter().any(|formula| super::words::mentions(&formula.text, name))
            }
            _ => false,
        })
    }

    /// The ring of some equations that no constructor holds, with the space or the field that was declared for them.
    fn place_of(&self, formulas: &[Formula]) -> Result<Context> {
        let names = &self.evaluator.names;
        let Some(ring) = ring_of(formulas)? else {
            let fields = if names.ring.is_none() { names.fields.last() } else { None };
            return Ok(Context { fields: fields.into_iter().cloned().collect(), ..Context::default() });
        };
        let mut place = Context::clone(&ring);
        if let Some(space) =
            names.ring.as_ref().filter(|space| space.variables.is_none() || space.variables == ring.variables)
        {
            place.add(&Context { fields: Vec::new(), ..Context::clone(space) });
        }
        Ok(place)
    }

    /// The scheme of all the texts together.
    pub(super) fn choose(&self, notes: &mut Vec<String>) -> Result<Made> {
        let schemes: Vec<&Made> = self
            .items
            .iter()
            .filter_map(|item| if let Item::Scheme(made) = item { Some(&**made) } else { None })
            .collect();
        if schemes.iter().filter(|made| !made.is_ideal).count() > 1 {
            return Err(Failure::input("there is more than one curve here").hint("--curves reads a file of them"));
        }
        let is_used = self.uses();
        let mut formulas = self.bare_equations(&is_used, notes);
        let spare = self.spare_definitions(&is_used)?;
        let spare_names = spare.iter().map(|definition| definition.name.as_str()).collect::<Vec<_>>().join(", ");
        if formulas.is_empty() {
            if spare.len() > 1 && spare.iter().any(|definition| matches!(definition.value, Ok(Value::List(..)))) {
                return Err(Failure::input(format!(
                    "the text does not say which of {} is the scheme",
                    excerpt(&spare_names)
                ))
                .hint("end it with that name alone; --curves reads a table of curves"));
            }
            for definition in spare {
                formulas.extend(definition.value.clone()?.formulas()?);
            }
        } else if !spare.is_empty() {
            notes.push(format!("nothing uses the definition of {}", excerpt(&spare_names)));
        }
        if let [made] = schemes[..]
            && made.equations.len() == formulas.len()
        {
            return Ok(made.clone());
        }
        let context = self.place_of(&formulas)?;
        let equations = formulas.into_iter().map(|formula| formula.text).filter(|text| !is_blank(text)).collect();
        Ok(Made { equations, context, is_ideal: true, dimension: None, has_undefined_space: false })
    }
}
