//! Counts modulo powers of p, as a signed sum over pieces and over the faces of each.
//!
//! - **Computes** N_1, N_2, … of any scheme, in any ambient space, singular or not.
//! - **Needs** the scheme as a sum of [`Piece`]s. Each brings its own formula: [`harvey`](super::harvey) or
//!   [`cover`](super::cover).
//! - **Precision.** That of the [`DigitSchedule`]. A face whose weight has a factor Q^j needs fewer digits.
//! - **Source.** Harvey's Theorem 3.1, and his section 1.3 for the sum over pieces.

use super::interface::{CountingProblem, Demand, Formula, FoundValues, Precision};
use super::piece::{DigitSchedule, FaceProblem, Piece, add_stratum, faces};
use crate::engine::lost_digits;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::int::Int;
use arithzeta_base::arith::residues::{ResidueRing, Residues};
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::poly::form::Face;
use arithzeta_base::profile::Real;
use arithzeta_base::profile::TRIES_FEWER_DIGITS;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::trace_formula::TraceFormula;
use arithzeta_base::runtime::workspace::{Workspace, room_for};

pub(crate) struct SumOverFaces;

/// From this count on, a power sum of a pure factor is almost never within one part in [`NARROWING`] of an end of its
/// range. If it is, the search finds two candidates, and another attempt follows.
const LEAST_NARROW_COUNT: usize = 3;
const NARROWING: i64 = 8;

fn schedule(problem: &CountingProblem<'_>, precision: Precision) -> DigitSchedule {
    DigitSchedule::new(problem.field, precision.count, precision.digits, precision.levels)
}

/// The least precision that gives the needed counts. Later counts get what then comes free.
fn least_precision(field: BaseField<'_>, demand: &Demand<'_>, effort: u32, options: &Options) -> Result<Precision> {
    let mut precision = Precision { count: demand.wanted + effort as usize, digits: 1, levels: 1 };
    let schedule = DigitSchedule::new(field, precision.count, 1, 1);
    for r in 1..=demand.needed {
        let mut range = demand.ranges.range(r);
        if TRIES_FEWER_DIGITS && r >= LEAST_NARROW_COUNT && demand.pure_factor.is_some() && options.algorithm.is_none()
        {
            range = range - range.div_rem(Int::from(NARROWING)).0;
        }
        let digits = range.digits(field.p)?.min(demand.most_digits) + effort;
        precision.digits = precision.digits.max(digits);
        precision.levels = precision.levels.max(schedule.levels_for(digits, r));
    }
    Ok(precision)
}

impl Formula for SumOverFaces {
    fn name(&self) -> Option<TraceFormula> {
        Some(TraceFormula::Harvey)
    }

    fn precision(
        &self,
        problem: &CountingProblem<'_>,
        demand: &Demand<'_>,
        effort: u32,
        options: &Options,
    ) -> Option<Result<Precision>> {
        match (problem.pieces, problem.systems) {
            (Some(_), _) => Some(least_precision(problem.field, demand, effort, options)),
            (None, Some(_)) => {
                Some(Err(&Error::Unsupported("the products of these equations are too large for the trace formula")))
            }
            (None, None) => None,
        }
    }

    fn cost(
        &self,
        problem: &CountingProblem<'_>,
        precision: Precision,
        options: &Options,
        budget: Real,
    ) -> Result<Cost> {
        let mut total = Cost::FREE;
        for piece in problem.pieces.unwrap_or_default() {
            let sum = PieceSum { problem, piece, schedule: schedule(problem, precision) };
            let width = sum.width()?;
            let mut cost = Cost::FREE;
            let held = room_for(width.bytes(), 2.0 * precision.count as Real);
            for face in sum.face_problems() {
                cost = cost.then(piece.formula.cost(&face, width, options, budget - held)?);
            }
            total = total.then(cost.above(held));
        }
        Ok(total)
    }

    fn evaluate(
        &self,
        problem: &CountingProblem<'_>,
        precision: Precision,
        found: FoundValues<'_>,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        (1..).zip(found.digits).for_each(|(r, digits)| *digits = schedule(problem, precision).digits(r));
        for piece in problem.pieces.unwrap_or_default() {
            PieceSum { problem, piece, schedule: schedule(problem, precision) }.add_counts(
                found.values,
                run,
                workspace.scope(),
            )?;
        }
        Ok(())
    }
}

/// The sum over the faces of one piece.
struct PieceSum<'a> {
    problem: &'a CountingProblem<'a>,
    piece: &'a Piece<'a>,
    schedule: DigitSchedule,
}

impl<'a> PieceSum<'a> {
    fn face_problems(&self) -> impl Iterator<Item = FaceProblem<'a>> {
        let on_face = |face: Face<'a>| {
            let field = self.problem.field;
            let free_digits = (field.degree() * self.piece.space.stratum_exponents(face.mask).1) as u32;
            FaceProblem { field, face, schedule: self.schedule, free_digits, engines: self.problem.engines }
        };
        faces(self.piece.form).map(on_face).filter(|face| face.count() > 0)
    }

    /// The width that holds every residue on the way.
    #[inline(never)]
    fn width(&self) -> Result<Width> {
        let field = self.problem.field;
        let mut digits = self.schedule.most;
        for problem in self.face_problems() {
            let level = self.piece.formula.top_level(&problem);
            let power = field.p.saturating_mul(level as u64) - 1;
            let rows = level * self.piece.form.degree();
            digits = digits.max(problem.most_digits() + lost_digits(field, &problem.face, power, rows));
        }
        Width::of(field.p, digits)
    }

    /// Adds to `counts[r − 1]` a number that is congruent to this piece's share of N_r.
    fn add_counts(&self, counts: &mut [Int], run: &mut Run<'_>, mut workspace: Workspace<'_>) -> Result<()> {
        let field = self.problem.field;
        let Piece { space, formula, .. } = self.piece;
        let ring = &ResidueRing::new(self.width()?, field.p, self.schedule.most);
        let (totals, terms) = ring.split(ring.take(2 * counts.len(), &mut workspace)?, counts.len());
        for problem in self.face_problems() {
            let terms = ring.slice_mut(terms, ..problem.count());
            terms.clear();
            let narrower = ResidueRing::new(ring.width, field.p, problem.most_digits());
            formula.add_terms(&problem, &narrower, terms, run, workspace.scope())?;
            add_stratum(ring, field, space.stratum_exponents(problem.face.mask), terms, totals);
        }
        self.add_totals(ring, totals, counts);
        Ok(())
    }

    #[inline(never)]
    fn add_totals(&self, ring: &ResidueRing, totals: &Residues, counts: &mut [Int]) {
        let field = self.problem.field;
        let piece = self.piece;
        for (r, count) in (1..).zip(counts) {
            // A power of q that vanishes modulo p^λ stands in for all the higher ones.
            let order = Int::from(field.p as i64).pow((field.degree() * r).min(ring.digits as usize));
            *count = *count
                + Int::from(piece.multiplicity) * (piece.space.points(order) + ring.lift(ring.get(totals, r - 1)));
        }
    }
}
