//! Gröbner bases by Buchberger's algorithm, and the Hilbert series that they give.

use super::meter::Meter;
use super::multivariate::{Polynomial, combine, compare, degree, divides, unit};
use super::tower::Element;
use crate::algebra::coefficients::{Coefficient, MeteredField};
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::poly::term::SLOTS;
use arithzeta_base::poly::term::{Exponents, MAX_DEGREE};
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::key::StateKind;
use arithzeta_base::runtime::saved::{saved_fields, write_list};
use arithzeta_base::runtime::sorting;
use core::ops::ControlFlow;

/// A minimal Gröbner basis of monic polynomials.
#[derive(Clone, Debug)]
pub struct Basis<E = Element>(pub Vec<Polynomial<E>>);
saved_fields!(Basis<E> { 0 } where E);

/// Two elements of a basis, with the least common multiple of their leading monomials.
struct CriticalPair {
    common: Exponents,
    first: usize,
    second: usize,
}
saved_fields!(CriticalPair { common, first, second });

/// Buchberger's algorithm under way.
struct Buchberger<E> {
    basis: Basis<E>,
    /// The pairs whose S-polynomials have yet to be reduced.
    pairs: Vec<CriticalPair>,
    /// The generators that have been taken in.
    taken: usize,
}
saved_fields!(Buchberger<E> { basis, pairs, taken } where E);

fn by_degree<E: Coefficient>(generators: &[Polynomial<E>]) -> Vec<&Polynomial<E>> {
    let mut by_degree: Vec<&Polynomial<E>> = generators.iter().rev().collect();
    sorting::sort_by_key(&mut by_degree, |f| f.degree());
    by_degree
}

/// The fewest of some forms that generate their ideal. Buchberger's algorithm goes by degree, so it reduces the others
/// to zero.
pub fn minimal_generators<E: Coefficient>(
    field: &impl MeteredField<Elem = E>,
    generators: &[Polynomial<E>],
) -> Result<Vec<Polynomial<E>>> {
    let by_degree = by_degree(generators);
    let mut state = Buchberger::START;
    let mut needed = Vec::new();
    while let Some(&generator) = by_degree.get(state.taken) {
        let before = state.taken;
        let Some(candidate) = state.next(field, &by_degree) else { break };
        if state.absorb(field, candidate, generators)? && state.taken > before {
            needed.push(generator.clone());
        }
    }
    Ok(needed)
}

impl<E: Coefficient> Buchberger<E> {
    const START: Self = Self { basis: Basis(Vec::new()), pairs: Vec::new(), taken: 0 };

    /// Adds the remainder of a polynomial to the basis, and says whether it was not zero.
    fn absorb(
        &mut self,
        field: &impl MeteredField<Elem = E>,
        candidate: Polynomial<E>,
        generators: &[Polynomial<E>],
    ) -> Result<bool> {
        let Self { basis, pairs, .. } = self;
        let given = generators.iter().map(|f| f.0.len()).sum::<usize>();
        let held = 2 * given + pairs.len() + basis.0.iter().map(|f| f.0.len() + 2).sum::<usize>();
        let reduced = basis.reduce_holding(field, candidate, held)?;
        let Some((_, lead)) = reduced.0.last() else { return Ok(false) };
        if reduced.degree() > MAX_DEGREE / 2 {
            return Err(Meter::TOO_LARGE);
        }
        field.meter().count_products(pairs.len() + basis.0.len() * basis.0.len() / 4);
        basis.extend_pairs(pairs, &reduced.lead());
        basis.0.push(reduced.scaled(field, &field.invert(lead)));
        Ok(true)
    }

    /// The S-polynomial or the generator of least degree that is still to be reduced. `generators` are by degree.
    fn next(&mut self, field: &impl MeteredField<Elem = E>, generators: &[&Polynomial<E>]) -> Option<Polynomial<E>> {
        let pairs = &mut self.pairs;
        let generator = generators.get(self.taken);
        field.meter().count_products(pairs.len());
        let least = (0..pairs.len()).min_by(|&i, &j| compare(&pairs[i].common, &pairs[j].common));
        let Some(i) = least.filter(|&i| generator.is_none_or(|f| degree(&pairs[i].common) as usize <= f.degree()))
        else {
            self.taken += 1;
            return generator.copied().cloned();
        };
        let CriticalPair { common, first, second } = pairs.swap_remove(i);
        let mut difference = Polynomial::default();
        for (f, sign) in [(&self.basis.0[first], 1), (&self.basis.0[second], -1)] {
            difference.add(field, &field.integer(sign), &combine(&common, &f.lead(), |e, f| e - f), f);
        }
        Some(difference)
    }
}

