//! The quick ways to enumerate in tiny fields, against the plain one that the second release had.

use arithzeta_core::{
    Algorithm, Ambient, Answer, Batch, CurveOverRationals, FiniteField, Goal, Options, Prime, Reading, Repertoire,
    Scheme, Variables,
};
use arithzeta_tests::compare::field;
use arithzeta_tests::program::options;
use arithzeta_tests::random::{combination, for_seeds, monomials, pick};

/// Compares some counts, and says whether the quick way was planned to take under half the time.
fn is_quicker_and_agrees(scheme: &Scheme, count: usize, case: &str) -> bool {
    let by = |options: Options| scheme.count(count, &options.algorithm(Some(Algorithm::Enumerate)), &mut ()).unwrap();
    let [quick, plain] = [options(), options().repertoire(Repertoire::Second)].map(by);
    assert_eq!(quick.counts, plain.counts, "{case}");
    2.0 * quick.plan.seconds < plain.plan.seconds
}

#[test]
fn the_tables_of_roots_count_as_greatest_common_divisors_do() {
    let mut quicker = 0;
    for_seeds(60, |rng| {
        let (p, modulus, count) =
            pick(rng, &[(2, "", 6), (2, "g^2+g+1", 3), (3, "", 4), (3, "g^2+1", 2), (5, "", 3), (7, "", 2)]);
        let (letters, count): (&[&str], _) =
            if rng.bool() { (&["x", "y", "z", "w"], count) } else { (&["x", "y", "z"], 2 * count) };
        let degree = rng.usize(2..=4);
        let density = pick(rng, &[0.15, 0.5, 1.0]);
        let equation = combination(rng, &monomials(letters, degree), density, !modulus.is_empty());
        let ambient = pick(rng, Ambient::ALL);
        let affine = equation.replace(letters[letters.len() - 1], "1");
        let (equation, letters) =
            if ambient == Ambient::Projective { (equation, letters) } else { (affine, &letters[..letters.len() - 1]) };
        let variables = Variables::new(&letters.join(",")).unwrap();
        let reading = Reading::default().ambient(Some(ambient)).variables(Some(&variables));
        let scheme = Scheme::parse(&[&equation], &field(p, modulus), reading).unwrap();
        quicker +=
            usize::from(is_quicker_and_agrees(&scheme, count, &format!("{equation} {ambient:?} at {p} {modulus}")));
    });
    assert!(quicker >= 10, "{quicker}");
}

#[test]
fn the_conics_of_a_cubic_count_as_its_fibres_do() {
    let mut quicker = 0;
    for_seeds(40, |rng| {
        let (variables, count) = pick(rng, &[(5, 6), (5, 5), (6, 4), (6, 4)]);
        let letters = &["u", "v", "w", "x", "y", "z"][..variables];
        let density = pick(rng, &[0.2, 0.5, 1.0]);
        let equation = combination(rng, &monomials(letters, 3), density, false);
        let variables = Variables::new(&letters.join(",")).unwrap();
        let scheme =
            Scheme::parse(&[&equation], &field(2, ""), Reading::default().variables(Some(&variables))).unwrap();
        quicker += usize::from(is_quicker_and_agrees(&scheme, count, &equation));
    });
    assert!(quicker >= 20, "{quicker}");
}

#[test]
fn a_double_cover_in_characteristic_two_has_the_zeta_function_that_resolving_it_gives() {
    let mut recognised = 0;
    for_seeds(80, |rng| {
        let modulus = pick(rng, &["", "", "g^2+g+1", "g^3+g+1"]);
        let [h, f] = [rng.usize(..5), rng.usize(1..9)]
            .map(|degree| combination(rng, &monomials(&["x", "1"], degree), 0.6, !modulus.is_empty()));
        let lead = if modulus.is_empty() { "1" } else { "g" };
        let equation = format!("{lead}*y^2+{h}*y={f}+x");
        let equation = if rng.bool() { equation } else { equation.replace('y', "w") };
        let reading = Reading::default().ambient(Some(pick(rng, &[Ambient::Affine, Ambient::Torus])));
        let scheme = Scheme::parse(&[&equation], &field(2, modulus), reading).unwrap();
        let [quick, plain] =
            [options(), options().repertoire(Repertoire::Second)].map(|own| scheme.zeta(None, &own, &mut ()).unwrap());
        assert_eq!((&quick.factors, &quick.lpoly), (&plain.factors, &plain.lpoly), "{equation} {reading:?} {modulus}");
        recognised += usize::from(quick.basis.contains("cyclic cover"));
    });
    assert!(recognised >= 20, "{recognised}");
}

