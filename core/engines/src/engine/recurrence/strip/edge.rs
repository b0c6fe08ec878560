//! The first line of every strip: coefficients of f_0^K, where f_0 = F(x, 0, 1).
//!
//! With g_i the coefficients of f_0 over its constant term, they satisfy c_n = ((K + 1)/n)·Σ i·g_i·c_(n−i) − Σ g_i·c_(n−i).

use super::equations::divide_all;
use super::shape::{StripShape, block_length, periods, write_reciprocals};
use crate::engine::feed::RowFeed;
use arithzeta_base::arith::field::base::extension_degree;
use arithzeta_base::arith::natural::split_natural;
use arithzeta_base::arith::residues::{ResidueRing, Residues, with_ring};
use arithzeta_base::arith::ring::Ring;
use arithzeta_base::arith::unramified::Unramified;
use arithzeta_base::profile::{Real, STEPS_FOR_AN_INVERSION};
use arithzeta_base::runtime::fault::{Result, ensure};
use arithzeta_base::runtime::key::StateKind;
use arithzeta_base::runtime::resume::{STAGE_BYTES, Stage};
use arithzeta_base::runtime::workspace::{Workspace, room_for};
use core::ops::Range;

/// The journal and the monitor hear from the walk after this many steps, and a step is so short that this many count as
/// one towards the caller's pace.
const STEPS_IN_SLICE: u64 = 1 << 14;
const STEPS_IN_PACE: u64 = 16;

/// The walk along the coefficients of f_0^K.
pub(crate) struct Edge<'a> {
    shape: &'a StripShape<'a>,
    pub ring: &'a ResidueRing,
    /// For each coordinate, the row of the matrices of g_d, …, g_1, and then the same with each multiplied by i.
    pub rows: &'a Residues,
    /// The constant term of f_0.
    constant: &'a Residues,
    scratch: &'a mut Residues,
}

impl<'a> Edge<'a> {
    fn scratch_length(shape: &StripShape<'_>) -> usize {
        (shape.line() + STEPS_FOR_AN_INVERSION * (shape.a + 1)).max(2 * shape.a * shape.a)
    }

    /// The workspace of [`Self::new`].
    pub(crate) fn bytes(shape: &StripShape<'_>) -> Real {
        let bytes = |residues: usize| room_for(shape.edge_width.bytes(), residues as Real);
        let a = shape.a;
        bytes(a * shape.line() + a + Self::scratch_length(shape))
            + 2.0 * bytes(shape.request.face.monomials().count() * a * a)
    }

    pub(crate) fn step_seconds(shape: &StripShape<'_>) -> Real {
        use arithzeta_base::tuning::univariate as measured;
        let width = shape.edge_width;
        let terms = (shape.a * shape.line()) as Real;
        terms * (0.5 * measured::DEGREE + width.term_seconds())
            + (measured::PRODUCTS_IN_STEP + 3.0 * shape.a as Real) * width.product_seconds()
    }

    #[inline(never)]
    pub(crate) fn new<'w: 'a>(
        shape: &'a StripShape<'a>,
        ring: &'a ResidueRing,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self> {
        let &StripShape { request, d, a, .. } = shape;
        let line = shape.line();
        let (rows, rest) = ring.split(ring.take(a * line + a + Self::scratch_length(shape), workspace)?, a * line);
        let (constant, scratch) = ring.split(rest, a);

        let mut workspace = workspace.scope();
        let sources =
            request.face.coefficient_matrices(Unramified { ring, modulus: request.field.modulus }, &mut workspace)?;
        // The terms are in decreasing order, so the constant term of f_0 is the last.
        let quotients = ring.take(ring.len(sources), &mut workspace)?;
        let last = ring.len(sources) / (a * a) - 1;
        constant.copy_from(ring.slice(sources, last * a * a..last * a * a + a));
        divide_all(ring, a, sources, last, quotients, scratch)?;
        for (m, (y, _)) in request.face.monomials().enumerate().filter(|(_, (y, _))| y[1] == 0 && y[0] > 0) {
            for (c, k) in (0..a).flat_map(|c| (0..a).map(move |k| (c, k))) {
                let entry = ring.get(quotients, (m * a + k) * a + c);
                let place = c * line + (d - y[0] as usize) * a + k;
                ring.set(rows, place, entry);
                ring.set(rows, place + d * a, ring.mul(entry, ring.natural(y[0] as u64)));
            }
        }
        Ok(Self { shape, ring, rows, constant, scratch })
    }

