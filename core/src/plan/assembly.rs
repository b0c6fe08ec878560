//! The cost of putting an answer together and writing it out, in integers that grow.

use super::goal::Goal;
use crate::arith::field::base::BaseField;
use crate::runtime::cost::Cost;
use crate::runtime::error::{Error, Result};
use crate::runtime::real::log2;
use crate::zeta::base_change::{base_change_seconds, product_seconds};
use alloc::vec::Vec;

/// The most bits in the numbers of one answer, taken together.
pub const MAX_ANSWER_BITS: u64 = 1 << 27;
/// Writing a number in decimal takes about as long as this many products of its halves.
const DECIMAL_PRODUCTS: f64 = 4.0;
/// A zeta function is written up to this many times: expanded, in factors, and as an L-polynomial.
const COPIES_WRITTEN: f64 = 2.0;

/// The size of a zeta function over the field of definition, as far as it is known.
#[derive(Default)]
pub(crate) struct Size {
    /// The degrees of its numerator and its denominator together, and the highest dimension.
    pub(crate) degree: usize,
    pub(crate) dimension: usize,
    /// The degree and the weight of each factor that is not known to be cyclotomic.
    pub(crate) factors: Vec<(usize, usize)>,
}

impl Size {
    /// The cost of the base change to the extension of degree e, and the cost of all that comes after it.
    pub(crate) fn cost(&self, (field, e): (BaseField<'_>, usize), goal: Goal) -> Result<(Cost, Cost)> {
        let (degree, field_bits) = (self.degree as f64, field.degree() as f64 * log2(field.p as f64));
        let numbers = if let Goal::Counts(count) = goal { count as f64 } else { degree + 2.0 };
        let root_bits = (self.dimension * e) as f64 * field_bits;
        let bits = numbers * (1.0 + root_bits);
        if numbers * bits > MAX_ANSWER_BITS as f64 && self.dimension > 0 {
            return Err(Error::Limit { what: "the size of the answer in bits", limit: MAX_ANSWER_BITS });
        }
        // The cyclotomic polynomials of a finite scheme multiply to small coefficients.
        let bits = if self.dimension == 0 { bits.min(1024.0) } else { bits };
        let largest = if e > 1 { bits.max(bits / numbers * degree) } else { bits };
        let bytes = (numbers + degree + 4.0) * (260.0 + 0.6 * largest);

        let change =
            |&(degree, weight): &(usize, usize)| base_change_seconds(degree, 0.5 * weight as f64 * field_bits, e);
        // The average number has half of the bits, and for a zeta function most roots have about half of the top weight.
        let average = if goal == Goal::Zeta { 0.25 * bits } else { 0.5 * bits };
        let (sparsity, copies) = if goal == Goal::Zeta { (0.25, COPIES_WRITTEN) } else { (1.0, 1.0) };
        let products = sparsity * numbers * degree * product_seconds(0.5 * root_bits, average);
        let decimals = copies * numbers * DECIMAL_PRODUCTS * product_seconds(0.5 * average, 0.5 * average);
        Ok((Cost::of(bytes, self.factors.iter().map(change).sum()), Cost::of(bytes, products + decimals)))
    }
}
