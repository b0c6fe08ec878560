//! Results that own their numbers.

pub(crate) mod big_integer;
pub(crate) mod distribution;
pub(crate) mod template;

use crate::answer::big_integer::{BigInteger, private, public};
use crate::plan::goal::{Assumption, Goal};
use crate::plan::planner::Planner;
use crate::plan::planner::{Answered, FactoredZeta};
use crate::plan::smooth_model::SmoothModel;
use crate::shape::theorem::Cohomology;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use arithzeta_base::arith::natural::totient;
use arithzeta_base::runtime::cost::Plan;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::zeta::polynomial;
use arithzeta_base::zeta::product::{self, FactorPower};
use dashu_int::IBig;

/// Proved point counts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PointCounts {
    /// The numbers N_1, N_2, … of points over the extensions of degree 1, 2, ….
    pub counts: Vec<BigInteger>,
    /// Why they are the only possible ones.
    pub basis: String,
    /// How they were found.
    pub plan: Plan,
    /// If the counts are those of the smooth model of a curve, all that was found about that.
    pub(crate) model: Option<SmoothModel>,
}

impl PointCounts {
    /// Whether they are the counts of the smooth model of a curve, and not of the scheme as given.
    pub fn is_of_smooth_model(&self) -> bool {
        self.model.is_some()
    }

    pub(crate) fn of_model(Answered { mut answer, justification, plan }: Answered<SmoothModel>) -> Self {
        let counts = core::mem::take(&mut answer.counts);
        Self { model: Some(answer), ..Self::new(Answered { answer: counts, justification, plan }) }
    }

    pub(crate) fn new(Answered { answer, justification, plan }: Answered<Vec<IBig>>) -> Self {
        Self { counts: public(answer), basis: format!("{justification}"), plan, model: None }
    }
}

/// A factor of a zeta function, which need not be irreducible.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ZetaFactor {
    /// Its coefficients.
    pub coefficients: Vec<BigInteger>,
    /// Its power in Z(T): negative in the denominator.
    pub exponent: i64,
}

/// What the roots of unity in H² say about a projective surface.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Picard {
    /// Each k with the multiplicity of the cyclotomic polynomial Φ_k(qT) in the factor of H², hyperplane class included.
    pub cyclotomic: Vec<(usize, usize)>,
    /// An upper bound on the Picard number over F_q. Tate's conjecture makes it an equality for a smooth surface.
    pub over_field: usize,
    /// The same over the algebraic closure.
    pub over_closure: usize,
}

/// A zeta function. Polynomials have their constant term, 1, first.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ZetaFunction {
    /// The numerator of Z(T), for the scheme as given.
    pub numerator: Vec<BigInteger>,
    /// The denominator, which is prime to the numerator.
    pub denominator: Vec<BigInteger>,
    /// Z(T) in factors, by weight.
    pub factors: Vec<ZetaFactor>,
    /// For a curve, the L-polynomial of its smooth model. For a smooth projective hypersurface or complete
    /// intersection, or a quasi-smooth weighted hypersurface, the primitive middle factor. For a nondegenerate
    /// hypersurface in a torus, or a threefold with nodes, the pure one.
    pub lpoly: Option<Vec<BigInteger>>,
    /// For a curve, half the degree of `lpoly`.
    pub genus: Option<usize>,
    /// For a geometrically irreducible curve, the number of rational points of its smooth projective model.
    pub model_points: Option<BigInteger>,
    /// For the same, the order L(1) of the group of rational points of its Jacobian.
    pub jacobian_order: Option<BigInteger>,
    /// For a projective surface whose H² is known: one that is smooth or quasi-smooth, one with isolated singular
    /// points, or a cone over a connected curve.
    pub picard: Option<Picard>,
    /// False if an [`Assumption`](crate::Assumption) was used.
    pub proved: bool,
    /// Why it is the only possible answer, with any assumption spelled out.
    pub basis: String,
    /// How it was found.
    pub plan: Plan,
}

impl Picard {
    fn new(cyclotomic: Vec<(usize, usize)>) -> Self {
        Self {
            over_field: cyclotomic.iter().filter(|(k, _)| *k == 1).map(|(_, times)| times).sum(),
            over_closure: cyclotomic.iter().map(|&(k, times)| totient(k) * times).sum(),
            cyclotomic,
        }
    }

    /// For a surface with these factors.
    fn of_surface(powers: &[FactorPower], cohomology: Cohomology) -> Option<Self> {
        let algebraic = powers.iter().filter(|power| power.weight == Some(2));
        let cyclotomic = algebraic.filter_map(|power| Some((power.order?, power.exponent.unsigned_abs() as usize)));
        match cohomology {
            Cohomology::Unknown | Cohomology::NodalThreefold => None,
            Cohomology::Smooth | Cohomology::PureH3 => Some(Self::new(cyclotomic.collect())),
            Cohomology::ConnectedCone => Some(Self::new(alloc::vec![(1, 1)])),
        }
    }
}

