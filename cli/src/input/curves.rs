//! Curves as databases write them.

use super::generator;
use super::pasted::words::has_word;
use super::row::Row;
use super::split::{bracketed, parts};
use crate::host::failure::{Failure, Result};
use crate::system::System;
use arithzeta_core::{Ambient, FiniteField};

pub(super) const FORMS: &str = "a curve is [a1,a2,a3,a4,a6], [a4,a6], [f0,…,f5,…], [[f0,f1,…],[h0,…]], [f,h] or [F], and \"label:\" may precede it";

/// A list of at least this many numbers is the coefficients of f, and no Weierstrass equation with an entry missing.
pub(super) const LEAST_COEFFICIENTS: usize = 6;

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.trim_start_matches(['-', '+', '−']).chars().all(|c| c.is_ascii_digit() || "/ ".contains(c))
}

/// The sum of some coefficients times their monomials.
fn sum<'a>(terms: impl IntoIterator<Item = (&'a str, String)>) -> String {
    let mut text = String::new();
    for (coefficient, monomial) in terms.into_iter().filter(|(coefficient, _)| *coefficient != "0") {
        let negative = if is_number(coefficient) { coefficient.strip_prefix(['-', '−']) } else { None };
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

/// The variables of some texts that are not the generator of the field, or `None` if a text cannot be read alone.
fn variables(texts: &[&str], field: Option<&FiniteField>) -> Option<Vec<String>> {
    // A name that nobody uses keeps a constant from being refused for its lack of variables.
    const SPARE: &str = "Ω_0";
    if texts.iter().all(|text| is_number(text)) {
        return Some(Vec::new());
    }
    let equations = texts.iter().chain(&[SPARE]).map(|text| text.to_string()).collect();
    let mut names =
        System { equations, ambient: Some(Ambient::Affine), ..System::default() }.coordinates(field).ok()?;
    names.retain(|name| name != "Ω0");
    Some(names)
}

/// Refuses coefficients that hold a variable, which would make the curve a surface.
fn check_constant(coefficients: &[String], field: Option<&FiniteField>) -> Result<()> {
    if coefficients.iter().any(String::is_empty) {
        return Err(Failure::input("a coefficient of the curve is missing").hint(FORMS));
    }
    let texts: Vec<&str> = coefficients.iter().map(String::as_str).collect();
    match variables(&texts, field).unwrap_or_default().first() {
        Some(name) => Err(stray_variable(name)),
        None => Ok(()),
    }
}

fn stray_variable(name: &str) -> Failure {
    Failure::input(format!("a coefficient of this curve holds {name}, which is not a number of the field")).hint(
        format!("if {name} generates F_q, give its minimal polynomial as --modulus, or for a number field as --field"),
    )
}

/// The letters of a curve's two coordinates: x and y, with a capital for one that the generator of the field has.
fn letters(field: Option<&FiniteField>) -> [&'static str; 2] {
    match field.and_then(FiniteField::generator) {
        Some("x") => ["X", "y"],
        Some("y") => ["x", "Y"],
        _ => ["x", "y"],
    }
}

/// The Weierstrass equation with two or five coefficients, if they are that many.
pub(super) fn weierstrass(invariants: &[String], field: Option<&FiniteField>) -> Result<Option<String>> {
    let [a1, a2, a3, a4, a6] = match invariants {
        [a4, a6] => ["0", "0", "0", a4, a6],
        [a1, a2, a3, a4, a6] => [a1, a2, a3, a4, a6].map(String::as_str),
        _ => return Ok(None),
    };
    check_constant(invariants, field)?;
    let [x, y] = letters(field);
    let side =
        |terms: &[(&str, &str)]| sum(terms.iter().map(|&(c, monomial)| (c, monomial.replace('x', x).replace('y', y))));
    let left = side(&[("1", "y^2"), (a1, "x*y"), (a3, "y")]);
    Ok(Some(format!("{left} = {}", side(&[("1", "x^3"), (a2, "x^2"), (a4, "x"), (a6, "")]))))
}

/// The entries of a text that is one list in square brackets.
pub(super) fn list(text: &str) -> Option<Vec<String>> {
    let (inside, _) = bracketed(text).filter(|(_, rest)| text.starts_with('[') && rest.is_empty())?;
    Some(if inside.trim().is_empty() { Vec::new() } else { parts(inside, &[',']) })
}

/// A polynomial, from its text or from the list of its coefficients in x.
pub(super) fn polynomial(text: &str, field: Option<&FiniteField>) -> Result<String> {
    Ok(polynomial_of(text, field)?.0)
}

/// The same, with whether it was such a list.
fn polynomial_of(text: &str, field: Option<&FiniteField>) -> Result<(String, bool)> {
    let Some(coefficients) = list(text) else { return Ok((text.into(), false)) };
    check_constant(&coefficients, field)?;
    Ok((in_powers(&coefficients, letters(field)[0]), true))
}

/// The polynomial in a variable with some coefficients, from the constant term up.
pub(super) fn in_powers(coefficients: &[String], x: &str) -> String {
    let monomial = |i: usize| ["", x].get(i).map_or_else(|| format!("{x}^{i}"), |&small| small.into());
    sum(coefficients.iter().enumerate().rev().map(|(i, c)| (c.as_str(), monomial(i))))
}

/// The equation y^m + h·y = f, if f and h are polynomials in one variable.
pub(super) fn cover(m: u32, f: &str, h: &str, field: Option<&FiniteField>) -> Result<Option<String>> {
    if f.contains('=') {
        return Ok(None);
    }
    let (f, is_list) = polynomial_of(f, field)?;
    let (h, is_other_list) = polynomial_of(h, field)?;
    // Lists of constants give polynomials in x. What cannot be read is kept, so that the error can point into the equation.
    let is_in_x = is_list && (is_other_list || is_number(&h));
    let names = if is_in_x { None } else { variables(&[&f, &h], field) }.unwrap_or_else(|| vec!["x".into()]);
    let lacks_modulus = field.is_some_and(|field| field.degree() > 1 && field.generator().is_none());
    let [x, y] = letters(field);
    let other = match &names[..] {
        [name] if name == "y" => x,
        [name] if name != "x" && lacks_modulus && generator::is_usual_name(name) => {
            return Err(stray_variable(name));
        }
        [] | [_] => y,
        [first, second]
            if lacks_modulus
                && let Some(name) = [first, second].into_iter().find(|name| generator::is_usual_name(name)) =>
        {
            return Err(stray_variable(name));
        }
        _ => return Ok(None),
    };
    Ok(Some(format!("{} = {f}", sum([("1", format!("{other}^{m}")), (&h, other.into())]))))
}

/// A curve that is one entry: a polynomial in one variable, or else the equation of a plane curve.
fn from_one_entry(entry: &str, field: Option<&FiniteField>) -> Result<(Vec<String>, Option<Ambient>)> {
    if list(entry).is_some_and(|entries| [2, 5].contains(&entries.len())) {
        return Err(Failure::input(
            "these could be the coefficients of a Weierstrass equation, or those of f in y^2 = f",
        )
        .hint("write [a1,a2,a3,a4,a6] in one pair of brackets, or [[f0,f1,…],[]]"));
    }
    // A text that cannot be read by itself may use the names of --vars.
    let is_readable = list(entry).is_some() || variables(&[entry], field).is_some() || !entry.contains('y');
    Ok(match cover(2, entry, "0", field)? {
        Some(equation) if is_readable && !entry.contains(';') => (vec![equation], Some(Ambient::Affine)),
        _ => (parts(entry, &[';']), None),
    })
}

/// The curve of a row. `field` is `None` for equations over the rationals.
pub(super) fn curve(Row { label, curve, .. }: Row, field: Option<&FiniteField>) -> Result<System> {
    let inside = &curve[1..curve.len() - 1];
    let entries = parts(inside, &[',']);
    if entries.iter().any(String::is_empty) {
        return Err(Failure::input("an entry of the curve is missing").hint(FORMS));
    }
    // Two entries are f and h if they are lists, hold x, or start with a power of one other variable.
    let is_pair = |f: &str, h: &str| {
        let has_power = || f.contains(['^', '³', '⁴', '⁵', '⁶']) || f.contains("**");
        list(f).or(list(h)).is_some()
            || variables(&[f, h], field).is_none_or(|names| names.iter().any(|name| name == "x" || has_power()))
    };
    let equation = match &entries[..] {
        [entry] => {
            let (equations, ambient) = from_one_entry(entry, field)?;
            return Ok(System { label, equations, ambient, ..System::default() });
        }
        [f, h] if is_pair(f, h) => cover(2, f, h, field)?,
        [_, _] if letters(field)[0] != "x" && has_word(inside, "x") => return Err(generator::doubt("x")),
        _ if entries.len() >= LEAST_COEFFICIENTS => cover(2, &format!("[{inside}]"), "0", field)?,
        _ => weierstrass(&entries, field)?,
    };
    let not_a_curve =
        || Failure::input(format!("a list of these {} entries is not a curve", entries.len())).hint(FORMS);
    let equations = vec![equation.ok_or_else(not_a_curve)?];
    Ok(System { label, equations, ambient: Some(Ambient::Affine), ..System::default() })
}

#[cfg(test)]
mod tests {
    use super::*;
    use arithzeta_core::Prime;

    fn read(spec: &str) -> Result<System> {
        let field = FiniteField::with_modulus(Prime::new(7).unwrap(), "g^2+1").unwrap();
        curve(crate::input::row::row(spec)?, Some(&field))
    }

    #[test]
    fn each_form_gives_its_equation() {
        for (spec, equation) in [
            ("[1, -1, 1, 51, 70]", "y^2 + x*y + y = x^3 - x^2 + 51*x + 70"),
            ("[-1/2,0]", "y^2 = x^3 - 1/2*x"),
            ("[g+1,g]", "y^2 = x^3 + (g+1)*x + (g)"),
            ("[g^3,0x1f]", "y^2 = x^3 + (g^3)*x + (0x1f)"),
            ("[[1,-9,0,0,0,1],[0,1]]", "y^2 + (x)*y = x^5 - 9*x + 1"),
            ("[[1,0,0,0,0,-1],[]]", "y^2 = -x^5 + 1"),
            ("[1,0,0,0,0,0,2]", "y^2 = 2*x^6 + 1"),
            ("[x^5-9*x+1,-1]", "y^2 - y = x^5-9*x+1"),
            ("[x^5+1]", "y^2 = x^5+1"),
            ("[x^5+g*x+1]", "y^2 = x^5+g*x+1"),
            ("[t^5+t+3]", "y^2 = t^5+t+3"),
            ("[t^5+1,t]", "y^2 + (t)*y = t^5+1"),
            ("[x^3*y+y^3*z+z^3*x]", "x^3*y+y^3*z+z^3*x"),
        ] {
            assert_eq!(read(spec).unwrap().equations, [equation]);
        }
        for spec in [
            "",
            "[1,2,3]",
            "[1,2,3,4]",
            "[1,,3,4,5]",
            "[[1,,2],[0]]",
            "[0,1] [2,3]",
            "[0,1",
            "[x*y, y]",
            "[a,1]",
            "[0,0,0,t,1]",
            "[[0,-1,1,0,0]]",
            "2*[0,1]",
            "[0,1] / a^2-2",
        ] {
            assert!(read(spec).is_err(), "{spec}");
        }
    }
}
