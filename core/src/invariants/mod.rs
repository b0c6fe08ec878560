//! What a zeta function and its scheme say about the geometry: singular points, slopes, and the invariants of a Jacobian or of a
//! surface. docs/invariants.md says what each rests on.

mod a_number;
mod slopes;
pub(crate) mod smoothness;
mod surface;

use crate::answer::big_integer::{BigInteger, private, public};
use crate::answer::{ZetaFactor, ZetaFunction};
use crate::scheme::Scheme;
use alloc::string::String;
use alloc::{format, vec::Vec};
use arithzeta_algebra::algebra::meter::Meter;
use arithzeta_algebra::algebra::tower::FieldTower;
use arithzeta_algebra::arithmetic::fields::exact::{Exact, Presentation};
use arithzeta_algebra::arithmetic::fields::irreducible::irreducible_factors;
use arithzeta_algebra::arithmetic::honda_tate::IsotypicClass;
use arithzeta_algebra::geometry::varieties::simple_singularity::{Diagram, Singularity};
use arithzeta_algebra::geometry::varieties::singular_locus::{SingularLocus, singular_locus};
use arithzeta_base::arith::natural::gcd;
use arithzeta_base::runtime::account::{Account, Role};
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::monitor::Monitor;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::sorting;
use arithzeta_base::zeta::polynomial::{self, IntegerPolynomial};
use dashu_int::IBig;
pub use slopes::Slope;
pub use surface::Height;
pub(crate) use surface::Surface;

/// The work on each invariant is given up after this long, or after this many times as long as the zeta function took.
const LEAST_PATIENCE_SECONDS: f64 = 20.0;
const PATIENCE_RATIO: f64 = 3.0;

/// A closed singular point.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SingularPoint {
    /// The degree of its field over that of the scheme.
    pub degree: usize,
    /// Its multiplicity, if the scheme is a hypersurface near it.
    pub multiplicity: Option<usize>,
    /// Its type, such as `A1` or `E6`, if it is simple and the characteristic is odd.
    pub kind: Option<String>,
}

/// Invariants of a scheme over a finite field. Each is there only if it applies and is proved.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Invariants {
    /// Whether the scheme is smooth.
    pub smooth: Option<bool>,
    /// Its singular points, if there are some and they are finitely many.
    pub singular_points: Option<Vec<SingularPoint>>,
    /// The factors of `lpoly` over the rationals, by degree.
    pub irreducible_factors: Option<Vec<ZetaFactor>>,
    /// The slopes of the Newton polygon of `lpoly`, in increasing order, with v(q) = 1.
    pub slopes: Option<Vec<Slope>>,
    /// The p-rank of the Jacobian of a geometrically irreducible curve.
    pub p_rank: Option<usize>,
    /// Its a-number.
    pub a_number: Option<usize>,
    /// Whether it is simple.
    pub simple: Option<bool>,
    /// Whether it is simple over the algebraic closure.
    pub geometrically_simple: Option<bool>,
    /// The height of a K3 surface, or of the one that resolves a surface with rational double points.
    pub height: Option<Height>,
    /// The squarefree integer in the square class that Artin and Tate give for the geometric Néron–Severi lattice of a smooth
    /// surface, or of such a resolution.
    pub discriminant: Option<BigInteger>,
    /// For a surface with rational double points, the bound on the geometric Picard number of its minimal resolution.
    pub resolved_over_closure: Option<usize>,
    /// For a smooth complete intersection of even dimension at least 4 in a projective space: upper bounds on the rank of the
    /// algebraic classes of the middle dimension, over the field and over its closure.
    pub algebraic_classes: Option<[usize; 2]>,
}

/// Does the work for one invariant, which is left out if that is past the limits.
pub(crate) struct Patience<'a> {
    account: &'a Account<'a>,
    seconds: f64,
}

impl<'a> Patience<'a> {
    pub(crate) fn after(zeta: &ZetaFunction, account: &'a Account<'a>) -> Self {
        Self { account, seconds: LEAST_PATIENCE_SECONDS.max(PATIENCE_RATIO * zeta.plan.seconds) }
    }

