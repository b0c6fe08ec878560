//! Theorem 3.1 on one face: T_σ(r) = Σ_s α_s·tr(M_s^r).

use super::operator::{Twist, places, places_bytes, twist_bytes};
use super::{Levels, TOO_MANY_LEVELS, Task, charpoly};
use crate::arith::field::base::BaseField;
use crate::arith::ring::{Ring, Width};
use crate::engine::feed::face_key;
use crate::engine::{Level, Request};
use crate::geometry::polytope::Polytope;
use crate::poly::monomial;
use crate::runtime::cost::Cost;
use crate::runtime::fault::Result;
use crate::runtime::key::{Key, StateKind};
use crate::runtime::options::Options;
use crate::runtime::real::Real;
use crate::runtime::resume::{STAGE_BYTES, Stage, remember};
use crate::runtime::run::Run;
use crate::runtime::workspace::{Workspace, room_for};

/// The digits λ to which each of N_1, …, N_count is found.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Precision {
    pub(crate) count: usize,
    most: u32,
    /// The last s in the sum, λ + τ − 1.
    levels: usize,
    /// (p − 1)·a.
    rate: u64,
}

impl Precision {
    /// The least that gives `needs(r)` digits for r up to `needed`. Later counts get what then comes free.
    pub(crate) fn new(
        field: BaseField<'_>,
        (needed, count): (usize, usize),
        needs: &dyn Fn(usize) -> Result<u32>,
    ) -> Result<Self> {
        let mut precision =
            Self { count, most: 1, levels: 1, rate: (field.p - 1).saturating_mul(field.degree() as u64) };
        for r in 1..=needed {
            let digits = needs(r)?;
            precision.most = precision.most.max(digits);
            precision.levels = precision.levels.max(precision.last_level(digits, r));
        }
        Ok(precision)
    }

    /// τ, the least that satisfies the hypothesis of Theorem 3.1.
    fn fudge(&self, digits: u32, r: usize) -> usize {
        (digits as usize).div_ceil(self.rate.min(1 << 15) as usize * r)
    }

    fn last_level(&self, digits: u32, r: usize) -> usize {
        (digits as usize + self.fudge(digits, r)).saturating_sub(1)
    }

    /// λ for N_r.
    pub(crate) fn digits(&self, r: usize) -> u32 {
        (1..=self.most).rfind(|&digits| self.last_level(digits, r) <= self.levels).unwrap_or(0)
    }

    /// The levels of the sum.
    pub(crate) fn levels(&self) -> usize {
        self.levels
    }

    pub(crate) fn most_digits(&self) -> u32 {
        self.most
    }
}

/// Writes α_0, α_1, …: the coefficients of (1 − H)^λ times the first τ terms of the series of its inverse.
fn weights<R: Ring>(ring: &R, (digits, fudge): (u32, usize), weights: &mut [R::Elem]) {
    weights.fill(ring.zero());
    weights[0] = ring.one();
    for _ in 0..digits {
        (1..fudge).for_each(|t| weights[t] = ring.add(weights[t], weights[t - 1]));
    }
    for _ in 0..digits {
        (1..weights.len()).rev().for_each(|s| weights[s] = ring.sub(weights[s], weights[s - 1]));
    }
}

pub(crate) fn last_level(task: &Task<'_>) -> usize {
    (1..=task.count()).map(|r| task.precision.last_level(task.digits(r), r)).max().unwrap_or(0)
}

/// Calls `visit` with each run of levels that can share the recurrence.
fn for_each_request(task: &Task<'_>, visit: &mut dyn FnMut(&Request<'_>) -> Result<()>) -> Result<()> {
    let (Task { field, face, .. }, polytope) = (*task, &Polytope::of(&task.face));
    let mut levels = Levels::new();
    for s in (1..=last_level(task)).rev() {
        let level = Level::new(field.p, &face, polytope, (s * face.degree(), s * face.degree()))?;
        if level.count > 0.0 {
            levels.push(level).map_err(|_| TOO_MANY_LEVELS)?;
        }
    }
    let mut runs = levels.chunk_by(|first, second| Request::same_depth(field.p, &face, first, second));
    runs.try_for_each(|levels| visit(&Request { field, face, polytope, levels, digits: task.most_digits() }))
}

/// Whether only tr(M_s) is wanted, so that no matrix is stored.
fn is_diagonal(task: &Task<'_>) -> bool {
    task.count() * task.field.degree() == 1
}

/// The entries stored for a level.
fn stored(task: &Task<'_>, level: &Level) -> Real {
    let size = level.count * task.field.degree() as Real;
    if is_diagonal(task) { 1.0 } else { size * size }
}

