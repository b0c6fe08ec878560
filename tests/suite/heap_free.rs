//! The heap-free `Hypersurface` against `Scheme`, which shares its engines but none of its analysis.

use arithzeta_core::{
    Ambient, BigInteger, ErrorKind, Hypersurface, Integer, Prime, Reading, Result, Scheme, Variables, Workspace,
};
use arithzeta_tests::program::options;
use arithzeta_tests::random::{Form, NAMES, for_seeds, pick, univariate};

fn grown(numbers: &[Integer]) -> Vec<BigInteger> {
    numbers.iter().map(|n| n.to_string().parse().unwrap()).collect()
}

fn answered<T>(result: Result<T>, case: &str) -> Option<T> {
    result.inspect_err(|error| assert_eq!(error.kind(), ErrorKind::Refused, "{case}: {error}")).ok()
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
