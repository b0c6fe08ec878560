//! The integral models of a smooth curve in projective space: the flat closure, and changes of lattice that improve it.

use super::descent::{Examined, Weighed, descend};
use super::fibre::{Singularity, SpecialFibre, Stratum};
use super::points::{ClosedPoint, closed_points, embedded, is_finite};
use super::singular_points::{Chart, classify, dehomogenised};
use crate::algebra::coefficients::{Coefficient, MeteredField};
use crate::algebra::groebner::{Basis, Hilbert, minimal_generators};
use crate::algebra::multivariate::{Polynomial, combine, unit};
use crate::algebra::tower::{Element, FieldTower};
use crate::arithmetic::fields::valued::Valued;
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::poly::term::{Exponents, SLOTS};
use arithzeta_base::runtime::error::Result;

/// A hyperplane over an extension of at least this degree is likely to meet each component in general points.
const LEAST_SECTION_DEGREE: usize = 5;

/// A smooth curve in projective space.
#[derive(Clone, Debug)]
pub(crate) struct EmbeddedCurve<N> {
    pub(crate) variables: usize,
    /// They generate its ideal, and the last has the largest degree.
    pub(crate) forms: Vec<Polynomial<N>>,
    pub(crate) hilbert: Hilbert,
    /// For a plane curve, the discriminant of its one form.
    pub(crate) discriminant: Option<N>,
}

/// The monomials of one degree.
pub(crate) fn monomials(variables: usize, degree: usize) -> Vec<Exponents> {
    let Some(last) = variables.checked_sub(1) else { return vec![[0; SLOTS]; usize::from(degree == 0)] };
    let with_power = |power: usize| {
        monomials(last, degree - power)
            .into_iter()
            .map(move |u| combine(&u, &unit(last), |e, own| e + own * power as i16))
    };
    (0..=degree).flat_map(with_power).collect()
}

/// A basis of the integral forms in the span of some forms, and the valuation that was divided out of them.
fn saturated<'a, V: Valued<'a>>(
    place: &V,
    forms: impl Iterator<Item = Polynomial<V::Number>>,
) -> Result<(Vec<Polynomial<V::Number>>, i64)> {
    let field = place.global();
    // Each row has a unit at its pivot, where the later rows have zero.
    let mut rows: Vec<(Exponents, V::Number, Polynomial<V::Number>)> = Vec::new();
    let mut removed = 0;
    for mut form in forms {
        field.meter().hold(Polynomial::bytes(field, 3 * rows.iter().map(|(.., row)| row.0.len()).sum::<usize>()))?;
        for (pivot, inverse, row) in &rows {
            field.meter().check()?;
            if let Some((_, c)) = form.0.iter().find(|(u, _)| u == pivot) {
                form.add(field, &field.neg(&field.mul(c, inverse)), &[0; SLOTS], row);
            }
        }
        let valuations = form.0.iter().map(|(_, c)| place.valuation(c)).collect::<Result<Vec<_>>>()?;
        if let Some((Some(least), at)) = valuations.into_iter().zip(0..).min() {
            let row = form.scaled(field, &place.uniformiser(-least));
            rows.push((row.0[at].0, field.invert(&row.0[at].1), row));
            removed += least;
        }
    }
    Ok((rows.into_iter().map(|(.., row)| row).collect(), removed))
}

/// A linear subspace over the residue field, by the pivots and the rows of its reduced echelon form.
#[derive(Clone, Default, PartialEq)]
struct Subspace(Vec<(usize, Vec<Element>)>);

impl Subspace {
    fn insert(&mut self, field: &FieldTower<'_>, mut vector: Vec<Element>) {
        let clear = |vector: &mut [Element], pivot: usize, row: &[Element]| {
            let scale = field.neg(&vector[pivot]);
            vector.iter_mut().zip(row).for_each(|(x, c)| field.mul_add(x, &scale, c));
        };
        self.0.iter().for_each(|(pivot, row)| clear(&mut vector, *pivot, row));
        let Some(pivot) = vector.iter().position(|x| !field.is_zero(x)) else { return };
        let scale = field.invert(&vector[pivot]);
        vector.iter_mut().for_each(|x| *x = field.mul(x, &scale));
        self.0.iter_mut().for_each(|(_, row)| clear(row, pivot, &vector));
        self.0.insert(self.0.partition_point(|(own, _)| *own < pivot), (pivot, vector));
    }

    /// The span of the conjugates of some points, each in the chart where one coordinate is 1.
    fn spanned<'p, 'a: 'p>(
        field: &FieldTower<'a>,
        points: impl IntoIterator<Item = &'p (usize, ClosedPoint<'a>)>,
    ) -> Self {
        let mut span = Self::default();
        for (one, point) in points {
            let mut coordinates = point.coordinates.clone();
            coordinates.insert(*one, point.field.one());
            for first in (0..point.field.degree()).step_by(field.degree()) {
                let part = |x: &Element| Element::from_slice(&x[first..first + field.degree()]);
                span.insert(field, coordinates.iter().map(part).collect());
            }
        }
        span
    }
}

