//! The strip recurrence, step by step.
//!
//! Strips share their equations and their line b, so a *batch* of them fills the lanes of a vector, and batches go to
//! threads.

use super::arithmetic::StripLayout;
use super::edge::Edge;
use super::equations::Equations;
use super::shape::{StripShape, periods};
use super::step::{self, StripSetting};
use super::windows::{self, Strip, Windows};
use crate::engine::feed::RowFeed;
use crate::engine::interface::Quote;
use crate::engine::recurrence::rounds::{self, Batching, round_seconds, slot_count};
use crate::engine::request::Row;
use arithzeta_base::arith::residues::Residues;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::algorithm::Algorithm;
use arithzeta_base::runtime::cost::{Choice, Cost};
use arithzeta_base::runtime::fault::{Fault, Result};
use arithzeta_base::runtime::key::{Key, StateKind};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::round::Round;
use arithzeta_base::runtime::workspace::{Workspace, room};
use arithzeta_base::tuning;
use bytemuck::{Pod, Zeroable};

/// The start of a slot. The state of each lane follows, and then its windows. They are part of the format of checkpoints.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Header {
    /// The place of the batch among those of this run, and its next line b.
    number: u64,
    line: u64,
    /// The lines that have not been reported yet.
    unreported: u64,
}

const HEADER_WORDS: usize = size_of::<Header>() / 8;

fn slot_bytes(shape: &StripShape<'_>, lanes: usize) -> Real {
    size_of::<Header>() as Real + shape.room(lanes * shape.state()) + lanes as Real * Windows::bytes(shape)
}

/// The fastest kernel and number of threads within `budget`, or else the leanest.
pub(crate) fn quote(shape: &StripShape<'_>, options: &Options, budget: Real) -> Result<Quote> {
    let request = shape.request;
    let (equations, solving) = Equations::bytes(shape);
    let mut choice = Choice::<_, Fault>::within(budget);
    let lists = room::<Row>(request.row_count()) + room::<Strip>(shape.strips() as Real) + Edge::stage_bytes(shape);
    let serial = shape.p as Real * shape.strips() as Real * Edge::step_seconds(shape) + Equations::seconds(shape);
    for kernel in options.kernel.available() {
        let layout = StripLayout::of(shape, kernel);
        let batches = |length: usize| shape.strips_beyond(length).div_ceil(layout.lanes()) as Real;
        let steps = shape.p as Real * (0..periods(&request.levels[0])).map(batches).sum::<Real>();
        let seconds = steps * layout.step_seconds(shape) + Windows::seconds(shape);
        let slot = slot_bytes(shape, layout.lanes());
        let scratch = step::scratch_bytes(shape, layout);
        let useful = batches(0).min(seconds / tuning::deformation::WORK_FOR_A_THREAD);
        let workers = options.workers(useful.min((budget - lists - equations - slot) / (slot + scratch)));
        let working = solving.max(slot_count(workers) as Real * slot + workers as Real * scratch);
        let cost = Cost::engine(
            Algorithm::Linear,
            lists + Edge::bytes(shape).max(equations + working),
            serial + seconds / workers as Real,
        );
        choice.offer(Quote { cost, kernel, workers }, Ok(cost));
    }
    Ok(choice.best()?.0)
}

pub(crate) fn run(
    shape: &StripShape<'_>,
    quote: &Quote,
    feed: &mut RowFeed<'_, '_>,
    mut workspace: Workspace<'_>,
) -> Result<()> {
    let rows = feed.collect(&mut workspace)?;
    let strips = workspace.take::<Strip>(shape.strips())?;
    if rows.is_empty() {
        return Ok(());
    }
    let count = strips.iter_mut().zip(windows::strips(rows)).map(|(place, strip)| *place = strip).count();
    let layout = StripLayout::of(shape, quote.kernel);
    // The strips of a batch should be equally long.
    if layout.lanes() > 1 {
        strips[..count].sort_unstable_by_key(Strip::order);
    }
    let mut first_lines = Edge::first_lines(shape, feed, &mut workspace)?;
    let ring = &shape.ring();
    let equations = &Equations::new(shape, ring, &mut workspace)?;
    let windows = Windows::new(StripSetting { shape, ring, equations }, rows);
    let pace = feed.run.options.pace;
    let step_seconds = layout.step_seconds(shape);
    let batches =
        Batches { windows, strips: &strips[..count], first_lines: first_lines.entries(), layout, pace, step_seconds };
    rounds::run(&batches, quote.workers, feed, workspace)?;
    first_lines.finish(feed.run);
    Ok(())
}

/// Everything that the batches of a request share.
struct Batches<'a> {
    windows: Windows<'a>,
    strips: &'a [Strip],
    first_lines: &'a Residues,
    layout: StripLayout,
    /// The most steps in a round.
    pace: u64,
    step_seconds: Real,
}

