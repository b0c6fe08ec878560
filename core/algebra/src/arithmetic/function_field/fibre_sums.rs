//! The sum of the traces of the finite fibres of an elliptic surface, over one extension of its constants.

use super::EllipticSurface;
use super::fibre_trace::{Cubic, Log};
use crate::algebra::tower::Element;
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::field::packed::Packed;
use arithzeta_base::arith::field::zech::Zech;
use arithzeta_base::arith::field::{Enumerable, Field};
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::algorithm::Algorithm;
use arithzeta_base::runtime::cost::{Cost, whole_bytes};
use arithzeta_base::runtime::error::{Error, Result, past_limit};
use arithzeta_base::runtime::key::{Key, StateKind};
use arithzeta_base::runtime::parallel::map_in_parallel;
use arithzeta_base::runtime::real::log2;
use arithzeta_base::runtime::saved::Saved;
use arithzeta_base::runtime::workspace::{Workspace, allocate};
use core::ops::{ControlFlow, Range};
use dashu_int::IBig;

/// The elements that are dealt to the threads between two reports.
const ELEMENTS_IN_STEP: u64 = 1 << 14;
/// The seconds of one sum in a field whose table fits the cache, and in one whose table does not.
const ADDITION_SECONDS: [f64; 2] = [6e-9, 40e-9];
const CACHED_ELEMENTS: f64 = 4e6;
/// The sums in one step of the group law, and those that an element costs for the table and for its orbit.
const ADDITIONS_IN_STEP: f64 = 8.0;
const ADDITIONS_FOR_ELEMENT: f64 = 4.0;

/// The fibres of a surface above the points of F_(q^n), for any n.
pub struct FibreSums<'s> {
    pub surface: &'s EllipticSurface,
    pub constants: BaseField<'s>,
}

fn horner(field: &Zech<'_>, f: impl DoubleEndedIterator<Item = Log>, x: Log) -> Log {
    f.rfold(field.zero(), |high, c| field.add(&field.mul(&high, &x), &c))
}

impl FibreSums<'_> {
    fn order(&self, n: usize) -> Result<u64> {
        let order =
            u32::try_from(n * self.constants.degree()).ok().and_then(|degree| self.constants.p.checked_pow(degree));
        let too_large = past_limit("the size of a field whose fibres are all visited", Zech::LARGEST as u64);
        order.filter(|&order| order as f64 <= Zech::LARGEST).ok_or(too_large)
    }

    /// The cost of [`Self::sum`].
    pub fn cost(&self, n: usize, account: &Account<'_>) -> Result<Cost> {
        let order = self.order(n)?;
        let size = order as f64;
        let terms: usize = self.surface.coefficients.iter().map(Vec::len).sum();
        let steps = 2.0 * (4 * order).isqrt().isqrt() as f64 + 3.0 * log2(size);
        let singular = self.surface.bad_fibres.iter().filter(|fibre| n.is_multiple_of(fibre.degree())).count();
        let for_fibre = (ADDITIONS_IN_STEP * steps + terms as f64) / n as f64;
        let additions = size * (for_fibre + ADDITIONS_FOR_ELEMENT * (1 + singular) as f64);
        let seconds = additions * ADDITION_SECONDS[usize::from(size > CACHED_ELEMENTS)];
        let bytes = Zech::bytes(size).1 + (size_of::<Log>() * terms) as f64;
        Ok(Cost::engine(Algorithm::Enumerate, bytes, seconds / self.workers(order, account) as f64))
    }

    fn workers(&self, order: u64, account: &Account<'_>) -> usize {
        account.options.workers((order.min(ELEMENTS_IN_STEP) / 256).max(1) as f64)
    }

    /// The coefficients of the equation, in an extension of the constants.
    fn embedded(&self, field: &Zech<'_>) -> Result<[Vec<Log>; 5]> {
        let units = self.order(1)? - 1;
        let subfield = (0..units).map(|k| field.pow(&field.primitive(), k * ((field.order() - 1) / units)));
        let modulus = || self.constants.modulus.iter().chain(&[1]).map(|&c| field.integer(c));
        let root = [field.zero()].into_iter().chain(subfield).find(|&x| field.is_zero(&horner(field, modulus(), x)));
        let root = root.ok_or(Error::Internal("the modulus has no root in an extension of its field"))?;
        let embed = |c: &Element| horner(field, c.iter().map(|&digit| field.integer(digit as i64)), root);
        Ok(self.surface.coefficients.each_ref().map(|a| a.iter().map(embed).collect()))
    }

    /// The sum of the traces above all of F_(q^n). Conjugate fibres have one trace, so the first of each orbit stands for it.
    pub fn sum(&self, n: usize, account: &Account<'_>) -> Result<IBig> {
        let q = self.order(1)?;
        let order = self.order(n)?;
        let seconds = self.cost(n, account)?.seconds * (ELEMENTS_IN_STEP as f64 / order as f64).min(1.0);
        let mut words = allocate(whole_bytes(Zech::bytes(order as f64).1))?;
        let field =
            &Zech::new(&Packed::new(self.constants.p, n * self.constants.degree())?, &mut Workspace::new(&mut words))?;
        let coefficients = &self.embedded(field)?;
        let over_orbit = |t: Log| {
            let conjugates = core::iter::successors(Some(t), |own| Some(field.pow(own, q)));
            let Some((length, next)) = (0..).zip(conjugates).skip(1).find(|&(_, own)| own <= t) else { return 0 };
            let fibre = || coefficients.each_ref().map(|a| horner(field, a.iter().copied(), t));
            if next == t { length * Cubic { field, coefficients: fibre() }.trace() } else { 0 }
        };
        let over_range =
            |range: Range<usize>| vec![range.map(|index| over_orbit(field.element(index as u64))).sum::<i64>()];
        let key = || {
            let mut words = vec![self.constants.p, n as u64];
            self.surface.coefficients.iter().for_each(|a| a.write(&mut words));
            Key::new(StateKind::FibreSum).with_all(self.constants.modulus).with_all(&words)
        };
        let (_, sum) = account.resumable(key, (0u64, IBig::ZERO), |(done, sum)| {
            let end = order.min(*done + ELEMENTS_IN_STEP);
            let parts = map_in_parallel(
                account.options,
                self.workers(order, account),
                *done as usize..end as usize,
                &over_range,
            );
            *sum += parts.into_iter().sum::<i64>();
            *done = end;
            account.report(seconds)?;
            Ok(if end == order { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
        Ok(sum)
    }
}
