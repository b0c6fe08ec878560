//! The degrees and the size of an equation as typed, found without expanding it.

use super::grammar::{Builder, parse};
use super::{Scope, Span};
use crate::cost::power;
use crate::error::{Error, Result};
use crate::poly::{Ambient, GENERATOR, MAX_DEGREE, Term, monomial};
use crate::workspace::room;

/// The longest equation, in bytes.
pub const MAX_TEXT: usize = 1 << 20;
/// The most terms that an equation, or a part of it, may expand to.
pub const MAX_TERMS: usize = 20000;
/// The most operations on terms that the expansion may take.
const MAX_WORK: f64 = 5e6;

/// Bounds on one subexpression.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bounds {
    /// The number of terms. It is 0 only for a literal zero, which has every degree.
    terms: u16,
    /// The least and the greatest degree in the variables.
    degrees: (i16, i16),
    /// The sum of the sizes of the exponents of the variables, and the size of the generator's.
    sizes: (u16, u16),
    /// The slots that occur.
    slots: u16,
    laurent: bool,
}

/// What is known about an equation before it is expanded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Survey {
    whole: Bounds,
    /// The terms on the stack now, and the most there will be.
    live: usize,
    peak: usize,
    work: f64,
    /// The first negative power of a variable, and the first text like `1/2x`.
    laurent: Option<Span>,
    fraction: Option<Span>,
}

impl Survey {
    pub(crate) fn of(text: &str, scope: Scope<'_>) -> Result<Self> {
        if text.len() > MAX_TEXT {
            return Err(Error::Limit { what: "the length of an equation in bytes", limit: MAX_TEXT as u64 });
        }
        let whole = Bounds { terms: 0, degrees: (0, 0), sizes: (0, 0), slots: 0, laurent: false };
        let mut survey = Self { whole, live: 0, peak: 0, work: 0.0, laurent: None, fraction: None };
        survey.whole = parse(text, scope, &mut survey)?;
        Ok(survey)
    }

    pub(super) fn is_homogeneous(&self) -> bool {
        self.whole.degrees.0 == self.whole.degrees.1
    }

    /// An upper bound on the degree.
    pub(super) fn degree(&self) -> usize {
        self.whole.sizes.0.into()
    }

    /// Refuses what has no meaning, or two, in this ambient.
    pub(crate) fn check(&self, ambient: Ambient) -> Result<()> {
        match (ambient, self.laurent, self.fraction) {
            (Ambient::Torus, _, Some(place)) => {
                Err(place.error("this could be above or below the fraction bar: add * or brackets"))
            }
            (Ambient::Affine | Ambient::Projective, Some(place), _) => {
                Err(place.error("dividing by a variable is possible only when the ambient space is the torus"))
            }
            _ => Ok(()),
        }
    }

    /// Refuses equations that are too large together, though none is alone.
    #[cfg(feature = "alloc")]
    pub(crate) fn check_together(surveys: &[Self], most_terms: usize) -> Result<()> {
        let terms: usize = surveys.iter().map(|survey| usize::from(survey.whole.terms)).sum();
        if terms > most_terms || surveys.iter().map(|survey| survey.work).sum::<f64>() > MAX_WORK {
            return Err(Error::Limit { what: "the size of all the equations, in terms,", limit: most_terms as u64 });
        }
        Ok(())
    }

    /// The terms that the expansion needs room for, over a field of this degree.
    pub(super) fn capacity(&self, field_degree: usize) -> usize {
        let reduced =
            if self.whole.slots >> GENERATOR == 1 { (field_degree + 1) * usize::from(self.whole.terms) } else { 0 };
        self.peak.max(reduced)
    }

    /// The workspace that the expansion needs.
    pub(crate) fn bytes(&self, field_degree: usize) -> f64 {
        room::<Term>(self.capacity(field_degree) as f64) + room::<u64>(4.0 * field_degree as f64)
    }

    /// Records an operation that replaces `operands` terms on the stack, using `copies` times the room of its result.
    fn record(&mut self, mut result: Bounds, wide: Wide, operands: usize, copies: usize) -> Result<Bounds> {
        if wide.sizes.0.max(wide.sizes.1) > MAX_DEGREE as i64 {
            return Err(Error::Limit { what: "the degree", limit: MAX_DEGREE as u64 });
        }
        result.degrees = (wide.degrees.0 as i16, wide.degrees.1 as i16);
        result.sizes = (wide.sizes.0 as u16, wide.sizes.1 as u16);
        let variables = (result.slots & !(1 << GENERATOR)).count_ones() as usize;
        let monomials = if result.laurent {
            power((2 * wide.sizes.0 + 1) as f64, variables) * (2 * wide.sizes.1 + 1) as f64
        } else {
            let up_to = |degree| monomial::count(variables + 1, degree);
            (up_to(wide.degrees.1) - up_to(wide.degrees.0 - 1)) * (wide.sizes.1 + 1) as f64
        };
        // Past 2^53 the difference above is not exact.
        let terms =
            if monomial::count(variables + 1, wide.sizes.0) < 1e13 { wide.terms.min(monomials) } else { wide.terms };
        if terms > MAX_TERMS as f64 {
            return Err(Error::Limit { what: "the number of terms after expansion", limit: MAX_TERMS as u64 });
        }
        result.terms = terms as u16;
        self.peak = self.peak.max(self.live + copies * usize::from(result.terms));
        self.live = self.live - operands + usize::from(result.terms);
        Ok(result)
    }

