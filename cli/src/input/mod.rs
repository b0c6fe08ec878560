//! From arguments and files to equations and a field.

mod constructors;
mod context;
pub(crate) mod curves;
mod generator;
pub(crate) mod lines;
mod pasted;
pub(crate) mod pattern;
pub(crate) mod results;
mod split;
pub(crate) mod table;

use crate::args::{Field, Question, Source};
use crate::failure::{Failure, Result, say};
use crate::output::inert;
use crate::quantity::FieldSize;
use arithzeta_core::{
    Ambient, EquationError, Error, FiniteField, Goal, Options, Prime, Reading, Scheme, Sweep, Variables, limits,
};
use lines::Lines;
use pasted::Pasted;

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

    /// Calls `visit` with the sweep that asks a question about it at every prime.
    pub(crate) fn with_sweep<T>(&self, question: &Question, visit: impl FnOnce(&Sweep<'_>) -> Result<T>) -> Result<T> {
        self.read(|texts, reading| Ok(visit(&Sweep::new(texts, reading, question.goal(), question.assumption())?)))?
    }

    /// The genus over the rationals, if it is a curve whose genus can be found within the limits.
    pub(crate) fn generic_genus(&self, options: &Options) -> Option<usize> {
        let genus =
            self.read(|texts, reading| Ok(Sweep::new(texts, reading, Goal::Zeta, None)?.genus_with(options, &mut ())));
        genus.ok()?.ok()?
    }

    /// The names of its coordinates, over a field or over the rationals.
    pub(crate) fn coordinates(&self, field: Option<&FiniteField>) -> Result<Vec<String>> {
        let names = |scheme: &Scheme| scheme.variables().iter().map(String::from).collect();
        match field {
            Some(field) => Ok(names(&self.scheme(field)?)),
            None => self.read(|texts, reading| Ok(names(Sweep::new(texts, reading, Goal::Zeta, None)?.generic()))),
        }
    }
}

/// A scheme that the arguments name.
pub(crate) struct Entry {
    pub(crate) system: System,
    /// Whether it was given by the coefficients of a Weierstrass equation.
    pub(crate) is_weierstrass: bool,
    /// Its place in a file of curves.
    pub(crate) place: Option<Place>,
}

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Place {
    /// From 1.
    pub(crate) number: u64,
    pub(crate) last: bool,
}

/// The hint for an argument that was probably meant for another option.
fn other_option(source: &Source) -> Option<String> {
    let [text] = &source.equations[..] else { return None };
    let text = text.trim();
    if pattern::pattern!(r"^[\w./\\~-]+\.[A-Za-z]\w*$").is_match(text) || std::path::Path::new(text).is_file() {
        Some(format!("--file {} reads the equations from that file", inert(text)))
    } else {
        curves::curve(text, None).is_ok().then(|| "--curve reads a list of coefficients as a curve".into())
    }
}

/// The scheme of some equations on the command line, or of a file of them.
fn pasted_system(source: &Source, field: Option<&FiniteField>) -> Result<System> {
    let texts = match &source.file {
        Some(path) => vec![Lines::open(path)?.rest(limits::MAX_TEXT)?],
        None if source.equations.is_empty() => {
            return Err(Failure::input("no equation was given")
                .hint("give one as an argument, or use --file, --curve or --curves"));
        }
        None => source.equations.clone(),
    };
    let mut pasted = Pasted::default();
    let mut read = || {
        texts.iter().try_for_each(|text| pasted.read(text, field))?;
        let system = pasted
            .finish(System { ambient: source.ambient, variables: source.vars.clone(), ..System::default() }, field)?;
        pasted.notes.extend(generator::check(&system, field)?);
        system.coordinates(field).map(|_| system)
    };
    let system = read().map_err(|failure| other_option(source).into_iter().fold(failure, Failure::hint))?;
    if let [text] = &source.equations[..]
        && std::path::Path::new(text).is_file()
    {
        pasted.notes.push(format!("{text} is read as an equation; --file {text} reads the file of that name"));
    }
    pasted.notes.iter().for_each(|note| say(format_args!("note: {}", inert(note))));
    Ok(system)
}

/// Calls `visit` with each scheme that the arguments name. Only `--curves` names more than one.
///
/// `field` is `None` for a sweep. Unless `is_placed`, a curve is visited before the next line is waited for, and its place
/// is not given.
pub(crate) fn for_each_system(
    source: &Source,
    field: Option<&FiniteField>,
    is_placed: bool,
    mut visit: impl FnMut(Entry) -> Result<()>,
) -> Result<()> {
    let mut visit_curve = |spec: &str, place: Option<Place>| {
        let curves::Curve { system, is_weierstrass } = curves::curve(spec, field)?;
        let system = System { ambient: source.ambient.or(system.ambient), variables: source.vars.clone(), ..system };
        if let Some(note) = generator::check(&system, field)? {
            return Err(Failure::input(format!("this is not a curve, since {note}")));
        }
        visit(Entry { system, is_weierstrass, place })
    };
    if let Some(spec) = &source.curve {
        return visit_curve(spec, None);
    }
    let Some(path) = &source.curves else {
        return visit(Entry { system: pasted_system(source, field)?, is_weierstrass: false, place: None });
    };
    let mut lines = Lines::open(path)?;
    let mut next =
        Some(lines.next_content()?.ok_or_else(|| Failure::input(format!("{} holds no curve", lines.name())))?);
    for number in 1.. {
        let Some(line) = next.take() else { break };
        let position = lines.place();
        if is_placed {
            next = lines.next_content()?;
        }
        visit_curve(&line, is_placed.then_some(Place { number, last: next.is_none() }))
            .map_err(|failure| failure.within(position))?;
        if !is_placed {
            next = lines.next_content()?;
        }
    }
    Ok(())
}

fn field_of_size(size: &FieldSize, modulus: Option<&str>) -> Result<FiniteField> {
    let base = FiniteField::with_order(&size.base)?;
    field_of(base.p(), Some(base.degree().saturating_mul(size.exponent)), modulus)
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
        (_, Some(size)) => field_of_size(size, modulus),
        _ => Err(Failure::input("no field was given").hint("use -p P, -q Q or --primes A..B")),
    }
}
