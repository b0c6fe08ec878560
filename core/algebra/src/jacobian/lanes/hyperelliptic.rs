//! Cantor's law on the lanes, for y² = f(x) in genus 2 and 3. Its constants are the coefficients of f below the leading one.

use super::super::general_sum;
use super::program::{Divisor, ONE, Recorder, Register};
use super::{MOST_GENUS, abscissa};
use arithzeta_base::arith::field::montgomery::Montgomery;
use arithzeta_base::arith::field::{Field, QuickField, univariate};
use dashu_int::IBig;

/// The sum of two classes, in the general case.
pub(super) fn sum(recorder: &Recorder, constants: &[Register], classes: [&Divisor; 2]) -> Option<Divisor> {
    let f = [constants, &[ONE]].concat();
    let [first, second] = classes.map(|[u, v]| [&u[..], &v[..]]);
    let genus = first[1].len();
    let [u, v] = match genus {
        2 => general_sum::sum::<_, 2>(recorder, &f, first, second),
        _ => general_sum::sum::<_, 3>(recorder, &f, first, second),
    }?;
    Some([u[..=genus].to_vec(), v[..genus].to_vec()])
}

/// Moves a point of the curve or of its twist to infinity, which makes f monic of degree 2g + 2. With V the polynomial part
/// of its square root, y = V then meets the curve in a divisor of degree g.
///
/// Writes the coefficients of f and of that divisor, and returns the sign of the twist.
pub(super) fn write_start(
    genus: usize,
    field: &Montgomery,
    f: &[IBig],
    attempt: u64,
    write: &mut dyn FnMut(usize, u64),
) -> Option<i64> {
    let degree = 2 * genus + 2;
    let mut room = [[0; 2 * MOST_GENUS + 3]; 3];
    let [moved, root, rest] = &mut room;
    let moved = &mut moved[..=degree];
    moved.iter_mut().zip(f).for_each(|(x, c)| *x = field.residue(c));
    univariate::translate(field, moved, &abscissa(field.p(), attempt));
    moved.reverse();
    let sign = field.character(Some(&moved[degree]).filter(|&&lead| lead != 0)?);
    univariate::make_monic(field, moved);
    let root = &mut root[..genus + 2];
    let half = field.integer((field.p() / 2 + 1) as i64);
    let of_square =
        |root: &[u64], k: usize| field.dot(root.iter().zip(0..=k).filter_map(|(&x, i)| Some((x, *root.get(k - i)?))));
    root[genus + 1] = field.one();
    for k in (0..=genus).rev() {
        root[k] = field.mul(&half, &field.sub(&moved[k + genus + 1], &of_square(root, k + genus + 1)));
    }
    let rest = &mut rest[..=genus];
    rest.iter_mut().enumerate().for_each(|(k, x)| *x = field.sub(&moved[k], &of_square(root, k)));
    if rest[genus] == 0 {
        return None;
    }
    univariate::make_monic(field, rest);
    univariate::divide(field, root, rest);
    let all = moved[..degree].iter().chain(&rest[..genus]).chain(&root[..genus]);
    all.enumerate().for_each(|(place, &x)| write(place, field.lift(x)));
    Some(sign.into())
}
