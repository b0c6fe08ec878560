//! Seeded random schemes: engines against enumeration, and zeta functions against counts and changes of coordinates.

use arithzeta_core::{Algorithm, Ambient, Options, Reading, Scheme, TraceFormula, Variables};
use arithzeta_tests::compare::{answered, checked_zeta, field};
use arithzeta_tests::program::options;
use arithzeta_tests::random::{Form, NAMES, coordinates, for_seeds, pick, univariate};

/// Past this estimate a case is skipped. Each test asserts that most are not.
const SECONDS: f64 = 0.06;

fn scheme(equations: &[String], (p, modulus): (u64, &str), ambient: Ambient, variables: usize) -> Scheme {
    let (field, variables) = (field(p, modulus), Variables::new(&NAMES[..variables].join(",")).unwrap());
    let reading = Reading::default().ambient(Some(ambient)).variables(Some(&variables));
    Scheme::parse(&equations.iter().map(String::as_str).collect::<Vec<_>>(), &field, reading).unwrap()
}

fn by(algorithm: Option<Algorithm>) -> Options {
    options().algorithm(algorithm).time_limit(SECONDS)
}

/// Compares every engine with `enumerate`, and returns how many took part.
fn compare_engines(scheme: &Scheme, count: usize, case: &str) -> usize {
    let counts = |engine| answered(scheme.count(count, &by(engine), &mut ()), case).map(|found| found.counts);
    let Some(expected) = counts(Some(Algorithm::Enumerate)) else { return 0 };
    let engines = [Some(Algorithm::Linear), Some(Algorithm::Expand), Some(Algorithm::Sqrt), None];
    engines
        .into_iter()
        .filter_map(|engine| counts(engine).map(|found| assert_eq!(found, expected, "{case} by {engine:?}")))
        .count()
}

fn naive_count(forms: &[Form], p: i64, ambient: Ambient, variables: usize) -> i64 {
    let points =
        (0..p.pow(variables as u32)).map(|n| (0..variables as u32).map(|i| n / p.pow(i) % p).collect::<Vec<_>>());
    let is_inside = |point: &Vec<i64>| match ambient {
        Ambient::Projective => point.iter().find(|&&x| x != 0) == Some(&1),
        _ => point[variables - 1] == 1 && (ambient == Ambient::Affine || !point.contains(&0)),
    };
    points.filter(is_inside).filter(|point| forms.iter().all(|form| form.vanishes(point, p))).count() as i64
}

/// Forms as equations in their ambient. Outside projective space the last coordinate is 1.
fn written(forms: &[Form], ambient: Ambient, names: &[impl AsRef<str>]) -> (Vec<String>, usize) {
    let names = &names[..names.len() - usize::from(ambient != Ambient::Projective)];
    (forms.iter().map(|form| form.text(names)).collect(), names.len())
}

#[test]
fn every_engine_counts_random_schemes_as_a_naive_loop_does() {
    let (mut cases, mut comparisons) = (0, 0);
    for_seeds(250, |rng| {
        let (p, ambient) = (pick(rng, &[2, 2, 3, 3, 5, 7, 11, 13]), pick(rng, Ambient::ALL));
        let (variables, degree, equations) =
            pick(rng, &[(2, 6, 1), (3, 3, 1), (3, 4, 1), (3, 5, 1), (3, 2, 2), (4, 2, 1), (4, 3, 1), (4, 2, 2)]);
        let forms: Vec<Form> = (0..equations).map(|_| Form::awkward(rng, variables, degree)).collect();
        let (texts, used) = written(&forms, ambient, &NAMES[..variables]);
        let (scheme, case) = (scheme(&texts, (p, ""), ambient, used), format!("{texts:?} {ambient:?} p = {p}"));
        let first = scheme.count(1, &options(), &mut ()).unwrap().counts[0].to_i64();
        assert_eq!(first, Some(naive_count(&forms, p as i64, ambient, variables)), "{case}");
        (cases, comparisons) = (cases + 1, comparisons + compare_engines(&scheme, rng.usize(1..=2), &case));
    });
    assert!(comparisons > 2 * cases, "{comparisons} comparisons in {cases} cases");
}

#[test]
fn zeta_functions_match_counts_and_ignore_coordinates() {
    let (mut cases, mut compared) = (0, 0);
    for_seeds(200, |rng| {
        let (p, ambient) = (
            pick(rng, &[2, 2, 3, 3, 5, 7, 11, 31]),
            pick(rng, &[Ambient::Projective, Ambient::Projective, Ambient::Affine, Ambient::Torus]),
        );
        let (variables, degree, equations) = pick(
            rng,
            &[(3, 3, 1), (3, 4, 1), (3, 4, 1), (3, 5, 1), (3, 6, 1), (3, 3, 2), (4, 2, 1), (4, 3, 1), (4, 2, 2)],
        );
        let forms: Vec<Form> = (0..equations).map(|_| Form::awkward(rng, variables, degree)).collect();
        let (texts, used) = written(&forms, ambient, &NAMES[..variables]);
        let case = format!("{texts:?} {ambient:?} p = {p}");
        let engine = pick(rng, &[None, None, Some(Algorithm::Linear)]).filter(|_| p > 5);
        let first = checked_zeta(&scheme(&texts, (p, ""), ambient, used), &by(engine), &case);
        let mut names = if ambient == Ambient::Torus {
            NAMES[..used].iter().rev().map(|&name| name.into()).collect()
        } else {
            coordinates(rng, used)
        };
        names.resize(variables, String::new());
        let second = answered(
            scheme(&written(&forms, ambient, &names).0, (p, ""), ambient, used).zeta(None, &by(None), &mut ()),
            &case,
        );
        cases += 1;
        if let Some((first, second)) = first.zip(second) {
            assert_eq!(
                [first.numerator, first.denominator],
                [second.numerator, second.denominator],
                "{case} in {names:?}"
            );
            compared += 1;
        }
    });
    assert!(2 * compared > cases, "{compared} of {cases}");
}

