//! Joins the two parts of a face's determinant, over the wide ring that its later coefficients need.

use super::block::Block;
use crate::formula::charpoly;
use arithzeta_base::arith::int::Int;
use arithzeta_base::arith::residues::{ResidueRing, Residues};
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::workspace::{Workspace, room_for};

/// The cost of [`write_traces`].
pub fn cost(block: &Block<'_>, wide: Width) -> Cost {
    let entries = block.parts_length();
    let length = (block.terms + 1) as Real;
    Cost::of(
        room_for(wide.bytes(), entries + 2.0 * length),
        entries * length * (1.0 + block.low) * wide.product_seconds(),
    )
}

/// Adds `sign` times the product of two series to a third. All are truncated at one length.
fn add_product(ring: &ResidueRing, sum: &mut Residues, sign: i64, first: &Residues, second: &Residues) {
    for k in 0..ring.len(sum) {
        ring.add_multiple(ring.slice_mut(sum, k..), ring.mul(ring.integer(sign), ring.get(first, k)), second);
    }
}

/// Divides a series by one that starts with 1.
fn divide(ring: &ResidueRing, series: &mut Residues, divisor: &Residues) {
    for k in 0..ring.len(series) - 1 {
        let quotient = ring.neg(ring.get(series, k));
        ring.add_multiple(ring.slice_mut(series, k + 1..), quotient, ring.slice(divisor, 1..));
    }
}

/// Joins the parts into det(1 − T·B), and writes the traces of the powers of B^a.
pub(crate) fn write_traces(
    block: &Block<'_>,
    ring: &ResidueRing,
    parts: &[Int],
    traces: &mut Residues,
    mut workspace: Workspace<'_>,
) -> Result<()> {
    let length = block.terms + 1;
    let low = block.low as usize;
    let (ratio, rest) = ring.split(ring.take(parts.len() + 2 * length, &mut workspace)?, length);
    let (product, rest) = ring.split(rest, length);
    let (determinant, entries) = ring.split(rest, length);
    let place = |row: usize, column: usize| (row * low + column) * length..(row * low + column + 1) * length;
    // The determinant starts as det(1 − p^shift·T·H), and the entries as those of 1 − p^(shift−1)·T·Z(p^shift·T).
    for k in 0..length {
        ring.set(determinant, k, ring.mul(ring.residue(&parts[k]), ring.p_power((k * block.shift) as u64)));
        for index in 0..low * low {
            let entry = match k {
                0 => ring.natural((index % (low + 1) == 0).into()),
                _ => ring.neg(ring.mul(
                    ring.residue(&parts[(index + 1) * length + k - 1]),
                    ring.p_power((k * block.shift - 1) as u64),
                )),
            };
            ring.set(entries, index * length + k, entry);
        }
    }
    // Gaussian elimination, in which every pivot is a series that starts with 1.
    for pivot in 0..low {
        let (above, below) = ring.split(entries, place(pivot + 1, 0).start);
        product.clear();
        add_product(ring, product, 1, ring.slice(above, place(pivot, pivot)), determinant);
        determinant.copy_from(product);
        for row in 0..low - pivot - 1 {
            ratio.copy_from(ring.slice(below, place(row, pivot)));
            divide(ring, ratio, ring.slice(above, place(pivot, pivot)));
            for column in pivot + 1..low {
                add_product(
                    ring,
                    ring.slice_mut(below, place(row, column)),
                    -1,
                    ratio,
                    ring.slice(above, place(pivot, column)),
                );
            }
        }
    }
    // The lifts are arbitrary past the digits that are known, so only the powers of T^a mean anything, and only they
    // are read.
    charpoly::power_sums(ring, determinant, block.field.degree(), traces);
    Ok(())
}
