//! Every measured constant of the cost model.
//!
//! The times are in seconds on one core of the reference machine, an AMD Zen 4. They choose between methods and feed the
//! estimates, and no answer depends on them. `bench/run.py planner` compares the estimates with real times.

#![cfg_attr(not(feature = "alloc"), allow(dead_code, reason = "some of the measured stages need a heap"))]

use crate::profile::Real;

const NANOSECOND: Real = 1e-9;

/// A time of the form `fixed` + n·`each`.
#[derive(Clone, Copy, Debug)]
pub struct Affine {
    fixed: Real,
    each: Real,
}

impl Affine {
    const fn nanoseconds(fixed: Real, each: Real) -> Self {
        Self { fixed: fixed * NANOSECOND, each: each * NANOSECOND }
    }

    /// A number of products, and not a time.
    const fn products(fixed: Real, each: Real) -> Self {
        Self { fixed, each }
    }

    pub fn at(self, n: Real) -> Real {
        self.fixed + self.each * n
    }
}

/// The arithmetic of Z/p^k, for moduli of up to 16, 31, 63, 126, 250 and 1000 bits.
pub mod residues {
    use super::Real;

    /// One term of a long dot product.
    pub const TERM: [Real; 6] = [0.12e-9, 0.15e-9, 0.8e-9, 6e-9, 70e-9, 700e-9];
    /// In the linear algebra, where a long dot product of the two widest rings is reduced only once.
    pub(crate) const MATRIX_TERM: [Real; 6] = [0.12e-9, 0.15e-9, 0.8e-9, 4e-9, 15e-9, 250e-9];
    /// The same in doubles: for one word, for two words in one limb, and for two words in two limbs.
    #[cfg(feature = "full")]
    pub(crate) const TERM_IN_DOUBLES: [Real; 3] = [0.6e-9, 1.1e-9, 1.9e-9];
    /// One product with its reduction.
    pub const PRODUCT: [Real; 6] = [2e-9, 2e-9, 3e-9, 12e-9, 70e-9, 700e-9];
}

/// The instruction sets.
pub mod instructions {
    use super::{Affine, Real};

    /// One product and one finished entry in a step of a recurrence, on all lanes, by the limbs of a residue.
    #[derive(Clone, Copy, Debug)]
    pub struct StepSpeed {
        pub product: Affine,
        pub entry: Affine,
    }

    #[derive(Clone, Copy, Debug)]
    pub struct InstructionSpeed {
        /// With a residue in one signed word, if the instruction set can hold it so.
        pub word: StepSpeed,
        /// With a residue in several unsigned limbs.
        pub limbs: StepSpeed,
        /// With a residue in the limbs of doubles.
        pub doubles: StepSpeed,
        /// One operation on a vector of doubles, in a long run of them.
        #[cfg_attr(not(feature = "full"), allow(dead_code, reason = "a small build has no doubles"))]
        pub operation: Real,
        /// One point on one level of a number-theoretic transform.
        pub(crate) butterfly: Real,
        /// The time of a forest, over that with AVX2.
        #[cfg_attr(not(feature = "alloc"), allow(dead_code, reason = "a forest needs a heap"))]
        pub transform: Real,
    }

    const fn step(product: (Real, Real), entry: (Real, Real)) -> StepSpeed {
        StepSpeed { product: Affine::nanoseconds(product.0, product.1), entry: Affine::nanoseconds(entry.0, entry.1) }
    }

