//! The `linear` engine for a binary form over F_p: one sweep along the coefficients serves every row.
//!
//! With f_0 a unit, the coefficients of f^K satisfy j·f_0·c_j = Σ_i ((K + 1)·i − j)·f_i·c_(j−i). An error in this
//! equation reaches c only through an integral, so all the divisions together cost ⌊log_p j⌋ digits, and one modulus
//! does for the whole sweep. Each row is reached from the nearer end.

use super::feed::Feed;
use super::{Level, Request, Row};
use crate::arith::natural::split_natural;
use crate::arith::ring::{Ring, Width};
use crate::poly::form::Face;
use crate::runtime::algorithm::Algorithm;
use crate::runtime::cost::Cost;
use crate::runtime::fault::{Result, ensure};
use crate::runtime::key::StateKind;
use crate::runtime::options::Options;
use crate::runtime::parallel::in_parallel;
use crate::runtime::real::Real;
use crate::runtime::workspace::{Workspace, room, room_for};

/// The steps that share one inversion.
const BLOCK: usize = 192;
const SLICE_SECONDS: Real = 2e-3;

/// A binary form seen from one end: x^`least` times a polynomial f in x, whose constant term is a unit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct End {
    /// The variable that is x.
    pub(crate) axis: usize,
    pub(crate) least: u64,
    /// The degree of f.
    pub(crate) degree: usize,
}

/// Each exponent of one variable with its coefficient. Planning asks often, and this is far quicker than `monomials`.
fn binary_terms<'a>(face: &Face<'a>, axis: usize) -> impl Iterator<Item = (usize, i64)> + use<'a> {
    let (slots, degree) = ([face.mask.trailing_zeros() as usize, face.mask.ilog2() as usize], face.degree() as i16);
    let terms =
        face.form.terms.iter().filter(move |term| term.exponents[slots[0]] + term.exponents[slots[1]] == degree);
    terms.map(move |term| (term.exponents[slots[axis]] as usize, term.coefficient))
}

impl End {
    pub(crate) fn of(face: &Face<'_>, axis: usize) -> Self {
        let (least, most) =
            binary_terms(face, axis).fold((usize::MAX, 0), |(least, most), (e, _)| (least.min(e), most.max(e)));
        Self { axis, least: least as u64, degree: most - least }
    }

    /// The terms of f: each exponent with its coefficient.
    pub(crate) fn terms<'a>(&self, face: &Face<'a>) -> impl Iterator<Item = (usize, i64)> + use<'a> {
        let Self { axis, least, .. } = *self;
        binary_terms(face, axis).map(move |(e, coefficient)| (e - least as usize, coefficient))
    }

    /// The number of coefficients of f^K up to the end of a row's window.
    pub(crate) fn reach(&self, p: u64, level: &Level, row: &Row) -> u64 {
        (p * row.point[self.axis] as u64).saturating_sub(level.power * self.least)
    }

    pub(crate) fn step_seconds(&self, width: Width) -> Real {
        self.degree as Real * (0.9e-9 + 1.3 * width.term_seconds()) + 7.0 * width.product_seconds()
    }

    /// Puts the last coefficients before a row's reach in the order of its window.
    pub(crate) fn arrange<T>(&self, window: &mut [T]) {
        if self.axis == 1 {
            window.reverse();
        }
    }
}

/// The residues that a sweep looks back on.
pub(crate) fn history(request: &Request<'_>) -> usize {
    End::of(&request.face, 0).degree.max(request.widest_window() as usize)
}

/// The residues of scratch that [`advance`] needs.
pub(crate) fn scratch(request: &Request<'_>) -> usize {
    history(request) + 2 * BLOCK + 2 * End::of(&request.face, 0).degree
}

/// The words of one end's state, which is its position and its history, and of its scratch.
fn words(request: &Request<'_>, width: Width) -> (Real, Real) {
    let history = history(request);
    (2.0 + room_for(width.bytes(), history as Real) / 8.0, room_for(width.bytes(), scratch(request) as Real) / 8.0)
}

