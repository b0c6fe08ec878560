//! The command's crate as a library, against the command and against enumeration.

use arithzeta::{Field, Problem, Record, Status, Verdict, verify};
use arithzeta_core::{Algorithm, Goal, Options};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

fn solved(problem: &Problem, goal: Goal) -> Record {
    problem.solve(goal, None, &Options::default(), &mut ()).unwrap()
}

fn verdict(line: &str) -> Verdict {
    verify(&Record::from_json(line).unwrap(), &Options::default(), &mut ()).unwrap().verdict
}

#[test]
fn a_record_is_confirmed_and_an_altered_one_is_not() {
    let p = 31;
    let points = (0..p * p).filter(|n| (n / p * (n / p)) % p == ((n % p) * (n % p) * (n % p) + 2) % p).count();
    let problem = Problem::from_text("y^2 = x^3 + 2", &Field::new(p, 1, None).unwrap()).unwrap();
    let (line, counts) = (solved(&problem, Goal::Counts(1)).to_json(), format!(r#""counts":["{points}"]"#));
    assert!(line.contains(&counts), "{line}");
    assert_eq!(verdict(&line), Verdict::Confirmed);
    assert_eq!(verdict(&line.replace(&counts, r#""counts":["1"]"#)), Verdict::Wrong);
    assert_eq!(verdict(&line.replace("affine", "elsewhere")), Verdict::Unreadable);
}

#[test]
fn a_record_keeps_the_modulus_of_its_field() {
    let problem = Problem::from_curve("[t, 1]", &Field::new(7, 2, Some("t^2+1")).unwrap()).unwrap();
    assert_eq!(verdict(&solved(&problem, Goal::Zeta).to_json()), Verdict::Confirmed);
}

#[test]
fn bad_input_is_a_failure_of_that_kind() {
    let field = Field::new(5, 1, None).unwrap();
    let failures = [
        Field::new(6, 1, None).err(),
        Field::new(7, 3, Some("t^2+1")).err(),
        Problem::from_text("x^2 + (y", &field).err(),
        Problem::from_curve("[1, 2", &field).err(),
        Record::from_json("{").err(),
    ];
    assert_eq!(failures.map(|failure| failure.map(|failure| failure.status())), [Some(Status::BadInput); 5]);
}

#[test]
fn a_stopped_run_goes_on_from_its_checkpoint() {
    let (folder, field) = (tempfile::tempdir().unwrap(), Field::new(100003, 1, None).unwrap());
    let (path, options) = (folder.path().join("checkpoint"), Options::default().algorithm(Some(Algorithm::Linear)));
    let run = |problem: &Problem, is_stopped| {
        problem.solve_with_checkpoint(Goal::Zeta, &options, &path, Arc::new(AtomicBool::new(is_stopped)))
    };
    let quartic = Problem::from_text("x^4 + y^4 + z^4 + x*y*z^2 + 3*x^3*y", &field).unwrap();
    assert_eq!(run(&quartic, true).unwrap_err().status(), Status::Interrupted);
    let whole = quartic.solve(Goal::Zeta, None, &options, &mut ()).unwrap();
    assert_eq!(run(&quartic, false).unwrap(), whole);
    // The finished result is read back, so there is nothing left to stop.
    assert_eq!(run(&quartic, true).unwrap(), whole);
    let other = Problem::from_text("x^3 + y^3 + z^3", &field).unwrap();
    assert!(run(&other, false).unwrap_err().to_string().contains("another job"));
}
