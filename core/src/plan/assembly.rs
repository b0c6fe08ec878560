//! The cost of putting an answer together and writing it out, in integers that grow.

use super::goal::Goal;
use alloc::vec::Vec;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::{Result, past_limit};
use arithzeta_base::runtime::real::log2;
use arithzeta_base::tuning;
use arithzeta_base::zeta::base_change::{base_change_seconds, product_seconds};

/// The most bits in the numbers of one answer, taken together.
pub const MAX_ANSWER_BITS: u64 = 1 << 27;
/// The memory of one coefficient, over all its copies and its decimal text.
const NUMBER_BYTES: f64 = 260.0;
const BYTES_PER_BIT: f64 = 0.6;
/// A zeta function is written up to this many times: expanded, in factors, and as an L-polynomial.
const COPIES_WRITTEN: f64 = 2.0;

/// The size of a zeta function over the field of definition, as far as it is known.
#[derive(Default)]
pub(crate) struct ZetaSize {
    /// The degrees of its numerator and its denominator together, and the highest dimension.
    pub(crate) degree: usize,
    pub(crate) dimension: usize,
    /// The degree and the weight of each factor that is not known to be cyclotomic.
    pub(crate) factors: Vec<(usize, usize)>,
}

pub(crate) struct AssemblyCost {
    pub(crate) base_change: Cost,
    /// All that comes after that: multiplying the answer out, and writing it in decimal.
    pub(crate) output: Cost,
}

impl ZetaSize {
    /// The cost of an answer over the extension of degree e.
    pub(crate) fn cost(&self, field: BaseField<'_>, e: usize, goal: Goal) -> Result<AssemblyCost> {
        let degree = self.degree as f64;
        let field_bits = field.degree() as f64 * log2(field.p as f64);
        let numbers = if let Goal::Counts(count) = goal { count as f64 } else { degree + 2.0 };
        let root_bits = (self.dimension * e) as f64 * field_bits;
        let bits = numbers * (1.0 + root_bits);
        if numbers * bits > MAX_ANSWER_BITS as f64 && self.dimension > 0 {
            return Err(past_limit("the size of the answer in bits", MAX_ANSWER_BITS));
        }
        // The cyclotomic polynomials of a finite scheme multiply to small coefficients.
        let bits = if self.dimension == 0 { bits.min(1024.0) } else { bits };
        let largest = if e > 1 { bits.max(bits / numbers * degree) } else { bits };
        let bytes = (numbers + degree + 4.0) * (NUMBER_BYTES + BYTES_PER_BIT * largest);

        let change =
            |&(degree, weight): &(usize, usize)| base_change_seconds(degree, 0.5 * weight as f64 * field_bits, e);
        // The average number has half of the bits, and for a zeta function most roots have about half of the top weight.
        let average = if goal == Goal::Zeta { 0.25 * bits } else { 0.5 * bits };
        let (sparsity, copies) = if goal == Goal::Zeta { (0.25, COPIES_WRITTEN) } else { (1.0, 1.0) };
        let products = sparsity * numbers * degree * product_seconds(0.5 * root_bits, average);
        let decimals =
            copies * numbers * tuning::recovery::PRODUCTS_IN_DECIMAL * product_seconds(0.5 * average, 0.5 * average);
        Ok(AssemblyCost {
            base_change: Cost::of(bytes, self.factors.iter().map(change).sum()),
            output: Cost::of(bytes, products + decimals),
        })
    }
}
