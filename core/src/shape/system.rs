//! Several equations: finite schemes, curves in higher-dimensional space, and smooth complete intersections.

use super::analysis::Analysis;
use super::decomposition::Decomposition;
use super::hypersurface::projective_space;
use crate::algebra::groebner::{Basis, Hilbert};
use crate::algebra::multivariate::{Polynomial, combine, unit};
use crate::algebra::tower::FieldTower;
use crate::arith::field::Field;
use crate::arith::int::Int;
use crate::geometry::curve_bounds::CurveBounds;
use crate::geometry::variety::Variety;
use crate::job::Unknown;
use crate::poly::term::{SLOTS, members};
use crate::recover::justification::Justification;
use crate::runtime::error::{Error, Result};
use crate::zeta::closed_points::MAX_POINT_DEGREE;
use crate::zeta::weil::WeilBounds;
use alloc::vec;
use alloc::vec::Vec;

/// The pairs of linear forms tried in showing that a curve is arithmetically Cohen–Macaulay.
const PAIRS: usize = 6;
/// The hyperplanes tried in bounding the orbits of its components.
const HYPERPLANES: usize = 24;

/// Bézout's bound on the sum of the degrees of all components, of whatever dimension.
pub(crate) fn bezout(variety: &Variety) -> Int {
    let degrees = variety
        .equations
        .iter()
        .rev()
        .take(variety.space.variables - 1)
        .map(|terms| Int::from(i64::from(terms[0].degree())));
    degrees.fold(Int::ONE, |product, degree| product * degree)
}

/// The forms that vanish on the part where some coordinates are nonzero.
///
/// In reverse lexicographic order, dividing a basis by the last variable removes what lies in its hyperplane.
fn saturate(field: &FieldTower, mut forms: Vec<Polynomial>, variables: usize, nonzero: u16) -> Result<Basis> {
    for i in members(nonzero) {
        let swap = |f: &Polynomial, divided: i16| {
            f.map(field, |mut u| {
                u[variables - 1] -= divided;
                u.swap(i, variables - 1);
                Some(u)
            })
        };
        let basis = Basis::new(field, &forms.iter().map(|f| swap(f, 0)).collect::<Vec<_>>())?;
        forms = basis.0.iter().map(|f| swap(f, f.lead()[variables - 1])).collect();
    }
    Basis::new(field, &forms)
}

/// The determinant of the partial derivatives of some forms in as many variables.
fn minor(field: &FieldTower, forms: &[Polynomial], variables: u16) -> Result<Polynomial> {
    let Some((first, rest)) = forms.split_first() else { return Ok(Polynomial::monomial(field, [0; SLOTS])) };
    let mut sum = Polynomial::default();
    for (i, sign) in members(variables).zip([1, -1].into_iter().cycle()) {
        let partial = first.derivative(field, i);
        if !partial.0.is_empty() {
            sum.add(
                field,
                (&field.integer(sign), &[0; SLOTS]),
                &partial.product(field, &minor(field, rest, variables & !(1 << i))?)?,
            );
        }
    }
    Ok(sum)
}

/// The degree of the primitive middle cohomology of a smooth complete intersection, from its Chern classes.
fn betti(variety: &Variety, dimension: usize) -> Option<usize> {
    let mut chern = vec![Int::ZERO; dimension + 1];
    chern[0] = bezout(variety);
    for _ in 0..variety.space.variables {
        (1..=dimension).rev().for_each(|i| chern[i] = chern[i] + chern[i - 1]);
    }
    for form in variety.forms() {
        (1..=dimension).for_each(|i| chern[i] = chern[i] - Int::from(form.degree() as i64) * chern[i - 1]);
    }
    (chern[dimension] - Int::from(dimension as i64 + 1))
        .abs()
        .to_i64()
        .filter(|&betti| betti <= Int::BITS.into())
        .map(|betti| betti as usize)
}

