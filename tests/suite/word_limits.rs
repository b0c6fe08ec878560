//! Coefficients at and beside the limits of machine words, through every engine and every route of a sweep.

use arithzeta_tests::program::{integers, run};
use arithzeta_tests::random::{for_seeds, pick};
use dashu_int::IBig;
use dashu_int::ops::RemEuclid;

const LIMIT_BITS: [usize; 7] = [31, 32, 52, 53, 63, 64, 127];

/// Each ±2^k, with its two neighbours.
fn limits() -> Vec<IBig> {
    let beside = |bits: usize| [-1, 0, 1].map(|offset| (IBig::ONE << bits) + offset);
    LIMIT_BITS.into_iter().flat_map(beside).flat_map(|n| [-&n, n]).collect()
}

/// An equation in x and y, as its coefficients with their exponents.
struct PlaneCurve(Vec<(IBig, [u32; 2])>);

impl PlaneCurve {
    fn text(&self) -> String {
        self.0.iter().map(|(c, [i, j])| format!("+({c})*x^{i}*y^{j}")).collect()
    }

    /// The affine points over F_p, one by one.
    fn points(&self, p: u64) -> u64 {
        let residue = |c: &IBig| u64::try_from(c.rem_euclid(IBig::from(p))).unwrap();
        let power = |x: u64, exponent: u32| (0..exponent).fold(1, |product, _| product * x % p);
        let on_fibre = |x: u64| {
            let mut fibre = [0; 5];
            self.0.iter().for_each(|(c, [i, j])| fibre[*j as usize] += residue(c) * power(x, *i));
            (0..p).filter(|y| fibre.iter().rfold(0, |value, c| value * y + c) % p == 0).count() as u64
        };
        (0..p).map(on_fibre).sum()
    }

    /// Compares the first count at each prime of a job with [`Self::points`], and returns how many the engine gave.
    fn check(&self, command: &str, rest: &str, engine: &str) -> usize {
        let job = format!("{command} {} --vars x,y --ambient affine {rest} --algorithm {engine} --json", self.text());
        let results = run(&job).results();
        for result in &results {
            let p: u64 = result["p"].to_string().trim_matches('"').parse().unwrap();
            let found = match command {
                "count" => integers(&result["counts"])[0].clone(),
                _ => {
                    let linear = |side| integers(&result[side]).get(1).cloned().unwrap_or_default();
                    linear("numerator") - linear("denominator")
                }
            };
            assert_eq!(found, self.points(p).into(), "{job} at p = {p}");
        }
        results.iter().filter(|result| result["algorithm"] == engine).count()
    }
}

/// y^m = x^d − x + 3, with the coefficient of one power of x replaced.
fn cyclic_cover(m: u32, d: u32, (place, coefficient): (u32, &IBig)) -> PlaneCurve {
    let usual = [(1, [d, 0]), (-1, [1, 0]), (3, [0, 0]), (-1, [0, m])].into_iter().filter(|(_, u)| *u != [place, 0]);
    PlaneCurve(usual.map(|(c, u)| (c.into(), u)).chain([(coefficient.clone(), [place, 0])]).collect())
}

#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn the_direct_route_of_a_sweep_is_exact_at_every_limit() {
    let mut rng = fastrand::Rng::with_seed(1);
    for limit in &limits() {
        let degree = rng.u32(5..=8);
        for place in [0, rng.u32(1..=degree)] {
            let curve = cyclic_cover(2, degree, (place, limit));
            curve.check("count", "--primes 211..228", "tree");
            curve.check(pick(&mut rng, &["count", "zeta"]), "--primes 211..224", pick(&mut rng, &["linear", "tree"]));
        }
        cyclic_cover(2, 3, (rng.u32(..4), limit)).check("zeta", "--primes 211..224", "auto");
    }
}

#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn the_general_route_of_a_sweep_is_exact_at_every_limit() {
    let (mut rng, mut by_tree) = (fastrand::Rng::with_seed(2), 0);
    for limit in &limits() {
        let mut curve = cyclic_cover(3, pick(&mut rng, &[3, 4]), (rng.u32(..3), limit));
        curve.0.extend(rng.bool().then_some((IBig::ONE, [1, 1])));
        by_tree += curve.check("count", "--primes 211..230", "tree");
    }
    assert!(by_tree > 30, "{by_tree}");
}

#[test]
fn every_engine_is_exact_with_many_coefficients_at_limits() {
    let limits = limits();
    for_seeds(14, |rng| {
        let exponents: Vec<[u32; 2]> = match rng.bool() {
            true => (0..=3).flat_map(|i| (0..=3 - i).map(move |j| [i, j])).collect(),
            false => (0..=5).map(|i| [i, 0]).chain([[0, 2]]).collect(),
        };
        let curve = PlaneCurve(exponents.into_iter().map(|u| (limits[rng.usize(..limits.len())].clone(), u)).collect());
        for engine in ["linear", "sqrt", "expand", "enumerate"] {
            curve.check(pick(rng, &["count", "zeta"]), pick(rng, &["-p 13", "-p 29", "-p 59"]), engine);
        }
    });
}

#[test]
fn a_dirichlet_series_is_exact_at_the_least_word() {
    let curve = cyclic_cover(2, 5, (0, &-(IBig::ONE << 63)));
    let job = format!("dirichlet {} --terms 230 --algorithm tree --euler-factor 2=1 --json", curve.text());
    let coefficients = integers(&run(&job).results()[0]["coefficients"]);
    for p in [211, 223, 227, 229] {
        assert_eq!(coefficients[p as usize - 1], IBig::from(p) - curve.points(p));
    }
}
