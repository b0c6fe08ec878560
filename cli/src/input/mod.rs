//! From arguments and files to equations and a field.

mod batch_line;
mod curves;
mod family;
mod generator;
pub(crate) mod lines;
pub(crate) mod lpoly;
pub(crate) mod members;
mod parameter;
mod pasted;
pub(crate) mod pattern;
pub(crate) mod results;
mod row;
mod rows;
pub(crate) mod split;
pub(crate) mod table;

use crate::args::{Field, Source};
use crate::host::failure::{Failure, Result};
use crate::host::quantity::FieldSize;
use crate::host::terminal::{inert, say};
use crate::system::weights_text;
use crate::system::{BaseField, System, field_of};
use arithzeta_core::{Error, FiniteField, Prime, Scheme, limits};

use lines::Lines;
use row::Row;

/// The hint for an argument that was probably meant for another option.
fn other_option(source: &Source) -> Option<String> {
    let [text] = &source.equations[..] else { return None };
    let text = text.trim();
    if pattern::pattern!(r"^[\w./\\~-]+\.[A-Za-z]\w*$").is_match(text) || std::path::Path::new(text).is_file() {
        Some(format!("--file {} reads the equations from that file", inert(text)))
    } else {
        read_curve(text, &System::default(), None)
            .is_ok()
            .then(|| "--curve reads a list of coefficients as a curve".into())
    }
}

/// The finite field whose generator a text may use. For a system over a number field, that stands in for it.
fn field_for_reading(given: &System, field: Option<&FiniteField>) -> Result<Option<FiniteField>> {
    match &given.base {
        Some(base) => base.stand_in().map(Some),
        None => Ok(field.map(|field| given.field_beside_coordinates(field).into_owned())),
    }
}

/// The system in some texts, with notes on how they were read. `given` holds what is known apart from the texts.
pub(crate) fn read_texts(
    texts: &[String],
    given: System,
    field: Option<&FiniteField>,
) -> Result<(System, Vec<String>)> {
    let (system, mut notes) = read_unchecked(texts, given, field)?;
    let own = field_for_reading(&system, field)?;
    notes.extend(system.with_scheme(own.as_ref(), |scheme| weights_note(&system, scheme))?);
    Ok((system, notes))
}

/// The same, where the equations may still turn out to be no polynomials.
fn read_unchecked(texts: &[String], given: System, field: Option<&FiniteField>) -> Result<(System, Vec<String>)> {
    let own = field_for_reading(&given, field)?;
    let (system, mut notes) = pasted::read(texts, given, own.as_ref())?;
    let own = field_for_reading(&system, own.as_ref())?.filter(|_| system.base.is_some()).or(own);
    notes.extend(generator::check(&system, own.as_ref())?);
    Ok((system, notes))
}

/// The note for equations that are affine by default, but would fit one weighted projective space of some dimension.
fn weights_note(system: &System, scheme: &Scheme) -> Option<String> {
    let may_fit = system.ambient.is_none() && scheme.variables().len() > 2;
    let weights = may_fit.then(|| scheme.fitting_weights())?.filter(|weights| weights.iter().any(|&w| w > 1))?;
    let names = scheme.variables().iter().collect::<Vec<_>>().join(",");
    Some(format!(
        "this is read in affine space; --ambient weighted reads it in the weighted projective space where {names} have the weights {}",
        weights_text(&weights)
    ))
}

/// The curve that a list of coefficients names. `given` holds what is known apart from the list.
pub(crate) fn read_curve(spec: &str, given: &System, field: Option<&FiniteField>) -> Result<System> {
    read_row(row::row(spec)?, given, field)
}

fn read_row(row: Row, given: &System, field: Option<&FiniteField>) -> Result<System> {
    let base = row.field.as_deref().map(BaseField::parse).transpose()?;
    if base.is_some() && given.base.is_some() && base != given.base {
        return Err(Failure::input("this curve is over another number field than --field names"));
    }
    let given = &System { base: base.or(given.base.clone()), ..given.clone() };
    let field = field_for_reading(given, field)?;
    let field = field.as_ref();
    let system = curves::curve(row, field)?;
    let system = System {
        ambient: given.ambient.or(system.ambient),
        variables: given.variables.clone(),
        weights: given.weights.clone(),
        time_limit: given.time_limit,
        base: given.base.clone(),
        ..system
    };
    match generator::check(&system, field)? {
        Some(note) => Err(Failure::input(format!("this is not a curve, since {note}"))),
        None => Ok(system),
    }
}

/// The equations on the command line, or the text of a file of them.
fn source_texts(source: &Source) -> Result<Vec<String>> {
    match &source.file {
        Some(path) => Ok(vec![Lines::open(path)?.rest(limits::MAX_TEXT)?]),
        None if source.equations.is_empty() => {
            Err(Failure::input("no equation was given")
                .hint("give one as an argument, or use --file, --curve or --curves"))
        }
        None => Ok(source.equations.clone()),
    }
}

fn say_notes(notes: &[String]) {
    notes.iter().for_each(|note| say(format_args!("note: {}", inert(note))));
}

/// The scheme of those texts.
fn pasted_system(source: &Source, given: System, field: Option<&FiniteField>) -> Result<System> {
    let (system, mut notes) = read_texts(&source_texts(source)?, given, field)
        .map_err(|failure| other_option(source).into_iter().fold(failure, Failure::hint))?;
    if let [text] = &source.equations[..]
        && std::path::Path::new(text).is_file()
    {
        notes.push(format!("{text} is read as an equation; --file {text} reads the file of that name"));
    }
    say_notes(&notes);
    Ok(system)
}

fn field_of_size(size: &FieldSize, modulus: Option<&str>) -> Result<FiniteField> {
    let base = FiniteField::with_order(&size.base)?;
    field_of(base.p(), Some(base.degree().saturating_mul(size.exponent)), modulus)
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
