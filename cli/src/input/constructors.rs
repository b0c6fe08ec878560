//! The functions with which Sage, Magma and PARI make a curve or a scheme.

use super::context::{Context, is_identifier};
use super::curves;
use super::pattern::pattern;
use super::split::{bracketed, parts};
use crate::failure::{Failure, Result};
use arithzeta_core::FiniteField;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// Equations, and perhaps their space.
    Scheme,
    /// The coefficients of a Weierstrass equation, that equation, or f and h.
    Elliptic,
    /// f and h, for y² + h·y = f.
    Hyperelliptic,
    /// m and f, for y^m = f.
    Cyclic,
}

/// The kind and the arguments of a statement that is one call of a constructor.
fn call(statement: &str) -> Option<(Kind, &str)> {
    let name = pattern!(r"^(?:\w+\.)?(\w+)\s*\(").captures(statement)?;
    let kind = match &name[1] {
        "Curve" | "Conic" | "Scheme" | "Surface" | "curve" | "subscheme" => Kind::Scheme,
        "EllipticCurve" | "ellinit" => Kind::Elliptic,
        "HyperellipticCurve" | "hyperellcharpoly" | "lfungenus2" => Kind::Hyperelliptic,
        "CyclicCover" => Kind::Cyclic,
        _ => return None,
    };
    bracketed(&statement[name[0].len() - 1..])
        .filter(|(_, rest)| rest.is_empty())
        .map(|(arguments, _)| (kind, arguments))
}

pub(super) fn is_constructor(statement: &str) -> bool {
    call(statement).is_some()
}

/// The entries of a list, without the ring that Magma may write before a bar.
fn entries(text: &str, context: &mut Context) -> Result<Option<Vec<String>>> {
    let Some((inside, "")) = bracketed(text).filter(|_| text.starts_with('[')) else { return Ok(None) };
    let (ring, inside) = inside.split_once('|').unwrap_or(("", inside));
    context.find_field(ring)?;
    Ok(Some(parts(inside, &[','])))
}

/// A polynomial in one variable, with the forms `R([…])`, `R![…]` and `Polynomial([…])` as a plain list of coefficients.
fn polynomial(text: &str) -> String {
    let Some(found) = pattern!(r"^(?:(\w+)\(\s*(\[.*\])\s*\)|\w+\s*!\s*(\[.*\]))$").captures(text) else {
        return text.into();
    };
    let list = found.get(2).or(found.get(3)).map_or("", |list| list.as_str());
    if found.get(1).is_none_or(|name| name.as_str() != "Pol") {
        return list.into();
    }
    // PARI's `Pol` takes the leading coefficient first.
    let mut coefficients = parts(&list[1..list.len() - 1], &[',']);
    coefficients.reverse();
    format!("[{}]", coefficients.join(","))
}

