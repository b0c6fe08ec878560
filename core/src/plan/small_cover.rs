//! The answer for a hyperelliptic curve over a tiny field, where counting its points is quicker than pricing any other way.

use super::goal::Goal;
use super::justification::Justification;
use super::planner::{Answered, FactoredZeta};
use crate::shape::decomposition::Theorems;
use crate::shape::plane_curve::CYCLIC_COVER;
use crate::shape::theorem::Cohomology;
use alloc::vec::Vec;
use arithzeta_algebra::geometry::curves::line_tables::LineTables;
use arithzeta_algebra::geometry::curves::small_cover::{Completion, SmallCover};
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_base::runtime::algorithm::Algorithm;
use arithzeta_base::runtime::cost::{Cost, Plan};
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::tuning;
use arithzeta_base::zeta::cells::Cells;
use arithzeta_base::zeta::polynomial::from_power_sums;
use arithzeta_base::zeta::product::ZetaProduct;
use dashu_int::IBig;

/// The memory of the curve and of its answer, for each count.
const COUNT_BYTES: f64 = 1024.0;

const NO_FIT: Error = Error::Internal("the counts of a hyperelliptic curve fit no L-polynomial");

/// Such a curve, with the counts that a goal needs of it.
struct Counted {
    order: i64,
    /// The numbers N_r − q^r of the affine curve.
    excesses: Vec<i64>,
    plan: Plan,
}

/// What is found for a goal.
pub(crate) enum SmallAnswer {
    Counts(Answered<Vec<IBig>>),
    Zeta(Answered<FactoredZeta>),
}

/// The answer for a variety, if it is such a curve and the tables serve it.
pub(crate) fn answer(
    tables: &LineTables,
    variety: &Variety,
    goal: Goal,
    options: &Options,
) -> Result<Option<SmallAnswer>> {
    let Some(cover) = SmallCover::of(tables, variety) else { return Ok(None) };
    let counted = |count: usize| Counted::new(tables, &cover, count, options);
    Ok(match goal {
        Goal::Counts(count) => counted(count)?.map(|counted| SmallAnswer::Counts(counted.counts())),
        Goal::Zeta if let Some(completion) = cover.completion() => {
            counted(completion.genus)?.map(|counted| counted.zeta(completion)).transpose()?.map(SmallAnswer::Zeta)
        }
        _ => None,
    })
}

impl Counted {
    fn new(tables: &LineTables, cover: &SmallCover<'_>, count: usize, options: &Options) -> Result<Option<Self>> {
        if !(1..=tables.depth()).contains(&count) {
            return Ok(None);
        }
        let seconds = cover.products(count) * tuning::enumerate::ZECH_PRODUCT[0].1;
        let cost = Cost::engine(Algorithm::Enumerate, tables.bytes(count) + COUNT_BYTES * count as f64, seconds);
        let Ok(plan) = cost.admit(0, options) else { return Ok(None) };
        Ok(Some(Self { order: tables.order() as i64, excesses: cover.excesses(count)?, plan }))
    }

    fn counts(self) -> Answered<Vec<IBig>> {
        let counts = (1..).zip(self.excesses).map(|(r, excess)| (self.order.pow(r) + excess).into());
        Answered { answer: counts.collect(), justification: Justification::Counts(self.plan), plan: self.plan }
    }

    fn zeta(self, Completion { genus, at_infinity }: Completion) -> Result<Answered<FactoredZeta>> {
        let power_sum = |(r, excess): (u32, &i64)| {
            let sum = -excess - at_infinity.pow(r);
            (sum * sum <= (4 * genus * genus) as i64 * self.order.pow(r)).then(|| IBig::from(sum))
        };
        let sums: Vec<IBig> = (1..).zip(&self.excesses).map(power_sum).collect::<Option<_>>().ok_or(NO_FIT)?;
        let mut lpoly = from_power_sums(&sums).ok_or(NO_FIT)?;
        for distance in 1..=genus {
            lpoly.push(&lpoly[genus - distance] * self.order.pow(distance as u32));
        }
        // The curve is its model without the points at infinity.
        let mut cells = Cells::projective_space(1);
        cells.push((0, if at_infinity < 0 { 2 } else { 1 }), if at_infinity > 0 { -2 } else { -1 });
        let mut zeta = ZetaProduct { cells, powers: Vec::new() };
        zeta.push(lpoly, 1, Some(1));
        let powers = zeta.factors(&self.order.into());
        Ok(Answered {
            answer: FactoredZeta { powers, cohomology: Cohomology::Unknown, pure_factor: None },
            justification: Justification::Theorems(Theorems::of(&CYCLIC_COVER)),
            plan: self.plan,
        })
    }
}