/// The steps of a level: from both ends to the middle, or to the rows nearest to it.
fn steps(request: &Request<'_>, level: &Level) -> Real {
    (level.power as Real * End::of(&request.face, 0).degree as Real - request.field.p as Real).max(1.0)
}

/// Whether the two ends go on two threads, and the cost.
pub(crate) fn plan(request: &Request<'_>, width: Width, options: &Options) -> (bool, Cost) {
    let (state, scratch) = words(request, width);
    let seconds = request.levels.iter().map(|level| steps(request, level)).sum::<Real>()
        * End::of(&request.face, 0).step_seconds(width);
    let rows = request.levels.iter().map(|level| level.count).fold(0.0, Real::max);
    let is_parallel = options.workers(0.5 * seconds / SLICE_SECONDS) > 1;
    let bytes = room::<Row>(rows) + 8.0 * (2.0 * state + scratch * if is_parallel { 2.0 } else { 1.0 });
    (is_parallel, Cost::engine(Algorithm::Linear, bytes, seconds / if is_parallel { 1.7 } else { 1.0 }))
}

pub(crate) fn windows<R: Ring>(
    request: &Request<'_>,
    is_parallel: bool,
    feed: &mut Feed<'_, '_, R>,
    mut workspace: Workspace<'_>,
) -> Result<()> {
    let (p, options, ends) = (request.field.p, feed.run.options, [0, 1].map(|axis| End::of(&request.face, axis)));
    let (state, scratch) = words(request, R::WIDTH);
    let (state, history, step_seconds) = (state as usize, history(request), ends[0].step_seconds(R::WIDTH));
    let rows = workspace.take::<Row>(request.levels.iter().map(|level| level.count as usize).max().unwrap_or(0))?;
    let (states, scratch) =
        (workspace.take_words(16 * state)?, workspace.take_words((8 << u32::from(is_parallel)) * scratch as usize)?);
    let (ring, result) = (R::new(p, request.working_digits()), R::new(p, request.digits));
    let slice = ((SLICE_SECONDS / step_seconds) as u64).max(BLOCK as u64).min(options.pace.saturating_mul(16));
    while let Some(rows) = feed.next_level(rows)? {
        let level = &request.levels[rows[0].level as usize];
        // Rows come by increasing second exponent, so the end on that axis takes them from the front.
        let reach = |axis: usize, row: &Row| ends[axis].reach(p, level, row);
        let (mut forward, mut backward) = rows.split_at(rows.partition_point(|row| reach(1, row) <= reach(0, row)));
        let key = feed.request_key().map(|key| key.then(StateKind::SweepEnds).with(level.power));
        states.fill(0);
        if let Some(key) = key {
            feed.run.recall(key, bytemuck::cast_slice_mut(states));
        }
        while !forward.is_empty() || !backward.is_empty() {
            let (targets, mut taken) = ([backward.last(), forward.first()], 0);
            // A state is its position, then its goal with its axis in the low bit, and then its history.
            for (axis, state) in states.chunks_mut(state).enumerate() {
                let target = targets[axis].map_or(state[0], |row| reach(axis, row));
                if target < state[0] {
                    state.fill(0);
                }
                let steps = slice.min(target - state[0]);
                (state[1], taken) = ((state[0] + steps) << 1 | axis as u64, taken + steps);
            }
            in_parallel(options, 1 + usize::from(is_parallel), (states, scratch), &|states, scratch| {
                states.chunks_mut(state).try_for_each(|state| {
                    let (end, (head, kept)) = (&ends[state[1] as usize & 1], state.split_at_mut(2));
                    let steps = head[0]..head[1] >> 1;
                    head[0] = steps.end;
                    advance(
                        &ring,
                        (&request.face, end, level.power),
                        steps,
                        &mut bytemuck::cast_slice_mut(kept)[..history],
                        bytemuck::cast_slice_mut(scratch),
                    )
                })
            })?;
            for (axis, state) in states.chunks(state).enumerate() {
                if let Some(row) = targets[axis].filter(|row| reach(axis, row) == state[0]) {
                    let window = &mut bytemuck::cast_slice_mut(scratch)[..request.window(level) as usize];
                    let kept: &[R::Elem] = &bytemuck::cast_slice(&state[2..])[history - window.len()..];
                    window.iter_mut().zip(kept).for_each(|(entry, &c)| *entry = result.narrow(c));
                    ends[axis].arrange(window);
                    feed.deliver(row, window);
                    if axis == 0 {
                        backward.split_off_last()
                    } else {
                        forward.split_off_first()
                    };
                }
            }
            key.into_iter().for_each(|key| feed.run.snapshot(key, bytemuck::cast_slice(states)));
            feed.run.progress(taken as Real * step_seconds / if is_parallel { 1.7 } else { 1.0 })?;
        }
        key.into_iter().for_each(|key| feed.run.forget(key));
    }
    Ok(())
}

