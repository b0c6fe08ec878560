//! Every ring against an independent big-integer library.

use super::width::Width;
use super::*;
use crate::arith::int::Int;
use crate::arith::residues::{ResidueRing, Residues, with_ring};
use crate::arith::unramified::Unramified;
use crate::runtime::workspace::Workspace;
use dashu_int::{IBig, UBig};
use std::string::ToString;
use std::vec::Vec;

fn value<R: Ring>(x: R::Elem) -> UBig {
    (0..R::LIMBS).rev().fold(UBig::ZERO, |high, i| (high << 64) + R::limb(x, i))
}

fn agrees<R: Ring>(ring: R, p: u64, digits: u32, rng: &mut fastrand::Rng) {
    let modulus = UBig::from(p).pow(digits as usize);
    let mut elements = std::vec![ring.zero(), ring.one(), ring.integer(-1), ring.integer(-2)];
    for length in 1..20 {
        let limbs: Vec<u64> = (0..length).map(|_| if rng.bool() { rng.u64(..) } else { u64::MAX }).collect();
        elements.push(ring.reduce(&limbs));
        assert_eq!(value::<R>(ring.reduce(&limbs)), UBig::from_le_bytes(bytemuck::cast_slice(&limbs)) % &modulus);
    }
    for &x in &elements {
        let big = value::<R>(x);
        for &y in &elements {
            assert_eq!(value::<R>(ring.add(x, y)), (&big + value::<R>(y)) % &modulus);
            assert_eq!(value::<R>(ring.sub(x, y)), (&big + &modulus - value::<R>(y)) % &modulus);
            assert_eq!(value::<R>(ring.mul(x, y)), &big * value::<R>(y) % &modulus);
        }
        let (quotient, rest) = R::div_rem(x, p);
        assert_eq!((value::<R>(quotient), rest), (&big / p, &big % p));
        assert_eq!(ring.invert(x).ok().map(|y| ring.mul(x, y)), (rest != 0).then(|| ring.one()));
        assert_eq!(value::<R>(R::new(p, 1).narrow(x)), UBig::from(rest));
        let many = std::vec![x; 300];
        let sum = many.iter().fold(Zeroable::zeroed(), |sum, &x| ring.mul_add(sum, x, x));
        assert_eq!(value::<R>(ring.dot(&many, &many)), &big * &big * 300u32 % &modulus);
        assert_eq!(ring.finish(sum), ring.dot(&many, &many));
    }
}

#[test]
fn rings_agree_with_big_integers_on_both_sides_of_every_boundary() {
    let mut rng = fastrand::Rng::with_seed(1);
    for p in [2, 3, 251, 65521, 65537, (1 << 31) - 1, 4294967311, (1 << 62) - 57] {
        for digits in 1.. {
            let Ok(width) = Width::of(p, digits) else { break };
            if digits == 1 || Width::of(p, digits - 1) != Ok(width) || Width::of(p, digits + 1) != Ok(width) {
                with_ring!(ResidueRing::new(width, p, digits), ring => agrees(ring, p, digits, &mut rng));
            }
        }
    }
}

#[test]
fn exact_integers_agree_with_big_integers() {
    let mut rng = fastrand::Rng::with_seed(2);
    let mut random = || {
        let base = rng.i64(..) >> rng.u32(..64);
        let exponent = rng.usize(..8);
        (Int::from(base).pow(exponent), IBig::from(base).pow(exponent))
    };
    for _ in 0..500 {
        let (x, big_x) = random();
        let (y, big_y) = random();
        assert_eq!((x * y - x + y).to_string(), (&big_x * &big_y - &big_x + &big_y).to_string());
        assert_eq!(x.cmp(&y), big_x.cmp(&big_y));
        let (quotient, rest) = x.div_rem(y.abs() + Int::ONE);
        assert!(quotient * (y.abs() + Int::ONE) + rest == x && Int::ZERO <= rest && rest <= y.abs());
        let root = x.abs().sqrt();
        assert!(root * root <= x.abs() && x.abs() < (root + Int::ONE).pow(2));
    }
}

#[test]
fn an_overflow_sticks() {
    let largest = Int::from(2).pow(Int::BITS as usize - 1);
    assert!(largest.checked().is_ok());
    for overflow in [largest + largest, largest * largest, -largest - largest] {
        assert!((overflow * Int::ZERO).checked().is_err() && (overflow - overflow).checked().is_err());
        assert!(overflow.div_rem(Int::from(3)).0.checked().is_err());
    }
}

#[test]
fn the_inverse_frobenius_of_a_root_of_unity_is_a_power_of_it() {
    // g is a primitive fifth root of unity, so φ⁻¹(g) = g^(1/p) exactly.
    for (p, inverse) in [(2, 3), (3, 2), (1000003, 2)] {
        let ring = &ResidueRing::new(Width::Bits63, p, 3);
        let extension = Unramified { ring, modulus: &[1, 1, 1, 1] };
        let mut root = [0; 4];
        let mut expected = [0; 4];
        extension.inverse_frobenius(Residues::in_words(&mut root), Workspace::new(&mut [0; 20])).unwrap();
        expected[inverse] = 1;
        assert_eq!(root, expected);
    }
}

#[test]
fn a_long_dot_product_may_outgrow_twice_the_width_of_its_ring() {
    let ring = super::wide::Wide::<{ crypto_bigint::nlimbs(256) }>::new(3, 157);
    let many = std::vec![ring.integer(-1); 50_000];
    assert_eq!(ring.dot(&many, &many), ring.natural(50_000));
}
