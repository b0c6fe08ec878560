//! The L-polynomial of a curve from fewer digits than single it out, with the help of its Jacobian.

use super::evidence::Evidence;
use super::interface::{Attempt, Solve, Unknown};
use super::search::{Clue, Search};
use super::weil_factor::{Derived, FactorFindings, UnknownWeilFactor};
use alloc::vec::Vec;
use arithzeta_algebra::jacobian::candidates::{Candidates, Progression};
use arithzeta_algebra::jacobian::{Jacobian, SearchSize};
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::int::Int;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::{Result, ensure};
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room};
use arithzeta_base::zeta::roots::has_roots_on_circle;
use arithzeta_base::zeta::weil::WeilBounds;
use arithzeta_engines::formula::interface::Demand;

/// The most candidates that are looked at one by one, once the Jacobian has dropped what it can.
const MOST_SURVIVORS: u64 = 64;

/// The search in a Jacobian, after some digits.
#[derive(Clone, Copy)]
pub(crate) struct LastDigits<'a> {
    pub(crate) field: BaseField<'a>,
    pub(crate) jacobian: &'a Jacobian,
    /// The digits that a formula finds at the first attempt.
    pub(crate) digits: u32,
    pub(crate) size: SearchSize,
}

impl LastDigits<'_> {
    fn bounds(&self) -> WeilBounds {
        WeilBounds::of_curve(self.field, self.jacobian.genus())
    }

    /// The cost of [`Self::single_out`], without its heap.
    pub(crate) fn cost(&self, clues: usize) -> Result<Cost> {
        Ok(Search::cost(&self.bounds(), clues)?
            .then(Cost::of(0.0, self.size.seconds))
            .above(room::<u64>(self.size.table_words as f64)))
    }

    /// Writes the one L-polynomial that fits some clues and the Jacobian, or says that several do.
    pub(crate) fn single_out(
        &self,
        clues: usize,
        clue: &dyn Fn(usize) -> Clue,
        lpoly: &mut [Int],
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<bool> {
        let bounds = self.bounds();
        let mut families = Vec::new();
        let mut search = Search::new(bounds, clues, &mut workspace)?;
        let has_ended = search.run_to_last(clue, &mut |coefficients, stride, count| {
            let (Some((first, earlier)), Some(count)) = (coefficients.split_last(), count.to_i64()) else {
                return false;
            };
            let middle = Progression { first: first.to_big(), stride: stride.to_big(), count: count as u64 };
            families.push((earlier.iter().map(|a| a.to_big()).collect(), middle));
            families.len() <= self.size.families
        })?;
        if !has_ended {
            return Ok(false);
        }
        let candidates = &mut Candidates { order: self.field.big_order(), families };
        candidates.keep_real_roots();
        self.jacobian.sieve(self.field, candidates, self.size, workspace.take_dirty(self.size.table_words)?, run)?;
        if candidates.count() > MOST_SURVIVORS {
            return Ok(false);
        }
        let mut found = 0;
        for candidate in candidates.iter() {
            let whole = search.completed(candidate[1..].iter().map(Int::from_big), clue)?;
            if let Some(whole) = whole.filter(|whole| candidates.count() == 1 || has_roots_on_circle(whole, &bounds)) {
                lpoly[..whole.len()].copy_from_slice(whole);
                found += 1;
            }
        }
        ensure!(found > 0, "no L-polynomial fits the residues and the Jacobian").map(|()| found == 1)
    }
}

/// The L-polynomial of a curve whose Jacobian finds the last digits.
pub(crate) struct UnknownLPolynomial<'a> {
    pub(crate) factor: &'a UnknownWeilFactor<'a>,
    pub(crate) last_digits: LastDigits<'a>,
}

impl Unknown for UnknownLPolynomial<'_> {
    fn demand(&self) -> Demand<'_> {
        Demand { most_digits: self.last_digits.digits, ..self.factor.demand() }
    }

    fn cost(&self, values: usize) -> Result<Cost> {
        (self.factor.known)(values).checked()?;
        Ok(self.last_digits.cost(values)?.above(room::<Derived>(values as Real)))
    }

    fn length(&self) -> usize {
        self.factor.length()
    }
}

impl Solve for UnknownLPolynomial<'_> {
    type Findings = FactorFindings;

    fn solve(
        &self,
        evidence: &Evidence<'_>,
        lpoly: &mut [Int],
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<Attempt<FactorFindings>> {
        let derived = workspace.take::<Derived>(evidence.len())?;
        self.factor.derive_clues(evidence, &[], derived)?;
        let clue = |r: usize| Derived::clue(derived, evidence.kind, r);
        Ok(if self.last_digits.single_out(evidence.len(), &clue, lpoly, run, workspace)? {
            Attempt::Proved(FactorFindings { degree: self.factor.bounds.degree, companion: None })
        } else {
            Attempt::Undecided { least_counts: 0 }
        })
    }
}
