//! The curves over the integers whose L-polynomials are those of some cyclic cover y^m = f(x), or of a smooth plane quartic.
//! They need no analysis at a prime. docs/first-rows.md has the proofs.

mod factored;
mod invariants;
mod models;
mod quartic;

use crate::job::first_rows::{Findings, ReducedCurve};
use crate::shape::shortcut::{CurveFibre, Relation};
use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_algebra::algebra::over_integers::{bit_length, residue, resultant};
use arithzeta_algebra::geometry::curves::plane_polynomial::PlanePolynomial;
use arithzeta_algebra::jacobian::lanes::search::LaneLaw;
use arithzeta_algebra::jacobian::{CurveKind, Jacobian};
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::field::montgomery::Montgomery;
use arithzeta_base::arith::natural::gcd;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::repertoire::Method;
use arithzeta_base::zeta::polynomial::IntegerPolynomial;
use arithzeta_engines::formula::hasse_witt::RowMethod;
use arithzeta_engines::formula::hasse_witt::cover::{CoverRows, Factored};
use arithzeta_engines::formula::hasse_witt::plane::PlaneRows;
use arithzeta_engines::formula::hasse_witt::strip::TernaryForm;
use arithzeta_engines::formula::hasse_witt::translates::TranslateRows;
use dashu_int::IBig;
use smallvec::smallvec;
use spin::Once;

/// The most order of a cover, and the most degree of its polynomial.
const MOST_ORDER: usize = 64;
const MOST_DEGREE: usize = 128;
/// The most degree in genus 3. Up to here a discriminant is worked out, and past it each prime is tested by itself.
const MOST_SMALL_DEGREE: usize = 8;
/// The same for the bits of a coefficient.
const MOST_DISCRIMINANT_BITS: usize = 128;

/// The cover y^m = f(x).
#[derive(Debug)]
struct Cover {
    order: usize,
    f: IntegerPolynomial,
    factored: Factored,
    /// The radical of f, unless the exceptions include the primes where that has a repeated root.
    untested: Option<IntegerPolynomial>,
}

impl Cover {
    fn is_squarefree(&self) -> bool {
        matches!(self.factored.powers[..], [(_, 1)])
    }

    /// Whether the smooth model has several points over some root of f, where the equation has one.
    fn is_resolved(&self) -> bool {
        self.factored.powers.iter().any(|(_, e)| gcd(self.order as u64, *e as u64) > 1)
    }
}

#[derive(Debug)]
enum Model {
    Cover(Cover),
    /// A smooth plane quartic, by one of its charts.
    Quartic(PlanePolynomial),
}

/// A scheme as such a curve, at all but finitely many primes.
#[derive(Debug)]
pub(crate) struct IntegerCurve {
    model: Model,
    pub(crate) genus: usize,
    /// At a prime that does not divide this, the model keeps its form, and the scheme is related to it as it is over the
    /// rationals.
    exceptions: IBig,
    relation: Relation,
    /// The scheme has the points of the smooth model, and this many times the zeros in P¹ of each of these binary forms.
    further_points: Vec<(i64, IntegerPolynomial)>,
    /// The first release that knew such a scheme as such a curve.
    method: Method,
    /// For a double cover of genus 1, the A and B of y² = x³ + A·x + B. It needs no first rows.
    pub(crate) weierstrass: Option<[IBig; 2]>,
    /// Its first rows as the second repertoire finds them and as later ones do, and its group law on the lanes.
    rows: [Once<Option<Box<dyn RowMethod>>>; 2],
    law: Once<Option<(LaneLaw, IntegerPolynomial)>>,
}

/// A binary form with one zero.
fn one_point() -> IntegerPolynomial {
    vec![IBig::ZERO, IBig::ONE]
}

/// The coefficients of a polynomial in x alone, up to some degree.
fn dense(f: &PlanePolynomial, degree: usize) -> IntegerPolynomial {
    (0..=degree).map(|i| f.coefficient([i, 0])).collect()
}

impl IntegerCurve {
    fn new(model: Model, genus: usize, exceptions: IBig, relation: Relation, method: Method) -> Self {
        let further_points = Vec::new();
        Self {
            model,
            genus,
            exceptions,
            relation,
            further_points,
            method,
            weierstrass: None,
            rows: Default::default(),
            law: Once::new(),
        }
    }

