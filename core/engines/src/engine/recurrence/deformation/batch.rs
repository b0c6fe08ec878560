//! A batch of rows on its way through the deformation recurrence: its start, its exact divisions, and its end.

use super::kernel::family::LaneFamily;
use super::kernel::lanes::{LaneInputs, Lanes, with_lanes};
use super::kernel::sizes::StepSizes;
use super::points::StatePoints;
use super::stencil::{Spacing, Stencil};
use super::window::{self, WindowShape};
use crate::engine::feed::RowFeed;
use crate::engine::recurrence::rounds::{Batching, round_seconds};
use crate::engine::request::{Request, Row};
use arithzeta_base::arith::natural::{factorial_valuation, split_natural};
use arithzeta_base::arith::residues::{Residue, ResidueRing, Residues};
use arithzeta_base::arith::unramified::Unramified;
use arithzeta_base::profile::{MAX_LANES, Real};
use arithzeta_base::runtime::fault::{Result, ensure};
use arithzeta_base::runtime::key::{Key, StateKind};
use arithzeta_base::runtime::round::Round;
use arithzeta_base::runtime::workspace::Workspace;
use bytemuck::Pod;
use bytemuck::Zeroable;
use core::ops::Range;

/// The start of a slot. This and the residues after it are part of the format of checkpoints.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct BatchHeader {
    /// By decreasing power.
    rows: [Row; MAX_LANES],
    lanes: u64,
    /// The number ℓ of the next step.
    step: u64,
    /// Its first entry is the planned time of the work that has not been reported yet.
    seconds: [Real; 8 / size_of::<Real>()],
}

const HEADER_WORDS: usize = size_of::<BatchHeader>() / 8;

impl BatchHeader {
    fn of(slot: &[u64]) -> &Self {
        &bytemuck::cast_slice(&slot[..HEADER_WORDS])[0]
    }

    fn rows(&self) -> &[Row] {
        &self.rows[..self.lanes as usize]
    }
}

/// The parts of a slot.
struct Batch<'a> {
    header: &'a mut BatchHeader,
    /// The units modulo p^λ that the states have yet to be multiplied or divided by: see [`MONTGOMERY_POWER`], [`FACTORIAL`]
    /// and [`DENOMINATORS`].
    ///
    /// The multinomial that a row starts from has K! above the bar, and the steps divide by d^K·K!. So the unit part of
    /// K! is left out of both, and the factorials below the bar are gathered on the way and inverted once, at the end.
    units: &'a mut Residues,
    /// The state of each lane.
    states: &'a mut Residues,
}

/// The place among the units of the power of two that Montgomery reduction has divided by.
const MONTGOMERY_POWER: usize = 0;
/// That of the unit part of ℓ!.
const FACTORIAL: usize = 1;
/// That of the product of the factorials below the bar, for the first lane. Those of the other lanes follow.
const DENOMINATORS: usize = 2;

/// The size of a slot.
pub fn bytes(request: &Request<'_>, shape: &WindowShape, family: LaneFamily) -> Real {
    size_of::<BatchHeader>() as Real
        + request.room(DENOMINATORS as Real + family.lanes() as Real * (1.0 + shape.entries))
}

/// Everything that the batches of a request share.
pub(crate) struct Batches<'a> {
    request: &'a Request<'a>,
    shape: WindowShape,
    points: StatePoints<'a>,
    sizes: StepSizes,
    family: LaneFamily,
    /// The most steps in a round.
    pace: u64,
    /// The ring of the first step, and that of the windows.
    top: ResidueRing,
    result: ResidueRing,
    stencil: Stencil<'a>,
    /// The coefficients of the form, in the first of those rings.
    sources: &'a Residues,
}

