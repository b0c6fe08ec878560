//! Evaluates one expression of a script.

use super::constructors::{self, Kind};
use super::context::{Context, NamedField};
use super::names::Names;
use super::rings::{self, field_value};
use super::value::{Call, Formula, Made, Value, ring_of};
use super::words::is_word;
use crate::host::failure::{Failure, Result};
use crate::input::pattern::pattern;
use crate::input::split::{cells, excerpt, nesting, parts, unquoted};
use crate::system::is_coordinate_letter;
use arithzeta_core::FiniteField;
use std::rc::Rc;

/// The most lists and calls that may stand inside one another.
const MAX_DEPTH: usize = 24;
/// The most entries of a list or a call, which is enough for the coefficients of a polynomial of the largest degree.
const MAX_ENTRIES: usize = arithzeta_core::limits::MAX_DEGREE + 1;

/// Functions that ask about a scheme or print something. They make no other scheme, so a script may end with them.
const QUESTIONS: &str = "print show printf Genus genus arithmetic_genus Dimension dimension dim Degree degree Discriminant \
    discriminant Conductor conductor Rank rank jInvariant j_invariant Points points RationalPoints rational_points \
    count_points cardinality order Order trace_of_frobenius TraceOfFrobenius ap frobenius_polynomial LPolynomial \
    L_polynomial EulerFactor ZetaFunction zeta_function zeta_series IsSingular IsNonsingular IsIrreducible is_smooth \
    is_singular ellap ellcard ellan ellglobalred SetVerbose SetSeed";

pub(super) struct Evaluator<'a> {
    pub(super) names: Names,
    pub(super) field: Option<&'a FiniteField>,
    /// The last scheme or ideal that was made since this was emptied, even inside a question about it.
    pub(super) made: Option<Rc<Made>>,
}

/// What stands before the bracket that closes at the end of a text, that bracket, and its inside.
fn last_bracket(text: &str) -> Option<(&str, char, &str)> {
    let close = text.chars().next_back()?;
    let start = if close == '>' {
        text.find('<')?
    } else {
        if nesting(close) >= 0 {
            return None;
        }
        let mut depth = 0;
        text.rfind(|c| {
            depth += nesting(c);
            depth >= 0
        })?
    };
    let open = text[start..].chars().next().filter(|&open| ["()", "[]", "<>"].contains(&&*format!("{open}{close}")))?;
    Some((text[..start].trim_end(), open, text[start + 1..text.len() - 1].trim()))
}

/// The object and the name of `object.name`, or a name alone.
fn function(head: &str) -> Option<(Option<&str>, &str)> {
    match head.rsplit_once('.') {
        Some((object, name)) => (is_word(name) && !object.is_empty()).then_some((Some(object), name)),
        None if head == "Principal ideal" => Some((None, "ideal")),
        None => is_word(head).then_some((None, head)),
    }
}

/// The comma-separated entries of the inside of a bracket.
fn entries(inside: &str) -> Vec<&str> {
    let mut entries = Vec::new();
    // A comma between single quotes, as in 'x,y', separates nothing. Nor does LaTeX's thin space.
    let mut start = None;
    let mut quotes = 0;
    for cell in cells(inside, ',') {
        let at = cell.as_ptr() as usize - inside.as_ptr() as usize;
        let from = *start.get_or_insert(at);
        quotes += cell.matches('\'').count();
        if quotes % 2 == 0 && !cell.ends_with('\\') {
            entries.push(&inside[from..at + cell.len()]);
            start = None;
        }
    }
    entries.extend(start.map(|from| &inside[from..]));
    entries.pop_if(|last| last.is_empty());
    entries
}

