//! The time limit bounds every stage, a plan refuses what the run would, and a refusal names remedies that work.

use arithzeta_tests::program::{integers, run};

const QUARTIC: &str = "x^4+2x^3*y-y^4+3x*y*z^2+y*z^3-5z^4";

#[test]
fn the_analysis_has_the_whole_time_limit_and_no_more() {
    // PARI finds that x^500 + x + 1 has one repeated root modulo 7, so it has 499 distinct roots.
    assert_eq!(integers(&run("zeta x^500+x+1 -p 7 --json").results()[0]["denominator"]).len(), 500);
    for job in
        ["zeta x^5000+x+1 -p 7", "plan zeta x^5000+x+1 -p 7", "plan zeta x^40+y^39+x^15*y^17+x*y+1 --primes ..100"]
    {
        let refusal =
            run(&format!("{job} --time-limit 10ms")).expect(3, "too large to analyse within the time limit of 10 ms");
        assert!(!refusal.err.contains("--guess"), "{job}");
    }
}

#[test]
fn a_base_change_is_priced_by_the_factors_that_it_must_change() {
    run("plan zeta y^2=x^21+x+1 -q 3^10000 --time-limit 50ms").expect(3, "time limit");
    // All but two of the roots of this surface are q times a root of unity.
    let plan = run("plan zeta x^4+y^4+z^4+w^4+x*y*z*w -q 23^3600 --json").results().remove(0);
    assert!(plan["estimated_seconds"].as_f64().unwrap() < 1.0, "{plan}");
}

#[test]
fn a_plan_counts_a_second_attempt_that_is_needed() {
    // The first three counts of this cubic surface leave the sign of its functional equation open.
    let job = "zeta x^2*y+y^2*z+z^2*w+g*w^2*x+x*y*z -q 9 --modulus g^2+1 --time-limit 2s --threads 1 --formula harvey";
    for command in [format!("plan {job}"), job.into()] {
        run(&command).expect(3, "time limit");
    }
}

#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn a_plan_and_a_run_accept_the_same_jobs() {
    let mut accepted = 0;
    for job in [
        "zeta (x-1)^5+(y-1)^5+(z-1)^5 -p 11",
        "zeta x^2+y^2+z^2=1 x^2+y^2=x -p 1009",
        "zeta x*z-y^2 y*w-z^2 x*w-y*z -p 101",
        "zeta x^3+y^3+z^3+w^3+x*y*z -p 5",
        "zeta (x+z)^2*y^2+(y+w)^2*(x+y)*(z+w) -p 2",
        "count x^3+y^3+z^3+x*y*z -p 1000003 -r 3 --algorithm enumerate",
        "zeta y^2=x^5+x+3 -p 3 --algorithm tree",
        "count y^2=x^3+x+1 -p 5 --format lpdata",
    ] {
        let [plan, answer] = ["plan ", ""].map(|command| run(&format!("{command}{job} --time-limit 30s")).status);
        assert_eq!(plan, answer, "{job}");
        accepted += usize::from(plan == 0);
    }
    assert!((4..=6).contains(&accepted), "{accepted} were accepted, and the jobs should be of both kinds");
}

#[test]
fn a_job_that_far_outlasts_its_estimate_is_stopped() {
    run("zeta y^2=x^5+x+1 -p 100000000003 --algorithm linear --slowdown 1e-12 --time-limit 1ms")
        .expect(3, "stopped after");
}

#[test]
fn the_memory_that_a_refusal_names_is_enough() {
    let job = format!("zeta {QUARTIC} -p 1009");
    let refusal = run(&format!("{job} --memory 64")).expect(3, "the bound is 64 B").err;
    let named = refusal.split("with --memory ").nth(1).unwrap().split(' ').next().unwrap();
    run(&format!("{job} --memory {named}")).expect(0, "Proved");
}

#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn an_option_is_suggested_only_where_it_helps() {
    let hints = |job: &str| {
        let refusal = run(job).expect(3, "error").err;
        ["--guess", "--assume-genus", "--algorithm", "--time-limit"].map(|option| refusal.contains(option))
    };
    assert_eq!(hints("zeta (x+z)^2*y^2+(y+w)^2*(x+y)*(z+w) -p 2"), [true, false, false, false]);
    assert_eq!(hints("zeta (x+y)^2*z*w+(z+w)^2*x*y -p 1000000007"), [false; 4]);
    assert_eq!(hints(&format!("zeta {QUARTIC} -p 1000003 --algorithm enumerate")), [false, false, true, false]);
    assert_eq!(hints(&format!("zeta {QUARTIC} -p 1000003 --time-limit 1ms")), [false, false, false, true]);
    assert_eq!(hints("zeta (x+y+z)^9+x^9+y^9+x*y*z^7 -p 1000000007"), [false; 4]);
    run("zeta (x+y+z+w+v)^5+x^5+y^5+z^5+w^5+v^5+x*y*z*w*v -p 7").expect(3, "factor of degree 204");
}

#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
#[test]
#[ignore = "needs QEMU"]
fn tool_qemu_runs_it_where_the_system_has_not_enabled_avx() {
    let job = "zeta 'x^3*y+y^3*z+z^3*x+x*y*z^2' -p 1009 --format gp";
    let folder = arithzeta_tests::program::Folder::default();
    let emulated = folder.shell(&format!("qemu-x86_64 -cpu Haswell,-xsave \"$(command -v arithzeta)\" {job}"));
    assert_eq!((emulated.status, emulated.out), (0, folder.shell(&format!("arithzeta {job}")).text()));
}
