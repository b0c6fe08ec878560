//! Primality against trial division, and the field axioms in each representation.

use super::packed::Packed;
use super::prime::{Prime, PrimeField};
use super::zech::Zech;
use super::*;
use crate::runtime::error::Error;
use crate::runtime::workspace::Workspace;
use std::collections::BTreeSet;

#[test]
fn primes_agree_with_trial_division_and_pseudoprimes_are_refused() {
    for n in 0..70000u64 {
        assert_eq!(Prime::new(n).is_ok(), n > 1 && (2..=n.isqrt()).all(|d| n % d != 0), "{n}");
    }
    for n in [3215031751, 341550071728321, 3825123056546413051, 1194649, 12327121] {
        assert_eq!(Prime::new(n), Err(Error::NotPrime(n)));
    }
    assert!(Prime::new((1 << 62) - 57).is_ok() && Prime::new((1 << 62) + 135).is_err());
}

fn is_a_field(field: &impl Enumerable) {
    let elements: BTreeSet<_> = (0..field.order()).map(|i| field.element(i)).collect();
    assert_eq!(elements.len() as u64, field.order());
    assert!(field.is_zero(&field.integer(field.p() as i64)));
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..200 {
        let [x, y, z] = [0, 0, 1].map(|least| field.element(rng.u64(least..field.order())));
        assert!(field.mul(&field.sub(&x, &y), &z) == field.sub(&field.mul(&x, &z), &field.mul(&z, &y)));
        assert!(field.mul(&z, &field.invert(&z)) == field.one() && field.pow(&x, field.order()) == x);
        assert!(field.p() == 2 || field.is_square(&z) == elements.iter().any(|y| field.mul(y, y) == z));
    }
}

#[test]
fn every_representation_is_a_field() {
    is_a_field(&PrimeField::new(101));
    for (p, degree) in [(2, 1), (2, 9), (3, 1), (3, 6), (5, 3), (31, 2)] {
        let packed = Packed::new(p, degree).unwrap();
        is_a_field(&packed);
        is_a_field(&Zech::new(&packed, &mut Workspace::new(&mut [0; 1024])).unwrap());
    }
}

#[test]
#[cfg(feature = "alloc")]
fn half_words_multiply_as_a_packed_field_does() {
    let mut rng = fastrand::Rng::with_seed(4);
    for degree in [1, 2, 9, 24, 31, 32] {
        let packed = Packed::new(2, degree).unwrap();
        let words = &mut [u64::MAX; 1040];
        let field = binary::Binary::new(&packed, &mut Workspace::new(words)).unwrap();
        let all_ones = packed.order() - 1;
        for [x, y] in (0..200)
            .map(|_| [0; 2].map(|_| rng.u64(1..=all_ones)))
            .chain([[all_ones, all_ones], [all_ones, all_ones.max(2) - 1]])
        {
            assert_eq!(u64::from(field.mul(&(x as u32), &(y as u32))), packed.mul(&x, &y));
            assert_eq!(packed.mul(&field.invert(&(x as u32)).into(), &x), 1);
            let trace = (1..degree).fold(x, |sum, _| packed.mul(&sum, &sum) ^ x);
            assert_eq!(field.has_odd_trace(&(x as u32)), Some(trace == 1));
        }
    }
}
