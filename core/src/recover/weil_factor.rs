//! Zeta functions that are known but for one factor: smooth hypersurfaces, curves whose singular points are
//! resolve_plane_curve, and surfaces with isolated singularities.

use super::Shape;
use super::evidence::{Demand, Evidence, Range};
use super::search::{Clue, Search};
use crate::arith::int::Int;
use crate::runtime::cost::Cost;
use crate::runtime::fault::{Result, ensure};
use crate::runtime::real::Real;
use crate::runtime::run::Run;
use crate::runtime::workspace::{Workspace, room};
use crate::zeta::weil::WeilBounds;

type Test<'a> = &'a dyn Fn(&[Int]) -> bool;

/// Counts of the form N_r = known(r) + (−1)^w·(s_r − t_r), with s_r and t_r the power sums of two polynomials.
///
/// The first is the unknown factor. The second is 1, or one of a few `h3_candidates`.
pub(crate) struct UnknownWeilFactor<'a> {
    pub(crate) p: u64,
    pub(crate) factor: WeilBounds,
    /// Whether the factor, though pure, may have any degree up to the given one.
    pub(crate) may_be_shorter: bool,
    pub(crate) known: &'a dyn Fn(usize) -> Int,
    /// A bound on N_r that may be better than the factor's.
    pub(crate) ceiling: &'a dyn Fn(usize) -> Int,
    /// Whether the scheme is a projective hypersurface of dimension w ≥ 2, with known(r) = #P^w.
    pub(crate) graded: bool,
    /// Polynomials in qT, without their constant term. The answer is the factor and then its rival's place here, from 1.
    pub(crate) h3_candidates: &'a [&'a [Int]],
    /// A test that the true factor passes, and that is sharp enough to stand in for all digits but those of N_1.
    pub(crate) test: Option<Test<'a>>,
}

impl UnknownWeilFactor<'_> {
    fn h3_candidates(&self) -> &[&[Int]] {
        if crate::FULL { self.h3_candidates } else { &[] }
    }

    /// The entries of an answer.
    pub(crate) fn answer_length(&self) -> usize {
        self.factor.degree + 1 + usize::from(!self.h3_candidates().is_empty())
    }

    fn ceiling(&self, r: usize) -> Int {
        // A rival's roots are larger than the factor's.
        let by_roots = Some((self.known)(r) + self.factor.bound(r)).filter(|_| self.h3_candidates().is_empty());
        by_roots.map_or((self.ceiling)(r), |by_roots| by_roots.least((self.ceiling)(r)))
    }

    /// Writes what the evidence says about the factor, as values and moduli, if this is the rival.
    fn clues(&self, evidence: &Evidence<'_>, rival: &[Int], clues: &mut [[Int; 3]]) {
        let rival = if crate::FULL { rival } else { &[] };
        for r in 1..=clues.len() {
            let (value, modulus) = evidence.get(r, self.ceiling(r));
            let terms = (1..r).zip(rival);
            let own = rival.get(r - 1).copied().unwrap_or(Int::ZERO);
            clues[r - 1] = if evidence.is_series() {
                [terms.fold(value + own, |sum, (j, &c)| sum + c * clues[r - j - 1][2]), modulus, value]
            } else {
                let sum = -terms.fold(Int::from(r as i64) * own, |sum, (j, &c)| sum + c * clues[r - j - 1][2]);
                let excess = value - (self.known)(r);
                [sum + if self.factor.weight.is_multiple_of(2) { excess } else { -excess }, modulus, sum]
            };
        }
    }
}

impl Range for UnknownWeilFactor<'_> {
    fn range(&self, r: usize) -> Int {
        let r = if crate::FULL && self.test.is_some() { 1 } else { r };
        self.factor.range(r, self.p).least(self.ceiling(r))
    }
}

impl Shape for UnknownWeilFactor<'_> {
    fn demand(&self) -> Demand<'_> {
        let WeilBounds { degree, weight, pure, .. } = self.factor;
        // An odd degree has no middle coefficient that could show the sign.
        let needed = self.factor.free() + usize::from(pure && degree % 2 == 1);
        let wanted = if pure && weight % 2 == 0 { degree.max(needed + 2) } else { needed + 2 };
        Demand { needed, wanted, range: self, factor: self.graded.then_some(self.factor) }
    }

    fn cost(&self, evidence: usize) -> Result<Cost> {
        (self.known)(evidence).checked()?;
        Ok(self.factor.cost(evidence)?.above(room::<Int>(3.0 * evidence as Real)))
    }

    fn solve(
        &self,
        evidence: &Evidence<'_>,
        answer: &mut [Int],
        _: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<bool> {
        let clues = workspace.take::<[Int; 3]>(evidence.len())?;
        let shortfalls = if crate::FULL && self.may_be_shorter { self.factor.degree } else { 0 };
        let (mut survivors, kind) = (0, if evidence.is_series() { Clue::Coefficient } else { Clue::Sum });
        let h3_candidates = (0..).zip(core::iter::once(&[][..]).chain(self.h3_candidates().iter().copied()));
        for (shortfall, (place, rival)) in
            (0..shortfalls + 1).flat_map(|shortfall| core::iter::repeat(shortfall).zip(h3_candidates.clone()))
        {
            let factor = WeilBounds { degree: self.factor.degree - shortfall, ..self.factor };
            let mut search = Search::new(factor, evidence.len(), &mut workspace.scope())?;
            self.clues(evidence, rival, clues);
            clues.iter().try_for_each(|clue| clue[0].checked().map(drop))?;
            let complete =
                search.run(&|i| clues.get(i - 1).map_or(Clue::None, |clue| kind(clue[0], clue[1])), &mut |factor| {
                    if crate::FULL && self.test.is_some_and(|test| !test(factor)) {
                        return true;
                    }
                    answer[..factor.len()].copy_from_slice(factor);
                    answer[factor.len()..self.answer_length()].fill(Int::from(place));
                    survivors += 1;
                    survivors == 1
                })?;
            if !complete {
                return Ok(false);
            }
        }
        ensure!(survivors == 1, "no polynomial fits the Weil bounds and the spare residues").map(|()| true)
    }
}
