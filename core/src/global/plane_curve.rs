//! A plane curve over the integers, with the strips that give its counts modulo p.

use super::integer_scheme::IntegerScheme;
use arithzeta_algebra::algebra::over_integers::{PolynomialOverZ, residue};
use arithzeta_algebra::geometry::curves::plane_polynomial::PlanePolynomial;
use arithzeta_algebra::geometry::varieties::grading::Grading;
use arithzeta_base::geometry::spaces::ambient::Ambient;
use arithzeta_base::poly::term::Term;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_engines::engine::first_rows::SuppliedCurve;
use arithzeta_engines::formula::hasse_witt::PowerSums;
use arithzeta_engines::formula::hasse_witt::plane::{MOST_DEGREE, PlaneRows};
use arithzeta_engines::formula::hasse_witt::strip::TernaryForm;

/// More bits in all the coefficients together would make the recurrences slow to set up.
pub(super) const MOST_BITS: usize = 1 << 14;

#[derive(Debug)]
pub(crate) struct PlaneCurve {
    /// The equation of its projective closure.
    form: PolynomialOverZ,
    pub(crate) rows: PlaneRows,
}

impl PlaneCurve {
    pub(crate) fn of(scheme: &IntegerScheme) -> Option<Self> {
        let [equation] = scheme.small_equations()?[..] else { return None };
        let chart = PlanePolynomial::chart(&equation.numerator, 0, 1);
        let form = match (scheme.ambient(), &scheme.generic().grading, scheme.variables().len()) {
            (Ambient::Affine | Ambient::Torus, _, 2) => chart.homogenised(),
            (Ambient::Projective, Grading::Standard, 3) => equation.numerator.clone(),
            _ => return None,
        };
        let degree: i16 = form.0.keys().next()?.iter().sum();
        let is_form = form.0.keys().all(|u| u.iter().sum::<i16>() == degree);
        if !is_form || degree as usize > MOST_DEGREE || form.bits() > MOST_BITS {
            return None;
        }
        Some(Self { rows: PlaneRows::new(&TernaryForm::new(degree as usize, chart.0))?, form })
    }

    /// Its fibre, whose Hasse–Witt matrix has these power sums.
    pub(crate) fn at(&self, p: u64, power_sums: Option<PowerSums>, cost: Cost) -> SuppliedCurve {
        let terms = self.form.0.iter().map(|(&exponents, c)| Term { exponents, coefficient: residue(c, p) as i64 });
        SuppliedCurve { terms: terms.filter(|term| term.coefficient != 0).collect(), power_sums, cost }
    }
}
