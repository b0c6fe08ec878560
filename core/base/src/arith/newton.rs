//! Newton's identities, which tie a polynomial 1 + a_1·T + a_2·T² + … to the power sums s_r of its inverse roots:
//!
//! ```text
//! r·a_r + s_r + (a_1·s_(r−1) + … + a_(r−1)·s_1) = 0.
//! ```

/// The bracket of the r-th identity, for a polynomial of some degree, in any ring.
///
/// `add_product(sum, j, k)` must return `sum` + a_j·s_k.
#[inline]
pub fn cross_terms<T>(r: usize, degree: usize, zero: T, mut add_product: impl FnMut(T, usize, usize) -> T) -> T {
    (1..r.min(degree.saturating_add(1))).fold(zero, |sum, j| add_product(sum, j, r - j))
}
