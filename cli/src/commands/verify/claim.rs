//! What someone says about a scheme, and how it differs from what was found.

use super::finding::Verdict;
use crate::host::failure::{Failure, Result};
use crate::input::results::{Item, Row};
use crate::system::System;

use crate::store::record::{BAD_PRIME, Claims, Number, Picard, numbers};
use arithzeta_core::{Answer, BigInteger, FiniteField, Goal, Place, Prime, ZetaFunction};
use std::collections::BTreeMap;

pub(super) struct Claim {
    pub(super) system: System,
    pub(super) field: FiniteField,
    /// Over a number field: the prime ideals that it could be about, and the number of them that earlier claims have taken.
    pub(super) ideals: Vec<Place>,
    pub(super) taken: usize,
    pub(super) said: Said,
    /// The engine, the formula and the recurrence that are said to have found it.
    pub(super) engine: Option<String>,
    pub(super) formula: Option<String>,
    pub(super) recurrence: Option<String>,
}

pub(super) enum Said {
    /// The fields of a result.
    Fields(Box<Claims>),
    /// An L-polynomial, with the genus over the rationals. At a bad prime the Euler factor may be meant.
    Polynomial(Vec<BigInteger>, Option<usize>),
    /// The first coefficients of one, after its constant term.
    Row(Row),
}

/// A verdict, with what differs or what the reader should know.
pub(super) type Judgement = (Verdict, Option<String>);

/// The first place where two lists differ. `name` gives the name of an entry from its index.
pub(super) fn difference(claimed: &[Number], found: &[Number], name: impl Fn(usize) -> String) -> Option<String> {
    let show = |list: &[Number], i: usize| list.get(i).map_or("absent".into(), |n| n.0.to_string());
    let i = (0..claimed.len().max(found.len())).find(|&i| claimed.get(i) != found.get(i))?;
    Some(format!("{} is claimed to be {}, but is {}", name(i), show(claimed, i), show(found, i)))
}

/// Drops the zeros at the top of a polynomial.
fn trim<T: PartialEq>(polynomial: &mut Vec<T>, zero: &T) {
    polynomial.truncate(polynomial.iter().rposition(|c| c != zero).map_or(1, |degree| degree + 1));
}

/// Puts claims in the form that a result has: no zeros at the top of a polynomial, and each Φ_n once and in order.
fn normalise(claims: &mut Claims) {
    let Claims { numerator, denominator, lpoly, euler_factor, picard, .. } = claims;
    let polynomials = [numerator, denominator, lpoly, euler_factor].into_iter().flatten();
    polynomials.for_each(|polynomial| trim(polynomial, &Number(0.into())));
    if let Some(picard) = picard {
        let mut powers = BTreeMap::<usize, usize>::new();
        for &(n, times) in picard.cyclotomic.iter().filter(|(_, times)| *times > 0) {
            powers.entry(n).and_modify(|sum| *sum = sum.saturating_add(times)).or_insert(times);
        }
        picard.cyclotomic = powers.into_iter().collect();
    }
}

fn lpoly_difference(claimed: &[BigInteger], found: &[BigInteger]) -> Option<String> {
    difference(&numbers(claimed), &numbers(found), |i| format!("coefficient {i} of lpoly"))
}

const NO_LPOLY: &str = "the scheme is not a curve, and is neither smooth nor nondegenerate, so it has no L-polynomial";

