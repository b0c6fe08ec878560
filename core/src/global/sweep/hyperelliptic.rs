//! The zeta functions and the counts of a [`DoubleCover`] at its good primes, with no further analysis or planning.
//!
//! The first rows of g translates give the Hasse–Witt matrix, and so L modulo p. The Jacobian finds the rest.
//! docs/jacobians.md has the proof. A prime that this does not settle is left to the general planner.

use super::block::{FOREST_SHARE, PrimeBlock};
use crate::answer::PointCounts;
use crate::answer::{Answer, ZetaFunction};
use crate::global::double_cover::DoubleCover;
use crate::plan::goal::Goal;
use crate::plan::justification::Justification;
use crate::plan::planner::{Answered, FactoredZeta};
use crate::plan::smooth_model::SmoothModel;
use crate::recover::by_jacobian::LastDigits;
use crate::recover::evidence::Congruence;
use crate::recover::search::Clue;
use crate::shape::decomposition::Theorems;
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_algebra::jacobian::candidates::{Candidates, Progression};
use arithzeta_algebra::jacobian::elliptic::weierstrass_equation;
use arithzeta_algebra::jacobian::{CurveKind, Jacobian};
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::field::montgomery::Montgomery;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::arith::field::{Field, QuickField};
use arithzeta_base::arith::int::Int;
use arithzeta_base::runtime::algorithm::Algorithm;
use arithzeta_base::runtime::cost::{Cost, Plan};
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::real::{log2, power};
use arithzeta_base::runtime::recurrence_kind::RecurrenceKind;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::trace_formula::TraceFormula;
use arithzeta_base::runtime::workspace::Workspace;
use arithzeta_base::tuning::first_rows as measured;
use arithzeta_base::zeta::cells::Cells;
use arithzeta_base::zeta::polynomial;
use arithzeta_base::zeta::product::ZetaProduct;
use arithzeta_engines::engine::first_rows::{self, FirstRow, FirstRowMatrix, MOST_LANE_PRIME, PrimeRows};
use arithzeta_engines::engine::recurrence::step_matrix::{MatrixSize, StepMatrix};
use arithzeta_engines::engine::tree::context::{ForestPlan, ForestPlans};
use arithzeta_engines::engine::tree::least_forest_bytes;
use arithzeta_engines::engine::tree::matrix::{FormalMatrix, Leaf, PrimeNeed};
use dashu_int::IBig;
use smallvec::{SmallVec, smallvec};

/// Below this prime the general planner has quicker ways.
const LEAST_PRIME: u64 = 200;
/// The memory that the search in a Jacobian may take for its table, and that which this route needs to be of use.
const TABLE_BYTES: f64 = 1e5;
pub(crate) const LEAST_BYTES: f64 = 5e5;
/// Above this prime, an elliptic curve takes so long that its analysis and its table are better left to the planner.
const MOST_ELLIPTIC_PRIME: u64 = 1 << 44;
/// The steps in a leaf of a forest.
const SPAN: u64 = 128;

/// The route for one curve, under some options.
#[derive(Clone, Copy)]
pub(crate) struct DirectRoute<'a> {
    pub(crate) curve: &'a DoubleCover,
    pub(crate) options: &'a Options,
    pub(crate) goal: Goal,
}

