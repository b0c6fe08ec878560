//! The Cartier formula on seeded random input of each kind, against enumeration and the other formulas.

use arithzeta_core::{Algorithm, Options, Scheme, TraceFormula};
use arithzeta_tests::compare::{answered, checked_zeta, field};
use arithzeta_tests::graded::{Polynomial, Space};
use arithzeta_tests::program::{integers, options, run};
use arithzeta_tests::random::{for_seeds, pick};
use dashu_int::IBig;
use fastrand::Rng;

/// Past this estimate a case is skipped. Each test asserts that enough are not.
const SECONDS: f64 = 0.1;
const FIELDS: [(u64, &str); 10] =
    [(2, ""), (3, ""), (3, ""), (5, ""), (7, ""), (13, ""), (31, ""), (2, "g^2+g+1"), (3, "g^2+1"), (5, "g^2+2")];

fn by(formula: TraceFormula) -> Options {
    options().formula(Some(formula)).time_limit(SECONDS)
}

/// What some random cases came to.
#[derive(Default, Debug)]
struct Tally {
    cases: usize,
    /// Those that the Cartier formula answered, and those that another formula answered too.
    answered: usize,
    compared: usize,
}

impl Tally {
    /// Whatever the formula answers must be right, whether or not the input is smooth.
    fn check(&mut self, rng: &mut Rng, space: Space, polynomial: &Polynomial) {
        let (p, modulus) = pick(rng, &FIELDS);
        let text = polynomial.text(if modulus.is_empty() { "1" } else { "g" });
        let (case, scheme): (_, Scheme) =
            (format!("{text} in {space:?} at p = {p} {modulus}"), space.scheme(&[text], &field(p, modulus)));
        let engine = pick(rng, &[None, None, Some(Algorithm::Linear), Some(Algorithm::Expand), Some(Algorithm::Sqrt)]);
        let memory = pick(rng, &[1 << 18, 1 << 30, 1 << 30]);
        self.cases += 1;
        let Some(zeta) = checked_zeta(&scheme, &by(TraceFormula::Cartier).algorithm(engine).memory(memory), &case)
        else {
            return;
        };
        if zeta.plan.formula != Some(TraceFormula::Cartier) {
            return assert_eq!(zeta.plan.formula, None, "{case}");
        }
        self.answered += 1;
        let others = [TraceFormula::Graded, TraceFormula::Harvey].map(|formula| by(formula).time_limit(0.3 * SECONDS));
        if let Some(other) = others.iter().find_map(|options| answered(scheme.zeta(None, options, &mut ()), &case)) {
            assert_eq!([other.numerator, other.denominator], [zeta.numerator, zeta.denominator], "{case}");
            self.compared += 1;
        }
    }

    /// Asserts that at least one case in `share` was answered, and a fifth of those compared.
    fn finish(self, share: usize) {
        assert!(share * self.answered >= self.cases && 5 * self.compared >= self.answered, "{self:?}");
    }
}

#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn hypersurfaces_in_ordinary_and_weighted_spaces() {
    let mut tally = Tally::default();
    let spaces: [(&[u32], u32); 11] = [
        (&[1, 1, 1], 3),
        (&[1, 1, 1], 4),
        (&[1, 1, 1], 5),
        (&[1, 1, 1, 1], 3),
        (&[1, 1, 1, 1], 4),
        (&[1, 1, 3], 6),
        (&[1, 2, 3], 7),
        (&[1, 1, 1, 2], 4),
        (&[1, 1, 2, 3], 6),
        (&[1, 1, 1, 3], 6),
        (&[1, 1, 2, 2], 6),
    ];
    for_seeds(120, |rng| {
        let ((weights, degree), density) = (pick(rng, &spaces), pick(rng, &[0.4, 1.0, 1.0]));
        let polynomial = Space::Weighted(weights).polynomial(rng, degree, density);
        tally.check(rng, Space::Weighted(weights), &polynomial);
    });
    tally.finish(3);
}

#[test]
fn cyclic_covers() {
    let mut tally = Tally::default();
    for_seeds(80, |rng| {
        let (below, degree, order) = pick(
            rng,
            &[
                (1, 5, 2),
                (1, 8, 2),
                (1, 11, 2),
                (1, 4, 3),
                (1, 5, 3),
                (1, 3, 4),
                (1, 3, 5),
                (2, 4, 2),
                (2, 3, 3),
                (2, 6, 2),
            ],
        );
        let Polynomial(mut terms) = Space::Affine(below).polynomial(rng, degree, 0.9);
        terms.iter_mut().for_each(|(_, u)| u.push(0));
        terms.push((1, [vec![0; below], vec![order]].concat()));
        tally.check(rng, Space::Affine(below + 1), &Polynomial(terms));
    });
    tally.finish(3);
}

