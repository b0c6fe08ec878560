//! The walk that `sqrt` and `tree` share: leap over most of each period with its product, and take the rest in steps.

use super::feed::Feed;
use super::linear::geometry::Geometry;
use super::pencil::{Entry, Linear, Parameters, Pencil};
use super::sweep::{self, End};
use super::{Level, Request, Row};
use crate::arith::natural::factorial_valuation;
use crate::arith::ring::unramified::Unramified;
use crate::arith::ring::{Ring, Width};
use crate::poly::term::SLOTS;
use crate::runtime::fault::{Result, ensure};
use crate::runtime::run::Run;
use crate::runtime::workspace::{Workspace, room, room_for};

/// A stretch at the start of a period.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stretch {
    pub(crate) period: u64,
    pub(crate) length: u64,
}

/// A source of products over stretches.
pub(crate) trait Leaps<R: Ring> {
    /// Announces the pencil of the leaps that follow, with their digits and the rows that will each ask for them.
    fn begin(&mut self, pencil: &Pencil<'_>, digits_and_rows: (u32, f64));
    /// Multiplies `state` by the product over as much of a stretch as suits, and returns the steps that this covers.
    fn leap(
        &mut self,
        matrix: &Matrix<'_, R>,
        stretch: Stretch,
        state: &mut [R::Elem],
        run: &mut Run<'_>,
    ) -> Result<u64>;
}

/// A pencil's summands over a ring, with the values of its parameters.
pub(crate) struct Matrix<'a, R: Ring> {
    pub(crate) ring: R,
    pub(crate) digits: u32,
    pub(crate) entries: &'a [Entry],
    pub(crate) sources: &'a [R::Elem],
    pub(crate) parameters: Parameters,
}

/// One use of a pencil in a request.
#[derive(Clone, Copy)]
pub(crate) struct Use<'a> {
    pub(crate) pencil: Pencil<'a>,
    pub(crate) digits: u32,
    pub(crate) length: u64,
    /// The periods that have a stretch of this length, and the rows that each need them.
    pub(crate) periods: u64,
    pub(crate) rows: f64,
}

/// The steps of a period that are always taken singly, so that stretches that end near its end are all the same.
fn margin(request: &Request<'_>) -> u64 {
    request.levels.iter().map(|level| level.columns as u64).max().unwrap_or(0) + 2
}

/// The stretch of a period that a walk up to step `goal` can leap over.
fn stretch(request: &Request<'_>, period: u64, goal: u64) -> Stretch {
    let p = request.field.p;
    Stretch { period, length: (goal - period * p).min(p.saturating_sub(margin(request))) }
}

/// The end of a binary form to sweep from: one where rows lie at multiples of p, if there is one.
fn end(request: &Request<'_>) -> End {
    let ends = [0, 1].map(|axis| End::of(&request.face, axis));
    ends[usize::from(ends[1].least <= ends[0].least)]
}

/// The step of a sweep after which a row's window and its history are all computed singly.
fn sweep_goal(request: &Request<'_>, end: End, level: &Level, row: &Row) -> u64 {
    end.reach(request.field.p, level, row).saturating_sub(request.window(level) as u64 + 1)
}

/// The digits that a sweep to the farthest row needs.
fn sweep_digits(request: &Request<'_>) -> u32 {
    request.digits + (request.field.p * (request.levels[0].rows as u64 - 1) - 1).max(1).ilog(request.field.p)
}

