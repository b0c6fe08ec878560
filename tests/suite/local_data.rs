//! Euler factors and conductor exponents: against PARI, Jacobians that split, and other models of the same curve.

use arithzeta_core::{CurveOverRationals, Prime, Reading, Scheme};
use arithzeta_tests::program::{gp, integers, options, run};
use arithzeta_tests::random::{Form, for_seeds, pick};
use fastrand::Rng;

/// The Euler factor and the exponent at p, as far as they are proved.
fn local(equations: &[&str], p: u64) -> (Option<Vec<i64>>, Option<usize>) {
    let p = Prime::new(p).unwrap();
    let scheme = Scheme::parse(equations, &p.into(), Reading::default()).unwrap();
    let zeta = scheme.zeta(None, &options(), &mut ()).unwrap();
    let curve = CurveOverRationals::from_equations(equations, &scheme).unwrap();
    let found = curve.reduction(p, &zeta, &options(), &mut ()).unwrap_or_else(|error| panic!("{equations:?}: {error}"));
    (found.euler_factor.map(|factor| factor.iter().map(|c| c.to_i64().unwrap()).collect()), found.conductor_exponent)
}

fn product(f: &[i64], g: &[i64]) -> Vec<i64> {
    let term = |k: usize| (0..=k).filter_map(|i| Some(f.get(i)? * g.get(k - i)?)).sum();
    (0..f.len() + g.len() - 1).map(term).collect()
}

/// A multiple of a random power of p.
fn deep(rng: &mut Rng, p: u64) -> i64 {
    pick(rng, &[1, -1, 2, 4]) * (p as i64).pow(rng.u32(..4))
}

/// The Jacobian of y² = f(x²) is isogenous to the product of y² = f(x) and of the same with f reversed. Those take Tate's
/// algorithm, and the curve takes the tree of its roots.
#[test]
fn a_split_jacobian_has_the_data_of_its_factors() {
    let mut wild = 0;
    for_seeds(120, |rng| {
        let p = pick(rng, &[3, 3, 5, 7]);
        let [a, b, c, d] = [(); 4].map(|()| i128::from(deep(rng, p) * i64::from(rng.u8(..6) > 0)));
        if a * d * (b * b * c * c - 4 * a * c.pow(3) - 4 * b.pow(3) * d - 27 * a * a * d * d + 18 * a * b * c * d) == 0
        {
            return;
        }
        let curve =
            |x: &str, [a, b, c, d]: [i128; 4]| local(&[&format!("y^2 = {a}*{x}^3 + {b}*{x}^2 + {c}*{x} + {d}")], p);
        let [first, second] = [[a, b, c, d], [d, c, b, a]].map(|f| curve("x", f));
        let exponent = first.1.unwrap() + second.1.unwrap();
        let expected = (Some(product(&first.0.unwrap(), &second.0.unwrap())), Some(exponent));
        assert_eq!(curve(&format!("((x + {})^2)", rng.u8(..9)), [a, b, c, d]), expected, "{a} {b} {c} {d} at {p}");
        wild += usize::from(exponent > 4);
    });
    assert!(wild >= 5, "{wild}");
}

/// Linear forms in some coordinates whose determinant is a power of p.
fn lattice(rng: &mut Rng, names: &[&str], p: u64) -> Vec<String> {
    let mut order: Vec<&str> = names.into();
    rng.shuffle(&mut order);
    let form = |i: usize| {
        let lower: String = order[..i].iter().map(|name| format!(" + {}*{name}", rng.i64(-2..3))).collect();
        format!("({}*{}{lower})", if i == 0 { 1 } else { p.pow(rng.u32(..2)) }, order[i])
    };
    (0..names.len()).map(form).collect()
}

#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn a_change_of_model_keeps_what_is_proved() {
    let mut recovered = [0; 3];
    for_seeds(90, |rng| {
        let p = pick(rng, &[2, 2, 3, 5]);
        let kind = rng.usize(..3);
        let (variables, degrees) = [(2, &[6, 3][..]), (3, &[4]), (4, &[2, 3])][kind];
        let forms: Vec<Form> = degrees.iter().map(|&degree| Form::dense(rng, variables, degree)).collect();
        let names = &["x", "y", "z", "w"][..variables];
        let equations = |linear: &[String]| {
            let coordinates: Vec<&str> = linear.iter().map(String::as_str).chain(["0"; 2]).collect();
            let texts: Vec<String> =
                forms.iter().map(|form| form.text(coordinates.first_chunk::<4>().unwrap())).collect();
            if kind > 0 { texts } else { vec![format!("t^2 + t*({}) = {}", texts[1], texts[0]).replace('y', "1")] }
        };
        let plain: Vec<String> = names.iter().map(|&name| name.into()).collect();
        let [given, moved] = [plain, lattice(rng, names, p)].map(|linear| equations(&linear));
        let [first, second] = [&given, &moved].map(|own| local(&own.iter().map(String::as_str).collect::<Vec<_>>(), p));
        assert!(first.0.as_ref().zip(second.0.as_ref()).is_none_or(|(x, y)| x == y), "{given:?} {moved:?} at {p}");
        assert!(first.1.zip(second.1).is_none_or(|(x, y)| x == y), "{given:?} {moved:?} at {p}");
        recovered[kind] += usize::from(first.0.is_some() && second.0.is_some());
    });
    assert!(recovered.iter().all(|&count| count >= 12), "{recovered:?}");
}

