//! Differential forms as text, in which a product of differentials is their wedge product.

use super::chart::{Chart, ChartKind, Quotient};
use crate::algebra::multivariate::Polynomial;
use crate::arithmetic::fields::exact::Algebraic;
use alloc::string::{String, ToString};
use alloc::{format, vec, vec::Vec};
use arithzeta_base::poly::term::members;
use arithzeta_base::poly::weights::Weights;
use dashu_int::IBig;

/// The names of the coordinates, and of the generator of the field.
#[derive(Clone)]
pub struct Names {
    pub coordinates: Vec<String>,
    pub generator: String,
    /// On an affine part of a projective curve, the further coordinate that is 1.
    pub one: Option<String>,
}

impl Names {
    /// A symbol that is none of them.
    fn unused(&self, mut symbol: String) -> String {
        while self.coordinates.contains(&symbol) || self.generator == symbol || self.one.as_ref() == Some(&symbol) {
            symbol.push('_');
        }
        symbol
    }

    fn differential(&self, i: usize) -> String {
        format!("d{}", self.coordinates[i])
    }
}

fn power(base: &str, exponent: i64) -> Option<String> {
    match exponent {
        0 => None,
        1 => Some(base.into()),
        ..0 => Some(format!("{base}^({exponent})")),
        _ => Some(format!("{base}^{exponent}")),
    }
}

/// A coefficient times some factors.
fn term(coefficient: String, factors: impl IntoIterator<Item = String>) -> String {
    let factors: Vec<String> = factors.into_iter().collect();
    match coefficient.as_str() {
        _ if factors.is_empty() => coefficient,
        "1" => factors.join("*"),
        "-1" => format!("-{}", factors.join("*")),
        _ => format!("{coefficient}*{}", factors.join("*")),
    }
}

fn sum(terms: impl IntoIterator<Item = String>) -> String {
    terms.into_iter().collect::<Vec<_>>().join(" + ").replace(" + -", " - ")
}

/// A text as a factor of a product.
fn bracketed(text: String) -> String {
    if text.contains(' ') { format!("({text})") } else { text }
}

/// A number that is not zero, as a factor.
fn number(x: &Algebraic, names: &Names) -> String {
    let powers = x.numerators.iter().enumerate().rev().filter(|(_, c)| !c.is_zero());
    let numerator = bracketed(sum(powers.map(|(k, c)| term(c.to_string(), power(&names.generator, k as i64)))));
    if x.denominator.is_one() { numerator } else { format!("{numerator}/{}", x.denominator) }
}

fn polynomial(f: &Polynomial<Algebraic>, names: &Names) -> String {
    sum(f.0.iter().rev().map(|(u, c)| {
        term(number(c, names), names.coordinates.iter().zip(u).filter_map(|(name, &e)| power(name, e.into())))
    }))
}

fn volume_symbol(names: &Names) -> String {
    names.unused("Omega".into())
}

/// What stands for one of the denominators of a chart.
fn denominator_symbol(chart: &Chart, index: usize) -> String {
    let names = &chart.names;
    match chart.kind {
        ChartKind::Cover => bracketed(polynomial(&chart.denominators[index], names)),
        _ if chart.denominators.len() == 1 => names.unused("F".into()),
        _ => names.unused(format!("F{}", index + 1)),
    }
}

/// A multiple of a quotient.
pub(super) fn form(chart: &Chart, quotient: &Quotient, multiple: &IBig) -> String {
    let names = &chart.names;
    let powers = |sign: i64| {
        let own = names.coordinates.iter().zip(quotient.exponents).filter(move |(_, e)| sign * e > 0);
        own.filter_map(move |(name, e)| power(name, sign * e))
    };
    let volume = if chart.is_projective {
        vec![volume_symbol(names)]
    } else {
        members(chart.coordinates).map(|i| names.differential(i)).collect()
    };
    let pole = |(i, &order): (usize, &usize)| {
        let symbol = denominator_symbol(chart, i);
        power(&if symbol.contains('*') && !symbol.contains(' ') { format!("({symbol})") } else { symbol }, order as i64)
    };
    let below: Vec<String> = powers(-1).chain(quotient.orders.iter().enumerate().filter_map(pole)).collect();
    let above = term(multiple.to_string(), powers(1).chain(volume));
    if below.len() == 1 { format!("{above}/{}", below[0]) } else { format!("{above}/({})", below.join("*")) }
}

/// A polynomial in one coordinate x, times dx over the function of a cover.
pub(super) fn curve_form(chart: &Chart, numerator: &Polynomial<Algebraic>) -> String {
    let plain = form(chart, &Quotient { orders: vec![1], exponents: Default::default() }, &IBig::ONE);
    term(bracketed(polynomial(numerator, &chart.names)), [plain])
}

/// The volume form of a projective space with some coordinates.
fn volume(coordinates: u16, weights: &Weights, names: &Names) -> String {
    sum(members(coordinates).enumerate().map(|(k, i)| {
        let coefficient = if k % 2 == 0 { weights.0[k] } else { -weights.0[k] };
        let differentials = members(coordinates & !(1 << i)).map(|j| names.differential(j));
        term(coefficient.to_string(), [names.coordinates[i].clone()].into_iter().chain(differentials))
    }))
}

/// The symbols that the forms of a chart use, each with what it stands for.
pub(super) fn notation(chart: &Chart, weights: &Weights) -> Vec<(String, String)> {
    let names = &chart.names;
    let mut symbols: Vec<_> = names.one.iter().map(|name| (name.clone(), "1".into())).collect();
    if !matches!(chart.kind, ChartKind::Cover) {
        let equations = chart.denominators.iter().enumerate();
        symbols.extend(equations.map(|(i, f)| (denominator_symbol(chart, i), polynomial(f, names))));
    }
    if chart.is_projective {
        let meaning = match &chart.kind {
            ChartKind::Intersection { factors, .. } if factors.len() > 1 => {
                term("1".into(), factors.iter().map(|&factor| bracketed(volume(factor, weights, names))))
            }
            _ => volume(chart.coordinates, weights, names),
        };
        symbols.push((volume_symbol(names), meaning));
    }
    symbols
}