/// Calls `visit` with each kind of leap that [`windows`] makes, those of a level that have one length together.
pub(crate) fn for_each_use(request: &Request<'_>, visit: &mut dyn FnMut(&Use<'_>)) {
    let (p, end) = (request.field.p, request.is_swept().then(|| end(request)));
    let geometry = end.is_none().then(|| Geometry::of(request));
    let mut walk = |pencil, digits, (goal, rows): (u64, f64), is_first: bool| {
        let (whole, last) = (stretch(request, 0, u64::MAX).length, stretch(request, goal / p, goal).length);
        let periods = goal / p + u64::from(last == whole);
        let lengths = [(whole, if is_first { periods } else { 0 }), (last, (last != whole).into())];
        lengths
            .into_iter()
            .filter(|use_| use_.0 * use_.1 > 0)
            .for_each(|(length, periods)| visit(&Use { pencil, digits, length, periods, rows }));
    };
    for (number, level) in (0..).zip(request.levels) {
        if let Some(end) = end {
            let rows = request
                .polytope
                .points(level.rows)
                .map(|(_, point)| sweep_goal(request, end, level, &Row { level: number, index: 0, point }));
            let farthest = rows.clone().max();
            rows.for_each(|goal| {
                walk(Pencil::Sweep(request, end, level), sweep_digits(request), (goal, 1.0), Some(goal) == farthest)
            });
        }
        let Some(geometry) = &geometry else { continue };
        walk(Pencil::Deformation(request, geometry, level), request.working_digits(), (level.power, level.count), true);
        for height in 1..(level.rows + 2 - geometry.variables) as i16 {
            let anchor = geometry.anchor(request, &Row { level: number, index: 0, point: [height; SLOTS] }, 0);
            walk(Pencil::Factorial, request.digits, (anchor, 1.0), true);
        }
    }
}

/// The workspace of [`windows`] itself.
pub(crate) fn bytes(request: &Request<'_>, width: Width) -> f64 {
    let (geometry, level) = (Geometry::of(request), &request.levels[0]);
    let blocks = room_for(width.bytes(), geometry.monomials * (geometry.coordinates * geometry.coordinates) as f64);
    if request.is_swept() {
        let (extent, history) = (Pencil::Sweep(request, end(request), level).extent(), sweep::history(request) as f64);
        let elements = 3.0 * history + extent.size + sweep::scratch(request) as f64;
        return blocks
            + room::<Row>(level.rows as f64)
            + room::<Entry>(extent.entries)
            + room_for(width.bytes(), elements);
    }
    let extent = Pencil::Deformation(request, &geometry, level).extent();
    let anchors = (request.levels[0].rows + 1) as f64;
    blocks
        + room::<Entry>(extent.entries)
        + room_for(width.bytes(), 2.0 * (extent.entries + extent.size + anchors))
        + room::<u64>(2.0 * anchors)
}

/// The time of a single step of a pencil.
pub(crate) fn step_seconds(pencil: &Pencil<'_>, width: Width) -> f64 {
    match pencil {
        Pencil::Sweep(_, end, _) => end.step_seconds(width),
        _ => pencil.extent().entries * (2e-9 + width.product_seconds() + width.term_seconds()),
    }
}

/// The time of the steps in the margins.
pub(crate) fn margin_seconds(request: &Request<'_>, width: Width) -> f64 {
    let steps = margin(request).min(request.field.p) as f64;
    let each = |level| match request.is_swept() {
        true => step_seconds(&Pencil::Sweep(request, end(request), level), width) * 2.0,
        false => {
            step_seconds(&Pencil::Deformation(request, &Geometry::of(request), level), width)
                * (level.power / request.field.p + 1) as f64
        }
    };
    request.levels.iter().map(|level| level.count * (3e-6 + steps * each(level))).sum()
}

fn write_entries<'e>(pencil: &Pencil<'_>, entries: &'e mut [Entry]) -> &'e [Entry] {
    let mut count = 0;
    pencil.for_each_entry(&mut |entry| (entries[count], count) = (entry, count + 1));
    &entries[..count]
}

