//! The degrees and the size of an equation as typed, found without expanding it.

use super::grammar::{BAR, Builder, STACK_FAULT, Stack, parse};
use super::lexer::radix_and_digits;
use super::names::Scope;
use super::span::{Span, syntax};
use arithzeta_base::geometry::spaces::ambient::Ambient;
use arithzeta_base::poly::monomial;
use arithzeta_base::poly::term::{GENERATOR, MAX_DEGREE, Term};
use arithzeta_base::profile::{EXACT_COUNTS, Real};
use arithzeta_base::runtime::error::{self, Remedy, past_limit, syntax_error};
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::real::power;
use arithzeta_base::runtime::workspace::room;

/// The longest equation, in bytes.
pub const MAX_TEXT: usize = 1 << 20;
/// The most terms that an equation, or a part of it, may expand to.
pub const MAX_TERMS: usize = 20000;
/// The largest degree of a modulus whose generator is used, or of one that is read with no heap.
pub const MAX_MODULUS_DEGREE: usize = 256;
/// The most operations on terms that the expansion may take.
const MAX_WORK: Real = 5e6;

/// Bounds on one subexpression.
#[derive(Clone, Copy, Debug, Default)]
struct ExpressionBounds {
    /// The number of terms. It is 0 only for a literal zero, which has every degree.
    terms: u32,
    /// The least and the greatest degree in the variables.
    least: i32,
    most: i32,
    /// The sum of the sizes of the exponents of the variables, and the size of the generator's.
    size: i32,
    generator: i32,
    /// The slots that occur.
    slots: u16,
    is_laurent: bool,
}

/// What is known about an equation before it is expanded.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Survey {
    whole: ExpressionBounds,
    /// The most terms that the stack will hold, and the operations on them.
    peak: usize,
    work: Real,
    /// The first negative power of a variable, and the first text like `1/2x`.
    laurent: Option<Span>,
    fraction: Option<Span>,
    /// Whether a number is written as a residue.
    #[cfg(feature = "alloc")]
    has_residue: bool,
}

impl Survey {
    /// The time that expanding the equation will take.
    #[cfg(feature = "alloc")]
    pub(crate) fn seconds(&self) -> f64 {
        self.work * arithzeta_base::tuning::algebra::PRODUCT
    }

    #[inline(never)]
    pub(crate) fn of(text: &str, scope: Scope<'_>) -> error::Result<Self> {
        if text.len() > MAX_TEXT {
            return Err(past_limit("the length of an equation in bytes", MAX_TEXT as u64));
        }
        let mut surveyor = Surveyor { survey: Self::default(), stack: Stack::new(), live: 0 };
        parse(text, scope, &mut surveyor)?;
        Ok(Self { whole: surveyor.pop()?, ..surveyor.survey })
    }

    pub(crate) fn is_homogeneous(&self) -> bool {
        self.whole.least == self.whole.most
    }

    /// An upper bound on the number of its terms over the rationals, unless it has a meaning only in some other field.
    #[cfg(feature = "alloc")]
    pub(crate) fn rational_terms(&self) -> Option<usize> {
        (!self.has_residue && self.whole.slots >> GENERATOR == 0).then_some(self.whole.terms as usize)
    }

    /// An upper bound on the degree.
    pub(crate) fn degree(&self) -> usize {
        self.whole.size as usize
    }

    /// Refuses what has no meaning, or two, in this ambient.
    pub(crate) fn check(&self, ambient: Ambient) -> error::Result<()> {
        match (ambient == Ambient::Torus, self.laurent, self.fraction) {
            (true, _, Some(span)) => Err(span.error(BAR)),
            (false, Some(Span(start, end)), _) => {
                let message = "dividing by a variable is possible only when the ambient space is the torus";
                Err(syntax_error(message, Some(Remedy::UseTorus), start, end))
            }
            _ => Ok(()),
        }
    }

    /// Refuses equations that are too large together, though none is alone.
    #[cfg(feature = "alloc")]
    pub(crate) fn check_together(surveys: &[Self], most_terms: usize) -> error::Result<()> {
        let terms: usize = surveys.iter().map(|survey| survey.whole.terms as usize).sum();
        if terms > most_terms || surveys.iter().map(|survey| survey.work).sum::<Real>() > MAX_WORK {
            return Err(past_limit("the size of all the equations, in terms,", most_terms as u64));
        }
        Ok(())
    }

    /// Refuses an equation that uses the generator of a field whose degree is past the limit for that.
    #[cfg(feature = "alloc")]
    pub(crate) fn check_generator(&self, field_degree: usize) -> error::Result<()> {
        if self.whole.slots >> GENERATOR == 1 && field_degree > MAX_MODULUS_DEGREE {
            let what = "the degree of a modulus whose generator the equations use";
            return Err(past_limit(what, MAX_MODULUS_DEGREE as u64));
        }
        Ok(())
    }

    /// The terms that the expansion needs room for, over a field of this degree.
    pub(crate) fn capacity(&self, field_degree: usize) -> usize {
        let reduced =
            if self.whole.slots >> GENERATOR == 1 { (field_degree + 1) * self.whole.terms as usize } else { 0 };
        self.peak.max(reduced)
    }

    /// The workspace that the expansion needs.
    pub(crate) fn bytes(&self, field_degree: usize) -> Real {
        room::<Term>(self.capacity(field_degree) as Real) + room::<u64>(4.0 * field_degree as Real)
    }
}

struct Surveyor {
    survey: Survey,
    stack: Stack<ExpressionBounds>,
    /// The terms that the stack would hold now.
    live: usize,
}