#[test]
fn denominators_contents_and_fibres_that_are_not_flat_do_not_stop_a_series() {
    let series = |equations: &str| {
        let result = run(&format!("dirichlet {equations} --terms 60 --json")).results().remove(0);
        assert_eq!(result["proved"], true, "{equations}");
        integers(&result["coefficients"])
    };
    let quadric = "x*w-y*z";
    let cubic = "x^3+y^3+z^3+w^3+x*y*w+y*z^2-x^2*z";
    for (plain, awkward) in [
        ("y^2+(x^3+1)*y=x^2+x".to_string(), "6*y^2+6*(x^3/27+1)*y=2*x^2/3+2*x".to_string()),
        ("x^3*z-x^2*y^2+x^2*y*z-x*y^3-y^2*z^2-y*z^3".into(), "35*(x^3*z-x^2*y^2+x^2*y*z-x*y^3-y^2*z^2-y*z^3)/4".into()),
        (format!("{quadric} {cubic}"), format!("3*({quadric}) 10*({cubic})+x*({quadric})")),
    ] {
        assert_eq!(series(&awkward), series(&plain));
    }
}

#[test]
fn a_cover_has_its_data_at_a_prime_of_any_size() {
    // At p this curve is two elliptic curves that meet in a point.
    let p = (1u64 << 40) + 15;
    let result = |equation: &str| run(&format!("zeta {equation} -p {p} --json")).results().remove(0);
    let whole = result(&format!("y^2=(x^3+x+1)*(x^3+{p}^6)"));
    let [first, second] = ["y^2=x*(x^3+x+1)", "y^2=x^3+1"].map(|own| integers(&result(own)["lpoly"]));
    assert_eq!(whole["conductor_exponent"], 0);
    assert_eq!(integers(&whole["euler_factor"])[1..3], [&first[1] + &second[1], &first[1] * &second[1] + 2 * p]);
}

#[test]
#[ignore = "needs PARI/GP"]
fn gp_finds_the_same_exponents_in_genus_two() {
    let mut exponents = std::collections::BTreeSet::new();
    for_seeds(200, |rng| {
        let p = pick(rng, &[3, 3, 5, 5, 7, 1009]);
        let mut f = deep(rng, p).to_string();
        let mut left = rng.u32(5..=6);
        while left > 0 {
            let degree = rng.u32(1..=left);
            let x = format!("(x-{})", rng.u64(..3) + p * rng.u64(..2));
            let lower: String =
                (0..degree).map(|i| format!("+{}*{p}^{}*{x}^{i}", rng.i64(-2..3), rng.u32(..6))).collect();
            f += &format!("*({x}^{degree}{lower})");
            left -= degree;
        }
        if let Ok(theirs) = gp(&format!("f = {f}; if(poldisc(f), print(valuation(genus2red(f, {p})[1], {p})))")).parse()
        {
            assert_eq!(local(&[&format!("y^2 = {f}")], p).1, Some(theirs), "{f} at {p}");
            exponents.insert(theirs);
        }
    });
    assert!(exponents.len() >= 7, "{exponents:?}");
}

/// In some of these fields 2 or 3 divides the index of every generator, or of this one, or is wildly ramified.
#[test]
#[ignore = "needs PARI/GP"]
fn gp_finds_the_same_data_by_tate_over_number_fields() {
    let fields = ["w^2+1", "w^2+5", "w^2-8", "w^2+27", "w^3-2", "w^3-w^2-2*w-8", "w^4-10*w^2+1", "w^6+3"];
    let mut compared = 0;
    for_seeds(100, |rng| {
        let field = pick(rng, &fields);
        let p = pick(rng, &["2", "2", "3", "3", "5"]);
        let coefficient = |weight: u32| {
            let [a, b] = [(); 2].map(|()| rng.i64(-3..4));
            format!("({a}+{b}*w)*{}^{}", pick(rng, &[p, "w", "(w+1)"]), rng.u32(..=weight))
        };
        let curve = format!("[{}]", [1, 2, 3, 4, 6].map(coefficient).join(","));
        let data = "[P.f, P.e, elllocalred(E, P)[1], -ellap(E, P)]";
        let script = format!(
            "K = nfinit({field}); E = ellinit({curve}, K); if(#E, print(vecsort([{data} | P <- idealprimedec(K, {p})])))"
        );
        let Ok(theirs) = serde_json::from_str::<Vec<[i64; 4]>>(&gp(&script)) else { return };
        let own = |result: serde_json::Value| {
            let trace = integers(&result["euler_factor"]).get(1).map_or(0, |c| c.try_into().unwrap());
            let [a, e, f] = [&result["a"], &result["ideal"]["ramification"], &result["conductor_exponent"]];
            [a.as_i64().unwrap(), e.as_i64().unwrap(), f.as_i64().unwrap(), trace]
        };
        let mut ours: Vec<_> = run(&format!("zeta --curve {curve} --field {field} -p {p} --json"))
            .results()
            .into_iter()
            .map(own)
            .collect();
        ours.sort_unstable();
        assert_eq!(ours, theirs, "{curve} over {field} at {p}");
        compared += 1;
    });
    assert!(compared >= 90);
}
