use super::*;
use arithzeta_core::{Ambient, Prime};

/// The scheme and the notes of a text over F_7.
fn read(text: &str) -> Result<(System, Vec<String>)> {
    super::read(&[text.into()], System::default(), Some(&Prime::new(7).unwrap().into()))
}

#[test]
fn other_programs_output_gives_its_equations() {
    for text in [
        "x^2 - y, z + 1",
        "[x^2 - y,z + 1];",
        "# two equations\nx^2 -\n  y  # wrapped\n\nz\n + 1\n",
        "Ideal (x^2 - y, z + 1) of Multivariate Polynomial Ring in x, y, z over Rational Field",
        "Closed subscheme of Affine Space of dimension 3 over Finite Field of size 7 defined by:\n  x^2 - y,\n  z + 1",
        "sage: X = A.subscheme(I); X\nAffine Curve over Ring of integers modulo 7 defined by x^2 - y, z + 1",
        "Scheme over GF(7) defined by\nx^2 -\\\n y,\nz + 1",
        "Curve defined by x^2 - y, z + 1 over Finite Field of size 7",
        "Ideal of Polynomial ring of rank 3 over GF(7)\nOrder: Lexicographical\nVariables: x, y, z\nBasis:\n[\n x^2 - y,\n z + 1\n]",
        "I := [\n  x^2 - y,\n  z + 1\n];",
        "A<x,y,z> := AffineSpace(GF(7), 3);\nC := Curve(A, [x^2 - y, z + 1]);",
        "R.<x,y,z> = GF(7)[]\nI = R.ideal([x^2 - y, z + 1])",
        "I := ideal<R | x^2 - y, z + 1>;",
        "_[1]=x^2 - y\n_[2]=z + 1",
        "ring r = 7,(x,y,z),dp;\nideal I = x^2 - y, z + 1;",
        "R = ZZ/7[x,y,z]\no3 = ideal(x^2 - y, z + 1)",
        "%12 = [x^2 - y, z + 1]",
        "\\begin{align*}\nx^2 - y, \\\\\nz + 1.\n\\end{align*}",
        "<x^2 - y, z + 1>",
        "f = x^2 - y; g(x, y, z) = z + 1",
        "F_1 = x^2 - y\nF_2 = z + 1",
        "C: x^2 - y (mod 7), z + 1 \\pmod{7}",
        "x^2 - y, z + 1 over \\mathbb{F}_{7}",
    ] {
        assert_eq!(
            read(text).unwrap_or_else(|failure| panic!("{text}: {failure:?}")).0.equations,
            ["x^2 - y", "z + 1"],
            "{text}"
        );
    }
    for text in ["(x + 1)*(y \\, z + Mod(1, 7))", "a \\, b", "f = x^2 + f*y", "z = x*y"] {
        assert_eq!(read(text).unwrap().0.equations, [text]);
    }
}

#[test]
fn a_named_polynomial_stands_for_its_value() {
    assert_eq!(read("f := x^5 + 1; y^2 = f").unwrap().0.equations, ["y^2 = (x^5 + 1)"]);
    assert_eq!(read("f = x^5 + 1\nC = HyperellipticCurve(f)").unwrap().0.equations, ["y^2 = (x^5 + 1)"]);
    assert_eq!(read("f = x*y; g = x + y; ideal(f, g)").unwrap().0.equations, ["(x*y)", "(x + y)"]);
    assert_eq!(read("f = x^5 + 1; y^2 = f").unwrap().0.equations.len(), 2);
}

#[test]
fn a_header_gives_the_space() {
    let cone = "Closed subscheme of Affine Space of dimension 3 over Rational Field defined by:\n x*y - z^2";
    assert_eq!(read(cone).unwrap().0.ambient, Some(Ambient::Affine));
    let cylinder = "Ideal (x^2 - y) of Multivariate Polynomial Ring in x, y, z over Rational Field";
    assert_eq!(read(cylinder).unwrap().0.variables.as_deref(), Some("x,y,z"));
}