    /// The smooth model of y^m = f(x), if that is irreducible and has a positive genus. It stands for the scheme at the
    /// primes that do not divide `excluded`.
    fn smooth_model(order: usize, branch: &PlanePolynomial, excluded: IBig, relation: Relation) -> Option<Self> {
        if order > MOST_ORDER || !(2..=MOST_DEGREE).contains(&branch.degree()) {
            return None;
        }
        let f = dense(branch, branch.degree());
        let factored = factored::by_multiplicities(&f)?;
        let components = factored.powers.iter().fold(order as u64, |all, (_, e)| gcd(all, *e as u64));
        let genus = (1..order).map(|j| factored.forms(order, j)).sum();
        let radical = factored::radical(&factored);
        let is_squarefree = radical.len() == f.len();
        // A pencil that has a repeated root is no longer a model of its curve.
        if components > 1 || genus == 0 || !is_squarefree && relation != Relation::Itself {
            return None;
        }
        let mut exceptions = excluded * &f[f.len() - 1] * order;
        let is_small = radical.len() <= MOST_SMALL_DEGREE + 1;
        let has_discriminant = is_small && radical.iter().all(|c| bit_length(c) <= MOST_DISCRIMINANT_BITS);
        if has_discriminant {
            exceptions *= resultant(&radical, &factored::derivative(&radical));
        }
        let is_small_double = is_small && is_squarefree && order == 2;
        let method = match relation {
            _ if !is_small_double => Method::FirstRowsOfAllKinds,
            Relation::Birational => Method::Inheritance,
            _ => Method::FirstRows,
        };
        let model = Model::Cover(Cover { order, f, factored, untested: (!has_discriminant).then_some(radical) });
        (!exceptions.is_zero()).then(|| Self {
            weierstrass: (is_small_double && genus == 1).then(|| invariants::of_quartic(&dense(branch, 4))).flatten(),
            ..Self::new(model, genus, exceptions, relation, method)
        })
    }

    fn cover(&self) -> Option<&Cover> {
        if let Model::Cover(cover) = &self.model { Some(cover) } else { None }
    }

    /// The order of the cover, or else 1. The work at a prime depends on its class modulo that.
    pub(crate) fn order(&self) -> usize {
        self.cover().map_or(1, |cover| cover.order)
    }

    /// Whether its first rows are found on strips.
    pub(crate) fn has_strips(&self) -> bool {
        self.cover().is_none()
    }

    /// Whether the repertoire of some options knows it.
    pub(crate) fn is_known(&self, options: &Options) -> bool {
        options.has(self.method)
    }

    /// The way to its Cartier operator, if it needs one.
    pub(crate) fn rows(&self, options: &Options) -> Option<&dyn RowMethod> {
        fn boxed(method: impl RowMethod + 'static) -> Box<dyn RowMethod> {
            Box::new(method)
        }
        let is_by_halves = options.has(Method::FirstRowsOfAllKinds);
        let method = || match &self.model {
            _ if self.weierstrass.is_some() => None,
            Model::Cover(cover) if is_by_halves => CoverRows::new(cover.order, &cover.factored).map(boxed),
            Model::Cover(cover) => TranslateRows::new(&cover.f).map(boxed),
            Model::Quartic(chart) => PlaneRows::new(&TernaryForm::new(quartic::DEGREE, chart.0.clone())).map(boxed),
        };
        self.rows[usize::from(is_by_halves)].call_once(method).as_deref()
    }

    /// The kind of its group law, if one digit leaves that enough to go on.
    fn curve_kind(&self) -> Option<CurveKind> {
        match (self.order(), self.genus) {
            _ if self.cover().is_some_and(|cover| !cover.is_squarefree()) => None,
            (2, 1) => Some(CurveKind::Elliptic),
            (2, 2 | 3) => Some(CurveKind::Hyperelliptic),
            (1 | 3 | 4, 3) => Some(CurveKind::Plane(quartic::DEGREE)),
            _ => None,
        }
    }

