//! The whole L-function of a curve: its conductor, its sign, its missing Euler factors and its order at s = 1.
//! docs/l-series.md says what each rests on.

mod search;
mod series;
mod special;
#[cfg(test)]
mod tests;
mod theta;
mod trial;
mod weil;

use super::dirichlet::local_sums::Curve;
use super::dirichlet::{Dirichlet, DirichletSeries, SeriesError, list};
use crate::answer::big_integer::BigInteger;
use alloc::string::String;
use alloc::{format, vec::Vec};
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::runtime::account::{Account, Role};
use arithzeta_base::runtime::cost::{Cost, Plan};
use arithzeta_base::runtime::error::{Error, past_limit};
use arithzeta_base::runtime::monitor::Monitor;
use arithzeta_base::runtime::options::Options;
use search::{Found, Search, conductor};
use series::EulerProduct;
use special::{SpecialPrime, special_primes};

type Outcome<T> = core::result::Result<T, SeriesError>;

/// The most factors Γ(s), which is the genus times the degree of the field.
const MOST_GAMMAS: usize = 24;

const NOT_A_CURVE: Error = Error::Input("only a curve has an L-function here, and this scheme has another dimension");
const NO_MODELS: Error = Error::Unsupported(
    "the bad primes are found for a curve in a plane, in P^1 × P^1 or in projective space, or for a complete intersection in \
     affine space, with at most 1000 terms",
);

/// What a user knows of an L-function. Each part is checked against the local data and the functional equation.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Hints {
    /// The conductor of the L-function over the rationals.
    pub conductor: Option<BigInteger>,
    /// Euler factors, as [`Dirichlet::series`] takes them.
    pub euler_factors: Vec<(Prime, Vec<BigInteger>)>,
}

/// A prime that divides the conductor, or whose factor is not proved.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BadPrime {
    /// The prime.
    pub p: Prime,
    /// Its exponent in the conductor.
    pub exponent: usize,
    /// The polynomial P, constant first, for which 1/P(p^−s) is the product of the Euler factors of the places above it.
    pub euler_factor: Vec<BigInteger>,
    /// Whether the exponent is proved. If not, it assumes the functional equation.
    pub is_exponent_proved: bool,
    /// The same for the factor.
    pub is_factor_proved: bool,
}

/// The L-function of a curve, as one over the rationals. It satisfies Λ(2 − s) = w·Λ(s) numerically, where
/// Λ(s) = N^(s/2)·((2π)^−s·Γ(s))^γ·L(s).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LFunction {
    /// The genus of the curve.
    pub genus: usize,
    /// The number γ, which is the genus times the degree of the field.
    pub gamma_factors: usize,
    /// The conductor N. It is proved if the exponent at every bad prime is.
    pub conductor: BigInteger,
    /// The sign w, which assumes the functional equation.
    pub root_number: i8,
    /// The order r of its first derivative at s = 1 that is not zero within the precision. This is numerical.
    pub analytic_rank: usize,
    /// That derivative over r!, to at least eight digits. This is numerical.
    pub leading_coefficient: f64,
    /// The number of the coefficients of its series that were used.
    pub terms: u64,
    /// The largest difference between the two sides of the functional equation, as a share of their largest term.
    pub defect: f64,
    /// The bad primes, in order.
    pub bad_primes: Vec<BadPrime>,
    /// What each part rests on.
    pub basis: String,
    /// How its last terms were found.
    pub plan: Plan,
}

/// What is known of an L-function before its series is computed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LFunctionPlan {
    /// The least conductor that the local data allow, and the greatest.
    pub conductors: [BigInteger; 2],
    /// The primes where the functional equation must choose a factor or an exponent.
    pub open_primes: Vec<u64>,
    /// The number of terms for the least conductor.
    pub terms: u64,
    /// The plan for those. Its worst case is that of the greatest conductor.
    pub plan: Plan,
}

impl LFunction {
    fn new(found: Found, genus: usize, gamma_factors: usize, plan: Plan) -> Self {
        let Found { conductor, sign, rank, leading, terms, defect, mut primes } = found;
        primes.retain(|own| own.exponent > 0 || !own.is_factor_proved);
        let unproved: Vec<u64> = primes
            .iter()
            .filter(|own| !(own.is_exponent_proved && own.is_factor_proved))
            .map(|own| own.p.get())
            .collect();
        let assumed = match &unproved[..] {
            [] => "the conductor and all the Euler factors are proved; the sign assumes".into(),
            _ => format!(
                "the local data are proved except at p = {}; those, the conductor and the sign assume",
                list(&unproved)
            ),
        };
        Self {
            genus,
            gamma_factors,
            conductor: BigInteger(conductor),
            root_number: sign,
            analytic_rank: rank,
            leading_coefficient: leading,
            terms,
            defect,
            bad_primes: primes,
            basis: format!(
                "{assumed} the functional equation, which no other choice fits; the rank and the leading coefficient are numerical"
            ),
            plan,
        }
    }

    /// The number of terms that its values to some decimal digits need, up to some distance from the real axis.
    pub fn terms_for(&self, digits: u32, height: f64) -> f64 {
        use core::f64::consts::{FRAC_PI_2, LN_10, TAU};
        const SPARE_DECAY: f64 = 12.0;
        /// A test of the functional equation looks at Θ a little before t = 1, where it decays more slowly.
        const SPARE_DIGITS: f64 = 1.1;
        let gammas = self.gamma_factors as f64;
        let decay = LN_10 * SPARE_DIGITS * f64::from(digits) + SPARE_DECAY + gammas * (1.0 + FRAC_PI_2 * height);
        libm::pow(decay / (gammas * TAU), gammas) * libm::sqrt(self.conductor.to_f64()) + 32.0
    }
}

