//! The curves over the integers whose L-polynomials are those of some cyclic cover y^m = f(x). They need no analysis at a
//! prime. docs/first-rows.md has the proofs.

mod factored;
mod models;

use super::reduction::jacobian_of_quartic;
use crate::job::first_rows::{Findings, ReducedCover};
use crate::shape::shortcut::{CoverFibre, Relation};
use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_algebra::algebra::over_integers::{residue, resultant};
use arithzeta_algebra::geometry::curves::plane_polynomial::PlanePolynomial;
use arithzeta_algebra::jacobian::lanes::hyperelliptic::LaneLaw;
use arithzeta_algebra::jacobian::{CurveKind, Jacobian};
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::field::montgomery::Montgomery;
use arithzeta_base::arith::natural::gcd;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::repertoire::Method;
use arithzeta_base::zeta::polynomial::IntegerPolynomial;
use arithzeta_engines::formula::hasse_witt::RowMethod;
use arithzeta_engines::formula::hasse_witt::cover::{CoverRows, Factored};
use arithzeta_engines::formula::hasse_witt::translates::TranslateRows;
use dashu_int::IBig;
use smallvec::smallvec;
use spin::Once;

/// The most order of a cover, and the most degree of its polynomial.
const MOST_ORDER: usize = 64;
const MOST_DEGREE: usize = 128;
/// The most degree in genus 3. Up to here a discriminant is worked out, and past it each prime is tested by itself.
const MOST_SMALL_DEGREE: usize = 8;

/// A scheme as y^m = f(x), at all but finitely many primes.
#[derive(Debug)]
pub(crate) struct IntegerCover {
    pub(crate) order: usize,
    pub(crate) genus: usize,
    pub(crate) f: IntegerPolynomial,
    factored: Factored,
    /// At a prime that does not divide this, f keeps its degree, and the scheme is related to the curve as it is over the
    /// rationals. The same goes for the multiplicities of the roots of f, unless `untested` has its radical.
    exceptions: IBig,
    untested: Option<IntegerPolynomial>,
    relation: Relation,
    /// The scheme has the points of the smooth model, and this many times the zeros in P¹ of each of these binary forms.
    further_points: Vec<(i64, IntegerPolynomial)>,
    /// The first release that knew such a scheme as a cover.
    method: Method,
    /// For a double cover of genus 1, the A and B of y² = x³ + A·x + B. It needs no first rows.
    pub(crate) weierstrass: Option<[IBig; 2]>,
    /// Its first rows by translates and by half a period, and its group law on the lanes.
    rows: [Once<Option<Box<dyn RowMethod>>>; 2],
    law: Once<Option<LaneLaw>>,
}

/// A binary form with one zero.
fn one_point() -> IntegerPolynomial {
    vec![IBig::ZERO, IBig::ONE]
}

/// The coefficients of a polynomial in x alone, up to some degree.
fn dense(f: &PlanePolynomial, degree: usize) -> IntegerPolynomial {
    (0..=degree).map(|i| f.coefficient([i, 0])).collect()
}

impl IntegerCover {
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
        if is_small {
            exceptions *= resultant(&radical, &factored::derivative(&radical));
        }
        let is_small_double = is_small && is_squarefree && order == 2;
        let method = match relation {
            _ if !is_small_double => Method::FirstRowsOfAllKinds,
            Relation::Birational => Method::Inheritance,
            _ => Method::FirstRows,
        };
        (!exceptions.is_zero()).then(|| Self {
            order,
            genus,
            f,
            factored,
            exceptions,
            untested: (!is_small).then_some(radical),
            relation,
            further_points: Vec::new(),
            method,
            weierstrass: (is_small_double && genus == 1).then(|| jacobian_of_quartic(branch)),
            rows: Default::default(),
            law: Once::new(),
        })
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
        let method = || match self.weierstrass {
            Some(_) => None,
            None if is_by_halves => CoverRows::new(self.order, &self.factored).map(boxed),
            None => TranslateRows::new(&self.f).map(boxed),
        };
        self.rows[usize::from(is_by_halves)].call_once(method).as_deref()
    }

    fn is_squarefree(&self) -> bool {
        matches!(self.factored.powers[..], [(_, 1)])
    }

    /// The kind of its group law, if one digit leaves that enough to go on.
    fn curve_kind(&self) -> Option<CurveKind> {
        match (self.order, self.genus) {
            _ if !self.is_squarefree() => None,
            (2, 1) => Some(CurveKind::Elliptic),
            (2, 2 | 3) => Some(CurveKind::Hyperelliptic),
            (3 | 4, 3) => Some(CurveKind::Plane(4)),
            _ => None,
        }
    }

    /// Whether one digit leads to its whole L-polynomial.
    pub(crate) fn has_whole_polynomial(&self) -> bool {
        self.genus == 1 || self.curve_kind().is_some()
    }

    pub(crate) fn lane_law(&self) -> Option<&LaneLaw> {
        let law = || (self.curve_kind() == Some(CurveKind::Hyperelliptic)).then(|| LaneLaw::new(self.genus))?;
        self.law.call_once(law).as_ref()
    }

    /// `scratch` saves the test from allocating.
    pub(crate) fn is_exception(&self, p: u64, scratch: &mut Vec<u64>) -> bool {
        residue(&self.exceptions, p) == 0
            || self.untested.as_ref().is_some_and(|radical| !factored::is_squarefree(radical, p, scratch))
    }

    /// Whether the smooth model has several points over some root of f, where the equation has one.
    fn is_resolved(&self) -> bool {
        self.factored.powers.iter().any(|(_, e)| gcd(self.order as u64, *e as u64) > 1)
    }

    /// A number that is the same for two primes only if their fibres have further points of the same degrees. There is none if
    /// that would take some factoring.
    ///
    /// The degrees of the roots of t^n = c depend only on p modulo n, and on the order of c modulo n-th powers.
    pub(crate) fn pattern(&self, p: u64) -> Option<u64> {
        let mut pattern = p % self.order as u64;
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
        (!self.is_resolved()).then_some(pattern)
    }

    fn jacobian(&self, p: u64) -> Option<Jacobian> {
        let kind = self.curve_kind()?;
        let coefficients = match (&self.weierstrass, kind) {
            (Some([a, b]), _) => vec![0, 0, 0, residue(a, p), residue(b, p)],
            (_, CurveKind::Plane(d)) => {
                let mut form = vec![0; (d + 1) * (d + 1)];
                form.iter_mut().zip(&self.f).for_each(|(x, c)| *x = residue(c, p));
                form[self.order * (d + 1)] = p - 1;
                form
            }
            _ => (0..2 * self.genus + 3).map(|i| self.f.get(i).map_or(0, |c| residue(c, p))).collect(),
        };
        Some(Jacobian { kind, coefficients: coefficients.into_iter().map(|c| smallvec![c]).collect() })
    }

    /// Its fibre at a prime that is no exception.
    pub(crate) fn at(&self, p: u64, findings: Findings) -> CoverFibre {
        let reduce = |form: &IntegerPolynomial| form.iter().map(|c| residue(c, p)).collect();
        // The resolution counts the points at infinity itself, and those are the first of the further points.
        let further_points = self.further_points.iter().skip(self.is_resolved().into());
        CoverFibre {
            relation: self.relation,
            to_resolve: self.is_resolved().then(|| (self.order, reduce(&self.f))),
            further_points: further_points.map(|(times, form)| (*times, reduce(form))).collect(),
            curve: ReducedCover { genus: self.genus, jacobian: self.jacobian(p), findings },
        }
    }
}
