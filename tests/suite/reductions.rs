//! Zeta functions that rest on a change of the scheme, against enumeration of the scheme itself.

use arithzeta_core::{Algorithm, Ambient, ErrorKind, Options, Prime, Reading, Scheme, Variables};
use arithzeta_tests::random::{for_seeds, pick};
use std::cell::Cell;

const COUNTS: usize = 2;

/// Compares the two, and says whether the zeta function was within a brief limit.
fn agrees(equation: &str, p: u64, reading: Reading<'_>) -> bool {
    let scheme = Scheme::parse(&[equation], &Prime::new(p).unwrap().into(), reading).unwrap();
    let zeta = match scheme.zeta(None, &Options::default().time_limit(0.2), &mut ()) {
        Err(error) if error.kind() == ErrorKind::Refused => return false,
        zeta => zeta.expect(equation),
    };
    let enumerated = scheme.count(COUNTS, &Options::default().algorithm(Some(Algorithm::Enumerate)), &mut ()).unwrap();
    assert_eq!(zeta.counts(COUNTS), enumerated.counts, "{equation} at p = {p}");
    true
}

#[test]
fn monomial_maps_keep_the_counts() {
    let (variables, answered) = (Variables::new("x,y,z").unwrap(), Cell::new(0));
    for_seeds(60, |rng| {
        let (p, ambient) = (pick(rng, &[2, 3, 5]), pick(rng, &[Ambient::Affine, Ambient::Torus]));
        let k = rng.i64(-3..4);
        let term = |_| {
            let [a, b, c] = [(); 3].map(|()| rng.i64(0..3));
            // In the torus the monomials are those of two others. In affine space z occurs only through z^p.
            let [i, j, l] =
                if ambient == Ambient::Torus { [a, 2 * a + b, k * a + 4 * b] } else { [a, b, c * p as i64] };
            format!("x^({i})*y^({j})*z^({l})")
        };
        let equation = (0..4).map(term).collect::<Vec<_>>().join(" + ") + " + 1";
        let reading = Reading::default().ambient(Some(ambient)).variables(Some(&variables));
        answered.set(answered.get() + usize::from(agrees(&equation, p, reading)));
    });
    assert!(answered.get() > 50);
}

#[test]
fn sparse_weighted_double_covers_have_their_counts() {
    let (variables, answered) = (Variables::new("x,y,z,w").unwrap(), Cell::new(0));
    for_seeds(60, |rng| {
        let (p, weight) = (pick(rng, &[3, 5, 7]), pick(rng, &[1, 2, 3, 5]));
        let term = |_| {
            let k = rng.u32(0..=6 / weight);
            let i = rng.u32(0..=6 - k * weight);
            format!("{}*x^{i}*y^{}*z^{k}", rng.u64(1..p), 6 - k * weight - i)
        };
        let equation = (0..4).map(term).collect::<Vec<_>>().join(" + ") + " + w^2";
        let weights = [1, 1, weight, 3];
        let reading = Reading::default().variables(Some(&variables)).weights(Some(&weights));
        answered.set(answered.get() + usize::from(agrees(&equation, p, reading)));
    });
    assert!(answered.get() > 40);
}
