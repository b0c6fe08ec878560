//! The heap-free `Hypersurface` against `Scheme`, which shares its engines but none of its analysis.

use arithzeta_core::{
    Algorithm, Ambient, BigInteger, Hypersurface, Integer, Options, Prime, Reading, Scheme, TraceFormula, Variables,
    Workspace,
};
use arithzeta_tests::compare::{answered, checked_zeta};
use arithzeta_tests::program::options;
use arithzeta_tests::random::{Form, NAMES, for_seeds, pick, univariate};

fn grown(numbers: &[Integer]) -> Vec<BigInteger> {
    numbers.iter().map(|n| n.to_string().parse().unwrap()).collect()
}

#[test]
fn both_interfaces_give_the_same_answers() {
    let (mut cases, mut counts, mut zetas, mut words) = (0, 0, 0, vec![0; 1 << 18]);
    for_seeds(200, |rng| {
        let (p, ambient) = (Prime::new(pick(rng, &[2, 3, 5, 7, 13, 31, 101])).unwrap(), pick(rng, Ambient::ALL));
        let (variables, degree) = pick(rng, &[(3, 2), (3, 3), (3, 3), (3, 4), (3, 4), (4, 2), (4, 3)]);
        let names = &NAMES[..variables - usize::from(ambient != Ambient::Projective)];
        let text = match rng.u32(..4) {
            0 if names.len() == 2 => format!("y^2+{}*y={}", univariate(rng, 1), univariate(rng, degree + 2)),
            1 => Form::dense(rng, variables, degree).text(names),
            _ => Form::awkward(rng, variables, degree).text(names),
        };
        let (listed, case) = (Variables::new(&names.join(",")).unwrap(), format!("{text} in {ambient:?} at {p:?}"));
        let reading = Reading::default().ambient(Some(ambient)).variables(Some(&listed));
        let mut workspace = Workspace::new(&mut words);
        let small = Hypersurface::parse(&text, p.into(), reading, &mut workspace).unwrap();
        let (scheme, quick) = (Scheme::parse(&[&text], &p.into(), reading).unwrap(), options().time_limit(0.05));
        cases += 1;
        if let Some(found) = answered(small.count(2, &quick, &mut (), &mut workspace), &case) {
            assert_eq!(grown(found.counts), scheme.count(2, &options(), &mut ()).unwrap().counts, "{case}");
            counts += 1;
        }
        if let Some(found) = answered(small.zeta(&quick, &mut (), &mut workspace), &case) {
            let expected = scheme.zeta(None, &options(), &mut ()).unwrap();
            assert_eq!(
                [found.numerator, found.denominator].map(grown),
                [expected.numerator, expected.denominator],
                "{case}"
            );
            // A curve that lies outside its ambient leaves nothing, which has no L-polynomial.
            if let Some(lpoly) = expected.lpoly {
                assert_eq!((grown(found.lpoly), found.genus), (lpoly, expected.genus), "{case}");
            }
            zetas += 1;
        }
    });
    assert!(4 * counts > 3 * cases && 2 * zetas > cases, "{counts} counts and {zetas} zeta functions in {cases} cases");
}

#[test]
fn the_cartier_formula_needs_no_heap() {
    let cases = [
        ("x^4+2y^4+z^4+w^4+x*y*z*w+x^3*y+z^2*w*y+x*w^3", 3),
        ("x^2*y+y^2*z+z^2*w+w^2*x+x^3+x*y*z", 3),
        ("y^2=x^11+x^4+2x+1", 3),
        ("x^3*y+y^3*z+z^3*x+x*y*z^2", 2),
    ];
    for (text, p) in cases {
        let (p, options, mut words) = (
            Prime::new(p).unwrap(),
            options().formula(Some(TraceFormula::Cartier)).algorithm(Some(Algorithm::Linear)),
            vec![0; 1 << 20],
        );
        let mut workspace = Workspace::new(&mut words);
        let mut found = None;
        let counted = allocation_counter::measure(|| {
            let hypersurface = Hypersurface::parse(text, p.into(), Reading::default(), &mut workspace).unwrap();
            found = Some(hypersurface.zeta(&options, &mut (), &mut workspace).unwrap());
        });
        let scheme = Scheme::parse(&[text], &p.into(), Reading::default()).unwrap();
        let expected = checked_zeta(&scheme, &Options::default(), text).unwrap();
        assert_eq!((counted.count_total, Some(grown(found.unwrap().lpoly))), (0, expected.lpoly), "{text}");
    }
}
