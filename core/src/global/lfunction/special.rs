//! The primes that an L-function treats apart: those that may divide its conductor, and those where a factor is supplied.

use super::weil::{self, Small};
use super::{BadPrime, Hints};
use crate::answer::big_integer::{private, public};
use crate::global::dirichlet::{Dirichlet, SeriesError};
use crate::global::number_field::localisation;
use crate::global::place::Place;
use crate::global::reduction::local_factor::{LocalFactor, in_power};
use crate::global::reduction::{CurveOverRationals, Identity};
use alloc::collections::BTreeMap;
use alloc::{vec, vec::Vec};
use arithzeta_algebra::arithmetic::fields::factor_integers::PrimeFactors;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::sorting;
use arithzeta_base::zeta::polynomial::{self, IntegerPolynomial};
use core::ops::RangeInclusive;
use dashu_int::IBig;

/// The search for the large factors of a discriminant takes at most this long, or this share of the time limit.
const FACTORING_SECONDS: f64 = 20.0;
const FACTORING_SHARE: f64 = 0.5;
/// Each dimension of a torus multiplies the number of its polynomials by about this.
const LOOP_CHOICES: f64 = 2.2;

const UNSPLIT: Error =
    Error::Unproved("the bad primes are not all known, since this factor of a discriminant was not split in time");
const TOO_LARGE: Error = Error::Unsupported("the reduction may be bad at this prime, which is past the limit of 2^62");
const OTHER_FACTOR: Error = Error::Input("the Euler factor that was supplied is not that of this curve");
const OTHER_CONDUCTOR: Error = Error::Input("the conductor that was supplied cannot be that of this curve");

/// A rational prime, with the places above it.
#[derive(Clone)]
pub(super) struct SpecialPrime {
    pub(super) p: Prime,
    places: Vec<(Place, LocalFactor)>,
    /// The genus of the curve, and the exponent of p in the part of the conductor that is the field's.
    genus: usize,
    of_field: usize,
    /// The product over its places of what is proved to divide their factors, in T = p^−s.
    pub(super) known: IntegerPolynomial,
    /// The rest of the factor, if it is supplied.
    supplied: Option<Small>,
    /// The exponents in the conductor that are still possible.
    pub(super) exponents: RangeInclusive<usize>,
}

/// The lists of Weil polynomials so far, by the norm and the dimension, and how many more of them may be made.
pub(super) struct WeilLists {
    lists: BTreeMap<(u64, usize), Option<Vec<Small>>>,
    pub(super) most: usize,
}

impl WeilLists {
    pub(super) fn new(most: usize) -> Self {
        Self { lists: BTreeMap::new(), most }
    }

    fn get(&mut self, q: u64, dimension: usize) -> Option<&[Small]> {
        if self.lists.values().flatten().map(Vec::len).sum::<usize>() > self.most {
            self.lists.retain(|key, list| list.is_none() || *key == (q, dimension));
        }
        self.lists.entry((q, dimension)).or_insert_with(|| weil::of_weil(q, dimension, self.most)).as_deref()
    }
}

/// All the products of one polynomial from each of two lists, unless they are more than `most`.
fn products(first: &[Small], second: &[Small], most: usize) -> Option<Vec<Small>> {
    (first.len() * second.len() <= most).then_some(())?;
    first.iter().flat_map(|f| second.iter().map(|g| weil::product(f, g))).collect()
}

impl SpecialPrime {
    pub(super) fn is_factor_proved(&self) -> bool {
        self.places.iter().all(|(_, local)| local.is_whole)
    }

    fn is_exponent_proved(&self) -> bool {
        self.places.iter().all(|(_, local)| local.exponent().is_some())
    }

    /// Whether the search has to choose a factor for it.
    pub(super) fn is_open(&self) -> bool {
        !self.is_factor_proved() || self.exponents.start() < self.exponents.end()
    }