impl ZetaFunction {
    /// Reads everything off the factors.
    pub(crate) fn new(Answered { answer, justification, plan }: Answered<FactoredZeta>) -> Self {
        let FactoredZeta { powers, cohomology, pure_factor } = answer;
        // The top pole is at q^−dimension, unless a reconstruction left factors whose weight is unknown.
        let weights: Option<Vec<usize>> = powers.iter().map(|power| power.weight).collect();
        let dimension = weights.and_then(|weights| Some(weights.into_iter().max()? / 2));
        // The factor of the middle weight, without the power of the hyperplane class.
        let middle = |power: &FactorPower| {
            if power.weight == dimension { power.exponent.abs() - i64::from(power.order == Some(1)) } else { 0 }
        };
        let lpoly = (dimension == Some(1) || matches!(cohomology, Cohomology::Smooth | Cohomology::NodalThreefold))
            .then(|| product::expand(&powers, middle))
            .or(pure_factor);
        let picard = if dimension == Some(2) { Picard::of_surface(&powers, cohomology) } else { None };
        // One component gives the single pole 1 − qT of weight 2.
        let mut poles = powers.iter().filter(|power| dimension == Some(1) && power.weight == Some(2));
        let irreducible = poles
            .next()
            .filter(|pole| (pole.order, pole.exponent) == (Some(1), -1) && poles.next().is_none())
            .zip(lpoly.as_ref());
        Self {
            model_points: irreducible
                .map(|(pole, lpoly)| BigInteger(IBig::ONE - &pole.polynomial[1] + lpoly.get(1).unwrap_or(&IBig::ZERO))),
            jacobian_order: irreducible.map(|(_, lpoly)| BigInteger(lpoly.iter().sum())),
            numerator: public(product::expand(&powers, |power| power.exponent)),
            denominator: public(product::expand(&powers, |power| -power.exponent)),
            genus: if dimension == Some(1) { lpoly.as_ref().map(|lpoly| lpoly.len() / 2) } else { None },
            lpoly: lpoly.map(public),
            factors: powers
                .into_iter()
                .map(|power| ZetaFactor { coefficients: public(power.polynomial), exponent: power.exponent })
                .collect(),
            picard,
            proved: justification.is_proof(),
            basis: format!("{justification}"),
            plan,
        }
    }

    /// Whether it is the product of some powers of polynomials, in whatever order and grouping.
    pub fn is_product_of<'a>(&self, factors: impl IntoIterator<Item = (&'a [BigInteger], i64)>) -> bool {
        let mut sides = [private(&self.numerator), private(&self.denominator)];
        let mut factors: Vec<_> =
            factors.into_iter().map(|(f, exponent)| (polynomial::trim(private(f)), exponent)).collect();
        if factors.iter().any(|(f, _)| f.first() != Some(&IBig::ONE)) {
            return false;
        }
        factors.retain(|(f, _)| f.len() > 1);
        // Factors that cancel each other are allowed, but not without bound.
        let degree =
            factors.iter().map(|(f, exponent)| (f.len() - 1) as f64 * exponent.unsigned_abs() as f64).sum::<f64>();
        if degree > (4 * (sides[0].len() + sides[1].len()) + 64) as f64 {
            return false;
        }
        for (f, exponent) in factors {
            let other = &mut sides[usize::from(exponent > 0)];
            (0..exponent.unsigned_abs()).for_each(|_| *other = polynomial::product(other, &f));
        }
        sides[0] == sides[1]
    }

    /// For a curve: whether its L-polynomial divides another polynomial with constant term 1.
    ///
    /// At a prime of bad reduction it divides the Euler factor of the curve over the rationals.
    pub fn lpoly_divides(&self, multiple: &[BigInteger]) -> bool {
        self.lpoly.as_ref().is_some_and(|lpoly| polynomial::quotient(&private(multiple), &private(lpoly)).is_some())
    }

    /// The counts N_1..N_count that it encodes.
    pub fn counts(&self, count: usize) -> Vec<BigInteger> {
        Self::counts_of(&self.numerator, &self.denominator, count)
    }

    /// The same, for a quotient of two polynomials whose constant terms are 1 and come first.
    pub fn counts_of(numerator: &[BigInteger], denominator: &[BigInteger], count: usize) -> Vec<BigInteger> {
        let above = private(numerator);
        let below = private(denominator);
        polynomial::power_sums(&below)
            .zip(polynomial::power_sums(&above))
            .take(count)
            .map(|(pole, zero)| BigInteger(pole - zero))
            .collect()
    }
}

/// The answer at one prime.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Answer {
    /// For [`Goal::Zeta`](crate::Goal::Zeta).
    Zeta(ZetaFunction),
    /// For [`Goal::Counts`](crate::Goal::Counts) and [`Goal::ModelCounts`](crate::Goal::ModelCounts).
    Counts(PointCounts),
}

impl Answer {
    /// What a planner finds for a goal.
    pub(crate) fn find(planner: &Planner<'_>, goal: Goal, assumption: Option<Assumption>) -> Result<Self> {
        planner.by_any_way(|planner| {
            Ok(match goal {
                Goal::Zeta => Self::Zeta(ZetaFunction::new(planner.zeta(assumption)?)),
                Goal::Counts(count) => Self::Counts(PointCounts::new(planner.counts(count)?)),
                Goal::ModelCounts(count) => Self::Counts(PointCounts::of_model(planner.smooth_model(count)?)),
            })
        })
    }

    /// How it was found.
    pub fn plan(&self) -> &Plan {
        match self {
            Self::Zeta(zeta) => &zeta.plan,
            Self::Counts(counts) => &counts.plan,
        }
    }

    pub(crate) fn plan_mut(&mut self) -> &mut Plan {
        match self {
            Self::Zeta(zeta) => &mut zeta.plan,
            Self::Counts(counts) => &mut counts.plan,
        }
    }
}
