//! The input language.

use super::coefficients::Coefficients;
use super::names::{Scope, Variables};
use super::survey::Survey;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::arith::ring::Ring;
use arithzeta_base::arith::ring::single::Single;
use arithzeta_base::poly::term::Term;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::workspace::Workspace;
use std::string::String;
use std::vec::Vec;

fn read(text: &str, listed: Option<&str>, field: Coefficients<'_>) -> Result<Vec<Term>> {
    let variables = listed
        .map_or_else(|| Variables::discover(&[text], field.generator).map_err(|(_, error)| error), Variables::new)?;
    let scope = Scope { variables: &variables, generator: field.generator };
    let survey = Survey::of(text, scope)?;
    let mut words = std::vec![u64::MAX; survey.bytes(field.degree()) as usize / 8];
    Ok(survey.expand(text, scope, field.field, &mut Workspace::new(&mut words))?.to_vec())
}

fn modulo(p: u64) -> Coefficients<'static> {
    Prime::new(p).unwrap().into()
}

#[test]
fn every_spelling_gives_the_same_terms() {
    let term = |x, y, coefficient| Term { exponents: core::array::from_fn(|i| [x, y, 0][i.min(2)]), coefficient };
    let expected = [term(5, 0, -1), term(1, 1, 1), term(1, 0, 9), term(0, 2, 1), term(0, 0, -1)];
    for text in [
        "y^2 + x*y - x^5 + 9*x - 1",
        "y**2 + x*y == x**5 - 9*x + 1",
        "y(y+x) = x(x^4-9)+1",
        "\u{feff}y² + x·y = x⁵ − 9x\u{a0}+ 1",
        "$y^{2} + x \\cdot y = x^{5} - 9 \\, x + 1$",
        "\\frac{2y^2}{2} + \\left(\\frac{x}{3}\\right)^{1} (3y) &= x^5 - \\dfrac{18}{2}x + 1",
        "x_1^2+x_0 x_{1} = x₀^5-9x[0]+1",
        "x(2)^2+x(1)*x(2)-x1^5+9*x(1)-1",
        "x10^2+x9*x10-x9^5+9*x9-1",
        "$.2^2 + $.1*$.2 - $.1^5 + 9*$.1 - 1",
        "2(1/2y^2 + x*y/2) = -(-x)^5 - 9*x + 10100000000000000000\\\n00000000000000000000001",
        "Mod(1, 101)*y^2 + x*y + Mod(100, 101)*x^5 + 3^2*x - 2^100",
        "y^3/y + x^2*y*x^(-1) + -x^5 - -9x - x^0",
        "β^2 + αβ = α^5 - 9α + 1",
        "\\beta^2 + \\alpha\\beta \\equiv \\bigl(\\alpha^4 - 9\\bigr)\\alpha + 1",
        "y^2 + 0x01*x*y ≡ x^5 + 0x5C*x + 0b1 + 0x^2 + 0o145",
        "x_{1,2}^2 + x[1,1]*x_(1,2) = x(1)(1)^5 - 9*x1_1 + 1",
    ] {
        assert_eq!(read(text, None, modulo(101)).as_deref(), Ok(&expected[..]), "{text}");
    }
    for (text, listed) in [
        ("y2+xy-x5+9x-1", "x,y"),
        ("uu2+u*uu-u5+9u-1", "u uu"),
        ("beta^2+alpha beta-alpha5+9alpha-1", "alpha,beta"),
        ("\\beta^2+\\alpha\\beta-\\alpha^5+9\\alpha-1", "alpha,beta"),
        ("y2+xy-x5+0x2+9x-1", "x,y"),
        ("y^2+x*y-x^5+0x9*x-0x1", "x,y"),
        ("x2^2+x1*x2-x1^5+0x2+9x1-1", "x1,x2"),
        ("f^2+ef = e^5-9e+1", "e,f"),
        ("x_{1,2}^2+x1_1*x1_2-x1_1^5+9x1_1-1", "x_{1,1},x_{1,2}"),
    ] {
        assert_eq!(read(text, Some(listed), modulo(101)).as_deref(), Ok(&expected[..]), "{text}");
    }
}

