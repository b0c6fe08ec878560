//! A trace formula for cyclic covers y^m = F that has no variable y.
//!
//! The number of y is Σ_j χ^j(F). With θ = j/m, and θ' = j'/m where p·j' ≡ j (mod m), the operator
//!
//! ```text
//! G ↦ Σ_{t<λ} w_t · F^(λ−1−t) · ψ(G·F^(p(θ'+t) − (θ+λ−1))),   Σ_t w_t·X^t ≡ X^(−θ') mod (X − 1)^λ,
//! ```
//!
//! takes forms of degree (θ + λ − 1)·d to forms of degree (θ' + λ − 1)·d. On an orbit of j its traces are the sums of
//! those characters.

use super::operator::{Multiplier, Twist, multiplier_bytes, places, places_bytes, twist_bytes};
use super::{Levels, TOO_MANY_LEVELS, Task, charpoly};
use crate::arith::natural::inverse_mod;
use crate::arith::ring::{Ring, Width};
use crate::engine::feed::face_key;
use crate::engine::{Level, Request};
use crate::geometry::polytope::Polytope;
use crate::runtime::cost::Cost;
use crate::runtime::error::Error;
use crate::runtime::fault::Result;
use crate::runtime::key::StateKind;
use crate::runtime::options::Options;
use crate::runtime::real::Real;
use crate::runtime::resume::{STAGE_BYTES, Stage, remember};
use crate::runtime::run::Run;
use crate::runtime::workspace::{Workspace, room_for};

/// The largest m.
#[cfg(feature = "alloc")]
pub(crate) const MAX_COVER: usize = 256;

/// The operator on one orbit of characters.
struct Orbit<'a> {
    task: &'a Task<'a>,
    polytope: &'a Polytope,
    m: usize,
    /// 1/p modulo m.
    step: usize,
    first: usize,
}

impl<'a> Orbit<'a> {
    fn all(task: &'a Task<'a>, polytope: &'a Polytope, m: usize) -> impl Iterator<Item = Self> {
        // A small build meets only double covers.
        let (m, step) =
            if crate::FULL { (m, inverse_mod(task.field.p, m as u64).unwrap_or(1) as usize) } else { (2, 1) };
        let orbits = (1..m).map(move |first| Self { task, polytope, m, step, first });
        // An orbit has no trace on a power of Frobenius that moves its characters.
        let is_seen = move |orbit: &Self| {
            (1..=task.count()).any(|r| (r * task.field.degree()).is_multiple_of(orbit.members().count()))
        };
        orbits.filter(move |orbit| !crate::FULL || orbit.members().min() == Some(orbit.first) && is_seen(orbit))
    }

    fn next(&self, j: usize) -> usize {
        if crate::FULL { j * self.step % self.m } else { j }
    }

    fn members(&self) -> impl Iterator<Item = usize> {
        core::iter::successors(Some(self.first), |&j| Some(self.next(j)).filter(|&j| crate::FULL && j != self.first))
    }

    /// (j/m + t)·d.
    fn degree(&self, j: usize, t: usize) -> usize {
        self.task.face.degree() / self.m * (j + t * self.m)
    }

    fn top(&self) -> usize {
        self.task.most_digits() as usize - 1
    }

    /// The rows over Z/p^λ of a character at one level.
    fn size(&self, j: usize, t: usize) -> Real {
        self.polytope.count(self.degree(j, t)) * self.task.field.degree() as Real
    }

    /// The size of the matrix, or where the block of a character starts in it.
    fn offset(&self, until: usize) -> Real {
        self.members().take_while(|&j| j != until).map(|j| self.size(j, self.top())).sum()
    }

    /// The levels of the block that leaves character j, without those that have no rows.
    fn levels(&self, j: usize) -> Result<Levels> {
        let (p, columns, mut levels) = (self.task.field.p, self.degree(j, self.top()), Levels::new());
        if p.saturating_mul(self.degree(self.next(j), 0) as u64) <= columns as u64 {
            return Err(&Error::Unsupported("p is too small for the trace formula of a cyclic cover"));
        }
        for t in (0..=self.top()).rev() {
            let level = Level::new(p, &self.task.face, self.polytope, (self.degree(self.next(j), t), columns))?;
            if level.count > 0.0 && self.size(j, self.top()) > 0.0 {
                levels.push(level).map_err(|_| TOO_MANY_LEVELS)?;
            }
        }
        Ok(levels)
    }

    fn request<'r>(&'r self, levels: &'r Levels) -> Request<'r> {
        Request {
            field: self.task.field,
            face: self.task.face,
            polytope: self.polytope,
            levels,
            digits: self.task.most_digits(),
        }
    }

    /// The rows of the levels below t, in the block that leaves character j.
    fn rows_below(&self, j: usize, t: usize) -> Real {
        (0..t).map(|t| self.size(self.next(j), t)).sum()
    }

    /// Writes w_0, …, w_(λ−1) for θ' = j/m, by Horner's rule in X − 1.
    fn weights<R: Ring>(&self, ring: &R, j: usize, weights: &mut [R::Elem]) -> Result<()> {
        weights.fill(ring.zero());
        for t in (0..=self.top()).rev() {
            // The ratio of binom(−θ', t + 1) to binom(−θ', t). The weights are still zero when t + 1 = λ.
            let below =
                if t == self.top() { ring.one() } else { ring.invert(ring.natural((self.m * (t + 1)) as u64))? };
            let (ratio, mut lower) = (ring.mul(ring.integer(-((j + t * self.m) as i64)), below), ring.zero());
            for weight in weights.iter_mut() {
                (*weight, lower) = (ring.mul(ratio, ring.sub(lower, *weight)), *weight);
            }
            weights[0] = ring.add(weights[0], ring.one());
        }
        Ok(())
    }

