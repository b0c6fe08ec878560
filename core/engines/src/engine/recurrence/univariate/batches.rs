//! The recurrence in one variable, step by step on the lanes of a vector.
//!
//! A *batch* is both ends of a few consecutive levels. Each row is reached from the nearer end, and batches go to threads.

use super::doubles::DoubleLayout;
use super::end::{self, End, PowerCoefficients};
use crate::engine::feed::RowFeed;
use crate::engine::interface::Quote;
use crate::engine::recurrence::rounds::{self, Batching, round_seconds, slot_count};
use crate::engine::request::{Level, Request, Row};
use arithzeta_base::arch::Kernel;
use arithzeta_base::arith::residues::{ResidueRing, Residues};
use arithzeta_base::profile::{MAX_LANES, Real};
use arithzeta_base::runtime::algorithm::Algorithm;
use arithzeta_base::runtime::cost::{Choice, Cost};
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::{Fault, Result};
use arithzeta_base::runtime::key::{Key, StateKind};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::repertoire::Method;
use arithzeta_base::runtime::round::Round;
use arithzeta_base::runtime::workspace::{Workspace, room};
use arithzeta_base::tuning;
use bytemuck::{Pod, Zeroable};

/// Below this prime, the vectors would spend their time on being loaded and stored at each multiple of p.
const LEAST_PRIME: u64 = 100;

/// The start of a slot. The history of each lane follows, and then room for a window. They are part of the format of
/// checkpoints.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Header {
    /// The place of the batch among those of the request.
    number: u64,
    /// The coefficients that have been computed, and those of them that have not been reported yet.
    reached: u64,
    unreported: u64,
    /// The rows whose reach is below this have been delivered.
    passed: u64,
}

const HEADER_WORDS: usize = size_of::<Header>() / 8;

/// The sizes of the batches of a request.
#[derive(Clone, Copy)]
struct BatchShape<'a> {
    request: &'a Request<'a>,
    ends: [End; 2],
    /// The length of a history.
    kept: usize,
    layout: DoubleLayout,
}

impl BatchShape<'_> {
    fn levels_in_batch(&self) -> usize {
        self.layout.lanes() / 2
    }

    fn slot_bytes(&self) -> Real {
        size_of::<Header>() as Real + self.request.room(((self.layout.lanes() + 1) * self.kept) as Real)
    }

    fn scratch_bytes(&self) -> Real {
        let single = self.request.room(self.ends[0].scratch_length(self.request) as Real);
        single.max(self.layout.scratch_bytes(self.ends[0].degree, self.kept))
    }

    /// The time of a step, with its share of the stops. Those are at each multiple of p, and at the rows in between.
    fn step_seconds(&self) -> Real {
        let stops = 1 + self.levels_in_batch() * self.ends.iter().filter(|end| end.least > 0).count();
        self.layout.step_seconds(self.ends[0].degree)
            + stops as Real * self.layout.start_seconds(self.kept) / self.request.field.p as Real
    }
}

fn shape_of<'a>(request: &'a Request<'a>, kernel: Kernel) -> Option<BatchShape<'a>> {
    let ends = [0, 1].map(|axis| End::of(&request.face, axis));
    let layout = DoubleLayout::of(request, end::working_digits(request), kernel)?;
    Some(BatchShape { request, ends, kept: ends[0].history_length(request), layout })
}