impl Dirichlet<'_> {
    /// The curve, and what is proved at the primes that may be bad.
    fn local_data(&self, hints: &Hints, account: &Account<'_>) -> Outcome<(Curve, Vec<SpecialPrime>)> {
        let options = &account.options.by_any_method();
        let find = |own: &Account<'_>| {
            let identity =
                self.models.as_ref().map(|models| models.identity(own, f64::INFINITY)).transpose()?.flatten();
            let Some((models, identity)) = self.models.as_ref().zip(identity) else {
                let components = own.lend(Role::Auxiliary, |monitor| self.fibre.components(options, monitor))?;
                return Err(components.map_or(NOT_A_CURVE, |_| NO_MODELS).into());
            };
            if identity.genus == 0 {
                return Err(Error::Input("this curve has genus 0, so its L-function is 1").into());
            } else if identity.genus * self.fibre.scheme.presentation().degree() > MOST_GAMMAS {
                return Err(past_limit("the genus times the degree of the field", MOST_GAMMAS as u64).into());
            }
            let curve = Curve { genus: identity.genus, components: 1, is_genus_proved: true };
            self.check_supplied(&hints.euler_factors, Some(curve))?;
            Ok((curve, special_primes((self, models), identity, hints, own)?))
        };
        let (found, spent) = account
            .lend(Role::Auxiliary, |monitor| Account::open(options, monitor, |own| Ok((find(own), own.spent()))))?;
        account.charge(spent);
        found
    }

    /// What `visit` finds with the search, once the local data are known.
    fn with_search<T>(
        &self,
        hints: &Hints,
        options: &Options,
        monitor: &mut dyn Monitor,
        visit: impl FnOnce(Search<'_>, (Curve, &[SpecialPrime]), &Account<'_>) -> Outcome<T>,
    ) -> Outcome<T> {
        let job = |account: &Account<'_>| {
            let (curve, special) = self.local_data(hints, account)?;
            let product = account.lend(Role::Main, |monitor| EulerProduct::new(self, curve, &special, monitor));
            let gammas = curve.genus * self.fibre.scheme.presentation().degree();
            visit(Search::new(&special, product, gammas, options)?, (curve, &special), account)
        };
        Account::open(options, monitor, |account| Ok(job(account)))?.map_err(|mut error: SeriesError| {
            error.error = error.error.within(options.memory);
            error
        })
    }

    /// The L-function of a curve. It chooses its own number of terms.
    ///
    /// ```
    /// use arithzeta_core::{Dirichlet, Hints, Options, Reading};
    ///
    /// let curve = Dirichlet::new(&["y^2 + y = x^3 - x"], Reading::default())?;
    /// let found = curve.lfunction(&Hints::default(), &Options::default(), &mut ())?;
    /// assert_eq!((found.conductor, found.root_number, found.analytic_rank), (37.into(), -1, 1));
    /// assert!((found.leading_coefficient - 0.305999773834).abs() < 1e-10);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn lfunction(&self, hints: &Hints, options: &Options, monitor: &mut dyn Monitor) -> Outcome<LFunction> {
        self.with_search(hints, options, monitor, |mut search, (curve, _), account| {
            let found = search.run(account)?;
            let plan = search.plan.map_or_else(|| Cost::FREE.admit(0, options), Ok)?;
            let gammas = curve.genus * self.fibre.scheme.presentation().degree();
            Ok(LFunction::new(found, curve.genus, gammas, plan.lasting(account.spent())))
        })
    }

    /// What [`Self::lfunction`] would do, or why it would refuse. The local data are found for this.
    pub fn plan_lfunction(
        &self,
        hints: &Hints,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Outcome<LFunctionPlan> {
        self.with_search(hints, options, monitor, |search, (_, special), account| {
            let [least, most] =
                [conductor(special, |own| *own.exponents.start()), conductor(special, |own| *own.exponents.end())];
            let (terms, mut plan) = search.plan_for(&least, account)?;
            plan.worst_seconds = match (least < most).then(|| search.plan_for(&most, account)) {
                Some(Err(Error::Cancelled)) => return Err(Error::Cancelled.into()),
                Some(Err(Error::Time { estimate, .. })) => Some(estimate),
                worst => worst.map(|worst| worst.map_or(f64::INFINITY, |(_, plan)| plan.seconds)),
            };
            let open_primes = special.iter().filter(|own| own.is_open()).map(|own| own.p.get()).collect();
            Ok(LFunctionPlan { conductors: [least, most].map(BigInteger), open_primes, terms, plan })
        })
    }

    /// The coefficients a_1 to a_`terms` of an L-function that it has found. They are not proved if a factor that they use is not.
    pub fn series_of(
        &self,
        found: &LFunction,
        terms: usize,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Outcome<DirichletSeries> {
        let unproved = found.bad_primes.iter().filter(|own| !own.is_factor_proved && own.p.get() <= terms as u64);
        let supplied: Vec<_> = unproved.map(|own| (own.p, own.euler_factor.clone())).collect();
        let mut series = self.series(terms, &supplied, options, monitor)?;
        if !series.proved {
            let primes: Vec<u64> = supplied.iter().map(|(p, _)| p.get()).collect();
            series.basis = format!(
                "assuming the functional equation, which gives the Euler factors at p = {}; the others are proved",
                list(&primes)
            );
        }
        Ok(series)
    }
}