#[test]
fn doubtful_text_gets_a_message() {
    assert!(read("x + y\n- z").unwrap().1[0].contains("line 2"));
    assert!(read("f = x + y").unwrap().1[0].contains("name of the polynomial"));
    assert!(read("x + y;\n- z").unwrap().1.is_empty());
    for (text, cause) in [
        ("x^2 + 1,000*y", "comma"),
        ("      2\nx  + y", "only digits"),
        ("", "empty"),
        ("# nothing", "empty"),
        ("[]", "empty"),
        ("x + y mod 5", "over F_5"),
        ("x + y mod 49", "not a prime"),
        ("Scheme over GF(7^2) defined by\nx + y", "over F_(7^2)"),
        ("Affine Curve over Ring of integers modulo 49 defined by x + y", "no field"),
        (
            "Affine Curve over Number Field in a with defining polynomial x^2 + b over its base field defined by x + a*y",
            "neither",
        ),
        ("Elliptic Curve defined by y^2 = x^3 + t over Rational function field in t over GF(7)", "neither"),
        ("Closed subscheme of Projective Space of dimension 3 over Rational Field defined by:\n x*y", "4 coordinates"),
        (
            "Closed subscheme of Product of projective spaces P^1 x P^1 over Rational Field defined by: x*y",
            "which coordinates each has",
        ),
        ("x + y\nCurve defined by x*y", "before"),
    ] {
        let failure = read(text).expect_err(text);
        assert!(failure.message.contains(cause), "{text}: {}", failure.message);
    }
}

#[test]
fn each_constructor_gives_its_equation() {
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
        ("HyperellipticCurve([Polynomial([GF(7) | 1, 0, 0, 0, 0, 1]), Polynomial([GF(7) |])])", "y^2 = x^5 + 1"),
        ("genus2reduction(x, x^5 + 1)", "y^2 + (x)*y = x^5 + 1"),
        ("genus2red([x^5 + 1, x])", "y^2 + (x)*y = x^5 + 1"),
        ("CyclicCover(3, x^4 + 1)", "y^3 = x^4 + 1"),
        ("SuperellipticCurve(x^4 + 1, 3)", "y^3 = x^4 + 1"),
        (
            "K<x> := FunctionField(GF(7)); P<y> := PolynomialRing(K); F<a> := FunctionField(y^3 - x^4 - 1);",
            "y^3 - x^4 - 1",
        ),
        ("K.<x> = FunctionField(GF(7)); R.<y> = K[]; L.<y> = K.extension(y^3 - x)", "y^3 - x"),
    ] {
        assert_eq!(read(text).expect(text).0.equations, [equation]);
    }
}

#[test]
fn the_last_scheme_is_read_and_definitions_only_supply_values() {
    for text in [
        "f := x^5 + 1; h := x; C := HyperellipticCurve(f);",
        "f = x; f = x^5 + 1; p = 5; HyperellipticCurve(f)",
        "f := x^5 + 1; C := HyperellipticCurve(f); f := x; C; print Genus(C), f; n := #Points(C); quit;",
        "f := x^5 + 1; E := EllipticCurve([1, 1]); T := QuadraticTwist(E, 5); C := HyperellipticCurve(f);",
        "from sage.all import *\nx = polygen(QQ)\nf(x) = x^5 + 1\nHyperellipticCurve(f(x)).change_ring(GF(7)).zeta_function().numerator()",
        "K := GF(5); S<q> := PowerSeriesRing(K); f := x^5 + 1; h := x; HyperellipticCurve(f)",
        "p = 7\nh := x; f := x^5 + 1; y^2 = f",
        "R<t> := PolynomialRing(Rationals()); f := x^5 + 1; y^2 = f",
    ] {
        assert_eq!(read(text).expect(text).0.equations, ["y^2 = (x^5 + 1)"], "{text}");
    }
    assert_eq!(read("f := x; g := y; f := z; p := 7").unwrap().0.equations, ["y", "z"]);
    assert_eq!(read("z = x*y; w = z + 1").unwrap().0.equations, ["z = x*y", "w = z + 1"]);
    assert_eq!(read("R.<x,y> = QQ[]; xy = 1").unwrap().0.equations, ["xy = 1"]);
    assert_eq!(read("I := [x]; J := [y, z]; I").unwrap().0.equations, ["x"]);
}

