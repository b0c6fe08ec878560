//! From arguments and files to equations and a field.

pub(crate) mod curves;
pub(crate) mod lines;
pub(crate) mod results;
mod split;

use crate::args::{Field, Source};
use crate::failure::{Failure, Result, say};
use arithzeta_core::{Ambient, EquationError, Error, FiniteField, Prime, Reading, Scheme, Variables, limits};
use lines::Lines;

/// One scheme as the user wrote it, before any field is chosen.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct System {
    pub(crate) label: Option<String>,
    pub(crate) equations: Vec<String>,
    pub(crate) ambient: Option<Ambient>,
    pub(crate) variables: Option<String>,
}

impl System {
    /// Calls `visit` with the texts and the way to read them, and explains any error in an equation.
    pub(crate) fn read<T>(
        &self,
        visit: impl FnOnce(&[&str], Reading<'_>) -> std::result::Result<T, EquationError>,
    ) -> Result<T> {
        let listed = self
            .variables
            .as_ref()
            .map(|list| Variables::new(list).map_err(|error| Failure::reading(error, list).within("--vars")));
        let (listed, texts): (_, Vec<&str>) =
            (listed.transpose()?, self.equations.iter().map(String::as_str).collect());
        visit(&texts, Reading::default().ambient(self.ambient).variables(listed.as_ref()))
            .map_err(|error| self.explain(error))
    }

    pub(crate) fn explain(&self, EquationError { equation, error, .. }: EquationError) -> Failure {
        let failure = Failure::reading(error, self.equations.get(equation).map_or("", String::as_str));
        if self.equations.len() > 1 && !matches!(error, Error::Limit { .. }) {
            failure.within(format!("equation {}", equation + 1))
        } else {
            failure
        }
    }

    pub(crate) fn scheme(&self, field: &FiniteField) -> Result<Scheme> {
        self.read(|texts, reading| Scheme::parse(texts, field, reading))
    }
}

/// Calls `visit` with each scheme that the arguments name. Only `--curves` names more than one.
pub(crate) fn for_each_system(source: &Source, mut visit: impl FnMut(System) -> Result<()>) -> Result<()> {
    let mut finish = |system: System| {
        visit(System { ambient: source.ambient.or(system.ambient), variables: source.vars.clone(), ..system })
    };
    if let Some(spec) = &source.curve {
        return finish(curves::curve(spec)?);
    }
    if let Some(path) = &source.curves {
        let (mut lines, mut found) = (Lines::open(path)?, false);
        while let Some(line) = lines.next_content()? {
            let place = lines.place();
            curves::curve(&line).and_then(&mut finish).map_err(|failure| failure.within(place))?;
            found = true;
        }
        return if found { Ok(()) } else { Err(Failure::input(format!("{} holds no curve", lines.name()))) };
    }
    let texts = match &source.file {
        Some(path) => vec![Lines::open(path)?.rest(limits::MAX_TEXT)?],
        None if source.equations.is_empty() => {
            return Err(Failure::input("no equation was given")
                .hint("give one as an argument, or use --file, --curve or --curves"));
        }
        None => source.equations.clone(),
    };
    let mut system = System::default();
    for text in texts {
        let split = split::split(&text)?;
        split.notes.iter().for_each(|note| say(format_args!("note: {note}")));
        system.equations.extend(split.equations);
    }
    finish(system)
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

/// The one field that the arguments name.
pub(crate) fn field(arguments: &Field) -> Result<FiniteField> {
    let modulus = arguments.modulus.as_deref();
    match (arguments.p, &arguments.q) {
        (Some(p), _) => {
            let is_power = || i64::try_from(p).is_ok_and(|p| FiniteField::with_order(&p.into()).is_ok());
            let explain = |error: Error| {
                if is_power() {
                    Failure::from(error).hint(format!("-q {p} is the field with {p} elements"))
                } else {
                    error.into()
                }
            };
            field_of(Prime::new(p).map_err(explain)?, Some(1), modulus)
        }
        (_, Some(size)) => {
            let base = FiniteField::with_order(&size.base)?;
            field_of(base.p(), Some(base.degree().saturating_mul(size.exponent)), modulus)
        }
        _ => Err(Failure::input("no field was given").hint("use -p P, -q Q or --primes A..B")),
    }
}
