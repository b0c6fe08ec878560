//! Complete intersections, fibrations by quadrics and threefolds with nodes, against enumeration and against another route.

use arithzeta_core::{Algorithm, Options, Repertoire, TraceFormula, ZetaFunction};
use arithzeta_tests::compare::{answered, checked_zeta};
use arithzeta_tests::program::options;
use arithzeta_tests::random::{for_seeds, pick};
use arithzeta_tests::varieties::Variety;
use fastrand::Rng;

/// Past this estimate a case is skipped. Each test asserts that enough are not.
const SECONDS: f64 = 0.3;

fn quick() -> Options {
    options().time_limit(SECONDS)
}

/// The routes that were there before any of these.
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
        println!("{self:?}");
        assert!(taken * self.taken >= self.cases && compared * self.compared >= self.taken, "{self:?}");
    }
}

#[test]
fn complete_intersections_on_every_engine() {
    let mut tally = Tally::default();
    for_seeds(120, |rng| {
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
    for_seeds(80, |rng| tally.check(&Variety::with_multiple_point(rng), &quick(), is_taken, &[by_older_routes()]));
    tally.finish(4, 8);
}

#[test]
fn systems_of_quadrics() {
    let mut tally = Tally::default();
    let others = [by_older_routes(), quick().formula(Some(TraceFormula::Cartier))];
    let is_taken = |zeta: &ZetaFunction| zeta.basis.contains("cut out by quadrics");
    for_seeds(100, |rng| tally.check(&Variety::quadrics(rng), &quick(), is_taken, &others));
    tally.finish(2, 4);
}

#[test]
fn a_linear_equation_in_a_torus() {
    let mut tally = Tally::default();
    let is_taken = |zeta: &ZetaFunction| zeta.basis.contains("smaller pieces");
    for_seeds(30, |rng| tally.check(&Variety::linear_in_torus(rng), &quick(), is_taken, &[by_older_routes()]));
    tally.finish(2, usize::MAX.isqrt());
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
fn threefolds_with_nodes_in_projective_space() {
    check_nodal(40, Variety::nodal_in_projective_space).finish(4, 5);
}

#[test]
fn threefolds_with_nodes_in_a_torus() {
    check_nodal(40, Variety::nodal_in_torus).finish(3, 3);
}
