//! Invariants and Picard numbers: against normal forms, known surfaces and PARI.

use arithzeta_tests::program::{Folder, feed, gp, integers, run};
use arithzeta_tests::random::{Form, NAMES, coordinates, for_seeds, pick, univariate};
use serde_json::{Value, json};

const RANK_ONE: &str = "x^4+w^4+2x^3*y+y^3*z+z^3*w+w^3*x+y^2*z*w";
const FERMAT: &str = "x^4+y^4+z^4+w^4";

fn invariants(job: &str) -> Value {
    run(&format!("zeta {job} --invariants --json")).results().remove(0)
}

#[test]
fn a_normal_form_has_its_type_in_any_coordinates() {
    let forms = [
        ("X*Y", "A1"),
        ("X^2+Y^3", "A2"),
        ("(X+Y^2)^2+Y^5", "A4"),
        ("X^2*Y+Y^3", "D4"),
        ("X^2*Y+Y^4", "D5"),
        ("X^2*Y+Y^6", "D7"),
        ("X^3+Y^4", "E6"),
        ("X^3+X*Y^3", "E7"),
        ("X^3+Y^5", "E8"),
    ];
    for_seeds(2, |rng| {
        for (form, kind) in forms {
            let [x, y] = <[String; 2]>::try_from(coordinates(rng, 2)).unwrap();
            let equation = form.replace('X', &format!("({x}+{})", rng.u32(..7))).replace('Y', &format!("({y})"));
            let found = invariants(&format!("{equation} --ambient affine -p {}", pick(rng, &[7, 11, 13])));
            let multiplicity = if kind.starts_with('A') { 2 } else { 3 };
            let point = json!({"degree": 1, "multiplicity": multiplicity, "type": kind});
            assert_eq!((&found["smooth"], &found["singular_points"]), (&json!(false), &json!([point])), "{equation}");
        }
    });
}

#[test]
fn a_singular_point_splits_over_its_field_and_a_double_line_has_no_list() {
    let degrees = |q| {
        let found = invariants(&format!("y^2=(x^2+1)^2*x -q {q}"));
        found["singular_points"].as_array().unwrap().iter().map(|point| point["degree"].clone()).collect::<Vec<_>>()
    };
    assert_eq!((degrees(7), degrees(49)), (vec![json!(2)], vec![json!(1); 2]));
    let found = invariants("x^2*y+x^2*z -p 5");
    assert_eq!((&found["smooth"], &found["singular_points"]), (&json!(false), &Value::Null));
}

#[test]
fn known_jacobians_have_their_invariants() {
    for (job, expected) in [
        // The Hermitian curve is superspecial, and Klein's has the cube of an elliptic curve as its Jacobian.
        ("x^4+y^4+z^4 -p 3", json!([0, 3, false, false])),
        ("x^3*y+y^3*z+z^3*x -p 29", json!([3, 0, false, false])),
        // It has complex multiplication by the fifth roots of unity.
        ("y^2=x^5+1 -p 11", json!([2, 0, true, true])),
        ("y^2=x^5+1 -p 7", json!([0, 1, true, false])),
        ("y^2=x^5+1 -p 19", json!([0, 2, false, false])),
        // Here L(T) is a square, and the endomorphisms are a quaternion algebra.
        ("y^2=x^3+x -q 49", json!([0, 1, true, true])),
    ] {
        let found = invariants(job);
        assert_eq!(
            json!(["p_rank", "a_number", "simple", "geometrically_simple"].map(|key| &found[key])),
            expected,
            "{job}"
        );
    }
}

#[test]
fn known_surfaces_have_their_invariants() {
    let [supersingular, ordinary] = [3, 5].map(|p| invariants(&format!("{FERMAT} -p {p}")));
    assert_eq!(
        (&supersingular["height"], &supersingular["picard"]["discriminant"]),
        (&json!("infinite"), &json!("-1"))
    );
    // The lattice of Fermat's quartic has the discriminant −64.
    assert_eq!((&ordinary["height"], &ordinary["picard"]["discriminant"]), (&json!(1), &json!("-1")));
    let cayley = invariants("x*y*z+x*y*w+x*z*w+y*z*w -p 5");
    assert_eq!((&cayley["picard"]["resolved_over_closure"], &cayley["height"]), (&json!(7), &Value::Null));
    // Fermat's cubic fourfold has planes that span a lattice of rank 21.
    let fourfold = invariants("x^3+y^3+z^3+u^3+v^3+w^3 -p 7");
    assert_eq!(fourfold["algebraic_classes"], json!({"over_field": 21, "over_closure": 21}));
}

#[test]
fn verify_confirms_each_invariant_and_finds_it_out_when_it_is_changed() {
    let curve = [
        ("/smooth", json!(true)),
        ("/singular_points/0/type", json!("A2")),
        ("/irreducible_factors/0/exponent", json!(5)),
        ("/slopes/0", json!("1/3")),
        ("/p_rank", json!(1)),
        ("/a_number", json!(2)),
        ("/simple", json!(false)),
        ("/geometrically_simple", json!(true)),
    ];
    let surface = [("/picard/discriminant", json!("5")), ("/picard/resolved_over_closure", json!(6))];
    for (job, changes) in [("y^2=x^2*(x^5+1) -p 7", &curve[..]), ("x*y*z+x*y*w+x*z*w+y*z*w -p 3", &surface)] {
        let found = invariants(job);
        assert!(!feed("verify -", found.to_string()).expect(0, "confirmed").out.contains("not known"));
        for (path, value) in changes {
            let mut changed = found.clone();
            *changed.pointer_mut(path).expect(path) = value.clone();
            feed("verify -", changed.to_string()).expect(1, "not as claimed");
        }
    }
    let mut line = invariants("x+y -p 5");
    line["height"] = 1.into();
    feed("verify -", line.to_string()).expect(3, "`height` could not be proved");
}

