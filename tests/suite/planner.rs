//! A snapshot of the planner's choices, which shows when a change moves one.
//!
//! It is for the portable kernel on one thread, so it is the same on every machine. To accept a change, run this test with
//! `ARITHZETA_ACCEPT=1`, and read the difference in `tests/stored/plans.txt`.

use arithzeta_tests::program::{root, run};

/// A line's job, with what the planner says to it now.
fn planned(line: &str) -> String {
    let job = line.split(" => ").next().unwrap();
    let outcome = run(&format!("plan {job} --json --kernel portable --threads 1"));
    if outcome.status == 3 {
        return format!("{job} => refused\n");
    }
    let plan = outcome.results().remove(0);
    let choice = ["algorithm", "formula", "recurrence"].map(|field| plan[field].as_str().unwrap_or("-"));
    format!("{job} => {}, {} digits\n", choice.join(", "), plan["digits"])
}

#[test]
fn the_planner_chooses_as_it_did() {
    let path = root().join("tests/stored/plans.txt");
    let stored = std::fs::read_to_string(&path).unwrap();
    let found: String = stored.lines().map(planned).collect();
    if std::env::var_os("ARITHZETA_ACCEPT").is_some() {
        std::fs::write(&path, &found).unwrap();
    }
    let moved: Vec<_> = found.lines().zip(stored.lines()).filter(|(found, stored)| found != stored).collect();
    assert!(moved.is_empty() && stored.lines().count() > 30, "{moved:#?}");
}

#[test]
fn the_speed_of_the_machine_scales_an_estimate_and_never_changes_the_method() {
    let plan =
        |factor| run(&format!("plan zeta y^2=x^7+x+3 -p 1000000007 --json --slowdown {factor}")).results().remove(0);
    let [mut fast, mut slow] = [1, 8].map(plan);
    let [short, long] = [&mut fast, &mut slow].map(|plan| plan["estimated_seconds"].take().as_f64().unwrap());
    assert!(fast == slow && (long / short - 8.0).abs() < 1e-9, "{fast} {slow}");
    let limited =
        |factor| run(&format!("plan zeta y^2=x^7+x+3 -p 1000000007 --slowdown {factor} --time-limit {}", 2.0 * short));
    assert_eq!([1, 8].map(|factor| limited(factor).status), [0, 3]);
}