pub(crate) fn windows<R: Ring>(
    request: &Request<'_>,
    leaps: &mut dyn Leaps<R>,
    feed: &mut Feed<'_, '_, R>,
    mut workspace: Workspace<'_>,
) -> Result<()> {
    let digits = if request.is_swept() { sweep_digits(request) } else { request.working_digits() };
    let ring = R::new(request.field.p, digits);
    let sources = &*request.face.blocks(&Unramified { ring, modulus: request.field.modulus }, &mut workspace)?;
    let matrix = Matrix { ring, digits, entries: &[], sources, parameters: [0; SLOTS] };
    if request.is_swept() {
        sweep_windows(request, &matrix, leaps, feed, workspace)
    } else {
        deformation_windows(request, &matrix, leaps, feed, workspace)
    }
}

fn sweep_windows<R: Ring>(
    request: &Request<'_>,
    base: &Matrix<'_, R>,
    leaps: &mut dyn Leaps<R>,
    feed: &mut Feed<'_, '_, R>,
    mut workspace: Workspace<'_>,
) -> Result<()> {
    let (p, ring, end, history) = (request.field.p, base.ring, end(request), sweep::history(request));
    let (rows, result) = (workspace.take::<Row>(request.levels[0].rows)?, R::new(p, request.digits));
    let entries = workspace.take::<Entry>(2 * end.degree + 1)?;
    let (kept, rest) =
        workspace.take::<R::Elem>(3 * history + end.degree + 1 + sweep::scratch(request))?.split_at_mut(history);
    let (saved, rest) = rest.split_at_mut(history);
    let (window, rest) = rest.split_at_mut(history);
    let (state, scratch) = rest.split_at_mut(end.degree + 1);
    while let Some(rows) = feed.next_level(rows)? {
        let level = &request.levels[rows[0].level as usize];
        let pencil = Pencil::Sweep(request, end, level);
        let matrix =
            Matrix { entries: write_entries(&pencil, entries), parameters: pencil.parameters(&rows[0]), ..*base };
        let mut advance = |steps, kept: &mut [R::Elem]| {
            sweep::advance(&ring, (&request.face, &end, level.power), steps, kept, scratch)
        };
        leaps.begin(&pencil, (base.digits, 1.0));
        if end.axis == 0 {
            rows.reverse();
        }
        // `saved` has the coefficients below index `known`. That is never the end of a leap that stopped short.
        let mut known = 0;
        saved.fill(ring.zero());
        for row in rows.iter() {
            let (goal, reach) = (sweep_goal(request, end, level, row), end.reach(p, level, row));
            let (mut position, mut is_short) = (known, false);
            kept.copy_from_slice(saved);
            while position <= goal && position < reach {
                let period = position.saturating_sub(1).div_ceil(p);
                let start = (period * p).min(goal) + 1;
                advance(position..start, kept)?;
                saved.copy_from_slice(kept);
                (position, known) = (start, start);
                if start <= goal {
                    let stretch = stretch(request, period, goal);
                    state[..end.degree].copy_from_slice(&kept[history - end.degree..]);
                    state[end.degree] = ring.one();
                    position += leaps.leap(&matrix, stretch, state, feed.run)?;
                    let inverse = ring.invert(state[end.degree])?;
                    kept[history - end.degree..].iter_mut().zip(&*state).for_each(|(c, &x)| *c = ring.mul(x, inverse));
                    is_short = goal - period * p < p.saturating_sub(margin(request));
                    let next = (start + p).min(goal + 1);
                    advance(position..next, kept)?;
                    position = next;
                }
            }
            if !is_short {
                saved.copy_from_slice(kept);
                known = position;
            }
            advance(position..reach, kept)?;
            let window = &mut window[..request.window(level) as usize];
            let from = history - window.len();
            window.iter_mut().zip(&kept[from..]).for_each(|(entry, &c)| *entry = result.narrow(c));
            end.arrange(window);
            feed.deliver(row, window);
        }
    }
    Ok(())
}