/// Offers a quote for each kernel that can serve a request.
pub(super) fn offer(request: &Request<'_>, options: &Options, budget: Real, choice: &mut Choice<Quote, Fault>) {
    if request.field.p < LEAST_PRIME || !options.has(Method::LevelsAsLanes) {
        return;
    }
    for kernel in options.kernel.available().filter(|&kernel| kernel == kernel.of_doubles()) {
        let Some(shape) = shape_of(request, kernel) else { continue };
        let batches = request.levels.chunks(shape.levels_in_batch());
        let step = shape.step_seconds();
        let seconds = |levels: &[Level]| 0.5 * levels[0].power as Real * shape.ends[0].degree as Real * step;
        let total = batches.clone().map(seconds).sum::<Real>();
        let longest = seconds(request.levels);
        let rows = room::<Row>(request.row_count());
        let slot = shape.slot_bytes();
        let scratch = shape.scratch_bytes();
        let useful = (batches.len() as Real).min(longest / tuning::deformation::WORK_FOR_A_THREAD);
        let workers = options.workers(useful.min((budget - rows - slot) / (slot + scratch)));
        let bytes = rows + slot_count(workers) as Real * slot + workers as Real * scratch;
        let cost = Cost::engine(Algorithm::Linear, bytes, longest.max(total / workers as Real));
        choice.offer(Quote { cost, kernel, workers }, Ok(cost));
    }
}

pub(super) fn run(
    request: &Request<'_>,
    quote: &Quote,
    feed: &mut RowFeed<'_, '_>,
    mut workspace: Workspace<'_>,
) -> Result<()> {
    let shape = shape_of(request, quote.kernel).ok_or(&Error::Internal("a kernel was chosen that cannot serve"))?;
    let batches = Batches {
        shape,
        rows: feed.collect(&mut workspace)?,
        ring: request.ring(end::working_digits(request)),
        pace: feed.run.options.pace.saturating_mul(end::STEPS_IN_PACE),
    };
    rounds::run(&batches, quote.workers, feed, workspace)
}

/// Everything that the batches of a request share.
struct Batches<'a> {
    shape: BatchShape<'a>,
    /// The rows to compute, level after level.
    rows: &'a [Row],
    ring: ResidueRing,
    /// The most steps in a round.
    pace: u64,
}

fn open(slot: &mut [u64]) -> (&mut Header, &mut Residues) {
    let (header, histories) = slot.split_at_mut(HEADER_WORDS);
    (&mut bytemuck::cast_slice_mut(header)[0], Residues::in_words(histories))
}

impl Batches<'_> {
    fn number_of(&self, row: &Row) -> u64 {
        u64::from(row.level) / self.shape.levels_in_batch() as u64
    }

    /// The number of the batch that comes after some others. Those with no rows to compute are left out.
    fn after(&self, started: usize) -> Option<u64> {
        let mut batches = self.rows.chunk_by(|first, second| self.number_of(first) == self.number_of(second));
        batches.nth(started).map(|rows| self.number_of(&rows[0]))
    }

    fn rows(&self, number: u64) -> &[Row] {
        let start = |number: u64| self.rows.partition_point(|row| self.number_of(row) < number);
        &self.rows[start(number)..start(number + 1)]
    }

    /// The levels of a batch, whether or not all of them have rows to compute.
    fn levels(&self, number: u64) -> &[Level] {
        self.shape.request.levels.chunks(self.shape.levels_in_batch()).nth(number as usize).unwrap_or_default()
    }

    /// The steps to a row from the nearer end, and the axis of that end.
    fn reach(&self, row: &Row) -> (u64, usize) {
        let BatchShape { request, ends, .. } = &self.shape;
        let [first, second] = ends.map(|end| (end.reach(request.field.p, request.level(row), row), end.axis));
        first.min(second)
    }

    fn reaches(&self, number: u64) -> impl Iterator<Item = u64> {
        self.rows(number).iter().map(|row| self.reach(row).0)
    }

    fn key(&self, number: u64, feed: &RowFeed<'_, '_>) -> Option<Key> {
        let sizes = [self.ring.digits as usize, self.shape.layout.lanes(), self.shape.kept];
        let key = feed.request_key()?.then(StateKind::UnivariateBatch).with_all(&sizes);
        Some(self.levels(number).iter().fold(key, |key, level| key.with(level.power)))
    }
}

