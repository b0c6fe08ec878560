//! Differential forms on a variety whose equations have coefficients in Z_q. docs/matrices.md has the conventions.
//!
//! A [`Lift`] has the equations as they were written. Each of its [`Model`]s is a cone for the Cartier formula, whose monomials
//! can be read back as forms in the coordinates of those equations.

mod chart;
pub mod hasse_witt;
mod hyperelliptic;
mod lift;
mod text;

use super::fields::exact::{Algebraic, Exact};
use crate::algebra::coefficients::MeteredField;
use crate::algebra::multivariate::{Polynomial, degree};
use crate::algebra::tower::FieldTower;
use crate::geometry::cohomology::intersection::Intersection;
use crate::geometry::cohomology::presentation::{OwnedCone, Presentation};
use alloc::string::String;
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::natural::split_natural;
use arithzeta_base::poly::term::{Exponents, GENERATOR, Term};
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::sorting;
use chart::{Chart, ChartKind};
use dashu_int::IBig;
use dashu_int::ops::{ExtendedGcd, RemEuclid};
pub use lift::Lift;
pub use text::Names;

/// The most entries of a matrix, each counted with the degree of the field of its coefficients.
pub const MAX_MATRIX_ENTRIES: usize = 1 << 21;
/// The bytes of the text of one term, beside its digits.
const TERM_TEXT_BYTES: f64 = 200.0;

/// The coordinates modulo a power of p of a number whose denominator is prime to p.
pub fn modulo(x: &Algebraic, modulus: &IBig) -> Vec<IBig> {
    let (_, inverse, _) = (&x.denominator).gcd_ext(modulus);
    x.numerators.iter().map(|c| (c * &inverse).rem_euclid(modulus).into()).collect()
}

/// One form of a basis.
#[derive(Clone)]
pub struct BasisForm {
    pub text: String,
    /// Its class, as a sum of the e_u of one level and one coset. A whole basis may be scaled by a power of p.
    pub terms: Vec<(Exponents, Algebraic)>,
}

/// A way to present the cohomology of a lift, if its reduction is smooth.
pub struct Model {
    /// Its form has the coefficients of least size that agree with the lift modulo p.
    pub presentation: Presentation,
    /// That form with the coefficients of the lift.
    exact_form: Vec<(Exponents, Algebraic)>,
    chart: Chart,
    /// The basis, if there is a customary one, and the power of p that its classes are scaled by.
    pub customary: Option<(Vec<BasisForm>, u32)>,
}

impl Model {
    /// About the bytes that it holds, with the text of its equations.
    pub fn bytes(&self, field: &Exact<'_>) -> f64 {
        let customary = self.customary.iter().flat_map(|(forms, _)| forms).map(|form| form.terms.len() + 1);
        let terms = 3 * self.exact_form.len() + self.chart.terms() + customary.sum::<usize>();
        self.presentation.bytes() + Polynomial::bytes(field, terms) + TERM_TEXT_BYTES * self.chart.terms() as f64
    }

    /// Whether the reduction is smooth in this model. `test` decides that for the hypersurface of a cone.
    pub fn is_smooth(&self, field: &FieldTower, test: impl FnOnce(&OwnedCone) -> Result<bool>) -> Result<bool> {
        match &self.chart.kind {
            ChartKind::Intersection { reduction, factors, .. } => {
                Intersection { variety: reduction, factors }.is_smooth(field)
            }
            _ => test(&self.presentation.cone),
        }
    }

    /// The G for which the lift is F + p·G, where F has some terms.
    pub fn difference(&self, field: &Exact<'_>, p: u64, terms: &[Term]) -> Polynomial<Algebraic> {
        let negative = |&Term { mut exponents, coefficient }: &Term| {
            let mut coordinates = vec![IBig::ZERO; core::mem::take(&mut exponents[GENERATOR]) as usize];
            coordinates.push((-coefficient).into());
            (exponents, Algebraic::new(coordinates, IBig::ONE))
        };
        let whole = Polynomial::new(field, self.exact_form.iter().cloned().chain(terms.iter().map(negative)));
        whole.scaled(field, &Algebraic::new(vec![IBig::ONE], p.into()))
    }

    /// The forms of some monomials of its cone, by the orders of their poles and then by their exponents.
    ///
    /// Each is a quotient of monomials and equations, times the power of p in the factorials that scale e_u.
    pub fn monomial_basis(&self, field: &Exact<'_>, p: u64, monomials: &[Exponents]) -> Result<Vec<BasisForm>> {
        let cone = &self.presentation.cone.cone();
        let m = cone.cover();
        let mut forms = Vec::with_capacity(monomials.len());
        for u in monomials {
            let quotient = self.chart.quotient(field, cone, u)?;
            let mut p_part = IBig::ONE;
            let levels = cone.level_numerator(degree(u) as usize).div_ceil(m);
            let mut coefficient = field.integer(if levels.is_multiple_of(2) { 1 } else { -1 });
            for factor in quotient.orders.iter().flat_map(|&order| (1..order).rev().skip(m - 1).step_by(m)) {
                let (valuation, unit) = split_natural(factor as u64, p);
                p_part *= IBig::from(p).pow(valuation as usize);
                coefficient = field.mul(&coefficient, &Algebraic::new(vec![m.into()], unit.into()));
            }
            field.meter().check()?;
            let text = text::form(&self.chart, &quotient, &p_part);
            // Homogeneous coordinates come in their own order, and affine ones in rising powers.
            let exponents = quotient.exponents.map(|e| if self.chart.is_projective { -e } else { e });
            forms.push(((degree(u), quotient.orders, exponents), BasisForm { text, terms: vec![(*u, coefficient)] }));
        }
        sorting::sort_by(&mut forms, |(first, _), (second, _)| first.cmp(second));
        Ok(forms.into_iter().map(|(_, form)| form).collect())
    }

    /// The symbols in the text of its forms, each with what it stands for.
    pub fn notation(&self) -> Vec<(String, String)> {
        text::notation(&self.chart, self.presentation.cone.cone().weights())
    }

    /// What its forms are a basis of.
    pub fn cohomology(&self) -> &'static str {
        let dimension = self.presentation.cone.cone().variety_dimension();
        match (&self.chart.kind, self.chart.is_projective) {
            _ if dimension == 1 => "H^1 of the smooth projective model",
            (ChartKind::Torus { .. }, _) => "the pure part of the middle cohomology",
            (_, true) => "the primitive middle cohomology",
            (_, false) => "the primitive middle cohomology of a smooth or quasi-smooth closure",
        }
    }
}
