//! Weighted projective spaces and products of projective spaces, and the charts that they are made of.

use crate::geometry::polytopes::small_matrix::{dot, unit_vectors, vanishing_at};
use crate::geometry::varieties::variety::Variety;
use arithzeta_base::arith::natural::gcd;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::runtime::sorting;

use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::poly::term::{Exponents, GENERATOR, MAX_DEGREE, SLOTS, Term, members};
use arithzeta_base::poly::weights::Weights;
use arithzeta_base::runtime::error::{Error, Result, past_limit};

/// The degrees of the coordinates of a projective ambient space.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Grading {
    /// Each has degree 1.
    #[default]
    Standard,
    Weighted(Weights),
    /// The coordinates of each factor of a product, as bit masks.
    Product(Vec<u16>),
}

/// The points whose nonzero coordinates are just those of a mask. They are a torus.
#[derive(Clone, Copy)]
pub struct Stratum {
    pub coordinates: u16,
    pub dimension: usize,
}

const TOO_LARGE: Error = past_limit("the degree", MAX_DEGREE as u64);

impl Grading {
    /// The grading with these weights, which the caller has given or which were found.
    pub fn weighted(weights: &[u32], variables: usize) -> Result<Self> {
        if weights.len() != variables {
            return Err(Error::Input("there must be one weight for each coordinate"));
        } else if weights.contains(&0) {
            return Err(Error::Input("every weight must be at least 1"));
        } else if weights.iter().any(|&w| w as usize > MAX_DEGREE) {
            return Err(past_limit("a weight", MAX_DEGREE as u64));
        }
        // A common factor changes no point and no form.
        let common = weights.iter().fold(0, |common, &w| gcd(common, w.into()));
        let mut own = Weights::ONES;
        own.0.iter_mut().zip(weights).for_each(|(own, &w)| *own = (u64::from(w) / common) as i16);
        Ok(if own == Weights::ONES { Self::Standard } else { Self::Weighted(own) })
    }

    /// Whether a change of coordinates may add a multiple of one coordinate to another.
    pub fn have_one_degree(&self, i: usize, j: usize) -> bool {
        match self {
            Self::Standard => true,
            Self::Weighted(weights) => weights.0[i] == weights.0[j],
            Self::Product(factors) => factors.iter().all(|factor| factor >> i & 1 == factor >> j & 1),
        }
    }

    /// Makes an equation a form on a space with this grading, or says why it is none.
    pub fn homogenise(&self, space: Space, terms: &mut [Term]) -> Result<()> {
        let all_agree = |degree: &dyn Fn(&Exponents) -> i64| {
            terms.iter().all(|term| degree(&term.exponents) == degree(&terms[0].exponents))
        };
        match self {
            Self::Standard => space.homogenise(terms),
            Self::Weighted(weights) if !all_agree(&|u| weights.degree(u)) => {
                Err(Error::Input("the equation is not homogeneous for these weights"))
            }
            Self::Weighted(weights) if terms.iter().any(|term| weights.degree(&term.exponents) > MAX_DEGREE as i64) => {
                Err(TOO_LARGE)
            }
            Self::Product(factors)
                if !factors.iter().all(|&factor| all_agree(&|u| members(factor).map(|i| i64::from(u[i])).sum())) =>
            {
                Err(Error::Input(
                    "an equation in a product of projective spaces must be homogeneous in the coordinates of each factor",
                ))
            }
            _ => Ok(()),
        }
    }

    /// The dimension of the space.
    pub fn dimension(&self, space: Space) -> usize {
        space.variables - if let Self::Product(factors) = self { factors.len() } else { 1 }
    }

    /// The tori that a space is made of.
    pub fn strata(&self, space: Space) -> impl Iterator<Item = Stratum> {
        let factors = if let Self::Product(factors) = self { factors.clone() } else { vec![space.all()] };
        (1..=space.all()).filter_map(move |coordinates| {
            let is_stratum =
                coordinates & space.nonzero == space.nonzero && factors.iter().all(|factor| factor & coordinates != 0);
            is_stratum.then(|| Stratum { coordinates, dimension: coordinates.count_ones() as usize - factors.len() })
        })
    }

    /// Varieties in ordinary spaces that are together a disjoint copy of this one. The largest comes first.
    pub fn charts(&self, variety: &Variety) -> Result<Vec<Variety>> {
        let all = variety.space.all();
        let mut charts = Vec::new();
        match self {
            Self::Standard => charts.push(variety.clone()),
            Self::Weighted(weights) => weighted_charts(variety, weights, all, 0, &mut charts)?,
            Self::Product(factors) => {
                // In each factor the last coordinate that is not zero is scaled to one.
                let mut choices = vec![(0u16, 0u16)];
                for &factor in factors {
                    let leads: Vec<usize> = members(factor).collect();
                    let with = |(free, ones): (u16, u16)| {
                        leads.iter().rev().map(move |lead| (free | factor & ((1 << lead) - 1), ones | 1 << lead))
                    };
                    choices = choices.into_iter().flat_map(with).collect();
                }
                for (free, ones) in choices {
                    charts.push(chart(variety, free, 0, ones, &|u| u)?);
                }
            }
        }
        Ok(charts)
    }
}

