//! What `matrix` prints as JSON.

use super::over_field::OverField;
use super::record::{Provenance, Subject};
use crate::host::failure;
use crate::system::{BaseField, System};
use arithzeta_core::{BigInteger, FrobeniusMatrix, IntegerScheme, MatrixEntry};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// An entry of a matrix. Each number is a decimal integer, or a quotient of one by a power of p.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Entry {
    Number(String),
    /// The coefficients of 1, g, g², ….
    Coordinates(Vec<String>),
}

impl Entry {
    fn of(mut coordinates: Vec<String>) -> Self {
        if coordinates.len() == 1 { Self::Number(coordinates.remove(0)) } else { Self::Coordinates(coordinates) }
    }

    pub(crate) fn coordinates(&self) -> &[String] {
        match self {
            Self::Number(number) => std::slice::from_ref(number),
            Self::Coordinates(numbers) => numbers,
        }
    }
}

/// What is claimed about the cohomology.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct MatrixClaims {
    pub(crate) cohomology: Option<String>,
    pub(crate) forms: Vec<String>,
    #[serde(default)]
    pub(crate) notation: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) tate_classes: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) generator_polynomial: Option<Vec<String>>,
    pub(crate) frobenius: Vec<Vec<Entry>>,
    pub(crate) hasse_witt: Vec<Vec<Entry>>,
}

/// The `digits` of its provenance are the precision of the matrix.
pub(crate) type MatrixRecord = OverField<MatrixClaims>;

/// The equations of a subject as they were written, over the number field of its modulus if they use the generator.
pub(crate) fn lift_of(subject: &Subject, time_limit: Option<f64>) -> failure::Result<IntegerScheme> {
    let system = System { time_limit, ..subject.checked_system()? };
    match (system.integer_scheme(), &subject.modulus) {
        (Err(_), Some(modulus)) => {
            let why = "for a matrix, the modulus also defines the number field of the coefficients";
            let base = BaseField::parse(modulus).map_err(|failure| failure.hint(why))?;
            System { base: Some(base), ..system }.integer_scheme()
        }
        (rational, _) => rational,
    }
}

fn entries<T>(rows: Vec<Vec<T>>, coordinates: impl Fn(T) -> Vec<String>) -> Vec<Vec<Entry>> {
    rows.into_iter().map(|row| row.into_iter().map(|entry| Entry::of(coordinates(entry))).collect()).collect()
}

impl MatrixRecord {
    pub(crate) fn of(subject: Subject, found: FrobeniusMatrix) -> Self {
        let quotients = |MatrixEntry { coordinates, denominator, .. }| {
            let is_whole = |c: &BigInteger| denominator.to_i64() == Some(1) || c.to_i64() == Some(0);
            coordinates.iter().map(|c| if is_whole(c) { c.to_string() } else { format!("{c}/{denominator}") }).collect()
        };
        let claims = MatrixClaims {
            cohomology: Some(found.cohomology),
            forms: found.forms,
            notation: found.notation.into_iter().collect(),
            tate_classes: Some(found.tate_classes).filter(|&count| count > 0),
            generator_polynomial: (!found.modulus.is_empty())
                .then(|| found.modulus.iter().map(i64::to_string).collect()),
            frobenius: entries(found.frobenius, quotients),
            hasse_witt: entries(found.hasse_witt, |own| own.iter().map(u64::to_string).collect()),
        };
        let planned = Provenance::planned(&found.plan);
        let provenance =
            Provenance { proved: Some(true), basis: Some(found.basis), digits: Some(found.digits), ..planned };
        Self { subject, claims, provenance }
    }
}