#[test]
fn a_declaration_gives_the_space_and_the_coordinates() {
    use Ambient::{Affine, Projective, Torus};
    for (text, ambient, variables) in [
        ("R.<x,y> = GF(7)[]; Curve(x*y)", Some(Affine), "x,y"),
        ("R.<x,y> = QQ[]; f = x*y; S.<x,y,z> = QQ[]; Curve(f)", Some(Affine), "x,y"),
        ("R.<x,y,z> = GF(7)[]; Curve(x*y)", None, "x,y,z"),
        ("R.<x,y> = LaurentPolynomialRing(GF(7)); x + y", Some(Torus), "x,y"),
        ("Ideal (x + y) of Multivariate Laurent Polynomial Ring in x, y over Rational Field", Some(Torus), "x,y"),
        ("A<[x]> := AffineSpace(Rationals(), 3); Scheme(A, x[1]*x[2])", Some(Affine), "x1,x2,x3"),
        ("R<x,y,z> := PolynomialRing(GF(7), 3); A := Spec(R); x*y", Some(Affine), "x,y,z"),
        ("P = ProjectiveSpace(2, QQ, 'uvw'); P.subscheme([u*v])", Some(Projective), "u,v,w"),
        ("P = AffineSpace(QQ, 3); x, y, z = P.gens(); P.subscheme(x*y)", Some(Affine), "x,y,z"),
        ("R = PolynomialRing(QQ, 3, 'x'); R.inject_variables(); R.ideal(x0*x1)", None, "x0,x1,x2"),
        ("R = QQ['x,y,z']; R.ideal(x*y)", None, "x,y,z"),
        ("R, (x, y, z) = polynomial_ring(QQ, [:x, :y, :z]); ideal(R, [x*y])", None, "x,y,z"),
        ("p = 7; R = ZZ/p[x_0..x_2]; ideal(x_0*x_1)", None, "x0,x1,x2"),
        ("R = (ZZ/7)[a..c]; ideal(a*b)", None, "a,b,c"),
        ("ring r = 7,(x(1..3)),dp; poly f = x(1)*x(2); ideal I = f;", None, "x1,x2,x3"),
        ("ring r = 7,(x,y,z),(dp(2),lp(1)); ideal I = x2y;", None, "x,y,z"),
        ("ring r = 0,x(1..3),lp; ideal I = x(1)*x(2);", None, "x1,x2,x3"),
    ] {
        let system = read(text).expect(text).0;
        assert_eq!((system.ambient, system.variables.as_deref()), (ambient, Some(variables)), "{text}");
    }
}

#[test]
fn what_is_not_understood_is_refused_by_name() {
    for (text, cause) in [
        ("EllipticCurve('11a')", "arguments of EllipticCurve"),
        ("EllipticCurve(j=1728)", "argument j"),
        ("EllipticCurve([1, 2, 3])", "arguments of EllipticCurve"),
        ("HyperellipticCurve(x*z^5)", "arguments of HyperellipticCurve"),
        ("Curve(P, x*y)", "not declared"),
        ("R.<x,y,z> = QQ[]; Conic([1, 1, 1])", "arguments of Conic"),
        ("C := HyperellipticCurve(x^5 + 1, x); X,pi := SimplifiedModel(C);", "SimplifiedModel"),
        ("Curve()", "arguments of Curve"),
        ("E := EllipticCurve([1, 1]); T := QuadraticTwist(E, 5);", "QuadraticTwist"),
        ("E = EllipticCurve([1, 1]).quadratic_twist(5)", "quadratic_twist"),
        ("C := Curve(x*y + 1); Genus(Normalization(C));", "Normalization"),
        ("E = EllipticCurve([1, 1]).change_ring(GF(5))", "over F_5"),
        ("p := 5; R<x> := PolynomialRing(GF(p)); HyperellipticCurve(x^5 + 1)", "over F_5"),
        ("f = x^5; f += 1; HyperellipticCurve(f)", "stands beside"),
        ("x + y; Curve(x*y + 1)", "`x + y`"),
        ("f := x^5 + 1; y^2 = f(x^2)", "f(x^2)"),
        ("a := 3; y^2 = x^3 + ax", "ax"),
        ("I := [x]; J := [y]", "I, J"),
        ("K.<a> = NumberField(x^2 - 1); EllipticCurve([1, a])", "irreducible"),
        ("K.<a> = NumberField(x^2 + 1); b = K.gen(); EllipticCurve([a, b])", "second name"),
        ("K.<a> = NumberField(x^2 + 1); L.<b> = QuadraticField(2); EllipticCurve([1, a])", "NumberField"),
        ("K.<a> = CyclotomicField(5); R.<x,y> = PolynomialRing(K); x + y", "CyclotomicField"),
        ("S<q> := PowerSeriesRing(Integers()); x + q", "PowerSeriesRing"),
        ("K.<t> = QQ[]; R.<x,y> = K[]; Curve(x*y + 1)", "ring of polynomials"),
        ("R<x,y,z> := PolynomialRing(Rationals(), [1, 1, 2]); x*y", "weights"),
        ("R = QQ[x, y, Degrees=>{1,2}]; ideal(x*y)", "Degrees"),
        ("Kummer surface of the curve defined by y^2 = x^5 + 1", "surface of"),
        ("Weil restriction of the curve defined by y^2 = x^5 + 1", "restriction of"),
        ("y^2 = x^3 + x   (4)", "remark"),
        ("y^2 = x^3 + x \\qquad z", "remark"),
        (&("[".repeat(100) + &"]".repeat(100)), "limit"),
        (&("f := x;".to_string() + &"f := f*f;".repeat(100) + "f"), "limit"),
        (&("L := [x];".to_string() + &"L := [L, L];".repeat(100) + "L"), "limit"),
    ] {
        let failure = read(text).expect_err(text);
        assert!(failure.message.contains(cause), "{text}: {}", failure.message);
    }
}

