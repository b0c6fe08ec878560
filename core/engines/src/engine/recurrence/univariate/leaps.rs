//! The recurrence in one variable, with leaps. It runs from one end of f^K, past the rows of a level in turn.

use super::end::{End, PowerCoefficients};
use crate::engine::feed::RowFeed;
use crate::engine::recurrence::leap::{PeriodProducts, Periods, ProductNeed, Stretch};
use crate::engine::recurrence::step_matrix::{MatrixSize, Parameters, RingMatrix, StepMatrix, Summand};
use crate::engine::request::{Level, Request, Row};
use alloc::vec::Vec;
use arithzeta_base::arith::natural;
use arithzeta_base::arith::residues::Residues;
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::arith::unramified::Unramified;
use arithzeta_base::poly::term::SLOTS;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room};
use arithzeta_base::tuning;

/// The matrix that takes the last coefficients of f^K up to c_j to those up to c_(j+1), with their common denominator as a
/// last entry. Its one parameter is the degree of the rows of the level.
struct UnivariateMatrix<'a> {
    request: &'a Request<'a>,
    end: End,
    level: &'a Level,
}

impl UnivariateMatrix<'_> {
    /// K + 1 is (d − columns + p·rows)/d, a fraction as long as p is a formal variable. This is the common factor of d and
    /// the degree of the columns, unless p divides d, in which case K + 1 is used as the integer that it is.
    fn common_factor(&self) -> Option<u64> {
        let degree = self.request.face.degree() as u64;
        (!degree.is_multiple_of(self.request.field.p)).then(|| natural::gcd(degree, self.level.columns as u64))
    }

    fn parameters(&self) -> Parameters {
        let mut parameters = [0; SLOTS];
        parameters[0] = self.common_factor().map_or(0, |common| self.level.rows as u64 / common);
        parameters
    }
}

impl StepMatrix for UnivariateMatrix<'_> {
    fn size(&self) -> MatrixSize {
        let degree = self.end.degree as f64;
        MatrixSize { rows: degree + 1.0, summands: 2.0 * degree + 1.0, nonzero: degree * degree + 1.0, parameters: 1 }
    }

    fn for_each_summand(&self, visit: &mut dyn FnMut(Summand)) {
        // The equation is multiplied by `scale`, which makes scale·(K + 1) = constant + weight·p·Z.
        let (scale, constant, weight) = match self.common_factor() {
            Some(common) => {
                let scale = self.request.face.degree() as i64 / common as i64;
                (scale, scale - self.level.columns as i64 / common as i64, 1)
            }
            None => (1, self.level.power as i64 + 1, 0),
        };
        let terms = || (0..).zip(self.end.terms(&self.request.face)).map(|(source, (i, _))| (source, i as u32));
        let n = self.end.degree as u32;
        let source = terms().find(|&(_, i)| i == 0).map_or(0, |(source, _)| source);
        let divisor = Summand { source, constant: scale, slope: scale, ..Summand::NEXT_INDEX };
        (1..n).for_each(|column| visit(Summand { row: column - 1, column, ..divisor }));
        for (source, i) in terms().filter(|&(_, i)| i > 0) {
            let constant = constant * i64::from(i) - scale;
            let weight = weight * i64::from(i);
            visit(Summand { row: n - 1, column: n - i, source, parameter: 0, constant, slope: -scale, weight });
        }
        visit(Summand { row: n, column: n, ..divisor });
    }

    fn is_same_at_every_prime(&self) -> bool {
        self.common_factor().is_some()
    }

    fn integer_sources(&self) -> Vec<i64> {
        self.end.terms(&self.request.face).map(|(_, coefficient)| coefficient).collect()
    }

    fn step_seconds(&self, width: Width) -> f64 {
        self.end.step_seconds(width)
    }
}

/// The end to start from: one where rows lie at multiples of p, if there is one.
fn starting_end(request: &Request<'_>) -> End {
    let ends = [0, 1].map(|axis| End::of(&request.face, axis));
    ends[usize::from(ends[1].least <= ends[0].least)]
}

/// The last step that a leap may cover on the way to a row. Its window is then computed singly.
fn last_leap_step(request: &Request<'_>, end: End, level: &Level, row: &Row) -> u64 {
    end.reach(request.field.p, level, row).saturating_sub(request.window_length(level) as u64 + 1)
}

/// The digits that the walk to the farthest row needs.
fn working_digits(request: &Request<'_>) -> u32 {
    request.digits + (request.field.p * (request.levels[0].rows as u64 - 1) - 1).max(1).ilog(request.field.p)
}

pub(crate) fn for_each_need(request: &Request<'_>, visit: &mut dyn FnMut(&ProductNeed<'_>)) {
    let end = starting_end(request);
    let periods = Periods::of(request);
    let digits = working_digits(request);
    for (number, level) in (0..).zip(request.levels) {
        let goal = |point| last_leap_step(request, end, level, &Row { level: number, index: 0, point });
        let matrix = UnivariateMatrix { request, end, level };
        let goals = request.rows(level).map(goal);
        let farthest = goals.clone().max();
        for goal in goals {
            // The rows share one walk, so the whole periods count only for the farthest.
            let [whole, last] = periods.needs(&matrix, digits, goal, 1.0);
            let whole = if Some(goal) == farthest { whole } else { None };
            for need in [whole, last].iter().flatten() {
                visit(need);
            }
        }
    }
}

/// The residues of a [`Walk`].
fn walk_length(request: &Request<'_>, end: End) -> usize {
    3 * end.history_length(request) + end.degree + 1 + end.scratch_length(request)
}