    /// The shapes that the unknown part of the factor at one place can have, for an exponent of that place: the dimension of
    /// its abelian part, and that of its torus.
    fn shapes(&self, local: &LocalFactor, exponent: usize) -> Vec<[usize; 2]> {
        if local.is_whole {
            return local.exponents().contains(&exponent).then_some([0, 0]).into_iter().collect();
        }
        let free = local.unaccounted();
        let is_possible = |&[abelian, toric]: &[usize; 2]| {
            let tame = 2 * self.genus - local.degree() - 2 * abelian - toric;
            (tame..=tame + local.most_swan(free - abelian - toric)).contains(&exponent)
        };
        (0..=free)
            .flat_map(|abelian| (0..=free - abelian).map(move |toric| [abelian, toric]))
            .filter(is_possible)
            .collect()
    }

    /// The unknown parts at some of its places, in T = p^−s, for their share of the exponent of p.
    fn candidates_at(
        &self,
        places: &[(Place, LocalFactor)],
        exponent: usize,
        lists: &mut WeilLists,
    ) -> Option<Vec<Small>> {
        let Some(((place, local), others)) = places.split_first() else {
            return Some(vec![vec![1]; usize::from(exponent == 0)]);
        };
        let degree = place.degree();
        let mut found = Vec::new();
        for own in local.exponents().take_while(|own| own * degree <= exponent) {
            let shapes = self.shapes(local, own);
            let rest = if shapes.is_empty() {
                Vec::new()
            } else {
                self.candidates_at(others, exponent - own * degree, lists)?
            };
            for [abelian, toric] in shapes.into_iter().take_while(|_| !rest.is_empty()) {
                let most = lists.most.checked_sub(found.len())?;
                let parts = products(lists.get(place.norm(), abelian)?, &weil::of_loops(toric, 1), most)?;
                let stretch = |f: Small| {
                    (0..=(f.len() - 1) * degree).map(|i| if i % degree == 0 { f[i / degree] } else { 0 }).collect()
                };
                found.extend(products(&parts.into_iter().map(stretch).collect::<Vec<Small>>(), &rest, most)?);
            }
        }
        sorting::sort(&mut found);
        found.dedup();
        Some(found)
    }

    /// About how many those are.
    fn estimate_at(&self, places: &[(Place, LocalFactor)], exponent: usize) -> f64 {
        let Some(((place, local), others)) = places.split_first() else { return u8::from(exponent == 0).into() };
        let with = |own: usize| {
            let each = |[abelian, toric]: [usize; 2]| {
                weil::estimate(place.norm(), abelian) * libm::pow(LOOP_CHOICES, toric as f64)
            };
            let here: f64 = self.shapes(local, own).into_iter().map(each).sum();
            if here == 0.0 { here } else { here * self.estimate_at(others, exponent - own * place.degree()) }
        };
        local.exponents().take_while(|own| own * place.degree() <= exponent).map(with).sum()
    }

    /// About how many polynomials can complete its factor for an exponent of p. It is zero only if none can.
    pub(super) fn estimate(&self, exponent: usize) -> f64 {
        if self.supplied.is_some() { 1.0 } else { self.estimate_at(&self.places, exponent - self.of_field) }
    }

    /// The polynomials that can complete its factor for an exponent of p, unless they are too many.
    pub(super) fn candidates(&self, exponent: usize, lists: &mut WeilLists) -> Option<Vec<Small>> {
        match &self.supplied {
            Some(supplied) => Some(vec![supplied.clone()]),
            None => self.candidates_at(&self.places, exponent - self.of_field, lists),
        }
    }

    /// Takes a factor that the user gives, unless it is at odds with what is proved.
    fn supply(&mut self, factor: IntegerPolynomial, field_degree: usize) -> Result<()> {
        let rest =
            polynomial::quotient(&factor, &self.known).filter(|rest| rest.len() == 1 || !self.is_factor_proved());
        let rest: Option<Small> = rest.ok_or(OTHER_FACTOR)?.iter().map(|c| i64::try_from(c).ok()).collect();
        self.supplied = Some(rest.ok_or(OTHER_FACTOR)?);
        // The tame part of the exponent is what the factor lacks of the whole degree.
        let tame = 2 * self.genus * field_degree + 1 - factor.len();
        self.exponents = tame.max(*self.exponents.start())..=*self.exponents.end();
        if self.exponents.is_empty() { Err(OTHER_FACTOR) } else { Ok(()) }
    }