    fn block_cost(&self, j: usize, width: Width, options: &Options, budget: Real) -> Result<Cost> {
        let (levels, stride, face) = (self.levels(j)?, self.size(j, self.top()), &self.task.face);
        let entries = self.rows_below(j, self.top() + 1) * stride;
        let held = room_for(width.bytes(), entries + (self.top() + 1) as Real)
            + places_bytes(face, self.degree(j, self.top()));
        if levels.is_empty() {
            return Ok(Cost::FREE);
        }
        Cost::holding(held, budget, |budget| {
            let multiplier = multiplier_bytes(face, (stride, levels[0].rows), width);
            let products = entries * (face.monomials().count() * self.task.field.degree()) as Real;
            Ok(self
                .request(&levels)
                .cost(width, options, budget)?
                .then(Cost::of(multiplier, products * width.product_seconds() * 0.5)))
        })
    }

    /// Writes the block that leaves character j.
    fn write_block<R: Ring>(
        &self,
        j: usize,
        (twist, multiplier): (&mut Twist<'_, R>, &Multiplier<'_, R>),
        matrix: &mut [R::Elem],
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let (levels, top, ring) = (self.levels(j)?, self.top(), multiplier.ring);
        if levels.is_empty() {
            return Ok(());
        }
        let (a, stride) = (multiplier.coordinates, self.size(j, top) as usize);
        let start = |t: usize| self.rows_below(j, t) as usize * stride;
        let (weights, rows) = workspace.take::<R::Elem>(top + 1 + start(top + 1))?.split_at_mut(top + 1);
        let places = places(&self.task.face, self.polytope, self.degree(j, top), &mut workspace)?;
        self.weights(&ring, self.next(j), weights)?;
        let mut last = (usize::MAX, 0);
        self.request(&levels).windows::<R>(run, workspace.scope(), &mut |row, window| {
            let t = levels[row.level as usize].rows / self.task.face.degree();
            last = if last.0 == t { last } else { (t, start(t)) };
            twist.write((&mut rows[last.1 + row.index as usize * a * stride..], stride), window, places, weights[t]);
        })?;
        for t in 1..=top {
            let (lower, upper) = rows[..start(t + 1)].split_at_mut(start(t));
            multiplier.add(
                (upper, &lower[start(t - 1)..]),
                (stride, self.degree(self.next(j), t)),
                ring.one(),
                workspace.scope(),
            )?;
        }
        let (size, corner) = (charpoly::side(matrix), (self.offset(self.next(j)) as usize, self.offset(j) as usize));
        for (i, row) in rows[start(top)..].chunks_exact(stride).enumerate() {
            matrix[(corner.0 + i) * size + corner.1..][..stride].copy_from_slice(row);
        }
        Ok(())
    }
}

#[inline(never)]
pub(crate) fn cost(task: &Task<'_>, m: usize, width: Width, options: &Options, budget: Real) -> Result<Cost> {
    let (a, polytope) = (task.field.degree(), Polytope::of(&task.face));
    let blocks = room_for(width.bytes(), (task.face.monomials().count() * a * a) as Real);
    Cost::holding(twist_bytes(a, width) + blocks + room_for(width.bytes(), task.count() as Real), budget, |budget| {
        Orbit::all(task, &polytope, m).try_fold(Cost::FREE, |total, orbit| {
            let size = orbit.offset(0);
            Ok(total.then(Cost::holding(STAGE_BYTES + room_for(width.bytes(), size * size), budget, |budget| {
                let traces = charpoly::traces_cost(size, (a, task.count()), width);
                orbit.members().try_fold(traces, |cost, j| Ok(cost.then(orbit.block_cost(j, width, options, budget)?)))
            })?))
        })
    })
}

/// Adds T_σ(r), the face's share of the nontrivial character sums, to `terms[r − 1]`.
#[inline(never)]
pub(crate) fn face_terms<R: Ring>(
    task: &Task<'_>,
    m: usize,
    terms: &mut [R::Elem],
    run: &mut Run<'_>,
    mut workspace: Workspace<'_>,
) -> Result<()> {
    let (a, digits, polytope) = (task.field.degree(), task.most_digits(), &Polytope::of(&task.face));
    let mut twist = Twist::<R>::new(task.field, digits, &mut workspace)?;
    let (ring, blocks) = (twist.extension.ring, &*task.face.blocks(&twist.extension, &mut workspace)?);
    let multiplier =
        Multiplier { ring, face: &task.face, polytope, blocks, coordinates: a, kernel: run.options.kernel };
    let traces = workspace.take::<R::Elem>(terms.len())?;
    for orbit in Orbit::all(task, polytope, m) {
        let (mut workspace, length) = (workspace.scope(), (orbit.offset(0) as usize).pow(2));
        let key = run.may_jump().then(|| {
            face_key::<R>(StateKind::CoverTraces, task.field, &task.face, digits).with_all(&[
                m,
                orbit.first,
                terms.len(),
            ])
        });
        remember(key, traces, run, |traces, run| {
            let mut stage = Stage::new(length, key, run, &mut workspace)?;
            for j in orbit.members() {
                stage.step(run, 0.0, |matrix, run| {
                    orbit.write_block(j, (&mut twist, &multiplier), matrix, run, workspace.scope())
                })?;
            }
            if run.is_whole() {
                charpoly::traces((&ring, digits), (&mut stage, 0..length), a, traces, run, workspace)?;
            }
            stage.finish(run);
            Ok(true)
        })?;
        terms.iter_mut().zip(&*traces).for_each(|(term, &trace)| *term = ring.add(*term, trace));
    }
    Ok(())
}
