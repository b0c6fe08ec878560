//! The strip recurrence, with leaps. Each strip walks by itself.
//!
//! A period starts with the one step that divides by p, and ends with the lines of its windows. A leap passes over all
//! in between.

use super::arithmetic::StripLayout;
use super::edge::Edge;
use super::equations::Equations;
use super::matrices::{self, EdgeMatrix, StripMatrix, kept_entries};
use super::shape::{StripShape, periods};
use super::step::{self, StripSetting};
use super::windows::{self, Windows};
use crate::engine::feed::RowFeed;
use crate::engine::recurrence::leap::{PeriodProducts, Periods, ProductNeed, Stretch};
use crate::engine::recurrence::step_matrix::{RingMatrix, StepMatrix, Summand};
use crate::engine::request::Row;
use arithzeta_base::arith::residues::Residues;
use arithzeta_base::poly::term::SLOTS;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room, room_for};
use arithzeta_base::tuning;
use core::cell::OnceCell;

pub(crate) fn for_each_need(shape: &StripShape<'_>, visit: &mut dyn FnMut(&ProductNeed<'_>)) {
    let length = Periods::of(shape.request).longest();
    let integers = &OnceCell::new();
    for level in shape.request.levels.iter().filter(|&level| length > 0 && periods(level) > 0) {
        let count = periods(level) as u64;
        let edge = &EdgeMatrix { shape, level };
        let strips = &StripMatrix { shape, level, integers };
        visit(&ProductNeed {
            matrix: edge,
            digits: shape.edge_digits,
            width: shape.edge_width,
            length,
            periods: count,
            rows: 1.0,
        });
        // The strips have every length up to their number.
        visit(&ProductNeed {
            matrix: strips,
            digits: shape.digits,
            width: shape.width,
            length,
            periods: count / 2 + 1,
            rows: count as f64 * 0.5 * (count + 1) as f64 / (count / 2 + 1) as f64,
        });
    }
}

/// The summands of the larger matrix, and the residues of its vector.
fn sizes(shape: &StripShape<'_>) -> (usize, usize) {
    let size = StripMatrix { shape, level: &shape.request.levels[0], integers: &OnceCell::new() }.size();
    (size.summands as usize, size.rows as usize)
}

pub(crate) fn cost(shape: &StripShape<'_>) -> Cost {
    let request = shape.request;
    let (summands, rows) = sizes(shape);
    let (equations, solving) = Equations::bytes(shape);
    let shared = room::<Row>(request.row_count()) + room::<Summand>(summands as f64) + Edge::stage_bytes(shape);
    let edge = Edge::bytes(shape) + room_for(shape.edge_width.bytes(), shape.line() as f64);
    let buffers = shape.room(matrices::source_count(shape) + shape.state() + rows) + Windows::bytes(shape);
    let strips = equations + solving.max(buffers + step::scratch_bytes(shape, StripLayout::InRing));
    let singly = Periods::of(request).margin as f64 * StripLayout::InRing.step_seconds(shape) + tuning::leaps::ROW;
    let sources = (5 * shape.line() * shape.d * shape.taps) as f64 * tuning::strip::ENTRY;
    Cost::of(
        shared + edge.max(strips),
        request.row_count() * singly + Equations::seconds(shape) + sources + Windows::seconds(shape),
    )
}

/// Multiplies some entries of a state by the product over a stretch, and returns the steps that this covers.
fn leap(
    products: &mut dyn PeriodProducts,
    matrix: &RingMatrix<'_>,
    stretch: Stretch,
    entries: impl Iterator<Item = usize> + Clone,
    [state, vector]: [&mut Residues; 2],
    run: &mut Run<'_>,
) -> Result<u64> {
    let ring = matrix.ring;
    let last = matrix.ring.len(vector) - 1;
    entries.clone().enumerate().for_each(|(k, entry)| ring.set(vector, k, ring.get(state, entry)));
    ring.set(vector, last, ring.one());
    let leapt = if stretch.length > 0 { products.leap(matrix, stretch, vector, run)? } else { 0 };
    ring.scale(vector, ring.invert(ring.get(vector, last))?);
    entries.enumerate().for_each(|(k, entry)| ring.set(state, entry, ring.get(vector, k)));
    Ok(leapt)
}

