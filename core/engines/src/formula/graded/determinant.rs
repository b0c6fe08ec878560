//! The two parts of the determinant of one face, modulo p^N: det(1 − T·H), and the Schur complement Z.

use super::block::{Block, BlockState};
use super::matrix;
use crate::engine::feed::face_key;
use crate::formula::charpoly::{self, StagedMatrix};
use arithzeta_base::arith::dot_products::DotProducts;
use arithzeta_base::arith::int::Int;
use arithzeta_base::arith::residues::{ResidueRing, Residues, with_ring};
use arithzeta_base::arith::ring::Ring;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::{Result, ensure};
use arithzeta_base::runtime::key::StateKind;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::resume::{STAGE_BYTES, Stage, remember};
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room_for};

/// The cost of [`write_parts`].
pub fn cost(block: &Block<'_>, options: &Options, budget: Real) -> Result<Cost> {
    let width = block.width()?;
    let size = block.size;
    let terms = block.terms as Real;
    let products = DotProducts::new(options, width, block.field.p, block.levels as u32);
    Cost::holding(STAGE_BYTES + room_for(width.bytes(), block.state_length()), budget, |budget| {
        let schur = Cost::of(room_for(width.bytes(), size), block.low * terms * size * size * products.term_seconds);
        let high = charpoly::cost(size, terms, products).above(room_for(width.bytes(), terms + 1.0));
        Ok(matrix::cost(block, width, options, budget)?.then(schur).then(high))
    })
}

/// Writes the [parts](Block::parts_length) of the determinant, as integers.
pub(crate) fn write_parts(
    block: &Block<'_>,
    parts: &mut [Int],
    run: &mut Run<'_>,
    mut workspace: Workspace<'_>,
) -> Result<()> {
    let ring = &ResidueRing::new(block.width()?, block.field.p, block.levels as u32);
    let size = block.size as usize;
    let low = block.low as usize;
    let terms = block.terms;
    let key = run.may_jump().then(|| {
        face_key(StateKind::GradedDeterminant, block.field, &block.face, ring.digits, ring.width)
            .with_all(&[block.shift, terms])
    });
    let compute = |parts: &mut [Int], run: &mut Run<'_>| {
        let mut stage = ring.stage(block.state_length() as usize, key, run, &mut workspace)?;
        matrix::assemble(block, ring, &mut stage, run, workspace.scope())?;
        if !run.is_whole() {
            return Ok(false);
        }
        divide_rows(block, ring, &mut stage, run)?;
        write_schur_complement(block, ring, &mut stage, run, workspace.scope())?;
        // H moves to the start of the matrix.
        let high = size - low;
        stage.step(run, 0.0, |matrix, _| {
            (0..high).for_each(|i| ring.copy_within(matrix, (low + i) * size + low..(low + i + 1) * size, i * high));
            Ok(())
        })?;
        let series = ring.take(terms + 1, &mut workspace)?;
        StagedMatrix { ring, stage: &mut stage, place: 0..high * high }.determinant(series, run, workspace)?;
        let complement = block.state(ring, stage.entries()).complement;
        for (index, part) in parts.chunks_exact_mut(terms + 1).enumerate() {
            let found = if index == 0 { &*series } else { ring.slice(complement, (index - 1) * terms..index * terms) };
            (0..ring.len(found)).for_each(|k| part[k] = ring.lift(ring.get(found, k)));
        }
        stage.finish(run);
        Ok(true)
    };
    remember(key, parts, run, compute).map(drop)
}

/// Checks that the rows of level m are divisible by p^(m−1), and divides them by as much of that as p^shift allows.
fn divide_rows(
    block: &Block<'_>,
    ring: &ResidueRing,
    stage: &mut Stage<'_, Residues>,
    run: &mut Run<'_>,
) -> Result<()> {
    let size = block.size as usize;
    for level in 1..=block.levels {
        let valuation = level as u32 - 1;
        let kept = level.saturating_sub(block.shift + 1);
        for row in block.rows_below(level) as usize..block.rows_below(level + 1) as usize {
            stage.step(run, size as Real * ring.width.product_seconds(), |matrix, _| {
                let row = ring.slice_mut(matrix, row * size..(row + 1) * size);
                ensure!(ring.divide_by_p(row, valuation), "a row of the graded matrix is not divisible")?;
                ring.scale(row, ring.p_power(kept as u64));
                Ok(())
            })?;
        }
    }
    Ok(())
}

/// Writes the series of Z. Its coefficient k is the low part of B·(B with its low rows cleared)^k.
fn write_schur_complement(
    block: &Block<'_>,
    ring: &ResidueRing,
    stage: &mut Stage<'_, Residues>,
    run: &mut Run<'_>,
    mut workspace: Workspace<'_>,
) -> Result<()> {
    let size = block.size as usize;
    let low = block.low as usize;
    let next = ring.take(size, &mut workspace)?;
    let products = DotProducts::in_ring(ring, run.options);
    for j in 0..low {
        for k in 0..block.terms {
            stage.step(run, (size * size) as Real * products.term_seconds, |entries, _| {
                let BlockState { matrix, column, complement, .. } = block.state(ring, entries);
                if k == 0 {
                    (0..size).for_each(|i| ring.set(column, i, ring.get(matrix, i * size + j)));
                }
                (0..low).for_each(|i| ring.set(complement, (i * low + j) * block.terms + k, ring.get(column, i)));
                with_ring!(ring, ring => multiply_high_part(ring, products, matrix.typed(), low, column.typed(), next.typed_mut()));
                column.copy_from(next);
                Ok(())
            })?;
        }
    }
    Ok(())
}

/// Writes a square matrix times a column whose `low` first entries are taken to be zero.
#[inline(never)]
fn multiply_high_part<R: Ring>(
    ring: R,
    products: DotProducts,
    matrix: &[R::Elem],
    low: usize,
    column: &[R::Elem],
    product: &mut [R::Elem],
) {
    products.vectorize(
        #[inline(always)]
        || {
            for (x, row) in product.iter_mut().zip(matrix.chunks_exact(column.len())) {
                *x = products.dot(&ring, &row[low..], &column[low..]);
            }
        },
    );
}
