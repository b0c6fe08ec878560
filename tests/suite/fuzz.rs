//! Mutated input gets an answer or a message, and never a panic.

use arithzeta_core::{ErrorKind, Prime, Reading, Scheme};
use arithzeta_tests::program::{Folder, feed, run};
use arithzeta_tests::random::{for_seeds, pick};
use fastrand::Rng;

const PIECES: [&str; 40] = [
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    "^",
    "**",
    "-",
    "+",
    "/",
    "=",
    ",",
    ";",
    "\n",
    "\r\n",
    "#",
    "_",
    "0",
    "1",
    "32767",
    "18446744073709551616",
    "x",
    "g",
    "²",
    "⁻",
    "−",
    "\\frac",
    "\\left(",
    "$.1",
    "\"",
    ":",
    ".",
    "?",
    "null",
    "1e9",
    "\u{feff}",
    "\0",
    " ",
    "é",
];

fn mutate(rng: &mut Rng, text: &str) -> String {
    let mut characters: Vec<char> = text.chars().collect();
    for _ in 0..rng.usize(1..4) {
        let start = rng.usize(..=characters.len());
        let end = characters.len().min(start + pick(rng, &[0, 0, 1, 1, 5]));
        characters.splice(start..end, pick(rng, &PIECES).chars().take(pick(rng, &[0, 30, 30])));
    }
    characters.into_iter().collect()
}

#[test]
fn equations() {
    let samples = [
        "y^2 + x*y = x^5 - 9*x + 1/2",
        "x_{1}^{3} + \\frac{2}{3} x_{2} \\cdot x_{3}^2",
        "(x+y)^4 - 3(x - z)²·y^2",
        "$.1^2*$.2 - $.3^-1",
    ];
    let (mut read, mut refused) = (0, 0);
    for_seeds(20000, |rng| {
        let sample = pick(rng, &samples);
        let text = mutate(rng, sample);
        match Scheme::parse(&[&text], &Prime::new(7).unwrap().into(), Reading::default()) {
            Ok(_) => read += 1,
            Err(failure) => {
                assert_eq!(failure.error.kind(), ErrorKind::BadInput, "{text:?}");
                refused += 1;
            }
        }
    });
    assert!(read > 1000 && refused > 1000, "{read} read, {refused} refused");
}

#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn files() {
    let folder = Folder::default();
    let results = [
        "zeta y^2=x^3+x+1 --primes 5..12 --json",
        "zeta y^2=x^5+x+1 --primes 5..20 --format lpdata",
        "zeta x^3+y^3+z^3+x*y*z -p 101 --shard 1/1 --algorithm linear",
    ];
    let mut samples = vec![
        ("count --file - -p 5 --time-limit 1s", "# a system\n[x^2 + y^2 - 1,\n x*y\n + z]\n".to_string()),
        ("count --curves - -p 5 --time-limit 1s", "a:[0,-1,1,0,0]\n[[1,0,2,0,0,1],[0,1]]\n[x^5+1,x]\n".to_string()),
    ];
    for job in results {
        samples.extend(
            ["verify - --time-limit 1s", "merge -", "plot - -o out.svg"].map(|reader| (reader, run(job).text())),
        );
    }
    for_seeds(500, |rng| {
        let (reader, sample) = &samples[rng.usize(..samples.len())];
        let text = mutate(rng, sample);
        let outcome = arithzeta_tests::program::Outcome::of(&mut folder.command(reader), text.as_bytes());
        assert!(
            outcome.status == 0 || (1..=3).contains(&outcome.status) && !outcome.err.is_empty(),
            "{reader} on {text:?}: {outcome:?}"
        );
    });
}

#[test]
fn input_past_a_limit_is_refused_by_name() {
    for (text, cause) in [
        ("(".repeat(100000) + "x" + &")".repeat(100000), "nest"),
        ("x+".repeat(600000) + "x", "limit"),
        ("x^99999999999999999999+y".into(), "exponent"),
        ("(x^999+y)^999".into(), "degree"),
        ("(a+b+c+d+e+f+h+1)^200".into(), "terms"),
        ((1..40).map(|i| format!("+x{i}")).collect(), "variables"),
    ] {
        feed("count --file - -p 1000003", text).expect(2, cause);
    }
}
