//! Reads an L-polynomial or an Euler factor from the command line.

use crate::host::failure::{Failure, Result};
use arithzeta_core::BigInteger;

/// The highest power in a polynomial on the command line.
const MAX_DEGREE: usize = 10000;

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
pub(crate) fn lpoly(text: &str) -> Result<(Vec<BigInteger>, &'static str)> {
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
        Failure::input("an L-polynomial is integers separated by commas, or an expanded polynomial in one letter")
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
