//! Facts over the rationals, against the same computation modulo each small prime.

use crate::algebra::{exponents, over};
use arithzeta_algebra::algebra::meter::Meter;
use arithzeta_algebra::algebra::multivariate::Polynomial;
use arithzeta_algebra::algebra::tower::FieldTower;
use arithzeta_algebra::generic::fact::{Claim, Conjecture, Fact};
use arithzeta_algebra::generic::local::LocalFacts;
use arithzeta_algebra::geometry::curves::on_quadric::plane_image;
use arithzeta_algebra::geometry::curves::singularities::Singularities;
use arithzeta_algebra::geometry::varieties::finite::closed_points;
use arithzeta_algebra::geometry::varieties::ideal::{Closure, has_full_rank};
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::arith::int::Int;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::poly::term::Exponents;
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::zeta::cells::Cells;
use dashu_int::IBig;
use fastrand::Rng;

const LARGE_PRIME: u64 = (1 << 61) - 1;

type Form = Vec<(Exponents, i64)>;

fn random_form(rng: &mut Rng, variables: usize, degree: usize) -> Form {
    let digits = |n: usize| (0..variables as u32).map(|i| n / (degree + 1).pow(i) % (degree + 1)).collect::<Vec<_>>();
    let monomials = (0..(degree + 1).pow(variables as u32)).map(digits).filter(|u| u.iter().sum::<usize>() == degree);
    monomials.map(|u| (exponents(&u), rng.i64(-4..5))).collect()
}

fn product(f: &Form, g: &Form) -> Form {
    let times = |&(u, c): &(Exponents, i64)| g.iter().map(move |(v, d)| (std::array::from_fn(|i| u[i] + v[i]), c * d));
    f.iter().flat_map(times).collect()
}

fn reduction(field: &FieldTower<'_>, forms: &[Form], variables: usize) -> Variety {
    let reduce = |f: &Form| Polynomial::new(field, f.iter().map(|&(u, c)| (u, field.integer(c))));
    Variety::from_polynomials(field, Space::projective(variables - 1), &forms.iter().map(reduce).collect::<Vec<_>>())
}

/// Proves a claim, and has `compare` say at each small prime whether the fact was of use. Returns the share of those
/// where it was.
fn share_of_use(
    forms: &[Form],
    variables: usize,
    claim: Claim,
    compare: impl Fn(&FieldTower<'_>, LocalFacts<'_>, &Variety) -> bool,
) -> f64 {
    let mut conjecture = None;
    over(LARGE_PRIME, &[0], |field| {
        conjecture = Some(Conjecture { variety: reduction(field, forms, variables), claim })
    });
    let fact = Account::open(&Options::default(), &mut (), |account| {
        Fact::prove(&conjecture.unwrap(), &|c| IBig::from(c).into(), Meter::new(account, 60.0, 1e9))
    });
    let facts: Vec<Fact> = fact.unwrap().into_iter().collect();
    let mut used = 0;
    for p in Prime::range(2..300).map(Prime::get) {
        over(p, &[0], |field| {
            used += usize::from(compare(field, LocalFacts { facts: &facts, p }, &reduction(field, forms, variables)));
        });
    }
    used as f64 / Prime::range(2..300).count() as f64
}

fn counts(points: &Cells) -> Vec<Int> {
    (1..13).map(|r| points.count(Int::ONE, r)).collect()
}

fn compare_singularities(field: &FieldTower<'_>, facts: LocalFacts<'_>, curve: &Variety) -> bool {
    let Some(inherited) = facts.singularities(field, curve).unwrap() else { return false };
    let own = Singularities::of(field, &curve.polynomials(field).unwrap()[0]).unwrap();
    assert_eq!((inherited.delta, counts(&inherited.excess)), (own.delta, counts(&own.excess)), "p = {}", field.p());
    true
}

#[test]
fn nodes_are_those_that_blowing_up_finds() {
    let mut rng = Rng::with_seed(1);
    let mut nodal = 0;
    for (first, second) in [(1, 2), (1, 3), (2, 2), (1, 2), (2, 2)] {
        // The curve a·f² + b·f·g + c·g² is singular wherever f = g = 0, and most often has a node there.
        let [f, g] = [first, second].map(|degree| random_form(&mut rng, 3, degree));
        let parts = [(&f, &f, 2 * first), (&f, &g, first + second), (&g, &g, 2 * second)];
        let degree = 2 * second + usize::from(first == second);
        let term = |(u, v, own)| product(&product(u, v), &random_form(&mut rng, 3, degree - own));
        let curve: Form = parts.into_iter().flat_map(term).collect();
        let share = share_of_use(&[curve], 3, Claim::Nodal, compare_singularities);
        nodal += usize::from(share > 0.3);
    }
    assert!(nodal >= 3, "{nodal}");
}

