//! What someone says about a scheme, and how it differs from what was found.

use crate::failure::{Failure, Result};
use crate::input::System;
use crate::input::results::Item;
use crate::record::{Claims, Number, numbers};
use arithzeta_core::{BigInteger, FiniteField, Goal, Prime};

/// The highest power in a polynomial on the command line.
const MAX_DEGREE: usize = 10000;

pub(super) struct Claim {
    pub(super) system: System,
    pub(super) field: FiniteField,
    claims: Claims,
    /// Whether the L-polynomial is only the start of one, as in `lpdata`.
    is_partial: bool,
    /// The engine that is said to have found it.
    pub(super) engine: Option<String>,
}

/// The first place where two lists differ. `name` gives the name of an entry from its index.
fn difference(claimed: &[Number], found: &[Number], name: impl Fn(usize) -> String) -> Option<String> {
    let show = |list: &[Number], i: usize| list.get(i).map_or("absent".into(), |n| n.0.to_string());
    let i = (0..claimed.len().max(found.len())).find(|&i| claimed.get(i) != found.get(i))?;
    Some(format!("{} is claimed to be {}, but is {}", name(i), show(claimed, i), show(found, i)))
}

impl Claim {
    /// The claim of a line, if it makes one.
    pub(super) fn of(item: Item) -> Result<Option<Self>> {
        match item {
            Item::Record(record) if record.claims != Claims::default() => {
                let (system, field) = record.subject.restore()?;
                Ok(Some(Self {
                    system,
                    field,
                    claims: record.claims,
                    is_partial: false,
                    engine: record.provenance.algorithm,
                }))
            }
            Item::Record(record) if record.provenance.error.is_none() => {
                Err(Failure::input("this line has no counts, zeta function or L-polynomial"))
            }
            Item::Row(table, p, Some(coefficients)) => {
                let lpoly = [&[BigInteger::from(1)], &coefficients[..]].concat();
                Ok(Some(Self {
                    is_partial: true,
                    ..Self::of_lpoly(table.system.clone(), Prime::new(p)?.into(), &lpoly)
                }))
            }
            Item::Piece(_) | Item::Closing(_) => Err(Failure::input("this is part of a shard: merge the shards first")),
            _ => Ok(None),
        }
    }

    pub(super) fn of_lpoly(system: System, field: FiniteField, lpoly: &[BigInteger]) -> Self {
        Self {
            system,
            field,
            claims: Claims { lpoly: Some(numbers(lpoly)), ..Claims::default() },
            is_partial: false,
            engine: None,
        }
    }

    /// What must be computed to check it.
    pub(super) fn goal(&self) -> Result<Goal> {
        match &self.claims.counts {
            None => Ok(Goal::Zeta),
            Some(counts) if self.claims == (Claims { counts: Some(counts.clone()), ..Claims::default() }) => {
                Ok(Goal::Counts(counts.len()))
            }
            Some(_) => Err(Failure::input("a result has counts or a zeta function, and not both")),
        }
    }

    /// The first difference, if there is one, or why the two cannot be compared.
    pub(super) fn compare(&self, found: &Claims) -> std::result::Result<Option<String>, &'static str> {
        let (claims, mut lpoly) = (&self.claims, found.lpoly.clone());
        if let Some((lpoly, claimed)) = lpoly.as_mut().zip(claims.lpoly.as_ref()).filter(|_| self.is_partial) {
            if claimed.len() == 1 && lpoly.len() > 1 {
                return Err("the line has no coefficient");
            }
            lpoly.truncate(claimed.len());
        }
        let list = |claimed: &Option<Vec<Number>>, found: &Option<Vec<Number>>, name: &dyn Fn(usize) -> String| {
            difference(claimed.as_ref()?, found.as_ref()?, name)
        };
        let other = |name: &str, is_claimed: bool, differs: bool| {
            (is_claimed && differs).then(|| format!("the field `{name}` is not as claimed"))
        };
        let first = [
            list(&claims.counts, &found.counts, &|i| format!("N_{}", i + 1)),
            list(&claims.lpoly, &lpoly, &|i| format!("coefficient {i} of lpoly")),
            list(&claims.numerator, &found.numerator, &|i| format!("coefficient {i} of the numerator")),
            list(&claims.denominator, &found.denominator, &|i| format!("coefficient {i} of the denominator")),
            other("genus", claims.genus.is_some(), claims.genus != found.genus),
            other("isogeny_label", claims.isogeny_label.is_some(), claims.isogeny_label != found.isogeny_label),
            other("picard", claims.picard.is_some(), claims.picard != found.picard),
            other("factors", claims.factors.is_some(), claims.factors != found.factors),
        ];
        match first.into_iter().flatten().next() {
            None if claims.lpoly.is_some() && lpoly.is_none() => {
                Err("the scheme is neither a curve nor smooth, so it has no L-polynomial")
            }
            first => Ok(first),
        }
    }
}

