//! A variety, described in every way that some formula can count.

use super::blocks::PresentationProgress;
use super::trial::JobContext;
use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_algebra::algebra::multivariate::Polynomial;
use arithzeta_algebra::algebra::tower::FieldTower;
use arithzeta_algebra::geometry::cohomology::presentation::{OwnedCone, Presentation};
use arithzeta_algebra::geometry::varieties::cover::Cover;
use arithzeta_algebra::geometry::varieties::grading::Grading;
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_algebra::geometry::varieties::weighted::WeightedHypersurface;
use arithzeta_algebra::jacobian::Jacobian;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::int::Int;
use arithzeta_base::geometry::spaces::space::hypersurface_ceiling;
use arithzeta_base::poly::form::Form;
use arithzeta_base::poly::lattice::Coset;
use arithzeta_base::poly::term::Term;
use arithzeta_base::poly::weights::Weights;
use arithzeta_base::runtime::error::Result;
use arithzeta_engines::engine::Engines;
use arithzeta_engines::formula::cartier::graded_cone::SplitCone;
use arithzeta_engines::formula::cover::CyclicCover;
use arithzeta_engines::formula::enumerate::system::System;
use arithzeta_engines::formula::harvey::Zeros;
use arithzeta_engines::formula::interface::CountingProblem;
use arithzeta_engines::formula::piece::Piece;

/// The most equations whose products are formed for inclusion and exclusion.
const MOST_EQUATIONS: usize = 6;

/// The most monomials in such a product.
const MOST_MONOMIALS: f64 = 3000.0;

/// The most cosets of a cone for the graded formula.
const MOST_COSETS: usize = 4096;

/// The product of each set of some equations, with its sign.
type Products = Vec<(Vec<Term>, i64)>;

/// The points of an intersection are an alternating sum of those of unions (section 1.3 of the paper).
fn signed_products(field: &FieldTower, variety: &Variety) -> Result<Option<Products>> {
    let degree = variety.forms().iter().map(|form| form.degree() as i64).sum();
    if !(2..=MOST_EQUATIONS).contains(&variety.equations.len())
        || arithzeta_base::poly::monomial::count(variety.space.variables, degree) > MOST_MONOMIALS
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

/// The equations of a variety in an ordinary space, with the other forms whose points add up to its own.
struct Part {
    variety: Variety,
    /// For several equations, unless they are too large.
    products: Option<Products>,
    /// For a hypersurface that is a cyclic cover.
    cover: Option<Cover>,
}

impl Part {
    fn new(field: &FieldTower, variety: Variety) -> Self {
        // Each of these only adds a way to count, so it can be left out if it does not fit.
        let products = signed_products(field, &variety).unwrap_or(None);
        let cover = Cover::find(field, &variety).unwrap_or(None);
        Self { variety, products, cover }
    }

    /// The bytes that it holds, with those of its pieces while a formula runs.
    fn bytes(&self) -> f64 {
        const PIECE_BYTES: usize = 200;
        let others =
            self.products.iter().flatten().map(|(terms, _)| terms).chain(self.cover.as_ref().map(|cover| &cover.terms));
        self.variety.bytes()
            + (size_of::<Self>()
                + others.map(|terms| size_of::<Term>() * terms.capacity() + PIECE_BYTES).sum::<usize>())
                as f64
    }

    fn zeros(&self) -> Option<Vec<Piece<'_>>> {
        let space = self.variety.space;
        let piece = |terms, multiplicity| Piece {
            form: Form { terms, variables: space.variables },
            space,
            formula: &Zeros,
            multiplicity,
        };
        let is_unit = |terms: &Vec<Term>| terms.first().is_some_and(|term| term.degree() == 0);
        match &self.variety.equations[..] {
            // On a small chart an equation can become a constant.
            equations if equations.iter().any(is_unit) => Some(Vec::new()),
            [terms] => Some(vec![piece(terms, 1)]),
            _ => Some(self.products.as_ref()?.iter().map(|(terms, sign)| piece(terms, *sign)).collect()),
        }
    }

    /// The solutions of y^m = F, less those with y = 0 if y must be a unit.
    fn covering<'a>(&'a self, solutions: &'a CyclicCover) -> Option<Vec<Piece<'a>>> {
        let Cover { terms, space, is_unit, .. } = self.cover.as_ref()?;
        let all = Piece {
            form: Form { terms, variables: space.variables },
            space: *space,
            formula: solutions,
            multiplicity: 1,
        };
        Some(if *is_unit { vec![all, Piece { formula: &Zeros, multiplicity: -1, ..all }] } else { vec![all] })
    }
}

