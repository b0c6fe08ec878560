//! Whole L-functions: against tables, the factors of a split Jacobian, a base change and PARI.

use arithzeta_core::{Dirichlet, Hints, LFunction, Reading};
use arithzeta_tests::program::{Folder, feed, gp, options, run};
use arithzeta_tests::random::{for_seeds, pick};
use serde_json::{Value, json};

fn result(job: &str) -> Value {
    run(&format!("lfunction {job} --json")).results().remove(0)
}

/// The L-function of a curve, unless it is singular or takes long.
fn brief(equation: &str) -> Option<LFunction> {
    let source = Dirichlet::new(std::slice::from_ref(&equation), Reading::default()).unwrap();
    match source.lfunction(&Hints::default(), &options().time_limit(0.15), &mut ()) {
        Err(error) if matches!(error.error, arithzeta_core::Error::Time { .. } | arithzeta_core::Error::Input(_)) => {
            None
        }
        found => Some(found.expect(equation)),
    }
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found / expected - 1.0).abs() < 2e-9, "{found} for {expected}");
}

/// The elliptic curves are the first of their ranks in the tables, and the values are PARI's.
#[test]
fn curves_of_each_rank_have_their_known_values() {
    for (curve, conductor, rank, leading) in [
        ("--curve [0,-1,1,-10,-20]", "11", 0, 0.253841860856),
        ("--curve [0,1,1,-2,0]", "389", 2, 0.759316500288),
        ("--curve [0,0,1,-7,6]", "5077", 3, 1.731849900119),
        ("--curve [1,-1,0,-79,289]", "234446", 4, 8.943847395901),
        ("y^2+(x^2+x+1)*y=x^5+3*x^4+2*x^3-x^2+x", "988951", 1, 2.022564117222),
    ] {
        let found = result(curve);
        let fields =
            ["conductor", "analytic_rank", "root_number", "conductor_proved", "proved"].map(|name| found[name].clone());
        assert_eq!(fields, [json!(conductor), json!(rank), json!(1 - 2 * (rank % 2)), json!(true), json!(false)]);
        assert_near(found["leading_coefficient"].as_f64().unwrap(), leading);
    }
}

/// The factors of the Jacobian have proved data at 2, where the curve itself often needs the search.
#[test]
fn a_split_jacobian_has_the_product_of_the_l_functions_of_its_factors() {
    let mut searched = 0;
    for_seeds(24, |rng| {
        let [a, b, c, d] = [&[1, -1][..], &[0, 1, 2], &[0, -1, -2, 1], &[1, -1, 2]].map(|choices| pick(rng, choices));
        let curve = |x: &str, [a, b, c, d]: [i32; 4]| brief(&format!("y^2 = {a}*{x}^3 + {b}*{x}^2 + {c}*{x} + {d}"));
        let (Some(whole), Some(first), Some(second)) =
            (curve("(x^2)", [a, b, c, d]), curve("x", [a, b, c, d]), curve("x", [d, c, b, a]))
        else {
            return;
        };
        assert_eq!(whole.conductor.to_f64(), first.conductor.to_f64() * second.conductor.to_f64());
        assert_eq!(whole.analytic_rank, first.analytic_rank + second.analytic_rank);
        assert_near(whole.leading_coefficient, first.leading_coefficient * second.leading_coefficient);
        searched += usize::from(whole.bad_primes.iter().any(|own| !own.is_factor_proved));
    });
    assert!(searched >= 8, "{searched}");
}

#[test]
fn a_quadratic_base_change_is_the_product_with_the_twist() {
    for (f, d) in [("x^3-x+1", -1), ("x^3+x^2+4", 12), ("4*x^3-4*x+1", -27), ("x^6+2*x^3+4*x^2+4*x+1", -3)] {
        let [whole, own, twist] =
            [format!("y^2={f} --field w^2-({d})"), format!("y^2={f}"), format!("{d}*y^2={f}")].map(|job| result(&job));
        let number = |found: &Value, name: &str| found[name].to_string().trim_matches('"').parse::<f64>().unwrap();
        for name in ["conductor", "root_number", "leading_coefficient"] {
            assert_near(number(&whole, name), number(&own, name) * number(&twist, name));
        }
    }
}

#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn other_models_of_a_curve_have_its_l_function() {
    for models in [
        &["y^2+(x^3+1)*y=x^2+x", "y^2=x^6/64+x^3/4+x^2+2*x+1", "z=x^2 y^2+(x*z+1)*y=z+x"][..],
        &["y^2=(x^2+1)*(x^2+2)", "a^2*(x^2+2*y^2)=b^2*(x^2+y^2) --vars a,b;x,y", "y^2=w^2+3*z*w+2*z^2 x^2=z*w"],
        &["x^3*y+y^3*z+z^3*x", "y^7=x^2*(1-x)", "(x+7*y)^3*y+y^3*7*z+343*z^3*(x+7*y)"],
    ] {
        let claims = |job: &&str| {
            let found = result(job);
            ["conductor", "root_number", "analytic_rank"].map(|name| found[name].clone())
        };
        assert!(models.iter().map(claims).all(|own| own == claims(&models[0])), "{models:?}");
    }
}

