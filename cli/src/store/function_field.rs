//! What `lfunction --function-field` prints as JSON.

use super::over_field::OverField;
use super::record::{Number, Provenance, Subject, numbers, to_json};
use arithzeta_core::{BadPlace, FunctionFieldL, FunctionFieldRoute};
use serde::{Deserialize, Serialize};

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct PlaceRecord {
    pub(crate) place: String,
    pub(crate) degree: usize,
    pub(crate) kodaira: String,
    pub(crate) exponent: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) split: Option<bool>,
}

/// What is claimed about an elliptic curve over F_q(t).
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct FunctionFieldClaims {
    pub(crate) function_field: String,
    pub(crate) lpoly: Vec<Number>,
    pub(crate) root_number: i8,
    pub(crate) analytic_rank: usize,
    pub(crate) conductor_degree: usize,
    pub(crate) bad_places: Vec<PlaceRecord>,
    pub(crate) route: Option<String>,
}

pub(crate) type FunctionFieldRecord = OverField<FunctionFieldClaims>;

pub(crate) fn route_name(route: FunctionFieldRoute) -> &'static str {
    if route == FunctionFieldRoute::Surface { "surface" } else { "Euler product" }
}

impl FunctionFieldRecord {
    pub(crate) fn of(subject: Subject, variable: &str, found: &FunctionFieldL) -> Self {
        let place = |own: &BadPlace| PlaceRecord {
            place: own.place.clone(),
            degree: own.degree,
            kodaira: own.kodaira.clone(),
            exponent: own.exponent,
            split: own.is_split,
        };
        let claims = FunctionFieldClaims {
            function_field: variable.into(),
            lpoly: numbers(&found.lpoly),
            root_number: found.root_number,
            analytic_rank: found.analytic_rank,
            conductor_degree: found.bad_places.iter().map(|own| own.degree * own.exponent).sum(),
            bad_places: found.bad_places.iter().map(place).collect(),
            route: Some(route_name(found.route).into()),
        };
        let basis = match found.route {
            FunctionFieldRoute::Surface => "it is a factor of the zeta function of the surface of a minimal equation",
            _ => "the Euler product gives its first half, and the functional equation the rest",
        };
        let provenance =
            Provenance { proved: Some(true), basis: Some(basis.into()), ..Provenance::planned(&found.plan) };
        Self { subject, claims, provenance }
    }

    pub(crate) fn to_json(&self) -> String {
        to_json(self)
    }
}
