//! Elliptic curves over F_q(t): the two routes against each other, point counts, and published ranks and fibres.

use arithzeta_core::{Error, FiniteField, FunctionFieldL, FunctionFieldRoute, Prime, Reading, Scheme};
use arithzeta_tests::program::{Folder, feed, integers, options, run};
use arithzeta_tests::random::{for_seeds, pick};
use dashu_int::IBig;
use fastrand::Rng;
use serde_json::{Value, json};

fn result(job: &str) -> Value {
    run(&format!("lfunction {job} --function-field t --json")).results().remove(0)
}

fn field(p: u64, modulus: &str) -> FiniteField {
    let p = Prime::new(p).unwrap();
    if modulus.is_empty() { p.into() } else { FiniteField::with_modulus(p, modulus).unwrap() }
}

/// Unless the curve is singular or constant, or the route takes long.
fn by_route(equation: &str, field: &FiniteField, route: FunctionFieldRoute) -> Option<FunctionFieldL> {
    let curve = Scheme::parse(&[equation], field, Reading::default()).unwrap();
    match curve.function_field_lfunction("t", Some(route), &options().time_limit(0.05), &mut ()) {
        Err(error) if error.is_refusal() || matches!(error, Error::Input(_)) => None,
        found => Some(found.expect(equation)),
    }
}

/// A Weierstrass equation in the coordinates X and Y, whose coefficients often vanish at t = 0 or have a low degree.
fn random_curve(rng: &mut Rng, field: &FiniteField) -> String {
    let generator = field.generator().unwrap_or("1");
    let [a1, a2, a3, a4, a6] = [1, 2, 3, 4, 6].map(|weight| {
        let first = rng.u32(..=weight) * rng.u32(..2);
        let terms =
            (first..=rng.u32(first..=weight)).map(|i| format!("+{}*{generator}^{}*t^{i}", rng.u32(..7), rng.u32(..3)));
        format!("(0{})", terms.collect::<String>())
    });
    format!("Y^2+{a1}*X*Y+{a3}*Y=X^3+{a2}*X^2+{a4}*X+{a6}")
}

#[test]
fn the_two_routes_agree_and_no_change_of_coordinates_matters() {
    let fields = [(2, ""), (2, "g^2+g+1"), (3, ""), (3, "g^2+1"), (5, ""), (7, ""), (11, "")];
    let mut compared = 0;
    for_seeds(50, |rng| {
        let (p, modulus) = pick(rng, &fields);
        let field = &field(p, modulus);
        let curve = random_curve(rng, field);
        let Some(found) = by_route(&curve, field, FunctionFieldRoute::EulerProduct) else { return };
        // The inverse of this change has denominators, so the new equation is not minimal.
        let changed = curve.replace('X', "((t^2+1)^2*x+t)").replace('Y', "((t^2+1)^3*y+t*x+1)");
        let others = [(&curve, FunctionFieldRoute::Surface), (&changed, FunctionFieldRoute::EulerProduct)];
        for other in others.into_iter().filter_map(|(equation, route)| by_route(equation, field, route)) {
            assert_eq!((&other.lpoly, &other.bad_places), (&found.lpoly, &found.bad_places), "{curve} over {field:?}");
            compared += usize::from(other.route == FunctionFieldRoute::Surface);
        }
    });
    assert!(compared >= 20, "{compared}");
}

/// Its equation is minimal, and its fibre at infinity is additive. So the power sums of L(E, T) are N_r − q^(2r).
#[test]
fn a_twist_has_the_traces_that_counting_points_gives() {
    let curve = "y^2=x^3+(t^3+t+1)^2*t*x+(t^3+t+1)^3*(t+2)";
    let found = result(&format!("{curve} -p 5"));
    let counts = integers(&run(&format!("count {curve} -p 5 -r 4 --json")).results()[0]["counts"]);
    let lpoly = integers(&found["lpoly"]);
    let sums: Vec<IBig> = (1..).zip(counts).map(|(r, count)| count - IBig::from(25).pow(r)).collect();
    for r in 1..=sums.len() {
        assert_eq!((1..=r).map(|i| &sums[i - 1] * &lpoly[r - i]).sum::<IBig>(), -(&lpoly[r] * r), "{found}");
    }
}

