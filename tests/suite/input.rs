//! Input is read as it was meant, or refused with the cause.

use arithzeta_tests::program::{Folder, claims, feed, run, run_with};

#[test]
fn what_other_systems_take_and_print_gives_the_same_curve() {
    let expected = claims(&run("zeta y^2=x^3+13*x+12 -p 19 --json").results());
    for (text, note) in [
        ("y^2 = x^3 + 0x0d*x + 0x0c", ""),
        ("y^2 \\equiv x^3 + 13x + 12 \\pmod{19}", ""),
        ("E: \\beta^2 = \\big(\\alpha^2 + 13\\big)\\alpha + 12 mod 19", ""),
        ("Elliptic Curve defined by y^2 = x^3 + 13*x + 12 over Finite Field of size 19", ""),
        ("f = y^2 - x^3 - 13x - 12", "f is read as the name"),
        ("Curve(y^2 - x^3 - 13*x - 12)", "is read as"),
        ("E = EllipticCurve(GF(19), [13, 12])", "y^2 = x^3 + 13*x + 12"),
        ("R<x> := PolynomialRing(Rationals()); C := HyperellipticCurve(R![12, 13, 0, 1], R![]);", "is read as"),
    ] {
        let outcome = run_with(&["zeta", text, "-p", "19", "--json"]).expect(0, note);
        assert!(note.is_empty() == outcome.err.is_empty() && claims(&outcome.results()) == expected, "{text}");
    }
}

#[test]
fn a_listed_name_is_a_coordinate_whatever_it_looks_like() {
    run("count f=x^3*y+y^3*z+z^3*x -q 8").expect(0, "N_1 = 24");
    run("count f=x^3*y+y^3*z+z^3*x -q 8 --vars f,x,y,z").expect(0, "N_1 = 512");
    run("count sin(x) -p 3 --vars s,i,n,x --ambient torus").expect(0, "N_1 = 0");
}

#[test]
fn a_text_that_contradicts_the_command_is_refused() {
    let header =
        "Closed subscheme of Affine Space of dimension 3 over Finite Field of size 7 defined by:\n x*y - z^2\n";
    feed("count --file - -p 7", header).expect(0, "N_1 = 49");
    for (rest, cause) in [
        ("-p 5", "over F_7"),
        ("--primes ..9", "over F_7"),
        ("-p 7 --ambient projective", "affine"),
        ("-p 7 --vars x,y,z,w", "3 coordinates"),
    ] {
        assert!(feed(&format!("count --file - {rest}"), header).expect(2, cause).out.is_empty());
    }
}

#[test]
fn a_generator_that_has_no_modulus_is_noticed() {
    run("count y^2=x^3+g*x+1 -q 49").expect(0, "if g is a generator");
    run("count y^2=x^3+a*x+1 -q 49 --modulus g^2+1").expect(0, "write --modulus in a");
    for job in ["--curve [g,1]", "--curve [x^5+g*x+1]", "y^2=x^3+z2*x+1", "y^2=x^3+F.1*x+1", "y^2=x^3+Z(7^2)*x+1"] {
        run(&format!("count {job} -q 49")).expect(2, "--modulus");
    }
    let printed = "Hyperelliptic Curve over Finite Field in a of size 7^2 defined by y^2 = x^5 + a";
    feed("count --file - -q 49", printed).expect(2, "--modulus");
    feed("count --file - -q 49 --modulus a^2+1", printed).expect(0, "(x, y)");
    for quiet in ["y^2=x^3+g*x+1 -p 7", "x*y-z*w -q 49", "y^2=x^3+g*x+1 -q 49 --vars g,x,y"] {
        assert_eq!(run(&format!("count {quiet}")).expect(0, "N_1").err, "");
    }
}

#[test]
fn a_modulus_that_is_not_used_may_be_long() {
    let field = "-q 2^283 --modulus g^283+g^12+g^7+g^5+1";
    // The order of the Koblitz curve K-283 of FIPS 186, less its point at infinity.
    let order = "15541351137805832567355695254588151253139246935172245297183499990119263318817690415491";
    run(&format!("count y^2+x*y=x^3+1 {field}")).expect(0, order);
    run(&format!("count y^2+x*y=x^3+g {field}")).expect(2, "256");
    run("count y^2+x*y=x^3+1 -q 2^283 --modulus g^283+g+1").expect(2, "reducible");
}

#[test]
fn an_argument_that_belongs_to_an_option_gets_a_hint() {
    run("zeta eq.txt -p 7").expect(2, "--file eq.txt");
    run("zeta [0,-1,1,0,0] -p 7").expect(2, "--curve");
    run("zeta x+y -p 99999999999999999999999").expect(2, "2^62");
    let folder = Folder::default();
    folder.write("xy", "x + y");
    folder.run("count xy -p 7").expect(0, "--file xy");
}

#[test]
fn a_generator_never_takes_over_a_coordinate() {
    // y² = x³ + x + 1 has 5 points over F_7, and so 55 over F_49, one of them at infinity.
    for (job, modulus) in [
        ("--curve [1,1]", "x^2+6x+3"),
        ("--curve [1,1]", "y^2+6y+3"),
        ("--curve [[1,1,0,1],[]]", "x^2+6x+3"),
        ("--curve [u^3+u+1]", "y^2+6y+3"),
        ("--curve [x^3+x+1] --vars x,y", "x^2+6x+3"),
        ("y^2=x^3+x+1 --vars x,y", "x^2+6x+3"),
        ("v^2=u^3+u-x^2", "x^2+1"),
        ("y^2=x^3+x-z^2", "z^2+1"),
    ] {
        let counted = run(&format!("count {job} -q 49 --modulus {modulus} --json")).expect(0, "[\"54\"]");
        feed("verify -", counted.out).expect(0, "confirmed");
    }
    run("count y^2=x^2 --vars y -q 49 --modulus x^2+1").expect(0, "N_1 = 2");
    for (job, letter) in [
        ("y^2=x^3+x+1", "x"),
        ("y^2=x^3+x+1", "y"),
        ("--curve [x^3+x+1]", "x"),
        ("--curve [x^5+1,x]", "x"),
        ("x^3+y^3+z^3", "z"),
        ("w^2=x^6+y^6+z^6", "w"),
        ("x0*x1+x2", "x0"),
    ] {
        run(&format!("count {job} -q 49 --modulus {letter}^2+1")).expect(2, "could be a coordinate");
    }
}
