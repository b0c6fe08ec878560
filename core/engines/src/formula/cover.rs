//! A trace formula for cyclic covers y^m = F that has no variable y.
//!
//! - **Computes** the face's share of the sums of the nontrivial characters χ^j(F), which count the y. With θ = j/m,
//!   and θ' = j'/m where p·j' ≡ j (mod m), they are the traces, on an orbit of j, of the operator
//!
//!   ```text
//!   G ↦ Σ_{t<λ} w_t · F^(λ−1−t) · ψ(G·F^(p(θ'+t) − (θ+λ−1))),   Σ_t w_t·X^t ≡ X^(−θ') mod (X − 1)^λ,
//!   ```
//!
//!   which takes forms of degree (θ + λ − 1)·d to forms of degree (θ' + λ − 1)·d.
//! - **Needs** m to be prime to p and to divide d, and pθ' > θ + λ − 1.
//! - **Precision.** With λ levels it is right modulo p^λ.
//! - **Source.** It is not in Harvey's paper. docs/method.md has the proof.

use super::charpoly::{self, StagedMatrix};
use super::operator::{FormMultiplier, SemilinearWriter, column_places, column_places_bytes};
use super::piece::{FaceFormula, FaceProblem, PerLevel, TOO_MANY_LEVELS};
use crate::engine::feed::face_key;
use crate::engine::request::Level;
use arithzeta_base::arith::dot_products::DotProducts;
use arithzeta_base::arith::natural::inverse_mod;
use arithzeta_base::arith::residues::{Residue, ResidueRing, Residues};
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::geometry::polytope::Polytope;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::key::StateKind;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::resume::{STAGE_BYTES, remember};
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room_for};
use arithzeta_base::tuning;

/// The solutions of y^m = F.
#[derive(Clone, Copy, Debug)]
pub struct CyclicCover {
    pub m: usize,
}

impl CyclicCover {
    /// The orbits of the characters under Frobenius that add to some term, each by its least member.
    fn orbits<'a>(
        &self,
        problem: &'a FaceProblem<'a>,
        polytope: &'a Polytope,
        width: Width,
    ) -> impl Iterator<Item = Orbit<'a>> {
        let m = self.m;
        let inverse_of_p = inverse_mod(problem.field.p, self.m as u64).unwrap_or(1) as usize;
        let top = problem.most_digits() as usize - 1;
        // An orbit has no trace on a power of Frobenius that moves its characters.
        let is_seen = |orbit: &Orbit<'_>| {
            (1..=problem.count()).any(|r| (r * problem.field.degree()).is_multiple_of(orbit.members().count()))
        };
        (1..m)
            .map(move |first| Orbit { problem, polytope, width, m, inverse_of_p, first, top })
            .filter(move |orbit| orbit.members().min() == Some(orbit.first) && is_seen(orbit))
    }
}

impl FaceFormula for CyclicCover {
    fn top_level(&self, problem: &FaceProblem<'_>) -> usize {
        problem.most_digits() as usize
    }

    fn cost(&self, problem: &FaceProblem<'_>, width: Width, options: &Options, budget: Real) -> Result<Cost> {
        let a = problem.field.degree();
        let count = problem.count();
        let polytope = Polytope::of(&problem.face);
        let mut total = Cost::FREE;
        let products = DotProducts::new(options, width, problem.field.p, problem.most_digits());
        let fixed = SemilinearWriter::bytes(a, width)
            + room_for(width.bytes(), (problem.face.monomials().count() * a * a) as Real)
            + room_for(width.bytes(), count as Real);
        for orbit in self.orbits(problem, &polytope, width) {
            let held = STAGE_BYTES + room_for(width.bytes(), orbit.size() * orbit.size());
            let mut cost = charpoly::traces_cost(orbit.size(), a, count, products);
            for j in orbit.members() {
                cost = cost.then(orbit.block_cost(j, options, budget - fixed - held)?);
            }
            total = total.then(cost.above(held));
        }
        Ok(total.above(fixed))
    }

