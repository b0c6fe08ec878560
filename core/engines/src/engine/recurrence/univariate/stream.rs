//! The recurrence in one variable, step by step in the ring's own arithmetic. It runs from both ends of f^K, and each
//! row is reached from the nearer.

use super::end::{self, BLOCK, End, PowerCoefficients};
use crate::engine::feed::RowFeed;
use crate::engine::interface::Quote;
use crate::engine::request::{Level, Request, Row};
use arithzeta_base::arch::Kernel;
use arithzeta_base::arith::residues::{ResidueRing, Residues};
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::algorithm::Algorithm;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::key::StateKind;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::parallel::in_parallel;
use arithzeta_base::runtime::workspace::{Workspace, room};
use arithzeta_base::tuning;
use bytemuck::Pod;
use bytemuck::Zeroable;

/// The journal and the monitor hear from the recurrence about this often.
const SLICE_SECONDS: Real = 2e-3;

/// What the saved state of one end starts with. Its history follows.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Position {
    /// The number of coefficients that have been computed.
    reached: u64,
    /// Twice the number to reach in the current slice, plus the axis of this end.
    goal_and_axis: u64,
}

const POSITION_WORDS: usize = size_of::<Position>() / 8;

/// The words of one end's state, and of its scratch.
fn words(request: &Request<'_>, end: &End) -> (Real, Real) {
    let words = |residues: usize| request.room(residues as Real) / 8.0;
    (POSITION_WORDS as Real + words(end.history_length(request)), words(end.scratch_length(request)))
}

fn speed_up(workers: usize) -> Real {
    if workers > 1 { tuning::univariate::TWO_THREADS } else { 1.0 }
}

pub(crate) fn quote(request: &Request<'_>, options: &Options) -> Quote {
    let end = End::of(&request.face, 0);
    // The two ends stop at the rows that are nearest the middle, which lie p apart.
    // If there is only one, it is at most half way.
    let length = |level: &Level| level.power as Real * end.degree as Real;
    let steps = |level: &Level| (length(level) - request.field.p as Real).max(0.5 * length(level)).max(1.0);
    let seconds = request.levels.iter().map(steps).sum::<Real>() * end.step_seconds(request.width);
    let rows = request.levels.iter().map(|level| level.count).fold(0.0, Real::max);
    let workers = options.workers(0.5 * seconds / SLICE_SECONDS).min(2);
    let (state, scratch) = words(request, &end);
    let bytes = room::<Row>(rows) + 8.0 * (2.0 * state + scratch * workers as Real);
    Quote {
        cost: Cost::engine(Algorithm::Linear, bytes, seconds / speed_up(workers)),
        kernel: Kernel::Portable,
        workers,
    }
}

pub(crate) fn run(
    request: &Request<'_>,
    quote: &Quote,
    feed: &mut RowFeed<'_, '_>,
    mut workspace: Workspace<'_>,
) -> Result<()> {
    let ends = [0, 1].map(|axis| End::of(&request.face, axis));
    let (state_words, scratch_words) = words(request, &ends[0]);
    let rows = workspace.take::<Row>(request.levels.iter().map(|level| level.count as usize).max().unwrap_or(0))?;
    let mut both = BothEnds {
        request,
        ends,
        ring: request.ring(end::working_digits(request)),
        result: request.ring(request.digits),
        workers: quote.workers,
        states: workspace.take_words(2 * 8 * state_words as usize)?,
        scratch: workspace.take_words(quote.workers * 8 * scratch_words as usize)?,
    };
    while let Some(rows) = feed.next_level(rows)? {
        both.run_level(rows, feed)?;
    }
    Ok(())
}

struct BothEnds<'a> {
    request: &'a Request<'a>,
    ends: [End; 2],
    /// The ring of the steps, and that of the windows.
    ring: ResidueRing,
    result: ResidueRing,
    workers: usize,
    /// The state of each end, by its axis.
    states: &'a mut [u64],
    scratch: &'a mut [u64],
}

fn open_state(state: &mut [u64]) -> (&mut Position, &mut Residues) {
    let (position, history) = state.split_at_mut(POSITION_WORDS);
    (&mut bytemuck::cast_slice_mut(position)[0], Residues::in_words(history))
}

