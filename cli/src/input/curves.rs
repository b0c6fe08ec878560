//! Curves as databases write them.

use super::generator;
use super::pasted::words::has_word;
use super::row::Row;
use super::split::{bracketed, parts, pieces, spaced_pieces};
use crate::host::failure::{Failure, Result};
use crate::system::System;
use arithzeta_core::{Ambient, FiniteField};

pub(super) const FORMS: &str = "a curve is [a1,a2,a3,a4,a6], [a4,a6], [f0,…,f5,…], [[f0,f1,…],[h0,…]], [f,h] or [F], and \"label:\" may precede it";

/// A list of at least this many numbers is the coefficients of f, and no Weierstrass equation with an entry missing.
pub(super) const LEAST_COEFFICIENTS: usize = 6;

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.trim_start_matches(['-', '+', '−']).chars().all(|c| c.is_ascii_digit() || "/ ".contains(c))
}

/// Adds a coefficient times a monomial, which is the product of some texts, to a sum.
fn add_term(sum: &mut String, coefficient: &str, monomial: &[&str]) {
    if coefficient == "0" {
        return;
    }

    let negative = coefficient.strip_prefix(['-', '−']).filter(|_| is_number(coefficient));
    *sum += [["", "-"], [" + ", " - "]][usize::from(!sum.is_empty())][usize::from(negative.is_some())];
    let size = negative.unwrap_or(coefficient);
    let is_constant = monomial.iter().all(|part| part.is_empty());
    if size != "1" || is_constant {
        let [open, close] = if is_number(size) { ["", ""] } else { ["(", ")"] };
        sum.extend([open, size, close, if is_constant { "" } else { "*" }]);
    }
    sum.extend(monomial.iter().copied());
}

fn or_zero(sum: String) -> String {
    if sum.is_empty() { "0".into() } else { sum }
}

/// The sum of some coefficients times their monomials.
fn sum<'a>(terms: impl IntoIterator<Item = (&'a str, String)>) -> String {
    let mut text = String::new();
    terms.into_iter().for_each(|(coefficient, monomial)| add_term(&mut text, coefficient, &[&monomial]));
    or_zero(text)
}

/// The variables of some texts that are not the generator of the field, or `None` if a text cannot be read alone.
pub(super) fn variables(texts: &[&str], field: Option<&FiniteField>) -> Option<Vec<String>> {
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
fn check_constant(coefficients: &[impl AsRef<str>], field: Option<&FiniteField>) -> Result<()> {
    let texts: Vec<&str> = coefficients.iter().map(AsRef::as_ref).collect();
    if texts.iter().any(|text| text.is_empty()) {
        return Err(Failure::input("a coefficient of the curve is missing").hint(FORMS));
    }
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
pub(super) fn weierstrass(invariants: &[impl AsRef<str>], field: Option<&FiniteField>) -> Result<Option<String>> {
    let [a1, a2, a3, a4, a6] = match invariants {
        [a4, a6] => ["0", "0", "0", a4.as_ref(), a6.as_ref()],
        [a1, a2, a3, a4, a6] => [a1, a2, a3, a4, a6].map(AsRef::as_ref),
        _ => return Ok(None),
    };
    check_constant(invariants, field)?;
    let [x, y] = letters(field);
    let side =
        |terms: &[(&str, &str)]| sum(terms.iter().map(|&(c, monomial)| (c, monomial.replace('x', x).replace('y', y))));
    let left = side(&[("1", "y^2"), (a1, "x*y"), (a3, "y")]);
    Ok(Some(format!("{left} = {}", side(&[("1", "x^3"), (a2, "x^2"), (a4, "x"), (a6, "")]))))
}

/// The inside of a text that is one list in square brackets.
pub(super) fn inside_of_list(text: &str) -> Option<&str> {
    bracketed(text).filter(|(_, rest)| text.starts_with('[') && rest.is_empty()).map(|(inside, _)| inside)
}

/// The entries of such a text.
pub(super) fn entries_of(text: &str) -> Option<impl Iterator<Item = &str>> {
    let inside = inside_of_list(text)?;
    Some(pieces(inside, &[',']).skip(inside.trim().is_empty().into()))
}

/// The same, evenly spaced.
pub(super) fn list(text: &str) -> Option<Vec<String>> {
    Some(spaced_pieces(entries_of(text)?).into_iter().map(String::from).collect())
}

/// A polynomial, from its text or from the list of its coefficients in x.
pub(super) fn polynomial(text: &str, field: Option<&FiniteField>) -> Result<String> {
    Ok(polynomial_of(text, field)?.0)
}

/// The same, with whether it was such a list.
fn polynomial_of(text: &str, field: Option<&FiniteField>) -> Result<(String, bool)> {
    let Some(coefficients) = entries_of(text) else { return Ok((text.into(), false)) };
    let coefficients = spaced_pieces(coefficients);
    check_constant(&coefficients, field)?;
    Ok((in_powers(&coefficients, letters(field)[0]), true))
}

/// The polynomial in a variable with some coefficients, from the constant term up.
pub(super) fn in_powers(coefficients: &[impl AsRef<str>], x: &str) -> String {
    const USUAL_TERM_BYTES: usize = 10;
    let mut text = String::with_capacity(USUAL_TERM_BYTES * coefficients.len());
    for (i, coefficient) in coefficients.iter().enumerate().rev() {
        let digits = &mut itoa::Buffer::new();
        let monomial: &[&str] = if i < 2 { &[x][..i] } else { &[x, "^", digits.format(i)] };
        add_term(&mut text, coefficient.as_ref(), monomial);
    }
    or_zero(text)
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
    let mut equation = String::with_capacity(2 * (f.len() + h.len()));
    add_term(&mut equation, "1", &[other, "^", itoa::Buffer::new().format(m)]);
    add_term(&mut equation, &h, &[other]);
    Ok(Some(equation + " = " + &f))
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
    let entries = spaced_pieces(pieces(inside, &[',']));
    if entries.iter().any(|entry| entry.is_empty()) {
        return Err(Failure::input("an entry of the curve is missing").hint(FORMS));
    }
    // Two entries are f and h if they are lists, hold x, or start with a power of one other variable.
    let is_pair = |f: &str, h: &str| {
        let has_power = || f.contains(['^', '³', '⁴', '⁵', '⁶']) || f.contains("**");
        inside_of_list(f).or(inside_of_list(h)).is_some()
            || variables(&[f, h], field).is_none_or(|names| names.iter().any(|name| name == "x" || has_power()))
    };
    let equation = match &entries[..] {
        [entry] => {
            let (equations, ambient) = from_one_entry(entry, field)?;
            return Ok(System { label, equations, ambient, ..System::default() });
        }
        [f, h] if is_pair(f, h) => cover(2, f, h, field)?,
        [_, _] if letters(field)[0] != "x" && has_word(inside, "x") => return Err(generator::doubt("x")),
        _ if entries.len() >= LEAST_COEFFICIENTS => cover(2, &curve, "0", field)?,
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