/// The equations that a statement constructs, if it calls a constructor.
pub(super) fn equations(
    statement: &str,
    context: &mut Context,
    field: Option<&FiniteField>,
) -> Result<Option<Vec<String>>> {
    let Some((kind, arguments)) = call(statement) else { return Ok(None) };
    // The arguments that name a field or a space are read, and the others are kept.
    let (all, mut kept) = (parts(arguments, &[',']), Vec::new());
    for argument in &all {
        let is_space = pattern!(r"^(Projective|Affine)(Space|Plane)\(").is_match(argument);
        let is_field = pattern!(r"^(GF|FiniteField|GaloisField|Integers|Zmod)\([^()]+\)$").is_match(argument);
        let is_named_place = matches!(kind, Kind::Scheme | Kind::Elliptic)
            && all.len() > 1
            && is_identifier(argument)
            && argument.starts_with(char::is_uppercase);
        if is_space || is_field {
            context.find_field(argument)?;
            context.find_ambient(argument)?;
        } else if !Context::is_rational(argument) && !is_named_place {
            kept.push(argument.as_str());
        }
    }
    let is_natural = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let list = kept.first().map_or(Ok(None), |first| entries(first, context))?;
    let equation = match (kind, &kept[..], list.as_deref()) {
        _ if kept.iter().any(|argument| argument.is_empty() || argument.contains(['"', '\''])) => None,
        (Kind::Scheme, [_], Some(equations)) => return Ok(Some(equations.to_vec())),
        (Kind::Scheme, [equation], None) => return Ok(Some(vec![equation.to_string()])),
        (Kind::Elliptic, [_], Some(invariants)) => curves::weierstrass(invariants, field)?,
        (Kind::Elliptic, [_, p], Some(invariants)) if is_natural(p) => {
            context.read_characteristic(p)?;
            curves::weierstrass(invariants, field)?
        }
        (Kind::Elliptic, [equation], None) if equation.contains('y') => Some(equation.to_string()),
        (Kind::Hyperelliptic, [_], Some([f, h])) => curves::cover(2, &polynomial(f), &polynomial(h), field)?,
        (Kind::Elliptic | Kind::Hyperelliptic, [f], None) => curves::cover(2, &polynomial(f), "0", field)?,
        (Kind::Elliptic | Kind::Hyperelliptic, [f, h], None) => {
            curves::cover(2, &polynomial(f), &polynomial(h), field)?
        }
        (Kind::Cyclic, [m, f], None) if let Ok(m) = m.parse() => curves::cover(m, &polynomial(f), "0", field)?,
        _ => None,
    };
    context.set_affine_plane();
    let unread = || {
        Failure::input("the arguments of this constructor are not the coefficients or the equation of a curve")
            .hint("a label or a j-invariant is not looked up: give the equation")
    };
    equation.map(|equation| Some(vec![equation])).ok_or_else(unread)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_constructor_gives_its_equation() {
        let field = arithzeta_core::Prime::new(7).unwrap().into();
        let read = |text: &str| equations(text, &mut Context::default(), Some(&field));
        for (text, equation) in [
            ("Curve(y^2 + y - x^3)", "y^2 + y - x^3"),
            ("Curve(P2, x*y - z^2)", "x*y - z^2"),
            ("Curve([x*y - z^2], ProjectiveSpace(GF(7), 2))", "x*y - z^2"),
            ("EllipticCurve([0, -1, 1, 0, 0])", "y^2 + y = x^3 - x^2"),
            ("EllipticCurve(GF(7), [1, 2])", "y^2 = x^3 + x + 2"),
            ("EllipticCurve([GF(7) | 1, 2])", "y^2 = x^3 + x + 2"),
            ("EllipticCurve(y^2 == x^3 + 1)", "y^2 == x^3 + 1"),
            ("ellinit([1, 2], 7)", "y^2 = x^3 + x + 2"),
            ("HyperellipticCurve(x^5 + 1)", "y^2 = x^5 + 1"),
            ("HyperellipticCurve(t^5 + 1, t)", "y^2 + (t)*y = t^5 + 1"),
            ("HyperellipticCurve(R([0, 1, 0, 0, 0, 1]), R([1]))", "y^2 + y = x^5 + x"),
            ("HyperellipticCurve(R![0, 1, 0, 0, 0, 1], R![])", "y^2 = x^5 + x"),
            ("hyperellcharpoly([Pol([2, 0, 0, 0, 1, 0]), 1])", "y^2 + y = 2*x^5 + x"),
            ("hyperellcharpoly(Mod(1, 7)*(x^5 + 1))", "y^2 = Mod(1, 7)*(x^5 + 1)"),
            ("CyclicCover(3, x^4 + 1)", "y^3 = x^4 + 1"),
        ] {
            assert_eq!(read(text).unwrap().unwrap(), [equation]);
        }
        for text in [
            "EllipticCurve('11a')",
            "EllipticCurve(j=1728)",
            "EllipticCurve([1, 2, 3])",
            "HyperellipticCurve(x*z^5)",
            "Curve()",
        ] {
            assert!(read(text).is_err(), "{text}");
        }
    }
}
