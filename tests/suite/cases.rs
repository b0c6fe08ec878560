//! Known answers. Each line of `cases/` names the independent source of its own.

use arithzeta_tests::program::{Outcome, command, feed, integers, power_sums, root};
use dashu_int::IBig;
use serde_json::Value;

/// The first counts that a result's zeta function encodes.
fn series(result: &Value, count: usize) -> Vec<IBig> {
    let [top, bottom] = ["numerator", "denominator"].map(|part| power_sums(&result[part], count));
    bottom.iter().zip(top).map(|(b, t)| b - t).collect()
}

/// The oracle of a case that no other program here reaches. `job` is an equation with its field and its space.
fn check_by_other_routes(id: &Value, job: &[&str], result: &Value, enumerated: usize) {
    let mut count = command(&format!("count -r {enumerated} --algorithm enumerate --json"));
    let counted = Outcome::of(count.args(job), b"").results().remove(0);
    assert_eq!(series(result, enumerated), integers(&counted["counts"]), "{id}");
    let verdict = feed("verify -", result.to_string()).expect(0, "confirmed").out;
    assert!(verdict.contains("coordinates") || verdict.contains("where the claim was made by"), "{id}: {verdict}");
}

fn compare(id: &Value, result: &Value, expected: &Value) {
    assert_eq!(result["proved"], expected["proved"].as_bool().unwrap_or(true), "{id}");
    for (field, wanted) in expected.as_object().unwrap() {
        if field == "series" {
            assert_eq!(series(result, integers(wanted).len()), integers(wanted), "{id}");
        } else if field == "if_present" {
            let mut present = wanted.clone();
            present.as_object_mut().unwrap().retain(|name, _| !result[name].is_null());
            compare(id, result, &present);
        } else if wanted.is_array() {
            assert_eq!(integers(&result[field]), integers(wanted), "{id}: {field}");
        } else {
            assert_eq!(result[field], *wanted, "{id}: {field}");
        }
    }
}

fn check(name: &str) {
    for line in std::fs::read_to_string(root().join(format!("tests/cases/{name}.jsonl"))).unwrap().lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let (id, expected) = (&case["id"], &case["expect"]);
        let arguments: Vec<&str> =
            case["args"].as_array().unwrap().iter().map(|argument| argument.as_str().unwrap()).collect();
        let outcome =
            Outcome::of(command("").args(&arguments).arg("--json"), case["stdin"].as_str().unwrap_or("").as_bytes());
        assert_eq!(i64::from(outcome.status), expected["exit"].as_i64().unwrap_or(0), "{id}: {}", outcome.err);
        if outcome.status != 0 {
            assert!(outcome.out.is_empty() && !outcome.err.is_empty(), "{id}");
            continue;
        }
        let results = outcome.results();
        let Some(primes) = expected["primes"].as_object() else {
            assert_eq!(results.len(), 1, "{id}");
            compare(id, &results[0], expected);
            if let Some(enumerated) = case["enumerated"].as_u64() {
                let job = arguments[1..].split(|&argument| argument == "--algorithm").next().unwrap();
                check_by_other_routes(id, job, &results[0], enumerated as usize);
            }
            continue;
        };
        assert_eq!(results.len() as u64, expected["lines"].as_u64().unwrap_or(primes.len() as u64), "{id}");
        assert!(results.is_sorted_by_key(|result| result["p"].as_u64()), "{id}");
        for (p, expected) in primes {
            compare(id, results.iter().find(|result| result["p"].as_u64() == p.parse().ok()).unwrap(), expected);
        }
    }
}

#[test]
fn hypersurfaces() {
    check("hypersurfaces");
}

#[test]
fn schemes() {
    check("schemes");
}

#[test]
fn reports() {
    check("reports");
}

#[test]
fn surfaces() {
    check("surfaces");
}

#[test]
fn cartier() {
    check("cartier");
}

#[test]
fn input() {
    check("input");
}

#[test]
fn large_primes() {
    check("large-primes");
}

#[test]
fn models() {
    check("models");
}

#[test]
fn varieties() {
    check("varieties");
}

#[test]
fn misread() {
    check("misread");
}