/// All the descriptions of the variety of a job.
#[derive(Default)]
pub(crate) struct Description {
    /// Its points are those of these together. The pure part of a cohomology has no points, and so has none.
    parts: Vec<Part>,
    /// For a hypersurface in a weighted space, its [scaled](Weights::scaled) form, the number of its variables, and
    /// their weights.
    weighted: Option<(Vec<Term>, usize, Weights)>,
    /// For a projective plane curve, its form in other coordinates, if the strip recurrence needs that.
    moved: Option<Vec<Term>>,
    /// Smooth hypersurfaces whose cohomology has the factor that is sought.
    pub(crate) presentations: Vec<PresentationProgress>,
    /// For a singular hypersurface in a torus, its cone and the cosets of its exponents.
    split_cone: Option<(Box<OwnedCone>, Vec<Coset>)>,
    /// For a curve, the Jacobian of its smooth model.
    pub(crate) jacobian: Option<Jacobian>,
}

impl Description {
    pub(crate) fn new(field: &FieldTower, variety: Variety) -> Self {
        Self { parts: vec![Part::new(field, variety)], ..Self::default() }
    }

    /// For a variety in a weighted space or a product.
    pub(crate) fn of_charts(field: &FieldTower, grading: &Grading, variety: &Variety) -> Result<Self> {
        let parts = grading.charts(variety)?.into_iter().map(|chart| Part::new(field, chart)).collect();
        Ok(Self { parts, ..Self::default() })
    }

    pub(crate) fn of_hypersurface(field: &FieldTower, hypersurface: &WeightedHypersurface) -> Result<Self> {
        let &WeightedHypersurface { weights, .. } = hypersurface;
        let weighted = (!hypersurface.is_ordinary())
            .then(|| (weights.scaled(hypersurface.terms()), hypersurface.variables(), weights));
        Ok(Self { weighted, ..Self::of_charts(field, &hypersurface.grading(), &hypersurface.variety)? })
    }

    /// The same, with a plane curve also in coordinates that suit the strip recurrence.
    pub(crate) fn with_moved_curve(mut self, JobContext { field, options, .. }: JobContext<'_>) -> Self {
        let form = if self.weighted.is_none() && options.allows_strip() { self.hypersurface() } else { None };
        self.moved = form.and_then(|(form, _)| arithzeta_base::geometry::curves::transversal::moved(field, form));
        self
    }

    /// The same with one more presentation, if there is one.
    pub(crate) fn with_presentation(mut self, presentation: Option<Presentation>) -> Self {
        self.presentations.extend(presentation.map(PresentationProgress::new));
        self
    }

    /// The same with the cone of a hypersurface in a torus, unless that has too many cosets to price.
    pub(crate) fn with_cone(self, cone: Box<OwnedCone>) -> Self {
        Self { split_cone: cone.cosets(MOST_COSETS).map(|cosets| (cone, cosets)), ..self }
    }

    /// The most coordinates of a part.
    pub(crate) fn variables(&self) -> usize {
        self.parts.iter().map(|part| part.variety.space.variables).max().unwrap_or(0)
    }

    /// The forms that engines may be run on.
    pub(crate) fn forms_mut(&mut self) -> impl Iterator<Item = &mut Vec<Term>> {
        let of_parts = self.parts.iter_mut().flat_map(|part| {
            let products = part.products.iter_mut().flatten().map(|(terms, _)| terms);
            part.variety.equations.iter_mut().chain(products).chain(part.cover.as_mut().map(|cover| &mut cover.terms))
        });
        let of_presentations = self.presentations.iter_mut().map(|progress| &mut progress.presentation.cone.terms);
        let of_presentations = of_presentations.chain(self.split_cone.as_mut().map(|(cone, _)| &mut cone.terms));
        of_parts.chain(self.weighted.as_mut().map(|(terms, ..)| terms)).chain(&mut self.moved).chain(of_presentations)
    }

