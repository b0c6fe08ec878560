//! The integral closure of `K[x]` in the function field of a plane curve, in characteristic zero.
//!
//! Let r be the radical of the discriminant. The derivation r·d/dx keeps the closure, and above a root of r it multiplies
//! (x − a)^λ by λ·r'. So the product of the r·d/dx − λ·r', over the fractions 0 ≤ λ < 1 that can occur, takes an integral function to
//! r times another. A lattice that these two operations keep is the whole closure.

use super::plane::branch_polynomial;
use crate::algebra::coefficients::MeteredField;
use crate::algebra::linear::LinearSpan;
use crate::algebra::multivariate::Polynomial;
use crate::arithmetic::fields::exact::{Algebraic, Exact};
use crate::arithmetic::fields::polynomials::{self, derivative, divide, product, scaled, sum};
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::natural::gcd;
use arithzeta_base::runtime::error::{Error, Result};

/// A polynomial in x, and one in x and y by its coefficients on the powers of y.
pub(super) type InX = Vec<Algebraic>;
pub(super) type InXY = Vec<InX>;

const NOT_INTEGRAL: Error = Error::Internal("a function that must be integral on a curve is not");

/// The ring `K[x, y]/F`, where F is monic of some degree d in y. Its elements have d coefficients.
pub(super) struct PlaneRing<'f, 'a> {
    pub(super) field: &'f Exact<'a>,
    pub(super) equation: InXY,
}

impl PlaneRing<'_, '_> {
    pub(super) fn degree(&self) -> usize {
        self.equation.len() - 1
    }

    /// The monomial c(x)·y^j.
    fn term(&self, c: InX, j: usize) -> InXY {
        let mut term = vec![Vec::new(); self.degree()];
        term[j] = c;
        term
    }

    /// Adds a multiple by a polynomial in x.
    pub(super) fn add(&self, total: &mut [InX], sign: i64, times: &[Algebraic], f: &[InX]) {
        total.iter_mut().zip(f).for_each(|(own, c)| *own = sum(self.field, own, sign, &product(self.field, times, c)));
    }

    pub(super) fn product(&self, f: &[InX], g: &[InX]) -> Result<InXY> {
        let d = self.degree();
        let mut total = vec![Vec::new(); 2 * d];
        f.iter().enumerate().for_each(|(j, c)| self.add(&mut total[j..], 1, c, g));
        while total.len() > d {
            self.field.meter.hold(self.field.bytes(4 * d * total.iter().map(Vec::len).sum::<usize>()))?;
            self.field.meter.check()?;
            let top = total.pop().unwrap_or_default();
            let first = total.len() - d;
            self.add(&mut total[first..], -1, &top, &self.equation);
        }
        Ok(total)
    }

    /// The derivatives of a polynomial by x and by y.
    pub(super) fn partials(&self, f: &[InX]) -> [InXY; 2] {
        let by_y = (0..).zip(f).skip(1).map(|(j, c)| scaled(self.field, c, &self.field.integer(j)));
        [f.iter().map(|c| derivative(self.field, c)).collect(), by_y.collect()]
    }

    /// The norm of an element, up to sign, and its quotient by the element, by the recurrence of Faddeev and Le Verrier.
    fn norm_and_cofactor(&self, f: &[InX]) -> Result<(InX, InXY)> {
        let field = self.field;
        let d = self.degree();
        let [_, by_y] = self.partials(&self.equation);
        let mut cofactor = self.term(vec![field.one()], 0);
        for k in 1..d as i64 {
            cofactor = self.product(&cofactor, f)?;
            // By Euler's formula, a trace is the last coefficient of the product with the derivative of the equation.
            let trace = &self.product(&cofactor, &by_y)?[d - 1];
            cofactor[0] = sum(field, &cofactor[0], -1, &scaled(field, trace, &field.invert(&field.integer(k))));
        }
        Ok((self.product(&cofactor, f)?.swap_remove(0), cofactor))
    }

    fn quotient(&self, f: InXY, monic: &[Algebraic]) -> Result<InXY> {
        let exact = |c: InX| {
            Some(divide(self.field, c, monic)).filter(|(_, rest)| rest.is_empty()).map(|(quotient, _)| quotient)
        };
        f.into_iter().map(exact).collect::<Option<_>>().ok_or(NOT_INTEGRAL)
    }
}

/// A lattice between the ring and its integral closure.
pub(super) struct Normalisation<'f, 'a> {
    pub(super) ring: PlaneRing<'f, 'a>,
    pub(super) denominator: InX,
    /// The numerators of a basis. Row j has the degree j in y, and its last coefficient is monic.
    rows: Vec<InXY>,
}