    /// The work has an account of its own, with no journal, since every process does it whole.
    fn attempt<T>(&self, work: impl FnOnce(&Account<'_>) -> Result<Option<T>>) -> Result<Option<T>> {
        let options = &self.account.options.by_any_method().time_limit(self.seconds.min(self.account.options.seconds));
        match self.account.lend(Role::Trial, |monitor| Account::open(options, monitor, work)) {
            Err(error) if error.is_refusal() => Ok(None),
            outcome => outcome,
        }
    }

    /// The same for work over the integers.
    fn exactly<T>(&self, work: impl FnOnce(&Exact<'_>) -> Result<Option<T>>) -> Result<Option<T>> {
        self.attempt(|account| work(&Exact::new(&Presentation::rationals(), meter(account))))
    }
}

fn meter<'a>(account: &'a Account<'a>) -> Meter<'a> {
    Meter::new(account, f64::INFINITY, account.options.memory)
}

impl Scheme {
    /// Its singular locus, with the degrees of the points over its own field.
    pub(crate) fn singular_locus(&self, patience: &Patience<'_>) -> Result<SingularLocus> {
        let (field, extension) = self.definition();
        let find = |account: &Account<'_>| {
            singular_locus(&FieldTower::new(field, meter(account)), &self.grading, &self.variety).map(Some)
        };
        let locus = patience.attempt(find)?.unwrap_or(SingularLocus::Unknown);
        let SingularLocus::Finite(points) = locus else { return Ok(locus) };
        let split = |(degree, singularity): (usize, Singularity)| {
            let parts = gcd(degree as u64, extension as u64) as usize;
            core::iter::repeat_n((degree / parts, singularity), parts)
        };
        let mut points: Vec<_> = points.into_iter().flat_map(split).collect();
        sorting::sort(&mut points);
        Ok(SingularLocus::Finite(points))
    }

    /// Its invariants, given its zeta function. Those that rest on the zeta function are left out unless that is proved.
    ///
    /// ```
    /// use arithzeta_core::{Options, Prime, Reading, Scheme};
    ///
    /// let curve = Scheme::parse(&["y^2 = x^5 + 2x^2 + 2"], &Prime::new(3)?.into(), Reading::default())?;
    /// let zeta = curve.zeta(None, &Options::default(), &mut ())?;
    /// let found = curve.invariants(&zeta, &Options::default(), &mut ())?;
    /// assert_eq!((found.p_rank, found.a_number), (Some(1), Some(1)));
    /// # Ok::<(), arithzeta_core::Error>(())
    /// ```
    pub fn invariants(&self, zeta: &ZetaFunction, options: &Options, monitor: &mut dyn Monitor) -> Result<Invariants> {
        Account::open(options, monitor, |account| {
            let patience = &Patience::after(zeta, account);
            let locus = self.singular_locus(patience)?;
            let mut found = Invariants::of_locus(&locus);
            if !zeta.proved {
                return Ok(found);
            }
            if let Some(surface) = Surface::of(self, zeta, &locus) {
                found.height = surface.height();
                found.discriminant = surface.discriminant(patience)?.map(BigInteger);
                found.resolved_over_closure = surface.is_resolved.then_some(surface.rank);
            }
            let Some(lpoly) = zeta.lpoly.as_deref().map(private) else { return Ok(found) };
            found.algebraic_classes = surface::algebraic_classes(self, &lpoly, found.smooth);
            let slopes = slopes::of(&lpoly, &self.field);
            let factors = patience.exactly(|field| factors_of(field, &lpoly, zeta).map(Some))?;
            if zeta.jacobian_order.is_some() {
                let p_rank = slopes.iter().filter(|slope| slope.numerator == 0).count();
                found.p_rank = Some(p_rank);
                found.a_number = a_number::of(self, lpoly.len() / 2, p_rank, patience)?;
                if let Some(factors) = factors.as_deref().filter(|factors| !factors.is_empty()) {
                    [found.simple, found.geometrically_simple] = self.simplicity(factors, patience)?;
                }
            }
            let factor =
                |(f, times): (IntegerPolynomial, usize)| ZetaFactor { coefficients: public(f), exponent: times as i64 };
            found.irreducible_factors = factors.map(|factors| factors.into_iter().map(factor).collect());
            found.slopes = Some(slopes);
            Ok(found)
        })
    }

    /// Whether a Jacobian whose L-polynomial has some irreducible factors is simple, and geometrically so.
    fn simplicity(&self, factors: &[(IntegerPolynomial, usize)], patience: &Patience<'_>) -> Result<[Option<bool>; 2]> {
        let [(irreducible, multiplicity)] = factors else { return Ok([Some(false); 2]) };
        let class = IsotypicClass {
            p: self.field.p(),
            a: self.field.degree(),
            irreducible: irreducible.clone(),
            multiplicity: *multiplicity,
        };
        Ok([
            patience.exactly(|field| class.is_simple(field).map(Some))?,
            patience.exactly(|field| class.is_geometrically_simple(field).map(Some))?,
        ])
    }
}

impl Invariants {
    fn of_locus(locus: &SingularLocus) -> Self {
        let point = |&(degree, Singularity { multiplicity, diagram }): &(usize, Singularity)| SingularPoint {
            degree,
            multiplicity,
            kind: diagram.map(|Diagram { letter, rank }| format!("{letter}{rank}")),
        };
        match locus {
            SingularLocus::Unknown => Self::default(),
            SingularLocus::Infinite => Self { smooth: Some(false), ..Self::default() },
            SingularLocus::Finite(points) => Self {
                smooth: Some(points.is_empty()),
                singular_points: (!points.is_empty()).then(|| points.iter().map(point).collect()),
                ..Self::default()
            },
        }
    }
}

/// The irreducible factors of `lpoly`. The factors of the zeta function split it beforehand, where they divide it.
fn factors_of(field: &Exact<'_>, lpoly: &[IBig], zeta: &ZetaFunction) -> Result<Vec<(IntegerPolynomial, usize)>> {
    let mut rest = lpoly.to_vec();
    let mut parts = Vec::new();
    for part in zeta.factors.iter().map(|factor| private(&factor.coefficients)).filter(|part| part.len() > 1) {
        let mut times = 0;
        while let Some(quotient) = polynomial::quotient(&rest, &part) {
            rest = quotient;
            times += 1;
        }
        parts.extend((times > 0).then_some((part, times)));
    }
    let mut factors = Vec::<(IntegerPolynomial, usize)>::new();
    for (part, times) in parts.into_iter().chain([(rest, 1)]) {
        for (factor, own) in irreducible_factors(field, &part)? {
            match factors.iter_mut().find(|(other, _)| *other == factor) {
                Some((_, multiplicity)) => *multiplicity += own * times,
                None => factors.push((factor, own * times)),
            }
        }
    }
    sorting::sort_by(&mut factors, |(f, _), (g, _)| (f.len(), f).cmp(&(g.len(), g)));
    Ok(factors)
}