/// The coefficients of a sum of terms such as `3*T^2`, in one letter.
fn polynomial(text: &str, letter: char) -> Option<Vec<BigInteger>> {
    let mut coefficients: Vec<Option<BigInteger>> = Vec::new();
    for term in text.replace("**", "^").replace('-', "+-").trim_start_matches('+').split('+') {
        let (number, exponent) = match term.split_once(letter) {
            Some((number, "")) => (number, 1),
            Some((number, power)) => {
                (number, power.strip_prefix('^')?.trim_matches(['{', '}']).parse().ok().filter(|&e| e <= MAX_DEGREE)?)
            }
            None => (Some(term).filter(|term| !["", "-"].contains(term))?, 0),
        };
        let number = number.strip_suffix('*').unwrap_or(number);
        coefficients.resize(coefficients.len().max(exponent + 1), None);
        let value = if ["", "-"].contains(&number) { format!("{number}1") } else { number.into() }.parse().ok()?;
        coefficients[exponent].replace(value).is_none().then_some(())?;
    }
    Some(coefficients.into_iter().map(Option::unwrap_or_default).collect())
}

/// An L-polynomial from the command line, constant first, and in words the order that it was given in.
pub(super) fn lpoly(text: &str) -> Result<(Vec<BigInteger>, &'static str)> {
    let text = text.replace(['−', '–'], "-");
    let text = text.trim().trim_matches(['[', ']', '(', ')']);
    let letter = text.chars().find(|c| c.is_alphabetic());
    let read = match letter {
        Some(letter) => polynomial(&text.split_whitespace().collect::<String>(), letter),
        None if text.contains(',') => {
            text.split(',').map(|number| number.trim().trim_matches('"').parse().ok()).collect()
        }
        None => text.split_whitespace().map(|number| number.parse().ok()).collect(),
    };
    let mut coefficients: Vec<BigInteger> = read.ok_or_else(|| {
        Failure::input("--lpoly takes integers separated by commas, or an expanded polynomial in one letter")
    })?;
    let one = Some(&BigInteger::from(1));
    if coefficients.first() == one {
        return Ok((
            coefficients,
            if letter.is_some() { "as L(T), with constant term 1" } else { "with its constant term first" },
        ));
    } else if coefficients.last() != one {
        return Err(Failure::input("an L-polynomial has the coefficient 1 at one end"));
    }
    coefficients.reverse();
    Ok((
        coefficients,
        if letter.is_some() { "as the monic characteristic polynomial" } else { "with its constant term last" },
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_polynomial_is_read_in_either_order() {
        for text in ["1,-1,7", "[7, -1, 1]", "1 -1 7", "7*T^2 - T + 1", "x^2 − x + 7", "1-t+7t**2"] {
            assert_eq!(lpoly(text).unwrap().0, [1, -1, 7].map(BigInteger::from), "{text}");
        }
        for text in ["", "2,3,7", "1,,7", "(1+T)^2", "1+T+T", "1+x+7y^2", "1+T^99999999999", "1+T-"] {
            assert!(lpoly(text).is_err(), "{text}");
        }
    }
}
