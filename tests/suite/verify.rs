//! `verify` confirms what is right, and nothing else.

use arithzeta_tests::program::{Folder, feed, integers, run};
use serde_json::json;

const QUARTIC: &str = "x^4+2x^3*y-y^4+3x*y*z^2+y*z^3-5z^4";

#[test]
fn results_of_every_kind_are_confirmed() {
    for job in [
        &format!("zeta {QUARTIC} -p 101 --json"),
        "count x^2+y^2=9 z^2=x*y -p 13 -r 3 --json",
        "zeta y^2=x^5+g*x+1 -q 49 --modulus g^2+6g+3 --json",
        "zeta x+y+1/(x*y)=3 --ambient torus -p 11 --json",
        "zeta x^3+y^3+z^3+w^3+x*y*z -q 25 --json",
        "zeta y^2=x^5+x+3 --primes ..100 --format lpdata",
    ] {
        let outcome = feed("verify - --memory 256KiB", run(job).text()).expect(0, " 0 wrong, 0 not checked");
        assert!(outcome.out.contains("confirmed: recomputed by"), "{job}");
    }
}

#[test]
fn the_route_is_independent_where_that_is_cheap() {
    let route = feed("verify -", run(&format!("zeta {QUARTIC} -p 1009 --json")).text()).text();
    assert!(route.contains("random change of coordinates"), "{route}");
}

#[test]
fn a_forgery_with_the_functional_equation_and_the_residues_is_caught() {
    let (p, honest) = (101, run(&format!("zeta {QUARTIC} -p 101 --json")).results().remove(0));
    for (index, partner, scale) in [(3, 3, 0), (2, 4, p), (1, 5, p * p)] {
        let (mut forged, mut lpoly) = (honest.clone(), integers(&honest["lpoly"]));
        lpoly[index] += p * p;
        lpoly[partner] += p * p * scale;
        forged["lpoly"] = json!(lpoly.iter().map(ToString::to_string).collect::<Vec<_>>());
        forged["numerator"] = forged["lpoly"].clone();
        let outcome =
            feed("verify -", format!("{honest}\n{forged}\n")).expect(1, &format!("coefficient {index} of lpoly"));
        assert!(outcome.out.lines().any(|line| line.contains("line 2") && line.contains("WRONG")), "{}", outcome.out);
    }
}

#[test]
fn a_wrong_row_of_lpdata_is_named() {
    let table = run("zeta y^2+y=x^3-x^2 --primes ..20 --format lpdata").text();
    feed("verify -", table.replace("13,-4", "13,4")).expect(1, "p = 13: WRONG");
}

#[test]
fn a_claim_on_the_command_line_is_read_in_either_order() {
    run("verify y^2=x^3+x+1 -p 101 --lpoly 1,3,101").expect(0, "constant term first");
    run("verify y^2=x^3+x+1 -p 101 --lpoly 101,3,1").expect(0, "constant term last");
    run("verify y^2=x^3+x+1 -p 101 --lpoly 1,-3,101").expect(1, "coefficient 1");
}

#[test]
fn what_cannot_be_checked_is_not_confirmed() {
    let line = run(&format!("zeta {QUARTIC} -p 1009 --json")).text();
    feed("verify - --memory 2KiB", &line).expect(3, "NOT CHECKED");
    feed("verify -", &line[..line.len() / 2]).expect(2, "UNREADABLE");
    feed("verify -", line.replace("\"format\":1", "\"format\":2")).expect(2, "UNREADABLE");
    feed("verify -", "").expect(2, "no claim");
}

#[test]
fn factors_may_come_in_any_order_and_grouping() {
    let honest = run("zeta y^2=x^5+x+3 -p 101 --json").results().remove(0);
    let with_factors = |factors| {
        let mut line = honest.clone();
        line["factors"] = factors;
        feed("verify -", line.to_string()).status
    };
    let factor =
        |coefficients: serde_json::Value, exponent: i64| json!({"coefficients": coefficients, "exponent": exponent});
    let (above, below) = (factor(honest["lpoly"].clone(), 1), factor(json!([1, -101]), -1));
    assert_eq!(with_factors(json!([below, above])), 0);
    assert_eq!(with_factors(json!([above, factor(json!([1, -102, 101]), -1), factor(json!([1, -1]), 1)])), 0);
    assert_eq!(with_factors(json!([above])), 1);
    assert_eq!(with_factors(json!([above, below, factor(json!([1, 1]), i64::MAX)])), 1);
}

