//! The closed points of finite schemes.

use super::analysis::Analysis;
use super::variety::Variety;
use crate::algebra::groebner::Basis;
use crate::algebra::linear::Span;
use crate::algebra::multivariate::{Polynomial, combine, unit};
use crate::algebra::{Element, Tower, Univariate};
use crate::error::Result;
use crate::field::{Field, double_and_add};
use crate::poly::{Exponents, SLOTS};
use crate::rational::Cells;
use crate::rational::polynomial::totient;
use alloc::vec;
use alloc::vec::Vec;

impl Analysis<'_> {
    /// The common zeros of nonzero forms in one or two variables.
    pub(super) fn points_on_line(&self, variety: &Variety) -> Result<Cells> {
        let (field, space, polynomials) = (&self.tower, variety.space, variety.polynomials(&self.tower)?);
        let mut common = Univariate::new();
        for f in polynomials.iter().filter(|_| space.variables == 2) {
            field.meter.hold(field.bytes(4 * f.degree()))?;
            field.meter.afford((f.degree() * common.len()) as f64)?;
            let mut dense = vec![field.zero(); f.degree() + 1];
            f.0.iter().for_each(|(u, c)| dense[u[0] as usize] = c.clone());
            common = field.gcd(&dense, &common);
        }
        let mut points = Cells::points(field.factor_degrees(&common)?);
        if space.variables == 2 {
            let is_zero =
                |variable: usize| i64::from(polynomials.iter().all(|f| f.degree_in(variable) < f.degree() as i16));
            points.push(
                (0, 1),
                is_zero(0) * i64::from(space.nonzero & 2 == 0) - is_zero(1) * i64::from(space.nonzero & 1),
            );
        }
        Ok(points)
    }

    /// The points of a finite projective scheme, chart by chart.
    pub(super) fn points_of(&self, forms: &[Polynomial], variables: usize) -> Result<Cells> {
        let (field, mut points) = (&self.tower, Cells::default());
        for lead in 0..variables {
            let on_chart = |mut u: Exponents| {
                u[lead] = 0;
                u[lead..].iter().all(|&e| e == 0).then_some(u)
            };
            let basis = Basis::new(field, &forms.iter().map(|f| f.map(field, on_chart)).collect::<Vec<_>>())?;
            points.add(&Quotient::new(field, &basis, lead)?.points()?, &[1]);
        }
        Ok(points)
    }
}

type Vector = Vec<Element>;

/// A finite-dimensional quotient of a polynomial ring, on its basis of standard monomials.
struct Quotient<'a> {
    field: &'a Tower,
    /// Each monomial but the first, as an earlier one and a variable.
    steps: Vec<(usize, usize)>,
    /// For each monomial and variable, their product as a sparse vector.
    products: Vec<Vec<Vec<(usize, Element)>>>,
}

impl<'a> Quotient<'a> {
    fn new(field: &'a Tower, basis: &Basis, variables: usize) -> Result<Self> {
        let mut monomials: Vec<Exponents> = Some([0; SLOTS]).filter(|one| basis.is_standard(one)).into_iter().collect();
        let (times, mut steps, mut done) = (|u: &Exponents, i| combine(u, &unit(i), |e, f| e + f), Vec::new(), 0);
        while done < monomials.len() {
            field.meter.hold(field.bytes((variables + 8) * monomials.len() * (monomials.len() + 4)))?;
            field.meter.afford(crate::cost::power(monomials.len() as f64, 3))?;
            for (i, u) in (0..variables).map(|i| (i, times(&monomials[done], i))).collect::<Vec<_>>() {
                if basis.is_standard(&u) && !monomials.contains(&u) {
                    monomials.push(u);
                    steps.push((done, i));
                }
            }
            done += 1;
        }
        let product = |u: &Exponents, i: usize| -> Result<Vec<(usize, Element)>> {
            let reduced = basis.reduce(field, Polynomial::monomial(field, times(u, i)))?;
            Ok(reduced.0.into_iter().filter_map(|(v, c)| Some((monomials.iter().position(|w| *w == v)?, c))).collect())
        };
        let products =
            monomials.iter().map(|u| (0..variables).map(|i| product(u, i)).collect()).collect::<Result<_>>()?;
        Ok(Self { field, steps, products })
    }