/// The unit part of n!, modulo p^λ.
fn factorial<R: Ring>(request: &Request<'_>, n: u64, leaps: &mut dyn Leaps<R>, run: &mut Run<'_>) -> Result<R::Elem> {
    let (p, ring, mut entry) =
        (request.field.p, R::new(request.field.p, request.digits), [bytemuck::Zeroable::zeroed()]);
    let matrix = Matrix {
        ring,
        digits: request.digits,
        entries: write_entries(&Pencil::Factorial, &mut entry),
        sources: &[],
        parameters: [0; SLOTS],
    };
    let mut product = [ring.one()];
    leaps.begin(&Pencil::Factorial, (request.digits, 1.0));
    for period in 0..n.div_ceil(p) {
        let leapt = leaps.leap(&matrix, stretch(request, period, n), &mut product, run)?;
        product[0] = ring.mul(product[0], ring.unit_product(period * p + leapt, n.min((period + 1) * p)));
    }
    Ok(product[0])
}

fn deformation_windows<R: Ring>(
    request: &Request<'_>,
    base: &Matrix<'_, R>,
    leaps: &mut dyn Leaps<R>,
    feed: &mut Feed<'_, '_, R>,
    mut workspace: Workspace<'_>,
) -> Result<()> {
    let (p, ring, geometry) = (request.field.p, base.ring, &Geometry::of(request));
    let (extent, heights) =
        (Pencil::Deformation(request, geometry, &request.levels[0]).extent(), request.levels[0].rows + 1);
    let (entries, size) = (workspace.take::<Entry>(extent.entries as usize)?, extent.size as usize);
    let (values, rest) =
        workspace.take::<R::Elem>(2 * (entries.len() + size + heights))?.split_at_mut(2 * entries.len());
    let (mut old, rest) = rest.split_at_mut(size);
    let (mut new, factorials) = rest.split_at_mut(size);
    let (anchors, result, mut current) = (workspace.take::<u64>(2 * heights)?, R::new(p, request.digits), None);
    while let Some(row) = feed.next()? {
        let level = &request.levels[row.level as usize];
        let pencil = Pencil::Deformation(request, geometry, level);
        if current.replace(row.level) != Some(row.level) {
            // An anchor depends only on the row's exponent, and on whether its axis is the first.
            for slot in 2..2 * (level.rows + 2 - geometry.variables) {
                anchors[slot] = geometry.anchor(request, &Row { point: [(slot / 2) as i16; SLOTS], ..row }, slot % 2);
                factorials[slot] = match slot % 2 {
                    0 => factorial(request, anchors[slot], leaps, feed.run)?,
                    _ => result.mul(
                        factorials[slot - 1],
                        result.invert(result.unit_product(anchors[slot], anchors[slot - 1]))?,
                    ),
                };
            }
            write_entries(&pencil, entries);
            leaps.begin(&pencil, (base.digits, level.count));
        }
        let matrix = Matrix { entries, parameters: pencil.parameters(&row), ..*base };
        let steps = Linear::new(ring, (entries, base.sources), (0, &matrix.parameters), values);
        geometry.initial(request, &ring, &row, old);
        for period in 0..level.power.div_ceil(p) {
            let leapt = leaps.leap(&matrix, stretch(request, period, level.power), old, feed.run)?;
            for j in period * p + leapt..level.power.min((period + 1) * p) {
                steps.apply(j, (old, new), &mut [bytemuck::Zeroable::zeroed()]);
                core::mem::swap(&mut old, &mut new);
            }
            feed.run.progress(0.0)?;
        }
        // All the divisions are made at the end.
        let below = (0..geometry.variables).map(|axis| factorials[2 * row.point[axis] as usize + axis.min(1)]);
        let unit = result.invert(
            below.fold(result.pow(result.natural(geometry.degree as u64), level.power), |product, x| {
                result.mul(product, x)
            }),
        )?;
        let lost = factorial_valuation(level.power, p);
        for entry in old.iter_mut() {
            let (found, quotient) = ring.split(*entry, lost);
            ensure!(found == lost, "a division by p after a leap was not exact")?;
            *entry = result.mul(quotient, unit);
        }
        feed.deliver(&row, old);
    }
    Ok(())
}