/// The closure of the curve in the projective space of some lattice.
struct Model<N> {
    /// For each degree up to that of the last generator, a basis of the integral forms that vanish on the curve.
    lattices: Vec<Vec<Polynomial<N>>>,
    /// The valuation of its discriminant, for a plane curve.
    discriminant: Option<i64>,
    /// The subspace that leads back to the model that this one came from.
    parent: Subspace,
}

/// The zeros of some forms in the charts where they are finite in number, each with the coordinate that is 1.
fn isolated_zeros<'a>(
    field: &FieldTower<'a>,
    forms: &[Polynomial],
    variables: usize,
) -> Result<Vec<(usize, ClosedPoint<'a>)>> {
    let mut zeros = Vec::new();
    for one in 0..variables {
        let vanishing = (0..one).map(|i| Polynomial::monomial(field, unit(i)));
        let chart: Vec<_> = forms.iter().map(|form| dehomogenised(field, form, one)).chain(vanishing).collect();
        let basis = Basis::new(field, &chart)?;
        if is_finite(&basis, 0..variables - 1) {
            zeros.extend(closed_points(field, basis, variables - 1)?.into_iter().map(|point| (one, point)));
        }
    }
    Ok(zeros)
}

/// The divided derivatives of a ternary form that vanish where its multiplicity is more than half its degree.
fn half_derivatives(field: &FieldTower<'_>, form: &Polynomial) -> Vec<Polynomial> {
    let binomial = |n: i16, k: i16| (0..k).fold(1i128, |c, i| c * i128::from(n - i) / i128::from(i + 1));
    let derivative = |order: Exponents| {
        let term = |(u, c): &(Exponents, Element)| {
            let factors = (0..3).map(|i| field.integer(binomial(u[i], order[i]).rem_euclid(field.p().into()) as i64));
            (combine(u, &order, |e, f| e - f), factors.fold(c.clone(), |c, factor| field.mul(&c, &factor)))
        };
        Polynomial::new(field, form.0.iter().map(term))
    };
    (0..=form.degree() / 2).flat_map(|order| monomials(3, order)).map(derivative).collect()
}