impl Evaluator<'_> {
    /// The value of a text. `is_argument` says that it stands in a constructor or a list.
    pub(super) fn evaluate(&mut self, text: &str, is_argument: bool, depth: usize) -> Result<Value> {
        if depth > MAX_DEPTH {
            return Err(Failure::input(format!(
                "the text is past the limit of {MAX_DEPTH} lists or calls inside one another"
            )));
        } else if unquoted(text) != text || text.strip_prefix(':').is_some_and(is_word) {
            return Ok(Value::Text(unquoted(text).into()));
        } else if let Some(at) = self.names.definition(text, is_argument) {
            return Ok(match self.names.value(at)? {
                Value::Formula(Formula { text, ring }) if !text.contains('=') => {
                    Value::Formula(Formula { text: format!("({text})"), ring })
                }
                other => other,
            });
        } else if ["QQ", "ZZ", "ℚ", "ℤ"].contains(&text) {
            return Ok(field_value(None));
        } else if let Some(size) = text.strip_prefix("ZZ").and_then(|rest| rest.trim_start().strip_prefix('/'))
            && let Some(size) = self.evaluate(size.trim(), true, depth + 1).ok().and_then(|size| size.natural())
        {
            return Ok(field_value(Some(NamedField::of_residues(&size.to_string())?)));
        } else if text.starts_with('#') {
            return Ok(Value::Remark);
        }
        let compound = last_bracket(text).map(|(head, open, inside)| self.compound(head, open, inside, depth + 1));
        match compound.transpose()?.flatten() {
            Some(value) => Ok(value),
            None => self.names.written_out(text, is_argument).map(Value::Formula),
        }
    }

    /// The value of a list, a call or a ring in square brackets, unless the text is a formula that ends with a bracket.
    fn compound(&mut self, head: &str, open: char, inside: &str, depth: usize) -> Result<Option<Value>> {
        if inside.matches(',').count() >= MAX_ENTRIES {
            return Err(Failure::input(format!("a list is past the limit of {MAX_ENTRIES} entries")));
        }
        match (open, function(head)) {
            ('[', _) if head.is_empty() => self.list(inside, depth).map(Some),
            ('<', _) if head.is_empty() => self.call(None, "ideal", inside, depth),
            ('(', _) if head.is_empty() && parts(inside, &[',', ';']).len() > 1 => self.list(inside, depth).map(Some),
            ('(', _) if head.is_empty() && inside.starts_with("ZZ") => self.evaluate(inside, true, depth).map(Some),
            ('[', _) if let Some(ring) = head.strip_suffix('!') => {
                self.call(None, ring.trim(), &format!("[{inside}]"), depth)
            }
            ('[', _) => {
                // Anything else before a square bracket is a coordinate, as in x[1].
                let is_base = pattern!(r"^\(?(QQ|ZZ|[A-Za-z]\w+\()").is_match(head)
                    || !inside.starts_with(char::is_numeric) && is_word(head);
                let base = is_base.then(|| self.evaluate(head, true, depth)).transpose()?;
                let Some(ring) = base.as_ref().and_then(rings::over) else { return Ok(None) };
                let variables = Some(rings::names(inside)?).filter(|names| !names.is_empty());
                Ok(Some(Value::Ring(Rc::new(Context { variables, ..ring }))))
            }
            ('<', Some((None, name))) => {
                let (object, inside) =
                    inside.split_once('|').map_or((None, inside), |(ring, rest)| (Some(ring.trim()), rest));
                self.call(object, name, inside.trim(), depth)
            }
            (_, Some((object, name))) => self.call(object, name, inside, depth),
            (_, None) => Ok(None),
        }
    }

    fn list(&mut self, inside: &str, depth: usize) -> Result<Value> {
        let (ring, inside) = match cells(inside, '|')[..] {
            [ring, rest] => match self.evaluate(ring, true, depth)? {
                Value::Field(ring) | Value::Ring(ring) => (Some(ring), rest),
                other if other.is_undefined() => (None, rest),
                other => return Err(Failure::input(format!("the entries of a list are in {}", other.kind()))),
            },
            _ => (None, inside),
        };
        let texts = entries(inside).into_iter().flat_map(|entry| parts(entry, &[';']));
        Ok(Value::List(texts.map(|text| self.evaluate(&text, true, depth)).collect::<Result<_>>()?, ring))
    }

    /// The arguments of a call, with any keywords set apart.
    fn arguments<'a>(&mut self, object: Option<&str>, name: &'a str, inside: &str, depth: usize) -> Result<Call<'a>> {
        let mut call = Call { name, arguments: Vec::new(), keywords: Vec::new(), has_object: object.is_some() };
        for entry in object.into_iter().chain(entries(inside)) {
            let keyword = entry.split_once('=').map(|(keyword, value)| (keyword.trim(), value.trim()));
            // Curve(y = x^2) holds an equation, and EllipticCurve(j=0) a keyword.
            let is_keyword = |&(keyword, value): &(&str, &str)| {
                is_word(keyword)
                    && !value.starts_with('=')
                    && (keyword == "j" || keyword.len() > 3 && !self.names.is_declared(keyword))
            };
            match keyword.filter(is_keyword) {
                Some((keyword, value)) => call.keywords.push((keyword.into(), self.evaluate(value, true, depth)?)),
                None => call.arguments.push(self.evaluate(entry, true, depth)?),
            }
        }
        Ok(call)
    }

    /// The value of a call, unless it is a formula such as `x(x + 1)` or `Mod(3, 7)`.
    fn call(&mut self, object: Option<&str>, name: &str, inside: &str, depth: usize) -> Result<Option<Value>> {
        if QUESTIONS.split(' ').any(|question| question == name) {
            let subject = object.or(entries(inside).first().copied());
            subject.map(|subject| self.evaluate(subject, true, depth)).transpose()?;
            return Ok(Some(Value::Remark));
        } else if name == "var" {
            rings::names(inside)?.iter().for_each(|name| self.names.forget(name));
            return Ok(Some(Value::Remark));
        }
        let defined = if object.is_none() { self.names.definition(name, true) } else { None };
        let is_ring = defined.is_some_and(|at| matches!(self.names.definitions[at].value, Ok(Value::Ring(_))));
        let is_field = defined.is_some_and(|at| matches!(self.names.definitions[at].value, Ok(Value::Field(_))));
        if let Some(generator) = self.names.generator.clone().filter(|_| is_field) {
            // An element of the number field, or its coefficients on the powers of the generator.
            let texts: Vec<String> =
                self.evaluate(inside, true, depth)?.formulas()?.into_iter().map(|own| own.text).collect();
            let text = format!("({})", crate::input::curves::in_powers(&texts, &generator));
            return Ok(Some(Value::Formula(Formula { text, ring: None })));
        }
        let is_short = name.chars().filter(|&c| c.is_alphabetic() && !is_coordinate_letter(c)).count() < 2;
        let is_product = is_short && !["Qp", "Zp", "ext"].contains(&name) || name == "Mod";
        if object.is_none() && !is_ring && (defined.is_some() || is_product && !inside.starts_with('[')) {
            return Ok(None);
        }
        let call = self.arguments(object, name, inside, depth)?;
        if let Some(named) = super::number_field::NamedNumberField::of_call(&call) {
            if self.names.generator.is_some() {
                return Ok(Some(field_value(None)));
            }
            self.names.number_fields.push(named);
        }
        if let Some(value) = rings::construct(&call)? {
            return Ok(Some(value));
        } else if let Some(kind) = Kind::of(name) {
            let made = Rc::new(constructors::construct(&call, kind, self.field)?);
            self.made = Some(made.clone());
            return Ok(Some(Value::Scheme(made)));
        }
        let ring = match defined.map(|at| self.names.value(at)).transpose()? {
            Some(Value::Ring(ring)) => Some(ring),
            _ => None,
        };
        Ok(Some(match (name, &call.arguments[..]) {
            ("Pol", [list @ Value::List(..)]) => coefficients(list, None, true)?,
            ("Polrev" | "Polynomial", [list @ Value::List(..)]) => coefficients(list, None, false)?,
            ("Polynomial", [Value::Field(field), list @ Value::List(..)]) => {
                coefficients(list, Some(field.clone()), false)?
            }
            // R([…]), where the declaration of R may have been left out.
            (_, [list @ Value::List(..)]) if ring.is_some() || name.len() < 3 => coefficients(list, ring, false)?,
            (_, [Value::Formula(formula)]) if ring.is_some() => {
                Value::Formula(Formula { text: formula.text.clone(), ring })
            }
            ("inject_variables", [Value::Ring(_)]) | (_, [Value::Remark, ..]) => Value::Remark,
            (_, [Value::Formula(_)]) if object.is_none() && self.names.is_product(name) => return Ok(None),
            _ => {
                return Err(Failure::input(format!("the function {} is not known here", excerpt(name)))
                    .hint("give only the equations, with * between the factors of a product; --vars lists names that are words"));
            }
        }))
    }
}

/// The polynomial with a list of coefficients. PARI's `Pol` takes the leading one first.
fn coefficients(list: &Value, ring: Option<Rc<Context>>, is_reversed: bool) -> Result<Value> {
    let formulas = list.formulas()?;
    let ring = ring.or(ring_of(&formulas)?);
    let mut texts: Vec<String> = formulas.into_iter().map(|formula| formula.text).collect();
    if is_reversed {
        texts.reverse();
    }
    Ok(Value::Coefficients(texts, ring))
}
