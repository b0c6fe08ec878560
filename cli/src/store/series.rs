//! What `dirichlet` and `lfunction` print as JSON.

use super::record::{Number, Subject, check_format, from_json, numbers, to_json};
use arithzeta_core::LFunction;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The significant digits that are printed of a leading coefficient, and of a defect.
const LEADING_DIGITS: usize = 10;
const DEFECT_DIGITS: usize = 2;

/// A scheme over the rationals or over a number field.
#[derive(Debug, Deserialize)]
struct GlobalSubject {
    format: u32,
    field: Option<String>,
    ambient: String,
    variables: Vec<String>,
    weights: Option<Vec<u32>>,
    blocks: Option<Vec<usize>>,
    equations: Vec<String>,
}

/// Some claims about such a scheme.
#[derive(Debug)]
pub(crate) struct About<Claims> {
    pub(crate) subject: Subject,
    pub(crate) claims: Claims,
}

impl<Claims: serde::de::DeserializeOwned> About<Claims> {
    pub(crate) fn parse(line: &str) -> Result<Self, String> {
        let GlobalSubject { format, field, ambient, variables, weights, blocks, equations } = from_json(line)?;
        let claims = from_json(line)?;
        check_format(format)?;
        Ok(Self {
            subject: Subject { field, ambient, variables, weights, blocks, equations, ..Subject::default() },
            claims,
        })
    }
}

/// The fields of a subject that do not speak of a finite field.
pub(crate) fn global_fields(subject: &Subject) -> serde_json::Value {
    let mut fields = serde_json::json!(subject);
    if let Some(fields) = fields.as_object_mut() {
        fields.retain(|name, _| !["p", "a", "modulus"].contains(&name.as_str()));
    }
    fields
}

/// One line of JSON, with those fields and then some claims.
pub(crate) fn global_line(subject: &Subject, claims: &impl Serialize) -> String {
    let [opening, closing] = [to_json(&global_fields(subject)), to_json(claims)];
    format!("{},{}", opening.trim_end().strip_suffix('}').unwrap_or_default(), &closing[1..])
}

/// What `dirichlet` claims.
#[derive(Debug, Deserialize)]
pub(crate) struct SeriesRecord {
    /// `L` or `zeta`.
    pub(crate) series: String,
    pub(crate) terms: Option<usize>,
    pub(crate) proved: Option<bool>,
    pub(crate) genus: Option<usize>,
    pub(crate) bad_primes: Option<Vec<u64>>,
    pub(crate) coefficients: Vec<Number>,
}

/// The local data at a bad prime.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct LocalRecord {
    pub(crate) exponent: usize,
    pub(crate) euler_factor: Vec<Number>,
    /// Whether both are proved, and whether the factor is.
    pub(crate) proved: bool,
    pub(crate) euler_factor_proved: bool,
}

/// What `lfunction` claims.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct LFunctionRecord {
    pub(crate) genus: usize,
    pub(crate) gamma_factors: usize,
    pub(crate) conductor: Number,
    pub(crate) conductor_proved: bool,
    pub(crate) root_number: i8,
    pub(crate) analytic_rank: usize,
    pub(crate) leading_coefficient: f64,
    pub(crate) terms: u64,
    pub(crate) defect: f64,
    pub(crate) local: BTreeMap<u64, LocalRecord>,
    pub(crate) proved: bool,
    pub(crate) basis: String,
}

fn rounded(x: f64, digits: usize) -> f64 {
    format!("{x:.*e}", digits - 1).parse().unwrap_or(x)
}

impl LFunctionRecord {
    pub(crate) fn of(found: &LFunction) -> Self {
        let local = |own: &arithzeta_core::BadPrime| LocalRecord {
            exponent: own.exponent,
            euler_factor: numbers(&own.euler_factor),
            proved: own.is_exponent_proved && own.is_factor_proved,
            euler_factor_proved: own.is_factor_proved,
        };
        Self {
            genus: found.genus,
            gamma_factors: found.gamma_factors,
            conductor: Number(found.conductor.clone()),
            conductor_proved: found.bad_primes.iter().all(|own| own.is_exponent_proved),
            root_number: found.root_number,
            analytic_rank: found.analytic_rank,
            leading_coefficient: rounded(found.leading_coefficient, LEADING_DIGITS),
            terms: found.terms,
            defect: rounded(found.defect, DEFECT_DIGITS),
            local: found.bad_primes.iter().map(|own| (own.p.get(), local(own))).collect(),
            proved: false,
            basis: found.basis.clone(),
        }
    }
}
