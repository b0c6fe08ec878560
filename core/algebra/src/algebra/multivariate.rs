//! Sparse polynomials over a field, in graded reverse lexicographic order.

use super::tower::{Element, FieldTower};
use crate::algebra::coefficients::{Coefficient, MeteredField};
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::poly::term::{Exponents, GENERATOR, MAX_DEGREE, SLOTS, Term, coefficients};
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::saved::saved_fields;
use arithzeta_base::runtime::sorting;
use core::cmp::Ordering;

/// Nonzero terms, the greatest last.
#[derive(Clone, Debug, PartialEq)]
pub struct Polynomial<E = Element>(pub Vec<(Exponents, E)>);
saved_fields!(Polynomial<E> { 0 } where E);

impl<E> Default for Polynomial<E> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

pub fn degree(u: &Exponents) -> i32 {
    u.iter().map(|&e| i32::from(e)).sum()
}

pub fn compare(u: &Exponents, v: &Exponents) -> Ordering {
    degree(u).cmp(&degree(v)).then_with(|| v.iter().rev().cmp(u.iter().rev()))
}

pub fn divides(u: &Exponents, v: &Exponents) -> bool {
    u.iter().zip(v).all(|(u, v)| u <= v)
}

pub fn combine(u: &Exponents, v: &Exponents, each: impl Fn(i16, i16) -> i16) -> Exponents {
    core::array::from_fn(|i| each(u[i], v[i]))
}

/// The exponents of one variable.
pub fn unit(variable: usize) -> Exponents {
    core::array::from_fn(|i| (i == variable).into())
}

impl Polynomial {
    pub fn from_terms(field: &FieldTower, terms: &[Term]) -> Result<Self> {
        field.meter.hold(Self::bytes(field, 2 * terms.len()))?;
        let term = |group: &[Term]| {
            let mut exponents = group[0].exponents;
            let mut c = field.zero();
            group.iter().for_each(|term| {
                c[term.exponents[GENERATOR] as usize] = term.coefficient.rem_euclid(field.p() as i64) as u64
            });
            exponents[GENERATOR] = 0;
            (exponents, c)
        };
        Ok(Self::new(field, coefficients(terms).map(term)))
    }

    /// The terms, with the lifts of least size.
    pub fn to_terms(&self, field: &FieldTower) -> Vec<Term> {
        let p = field.p() as i64;
        let coordinates = self.0.iter().flat_map(|(u, c)| (0..).zip(c).map(move |(k, &c)| (*u, k, c as i64)));
        let mut terms: Vec<Term> = (coordinates.filter(|&(.., c)| c != 0))
            .map(|(mut exponents, k, c)| {
                exponents[GENERATOR] = k;
                Term { exponents, coefficient: if c > p / 2 { c - p } else { c } }
            })
            .collect();
        sorting::sort_by(&mut terms, |s, t| t.cmp(s));
        terms.shrink_to_fit();
        terms
    }
}

impl<E: Coefficient> Polynomial<E> {
    /// From terms in any order, which may repeat or be zero.
    pub fn new(field: &impl MeteredField<Elem = E>, terms: impl IntoIterator<Item = (Exponents, E)>) -> Self {
        let mut terms: Vec<_> = terms.into_iter().collect();
        sorting::sort_by(&mut terms, |s, t| compare(&s.0, &t.0));
        terms.dedup_by(|next, kept| next.0 == kept.0 && (kept.1 = field.add(&kept.1, &next.1), true).1);
        terms.retain(|(_, c)| !field.is_zero(c));
        Self(terms)
    }

    /// The bytes of this many terms in a vector that has grown by doubling.
    pub fn bytes(field: &impl MeteredField<Elem = E>, terms: usize) -> f64 {
        field.bytes(terms) + (2 * terms * size_of::<Exponents>()) as f64
    }

    pub fn monomial(field: &impl MeteredField<Elem = E>, exponents: Exponents) -> Self {
        Self(alloc::vec![(exponents, field.one())])
    }

    /// The sum of `coefficients[i]`·x_i.
    pub fn linear(field: &impl MeteredField<Elem = E>, coefficients: impl IntoIterator<Item = E>) -> Self {
        Self::new(field, (0..).map(unit).zip(coefficients))
    }

    /// The leading exponents, which are zero for the zero polynomial.
    pub fn lead(&self) -> Exponents {
        self.0.last().map_or([0; SLOTS], |term| term.0)
    }

    pub fn degree(&self) -> usize {
        degree(&self.lead()) as usize
    }

    /// Changes the exponents of every term, or drops it.
    pub fn map(&self, field: &impl MeteredField<Elem = E>, to: impl Fn(Exponents) -> Option<Exponents>) -> Self {
        Self::new(field, self.0.iter().filter_map(|(u, c)| Some((to(*u)?, c.clone()))))
    }