    /// With a residue in one 32-bit word.
    pub const HALF_WORD: StepSpeed = step((2.2, 0.0), (8.0, 0.0));
    pub(crate) const PORTABLE: InstructionSpeed = InstructionSpeed {
        word: step((0.9, 0.0), (3.5, 0.0)),
        limbs: step((0.0, 1.6), (3.0, 6.0)),
        doubles: step((0.1, 0.3), (1.0, 2.0)),
        operation: 0.22e-9,
        butterfly: 1.9e-9,
        transform: 2.5,
    };
    #[cfg(all(feature = "simd", target_arch = "x86_64"))]
    pub(crate) const AVX2: InstructionSpeed =
        InstructionSpeed { limbs: step((0.25, 0.38), (1.5, 2.2)), butterfly: 0.24e-9, transform: 1.0, ..PORTABLE };
    /// These have not been measured. They are those of AVX2, on half the lanes.
    #[cfg(all(feature = "simd", target_arch = "aarch64"))]
    pub(crate) const NEON: InstructionSpeed = InstructionSpeed { butterfly: 0.48e-9, ..PORTABLE };
    #[cfg(all(feature = "simd", target_arch = "x86_64"))]
    pub(crate) const AVX512F: InstructionSpeed = InstructionSpeed {
        doubles: step((0.1, 0.5), (1.5, 3.5)),
        operation: 0.36e-9,
        butterfly: 0.18e-9,
        transform: 1.0,
        ..PORTABLE
    };
    #[cfg(all(feature = "simd", target_arch = "x86_64"))]
    pub(crate) const AVX512: InstructionSpeed =
        InstructionSpeed { word: step((0.6, 0.0), (4.6, 0.0)), limbs: step((0.0, 1.1), (2.5, 5.0)), ..AVX512F };
    /// The work around a transform takes as long as this many more levels would.
    pub(crate) const TRANSFORM_OVERHEAD_LEVELS: Real = 6.0;
}

/// The deformation recurrence.
pub mod deformation {
    use super::Real;

    /// The start of a step.
    pub const STEP: Real = 15e-9;
    /// Starting and finishing one entry of one row.
    pub const ENTRY: Real = 12e-9;
    /// In the ring's own arithmetic: the least time of a product, and the products that finish an entry.
    pub const LEAST_PRODUCT: Real = 1e-9;
    pub const PRODUCTS_IN_ENTRY: Real = 3.0;
    /// Below this much work a second thread costs more than it saves.
    pub const WORK_FOR_A_THREAD: Real = 2e-4;
}

/// The strip recurrence.
pub mod strip {
    use super::Real;

    /// A step takes this time beside its operations, and this many products of residues for its inverse.
    pub const STEP: Real = 20e-9;
    pub const PRODUCTS_IN_STEP: Real = 5.0;
    /// In the ring's own arithmetic, the least time of a product.
    pub const LEAST_PRODUCT: Real = 1e-9;
    /// Reading one entry of a window.
    pub const ENTRY: Real = 4e-8;
    /// Setting up a request, however small.
    pub const START: Real = 1e-5;
}

/// The recurrence in one variable.
pub mod univariate {
    use super::{Affine, Real};

    /// A step takes this time and this many terms of a dot product for each degree of the polynomial, and some products.
    pub const DEGREE: Real = 0.9e-9;
    pub const TERMS_IN_DEGREE: Real = 1.3;
    pub const PRODUCTS_IN_STEP: Real = 7.0;
    /// The speed-up from giving each end of the polynomial a thread.
    pub const TWO_THREADS: Real = 1.7;
    /// In doubles: the wait for the carries of a step, by the limbs of a residue.
    pub const CARRIES: Affine = Affine::nanoseconds(6.0, 10.0);
    /// Loading and storing one lane, by the limbs of its history.
    pub const LANE: Affine = Affine::nanoseconds(2000.0, 25.0);
}

/// The first rows of Hasse–Witt matrices.
pub mod first_rows {
    use super::{Affine, Real};

    /// An ideal's share in finding the ideals, and in setting up the scheme over the integers that stands for some of them.
    pub const LIFTED_IDEAL: Real = 1.5e-5;
    /// The operations that a step on a vector of primes is worth, by the number of those in its rows.
    pub const OPERATIONS: Affine = Affine::products(20.0, 0.8);
    /// One of those at a prime that is too large for the lanes.
    pub const SINGLE_OPERATION: Real = 1.5e-9;
    /// What reading a row from a leaf or putting it on a lane costs, for each number in its state.
    pub const ENTRY: Real = 3e-8;
    /// Scaling one value of a polynomial on its way through a transform.
    pub const CHIRP_POINT: Real = 2e-8;
    /// What a prime costs beside its rows and its Jacobian, with passing on its answer, if it needs no analysis.
    pub const PRIME: Real = 2e-6;
}

/// The single steps between the leaps of the engines `sqrt` and `tree`.
pub mod leaps {
    use super::Real;

    /// One summand of the matrix of a step, beside its arithmetic.
    pub const SUMMAND: Real = 2e-9;
    /// Starting and finishing one row.
    pub const ROW: Real = 3e-6;
    /// Below this prime the engine `sqrt` never wins, so the planner does not price it.
    pub const LEAST_SQRT_PRIME: u64 = 5000;
}

