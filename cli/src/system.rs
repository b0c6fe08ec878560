//! A system of equations as the user wrote it, and the field that it is read over.

use crate::host::failure::{Failure, Result};
use arithzeta_core::{
    Ambient, Assumption, EquationError, Error, FiniteField, Goal, IntegerScheme, NumberField, Options, Prime, Reading,
    Scheme, Sweep, Variables,
};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

/// The residue field that stands for a number field while a text is read, by its prime and the value of the generator.
const STAND_IN: (u64, u64) = (4611686018427387847, 1234567891234567);

/// A number field, with its polynomial as the user wrote it.
#[derive(Clone, Debug)]
pub(crate) struct BaseField {
    pub(crate) text: String,
    pub(crate) field: Arc<NumberField>,
}

impl PartialEq for BaseField {
    fn eq(&self, other: &Self) -> bool {
        self.field == other.field
    }
}

impl BaseField {
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let field =
            NumberField::parse(text).map_err(|error| Failure::reading(error, text).within("the number field"))?;
        Ok(Self { text: text.trim().into(), field: Arc::new(field) })
    }

    /// A finite field whose generator has the same name. It tells the readers of text which letter is a number.
    pub(crate) fn stand_in(&self) -> Result<FiniteField> {
        stand_in_field(self.field.generator())
    }
}

/// A very large prime field, in which some name is a number.
pub(crate) fn stand_in_field(generator: &str) -> Result<FiniteField> {
    field_of(Prime::new(STAND_IN.0)?, None, Some(&format!("{generator} - {}", STAND_IN.1)))
}

/// The value of each parameter of a family, by its name.
pub(crate) type Parameters = BTreeMap<String, String>;

/// The label of a scheme and the values of its parameters, if it has either.
pub(crate) fn name_of(label: Option<&str>, parameters: &Parameters) -> Option<String> {
    let values = parameters.iter().map(|(name, value)| format!("{name} = {value}"));
    let parts: Vec<String> = label.map(String::from).into_iter().chain(values).collect();
    (!parts.is_empty()).then(|| parts.join(", "))
}

/// One scheme as the user wrote it, before any field is chosen.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct System {
    pub(crate) label: Option<String>,
    /// For a fibre of a family, the values that have been put into its equations.
    pub(crate) parameters: Parameters,
    pub(crate) equations: Vec<String>,
    pub(crate) ambient: Option<Ambient>,
    pub(crate) variables: Option<String>,
    pub(crate) weights: Option<Weighting>,
    /// The number field of its coefficients, unless they are rational or lie in a finite field.
    pub(crate) base: Option<BaseField>,
    /// The time that expanding its equations may take.
    pub(crate) time_limit: Option<f64>,
}

/// The weights of a weighted projective space.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub(crate) enum Weighting {
    Given(Vec<u32>),
    /// The equations allow only one choice.
    Found,
}

/// A list of weights, as `--weights` reads it.
pub(crate) fn weights_text(weights: &[u32]) -> String {
    weights.iter().map(u32::to_string).collect::<Vec<_>>().join(",")
}

/// Whether a character is one of the letters s to z, in either case.
pub(crate) fn is_coordinate_letter(c: char) -> bool {
    matches!(c.to_ascii_lowercase(), 's'..='z')
}

/// Whether a name is such a letter, with any index.
pub(crate) fn is_usual_coordinate(name: &str) -> bool {
    let mut characters = name.chars();
    characters.next().is_some_and(is_coordinate_letter) && characters.all(|c| c.is_ascii_digit() || c == '_')
}

impl System {
    pub(crate) fn name(&self) -> Option<String> {
        name_of(self.label.as_deref(), &self.parameters)
    }