impl<'f, 'a> Normalisation<'f, 'a> {
    /// For a curve of degree d in y and in all, unless it is ramified or singular above x = ∞.
    pub(super) fn of(field: &'f Exact<'a>, f: &Polynomial<Algebraic>) -> Result<Option<Self>> {
        let d = f.degree();
        if branch_polynomial(field, f)?.len() <= d * (d - 1) {
            return Ok(None);
        }
        let mut equation = vec![vec![field.zero(); d + 1]; d + 1];
        f.0.iter().for_each(|(u, c)| equation[u[1] as usize][u[0] as usize] = c.clone());
        let scale = field.invert(&equation[d][0]);
        let ring = PlaneRing { field, equation: equation.iter().map(|c| scaled(field, c, &scale)).collect() };
        let [by_x, by_y] = ring.partials(&ring.equation);
        let (norm, cofactor) = ring.norm_and_cofactor(&by_y)?;
        let denominator = polynomials::gcd(field, &norm, &derivative(field, &norm))?;
        let radical = divide(field, norm, &denominator).0;
        let singular = polynomials::gcd(field, &radical, &denominator)?;
        // This is −r·dy/dx, times the denominator.
        let slope = ring.product(&by_x[..d], &cofactor)?;
        let rows = (0..d).map(|j| ring.term(denominator.clone(), j)).collect();
        let mut lattice = Self { ring, denominator, rows };
        loop {
            let derivatives: Vec<InXY> =
                lattice.rows.iter().map(|row| lattice.derivative(row, &radical, &slope)).collect::<Result<_>>()?;
            let before = lattice.index();
            derivatives.iter().try_for_each(|f| lattice.insert(f.clone()))?;
            if lattice.index() == before {
                for f in lattice.divided(&derivatives, &derivative(field, &radical), &singular)? {
                    lattice.insert(f)?;
                }
            }
            if lattice.index() == before {
                return Ok(Some(lattice));
            }
        }
    }

    /// The dimension of its quotient by the ring.
    pub(super) fn index(&self) -> usize {
        self.rows.iter().enumerate().map(|(j, row)| self.denominator.len() - row[j].len()).sum()
    }

    /// The numerator of r·d/dx of the function with some numerator.
    fn derivative(&self, f: &[InX], radical: &[Algebraic], slope: &[InX]) -> Result<InXY> {
        let Self { ring, denominator, .. } = self;
        let [by_x, by_y] = ring.partials(f);
        let mut total = vec![Vec::new(); ring.degree()];
        ring.add(&mut total, 1, &product(ring.field, radical, denominator), &by_x);
        ring.add(&mut total, -1, &product(ring.field, radical, &derivative(ring.field, denominator)), f);
        ring.add(&mut total, -1, &[ring.field.one()], &ring.product(&by_y, slope)?);
        ring.quotient(total, denominator)
    }

    fn reduce(&self, f: &mut [InX]) {
        f.iter_mut().for_each(|c| *c = divide(self.ring.field, core::mem::take(c), &self.denominator).1);
    }

    /// Adds a function to the lattice, by Euclid's algorithm on each coefficient.
    fn insert(&mut self, mut f: InXY) -> Result<()> {
        let field = self.ring.field;
        for j in (0..f.len()).rev() {
            loop {
                field.meter.check()?;
                let quotient = divide(field, f[j].clone(), &self.rows[j][j]).0;
                self.ring.add(&mut f, -1, &quotient, &self.rows[j]);
                self.reduce(&mut f[..j]);
                let Some(scale) = f[j].last().map(|top| field.invert(top)) else { break };
                f = core::mem::replace(&mut self.rows[j], f.iter().map(|c| scaled(field, c, &scale)).collect());
            }
        }
        Ok(())
    }

    /// The coefficients of a function of the lattice on its basis.
    fn coordinates(&self, f: &[InX]) -> InXY {
        let mut rest = f.to_vec();
        let mut found = rest.clone();
        for (j, row) in self.rows.iter().enumerate().rev() {
            found[j] = divide(self.ring.field, rest[j].clone(), &row[j]).0;
            self.ring.add(&mut rest, -1, &found[j], row);
        }
        found
    }

