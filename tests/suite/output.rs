//! What is printed, for people and for other programs.

use arithzeta_tests::program::{Outcome, feed, run};
use arithzeta_tests::random::{for_seeds, pick, univariate};
use std::process::Command;

#[test]
fn a_curve_has_its_lmfdb_isogeny_label() {
    assert_eq!(run("zeta --curve [0,-1,1,0,0] -p 13 --json").results()[0]["isogeny_label"], "1.13.ae");
}

#[test]
fn the_fermat_quartic_is_supersingular_at_3_mod_4() {
    let picard = &run("zeta x^4+y^4+z^4+w^4 -p 19 --json").results()[0]["picard"];
    assert_eq!(picard["over_closure"], 22, "{picard}");
}

#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn an_unproved_answer_says_so_in_every_format() {
    for format in ["text", "gp", "sage", "magma"] {
        let text = run(&format!("zeta (x+z)^2*y^2+(y+w)^2*(x+y)*(z+w) -p 2 --guess --format {format}")).text();
        assert!(text.to_lowercase().contains("not proved"), "{text}");
    }
}

#[test]
fn a_label_stays_text() {
    let curve = "a\"\\/* {;quit:[1,1]\n";
    assert_eq!(feed("zeta --curves - -p 5 --json", curve).results()[0]["label"], "a\"\\/* {;quit");
    for (format, comment) in [("gp", "\\\\"), ("sage", "#"), ("magma", "//")] {
        let text = feed(&format!("zeta --curves - -p 5 --format {format}"), curve).text();
        assert!(
            text.lines()
                .filter(|line| line.contains("quit"))
                .all(|line| line.starts_with(comment) && !line.contains("/*")),
            "{text}"
        );
    }
}

#[test]
fn a_label_cannot_declare_the_encoding_of_a_sage_file() {
    let text = feed("count --curves - -p 5 --format sage", "coding=utf-7 coding:[1,1]\n").text()
        + &run("count --curve coding=utf-7:[1,1] -p 5 --format sage").text();
    assert!(text.contains("# coding") && !text.contains("coding=") && !text.contains("coding:"), "{text}");
}

#[test]
#[ignore = "needs PARI/GP"]
fn gp_reads_the_output_and_finds_the_same_polynomial() {
    let mut compared = 0;
    for_seeds(30, |rng| {
        let (degree, p) = (rng.u32(3..9), pick(rng, &[3, 7, 53, 401, 2003]));
        let f = univariate(rng, degree);
        let script = run(&format!("zeta y^2={f} -p {p} --format gp")).text()
            + &format!(
                "f = Mod(1,{p})*({f}); print(if(poldegree(f) > 2 && issquarefree(f), L == subst(polrecip(hyperellcharpoly(f)),x,T) && type(Z) == \"t_RFRAC\", 2));\n"
            );
        let verdict = Outcome::of(Command::new("gp").args(["-qf", "-s", "100M"]), script.as_bytes());
        assert!(verdict.err.is_empty() && ["1", "2"].contains(&verdict.out.trim()), "{script}{verdict:?}");
        compared += usize::from(verdict.out.trim() == "1");
    });
    assert!(compared >= 10);
    let script = run("count y^2=x^3+x+1 --primes ..20 --format gp").text()
        + "print(mapget(N,13)[1] + 1 == ellcard(ellinit([1,1],13)));\n";
    assert_eq!(Outcome::of(Command::new("gp").arg("-qf"), script.as_bytes()).text().trim(), "1");
}