impl DirectRoute<'_> {
    /// The matrices of the translates for a forest up to some prime, unless their entries are too large.
    fn matrices(&self, last: u64) -> Option<Vec<(FormalMatrix, MatrixSize)>> {
        let matrix = |(_, f): &(i64, Vec<IBig>)| {
            let steps = FirstRowMatrix(&f.iter().map(|c| c.try_into().ok()).collect::<Option<Vec<i64>>>()?);
            Some((FormalMatrix::of(&steps, 1, last)?, steps.size()))
        };
        self.curve.translates.iter().filter(|_| self.curve.genus > 1).map(matrix).collect()
    }

    /// The time of one step of one forest.
    fn step_seconds(&self, block: PrimeBlock) -> f64 {
        measured::FOREST_STEP * power(self.curve.degree() as f64 * log2(block.last as f64), 2)
    }

    /// The time that the forests take for each prime of a block, if they are the way to go.
    pub(crate) fn forest_seconds(&self, block: PrimeBlock) -> Option<f64> {
        let (Self { curve, options, .. }, matrices) = (self, self.matrices(block.last)?);
        let seconds = curve.genus as f64 * self.step_seconds(block) * block.last as f64 / block.count;
        // The primes of a block are on average about half its last, unless there are few.
        let middle = block.last - (0.35 * block.count * log2(block.last as f64)).min(0.5 * block.last as f64) as u64;
        let is_quicker = seconds < first_rows::lanes_seconds(options.kernel, middle, curve.degree(), curve.genus);
        let fits = least_forest_bytes(matrices.first()?.1) < 0.5 * FOREST_SHARE * options.memory;
        (fits && options.algorithm.map_or(is_quicker, |named| named == Algorithm::Tree)).then_some(seconds)
    }

    /// What some primes of a block ask of the forests.
    pub(crate) fn forest_plans(&self, primes: &[Prime], block: PrimeBlock) -> ForestPlans {
        let served = primes.iter().filter(|&&p| self.is_good(p));
        let (needs, mut plans): (Vec<_>, _) = (
            served.map(|p| PrimeNeed { length: p.get() - 1, p: p.get(), digits: 1 }).collect(),
            ForestPlans::default(),
        );
        for (matrix, size) in self.matrices(block.last).unwrap_or_default() {
            plans.add(ForestPlan {
                matrix,
                needs: needs.clone(),
                step_seconds: self.step_seconds(block),
                span: SPAN,
                least_bytes: least_forest_bytes(size),
            });
        }
        plans
    }

    /// Whether only s_1 is wanted, and the rows give that. It is below 2g·√p in size, which is less than p/2 at the
    /// primes of this route.
    fn is_trace_enough(&self) -> bool {
        self.goal.counts() == Some(1) && self.curve.genus > 1
    }

    pub(super) fn is_good(&self, p: Prime) -> bool {
        let is_in_range = p.get() > LEAST_PRIME && (self.curve.genus > 1 || p.get() < MOST_ELLIPTIC_PRIME);
        is_in_range && &self.curve.bad_primes % p.get() as i64 != 0
    }

    /// Whether a prime is served on the lanes of a vector, where no forest serves it.
    fn has_lane(&self, p: u64) -> bool {
        self.curve.genus == 1 || p < MOST_LANE_PRIME && self.options.allows(Algorithm::Linear)
    }

    /// The Jacobian at a good prime, from the first translate.
    fn jacobian(&self, field: &Montgomery, f: &FirstRow) -> Jacobian {
        let lifted = |coefficients: &[u64]| coefficients.iter().map(|&c| smallvec![field.lift(c)]).collect();
        match f.first_chunk().filter(|_| self.curve.genus == 1) {
            Some(quartic) => Jacobian {
                kind: CurveKind::Elliptic,
                coefficients: lifted(&weierstrass_equation(field, &[0; 3], quartic)),
            },
            None => Jacobian { kind: CurveKind::Hyperelliptic, coefficients: lifted(&f[..2 * self.curve.genus + 3]) },
        }
    }

    fn reduced(&self, p: Prime) -> PrimeRows {
        let field = Montgomery::new(p.get());
        let row = |(_, f): &(i64, Vec<IBig>)| core::array::from_fn(|i| f.get(i).map_or(0, |c| field.residue(c)));
        PrimeRows { field, rows: self.curve.translates.iter().map(row).collect() }
    }

    fn last_digits<'j>(&self, p: Prime, jacobian: &'j Jacobian) -> LastDigits<'j> {
        let (field, digits) = (BaseField::prime(p), (self.curve.genus > 1).into());
        LastDigits { field, jacobian, digits, size: jacobian.search_size(field, digits, TABLE_BYTES, 1) }
    }

    /// The plan at a prime, for some search. `forest` is its share of the time of the forests, if it has one.
    fn plan_of(&self, search: &LastDigits<'_>, forest: Option<f64>) -> arithzeta_base::runtime::error::Result<Plan> {
        let (Self { curve, options, .. }, p) = (self, search.field.p);
        let rows = match forest {
            _ if curve.genus == 1 => Cost::FREE,
            Some(seconds) => Cost::engine(Algorithm::Tree, 0.0, seconds),
            None => Cost::engine(
                Algorithm::Linear,
                first_rows::lanes_bytes(options.kernel, curve.genus),
                first_rows::lanes_seconds(options.kernel, p, curve.degree(), curve.genus),
            ),
        };
        let rows = rows.by_recurrence(Some(RecurrenceKind::Univariate)).by_formula(Some(TraceFormula::Cartier));
        let rest = Cost::of(Self::workspace_bytes(search) + search.size.heap_bytes, search.size.seconds);
        rows.then(if self.is_trace_enough() { Cost::FREE } else { rest }).admit(search.digits, options)
    }

    fn workspace_bytes(search: &LastDigits<'_>) -> f64 {
        let cost = search.cost(search.jacobian.genus()).ok().filter(|_| search.digits > 0);
        cost.map_or(8.0 * search.size.table_words as f64, |cost| cost.bytes)
    }

    /// The plan at a prime of a block, if it takes this route.
    pub(crate) fn plan(&self, p: Prime, block: PrimeBlock) -> Option<arithzeta_base::runtime::error::Result<Plan>> {
        let (forest, PrimeRows { field, rows }) =
            (self.forest_seconds(block), self.is_good(p).then(|| self.reduced(p))?);
        (forest.is_some() || self.has_lane(p.get()))
            .then(|| self.plan_of(&self.last_digits(p, &self.jacobian(&field, &rows[0])), forest))
    }

    /// The answers at some increasing primes of a block, as far as this route gives them.
    pub(crate) fn answers(
        &self,
        primes: &[Prime],
        block: PrimeBlock,
        leaves: &[Arc<Leaf>],
    ) -> Vec<Option<Result<Answer>>> {
        let (curve, forest) = (
            self.curve,
            (!leaves.is_empty()).then(|| self.matrices(block.last).zip(self.forest_seconds(block))).flatten(),
        );
        let (mut answers, mut waiting): (Vec<_>, Vec<(usize, PrimeRows)>) =
            (primes.iter().map(|_| None).collect(), Vec::new());
        for (place, &p) in primes.iter().enumerate().filter(|(_, p)| self.is_good(**p)) {
            let (mut own, matrices) = (self.reduced(p), forest.iter().flat_map(|(matrices, _)| matrices));
            let found: SmallVec<[_; 3]> = matrices
                .filter_map(|(matrix, _)| {
                    leaves.iter().find(|leaf| {
                        (leaf.first_prime()..=leaf.last_prime()).contains(&p.get()) && leaf.serves(matrix, p.get())
                    })
                })
                .collect();
            if found.len() == curve.genus || curve.genus == 1 {
                own.rows.iter_mut().zip(found).for_each(|(row, leaf)| first_rows::from_leaf(&own.field, row, leaf));
                answers[place] = self.answer(p, &own, forest.as_ref().map(|&(_, seconds)| seconds)).transpose();
            } else if self.has_lane(p.get()) {
                waiting.push((place, own));
            }
        }
        let (places, mut waiting): (Vec<_>, Vec<_>) = waiting.into_iter().unzip();
        for side_by_side in waiting.chunks_mut(first_rows::primes_side_by_side(self.options.kernel)) {
            first_rows::by_lanes(self.options.kernel, curve.degree(), side_by_side);
        }
        places
            .into_iter()
            .zip(&waiting)
            .for_each(|(place, own)| answers[place] = self.answer(primes[place], own, None).transpose());
        answers
    }

    /// The power sums s_1, …, s_g modulo p, which are the traces of the powers of the Hasse–Witt matrix.
    ///
    /// Entry j of the first row of the translate by a is the value at a of the image of (x − a)^j under the Cartier operator.
    fn power_sums(&self, PrimeRows { field, rows }: &PrimeRows, forms: &[FirstRow]) -> SmallVec<[u64; 3]> {
        let (g, points): (_, SmallVec<[u64; 3]>) =
            (self.curve.genus, self.curve.translates.iter().map(|&(a, _)| field.integer(a)).collect());
        // In the basis of Lagrange's polynomials for those points, the operator has the values of their images as its matrix.
        let entry = |(i, k): (usize, usize)| {
            let (mut lagrange, mut denominator) =
                ([field.one(), 0, 0], field.integer(field.character(&forms[i][0]).into()));
            for other in (0..g).filter(|&other| other != k).map(|other| points[other]) {
                let constant = field.sub(&points[i], &other);
                lagrange = core::array::from_fn(|j| {
                    field.add(&field.mul(&lagrange[j], &constant), &j.checked_sub(1).map_or(0, |j| lagrange[j]))
                });
                denominator = field.mul(&denominator, &field.sub(&points[k], &other));
            }
            field.mul(&field.dot(lagrange.into_iter().zip(rows[i])), &field.invert(&denominator))
        };
        let places = || (0..g).flat_map(|i| (0..g).map(move |k| (i, k)));
        let matrix: SmallVec<[u64; 9]> = places().map(entry).collect();
        let next = |power: &SmallVec<[u64; 9]>| {
            Some(places().map(|(i, k)| field.dot((0..g).map(|j| (power[i * g + j], matrix[j * g + k])))).collect())
        };
        let trace =
            |power: SmallVec<[u64; 9]>| field.lift(power.iter().step_by(g + 1).fold(0, |sum, x| field.add(&sum, x)));
        core::iter::successors(Some(matrix.clone()), next).take(g).map(trace).collect()
    }

    /// The L-polynomial at a prime whose first rows have been found, unless several are left.
    fn lpoly(&self, search: &LastDigits<'_>, found: &PrimeRows, forms: &[FirstRow]) -> Result<Option<Vec<IBig>>> {
        let (jacobian, p, g, q) = (search.jacobian, search.field.p, self.curve.genus, IBig::from(search.field.p));
        let (mut words, mut monitor) = (vec![0; Self::workspace_bytes(search) as usize / 8], ());
        let run = &mut Run::new(self.options, &mut monitor, &Workspace::new(&mut words));
        Ok(if g == 1 {
            let bound = (4 * p).isqrt();
            let middle = Progression { first: -IBig::from(bound), stride: IBig::ONE, count: 2 * bound + 1 };
            let candidates = &mut Candidates { order: q.clone(), families: vec![(vec![IBig::ONE], middle)] };
            jacobian.sieve(search.field, candidates, search.size, &mut words, run)?;
            candidates.iter().next().filter(|_| candidates.count() == 1).map(|half| [half, vec![q.clone()]].concat())
        } else {
            let (sums, mut lpoly, modulus) =
                (self.power_sums(found, forms), vec![Int::ZERO; 2 * g + 1], Int::from(p as i64));
            let clue = |r: usize| {
                sums.get(r - 1)
                    .map_or(Clue::None, |&sum| Clue::PowerSum(Congruence { value: Int::from(sum as i64), modulus }))
            };
            search
                .single_out(g, &clue, &mut lpoly, run, Workspace::new(&mut words))?
                .then(|| lpoly.iter().map(|c| c.to_big()).collect())
        })
    }

    /// The answer at such a prime.
    fn answer(&self, p: Prime, found: &PrimeRows, forest: Option<f64>) -> Result<Option<Answer>> {
        let (PrimeRows { field, rows: forms }, q) = (self.reduced(p), IBig::from(p.get()));
        let jacobian = &self.jacobian(&field, &forms[0]);
        let search = self.last_digits(p, jacobian);
        let Ok(plan) = self.plan_of(&search, forest) else { return Ok(None) };
        // A polynomial with the same first power sum does as well as L for the first count.
        let lpoly = if self.is_trace_enough() {
            let trace = self.power_sums(found, &forms)[0];
            Some(vec![IBig::ONE, if trace > p.get() / 2 { &q - trace } else { -IBig::from(trace) }])
        } else {
            self.lpoly(&search, found, &forms)?
        };
        let Some(lpoly) = lpoly else { return Ok(None) };
        let (mut zeta, degree) =
            (ZetaProduct { cells: Cells::projective_space(1), powers: Vec::new() }, self.curve.degree());
        let mut theorems = Theorems::of(self.curve.theorem);
        theorems.has_jacobian = !self.is_trace_enough();
        if let Goal::ModelCounts(count) = self.goal {
            let traces: Vec<IBig> = polynomial::power_sums(&lpoly).take(count).collect();
            let counts = (1..).zip(&traces).map(|(r, trace)| q.pow(r) + 1 - trace).collect();
            let answer = SmoothModel { counts, traces, components: 1, genus: self.curve.genus };
            let justification = Justification::SmoothModel(theorems);
            return Ok(Some(Answer::Counts(PointCounts::of_model(Answered { answer, justification, plan }))));
        }
        // The affine curve lacks the points of its smooth model at infinity.
        match degree % 2 {
            _ if self.curve.is_complete => {}
            1 => zeta.cells.push((0, 1), -1),
            _ if field.character(&forms[0][degree]) == 1 => zeta.cells.push((0, 1), -2),
            _ => zeta.cells.push((0, 2), -1),
        }
        zeta.push(lpoly, 1, Some(1));
        Ok(Some(match self.goal.counts() {
            Some(count) => Answer::Counts(PointCounts::new(Answered {
                answer: zeta.counts(&q, count),
                justification: Justification::CountsFromZeta,
                plan,
            })),
            None => {
                let answer = FactoredZeta {
                    powers: zeta.factors(&q),
                    cohomology: self.curve.theorem.cohomology,
                    pure_factor: None,
                };
                Answer::Zeta(ZetaFunction::new(Answered {
                    answer,
                    justification: Justification::Theorems(theorems),
                    plan,
                }))
            }
        }))
    }
}