    fn charge(&mut self, work: f64) -> Result<()> {
        self.work += work;
        if self.work > MAX_WORK || self.peak > 16 * MAX_TERMS {
            return Err(Error::Limit {
                what: "the work of expanding the equation, in products,",
                limit: MAX_WORK as u64,
            });
        }
        Ok(())
    }

    fn leaf(&mut self, terms: f64, slot: Option<usize>) -> Result<Bounds> {
        let (degree, generator) = slot.map_or((0, 0), |slot| if slot == GENERATOR { (0, 1) } else { (1, 0) });
        let bounds = Bounds { slots: slot.map_or(0, |slot| 1 << slot), ..self.whole };
        self.record(bounds, Wide { terms, degrees: (degree, degree), sizes: (degree, generator) }, 0, 1)
    }
}

/// The numbers of [`Bounds`], before they are known to be within the limits.
struct Wide {
    terms: f64,
    degrees: (i64, i64),
    sizes: (i64, i64),
}

impl Bounds {
    fn wide(&self) -> Wide {
        let (degrees, sizes) =
            ((self.degrees.0.into(), self.degrees.1.into()), (self.sizes.0.into(), self.sizes.1.into()));
        Wide { terms: self.terms.into(), degrees, sizes }
    }

    fn with(self, other: Self) -> Self {
        Self { slots: self.slots | other.slots, laurent: self.laurent | other.laurent, ..self }
    }
}

impl Builder for Survey {
    type Value = Bounds;

    fn number(&mut self, digits: &str, _: Option<u64>, _: Span) -> Result<Bounds> {
        self.leaf(if digits.bytes().all(|digit| digit == b'0') { 0.0 } else { 1.0 }, None)
    }

    fn variable(&mut self, slot: usize) -> Result<Bounds> {
        self.leaf(1.0, Some(slot))
    }

    fn negate(&mut self, x: Bounds) -> Bounds {
        self.work += f64::from(x.terms);
        x
    }

    fn add(&mut self, x: Bounds, y: Bounds) -> Result<Bounds> {
        if x.terms == 0 || y.terms == 0 {
            return Ok(if x.terms == 0 { y } else { x });
        }
        let (u, v) = (x.wide(), y.wide());
        self.charge(v.terms)?;
        let degrees = (u.degrees.0.min(v.degrees.0), u.degrees.1.max(v.degrees.1));
        let wide =
            Wide { terms: u.terms + v.terms, degrees, sizes: (u.sizes.0.max(v.sizes.0), u.sizes.1.max(v.sizes.1)) };
        self.record(x.with(y), wide, usize::from(x.terms + y.terms), 0)
    }

    fn multiply(&mut self, x: Bounds, y: Bounds) -> Result<Bounds> {
        let (u, v) = (x.wide(), y.wide());
        let degrees = (u.degrees.0 + v.degrees.0, u.degrees.1 + v.degrees.1);
        let wide = Wide { terms: u.terms * v.terms, degrees, sizes: (u.sizes.0 + v.sizes.0, u.sizes.1 + v.sizes.1) };
        let product = self.record(x.with(y), wide, usize::from(x.terms + y.terms), 1)?;
        self.charge(u.terms * v.terms).map(|()| product)
    }

    fn invert(&mut self, x: Bounds, place: Span) -> Result<Bounds> {
        match x.terms {
            0 => return Err(place.error("this divides by zero")),
            1 => {}
            _ => return Err(place.error("only a number or a monomial can divide")),
        }
        if x.sizes.0 > 0 {
            self.laurent = self.laurent.or(Some(place));
        }
        Ok(Bounds { degrees: (-x.degrees.1, -x.degrees.0), laurent: x.slots != 0, ..x })
    }

    fn power(&mut self, x: Bounds, exponent: u32) -> Result<Bounds> {
        let (u, e) = (x.wide(), i64::from(exponent));
        // A term of the power is a multiset of terms of the base.
        let terms = if x.terms == 0 && e > 0 { 0.0 } else { monomial::count(usize::from(x.terms), e) };
        let wide = Wide { terms, degrees: (e * u.degrees.0, e * u.degrees.1), sizes: (e * u.sizes.0, e * u.sizes.1) };
        let result = self.record(x, wide, x.terms.into(), 2)?;
        let rounds = if x.terms > 1 { f64::from(exponent) } else { 0.0 };
        self.charge(u.terms * (1.0 + rounds * f64::from(result.terms))).map(|()| result)
    }

    fn fraction_before_factor(&mut self, place: Span) {
        self.fraction = self.fraction.or(Some(place));
    }
}