impl Batches<'_> {
    fn batch(&self, number: u64) -> &[Strip] {
        self.strips.chunks(self.layout.lanes()).nth(number as usize).unwrap_or_default()
    }

    /// The number of its lines.
    fn end(&self, number: u64) -> u64 {
        self.windows.setting.shape.p * u64::from(self.batch(number)[0].periods)
    }

    /// The header of a slot, its states and its windows.
    fn open<'s>(&self, slot: &'s mut [u64]) -> (&'s mut Header, &'s mut Residues, &'s mut [u64]) {
        let shape = self.windows.setting.shape;
        let (header, rest) = slot.split_at_mut(HEADER_WORDS);
        let (states, windows) = rest.split_at_mut(shape.room(self.layout.lanes() * shape.state()) as usize / 8);
        (&mut bytemuck::cast_slice_mut(header)[0], Residues::in_words(states), windows)
    }

    fn state<'s>(&self, states: &'s mut Residues, lane: usize) -> &'s mut Residues {
        let StripSetting { shape, ring, .. } = self.windows.setting;
        ring.slice_mut(states, lane * shape.state()..(lane + 1) * shape.state())
    }

    fn key(&self, number: u64, feed: &RowFeed<'_, '_>) -> Option<Key> {
        let shape = self.windows.setting.shape;
        let key = feed
            .request_key()?
            .then(StateKind::StripBatch)
            .with_all(&[shape.digits, self.layout.lanes() as u32])
            .with(shape.request.levels[0].power);
        Some(
            self.batch(number)
                .iter()
                .map(|strip| self.windows.rows_of(strip))
                .fold(key, |key, rows| key.with(shape.request.level(&rows[0]).power).with_all(rows)),
        )
    }
}

impl Batching for Batches<'_> {
    fn words(&self) -> (usize, usize) {
        let shape = self.windows.setting.shape;
        (slot_bytes(shape, self.layout.lanes()) as usize / 8, step::scratch_bytes(shape, self.layout) as usize / 8)
    }

    fn is_at_last(&self, started: usize, _: &RowFeed<'_, '_>) -> bool {
        self.batch(started as u64 + 1).is_empty()
    }

    fn start(&self, started: usize, slot: &mut [u64], feed: &mut RowFeed<'_, '_>) -> Result<bool> {
        let number = started as u64;
        let strips = self.batch(started as u64);
        if strips.is_empty() {
            return Ok(false);
        }
        slot.fill(0);
        let is_recalled =
            self.key(number, feed).is_some_and(|key| feed.run.recall(key, bytemuck::cast_slice_mut(slot)));
        let (header, states, _) = self.open(slot);
        header.number = number;
        header.unreported = header.line;
        if !is_recalled {
            for (lane, strip) in strips.iter().enumerate() {
                self.windows.write_first_state(strip, self.first_lines, self.state(states, lane));
            }
        }
        Ok(true)
    }

    fn steps_left(&self, slot: &[u64]) -> u64 {
        let header: &Header = &bytemuck::cast_slice(&slot[..HEADER_WORDS])[0];
        self.end(header.number) - header.line
    }

    fn advance(&self, slot: &mut [u64], round: &Round, scratch: Workspace<'_>) -> Result<()> {
        let (header, states, windows) = self.open(slot);
        let strips = self.batch(header.number);
        let end = self.end(header.number);
        let setting = self.windows.setting;
        let steps = (round_seconds(self.step_seconds, end as Real * self.step_seconds) / self.step_seconds) as u64;
        let stop = end.min(header.line + steps.min(self.pace));
        setting.with_lanes(self.layout, scratch, &mut |lanes| {
            for (lane, strip) in strips.iter().enumerate() {
                self.windows.aim(lanes, lane, strip);
                lanes.load(lane, self.state(states, lane));
            }
            loop {
                let lines = header.line..round.next_look(header.line, stop, self.step_seconds);
                header.line = lines.end;
                header.unreported = header.unreported + lines.end - lines.start;
                self.windows.walk(lanes, strips, lines, windows)?;
                if header.line == stop || round.is_over() {
                    break;
                }
            }
            if header.line < end {
                for lane in 0..strips.len() {
                    lanes.read(lane, 0, setting.ring, self.state(states, lane));
                }
            }
            Ok(())
        })
    }

    fn deliver_or_save(&self, slot: &mut [u64], feed: &mut RowFeed<'_, '_>) -> Result<Real> {
        let is_finished = self.steps_left(slot) == 0;
        let (header, _, windows) = self.open(slot);
        let key = self.key(header.number, feed);
        let seconds = core::mem::take(&mut header.unreported) as Real * self.step_seconds;
        let each = windows.len() / self.layout.lanes();
        if is_finished {
            for (strip, windows) in self.batch(header.number).iter().zip(windows.chunks_exact_mut(each)) {
                self.windows.deliver(strip, windows, feed)?;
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
