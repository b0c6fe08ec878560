//! The L-function of an elliptic curve over F_q(t), in words.

use super::{expression, text};
use crate::host::terminal::inert;
use crate::store::function_field::{FunctionFieldRecord, PlaceRecord};
use crate::store::record::Subject;

/// The equation, and its function field.
pub(crate) fn heading(subject: &Subject, variable: &str) -> String {
    let equations: String = subject.equations.iter().map(|own| format!("  {}\n", text::equation(own))).collect();
    let modulus = subject.modulus.as_ref().map_or(String::new(), |own| format!(", where {} = 0", inert(own)));
    format!("Over {}({}){modulus}:\n{equations}\n", text::field_name(subject.p, subject.a), inert(variable))
}

pub(crate) fn report(FunctionFieldRecord { subject, claims, provenance }: &FunctionFieldRecord) -> String {
    let place = |PlaceRecord { place, kodaira, exponent, split, .. }: &PlaceRecord| {
        let split = split.map_or("", |is_split| if is_split { ", split" } else { ", not split" });
        format!("  {kodaira}{split}, with exponent {exponent}, at {place}\n")
    };
    format!(
        "{}L(E, T) = {}\nThe root number is {:+}.\nThe analytic rank, its order at T = 1/q, is {}.\n\n\
         The conductor has degree {}. The bad places:\n{}\nProved: {}.\nMethod: {}.\n",
        heading(subject, &claims.function_field),
        expression::polynomial(&claims.lpoly, ""),
        claims.root_number,
        claims.analytic_rank,
        claims.conductor_degree,
        claims.bad_places.iter().map(place).collect::<String>(),
        provenance.basis.as_deref().unwrap_or_default(),
        text::method(provenance),
    )
}