pub(crate) fn run(
    shape: &StripShape<'_>,
    products: &mut dyn PeriodProducts,
    feed: &mut RowFeed<'_, '_>,
    mut workspace: Workspace<'_>,
) -> Result<()> {
    let rows = feed.collect(&mut workspace)?;
    let summands = workspace.take::<Summand>(sizes(shape).0)?;
    let first_lines = shape.edge_ring().take(shape.strips() * shape.line(), &mut workspace)?;
    let mut walker = Walker { shape, products, summands };
    for level in rows.chunk_by(|one, other| one.level == other.level).map(|own| own[0].level as usize) {
        walker.write_first_lines(level, first_lines, feed.run, workspace.scope())?;
    }
    let ring = &shape.ring();
    let integers = &OnceCell::new();
    let equations = &Equations::new(shape, ring, &mut workspace)?;
    let setting = StripSetting { shape, ring, equations };
    let count = matrices::source_count(shape);
    let (sources, rest) = ring.split(ring.take(count + shape.state() + sizes(shape).1, &mut workspace)?, count);
    let (state, vector) = ring.split(rest, shape.state());
    let gathered = workspace.take::<u64>(Windows::bytes(shape) as usize / 8)?;
    matrices::for_each_source_term(shape, &mut |place, inverse, source, times| {
        ring.add_at(
            sources,
            place,
            ring.mul(ring.product_at(equations.inverse, inverse, equations.sources, source), ring.integer(times)),
        );
    });
    let windows = Windows::new(setting, rows);
    setting.with_lanes(StripLayout::InRing, workspace, &mut |lanes| {
        for strip in windows::strips(rows) {
            let row = &windows.rows_of(&strip)[0];
            let p = shape.p;
            let steps = StripMatrix { shape, level: shape.request.level(row), integers };
            let mut parameters = [0; SLOTS];
            parameters[..2].copy_from_slice(&[steps.level.rows as u64, row.point[0] as u64]);
            let matrix = RingMatrix { ring, summands: steps.write_summands(walker.summands), sources, parameters };
            walker.products.begin(&steps, ring.digits, periods(steps.level) as f64);
            gathered.fill(0);
            windows.write_first_state(&strip, first_lines, state);
            windows.aim(lanes, 0, &strip);
            lanes.load(0, state);
            for period in 0..u64::from(strip.periods) {
                windows.walk(lanes, &[strip], period * p..period * p + 1, gathered)?;
                lanes.read(0, 0, ring, state);
                let stretch = Stretch { period, length: Periods::of(shape.request).longest() };
                let leapt = leap(walker.products, &matrix, stretch, kept_entries(shape), [state, vector], feed.run)?;
                lanes.load(0, state);
                windows.walk(lanes, &[strip], period * p + 1 + leapt..(period + 1) * p, gathered)?;
                feed.run.progress(0.0)?;
            }
            windows.deliver(&strip, gathered, feed)?;
        }
        Ok(())
    })
}

/// What the walks along the edge and along the strips share.
struct Walker<'a> {
    shape: &'a StripShape<'a>,
    products: &'a mut dyn PeriodProducts,
    summands: &'a mut [Summand],
}

impl Walker<'_> {
    /// Writes the first lines of the strips of one level.
    fn write_first_lines(
        &mut self,
        number: usize,
        first_lines: &mut Residues,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let shape = self.shape;
        let ring = &self.shape.edge_ring();
        let length = self.shape.line();
        let p = shape.p;
        let level = &shape.request.levels[number];
        let mut parameters = [0; SLOTS];
        let vector = ring.take(length / 2 + 1, &mut workspace)?;
        let mut edge = Edge::new(shape, ring, &mut workspace)?;
        parameters[0] = level.rows as u64;
        let steps = EdgeMatrix { shape, level };
        let matrix = RingMatrix { ring, summands: steps.write_summands(self.summands), sources: edge.rows, parameters };
        self.products.begin(&steps, ring.digits, 1.0);
        for (strip, period) in (shape.strips_before(number)..).zip(0..periods(level) as u64) {
            if period > 0 {
                ring.copy_within(first_lines, (strip - 1) * length..strip * length, strip * length);
            }
            let line = ring.slice_mut(first_lines, strip * length..(strip + 1) * length);
            edge.advance(level.power, period * p..period * p + 1, line)?;
            let stretch = Stretch { period, length: Periods::of(shape.request).longest() };
            let leapt = leap(self.products, &matrix, stretch, length / 2..length, [line, vector], run)?;
            edge.advance(level.power, period * p + 1 + leapt..(period + 1) * p, line)?;
        }
        Ok(())
    }
}
