//! The two routes to L(E, T), and the choice between them.

use super::FunctionFieldRoute as Route;
use crate::answer::big_integer::private;
use crate::parse::names::Variables;
use crate::parse::reading::Reading;
use crate::plan::goal::Goal;
use crate::scheme::Scheme;
use crate::scheme::finite_field::FiniteField;
use crate::scheme::outline::Outline;
use alloc::{vec, vec::Vec};
use arithzeta_algebra::arithmetic::function_field::{EllipticSurface, FibreSums};
use arithzeta_base::geometry::spaces::ambient::Ambient;
use arithzeta_base::poly::term::Term;
use arithzeta_base::runtime::account::{Account, Role};
use arithzeta_base::runtime::cost::{Cost, Plan};
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::zeta::polynomial::{self, IntegerPolynomial, from_power_sums, power_sums};
use dashu_int::IBig;

/// The surface is not even priced if the Euler product is quicker than this.
const QUICK_SECONDS: f64 = 0.05;
/// The surface is given up for the Euler product once it would take this many times as long.
const PATIENCE_RATIO: f64 = 2.0;

const INCONSISTENT: Error = Error::Internal("L(E, T) does not have the degree and the sign that its bad places give");
const NO_SURFACE: Error = Error::Unsupported("the minimal equation has too high a degree to be taken as a surface");
const NOT_ENUMERATION: Error = Error::Unsupported("the Euler product enumerates fibres, and another method was named");

/// A curve over the field of its coefficients.
pub(super) struct Routes<'a> {
    pub(super) surface: &'a EllipticSurface,
    pub(super) field: FiniteField,
    /// That of L(E, T).
    pub(super) degree: usize,
    /// The bytes that stay taken beside either route.
    pub(super) held: f64,
    pub(super) equation: Option<Vec<Term>>,
    pub(super) account: &'a Account<'a>,
}