#[test]
fn errors_point_at_their_place() {
    for (text, span, hint) in [
        ("x^^2+y", "^", "integer"),
        ("x+(x+y", "(", "never closed"),
        ("x+y)", ")", "never opened"),
        ("1.5*x^2+y", "1.5", "decimal"),
        ("y^2-x^3-1/7", "7", "zero modulo p"),
        ("xz-y2", "y2", "index or an exponent"),
        ("x^2+y2", "y2", "index or an exponent"),
        ("x^2^3", "^3", "brackets"),
        ("x + \\foo y", "\\foo", "LaTeX command is not understood"),
        ("x^(1/2)", "/", "integer"),
        ("x/2y", "y", "fraction bar"),
        ("x 2", "2", "operator"),
        ("1/(x+1)", "(x+1)", "monomial"),
        ("sqrt(2)*x", "sqrt", "word"),
        ("Curve(y^2 - x^3)", "Curve", "word"),
        ("HyperellipticCurve(x^5 + 1)", "HyperellipticCurve", "function"),
        ("floor(x) + floor(y)", "floor", "function"),
        ("y^2 = f(x + 1)", "f", "function"),
        ("y^2 = P(x)", "P", "function"),
        ("x + x^2 + O(x^3)", "O", "function"),
        ("y^2 = x^3 + 1 with x", "with", "word"),
        ("y = pi*x", "pi", "word"),
        ("x_1 + 1e6*x_2", "e", "power of ten"),
        ("f = x^3 + y^3", "f", "name the polynomial"),
        ("x1 + 0x1*x2", "0x1", "zero times"),
        ("y + 0x0dx", "0", "hexadecimal"),
        ("x \\cdots y", "\\cdots", "not understood"),
        ("x \\rightarrow y", "\\rightarrow", "not understood"),
        ("x = y = 1", "=", "one equals"),
        ("x < 1", "<", "no meaning"),
        ("Mod(1,5)*x", "Mod(1,5)", "another characteristic"),
        ("x^99999999999999999999", "^99999999999999999999", "too large"),
        ("x+", "", "ends"),
    ] {
        let Err(Error::Syntax { message, start, end, .. }) = read(text, None, modulo(7)) else {
            panic!("{text} was accepted")
        };
        assert!(&text[start..end] == span && message.contains(hint), "{text}: {message} at {}", &text[start..end]);
    }
}

#[test]
fn products_of_letters_are_not_taken_for_words() {
    for text in [
        "xyzw + zxy(x + w)",
        "ax(x + 1) + by^2",
        "aei + bfg + cdh - ceg - bdi - ahf = 1",
        "a(ei - fh) - b(di - gf) + c(dh - ge) - if",
        "pqrs + abxy",
        "f(x + 1) = f*y",
        "2e1 + 3e2 - e_1 e_2",
        "z = xy",
    ] {
        assert!(read(text, None, modulo(7)).is_ok(), "{text}");
    }
}

#[test]
fn oversized_input_is_refused_before_it_is_expanded() {
    let deep = std::format!("{}x{}", "(".repeat(5000), ")".repeat(5000));
    for text in ["(a+b+c+d+e+f+1)^900", "(x^200)^200", "(x+1)^19000", "a+b+c+d+e+f+g+h+i+j+k+l+m+n+o", &deep] {
        assert!(matches!(read(text, None, modulo(7)), Err(Error::Limit { .. })), "{text}");
    }
}

#[test]
fn powers_of_the_generator_are_reduced_and_reducible_moduli_refused() {
    let mut words = [0; 1024];
    let p = Prime::new(7).unwrap();
    let mut workspace = Workspace::new(&mut words);
    let field = Coefficients::extension(p, "2t^2+2", &mut workspace).unwrap();
    assert_eq!(read("t^50*x + x/t + (t+1)^2", None, field), read("-x - t*x + 2t", None, field));
    for modulus in ["t^2-2", "(t^2+1)^2", "(t^3+2)(t^3+3)", "7t+1", "s*t+1"] {
        let mut words = std::vec![0; Coefficients::extension_bytes(modulus).unwrap_or(0) / 8];
        assert!(
            matches!(Coefficients::extension(p, modulus, &mut Workspace::new(&mut words)), Err(Error::Input(_))),
            "{modulus}"
        );
    }
}

/// A random expression, with its value at x = 2, y = 3 modulo 101.
fn expression(rng: &mut fastrand::Rng, depth: u32) -> (String, u64) {
    if depth == 0 {
        let n = rng.u64(..4) * rng.u64(..99);
        return [(std::format!("{n}"), n % 101), ("x".into(), 2), ("y".into(), 3)][rng.usize(..3)].clone();
    }
    let (s, u) = expression(rng, depth - 1);
    let (t, v) = {
        let depth = rng.u32(..depth);
        expression(rng, depth)
    };
    let e = rng.u32(..4);
    match rng.u8(..4) {
        0 => (std::format!("{s} + {t}"), (u + v) % 101),
        1 => (std::format!("{s} - ({t})"), (u + 101 - v) % 101),
        2 => (std::format!("({s})*({t})"), u * v % 101),
        _ => (std::format!("({s})^{e}"), u.pow(e) % 101),
    }
}

#[test]
fn expansions_keep_their_value_and_fit_their_survey() {
    let mut rng = fastrand::Rng::with_seed(7);
    let ring = Single::new(101, 1);
    for _ in 0..3000 {
        let (text, value) = expression(&mut rng, 4);
        let terms = read(&text, Some("x,y"), modulo(101)).unwrap();
        let at = |term: &Term| ring.mul(ring.pow(2, term.exponents[0] as u64), ring.pow(3, term.exponents[1] as u64));
        assert_eq!(
            terms.iter().fold(0, |sum, term| ring.add(sum, ring.mul(at(term), ring.integer(term.coefficient)))),
            value,
            "{text}"
        );
        assert!(terms.is_sorted_by(|s, t| s.exponents > t.exponents));
    }
}
