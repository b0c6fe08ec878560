//! Complete intersections, fibrations by quadrics and threefolds with nodes, against enumeration and against another route.

use arithzeta_core::{Algorithm, Options, Repertoire, TraceFormula, ZetaFunction};
use arithzeta_tests::compare::{answered, checked_zeta};
use arithzeta_tests::program::{feed, options, run, run_with};
use arithzeta_tests::random::{for_seeds, pick};
use arithzeta_tests::varieties::Variety;
use fastrand::Rng;
use serde_json::json;

/// Past this estimate a case is skipped. Each test asserts that enough are not.
const SECONDS: f64 = 0.3;

fn quick() -> Options {
    options().time_limit(SECONDS)
}

/// The methods of the second release, which has none of the routes that are tested here.
fn by_older_routes() -> Options {
    quick().repertoire(Repertoire::Second)
}

/// What some random cases came to.
#[derive(Default, Debug)]
struct Tally {
    cases: usize,
    /// Those that took the route that is tested, and those of them that another route answered too.
    taken: usize,
    compared: usize,
}

impl Tally {
    /// Whatever is answered must agree with enumeration. If `is_taken` holds of it, it must agree with the first of the
    /// other options that gives an answer by another route.
    fn check(
        &mut self,
        variety: &Variety,
        own: &Options,
        is_taken: impl Fn(&ZetaFunction) -> bool,
        others: &[Options],
    ) {
        let scheme = variety.scheme();
        let case = format!("{variety:?}");
        self.cases += 1;
        let Some(zeta) = checked_zeta(&scheme, own, &case).filter(&is_taken) else { return };
        self.taken += 1;
        let mut answers = others.iter().filter_map(|options| answered(scheme.zeta(None, options, &mut ()), &case));
        let Some(other) = answers.find(|other| (&other.basis, other.plan.formula) != (&zeta.basis, zeta.plan.formula))
        else {
            return;
        };
        assert_eq!([&other.numerator, &other.denominator], [&zeta.numerator, &zeta.denominator], "{case}");
        assert!(other.lpoly.is_none() || other.lpoly == zeta.lpoly, "{case}");
        assert!(other.picard.is_none() || other.picard == zeta.picard, "{case}");
        self.compared += 1;
    }

    /// Asserts that at least one case in `taken` took the route, and that one of those in `compared` was compared.
    fn finish(self, taken: usize, compared: usize) {
        assert!(taken * self.taken >= self.cases && compared * self.compared >= self.taken, "{self:?}");
    }
}

#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn complete_intersections_on_every_engine() {
    let mut tally = Tally::default();
    for_seeds(60, |rng| {
        let engines = [None, None, Some(Algorithm::Linear), Some(Algorithm::Expand), Some(Algorithm::Sqrt)];
        let own = quick().formula(Some(TraceFormula::Cartier)).algorithm(pick(rng, &engines));
        let is_taken = |zeta: &ZetaFunction| {
            zeta.plan.formula == Some(TraceFormula::Cartier) && zeta.basis.starts_with("it is smooth")
        };
        tally.check(&Variety::intersection(rng), &own, is_taken, &[by_older_routes(), quick()]);
    });
    tally.finish(5, 3);
}

#[test]
fn projections_from_a_point_of_high_multiplicity() {
    let mut tally = Tally::default();
    let is_taken = |zeta: &ZetaFunction| zeta.basis.contains("smaller pieces");
    for_seeds(30, |rng| tally.check(&Variety::with_multiple_point(rng), &quick(), is_taken, &[by_older_routes()]));
    tally.finish(4, 8);
}

#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn systems_of_quadrics() {
    let mut tally = Tally::default();
    let others = [by_older_routes(), quick().formula(Some(TraceFormula::Cartier))];
    let is_taken = |zeta: &ZetaFunction| zeta.basis.contains("cut out by quadrics");
    for_seeds(25, |rng| tally.check(&Variety::quadrics(rng), &quick(), is_taken, &others));
    tally.finish(2, 4);
}

#[test]
fn a_linear_equation_in_a_torus() {
    let mut tally = Tally::default();
    let is_taken = |zeta: &ZetaFunction| zeta.basis.contains("smaller pieces");
    for_seeds(15, |rng| tally.check(&Variety::linear_in_torus(rng), &quick(), is_taken, &[by_older_routes()]));
    tally.finish(2, 4);
}

fn check_nodal(seeds: u64, random: fn(&mut Rng) -> Variety) -> Tally {
    let mut tally = Tally::default();
    let by = |formula| quick().formula(Some(formula));
    let others = [by_older_routes(), by(TraceFormula::Graded), by(TraceFormula::Harvey), by(TraceFormula::Gauss)];
    let is_taken = |zeta: &ZetaFunction| zeta.basis.starts_with("its singular points are nodes");
    for_seeds(seeds, |rng| tally.check(&random(rng), &options().time_limit(1.0), is_taken, &others));
    tally
}

#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn threefolds_with_nodes_in_projective_space() {
    check_nodal(20, Variety::nodal_in_projective_space).finish(4, 10);
}

#[test]
fn threefolds_with_nodes_in_a_torus() {
    check_nodal(20, Variety::nodal_in_torus).finish(3, 3);
}