    fn add_terms(
        &self,
        problem: &FaceProblem<'_>,
        ring: &ResidueRing,
        terms: &mut Residues,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let field = problem.field;
        let face = &problem.face;
        let polytope = &Polytope::of(&problem.face);
        let mut writer = SemilinearWriter::new(ring, field, &mut workspace)?;
        let form = FormMultiplier::new(ring, field, face, polytope, run.options.kernel, &mut workspace)?;
        let traces = ring.take(ring.len(terms), &mut workspace)?;
        for orbit in self.orbits(problem, polytope, ring.width) {
            let mut workspace = workspace.scope();
            let length = (orbit.size() as usize).pow(2);
            let key = run.may_jump().then(|| {
                face_key(StateKind::CoverTraces, field, face, ring.digits, ring.width).with_all(&[
                    self.m,
                    orbit.first,
                    ring.len(terms),
                ])
            });
            remember(key, traces, run, |traces, run| {
                let mut stage = ring.stage(length, key, run, &mut workspace)?;
                for j in orbit.members() {
                    stage.step(run, 0.0, |matrix, run| {
                        orbit.write_block(j, &mut writer, &form, matrix, run, workspace.scope())
                    })?;
                }
                if run.is_whole() {
                    StagedMatrix { ring, stage: &mut stage, place: 0..length }.traces(
                        field.degree(),
                        traces,
                        run,
                        workspace,
                    )?;
                }
                stage.finish(run);
                Ok(true)
            })?;
            ring.add_multiple(terms, ring.one(), traces);
        }
        Ok(())
    }
}

/// The operator on one orbit of characters. Its matrix has one block for each member j, which takes j to j'.
struct Orbit<'a> {
    problem: &'a FaceProblem<'a>,
    polytope: &'a Polytope,
    width: Width,
    m: usize,
    /// 1/p modulo m.
    inverse_of_p: usize,
    first: usize,
    /// The last level t, which is λ − 1.
    top: usize,
}