impl Routes<'_> {
    /// The options of the work, with a time limit that may be shorter.
    fn options(&self, seconds: f64) -> Options {
        let whole = self.account.options;
        Options { memory: whole.memory - self.held, ..whole.clone() }.time_limit(seconds.min(whole.seconds))
    }

    fn fibre_sums(&self) -> FibreSums<'_> {
        FibreSums { surface: self.surface, constants: self.field.coefficients().field }
    }

    /// The product of the local root numbers, if they are all known.
    fn sign(&self) -> Option<i8> {
        let constants = self.field.degree();
        self.surface
            .bad_fibres
            .iter()
            .map(|fibre| fibre.symbol.root_number(self.field.p().get(), constants * fibre.degree()))
            .product()
    }

    /// The number of the coefficients after the first that are needed at the least.
    fn needed(&self) -> usize {
        match self.sign() {
            Some(1) => self.degree / 2,
            Some(_) => self.degree.saturating_sub(1) / 2,
            None => self.degree.div_ceil(2),
        }
    }

    fn plan_euler_product(&self, terms: usize) -> Result<Plan> {
        if !self.account.options.allows_formula(None) || self.account.options.recurrence.is_some() {
            return Err(NOT_ENUMERATION);
        }
        let add = |cost: Cost, n: usize| self.fibre_sums().cost(n, self.account).map(|own| cost.then(own));
        (1..=terms).try_fold(Cost::FREE, add)?.above(self.held).admit(0, self.account.options)
    }

    fn affine_surface(&self) -> Result<Scheme> {
        let outline = Outline { ambient: Ambient::Affine, variables: Variables::new("x,y,t")? };
        Ok(Scheme::new(
            self.field.clone(),
            outline,
            vec![self.equation.clone().ok_or(NO_SURFACE)?],
            Reading::default(),
        )?)
    }

    fn plan_surface(&self, seconds: f64) -> Result<Plan> {
        let surface = self.affine_surface()?;
        let mut plan = self
            .account
            .lend(Role::Trial, |monitor| surface.plan_with(Goal::Zeta, None, &self.options(seconds), monitor))?;
        plan.bytes += self.held as u64;
        Ok(plan)
    }

    /// The route that is named, or else the cheaper, with its plan.
    pub(super) fn choose(&self, named: Option<Route>) -> Result<(Route, Plan)> {
        let euler = self.plan_euler_product(self.needed()).map(|mut plan| {
            // Without the sign, coefficients are taken until one that has a known mirror image is not zero.
            let worst = || self.plan_euler_product(self.degree).map_or(f64::INFINITY, |whole| whole.seconds);
            plan.worst_seconds = self.sign().is_none().then(worst);
            (Route::EulerProduct, plan)
        });
        let seconds = match (named, &euler) {
            (Some(Route::EulerProduct), _) => return euler,
            (None, Ok((_, plan))) if plan.seconds < QUICK_SECONDS => return euler,
            (None, Ok((_, plan))) => plan.seconds,
            _ => f64::INFINITY,
        };
        match (self.plan_surface(seconds), euler) {
            (Ok(plan), _) => Ok((Route::Surface, plan)),
            (Err(error), _) if named.is_some() || !error.is_refusal() => Err(error),
            // A refusal that a higher limit would lift says most.
            (_, euler @ (Ok(_) | Err(Error::Time { .. } | Error::Memory { .. }))) => euler,
            (Err(error), _) => Err(error),
        }
    }

    /// The inverse of the Euler factor at infinity, which is the numerator of the zeta function of the affine fibre there.
    fn factor_at_infinity(&self) -> Result<IntegerPolynomial> {
        let outline = Outline { ambient: Ambient::Affine, variables: Variables::new("x,y")? };
        let mut fibre = Scheme::new(self.field.clone(), outline, Vec::new(), Reading::default())?;
        fibre.variety = self.surface.at_infinity.variety.clone();
        let options = &self.options(f64::INFINITY).by_any_method();
        Ok(private(&self.account.lend(Role::Auxiliary, |monitor| fibre.zeta(None, options, monitor))?.numerator))
    }

    /// The whole polynomial, from its sign and at least its first half.
    fn completed(&self, first: &[IBig], sign: i8) -> IntegerPolynomial {
        let q = self.field.order().0;
        let coefficient = |k: usize| match (2 * k).checked_sub(self.degree) {
            Some(0) if sign < 0 => IBig::ZERO,
            Some(power @ 1..) => &first[self.degree - k] * q.pow(power) * sign,
            _ => first[k].clone(),
        };
        (0..=self.degree).map(coefficient).collect()
    }

    /// The polynomial that begins so, unless that leaves the sign open.
    fn completion(&self, first: &[IBig]) -> Result<Option<IntegerPolynomial>> {
        let signs = [1, -1].into_iter().filter(|&sign| self.sign().is_none_or(|known| known == sign));
        let mut fitting = signs.map(|sign| self.completed(first, sign)).filter(|whole| whole.starts_with(first));
        let only = fitting.next().ok_or(INCONSISTENT)?;
        Ok(fitting.next().is_none().then_some(only))
    }

    fn by_euler_product(&self, mut plan: Plan) -> Result<(Plan, IntegerPolynomial)> {
        self.account.lend(Role::Main, |monitor| monitor.plan(&plan));
        let at_infinity = self.factor_at_infinity()?;
        let mut sums = Vec::new();
        for (n, last_trace) in (1..).zip(power_sums(&at_infinity)) {
            if n > self.needed() {
                if let Some(whole) = self.completion(&from_power_sums(&sums).ok_or(INCONSISTENT)?)? {
                    return Ok((plan, whole));
                }
                plan = self.plan_euler_product(n)?;
            }
            sums.push(-self.fibre_sums().sum(n, self.account)? - last_trace);
        }
        Err(INCONSISTENT)
    }

    /// The zeta function of the affine surface is 1/(1 − q²T), over the Euler product of the finite places.
    fn by_surface(&self, seconds: f64) -> Result<(Plan, IntegerPolynomial)> {
        let surface = self.affine_surface()?;
        let mut zeta = self.account.lend(Role::Main, |monitor| surface.zeta(None, &self.options(seconds), monitor))?;
        zeta.plan.bytes += self.held as u64;
        let known = polynomial::product(&[IBig::ONE, -self.field.order().0.pow(2)], &self.factor_at_infinity()?);
        let lpoly =
            polynomial::quotient(&private(&zeta.denominator), &polynomial::product(&known, &private(&zeta.numerator)));
        let lpoly = lpoly.filter(|lpoly| lpoly.len() == self.degree + 1).ok_or(INCONSISTENT)?;
        Ok((zeta.plan, self.completion(&lpoly)?.ok_or(INCONSISTENT)?))
    }

    /// L(E, T), by the route that is named or else the cheaper. If that is refused on the way, the other is tried.
    pub(super) fn run(&self, named: Option<Route>) -> Result<(Route, Plan, IntegerPolynomial)> {
        let by = |route: Route, seconds: f64| {
            let (plan, lpoly) = match route {
                Route::Surface => self.by_surface(seconds)?,
                Route::EulerProduct => self.by_euler_product(self.choose(Some(route))?.1)?,
            };
            Ok((route, plan, lpoly))
        };
        if let Some(route) = named {
            return by(route, f64::INFINITY);
        }
        let (first, _) = self.choose(None)?;
        let patience =
            self.plan_euler_product(self.needed()).map_or(f64::INFINITY, |plan| PATIENCE_RATIO * plan.seconds);
        match by(first, patience) {
            Err::<_, Error>(refusal) if refusal.is_refusal() => {
                let other = if first == Route::Surface { Route::EulerProduct } else { Route::Surface };
                by(other, f64::INFINITY).map_err(|error| if error.is_refusal() { refusal } else { error })
            }
            outcome => outcome,
        }
    }
}
