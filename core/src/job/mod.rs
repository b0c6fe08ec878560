//! The part of an answer that needs an engine.

use crate::algebra::multivariate::Polynomial;
use crate::algebra::tower::FieldTower;
use crate::arith::field::base::BaseField;
use crate::arith::int::Int;
use crate::formula::Piece;
use crate::formula::enumerate::System;
use crate::geometry::cover::Cover;
use crate::geometry::curve_bounds::CurveBounds;
use crate::geometry::space::{Space, hypersurface_ceiling};
use crate::geometry::variety::Variety;
use crate::poly::form::Form;
use crate::poly::term::Term;
use crate::recover::counts::Counts;
use crate::recover::evidence::CountingProblem;
use crate::recover::sieve::Sieve;
use crate::recover::weil_factor::UnknownWeilFactor;
use crate::recover::{self, Estimate, Shape};
use crate::runtime::account::{Account, Role};
use crate::runtime::cost::Cost;
use crate::runtime::error::{Error, Result};
use crate::runtime::options::Options;
use crate::runtime::run::Run;
use crate::runtime::workspace::{Workspace, allocate, room};
use crate::zeta::cells::Cells;
use crate::zeta::closed_points::ClosedPointCounts;
use crate::zeta::product::ZetaProduct;
use crate::zeta::weil::WeilBounds;
use alloc::vec;
use alloc::vec::Vec;
use dashu_int::IBig;

/// The most equations whose products are formed for inclusion and exclusion.
const MOST_EQUATIONS: usize = 6;
/// The most monomials in such a product.
const MOST_MONOMIALS: f64 = 3000.0;

/// The product of each set of some equations, with its sign.
type Products = Vec<(Vec<Term>, i64)>;

/// What is unknown.
#[derive(Clone, Debug)]
pub(crate) enum Unknown {
    /// One factor. The variety's zeta function is that of `known` times this, or over it if its weight is even.
    Factor { factor: WeilBounds, known: Cells },
    /// The zeta function of a curve's closure, which has these further points.
    Curve { bounds: CurveBounds, boundary: ClosedPointCounts },
    /// The zeta function of at most this many points.
    Points(usize),
    /// Counts alone, of a variety of at most this dimension and total degree if they are known.
    Counts(Option<(usize, Int)>),
}

/// How much of it is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    Whole,
    /// Its share of this many counts.
    First(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Job {
    pub(crate) variety: Variety,
    /// For several equations, unless they are too large.
    pub(crate) products: Option<Products>,
    pub(crate) cover: Option<Cover>,
    pub(crate) unknown: Unknown,
    /// The candidates for the factor of weight 3, on a singular surface.
    pub(crate) h3_candidates: Vec<Vec<Int>>,
    /// The cost of the plane sections that give those candidates, until they have been computed.
    pub(crate) pending_sections: Option<Cost>,
    /// Whether a factor that is not known in its degree is known to be pure all the same.
    pub(crate) is_self_dual: bool,
}

/// Whether an attempt will leave several answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Doubt {
    /// It cannot, or does so only by a rare coincidence.
    None,
    Possible,
    Likely,
}

/// How an attempt ended.
pub(crate) enum Attempt {
    Found(Found),
    /// Several answers fit. No attempt with fewer than this many counts would tell them apart.
    Undecided {
        least_counts: usize,
    },
}

/// What a job found.
pub(crate) enum Found {
    Zeta(ZetaProduct),
    Counts(Vec<IBig>),
}

/// The points of an intersection are an alternating sum of those of unions (section 1.3 of the paper).
fn products(field: &FieldTower, variety: &Variety) -> Result<Option<Products>> {
    let degree = variety.forms().iter().map(|form| form.degree() as i64).sum();
    if !(2..=MOST_EQUATIONS).contains(&variety.equations.len())
        || crate::poly::monomial::count(variety.space.variables, degree) > MOST_MONOMIALS
    {
        return Ok(None);
    }
    let mut products: Vec<(Polynomial, i64)> = Vec::new();
    for f in variety.polynomials(field)? {
        for i in 0..products.len() {
            products.push((products[i].0.product(field, &f)?, -products[i].1));
            field.meter.hold(Polynomial::bytes(field, 3 * products.iter().map(|(f, _)| f.0.len()).sum::<usize>()))?;
        }
        products.push((f, 1));
    }
    Ok(Some(products.iter().map(|(f, sign)| (f.to_terms(field), *sign)).collect()))
}