pub(crate) fn cost(request: &Request<'_>) -> Cost {
    let end = starting_end(request);
    let bytes = request.room(request.face.monomials().count() as f64)
        + room::<Row>(request.levels[0].rows as f64)
        + room::<Summand>((2 * end.degree + 1) as f64)
        + request.room(walk_length(request, end) as f64);
    let singly = 2.0 * Periods::of(request).margin as f64 * end.step_seconds(request.width);
    Cost::of(bytes, request.row_count() * (tuning::leaps::ROW + singly))
}

pub(crate) fn run(
    request: &Request<'_>,
    products: &mut dyn PeriodProducts,
    feed: &mut RowFeed<'_, '_>,
    mut workspace: Workspace<'_>,
) -> Result<()> {
    let ring = &request.ring(working_digits(request));
    let result = &request.ring(request.digits);
    let end = starting_end(request);
    let sources =
        request.face.coefficient_matrices(Unramified { ring, modulus: request.field.modulus }, &mut workspace)?;
    let rows = workspace.take::<Row>(request.levels[0].rows)?;
    let summands = workspace.take::<Summand>(2 * end.degree + 1)?;
    let (window, buffers) =
        ring.split(ring.take(walk_length(request, end), &mut workspace)?, end.history_length(request));
    while let Some(rows) = feed.next_level(rows)? {
        let level = request.level(&rows[0]);
        let steps = UnivariateMatrix { request, end, level };
        let matrix =
            RingMatrix { ring, summands: steps.write_summands(summands), sources, parameters: steps.parameters() };
        products.begin(&steps, ring.digits, 1.0);
        let mut walk = Walk::new(&steps, matrix, buffers);
        if end.axis == 0 {
            rows.reverse();
        }
        for row in rows.iter() {
            walk.go_to(
                last_leap_step(request, end, level, row),
                end.reach(request.field.p, level, row),
                products,
                feed.run,
            )?;
            let window = ring.slice_mut(window, ..request.window_length(level) as usize);
            end.write_window(result, walk.history, window);
            feed.deliver(row, window);
        }
    }
    Ok(())
}

/// The walk along f^K for one level.
///
/// A leap must start at the beginning of a period. So a row in the middle of a period is reached by a detour, and the walk to
/// the next row goes back to the *base*: the last point from which no leap has been cut short.
struct Walk<'a> {
    coefficients: PowerCoefficients<'a>,
    matrix: RingMatrix<'a>,
    periods: Periods,
    /// The number of coefficients that have been passed, and the last of them.
    position: u64,
    history: &'a mut Residues,
    /// The same at the base.
    base: u64,
    base_history: &'a mut Residues,
    /// The vector that a leap multiplies.
    state: &'a mut Residues,
    scratch: &'a mut Residues,
}

impl<'a> Walk<'a> {
    fn new(
        &UnivariateMatrix { request, end, level }: &UnivariateMatrix<'a>,
        matrix: RingMatrix<'a>,
        buffers: &'a mut Residues,
    ) -> Self {
        let ring = matrix.ring;
        let kept = end.history_length(request);
        let (history, rest) = ring.split(buffers, kept);
        let (base_history, rest) = ring.split(rest, kept);
        let (state, scratch) = ring.split(rest, end.degree + 1);
        base_history.clear();
        let coefficients = PowerCoefficients { ring, face: &request.face, end, power: level.power };
        Self {
            coefficients,
            matrix,
            periods: Periods::of(request),
            position: 0,
            history,
            base: 0,
            base_history,
            state,
            scratch,
        }
    }

    fn step_to(&mut self, position: u64) -> Result<()> {
        let from = core::mem::replace(&mut self.position, position);
        if from >= position {
            return Ok(());
        }
        self.coefficients.advance(from..position, self.history, self.scratch)
    }

    fn move_base_here(&mut self) {
        self.base = self.position;
        self.base_history.copy_from(self.history);
    }

    /// Leaps over a stretch that starts here. Only the coefficients that the next step needs are right afterwards.
    fn leap(&mut self, stretch: Stretch, products: &mut dyn PeriodProducts, run: &mut Run<'_>) -> Result<()> {
        let ring = self.matrix.ring;
        let degree = self.coefficients.end.degree;
        let first = ring.len(self.history) - degree;
        let recent = ring.slice_mut(self.history, first..);
        self.state.copy_from(recent);
        ring.set(self.state, degree, ring.one());
        self.position += products.leap(&self.matrix, stretch, self.state, run)?;
        recent.copy_from(ring.slice(self.state, ..degree));
        ring.scale(recent, ring.invert(ring.get(self.state, degree))?);
        Ok(())
    }

    /// Goes from the base to `reach`, with leaps up to step `goal`.
    fn go_to(&mut self, goal: u64, reach: u64, products: &mut dyn PeriodProducts, run: &mut Run<'_>) -> Result<()> {
        let p = self.matrix.ring.p();
        let mut is_detour = false;
        self.position = self.base;
        self.history.copy_from(self.base_history);
        while self.position <= goal && self.position < reach {
            // The coefficient at a multiple of p needs a division by p, so it is found singly, and a leap starts after it.
            let period = self.position.saturating_sub(1).div_ceil(p);
            let start = (period * p).min(goal) + 1;
            self.step_to(start)?;
            self.move_base_here();
            if start <= goal {
                let stretch = self.periods.stretch(period, goal);
                self.leap(stretch, products, run)?;
                is_detour = stretch.length < self.periods.longest();
                self.step_to((start + p).min(goal + 1))?;
            }
        }
        if !is_detour {
            self.move_base_here();
        }
        self.step_to(reach)
    }
}