    /// Computes the c_n of f_0^`power` for some n. `line` holds the last 2d before them, and afterwards the last 2d.
    pub(crate) fn advance(&mut self, power: u64, mut steps: Range<u64>, line: &mut Residues) -> Result<()> {
        let ring = self.ring;
        let a = self.shape.a;
        if steps.start == 0 && steps.next().is_some() {
            line.clear();
            let first = ring.slice_mut(line, self.shape.line() - a..);
            first.copy_from(self.constant);
            Unramified { ring, modulus: self.shape.request.field.modulus }.pow(
                first,
                power,
                ring.slice_mut(self.scratch, ..2 * a),
            );
        }
        with_ring!(ring, ring => advance(ring, self.rows.typed(), power, steps, line.typed_mut(), self.scratch.typed_mut()))
    }

    /// The bytes of the stage of [`Self::first_lines`].
    pub(crate) fn stage_bytes(shape: &StripShape<'_>) -> Real {
        STAGE_BYTES + room_for(shape.edge_width.bytes(), (shape.strips() * shape.line()) as Real)
    }

    /// Writes the first lines of all the strips, level by level and by increasing first exponent.
    pub(crate) fn first_lines<'w>(
        shape: &StripShape<'_>,
        feed: &mut RowFeed<'_, '_>,
        workspace: &mut Workspace<'w>,
    ) -> Result<Stage<'w, Residues>> {
        let ring = &shape.edge_ring();
        let length = shape.line();
        let levels = shape.request.levels;
        let slice = STEPS_IN_SLICE.min(feed.run.options.pace.saturating_mul(STEPS_IN_PACE));
        let key = feed.request_key().map(|key| {
            levels.iter().fold(key.then(StateKind::StripStarts).with(slice), |key, level| key.with(level.power))
        });
        let mut stage = ring.stage(shape.strips() * length, key, feed.run, workspace)?;
        let mut scratch = workspace.scope();
        let each = Edge::step_seconds(shape);
        let mut edge = Edge::new(shape, ring, &mut scratch)?;
        for (strip, (level, period)) in
            levels.iter().flat_map(|level| (0..periods(level) as u64).map(move |period| (level, period))).enumerate()
        {
            let mut first = period * shape.p;
            let end = (period + 1) * shape.p;
            while first < end {
                let steps = first..end.min(first + slice);
                first = steps.end;
                stage.step(feed.run, (steps.end - steps.start) as Real * each, |lines, _| {
                    if period > 0 && steps.start == period * shape.p {
                        ring.copy_within(lines, (strip - 1) * length..strip * length, strip * length);
                    }
                    edge.advance(level.power, steps, ring.slice_mut(lines, strip * length..(strip + 1) * length))
                })?;
            }
        }
        Ok(stage)
    }
}

#[inline(never)]
fn advance<R: Ring>(
    ring: R,
    rows: &[R::Elem],
    power: u64,
    mut steps: Range<u64>,
    line: &mut [R::Elem],
    scratch: &mut [R::Elem],
) -> Result<()> {
    let length = line.len();
    let a = extension_degree(rows.len() / line.len());
    let (reciprocals, values) = scratch.split_at_mut(STEPS_FOR_AN_INVERSION);
    while !steps.is_empty() {
        let count = block_length(ring.p(), steps.start, steps.end);
        let lost = split_natural(steps.start, ring.p()).0;
        write_reciprocals(ring, ring.natural(power + 1), steps.start, &mut reciprocals[..count])?;
        values[..length].copy_from_slice(line);
        for (k, &reciprocal) in reciprocals[..count].iter().enumerate() {
            let (recent, new) = values[length / 2 + k * a..].split_at_mut(length / 2);
            for (x, row) in new.iter_mut().zip(rows.chunks_exact(length)) {
                let mut weighted = ring.mul(reciprocal, ring.dot(&row[length / 2..], recent));
                if k == 0 {
                    let found;
                    (found, weighted) = ring.remove_p(weighted, lost);
                    ensure!(found == lost, "a division by p on the edge of a strip was not exact")?;
                }
                *x = ring.sub(weighted, ring.dot(&row[..length / 2], recent));
            }
        }
        line.copy_from_slice(&values[count * a..][..length]);
        steps.start += count as u64;
    }
    Ok(())
}