impl Job {
    pub(crate) fn new(field: &FieldTower, variety: Variety, unknown: Unknown) -> Self {
        // Each of these only adds a way to do the job, so it can be left out if it does not fit.
        let (products, cover) =
            (products(field, &variety).unwrap_or(None), Cover::find(field, &variety).unwrap_or(None));
        Self {
            variety,
            products,
            cover,
            unknown,
            h3_candidates: Vec::new(),
            pending_sections: None,
            is_self_dual: false,
        }
    }

    /// The forms that engines may be run on.
    pub(crate) fn forms_mut(&mut self) -> impl Iterator<Item = &mut Vec<Term>> {
        let products = self.products.iter_mut().flatten().map(|(terms, _)| terms);
        self.variety.equations.iter_mut().chain(products).chain(self.cover.as_mut().map(|cover| &mut cover.terms))
    }

    /// The bytes that it holds, with those of its descriptions while it runs.
    pub(crate) fn bytes(&self) -> f64 {
        let others =
            self.products.iter().flatten().map(|(terms, _)| terms).chain(self.cover.as_ref().map(|cover| &cover.terms));
        let cells = if let Unknown::Factor { known, .. } = &self.unknown { 48 * known.size().0 } else { 0 };
        self.variety.bytes()
            + (2 * size_of::<Self>()
                + cells
                + others.map(|terms| size_of::<Term>() * terms.capacity() + 200).sum::<usize>()) as f64
    }

