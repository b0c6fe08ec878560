//! The first power sums of the Euler factor of a curve at a place, from the answer of a sweep or else from a better model.

use super::Dirichlet;
use crate::answer::{Answer, PointCounts};
use crate::global::place::Place;
use alloc::{vec, vec::Vec};
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::error::{ErrorKind, Result};
use arithzeta_base::runtime::monitor::Monitor;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::zeta::polynomial::power_sums;
use dashu_int::IBig;

/// A curve over a number field.
#[derive(Clone, Copy)]
pub(crate) struct Curve {
    pub(crate) genus: usize,
    pub(crate) components: usize,
    pub(crate) is_genus_proved: bool,
}

impl Dirichlet<'_> {
    /// The sums in an answer, if the equations keep their genus at its place.
    pub(crate) fn good_sums<'x>(&self, curve: Curve, answer: &'x Result<Answer>) -> Result<Option<&'x [IBig]>> {
        let is_flat = |components: usize| {
            self.models.as_ref().map_or(components == curve.components, |own| own.is_flat(components))
        };
        match answer {
            Ok(Answer::Counts(PointCounts { model: Some(model), .. }))
                if model.genus == curve.genus && is_flat(model.components) =>
            {
                Ok(Some(&model.traces))
            }
            // Input is at fault where p divides a denominator, or where the reduction is not a curve. Those places are bad.
            Err(error) if error.kind() != ErrorKind::BadInput => Err(*error),
            _ => Ok(None),
        }
    }

    /// Some sums at any place, if they can be proved.
    pub(crate) fn sums_by_models(
        &self,
        curve: Curve,
        (place, count): (Place, usize),
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Result<Option<Vec<IBig>>> {
        if curve.genus == 0 {
            return Ok(Some(vec![IBig::ZERO; count]));
        }
        let Some(models) = &self.models else { return Ok(None) };
        Account::open(&options.by_any_method(), monitor, |account| {
            let Some(identity) = models.identity_for_series(account)? else { return Ok(None) };
            let local = models.local(place, identity, account, f64::INFINITY)?;
            let factor = local.is_whole.then(|| local.polynomial(Some(count), account)).transpose()?;
            Ok(factor.map(|factor| power_sums(&factor).take(count).collect()))
        })
    }
}
