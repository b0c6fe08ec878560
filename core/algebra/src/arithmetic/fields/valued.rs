//! Fields with a discrete valuation. Every local algorithm is written over this trait.

use crate::algebra::coefficients::{Coefficient, MeteredField};
use crate::algebra::multivariate::Polynomial;
use crate::algebra::tower::{Element, FieldTower};
use crate::algebra::univariate::Univariate;
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::runtime::error::Result;

/// A global field with one of its places. Its elements are exact, and the valuation takes every integer value.
pub trait Valued<'a> {
    type Number: Coefficient;
    type Global: MeteredField<Elem = Self::Number>;

    fn global(&self) -> &Self::Global;
    /// The residue field, which is finite.
    fn residues(&self) -> &FieldTower<'a>;
    /// There is none for zero.
    fn valuation(&self, x: &Self::Number) -> Result<Option<i64>>;
    /// The residue of an element whose valuation is not negative.
    fn residue(&self, x: &Self::Number) -> Result<Element>;
    /// An element with this residue. That of 0 is 0, and that of 1 is 1.
    fn lift(&self, residue: &Element) -> Result<Self::Number>;
    /// A power of one fixed uniformiser π.
    fn uniformiser(&self, exponent: i64) -> Self::Number;

    /// The product x·π^exponent.
    fn shifted(&self, x: &Self::Number, exponent: i64) -> Self::Number {
        if exponent == 0 { x.clone() } else { self.global().mul(x, &self.uniformiser(exponent)) }
    }

    /// Whether π^exponent divides an element.
    fn divides(&self, exponent: i64, x: &Self::Number) -> Result<bool> {
        Ok(self.valuation(x)?.is_none_or(|own| own >= exponent))
    }

    /// The least valuation of some elements, unless all are zero.
    fn least_valuation<'x>(&self, numbers: impl IntoIterator<Item = &'x Self::Number>) -> Result<Option<i64>>
    where
        Self::Number: 'x,
    {
        let valuations: Result<Vec<_>> = numbers.into_iter().map(|x| self.valuation(x)).collect();
        Ok(valuations?.into_iter().flatten().min())
    }

    /// The reduction of an integral polynomial in one variable.
    fn reduce_list(&self, f: &[Self::Number]) -> Result<Univariate> {
        Ok(self.residues().trim(f.iter().map(|c| self.residue(c)).collect::<Result<_>>()?))
    }

    /// The same in several variables.
    fn reduce(&self, f: &Polynomial<Self::Number>) -> Result<Polynomial> {
        let terms: Result<Vec<_>> = f.0.iter().map(|(u, c)| Ok((*u, self.residue(c)?))).collect();
        Ok(Polynomial::new(self.residues(), terms?))
    }

    /// The multiple of a polynomial by a power of π that is integral and has a nonzero reduction, unless it is zero.
    fn primitive(&self, f: &Polynomial<Self::Number>) -> Result<Polynomial<Self::Number>> {
        let content = self.least_valuation(f.0.iter().map(|(_, c)| c))?.unwrap_or(0);
        Ok(f.scaled(self.global(), &self.uniformiser(-content)))
    }
}
