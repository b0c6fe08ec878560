//! Sweeps by first rows, on the lanes and in forests, against enumeration and against each prime by itself.

use arithzeta_tests::program::{claims, run};
use arithzeta_tests::random::{Form, NAMES, coordinates, for_seeds, pick, univariate};
use fastrand::Rng;
use serde_json::Value;

/// The lines of a sweep. One with a prime in a denominator has an error, which sets the status.
fn lines(job: &str) -> Vec<Value> {
    let outcome = run(&format!("{job} --json"));
    assert!(!outcome.out.is_empty() && !outcome.err.contains("internal"), "{job}: {}", outcome.err);
    outcome.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Counts the results of some sweeps, and those among them that took one digit from an engine that was named.
#[derive(Debug, Default)]
struct Tally {
    all: usize,
    by_one_digit: usize,
}

impl Tally {
    /// Compares a job on some engines with the same job under the options `reference`.
    fn compare(&mut self, job: &str, reference: &str, engines: &[&str]) {
        let expected = claims(&lines(&format!("{job} {reference}")));
        for engine in engines {
            let found = lines(&format!("{job} --algorithm {engine}"));
            assert_eq!(claims(&found), expected, "{job} by {engine}");
            self.all += found.len();
            let is_by_rows = |line: &&Value| line["digits"] == 1 && (line["algorithm"] == *engine || *engine == "auto");
            self.by_one_digit += found.iter().filter(is_by_rows).count();
        }
    }

    #[track_caller]
    fn expect_mostly_first_rows(self) {
        assert!(2 * self.by_one_digit > self.all, "{self:?}");
    }
}

/// A branch polynomial with roots of any multiplicity, at times at zero. Two of its roots meet modulo 1009.
fn branch(rng: &mut Rng, degree: u32) -> String {
    let extra = pick(rng, &["1", "1", "x", "x^2", "(x^2+3)^2", "(2x-1)^3", "(x-5)*(x-1014)", "1013"]);
    format!("{extra}*{}", univariate(rng, degree))
}

#[test]
fn the_traces_of_covers_of_any_order_agree_with_enumeration() {
    let mut tally = Tally::default();
    for_seeds(30, |rng| {
        let order = pick(rng, &[2, 2, 3, 3, 4, 5, 6, 7, 8]);
        let degree = if order == 2 { rng.u32(5..12) } else { rng.u32(2..=(12 / order + 1)) };
        let lead = pick(rng, &["1", "-3", "1019", "1/1021"]);
        let start = pick(rng, &[1000, 1000, 4000]);
        let job = format!("count {lead}*y^{order}={} --primes {start}..{}", branch(rng, degree), start + 250);
        tally.compare(&job, "--algorithm enumerate", &["linear", "tree"]);
    });
    tally.expect_mostly_first_rows();
}

#[test]
fn closures_and_smooth_models_of_covers_agree_with_single_primes() {
    let mut tally = Tally::default();
    for job in [
        "count y^3*z=2x^4+3x^3*z+5x*z^3+z^4",
        "count y^3*z^2=2x^5+3x^3*z^2+5x*z^4+z^5",
        "count y^2*z^5=x^7+x^4*z^3+3x*z^6+2z^7",
        "count y^3=2x^6+x^5*z+3x*z^5+z^6 --ambient weighted",
        "count y^4=3x^4+x^3+2x+7 --smooth-model",
        "count y^6=5x^3+x^2+x+2 --smooth-model",
        "count y^4=x^2*(x+1)*(x^2+x+5) --smooth-model",
        "count x^5=2y^3+3y^2+5y+7 --smooth-model",
    ] {
        tally.compare(&format!("{job} --primes 1200..1400"), "--formula harvey", &["linear", "tree"]);
    }
    tally.expect_mostly_first_rows();
}

/// The lanes search in a Jacobian from the prime 2,000 on. The first curves have many endomorphisms.
#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn whole_l_polynomials_agree_with_single_primes() {
    let mut tally = Tally::default();
    let mut compare = |curve: &str, primes: &str| {
        tally.compare(&format!("zeta {curve} --primes {primes}"), "--formula harvey", &["auto", "tree"]);
    };
    for curve in ["x^3*y+y^3*z+z^3*x", "y^3=x^4-1", "y^4=x^3+x+1", "y^2=x^7-x", "y^2=x^5+1", "y^3=2x^3+x+1"] {
        compare(curve, "1980..2150");
    }
    for_seeds(6, |rng| {
        let degree = rng.u32(5..9);
        let curve = match rng.u32(..4) {
            0 => format!("y^2={}", univariate(rng, degree)),
            1 => format!("y^{}={}", rng.u32(3..5), univariate(rng, 4)),
            _ => Form::dense(rng, 3, 4).text(&["x", "y", pick(rng, &["z", "1", "4099*z"])]),
        };
        compare(&curve, "4096..4300");
    });
    tally.expect_mostly_first_rows();
}

