//! The searches, against orders that PARI/GP's `hyperellcharpoly` and `ellap` give.

use arithzeta_algebra::jacobian::candidates::{Candidates, Progression};
use arithzeta_algebra::jacobian::{CurveKind, Jacobian, canonical_lift};
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::field::two_words::TwoWords;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::Workspace;
use dashu_int::IBig;

/// The values of a_g in a range that the Jacobian leaves, with a table of some bytes.
fn survivors(
    p: u64,
    kind: CurveKind,
    curve: &[i64],
    earlier: &[i64],
    middle: core::ops::Range<i64>,
    bytes: f64,
) -> Vec<IBig> {
    let coefficients = curve.iter().map(|c| smallvec::smallvec![c.rem_euclid(p as i64) as u64]).collect();
    let jacobian = Jacobian { kind, coefficients };
    let field = BaseField { p, modulus: &[0] };
    let options = Options::default();
    let mut monitor = ();
    let middle =
        Progression { first: middle.start.into(), stride: IBig::ONE, count: (middle.end - middle.start) as u64 };
    let candidates =
        &mut Candidates { order: p.into(), families: vec![(earlier.iter().map(|&a| a.into()).collect(), middle)] };
    let size = jacobian.search_size(field, 0, bytes, 1);
    let run = &mut Run::new(&options, &mut monitor, &Workspace::new(&mut []));
    jacobian.sieve(field, candidates, size, &mut vec![u64::MAX; size.table_words], run).unwrap();
    candidates.iter().map(|mut coefficients| coefficients.pop().unwrap()).collect()
}

#[test]
fn a_curve_of_genus_two_leaves_its_own_coefficient_with_a_table_of_any_size() {
    for (p, f, a1, a2) in [
        (2003, [6, -8, 5, 3, 3, 1, 0], 21, 2386),
        (3001, [11, 1, 2, 0, 0, -1, 7], -15, 5135),
        (2011, [1, 0, 0, 0, 0, 1, 0], 76, 4966),
    ] {
        for bytes in [32.0, 500.0, 1e5] {
            let range = -2 * p as i64..6 * p as i64;
            assert_eq!(survivors(p, CurveKind::Hyperelliptic, &f, &[1, a1], range, bytes), [a2.into()], "p = {p}");
        }
    }
}

/// The group of y² = x⁶ + 1 at this prime, and that of its twist, are killed by p + 1.
#[test]
fn a_group_of_small_exponent_leaves_every_multiple_of_it() {
    let left = survivors(2027, CurveKind::Hyperelliptic, &[1, 0, 0, 0, 0, 0, 1], &[1, 0], -4054..4055, 1e5);
    assert!([-2030, -2, 2026, 4054].map(IBig::from).iter().all(|a| left.contains(a)) && left.len() < 100, "{left:?}");
}

#[test]
fn an_elliptic_curve_leaves_its_own_trace() {
    for (p, trace) in [(1009, 5), (65537, 200), (1000003, 748), (1048573, -892)] {
        let bound = (4 * p as i64).isqrt();
        let left = survivors(p, CurveKind::Elliptic, &[0, 0, 0, 314159, 271828], &[1], -bound..bound + 1, 1e5);
        assert_eq!(left, [(-trace).into()], "p = {p}");
    }
}

#[test]
fn a_range_without_the_true_order_is_emptied() {
    assert!(survivors(65537, CurveKind::Elliptic, &[0, 0, 0, 314159, 271828], &[1], -199..512, 1e5).is_empty());
}

/// Every Weil polynomial is a product of factors 1 − x·T + q·T², and those with integers x reach the ends of the range.
#[test]
fn the_test_on_real_roots_keeps_every_product_of_elliptic_factors() {
    let q = 49;
    let bound = 14;
    let triples = (-bound..=bound).flat_map(|x| (x..=bound).flat_map(move |y| (y..=bound).map(move |z| [x, y, z])));
    let mut kept = 0;
    for traces in triples.flat_map(|traces: [i64; 3]| [traces.to_vec(), traces[..2].to_vec()]) {
        let mut lpoly = [1, 0, 0, 0];
        for x in &traces {
            (1..4).rev().for_each(|i| lpoly[i] += -x * lpoly[i - 1] + if i > 1 { q * lpoly[i - 2] } else { 0 });
        }
        let earlier = lpoly[..traces.len()].iter().map(|&a| a.into()).collect();
        let own = lpoly[traces.len()];
        let middle = Progression { first: (own - 50_000).into(), stride: 100.into(), count: 1001 };
        let mut candidates = Candidates { order: q.into(), families: vec![(earlier, middle)] };
        candidates.keep_real_roots();
        assert!(candidates.iter().any(|found| found[traces.len()] == own.into()), "{traces:?}");
        kept = kept.max(candidates.count());
    }
    assert!(kept < 40, "{kept}");
}

/// The formulas hold in fields that are far smaller than those where they are used.
#[test]
fn the_canonical_lift_gives_the_trace_that_enumeration_does() {
    let random = &mut fastrand::Rng::with_seed(1);
    for modulus in [&[1, 1, 0, 0, 0, 0][..], &[1, 1, 0, 0, 0, 0, 0], &[1, 1, 0, 1, 1, 0, 0, 0]] {
        let base = BaseField { p: 2, modulus };
        let q = 1u128 << modulus.len();
        let field = &TwoWords::new(base);
        // These are all the values of 1/j, in random coordinates: y + s·x + t for y, and then a scaling by u.
        for c in 1..q {
            let [twist, s, t] = [(); 3].map(|()| random.u128(..q));
            let u = random.u128(1..q);
            let square = |x: u128| field.mul(&x, &x);
            let moved = [(1, 1), (twist ^ s ^ square(s), 2), (0, 3), (t, 4), (c ^ square(t), 6)];
            let [a1, a2, _, a4, a6] = moved.map(|(a, weight)| field.mul(&a, &field.pow(&u, weight)));
            // Then x + r for x.
            let r = random.u128(..q);
            let times = |x: u128, y: u128| field.mul(&x, &y);
            let right = |x: u128| times(times(x ^ a2, x) ^ a4, x) ^ a6;
            let curve = [a1, a2 ^ r, times(a1, r), a4 ^ square(r), right(r)];
            let affine = (0..q).flat_map(|x| (0..q).filter(move |&y| times(y, y ^ times(a1, x)) == right(x))).count();
            assert_eq!(canonical_lift::trace(base, field, curve), q as i64 - affine as i64, "{curve:?} over F_{q}");
        }
    }
}
