//! The L-function of an elliptic curve over F_q(t). docs/l-series.md has the proofs.

mod routes;

use crate::answer::big_integer::{BigInteger, public};
use crate::plan::assembly::MAX_ANSWER_BITS;
use crate::scheme::Scheme;
use crate::scheme::finite_field::FiniteField;
use alloc::string::{String, ToString};
use alloc::{format, vec, vec::Vec};
use arithzeta_algebra::algebra::meter::Meter;
use arithzeta_algebra::algebra::multivariate::{Polynomial, combine};
use arithzeta_algebra::algebra::tower::{Element, FieldTower};
use arithzeta_algebra::arithmetic::function_field::{BadFibre, EllipticSurface};
use arithzeta_algebra::arithmetic::reduction::kodaira::Kodaira;
use arithzeta_base::arith::natural::gcd;
use arithzeta_base::geometry::spaces::ambient::Ambient;
use arithzeta_base::poly::term::SLOTS;
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::cost::Plan;
use arithzeta_base::runtime::error::{Error, Result, past_limit};
use arithzeta_base::runtime::monitor::Monitor;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::real::log2;
use arithzeta_base::zeta::polynomial::{self, IntegerPolynomial, from_power_sums, power_sums};
use dashu_int::IBig;
use routes::Routes;

const NOT_ONE_EQUATION: Error =
    Error::Input("a curve over F_q(t) is given by one equation, which is read in affine space or a torus");
const NO_VARIABLE: Error = Error::Input("the variable of the function field does not occur in the equation");
const CONSTANT: Error = Error::Input(
    "this curve has good reduction everywhere, so it is constant, and its L-function is 1/(P(T)·P(qT)), where P is its L-polynomial over F_q",
);

/// The ways to the L-function of an elliptic curve over F_q(t).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FunctionFieldRoute {
    /// From the zeta function of its surface.
    Surface,
    /// From the places up to half its degree, and the functional equation.
    EulerProduct,
}

/// The places of bad reduction that divide one polynomial.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BadPlace {
    /// That polynomial, which is monic and irreducible over the field of the coefficients, or `1/t` for the place at infinity.
    pub place: String,
    /// Its degree.
    pub degree: usize,
    /// Kodaira's symbol, such as `I3` or `IV*`.
    pub kodaira: String,
    /// The exponent in the conductor.
    pub exponent: usize,
    /// For multiplicative reduction, whether it is split.
    pub is_split: Option<bool>,
}

/// The L-function of an elliptic curve over F_q(t) that is not constant. All of it is proved.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FunctionFieldL {
    /// L(E, T), with the constant term first. Its degree is that of the conductor, less 4.
    pub lpoly: Vec<BigInteger>,
    /// The sign of its functional equation.
    pub root_number: i8,
    /// Its order of vanishing at T = 1/q.
    pub analytic_rank: usize,
    /// The conductor.
    pub bad_places: Vec<BadPlace>,
    /// How it was found.
    pub route: FunctionFieldRoute,
    /// The plan of that route.
    pub plan: Plan,
}

/// A sum of some coefficients times the powers of a variable, from the highest down. A coefficient that is zero has no text.
fn polynomial_text(coefficients: Vec<String>, variable: &str) -> String {
    let term = |(i, c): (usize, String)| {
        let power = if i == 1 { variable.into() } else { format!("{variable}^{i}") };
        match c.as_str() {
            _ if i == 0 => c,
            "1" => power,
            _ if c.contains('+') => format!("({c})*{power}"),
            _ => format!("{c}*{power}"),
        }
    };
    coefficients.into_iter().enumerate().rev().filter(|(_, c)| !c.is_empty()).map(term).collect::<Vec<_>>().join(" + ")
}

/// The polynomial whose inverse roots are the a-th powers of those of f.
fn over_extension(f: IntegerPolynomial, a: usize, meter: &Meter<'_>) -> Result<IntegerPolynomial> {
    if a == 1 {
        return Ok(f);
    }
    let mut sums = Vec::new();
    for sum in power_sums(&f).skip(a - 1).step_by(a).take(f.len() - 1) {
        meter.account.report(0.0)?;
        sums.push(sum);
    }
    from_power_sums(&sums).ok_or(Error::Internal("the powers of algebraic integers are not integral"))
}