/// Adds the charts of the part where only the `live` coordinates may be nonzero, and some of them must be.
fn weighted_charts(
    variety: &Variety,
    weights: &Weights,
    live: u16,
    nonzero: u16,
    charts: &mut Vec<Variety>,
) -> Result<()> {
    let common = members(nonzero).fold(0, |common, i| gcd(common, weights.0[i] as u64));
    // The nonzero coordinates make a unit of degree `common`. It can stand for scaling if that degree divides all the others.
    let obstacles = members(live & !nonzero).filter(|&i| !(weights.0[i] as u64).is_multiple_of(common));
    if let Some(next) = obstacles.min_by_key(|&i| (gcd(common, weights.0[i] as u64), core::cmp::Reverse(i))) {
        weighted_charts(variety, weights, live, nonzero | 1 << next, charts)?;
        return weighted_charts(variety, weights, live & !(1 << next), nonzero, charts);
    }
    let Some(mut unit) = members(nonzero).last() else { return Ok(()) };
    // Euclid's algorithm on the weights, by substitutions x_i ↦ x_i·x_j^k, leaves one of them as that unit and the others as
    // coordinates of degree zero.
    let mut own = weights.0;
    let mut substitutions = Vec::new();
    for mut other in members(nonzero & !(1 << unit)) {
        while own[other] != 0 {
            substitutions.push((unit, other, own[unit] / own[other]));
            own[unit] %= own[other];
            core::mem::swap(&mut unit, &mut other);
        }
    }
    let substitute = |mut u: Exponents| {
        substitutions.iter().for_each(|&(i, j, k)| u[j] += k * u[i]);
        u
    };
    charts.push(chart(variety, live & !nonzero, nonzero & !(1 << unit), 1 << unit, &substitute)?);
    Ok(())
}

/// The part where some coordinates are free, some are units, some are one after a substitution, and all the others are zero.
fn chart(
    variety: &Variety,
    free: u16,
    units: u16,
    ones: u16,
    substitute: &dyn Fn(Exponents) -> Exponents,
) -> Result<Variety> {
    let kept = members(free).chain(members(units));
    let count = (free | units).count_ones() as usize;
    let space = Space { variables: count + 1, nonzero: (2 << count) - (1 << free.count_ones()) };
    let mut equations = Vec::new();
    for terms in &variety.equations {
        let restrict = |term: &Term| {
            let u = substitute(term.exponents);
            let mut exponents = [0; SLOTS];
            exponents.iter_mut().zip(kept.clone()).for_each(|(e, i)| *e = u[i]);
            exponents[GENERATOR] = u[GENERATOR];
            Term { exponents, ..*term }
        };
        let mut own: Vec<Term> =
            terms.iter().filter(|term| term.support() & !(free | units | ones) == 0).map(restrict).collect();
        space.homogenise(&mut own)?;
        sorting::sort_by(&mut own, |s, t| t.cmp(s));
        equations.push(own);
    }
    Ok(Variety { space, equations })
}

/// The positive weights of the first coordinates for which some equations are homogeneous, if there is just one choice
/// up to scale.
pub fn fitting_weights(equations: &[Vec<Term>], variables: usize) -> Result<Vec<u32>> {
    const NONE: Error = Error::Input("no positive weights make the equations homogeneous");
    let mut solutions = unit_vectors(variables);
    for (term, first) in equations.iter().flat_map(|terms| terms.iter().map(|term| (term, &terms[0]))) {
        let difference = core::array::from_fn(|i| i64::from(term.exponents[i]) - i64::from(first.exponents[i]));
        if let Some(index) = solutions.iter().position(|weights| dot(weights, &difference) != 0) {
            let dropped = solutions.swap_remove(index);
            solutions = solutions
                .iter()
                .map(|weights| vanishing_at(&difference, weights, &dropped))
                .collect::<Option<_>>()
                .ok_or(NONE)?;
        }
    }
    match &solutions[..] {
        [] => Err(NONE),
        [weights] => weights[..variables]
            .iter()
            .map(|w| u32::try_from(w * weights[0].signum()).ok().filter(|&w| w > 0).ok_or(NONE))
            .collect(),
        _ => Err(Error::Input("the equations do not fix the weights, so they must be given")),
    }
}
