//! The prime ideals of degree 1 above a regular prime. A sweep needs them at every prime, so this works on words.

use super::exact::Presentation;
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::montgomery::Montgomery;
use arithzeta_base::arith::field::{Field, univariate};
use arithzeta_base::runtime::sorting;

/// The gcd of a monic f, of degree at least 2, with (x + shift)^exponent − subtracted.
fn gcd_with_power(field: &Montgomery, f: &[u64], shift: u64, exponent: u64, subtracted: [u64; 2]) -> Vec<u64> {
    let degree = f.len() - 1;
    let mut words = vec![0; 4 * degree];
    let (power, words) = words.split_at_mut(degree);
    let (base, scratch) = words.split_at_mut(degree);
    base[..2].copy_from_slice(&[shift, field.one()]);
    univariate::pow_mod(field, power, base, exponent, f, scratch);
    power.iter_mut().zip(subtracted).for_each(|(c, own)| *c = field.sub(c, &own));
    scratch[..=degree].copy_from_slice(f);
    univariate::gcd(field, &mut scratch[..=degree], power).to_vec()
}

/// The residues of the generator w at those ideals, in increasing order. The prime is odd.
pub fn residues_of_generator(presentation: &Presentation, p: u64) -> Vec<u64> {
    let field = Montgomery::new(p);
    let minimal: Vec<u64> = presentation.minimal.iter().map(|c| field.residue(c)).collect();
    let mut pending = vec![gcd_with_power(&field, &minimal, 0, p, [0, field.one()])];
    let mut roots = Vec::new();
    // Some shift parts any two roots, by making just one of them a nonzero square.
    let mut shift = 0;
    while let Some(mut f) = pending.pop() {
        match f[..] {
            [] | [_] => {}
            [constant, _] => roots.push(field.neg(&constant)),
            _ => {
                shift = field.add(&shift, &field.one());
                let part = gcd_with_power(&field, &f, shift, p / 2, [field.one(), 0]);
                univariate::divide(&field, &mut f, &part);
                pending.extend([f.split_off(part.len() - 1), part]);
            }
        }
    }
    let scale =
        if presentation.scale.is_one() { field.one() } else { field.invert(&field.residue(&presentation.scale)) };
    roots.iter_mut().for_each(|root| *root = field.lift(field.mul(root, &scale)));
    sorting::sort(&mut roots);
    roots
}