#[test]
fn the_cosets_of_diagonal_quadrics_give_what_their_discriminant_does() {
    let equations = ["x^2+y^2+z^2+w^2+v^2+u^2", "x^2+2*y^2+3*z^2+4*w^2+5*v^2+6*u^2"];
    let job = [&["zeta", "-p", "7", "--json"], &equations[..]].concat();
    let by_discriminant = run_with(&job).results().remove(0);
    let on_cosets = run_with(&[&job[..], &["--formula", "cartier"]].concat()).results().remove(0);
    assert!(on_cosets["basis"].as_str().unwrap().starts_with("it is smooth"));
    assert!(by_discriminant["basis"].as_str().unwrap().contains("quadrics"));
    ["denominator", "numerator", "lpoly"].iter().for_each(|&part| assert_eq!(on_cosets[part], by_discriminant[part]));
}

const SCHOEN: &str = "x^5+y^5+z^5+w^5+v^5-5*x*y*z*w*v";

#[test]
fn the_pure_factor_of_schoens_quintic_is_that_of_the_newform_of_level_25() {
    // The coefficients are those of `mfeigenbasis(mfinit([25, 4], 0))` in PARI/GP.
    for (p, trace) in [(3i64, 7i64), (7, 6), (11, -43), (13, -28), (17, 91), (19, -35)] {
        let expected = json!([1, -trace, p.pow(3)].map(|c| c.to_string()));
        assert_eq!(run(&format!("zeta {SCHOEN} -p {p} --json")).results()[0]["lpoly"], expected);
        let mirror = run(&format!("zeta x+y+z+w+1/(x*y*z*w)=5 --ambient torus -p {p} --json"));
        assert_eq!(mirror.results()[0]["lpoly"], expected);
    }
}

#[test]
fn the_graded_formula_on_cosets_agrees_with_a_base_change() {
    let by_gauss_sums = run(&format!("zeta {SCHOEN} -q 13^2 --json")).results().remove(0);
    let rescaled = SCHOEN.replace('v', "(g*v)");
    let on_cosets = run(&format!("zeta {rescaled} -q 13^2 --modulus g^2+2 --json")).results().remove(0);
    assert_eq!(on_cosets["formula"], "graded");
    assert!(on_cosets["basis"].as_str().unwrap().contains("for one piece, its singular points are nodes"));
    ["numerator", "denominator", "lpoly"].iter().for_each(|&part| assert_eq!(on_cosets[part], by_gauss_sums[part]));
}

#[test]
fn conjugate_nodes_give_what_a_projection_gives_where_they_are_rational() {
    // It has a plane, and the nodes are where the two quadrics meet it: at the roots of t⁴ + t + 1.
    let cubic = "x*(z*w-v^2+x*w+y^2)+y*(w^2+z*v+z^2+x*v+x^2+y*z)";
    let by_nodes = run(&format!("zeta {cubic} -q 7^4 --json")).results().remove(0);
    let rescaled = cubic.replace('v', "(g*v)");
    let projected = run(&format!("zeta {rescaled} -q 7^4 --modulus g^4+g+1 --json")).results().remove(0);
    assert!(by_nodes["basis"].as_str().unwrap().starts_with("its singular points are nodes"), "{by_nodes}");
    assert!(!projected["basis"].as_str().unwrap().contains("nodes"), "{projected}");
    ["numerator", "denominator", "lpoly"].iter().for_each(|&part| assert_eq!(projected[part], by_nodes[part]));
}

#[test]
fn a_scheme_that_breaks_a_hypothesis_takes_another_route_or_is_refused() {
    // It is singular where each coordinate is the inverse of its coefficient.
    run("zeta x^2+y^2+z^2+w^2+v^2 x^3+2*y^3+3*z^3+4*w^3+6*v^3 -p 11").expect(3, "not a smooth complete intersection");
    // This one has points of type A_3, and modulo 5 Schoen's quintic is the fifth power of a hyperplane.
    run("zeta x^4+y^4+z^4+w^4+v^4-4*x*y*z*w -p 13").expect(3, "no proof");
    let hyperplane = run(&format!("zeta {SCHOEN} -p 5 --json")).results().remove(0);
    assert_eq!(hyperplane["denominator"], json!(["1", "-156", "4030", "-19500", "15625"]));
}

#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn each_kind_can_be_verified() {
    let jobs: [&[&str]; 4] = [
        &[SCHOEN, "-p", "7"],
        &["x+y+1/(x*y)+z+w+1/(z*w)=6", "--ambient", "torus", "-p", "11"],
        &["x^2+y^2+z^2+w^2+v^2", "x^3+y^3+z^3+w^3+v^3", "-p", "11"],
        &["x^2+y^2+z^2+w^2+v^2+u^2", "x*y+2*z*w+3*v*u+x^2", "x*z+y*v+w*u+y^2+2*w^2", "-p", "11"],
    ];
    for job in jobs {
        feed("verify -", run_with(&[&["zeta", "--json"], job].concat()).text()).expect(0, "1 confirmed");
    }
    let false_trace =
        run(&format!("zeta {SCHOEN} -p 7 --json")).text().replace(r#""lpoly":["1","-6""#, r#""lpoly":["1","6""#);
    feed("verify -", false_trace).expect(1, "coefficient 1 of lpoly");
}