#[test]
fn extension_fields_agree_with_enumeration() {
    let (mut cases, mut comparisons, mut zetas) = (0, 0, 0);
    for_seeds(60, |rng| {
        let field =
            pick(rng, &[(2, "g^2+g+1"), (2, "g^3+g+1"), (3, "g^2+1"), (5, "g^2+2"), (7, "g^2+1"), (11, "g^2+1")]);
        let ((variables, degree), ambient) = (pick(rng, &[(2, 4), (3, 2), (3, 3), (3, 4)]), pick(rng, Ambient::ALL));
        let forms = [Form::awkward(rng, variables, degree)];
        let (texts, used) = written(&forms, ambient, &["g*x", "(g+1)*y+x", "z"][..variables]);
        let (scheme, case) = (scheme(&texts, field, ambient, used), format!("{texts:?} {ambient:?} {field:?}"));
        zetas += usize::from(checked_zeta(&scheme, &by(None), &case).is_some());
        (cases, comparisons) = (cases + 1, comparisons + compare_engines(&scheme, 1, &case));
    });
    assert!(comparisons > 2 * cases, "{comparisons} comparisons in {cases} cases");
    assert!(2 * zetas > cases, "{zetas} zeta functions in {cases} cases");
}

#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn cyclic_covers_agree_with_enumeration() {
    let (mut cases, mut comparisons, mut zetas) = (0, 0, 0);
    for_seeds(100, |rng| {
        let (p, degree) = (pick(rng, &[2, 3, 5, 7, 11, 13, 29, 31, 101, 131]), rng.u32(3..8));
        let (text, variables) = match rng.u32(..5) {
            0 => (format!("y^2+{}*y={}", univariate(rng, 2), univariate(rng, degree)), 2),
            1 => (format!("z^2={}", Form::awkward(rng, 3, 4).text(&NAMES[..2])), 3),
            _ => (format!("y^{}={}", pick(rng, &[2, 2, 3, 4, 5]), univariate(rng, degree)), 2),
        };
        let (ambient, case) = (pick(rng, &[Ambient::Affine, Ambient::Torus]), format!("{text} p = {p}"));
        let scheme = scheme(&[text], (p, ""), ambient, variables);
        let engine = pick(rng, &[Algorithm::Linear, Algorithm::Sqrt]);
        zetas += usize::from(checked_zeta(&scheme, &by(Some(engine)), &case).is_some());
        (cases, comparisons) = (cases + 1, comparisons + compare_engines(&scheme, rng.usize(1..=2), &case));
    });
    assert!(comparisons > 2 * cases, "{comparisons} comparisons in {cases} cases");
    assert!(4 * zetas > cases, "{zetas} zeta functions in {cases} cases");
}

#[test]
fn singular_surfaces_in_tiny_fields_agree_with_enumeration() {
    let (mut cases, mut compared) = (0, 0);
    for_seeds(24, |rng| {
        let (p, degree) = pick(rng, &[(2, 3), (2, 3), (2, 3), (3, 3), (3, 3), (2, 4)]);
        let texts = [Form::dense(rng, 4, degree).text(&NAMES)];
        let zeta = checked_zeta(
            &scheme(&texts, (p, ""), Ambient::Projective, 4),
            &by(None).time_limit(2.0),
            &format!("{texts:?} p = {p}"),
        );
        (cases, compared) = (cases + 1, compared + usize::from(zeta.is_some()));
    });
    assert!(4 * compared >= 3 * cases, "{compared} of {cases}");
}

#[test]
fn surfaces_by_the_graded_formula_agree_with_enumeration() {
    let (mut cases, mut compared) = (0, 0);
    for_seeds(12, |rng| {
        let (p, degree) = (pick(rng, &[11, 13, 17, 19]), pick(rng, &[3, 4]));
        let form = if rng.bool() { Form::dense(rng, 4, degree) } else { Form::awkward(rng, 4, degree) };
        let (texts, options) =
            ([form.text(&NAMES)], by(Some(Algorithm::Linear)).formula(Some(TraceFormula::Graded)).time_limit(3.0));
        let zeta =
            checked_zeta(&scheme(&texts, (p, ""), Ambient::Projective, 4), &options, &format!("{texts:?} p = {p}"));

        let is_graded = zeta.is_some_and(|zeta| zeta.plan.formula == Some(TraceFormula::Graded));
        (cases, compared) = (cases + 1, compared + usize::from(is_graded));
    });
    assert!(2 * compared >= cases, "{compared} of {cases}");
}