    fn with_problems<T>(&self, field: BaseField<'_>, visit: impl FnOnce(&[CountingProblem<'_>]) -> T) -> T {
        let (space, equations) = (self.variety.space, self.variety.forms());
        let system = System { field, space, equations: &equations };
        let piece = |terms, multiplicity| Piece {
            form: Form { terms, variables: space.variables },
            space,
            cover: None,
            multiplicity,
        };
        let plain: Option<Vec<_>> = match &self.variety.equations[..] {
            [terms] => Some(vec![piece(terms, 1)]),
            _ => self
                .products
                .as_ref()
                .map(|products| products.iter().map(|(terms, sign)| piece(terms, *sign)).collect()),
        };
        let covering = self.cover.as_ref().map(Cover::pieces);
        let problems = [
            CountingProblem { system, pieces: plain.as_deref() },
            CountingProblem { system, pieces: covering.as_deref() },
        ];
        visit(&problems[..1 + usize::from(covering.is_some())])
    }

    /// A bound on N_r. A variety of dimension δ and degree e has at most e·#P^δ points.
    fn ceiling(&self, field: BaseField<'_>, r: usize) -> Int {
        let (order, space) = (field.order().pow(r), self.variety.space);
        let each = self
            .variety
            .equations
            .iter()
            .map(|terms| hypersurface_ceiling(Form { terms, variables: space.variables }, space, order));
        let by_degree = match self.unknown {
            Unknown::Points(most) => Some(Int::from(most as i64)),
            Unknown::Counts(size) => {
                size.map(|(dimension, degree)| degree * Space { variables: dimension + 1, nonzero: 0 }.points(order))
            }
            _ => None,
        };
        each.chain(by_degree).fold(space.points(order), Int::least)
    }

    /// Calls `visit` with the shape of the answer and the number of its entries.
    fn with_shape<T>(
        &self,
        field: BaseField<'_>,
        extent: Extent,
        visit: impl FnOnce(&dyn Shape, usize) -> Result<T>,
    ) -> Result<T> {
        let ceiling = |r| self.ceiling(field, r);
        match (&self.unknown, extent) {
            (&Unknown::Factor { factor, ref known }, Extent::Whole) => {
                let h3_candidates: Vec<&[Int]> = self.h3_candidates.iter().map(Vec::as_slice).collect();
                let graded = factor.weight > 1 && factor.degree > 0 && self.variety.equations.len() == 1;
                let is_genus_two = factor.pure && (factor.weight, factor.degree) == (1, 4);
                let jacobian = self.cover.as_ref().filter(|_| is_genus_two).and_then(|cover| cover.jacobian(field));
                let test = |lpoly: &[Int]| jacobian.as_ref().is_none_or(|jacobian| jacobian.allows(lpoly));
                let shape = UnknownWeilFactor {
                    p: field.p,
                    factor: WeilBounds { pure: factor.pure || self.is_self_dual, ..factor },
                    may_be_shorter: self.is_self_dual,
                    known: &|r| known.count(factor.order, r),
                    ceiling: &ceiling,
                    graded,
                    h3_candidates: &h3_candidates,
                    test: jacobian.is_some().then_some(&test),
                };
                visit(&shape, shape.answer_length())
            }
            (Unknown::Factor { factor, known }, Extent::First(count)) if factor.pure => {
                let interval = |r| {
                    let (centre, radius) = (known.count(factor.order, r), factor.bound(r));
                    ((centre - radius).max(Int::ZERO), (centre + radius).least(ceiling(r)))
                };
                visit(&Counts { count, interval: &interval }, count)
            }
            (&Unknown::Curve { bounds, boundary }, Extent::Whole) => {
                let sieve = Sieve { field, bounds, boundary };
                visit(&sieve, sieve.answer_length())
            }
            (&Unknown::Points(count), Extent::Whole) | (Unknown::Counts(_), Extent::First(count)) => {
                visit(&Counts { count, interval: &|r| (Int::ZERO, ceiling(r)) }, count)
            }
            _ => Err(Error::Unsupported("this part of the answer cannot be found on its own")),
        }
    }

    /// Prices one attempt, within `options.memory` if that is possible.
    pub(crate) fn estimate(
        &self,
        field: BaseField<'_>,
        (extent, effort): (Extent, u32),
        options: &Options,
    ) -> Result<Estimate> {
        if matches!(extent, Extent::First(count) if count > crate::limits::MAX_COUNTS) {
            return Err(*Int::TOO_LARGE);
        }
        let estimate = self.with_shape(field, extent, |shape, length| {
            let held = room::<Int>(length as f64);
            let estimate = self.with_problems(field, |problems| {
                recover::estimate(problems, (shape, effort), options, options.memory - held)
            })?;
            Ok(Estimate { cost: estimate.cost.above(held), ..estimate })
        });
        // When every engine has its own obstacle, the cause that they share is the one to name.
        match (estimate, &self.unknown, extent) {
            (Err(Error::Unsupported(_)), Unknown::Factor { factor, .. }, Extent::Whole)
                if options.algorithm.is_none() =>
            {
                Err(Error::TooLarge { degree: factor.degree as u64 })
            }
            (Err(Error::Unsupported(_)), ..) if options.algorithm.is_none() => Err(Error::Unsupported(
                "no engine can count these points: the degree of the equations, their dimension or the largest field is too large",
            )),
            (estimate, ..) => estimate,
        }
    }

    /// Whether an attempt with this effort will leave several answers.
    pub(crate) fn doubt(&self, field: BaseField<'_>, (extent, effort): (Extent, u32), attempt: &Estimate) -> Doubt {
        let likely_if = |is_likely: bool| if is_likely { Doubt::Likely } else { Doubt::Possible };
        match (&self.unknown, extent) {
            (_, Extent::First(_)) => Doubt::None,
            // The degree itself is unknown, and the spare counts must rule out the others.
            (Unknown::Factor { .. }, _) if self.is_self_dual => likely_if(effort == 0),
            // The first counts leave the sign of the functional equation open if the last coefficient that they give is
            // zero. In even degree the sign − forces that.
            (Unknown::Factor { factor, .. }, _)
                if factor.pure && factor.weight % 2 == 0 && factor.degree > 0 && !attempt.is_graded =>
            {
                likely_if(effort == 0 && factor.degree % 2 == 0)
            }
            // An orbit of m components adds m·q^m to N_m, and nothing to the earlier counts. A loop is as hard to see.
            (Unknown::Curve { bounds, .. }, _) => likely_if(match attempt.digits as usize {
                0 => attempt.count < bounds.largest_orbit().max(bounds.arithmetic_genus + 1),
                digits => digits <= field.degree() * bounds.largest_orbit(),
            }),
            _ => Doubt::None,
        }
    }

    /// Makes one attempt, which has been admitted.
    pub(crate) fn attempt(
        &self,
        field: BaseField<'_>,
        (extent, effort): (Extent, u32),
        (cost, options): (Cost, &Options),
        (account, role): (&Account<'_>, Role),
    ) -> Result<Attempt> {
        account.charge(cost.seconds);
        let mut words = allocate(cost.bytes as u64)?;
        let (is_unique, length) = account.lend(role, |monitor| {
            let mut workspace = Workspace::new(&mut words);
            let mut run = Run::new(options, monitor, &workspace);
            self.with_shape(field, extent, |shape, length| {
                let answer = workspace.take::<Int>(length)?;
                let is_unique = self.with_problems(field, |problems| {
                    recover::attempt(problems, (shape, effort), answer, &mut run, workspace)
                })?;
                Ok((is_unique, length))
            })
        })?;
        words.truncate(length * size_of::<Int>() / 8);
        words.shrink_to_fit();
        let answer: &[Int] = bytemuck::cast_slice(&words);
        if is_unique {
            return self.read(field, extent, answer).map(Attempt::Found);
        }
        Ok(Attempt::Undecided { least_counts: if extent == Extent::Whole { self.counts_for_sign(answer) } else { 0 } })
    }

    /// The counts that show the sign of the functional equation, given a factor of degree b that fits with one of the
    /// signs. If a_j is the last of the first half that is not zero, then a_(b−j) is the first that the sign changes.
    fn counts_for_sign(&self, candidate: &[Int]) -> usize {
        match &self.unknown {
            Unknown::Factor { factor, .. }
                if factor.pure && factor.weight % 2 == 0 && self.h3_candidates.is_empty() =>
            {
                candidate[..=factor.free()].iter().rposition(|&a| a != Int::ZERO).map_or(0, |j| factor.degree - j)
            }
            _ => 0,
        }
    }

    /// Makes attempts at the whole zeta function until one answer is left.
    pub(crate) fn run(
        &self,
        field: BaseField<'_>,
        options: &Options,
        account: &Account<'_>,
        role: Role,
    ) -> Result<Found> {
        for effort in 0..=recover::MOST_EFFORT {
            let Estimate { cost, digits, .. } = self.estimate(field, (Extent::Whole, effort), options)?;
            account.admit(cost, digits, options)?;
            if let Attempt::Found(found) =
                self.attempt(field, (Extent::Whole, effort), (cost, options), (account, role))?
            {
                return Ok(found);
            }
        }
        Err(recover::AMBIGUOUS)
    }

    fn read(&self, field: BaseField<'_>, extent: Extent, answer: &[Int]) -> Result<Found> {
        let (to_big, mut zeta) =
            (|values: &[Int]| values.iter().map(Int::to_big).collect::<Vec<_>>(), ZetaProduct::default());
        match (&self.unknown, extent) {
            (Unknown::Factor { known, .. }, Extent::First(_)) => {
                return Ok(Found::Counts(
                    (1..).zip(answer).map(|(r, &count)| (count - known.count(field.order(), r)).to_big()).collect(),
                ));
            }
            (Unknown::Counts(_), _) => return Ok(Found::Counts(to_big(answer))),
            (Unknown::Factor { factor, .. }, _) => {
                let (coefficients, place) = answer.split_at(factor.degree + 1);
                let (q, exponent) = (field.big_order(), if factor.weight % 2 == 1 { 1 } else { -1 });
                if factor.pure {
                    zeta.push(to_big(coefficients), exponent, Some(factor.weight));
                } else {
                    zeta.push_mixed(to_big(coefficients), exponent, factor.weight, &q)?;
                }
                zeta.extract_cyclotomic(&q, 0);
                if let Some(rival) =
                    place.first().and_then(|place| self.h3_candidates.get((place.to_i64()? as usize).checked_sub(1)?))
                {
                    zeta.push([IBig::ONE].into_iter().chain(to_big(rival)).collect(), 1, Some(3));
                }
            }
            (Unknown::Curve { .. }, _) => {
                let found = Sieve::read(answer);
                zeta.cells.add(&Cells::from_closed_points(&found.points), &[1]);
                zeta.cells.add(&Cells::from_closed_points(&found.components), &[0, 1]);
                zeta.push(to_big(found.lpoly), 1, Some(1));
            }
            (Unknown::Points(_), _) => {
                for (m, count) in (1..).zip(answer) {
                    zeta.cells.push((0, m), (*count - zeta.cells.count(Int::ONE, m)).to_i64().unwrap_or(0) / m as i64);
                }
            }
        }
        Ok(Found::Zeta(zeta))
    }
}
