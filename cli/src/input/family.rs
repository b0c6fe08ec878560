//! A family of schemes, whose equations hold parameters. A fibre is the same text with values in their places.

use super::parameter::{Parameter, polynomial_with_digits};
use super::row::{Row, row};
use super::{field_for_reading, generator, pasted, read_row, say_notes, source_texts, weights_note};
use crate::args::Source;
use crate::host::failure::{Failure, Result};
use crate::system::{System, Weighting, stand_in_field};
use arithzeta_core::limits::MAX_TEXT;
use arithzeta_core::{FiniteField, Mention, Scheme, Variables};

/// The most fibres of a family.
const MAX_FIBRES: u64 = 1 << 32;

/// The first digits of the values that stand for all others while a family is read.
const GENERIC_DIGITS: &str = "731904652";

/// The names for a generator of the field that the user has not named, of which the first that is free is taken.
const GENERATOR_NAMES: &str = "gabcdeθα";

pub(crate) struct Family {
    /// The equations with their parameters, and the space that every fibre lies in.
    pub(crate) whole: System,
    /// The places of the parameters in each equation.
    mentions: Vec<Vec<Mention>>,
    parameters: Vec<Parameter>,
    /// The name of the generator of the finite field.
    generator: String,
    /// The number of its fibres.
    pub(crate) count: u64,
}

/// A text with values in the places of its parameters. A value is in brackets, unless it is a natural number between operators.
fn substituted(text: &str, mentions: &[Mention], values: &[String]) -> String {
    let mut result = String::with_capacity(text.len() + values.iter().map(String::len).sum::<usize>());
    let mut end = 0;
    for Mention { variable, bytes, .. } in mentions {
        result += &text[end..bytes.start];
        end = bytes.end;
        let value = &values[*variable];
        let before = result.trim_end().chars().next_back();
        let after = text[end..].trim_start().chars().next();
        if value.bytes().all(|byte| byte.is_ascii_digit())
            && before.is_none_or(|c| "+-*=([,".contains(c))
            && after.is_none_or(|c| "+-*=)],^".contains(c))
        {
            result += value;
        } else {
            // A number in brackets straight after a letter would be its index.
            result.extend([
                if result.ends_with(char::is_alphanumeric) || result.ends_with(')') { " (" } else { "(" },
                value,
                ")",
            ]);
        }
    }
    result + &text[end..]
}

/// The places of some parameters in a text. `listed` has the coordinates, if they are listed.
fn mentions_in(text: &str, names: &Variables, listed: Option<&str>) -> Result<Vec<Mention>> {
    let listed =
        listed.map(|list| Variables::new(list).map_err(|error| Failure::reading(error, list).within("--vars")));
    names.mentions(text, listed.transpose()?.as_ref()).map_err(|error| Failure::reading(error, text))
}

/// A list of coordinates without the parameters, which the ring of a pasted text may have among its variables.
fn without_parameters(list: &str, names: &Variables) -> String {
    let Ok(listed) = Variables::new(list) else { return list.into() };
    let mut rest = listed.iter();
    let mut factor = |count: usize| {
        rest.by_ref().take(count).filter(|own| names.iter().all(|name| name != *own)).collect::<Vec<_>>().join(",")
    };
    listed.factors().map(&mut factor).collect::<Vec<_>>().join(";")
}

/// Values that no family is special at, and that do not occur in some texts.
fn generic_values(count: usize, texts: &[String]) -> Vec<String> {
    let mut digits = GENERIC_DIGITS.to_string();
    while texts.iter().any(|text| text.contains(&digits)) {
        digits = digits.repeat(2);
    }
    (1..=count).map(|number| format!("{digits}{:04}", number.pow(3))).collect()
}

/// The equation of a curve whose coefficients hold parameters. It is read with numbers in their places.
fn curve_with_parameters(spec: &str, names: &Variables, given: &System, field: Option<&FiniteField>) -> Result<System> {
    let row = row(spec)?;
    let values = generic_values(names.len(), &[spec.into()]);
    let mentions = mentions_in(&row.curve.replace(['[', ']', ',', ';'], " "), names, given.variables.as_deref())?;
    let mut system = read_row(Row { curve: substituted(&row.curve, &mentions, &values), ..row }, given, field)?;
    for equation in &mut system.equations {
        if !mentions_in(equation, names, given.variables.as_deref())?.is_empty() {
            return Err(Failure::input("a parameter has the name of a coordinate of the curve"));
        }
        *equation = names.iter().zip(&values).fold(equation.clone(), |text, (name, value)| text.replace(value, name));
    }
    Ok(system)
}