impl Analysis<'_> {
    fn hilbert_with(&self, forms: &[Polynomial], more: Vec<Polynomial>, variables: usize) -> Result<Hilbert> {
        Basis::new(&self.tower, &[forms, &more].concat())?.hilbert(&self.tower, variables)
    }

    /// The invariants of a variety's closure.
    pub(crate) fn closure_of(&self, variety: &Variety) -> Result<(Basis, Hilbert)> {
        let basis =
            saturate(&self.tower, variety.polynomials(&self.tower)?, variety.space.variables, variety.space.nonzero)?;
        let hilbert = basis.hilbert(&self.tower, variety.space.variables)?;
        Ok((basis, hilbert))
    }

    pub(crate) fn system(&self, variety: Variety, force_engine: bool) -> Result<Decomposition> {
        let (field, space, (closure, hilbert)) = (&self.tower, variety.space, self.closure_of(&variety)?);
        let is_solvable =
            |f: &Polynomial| f.degree() == 1 && f.0.iter().any(|(u, _)| members(!space.nonzero).any(|i| u[i] == 1));
        match hilbert.dimension {
            None => Ok(Decomposition::known(Default::default(), Justification::Factored)),
            Some(0) if force_engine => {
                Ok(self.job(Unknown::Points(hilbert.degree), variety, Justification::CountedPoints))
            }
            Some(0) => Ok(Decomposition::known(self.points_of(&closure.0, space.variables)?, Justification::Factored)),
            _ if closure.0.len() < variety.equations.len() || closure.0.iter().any(is_solvable) => {
                self.part(Variety::from_polynomials(field, space, &closure.0))
            }
            Some(dimension) if let Some(decomposition) = self.smooth_intersection(&variety, dimension)? => {
                Ok(decomposition)
            }
            Some(1) => self.space_curve(variety, &closure, hilbert),
            _ => {
                Err(Error::Unproved("the scheme has dimension two or more, and is not a smooth complete intersection"))
            }
        }
    }

    fn smooth_intersection(&self, variety: &Variety, dimension: usize) -> Result<Option<Decomposition>> {
        let (field, space, count) = (&self.tower, variety.space, variety.equations.len());
        if dimension + count + 1 != space.variables {
            return Ok(None);
        }
        // Where the Jacobian matrix has full rank, the zeros are smooth of the expected dimension.
        let (forms, mut minors) = (variety.polynomials(field)?, Vec::new());
        for variables in (0..=space.all()).filter(|variables| variables.count_ones() as usize == count) {
            minors.push(minor(field, &forms, variables)?);
            field
                .meter
                .hold(Polynomial::bytes(field, 3 * minors.iter().map(|minor| minor.0.len() + 1).sum::<usize>()))?;
        }
        if self.hilbert_with(&forms, minors, space.variables)?.dimension.is_some() {
            return Ok(None);
        }
        let degree = betti(variety, dimension).ok_or(WeilBounds::TOO_LARGE)?;
        let factor = WeilBounds { order: self.field.order(), degree, weight: dimension, pure: true };
        let mut decomposition = self.job(
            Unknown::Factor { factor, known: projective_space(dimension) },
            variety.within(0),
            Justification::Smooth,
        );
        decomposition.add(self.boundary(variety)?, &[-1]);
        Ok(Some(decomposition))
    }

    /// Whether two linear forms cut the curve's ring down to the length of its degree, which makes it Cohen–Macaulay.
    ///
    /// Then the curve is connected, and its arithmetic genus is the dimension of H¹(O).
    fn is_cohen_macaulay(&self, closure: &Basis, hilbert: Hilbert, variables: usize) -> Result<bool> {
        let field = &self.tower;
        for _ in 0..PAIRS {
            let pair = (0..2).map(|_| Polynomial::linear(field, (0..variables).map(|_| field.random()))).collect();
            if let Hilbert { dimension: None, degree, .. } = self.hilbert_with(&closure.0, pair, variables)? {
                return Ok(degree == hilbert.degree);
            }
        }
        Ok(false)
    }

    /// Tightens `bounds.orbits` by hyperplane sections.
    ///
    /// If a section consists of as many distinct points as the curve's degree, each lies on one component. So every orbit
    /// of m components has a closed point of its own there, and m divides that point's degree.
    fn bound_orbits(&self, closure: &Basis, variables: usize, bounds: &mut CurveBounds) -> Result<()> {
        let field = &self.tower;
        for _ in 0..HYPERPLANES {
            if bounds.largest_orbit() == 1 {
                break;
            }
            let hyperplane = Polynomial::linear(field, (0..variables).map(|_| field.random()));
            let section = Basis::new(field, &[&closure.0[..], &[hyperplane]].concat())?;
            let hilbert = section.hilbert(field, variables)?;
            if (hilbert.dimension, hilbert.degree) == (Some(0), bounds.degree) {
                let points = self.points_of(&section.0, variables)?;
                bounds.learn_from_section(&points.to_closed_points(bounds.degree));
            }
        }
        Ok(())
    }

    fn space_curve(&self, variety: Variety, closure: &Basis, hilbert: Hilbert) -> Result<Decomposition> {
        let (field, space, degree) = (&self.tower, variety.space, hilbert.degree);
        let is_intersection = space.nonzero == 0 && variety.equations.len() + 2 == space.variables;
        let (mut arithmetic_genus, mut pieces) = (CurveBounds::plane_genus(degree), 1);
        if is_intersection || self.is_cohen_macaulay(closure, hilbert, space.variables)? {
            arithmetic_genus = arithmetic_genus.min(hilbert.arithmetic_genus as usize);
        } else {
            pieces = bezout(&variety).to_i64().map_or(usize::MAX, |bound| bound as usize);
        }
        let genus = self.assumed_genus.map_or(arithmetic_genus, |assumed| assumed.min(arithmetic_genus));
        let is_genus_assumed = genus < arithmetic_genus;
        let mut bounds = CurveBounds {
            degree,
            genus,
            arithmetic_genus,
            is_genus_assumed,
            pieces,
            orbits: [u8::MAX; MAX_POINT_DEGREE],
        };
        bounds.check()?;
        self.bound_orbits(closure, space.variables, &mut bounds)?;
        // The closure meets each hyperplane that is left out in at most `degree` points.
        let walls = members(space.nonzero).fold([0; SLOTS], |u, i| combine(&u, &unit(i), |e, f| e + f));
        let outside =
            self.points_of(&[&closure.0[..], &[Polynomial::monomial(field, walls)]].concat(), space.variables)?;
        let boundary = outside.to_closed_points(degree);
        let mut decomposition = self.job(Unknown::Curve { bounds, boundary }, variety, Justification::Sieved);
        decomposition.cells.add(&outside, &[-1]);
        decomposition.is_assumed = is_genus_assumed;
        Ok(decomposition)
    }
}