fn judge_fields(claims: &Claims, answer: &Answer, found: &Claims) -> Judgement {
    let list = |claimed: &Option<Vec<Number>>, found: &Option<Vec<Number>>, name: &dyn Fn(usize) -> String| {
        difference(claimed.as_ref()?, found.as_ref()?, name)
    };
    let other = |name: &str, is_wrong: bool| is_wrong.then(|| format!("the field `{name}` is not as claimed"));
    let are_factors_wrong = claims.factors.as_ref().is_some_and(|factors| {
        let coefficients: Vec<Vec<BigInteger>> =
            factors.iter().map(|factor| factor.coefficients.iter().map(|c| c.0.clone()).collect()).collect();
        let powers =
            coefficients.iter().zip(factors).map(|(coefficients, factor)| (&coefficients[..], factor.exponent));
        !matches!(answer, Answer::Zeta(zeta) if zeta.is_product_of(powers))
    });
    let bounds = |own: &Picard| (own.cyclotomic.clone(), own.over_field, own.over_closure);
    // Every projective surface has the class of a hyperplane.
    let is_picard_wrong = claims.picard.as_ref().is_some_and(|picard| {
        found.picard.as_ref().map_or(picard.over_field == 0, |found| bounds(picard) != bounds(found))
    });
    let differences = [
        list(&claims.counts, &found.counts, &|i| format!("N_{}", i + 1)),
        list(&claims.lpoly, &found.lpoly, &|i| format!("coefficient {i} of lpoly")),
        list(&claims.numerator, &found.numerator, &|i| format!("coefficient {i} of the numerator")),
        list(&claims.denominator, &found.denominator, &|i| format!("coefficient {i} of the denominator")),
        other("genus", claims.genus.is_some() && claims.genus != found.genus),
        other("isogeny_label", claims.isogeny_label.is_some() && claims.isogeny_label != found.isogeny_label),
        other("model_points", claims.model_points.is_some() && claims.model_points != found.model_points),
        other("jacobian_order", claims.jacobian_order.is_some() && claims.jacobian_order != found.jacobian_order),
        other(
            "good_reduction",
            claims.good_reduction.zip(found.good_reduction).is_some_and(|(claimed, found)| claimed != found),
        ),
        list(&claims.euler_factor, &found.euler_factor, &|i| format!("coefficient {i} of the Euler factor")),
        other(
            "conductor_exponent",
            claims.conductor_exponent.zip(found.conductor_exponent).is_some_and(|(claimed, found)| claimed != found),
        ),
        other("picard", is_picard_wrong),
        other("factors", are_factors_wrong),
    ];
    let invariants = super::invariants::judge(claims, found);
    match differences.into_iter().flatten().next() {
        Some(difference) => (Verdict::Wrong, Some(difference)),
        None if invariants.0 != Verdict::Confirmed => invariants,
        None if claims.lpoly.is_some() && found.lpoly.is_none() => (Verdict::Unchecked, Some(NO_LPOLY.into())),
        None if claims.picard.is_some() && found.picard.is_none() => (
            Verdict::Unchecked,
            Some("Z(T) is right, but it does not prove a bound on the Picard number of this surface".into()),
        ),
        None if claims.euler_factor.is_some() && found.euler_factor.is_none()
            || claims.conductor_exponent.is_some() && found.conductor_exponent.is_none()
            || claims.good_reduction.is_some() && found.good_reduction.is_none() =>
        {
            (
                Verdict::Unchecked,
                Some("Z(T) is right, but this model does not show the reduction of a curve over the rationals".into()),
            )
        }
        None => (Verdict::Confirmed, None),
    }
}

impl Claim {
    /// The claim of a line, if it makes one.
    pub(super) fn of(item: Item) -> Result<Option<Self>> {
        match item {
            Item::Record(mut record) if record.claims != Claims::default() => {
                normalise(&mut record.claims);
                let (system, field) = record.subject.restore()?;
                let said = Said::Fields(record.claims.into());
                let ideal = system.base.as_ref().map(|base| record.subject.place(&base.field)).transpose()?;
                Ok(Some(Self {
                    system,
                    field,
                    ideals: ideal.into_iter().collect(),
                    taken: 0,
                    said,
                    engine: record.provenance.algorithm,
                    formula: record.provenance.formula,
                    recurrence: record.provenance.recurrence,
                }))
            }
            Item::Record(record) if record.provenance.error.is_none() && record.provenance.passed_over.is_none() => {
                Err(Failure::input("this line has no counts, zeta function or L-polynomial"))
            }
            Item::Row(row) if row.coefficients.is_some() => {
                let system = row.table.curve.clone()?;
                let ideals = row.ideals()?;
                let field = ideals
                    .first()
                    .map_or_else(|| Prime::new(row.p).map(Into::into), |place| Ok(place.residue_field()))?;
                Ok(Some(Self {
                    system,
                    field,
                    ideals,
                    taken: row.equal,
                    said: Said::Row(row),
                    engine: None,
                    formula: None,
                    recurrence: None,
                }))
            }
            Item::Piece(_) | Item::Closing(_) => Err(Failure::input("this is part of a shard: merge the shards first")),
            _ => Ok(None),
        }
    }

    pub(super) fn of_lpoly(
        system: System,
        field: FiniteField,
        lpoly: &[BigInteger],
        generic_genus: Option<usize>,
    ) -> Self {
        let mut lpoly = lpoly.to_vec();
        trim(&mut lpoly, &0.into());
        Self {
            system,
            field,
            ideals: Vec::new(),
            taken: 0,
            said: Said::Polynomial(lpoly, generic_genus),
            engine: None,
            formula: None,
            recurrence: None,
        }
    }

    /// One that says nothing, and so asks only for the zeta function.
    pub(super) fn about(system: System, field: FiniteField) -> Self {
        Self { said: Said::Fields(Box::default()), ..Self::of_lpoly(system, field, &[], None) }
    }

    /// What must be computed to check it.
    pub(super) fn goal(&self) -> Result<Goal> {
        let Said::Fields(claims) = &self.said else { return Ok(Goal::Zeta) };
        match claims.counting_goal() {
            None => Ok(Goal::Zeta),
            Some(goal) if (Claims { counts: None, smooth_model: None, ..(**claims).clone() }) == Claims::default() => {
                Ok(goal)
            }
            Some(_) => Err(Failure::input("a result has counts or a zeta function, and not both")),
        }
    }

