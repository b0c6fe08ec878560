//! The ways to hold the field F_Q while its elements are listed, and what its operations cost in each.

use super::quadratic::Squares;
use arithzeta_base::arith::field::zech::Zech;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::real::{log2, power};

/// How F_Q is held. The order of the variants is part of a journal key.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Representation {
    /// The prime field: either it is F_Q, or there is a single fibre and its polynomial lies over it.
    Prime,
    /// Coordinates in a polynomial basis, packed into one word.
    Packed,
    /// Logarithms, with a table of Zech's logarithms for sums.
    Zech,
    /// The prime field, with a table of its squares for quadratic fibres.
    Squares,
    /// Logarithms, with tables for the roots along fibres of a low degree.
    Roots,
    /// For p = 2, a polynomial basis in half a word, with tables for reductions and squares.
    #[cfg(feature = "alloc")]
    Binary,
}

/// The times of a field's operations, and what it takes to set the field up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FieldCosts {
    /// A product added to a sum.
    pub product: Real,
    pub(crate) inverse: Real,
    pub power: Real,
    pub(crate) setup: Real,
    /// The memory of its tables, and the memory while they are built.
    pub(crate) table_bytes: Real,
    pub(crate) setup_bytes: Real,
    pub(crate) element_bytes: usize,
    pub(crate) has_squares: bool,
    pub(crate) has_roots: bool,
    /// The time of a square, where squares and traces are looked up.
    pub(crate) square: Option<Real>,
}

impl Representation {
    /// The costs in the field with p^`degree` elements.
    pub(crate) fn costs(self, p: u64, degree: usize) -> FieldCosts {
        use arithzeta_base::tuning::enumerate as measured;
        let order = power(p as Real, degree);
        let k = degree as Real;
        let packed_product = match p {
            2 => measured::BINARY_PRODUCT.at(k),
            _ => measured::PACKED_PRODUCT.at(k) + measured::PACKED_PAIR * k * k,
        };
        let packed_setup = measured::PRODUCTS_IN_SETUP * packed_product;
        let without_tables = |product: Real, setup: Real| {
            let power = measured::PRODUCTS_IN_BIT * log2(order) * product;
            FieldCosts {
                product,
                inverse: power,
                power,
                setup,
                table_bytes: 0.0,
                setup_bytes: 0.0,
                element_bytes: 8,
                has_squares: false,
                has_roots: false,
                square: None,
            }
        };
        match self {
            Self::Prime => FieldCosts {
                inverse: measured::PRIME_INVERSE * log2(p as Real),
                ..without_tables(measured::PRIME_PRODUCT, 0.0)
            },
            Self::Squares => FieldCosts {
                setup: 0.5 * order * Squares::bit_seconds(p),
                table_bytes: Squares::bytes(p),
                has_squares: true,
                ..Self::Prime.costs(p, degree)
            },
            Self::Roots => {
                let logarithms = Self::Zech.costs(p, degree);
                let tables = order * measured::PRODUCTS_IN_ROOT_ENTRY * logarithms.product;
                FieldCosts { setup: logarithms.setup + tables, has_roots: true, ..logarithms }
            }
            #[cfg(feature = "alloc")]
            Self::Binary => FieldCosts {
                inverse: measured::HALF_WORD_INVERSE * k,
                table_bytes: arithzeta_base::arith::field::binary::Binary::bytes(),
                element_bytes: 4,
                square: Some(measured::HALF_WORD_SQUARE),
                ..without_tables(measured::HALF_WORD_PRODUCT, 2.0 * packed_setup)
            },
            Self::Packed => without_tables(packed_product, packed_setup),
            Self::Zech => {
                let product = measured::by_size(measured::ZECH_PRODUCT, order);
                let (table_bytes, setup_bytes) = Zech::bytes(order);
                FieldCosts {
                    product,
                    inverse: measured::ZECH_INVERSE,
                    power: measured::ZECH_POWER,
                    setup: packed_setup + order * (measured::ZECH_ENTRY.at(k) + product),
                    table_bytes,
                    setup_bytes,
                    element_bytes: 4,
                    has_squares: false,
                    has_roots: false,
                    square: None,
                }
            }
        }
    }
}
