//! Equations over Z_q, and the cones that could present their cohomology.
//!
//! A cone is made from all the monomials of the lift, even those whose coefficients p divides. Meanwhile the coefficient of each
//! term is its *tag*: its number among the terms of the lift, from 1.

use super::chart::{self, Chart, ChartKind};
use super::text::Names;
use super::{MAX_MATRIX_ENTRIES, Model, hyperelliptic, modulo};
use crate::algebra::identities::discriminant;
use crate::algebra::multivariate::{Polynomial, combine, unit};
use crate::algebra::tower::{Element, FieldTower};
use crate::arithmetic::fields::exact::{Algebraic, Exact};
use crate::geometry::cohomology::intersection::Intersection;
use crate::geometry::cohomology::presentation::Presentation;
use crate::geometry::cohomology::toric::Laurent;
use crate::geometry::varieties::grading::Grading;
use crate::geometry::varieties::variety::Variety;
use crate::geometry::varieties::weighted::WeightedHypersurface;
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::int::Int;
use arithzeta_base::arith::natural::gcd;
use arithzeta_base::geometry::spaces::ambient::Ambient;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::poly::term::{Exponents, MAX_DEGREE, SLOTS, Term, members};
use arithzeta_base::poly::weights::Weights;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::fault::ensure;
use arithzeta_base::runtime::sorting;
use core::cmp::Reverse;

/// Equations whose coefficients are integral at p, and which are not constant.
pub struct Lift<'a> {
    pub exact: &'a Exact<'a>,
    pub residues: &'a FieldTower<'a>,
    pub equations: &'a [Polynomial<Algebraic>],
    pub ambient: Ambient,
    pub grading: &'a Grading,
    pub names: &'a Names,
}

/// One equation as `function`^m = `branch`, where the function is linear in the coordinate y.
struct CoverEquation {
    y: usize,
    m: usize,
    function: Polynomial<Algebraic>,
    branch: Polynomial<Algebraic>,
}

/// What is offered each model in turn. It gives something once one serves.
type Offer<'o, T> = &'o mut dyn FnMut(Model) -> Result<Option<T>>;

/// The terms of a polynomial in some coordinates, with the tags that follow `earlier` others.
fn tagged(f: &Polynomial<Algebraic>, coordinates: u16, earlier: usize) -> Vec<Term> {
    let term = |(number, (u, _)): (usize, &(Exponents, Algebraic))| {
        let mut exponents = [0; SLOTS];
        exponents.iter_mut().zip(members(coordinates)).for_each(|(e, i)| *e = u[i]);
        Term { exponents, coefficient: (earlier + number + 1) as i64 }
    };
    let mut terms: Vec<Term> = f.0.iter().enumerate().map(term).collect();
    sorting::sort_by(&mut terms, |s, t| t.cmp(s));
    terms
}

/// Fills each term up to some degree with the last of some variables, unless one is past it.
fn homogenised(mut terms: Vec<Term>, variables: usize, weights: &Weights, degree: usize) -> Option<Vec<Term>> {
    for term in &mut terms {
        let missing = degree as i64 - weights.degree(&term.exponents);
        term.exponents[variables - 1] += i16::try_from(missing).ok().filter(|&e| e >= 0 && degree <= MAX_DEGREE)?;
    }
    Some(terms)
}

