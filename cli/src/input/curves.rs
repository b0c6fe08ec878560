//! Curves as databases write them.

use super::System;
use super::split::{bracketed, parts};
use crate::failure::{Failure, Result};
use arithzeta_core::Ambient;

const FORMS: &str =
    "a curve is [a1,a2,a3,a4,a6], [a4,a6], [[f0,f1,…],[h0,…]], [f,h] or [F], and \"label:\" may precede it";

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.trim_start_matches(['-', '+', '−']).chars().all(|c| c.is_ascii_digit() || "/ ".contains(c))
}

/// The sum of some coefficients times their monomials.
fn sum<'a>(terms: impl IntoIterator<Item = (&'a str, String)>) -> String {
    let mut text = String::new();
    for (coefficient, monomial) in terms.into_iter().filter(|(coefficient, _)| *coefficient != "0") {
        let negative = coefficient.strip_prefix(['-', '−']).filter(|_| is_number(coefficient));
        text += [["", "-"], [" + ", " - "]][usize::from(!text.is_empty())][usize::from(negative.is_some())];
        text += &match (negative.unwrap_or(coefficient), monomial.as_str()) {
            (size, "") if is_number(size) => size.into(),
            (size, "") => format!("({size})"),
            ("1", _) => monomial,
            (size, _) if is_number(size) => format!("{size}*{monomial}"),
            (size, _) => format!("({size})*{monomial}"),
        };
    }
    if text.is_empty() { "0".into() } else { text }
}

/// A polynomial in x, from its text or from the list of its coefficients.
fn polynomial(text: &str) -> Result<String> {
    let Some((list, "")) = bracketed(text).filter(|_| text.starts_with('[')) else { return Ok(text.into()) };
    let coefficients = if list.trim().is_empty() { Vec::new() } else { parts(list, &[',']) };
    if coefficients.iter().any(String::is_empty) {
        return Err(Failure::input("a coefficient of the curve is missing"));
    }
    let monomial = |i: usize| ["", "x"].get(i).map_or_else(|| format!("x^{i}"), |&small| small.into());
    Ok(sum(coefficients.iter().enumerate().rev().map(|(i, c)| (c.as_str(), monomial(i)))))
}

fn hyperelliptic(f: &str, h: &str) -> String {
    format!("{} = {f}", sum([("1", "y^2".into()), (h, "y".into())]))
}

/// Whether an expression has no letter but x.
fn is_in_x(text: &str) -> bool {
    text.chars().all(|c| c == 'x' || !c.is_alphabetic() && !"=_$".contains(c))
        && !text.split('x').skip(1).any(|rest| rest.starts_with(|c: char| c.is_ascii_digit() || c == '('))
}

/// Reads `label:[…]`. Further fields after a colon are ignored.
pub(crate) fn curve(spec: &str) -> Result<System> {
    let spec = spec.split('#').next().unwrap_or_default().trim().trim_matches('"');
    let (label, body) = spec.split_at(spec.find('[').unwrap_or(0));
    let label =
        label.trim().strip_suffix(':').map(|label| label.trim().to_string()).or(label.is_empty().then(String::new));
    let inside = bracketed(body).filter(|(_, rest)| {
        body.starts_with('[') && (rest.trim_matches([' ', ';', ',']).is_empty() || rest.starts_with(':'))
    });
    let (label, (inside, _)) = label.zip(inside).ok_or_else(|| Failure::input("this is not a curve").hint(FORMS))?;
    let (entries, mut ambient) = (parts(inside, &[',']), Some(Ambient::Affine));
    let weierstrass = |[a1, a2, a3, a4, a6]: [&str; 5]| {
        let side = |terms: &[(&str, &str)]| sum(terms.iter().map(|&(c, monomial)| (c, monomial.to_string())));
        format!(
            "{} = {}",
            side(&[("1", "y^2"), (a1, "x*y"), (a3, "y")]),
            side(&[("1", "x^3"), (a2, "x^2"), (a4, "x"), (a6, "")])
        )
    };
    let equations = match &entries[..] {
        _ if entries.iter().any(String::is_empty) => {
            return Err(Failure::input("an entry of the curve is missing").hint(FORMS));
        }
        [a1, a2, a3, a4, a6] => vec![weierstrass([a1, a2, a3, a4, a6])],
        [a4, a6] if !a4.contains(['x', '[']) && !a6.contains(['x', '[']) => vec![weierstrass(["0", "0", "0", a4, a6])],
        [f, h] if !f.contains('y') && !h.contains('y') => vec![hyperelliptic(&polynomial(f)?, &polynomial(h)?)],
        [f] if is_in_x(f) => vec![hyperelliptic(&polynomial(f)?, "0")],
        [plane] => {
            ambient = None;
            parts(plane, &[';'])
        }
        _ => {
            return Err(Failure::input(format!("a list of these {} entries is not a curve", entries.len())).hint(FORMS));
        }
    };
    Ok(System { label: Some(label).filter(|label| !label.is_empty()), equations, ambient, variables: None })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_gives_its_equation() {
        for (spec, equation) in [
            ("[1, -1, 1, 51, 70]", "y^2 + x*y + y = x^3 - x^2 + 51*x + 70"),
            ("[-1/2,0]", "y^2 = x^3 - 1/2*x"),
            ("[g+1,g]", "y^2 = x^3 + (g+1)*x + (g)"),
            ("[[1,-9,0,0,0,1],[0,1]]", "y^2 + (x)*y = x^5 - 9*x + 1"),
            ("[[1,0,0,0,0,-1],[]]", "y^2 = -x^5 + 1"),
            ("[x^5-9*x+1,-1]", "y^2 - y = x^5-9*x+1"),
            ("[x^5+1]", "y^2 = x^5+1"),
            ("[x^3*y+y^3*z+z^3*x]", "x^3*y+y^3*z+z^3*x"),
        ] {
            assert_eq!(curve(spec).unwrap().equations, [equation]);
        }
        assert_eq!(curve("169:a: [x^5+x^4,x^3+x+1]:rest").unwrap().label.as_deref(), Some("169:a"));
        for spec in ["", "[1,2,3]", "[1,,3,4,5]", "[[1,,2],[0]]", "11a [0,1]", "[0,1] [2,3]", "[0,1", "[x*y, y]"] {
            assert!(curve(spec).is_err(), "{spec}");
        }
    }
}
