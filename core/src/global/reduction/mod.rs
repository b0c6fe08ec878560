//! The reduction of a curve over a number field at a place: its Euler factor and its conductor. docs/local.md has the proofs.

pub(crate) mod local_factor;
mod shape;

use super::generic_fibre::analyse;
use super::integer_scheme::IntegerScheme;
use super::number_field::localisation;
use super::place::Place;
use crate::answer::ZetaFunction;
use crate::answer::big_integer::{BigInteger, private, public};
use crate::parse::exact::RationalEquation;
use crate::parse::names::Scope;
use crate::parse::reading::Reading;
use crate::scheme::Scheme;
use crate::shape::graded_space;
use alloc::vec::Vec;
use arithzeta_algebra::algebra::meter::Meter;
use arithzeta_algebra::arithmetic::curve::GlobalCurve;
use arithzeta_algebra::arithmetic::fields::exact::Exact;
use arithzeta_algebra::arithmetic::reduction::fibre::{Singularity, SpecialFibre, Stratum};
use arithzeta_algebra::geometry::varieties::grading::Grading;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::runtime::account::{Account, Role};
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::monitor::Monitor;
use arithzeta_base::runtime::options::Options;
use dashu_int::IBig;
use local_factor::{LocalFactor, cells_of, characteristic};
use shape::{CurveShape, most_genus_by_terms};
use spin::Once;

/// For a remark beside a zeta function, each analysis may take this long.
const REMARK_SECONDS: f64 = 0.5;
/// There, counting the curves of another model may take this long, or this many times as long as the zeta function did.
const REMARK_COUNT_SECONDS: f64 = 10.0;
const REMARK_COUNT_RATIO: f64 = 20.0;
/// For a series, each search for a better model may take this long, or this share of the time limit.
const SERIES_SECONDS: f64 = 20.0;
const SERIES_SHARE: f64 = 0.25;

/// A curve over the rationals, or over a number field.
///
/// ```
/// use arithzeta_core::{CurveOverRationals, Options, Prime, Reading, Scheme};
///
/// let (text, p, options) = ("y^2 + y = x^3 - x^2", Prime::new(11)?, Options::default());
/// let scheme = Scheme::parse(&[text], &p.into(), Reading::default())?;
/// let zeta = scheme.zeta(None, &options, &mut ())?;
/// let reduction = CurveOverRationals::new(text, &scheme).unwrap().reduction(p, &zeta, &options, &mut ())?;
/// assert_eq!((reduction.is_good, reduction.euler_factor), (Some(false), Some(vec![1.into(), (-1).into()])));
/// assert_eq!(reduction.conductor_exponent, Some(1));
/// # Ok::<(), arithzeta_core::Error>(())
/// ```
#[derive(Debug)]
pub struct CurveOverRationals {
    scheme: IntegerScheme,
    shape: CurveShape,
    /// Bounds on its genus: from the form of the equations, and from its reduction at a large place.
    most_genus: Option<usize>,
    least_genus: Once<Option<usize>>,
    /// Its models, and what they prove.
    models: Once<Option<GlobalCurve>>,
    identity: Once<Option<Identity>>,
    /// The same, as far as it was found for any remark, for one at a bad place, and for a series.
    brief_identity: Once<Option<Identity>>,
    identity_if_bad: Once<Option<Identity>>,
    series_identity: Once<Option<Identity>>,
    /// Whether the work on its canonical model has been given up.
    has_slow_model: Once<()>,
}

/// The sum of the genera of the components of a curve over the algebraic closure, and whether it has just one that matters.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Identity {
    pub(crate) genus: usize,
    pub(crate) is_irreducible: bool,
}

/// What is proved about a curve over a number field at one place.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reduction {
    /// Whether the equations as given keep their genus there.
    pub is_good: Option<bool>,
    /// The polynomial P, constant first, for which 1/P(q^−s) is the Euler factor of the L-function at a place of norm q.
    pub euler_factor: Option<Vec<BigInteger>>,
    /// The exponent of the place in the conductor of the Jacobian.
    pub conductor_exponent: Option<usize>,
}