impl Scheme {
    /// Lends the routes to the L-function over the field of the coefficients.
    fn with_routes<T>(
        &self,
        variable: &str,
        account: &Account<'_>,
        visit: impl FnOnce(&Routes<'_>, &Meter<'_>) -> Result<T>,
    ) -> Result<T> {
        let ([terms], Ambient::Affine | Ambient::Torus) = (&self.variety.equations[..], self.ambient) else {
            return Err(NOT_ONE_EQUATION);
        };
        let t = self.variables.iter().position(|name| name == variable).ok_or(NO_VARIABLE)?;
        let others: Vec<usize> = (0..self.variables.len()).filter(|&i| i != t).collect();
        let (definition, extension) = self.definition();
        let constants = &FieldTower::new(definition, Meter::new(account, f64::INFINITY, account.options.memory));
        let mut equation = Polynomial::from_terms(constants, terms)?;
        if self.ambient == Ambient::Torus {
            // A monomial is a unit there.
            let least = equation
                .0
                .iter()
                .fold(equation.0.first().map_or([0; SLOTS], |(u, _)| *u), |least, (u, _)| combine(&least, u, i16::min));
            equation = equation.map(constants, |u| Some(combine(&u, &least, |own, least| own - least)));
        }
        let surface = &EllipticSurface::of(constants, &equation, &others, t)?;
        let conductor: usize = surface.bad_fibres.iter().map(|fibre| fibre.exponent * fibre.degree()).sum();
        let degree = conductor.checked_sub(4).ok_or(CONSTANT)?;
        let bits = (degree * degree * self.field.degree()) as f64 * log2(self.field.p().get() as f64);
        if bits > MAX_ANSWER_BITS as f64 {
            return Err(past_limit("the size of the answer in bits", MAX_ANSWER_BITS));
        }
        // The polynomial, its power sums and the numbers on the way take a few bytes for each byte of the answer.
        let held = 4.0 * surface.bytes(constants) + bits;
        constants.meter.hold(held)?;
        let field = if extension == 1 { self.field.clone() } else { FiniteField::from(self.field.p()) };
        let routes = Routes { surface, field, degree, held, equation: surface.affine_equation(constants), account };
        visit(&routes, &constants.meter)
    }

    fn bad_place(&self, fibre: &BadFibre, variable: &str) -> BadPlace {
        let digit = |&c: &u64| if c == 0 { String::new() } else { c.to_string() };
        let constant =
            |c: &Element| polynomial_text(c.iter().map(digit).collect(), self.field.generator().unwrap_or_default());
        let place = fibre.prime.as_ref().map(|prime| polynomial_text(prime.iter().map(constant).collect(), variable));
        // Over an extension of the constants, the residue field grows by this degree.
        let extension = self.definition().1 as u64;
        let growth = extension / gcd(extension, fibre.degree() as u64);
        BadPlace {
            place: place.unwrap_or_else(|| format!("1/{variable}")),
            degree: fibre.degree(),
            kodaira: fibre.symbol.to_string(),
            exponent: fibre.exponent,
            is_split: match fibre.symbol {
                Kodaira::Multiplicative { is_split, .. } => Some(is_split || growth.is_multiple_of(2)),
                _ => None,
            },
        }
    }

    /// The plan of [`Self::function_field_lfunction`], with its route.
    pub fn plan_function_field(
        &self,
        variable: &str,
        route: Option<FunctionFieldRoute>,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Result<(FunctionFieldRoute, Plan)> {
        Account::open(options, monitor, |account| self.with_routes(variable, account, |routes, _| routes.choose(route)))
    }

    /// The L-function of the curve of genus 1 that its one affine equation defines over F_q(`variable`), by some route or
    /// by the cheaper.
    ///
    /// ```
    /// use arithzeta_core::{Options, Prime, Reading, Scheme};
    ///
    /// let curve = Scheme::parse(&["y^2 + x*y = x^3 - t^6"], &Prime::new(5)?.into(), Reading::default())?;
    /// assert_eq!(curve.function_field_lfunction("t", None, &Options::default(), &mut ())?.analytic_rank, 2);
    /// # Ok::<(), arithzeta_core::Error>(())
    /// ```
    pub fn function_field_lfunction(
        &self,
        variable: &str,
        route: Option<FunctionFieldRoute>,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Result<FunctionFieldL> {
        let find = |routes: &Routes<'_>, meter: &Meter<'_>| {
            let (route, plan, lpoly) = routes.run(route)?;
            let lpoly = over_extension(lpoly, self.definition().1, meter)?;
            let central = vec![IBig::ONE, -self.field.order().0];
            let quotients = core::iter::successors(Some(lpoly.clone()), |rest| polynomial::quotient(rest, &central));
            let analytic_rank = quotients.take(lpoly.len()).count() - 1;
            Ok(FunctionFieldL {
                lpoly: public(lpoly),
                root_number: if analytic_rank.is_multiple_of(2) { 1 } else { -1 },
                analytic_rank,
                bad_places: routes.surface.bad_fibres.iter().map(|fibre| self.bad_place(fibre, variable)).collect(),
                route,
                plan,
            })
        };
        Account::open(options, monitor, |account| self.with_routes(variable, account, find))
    }
}