impl Lift<'_> {
    fn all(&self) -> u16 {
        (1 << self.names.coordinates.len()) - 1
    }

    fn is_projective(&self) -> bool {
        self.ambient == Ambient::Projective
    }

    /// The number of homogeneous coordinates that go with some of its own.
    fn variables(&self, coordinates: u16) -> usize {
        coordinates.count_ones() as usize + usize::from(!self.is_projective())
    }

    /// The dimension that it has if it is a complete intersection.
    pub fn dimension(&self) -> Option<usize> {
        let space = Space::of_ambient(self.ambient, self.names.coordinates.len());
        self.grading.dimension(space).checked_sub(self.equations.len())
    }

    fn residue(&self, x: &Algebraic) -> Element {
        let mut residue = self.residues.zero();
        for (own, c) in residue.iter_mut().zip(modulo(x, &self.residues.p().into())) {
            *own = u64::try_from(c).unwrap_or(0);
        }
        residue
    }

    fn is_unit(&self, x: &Algebraic) -> bool {
        !self.residues.is_zero(&self.residue(x))
    }

    /// Some tagged terms with the coefficients that they have in some polynomials.
    fn untagged(terms: &[Term], polynomials: &[Polynomial<Algebraic>]) -> Vec<(Exponents, Algebraic)> {
        let coefficients: Vec<&Algebraic> = polynomials.iter().flat_map(|f| &f.0).map(|(_, c)| c).collect();
        terms.iter().map(|term| (term.exponents, coefficients[term.coefficient as usize - 1].clone())).collect()
    }

    fn reduced(&self, terms: &[(Exponents, Algebraic)]) -> Vec<Term> {
        Polynomial::new(self.residues, terms.iter().map(|(u, c)| (*u, self.residue(c)))).to_terms(self.residues)
    }

    /// The model of a presentation whose terms are tagged as those of some polynomials, unless p divides them all.
    fn model(&self, mut presentation: Presentation, source: &[Polynomial<Algebraic>], chart: Chart) -> Option<Model> {
        let exact_form = Self::untagged(&presentation.cone.terms, source);
        presentation.cone.terms = self.reduced(&exact_form);
        (!presentation.cone.terms.is_empty()).then_some(Model { presentation, exact_form, chart, customary: None })
    }

    /// Offers its models in a fixed order, until one is taken. After its own come those of the affine parts of a plane curve.
    pub fn first_model<T>(&self, offer: Offer<'_, T>) -> Result<Option<T>> {
        let taken = self.first_own_model(offer)?;
        let ([f], Some(1), None) = (self.equations, self.dimension(), &taken) else { return Ok(taken) };
        let is_linear = |&i: &usize| match self.grading {
            Grading::Standard => true,
            Grading::Weighted(weights) => weights.0[i] == 1,
            Grading::Product(_) => false,
        };
        let ones: Vec<_> =
            if self.is_projective() { (0..3).rev().filter(is_linear).map(Some).collect() } else { vec![None] };
        // A monomial factor adds only lines, which have no H¹.
        let least = f.0.iter().fold(f.lead(), |least, (u, _)| combine(&least, u, i16::min));
        for one in ones {
            let in_chart = |u: Exponents| {
                let mut own = combine(&u, &least, |e, least| e - least);
                if let Some(i) = one {
                    own[i] = 0;
                    own[i..].rotate_left(1);
                }
                Some(own)
            };
            let mut names = self.names.clone();
            names.one = one.map(|i| names.coordinates.remove(i));
            let equations = &[f.map(self.exact, in_chart)];
            let part =
                Lift { equations, ambient: Ambient::Affine, grading: &Grading::Standard, names: &names, ..*self };
            let is_new = self.ambient != Ambient::Affine || equations[0] != *f;
            if is_new
                && equations[0].degree() > 0
                && let Some(taken) = part.first_own_model(offer)?
            {
                return Ok(Some(taken));
            }
        }
        Ok(None)
    }

    fn first_own_model<T>(&self, offer: Offer<'_, T>) -> Result<Option<T>> {
        let mut taken = None;
        let mut try_next = |make: &dyn Fn() -> Result<Option<Model>>| {
            if taken.is_none() {
                taken = make()?.map(&mut *offer).transpose()?.flatten();
            }
            Result::Ok(())
        };
        match (self.equations, self.grading) {
            ([f], Grading::Standard | Grading::Weighted(_)) => {
                let closures = self.closures(f);
                if let Some(cover) = self.cover(f)? {
                    for (weights, degree) in self.branch_closures(&cover, &closures) {
                        try_next(&|| self.as_cover(&cover, weights, degree))?;
                    }
                }
                for &(weights, degree) in &closures {
                    try_next(&|| self.as_hypersurface(f, weights, degree))?;
                }
                if self.ambient == Ambient::Torus || self.ambient == Ambient::Affine && self.dimension() == Some(1) {
                    try_next(&|| self.in_torus(f))?;
                }
            }
            (_, Grading::Weighted(_)) => {}
            _ if self.ambient == Ambient::Torus => {}
            (_, Grading::Product(factors)) => try_next(&|| self.as_intersection(factors.clone()))?,
            _ => try_next(&|| self.as_intersection(vec![(1 << self.variables(self.all())) - 1]))?,
        }
        Ok(taken)
    }

    /// The weights and the degrees that could make one equation a quasi-smooth form.
    fn closures(&self, f: &Polynomial<Algebraic>) -> Vec<(Weights, usize)> {
        match (self.ambient, self.grading) {
            (Ambient::Torus, _) => Vec::new(),
            (_, Grading::Weighted(weights)) => vec![(*weights, weights.degree(&f.lead()) as usize)],
            (Ambient::Affine, _) => {
                let space = Space::of_ambient(self.ambient, self.names.coordinates.len());
                let affine = Variety { space, equations: vec![tagged(f, self.all(), 0)] };
                let weighted =
                    WeightedHypersurface::closures(&affine).into_iter().map(|own| (own.weights, own.degree()));
                [(Weights::ONES, f.degree())].into_iter().chain(weighted).collect()
            }
            _ => vec![(Weights::ONES, f.degree())],
        }
    }

    /// The equation as a tame cyclic cover of the least order, in affine space or a weighted space.
    fn cover(&self, f: &Polynomial<Algebraic>) -> Result<Option<CoverEquation>> {
        let field = self.exact;
        let order = |y: usize| {
            let m = f.degree_in(y);
            let top = f.coefficient(field, y, m);
            let is_pure = m == 2 || f.0.iter().all(|(u, _)| u[y] == 0 || u[y] == m);
            let is_tame = m > 1 && !(m as u64).is_multiple_of(self.residues.p());
            (is_pure && is_tame && top.degree() == 0 && self.is_unit(&top.0[0].1)).then_some((m, Reverse(y)))
        };
        let has_covers = self.ambient == Ambient::Affine || matches!(self.grading, Grading::Weighted(_));
        let orders = has_covers.then(|| members(self.all()).filter_map(order).min());
        let Some((m, Reverse(y))) = orders.flatten() else { return Ok(None) };
        let parts = [0, 1, m].map(|power| f.coefficient(field, y, power));
        let (function, branch) = if parts[1].0.is_empty() {
            let inverse = field.invert(&parts[2].0[0].1);
            (Polynomial::monomial(field, unit(y)), parts[0].scaled(field, &field.neg(&inverse)))
        } else {
            (f.derivative(field, y), discriminant(field, &parts)?)
        };
        Ok((branch.degree() > 0).then_some(CoverEquation { y, m: m as usize, function, branch }))
    }

    /// The same as [`Self::closures`] for the branch polynomial of a cover, given those of its equation.
    fn branch_closures(&self, cover: &CoverEquation, closures: &[(Weights, usize)]) -> Vec<(Weights, usize)> {
        let &CoverEquation { y, m, .. } = cover;
        let degree = cover.branch.degree();
        let mut own = Vec::new();
        if !self.is_projective() {
            own.push((Weights::ONES, degree.next_multiple_of(m)));
        }
        if !self.is_projective() && self.dimension() == Some(1) {
            let weight = m / gcd(m as u64, degree as u64) as usize;
            let mut weights = Weights::ONES;
            weights.0[0] = weight as i16;
            own.push((weights, weight * degree));
        }
        for &(weights, degree) in closures.iter().filter(|(weights, degree)| m * weights.0[y] as usize == *degree) {
            let below = (weights.of_face(!(1 << y)), degree);
            if !own.contains(&below) {
                own.push(below);
            }
        }
        own
    }

    /// The model of the zeros of a polynomial, or of a cover that is branched there.
    fn on_orthant(
        &self,
        f: &Polynomial<Algebraic>,
        (weights, degree): (Weights, usize),
        cover: usize,
        chart: Chart,
    ) -> Result<Option<Model>> {
        let p = self.residues.p();
        let variables = self.variables(chart.coordinates);
        let terms = homogenised(tagged(f, chart.coordinates, 0), variables, &weights, degree);
        let space = Space::projective(variables - 1);
        let closure =
            terms.map(|terms| WeightedHypersurface { variety: Variety { space, equations: vec![terms] }, weights });
        let cone = closure.filter(WeightedHypersurface::may_be_quasi_smooth).and_then(|closure| closure.cone(cover, p));
        let presentation = cone.map(|cone| Presentation::of_orthant(cone, p, &self.residues.meter)).transpose()?;
        Ok(presentation.flatten().and_then(|presentation| self.model(presentation, core::slice::from_ref(f), chart)))
    }

    fn chart(&self, kind: ChartKind, coordinates: u16, denominators: Vec<Polynomial<Algebraic>>) -> Chart {
        Chart { kind, coordinates, is_projective: self.is_projective(), denominators, names: self.names.clone() }
    }

    fn as_hypersurface(&self, f: &Polynomial<Algebraic>, weights: Weights, degree: usize) -> Result<Option<Model>> {
        self.on_orthant(f, (weights, degree), 1, self.chart(ChartKind::Hypersurface, self.all(), vec![f.clone()]))
    }

    fn as_cover(&self, cover: &CoverEquation, weights: Weights, degree: usize) -> Result<Option<Model>> {
        let CoverEquation { y, m, function, branch } = cover;
        let chart = self.chart(ChartKind::Cover, self.all() & !(1 << y), vec![function.clone()]);
        let Some(mut model) = self.on_orthant(branch, (weights, degree), *m, chart)? else { return Ok(None) };
        let is_hyperelliptic = *m == 2 && !self.is_projective() && self.dimension() == Some(1) && branch.degree() > 2;
        let is_small = model.presentation.dimension().pow(2) <= MAX_MATRIX_ENTRIES;
        if is_hyperelliptic && is_small && weights == Weights::ONES && self.is_unit(&branch.0[branch.0.len() - 1].1) {
            let mut f = vec![self.exact.zero(); branch.degree() + 1];
            branch.0.iter().for_each(|(u, c)| f[u[1 - y] as usize] = c.clone());
            model.customary = Some(hyperelliptic::basis(self.exact, self.residues.p(), &f, &model.chart)?);
        }
        Ok(Some(model))
    }

    fn in_torus(&self, f: &Polynomial<Algebraic>) -> Result<Option<Model>> {
        let meter = &self.residues.meter;
        let terms = tagged(f, self.all(), 0);
        let Some(laurent) = Laurent::new(terms.chunks(1).collect(), meter)? else { return Ok(None) };
        let polytope = &laurent.polytope;
        let own = |term: &Term| &f.0[term.coefficient as usize - 1];
        let is_vertex =
            |k: usize| polytope.faces.iter().any(|face| face.dimension == 0 && face.facets == polytope.facets_at(k));
        let loses_vertex = terms.iter().enumerate().any(|(k, term)| is_vertex(k) && !self.is_unit(&own(term).1));
        if polytope.dimension != self.names.coordinates.len() || loses_vertex {
            return Ok(None);
        }
        let Some(presentation) = laurent.presentation(self.residues.p(), meter)? else { return Ok(None) };
        let pairs = presentation.cone.terms.iter().map(|term| (term.exponents, own(term).0));
        let kind = ChartKind::Torus { frame: chart::frame(self.exact, pairs, polytope.dimension + 1)? };
        Ok(self.model(presentation, self.equations, self.chart(kind, self.all(), vec![f.clone()])))
    }

    /// The model on the Cayley cone of a product of projective spaces, which may have one factor.
    fn as_intersection(&self, factors: Vec<u16>) -> Result<Option<Model>> {
        let variables = self.variables(self.all());
        let space = Space::projective(variables - 1);
        let mut equations = Vec::new();
        let mut ends = Vec::new();
        for f in self.equations {
            let earlier = ends.last().copied().unwrap_or(0);
            equations.extend(homogenised(tagged(f, self.all(), earlier), variables, &Weights::ONES, f.degree()));
            ends.push(earlier + f.0.len());
        }
        let variety = &Variety { space, equations };
        let whole = Intersection { variety, factors: &factors };
        let Some(degrees) = whole.multidegrees().filter(|own| own.equations() == ends.len()) else { return Ok(None) };
        let Some(presentation) = whole.presentation(self.residues.p(), &self.residues.meter)? else { return Ok(None) };
        // The monomials of a scheme that cannot be smooth can give any dimensions.
        let betti_number = (whole.euler_characteristic() - Int::from(degrees.ambient_cells().sum::<i64>())).abs();
        if betti_number != Int::from(presentation.dimension() as i64) {
            return Ok(None);
        }
        let cone = &presentation.cone.cone();
        let mut order = vec![0; ends.len()];
        for term in cone.form.terms {
            let own = chart::cayley_exponents(cone, &term.exponents).position(|k| k == 1);
            ensure!(own.is_some(), "a term of a Cayley form belongs to no equation")?;
            order[own.unwrap_or(0)] = ends.partition_point(|&end| end < term.coefficient as usize);
        }
        let reduce = |terms: &Vec<Term>| self.reduced(&Self::untagged(terms, self.equations));
        let reduction = Variety { space, equations: variety.equations.iter().map(reduce).collect() };
        let chart =
            self.chart(ChartKind::Intersection { reduction, factors, order }, self.all(), self.equations.to_vec());
        Ok(self.model(presentation, self.equations, chart))
    }
}
