//! Schemes over number fields: against their fibres one by one, and against schemes over the rationals.

use arithzeta_core::{NumberField, Prime};
use arithzeta_tests::program::{Folder, claims, feed, integers, run};

#[test]
fn the_ideals_of_a_field_have_the_zeta_function_of_its_integers() {
    // The first polynomial of each pair generates all the integers, and the second does not.
    for (whole, other) in [("x^2+1", "w^2+16"), ("x^2-x-1", "w^2-45"), ("x^3-2", "4*w^3-27"), ("x^4+1", "w^4-2*w^2+9")]
    {
        let series =
            |job: &str| integers(&run(&format!("dirichlet {job} --terms 300 --json")).results()[0]["coefficients"]);
        assert_eq!(series(&format!("x=1 --field {other}")), series(whole), "{other}");
        let field = NumberField::parse(other).unwrap();
        for p in Prime::range(0..30) {
            let degree = |place| {
                if let arithzeta_core::Place::Ideal(own) = place { own.ramification() * place.degree() } else { 0 }
            };
            assert_eq!(field.above(p).unwrap().into_iter().map(degree).sum::<usize>(), field.degree());
        }
    }
}

/// Where p does not divide the discriminant, the polynomial of an ideal is a modulus of its residue field.
#[test]
fn a_sweep_on_the_lanes_agrees_with_each_fibre_by_itself() {
    for (question, curve, field) in [
        ("zeta", "y^2+w*x*y=x^3+(w^2+1)*x+w/3", "w^3-w-1"),
        ("zeta", "y^2=x^5+w*x^2+2*x+w^2-3", "w^2+w+1"),
        ("count", "y^3=w*x^4+x+w+1", "w^2-2"),
        ("count", "x^4+w*y^4+z^4+x*y*z^2+x^3*y", "w^2+1"),
    ] {
        let job = format!("{question} {curve} --json --vars {}", if curve.contains('z') { "x,y,z" } else { "x,y" });
        let results = run(&format!("{job} --field {field} --primes 30..2500")).results();
        let norm = |result: &serde_json::Value| result["p"].as_u64().unwrap().pow(result["a"].as_u64().unwrap() as u32);
        assert!(results.is_sorted_by_key(norm) && results.len() > 300);
        for result in results.iter().enumerate().filter(|(k, own)| k % 37 == 0 || own["a"] != 1).map(|(_, own)| own) {
            let modulus = result["ideal"]["polynomial"].as_str().unwrap().replace(' ', "");
            let alone = run(&format!("{job} -q {} --modulus {modulus}", norm(result))).results();
            assert_eq!(claims(&alone), claims(std::slice::from_ref(result)), "{curve} at {modulus}");
        }
    }
}

#[test]
fn results_over_a_number_field_are_sharded_saved_verified_and_plotted() {
    let folder = Folder::default();
    // The coefficient is integral at 2, which divides the index.
    let job = "zeta y^2+y=x^3+(1+w)/2*x --field w^2-17 --primes ..120 --json";
    let whole = run(job).text();
    (0..2).for_each(|_| assert_eq!(folder.run(&format!("{job} --checkpoint state")).text(), whole));
    folder.run(&format!("{} --checkpoint state", job.replace("17", "33"))).expect(2, "another job");
    (1..=3).for_each(|part| folder.write(&part.to_string(), run(&format!("{job} --shard {part}/3")).text()));
    assert_eq!(claims(&folder.run("merge 3 1 2").results()), claims(&run(job).results()));
    folder.run("merge 1 3").expect(2, "no result at p = 2 (the norm of ideal 2)");
    folder.write("whole", &whole);
    folder.run("verify whole").expect(0, &format!("{} confirmed", whole.lines().count()));
    folder.run("plot whole -o out.svg").expect(0, "good primes up to 103");
    let line = whole.lines().find(|line| line.contains("\"p\":13,")).unwrap();
    feed("verify -", line.replace("\"number\":1", "\"number\":2")).expect(2, "no such prime ideal");
    feed("verify -", line.replace("\"conductor_exponent\":0", "\"conductor_exponent\":1"))
        .expect(1, "conductor_exponent");
    let series = run("dirichlet y^2+y=x^3+(1+w)/2*x --field w^2-17 --terms 99 --json").text();
    feed("verify -", series).expect(0, "1 confirmed");
}

#[test]
fn a_factor_that_is_supplied_is_that_of_all_the_ideals_above_its_prime() {
    let job = "dirichlet --curve [1,w+1,w,w,0] --field w^2-w-1 --terms 130";
    assert_eq!(run(&format!("{job} --euler-factor 31=1,-7,23,31 --euler-factor 2=1,0,3,0,4")).text(), run(job).text());
    run(&format!("{job} --euler-factor 2=1,3,4")).expect(2, "at p = 2");
}

#[test]
fn a_field_or_an_option_that_does_not_fit_is_refused() {
    for (more, status, cause) in [
        ("--field w^4+4 -p 5", 2, "irreducible"),
        ("--field (w^2+1)^2 -p 5", 2, "irreducible"),
        ("--field 7 -p 5", 2, "one variable"),
        ("--field w-w+1 -p 5", 2, "constant"),
        ("--field w^25+2 -p 5", 2, "limit of 24"),
        ("--field w^2+2^2000 -p 5", 2, "limit of 1024"),
        ("--field w^2+1 -q 25", 2, "-q and --modulus"),
        ("--field w^2+1 -p 5 --shard 1/2", 2, "range of norms"),
        ("--field w^2+1 --primes ..99 --format lpdata", 2, "json"),
        ("--field w^2+1 --primes ..99 --algorithm tree", 3, "tree"),
        ("--field w^2+1 -p 3", 3, "denominator"),
    ] {
        run(&format!("zeta y^2=x^3+w*x+1/3 {more}")).expect(status, cause);
    }
}
