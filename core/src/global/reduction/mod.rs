//! The reduction of a plane or hyperelliptic curve over the rationals at a prime, and its Euler factor.
//! docs/l-series.md has the proofs.

mod elliptic;
mod integral_model;

use super::integer_scheme::{IntegerScheme, generic_prime};
use crate::answer::ZetaFunction;
use crate::answer::big_integer::{BigInteger, private, public};
use crate::job::trial::JobContext;
use crate::parse::exact::RationalEquation;
use crate::parse::names::Scope;
use crate::plan::planner::Planner;
use crate::scheme::Scheme;
use crate::shape::{SHAPES, analysis::Analysis};
use alloc::{vec, vec::Vec};
use arithzeta_algebra::algebra::identities::discriminant;
use arithzeta_algebra::algebra::over_integers::{Integers, PolynomialOverZ};
use arithzeta_algebra::geometry::curves::plane_polynomial::PlanePolynomial;
use arithzeta_algebra::geometry::varieties::grading::Grading;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::geometry::curves::bounds::CurveBounds;
use arithzeta_base::geometry::spaces::ambient::Ambient;
use arithzeta_base::runtime::account::{Account, Role};
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::monitor::Monitor;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::zeta::cells::Cells;
use arithzeta_base::zeta::polynomial::{self, IntegerPolynomial};
use arithzeta_base::zeta::product::{ZetaProduct, expand};
use arithzeta_engines::engine::Engines;
use dashu_int::IBig;
use elliptic::ShortWeierstrass;
use integral_model::IntegralModel;
use spin::Once;

/// For a remark beside a zeta function, each analysis may take this long.
const REMARK_SECONDS: f64 = 0.5;

/// A plane curve with rational coefficients.
///
/// ```
/// use arithzeta_core::{CurveOverRationals, Options, Prime, Reading, Scheme};
///
/// let (text, p, options) = ("y^2 + y = x^3 - x^2", Prime::new(11)?, Options::default());
/// let scheme = Scheme::parse(&[text], &p.into(), Reading::default())?;
/// let zeta = scheme.zeta(None, &options, &mut ())?;
/// let reduction = CurveOverRationals::new(text, &scheme).unwrap().reduction(p, &zeta, &options, &mut ())?;
/// assert_eq!((reduction.is_good, reduction.euler_factor), (Some(false), Some(vec![1.into(), (-1).into()])));
/// # Ok::<(), arithzeta_core::Error>(())
/// ```
#[derive(Debug)]
pub struct CurveOverRationals {
    /// An affine equation, with no common factor in its coefficients.
    equation: PlanePolynomial,
    /// The F for which it is y² = F(x), if it is quadratic in some coordinate with a constant leading coefficient.
    branch: Option<PlanePolynomial>,
    /// Bounds on the genus over the rationals: from the form of the equation, and from its reduction at large primes.
    most_genus: usize,
    least_genus: Once<Option<usize>>,
}

/// What is proved about a curve over the rationals at one prime.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reduction {
    /// Whether the equation as given keeps its genus there.
    pub is_good: Option<bool>,
    /// The polynomial P, constant first, for which 1/P(p^−s) is the Euler factor of the L-function.
    pub euler_factor: Option<Vec<BigInteger>>,
}

/// The F of a chart c·y² + h(x)·y + g(x), which is h² − 4cg.
fn discriminant_in_y(chart: &PlanePolynomial) -> Option<PlanePolynomial> {
    let parts = chart.quadratic_parts().filter(|[.., c]| c.degree() == 0)?;
    discriminant(&Integers::default(), &parts).ok().filter(|branch| branch.degree() > 0)
}

/// The A and B of y² = x³ + A·x + B, which is the Jacobian of a ternary cubic form if that is smooth.
pub(crate) fn jacobian_of_cubic(form: &PolynomialOverZ) -> Option<[IBig; 2]> {
    ShortWeierstrass::of_cubic(&PlanePolynomial::chart(form, 0, 1)).map(|curve| curve.0)
}

/// The same for y² = F(x), where F has degree 3 or 4.
pub(crate) fn jacobian_of_quartic(quartic: &PlanePolynomial) -> [IBig; 2] {
    ShortWeierstrass::of_quartic(quartic).0
}