#[test]
fn a_cusp_is_not_taken_for_a_node() {
    let cusp = vec![(exponents(&[0, 2, 1]), 1), (exponents(&[3, 0, 0]), -1)];
    assert_eq!(share_of_use(&[cusp], 3, Claim::Nodal, compare_singularities), 0.0);
}

#[test]
fn smoothness_is_inherited_only_where_it_holds() {
    let mut rng = Rng::with_seed(2);
    let mut singular_fibres = 0;
    for (variables, degrees) in [(3, &[3][..]), (3, &[4]), (4, &[2, 2]), (4, &[2, 3]), (4, &[3])] {
        let forms: Vec<Form> = degrees.iter().map(|&degree| random_form(&mut rng, variables, degree)).collect();
        let singular = std::cell::Cell::new(0);
        let share = share_of_use(&forms, variables, Claim::Smooth, |field, facts, variety| {
            let is_smooth = has_full_rank(field, &variety.polynomials(field).unwrap(), variables).unwrap();
            let is_inherited = facts.is_smooth(variety);
            assert!(is_smooth || !is_inherited, "p = {}", field.p());
            singular.set(singular.get() + usize::from(!is_smooth));
            // It says nothing about another variety.
            assert!(!facts.is_smooth(&variety.swapped(0, 1)));
            is_inherited
        });
        assert!(share > 0.3, "{share}");
        singular_fibres += singular.get();
    }
    assert!(singular_fibres > 3);
}

#[test]
fn finite_schemes_and_closures_reduce_to_those_of_the_reduction() {
    let mut rng = Rng::with_seed(3);
    for degrees in [[2, 2], [2, 3], [1, 4], [3, 3]] {
        let forms = degrees.map(|degree| random_form(&mut rng, 3, degree));
        let own = |field: &FieldTower<'_>, variety: &Variety| {
            counts(&closed_points(field, &variety.polynomials(field).unwrap(), 3).unwrap())
        };
        let finite = share_of_use(&forms, 3, Claim::Finite, |field, facts, variety| {
            let points = facts.points(field, variety).unwrap();
            points.inspect(|points| assert_eq!(counts(points), own(field, variety))).is_some()
        });
        let closure = share_of_use(&forms, 3, Claim::Closure, |field, facts, variety| {
            let Some(closure) = facts.closure(field, variety).unwrap() else { return false };
            assert_eq!(closure.hilbert, Closure::of(field, variety).unwrap().hilbert);
            assert_eq!(counts(&closed_points(field, &closure.basis.0, 3).unwrap()), own(field, variety));
            true
        });
        assert!(finite > 0.3 && closure > 0.3, "{finite} {closure}");
    }
}

/// The rational points of a projective variety, by trying all of them.
fn enumerated(field: &FieldTower<'_>, forms: &[Polynomial], variables: u32) -> i64 {
    let p = field.p();
    let is_zero = |f: &Polynomial, n: u64| {
        let monomial =
            |u: &Exponents| (0..variables).map(|i| (n / p.pow(i) % p).pow(u[i as usize] as u32)).product::<u64>();
        f.0.iter().map(|(u, c)| c[0] * monomial(u)).sum::<u64>().is_multiple_of(p)
    };
    let points = (0..variables).flat_map(|last| p.pow(last)..2 * p.pow(last));
    points.filter(|&n| forms.iter().all(|f| is_zero(f, n))).count() as i64
}

#[test]
fn the_plane_image_of_a_curve_on_a_quadric_has_the_points_that_it_says() {
    let mut rng = Rng::with_seed(4);
    let mut compared = 0;
    for p in [2, 3, 5, 7, 11, 13].repeat(12) {
        let mut forms = [2, rng.usize(3..5)].map(|degree| random_form(&mut rng, 4, degree));
        // Sparse quadrics include cones, and those that are linear in a coordinate.
        forms[0].retain(|_| rng.bool());
        over(p, &[0], |field| {
            let equations = reduction(field, &forms, 4).polynomials(field).unwrap();
            if has_full_rank(field, &equations, 4).unwrap()
                && let Some(image) = plane_image(field, &equations[0], &equations[1]).unwrap()
            {
                let excess = enumerated(field, &[image.form], 3) - enumerated(field, &equations, 4);
                assert_eq!(image.excess.count(Int::ONE, 1), Int::from(excess), "p = {p}");
                compared += 1;
            }
        });
    }
    assert!(compared > 15, "{compared}");
}