    /// Adds `scale`·x^shift·`other`.
    pub fn add(&mut self, field: &impl MeteredField<Elem = E>, scale: &E, shift: &Exponents, other: &Self) {
        field.meter().count_products(self.0.len() + 2 * other.0.len());
        let mut old = core::mem::take(&mut self.0).into_iter().peekable();
        self.0.reserve_exact(old.len() + other.0.len());
        for (v, c) in &other.0 {
            let v = combine(v, shift, |e, f| e + f);
            self.0.extend(core::iter::from_fn(|| old.next_if(|(u, _)| compare(u, &v).is_lt())));
            let mut sum = old.next_if(|(u, _)| *u == v).map_or_else(|| field.zero(), |term| term.1);
            field.mul_add(&mut sum, scale, c);
            self.0.extend(Some((v, sum)).filter(|(_, c)| !field.is_zero(c)));
        }
        self.0.extend(old);
    }

    pub fn scaled(&self, field: &impl MeteredField<Elem = E>, scale: &E) -> Self {
        let mut scaled = Self::default();
        scaled.add(field, scale, &[0; SLOTS], self);
        scaled
    }

    pub fn product(&self, field: &impl MeteredField<Elem = E>, other: &Self) -> Result<Self> {
        if self.degree() + other.degree() > MAX_DEGREE {
            return Err(Error::Unsupported("a product of these equations has too large a degree"));
        }
        let (short, long) = if self.0.len() < other.0.len() { (self, other) } else { (other, self) };
        let mut product = Self::default();
        for (u, c) in &short.0 {
            field.meter().hold(Self::bytes(field, 2 * product.0.len() + 3 * long.0.len()))?;
            field.meter().check()?;
            product.add(field, c, u, long);
        }
        Ok(product)
    }

    /// The quotient by a polynomial that is not zero, if it is exact.
    pub fn quotient(&self, field: &impl MeteredField<Elem = E>, by: &Self) -> Result<Option<Self>> {
        let mut rest = self.clone();
        let mut quotient = Vec::new();
        let scale = field.invert(&by.0[by.0.len() - 1].1);
        while let Some((u, c)) = rest.0.last() {
            if !divides(&by.lead(), u) {
                return Ok(None);
            }
            field.meter().hold(Self::bytes(field, self.0.len() + quotient.len() + 2 * (rest.0.len() + by.0.len())))?;
            field.meter().check()?;
            let shift = combine(u, &by.lead(), |e, f| e - f);
            let c = field.mul(c, &scale);
            rest.add(field, &field.neg(&c), &shift, by);
            quotient.push((shift, c));
        }
        quotient.reverse();
        Ok(Some(Self(quotient)))
    }

    /// The variables that occur, as a bit mask.
    pub fn support(&self) -> u16 {
        (0..GENERATOR).filter(|&i| self.degree_in(i) > 0).fold(0, |mask, i| mask | 1 << i)
    }

    /// Puts x_moved + by·x_added in the place of x_moved.
    pub(crate) fn sheared(
        &self,
        field: &impl MeteredField<Elem = E>,
        moved: usize,
        added: usize,
        by: &E,
    ) -> Result<Self> {
        if field.is_zero(by) {
            return Ok(self.clone());
        }
        self.substitute(field, moved, &Self::new(field, [(unit(moved), field.one()), (unit(added), by.clone())]))
    }

    /// The value of the polynomial at x = −b/a, times the power of a that its degree in x calls for. `reduce` may
    /// replace each partial result by a congruent one.
    pub fn at_fraction(
        &self,
        field: &impl MeteredField<Elem = E>,
        x: usize,
        [a, b]: [&Self; 2],
        reduce: &dyn Fn(Self) -> Result<Self>,
    ) -> Result<Self> {
        let top = self.degree_in(x);
        let minus_b = b.scaled(field, &field.integer(-1));
        let mut value = self.coefficient(field, x, top);
        let mut power = Self::monomial(field, [0; SLOTS]);
        for exponent in (0..top).rev() {
            value = value.product(field, &minus_b)?;
            power = reduce(power.product(field, a)?)?;
            value.add(field, &field.one(), &[0; SLOTS], &power.product(field, &self.coefficient(field, x, exponent))?);
            value = reduce(value)?;
        }
        reduce(value)
    }

    pub fn derivative(&self, field: &impl MeteredField<Elem = E>, variable: usize) -> Self {
        let lowered = |u: &Exponents| combine(u, &unit(variable), |e, f| e - f);
        Self::new(field, self.0.iter().map(|(u, c)| (lowered(u), field.mul(c, &field.integer(u[variable].into())))))
    }

    /// The coefficient of a power of one variable.
    pub fn coefficient(&self, field: &impl MeteredField<Elem = E>, variable: usize, exponent: i16) -> Self {
        self.map(field, |mut u| (core::mem::take(&mut u[variable]) == exponent).then_some(u))
    }

    pub fn degree_in(&self, variable: usize) -> i16 {
        self.0.iter().map(|(u, _)| u[variable]).max().unwrap_or(0)
    }

    /// Puts a polynomial in the place of a variable.
    pub fn substitute(&self, field: &impl MeteredField<Elem = E>, variable: usize, value: &Self) -> Result<Self> {
        (0..=self.degree_in(variable)).rev().try_fold(Self::default(), |high, exponent| {
            let mut sum = high.product(field, value)?;
            sum.add(field, &field.one(), &[0; SLOTS], &self.coefficient(field, variable, exponent));
            Ok(sum)
        })
    }
}
