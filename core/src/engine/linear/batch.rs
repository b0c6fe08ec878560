//! A batch of rows on its way through the recurrence: its start, its exact divisions, and its end.
//!
//! Between two slices a batch is plain residues in one slot of words, so it can be saved, or moved to another thread.

use super::geometry::Geometry;
use super::kernel::{Family, Lanes, Load, MAX_LANES};
use super::stencil::Stencil;
use crate::arith::natural::{factorial_valuation, split_natural};
use crate::arith::ring::unramified::Unramified;
use crate::arith::ring::{Ring, Width};
use crate::engine::feed::Feed;
use crate::engine::{Request, Row};
use crate::runtime::fault::{Result, ensure};
use crate::runtime::key::{Key, StateKind};
use crate::runtime::real::Real;
use crate::runtime::workspace::{Workspace, room_for};
use bytemuck::{Pod, Zeroable};

/// A slice lasts about this long, but at least long enough to pay for loading and storing its state.
const SLICE_SECONDS: Real = 1.5e-3;
const SLICE_STEPS: Real = 100.0;
/// Threads wait for each other after every slice, so a long batch takes longer ones.
const LONG_SLICE_SECONDS: Real = 2.5e-2;
const FEWEST_SLICES: Real = 12.0;

/// The head of a slot. It is followed by [`Scalars`] and by the state of each lane.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Batch {
    /// By decreasing power.
    rows: [Row; MAX_LANES],
    lanes: u64,
    /// ℓ.
    step: u64,
    /// The planned time of the work done since it was last reported, in the first place.
    seconds: [Real; 8 / size_of::<Real>()],
}

/// The units modulo p^λ that a lane's state has yet to be multiplied or divided by.
///
/// The multinomial that a row starts from has K! above the bar, and the steps divide by d^K·K!. So the unit part of
/// K! is left out of both, and the factorials below the bar are gathered on the way and inverted once, at the end.
struct Scalars<'a, E> {
    /// The power of two that Montgomery reduction has divided by.
    scale: &'a mut E,
    /// The unit part of ℓ!.
    factorial: &'a mut E,
    denominators: &'a mut [E],
}

impl Batch {
    const WORDS: usize = size_of::<Self>() / 8;

    pub(crate) fn bytes(geometry: &Geometry, family: Family, width: Width) -> Real {
        size_of::<Self>() as Real + room_for(width.bytes(), 2.0 + family.lanes() as Real * (1.0 + geometry.entries))
    }

    fn rows(&self) -> &[Row] {
        &self.rows[..self.lanes as usize]
    }
}

/// Everything that the batches of a request share.
pub(crate) struct Recurrence<'a, R: Ring> {
    request: &'a Request<'a>,
    geometry: Geometry,
    load: Load,
    family: Family,
    pace: u64,
    /// The ring of the first step, and of the result.
    top: R,
    result: R,
    stencil: Stencil<'a>,
    sources: &'a [R::Elem],
}

impl<'a, R: Ring> Recurrence<'a, R> {
    #[inline(never)]
    pub(crate) fn new<'w: 'a>(
        request: &'a Request<'a>,
        family: Family,
        pace: u64,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self> {
        let (geometry, p) = (Geometry::of(request), request.field.p);
        let (top, result) = (R::new(p, request.working_digits()), R::new(p, request.digits));
        let extension = Unramified { ring: top, modulus: request.field.modulus };
        let (stencil, sources) = Stencil::new(&request.face, &extension, (&geometry, family), workspace)?;
        Ok(Self { request, geometry, load: Load::of(request, &geometry), family, pace, top, result, stencil, sources })
    }

    /// The words of a slot, and of a worker's scratch.
    pub(crate) fn words(&self) -> (usize, usize) {
        let scratch = self.family.scratch_bytes(&self.load, self.request.working_digits(), R::WIDTH);
        (Batch::bytes(&self.geometry, self.family, R::WIDTH) as usize / 8, scratch as usize / 8)
    }

    fn power(&self, row: &Row) -> u64 {
        self.request.levels[row.level as usize].power
    }

    fn open<'s>(&self, slot: &'s mut [u64]) -> (&'s mut Batch, Scalars<'s, R::Elem>, &'s mut [R::Elem]) {
        let (head, rest) = slot.split_at_mut(Batch::WORDS);
        let (scale, rest) = bytemuck::cast_slice_mut(rest).split_at_mut(1);
        let (factorial, rest) = rest.split_at_mut(1);
        let (denominators, states) = rest.split_at_mut(self.family.lanes());
        let scalars = Scalars { scale: &mut scale[0], factorial: &mut factorial[0], denominators };
        (&mut bytemuck::cast_slice_mut(head)[0], scalars, states)
    }