    /// The images of its basis under the product of the r·d/dx − λ·r', over the factor of r that has the singular points.
    /// The lattice holds the derivatives of its basis.
    fn divided(&self, derivatives: &[InXY], speed: &[Algebraic], singular: &[Algebraic]) -> Result<Vec<InXY>> {
        let ring = &self.ring;
        let field = ring.field;
        let d = ring.degree();
        let reduced = |f: InXY| f.into_iter().map(|c| divide(field, c, singular).1).collect::<InXY>();
        let matrix: Vec<InXY> = derivatives.iter().map(|f| reduced(self.coordinates(f))).collect();
        let speed = divide(field, speed.to_vec(), singular).1;
        let mut images = Vec::new();
        for j in 0..d {
            let mut image = ring.term(vec![field.one()], j);
            for (k, e) in
                (1..=d as i64).flat_map(|e| (0..e).map(move |k| (k, e))).filter(|&(k, e)| gcd(k as u64, e as u64) == 1)
            {
                field.meter.check()?;
                let mut next = vec![Vec::new(); d];
                image.iter().zip(&matrix).for_each(|(c, row)| ring.add(&mut next, e, c, row));
                ring.add(&mut next, -k, &speed, &image);
                image = reduced(next);
                // Only its span matters, and this keeps its numbers small.
                let scale = image.iter().rev().find_map(|c| c.last()).map_or(field.one(), |top| field.invert(top));
                image = image.iter().map(|c| scaled(field, c, &scale)).collect();
            }
            let mut function = vec![Vec::new(); d];
            image.iter().zip(&self.rows).for_each(|(c, row)| ring.add(&mut function, 1, c, row));
            images.push(ring.quotient(function, singular)?);
        }
        Ok(images)
    }

    /// A basis of the combinations of some polynomials whose lists of numbers add up to zero.
    fn kernel(&self, pairs: Vec<(InXY, Vec<Algebraic>)>) -> Result<Vec<InXY>> {
        let mut span = LinearSpan::new(self.ring.field);
        let mut found = Vec::new();
        for (_, numbers) in &pairs {
            if let Some(relation) = span.offer(numbers.clone())? {
                let mut total = vec![Vec::new(); self.ring.degree()];
                relation.into_iter().zip(&pairs).for_each(|(c, (f, _))| self.ring.add(&mut total, 1, &[c], f));
                found.push(total);
            }
        }
        Ok(found)
    }

    /// The coefficients of a polynomial for some powers of x.
    fn padded(&self, f: &[Algebraic], powers: core::ops::Range<usize>) -> Vec<Algebraic> {
        powers.map(|i| f.get(i).cloned().unwrap_or_else(|| self.ring.field.zero())).collect()
    }

    /// The multiples of a polynomial in x by the monomials up to some degree.
    fn multiples(&self, c: &[Algebraic], degree: usize) -> Vec<InXY> {
        let shifted = |i: usize| [&vec![self.ring.field.zero(); i][..], c].concat();
        (0..=degree)
            .flat_map(|j| (0..=degree - j).map(move |i| (i, j)))
            .map(|(i, j)| self.ring.term(shifted(i), j))
            .collect()
    }

    /// The numerators of a basis of the integral functions whose poles at infinity have at most some order below d.
    pub(super) fn functions(&self, order: usize) -> Result<Vec<InXY>> {
        let field = self.ring.field;
        let length = self.denominator.len() - 1;
        let mut pairs = Vec::new();
        for (j, row) in self.rows.iter().enumerate() {
            let mut f = row.clone();
            for _ in row[j].len()..=length {
                self.reduce(&mut f);
                let too_high = f
                    .iter()
                    .enumerate()
                    .flat_map(|(j, c)| self.padded(c, (length + order + 1).saturating_sub(j)..length));
                pairs.push((f.clone(), too_high.collect()));
                f = f.iter().map(|c| product(field, c, &[field.zero(), field.one()])).collect();
            }
        }
        Ok([self.multiples(&self.denominator, order), self.kernel(pairs)?].concat())
    }

    /// A basis of the polynomials A for which A·dx/F_y is regular. Its product with any integral function has an integral trace.
    pub(super) fn adjoints(&self) -> Result<Vec<InXY>> {
        let d = self.ring.degree();
        let mut pairs = Vec::new();
        for monomial in self.multiples(&[self.ring.field.one()], d - 3) {
            let mut remainders = Vec::new();
            for row in &self.rows {
                let trace = self.ring.product(&monomial, row)?.swap_remove(d - 1);
                remainders.extend(
                    self.padded(&divide(self.ring.field, trace, &self.denominator).1, 0..self.denominator.len() - 1),
                );
            }
            pairs.push((monomial, remainders));
        }
        self.kernel(pairs)
    }
}
