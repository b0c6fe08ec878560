//! Exact counts, from their residues and an interval that holds them.

use super::Shape;
use super::evidence::{Demand, Evidence, Range};
use crate::arith::int::Int;
use crate::runtime::cost::Cost;
use crate::runtime::fault::{Result, ensure};
use crate::runtime::run::Run;
use crate::runtime::workspace::Workspace;

/// N_1..N_count, each known to lie in an interval.
pub(crate) struct Counts<'a> {
    pub(crate) count: usize,
    /// The least and the greatest possible N_r.
    pub(crate) interval: &'a dyn Fn(usize) -> (Int, Int),
}

impl Range for Counts<'_> {
    fn range(&self, r: usize) -> Int {
        let (least, greatest) = (self.interval)(r);
        greatest - least
    }
}

impl Shape for Counts<'_> {
    fn demand(&self) -> Demand<'_> {
        Demand { needed: self.count, wanted: self.count, range: self, factor: None }
    }

    fn cost(&self, _: usize) -> Result<Cost> {
        (self.interval)(self.count).1.checked().map(|_| Cost::FREE)
    }

    fn solve(&self, evidence: &Evidence<'_>, answer: &mut [Int], _: &mut Run<'_>, _: Workspace<'_>) -> Result<bool> {
        for (r, count) in (1..=self.count).zip(answer) {
            let (least, greatest) = (self.interval)(r);
            let (value, modulus) = evidence.get(r, greatest);
            *count = if modulus == Int::ZERO { value } else { least + (value - least).div_rem(modulus).1 };
            ensure!((least..=greatest).contains(count), "a count is outside its bounds")?;
        }
        Ok(true)
    }
}
