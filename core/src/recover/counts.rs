//! Exact counts, from their residues and an interval that holds them.

use super::evidence::{Congruence, Evidence};
use super::interface::{Attempt, Solve, Unknown};
use arithzeta_base::arith::int::Int;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::{Result, ensure};
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::Workspace;
use arithzeta_engines::formula::interface::{CountRanges, Demand};

/// N_1..N_count, each known to lie in an interval. On a block of cohomology they are the first coefficients of its factor.
pub(crate) struct UnknownCounts<'a> {
    pub(crate) count: usize,
    /// The least and the greatest possible N_r.
    pub(crate) interval: &'a dyn Fn(usize) -> (Int, Int),
}

impl CountRanges for UnknownCounts<'_> {
    fn range(&self, r: usize) -> Int {
        let (least, greatest) = (self.interval)(r);
        greatest - least
    }
}

impl Unknown for UnknownCounts<'_> {
    fn demand(&self) -> Demand<'_> {
        Demand {
            needed: self.count,
            wanted: self.count,
            ranges: self,
            middle_factor: None,
            pure_factor: None,
            tests_roots: false,
            most_digits: u32::MAX,
        }
    }

    fn cost(&self, _: usize) -> Result<Cost> {
        (self.interval)(self.count).1.checked().map(|_| Cost::FREE)
    }

    fn length(&self) -> usize {
        self.count
    }
}

impl Solve for UnknownCounts<'_> {
    type Findings = ();

    fn solve(
        &self,
        evidence: &Evidence<'_>,
        counts: &mut [Int],
        _: &mut Run<'_>,
        _: Workspace<'_>,
    ) -> Result<Attempt<()>> {
        for (r, count) in (1..=self.count).zip(counts) {
            let (least, greatest) = (self.interval)(r);
            let Congruence { value, modulus } = evidence.get(r, greatest);
            // The Cartier formula may prove fewer digits than were planned.
            if modulus != Int::ZERO && modulus <= greatest - least {
                return Ok(Attempt::Undecided { least_counts: 0 });
            }
            *count = if modulus == Int::ZERO { value } else { least + (value - least).div_rem(modulus).1 };
            ensure!((least..=greatest).contains(count), "a count is outside its bounds")?;
        }
        Ok(Attempt::Proved(()))
    }
}