impl<'a> Batches<'a> {
    #[inline(never)]
    pub(crate) fn new<'w: 'a>(
        request: &'a Request<'a>,
        family: LaneFamily,
        pace: u64,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self> {
        let shape = WindowShape::of(request);
        let top = request.ring(window::working_digits(request));
        let result = request.ring(request.digits);
        let sources =
            request.face.coefficient_matrices(Unramified { ring: &top, modulus: request.field.modulus }, workspace)?;
        let is_zero = |source: usize| shape.coordinates > 1 && top.get(sources, source) == Residue::ZERO;
        let spacing = Spacing { block: family.block(), offset_unit: family.offset_unit() };
        let points = StatePoints::new(request, &shape, workspace)?;
        let stencil = Stencil::new(&request.face, &shape, &points, spacing, &is_zero, workspace)?;
        Ok(Self {
            request,
            shape,
            points,
            sizes: StepSizes::of(request, &shape),
            family,
            pace,
            top,
            result,
            stencil,
            sources,
        })
    }

    fn power(&self, row: &Row) -> u64 {
        self.request.level(row).power
    }

    fn open<'s>(&self, slot: &'s mut [u64]) -> Batch<'s> {
        let (header, rest) = slot.split_at_mut(HEADER_WORDS);
        let (units, states) = self.top.split(Residues::in_words(rest), DENOMINATORS + self.family.lanes());
        Batch { header: &mut bytemuck::cast_slice_mut(header)[0], units, states }
    }

    fn state<'s>(&self, states: &'s mut Residues, lane: usize) -> &'s mut Residues {
        let entries = self.shape.entries as usize;
        self.top.slice_mut(states, lane * entries..(lane + 1) * entries)
    }

    fn key(&self, slot: &[u64], feed: &RowFeed<'_, '_>) -> Option<Key> {
        let header = BatchHeader::of(slot);
        Some(feed.key(&header.rows[0])?.then(StateKind::Batch).with(slot.len() as u64).with_all(header.rows()))
    }

    fn step_seconds(&self, digits: u32) -> Real {
        self.family.step_seconds(&self.sizes, digits, self.request.width)
    }

    /// The digits that a batch still needs at its current step. They drop by one at each division by p.
    fn digits(&self, header: &BatchHeader) -> u32 {
        self.request.digits + factorial_valuation(self.power(&header.rows[0]) - header.step, self.shape.p)
    }

    #[inline(never)]
    fn write_start(&self, batch: &mut Batch<'_>) {
        for i in 0..self.result.len(batch.units) {
            self.result.set(batch.units, i, self.result.one());
        }
        for (lane, row) in batch.header.rows().iter().enumerate() {
            self.shape.write_start(self.request, &self.points, &self.top, row, self.state(batch.states, lane));
        }
    }

    /// Takes steps until `stop` or the end of the round, or until so many digits have dropped that the residues fit a
    /// faster layout.
    fn run_in_one_layout(&self, batch: &mut Batch<'_>, stop: u64, round: &Round, scratch: Workspace<'_>) -> Result<()> {
        let ring = &self.request.ring(self.digits(batch.header));
        let rows = batch.header.rows;
        let layout = self.family.layout(&self.sizes, ring.digits);
        let step_seconds = self.step_seconds(ring.digits);
        let inputs = LaneInputs {
            ring,
            stencil: &self.stencil,
            shape: &self.shape,
            sizes: &self.sizes,
            source_ring: &self.top,
            sources: self.sources,
            centre: &|lane, axis| self.shape.centre(self.request, &rows[lane], axis),
        };
        let unfinished =
            |header: &BatchHeader| 0..header.rows().iter().filter(|row| self.power(row) > header.step).count();
        with_lanes(self.family, layout, &inputs, scratch, &mut |lanes| {
            for lane in unfinished(batch.header) {
                lanes.load(lane, self.state(batch.states, lane));
            }
            while batch.header.step < stop && self.family.layout(&self.sizes, self.digits(batch.header)) == layout {
                self.run_to_next_division(batch, round.next_look(batch.header.step, stop, step_seconds), lanes)?;
                if round.is_over() {
                    break;
                }
            }
            for lane in unfinished(batch.header) {
                lanes.store(lane, self.state(batch.states, lane));
            }
            Ok(())
        })
    }

    /// Takes steps until a lane divides by a multiple of p or ends, or until `stop`.
    fn run_to_next_division(&self, batch: &mut Batch<'_>, stop: u64, lanes: &mut Lanes<'_>) -> Result<()> {
        let p = self.shape.p;
        let ring = &self.result;
        let from = batch.header.step;
        let left = batch.header.rows().iter().map(|row| self.power(row).saturating_sub(from)).filter(|&left| left > 0);
        let to = left.map(|left| from + left.min(left % p + 1)).fold(stop, u64::min);
        lanes.steps(from..to);
        batch.header.step = to;
        if lanes.shift > 0 {
            let divided = ring.pow(ring.pow(ring.natural(2), lanes.shift.into()), to - from);
            ring.scale(ring.slice_mut(batch.units, MONTGOMERY_POWER..=MONTGOMERY_POWER), divided);
        }
        self.gather_factorials(batch, from..to);
        for (lane, row) in batch.header.rows().iter().enumerate().filter(|(_, row)| self.power(row) >= to) {
            // Step ℓ divides by d·(K − ℓ).
            let power = self.power(row);
            for _ in 0..split_natural(power - (to - 1), p).0 {
                ensure!(lanes.divide_by_p(lane), "a division by p in the recurrence was not exact")?;
            }
            if power == to {
                let degree = ring.pow(ring.natural(self.shape.degree as u64), power);
                let inverse = ring.invert(ring.mul(degree, ring.get(batch.units, DENOMINATORS + lane)))?;
                // The window is the start of a whole state, and is scattered over a thin one.
                let length = if self.shape.is_thin() {
                    self.shape.entries
                } else {
                    self.request.window_length(self.request.level(row))
                } as usize;
                let window = ring.slice_mut(self.state(batch.states, lane), ..length);
                lanes.store(lane, window);
                ring.scale(window, ring.mul(ring.get(batch.units, MONTGOMERY_POWER), inverse));
            }
        }
        Ok(())
    }

    /// Carries the factorial over some steps, and multiplies it into each lane's denominator at that lane's anchors.
    #[inline(never)]
    fn gather_factorials(&self, batch: &mut Batch<'_>, mut steps: Range<u64>) {
        let ring = &self.result;
        let rows = batch.header.rows();
        let anchors = |row| (0..self.shape.variables).map(move |axis| self.shape.anchor(self.request, row, axis));
        while !steps.is_empty()
            && let Some(next) = rows.iter().flat_map(anchors).filter(|&anchor| anchor > steps.start).min()
        {
            let next = next.min(steps.end);
            let factorial = ring.mul(ring.get(batch.units, FACTORIAL), ring.unit_product(steps.start, next));
            ring.set(batch.units, FACTORIAL, factorial);
            for (place, row) in (DENOMINATORS..).zip(rows) {
                for _ in anchors(row).filter(|&anchor| anchor == next) {
                    ring.scale(ring.slice_mut(batch.units, place..=place), factorial);
                }
            }
            steps.start = next;
        }
    }
}

