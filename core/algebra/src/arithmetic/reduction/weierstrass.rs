//! The equations y² + h·y = f of a hyperelliptic curve at a place above 2, and Liu's steps towards a minimal one.

use super::descent::{Examined, Weighed, descend};
use super::fibre::{Singularity, SpecialFibre, Stratum};
use super::singular_points::{Chart, classify};
use crate::algebra::coefficients::{Coefficient, MeteredField};
use crate::algebra::multivariate::Polynomial;
use crate::algebra::tower::Element;
use crate::arithmetic::fields::polynomials::{self, product, scaled, sum};
use crate::arithmetic::fields::valued::Valued;
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::{Field, univariate};
use arithzeta_base::runtime::error::Result;

/// Every rational point of the line is tried, if the residue field has at most this degree.
const MOST_RESIDUE_DEGREE: usize = 10;
/// A step changes the weight by g + 1 less an even number, so the way down may lead up by this much.
const SLACK: i64 = 2;

/// An integral equation, in the weighted plane where y has the weight g + 1.
#[derive(Clone)]
struct Equation<N> {
    genus: usize,
    h: Vec<N>,
    f: Vec<N>,
    /// Whether the point x = ∞ leads back to the equation that this one came from.
    has_parent: bool,
}

impl<N: Coefficient> Equation<N> {
    /// Divides y by π for as long as a shift of y allows that, and says how often it did.
    fn normalise<'a>(&mut self, place: &impl Valued<'a, Number = N>) -> Result<i64> {
        let field = place.global();
        let residues = place.residues();
        let mut divisions = 0;
        while place.reduce_list(&self.h)?.is_empty() {
            field.meter().hold(field.bytes(4 * self.f.len()))?;
            field.meter().check()?;
            let roots = place.reduce_list(&self.f)?.into_iter().step_by(2);
            let shift = roots.map(|c| place.lift(&residues.frobenius(&c, residues.degree() - 1)));
            let shift = polynomials::trim(field, shift.collect::<Result<_>>()?);
            let f = sum(field, &self.f, -1, &product(field, &shift, &sum(field, &self.h, 1, &shift)));
            if place.least_valuation(&f)?.is_some_and(|least| least < 2) {
                break;
            }
            self.h = scaled(field, &sum(field, &self.h, 2, &shift), &place.uniformiser(-1));
            self.f = scaled(field, &f, &place.uniformiser(-2));
            divisions += 1;
        }
        Ok(divisions)
    }

    /// The same curve in the coordinate 1/x.
    fn reversed(&self, field: &impl Field<Elem = N>) -> Self {
        let reverse = |f: &[N], degree: usize| {
            polynomials::trim(
                field,
                (0..=degree).rev().map(|i| f.get(i).cloned().unwrap_or_else(|| field.zero())).collect(),
            )
        };
        Self { h: reverse(&self.h, self.genus + 1), f: reverse(&self.f, 2 * self.genus + 2), ..*self }
    }

    /// The normal equation in the coordinate (x − centre)/π.
    fn magnified<'a>(mut self, place: &impl Valued<'a, Number = N>, centre: &N) -> Result<Weighed<Self>> {
        for f in [&mut self.h, &mut self.f] {
            univariate::translate(place.global(), f, centre);
            (0..).zip(f).for_each(|(i, c)| *c = place.shifted(c, i));
        }
        self.has_parent = true;
        Ok(Weighed { weight: self.genus as i64 + 1 - 2 * self.normalise(place)?, model: self })
    }

    fn chart(&self, field: &impl MeteredField<Elem = N>, vanishing: usize) -> Chart<N> {
        let monomial = |i: i16, j: i16| core::array::from_fn(|k| [i, j, 0][k.min(2)]);
        let linear = (0..).zip(&self.h).map(|(i, c)| (monomial(i, 1), c.clone()));
        let constant = (0..).zip(&self.f).map(|(i, c)| (monomial(i, 0), field.neg(c)));
        let equation = Polynomial::new(field, linear.chain(constant).chain([(monomial(0, 2), field.one())]));
        Chart { equations: vec![equation], variables: 2, vanishing }
    }

    /// The valuation of its discriminant, which is that of the binary form h² + 4f, over 2^(4g + 4).
    fn discriminant<'a>(&self, place: &impl Valued<'a, Number = N>) -> Result<Option<i64>> {
        let field = place.global();
        let form = sum(field, &product(field, &self.h, &self.h), 4, &self.f);
        let missing = 2 * self.genus + 3 - form.len();
        let at_infinity = field.pow(&form[form.len() - 1], 2 * missing as u64);
        let scale = polynomials::power(field, &field.integer(2), -4 * (self.genus as i64 + 1));
        place.valuation(&field.mul(&polynomials::discriminant(field, &form)?, &field.mul(&at_infinity, &scale)))
    }

    fn examine<'a>(&self, place: &impl Valued<'a, Number = N>) -> Result<Examined<Self>> {
        let field = place.global();
        let residues = place.residues();
        let charts = [self.chart(field, 0), self.reversed(field).chart(field, 1)];
        let singularity = match [charts[0].singular_points(place)?, charts[1].singular_points(place)?] {
            [Some(finite), Some(infinite)] => classify(finite.iter().chain(&infinite), || self.discriminant(place))?,
            _ => Singularity::Worse,
        };
        let mut strata = Vec::new();
        for chart in &charts {
            strata.push(Stratum::affine(residues, &place.reduce(&chart.equations[0])?)?);
        }
        strata[1].variety = strata[1].variety.section(0);
        let mut neighbours = Vec::new();
        if singularity == Singularity::Worse && residues.degree() <= MOST_RESIDUE_DEGREE {
            for bits in 0..1u64 << residues.degree() {
                let centre: Element = (0..residues.degree()).map(|k| bits >> k & 1).collect();
                neighbours.push(self.clone().magnified(place, &place.lift(&centre)?)?);
                neighbours.retain(|next| next.weight <= SLACK);
            }
            if !self.has_parent {
                neighbours.push(self.reversed(field).magnified(place, &field.zero())?);
            }
        }
        Ok(Examined { fibre: SpecialFibre::Plain { strata, singularity }, neighbours })
    }
}

/// The best special fibre that is found for y² = F, where F is squarefree and the place lies above 2.
pub(crate) fn special_fibre<'a, V: Valued<'a>>(place: &V, branch: &[V::Number]) -> Result<SpecialFibre> {
    let content = place.least_valuation(branch)?.unwrap_or(0);
    let f = scaled(place.global(), branch, &place.uniformiser(-2 * content.div_euclid(2)));
    let mut first = Equation { genus: branch.len() / 2 - 1, h: Vec::new(), f, has_parent: false };
    first.normalise(place)?;
    descend(first, SLACK, |equation| equation.examine(place))
}