    /// The coefficients that such a law takes.
    fn coefficients(&self) -> IntegerPolynomial {
        const ROW: usize = quartic::DEGREE + 1;
        let padded = |f: &[IBig], length| (0..length).map(|i| f.get(i).cloned().unwrap_or_default()).collect();
        match (&self.weierstrass, &self.model) {
            (Some(curve), _) => [&[IBig::ZERO, IBig::ZERO, IBig::ZERO][..], curve].concat(),
            (_, Model::Cover(Cover { order: 2, f, .. })) => padded(f, 2 * self.genus + 3),
            (_, Model::Cover(Cover { order, f, .. })) => {
                let mut form: IntegerPolynomial = padded(f, ROW * ROW);
                form[order * ROW] = IBig::NEG_ONE;
                form
            }
            (_, Model::Quartic(chart)) => (0..ROW * ROW).map(|k| chart.coefficient([k % ROW, k / ROW])).collect(),
        }
    }

    /// Whether one digit leads to its whole L-polynomial.
    pub(crate) fn has_whole_polynomial(&self) -> bool {
        self.genus == 1 || self.curve_kind().is_some()
    }

    /// Its group law on the lanes, with its coefficients for that.
    pub(crate) fn lane_law(&self) -> Option<&(LaneLaw, IntegerPolynomial)> {
        let law = || match self.curve_kind()? {
            CurveKind::Plane(_) => LaneLaw::quartic(),
            _ => LaneLaw::hyperelliptic(self.genus),
        };
        self.law.call_once(|| Some((law()?, self.coefficients()))).as_ref()
    }

    /// `scratch` saves the test from allocating.
    pub(crate) fn is_exception(&self, p: u64, scratch: &mut Vec<u64>) -> bool {
        let untested = self.cover().and_then(|cover| cover.untested.as_ref());
        residue(&self.exceptions, p) == 0
            || untested.is_some_and(|radical| !factored::is_squarefree(radical, p, scratch))
    }

    /// The cover, if it [is resolved](Cover::is_resolved).
    fn resolved(&self) -> Option<&Cover> {
        self.cover().filter(|cover| cover.is_resolved())
    }

    /// A number that is the same for two primes only if their fibres have further points of the same degrees. There is none if
    /// that would take some factoring.
    ///
    /// The degrees of the roots of t^n = c depend only on p modulo n, and on the order of c modulo n-th powers.
    pub(crate) fn pattern(&self, p: u64) -> Option<u64> {
        let mut pattern = p % self.order() as u64;
        for (_, form) in self.further_points.iter().filter(|(_, form)| form.len() > 2) {
            let [first, inner @ .., last] = &form[..] else { return None };
            if first.is_zero() || !last.is_one() || !inner.iter().all(IBig::is_zero) {
                return None;
            }
            let n = form.len() as u64 - 1;
            let field = Montgomery::new(p);
            let root = field.pow(&field.neg(&field.residue(first)), (p - 1) / gcd(n, p - 1));
            let order = (1..=n).find(|&k| field.pow(&root, k) == field.one())?;
            pattern = pattern.checked_mul(n * (n + 1))? + p % n * (n + 1) + order;
        }
        self.resolved().is_none().then_some(pattern)
    }

    fn jacobian(&self, p: u64) -> Option<Jacobian> {
        let kind = self.curve_kind()?;
        Some(Jacobian { kind, coefficients: self.coefficients().iter().map(|c| smallvec![residue(c, p)]).collect() })
    }

    /// Its fibre at a prime that is no exception.
    pub(crate) fn at(&self, p: u64, findings: Findings) -> CurveFibre {
        let reduce = |form: &IntegerPolynomial| form.iter().map(|c| residue(c, p)).collect();
        // The resolution counts the points at infinity itself, and those are the first of the further points.
        let further_points = self.further_points.iter().skip(self.resolved().is_some().into());
        CurveFibre {
            relation: self.relation,
            to_resolve: self.resolved().map(|cover| (cover.order, reduce(&cover.f))),
            further_points: further_points.map(|(times, form)| (*times, reduce(form))).collect(),
            curve: ReducedCurve { genus: self.genus, jacobian: self.jacobian(p), findings },
        }
    }
}