#[test]
fn a_modulus_in_the_text_must_be_that_of_the_command() {
    let over = |text: &str, modulus: &str| {
        let field = FiniteField::with_modulus(Prime::new(7).unwrap(), modulus).unwrap();
        super::read(&[text.into()], System::default(), Some(&field))
    };
    for text in [
        "K.<a> = GF(49, modulus=x^2+1); EllipticCurve(K, [1, a])",
        "p = 7; K = GF(p^2, 'a', modulus=[1, 0, 1]); a = K.gen(); EllipticCurve([1, a])",
        "P<x> := PolynomialRing(GF(7)); K<a> := ext<GF(7) | x^2 + 1>; y^2 = u^3 + a",
        "ring r = (7,a),(x,y),dp; minpoly = a2+1; ideal I = y2-x3-a;",
        "sage: K.<a> = GF(49, modulus=x^2+1)\nElliptic Curve defined by y^2 = x^3 + a over Finite Field in a of size 7^2",
    ] {
        over(text, "a^2 + 8").expect(text);
        assert!(over(text, "a^2 + 6a + 3").expect_err(text).message.contains("a root of"), "{text}");
    }
}

#[test]
fn a_text_that_uses_its_number_field_is_read_over_that() {
    let field = crate::system::BaseField::parse("a^2 - 5").unwrap();
    let expected =
        System { equations: vec!["y^2 = x^3 + (a + 1)*x + 2".into()], base: Some(field), ..System::default() };
    let fibre = |system: &System| {
        let scheme = system.integer_scheme().unwrap();
        scheme.at(scheme.places_above(Prime::new(1009).unwrap()).unwrap()[0]).unwrap()
    };
    for text in [
        "K.<a> = NumberField(x^2 - 5); EllipticCurve([a + 1, 2])",
        "K.<a> = QuadraticField(5)\nE = EllipticCurve(K, [0, 0, 0, a + 1, 2])",
        "K = QuadraticField(5); a = K.gen(); E = EllipticCurve([a + 1, 2])",
        "K.<sqrt5> = QuadraticField(5); E = EllipticCurve([sqrt5 + 1, 2])",
        "R.<x> = PolynomialRing(QQ); K.<a> = NumberField(R([-5, 0, 1]))\nE = EllipticCurve([K([1, 1]), K([2, 0])])",
        "R<x> := PolynomialRing(Rationals()); K<a> := NumberField(R![-5, 0, 1]);\nE := EllipticCurve([K![1, 1], K![2, 0]]);",
        "K<a> := QuadraticField(5); P<x> := PolynomialRing(K); C := HyperellipticCurve(x^3 + (a + 1)*x + 2);",
        "Elliptic Curve defined by y^2 = x^3 + (a+1)*x + 2 over Number Field in a with defining polynomial x^2 - 5",
        "Elliptic Curve defined by y^2 = x^3 + (a+1)*x + 2 over Number Field in a with defining polynomial x^2 - 5 with a = 2.236067977499790?",
        "Affine Plane Curve over Number Field in a with defining polynomial x^2 - 5 defined by y^2 - x^3 - (a + 1)*x - 2",
    ] {
        let (system, notes) = read(text).unwrap_or_else(|failure| panic!("{text}: {failure:?}"));
        assert!(system.base == expected.base && notes[0].contains("number field"), "{text}");
        assert!(fibre(&system).has_equations_of(&fibre(&expected)), "{text}");
    }
    assert_eq!(read("K.<a> = QuadraticField(5); EllipticCurve([1, 2])").unwrap().0.base, None);
}
