//! The deformation recurrence, with leaps. Each row walks by itself, and all the divisions are made at its end.

use super::points::StatePoints;
use super::window::{self, WindowShape};
use crate::engine::feed::RowFeed;
use crate::engine::recurrence::leap::{PeriodProducts, Periods, ProductNeed};
use crate::engine::recurrence::step_matrix::{MatrixSize, RingMatrix, StepMatrix, Summand};
use crate::engine::request::{Level, Request, Row};
use arithzeta_base::arith::natural::factorial_valuation;
use arithzeta_base::arith::residues::{Residue, ResidueRing, Residues};
use arithzeta_base::arith::unramified::Unramified;

use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::poly::term::SLOTS;
use arithzeta_base::profile::RESIDUE_WORDS;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::{Result, ensure};
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room};
use arithzeta_base::tuning;
use core::ops::Range;

/// The matrix of Theorem 4.1 for the rows of a level. Its parameters are the exponents of a row.
struct DeformationMatrix<'a> {
    request: &'a Request<'a>,
    shape: &'a WindowShape,
    level: &'a Level,
}

impl StepMatrix for DeformationMatrix<'_> {
    fn size(&self) -> MatrixSize {
        let WindowShape { entries: rows, monomials, coordinates, variables, .. } = *self.shape;
        MatrixSize {
            rows,
            summands: rows * monomials * coordinates as f64,
            nonzero: rows * rows,
            parameters: variables,
        }
    }

    /// The entry for t and y is (c_i − t'_i − (ℓ + 1)·y_i)·F_y, which is the stencil's step with its two sums in one.
    fn for_each_summand(&self, visit: &mut dyn FnMut(Summand)) {
        let shape = self.shape;
        let a = self.shape.coordinates;
        let mut words = vec![0; StatePoints::bytes(shape) as usize / 8];
        let Ok(points) = StatePoints::new(self.request, shape, &mut Workspace::new(&mut words)) else { return };
        for (index, t) in points.of_degree(shape.depth).enumerate() {
            let (axis, site) = shape.site_of(t);
            for j in 0..a {
                for (m, y) in shape.exponents(&self.request.face).enumerate() {
                    let entry = points.place(&site, &y);
                    let height = i64::from(y[axis]);
                    for k in 0..a {
                        visit(Summand {
                            row: (index * a + j) as u32,
                            column: (entry * a + k) as u32,
                            source: ((m * a + k) * a + j) as u32,
                            parameter: axis as u32,
                            constant: shape.offset(self.level, axis) - i64::from(site[axis]) - height,
                            slope: -height,
                            weight: 1,
                        });
                    }
                }
            }
        }
    }

    fn is_same_at_every_prime(&self) -> bool {
        self.shape.coordinates == 1 && self.shape.degree == self.request.face.degree()
    }

    fn integer_sources(&self) -> Vec<i64> {
        self.request.face.monomials().map(|(_, group)| group[0].coefficient).collect()
    }
}

/// Multiplication by j + 1, whose products are factorials.
struct FactorialMatrix;

impl StepMatrix for FactorialMatrix {
    fn size(&self) -> MatrixSize {
        MatrixSize { rows: 1.0, summands: 1.0, nonzero: 1.0, parameters: 0 }
    }

    fn for_each_summand(&self, visit: &mut dyn FnMut(Summand)) {
        visit(Summand::NEXT_INDEX);
    }

    fn is_same_at_every_prime(&self) -> bool {
        true
    }

    fn integer_sources(&self) -> Vec<i64> {
        Vec::new()
    }
}

/// The exponents that the rows of a level can have on one axis.
fn exponents(shape: &WindowShape, level: &Level) -> Range<usize> {
    1..level.rows + 2 - shape.variables
}

/// The anchor on an axis of any row of a level with this exponent there.
fn anchor(request: &Request<'_>, shape: &WindowShape, level: u32, exponent: usize, axis: usize) -> u64 {
    shape.anchor(request, &Row { level, index: 0, point: [exponent as i16; SLOTS] }, axis)
}

pub(crate) fn for_each_need(request: &Request<'_>, visit: &mut dyn FnMut(&ProductNeed<'_>)) {
    let shape = &WindowShape::of(request);
    let periods = Periods::of(request);
    let mut walk = |matrix: &dyn StepMatrix, digits, goal, rows| {
        periods.needs(matrix, digits, goal, rows).iter().flatten().for_each(&mut *visit);
    };
    for (number, level) in (0..).zip(request.levels) {
        walk(&DeformationMatrix { request, shape, level }, window::working_digits(request), level.power, level.count);
        for exponent in exponents(shape, level) {
            walk(&FactorialMatrix, request.digits, anchor(request, shape, number, exponent, 0), 1.0);
        }
    }
}

