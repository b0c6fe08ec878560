//! Exact counts, from their residues and an interval that holds them.

use super::evidence::Range;
use super::{Demand, Evidence, Shape};
use crate::cost::Cost;
use crate::fault::{Result, ensure};
use crate::monitor::Run;
use crate::poly::{Form, Space};
use crate::ring::Int;
use crate::workspace::Workspace;

/// N_1..N_count, each known to lie in an interval.
pub(crate) struct Counts<'a> {
    pub(crate) count: usize,
    /// The least and the greatest possible N_r.
    pub(crate) interval: &'a dyn Fn(usize) -> (Int, Int),
}

/// The most points that a form's zeros can have in a space, over a field with `order` elements.
///
/// A nonzero form has at most d·Q^(n−1) zeros in affine n-space, and by Serre's bound #P^(n−2) more in projective space.
pub(crate) fn hypersurface_ceiling(form: Form<'_>, space: Space, order: Int) -> Int {
    if form.terms.is_empty() || space.variables < 2 {
        return space.points(order);
    }
    let below =
        if space.nonzero == 0 { Space { variables: space.variables - 2, nonzero: 0 }.points(order) } else { Int::ZERO };
    space.points(order).least(Int::from(form.degree() as i64) * order.pow(space.variables - 2) + below)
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