    /// The result, once the search has chosen an exponent and the rest of the factor.
    pub(super) fn completed(&self, exponent: usize, rest: &[i64]) -> BadPrime {
        let rest: IntegerPolynomial = rest.iter().map(|&c| c.into()).collect();
        BadPrime {
            p: self.p,
            exponent,
            euler_factor: public(polynomial::product(&self.known, &rest)),
            is_exponent_proved: self.is_exponent_proved(),
            is_factor_proved: self.is_factor_proved(),
        }
    }

    /// What is proved above a prime, unless it is that the L-function is unramified there and `is_wanted` is false.
    fn at(
        (source, curve): (&Dirichlet<'_>, &CurveOverRationals),
        identity: Identity,
        (p, is_wanted): (Prime, bool),
        account: &Account<'_>,
    ) -> Result<Option<Self>> {
        let mut places = Vec::new();
        let mut of_field = 0;
        let [mut least, mut most] = [0; 2];
        for place in source.fibre.scheme.places_above(p)? {
            of_field += 2 * identity.genus * localisation(&curve.field(account, f64::INFINITY), place)?.discriminant;
            let local = curve.local(place, identity, account, f64::INFINITY)?;
            least += place.degree() * local.exponents().start();
            most += place.degree() * local.exponents().end();
            places.push((place, local));
        }
        if of_field + most == 0 && !is_wanted {
            return Ok(None);
        }
        let mut known = vec![IBig::ONE];
        for (place, local) in &places {
            known = polynomial::product(&known, &in_power(&local.polynomial(None, account)?, place.degree()));
        }
        let exponents = of_field + least..=of_field + most;
        Ok(Some(Self { p, places, genus: identity.genus, of_field, known, supplied: None, exponents }))
    }
}

/// The primes above which the curve may be bad, or the field may ramify.
fn suspects(source: &Dirichlet<'_>, curve: &CurveOverRationals, account: &Account<'_>) -> Result<PrimeFactors> {
    let field = &curve.field(account, f64::INFINITY);
    let mut numbers = curve.bad_primes(field)?;
    numbers.extend(source.fibre.scheme.field().map(|field| field.irregular.clone()));
    PrimeFactors::of(&field.meter, &numbers, FACTORING_SECONDS.min(FACTORING_SHARE * account.options.seconds))
}

/// Leaves each prime just its exponent in a conductor that the user gives.
fn impose(special: &mut [SpecialPrime], conductor: &IBig) -> core::result::Result<(), SeriesError> {
    let mut rest = conductor
        .as_ubig()
        .filter(|own| !own.is_zero())
        .ok_or(Error::Input("a conductor is a positive integer"))?
        .clone();
    for own in special {
        let exponent = rest.remove(&own.p.get().into()).unwrap_or(0);
        if !own.exponents.contains(&exponent) {
            return Err(SeriesError::at(own.p, OTHER_CONDUCTOR));
        }
        own.exponents = exponent..=exponent;
    }
    if rest.is_one() { Ok(()) } else { Err(OTHER_CONDUCTOR.into()) }
}

/// All of them, in order.
pub(super) fn special_primes(
    (source, curve): (&Dirichlet<'_>, &CurveOverRationals),
    identity: Identity,
    hints: &Hints,
    account: &Account<'_>,
) -> core::result::Result<Vec<SpecialPrime>, SeriesError> {
    let PrimeFactors { mut primes, large, unsplit } = suspects(source, curve, account)?;
    for (factors, error) in [(unsplit, UNSPLIT), (large, TOO_LARGE)] {
        if !factors.is_empty() {
            return Err(SeriesError::about(error, Vec::new(), public(factors)));
        }
    }
    primes.extend(hints.euler_factors.iter().map(|(p, _)| p.get()));
    let mut special = Vec::new();
    for p in primes {
        let p = Prime::new(p)?;
        let supplied = hints.euler_factors.iter().find(|(own, _)| *own == p);
        let find = || {
            let mut own = SpecialPrime::at((source, curve), identity, (p, supplied.is_some()), account)?;
            if let Some((own, (_, factor))) = own.as_mut().zip(supplied) {
                own.supply(polynomial::trim(private(factor)), source.fibre.scheme.presentation().degree())?;
            }
            Ok(own)
        };
        special.extend(find().map_err(|error| SeriesError::at(p, error))?);
    }
    hints.conductor.as_ref().map_or(Ok(()), |conductor| impose(&mut special, &conductor.0))?;
    Ok(special)
}
