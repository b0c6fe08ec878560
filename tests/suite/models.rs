//! Curves in any model, and easy schemes: against enumeration, with a tally of what is refused.

use arithzeta_core::{Algorithm, Answer, Error, Goal, Reading, Repertoire, Scheme, ZetaFunction};
use arithzeta_tests::compare::{checked_zeta, field};
use arithzeta_tests::program::{integers, options, run};
use arithzeta_tests::random::{for_seeds, pick, univariate};
use arithzeta_tests::systems::System;
use dashu_int::IBig;

/// A case whose estimate is longer is refused for time, which the tests tally.
const SECONDS: f64 = 0.15;

/// Whether the first counts grow as those of a curve do. The degree bounds the counts of one, so a surface fails in the end.
fn may_be_curve(scheme: &Scheme) -> bool {
    let q = scheme.field().order().to_f64();
    let r = (1..).find(|&r| q.powi(r) > 40.0).unwrap_or(1);
    let found = scheme.count(r as usize, &options().algorithm(Some(Algorithm::Enumerate)), &mut ()).unwrap();
    found.counts[r as usize - 1].to_f64() <= 12.0 * (q.powi(r) + 1.0)
}

/// The zeta function, checked by enumeration. There is none if it takes too long, or if `may_lack_proof` and it does.
fn unless_too_long(system: &System, may_lack_proof: fn(&Scheme) -> bool) -> Option<ZetaFunction> {
    let (scheme, limited) = (system.scheme(), options().time_limit(SECONDS));
    let found = checked_zeta(&scheme, &limited, &format!("{system:?}"));
    if found.is_none() {
        let refusal = scheme.zeta(None, &limited, &mut ()).unwrap_err();
        let is_for_time = matches!(refusal, Error::Time { .. } | Error::Analysis { .. });
        assert!(is_for_time || may_lack_proof(&scheme), "{system:?}: {refusal}");
    }
    found
}

#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn no_curve_is_refused_for_lack_of_a_proof() {
    let (mut cases, mut answered, mut positive_genus) = (0, 0, 0);
    for_seeds(150, |rng| {
        let found = unless_too_long(&System::curve(rng), |scheme| !may_be_curve(scheme));
        (cases, answered) = (cases + 1, answered + usize::from(found.is_some()));
        positive_genus += usize::from(found.is_some_and(|zeta| zeta.genus > Some(0)));
    });
    assert!(5 * answered > 4 * cases && 10 * positive_genus > cases, "{answered} and {positive_genus} of {cases}");
}

#[test]
fn unions_quadrics_and_products_agree_with_enumeration() {
    let (mut cases, mut answered) = (0, 0);
    for_seeds(100, |rng| {
        (cases, answered) =
            (cases + 1, answered + usize::from(unless_too_long(&System::easy(rng), |_| true).is_some()));
    });
    assert!(10 * answered > 9 * cases, "{answered} of {cases}");
}

#[test]
fn the_counts_of_the_smooth_model_are_those_of_its_l_polynomial() {
    let mut compared = 0;
    for_seeds(50, |rng| {
        let (system, limited) = (System::curve(rng), options().time_limit(SECONDS));
        let scheme = system.scheme();
        let Ok(ZetaFunction { model_points: Some(points), lpoly: Some(lpoly), .. }) =
            scheme.zeta(None, &limited, &mut ())
        else {
            return;
        };
        let Ok(Answer::Counts(found)) = scheme.answer(Goal::ModelCounts(3), None, &options(), &mut ()) else {
            panic!("{system:?}")
        };
        let q = scheme.field().order().to_i64().unwrap();
        assert_eq!(found.counts, ZetaFunction::counts_of(&lpoly, &[1, -1 - q, q].map(Into::into), 3), "{system:?}");
        assert_eq!(found.counts[0], points, "{system:?}");
        compared += 1;
    });
    assert!(compared >= 10, "{compared}");
    run("count x*y*z*w -p 5 --smooth-model").expect(2, "only a curve");
}

#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn a_curve_has_the_same_l_polynomial_in_space() {
    for_seeds(12, |rng| {
        let (degree, p) = (rng.u32(3..8), pick(rng, &[3, 11, 101, 10007]));
        let f = univariate(rng, degree);
        let lpoly = |equations: String| run(&format!("zeta {equations} -p {p} --json")).results()[0]["lpoly"].clone();
        // The curve lies on the surface z = x² + 1, and an automorphism of affine space moves it.
        let moved = format!("y^2={f} z=x^2+1").replace('x', "(u-y)").replace('y', "(v-z^2)");
        assert_eq!(lpoly(moved), lpoly(format!("y^2={f}")), "{f} at {p}");
    });
}

#[test]
fn the_special_linear_group_has_its_order() {
    let determinant = "a*(e*i-f*h)-b*(d*i-f*g)+c*(d*h-e*g)=1 --vars a,b,c,d,e,f,g,h,i";
    let (found, q) = (run(&format!("count {determinant} -p 101 --json")).results(), IBig::from(101));
    assert_eq!(integers(&found[0]["counts"]), [q.pow(3) * (q.pow(2) - 1) * (q.pow(3) - 1)]);
}

#[test]
fn curves_of_coding_theory_have_their_known_counts() {
    // Hermitian curves have q³ + 1 points over the field with q² elements, and the Suzuki curve over F_8 has 65.
    for (curve, genus, points) in
        [("y^4+y=x^5 -q 16", 6, 65), ("y^5+y=x^6 -q 25", 10, 126), ("y^8+y=x^2*(x^8+x) -q 8", 14, 65)]
    {
        let found = run(&format!("zeta {curve} --json")).results().remove(0);
        assert_eq!((&found["genus"], &found["model_points"]), (&genus.into(), &points.to_string().into()), "{curve}");
    }
}

#[test]
fn a_join_with_a_singular_surface_finds_its_third_cohomology_first() {
    let equations = ["x^4+y^4+z^2*w^2+x*y*z*w", "a^3+b^3+c^3+2*a*b*c"];
    let first_count = |texts: &[&str]| {
        let scheme = Scheme::parse(texts, &field(13, ""), Reading::default()).unwrap();
        let zeta = scheme.zeta(None, &options().repertoire(Repertoire::Second), &mut ()).unwrap();
        zeta.counts(1)[0].to_i64().unwrap()
    };
    let [surface, curve] = equations.map(|equation| first_count(&[equation]));
    assert_eq!(first_count(&equations), surface + curve + 12 * surface * curve);
}