/// The numerical invariants of a projective scheme.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hilbert {
    /// The dimension, or `None` if the scheme is empty.
    pub dimension: Option<usize>,
    /// The degree, or if the scheme is empty the length of its graded ring.
    pub degree: usize,
    /// For a curve, its arithmetic genus 1 − χ(O).
    pub arithmetic_genus: i64,
}

fn lcm(u: &Exponents, v: &Exponents) -> Exponents {
    combine(u, v, i16::max)
}

impl<E: Coefficient> Basis<E> {
    pub fn new(field: &impl MeteredField<Elem = E>, generators: &[Polynomial<E>]) -> Result<Self> {
        Ok(Self::until(field, generators, &|_| false)?.minimal())
    }

    /// Whether some forms, which may be weighted, have no common zero but the origin. They have none if and only if a power
    /// of each variable leads an element of their ideal, and that is often seen long before the basis is whole.
    pub(crate) fn has_only_origin(
        field: &impl MeteredField<Elem = E>,
        forms: &[Polynomial<E>],
        variables: usize,
    ) -> Result<bool> {
        let has_all_powers =
            |basis: &Self| (0..variables).all(|i| basis.0.iter().any(|f| f.lead()[i] as usize == f.degree()));
        Ok(has_all_powers(&Self::until(field, forms, &has_all_powers)?))
    }

    /// Runs Buchberger's algorithm to its end, or until the basis so far is enough.
    fn until(
        field: &impl MeteredField<Elem = E>,
        generators: &[Polynomial<E>],
        is_enough: &dyn Fn(&Self) -> bool,
    ) -> Result<Self> {
        let by_degree = by_degree(generators);
        let last = field.resumable(
            StateKind::GroebnerBasis,
            |words| write_list(generators, words),
            Buchberger::START,
            |state| {
                let Some(candidate) = state.next(field, &by_degree) else { return Ok(ControlFlow::Break(())) };
                let has_grown = state.absorb(field, candidate, generators)?;
                Ok(if has_grown && is_enough(&state.basis) {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                })
            },
        )?;
        Ok(last.basis)
    }

    /// Adds the pairs of a new element, without those that the chain and product criteria of Gebauer and Möller rule out.
    fn extend_pairs(&self, pairs: &mut Vec<CriticalPair>, lead: &Exponents) {
        let commons: Vec<Exponents> = self.0.iter().map(|f| lcm(&f.lead(), lead)).collect();
        pairs.retain(|CriticalPair { common, first, second }| {
            !divides(lead, common) || commons[*first] == *common || commons[*second] == *common
        });
        let is_coprime = |i: usize| degree(&commons[i]) == degree(lead) + self.0[i].degree() as i32;
        for (i, common) in commons.iter().enumerate() {
            let covers =
                |j: usize| if commons[j] == *common { j < i || is_coprime(j) } else { divides(&commons[j], common) };
            if !(0..commons.len()).any(covers) {
                pairs.push(CriticalPair { common: *common, first: i, second: self.0.len() });
            }
        }
    }

    /// Drops the elements whose leading monomial is a multiple of another's.
    pub fn minimal(mut self) -> Self {
        sorting::sort_by(&mut self.0, |f, g| compare(&f.lead(), &g.lead()));
        let mut kept = Self(Vec::new());
        for f in self.0 {
            if kept.is_standard(&f.lead()) {
                kept.0.push(f);
            }
        }
        kept
    }

    /// Whether no leading monomial divides this one.
    pub(crate) fn is_standard(&self, u: &Exponents) -> bool {
        !self.0.iter().any(|f| divides(&f.lead(), u))
    }

    /// The normal form of a polynomial: its remainder on division by the basis.
    pub fn reduce(&self, field: &impl MeteredField<Elem = E>, f: Polynomial<E>) -> Result<Polynomial<E>> {
        self.reduce_holding(field, f, self.0.iter().map(|f| f.0.len()).sum())
    }