/// The engine `sqrt`.
pub mod sqrt {
    use super::Real;

    /// A shifted value takes this many transforms and reads a digit for each prime. It also takes some products and time.
    pub const TRANSFORMS_IN_SHIFT: Real = 2.8;
    pub const DIGIT: Real = 1.5e-9;
    pub const PRODUCTS_IN_SHIFT: Real = 1.2;
    pub const VALUE: Real = 6e-9;
    /// The tables of a shift take as long as shifting this many more entries would.
    pub const TABLE_ENTRIES: Real = 8.0;
    /// In a product of matrices: finishing an entry, and moving one.
    pub const ENTRY: Real = 3e-9;
    pub const MOVE: Real = 7e-9;
    /// Finding one prime of the transform, and its roots of unity.
    pub const PRIME: Real = 4e-5;
    /// The values to shift that make another thread worth while.
    pub const VALUES_FOR_A_THREAD: Real = 1e5;
}

/// The engine `tree`.
pub mod tree {
    use super::Real;

    /// One entry, for one bit of a step's growth on one level of products with AVX2. Each pair of factors in it adds a share.
    pub const ENTRY: Real = 1.9e-10;
    pub const PAIR_SHARE: Real = 0.07;
    /// A level of remainders takes this share of a level of products, and as long as this many on the prefix would.
    pub const FRACTION_SHARE: Real = 0.4;
    pub const PREFIX_LEVELS: Real = 7.0;
    /// The levels of products are fewer by this many than the bits of the length of a tree's product. That allows for the
    /// shortest products, and for joining the trees.
    pub const FREE_LEVELS: Real = 3.0;
    /// With entries that are polynomials, and a prefix as large as a product, a level takes this many times as long.
    pub const WINDOW_LEVEL: Real = 3.5;
    /// A step adds about this many bits more than a prime has.
    pub const EXTRA_BITS: Real = 6.0;
    /// A tree has this many levels fewer than a prime has bits, and a step takes this time at its bottom.
    pub const MISSING_LEVELS: Real = 4.0;
    pub const STEP: Real = 5e-8;
    /// A product of two short integers, added to a sum, and the products of matrices that fall to each leaf.
    pub const SHORT_PRODUCT: Real = 1.5e-8;
    pub const PRODUCTS_IN_LEAF: Real = 2.0;
    /// The peak memory of the integers of a forest, in copies of its running product.
    pub const COPIES: Real = 3.5;
    /// Its transforms gain nothing from more than this many times that memory.
    pub const SCRATCH_RATIO: Real = 6.0;
    /// The length of the product of a tree, as a share of that of the modulus that is left.
    pub const TREE_SHARE: Real = 0.5;
    /// Products up to this many bits are quickest built step by step.
    pub const DIRECT_BITS: Real = 500.0;
    /// With a factor or a divisor of fewer bits, plain arithmetic on single integers is quicker than transforms.
    pub const FEW_BITS: usize = 5000;
    pub const FEW_DIVISOR_BITS: usize = 3000;
    /// The bits to transform that make another thread worth while.
    pub const BITS_FOR_A_THREAD: usize = 100_000;
}

/// The engine `expand`.
pub mod expand {
    use super::Real;

    /// Starting one term on one line of a power, and reading one entry of a window.
    pub const LINE: Real = 9e-9;
    pub const READ: Real = 8e-9;
    /// Finding one selected entry among the lines of a sparse power.
    pub const SEARCH: Real = 4e-8;
    /// The terms of a dot product that a product of coefficients is worth, and the products that a reduction is.
    pub const TERMS_IN_PRODUCT: Real = 2.0;
    pub const PRODUCTS_IN_REDUCTION: Real = 0.5;
}

/// The engine `enumerate`.
pub mod enumerate {
    use super::{Affine, Real};