#[inline(never)]
pub(crate) fn cost(task: &Task<'_>, width: Width, options: &Options, budget: Real) -> Result<Cost> {
    let (a, mut total) = (task.field.degree(), Cost::FREE);
    let fixed = twist_bytes(a, width) + room_for(width.bytes(), (task.count() + last_level(task) + 1) as Real);
    for_each_request(task, &mut |request| {
        let matrices = request.levels.iter().filter(|_| !is_diagonal(task));
        let entries: Real = request.levels.iter().map(|level| stored(task, level)).sum();
        let held = fixed
            + STAGE_BYTES
            + room_for(width.bytes(), entries)
            + matrices.clone().map(|level| places_bytes(&task.face, level.rows)).sum::<Real>();
        total = total.then(Cost::holding(held, budget, |budget| {
            let traces = matrices.map(|level| charpoly::traces_cost(level.count * a as Real, (a, task.count()), width));
            Ok(traces.fold(request.cost(width, options, budget)?, Cost::then))
        })?);
        Ok(())
    })?;
    Ok(total.then(Cost::of(fixed, 0.0)))
}

/// The journal key of the sums over the levels down to those of a request.
fn key<R: Ring>(task: &Task<'_>, request: &Request<'_>) -> Key {
    let key = face_key::<R>(StateKind::HarveyTraces, task.field, &task.face, request.digits);
    let key = request.levels.iter().fold(key.with(task.count() as u64), |key, level| key.with(level.power));
    (1..=task.count()).fold(key, |key, r| key.with(task.digits(r).into()))
}

/// Writes the matrices M_s of a request one after another, or only their traces if nothing else is wanted.
fn write_matrices<R: Ring>(
    task: &Task<'_>,
    request: &Request<'_>,
    twist: &mut Twist<'_, R>,
    matrices: &mut [R::Elem],
    run: &mut Run<'_>,
    mut workspace: Workspace<'_>,
) -> Result<()> {
    let (a, ring, mut columns) = (task.field.degree(), twist.extension.ring, crate::formula::PerLevel::new());
    for level in request.levels.iter().filter(|_| !is_diagonal(task)) {
        columns.push(places(&task.face, request.polytope, level.rows, &mut workspace)?).map_err(|_| TOO_MANY_LEVELS)?;
    }
    request.windows::<R>(run, workspace, &mut |row, window| {
        let level = row.level as usize;
        let matrix = &mut matrices[stored_before(task, request, level)..];
        if let Some(places) = columns.get(level) {
            let stride = request.levels[level].count as usize * a;
            twist.write((&mut matrix[row.index as usize * a * stride..], stride), window, places, ring.one());
        } else {
            matrix[0] = ring.add(matrix[0], window[monomial::position(task.face.variables(), &row.point, &[0; _], -1)]);
        }
    })
}

/// The entries stored for the first levels of a request.
fn stored_before(task: &Task<'_>, request: &Request<'_>, level: usize) -> usize {
    request.levels[..level].iter().map(|level| stored(task, level) as usize).sum()
}

/// Writes T_σ(r) to `terms[r − 1]`, which is zero beforehand.
#[inline(never)]
pub(crate) fn face_terms<R: Ring>(
    task: &Task<'_>,
    terms: &mut [R::Elem],
    run: &mut Run<'_>,
    mut workspace: Workspace<'_>,
) -> Result<()> {
    let (a, digits) = (task.field.degree(), task.most_digits());
    let mut twist = Twist::<R>::new(task.field, digits, &mut workspace)?;
    let ring = twist.extension.ring;
    let (traces, alphas) = workspace.take::<R::Elem>(terms.len() + last_level(task) + 1)?.split_at_mut(terms.len());
    for_each_request(task, &mut |request| {
        let (key, mut workspace) = (run.may_jump().then(|| key::<R>(task, request)), workspace.scope());
        let start = |level: usize| stored_before(task, request, level);
        let add_levels = |terms: &mut [R::Elem], run: &mut Run<'_>| {
            let mut stage = Stage::new(start(request.levels.len()), key, run, &mut workspace)?;
            stage.step(run, 0.0, |matrices, run| {
                write_matrices(task, request, &mut twist, matrices, run, workspace.scope())
            })?;
            for (i, level) in request.levels.iter().enumerate() {
                if is_diagonal(task) || !run.is_whole() {
                    traces[0] = stage.entries()[i];
                } else {
                    let matrix = (&mut stage, start(i)..start(i + 1));
                    charpoly::traces((&ring, digits), matrix, a, traces, run, workspace.scope())?;
                }
                for (r, (term, &trace)) in (1..).zip(terms.iter_mut().zip(&*traces)) {
                    weights(&ring, (task.digits(r), task.precision.fudge(task.digits(r), r)), alphas);
                    *term = ring.add(*term, ring.mul(alphas[level.rows / task.face.degree()], trace));
                }
            }
            stage.finish(run);
            Ok(true)
        };
        remember(key, terms, run, add_levels).map(drop)
    })
}