#[test]
fn the_tables_of_a_batch_give_what_the_planner_does() {
    let mut by_tables = 0;
    for_seeds(150, |rng| {
        let (p, modulus, most_genus) = pick(
            rng,
            &[(2, "", 6), (2, "", 3), (2, "g^3+g+1", 2), (3, "", 4), (3, "g^2+g+2", 2), (5, "", 3), (31, "", 2)],
        );
        // Equations over the prime field may be asked about an extension too.
        let field = if modulus.is_empty() && rng.u8(..4) == 0 {
            FiniteField::new(Prime::new(p).unwrap(), 2).unwrap()
        } else {
            field(p, modulus)
        };
        let [x, y] = pick(rng, &[["x", "y"], ["y", "x"]]);
        let genus = rng.usize(0..=most_genus);
        let degrees = [rng.usize(0..=genus + 1), 2 * genus + rng.usize(1..=2)];
        let [h, f] = degrees.map(|degree| {
            let powers: Vec<String> = (0..=degree).map(|i| format!("{x}^{i}")).collect();
            combination(rng, &powers, 0.8, !modulus.is_empty())
        });
        let equation = format!("{}*{y}^2 + ({h})*{y} = {f} + {x}", if modulus.is_empty() { "7" } else { "g" });
        let scheme = Scheme::parse(&[&equation], &field, Reading::default().ambient(Some(Ambient::Affine))).unwrap();
        let answers = |goal: Goal| {
            let batch = Batch::new(goal, None).over(&field, &options()).unwrap();
            assert_eq!(
                batch.is_smooth(&scheme, &options(), &mut ()),
                scheme.is_smooth(&options(), &mut ()),
                "{equation}"
            );
            [batch.answer(&scheme, &options(), &mut ()), scheme.answer(goal, None, &options(), &mut ())]
                .map(Result::unwrap)
        };
        let [Answer::Zeta(quick), Answer::Zeta(planned)] = answers(Goal::Zeta) else { panic!() };
        assert_eq!(
            (&quick.numerator, &quick.denominator, &quick.lpoly),
            (&planned.numerator, &planned.denominator, &planned.lpoly),
            "{equation} at {p}"
        );
        let [Answer::Counts(counts), _] = answers(Goal::Counts(2)) else { panic!() };
        assert_eq!(counts.counts, planned.counts(2), "{equation} at {p}");
        by_tables += usize::from(quick.plan != planned.plan);
        // The plain sign of good reduction must agree with the curve over the rationals.
        if CurveOverRationals::is_plainly_good(&scheme, &planned) {
            assert!(
                CurveOverRationals::new(&equation, &scheme).unwrap().keeps_its_genus(&planned),
                "{equation} at {p}"
            );
        }
    });
    assert!(by_tables >= 50, "{by_tables}");
}

/// The zeta function comes from ten counts, and the next two depend on the sign unless two coefficients vanish.
#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn the_discriminant_gives_the_sign_that_more_counts_of_a_quartic_surface_do() {
    let mut signs = Vec::new();
    for_seeds(40, |rng| {
        let equation = combination(rng, &monomials(&["x", "y", "z", "w"], 4), 1.0, false);
        let scheme = Scheme::parse(&[&equation], &field(2, ""), Reading::default()).unwrap();
        if scheme.is_smooth(&options(), &mut ()).unwrap() {
            let zeta = scheme.zeta(None, &options(), &mut ()).unwrap();
            assert_eq!(
                zeta.counts(12),
                scheme.count(12, &options().algorithm(Some(Algorithm::Enumerate)), &mut ()).unwrap().counts,
                "{equation}"
            );
            signs.push(zeta.lpoly.unwrap()[21].to_i64().unwrap().signum());
        }
    });
    assert!(signs.contains(&1) && signs.contains(&-1), "{signs:?}");
}

#[test]
fn products_in_half_a_word_count_as_logarithms_do() {
    let mut by_half_words = 0;
    for_seeds(16, |rng| {
        let (modulus, count) = pick(rng, &[("", 12), ("g^2+g+1", 6), ("g^4+g+1", 3)]);
        let has_generator = !modulus.is_empty();
        let degree = rng.usize(3..=6);
        let plane = combination(rng, &monomials(&["x", "y", "1"], degree), 0.8, has_generator);
        let equation = if rng.bool() { plane } else { format!("y^2 + y*(x^3 + x) = {}", plane.replace('y', "x")) };
        let scheme =
            Scheme::parse(&[&equation], &field(2, modulus), Reading::default().ambient(Some(Ambient::Affine))).unwrap();
        // The logarithms do not fit this bound.
        let by =
            |options: Options| scheme.count(count, &options.algorithm(Some(Algorithm::Enumerate)), &mut ()).unwrap();
        let [lean, plain] = [options().memory(1 << 15), options().repertoire(Repertoire::Second)].map(by);
        assert_eq!(lean.counts, plain.counts, "{equation} {modulus}");
        by_half_words +=
            usize::from(lean.plan.bytes < plain.plan.bytes && lean.plan.seconds < 3.0 * plain.plan.seconds);
    });
    assert!(by_half_words >= 8, "{by_half_words}");
}

#[test]
fn blowing_up_double_points_gives_the_degree_of_the_factor() {
    // In characteristic 2 the Tjurina numbers of this quartic do not show that its double points are rational.
    let quartic =
        "x^4 + x^3*y + x^3*w + x^2*z*w + x^2*w^2 + x*y^2*z + x*z^3 + x*z^2*w + x*w^3 + y^2*z^2 + z^2*w^2 + z*w^3";
    let mut degrees = std::collections::BTreeSet::new();
    let mut check = |equation: &str, p: u64, count: usize| {
        let variables = Variables::new("x,y,z,w").unwrap();
        let scheme = Scheme::parse(&[equation], &field(p, ""), Reading::default().variables(Some(&variables))).unwrap();
        let by_counts = options().algorithm(Some(Algorithm::Enumerate)).time_limit(1.0);
        let zeta =
            scheme.zeta(None, &by_counts, &mut ()).ok().filter(|zeta| zeta.basis.contains("rational double points"))?;
        assert_eq!(
            zeta.counts(count),
            scheme.count(count, &by_counts.repertoire(Repertoire::Second), &mut ()).unwrap().counts,
            "{equation} at {p}"
        );
        degrees.insert(zeta.denominator.len());
        Some(())
    };
    assert!(check(quartic, 2, 10).is_some());
    for_seeds(60, |rng| {
        let (p, count) = pick(rng, &[(2, 6), (3, 4), (5, 3)]);
        check(&combination(rng, &monomials(&["x", "y", "z", "w"], 3), 0.45, false), p, count);
    });
    assert!(degrees.len() >= 5, "{degrees:?}");
}