impl Surveyor {
    fn pop(&mut self) -> Result<ExpressionBounds> {
        self.stack.pop().inspect(|bounds| self.live -= bounds.terms as usize).ok_or(STACK_FAULT)
    }

    /// Pushes a result of at most `terms` terms, which is made beside `held` others in `copies` times its own room.
    #[inline(never)]
    fn push(&mut self, mut result: ExpressionBounds, mut terms: Real, held: u32, copies: u32) -> Result<()> {
        if result.size.max(result.generator) > MAX_DEGREE as i32 {
            return Err(&const { past_limit("the degree", MAX_DEGREE as u64) });
        }
        let variables = (result.slots & !(1 << GENERATOR)).count_ones() as usize;
        let up_to = |degree: i32| monomial::count(variables + 1, degree.into());
        if result.is_laurent {
            terms = terms.min(power((2 * result.size + 1) as Real, variables) * (2 * result.generator + 1) as Real);
        } else if up_to(result.most) < EXACT_COUNTS {
            // For larger counts this difference is not exact.
            terms = terms.min((up_to(result.most) - up_to(result.least - 1)) * (result.generator + 1) as Real);
        }
        if terms > MAX_TERMS as Real {
            return Err(&const { past_limit("the number of terms after expansion", MAX_TERMS as u64) });
        }
        result.terms = terms as u32;
        self.survey.peak = self.survey.peak.max(self.live + (held + copies * result.terms) as usize);
        self.live += result.terms as usize;
        self.stack.push(result).map_err(|_| STACK_FAULT)
    }

    fn charge(&mut self, work: Real) -> Result<()> {
        self.survey.work += work;
        if self.survey.work > MAX_WORK || self.survey.peak > 16 * MAX_TERMS {
            return Err(&const { past_limit("the work of expanding the equation, in products,", MAX_WORK as u64) });
        }
        Ok(())
    }

    fn top_terms(&self) -> Real {
        self.stack.last().map_or(0, |bounds| bounds.terms) as Real
    }
}

impl ExpressionBounds {
    /// The bounds of a sum or a product, from how each of them combines the least degrees and the other numbers.
    fn with(self, other: Self, least: fn(i32, i32) -> i32, rest: fn(i32, i32) -> i32) -> Self {
        Self {
            terms: 0,
            least: least(self.least, other.least),
            most: rest(self.most, other.most),
            size: rest(self.size, other.size),
            generator: rest(self.generator, other.generator),
            slots: self.slots | other.slots,
            is_laurent: self.is_laurent | other.is_laurent,
        }
    }
}

impl Builder for Surveyor {
    fn number(&mut self, digits: &str, _modulus: Option<u64>) -> Result<()> {
        #[cfg(feature = "alloc")]
        {
            self.survey.has_residue |= _modulus.is_some();
        }
        self.push(
            ExpressionBounds::default(),
            if radix_and_digits(digits.as_bytes()).1.iter().all(|&digit| digit == b'0') { 0.0 } else { 1.0 },
            0,
            1,
        )
    }

    fn variable(&mut self, slot: usize) -> Result<()> {
        let degree = i32::from(slot != GENERATOR);
        let bounds = ExpressionBounds {
            least: degree,
            most: degree,
            size: degree,
            generator: 1 - degree,
            slots: 1 << slot,
            ..ExpressionBounds::default()
        };
        self.push(bounds, 1.0, 0, 1)
    }

    fn negate(&mut self) -> Result<()> {
        self.charge(self.top_terms())
    }

    fn add(&mut self) -> Result<()> {
        self.charge(self.top_terms())?;
        let y = self.pop()?;
        let x = self.pop()?;
        let sum = if x.terms == 0 {
            y
        } else if y.terms == 0 {
            x
        } else {
            x.with(y, i32::min, i32::max)
        };
        self.push(sum, (x.terms + y.terms) as Real, 0, 0)
    }

    fn multiply(&mut self) -> Result<()> {
        let y = self.pop()?;
        let x = self.pop()?;
        let products = (x.terms * y.terms) as Real;
        self.push(x.with(y, i32::wrapping_add, i32::wrapping_add), products, x.terms + y.terms, 1)?;
        self.charge(products)
    }

    fn invert(&mut self, span: Span) -> Result<()> {
        let x = self.stack.last_mut().ok_or(STACK_FAULT)?;
        if x.terms != 1 {
            return Err(if x.terms == 0 {
                syntax!("this divides by zero")
            } else {
                syntax!("only a number or a monomial can divide")
            });
        }
        (x.least, x.most, x.is_laurent) = (-x.most, -x.least, x.slots != 0);
        self.survey.laurent = self.survey.laurent.or((x.size > 0).then_some(span));
        Ok(())
    }

    fn power(&mut self, exponent: u32) -> Result<()> {
        let x = self.pop()?;
        let e = exponent as i32;
        // A term of the power is a multiset of terms of the base.
        let terms = if x.terms == 0 && e > 0 { 0.0 } else { monomial::count(x.terms as usize, e.into()) };
        // Past the limit on the degree, every exponent has the same effect.
        let e = e.min(MAX_DEGREE as i32 + 1);
        self.push(
            x.with(
                ExpressionBounds { least: e, most: e, size: e, generator: e, ..x },
                i32::wrapping_mul,
                i32::wrapping_mul,
            ),
            terms,
            x.terms,
            2,
        )?;
        self.charge(x.terms as Real * (1.0 + if x.terms > 1 { exponent as Real * self.top_terms() } else { 0.0 }))
    }

    fn fraction_before_factor(&mut self, span: Span) {
        self.survey.fraction = self.survey.fraction.or(Some(span));
    }
}
