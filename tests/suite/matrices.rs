//! Matrices of Frobenius: against `lpoly`, against PARI, and against themselves on other lifts and to other digits.
//!
//! The tests of the Python package compare them with Sage's, and with the expansions of their forms.

use arithzeta_tests::program::{Folder, feed, gp, power_sums, run};
use arithzeta_tests::random::{combination, for_seeds, monomials, pick, univariate};
use dashu_int::IBig;
use dashu_int::ops::RemEuclid;
use fastrand::Rng;
use serde_json::{Value, json};

/// Each prime, with the b and c of a polynomial g² + b·g + c that is irreducible there. Frobenius takes g to −b − g.
const FIELDS: [(u64, [i64; 2]); 6] = [(2, [3, 1]), (3, [2, 2]), (5, [0, 7]), (7, [6, 3]), (11, [0, 1]), (31, [0, 1])];

/// A matrix over Z[g], whose entries are the coefficients of 1 and of g.
type Matrix = Vec<Vec<[IBig; 2]>>;

fn result(job: &str) -> Value {
    run(&format!("matrix {job} --json")).results().remove(0)
}

/// A matrix times the largest of its denominators, and that denominator.
fn scaled(rows: &Value) -> (Matrix, IBig) {
    let quotient = |text: &Value| {
        let text = text.as_str().unwrap();
        <[&str; 2]>::from(text.split_once('/').unwrap_or((text, "1"))).map(|part| part.parse::<IBig>().unwrap())
    };
    let zero = &json!("0");
    let entry = |own: &Value| if own.is_array() { [&own[0], &own[1]] } else { [own, zero] }.map(quotient);
    let rows: Vec<Vec<_>> =
        rows.as_array().unwrap().iter().map(|row| row.as_array().unwrap().iter().map(entry).collect()).collect();
    let scale = rows.iter().flatten().flatten().map(|[_, below]| below.clone()).max().unwrap_or(IBig::ONE);
    let row = |row: Vec<[[IBig; 2]; 2]>| {
        row.into_iter().map(|own| own.map(|[above, below]| above * &scale / below)).collect()
    };
    (rows.into_iter().map(row).collect(), scale)
}