#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn the_counts_of_plane_curves_agree_with_enumeration_whether_or_not_they_are_singular() {
    let mut tally = Tally::default();
    for_seeds(24, |rng| {
        let degree = pick(rng, &[4, 4, 5, 6]);
        let form = if rng.u32(..3) == 0 { Form::dense(rng, 3, degree) } else { Form::awkward(rng, 3, degree) };
        let curve = match rng.u32(..4) {
            0 => format!("{} --vars x,y", form.text(&["x", "y", "1"])),
            1 => format!("{} --vars x,y,z", form.text(&["2003*x", "y", "(10^12+1)*z"])),
            _ => format!("{} --vars x,y,z", form.text(&coordinates(rng, 3))),
        };
        let job = format!("count {curve} --primes 2000..2200");
        let before = tally.by_one_digit;
        tally.compare(&job, "--algorithm enumerate", &["linear"]);
        // A curve that is not reduced has no strips, and its forests are slow.
        if degree == 4 && tally.by_one_digit > before {
            tally.compare(&job, "--algorithm enumerate", &["tree"]);
        }
    });
    assert!(3 * tally.by_one_digit > tally.all, "{tally:?}");
}

/// On some lines of the first two surfaces the branch polynomial is a square.
#[test]
fn the_counts_of_double_planes_agree_with_enumeration() {
    let mut tally = Tally::default();
    let mut compare = |surface: String| {
        tally.compare(&format!("count {surface} --primes 200..280"), "--algorithm enumerate", &["linear"]);
    };
    compare("w^2=3(x^3+x*z^2+2z^3)^2+y*(x^5+y^5+x*y*z^3+z^5) --ambient weighted".into());
    compare("w^2=(x^2+y+3)^2+(y^2-2)*(x*y+x+5)".into());
    for_seeds(12, |rng| {
        let degree = pick(rng, &[4, 6, 6]);
        let form = pick(rng, &[Form::dense, Form::awkward])(rng, 3, degree);
        let left = pick(rng, &["w^2", "-3w^2", "211w^2"]);
        compare(match rng.bool() {
            true => format!("{left}+x*w={} --vars x,y,w", form.text(&["x", "y", "1"])),
            false => format!("{left}={} --vars x,y,z,w --weights 1,1,1,{}", form.text(&NAMES), degree / 2),
        });
    });
    tally.expect_mostly_first_rows();
}

/// The transform that evaluates the lines takes a second modulus from 2^16 on.
#[test]
fn a_double_plane_agrees_with_single_primes_on_both_sides_of_a_half_word() {
    let mut tally = Tally::default();
    let job = "count w^2=x^4+3y^4+x*y^2+2x^2*y+x^3-5y+7 --primes 65490..65545";
    tally.compare(job, "--formula harvey", &["linear"]);
    tally.expect_mostly_first_rows();
}

#[test]
fn threads_and_a_tight_memory_bound_change_nothing() {
    let job = "zeta y^2=x^6+3x^3-x+7 --primes 1500..12000 --algorithm tree";
    let expected = claims(&lines(&format!("{job} --threads 1")));
    for more in ["--threads 3", "--threads 2 --memory 3MiB"] {
        assert_eq!(claims(&lines(&format!("{job} {more}"))), expected, "{more}");
    }
}