    fn head(slot: &[u64]) -> &Batch {
        &bytemuck::cast_slice(&slot[..Batch::WORDS])[0]
    }

    fn key(&self, slot: &[u64], feed: &Feed<'_, '_, R>) -> Option<Key> {
        let batch = Self::head(slot);
        Some(feed.key(&batch.rows[0])?.then(StateKind::Batch).with(slot.len() as u64).with_all(batch.rows()))
    }

    /// Fills a slot with the next rows, or with their saved state, and says whether there were any.
    pub(crate) fn start(&self, slot: &mut [u64], feed: &mut Feed<'_, '_, R>) -> Result<bool> {
        slot.fill(0);
        let (batch, ..) = self.open(slot);
        while (batch.lanes as usize) < self.family.lanes()
            && let Some(row) = feed.next()?
        {
            batch.rows[batch.lanes as usize] = row;
            batch.lanes += 1;
        }
        if batch.lanes == 0 {
            return Ok(false);
        }
        if let Some(key) = self.key(slot, feed)
            && feed.run.recall(key, bytemuck::cast_slice_mut(slot))
        {
            let (batch, ..) = self.open(slot);
            batch.seconds[0] = batch.step as Real * self.family.step_seconds(&self.load, self.request.digits, R::WIDTH);
        }
        Ok(true)
    }

    pub(crate) fn steps_left(&self, slot: &[u64]) -> u64 {
        let batch = Self::head(slot);
        self.power(&batch.rows[0]) - batch.step
    }

    /// After a slice: delivers a finished batch or records an unfinished one, and returns the time to report.
    pub(crate) fn settle(&self, slot: &mut [u64], feed: &mut Feed<'_, '_, R>) -> Real {
        let (key, finished) = (self.key(slot, feed), self.steps_left(slot) == 0);
        let (batch, _, states) = self.open(slot);
        let seconds = core::mem::take(&mut batch.seconds[0]);
        if finished {
            batch
                .rows()
                .iter()
                .zip(states.chunks(self.geometry.entries as usize))
                .for_each(|(row, state)| feed.deliver(row, state));
        }
        match key {
            Some(key) if finished => feed.run.forget(key),
            Some(key) => feed.run.snapshot(key, bytemuck::cast_slice(slot)),
            None => {}
        }
        seconds
    }