/// The outcome, with nothing in the place of a refusal.
fn unless_refused<T>(outcome: Result<Option<T>>) -> Result<Option<T>> {
    outcome.or_else(|error| if error.is_refusal() { Ok(None) } else { Err(error) })
}

impl CurveOverRationals {
    /// From the text of an equation, and the scheme that it was read as over some prime field.
    ///
    /// There is none unless that is a curve in a plane, which may be weighted, with at most 1,000 terms.
    pub fn new(equation: &str, scheme: &Scheme) -> Option<Self> {
        Self::from_equations(&[equation], scheme)
    }

    /// The same for all the equations of a curve, which may also lie in a larger space.
    pub fn from_equations(equations: &[&str], scheme: &Scheme) -> Option<Self> {
        let scope = Scope { variables: &scheme.variables, generator: None };
        let is_over_prime_field = scheme.field.degree() == 1 && scheme.field.generator().is_none();
        let are_small = || equations.iter().all(|text| RationalEquation::is_small_text(text, scope));
        if !is_over_prime_field || scheme.equation_count() != equations.len() || !are_small() {
            return None;
        }
        let reading = Reading::default().ambient(Some(scheme.ambient)).variables(Some(&scheme.variables));
        Self::of(&IntegerScheme::parse(equations, reading.weights(scheme.weights())).ok()?)
    }

    /// Whether a plane curve over a prime field shows at once that it is a good reduction of the texts that it was read from. That
    /// is so if it has all their terms, and the greatest genus that those allow. Its L-polynomial is then the Euler factor.
    pub fn is_plainly_good(scheme: &Scheme, zeta: &ZetaFunction) -> bool {
        let is_over_prime_field = scheme.field.degree() == 1 && scheme.field.generator().is_none();
        is_over_prime_field
            && scheme.has_every_term
            && zeta.proved
            && zeta.genus.is_some()
            && zeta.genus == most_genus_by_terms(scheme)
    }

    /// The same as [`Self::from_equations`], for a scheme that has been read over the integers or over a number field.
    pub fn of(scheme: &IntegerScheme) -> Option<Self> {
        let shape = CurveShape::of(scheme)?;
        Some(Self {
            scheme: scheme.clone(),
            most_genus: shape.most_genus(),
            shape,
            least_genus: Once::new(),
            models: Once::new(),
            identity: Once::new(),
            brief_identity: Once::new(),
            identity_if_bad: Once::new(),
            series_identity: Once::new(),
            has_slow_model: Once::new(),
        })
    }

    /// Its field, for at most `seconds` of work.
    pub(crate) fn field<'a>(&self, account: &'a Account<'a>, seconds: f64) -> Exact<'a> {
        Exact::new(&self.scheme.presentation(), Meter::new(account, seconds, account.options.memory))
    }

    fn models(&self, field: &Exact<'_>) -> Result<Option<&GlobalCurve>> {
        self.models.try_call_once(|| self.shape.curve(field)).map(Option::as_ref)
    }

    /// What its models prove, unless it is not a curve. The work takes at most `seconds`.
    pub(crate) fn identity(&self, account: &Account<'_>, seconds: f64) -> Result<Option<Identity>> {
        let find = || {
            let field = &self.field(account, seconds);
            let Some(curve) = self.models(field)? else { return Ok(None) };
            if let Some(genus) = curve.genus {
                return Ok(Some(Identity { genus, is_irreducible: true }));
            }
            let (cells, genus) = cells_of(&curve.good_reduction(field)?, account, seconds)?;
            Ok(genus.map(|genus| Identity { genus, is_irreducible: characteristic(&cells, 1..2) == 1 }))
        };
        self.identity.try_call_once(find).copied()
    }

    /// The time for work that a series can do without.
    fn patience(account: &Account<'_>) -> f64 {
        SERIES_SECONDS.min(SERIES_SHARE * account.options.seconds)
    }

