//! The constants of the equations that give one line of a strip from the lines before it.

use super::shape::StripShape;
use arithzeta_base::arith::residues::{Residue, ResidueRing, Residues};
use arithzeta_base::arith::unramified::Unramified;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::real::power;
use arithzeta_base::runtime::workspace::{Workspace, room};
use arithzeta_base::tuning;
use bytemuck::{Pod, Zeroable};

/// One product in the sums of a step: a coordinate of the coefficient of x^i·y^j, with j ≥ 1.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct StripTap {
    /// The entry of the state that it multiplies in the first pair of equations. Each later pair reads a further on.
    pub entry: u32,
    /// Which entry of [`Face::coefficient_matrices`](arithzeta_base::poly::form::Face::coefficient_matrices) it is.
    pub source: u32,
    pub i: u16,
    pub j: u16,
}

pub struct Equations<'w> {
    /// The matrices of the coefficients of the form.
    pub(crate) sources: &'w Residues,
    /// The same, each divided by the coefficient of x^d.
    pub(crate) over_leading: &'w Residues,
    /// The taps of each coordinate in turn, with the oldest lines first.
    pub(crate) taps: &'w [StripTap],
    /// The inverse of Sylvester's matrix of f_0 and x·f_0', by rows.
    pub(crate) inverse: &'w Residues,
}

/// Calls `visit` with each tap of one coordinate.
pub(crate) fn for_each_tap(shape: &StripShape<'_>, coordinate: usize, visit: &mut dyn FnMut(StripTap)) {
    let StripShape { d, a, .. } = *shape;
    for j in (1..=d).rev() {
        for (m, (y, _)) in shape.request.face.monomials().enumerate().filter(|(_, (y, _))| y[1] as usize == j) {
            for k in 0..a {
                let entry = (d - j) * shape.line() + (d - y[0] as usize) * a + k;
                let source = (m * a + k) * a + coordinate;
                visit(StripTap { entry: entry as u32, source: source as u32, i: y[0] as u16, j: j as u16 });
            }
        }
    }
}

/// Calls `visit` with the row, the column, the source and the multiplier of each entry of Sylvester's matrix.
pub(crate) fn for_each_sylvester_entry(shape: &StripShape<'_>, visit: &mut dyn FnMut(usize, usize, usize, u64)) {
    let StripShape { d, a, .. } = *shape;
    for (m, (y, _)) in shape.request.face.monomials().enumerate().filter(|(_, (y, _))| y[1] == 0) {
        for (row, k) in (0..d * a).flat_map(|row| (0..a).map(move |k| (row, k))) {
            let column = (d + row / a - y[0] as usize) * a + k;
            let source = (m * a + k) * a + row % a;
            visit(row, column, source, 1);
            visit(d * a + row, column, source, y[0] as u64);
        }
    }
}

/// Replaces a square matrix by its inverse, by Gauss and Jordan's elimination. `scratch` has room for another.
#[inline(never)]
pub fn invert(ring: &ResidueRing, size: usize, matrix: &mut Residues, scratch: &mut Residues) -> Result<()> {
    scratch.copy_from(matrix);
    matrix.clear();
    (0..size).for_each(|i| ring.set(matrix, i * (size + 1), ring.one()));
    let add_row = |entries: &mut Residues, to: usize, times: Residue, from: usize| {
        let (before, after) = ring.split(entries, to.max(from) * size);
        let low = ring.slice_mut(before, to.min(from) * size..(to.min(from) + 1) * size);
        let high = ring.slice_mut(after, ..size);
        if to < from { ring.add_multiple(low, times, high) } else { ring.add_multiple(high, times, low) }
    };
    for k in 0..size {
        let unit = (k..size).find(|&row| ring.is_unit(ring.get(scratch, row * size + k)));
        let unit = unit.ok_or(&Error::Internal("the edge of a strip is not transversal"))?;
        if unit > k {
            [&mut *scratch, &mut *matrix].into_iter().for_each(|entries| add_row(entries, k, ring.one(), unit));
        }
        let scale = ring.invert(ring.get(scratch, k * (size + 1)))?;
        [&mut *scratch, &mut *matrix]
            .into_iter()
            .for_each(|entries| ring.scale(ring.slice_mut(entries, k * size..(k + 1) * size), scale));
        for row in (0..size).filter(|&row| row != k) {
            let times = ring.neg(ring.get(scratch, row * size + k));
            if times != Residue::ZERO {
                [&mut *scratch, &mut *matrix].into_iter().for_each(|entries| add_row(entries, row, times, k));
            }
        }
    }
    Ok(())
}

/// Writes the a × a matrices of some elements of Z_q, each divided by the one at some place. `scratch` has room for two.
#[inline(never)]
pub(crate) fn divide_all(
    ring: &ResidueRing,
    a: usize,
    matrices: &Residues,
    divisor: usize,
    quotients: &mut Residues,
    scratch: &mut Residues,
) -> Result<()> {
    let (inverse, spare) = ring.split(scratch, a * a);
    inverse.copy_from(ring.slice(matrices, divisor * a * a..(divisor + 1) * a * a));
    invert(ring, a, inverse, spare)?;
    for k in 0..ring.len(matrices) {
        let column = ring.slice_mut(quotients, k - k % a..k - k % a + a);
        ring.add_multiple(column, ring.get(matrices, k), ring.slice(inverse, k % a * a..));
    }
    Ok(())
}

impl<'w> Equations<'w> {
    /// Its workspace, and the scratch that making it takes beside that.
    pub(crate) fn bytes(shape: &StripShape<'_>) -> (Real, Real) {
        let sources = shape.request.face.monomials().count() * shape.a * shape.a;
        let square = shape.room(shape.line() * shape.line());
        (2.0 * shape.room(sources) + room::<StripTap>(shape.taps as Real) + square, square)
    }

    pub(crate) fn seconds(shape: &StripShape<'_>) -> Real {
        tuning::strip::START + 2.0 * power(shape.line() as Real, 3) * shape.width.product_seconds()
    }

    #[inline(never)]
    pub(crate) fn new(shape: &StripShape<'_>, ring: &ResidueRing, workspace: &mut Workspace<'w>) -> Result<Self> {
        let request = shape.request;
        let size = shape.line();
        let sources =
            request.face.coefficient_matrices(Unramified { ring, modulus: request.field.modulus }, workspace)?;
        let taps = workspace.take::<StripTap>(shape.taps)?;
        let inverse = ring.take(size * size, workspace)?;
        let mut count = 0;
        for coordinate in 0..shape.a {
            for_each_tap(shape, coordinate, &mut |tap| (taps[count], count) = (tap, count + 1));
        }
        for_each_sylvester_entry(shape, &mut |row, column, source, times| {
            ring.set(inverse, row * size + column, ring.mul(ring.get(sources, source), ring.natural(times)));
        });
        let over_leading = ring.take(ring.len(sources), workspace)?;
        let mut workspace = workspace.scope();
        let scratch = ring.take(size * size, &mut workspace)?;
        invert(ring, size, inverse, scratch)?;
        // The terms are in decreasing order, so x^d is the first.
        divide_all(ring, shape.a, sources, 0, over_leading, scratch)?;
        Ok(Self { sources, over_leading, taps, inverse })
    }
}
