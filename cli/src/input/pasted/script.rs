//! Runs through the statements of pasted text, and keeps what could be the scheme.

use super::context::Context;
use super::expression::Evaluator;
use super::names::Definition;
use super::statement::{Assignment, Statement};
use super::typeset;
use super::value::{Formula, Made, Value};
use super::words::is_word;
use crate::host::failure::{Failure, Result};
use crate::input::pattern::pattern;
use crate::input::split::{cells, excerpt};
use std::rc::Rc;

/// What a statement leaves behind.
pub(super) enum Item {
    /// Equations that stand by themselves.
    Equations(Vec<Formula>),
    /// A definition, by its number. If its name may be a coordinate, it is these equations unless it is used.
    Definition(usize, Option<Vec<Formula>>),
    Scheme(Rc<Made>),
}

pub(super) struct Script<'a> {
    pub(super) evaluator: Evaluator<'a>,
    /// What is said about the equations outside the declarations, as by `mod 7`.
    pub(super) context: Context,
    pub(super) items: Vec<Item>,
    /// The definitions that equations, schemes and certain definitions use.
    pub(super) used: Vec<usize>,
}

/// Whether a text has a comma outside all brackets, where Magma's `ideal<R | f, g>` counts as one.
fn is_several(text: &str) -> bool {
    !text.ends_with('>') && cells(text, ',').len() > 1
}

impl Script<'_> {
    /// The equations of a statement that is no list.
    fn equations(&mut self, text: &str) -> Result<Vec<Formula>> {
        let texts = typeset::equations(text, &mut self.context)?;
        let formulas = texts.iter().map(|text| self.evaluator.evaluate(text, false, 0)?.formula()).collect();
        self.used.append(&mut self.evaluator.names.used);
        formulas
    }

    fn read_expression(&mut self, text: &str) -> Result<()> {
        let is_single = !is_several(text) && !text.contains(" mod") && !text.contains("mod{");
        let value = if is_single { self.evaluator.evaluate(text, false, 0)? } else { Value::Remark };
        let formulas = match value {
            _ if !is_single => self.equations(text)?,
            // A name alone prints its value.
            _ if is_word(text) && matches!(self.items.last(), Some(Item::Scheme(_))) && !value.is_undefined() => {
                return Ok(());
            }
            Value::Formula(_) | Value::Coefficients(..) | Value::List(..) => {
                let mut formulas = value.formulas()?;
                for formula in formulas.iter_mut().filter(|formula| formula.text.contains("mod")) {
                    formula.text = typeset::equations(&formula.text, &mut self.context)?.concat();
                }
                formulas
            }
            Value::Text(text) => {
                return Err(Failure::input(format!("\"{}\" is in quotes, and is no equation", excerpt(&text))));
            }
            Value::Field(_) | Value::Ring(_) => return self.evaluator.names.declare(Ok(value), None).map(drop),
            _ => return Ok(()),
        };
        self.items.push(Item::Equations(formulas));
        Ok(())
    }

    fn read_assignment(&mut self, text: &str, assignment: Assignment<'_>) -> Result<()> {
        let Assignment { name, generators, parameters, is_marked, is_ideal, value } = assignment;
        let is_call = pattern!(r"^[\w.]+\(.*\)$").is_match(value);
        let value = match (is_ideal, is_several(value)) {
            (true, _) if !value.starts_with("ideal") => self.evaluator.evaluate(&format!("ideal({value})"), true, 0),
            (_, true) if is_marked => self.evaluator.evaluate(&format!("[{value}]"), true, 0),
            (_, true) => return self.read_expression(text),
            _ => self.evaluator.evaluate(value, true, 0),
        };
        let names = &mut self.evaluator.names;
        let value = match value {
            Ok(Value::Generators(parent)) => return names.declare(Ok(*parent), Some(name)).map(drop),
            // In Macaulay2 a ring holds the statements after it, so that it is in use even if its name is not.
            Err(failure) if !is_marked && !is_call => return Err(failure),
            value => names.declare(value, generators),
        };
        let is_coordinate = names.is_declared(name) || names.listed.iter().any(|listed| listed == name);
        let has_ring = names.ring.as_ref().is_some_and(|ring| ring.variables.is_some());
        let is_certain = is_marked || has_ring && !is_coordinate || !matches!(value, Ok(Value::Formula(_)));
        let uses = std::mem::take(&mut names.used);
        let equations = if is_certain { None } else { Some(self.equations(text)?) };
        let names = &mut self.evaluator.names;
        // What failed to be a scheme is none, even if one was made inside it.
        self.evaluator.made.take_if(|_| value.is_err());
        let at = names.define(Definition { name: name.into(), parameters, value, is_certain, uses });
        self.items.push(Item::Definition(at, equations));
        Ok(())
    }

    /// Gives the generator of the last ring's field its minimal polynomial.
    fn read_minimal_polynomial(&mut self, text: &str) -> Result<()> {
        let named = self.evaluator.names.ring.as_ref().and_then(|ring| ring.fields.last());
        let Some((named, generator)) = named.and_then(|named| Some((named, named.generator.as_ref()?))) else {
            return Err(Failure::input("minpoly is read only after a ring over a prime field with one parameter"));
        };
        // Singular prints a^2 as a2.
        let pieces = text.split(generator.as_str()).enumerate();
        let pieces =
            pieces.map(
                |(at, piece)| {
                    if at > 0 && piece.starts_with(char::is_numeric) { format!("^{piece}") } else { piece.into() }
                },
            );
        let modulus = Some(pieces.collect::<Vec<_>>().join(generator));
        self.context.fields.push(super::context::NamedField { modulus, ..named.clone() });
        Ok(())
    }

    pub(super) fn read(&mut self, text: &str) -> Result<()> {
        let text = typeset::without_frame(text)?;
        match Statement::new(text)? {
            Statement::Idle => {}
            Statement::Assignment(assignment) => self.read_assignment(text, assignment)?,
            Statement::Unpacking { names, value } => match self.evaluator.evaluate(value, true, 0)? {
                Value::Generators(parent) => drop(self.evaluator.names.declare(Ok(*parent), Some(names))?),
                Value::Remark => {}
                other => {
                    return Err(Failure::input(format!("{} are several names for {}", excerpt(names), other.kind())));
                }
            },
            Statement::Ring { name, ring } => {
                let value = self.evaluator.names.declare(Ok(Value::Ring(Rc::new(ring))), None);
                self.evaluator.names.define(Definition {
                    name: name.into(),
                    parameters: None,
                    value,
                    is_certain: true,
                    uses: Vec::new(),
                });
            }
            Statement::MinimalPolynomial(polynomial) => self.read_minimal_polynomial(polynomial)?,
            Statement::Print(printed) => {
                cells(printed, ',')
                    .into_iter()
                    .try_for_each(|value| self.evaluator.evaluate(value, true, 0).map(drop))?;
            }
            Statement::Expression(text) => self.read_expression(text)?,
        }
        self.used.append(&mut self.evaluator.names.used);
        self.items.extend(self.evaluator.made.take().map(Item::Scheme));
        Ok(())
    }
}