    /// Its identity for a Dirichlet series, which can do without it, and so does not wait long.
    pub(crate) fn identity_for_series(&self, account: &Account<'_>) -> Result<Option<Identity>> {
        let seconds = Self::patience(account);
        self.series_identity.try_call_once(|| unless_refused(self.identity(account, seconds))).copied()
    }

    /// Its genus, if that can be proved. Two bounds that meet are the quickest proof.
    pub(crate) fn genus(&self, account: &Account<'_>) -> Result<Option<usize>> {
        let least = self.least_genus(account, f64::INFINITY)?;
        if least.is_some() && least == self.most_genus {
            return Ok(least);
        }
        Ok(self.identity_for_series(account)?.map(|identity| identity.genus))
    }

    /// No flat reduction has a larger genus than the curve itself.
    fn least_genus(&self, account: &Account<'_>, seconds: f64) -> Result<Option<usize>> {
        let find = || {
            let generic = self.scheme.generic();
            let options = account.options.clone().time_limit(seconds.min(account.options.seconds));
            unless_refused(account.lend(Role::Auxiliary, |monitor| {
                analyse(generic, &options, monitor, |analysis| {
                    Ok(graded_space::decompose(analysis, &generic.grading, &generic.variety)?.genus())
                })
            }))
        };
        if self.shape.is_complete_intersection() { self.least_genus.try_call_once(find).copied() } else { Ok(None) }
    }

    /// Whether a fibre of dimension 1 that has this many components is the reduction of the curve, and no more.
    pub(crate) fn is_flat(&self, components: usize) -> bool {
        self.shape.is_complete_intersection() || components == 1
    }

    /// Nonzero integers such that it has good reduction above every prime that divides none. It has an [`Identity`].
    pub(crate) fn bad_primes(&self, field: &Exact<'_>) -> Result<Vec<IBig>> {
        self.models(field)?.map_or(Ok(Vec::new()), |curve| curve.bad_primes(field))
    }

    /// What is proved at a place. Each analysis takes at most `seconds`.
    pub(crate) fn local(
        &self,
        place: Place,
        identity: Identity,
        account: &Account<'_>,
        seconds: f64,
    ) -> Result<LocalFactor> {
        let Identity { genus, is_irreducible } = identity;
        let field = &self.field(account, seconds);
        let own = localisation(field, place)?;
        let unknown = LocalFactor::unknown(genus, place.characteristic().get(), own.ramification);
        let with = |fibre: SpecialFibre| unknown.clone().with_fibre(fibre, place.degree(), account, seconds);
        let curve = self.models(field)?.filter(|_| genus > 0 && is_irreducible);
        let mut best = curve.map_or(Ok(unknown.clone()), |curve| with(curve.special_fibre(&own, genus)?))?;
        // The equations as they were given may keep more of the genus.
        if !best.is_whole && self.shape.is_complete_intersection() {
            let given = self.scheme.at(place).ok().filter(|given| matches!(given.grading, Grading::Standard));
            let strata =
                given.iter().map(|own| Stratum::of_variety(own.definition().0, place.degree(), own.variety.clone()));
            let given = with(SpecialFibre::Plain { strata: strata.collect(), singularity: Singularity::Worse });
            best = best.or_better(unless_refused(given.map(Some))?);
        }
        if let Some(curve) = curve.filter(|_| best.exponent().is_none() && !self.has_slow_model.is_completed()) {
            let field = &self.field(account, seconds.min(Self::patience(account)));
            let by_model = || {
                curve
                    .canonical(field, genus)?
                    .map(|model| with(model.special_fibre(&localisation(field, place)?, genus)?))
                    .transpose()
            };
            let other = by_model().inspect_err(|_| *self.has_slow_model.call_once(|| ()));
            best = best.or_better(unless_refused(other)?);
        }
        Ok(best)
    }

