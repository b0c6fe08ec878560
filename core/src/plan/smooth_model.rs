//! The counts of the smooth projective model of a curve.
//!
//! Points and loops have weight 0, so they do not matter. The part of N_r of weight 2 is c_r·q^r, where c_r components
//! are defined over F_(q^r), and the part of weight 1 is −s_r for the power sums of L. The smooth model has c_r·(q^r +
//! 1) − s_r points.

use super::goal::Goal;
use super::justification::Justification;
use super::planner::{Answered, Planner};
use super::priced::{Outcome, PricedPlan};
use crate::recover::limits::check_count;
use alloc::vec::Vec;
use arithzeta_base::runtime::cost::Plan;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::zeta::product::ZetaProduct;
use dashu_int::IBig;

const NOT_A_CURVE: Error = Error::Input("only a curve has a smooth model, and this scheme has another dimension");

/// What is found about the smooth model of a curve.
#[derive(Clone, Debug)]
pub(crate) struct SmoothModel {
    pub(crate) counts: Vec<IBig>,
    /// The power sums s_1, s_2, … of its L-polynomial.
    pub(crate) traces: Vec<IBig>,
    /// The number of its components over the algebraic closure, and the sum of their genera.
    pub(crate) components: usize,
    pub(crate) genus: usize,
}

impl<'a> Planner<'a> {
    fn price_model(&self, count: usize) -> Result<PricedPlan<'a>> {
        check_count(count)?;
        let price = |goal| {
            self.price(goal, f64::INFINITY, &|analysis| {
                let whole = self.by_shape(analysis)?;
                let dimension = whole.cells.size().1;
                if dimension > 1 || dimension == 0 && whole.jobs.is_empty() { Err(NOT_A_CURVE) } else { Ok(whole) }
            })
        };
        // Only the job of an L-polynomial has counts of one weight.
        let plan = price(Goal::Counts(count))?;
        if plan.decomposition.genus().is_some() {
            return self.after_trials(plan);
        }
        drop(plan);
        self.after_trials(price(Goal::Zeta)?)
    }

    pub(crate) fn plan_model(&self, count: usize) -> Result<Plan> {
        self.price_model(count)?.admit(self.account)
    }

    pub(crate) fn smooth_model(&self, count: usize) -> Result<Answered<SmoothModel>> {
        let priced = self.price_model(count)?;
        let q = self.order();
        let genus = priced.decomposition.genus();
        let Outcome { zeta, counts: shares, theorems, plan, .. } = priced.run(self.account)?;
        let factors = zeta.factors(&q);
        if factors.iter().filter_map(|power| power.weight).max() != Some(2) {
            return Err(NOT_A_CURVE);
        }
        // The degree and the counts of each of the two parts.
        let [(degree, odd), (components, even)] = [1, 2].map(|weight| {
            let powers: Vec<_> = factors.iter().filter(|power| power.weight == Some(weight)).cloned().collect();
            let degree: usize =
                powers.iter().map(|power| (power.polynomial.len() - 1) * power.exponent.unsigned_abs() as usize).sum();
            (degree, ZetaProduct { powers, ..ZetaProduct::default() }.counts(&q, count))
        });
        let traces: Vec<IBig> =
            odd.into_iter().enumerate().map(|(i, n)| -n - shares.get(i).unwrap_or(&IBig::ZERO)).collect();
        let counts = (1..).zip(even).zip(&traces).map(|((r, n), trace)| &n / q.pow(r) + n - trace).collect();
        let answer = SmoothModel { counts, traces, components, genus: genus.unwrap_or(degree / 2) };
        Ok(Answered { answer, justification: Justification::SmoothModel(theorems), plan })
    }
}