    /// In F_p: a product added to a sum, and an inverse for each bit of p.
    pub const PRIME_PRODUCT: Real = 3.2e-9;
    pub const PRIME_INVERSE: Real = 4e-9;
    /// A product in a polynomial basis of degree k: in characteristic 2, and otherwise, with a further time for each k².
    pub const BINARY_PRODUCT: Affine = Affine::nanoseconds(3.0, 1.1);
    pub const PACKED_PRODUCT: Affine = Affine::nanoseconds(12.0, 7.0);
    pub const PACKED_PAIR: Real = 1.6e-9;
    /// A product in a field of characteristic 2 whose elements fit half a word, an inverse there for each bit, and a square.
    pub const HALF_WORD_PRODUCT: Real = 5e-9;
    pub const HALF_WORD_INVERSE: Real = 2.5e-9;
    pub const HALF_WORD_SQUARE: Real = 3e-9;
    /// The products in a power, for each bit of the exponent, and in the search for a primitive polynomial.
    pub const PRODUCTS_IN_BIT: Real = 1.5;
    pub const PRODUCTS_IN_SETUP: Real = 400.0;
    /// A product by Zech logarithms in a field below each size, as the table outgrows one cache after another.
    pub const ZECH_PRODUCT: [(Real, Real); 3] = [(3e5, 2.6e-9), (8e6, 5e-9), (Real::INFINITY, 25e-9)];
    pub const ZECH_INVERSE: Real = 1e-9;
    pub const ZECH_POWER: Real = 6e-9;
    /// Writing one entry of that table, by the degree of the field.
    pub const ZECH_ENTRY: Affine = Affine::nanoseconds(8.0, 1.5);
    /// A bit in the table of squares for p below each size, and one finite difference of a discriminant at one point.
    pub const SQUARE_BIT: [(Real, Real); 3] = [(1.2e7, 1.2e-9), (2.5e7, 8e-9), (Real::INFINITY, 25e-9)];
    pub const DIFFERENCE: Real = 1.3e-10;
    /// Starting a fibre; finding a term of a chart with its exponent; one coefficient of a power modulo a polynomial.
    pub const FIBRE: Real = 15e-9;
    pub const TERM: Real = 12e-9;
    pub const COEFFICIENT: Real = 4e-9;
    /// With a table of roots: the products that a fibre of each degree is worth beside its coefficients, and one entry of it.
    pub const PRODUCTS_FOR_ROOTS: [Real; 5] = [1.0, 1.0, 3.0, 8.0, 14.0];
    pub const PRODUCTS_IN_ROOT_ENTRY: Real = 4.0;
    /// For a conic bundle over F_2: a line of the base beside the search on it, and each point of that search.
    pub const CONIC_LINE: Real = 9e-8;
    pub const CONIC_POINT: Real = 6e-11;

    /// The time in a field of some order, from the times below each of some sizes.
    pub fn by_size(times: [(Real, Real); 3], order: Real) -> Real {
        times.iter().find(|size| order < size.0).map_or(0.0, |size| size.1)
    }
}

/// The matrices of the trace formulas, and the rank test for smoothness.
pub mod matrices {
    use super::Real;

    /// A column of a Hessenberg form takes this many terms of a dot product for each entry of the matrix, and this time
    /// for each row.
    pub const HESSENBERG_TERMS: Real = 0.83;
    pub const HESSENBERG_ROW: Real = 22e-9;
    /// The same for each row of an echelon form.
    pub(crate) const ECHELON_TERMS: Real = 0.2;
    pub(crate) const ECHELON_ENTRY: Real = 3e-9;
    /// A multiplication of rows by the form: in reduced products for a cover, and in terms for the graded formula.
    pub const COVER_PRODUCTS: Real = 0.5;
    pub const GRADED_TERMS: Real = 2.0;
    /// Assembling the graded matrix: the reduced products that one of its products is worth, the share that each level adds
    /// to them, and the passes over the whole matrix.
    pub const ASSEMBLY_PRODUCTS: Real = 0.6;
    pub const ASSEMBLY_LEVEL: Real = 0.3;
    pub const ASSEMBLY_PASSES: Real = 3.0;
    /// Lifting Frobenius to Z_q takes a round for each digit, and as long as this many more.
    pub const FROBENIUS_ROUNDS: Real = 8.0;
    /// Testing one point against a Newton polytope, and looking at one term of a form on a face.
    pub(crate) const POLYTOPE_POINT: Real = 1.2e-8;
    pub(crate) const POLYTOPE_TERM: Real = 2e-8;
}

/// From residues to an answer, and from there to the output.
pub mod recovery {
    use super::Real;

