//! Harvey's trace formula for the zeros of a form, on one face.
//!
//! - **Computes** T_σ(r) = Σ_s α_s·tr(M_s^r), where M_s is the matrix of G ↦ ψ(G·F^((p−1)s)) on forms of degree ds.
//! - **Needs** nothing of F or of p.
//! - **Precision.** With the levels s up to λ + τ − 1 it is right modulo p^λ, if τ ≥ λ/((p − 1)·a·r).
//! - **Source.** Theorem 3.1, with Lemma 3.2 for extension fields.

use super::charpoly::{self, StagedMatrix};
use super::operator::{SemilinearWriter, column_places, column_places_bytes};
use super::piece::{FaceFormula, FaceProblem, PerLevel, TOO_MANY_LEVELS};
use crate::engine::feed::face_key;
use crate::engine::request::{Level, Request, deformation_depth};
use arithzeta_base::arith::dot_products::DotProducts;
use arithzeta_base::arith::residues::{ResidueRing, Residues};
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::geometry::polytope::Polytope;
use arithzeta_base::poly::monomial;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::key::{Key, StateKind};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::resume::{STAGE_BYTES, Stage, remember};
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room_for};

/// The zeros of a form.
pub struct Zeros;

/// Writes α_0, α_1, …: the coefficients of (1 − H)^λ times the first τ terms of the series of its inverse.
fn write_weights(ring: &ResidueRing, digits: u32, tau: usize, weights: &mut Residues) {
    weights.clear();
    ring.set(weights, 0, ring.one());
    for _ in 0..digits {
        for t in 1..tau {
            ring.add_at(weights, t, ring.get(weights, t - 1));
        }
    }
    for _ in 0..digits {
        for s in (1..ring.len(weights)).rev() {
            ring.set(weights, s, ring.sub(ring.get(weights, s), ring.get(weights, s - 1)));
        }
    }
}

/// The matrices M_s of some levels that share one request.
struct Matrices<'a> {
    problem: &'a FaceProblem<'a>,
    request: Request<'a>,
    /// Whether only tr(M_s) is wanted, so that no matrix is stored.
    is_trace_enough: bool,
}

impl Zeros {
    /// Calls `visit` with each run of levels that can share a recurrence.
    fn for_each_request(
        &self,
        problem: &FaceProblem<'_>,
        width: Width,
        visit: &mut dyn FnMut(&Matrices<'_>) -> Result<()>,
    ) -> Result<()> {
        let p = problem.field.p;
        let face = &problem.face;
        let polytope = &Polytope::of(&problem.face);
        let mut levels = PerLevel::new();
        for degree in (1..=self.top_level(problem)).rev().map(|s| s * face.degree()) {
            let level = Level::new(p, face, polytope, degree, degree)?;
            if level.count > 0.0 {
                levels.push(level).map_err(|_| TOO_MANY_LEVELS)?;
            }
        }
        let depth = |level: &Level| deformation_depth(p, face, level.columns);
        let is_trace_enough = problem.count() * problem.field.degree() == 1;
        for levels in levels.chunk_by(|first, second| depth(first) == depth(second)) {
            visit(&Matrices { problem, request: problem.request(polytope, levels, width), is_trace_enough })?;
        }
        Ok(())
    }
}

impl FaceFormula for Zeros {
    fn top_level(&self, problem: &FaceProblem<'_>) -> usize {
        (1..=problem.count()).map(|r| problem.schedule.levels_for(problem.digits(r), r)).max().unwrap_or(0)
    }

    fn cost(&self, problem: &FaceProblem<'_>, width: Width, options: &Options, budget: Real) -> Result<Cost> {
        let a = problem.field.degree();
        let count = problem.count();
        let mut total = Cost::FREE;
        let products = DotProducts::new(options, width, problem.field.p, problem.most_digits());
        let fixed =
            SemilinearWriter::bytes(a, width) + room_for(width.bytes(), (count + self.top_level(problem) + 1) as Real);
        self.for_each_request(problem, width, &mut |matrices| {
            let request = &matrices.request;
            let places: Real =
                matrices.stored_levels().iter().map(|level| column_places_bytes(&problem.face, level.rows)).sum();
            let held = fixed + STAGE_BYTES + request.room(matrices.entries_before(request.levels.len())) + places;
            let mut cost = problem.engines.cost(request, options, budget - held)?;
            for level in matrices.stored_levels() {
                cost = cost.then(charpoly::traces_cost(level.count * a as Real, a, count, products));
            }
            total = total.then(cost.above(held));
            Ok(())
        })?;
        Ok(total.then(Cost::of(fixed, 0.0)))
    }