/// The traces of M, M·σ(M), M·σ(M)·M, … modulo some number.
fn traces(matrix: Matrix, [b, c]: [i64; 2], modulus: IBig) -> impl Iterator<Item = [IBig; 2]> {
    let size = matrix.len();
    let conjugate = |[x, y]: &[IBig; 2]| [x - y * b, -y];
    let factors = [matrix.iter().map(|row| row.iter().map(conjugate).collect()).collect(), matrix.clone()];
    let mut step = 0;
    let next = move |left: &Matrix| {
        let right: &Matrix = &factors[step % 2];
        step += 1;
        let entry = |i: usize, j: usize| {
            let sum = |s: usize, t: usize| (0..size).map(|k| &left[i][k][s] * &right[k][j][t]).sum::<IBig>();
            [sum(0, 0) - sum(1, 1) * c, sum(0, 1) + sum(1, 0) - sum(1, 1) * b].map(|x| x.rem_euclid(&modulus).into())
        };
        Some((0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect())
    };
    std::iter::successors(Some(matrix), next).map(move |power| [0, 1].map(|k| (0..size).map(|i| &power[i][i][k]).sum()))
}

/// A variety of a kind that the Cartier formula serves, with its dimension and the largest prime at which it is quick.
fn random_variety(rng: &mut Rng, has_generator: bool) -> (String, usize, u64) {
    let density = pick(rng, &[0.25, 0.6, 1.0]);
    let kind = rng.u8(..13);
    let mut form = |factors: &[(&[&str], usize)]| {
        let times = |all: Vec<String>, &(letters, degree): &(&[&str], usize)| {
            all.iter()
                .flat_map(|first| monomials(letters, degree).into_iter().map(move |m| first.clone() + &m))
                .collect()
        };
        combination(rng, &factors.iter().fold(vec![String::new()], times), density, has_generator)
    };
    let [line, plane, space]: [&[&str]; 3] = [&["x", "1"], &["x", "y", "z"], &["x", "y", "z", "w"]];
    match kind {
        0 => (format!("y^2+{}*y={}+x^5", form(&[(line, 3)]), form(&[(line, 4)])), 1, 31),
        1 => (format!("y^2=x^8+{}", form(&[(line, 8)])), 1, 31),
        2 => (format!("3*y^3=x^4+1+{}", form(&[(line, 5)])), 1, 31),
        3 => (format!("y^4=x^5+x+{}", form(&[(line, 2)])), 1, 11),
        4 => (format!("x^3*y+y^3*z+z^3*x+{}", form(&[(plane, 4)])), 1, 11),
        5 => (format!("x^2*y+x^3+y^2+1+{}", form(&[(line, 2), (&["y", "1"], 2)])), 1, 11),
        6 => (format!("x+y+1/(x*y)+{} --ambient torus", form(&[(&["x", "y", "1/x", "1"], 1)])), 1, 31),
        7 => (format!("x^3+y^3+z^3+w^3+{}", form(&[(space, 3)])), 2, 7),
        8 => (format!("w^2=x^4+y^4+z^4+{} --weights 2,1,1,1", form(&[(plane, 4)])), 2, 7),
        9 => (format!("x*y+z*w+{},x^2+2*y^2+z^2+3*w^2+{}", form(&[(space, 2)]), form(&[(space, 2)])), 1, 7),
        10 => (format!("x^2*s^3+y^2*t^3+{} --vars x,y;s,t", form(&[(&["x", "y"], 2), (&["s", "t"], 3)])), 1, 7),
        11 => (format!("x^4+y^4+z^4+{}*w^4+{}*x*y*z*w", form(&[(line, 0)]), form(&[(line, 0)])), 2, 11),
        _ => (format!("x+y+z+1/(x*y*z)+{} --ambient torus", form(&[(line, 0)])), 2, 7),
    }
}

#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn the_characteristic_polynomials_are_lpoly_and_no_lift_or_further_digit_changes_an_entry() {
    let mut compared = 0;
    for_seeds(70, |rng| {
        let a = if rng.u8(..4) == 0 { 2 } else { 1 };
        let (variety, weight, most_prime) = random_variety(rng, a == 2);
        let fields: Vec<_> = FIELDS.into_iter().filter(|(p, _)| *p <= most_prime).collect();
        let (p, [b, c]) = pick(rng, &fields);
        let field = if a == 1 { format!("-p {p}") } else { format!("-q {p}^2 --modulus g^2+{b}*g+{c}") };
        let job = &format!("{variety} {field} --json");
        let digits = rng.usize(1..=4);
        let outcome = run(&format!("matrix {job} --digits {digits} --time-limit 0.2 --slowdown 1"));
        if outcome.status == 3 {
            return;
        }
        let found = outcome.results().remove(0);
        feed("verify -", found.to_string()).expect(0, "confirmed");
        let modulus = &IBig::from(p).pow(digits);
        let (frobenius, scale) = scaled(&found["frobenius"]);
        let (finer, finer_scale) =
            scaled(&run(&format!("matrix {job} --digits {}", digits + 1)).results()[0]["frobenius"]);
        let mut pairs = frobenius.iter().flatten().flatten().zip(finer.iter().flatten().flatten());
        assert!(scale == finer_scale && pairs.all(|(x, y)| (x - y) % (modulus * &scale) == IBig::ZERO), "{job}");

        let sums = power_sums(&run(&format!("zeta {job}")).results()[0]["lpoly"], frobenius.len());
        let tate_classes = found["tate_classes"].as_i64().unwrap_or(0);
        // Each factor of a product has the denominator, so the trace of the numerators is right to a few more digits.
        let own = traces(frobenius, [b, c], modulus * &scale).skip(a - 1).step_by(a);
        for ((r, sum), [trace, rest]) in (1..).zip(&sums).zip(own) {
            let expected = (sum + IBig::from(p).pow(a * r * (weight / 2)) * tate_classes) * scale.pow(a * r);
            assert!([trace - expected, rest].iter().all(|x| x % (modulus * &scale) == IBig::ZERO), "{job}");
        }
        let hasse_witt = scaled(&found["hasse_witt"]).0;
        let transposed = (0..hasse_witt.len()).map(|j| hasse_witt.iter().map(|row| row[j].clone()).collect()).collect();
        for (sum, [trace, rest]) in sums.iter().zip(traces(transposed, [b, c], p.into()).skip(a - 1).step_by(a)) {
            assert!([trace - sum, rest].iter().all(|x| x % IBig::from(p) == IBig::ZERO), "{job}");
        }
        compared += 1;
    });
    assert!(compared >= 30, "{compared}");
}

/// The example of Sage's manual for `matrix_of_frobenius`.
#[test]
fn an_elliptic_curve_has_its_published_matrix_in_either_equation() {
    for (curve, form) in [("y^2=x^3-x+1/4", "x*dx/y"), ("y^2+y=x^3-x", "x*dx/(2*y + 1)")] {
        let found = result(&format!("{curve} -p 5 --digits 3"));
        assert_eq!((&found["frobenius"], &found["forms"][1]), (&json!([["90", "62"], ["70", "33"]]), &json!(form)));
    }
}