#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn laurent_polynomials() {
    let mut tally = Tally::default();
    for_seeds(120, |rng| {
        let (dimension, side, density) =
            pick(rng, &[(2, 3, 0.4), (2, 5, 0.12), (3, 2, 0.25), (3, 3, 0.07), (4, 2, 0.07)]);
        let space = pick(rng, &[Space::Torus(dimension), Space::Torus(dimension), Space::Affine(dimension)]);
        let polynomial = Space::Torus(dimension).polynomial(rng, side, density);
        tally.check(rng, space, &polynomial);
    });
    assert!(4 * tally.answered >= tally.cases, "{tally:?}");
}

#[test]
fn sparse_equations_that_split_over_cosets() {
    let mut tally = Tally::default();
    for_seeds(80, |rng| {
        let (weights, degree): (&[u32], _) = pick(
            rng,
            &[(&[1, 1, 1][..], 5), (&[1, 1, 1], 7), (&[1, 1, 1, 1], 4), (&[1, 1, 1, 1], 5), (&[1, 1, 1, 1, 1], 3)],
        );
        let (n, Polynomial(mut terms)) = (weights.len(), Space::Weighted(weights).polynomial(rng, degree, 0.0));
        // A diagonal form or a chain or a loop of powers, with one more monomial or without.
        terms.truncate(rng.usize(..2));
        let links = pick(rng, &[0, 0, 1, n - 1, n]);
        let power = |i: usize| {
            (0..n).map(move |j| {
                if i >= links {
                    degree * u32::from(j == i)
                } else {
                    (degree - 1) * u32::from(j == i) + u32::from(j == (i + 1) % n)
                }
            })
        };
        terms.extend((0..n).map(|i| (pick(rng, &[1, 1, 1, -1, 2]), power(i).collect())));
        tally.check(rng, Space::Weighted(weights), &Polynomial(terms));
    });
    assert!(3 * tally.answered >= tally.cases, "{tally:?}");
}

#[test]
fn an_answer_may_be_far_past_the_integers_of_the_engines() {
    // A Hermitian curve is maximal over F_(q²), so L(T) = (1 + qT)^(2g).
    let lpoly = integers(&run("zeta x^33+y^33+z^33 -q 32^2 --json").results()[0]["lpoly"]);
    let binomials = (0..=992usize).scan(IBig::ONE, |c, k| Some(std::mem::replace(c, &*c * 32 * (992 - k) / (k + 1))));
    assert!(lpoly.into_iter().eq(binomials));
}

#[test]
fn singular_and_degenerate_input_takes_another_route_or_is_refused() {
    // A surface with a node, a Laurent polynomial with a singular point in its torus, and one that is degenerate only
    // on an edge.
    for job in [
        "w^2*((x-w)^2+(y-w)^2+(z-w)^2)+(x-w)^4+2(y-w)^4+3(z-w)^4+(x-w)^3*(y-w) -p 23",
        "x+y+z+1/(x*y*z)-4 --ambient torus -p 23",
        "(x-y)^2*z+x^2/z+1/(x*y)+y+1 --ambient torus -p 23",
    ] {
        let named = run(&format!("zeta {job} --formula cartier --time-limit 1s --json"));
        let free = run(&format!("zeta {job} --time-limit 1s --json"));
        assert!(named.status == 3 && named.out.is_empty(), "{job}: {named:?}");
        assert!(free.status == 3 || free.results()[0]["lpoly"].is_null(), "{job}");
    }
}

#[test]
fn a_named_formula_does_the_main_work_or_is_refused() {
    for formula in ["harvey", "graded", "cartier"] {
        let found = run(&format!("zeta x^3+y^3+z^3+w^3+x*y*z+2y*z*w -p 29 --json --formula {formula}")).results();
        assert_eq!(found[0]["formula"], formula);
    }
    assert_eq!(run("count y^2=x^5+x+3 -p 101 --json --formula cartier").results()[0]["formula"], "cartier");
    run("zeta y^2=x^5+x+3 -p 101 --formula graded").expect(3, "without --formula it would take");
    run("zeta y^2=x^5+x+3 -p 101 --formula cartier --algorithm enumerate").expect(3, "named formula");
    assert!(run("zeta y^2=x^5+x+3 -p 3 --json --algorithm enumerate").results()[0]["formula"].is_null());
}

#[test]
fn the_tree_engine_serves_the_formula_in_a_sweep() {
    let sweep = |method: &str| run(&format!("zeta y^2=x^7+3x^2+x+1 --primes 1000..1100 --json {method}")).results();
    let (found, expected) = (sweep("--formula cartier --algorithm tree"), sweep("--formula harvey"));
    assert!(found.iter().all(|result| result["algorithm"] == "tree" && result["formula"] == "cartier"), "{found:?}");
    assert!(
        found.iter().zip(&expected).all(|(found, expected)| found["lpoly"] == expected["lpoly"]) && found.len() == 16
    );
}
