//! The equations of a curve, as the local algorithms take them.

use crate::global::integer_scheme::IntegerScheme;
use crate::parse::exact::MOST_CURVE_TERMS;
use crate::scheme::Scheme;
use alloc::vec::Vec;
use arithzeta_algebra::algebra::identities::discriminant;
use arithzeta_algebra::algebra::multivariate::degree;
use arithzeta_algebra::algebra::over_integers::{Integers, PolynomialOverZ};
use arithzeta_algebra::arithmetic::curve::GlobalCurve;
use arithzeta_algebra::arithmetic::fields::exact::Exact;
use arithzeta_algebra::geometry::curves::plane_polynomial::PlanePolynomial;
use arithzeta_algebra::geometry::varieties::grading::Grading;
use arithzeta_base::geometry::curves::bounds::CurveBounds;
use arithzeta_base::geometry::spaces::ambient::Ambient;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::poly::term::{Exponents, GENERATOR, Term};
use arithzeta_base::runtime::error::Result;
use dashu_int::IBig;

/// The equations have no denominators, and may have the generator of a number field in their terms.
#[derive(Debug)]
pub(super) enum CurveShape {
    /// An affine equation in x and y.
    Plane(PolynomialOverZ),
    /// Forms, and the part of projective space where their zeros are taken.
    Space(Vec<PolynomialOverZ>, Space),
}

/// The two coordinates that a chart of a plane keeps, if the scheme lies in a projective or an affine plane, or in P¹ × P¹.
fn chart_of(scheme: &IntegerScheme) -> Option<[usize; 2]> {
    match (&scheme.generic().grading, scheme.ambient(), scheme.variables().len()) {
        (Grading::Standard, Ambient::Projective, 3) | (Grading::Standard, Ambient::Affine | Ambient::Torus, 2) => {
            Some([0, 1])
        }
        (Grading::Weighted(weights), _, 3) => {
            let one = weights.0[..3].iter().rposition(|&weight| weight == 1)?;
            Some([0, 1].map(|i| i + usize::from(i >= one)))
        }
        (Grading::Product(factors), _, 4) if factors[..] == [0b11, 0b1100] => Some([0, 2]),
        _ => None,
    }
}

/// The multiple of a Laurent polynomial by a monomial that has no negative exponent of a coordinate.
fn without_poles(f: &PolynomialOverZ) -> PolynomialOverZ {
    let least = |i: usize| if i == GENERATOR { 0 } else { f.0.keys().map(|u| u[i]).fold(0, i16::min) };
    let shift: Exponents = core::array::from_fn(least);
    f.map(|u| Some(core::array::from_fn(|i| u[i].saturating_sub(shift[i]))))
}

fn degree_in_coordinates(u: &Exponents) -> i32 {
    u[..GENERATOR].iter().map(|&e| i32::from(e)).sum()
}

fn total_degree(f: &PolynomialOverZ) -> i32 {
    f.0.keys().map(degree_in_coordinates).max().unwrap_or(0)
}

/// The F of a chart c·y² + h(x)·y + g(x), which is h² − 4cg.
fn discriminant_in_y(chart: &PlanePolynomial) -> Option<PlanePolynomial> {
    let parts = chart.quadratic_parts().filter(|[.., c]| c.degree() == 0)?;
    discriminant(&Integers::default(), &parts).ok().filter(|branch| branch.degree() > 0)
}

/// A bound on the genus of any plane curve that has the monomials of some scheme, if that is one. It is the genus of a smooth
/// curve of that degree, or of a double cover of the line.
pub(super) fn most_genus_by_terms(scheme: &Scheme) -> Option<usize> {
    let [terms] = &scheme.variety.equations[..] else { return None };
    if scheme.grading != Grading::Standard || scheme.variety.space.variables != 3 || scheme.ambient == Ambient::Torus {
        return None;
    }
    // The discriminant in y of c·y² + h·y + g has at most this degree.
    let in_discriminant = |term: &Term| match term.exponents[..2] {
        [i, 0] => Some(i as usize),
        [i, 1] => Some(2 * i as usize),
        [0, 2] => Some(0),
        _ => None,
    };
    let branch_points = terms.iter().try_fold(0, |most, term| Some(in_discriminant(term)?.max(most)));
    let of_plane =
        CurveBounds::plane_genus(usize::try_from(terms.first()?.degree()).ok().filter(|&degree| degree > 2)?);
    Some(branch_points.map_or(of_plane, |count| (count.saturating_sub(1) / 2).min(of_plane))).filter(|&genus| genus > 0)
}