impl BothEnds<'_> {
    fn reach(&self, axis: usize, row: &Row) -> u64 {
        self.ends[axis].reach(self.request.field.p, self.request.level(row), row)
    }

    fn state(&mut self, axis: usize) -> &mut [u64] {
        let words = self.states.len() / 2;
        &mut self.states[axis * words..][..words]
    }

    /// Delivers some rows of one level.
    fn run_level(&mut self, rows: &[Row], feed: &mut RowFeed<'_, '_>) -> Result<()> {
        let power = self.request.level(&rows[0]).power;
        let options = feed.run.options;
        let step_seconds = self.ends[0].step_seconds(self.request.width);
        let slice = ((SLICE_SECONDS / step_seconds) as u64)
            .max(BLOCK as u64)
            .min(options.pace.saturating_mul(end::STEPS_IN_PACE));
        // Rows come by increasing second exponent, so the end on that axis takes them from the front.
        let (mut front, mut back) = rows.split_at(rows.partition_point(|row| self.reach(1, row) <= self.reach(0, row)));
        let key = feed.request_key().map(|key| key.then(StateKind::UnivariateEnds).with(power));
        self.states.fill(0);
        if let Some(key) = key {
            feed.run.recall(key, bytemuck::cast_slice_mut(self.states));
        }
        while !front.is_empty() || !back.is_empty() {
            let steps = self.aim(0, back.last(), slice) + self.aim(1, front.first(), slice);
            self.advance(power, options)?;
            if back.last().is_some_and(|row| self.deliver_if_reached(0, row, feed)) {
                back.split_off_last();
            }
            if front.first().is_some_and(|row| self.deliver_if_reached(1, row, feed)) {
                front.split_off_first();
            }
            if let Some(key) = key {
                feed.run.snapshot(key, bytemuck::cast_slice(self.states));
            }
            feed.run.progress(steps as Real * step_seconds / speed_up(self.workers))?;
        }
        if let Some(key) = key {
            feed.run.forget(key);
        }
        Ok(())
    }

    /// Sets the goal of one end at most `slice` steps towards its next row, and returns those steps.
    fn aim(&mut self, axis: usize, row: Option<&Row>, slice: u64) -> u64 {
        let reach = row.map(|row| self.reach(axis, row));
        let (position, history) = open_state(self.state(axis));
        let reach = reach.unwrap_or(position.reached);
        // A recalled state is past this row if the run that saved it had other rows to do.
        if reach < position.reached {
            position.reached = 0;
            history.clear();
        }
        let steps = slice.min(reach - position.reached);
        position.goal_and_axis = 2 * (position.reached + steps) + axis as u64;
        steps
    }

    /// Takes both ends to their goals.
    fn advance(&mut self, power: u64, options: &Options) -> Result<()> {
        let ring = &self.ring;
        let face = &self.request.face;
        let ends = self.ends;
        let words = self.states.len() / 2;
        let kept = ends[0].history_length(self.request);
        in_parallel(options, self.workers, self.states, self.scratch, &|states, scratch| {
            for (position, history) in states.chunks_mut(words).map(open_state) {
                let goal = position.goal_and_axis / 2;
                let end = ends[(position.goal_and_axis % 2) as usize];
                let steps = core::mem::replace(&mut position.reached, goal)..goal;
                let coefficients = PowerCoefficients { ring, face, end, power };
                coefficients.advance(steps, ring.slice_mut(history, ..kept), Residues::in_words(scratch))?;
            }
            Ok(())
        })
    }

    fn deliver_if_reached(&mut self, axis: usize, row: &Row, feed: &mut RowFeed<'_, '_>) -> bool {
        let reach = self.reach(axis, row);
        let words = self.states.len() / 2;
        let result = &self.result;
        let (position, history) = open_state(&mut self.states[axis * words..][..words]);
        if position.reached == reach {
            let length = self.request.window_length(self.request.level(row)) as usize;
            let window = result.slice_mut(Residues::in_words(self.scratch), ..length);
            let history = result.slice(history, ..self.ends[axis].history_length(self.request));
            self.ends[axis].write_window(result, history, window);
            feed.deliver(row, window);
        }
        position.reached == reach
    }
}
