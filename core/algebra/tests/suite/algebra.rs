//! The algebra against definitions that need none of it.

use arithzeta_algebra::algebra::groebner::Basis;
use arithzeta_algebra::algebra::meter::Meter;
use arithzeta_algebra::algebra::multivariate::Polynomial;
use arithzeta_algebra::algebra::quotient::Quotient;
use arithzeta_algebra::algebra::tower::{Element, FieldTower};
use arithzeta_algebra::algebra::univariate::Univariate;
use arithzeta_base::arch::Kernel;
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::poly::monomial::Monomials;
use arithzeta_base::poly::term::Exponents;
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::options::Options;

/// Calls `visit` with a field that has as much time and memory as it likes.
pub(crate) fn over(p: u64, modulus: &[i64], visit: impl FnOnce(&FieldTower<'_>)) {
    within(&Options::default(), BaseField { p, modulus }, visit);
}

fn within(options: &Options, field: BaseField<'_>, visit: impl FnOnce(&FieldTower<'_>)) {
    Account::open(options, &mut (), |account| {
        visit(&FieldTower::new(field, Meter::new(account, f64::INFINITY, options.memory)));
        Ok(())
    })
    .unwrap();
}

fn random_monic(field: &FieldTower<'_>, degree: usize) -> Univariate {
    (0..degree).map(|_| field.random()).chain([field.one()]).collect()
}

pub(crate) fn exponents(of: &[usize]) -> Exponents {
    core::array::from_fn(|i| of.get(i).map_or(0, |&e| e as i16))
}

fn sorted(mut degrees: Vec<usize>) -> Vec<usize> {
    degrees.sort_unstable();
    degrees
}

#[test]
fn factors_multiply_back_and_generate_fields() {
    for (p, modulus) in [(2, &[0][..]), (2, &[1, 1]), (3, &[1, 0]), (5, &[0]), (1000003, &[0])] {
        over(p, modulus, |field| {
            for round in 0..30 {
                let repeated = random_monic(field, round % 4);
                let plain = random_monic(field, round % 9);
                let f = (0..round % 7).fold(plain, |f, _| field.product(&f, &repeated));
                let mut back = vec![field.one()];
                for (factor, multiplicity) in field.factor(&f).unwrap() {
                    back = (0..multiplicity).fold(back, |back, _| field.product(&back, &factor));
                    let (above, root) = field.adjoin(&factor);
                    assert!(above.is_zero(&above.evaluate(&f, &root)));
                    assert!((1..factor.len() - 1).all(|k| above.frobenius(&root, k * field.degree()) != root));
                    let x = above.random();
                    assert!(above.is_zero(&x) || above.mul(&x, &above.invert(&x)) == above.one());
                }
                assert_eq!(back, f);
            }
        });
    }
}

#[test]
fn long_products_and_divisions_keep_their_values_on_every_kernel() {
    for (&kernel, p) in
        Kernel::ALL.iter().flat_map(|kernel| [2, 65537, (1 << 48) + 21, (1 << 62) - 57].map(|p| (kernel, p)))
    {
        within(&Options::default().kernel(kernel), BaseField { p, modulus: &[0] }, |field| {
            // The largest coefficients make the largest sums.
            let largest = vec![field.integer(-1); 1500];
            for (f, g) in [(9, 8), (40, 700), (1200, 900)]
                .map(|(m, n)| (random_monic(field, m), random_monic(field, n)))
                .into_iter()
                .chain([(largest.clone(), largest)])
            {
                let mut expected = vec![field.zero(); f.len() + g.len() - 1];
                arithzeta_base::arith::field::univariate::multiply(field, &mut expected, &f, &g);
                assert!(field.product(&f, &g) == expected, "p = {p} on {kernel:?}");
                let rest = random_monic(field, g.len() - 2);
                assert!(field.divide(&field.sum(&expected, &rest), &g) == (f, rest), "p = {p} on {kernel:?}");
            }
        });
    }
}

#[test]
fn the_factors_of_a_root_of_unity_have_the_degrees_of_the_orbits_of_q() {
    // The smaller bound leaves no room for giant steps.
    for (p, modulus, n, bytes) in [
        (2, &[0][..], 315, 1 << 30),
        (7, &[0], 1000, 1 << 30),
        (7, &[0], 100, 1 << 17),
        (3, &[1, 0], 91, 1 << 30),
        (1000003, &[0], 299, 1 << 30),
    ] {
        within(&Options::default().memory(bytes), BaseField { p, modulus }, |field| {
            let q = p.pow(modulus.len() as u32) as usize % n;
            let orbit = |k: usize| core::iter::successors(Some(k), move |j| Some(j * q % n).filter(|&j| j != k));
            let expected = (0..n).filter(|&k| orbit(k).min() == Some(k)).map(|k| orbit(k).count()).collect();
            let f: Univariate = (0..=n).map(|i| field.integer(i64::from(i == n) - i64::from(i == 0))).collect();
            assert_eq!(sorted(field.factor_degrees(&f).unwrap()), sorted(expected), "x^{n} − 1 at p = {p}");
        });
    }
}