    /// One term of Newton's identities in the search for a factor, and one form that the sieve tries.
    pub const NEWTON_TERM: Real = 2e-7;
    pub const SIEVE_FORM: Real = 6e-7;
    /// A product of two words inside a long product, and the work around a product of integers.
    pub(crate) const WORD_PRODUCT: Real = 1.2e-9;
    pub(crate) const INTEGER_PRODUCT: Real = 3e-8;
    /// From this many words on, Karatsuba's method saves a quarter of the work each time that the length doubles.
    pub(crate) const KARATSUBA_WORDS: Real = 32.0;
    /// Writing a number in decimal takes about as long as this many products of its halves.
    pub const PRODUCTS_IN_DECIMAL: Real = 4.0;
    /// What a prime of a sweep costs beside its plan: reading the equations again, and passing on the answer.
    pub const SWEEP_PRIME: Real = 6e-5;
    /// The plan for one sample of its primes, beside the algebra that is metered.
    pub const SAMPLE_PLAN: Real = 3e-4;
}

/// Computer algebra.
pub mod algebra {
    use super::Real;

    /// The discriminant of a quartic surface over Z_2.
    pub const QUARTIC_DISCRIMINANT: Real = 1.5e-3;
    /// One product in a prime field, with the work around it. The work of an analysis is counted in this unit.
    pub const PRODUCT: Real = 1e-8;

    /// A sum or a product of two fractions, in such products, by the words of the result. Most of it is a gcd.
    pub const fn products_in_fraction(words: usize) -> usize {
        8 + 30 * words + words * words / 4
    }
    /// The same for two integers.
    pub const fn products_in_integer(words: usize) -> usize {
        10 + words / 2 + words * words / 200
    }
    /// A product modulo an integer of this many words, in that unit.
    pub const fn products_in_residue(words: usize) -> usize {
        2 + words + words * words / 4
    }
    /// In that unit, for long polynomials over F_p: a term of a dot product, a term of Euclid's algorithm, and converting and
    /// reducing one coefficient.
    pub const TERM_WORK: Real = 0.08;
    pub const EUCLID_WORK: Real = 0.4;
    pub const COEFFICIENT_WORK: Real = 2.0;
    /// Reading one digit of a convolution and adding it to a residue.
    pub const DIGIT: Real = 3e-9;
}

/// Linear combinations of vectors over Z_q/p^k.
#[cfg(feature = "full")]
pub mod vectors {
    use super::Real;

    /// On its way into an echelon form a row meets this share of the pivots, and each changes this share of its entries.
    pub(crate) const PIVOTS_MET: Real = 0.7;
    pub(crate) const ENTRIES_CHANGED: Real = 0.4;
    /// One operation on a vector, however short, and starting the products with one coordinate of an entry.
    pub const CALL: Real = 12e-9;
    pub const ROW: Real = 2e-9;
    /// One product added to a sum, for each width of residues.
    pub const TERM: [Real; 6] = [0.25e-9, 0.25e-9, 1.1e-9, 4e-9, 70e-9, 700e-9];
}

/// The Cartier formula.
#[cfg(feature = "full")]
pub mod cartier {
    use super::Real;

    /// Finding one line of lattice points, and the divisor and the place of one monomial.
    pub const LINE: Real = 3e-8;
    pub const MONOMIAL: Real = 2e-7;
    /// How often the lines of a coset are gone through, to count them and to list them.
    pub const LISTINGS: Real = 4.0;
    /// One coordinate of one relation in an identity.
    pub const WEIGHT: Real = 3e-9;
    /// An elimination tries about this many relations for each of its columns.
    pub(crate) const RELATIONS_FOR_A_COLUMN: Real = 2.5;
    /// Solving for a pivot of a low level adds this share of the other rows, each this many times as long as the free
    /// classes.
    pub const SOLVED_ROW_SHARE: Real = 0.3;
    pub const SOLVED_ROW_LENGTH: Real = 1.3;
    /// The same share for an identity.
    pub const SOLVED_IDENTITY_SHARE: Real = 0.4;
    /// The average step of an elimination with full pivoting, as a share of the first.
    pub const AVERAGE_PIVOT_STEP: Real = 0.5;
    /// Clearing one byte of memory.
    pub const BYTE: Real = 4e-10;
    /// Setting up one coset, however small.
    pub const COSET: Real = 5e-5;
}

/// The sums of multinomial coefficients.
#[cfg(feature = "full")]
pub mod multinomials {
    use super::Real;

