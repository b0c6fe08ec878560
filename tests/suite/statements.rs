//! What is printed beside Z(T) is proved too, or left out.

use arithzeta_tests::program::{integers, run};
use dashu_int::IBig;
use serde_json::{Value, json};

fn zeta(job: &str) -> Value {
    run(&format!("zeta {job} --json")).results().remove(0)
}

#[test]
fn a_picard_bound_is_given_only_where_the_second_cohomology_is_known() {
    // In these H³ has weight 2, and cancels against H² in Z(T).
    for job in ["x*y*z*w -p 7", "x*y*(x*y-z*w) -p 5", "x^2*w-y^2*z -p 5"] {
        assert_eq!(zeta(job)["picard"], Value::Null, "{job}");
    }
    let only_hyperplanes = json!({"cyclotomic": [[1, 1]], "over_field": 1, "over_closure": 1});
    for job in ["x*y*z", "y^2*z-x^3-x^2*z", "x^3+y^3+z^3", "x*y", "x^2", "x+y"] {
        assert_eq!(zeta(&format!("{job} --vars x,y,z,w -p 7"))["picard"], only_hyperplanes, "{job}");
    }
    assert_eq!(zeta("x*y-z*w -p 7")["picard"]["over_field"], 2);
}

#[test]
fn a_cone_is_not_called_smooth_and_has_no_middle_factor() {
    for job in ["x^2+y^2+z^2+x*y --vars x,y,z,w -p 2", "x*y+z*w+v^2 --vars x,y,z,w,v,u -p 7"] {
        let cone = zeta(job);
        assert!(
            cone["lpoly"].is_null() && cone["basis"].as_str().unwrap().starts_with("its counts are sums"),
            "{cone}"
        );
    }
    assert_eq!(integers(&zeta("x*y+z*w+v^2 -p 7")["lpoly"]), [IBig::ONE]);
}

/// Whether two polynomials with constant term 1 have a common factor modulo a large prime.
fn share_a_factor(first: &Value, second: &Value) -> bool {
    const PRIME: i128 = 1_000_000_007;
    let reversed = |f| integers(f).iter().map(|c| i128::try_from(c % IBig::from(PRIME)).unwrap()).collect::<Vec<_>>();
    let (mut f, mut g) = (reversed(first), reversed(second));
    while !g.is_empty() {
        if f.len() < g.len() {
            (f, g) = (g, f);
        } else {
            let rest = (1..f.len()).map(|i| (f[i] * g[0] - g.get(i).unwrap_or(&0) * f[0]) % PRIME);
            f = rest.skip_while(|&c| c == 0).collect();
        }
    }
    f.len() > 1
}

#[test]
fn roots_of_lower_weight_in_a_singular_surface_are_cancelled() {
    // The triple point puts the H¹ of an elliptic curve into H².
    let surface = "w*(x^3+y^3+z^3+3*x*y*z)+x^4+2*y^4+5*z^4+x*y*z^2";
    let closed = zeta(&format!("{surface} -p 13"));
    let elliptic = zeta("x^3+y^3+z^3+3*x*y*z -p 13")["lpoly"].clone();
    let factors = closed["factors"].as_array().unwrap();
    assert!(factors.contains(&json!({"coefficients": elliptic, "exponent": -1})), "{closed}");
    // The torus takes the surface both above the bar and below it, and a base change can make two factors equal.
    for job in [format!("{surface} -q 169"), format!("{surface} --ambient torus -p 13")] {
        let found = zeta(&job);
        assert!(!share_a_factor(&found["numerator"], &found["denominator"]), "{job}");
    }
}

#[test]
fn an_engine_that_did_not_run_is_not_named() {
    for job in ["x+y+z -p 7 --algorithm sqrt", "x+y+z -p 7", "x^5+x+1 -p 7"] {
        assert_eq!(zeta(job)["algorithm"], "none", "{job}");
    }
    assert_eq!(zeta("x^5+x+1 -p 7 --algorithm linear")["algorithm"], "linear");
}

#[test]
fn a_bad_prime_is_pointed_out() {
    for format in ["text", "gp"] {
        let says = |field: &str| {
            run(&format!("zeta --curve [0,0,1,-1,0] {field} --format {format}")).text().matches("Euler factor").count()
        };
        assert_eq!(["-p 37", "-p 41", "--primes ..50"].map(says), [1, 0, 1]);
    }
}