impl Batching for Batches<'_> {
    fn words(&self) -> (usize, usize) {
        (self.shape.slot_bytes() as usize / 8, self.shape.scratch_bytes() as usize / 8)
    }

    fn is_at_last(&self, started: usize, _: &RowFeed<'_, '_>) -> bool {
        self.after(started + 1).is_none()
    }

    fn start(&self, started: usize, slot: &mut [u64], feed: &mut RowFeed<'_, '_>) -> Result<bool> {
        let Some(number) = self.after(started) else { return Ok(false) };
        let is_recalled =
            self.key(number, feed).is_some_and(|key| feed.run.recall(key, bytemuck::cast_slice_mut(slot)));
        // A recalled state is past a row if the run that saved it had other rows to do.
        if !is_recalled || self.reaches(number).any(|reach| reach < open(slot).0.reached) {
            slot.fill(0);
        }
        let header = open(slot).0;
        *header = Header { number, reached: header.reached, unreported: header.reached, passed: header.reached };
        Ok(true)
    }

    fn steps_left(&self, slot: &[u64]) -> u64 {
        let header: &Header = &bytemuck::cast_slice(&slot[..HEADER_WORDS])[0];
        self.reaches(header.number).max().unwrap_or(0) + 1 - header.passed
    }

    fn advance(&self, slot: &mut [u64], round: &Round, mut scratch: Workspace<'_>) -> Result<()> {
        let BatchShape { request, ends, kept, layout } = self.shape;
        let (header, histories) = open(slot);
        let ring = &self.ring;
        let face = &request.face;
        let p = request.field.p;
        let step = self.shape.step_seconds();
        let both = |level: &Level| ends.map(|end| PowerCoefficients { ring, face, end, power: level.power });
        let powers: heapless::Vec<_, MAX_LANES> = self.levels(header.number).iter().flat_map(both).collect();
        let histories = ring.slice_mut(histories, ..powers.len() * kept);
        let whole = self.reaches(header.number).max().unwrap_or(0) as Real * step;
        let limit = header.reached + ((round_seconds(step, whole) / step) as u64).min(self.pace);
        let goal = self.reaches(header.number).filter(|&reach| reach >= header.passed).fold(limit, u64::min);
        while header.reached < goal {
            let from = header.reached;
            let mut scratch = scratch.scope();
            if from % p > 0 {
                header.reached = round.next_look(from, goal.min(from.next_multiple_of(p)), step);
                layout.advance(&powers, from..header.reached, histories, scratch)?;
            } else {
                // A step that divides by a multiple of p is taken in the ring's own arithmetic.
                let single = ring.take(ends[0].scratch_length(request), &mut scratch)?;
                for (lane, power) in powers.iter().enumerate() {
                    power.advance(from..from + 1, ring.slice_mut(histories, lane * kept..(lane + 1) * kept), single)?;
                }
                header.reached += 1;
            }
            header.unreported += header.reached - from;
            if round.is_over() {
                break;
            }
        }
        Ok(())
    }

    fn deliver_or_save(&self, slot: &mut [u64], feed: &mut RowFeed<'_, '_>) -> Result<Real> {
        let BatchShape { request, ends, kept, layout } = self.shape;
        let (header, residues) = open(slot);
        let result = &request.ring(request.digits);
        let (histories, window) = self.ring.split(residues, layout.lanes() * kept);
        for row in self.rows(header.number) {
            let (reach, axis) = self.reach(row);
            if reach == header.reached {
                let lane = 2 * (row.level as usize % self.shape.levels_in_batch()) + axis;
                let window = result.slice_mut(window, ..request.window_length(request.level(row)) as usize);
                ends[axis].write_window(result, result.slice(histories, lane * kept..(lane + 1) * kept), window);
                feed.deliver(row, window);
            }
        }
        header.passed = header.reached + 1;
        let key = self.key(header.number, feed);
        let steps = core::mem::take(&mut header.unreported);
        match key {
            Some(key) if self.steps_left(slot) == 0 => feed.run.forget(key),
            Some(key) => feed.run.snapshot(key, bytemuck::cast_slice(slot)),
            None => {}
        }
        Ok(steps as Real * self.shape.step_seconds())
    }
}