#[test]
#[ignore = "it needs PARI/GP"]
fn gp_has_the_same_matrices_of_hyperelliptic_curves() {
    let mut script = String::new();
    for_seeds(16, |rng| {
        let degree = pick(rng, &[3, 5, 7]);
        let p = pick(rng, &[7, 11, 13, 257]);
        let f = format!("{}+{p}*x+10^30", univariate(rng, degree));
        let outcome = run(&format!("matrix y^2={f} -p {p} --digits 4 --format gp"));
        if outcome.status == 0 {
            script +=
                &format!("{}print(M == hyperellpadicfrobenius({f}, {p}, 6), padicprec(M, {p}));\n", outcome.text());
        }
    });
    script += &run("matrix y^2=x^3+g*x+1 -q 49 --modulus g^2+6*g+3 --digits 4 --format gp").text();
    script += "E = ellinit([ffgen(Mod(1, 7)*g.mod), 1]); print(liftpol(trace(M*subst(liftpol(M), 'g, -6 - g))) == ellap(E), 4);";
    let lines = gp(&script);
    assert!(lines.lines().count() > 10 && lines.lines().all(|line| line == "14"), "{lines}");
}

#[test]
fn the_forms_are_written_in_the_coordinates_of_the_equations() {
    for (job, forms) in [
        ("y^2=x^4+2*x^3+1 -p 7", json!(["dx/y", "(x^2 + x)*dx/y"])),
        ("F^3+y^3+z^3 -p 2", json!(["Omega/F_", "F*y*z*Omega/F_^2"])),
        ("y^3=x^3+2 -p 7", json!(["dx/y^2", "x*dx/y^4"])),
        ("x*y=z^2 -p 7", json!([])),
        ("y^2*z^3=x^5+x*z^4+z^5 -p 5", json!(["dx/y", "x*dx/y", "x^2*dx/y", "x^3*dx/y"])),
    ] {
        assert_eq!(result(job)["forms"], forms, "{job}");
    }
    let found = result("w^2=x^6+y^6+z^6 --ambient weighted -p 7 --digits 1");
    assert_eq!(found["notation"], json!({"Omega": "x*dy*dz - y*dx*dz + z*dx*dy"}));
    assert_eq!((&found["forms"][0], &found["forms"][20]), (&json!("Omega/w"), &json!("x^4*y^4*z^4*Omega/w^5")));
}

#[test]
fn it_is_planned_saved_and_verified() {
    let job = "matrix x^3*y+y^3*z+z^3*x+2*x*y*z^2 -p 101 --digits 3 --json";
    run(&format!("plan {job}")).expect(0, "estimated_seconds");
    let folder = Folder::default();
    let [found, again] = [(); 2].map(|()| folder.run(&format!("{job} --checkpoint saved")).results().remove(0));
    assert_eq!(found, again);
    for (path, value, status) in [
        ("/frobenius/5/2", json!("12345"), 1),
        ("/hasse_witt/1/1", json!("101"), 1),
        ("/frobenius/5", json!([]), 1),
        ("/digits", json!(4), 1),
        ("/equations/0", json!("x^3*y+y^3*z+z^3*x+103*x*y*z^2"), 3),
        ("/forms/0", json!("dx"), 3),
        ("/digits", json!(1000000), 2),
    ] {
        let mut changed = found.clone();
        *changed.pointer_mut(path).unwrap() = value;
        feed("verify -", changed.to_string()).expect(status, "");
    }
}

#[test]
fn what_has_no_such_matrix_is_refused() {
    for (job, status, why) in [
        ("y^2=x^5+7*x+7 -p 7", 3, "does not apply"),
        ("7*x^3+7*y^3+7*z^3 -p 7", 3, "does not apply"),
        ("x*y*z+w^3 -p 7", 3, "does not apply"),
        ("x^2+1 -p 7", 2, "dimension"),
        ("y^2=x^3+1/7 -p 7", 2, "denominator"),
        ("y^2=x^3+1 -p 7 --digits 0", 2, "one digit"),
        ("y^2=x^3+1 -p 7 --digits 201", 2, "200"),
        ("x^20+y^20+z^20+w^20 -p 7", 2, "entries"),
        ("y^2=x^3+1 -p 7 --formula harvey", 3, "Cartier"),
        ("y^2=x^3+g -q 9 --modulus 2*g^2+g+1", 2, "monic"),
        ("y^2=x^3+w -p 7 --field w^2+1", 2, "--modulus"),
        ("y^2=x^3+1 -p 7 --format magma", 2, "gp or sage"),
        ("y^2=x^5+x+3 -p 1000003 --memory 2KiB", 3, "--memory"),
    ] {
        run(&format!("matrix {job}")).expect(status, why);
    }
}