    /// One factor, beside its share of a product of residues, and starting one sum.
    pub const FACTOR: Real = 1.5e-9;
    pub const SUM: Real = 2e-6;
    /// The bits of the factors that are gathered in a word before a residue is multiplied by them.
    pub const GATHERED_BITS: Real = 56.0;
    /// The first term of a sum has this many factors for each power of the form.
    pub const FACTORS_IN_FIRST_TERM: Real = 1.2;
    /// An average sum has this many factors for each power of the form, after its first term.
    pub const SHARE_OF_LINE: Real = 1.0;
    /// The products of residues in one term of a sum.
    pub const PRODUCTS_IN_TERM: Real = 7.0;
}

/// The Gauss sums of an equation with few terms.
#[cfg(feature = "alloc")]
pub mod gauss {
    use super::Real;

    /// The products of residues in one value of the gamma function, for each digit.
    pub const PRODUCTS_IN_VALUE: Real = 2.5;
    /// One torus, and one coset of characters beside its sum.
    pub const TORUS: Real = 3e-6;
    pub const COSET: Real = 2e-6;
}

/// The group laws in Jacobians.
pub mod jacobian {
    use super::{Affine, Real};

    /// In F_p: a product, and an inversion for each bit of p.
    pub const PRODUCT: Real = 1.5e-9;
    pub const INVERSION_BIT: Real = 3e-9;
    /// A product in an extension, with the sums that go with it, by its degree.
    pub const BINARY_PRODUCT: Affine = Affine::nanoseconds(5.0, 2.0);
    pub const EXTENSION_PRODUCT: Affine = Affine::nanoseconds(10.0, 12.0);
    /// The weight of the square of that degree beside the degree itself.
    pub const SQUARED_DEGREE: Real = 0.07;
    /// An inversion in an extension, in products for each bit of q: in characteristic 2, and in any other.
    pub const BINARY_INVERSION: Real = 2.0;
    pub const EXTENSION_INVERSION: Real = 1.5;
    /// The inversions in a sum: by Cantor's law for each unit of the genus, and by chords.
    pub const CANTOR_INVERSIONS: Affine = Affine::products(1.5, 0.5);
    pub const CHORD_INVERSIONS: Real = 8.0;
    /// The sums for each bit of a multiple, and the same for the multiple of a point on a plane curve.
    pub const SUMS_FOR_A_BIT: Real = 1.5;
    pub const CHORDS_FOR_A_BIT: Real = 0.75;
    /// The multiple for each further family of candidates has this share of the bits of q.
    pub const FAMILY_BITS: Real = 0.6;
    /// In genus 3 the roots leave these shares of the families and of the candidates.
    pub const FAMILIES_LEFT: Real = 0.7;
    pub const CANDIDATES_LEFT: Real = 0.25;
    /// The products that a sum is worth: on an elliptic curve, by Cantor's law for each g², and by chords for each g³.
    pub const ELLIPTIC_PRODUCTS: Real = 12.0;
    pub const CANTOR_PRODUCTS: Affine = Affine::products(200.0, 50.0);
    pub const CHORD_PRODUCTS: Affine = Affine::products(1500.0, 110.0);
    /// The share of that which the general case takes in genus 2 and 3.
    pub const GENERAL_SUM: Real = 0.35;
    /// A sum by chords is a special case about this many times in q.
    pub const SPECIAL_CASES: Real = 20.0;
    /// A look at a table of more baby steps than this misses the cache.
    pub const CACHED_STEPS: Real = 2e5;
    pub const LOOKUP: Real = 6e-8;
    /// A product of two coordinates of 128 bits, in a canonical lift.
    pub const LIFTED_PRODUCT: Real = 0.7e-9;
    /// On the lanes, in operations on a vector: one step on an elliptic curve, its multiples for each bit of p, and one register
    /// of a group law beside its products.
    pub const ABSCISSA_STEP: Real = 40.0;
    pub const ABSCISSA_BIT: Real = 150.0;
    pub const REGISTER: Real = 4.0;
    /// How many times as long those steps take with long products, and the time of one in the table of a lane.
    pub const LONG_PRODUCT: Real = 1.6;
    pub const LANE_LOOKUP: Real = 2e-9;
    /// Setting up a search.
    pub const START: Real = 2e-5;
}
