//! Formulas that hold in any ring of polynomials: the determinant by cofactors, and completing a square.

use super::coefficients::MeteredField;
use super::multivariate::Polynomial;
use arithzeta_base::poly::term::{SLOTS, members};
use arithzeta_base::runtime::error::Result;

/// Coefficients, with the polynomials over them. The default polynomial is zero.
pub trait PolynomialRing {
    type Polynomial: Default + PartialEq;

    fn unit(&self) -> Self::Polynomial;
    /// Adds `times`·f·g to a sum.
    fn add_product(
        &self,
        sum: &mut Self::Polynomial,
        times: i64,
        f: &Self::Polynomial,
        g: &Self::Polynomial,
    ) -> Result<()>;
}

impl<F: MeteredField> PolynomialRing for F {
    type Polynomial = Polynomial<F::Elem>;

    fn unit(&self) -> Self::Polynomial {
        Polynomial::monomial(self, [0; SLOTS])
    }

    fn add_product(
        &self,
        sum: &mut Self::Polynomial,
        times: i64,
        f: &Self::Polynomial,
        g: &Self::Polynomial,
    ) -> Result<()> {
        sum.add(self, &self.integer(times), &[0; SLOTS], &f.product(self, g)?);
        Ok(())
    }
}

/// The determinant of a small square matrix, given its entry at each row and column.
pub fn determinant<R: PolynomialRing>(
    ring: &R,
    size: usize,
    entry: &dyn Fn(usize, usize) -> R::Polynomial,
) -> Result<R::Polynomial> {
    minor(ring, 0, (1 << size) - 1, entry)
}

/// The minor on some columns and on the rows from `row` on. It is Σ_j ±a_(row, j)·(the minor without that row and column).
fn minor<R: PolynomialRing>(
    ring: &R,
    row: usize,
    columns: u16,
    entry: &dyn Fn(usize, usize) -> R::Polynomial,
) -> Result<R::Polynomial> {
    if columns == 0 {
        return Ok(ring.unit());
    }
    let mut sum = R::Polynomial::default();
    for (column, sign) in members(columns).zip([1, -1].into_iter().cycle()) {
        let own = entry(row, column);
        if own != R::Polynomial::default() {
            ring.add_product(&mut sum, sign, &own, &minor(ring, row + 1, columns & !(1 << column), entry)?)?;
        }
    }
    Ok(sum)
}

/// The discriminant h² − 4cg of c·y² + h·y + g. Where that vanishes, (2cy + h)² equals it.
pub fn discriminant<R: PolynomialRing>(ring: &R, [g, h, c]: &[R::Polynomial; 3]) -> Result<R::Polynomial> {
    let mut sum = R::Polynomial::default();
    ring.add_product(&mut sum, 1, h, h)?;
    ring.add_product(&mut sum, -4, c, g)?;
    Ok(sum)
}

/// The F for which c·y^m + h·y + g = 0 is y^m = F, where c is a unit, and h is zero unless m is 2.
///
/// With no linear term c·y takes the place of y, and F is −c^(m−1)·g. Nothing is divided, so an equation over the
/// integers stays integral.
pub fn branch_polynomial<R: PolynomialRing>(ring: &R, m: usize, parts: [R::Polynomial; 3]) -> Result<R::Polynomial> {
    if parts[1] != R::Polynomial::default() {
        return discriminant(ring, &parts);
    }
    let [g, _, c] = parts;
    let mut scale = ring.unit();
    for _ in 1..m {
        let lower = core::mem::take(&mut scale);
        ring.add_product(&mut scale, 1, &lower, &c)?;
    }
    let mut branch = R::Polynomial::default();
    ring.add_product(&mut branch, -1, &scale, &g)?;
    Ok(branch)
}
