//! What each build of the core can hold and do.
//!
//! The *full* build is the default. The *small* one, without the feature `full`, is for a Cortex-M0 with 16 KiB of RAM.
//! It leaves out what would not fit that memory or is of no use without a wide multiplier. The capabilities here are
//! constants, so the compiler drops the code that a build cannot reach. A small build also lacks some entries of lists:
//! the rings but that of 31 bits, the recurrence in one variable, and the graded formula.

const IS_FULL: bool = cfg!(feature = "full");

const fn by_build(full: usize, small: usize) -> usize {
    if IS_FULL { full } else { small }
}

/// The most variables in an equation.
pub const MAX_VARIABLES: usize = by_build(14, 6);
/// The deepest nesting of brackets in an equation.
pub const MAX_NESTING: usize = by_build(250, 10);
/// Every prime is below two to this power.
pub const PRIME_BITS: usize = by_build(62, 30);
/// The storage of an exact integer, two bits of which are its sign and its mark of overflow.
pub(crate) const INTEGER_BITS: u32 = by_build(1024, 128) as u32;
/// The 64-bit words of the widest residue.
pub const RESIDUE_WORDS: usize = by_build(16, 1);
/// The words of stack through which residues pass on their way into the lanes of a vector and out of them.
pub const CONVERSION_WORDS: usize = by_build(128, 4);
/// The most levels of a trace formula.
pub const MAX_LEVELS: usize = by_build(48, 6);
/// The most rows that go through a recurrence side by side.
pub const MAX_LANES: usize = by_build(8, 1);
/// The most coordinates of the coefficients on the edge of a plane curve, for the strip recurrence: a for each power of x.
pub(crate) const MAX_EDGE_COORDINATES: usize = by_build(128, 8);
/// The steps of that recurrence that share one inversion.
pub const STEPS_FOR_AN_INVERSION: usize = by_build(128, 16);

/// The largest degree of a closed point that is recorded with no heap.
pub const MAX_POINT_DEGREE: usize = by_build(30, 18);
/// The largest n such that every cyclotomic polynomial of degree up to n has order at most [`MAX_POINT_DEGREE`].
pub(crate) const MAX_LOOPS: usize = by_build(11, 7);
/// The largest degree of a field of odd characteristic that is enumerated.
pub(crate) const MAX_PACKED_DEGREE: usize = by_build(32, 10);
/// The most half-spaces that describe a Newton polytope. With none, every row of a matrix is kept.
pub(crate) const MAX_HALF_SPACES: usize = by_build(40, 0);
/// The bound on working memory when the caller names none.
pub(crate) const MOST_MEMORY: Real = by_build(usize::MAX / 4, 1 << 20) as Real;

/// The numbers that sizes and times are planned in. They are exact for anything that fits the memory bound, and a
/// hopeless job cannot overflow them.
#[cfg(feature = "full")]
pub type Real = f64;
#[cfg(not(feature = "full"))]
pub type Real = f32;
/// A number of monomials below this is computed exactly in a [`Real`].
pub const EXACT_COUNTS: Real = if IS_FULL { 1e13 } else { 1e4 };

/// The integer that names an entry of a window in the tables of a recurrence.
#[cfg(feature = "full")]
pub type WindowOffset = u32;
#[cfg(not(feature = "full"))]
pub type WindowOffset = u16;

/// Whether the processor is taken to multiply and divide 64-bit words quickly.
pub const HAS_64_BIT_ARITHMETIC: bool = IS_FULL;
/// Whether residues have every width up to 1000 bits. Otherwise they have 31.
pub(crate) const HAS_EVERY_WIDTH: bool = IS_FULL;
/// Whether equations may have coefficients in F_q. Otherwise they are over F_p.
pub const HAS_EXTENSION_FIELDS: bool = IS_FULL;
/// Whether points may be enumerated in a field with tables of logarithms, or in F_p with its own arithmetic.
pub const HAS_FIELD_TABLES: bool = IS_FULL;
/// Whether states are offered to a [`Journal`](crate::Journal).
pub const HAS_JOURNAL: bool = IS_FULL;
/// Whether work is spread over threads.
pub const HAS_THREADS: bool = IS_FULL;
/// Whether the lexer reads LaTeX, Greek letters and the notation of other systems.
pub const READS_PASTED_TEXT: bool = IS_FULL;

/// Whether a trace formula first tries a modulus that is just short of a sure answer. In a small build one more digit
/// does not fit, and the alternative is to enumerate.
pub const TRIES_FEWER_DIGITS: bool = !IS_FULL;