    fn one(&self) -> Vector {
        (0..self.products.len()).map(|i| self.field.integer((i == 0).into())).collect()
    }

    fn shift(&self, x: &[Element], variable: usize) -> Vector {
        let mut shifted = vec![self.field.zero(); x.len()];
        for (scale, products) in x.iter().zip(&self.products).filter(|(scale, _)| !self.field.is_zero(scale)) {
            products[variable].iter().for_each(|(i, c)| self.field.mul_add(&mut shifted[*i], scale, c));
        }
        shifted
    }

    /// The images of the monomials under a map that is known on one and on each step.
    fn images(&self, first: Vector, step: impl Fn(&[Element], usize) -> Vector) -> Vec<Vector> {
        self.steps.iter().fold(vec![first], |mut images, &(earlier, variable)| {
            images.push(step(&images[earlier], variable));
            images
        })
    }

    fn apply(&self, matrix: &[Vector], x: &[Element]) -> Vector {
        let mut image = vec![self.field.zero(); x.len()];
        for (scale, column) in x.iter().zip(matrix).filter(|(scale, _)| !self.field.is_zero(scale)) {
            image.iter_mut().zip(column).for_each(|(sum, c)| self.field.mul_add(sum, scale, c));
        }
        image
    }

    /// The matrix of multiplication by an element.
    fn matrix(&self, x: &[Element]) -> Vec<Vector> {
        self.images(x.to_vec(), |earlier, variable| self.shift(earlier, variable))
    }

    fn nullity(&self, columns: impl Iterator<Item = Vector>) -> Result<usize> {
        let mut span = Span::new(self.field);
        columns.map(|column| Ok(usize::from(span.offer(column)?.is_some()))).sum()
    }

    /// The closed points. The r-th power of Frobenius fixes gcd(r, m) dimensions for each point of degree m.
    fn points(&self) -> Result<Cells> {
        let (field, size, mut points) = (self.field, self.products.len(), Cells::default());
        let Some(variables) = self.products.first().map(Vec::len) else { return Ok(points) };
        let to_the_p = |x: Vector, _| {
            field.meter.afford((size * size) as f64 * f64::from(field.p().ilog2()))?;
            Ok(double_and_add(self.one(), &x, field.p(), |x, y| self.apply(&self.matrix(x), y)))
        };
        let conjugates = (0..variables)
            .map(|i| (0..field.degree()).try_fold(self.shift(&self.one(), i), to_the_p).map(|x| self.matrix(&x)));
        let conjugates = conjugates.collect::<Result<Vec<_>>>()?;
        let frobenius = self.images(self.one(), |earlier, variable| self.apply(&conjugates[variable], earlier));
        // `multiples[k − 1]` counts the points whose degree is a multiple of k, and those account for φ(k) dimensions each.
        let (mut power, mut multiples) = (frobenius.clone(), Vec::new());
        for r in 1.. {
            let less_one = power.iter().enumerate().map(|(i, column)| {
                let mut column = column.clone();
                column[i] = field.sub(&column[i], &field.one());
                column
            });
            let dimensions = |multiples: &[usize], r: usize| {
                (1..).zip(multiples).filter(|(k, _)| r.is_multiple_of(*k)).map(|(k, n)| totient(k) * n).sum::<usize>()
            };
            multiples.push((self.nullity(less_one)? - dimensions(&multiples, r)) / totient(r));
            if dimensions(&multiples, 0) + self.nullity(power.iter().cloned())? == size {
                break;
            }
            power = power.iter().map(|column| self.apply(&frobenius, column)).collect();
        }
        for m in (1..=multiples.len()).rev() {
            multiples[m - 1] -= multiples.iter().skip(2 * m - 1).step_by(m).sum::<usize>();
            points.push((0, m), multiples[m - 1] as i64);
        }
        Ok(points)
    }
}