impl CurveShape {
    /// The shape of a scheme that may be a curve.
    ///
    /// There is none for a system in affine space that is not a complete intersection. Nothing in its fibres would tell the
    /// reduction of the curve from a component that lies over one prime.
    pub(super) fn of(scheme: &IntegerScheme) -> Option<Self> {
        let equations = scheme.exact_equations()?;
        if equations.iter().map(|own| own.numerator.0.len()).sum::<usize>() > MOST_CURVE_TERMS {
            return None;
        }
        let equations: Vec<_> = equations.iter().map(|own| without_poles(&own.numerator)).collect();
        if let (Some([x, y]), [equation]) = (chart_of(scheme), &equations[..]) {
            let chart = equation.map(|u| {
                Some(core::array::from_fn(|i| [u[x], u[y], 0, u[GENERATOR]][if i == GENERATOR { 3 } else { i.min(2) }]))
            });
            return (total_degree(&chart) > 0).then_some(Self::Plane(chart));
        }
        let space = scheme.generic().variety.space;
        let is_cut_out =
            equations.len() + 2 == space.variables || space.nonzero == 0 && equations.len() + 2 > space.variables;
        let homogenised = |f: &PolynomialOverZ| {
            f.map(|mut u| {
                u[space.variables - 1] += (total_degree(f) - degree_in_coordinates(&u)) as i16;
                Some(u)
            })
        };
        (matches!(scheme.generic().grading, Grading::Standard) && space.variables > 3 && is_cut_out)
            .then(|| Self::Space(equations.iter().map(homogenised).collect(), space))
    }

    /// Whether every fibre of dimension 1 is flat.
    pub(super) fn is_complete_intersection(&self) -> bool {
        !matches!(self, Self::Space(forms, space) if forms.len() + 2 != space.variables)
    }

    /// A bound on the genus from the form of the equations, if they define a curve.
    pub(super) fn most_genus(&self) -> Option<usize> {
        match self {
            Self::Plane(f) => {
                let is_rational = f.0.keys().all(|u| u[GENERATOR] == 0);
                let chart = f.map_coefficients(|c| if is_rational { c.clone() } else { IBig::ONE });
                let chart = PlanePolynomial::chart(&chart, 0, 1);
                let charts = chart.charts().into_iter().flat_map(|own| [own.map(|[i, j]| Some([j, i])), own]);
                // With a generator the coefficients are all positive, and so that of y² must be negative for no term to cancel.
                let signed = |own: PlanePolynomial| {
                    if is_rational { own } else { own.sum_with(-2, &own.map(|u| (u[1] == 2).then_some(u))) }
                };
                let branches = charts.filter_map(|own| discriminant_in_y(&signed(own)));
                Some(branches.map(|branch| (branch.degree() - 1) / 2).fold(chart.interior_points(), usize::min))
            }
            Self::Space(forms, space) if space.nonzero == 0 && self.is_complete_intersection() => {
                let degree = forms.iter().try_fold(1i64, |all, f| all.checked_mul(total_degree(f).into()))?;
                let canonical = forms.iter().map(|f| i64::from(total_degree(f))).sum::<i64>() - space.variables as i64;
                usize::try_from(degree.checked_mul(canonical)? / 2 + 1).ok()
            }
            Self::Space(..) => None,
        }
    }

    /// The curve over its field, unless the equations define something else.
    pub(super) fn curve(&self, field: &Exact<'_>) -> Result<Option<GlobalCurve>> {
        match self {
            Self::Plane(f) => {
                let f = field.polynomial(f, &IBig::ONE)?;
                (f.0.iter().any(|(u, _)| degree(u) > 0)).then(|| GlobalCurve::in_plane(field, &f)).transpose()
            }
            Self::Space(forms, space) => {
                let mut forms = forms.iter().map(|f| field.polynomial(f, &IBig::ONE)).collect::<Result<Vec<_>>>()?;
                forms.retain(|f| !f.0.is_empty());
                GlobalCurve::in_space(field, forms, *space)
            }
        }
    }
}
