//! The ways in which a plane curve is a cyclic cover of the line, after a monomial change of coordinates.
//!
//! If its exponents lie on two parallel lines it is a(x)·y^m + c(x) = 0, and if on three adjacent ones it is quadratic in y.

use crate::algebra::multivariate::Polynomial;
use crate::arithmetic::fields::exact::{Algebraic, Exact};
use crate::arithmetic::fields::polynomials::{product, scaled, sum, trim};
use crate::arithmetic::reduction::cover::CyclicCover;
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::natural::{gcd, inverse_mod};
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::sorting;

/// The most order of a cover, and the most degree of its polynomial.
const MOST_ORDER: i64 = 256;
const MOST_DEGREE: i64 = 2048;

/// The cover whose x is the monomial with the coprime exponents `along`, if the curve is one.
fn in_direction(
    field: &Exact<'_>,
    f: &Polynomial<Algebraic>,
    along: [i64; 2],
) -> Result<Option<CyclicCover<Algebraic>>> {
    let [a, b] = along;
    // The exponent of the new x is s·i + t·j, where s·a + t·b = 1.
    let s = if b == 0 { a } else { inverse_mod(a.rem_euclid(b.abs()) as u64, b.unsigned_abs()).unwrap_or(0) as i64 };
    let t = if b == 0 { 0 } else { (1 - s * a) / b };
    let moved = |u: &[i16]| [s * i64::from(u[0]) + t * i64::from(u[1]), a * i64::from(u[1]) - b * i64::from(u[0])];
    let terms: Vec<([i64; 2], &Algebraic)> = f.0.iter().map(|(u, c)| (moved(u), c)).collect();
    let range = |axis: usize| {
        terms.iter().fold([i64::MAX, i64::MIN], |[least, most], (u, _)| [least.min(u[axis]), most.max(u[axis])])
    };
    let [left, right] = range(0);
    let [bottom, top] = range(1);
    let order = top - bottom;
    let is_cover = order <= 2 || terms.iter().all(|(u, _)| u[1] == bottom || u[1] == top);
    if !is_cover || !(1..=MOST_ORDER).contains(&order) || right - left > MOST_DEGREE {
        return Ok(None);
    }
    let row = |j: i64| {
        let mut row = vec![field.zero(); (right - left + 1) as usize];
        terms.iter().filter(|(u, _)| u[1] == j).for_each(|(u, c)| row[(u[0] - left) as usize] = (*c).clone());
        trim(field, row)
    };
    let [constant, middle, leading] = [bottom, bottom + 1, top].map(row);
    if (order - 1) * (leading.len() as i64 - 1) > MOST_DEGREE {
        return Ok(None);
    }
    let branch = if order == 2 && !middle.is_empty() {
        sum(field, &product(field, &middle, &middle), -4, &product(field, &leading, &constant))
    } else if let [scale] = &leading[..] {
        scaled(field, &constant, &field.neg(&field.invert(scale)))
    } else {
        (1..order).fold(sum(field, &[], -1, &constant), |f, _| product(field, &f, &leading))
    };
    if branch.is_empty() { Ok(None) } else { CyclicCover::new(field, order as usize, &branch) }
}

/// Its covers, from the least order up. Lines and other rational curves that are components beside them are passed over.
pub(super) fn of_plane_curve(field: &Exact<'_>, f: &Polynomial<Algebraic>) -> Result<Vec<CyclicCover<Algebraic>>> {
    // Two of any four exponents lie on the same line.
    let points: Vec<[i64; 2]> = f.0.iter().take(4).map(|(u, _)| [u[0].into(), u[1].into()]).collect();
    let mut directions = vec![[1, 0], [0, 1]];
    for (k, [i, j]) in points.iter().enumerate() {
        for [a, b] in points[..k].iter().map(|other| [i - other[0], j - other[1]]) {
            let common = gcd(a.unsigned_abs(), b.unsigned_abs()) as i64 * if [a, b] < [0, 0] { -1 } else { 1 };
            directions.extend(Some([a / common, b / common]).filter(|new| !directions.contains(new)));
        }
    }
    let mut covers = Vec::new();
    for along in directions {
        covers.extend(in_direction(field, f, along)?);
    }
    sorting::sort_by_key(&mut covers, |cover| cover.order);
    Ok(covers)
}