fn random_form(field: &FieldTower<'_>, variables: usize, degree: usize) -> Polynomial {
    Polynomial::new(field, Monomials::all(variables, degree).map(|u| (u, field.random())))
}

#[test]
fn a_basis_holds_its_ideal_and_has_the_hilbert_polynomial_of_a_complete_intersection() {
    for (variables, degrees, dimension, genus) in
        [(3, &[4][..], 1, 3), (4, &[2, 3], 1, 4), (5, &[2, 2, 2], 1, 5), (4, &[2, 2, 3], 0, 0), (5, &[2, 3], 2, 0)]
    {
        over(1000003, &[0], |field| {
            let forms: Vec<_> = degrees.iter().map(|&degree| random_form(field, variables, degree)).collect();
            let basis = Basis::new(field, &forms).unwrap();
            let mut member = Polynomial::default();
            for f in &forms {
                let multiple = f.product(field, &random_form(field, variables, 5 - f.degree())).unwrap();
                member.add(field, &field.one(), &exponents(&[]), &multiple);
            }
            assert!(basis.reduce(field, member).unwrap().0.is_empty());
            assert!(!basis.reduce(field, random_form(field, variables, 5)).unwrap().0.is_empty());
            let hilbert = basis.hilbert(field, variables).unwrap();
            assert_eq!((hilbert.dimension, hilbert.degree), (Some(dimension), degrees.iter().product()));
            assert!(dimension != 1 || hilbert.arithmetic_genus == genus);
        });
    }
}

#[test]
fn the_twisted_cubic_has_degree_three_and_genus_zero() {
    over(2, &[0], |field| {
        let binomial =
            |u: [usize; 4], v: [usize; 4]| Polynomial::new(field, [u, v].map(|u| (exponents(&u), field.one())));
        let minors = [
            binomial([1, 0, 1, 0], [0, 2, 0, 0]),
            binomial([0, 1, 0, 1], [0, 0, 2, 0]),
            binomial([1, 0, 0, 1], [0, 1, 1, 0]),
        ];
        let hilbert = Basis::new(field, &minors).unwrap().hilbert(field, 4).unwrap();
        assert_eq!((hilbert.dimension, hilbert.degree, hilbert.arithmetic_genus), (Some(1), 3, 0));
    });
}

#[test]
fn the_points_of_a_product_are_those_of_its_two_factors() {
    // Points of degrees m and n give gcd(m, n) points of degree lcm(m, n). Repeated factors make the scheme non-reduced.
    for (p, modulus) in [(2, &[0][..]), (3, &[0]), (2, &[1, 1]), (101, &[0]), (1000003, &[0])] {
        over(p, modulus, |field| {
            for round in 0..16 {
                let factors = [0, 1].map(|axis| {
                    let repeated = random_monic(field, (round >> axis) % 2);
                    field.product(
                        &random_monic(field, 1 + (round * (3 + axis)) % 8),
                        &field.product(&repeated, &repeated),
                    )
                });
                let in_variable = |axis: usize| {
                    let term = |(i, c): (usize, &Element)| (exponents(&[i * (1 - axis), i * axis]), c.clone());
                    Polynomial::new(field, factors[axis].iter().enumerate().map(term))
                };
                let shear = Polynomial::linear(field, [field.random(), field.one()]);
                let ideal = [in_variable(0), in_variable(1).substitute(field, 1, &shear).unwrap()];
                let [first, second] = [0, 1].map(|axis| field.factor_degrees(&factors[axis]).unwrap());
                let pairs = first.iter().flat_map(|&m| {
                    second
                        .iter()
                        .map(move |&n| (m, n, arithzeta_base::arith::natural::gcd(m as u64, n as u64) as usize))
                });
                let expected = pairs.flat_map(|(m, n, common)| vec![m * n / common; common]).collect();
                let found =
                    Quotient::new(field, &Basis::new(field, &ideal).unwrap(), 2).unwrap().point_degrees().unwrap();
                assert_eq!(sorted(found), sorted(expected), "round {round} at p = {p}");
            }
        });
    }
}