pub(crate) fn cost(request: &Request<'_>) -> Cost {
    let shape = &WindowShape::of(request);
    let top = &request.levels[0];
    let matrix = DeformationMatrix { request, shape, level: top };
    let size = matrix.size();
    let exponents = (top.rows + 1) as f64;
    // The matrix lists the points of a state again while it writes itself out.
    let bytes = 2.0 * StatePoints::bytes(shape)
        + request.room(shape.monomials * (shape.coordinates * shape.coordinates) as f64)
        + room::<Summand>(size.summands)
        + request.room(2.0 * (size.summands + size.rows + exponents));
    let margin = Periods::of(request).margin as f64 * matrix.step_seconds(request.width);
    let rows = |level: &Level| level.count * (tuning::leaps::ROW + margin * (level.power / request.field.p + 1) as f64);
    Cost::of(bytes, request.levels.iter().map(rows).sum())
}

/// The unit part of n!.
fn factorial(
    ring: &ResidueRing,
    periods: Periods,
    n: u64,
    products: &mut dyn PeriodProducts,
    run: &mut Run<'_>,
) -> Result<Residue> {
    let p = ring.p();
    let mut words = [0; RESIDUE_WORDS];
    let product = ring.slice_mut(Residues::in_words(&mut words), ..1);
    let sources = Residues::in_words(&mut []);
    let matrix = RingMatrix { ring, summands: &[Summand::NEXT_INDEX], sources, parameters: [0; SLOTS] };
    ring.set(product, 0, ring.one());
    products.begin(&FactorialMatrix, ring.digits, 1.0);
    for period in 0..n.div_ceil(p) {
        let leapt = products.leap(&matrix, periods.stretch(period, n), product, run)?;
        ring.scale(product, ring.unit_product(period * p + leapt, n.min((period + 1) * p)));
    }
    Ok(ring.get(product, 0))
}

/// Where the factorial of an anchor is kept. All axes but the first have the same anchors.
fn factorial_slot(exponent: usize, axis: usize) -> usize {
    2 * exponent + axis.min(1)
}

pub(crate) fn run(
    request: &Request<'_>,
    products: &mut dyn PeriodProducts,
    feed: &mut RowFeed<'_, '_>,
    mut workspace: Workspace<'_>,
) -> Result<()> {
    let p = request.field.p;
    let shape = &WindowShape::of(request);
    let periods = Periods::of(request);
    let ring = &request.ring(window::working_digits(request));
    let result = &request.ring(request.digits);
    let sources =
        request.face.coefficient_matrices(Unramified { ring, modulus: request.field.modulus }, &mut workspace)?;
    let points = &StatePoints::new(request, shape, &mut workspace)?;
    let size = DeformationMatrix { request, shape, level: &request.levels[0] }.size();
    let summands = workspace.take::<Summand>(size.summands as usize)?;
    let entries = size.rows as usize;
    let buffers = ring.take(2 * (summands.len() + entries + request.levels[0].rows + 1), &mut workspace)?;
    let (values, rest) = ring.split(buffers, 2 * summands.len());
    let (mut old, rest) = ring.split(rest, entries);
    let (mut new, factorials) = ring.split(rest, entries);
    let mut current_level = None;
    let sum = &mut [0; RESIDUE_WORDS][..request.width.sum_bytes() / 8];
    while let Some(row) = feed.next()? {
        let level = request.level(&row);
        if current_level.replace(row.level) != Some(row.level) {
            for exponent in exponents(shape, level) {
                let [first, other] = [0, 1].map(|axis| anchor(request, shape, row.level, exponent, axis));
                let larger = factorial(result, periods, first, products, feed.run)?;
                result.set(factorials, factorial_slot(exponent, 0), larger);
                let smaller = result.mul(larger, result.invert(result.unit_product(other, first))?);
                result.set(factorials, factorial_slot(exponent, 1), smaller);
            }
            let matrix = DeformationMatrix { request, shape, level };
            matrix.write_summands(summands);
            products.begin(&matrix, ring.digits, level.count);
        }
        let matrix = RingMatrix { ring, summands, sources, parameters: row.point.map(|e| e as u64) };
        let steps = matrix.steps_from(0, values);
        shape.write_start(request, points, ring, &row, old);
        for period in 0..level.power.div_ceil(p) {
            let leapt = products.leap(&matrix, periods.stretch(period, level.power), old, feed.run)?;
            for j in period * p + leapt..level.power.min((period + 1) * p) {
                steps.apply(j, old, new, sum);
                core::mem::swap(&mut old, &mut new);
            }
            feed.run.progress(0.0)?;
        }
        ensure!(
            ring.divide_by_p(old, factorial_valuation(level.power, p)),
            "a division by p after a leap was not exact"
        )?;
        let mut divisor = result.pow(result.natural(shape.degree as u64), level.power);
        for axis in 0..shape.variables {
            divisor = result.mul(divisor, result.get(factorials, factorial_slot(row.point[axis] as usize, axis)));
        }
        result.scale(old, result.invert(divisor)?);
        points.deliver(request, &row, old, feed);
    }
    Ok(())
}
