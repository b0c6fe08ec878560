//! Affine curves y² + h·y = f over a tiny field, by sums over [shared tables](LineTables). docs/enumeration.md has the proofs.

use super::line_tables::{Extension, LineTables};
use crate::geometry::varieties::variety::Variety;
use alloc::vec::Vec;
use arithzeta_base::arith::field::zech::{Log, Zech};
use arithzeta_base::arith::field::{Enumerable, Field, univariate};
use arithzeta_base::runtime::error::Result;
use smallvec::{SmallVec, smallvec};

/// The highest degree in x. A curve of a greater one needs larger tables than there are.
const MOST_DEGREE: usize = 64;

/// A polynomial in x, with the constant first.
type Side = SmallVec<[Log; 24]>;

/// The curve y² + h·y = f. In odd characteristic the square has been completed, so that h is zero.
pub struct SmallCover<'a> {
    tables: &'a LineTables,
    h: Side,
    f: Side,
}

/// The smooth projective model of such a curve.
#[derive(Clone, Copy, Debug)]
pub struct Completion {
    pub genus: usize,
    /// Whether the point at infinity of the line splits (1), ramifies (0) or stays one closed point (−1).
    pub at_infinity: i64,
}

fn trimmed(field: &Zech<'_>, mut f: Side) -> Side {
    f.truncate(univariate::length(field, &f));
    f
}

/// The polynomial f·g + addend.
fn product_plus(field: &Zech<'_>, f: &[Log], g: &[Log], addend: &[Log]) -> Side {
    let mut sum: Side = smallvec![field.zero(); addend.len().max(f.len() + g.len())];
    univariate::multiply(field, &mut sum, f, g);
    sum.iter_mut().zip(addend).for_each(|(own, c)| *own = field.add(own, c));
    trimmed(field, sum)
}

fn derivative(field: &Zech<'_>, f: &[Log]) -> Side {
    let mut multiple = field.zero();
    let term = |c: &Log| {
        multiple = field.add(&multiple, &field.one());
        field.mul(&multiple, c)
    };
    f.iter().skip(1).map(term).collect()
}

#[inline]
fn value(field: &Zech<'_>, f: &[Log], x: Log) -> Log {
    f.iter().rfold(field.zero(), |high, c| field.add(&field.mul(&high, &x), c))
}

/// One less than the number of the y in a field that have y² + h·y = f.
#[inline]
fn splitting(extension: &Extension, h: Log, f: Log) -> i64 {
    let field = &extension.field();
    if field.p() > 2 {
        return if field.is_zero(&f) { 0 } else { 2 * i64::from(field.is_square(&f)) - 1 };
    } else if field.is_zero(&h) {
        return 0;
    }
    1 - 2 * i64::from(extension.has_odd_trace(field.mul(&f, &field.invert(&field.mul(&h, &h)))))
}

impl<'a> SmallCover<'a> {
    /// A variety in the affine plane as such a curve, if it is one in either of its coordinates.
    pub fn of(tables: &'a LineTables, variety: &Variety) -> Option<Self> {
        const AFFINE_PLANE: (usize, u16) = (3, 1 << 2);
        let [terms] = &variety.equations[..] else { return None };
        if (variety.space.variables, variety.space.nonzero) != AFFINE_PLANE {
            return None;
        }
        let field = &tables.base().field();
        let in_coordinate = |y: usize| {
            let mut parts: [Side; 3] = Default::default();
            for term in terms {
                let part = parts.get_mut(term.exponents[y] as usize)?;
                let power = Some(term.exponents[1 - y] as usize).filter(|&power| power <= MOST_DEGREE)?;
                part.resize(part.len().max(power + 1), field.zero());
                part[power] = field.add(&part[power], &tables.coefficient(term));
            }
            let [g, h, square] = parts.map(|part| trimmed(field, part));
            let [c] = square[..] else { return None };
            // The equation is c·y² + h·y + g = 0.
            let scaled = |by: Log| g.iter().map(|own| field.mul(own, &by)).collect::<Side>();
            Some(if field.p() == 2 {
                Self { tables, f: scaled(c), h }
            } else {
                let f = product_plus(field, &h, &h, &scaled(field.mul(&field.integer(-4), &c)));
                Self { tables, f, h: Side::new() }
            })
        };
        in_coordinate(1).or_else(|| in_coordinate(0))
    }

    /// Whether the affine curve is smooth.
    pub fn is_smooth(&self) -> bool {
        let field = &self.tables.base().field();
        let slope = derivative(field, &self.f);
        let [mut first, mut second] = if field.p() == 2 {
            let square = |g: &[Log]| product_plus(field, g, g, &[]);
            [self.h.clone(), product_plus(field, &square(&derivative(field, &self.h)), &self.f, &square(&slope))]
        } else {
            [self.f.clone(), slope]
        };
        univariate::gcd(field, &mut first, &mut second).len() == 1
    }

    /// Its model in the weighted plane, if that is smooth and has a positive genus.
    pub fn completion(&self) -> Option<Completion> {
        let base = self.tables.base();
        let field = &base.field();
        let weight = self.h.len().saturating_sub(1).max(self.f.len() / 2);
        let genus = weight.checked_sub(1).filter(|&genus| genus > 0)?;
        let at = |side: &Side, power: usize| side.get(power).copied().unwrap_or(field.zero());
        let [h, f] = [at(&self.h, weight), at(&self.f, 2 * weight)];
        let square = |x: Log| field.mul(&x, &x);
        let is_smooth_at_infinity = field.p() > 2
            || !field.is_zero(&h)
            || field.mul(&square(at(&self.h, genus)), &f) != square(at(&self.f, 2 * genus + 1));
        (is_smooth_at_infinity && self.is_smooth()).then(|| Completion { genus, at_infinity: splitting(base, h, f) })
    }

    /// The products that [`Self::excesses`] takes.
    pub fn products(&self, count: usize) -> f64 {
        let points: u64 = (1..=count as u64).map(|degree| self.tables.order().pow(degree as u32) / degree).sum();
        (points as usize * (self.f.len() + self.h.len())) as f64
    }

    /// The numbers N_r − q^r of the affine curve, for r up to a count that is at most the depth of the tables.
    pub fn excesses(&self, count: usize) -> Result<Vec<i64>> {
        let mut excesses = alloc::vec![0; count];
        for degree in 1..=count {
            let extension = self.tables.extension(degree)?;
            let field = &extension.field();
            let [h, f] = [&self.h, &self.f].map(|side| side.iter().map(|&c| extension.embed(c)).collect::<Side>());
            // The sums of the signs and of their squares. A closed point that is not ramified splits in any extension of even degree.
            let mut sums = [0; 2];
            for &x in &extension.points {
                let sign = splitting(extension, value(field, &h, x), value(field, &f, x));
                sums = [sums[0] + sign, sums[1] + sign * sign];
            }
            for (excess, sum) in excesses[degree - 1..].iter_mut().step_by(degree).zip(sums.iter().cycle()) {
                *excess += degree as i64 * sum;
            }
        }
        Ok(excesses)
    }
}