    /// Whether the zeta function of a reduction shows at once that it is good. Its L-polynomial is then the Euler factor.
    pub fn keeps_its_genus(&self, zeta: &ZetaFunction) -> bool {
        let is_proved = || {
            let identity = self.brief_identity.get().copied().flatten();
            let is_flat = self.shape.is_complete_intersection() || zeta.model_points.is_some();
            is_flat && identity.is_some_and(|identity| zeta.genus == Some(identity.genus))
        };
        zeta.proved && zeta.genus.is_some() && (zeta.genus == self.most_genus || is_proved())
    }

    /// What the zeta function of the reduction at p shows, with the Euler factor if that can be proved within the limits.
    pub fn reduction(
        &self,
        p: Prime,
        zeta: &ZetaFunction,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Result<Reduction> {
        self.reduction_at(p.into(), zeta, options, monitor)
    }

    /// The same at any place of its field.
    pub fn reduction_at(
        &self,
        place: Place,
        zeta: &ZetaFunction,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Result<Reduction> {
        // This is not the main work, so every process does it whole.
        let seconds = REMARK_COUNT_SECONDS.max(REMARK_COUNT_RATIO * zeta.plan.seconds).min(options.seconds);
        let options = &options.by_any_method().time_limit(seconds);
        Account::open(options, monitor, |account| {
            account
                .lend(Role::Auxiliary, |monitor| Account::open(options, monitor, |own| self.remark(place, zeta, own)))
        })
    }

    /// Its identity, if that is quickly found. The projections of a singular plane curve are worth their time at every place only in genus 1.
    fn brief_identity(&self, account: &Account<'_>) -> Result<Option<Identity>> {
        let find = || match (&self.shape, self.models(&self.field(account, REMARK_SECONDS))?) {
            (CurveShape::Plane(_), Some(curve))
                if curve.genus.is_none() && self.least_genus(account, REMARK_SECONDS)? != Some(1) =>
            {
                Ok(None)
            }
            _ => self.identity(account, REMARK_SECONDS),
        };
        self.brief_identity.try_call_once(|| unless_refused(find())).copied()
    }

    fn remark(&self, place: Place, zeta: &ZetaFunction, account: &Account<'_>) -> Result<Reduction> {
        let (Some(genus), Some(lpoly), true) = (zeta.genus, &zeta.lpoly, zeta.proved) else {
            return Ok(Reduction::default());
        };
        let identity = if self.keeps_its_genus(zeta) { None } else { self.brief_identity(account)? };
        if self.keeps_its_genus(zeta) {
            return Ok(Reduction {
                is_good: Some(true),
                euler_factor: Some(lpoly.clone()),
                conductor_exponent: Some(0),
            });
        }
        let least = if let Some(identity) = identity {
            Some(identity.genus)
        } else {
            self.least_genus(account, REMARK_SECONDS)?
        };
        let mut reduction =
            Reduction { is_good: least.is_some_and(|least| genus < least).then_some(false), ..Reduction::default() };
        let if_bad =
            || self.identity_if_bad.try_call_once(|| unless_refused(self.identity(account, REMARK_SECONDS))).copied();
        let identity = if identity.is_none() && reduction.is_good == Some(false) { if_bad()? } else { identity };
        let Some(identity) = identity else { return Ok(reduction) };
        let local = unless_refused(self.local(place, identity, account, REMARK_SECONDS).map(Some))?;
        if let Some(local) = local.filter(|local| local.is_whole) {
            // The L-polynomial of any flat model divides the Euler factor, so the same degree means the same polynomial.
            let factor = if self.shape.is_complete_intersection() && local.only_genus() == Some(genus) {
                Some(local.times_loops(&private(lpoly)))
            } else {
                unless_refused(local.polynomial(None, account).map(Some))?
            };
            if self.shape.is_complete_intersection()
                && factor.as_ref().is_some_and(|own| !zeta.lpoly_divides(&public(own.clone())))
            {
                return Err(Error::Internal("the L-polynomial of a reduction does not divide the Euler factor"));
            }
            reduction.euler_factor = factor.map(public);
            reduction.conductor_exponent = local.exponent();
        }
        Ok(reduction)
    }
}