impl Orbit<'_> {
    /// The character j'.
    fn next(&self, j: usize) -> usize {
        j * self.inverse_of_p % self.m
    }

    fn members(&self) -> impl Iterator<Item = usize> {
        core::iter::successors(Some(self.first), |&j| Some(self.next(j)).filter(|&j| j != self.first))
    }

    /// The degree (j/m + t)·d.
    fn degree(&self, j: usize, t: usize) -> usize {
        self.problem.face.degree() / self.m * (j + t * self.m)
    }

    /// The rows over Z/p^λ of a character at one level.
    fn rows(&self, j: usize, t: usize) -> Real {
        self.polytope.count(self.degree(j, t)) * self.problem.field.degree() as Real
    }

    /// Where the rows and the columns of a character start in the matrix.
    fn start(&self, character: usize) -> usize {
        self.members().take_while(|&j| j != character).map(|j| self.rows(j, self.top) as usize).sum()
    }

    /// The rows of the matrix.
    fn size(&self) -> Real {
        self.members().map(|j| self.rows(j, self.top)).sum()
    }

    /// The levels of the block that leaves character j, without those that have no rows.
    fn levels(&self, j: usize) -> Result<PerLevel<Level>> {
        let p = self.problem.field.p;
        let columns = self.degree(j, self.top);
        let mut levels = PerLevel::new();
        if p.saturating_mul(self.degree(self.next(j), 0) as u64) <= columns as u64 {
            return Err(&Error::Unsupported("p is too small for the trace formula of a cyclic cover"));
        }
        for t in (0..=self.top).rev() {
            let level = Level::new(p, &self.problem.face, self.polytope, self.degree(self.next(j), t), columns)?;
            if level.count > 0.0 && self.rows(j, self.top) > 0.0 {
                levels.push(level).map_err(|_| TOO_MANY_LEVELS)?;
            }
        }
        Ok(levels)
    }

    /// The rows of the levels below t, in the block that leaves character j.
    fn rows_below(&self, j: usize, t: usize) -> Real {
        (0..t).map(|t| self.rows(self.next(j), t)).sum()
    }

    /// Writes w_0, …, w_(λ−1) for θ' = j/m, by Horner's rule in X − 1.
    #[inline(never)]
    fn write_weights(&self, ring: &ResidueRing, j: usize, weights: &mut Residues) -> Result<()> {
        weights.clear();
        ring.set(weights, 0, ring.one());
        for t in (0..self.top).rev() {
            // The ratio of binom(−θ', t + 1) to binom(−θ', t).
            let ratio = ring
                .mul(ring.integer(-((j + t * self.m) as i64)), ring.invert(ring.natural((self.m * (t + 1)) as u64))?);
            let mut lower = Residue::ZERO;
            for i in 0..=self.top {
                let weight = ring.get(weights, i);
                ring.set(weights, i, ring.mul(ratio, ring.sub(lower, weight)));
                lower = weight;
            }
            ring.add_at(weights, 0, ring.one());
        }
        Ok(())
    }

    fn block_cost(&self, j: usize, options: &Options, budget: Real) -> Result<Cost> {
        let levels = self.levels(j)?;
        let stride = self.rows(j, self.top);
        let face = &self.problem.face;
        if levels.is_empty() {
            return Ok(Cost::FREE);
        }
        let request = self.problem.request(self.polytope, &levels, self.width);
        let entries = self.rows_below(j, self.top + 1) * stride;
        let held = request.room(entries + (self.top + 1) as Real) + column_places_bytes(face, self.degree(j, self.top));
        let products = entries * (face.monomials().count() * self.problem.field.degree()) as Real;
        let seconds = products * tuning::matrices::COVER_PRODUCTS * self.width.product_seconds();
        let multiplications =
            Cost::of(FormMultiplier::scratch_bytes(face, stride, levels[0].rows, self.width), seconds);
        Ok(self.problem.engines.cost(&request, options, budget - held)?.then(multiplications).above(held))
    }

    /// Writes the block that leaves character j.
    fn write_block(
        &self,
        j: usize,
        writer: &mut SemilinearWriter<'_>,
        form: &FormMultiplier<'_>,
        matrix: &mut Residues,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let levels = self.levels(j)?;
        let top = self.top;
        let ring = writer.ring();
        let face = &self.problem.face;
        if levels.is_empty() {
            return Ok(());
        }
        let a = self.problem.field.degree();
        let stride = self.rows(j, top) as usize;
        let start = |t: usize| self.rows_below(j, t) as usize * stride;
        let (weights, rows) = ring.split(ring.take(top + 1 + start(top + 1), &mut workspace)?, top + 1);
        let places = column_places(face, self.polytope, self.degree(j, top), &mut workspace)?;
        self.write_weights(ring, self.next(j), weights)?;
        // Finding the start of a level counts points, so it is done only when the level changes.
        let request = self.problem.request(self.polytope, &levels, self.width);
        let mut current = (usize::MAX, 0);
        self.problem.engines.windows(&request, run, workspace.scope(), &mut |row, window| {
            let t = request.level(row).rows / face.degree();
            current = if current.0 == t { current } else { (t, start(t)) };
            let rows = ring.slice_mut(rows, current.1 + row.index as usize * a * stride..);
            writer.write(window, places, ring.get(weights, t), rows, stride);
        })?;
        // Horner's rule in F brings every level up to the top one.
        for t in 1..=top {
            let (lower, upper) = ring.split(rows, start(t));
            form.add(
                ring.one(),
                ring.slice(lower, start(t - 1)..),
                upper,
                self.degree(self.next(j), t),
                stride,
                workspace.scope(),
            )?;
        }
        let size = self.size() as usize;
        let first_row = self.start(self.next(j));
        let first_column = self.start(j);
        let block = ring.slice(rows, start(top)..);
        for i in 0..ring.len(block) / stride {
            let row = ring.slice(block, i * stride..(i + 1) * stride);
            ring.slice_mut(matrix, (first_row + i) * size + first_column..).copy_from(row);
        }
        Ok(())
    }
}