    /// Whether it speaks of a factor that this answer does not single out.
    pub(super) fn has_more_than(&self, zeta: &ZetaFunction) -> bool {
        let Said::Fields(claims) = &self.said else { return zeta.lpoly.is_none() };
        let needs_lpoly =
            claims.invariants.as_ref().is_some_and(|own| own.slopes.is_some() || own.irreducible_factors.is_some());
        (claims.lpoly.is_some() || needs_lpoly) && zeta.lpoly.is_none()
            || claims.picard.is_some() && zeta.picard.is_none()
    }

    /// `found` has the fields of a result with this answer.
    pub(super) fn judge(&self, answer: &Answer, found: &Claims) -> Judgement {
        match (&self.said, answer) {
            (Said::Fields(claims), _) => judge_fields(claims, answer, found),
            (Said::Polynomial(claimed, generic_genus), Answer::Zeta(zeta)) if let Some(lpoly) = &zeta.lpoly => {
                match (
                    generic_genus.filter(|&genus| zeta.genus.is_some_and(|here| here < genus)),
                    lpoly_difference(claimed, lpoly),
                ) {
                    (None, None) => (Verdict::Confirmed, None),
                    (None, difference) => (Verdict::Wrong, difference),
                    (Some(_), None) => {
                        let remark = match &found.euler_factor {
                            Some(factor) if *factor == numbers(claimed) => {
                                "it is both L(T) of the smooth model and the Euler factor".into()
                            }
                            Some(_) => {
                                "it is L(T) of the smooth model, and is not the Euler factor at this bad prime".into()
                            }
                            None => format!("it is L(T) of the smooth model; {BAD_PRIME}"),
                        };
                        (Verdict::Confirmed, Some(remark))
                    }
                    (Some(genus), Some(_)) => {
                        let could_be = claimed.len() <= 2 * genus + 1 && zeta.lpoly_divides(claimed);
                        judge_euler_factor(claimed, could_be, found)
                    }
                }
            }
            (Said::Row(row), Answer::Zeta(zeta)) if let Some(lpoly) = &zeta.lpoly => judge_row(row, lpoly, found),
            _ => (Verdict::Unchecked, Some(NO_LPOLY.into())),
        }
    }
}

fn judge_row(row: &Row, lpoly: &[BigInteger], found: &Claims) -> Judgement {
    let claimed = [&[BigInteger::from(1)], row.coefficients.as_deref().unwrap_or_default()].concat();
    let given = claimed.len() - 1;
    let genus = lpoly.len() / 2;
    let difference = lpoly_difference(&claimed, &lpoly[..lpoly.len().min(claimed.len())]);
    if row.table.found_genus().is_some_and(|generic| genus < generic) {
        // At a bad prime a row has the first coefficients of the Euler factor, which may have a lower degree.
        let first = |factor: &Vec<Number>| {
            factor.iter().cloned().chain(std::iter::repeat(Number(0.into()))).take(claimed.len()).collect()
        };
        let found = Claims { euler_factor: found.euler_factor.as_ref().map(first), ..Claims::default() };
        return judge_euler_factor(&claimed, true, &found);
    }
    match difference {
        Some(difference) if !row.is_ended => {
            (Verdict::Wrong, Some(difference + "; the line has no ending, so it may be cut off"))
        }
        Some(difference) => (Verdict::Wrong, Some(difference)),
        None if given == 0 && genus > 0 => (Verdict::Unchecked, Some("the row has no coefficient".into())),
        None if given < genus => {
            (Verdict::Confirmed, Some(format!("the row gives only {given} of the {genus} coefficients")))
        }
        None => (Verdict::Confirmed, None),
    }
}

/// Judges a claim at a bad prime as the Euler factor of the curve over the rationals.
fn judge_euler_factor(claimed: &[BigInteger], could_be: bool, found: &Claims) -> Judgement {
    let (verdict, why) = match found.euler_factor.as_ref().map(|factor| *factor == numbers(claimed)) {
        Some(true) => (Verdict::Confirmed, "the genus drops at this prime, and this is the Euler factor"),
        Some(false) => (Verdict::Wrong, "the genus drops at this prime, and this is not the Euler factor"),
        None if could_be => (
            Verdict::Unchecked,
            "the genus drops at this prime, and the claim may be the Euler factor, which this model does not determine",
        ),
        None => (
            Verdict::Wrong,
            "the genus drops at this prime, and the claim is neither L(T) of the smooth model nor a multiple that could be the Euler factor",
        ),
    };
    (verdict, Some(why.into()))
}