impl Family {
    /// The family of some equations or of a curve, with a text of `--parameter` for each parameter. `field` is `None` for a sweep.
    pub(super) fn read(
        source: &Source,
        texts: &[String],
        mut given: System,
        field: Option<&FiniteField>,
    ) -> Result<Self> {
        let constants = field_for_reading(&given, field)?;
        // Nothing vanishes by accident in so large a field.
        let large = constants.as_ref().and_then(FiniteField::generator).map(stand_in_field).transpose()?;
        let own_field = field.filter(|_| given.base.is_none());
        let parse = |text: &String| {
            Parameter::parse(text, own_field, large.as_ref()).map_err(|failure| failure.within("--parameter"))
        };
        let parameters: Vec<Parameter> = texts.iter().map(parse).collect::<Result<_>>()?;
        let list = parameters.iter().map(|parameter| parameter.name.as_str()).collect::<Vec<_>>().join(",");
        let names = &Variables::new(&list).map_err(|error| Failure::reading(error, &list).within("--parameter"))?;
        let generator = constants.as_ref().and_then(FiniteField::generator).unwrap_or_default().to_string();
        let count = parameters.iter().map(Parameter::count).fold(1, u64::saturating_mul);
        if names.iter().any(|name| name == generator) {
            return Err(Failure::input(format!(
                "{generator} cannot be a parameter and the generator of the field too"
            )));
        } else if count > MAX_FIBRES {
            return Err(Failure::input(format!("the number of fibres is past the limit of {MAX_FIBRES}"))
                .hint("name some values, as in --parameter t=0..1000"));
        }
        given.variables = given.variables.map(|list| without_parameters(&list, names));
        let (mut whole, mut notes) = match &source.curve {
            Some(spec) => (curve_with_parameters(spec, names, &given, field)?, Vec::new()),
            None => pasted::read(&source_texts(source)?, given.clone(), constants.as_ref())?,
        };
        if whole.base != given.base {
            return Err(Failure::input("this family is over a number field, and --field must name that"));
        }
        whole.variables = whole.variables.map(|list| without_parameters(&list, names));
        let mentions = whole.equations.iter().map(|text| mentions_in(text, names, whole.variables.as_deref()));
        let mentions: Vec<_> = mentions.collect::<Result<_>>()?;
        if let Some(unused) =
            (0..names.len()).find(|&own| mentions.iter().flatten().all(|mention| mention.variable != own))
        {
            return Err(Failure::input(format!(
                "the parameter {} does not occur in the equations",
                parameters[unused].name
            )));
        }
        let longest = texts.iter().flat_map(|text| text.split(',')).map(str::len).max().unwrap_or(0);
        if mentions.iter().any(|own| own.len() * longest > MAX_TEXT) {
            return Err(Failure::input(format!(
                "with these values the text of an equation is past the limit of {MAX_TEXT} bytes"
            )));
        }
        let mut family = Self { whole, mentions, parameters, generator, count };
        notes.extend(family.fix_space(large.as_ref(), constants.as_ref())?);
        say_notes(&notes);
        Ok(family)
    }

    /// Gives every fibre the space of a general one, whatever terms vanish in it. It returns the notes on that reading.
    fn fix_space(&mut self, large: Option<&FiniteField>, field: Option<&FiniteField>) -> Result<Vec<String>> {
        // Each value is in brackets, so that what is refused beside a letter is refused here.
        let values: Vec<String> =
            generic_values(self.parameters.len(), &[]).iter().map(|value| format!("+{value}")).collect();
        let general = System { equations: self.equations_at(&values), ..self.whole.clone() };
        let mut notes: Vec<String> = generator::check(&general, large)?.into_iter().collect();
        notes.extend(generator::check(&general, field).ok().flatten());
        // Residues such as Mod(3, 7) can be read only in their own field.
        let scheme = general.with_scheme(large, Scheme::clone);
        let scheme = scheme.or_else(|failure| field.and_then(|field| general.scheme(field).ok()).ok_or(failure))?;
        notes.extend(weights_note(&general, &scheme));
        let mut names = scheme.variables().iter();
        let factors =
            scheme.variables().factors().map(|count| names.by_ref().take(count).collect::<Vec<_>>().join(","));
        self.whole.variables = Some(factors.collect::<Vec<_>>().join(";"));
        self.whole.ambient = Some(scheme.ambient());
        self.whole.weights = scheme.weights().map(|weights| Weighting::Given(weights.into()));
        Ok(notes)
    }

    /// The same field with a generator, and its modulus, if the values need one and it has none. That is the first irreducible
    /// polynomial, in the order of the values.
    pub(super) fn name_generator(&mut self, field: &FiniteField) -> Result<Option<(FiniteField, String)>> {
        if field.generator().is_some() || !self.parameters.iter().any(Parameter::needs_generator) {
            return Ok(None);
        }
        let is_free =
            |&name: &char| self.whole.equations.iter().chain(&self.whole.variables).all(|text| !text.contains(name));
        let no_name =
            || Failure::input("the equations leave no letter for a generator of the field").hint("give --modulus");
        self.generator = GENERATOR_NAMES.chars().find(is_free).ok_or_else(no_name)?.into();
        let order = field.p().get().pow(field.degree() as u32);
        let mut monic =
            (order..2 * order).map(|number| polynomial_with_digits(number, field.p().get(), &self.generator));
        Ok(monic.find_map(|text| Some((FiniteField::with_modulus(field.p(), &text).ok()?, text))))
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.parameters.iter().map(|parameter| parameter.name.as_str())
    }

    fn equations_at(&self, values: &[String]) -> Vec<String> {
        self.whole
            .equations
            .iter()
            .zip(&self.mentions)
            .map(|(text, mentions)| substituted(text, mentions, values))
            .collect()
    }

    /// The fibre that has some number, from 0. The last parameter changes fastest.
    pub(super) fn fibre(&self, mut number: u64) -> System {
        let mut values = vec![String::new(); self.parameters.len()];
        for (value, parameter) in values.iter_mut().zip(&self.parameters).rev() {
            *value = parameter.value(number % parameter.count(), &self.generator);
            number /= parameter.count();
        }
        let equations = self.equations_at(&values);
        System { equations, parameters: self.names().map(String::from).zip(values).collect(), ..self.whole.clone() }
    }
}
