//! The searches of many primes at once, against those of one prime.

use arithzeta_algebra::jacobian::candidates::{Candidates, Progression};
use arithzeta_algebra::jacobian::lanes::search::{self, LaneLaw};
use arithzeta_algebra::jacobian::lanes::{HalfPolynomial, elliptic};
use arithzeta_algebra::jacobian::{CurveKind, Jacobian};
use arithzeta_base::arch::Kernel;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::field::montgomery::Montgomery;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::Workspace;
use dashu_int::IBig;
use smallvec::smallvec;

/// By the search for a single prime, whose group law has both coordinates. The curve is y² = x³ + a·x² + b·x + c.
fn a_1(p: Prime, [a, b, c]: [i64; 3]) -> i64 {
    let coefficients = [0, a, 0, b, c].map(|c| smallvec![c.rem_euclid(p.get() as i64) as u64]).into();
    let jacobian = Jacobian { kind: CurveKind::Elliptic, coefficients };
    let field = BaseField::prime(p);
    let bound = (4 * p.get()).isqrt();
    let middle = Progression { first: -IBig::from(bound), stride: IBig::ONE, count: 2 * bound + 1 };
    let mut candidates = Candidates { order: p.get().into(), families: vec![(vec![IBig::ONE], middle)] };
    let size = jacobian.search_size(field, 0, 1e6, 1);
    let mut table = vec![0; size.table_words];
    let options = Options::default();
    let mut monitor = ();
    let run = &mut Run::new(&options, &mut monitor, &Workspace::new(&mut table));
    jacobian.sieve(field, &mut candidates, size, &mut table, run).unwrap();
    (&candidates.iter().next().unwrap()[1]).try_into().unwrap()
}

/// One curve has complex multiplication, and one has sixteen torsion points, so both have many points of small order.
#[test]
fn elliptic_lanes_agree_with_single_searches_on_both_sides_of_each_limit() {
    for curve in [[2, 105], [-1, 0], [-1386747, 368636886]] {
        for (end, count) in [(1500, 150), (1 << 26, 20), ((1 << 26) + 900, 20), (elliptic::MOST_PRIME, 3)] {
            let mut primes: Vec<_> = Prime::range(end - 1250..end).collect();
            primes.drain(..primes.len() - count);
            let expected: Vec<_> = primes.iter().map(|&p| [a_1(p, [0, curve[0], curve[1]]), 0, 0]).collect();
            for kernel in Kernel::FASTEST.available().filter(|&kernel| elliptic::serves(kernel, end - 3)) {
                let found = elliptic::search(kernel, &curve.map(IBig::from), &primes);
                assert!(found.iter().zip(&expected).all(|(found, &own)| found.is_none_or(|found| found == own)));
                assert!(4 * found.iter().flatten().count() >= count, "{curve:?} below {end}");
            }
        }
    }
}

/// Each Jacobian is isogenous to a product of elliptic curves, which are the quotients by its involutions.
#[test]
fn the_laws_of_higher_genus_find_split_jacobians_at_their_least_and_largest_primes() {
    // The curve w² = a·t⁴ + b·t² + c.
    let even = |a: i64, b: i64, c: i64| [b, a * c, 0];
    // One quotient of x⁴ + y⁴ + z⁴ + a·x²y² + b·y²z² + c·x²z².
    let of_quartic = |a: i64, b: i64, c: i64| even(a * a - 4, 2 * a * c - 4 * b, c * c - 4);
    let mut quartic = [0; 25];
    [quartic[0], quartic[4], quartic[20], quartic[12], quartic[10], quartic[2]] = [1, 1, 1, 3, 5, 9];
    let cases = [
        (LaneLaw::hyperelliptic(2), &[1, 0, 7, 0, 3, 0, 1][..], &[[3, 7, 1], [7, 3, 1]][..]),
        (
            LaneLaw::hyperelliptic(3),
            &[1, 0, 3, 0, 17, 0, 3, 0, 1],
            &[even(13, -22, 25), even(1, -1, 13), even(1, 7, 25)],
        ),
        (LaneLaw::quartic(), &quartic, &[of_quartic(3, 5, 9), of_quartic(5, 9, 3), of_quartic(9, 3, 5)]),
    ];
    for (law, curve, quotients) in cases {
        let law = law.unwrap();
        let curve: Vec<IBig> = curve.iter().map(|&c| c.into()).collect();
        let limit = (1..).map(|k| k << 12).find(|&n| !law.serves(n)).unwrap();
        assert!(limit > 1 << 22);
        let largest: Vec<_> = Prime::range(limit - (1 << 13)..limit).filter(|p| law.serves(p.get())).collect();
        for primes in [&Prime::range(2001..2500).collect::<Vec<_>>(), &largest[largest.len() - 9..]] {
            let (known, expected): (Vec<_>, Vec<_>) = primes.iter().map(|&p| of_product(p, quotients)).unzip();
            for kernel in [Kernel::Portable, Kernel::FASTEST] {
                let found = law.search(kernel, &curve, &known);
                assert!(found.iter().zip(&expected).all(|(found, &own)| found.is_none_or(|found| found == own)));
                assert!(3 * found.iter().flatten().count() > primes.len(), "{quotients:?} at {}", primes[0].get());
            }
        }
    }
}

/// The power sums modulo p of a product of elliptic curves, and the first half of its L-polynomial.
fn of_product(p: Prime, curves: &[[i64; 3]]) -> (search::KnownPrime, HalfPolynomial) {
    let q = p.get() as i64;
    let mut sums = [0; 3];
    let mut half = [0; 3];
    for a in curves.iter().map(|&curve| a_1(p, curve)) {
        sums = [sums[0] - a, sums[1] + a * a, sums[2] - a * a * a];
        half = [half[0] + a, half[1] + a * half[0] + q, half[2] + a * half[1] + q * half[0]];
    }
    half[curves.len()..].fill(0);
    ((Montgomery::new(p.get()), sums.map(|sum| sum.rem_euclid(q) as u64)), half)
}
