//! The A and B of the Jacobian y² = x³ + A·x + B of a curve of genus 1 over the integers.

use crate::global::number_field::exactly;
use alloc::vec::Vec;
use arithzeta_algebra::algebra::over_integers::PolynomialOverZ;
use arithzeta_algebra::arithmetic::curve::genus_one;
use arithzeta_algebra::arithmetic::fields::exact::{Algebraic, Exact, Presentation};
use arithzeta_base::runtime::error::Result;
use dashu_int::IBig;

fn integral(find: impl FnOnce(&Exact<'_>) -> Result<Option<[Algebraic; 2]>>) -> Option<[IBig; 2]> {
    let found = exactly(&Presentation::rationals(), find).ok()??;
    found.iter().all(|c| c.denominator.is_one()).then(|| found.map(|c| c.numerator()))
}

/// For a ternary cubic form, if that is smooth.
pub(super) fn of_cubic(form: &PolynomialOverZ) -> Option<[IBig; 2]> {
    integral(|field| genus_one::of_cubic(field, &field.polynomial(form, &IBig::ONE)?))
}

/// For y² = F(x), where F has degree 3 or 4.
pub(super) fn of_quartic(quartic: &[IBig]) -> Option<[IBig; 2]> {
    let quartic: Vec<Algebraic> = quartic.iter().cloned().map(Into::into).collect();
    integral(|field| Ok(Some(genus_one::of_quartic(field, &quartic))))
}