    /// Advances a batch by one slice.
    #[inline(never)]
    pub(crate) fn advance(&self, slot: &mut [u64], mut scratch: Workspace<'_>) -> Result<()> {
        let (batch, mut scalars, states) = self.open(slot);
        let (p, entries, end) = (self.geometry.p, self.geometry.entries as usize, self.power(&batch.rows[0]));
        if batch.step == 0 {
            (*scalars.scale, *scalars.factorial) = (self.result.one(), self.result.one());
            scalars.denominators.fill(self.result.one());
            for (row, state) in batch.rows().iter().zip(states.chunks_mut(entries)) {
                self.geometry.initial(self.request, &self.top, row, state);
            }
        }
        let digits = |step: u64| self.request.digits + factorial_valuation(end - step, p);
        let step_seconds = |step| self.family.step_seconds(&self.load, digits(step), R::WIDTH);
        let mut allowance = SLICE_SECONDS.max(SLICE_STEPS * step_seconds(batch.step));
        if crate::FULL {
            allowance = allowance.max(LONG_SLICE_SECONDS.min(end as Real * step_seconds(0) / FEWEST_SLICES));
        }
        let limit = end.min(batch.step.saturating_add(self.pace));
        while batch.step < limit && allowance > 0.0 {
            // One unit runs until the slice ends, or until dropped digits let a narrower one take over.
            let (start, each) = (batch.step, step_seconds(batch.step));
            let (ring, stop) = (R::new(p, digits(start)), limit.min(start + 1 + (allowance / each) as u64));
            let unit = self.family.unit(&self.load, digits(start));
            let rows = batch.rows;
            let centre = |lane: usize, axis: usize| self.geometry.centre(self.request, &rows[lane], axis);
            let setup = (&self.stencil, &self.geometry, self.sources, &centre as &dyn Fn(usize, usize) -> i64);
            self.family.with_lanes(
                &self.load,
                (self.top, ring, digits(start)),
                setup,
                scratch.scope(),
                &mut |lanes| {
                    let live = |batch: &Batch| batch.rows().iter().filter(|row| self.power(row) > batch.step).count();
                    states
                        .chunks(entries)
                        .take(live(batch))
                        .enumerate()
                        .for_each(|(lane, state)| lanes.load(lane, state));
                    while batch.step < stop && self.family.unit(&self.load, digits(batch.step)) == unit {
                        self.run_to_event(batch, stop, &mut scalars, states, lanes)?;
                    }
                    states
                        .chunks_mut(entries)
                        .take(live(batch))
                        .enumerate()
                        .for_each(|(lane, state)| lanes.store(lane, state));
                    Ok(())
                },
            )?;
            batch.seconds[0] += (batch.step - start) as Real * each;
            allowance -= (batch.step - start) as Real * each;
        }
        Ok(())
    }

    /// Takes steps until a lane divides by a multiple of p or ends, or until `stop`.
    fn run_to_event(
        &self,
        batch: &mut Batch,
        stop: u64,
        scalars: &mut Scalars<'_, R::Elem>,
        states: &mut [R::Elem],
        lanes: &mut dyn Lanes<R>,
    ) -> Result<()> {
        let (p, ring, from) = (self.geometry.p, &self.result, batch.step);
        let left = batch.rows().iter().map(|row| self.power(row).saturating_sub(from)).filter(|&left| left > 0);
        let to = left.map(|left| from + left.min(left % p + 1)).fold(stop, u64::min);
        lanes.steps(from, to);
        batch.step = to;
        *scalars.scale = ring.mul(*scalars.scale, ring.pow(ring.pow(ring.natural(2), lanes.shift().into()), to - from));
        self.gather_factorials(batch.rows(), (from, to), scalars);
        let entries = self.geometry.entries as usize;
        for (lane, row) in batch.rows().iter().enumerate().filter(|(_, row)| self.power(row) >= to) {
            let power = self.power(row);
            for _ in 0..split_natural(power - (to - 1), p).0 {
                ensure!(lanes.divide(lane), "a division by p in the recurrence was not exact")?;
            }
            if power == to {
                let degree = ring.pow(ring.natural(self.geometry.degree as u64), power);
                let unit = ring.mul(*scalars.scale, ring.invert(ring.mul(degree, scalars.denominators[lane]))?);
                let window = &mut states[lane * entries..]
                    [..self.request.window(&self.request.levels[row.level as usize]) as usize];
                lanes.store(lane, window);
                window.iter_mut().for_each(|entry| *entry = ring.mul(*entry, unit));
            }
        }
        Ok(())
    }

    /// Carries the factorial from `from` to `to`, and gives it to each lane at the points that [`Geometry::anchor`] names.
    fn gather_factorials(&self, rows: &[Row], (mut from, to): (u64, u64), scalars: &mut Scalars<'_, R::Elem>) {
        let ring = &self.result;
        let anchors = |lane: usize| {
            (0..self.geometry.variables).map(move |axis| self.geometry.anchor(self.request, &rows[lane], axis))
        };
        while let Some(next) = (0..rows.len()).flat_map(anchors).filter(|&anchor| anchor > from).min() {
            let next = next.min(to);
            *scalars.factorial = ring.mul(*scalars.factorial, ring.unit_product(from, next));
            for (lane, denominator) in scalars.denominators.iter_mut().enumerate().take(rows.len()) {
                anchors(lane)
                    .filter(|&anchor| anchor == next)
                    .for_each(|_| *denominator = ring.mul(*denominator, *scalars.factorial));
            }
            from = next;
            if from == to {
                break;
            }
        }
    }
}