    /// Calls `visit` with the texts and the way to read them, and explains any error in an equation.
    pub(crate) fn read<T>(
        &self,
        visit: impl FnOnce(&[&str], Reading<'_>) -> std::result::Result<T, EquationError>,
    ) -> Result<T> {
        let listed = self
            .variables
            .as_ref()
            .map(|list| Variables::new(list).map_err(|error| Failure::reading(error, list).within("--vars")));
        let listed = listed.transpose()?;
        let texts: Vec<&str> = self.equations.iter().map(String::as_str).collect();
        let reading = Reading::default().ambient(self.ambient).variables(listed.as_ref()).time_limit(self.time_limit);
        let reading = match &self.weights {
            Some(Weighting::Given(weights)) => reading.weights(Some(weights)),
            other => reading.find_weights(other.is_some()),
        };
        visit(&texts, reading).map_err(|error| {
            let failure = self.explain(error);
            // Weights go by the order of the coordinates, which the user may not have had in mind.
            let names =
                || System { ambient: Some(Ambient::Affine), weights: None, ..self.clone() }.coordinates(None).ok();
            match matches!((&self.weights, &self.variables), (Some(Weighting::Given(_)), None)).then(names).flatten() {
                Some(names) => failure.hint(format!(
                    "the weights go to the variables in the order {}, and --vars gives another",
                    names.join(",")
                )),
                None => failure,
            }
        })
    }

    pub(crate) fn explain(&self, EquationError { equation, error, .. }: EquationError) -> Failure {
        if let Error::Time { .. } = error {
            return Failure::from(error)
                .within("expanding the equations")
                .hint("a longer --time-limit lets them be read");
        }
        let failure = Failure::reading(error, self.equations.get(equation).map_or("", String::as_str));
        if self.equations.len() > 1 && !matches!(error, Error::Limit { .. }) {
            failure.within(format!("equation {}", equation + 1))
        } else {
            failure
        }
    }

    pub(crate) fn scheme(&self, field: &FiniteField) -> Result<Scheme> {
        self.read(|texts, reading| Scheme::parse(texts, &self.field_beside_coordinates(field), reading))
    }

    /// The field as the equations see it. If the letter of its modulus is a usual coordinate and is listed as one, as the x
    /// of Sage's moduli may be, the generator has no name.
    pub(crate) fn field_beside_coordinates<'a>(&self, field: &'a FiniteField) -> Cow<'a, FiniteField> {
        let is_listed = |name: &str| {
            let listed = self.variables.as_deref().and_then(|list| Variables::new(list).ok());
            listed.is_some_and(|listed| listed.iter().any(|other| other == name))
        };
        let unnamed = field.generator().filter(|name| is_usual_coordinate(name) && is_listed(name));
        unnamed.and_then(|_| FiniteField::new(field.p(), field.degree()).ok()).map_or(Cow::Borrowed(field), Cow::Owned)
    }

    /// The scheme over the integers, or over its number field.
    pub(crate) fn integer_scheme(&self) -> Result<IntegerScheme> {
        self.read(|texts, reading| {
            IntegerScheme::parse_over(self.base.as_ref().map(|base| &*base.field), texts, reading)
        })
    }

    /// Calls `visit` with the sweep that asks a question about it at every place.
    pub(crate) fn with_sweep<T>(
        &self,
        goal: Goal,
        assumption: Option<Assumption>,
        visit: impl FnOnce(&Sweep<'_>) -> Result<T>,
    ) -> Result<T> {
        visit(&Sweep::of(self.integer_scheme()?, goal, assumption)?)
    }

    /// The genus in characteristic zero, if it is a curve whose genus can be found within the limits.
    pub(crate) fn generic_genus(&self, options: &Options) -> Option<usize> {
        self.with_sweep(Goal::Zeta, None, |sweep| Ok(sweep.genus_with(options, &mut ())?)).ok()?
    }

    /// The names of its coordinates, over a field or over the rationals.
    pub(crate) fn coordinates(&self, field: Option<&FiniteField>) -> Result<Vec<String>> {
        self.with_scheme(field, |scheme| scheme.variables().iter().map(String::from).collect())
    }

    /// Calls `visit` with the scheme over a field, or as it is over the rationals.
    pub(crate) fn with_scheme<T>(&self, field: Option<&FiniteField>, visit: impl FnOnce(&Scheme) -> T) -> Result<T> {
        match field {
            Some(field) => Ok(visit(&self.scheme(field)?)),
            None => self.with_sweep(Goal::Zeta, None, |sweep| Ok(visit(sweep.generic()))),
        }
    }
}

/// The position of a scheme in a file or a family.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Position {
    /// Its number there, from 1.
    pub(crate) number: u64,
    pub(crate) last: bool,
}

/// F_(p^degree), with the generator that `modulus` names if there is one.
pub(crate) fn field_of(p: Prime, degree: Option<usize>, modulus: Option<&str>) -> Result<FiniteField> {
    let Some(text) = modulus else { return Ok(FiniteField::new(p, degree.unwrap_or(1))?) };
    let field = FiniteField::with_modulus(p, text).map_err(|error| Failure::reading(error, text))?;
    match degree.filter(|&degree| degree != field.degree()) {
        Some(degree) => Err(Failure::input(format!(
            "the modulus has degree {}, but the field has degree {degree} over F_{}",
            field.degree(),
            p.get()
        ))),
        None => Ok(field),
    }
}