#[test]
fn at_a_bad_prime_the_euler_factor_is_told_from_the_polynomial_of_the_smooth_model() {
    // The Euler factor of the curve 37a at 37 is 1 + T.
    run("verify --curve [0,0,1,-1,0] -p 37 --lpoly 1,1").expect(0, "this is the Euler factor");
    run("verify --curve [0,0,1,-1,0] -p 37 --lpoly 1,-1").expect(1, "not the Euler factor");
    run("verify y^2+y=x^3-x -p 37 --lpoly 1").expect(0, "is not the Euler factor");
    // This model is neither nodal nor regular at 2.
    run("verify y^2=x^5-x+1 -p 2 --lpoly 1").expect(0, "need not be the Euler factor");
    run("verify y^2=x^5-x+1 -p 2 --lpoly 1,1").expect(3, "may be the Euler factor");
    run("verify y^2=x^5-x+1 -p 2 --lpoly 1,1,1,1,1,1").expect(1, "genus drops");
}

#[test]
fn results_may_be_an_array_or_spread_over_lines() {
    let results = feed("zeta --curves - -p 7 --json", "a\\\"}:[1,1]\n[2,1]\n").results();
    let (compact, spread) = (json!(results).to_string(), serde_json::to_string_pretty(&results).unwrap());
    let objects: String = results.iter().map(|result| format!("{result:#}\n")).collect();
    for text in [&compact, &spread, &objects] {
        feed("verify -", text).expect(0, "2 confirmed");
        feed("verify -", &text[..text.len() - 30]).expect(2, "1 confirmed");
    }
}

#[test]
fn a_factor_that_other_coordinates_would_hide_is_confirmed() {
    let result = run("zeta x+y+z+1/(x*y*z)+3 --ambient torus -p 11 --json").text();
    assert!(result.contains("lpoly"));
    feed("verify -", &result).expect(0, "1 confirmed");
    feed("verify -", result.replace(r#""lpoly":["1","#, r#""lpoly":["1","1","#)).expect(1, "of lpoly");
}

#[test]
fn a_claim_need_not_be_in_normal_form() {
    let mut result = run("zeta x^3+y^3+z^3+2*w^3 -p 7 --json").results().remove(0);
    let cyclotomic = result["picard"]["cyclotomic"].as_array_mut().unwrap();
    assert!(cyclotomic.len() > 1);
    cyclotomic.reverse();
    result["denominator"].as_array_mut().unwrap().push(json!(0));
    feed("verify -", result.to_string()).expect(0, "1 confirmed");
    result["picard"]["cyclotomic"][0][1] = json!(9);
    feed("verify -", result.to_string()).expect(1, "picard");
    run("verify y^2=x^3+x+1 -p 101 --lpoly 1+3T+101T^2+0T^3").expect(0, "  y^2=x^3+x+1");
}

#[test]
fn an_unknown_key_and_a_short_table_get_a_remark() {
    let result = run("zeta y^2=x^3+x+1 -p 101 --json").text();
    assert!(!feed("verify -", &result).text().contains("not checked"));
    feed("verify -", result.replace("jacobian_order", "jacobian_ordre")).expect(0, "`jacobian_ordre` is not known");
    let table = run("zeta --curve [1,1] --primes ..30 --format lpdata").text();
    let (short, folder) = (table.split("19,").next().unwrap(), Folder::default());
    for job in ["verify -".into(), format!("plot - -o {}", folder.path("traces.svg").display())] {
        assert!(!feed(&job, &table).expect(0, "").err.contains("note"));
        feed(&job, short).expect(0, "ends before p = 19");
    }
}

#[test]
fn a_dirichlet_series_is_recomputed() {
    for (job, remark) in [
        ("y^2+y=x^3-x --terms 300", "recomputed by"),
        ("x*y*z=1 --terms 30", "recomputed by"),
        ("y^2=x^5-x+1 --terms 40 --euler-factor 2=1,1", "at p = 2 are assumed"),
    ] {
        let series = run(&format!("dirichlet {job} --json")).results().remove(0);
        assert!(!feed("verify -", series.to_string()).expect(0, remark).out.contains("not known"));
        let mut forged = series.clone();
        forged["coefficients"][20] = json!(1000);
        feed("verify -", forged.to_string()).expect(1, "a_21 is claimed to be 1000");
        forged = series.clone();
        (forged["proved"], forged["series"]) = (json!(true), json!("M"));
        assert_ne!(feed("verify -", forged.to_string()).status, 0);
    }
}

#[test]
fn the_traces_of_a_surface_in_a_torus_are_plotted() {
    let job =
        "arithzeta zeta 'x+y+z+1/(x*y*z)+3' --ambient torus --primes 11..30 --json | arithzeta plot - -o traces.svg";
    Folder::default().shell(job).expect(0, "good primes up to 29");
}

#[test]
fn gauss_sums_are_checked_by_another_formula() {
    let result = run("count x*y*z*w*(x+y+z+w-10)+1 --ambient torus -p 30011 --json").expect(0, "\"gauss\"").out;
    feed("verify -", result).expect(0, "and the cartier formula");
}
