//! The first count of surfaces and threefolds, by Gauss sums and from few digits, against enumeration.

use arithzeta_core::{Algorithm, Ambient, Goal, Options, PointCounts, Reading, Repertoire, Scheme, TraceFormula};
use arithzeta_tests::compare::{answered, field};
use arithzeta_tests::program::options;
use arithzeta_tests::random::{Form, NAMES, for_seeds, pick};
use fastrand::Rng;

fn scheme(text: &str, ambient: Ambient, p: u64) -> Scheme {
    Scheme::parse(&[text], &field(p, ""), Reading::default().ambient(Some(ambient))).unwrap()
}

fn first_count(scheme: &Scheme, own: Options) -> PointCounts {
    scheme.count(1, &own, &mut ()).unwrap()
}

fn by(formula: TraceFormula) -> Options {
    options().formula(Some(formula))
}

fn enumerated(scheme: &Scheme) -> PointCounts {
    first_count(scheme, options().algorithm(Some(Algorithm::Enumerate)))
}

/// A sum of random monomials in some variables. They all have the same degree if `is_form`.
fn few_terms(rng: &mut Rng, variables: usize, terms: usize, is_form: bool) -> String {
    let degree = rng.usize(2..7);
    let term = |_| {
        let own = if is_form { degree } else { rng.usize(..=degree) };
        // Powers of one variable give many cosets.
        let only = rng.bool().then(|| rng.usize(..variables));
        let coefficient = rng.i64(1..7) * pick(rng, &[1, -1]);
        (0..own).fold(format!("{coefficient:+}"), |text, _| {
            format!("{text}*{}", NAMES[only.unwrap_or(rng.usize(..variables))])
        })
    };
    (0..terms).map(term).collect()
}

#[test]
fn gauss_sums_agree_with_enumeration() {
    let mut cases = 0;
    let mut compared = 0;
    for_seeds(400, |rng| {
        let ambient = pick(rng, &[Ambient::Affine, Ambient::Projective, Ambient::Torus]);
        let is_form = ambient == Ambient::Projective;
        let dimension = rng.usize(1..4);
        let terms = dimension + pick(rng, &[1, 2, 2, 2]);
        let text = few_terms(rng, dimension + usize::from(is_form), terms, is_form);
        let p = pick(rng, &[11, 13, 31, 37, 61, 73]);
        let case = format!("{text} in {ambient:?} at {p}");
        let Ok(scheme) = Scheme::parse(&[&text], &field(p, ""), Reading::default().ambient(Some(ambient))) else {
            return;
        };
        cases += 1;
        if let Some(found) = answered(scheme.count(1, &by(TraceFormula::Gauss), &mut ()), &case) {
            assert_eq!(found.counts, enumerated(&scheme).counts, "{case}");
            compared += usize::from(found.plan.formula == Some(TraceFormula::Gauss));
        }
    });
    assert!(2 * compared > cases, "{compared} of {cases}");
}

/// The fibre with the coefficient 5 has 125 nodes where p is 1 modulo 5.
#[test]
fn gauss_sums_count_every_fibre_of_the_dwork_pencil() {
    for (p, psi) in [19, 31].into_iter().flat_map(|p| (0..8).map(move |psi| (p, psi))) {
        let scheme = scheme(&format!("x^5+y^5+z^5+w^5+v^5-{psi}*x*y*z*w*v"), Ambient::Projective, p);
        assert_eq!(first_count(&scheme, by(TraceFormula::Gauss)).counts, enumerated(&scheme).counts, "{psi} at {p}");
    }
}

/// The powers of these primes that the counts need lie on both sides of 2^32 and of 2^64.
#[test]
fn gauss_sums_agree_with_the_other_formulas_at_the_ends_of_a_word() {
    let fourfold = "x*y*z*w*v*(x+y+z+w+v-3)+1";
    let by_gauss_sums = |scheme: &Scheme| {
        let found = first_count(scheme, by(TraceFormula::Gauss));
        assert_eq!(found.plan.formula, Some(TraceFormula::Gauss));
        found.counts
    };
    for (text, primes) in [("x*y*z*w*(x+y+z+w-10)+1", [65521, 65537]), (fourfold, [1621, 1627])] {
        for scheme in primes.map(|p| scheme(text, Ambient::Torus, p)) {
            assert_eq!(by_gauss_sums(&scheme), first_count(&scheme, by(TraceFormula::Cartier)).counts, "{text}");
        }
    }
    // The Cartier formula gave these, and takes some seconds over each.
    for (p, count) in [(2642239, "48740229789574709198722090"), (2642257, "48741557956352768886595935")] {
        assert_eq!(by_gauss_sums(&scheme(fourfold, Ambient::Torus, p)), [count.parse().unwrap()]);
    }
}

#[test]
fn the_trace_of_the_cartier_formula_agrees_with_enumeration() {
    let mut cases = 0;
    let mut compared = 0;
    for_seeds(16, |rng| {
        let [a, b] = [rng.i64(1..9), rng.i64(1..9)];
        let (text, ambient) = match rng.u32(..4) {
            0 => (Form::dense(rng, 4, 3).text(&NAMES), Ambient::Projective),
            1 => (format!("x^4+y^4+z^4+w^4+{a}x*y*z*w+{b}x^2*y^2"), Ambient::Projective),
            2 => (format!("x^3+y^3+z^3+w^3+v^3+{a}x*y*z+{b}z*w*v"), Ambient::Projective),
            _ => (format!("x+y+z+{a}/x+1/y+1/z-{b}"), Ambient::Torus),
        };
        let p = pick(rng, &[7, 13, 29, 61]);
        let scheme = scheme(&text, ambient, p);
        let case = format!("{text} at {p}");
        cases += 1;
        if let Some(found) = answered(scheme.count(1, &by(TraceFormula::Cartier).time_limit(0.5), &mut ()), &case) {
            assert_eq!(found.counts, enumerated(&scheme).counts, "{case}");
            compared += 1;
        }
    });
    assert!(2 * compared > cases, "{compared} of {cases}");
}

/// Cones have the largest counts that isolated singularities allow, and the other surfaces need not have those.
#[test]
fn the_bounds_of_a_smooth_section_save_a_digit_and_hold_for_singular_surfaces() {
    let mut saved = 0;
    for_seeds(12, |rng| {
        let degree = rng.u32(3..5);
        let text = match rng.u32(..3) {
            0 => Form::dense(rng, 3, degree).text(&["x+w", "y-2w", "z+3w"]),
            1 => [2, 3, 4].map(|own| format!("+w^{}*{}", 4 - own, Form::dense(rng, 3, own).text(&NAMES))).concat(),
            _ => Form::awkward(rng, 4, degree).text(&["x", "y+x", "z-w", "w+y"]),
        };
        let scheme = scheme(&text, Ambient::Projective, 307);
        let own = by(TraceFormula::Harvey).algorithm(Some(Algorithm::Linear));
        let found = first_count(&scheme, own.clone());
        assert_eq!(found.counts, enumerated(&scheme).counts, "{text}");
        let before = scheme.plan(Goal::Counts(1), None, &own.repertoire(Repertoire::Second)).unwrap();
        saved += usize::from(found.plan.digits < before.digits);
    });
    assert!(saved >= 2, "{saved}");
}