/// Ulmer: for d = p^n + 1, the rank of y² + xy = x³ − t^d over F_(p^2n)(t) is p^n − 2 if 6 divides d, and p^n otherwise.
#[test]
fn ulmer_s_curves_have_their_ranks() {
    for (q, d, rank) in [(25, 6, 3), (9, 4, 3), (49, 8, 7), (81, 10, 9), (16, 5, 4)] {
        let found = result(&format!("y^2+x*y=x^3-t^{d} -q {q}"));
        assert_eq!(found["analytic_rank"], rank, "{found}");
    }
}

#[test]
fn each_symbol_is_found_at_zero_and_its_complement_at_infinity() {
    let families = [("t", "II", "II*"), ("t*x", "III", "III*"), ("t^2", "IV", "IV*"), ("t^3", "I0*", "I0*")];
    for (rest, at_zero, at_infinity) in families {
        let found = result(&format!("y^2=x^3+{rest} -p 7"));
        let place =
            |place: &str, kodaira: &str| json!({"place": place, "degree": 1, "kodaira": kodaira, "exponent": 2});
        assert_eq!(found["bad_places"], json!([place("t", at_zero), place("1/t", at_infinity)]));
        assert_eq!(found["lpoly"], json!(["1"]));
    }
}

#[test]
fn other_models_and_other_names_for_the_constants_give_the_same() {
    for jobs in [
        ["y^2=x^3+t^3*x+t+1 -p 7", "y^2*z=x^3+t^3*x*z^2+(t+1)*z^3 -p 7"],
        ["(t^2+2)*y^2=x^3+t*x+1 -p 5", "y^2=x^3+t*(t^2+2)^2*x+(t^2+2)^3 -p 5"],
        ["y^2=x^3+t^3*x^2+t*x+1 -p 5", "y^2=x^4+t*x^3+t^3*x^2+x -p 5"],
        ["y^2=x^3+x/t+t --ambient torus -p 5", "y^2=x^3+t^3*x+t^7 -p 5"],
        // Edwards's curve, and Montgomery's form of it.
        ["x^2+y^2=1+(t^3+t)*x^2*y^2 -p 7", "y^2=x^3+2*(1+t^3+t)*x^2+(1-t^3-t)^2*x -p 7"],
        ["y^2+x*y=x^3+t^3+t -q 4", "y^2+x*y=x^3+(g*t)^3+g*t -q 4 --modulus g^2+g+1"],
        ["y^2=x^3+t*x^2+t^2+1 -q 9", "y^2=x^3+(t+g)*x^2+(t+g)^2+1 -q 9 --modulus g^2+1"],
    ] {
        let [first, second] = jobs.map(result);
        assert!(first["lpoly"][1].is_string(), "{first}");
        assert_eq!(
            (&first["lpoly"], &first["conductor_degree"]),
            (&second["lpoly"], &second["conductor_degree"]),
            "{jobs:?}"
        );
    }
}

#[test]
fn it_is_planned_saved_and_verified_by_the_other_route() {
    let job = "lfunction y^2=x^3+t^3*x+t^5+1 -p 7 --function-field t --json";
    run(&format!("plan {job}")).expect(0, "estimated_seconds");
    let folder = Folder::default();
    let [found, again] = [(); 2].map(|()| folder.run(&format!("{job} --checkpoint saved")).results().remove(0));
    assert_eq!((&found, &found["route"]), (&again, &json!("Euler product")));
    feed("verify -", found.to_string()).expect(0, "recomputed from the surface");
    for (path, value) in
        [("/lpoly/2", json!("12345")), ("/analytic_rank", json!(9)), ("/bad_places/0/kodaira", json!("I9"))]
    {
        let mut changed = found.clone();
        *changed.pointer_mut(path).unwrap() = value;
        feed("verify -", changed.to_string()).expect(1, "WRONG");
    }
}

#[test]
fn what_is_not_such_a_curve_is_refused() {
    for (job, status, why) in [
        ("y^2=x^3+t^4*x+t^6 -p 7", 2, "constant"),
        ("y^2=x^3+t*x^2 -p 7", 2, "not elliptic"),
        ("y^2=x^3+s -p 7", 2, "does not occur"),
        ("y^2=x^5+t -p 7", 3, "Weierstrass"),
        ("y^2=x^3+t^2000+t -p 7", 2, "1000"),
        ("y^2=x^3+t -p 7 --format gp", 2, "as text or as json"),
    ] {
        run(&format!("lfunction {job} --function-field t")).expect(status, why);
    }
    run("lfunction y^2=x^3+1 -p 7").expect(2, "--function-field");
}