    /// The normal forms of 1, t, …, t^`last`.
    pub(crate) fn powers(
        &self,
        field: &impl MeteredField<Elem = E>,
        t: &Polynomial<E>,
        last: usize,
    ) -> Result<Vec<Polynomial<E>>> {
        let mut powers = vec![Polynomial::monomial(field, [0; SLOTS])];
        for k in 0..last {
            powers.push(self.reduce(field, powers[k].product(field, t)?)?);
        }
        Ok(powers)
    }

    fn reduce_holding(
        &self,
        field: &impl MeteredField<Elem = E>,
        mut f: Polynomial<E>,
        held: usize,
    ) -> Result<Polynomial<E>> {
        let mut standard = Vec::new();
        while let Some((u, c)) = f.0.last() {
            field.meter().count_products(self.0.len() / 8);
            if let Some(g) = self.0.iter().find(|g| divides(&g.lead(), u)) {
                field.meter().hold(Polynomial::bytes(field, held + 2 * (f.0.len() + g.0.len() + standard.len())))?;
                field.meter().check()?;
                f.add(field, &field.neg(c), &combine(u, &g.lead(), |e, f| e - f), g);
            } else {
                standard.extend(f.0.pop());
            }
        }
        standard.reverse();
        Ok(Polynomial(standard))
    }

    /// The invariants of the scheme in projective space, for a basis of forms in this many variables.
    pub fn hilbert(&self, field: &impl MeteredField<Elem = E>, variables: usize) -> Result<Hilbert> {
        let mut numerator = hilbert_numerator(field.meter(), self.0.iter().map(Polynomial::lead).collect())?;
        let mut poles = variables;
        // Each division by 1 − t multiplies the sizes by the length at most.
        let is_small =
            |numerator: &[i64]| numerator.iter().all(|c| c.abs() < i64::MAX / (numerator.len() as i64 + 1).pow(2));
        while poles > 0 && is_small(&numerator) && numerator.iter().sum::<i64>() == 0 {
            (1..numerator.len()).for_each(|i| numerator[i] += numerator[i - 1]);
            poles -= 1;
        }
        if !is_small(&numerator) {
            return Err(Meter::TOO_LARGE);
        }
        let degree: i64 = numerator.iter().sum();
        let slope: i64 = (0..).zip(&numerator).map(|(i, c)| i * c).sum();
        Ok(Hilbert { dimension: poles.checked_sub(1), degree: degree as usize, arithmetic_genus: 1 - degree + slope })
    }
}

/// The Hilbert series of the quotient by a monomial ideal, times (1 − t) for each variable.
///
/// If a power x^e divides two generators, the series is that of I + (x^e), plus t^e times that of I : x^e.
fn hilbert_numerator(meter: &Meter<'_>, leads: Vec<Exponents>) -> Result<Vec<i64>> {
    let mut total = Vec::new();
    let mut pending = vec![(0, leads)];
    while let Some((shift, mut leads)) = pending.pop() {
        meter.count_products(leads.len() * (4 + leads.len() / 4));
        meter.check()?;
        sorting::sort_by(&mut leads, compare);
        let mut minimal: Vec<Exponents> = Vec::new();
        leads.iter().for_each(|u| minimal.extend(Some(u).filter(|u| !minimal.iter().any(|v| divides(v, u)))));
        let users = |i: usize| minimal.iter().map(move |u| u[i]).filter(|&e| e > 0);
        if let Some(i) = (0..SLOTS).filter(|&i| users(i).count() > 1).max_by_key(|&i| users(i).count()) {
            let pivot = unit(i).map(|e| e * users(i).min().unwrap_or(1));
            pending.push((
                shift + pivot[i] as usize,
                minimal.iter().map(|u| combine(u, &pivot, |e, f| (e - f).max(0))).collect(),
            ));
            pending.push((shift, minimal.iter().copied().chain([pivot]).collect()));
            continue;
        }
        let mut series = vec![0i64; 1 + minimal.iter().map(|u| degree(u) as usize).sum::<usize>()];
        series[0] = 1;
        for step in minimal.iter().map(|u| degree(u) as usize) {
            (step..series.len()).rev().for_each(|i| series[i] -= series[i - step]);
        }
        total.resize(total.len().max(shift + series.len()), 0);
        total[shift..].iter_mut().zip(series).for_each(|(sum, c)| *sum += c);
    }
    Ok(total)
}
