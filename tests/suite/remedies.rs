//! A plan says what the run does, and a remedy that is named works.

use arithzeta_tests::program::{Folder, run, run_with};
use serde_json::Value;

const QUARTIC: &str = "-2*x^4-x^3*y+2*x^3*z-2*x^2*y^2+6*x^2*y*z-5*x^2*z^2+4*x*y^3+x*y^2*z-7*x*y*z^2+4*x*z^3+3*y^4+y^3*z\
                       -4*y^2*z^2+8*y*z^3+8*z^4";

fn plan(job: &str) -> Value {
    run(&format!("plan {job} --json")).results().remove(0)
}

#[test]
fn the_bound_on_memory_that_is_named_is_accepted_and_is_near_the_least() {
    for job in [
        "zeta x^3*y+y^3*z+z^3*x+x*y*z^2 -p 101",
        "zeta x^3+y^3+z^3+w^3+x*y*z -p 2",
        "count y^2=x^7+x+3 -p 211 -r 2",
        "dirichlet y^2+y=x^3-x --terms 20000",
    ] {
        let refusal = run(&format!("{job} --memory 2KiB")).expect(3, "with --memory ").err;
        let named = refusal.split("with --memory ").nth(1).unwrap().split("KiB").next().unwrap();
        let kibibytes: u64 = named.parse().unwrap();
        run(&format!("{job} --memory {kibibytes}KiB")).expect(0, "Proved");
        run(&format!("{job} --memory {}", (kibibytes - 1) * 1024 * 3 / 4)).expect(3, "memory");
    }
}

#[test]
fn the_memory_of_a_plan_is_accepted_by_the_run() {
    let folder = Folder::default();
    for job in [
        "dirichlet y^2+y=x^3-x --terms 50000",
        "dirichlet y^2+y=x^3-x --terms 50000 --checkpoint saved",
        "count y^2=x^5+x+3 --primes ..3000",
        "zeta x^3*y+y^3*z+z^3*x+x*y*z^2 --primes ..200",
    ] {
        let outcome = folder.run(&format!("{job} --memory {} --json", plan(job)["workspace_bytes"]));
        assert!(outcome.status == 0 && !outcome.out.contains("\"error\""), "{job}: {}", outcome.err);
    }
    assert!(plan("dirichlet y^2+y=x^3-x --terms 1e6")["workspace_bytes"].as_u64().unwrap() < 30 << 20);
}

#[test]
fn a_longer_time_limit_is_named_only_if_it_helps() {
    let singular = "x0*x1*x2+x3^3+x4^3+x5^3+x0*x3*x4+x1^2*x5+x2^2*x3+x0^2*x1+x1*x4*x5+x2*x4^2";
    let refusal = run(&format!("zeta {singular} -p 2")).expect(3, "the hypersurface is singular").err;
    assert!(!refusal.contains("--time-limit") && !refusal.contains("--assume-genus"), "{refusal}");
    let job = "count y^3=x^7+x*y+1 -p 1000003 -r 2";
    let refusal = run(&format!("{job} --time-limit 10ms")).expect(3, "such as ").err;
    let limit = refusal.split("such as ").nth(1).unwrap().split_whitespace().next().unwrap();
    run(&format!("plan {job} --time-limit {limit}")).expect(0, "Estimated time");
}

#[test]
fn a_sweep_takes_the_engine_of_its_plan() {
    for job in [
        format!("zeta {QUARTIC} --primes 1024..1500"),
        "count y^2=x^7+x+3 --primes 1024..30000".into(),
        "count y^3=x^4+x+3 --primes 1024..6000".into(),
        "count y^5=2*x^3+3*x^2+5*x+7 --smooth-model --primes 1024..6000".into(),
    ] {
        let results = run(&format!("{job} --json")).results();
        let has_forests = results.iter().any(|result| result["algorithm"] == "tree");
        let planned = &plan(&job)["algorithm"];
        assert!(has_forests == (planned == "tree") && planned != "none", "{job}: {planned}");
    }
}

#[test]
fn a_plan_gives_the_worst_case_of_an_open_sign() {
    let surface =
        "x^2+4xy+6xz+6xw+6xt+2yz+3yt+6z^2+3zw+3zt+5w^2+3wt+6t^2;x^2+3xz+6xt+3y^2+3yz+4yw+6yt+6z^2+5zt+3w^2+2wt+5t^2";
    let (doubtful, sure) =
        (plan(&format!("zeta {surface} -p 7 --algorithm enumerate")), plan("zeta y^2=x^5+x+3 -p 101"));
    assert!(doubtful["worst_seconds"].as_f64() > doubtful["estimated_seconds"].as_f64(), "{doubtful}");
    assert!(sure["worst_seconds"].is_null());
}

#[test]
fn a_refusal_describes_the_scheme_that_was_given() {
    // This is smooth, though its closure is not.
    run("plan zeta x^2*y^2*z^2+x^2*w^2+y^3+z^3+w^3+x^2+x*y*z+1 -p 7").expect(3, "closure");
    let long: Vec<String> = (1..7).map(|i| format!("(x+y+{i})^50")).collect();
    let system = vec![long.join("+"); 4].join(";");
    run_with(&["count", &system, "-p", "1000003", "--time-limit", "10ms"]).expect(3, "expanding the equations");
}

#[cfg(target_os = "linux")]
#[test]
fn the_default_bound_respects_the_limit_on_the_address_space() {
    Folder::default()
        .shell("ulimit -v 204800; arithzeta dirichlet y^2+y=x^3-x --terms 2e7")
        .expect(3, "not enough memory");
}