    /// The bytes that it holds, with those of its pieces while a formula runs.
    pub(crate) fn bytes(&self) -> f64 {
        let others = self
            .weighted
            .iter()
            .map(|(terms, ..)| terms)
            .chain(&self.moved)
            .map(|terms| size_of::<Term>() * terms.capacity());
        self.parts
            .iter()
            .map(Part::bytes)
            .chain(self.presentations.iter().map(PresentationProgress::bytes))
            .sum::<f64>()
            + others.sum::<usize>() as f64
            + self
                .split_cone
                .as_ref()
                .map_or(0.0, |(cone, cosets)| cone.bytes() + 2.0 * size_of_val(&cosets[..]) as f64)
            + self.jacobian.as_ref().map_or(0.0, Jacobian::bytes)
    }

    /// The form and the weights, if the variety is a projective hypersurface.
    fn hypersurface(&self) -> Option<(Form<'_>, &Weights)> {
        match (&self.weighted, &self.parts[..]) {
            (Some((terms, variables, weights)), _) => Some((Form { terms, variables: *variables }, weights)),
            (None, [Part { variety, .. }]) if variety.space.nonzero == 0 && variety.equations.len() == 1 => {
                Some((variety.forms()[0], &Weights::ONES))
            }
            _ => None,
        }
    }

    /// Calls `visit` with the variety as zeros of forms, and also with its first part as a cyclic cover, and in other
    /// coordinates.
    pub(crate) fn with_problems<T>(
        &self,
        field: BaseField<'_>,
        engines: Engines<'_>,
        visit: impl FnOnce(&[CountingProblem<'_>]) -> T,
    ) -> T {
        let Some((first, others)) = self.parts.split_first() else { return visit(&[]) };
        let equations: Vec<_> = self.parts.iter().map(|part| part.variety.forms()).collect();
        let systems: Vec<_> = self
            .parts
            .iter()
            .zip(&equations)
            .map(|(part, equations)| System { field, space: part.variety.space, equations })
            .collect();
        let solutions = CyclicCover { m: first.cover.as_ref().map_or(1, |cover| cover.m) };
        let [zeros, covering] = [first.zeros(), first.covering(&solutions)].map(|own| {
            others.iter().try_fold(own?, |mut pieces, part| {
                pieces.extend(part.zeros()?);
                Some(pieces)
            })
        });
        // The prices of a cover change with p modulo its degree.
        let engines = if covering.is_some() { Engines { shortlists: None, ..engines } } else { engines };
        let piece = |terms| {
            [Piece { form: Form { terms, variables: 3 }, space: first.variety.space, formula: &Zeros, multiplicity: 1 }]
        };
        let bare = CountingProblem::over(field, engines);
        let moved = self.moved.as_deref().map(piece);
        let split_cone = self.split_cone.as_ref().map(|(cone, cosets)| SplitCone { cone: cone.cone(), cosets });
        let problems = [
            CountingProblem {
                systems: Some(&systems),
                pieces: zeros.as_deref(),
                hypersurface: self.hypersurface(),
                split_cone: split_cone.as_ref(),
                ..bare
            },
            CountingProblem { pieces: covering.as_deref(), ..bare },
            CountingProblem { pieces: moved.as_ref().map(|piece| &piece[..]), ..bare },
        ];
        visit(&problems)
    }

    /// A bound on N_r, from the degree of each equation.
    pub(crate) fn ceiling(&self, field: BaseField<'_>, r: usize) -> Int {
        let order = field.order().pow(r);
        let of_part = |Part { variety: Variety { space, equations }, .. }: &Part| {
            let each =
                |terms: &Vec<Term>| hypersurface_ceiling(Form { terms, variables: space.variables }, *space, order);
            equations.iter().map(each).fold(space.points(order), Int::least)
        };
        self.parts.iter().map(of_part).fold(Int::ZERO, |sum, ceiling| sum + ceiling)
    }

    /// Whether the first release used the Jacobian of this curve of genus 2. It did for a double cover by a sextic over a
    /// large prime field.
    pub(crate) fn is_sextic_cover(&self, field: BaseField<'_>) -> bool {
        const LEAST_PRIME: u64 = 2000;
        let cover = self.parts.first().and_then(|part| part.cover.as_ref());
        field.degree() == 1
            && field.p > LEAST_PRIME
            && cover.is_some_and(|Cover { m, terms, space, .. }| {
                (*m, space.variables, terms.first().map(Term::degree)) == (2, 2, Some(6))
            })
    }
}