/// Each pair is a singular plane curve that is no cyclic cover, and a simpler model of it.
#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn a_singular_model_proves_what_a_smooth_one_does() {
    for (singular, smooth) in [
        ("y^2+y=(x+y^2)^3-(x+y^2)^2", "y^2+y=x^3-x^2"),
        ("(x+z)^4+(y-z)^4+(x+z)^3*z+(x+z)*(y-z)*z^2+(y-z)^3*z", "x^4+y^4+x^3*z+x*y*z^2+y^3*z"),
        ("(y+1)*x^3-(y^3+y^2)*x^2+x*y+y^2", "x^3*z-x^2*y^2+x^2*y*z-x*y^3-y^2*z^2-y*z^3"),
    ] {
        let [found, expected] = [singular, smooth].map(result);
        assert_eq!((&found["local"], &found["conductor_proved"]), (&expected["local"], &json!(true)), "{singular}");
    }
}

#[test]
fn what_is_supplied_is_checked() {
    let job = "lfunction y^2=x^5-x+1";
    run(job)
        .expect(0, "Proved:\n  The genus is 2.\n  At p = 19")
        .expect(0, "terms:\n  At p = 2 the Euler factor is 1, and");
    for right in ["--conductor 45904", "--conductor 2^4*19*151 --euler-factor 2=1", "--euler-factor 3=1,3,7,9,9"] {
        run(&format!("{job} {right}")).expect(0, "The conductor is 45904");
    }
    for (wrong, status, cause) in [
        ("--conductor 91808", 3, "what was supplied may be wrong"),
        ("--conductor 45904 --euler-factor 2=1,1", 3, "functional equation"),
        ("--conductor 2^4*19", 2, "at p = 151"),
        ("--conductor 45904*7", 2, "cannot be that of this curve"),
        ("--conductor 0", 2, "positive"),
        ("--euler-factor 19=1", 2, "at p = 19"),
        ("--euler-factor 3=1,0,0,0,9", 2, "at p = 3"),
    ] {
        assert!(run(&format!("{job} {wrong}")).expect(status, cause).out.is_empty());
    }
}

#[test]
fn what_has_no_l_function_within_reach_is_refused_by_name() {
    // These are primes of 31 and 32 digits.
    let hard = "1000000000000000000000000000057*10000000000000000000000000000033";
    for (job, status, cause) in [
        ("x^2+y^2=3".to_string(), 2, "genus 0"),
        ("x^4+y^4+z^4+w^4".into(), 2, "only a curve"),
        ("y^2=x^51+1".into(), 2, "limit of 24"),
        (format!("y^2=x^3+{hard} --time-limit 0.2s"), 3, "was not split in time: 1000000"),
        ("y^2=x^3+1000000000000000000000000000057".into(), 3, "2^62: 1000000000000000000000000000057"),
        ("y^2=x^3+1000000007*1000000009".into(), 3, "conductor is too large"),
        ("y^2=x^5+3*x^3-17*x+101 --time-limit 1s".into(), 3, "time limit"),
        ("y^2=x^3-x --memory 16KiB".into(), 3, "memory"),
        ("y^2=x^3-x --format lpdata".into(), 2, "lpdata"),
    ] {
        for command in ["lfunction", "plan lfunction"] {
            run(&format!("{command} {job}")).expect(status, cause);
        }
    }
}

#[test]
fn an_l_function_is_planned_saved_and_verified() {
    let folder = Folder::default();
    let job = "lfunction y^2=x^5-x+1 --json";
    let plan = run(&format!("plan {job}")).results().remove(0);
    assert_eq!((&plan["conductors"][0], &plan["open_primes"]), (&json!("2869"), &json!([2])));
    let line = run(job).text();
    (0..2).for_each(|_| assert_eq!(folder.run(&format!("{job} --checkpoint state")).text(), line));
    folder.run("lfunction y^2=x^3+1 --checkpoint state").expect(2, "another job");
    feed("verify -", &line).expect(0, "1 confirmed");
    for (right, wrong) in [
        ("\"45904\"", "\"45905\""),
        ("\"root_number\":1", "\"root_number\":-1"),
        ("\"analytic_rank\":2", "\"analytic_rank\":0"),
        ("1.2699392", "1.2699393"),
        ("\"exponent\":4", "\"exponent\":5"),
        ("\"conductor_proved\":false", "\"conductor_proved\":true"),
    ] {
        feed("verify -", line.replace(right, wrong)).expect(1, "WRONG");
    }
}

#[test]
#[ignore = "needs PARI/GP"]
fn gp_takes_the_script_and_finds_the_same_value() {
    for job in ["y^2=x^5-x+1", "x^3*y+y^3*z+z^3*x", "y^2+x*y+w*y=x^3+(w+1)*x^2+w*x --field w^2-w-1", "y^2+y=x^3-7*x+6"]
    {
        let found = result(job);
        for (digits, height) in [(12, 3), (25, 0)] {
            let script = run(&format!("lfunction {job} --format gp --digits {digits} --height {height}")).text();
            let rank = &found["analytic_rank"];
            let check = format!(
                "print(#an >= lfuncost(L, [1, 1, {height}], {rank})[1] && lfuncheckfeq(L) < -2.5 * {digits}); print(lfun(L, 1, {rank}) / {rank}!)"
            );
            let printed = gp(&(script + &check));
            let (is_ready, value) = printed.split_once('\n').expect(&printed);
            assert_eq!(is_ready, "1", "{job} to {digits} digits");
            assert_near(value.parse().unwrap(), found["leading_coefficient"].as_f64().unwrap());
        }
    }
}