impl<N: Coefficient> EmbeddedCurve<N> {
    /// The lattice of the next degree.
    fn next_lattice<'a>(
        &self,
        place: &impl Valued<'a, Number = N>,
        lower: &[Vec<Polynomial<N>>],
    ) -> Result<Vec<Polynomial<N>>> {
        let field = place.global();
        let times = |form: &Polynomial<N>, i: usize| form.map(field, |u| Some(combine(&u, &unit(i), |e, f| e + f)));
        let multiples = lower.last().into_iter().flatten().flat_map(|form| (0..self.variables).map(|i| times(form, i)));
        let new = self.forms.iter().filter(|form| form.degree() == lower.len()).cloned();
        Ok(saturated(place, multiples.chain(new))?.0)
    }

    fn first_model<'a>(&self, place: &impl Valued<'a, Number = N>) -> Result<Model<N>> {
        let mut lattices = Vec::new();
        let last = &self.forms[self.forms.len() - 1];
        while lattices.len() <= last.degree() {
            lattices.push(self.next_lattice(place, &lattices)?);
        }
        let content = place.least_valuation(last.0.iter().map(|(_, c)| c))?.unwrap_or(0);
        let discriminant = self.discriminant.as_ref().map(|own| place.valuation(own)).transpose()?.flatten();
        let discriminant = discriminant.map(|own| own - 3 * (last.degree() as i64 - 1).pow(2) * content);
        Ok(Model { lattices, discriminant, parent: Subspace::default() })
    }

    /// Integral forms that define a model, with their reductions.
    ///
    /// The reductions of any integral forms cut out a scheme that holds the special fibre. It is that fibre as soon as it has
    /// the Hilbert polynomial of the curve.
    fn equations<'a>(
        &self,
        place: &impl Valued<'a, Number = N>,
        model: &Model<N>,
    ) -> Result<(Vec<Polynomial<N>>, Vec<Polynomial>)> {
        let residues = place.residues();
        let mut lattices = model.lattices.clone();
        loop {
            let forms = lattices.iter().flatten();
            let all: Vec<Polynomial> = forms.clone().map(|form| place.reduce(form)).collect::<Result<_>>()?;
            let fibre = minimal_generators(residues, &all)?;
            if Basis::new(residues, &fibre)?.hilbert(residues, self.variables)? == self.hilbert {
                let needed = forms.zip(all).filter(|(_, reduction)| fibre.contains(reduction));
                return Ok(needed.map(|(form, reduction)| (form.clone(), reduction)).unzip());
            }
            lattices.push(self.next_lattice(place, &lattices)?);
        }
    }

    /// The model whose lattice has the vectors that reduce into a subspace. It is weighed by its forms of the last degree.
    fn magnified<'a>(
        &self,
        place: &impl Valued<'a, Number = N>,
        model: &Model<N>,
        centre: &Subspace,
    ) -> Result<Weighed<Model<N>>> {
        let field = place.global();
        let residues = place.residues();
        let mut lattices = model.lattices.clone();
        let mut parent = Subspace::default();
        for i in (0..self.variables).filter(|i| centre.0.iter().all(|(pivot, _)| pivot != i)) {
            let mut terms = vec![(unit(i), place.uniformiser(1))];
            for (pivot, row) in &centre.0 {
                terms.push((unit(*pivot), place.lift(&row[i])?));
            }
            let value = Polynomial::new(field, terms);
            for form in lattices.iter_mut().flatten() {
                *form = form.substitute(field, i, &value)?;
            }
            parent.insert(residues, (0..self.variables).map(|j| residues.integer((i == j).into())).collect());
        }
        let mut removed = 0;
        for lattice in &mut lattices {
            (*lattice, removed) = saturated(place, core::mem::take(lattice).into_iter())?;
        }
        let degree = lattices.len() - 1;
        let weight = (degree * lattices[degree].len() * parent.0.len()) as i64 - self.variables as i64 * removed;
        let discriminant = model.discriminant.map(|own| own + (degree as i64 - 1).pow(2) * weight);
        Ok(Weighed { weight, model: Model { lattices, discriminant, parent } })
    }

    /// The subspaces where a fibre is degenerate: the spans of its singular points and of its components.
    fn centres<'a>(
        &self,
        field: &FieldTower<'a>,
        fibre: &[Polynomial],
        mut points: Vec<(usize, ClosedPoint<'a>)>,
    ) -> Result<Vec<Subspace>> {
        if let ([form], []) = (fibre, &points[..]) {
            points = isolated_zeros(field, &half_derivatives(field, form), self.variables)?;
        }
        let all = Subspace::spanned(field, &points);
        let large = field.extension(self.variables.max(LEAST_SECTION_DEGREE))?;
        let hyperplane = Polynomial::linear(&large, (0..self.variables).map(|_| large.random()));
        let section: Vec<_> = fibre.iter().map(|form| embedded(&large, form)).chain([hyperplane]).collect();
        points.extend(isolated_zeros(&large, &section, self.variables)?);
        let mut centres = Vec::new();
        for span in points.iter().map(|point| Subspace::spanned(field, [point])).chain([all]) {
            if (1..self.variables).contains(&span.0.len()) && !centres.contains(&span) {
                centres.push(span);
            }
        }
        Ok(centres)
    }

    /// The special fibre of a model, with its singular points if they are finite in number.
    fn fibre<'a>(&self, place: &impl Valued<'a, Number = N>, model: &Model<N>) -> Result<Fibre<'a>> {
        let (forms, reductions) = self.equations(place, model)?;
        let mut singular = Vec::new();
        for one in 0..self.variables {
            let equations = forms.iter().map(|form| dehomogenised(place.global(), form, one)).collect();
            match (Chart { equations, variables: self.variables - 1, vanishing: one }).singular_points(place)? {
                Some(own) => singular.extend(own.into_iter().map(|point| (one, point))),
                None => return Ok(Fibre { reductions, singularity: Singularity::Worse, points: Vec::new() }),
            }
        }
        let singularity = classify(singular.iter().map(|(_, point)| point), || Ok(model.discriminant))?;
        Ok(Fibre { reductions, singularity, points: singular.into_iter().map(|(one, own)| (one, own.point)).collect() })
    }

    fn examine<'a>(
        &self,
        place: &impl Valued<'a, Number = N>,
        model: &Model<N>,
        may_move: bool,
    ) -> Result<Examined<Model<N>>> {
        let Fibre { reductions, singularity, points } = self.fibre(place, model)?;
        let mut neighbours = Vec::new();
        if singularity == Singularity::Worse && may_move {
            for centre in self.centres(place.residues(), &reductions, points)? {
                if centre != model.parent {
                    neighbours.push(self.magnified(place, model, &centre)?);
                }
            }
        }
        let strata = vec![Stratum::new(place.residues(), Space::projective(self.variables - 1), &reductions)?];
        Ok(Examined { fibre: SpecialFibre::Plain { strata, singularity }, neighbours })
    }

    /// The special fibre of its closure, in the coordinates that it has.
    pub(crate) fn closure<'a>(&self, place: &impl Valued<'a, Number = N>) -> Result<SpecialFibre> {
        Ok(self.examine(place, &self.first_model(place)?, false)?.fibre)
    }

    /// The best special fibre that is found.
    pub(crate) fn special_fibre<'a>(&self, place: &impl Valued<'a, Number = N>) -> Result<SpecialFibre> {
        let field = place.global();
        let first = self.first_model(place)?;
        let degree = first.lattices.len() - 1;
        // A step that divides nothing out of the forms adds at least this much.
        let slack = (degree * first.lattices[degree].len()) as i64;
        let terms = first.lattices.iter().map(Vec::len).sum::<usize>() * monomials(self.variables, degree).len();
        descend(first, slack, |model| {
            field.meter().keeping(Polynomial::bytes(field, 8 * terms), || self.examine(place, model, true))
        })
    }
}

struct Fibre<'a> {
    reductions: Vec<Polynomial>,
    singularity: Singularity,
    points: Vec<(usize, ClosedPoint<'a>)>,
}
