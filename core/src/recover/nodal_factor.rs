//! The pure factor of a threefold with nodes, together with the one of a few candidates that its H⁴ is.

use super::evidence::{Congruence, Evidence};
use super::interface::{Attempt, Solve, Unknown};
use super::search::{Clue, Search};
use alloc::vec::Vec;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::int::Int;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::{Result, ensure};
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room};
use arithzeta_base::zeta::cells::Cells;
use arithzeta_base::zeta::roots::has_roots_on_circle;
use arithzeta_base::zeta::weil::WeilBounds;
use arithzeta_engines::formula::interface::{CountRanges, Demand, Values};

/// The dimension of a threefold, which is the weight of its pure factor.
pub(crate) const WEIGHT: usize = 3;
/// The counts past the needed ones that check an answer, if they come free.
const SPARE_COUNTS: usize = 2;
/// The graded formula gives more digits with more effort, but no more coefficients. So after this effort only counts are taken.
const MOST_GRADED_EFFORT: u32 = 2;

/// What the counts are if H⁴ is one candidate.
pub(crate) struct Defect {
    /// Its share of the counts, with that of the classes of weight 2 that it takes from H³.
    pub(crate) cells: Cells,
    /// The degree of the pure factor.
    pub(crate) degree: usize,
}

/// A threefold with N_r = known(r) + (the cells of one of the defects) − s_r, for the power sums s_r of a pure factor.
pub(crate) struct UnknownNodalFactor<'a> {
    pub(crate) field: BaseField<'a>,
    pub(crate) known: &'a dyn Fn(usize) -> Int,
    /// The same for the series of a graded formula: the s_r are its power sums, plus these, plus the cells of the defect.
    pub(crate) beside_series: &'a dyn Fn(usize) -> Int,
    pub(crate) defects: &'a [Defect],
    pub(crate) effort: u32,
}

impl UnknownNodalFactor<'_> {
    fn bounds(&self, degree: usize) -> WeilBounds {
        WeilBounds { order: self.field.order(), degree, weight: WEIGHT, pure: true }
    }

    /// The bounds for the largest defect. Some evidence is needed even if every factor is 1.
    fn widest_bounds(&self) -> WeilBounds {
        self.bounds(self.defects.iter().map(|defect| defect.degree).fold(2, usize::max))
    }

    /// Writes what the evidence says about each index of the pure factor, given the defect.
    fn write_clues(&self, evidence: &Evidence<'_>, defect: &Defect, clues: &mut [Congruence]) -> Result<()> {
        let order = self.field.order();
        let known = |r: usize| (self.known)(r) + defect.cells.count(order, r);
        if evidence.kind == Values::Counts {
            for (r, clue) in (1..).zip(clues) {
                let Congruence { value, modulus } = evidence.get(r, known(r) + self.bounds(defect.degree).bound(r));
                *clue = Congruence { value: (known(r) - value).checked()?, modulus };
            }
            return Ok(());
        }
        // The factor is the product of that series and one whose power sums are known. All the inverse roots of the latter
        // are multiples of q, so each of its coefficients adds that many digits.
        let sums: Vec<Int> =
            (1..=clues.len()).map(|r| (self.beside_series)(r) + defect.cells.count(order, r)).collect();
        let mut other = alloc::vec![Int::ONE];
        let mut modulus = Int::ZERO;
        for i in 1..=clues.len() {
            let newton = (1..=i).fold(Int::ZERO, |sum, r| sum - sums[r - 1] * other[i - r]);
            let is_divisible = newton.checked()?.div_rem(Int::from(i as i64) * order.pow(i)).1 == Int::ZERO;
            ensure!(is_divisible, "q does not divide the known roots of a threefold with nodes")?;
            other.push(newton.div_rem(Int::from(i as i64)).0);
            let own = evidence.get(i, Int::ZERO).modulus;
            modulus = if i == 1 { own } else { own.least(modulus * order) };
            let value = (1..=i).fold(other[i], |sum, j| sum + evidence.values[j - 1] * other[i - j]);
            clues[i - 1] = Congruence { value: value.checked()?.div_rem(modulus).1, modulus };
        }
        Ok(())
    }
}

impl CountRanges for UnknownNodalFactor<'_> {
    fn range(&self, r: usize) -> Int {
        let counts = self.defects.iter().map(|defect| defect.cells.count(self.field.order(), r));
        let spread = counts.clone().max().zip(counts.min()).map_or(Int::ZERO, |(most, least)| most - least);
        self.widest_bounds().range(r, self.field.p) + spread
    }
}

impl Unknown for UnknownNodalFactor<'_> {
    fn demand(&self) -> Demand<'_> {
        let bounds = self.widest_bounds();
        Demand {
            needed: bounds.free(),
            wanted: bounds.free() + SPARE_COUNTS,
            ranges: self,
            middle_factor: (self.effort <= MOST_GRADED_EFFORT).then_some(bounds),
            pure_factor: None,
            tests_roots: true,
            most_digits: u32::MAX,
        }
    }

    fn cost(&self, values: usize) -> Result<Cost> {
        // The terms of Newton's identities for the known series have at most twice the bits of the last count.
        (self.known)(values).pow(2).checked()?;
        let each = Search::cost(&self.widest_bounds(), values)?;
        Ok(each.lasting(each.seconds * self.defects.len() as f64).above(room::<Congruence>(3.0 * (values + 1) as f64)))
    }

    fn length(&self) -> usize {
        self.widest_bounds().degree + 1
    }
}

impl Solve for UnknownNodalFactor<'_> {
    /// The index of the defect.
    type Findings = usize;

    fn solve(
        &self,
        evidence: &Evidence<'_>,
        coefficients: &mut [Int],
        _: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<Attempt<usize>> {
        let clues = workspace.take::<Congruence>(evidence.len())?;
        let clue_of = if evidence.kind == Values::Counts { Clue::PowerSum } else { Clue::Coefficient };
        let mut found = None;
        for (index, defect) in self.defects.iter().enumerate() {
            let bounds = self.bounds(defect.degree);
            self.write_clues(evidence, defect, clues)?;
            let clue = |r: usize| clues.get(r - 1).map_or(Clue::None, |&clue| clue_of(clue));
            let has_ended = Search::new(bounds, evidence.len(), &mut workspace.scope())?.run(&clue, &mut |factor| {
                if bounds.degree > 0 && !has_roots_on_circle(factor, &bounds) {
                    return true;
                }
                coefficients[..factor.len()].copy_from_slice(factor);
                found.replace(index).is_none()
            })?;
            if !has_ended {
                return Ok(Attempt::Undecided { least_counts: 0 });
            }
        }
        found.map(Attempt::Proved).ok_or(&Error::Internal("no factor of a threefold with nodes fits the residues"))
    }
}