/// Computes the coefficients with indices in `steps`. `kept` holds the last ones before them, and then the last ones.
pub(crate) fn advance<R: Ring>(
    ring: &R,
    (face, end, power): (&Face<'_>, &End, u64),
    mut steps: core::ops::Range<u64>,
    kept: &mut [R::Elem],
    scratch: &mut [R::Elem],
) -> Result<()> {
    let (ring, p, history, degree) = (*ring, ring.p(), kept.len(), end.degree);
    let (values, rest) = scratch.split_at_mut(history + BLOCK);
    let (inverses, rest) = rest.split_at_mut(BLOCK);
    // From the highest i down, to match the history: f_i, and its multiplier in the current step.
    let (terms, multipliers) = rest[..2 * degree].split_at_mut(degree);
    let mut constant = ring.zero();
    terms.fill(ring.zero());
    end.terms(face).for_each(|(i, f)| *terms.get_mut(degree - i).unwrap_or(&mut constant) = ring.integer(f));
    if steps.start == 0 && steps.next().is_some() {
        kept[history - 1] = ring.pow(constant, power);
    }
    for (i, (multiplier, &f)) in (1..=degree as u64).rev().zip(multipliers.iter_mut().zip(&*terms)) {
        *multiplier =
            ring.mul(f, ring.sub(ring.mul(ring.natural(power + 1), ring.natural(i)), ring.natural(steps.start)));
    }
    while !steps.is_empty() {
        // A block has a multiple of p at its start or nowhere.
        let length = (steps.end - steps.start).min(p - steps.start % p).min(BLOCK as u64) as usize;
        let (lost, unit) = split_natural(steps.start, p);
        let first = ring.mul(constant, ring.natural(unit));
        let (mut divisor, mut product) = (ring.mul(constant, ring.natural(steps.start)), first);
        for inverse in &mut inverses[1..length] {
            divisor = ring.add(divisor, constant);
            (*inverse, product) = (product, ring.mul(product, divisor));
        }
        product = ring.invert(product)?;
        for inverse in inverses[1..length].iter_mut().rev() {
            (*inverse, product, divisor) =
                (ring.mul(*inverse, product), ring.mul(product, divisor), ring.sub(divisor, constant));
        }
        inverses[0] = product;
        values[..history].copy_from_slice(kept);
        for (k, &inverse) in inverses[..length].iter().enumerate() {
            let mut total = ring.dot(multipliers, &values[history + k - degree..]);
            if k == 0 {
                let found;
                (found, total) = ring.split(total, lost);
                ensure!(found == lost, "a division by p in the sweep was not exact")?;
            }
            values[history + k] = ring.mul(total, inverse);
            multipliers.iter_mut().zip(&*terms).for_each(|(multiplier, &f)| *multiplier = ring.sub(*multiplier, f));
        }
        kept.copy_from_slice(&values[length..][..history]);
        steps.start += length as u64;
    }
    Ok(())
}