impl Batching for Batches<'_> {
    fn is_at_last(&self, _: usize, feed: &RowFeed<'_, '_>) -> bool {
        feed.left() <= self.family.lanes()
    }

    fn words(&self) -> (usize, usize) {
        let scratch = self.family.scratch_bytes(&self.sizes, self.top.digits, self.request.width);
        (bytes(self.request, &self.shape, self.family) as usize / 8, scratch as usize / 8)
    }

    fn start(&self, _: usize, slot: &mut [u64], feed: &mut RowFeed<'_, '_>) -> Result<bool> {
        slot.fill(0);
        let header = self.open(slot).header;
        while (header.lanes as usize) < self.family.lanes()
            && let Some(row) = feed.next()?
        {
            header.rows[header.lanes as usize] = row;
            header.lanes += 1;
        }
        if header.lanes == 0 {
            return Ok(false);
        }
        if let Some(key) = self.key(slot, feed)
            && feed.run.recall(key, bytemuck::cast_slice_mut(slot))
        {
            let header = self.open(slot).header;
            header.seconds[0] = header.step as Real * self.step_seconds(self.request.digits);
        }
        Ok(true)
    }

    fn steps_left(&self, slot: &[u64]) -> u64 {
        let header = BatchHeader::of(slot);
        self.power(&header.rows[0]) - header.step
    }

    fn advance(&self, slot: &mut [u64], round: &Round, mut scratch: Workspace<'_>) -> Result<()> {
        let batch = &mut self.open(slot);
        if batch.header.step == 0 {
            self.write_start(batch);
        }
        let end = self.power(&batch.header.rows[0]);
        let whole = end as Real * self.step_seconds(self.request.digits + factorial_valuation(end, self.shape.p));
        let mut allowance = round_seconds(self.step_seconds(self.digits(batch.header)), whole);
        let limit = end.min(batch.header.step.saturating_add(self.pace));
        while batch.header.step < limit && allowance > 0.0 {
            let start = batch.header.step;
            let each = self.step_seconds(self.digits(batch.header));
            self.run_in_one_layout(batch, limit.min(start + 1 + (allowance / each) as u64), round, scratch.scope())?;
            let seconds = (batch.header.step - start) as Real * each;
            batch.header.seconds[0] += seconds;
            allowance -= seconds;
            if round.is_over() {
                break;
            }
        }
        Ok(())
    }

    fn deliver_or_save(&self, slot: &mut [u64], feed: &mut RowFeed<'_, '_>) -> Result<Real> {
        let key = self.key(slot, feed);
        let is_finished = self.steps_left(slot) == 0;
        let Batch { header, states, .. } = self.open(slot);
        let seconds = core::mem::take(&mut header.seconds[0]);
        if is_finished {
            for (lane, row) in header.rows().iter().enumerate() {
                self.points.deliver(self.request, row, self.state(states, lane), feed);
            }
        }
        match key {
            Some(key) if is_finished => feed.run.forget(key),
            Some(key) => feed.run.snapshot(key, bytemuck::cast_slice(slot)),
            None => {}
        }
        Ok(seconds)
    }
}