#[test]
fn a_sweep_has_the_invariants_of_each_prime_and_its_own_checkpoint() {
    let folder = Folder::default();
    let job = "zeta y^2=x^5+x+3 --primes 3..24 --json --checkpoint saved";
    let swept = folder.run(&format!("{job} --invariants")).results();
    assert_eq!(folder.run(&format!("{job} --invariants")).results(), swept);
    folder.run(job).expect(2, "another job");
    for line in swept {
        let alone = invariants(&format!("y^2=x^5+x+3 -p {}", line["p"]));
        assert!(line["slopes"].is_array());
        for key in ["smooth", "singular_points", "slopes", "a_number", "geometrically_simple"] {
            assert_eq!(line[key], alone[key], "{line}");
        }
    }
    run("zeta y^2=x^3+1 --primes ..9 --invariants --format lpdata").expect(2, "as text or as json");
    run("zeta y^2=x^3+1 -p 7 --invariants --shard 1/2").expect(2, "only a sweep");
}

#[test]
fn two_primes_prove_rank_one_and_verify_needs_both() {
    let found = run(&format!("picard {RANK_ONE} --primes 5..8 --json")).results().remove(0);
    let witness = |p: u64, class: &str| json!({"p": p, "bound": 2, "discriminant": class, "reduction": "smooth"});
    assert_eq!(
        (&found["upper_bound"], &found["witnesses"]),
        (&json!(1), &json!([witness(5, "-97"), witness(7, "-1")]))
    );
    feed("verify -", found.to_string()).expect(0, "confirmed");
    for (witnesses, why) in
        [(json!([witness(5, "-97")]), "prove only the bound 2"), (json!([witness(5, "-3")]), "not as claimed")]
    {
        let mut changed = found.clone();
        changed["witnesses"] = witnesses;
        feed("verify -", changed.to_string()).expect(1, why);
    }
}

#[test]
fn the_bound_is_never_below_a_known_picard_number() {
    for (job, rank) in [(FERMAT, 20), ("x*y=z*w", 2), ("x^3+y^3+z^3+2w^3", 7), ("x*y*z+x*y*w+x*z*w+y*z*w", 7)] {
        assert_eq!(run(&format!("picard {job} --primes ..14 --json")).results()[0]["upper_bound"], rank, "{job}");
    }
    run("picard x^2+y^2=z^2").expect(2, "a projective surface");
    run("picard x*y=w*z*u --field w^2+1").expect(2, "number field");
    run("picard x^3+y^3+z^3 --vars x,y,z,w --primes ..8").expect(3, "rational double points");
    run(&format!("picard {FERMAT} --format gp")).expect(2, "as text or as json");
}

#[test]
#[ignore = "needs PARI/GP"]
fn gp_finds_the_same_factors_and_slopes() {
    let mut compared = 0;
    for_seeds(120, |rng| {
        let (p, a) = pick(rng, &[(2, 1), (2, 2), (3, 1), (3, 2), (5, 1), (7, 1)]);
        let degree = rng.u32(5..=10);
        let equation = match rng.u32(..4) {
            0 => Form::dense(rng, 3, 4).text(&NAMES[..3]),
            1 => format!("y^{}=x^{degree}+{}", rng.u32(2..=3), rng.u32(1..3)),
            _ => format!("y^2+y={}", univariate(rng, degree)),
        };
        let found = invariants(&format!("{equation} -q {p}^{a}"));
        if found["genus"].as_u64().unwrap_or(0) == 0 {
            return;
        }
        let lpoly =
            format!("L = Polrev({:?});", integers(&found["lpoly"]).iter().map(ToString::to_string).collect::<Vec<_>>())
                .replace('"', "");
        let factors = found["irreducible_factors"].as_array().unwrap().iter();
        let ours =
            factors.map(|own| format!("[{}, {}]", own["coefficients"], own["exponent"])).collect::<Vec<_>>().join(",");
        let script = format!(
            "{lpoly} F = factor(L); print(Set([[Vecrev(F[i,1] / subst(F[i,1], x, 0)), F[i,2]] | i <- [1..#F~]]) == Set([{ours}]) \
             && vecsort(newtonpoly(polrecip(L), {p})) / {a} == {})",
            found["slopes"]
        );
        assert_eq!(gp(&script.replace('"', "")), "1", "{found}");
        compared += 1;
    });
    assert!(compared >= 80, "{compared}");
}

/// The Cartier–Manin matrix of y² = f has the coefficients of x^(ip − j) in f^((p−1)/2).
#[test]
#[ignore = "needs PARI/GP"]
fn gp_finds_the_same_a_numbers() {
    let mut seen = std::collections::BTreeSet::new();
    for_seeds(200, |rng| {
        let p = pick(rng, &[3, 3, 5, 7, 11]);
        let degree = rng.u32(5..=10);
        let f = format!("x^{degree}+{}*x^{}+{}*x+{}", rng.u32(..3), rng.u32(2..degree), rng.u32(..3), rng.u32(..3));
        let matrix = format!("matrix({g}, {g}, i, j, polcoef(f^({p}\\2), i*{p} - j))", g = (degree - 1) / 2);
        let script = format!("f = Mod(1, {p}) * ({f}); if(issquarefree(f), print(#matker(Mod(1, {p}) * {matrix})))");
        if let Ok(theirs) = gp(&script).parse::<u64>() {
            assert_eq!(invariants(&format!("y^2={f} -p {p}"))["a_number"], theirs, "{f} at {p}");
            seen.insert(theirs);
        }
    });
    assert!(seen.len() >= 4, "{seen:?}");
}