    fn add_terms(
        &self,
        problem: &FaceProblem<'_>,
        ring: &ResidueRing,
        terms: &mut Residues,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let mut writer = SemilinearWriter::new(ring, problem.field, &mut workspace)?;
        let scratch = ring.take(problem.count() + self.top_level(problem) + 1, &mut workspace)?;
        self.for_each_request(problem, ring.width, &mut |matrices| {
            let key = run.may_jump().then(|| matrices.key());
            let add_levels = |terms: &mut Residues, run: &mut Run<'_>| {
                let mut workspace = workspace.scope();
                let entries = matrices.entries_before(matrices.request.levels.len()) as usize;
                let mut stage = ring.stage(entries, key, run, &mut workspace)?;
                stage.step(run, 0.0, |entries, run| matrices.write(&mut writer, entries, run, workspace.scope()))?;
                if run.is_whole() {
                    matrices.add_traces(ring, &mut stage, terms, scratch, run, workspace)?;
                }
                stage.finish(run);
                Ok(true)
            };
            remember(key, terms, run, add_levels).map(drop)
        })
    }
}

impl Matrices<'_> {
    /// The levels whose matrices are stored.
    fn stored_levels(&self) -> &[Level] {
        if self.is_trace_enough { &[] } else { self.request.levels }
    }

    /// The residues that are stored for the levels before one.
    fn entries_before(&self, level: usize) -> Real {
        let rows =
            |level: &Level| if self.is_trace_enough { 1.0 } else { level.count * self.problem.field.degree() as Real };
        self.request.levels[..level].iter().map(|level| rows(level) * rows(level)).sum()
    }

    /// The journal key of the sums over all the levels down to these.
    fn key(&self) -> Key {
        let Self { problem, request, .. } = self;
        let key = face_key(StateKind::HarveyTraces, problem.field, &problem.face, request.digits, request.width);
        let key = request.levels.iter().fold(key.with(problem.count() as u64), |key, level| key.with(level.power));
        (1..=problem.count()).fold(key, |key, r| key.with(problem.digits(r).into()))
    }

    /// Writes the matrices one after another, or only their traces.
    fn write(
        &self,
        writer: &mut SemilinearWriter<'_>,
        entries: &mut Residues,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let request = &self.request;
        let ring = writer.ring();
        let a = self.problem.field.degree();
        let mut columns = PerLevel::new();
        for level in self.stored_levels() {
            let places = column_places(&request.face, request.polytope, level.rows, &mut workspace)?;
            columns.push(places).map_err(|_| TOO_MANY_LEVELS)?;
        }
        self.problem.engines.windows(request, run, workspace, &mut |row, window| {
            let start = self.entries_before(row.level as usize) as usize;
            if let Some(places) = columns.get(row.level as usize) {
                let stride = request.level(row).count as usize * a;
                writer.write(
                    window,
                    places,
                    ring.one(),
                    ring.slice_mut(entries, start + row.index as usize * a * stride..),
                    stride,
                );
            } else {
                let diagonal = monomial::position(request.face.variables(), &row.point, &[0; _], -1);
                ring.add_at(entries, start, ring.get(window, diagonal));
            }
        })
    }

    /// Adds α_s·tr(M_s^r) to each term, for each level s. `scratch` has room for the traces and the weights.
    #[inline(never)]
    fn add_traces(
        &self,
        ring: &ResidueRing,
        stage: &mut Stage<'_, Residues>,
        terms: &mut Residues,
        scratch: &mut Residues,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let problem = self.problem;
        let (traces, weights) = ring.split(scratch, self.problem.count());
        for (i, level) in self.request.levels.iter().enumerate() {
            let place = self.entries_before(i) as usize..self.entries_before(i + 1) as usize;
            if self.is_trace_enough {
                traces.copy_from(ring.slice(stage.entries(), place));
            } else {
                StagedMatrix { ring, stage, place }.traces(problem.field.degree(), traces, run, workspace.scope())?;
            }
            let mut weighted_for = None;
            for r in 1..=ring.len(terms) {
                let digits = problem.digits(r);
                let tau = problem.schedule.tau(problem.digits(r), r);
                if weighted_for.replace((digits, tau)) != Some((digits, tau)) {
                    write_weights(ring, digits, tau, weights);
                }
                ring.add_at(terms, r - 1, ring.product_at(weights, level.rows / problem.face.degree(), traces, r - 1));
            }
        }
        Ok(())
    }
}