/// The weights that the equation of a plane curve is homogeneous for. In the affine plane a third coordinate has all of it.
fn plane_weights(scheme: &Scheme) -> Option<[usize; 3]> {
    match (scheme.equation_count(), &scheme.grading, scheme.ambient, scheme.variables.len()) {
        (1, Grading::Standard, Ambient::Projective, 3) => Some([1; 3]),
        (1, Grading::Weighted(weights), _, 3) => Some(core::array::from_fn(|i| weights.0[i] as usize)),
        (1, Grading::Standard, Ambient::Affine | Ambient::Torus, 2) => Some([0, 0, 1]),
        _ => None,
    }
}

/// What `visit` finds with an analysis over F_p of at most `seconds`.
fn analyse<T>(
    p: Prime,
    account: &Account<'_>,
    seconds: f64,
    visit: impl FnOnce(&Analysis<'_>) -> Result<T>,
) -> Result<T> {
    let context = JobContext { field: BaseField::prime(p), options: account.options, engines: Engines::default() };
    visit(&Analysis::new(SHAPES, context, account, seconds))
}

impl CurveOverRationals {
    /// From the text of an equation, and the scheme that it was read as over some prime field.
    ///
    /// There is none unless that is a curve in a plane, which may be weighted, with at most 1,000 terms.
    pub fn new(equation: &str, scheme: &Scheme) -> Option<Self> {
        if scheme.field.degree() > 1 || scheme.field.generator().is_some() {
            return None;
        }
        let weights = plane_weights(scheme)?;
        let scope = Scope { variables: &scheme.variables, generator: None };
        Self::of_equation(&RationalEquation::of_small_text(equation, scope)?, weights)
    }

    /// The same, for a scheme that has been read over the integers.
    pub fn of(scheme: &IntegerScheme) -> Option<Self> {
        let weights = plane_weights(scheme.generic())?;
        Self::of_equation(scheme.small_equations()?[0], weights)
    }

    fn of_equation(given: &RationalEquation, weights: [usize; 3]) -> Option<Self> {
        if !given.is_small_polynomial() {
            return None;
        }
        let mut degrees =
            given.numerator.0.keys().map(|u| weights.iter().zip(u).map(|(w, &e)| w * e as usize).sum::<usize>());
        let degree = degrees.next()?;
        // The chart is that of the last coordinate of weight 1.
        let z = weights.iter().rposition(|&w| w == 1)?;
        let equation = given.numerator.map(|u| Some([0, 1].map(|i| u[i + usize::from(i >= z)] as usize)));
        if equation.degree() == 0 || degrees.any(|other| other != degree) {
            return None;
        }
        let content = equation.content();
        let equation = equation.map_coefficients(|c| c / &content);
        let charts = equation.charts().into_iter().flat_map(|chart| [chart.map(|[i, j]| Some([j, i])), chart]);
        let branch = charts.filter_map(|chart| discriminant_in_y(&chart)).min_by_key(PlanePolynomial::degree);
        let most_genus =
            branch.iter().map(|branch| (branch.degree() - 1) / 2).fold(equation.interior_points(), usize::min);
        Some(Self { equation, branch, most_genus, least_genus: Once::new() })
    }

    /// The genus over the rationals, if the two bounds on it agree.
    pub(crate) fn genus(&self, account: &Account<'_>, seconds: f64) -> Result<Option<usize>> {
        Ok(self.least_genus(account, seconds)?.filter(|&genus| genus == self.most_genus))
    }

    /// No reduction has a larger genus than the curve itself.
    fn least_genus(&self, account: &Account<'_>, seconds: f64) -> Result<Option<usize>> {
        let find = || {
            let genus = analyse(generic_prime(0)?, account, seconds, |analysis| {
                Ok(analysis.decompose_part(self.equation.zeros(&analysis.tower))?.genus())
            });
            genus.or_else(|error| if error.is_refusal() { Ok(None) } else { Err(error) })
        };
        self.least_genus.try_call_once(find).copied()
    }

    /// Whether the zeta function of a reduction shows at once that it is good. Its L-polynomial is then the Euler factor.
    pub fn keeps_its_genus(&self, zeta: &ZetaFunction) -> bool {
        zeta.proved && zeta.genus == Some(self.most_genus)
    }

    /// What the zeta function of the reduction at p shows, with the Euler factor if that can be proved within the limits.
    pub fn reduction(
        &self,
        p: Prime,
        zeta: &ZetaFunction,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Result<Reduction> {
        let (Some(genus), Some(lpoly), true) = (zeta.genus, &zeta.lpoly, zeta.proved) else {
            return Ok(Reduction::default());
        };
        if self.keeps_its_genus(zeta) {
            return Ok(Reduction { is_good: Some(true), euler_factor: Some(lpoly.clone()) });
        }
        let outer = |account: &Account<'_>| {
            let is_good =
                self.least_genus(account, REMARK_SECONDS)?.is_some_and(|least| genus < least).then_some(false);
            // The L-polynomial of any model divides that of the one that is used, so the same degree means the same
            // polynomial.
            let own = |planner: &Planner<'_>, own_genus: usize| {
                Ok(if own_genus == genus {
                    private(lpoly)
                } else {
                    private(&ZetaFunction::new(planner.zeta(None)?).lpoly.unwrap_or_default())
                })
            };
            let factor = self
                .bad_factor(p, account, REMARK_SECONDS, &own)
                .or_else(|error| if error.is_refusal() { Ok(None) } else { Err(error) })?;
            Ok(Reduction { is_good, euler_factor: factor.map(public) })
        };
        // This is not the main work, so every process does it whole.
        let options = &options.by_any_method();
        Account::open(options, monitor, |account| {
            account.lend(Role::Auxiliary, |monitor| Account::open(options, monitor, outer))
        })
    }

    /// A model whose special fibre shows the Euler factor, if one is found. The genus must be known.
    fn model(&self, analysis: &Analysis<'_>) -> Result<Option<IntegralModel>> {
        let p = analysis.context.field.p;
        let genus = self.most_genus;
        let degree = self.equation.degree();
        // A model is smooth over the rationals if its degree allows no larger genus.
        let branch = self.branch.as_ref().filter(|branch| (branch.degree() - 1) / 2 == genus);
        if genus == 1 {
            let curve = match branch {
                Some(quartic) => Some(ShortWeierstrass::of_quartic(quartic)),
                None if degree == 3 => ShortWeierstrass::of_cubic(&self.equation),
                None => None,
            };
            return Ok(curve.map(|curve| IntegralModel::weighted(curve.minimal(p), 1)));
        }
        let plane = || (CurveBounds::plane_genus(degree) == genus).then(|| IntegralModel::plane(&self.equation));
        let Some(model) = branch.map(|branch| IntegralModel::of_double_cover(branch, genus, p)).or_else(plane) else {
            return Ok(None);
        };
        Ok(model.is_nodal_or_regular(&analysis.tower)?.then_some(model))
    }

    /// The Euler factor at any prime, if a model shows it. `lpoly` finds L of a curve of some genus, as far as it is wanted.
    pub(crate) fn bad_factor(
        &self,
        p: Prime,
        account: &Account<'_>,
        seconds: f64,
        lpoly: &dyn Fn(&Planner<'_>, usize) -> Result<IntegerPolynomial>,
    ) -> Result<Option<IntegerPolynomial>> {
        if self.genus(account, seconds)?.is_none() {
            return Ok(None);
        }
        let found = analyse(p, account, seconds, |analysis| {
            let Some(mut fibre) = self.model(analysis)?.map(|model| model.fibre(&analysis.tower)) else {
                return Ok(None);
            };
            let mut whole = analysis.decompose_part(fibre[0].clone())?;
            for piece in fibre.drain(1..) {
                whole.add(analysis.decompose_part(piece)?, &[1]);
            }
            Ok(whole.genus().map(|genus| (fibre.remove(0), genus, whole.cells)))
        })?;
        let Some((variety, genus, mut cells)) = found else { return Ok(None) };
        // The fibre is connected, so all of weight 0 but one pole comes from its loops.
        cells.push((0, 1), -1);
        let loops = ZetaProduct {
            cells: Cells(cells.0.into_iter().filter(|((j, _), _)| *j == 0).collect()),
            powers: Vec::new(),
        };
        let loops = loops.factors(&p.get().into());
        if loops.iter().any(|power| power.exponent < 0) {
            return Err(Error::Internal("the special fibre of a curve is not connected"));
        }
        let planner = Planner::new(&variety, BaseField::prime(p), account);
        let own = if genus == 0 { vec![IBig::ONE] } else { lpoly(&planner, genus)? };
        Ok(Some(polynomial::product(&own, &expand(&loops, |power| power.exponent))))
    }
}
