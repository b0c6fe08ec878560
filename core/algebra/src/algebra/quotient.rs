//! Finite-dimensional quotients of a polynomial ring, and the degrees of their closed points.
//!
//! The quick way is to factor the minimal polynomial of a random linear form. That finds every point that the form
//! tells apart from the others, and a count of dimensions proves that it did. The rest is a smaller algebra, whose
//! points are counted by the fixed spaces of Frobenius.

use super::coefficients::MeteredField;
use super::groebner::Basis;
use super::linear::LinearSpan;
use super::multivariate::{Polynomial, combine, unit};
use super::tower::{Element, FieldTower};
use super::univariate::Univariate;
use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arith::field::{Field, double_and_add};
use arithzeta_base::arith::natural::totient;
use arithzeta_base::poly::term::{Exponents, SLOTS, members};
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::key::StateKind;
use arithzeta_base::runtime::saved::Saved;
use core::ops::ControlFlow;

/// Up to this dimension Frobenius alone is quick enough.
const SMALL_DIMENSION: usize = 12;
/// A linear form is likely to take the same value at two points whose field has fewer elements than this many times the
/// dimension.
const CROWDED: f64 = 64.0;

/// An element of an algebra, by its coordinates.
pub(crate) type Vector = Vec<Element>;
/// The nonzero entries of a vector, each with its index.
type Sparse = Vec<(usize, Element)>;

/// A finite-dimensional algebra, on a basis of monomials that starts with 1.
pub struct Quotient<'a> {
    field: &'a FieldTower<'a>,
    /// Each monomial but the first, as an earlier one and a variable.
    steps: Vec<(usize, usize)>,
    /// For each monomial and variable, their product.
    products: Vec<Vec<Sparse>>,
}

/// Multiplication by a linear form, by columns with their indices. Most are sparse, and the others are kept in full.
struct Operator {
    sparse: Vec<(usize, Sparse)>,
    full_indices: Vec<usize>,
    full: Vec<Vector>,
}

impl<'a> Quotient<'a> {
    /// The quotient by a zero-dimensional ideal in this many variables, on its standard monomials.
    pub fn new(field: &'a FieldTower<'a>, basis: &Basis, variables: usize) -> Result<Self> {
        let mut monomials: Vec<Exponents> = Some([0; SLOTS]).filter(|one| basis.is_standard(one)).into_iter().collect();
        let mut places: BTreeMap<Exponents, usize> = monomials.iter().map(|&one| (one, 0)).collect();
        let times = |u: &Exponents, i| combine(u, &unit(i), |e, f| e + f);
        let mut steps = Vec::new();
        let mut done = 0;
        while done < monomials.len() {
            field.meter.hold(Polynomial::bytes(field, (2 * variables + 2) * monomials.len()))?;
            field.meter.count_products(variables * (8 + basis.0.len() / 8));
            // Even the quick way takes the square of the dimension.
            field.meter.afford(field.work(monomials.len() * monomials.len()))?;
            for (i, u) in (0..variables).map(|i| (i, times(&monomials[done], i))).collect::<Vec<_>>() {
                if basis.is_standard(&u) && !places.contains_key(&u) {
                    places.insert(u, monomials.len());
                    monomials.push(u);
                    steps.push((done, i));
                }
            }
            done += 1;
        }
        let mut entries = (2 * variables + 2) * monomials.len();
        let mut product = |u: &Exponents, i: usize| -> Result<Sparse> {
            let reduced = basis.reduce(field, Polynomial::monomial(field, times(u, i)))?;
            entries += reduced.0.len();
            field.meter.hold(Polynomial::bytes(field, entries))?;
            Ok(reduced.0.into_iter().filter_map(|(v, c)| Some((*places.get(&v)?, c))).collect())
        };
        let products =
            monomials.iter().map(|u| (0..variables).map(|i| product(u, i)).collect()).collect::<Result<_>>()?;
        Ok(Self { field, steps, products })
    }

    pub(crate) fn dimension(&self) -> usize {
        self.products.len()
    }

    fn variables(&self) -> usize {
        self.products.first().map_or(0, Vec::len)
    }

    /// The elements that the table of products holds.
    fn entries(&self) -> usize {
        self.products.iter().flatten().map(|product| product.len() + 1).sum()
    }

    fn zero(&self) -> Vector {
        vec![self.field.zero(); self.dimension()]
    }

    pub(crate) fn one(&self) -> Vector {
        (0..self.dimension()).map(|i| self.field.integer((i == 0).into())).collect()
    }

    fn shift(&self, x: &[Element], variable: usize) -> Vector {
        let mut shifted = self.zero();
        for (scale, products) in x.iter().zip(&self.products).filter(|(scale, _)| !self.field.is_zero(scale)) {
            products[variable].iter().for_each(|(i, c)| self.field.mul_add(&mut shifted[*i], scale, c));
        }
        shifted
    }

    /// The degrees of the closed points.
    pub fn point_degrees(&self) -> Result<Vec<usize>> {
        if self.dimension() <= SMALL_DIMENSION {
            return self.degrees_by_frobenius();
        }
        let field = self.field;
        let form = self.random_form()?;
        // Each is a product of the irreducible factors of one degree and one multiplicity.
        let mut parts = Vec::new();
        let minimal = self.divisor_of_minimal_polynomial(&form)?;
        for (squarefree, multiplicity) in field.squarefree_parts(&minimal)? {
            let by_degree = field.parts_by_degree(squarefree)?;
            parts.extend(by_degree.into_iter().map(|(part, degree)| (part, degree, multiplicity)));
        }
        let degrees = |parts: &[(Univariate, usize, usize)]| -> Vec<usize> {
            parts.iter().flat_map(|(part, degree, _)| vec![*degree; (part.len() - 1) / degree]).collect()
        };
        if minimal.len() == self.dimension() + 1 {
            return Ok(degrees(&parts));
        }
        let order = arithzeta_base::runtime::real::power(field.p() as f64, field.degree());
        let crowded = (1..)
            .take_while(|&m| arithzeta_base::runtime::real::power(order, m) < CROWDED * self.dimension() as f64)
            .count();
        // The second try leaves out more points of low degree, and all that are not reduced.
        for (least_degree, most_multiplicity) in [(crowded + 1, usize::MAX), (4 * crowded + 2, 1)] {
            parts.retain(|&(_, degree, multiplicity)| degree >= least_degree && multiplicity <= most_multiplicity);
            let factors = parts.iter().flat_map(|(part, _, multiplicity)| core::iter::repeat_n(part, *multiplicity));
            let h = factors.fold(vec![field.one()], |h, part| field.product(&h, part));
            if h.len() > 1
                && let Some(rest) = self.complement(&form, &h)?
            {
                return Ok([degrees(&parts), rest.point_degrees()?].concat());
            }
        }
        self.degrees_by_frobenius()
    }

    fn random_form(&self) -> Result<Operator> {
        let field = self.field;
        let scales: Vector = (0..self.variables()).map(|_| field.random()).collect();
        let mut form = Operator { sparse: Vec::new(), full_indices: Vec::new(), full: Vec::new() };
        let entries = self.entries();
        for (index, products) in self.products.iter().enumerate() {
            let terms = products
                .iter()
                .zip(&scales)
                .flat_map(|(product, scale)| product.iter().map(move |(i, c)| (*i, field.mul(c, scale))));
            if 8 * products.iter().map(Vec::len).sum::<usize>() < self.dimension() {
                form.sparse.push((index, terms.collect()));
                continue;
            }
            field.meter.hold(field.bytes(3 * entries + (form.full.len() + 16) * self.dimension()))?;
            let mut column = self.zero();
            terms.for_each(|(i, c)| column[i] = field.add(&column[i], &c));
            form.full_indices.push(index);
            form.full.push(column);
        }
        Ok(form)
    }

    fn image_under(&self, form: &Operator, x: &[Element]) -> Result<Vector> {
        let field = self.field;
        let mut image = self.zero();
        field.meter.check()?;
        for (index, column) in &form.sparse {
            column.iter().for_each(|(i, c)| field.mul_add(&mut image[*i], &x[*index], c));
        }
        let scales: Vector = form.full_indices.iter().map(|&index| x[index].clone()).collect();
        field.add_combination(&mut image, &scales, &form.full);
        Ok(image)
    }

    /// The minimal polynomial of a random coordinate of the powers of a form (Wiedemann's method). It divides the minimal
    /// polynomial of the form, and usually is that.
    fn divisor_of_minimal_polynomial(&self, form: &Operator) -> Result<Univariate> {
        let field = self.field;
        let weights: Vector = (0..self.dimension()).map(|_| field.random()).collect();
        let describe = |words: &mut Vec<u64>| self.products.write(words);
        let first: (Vector, Vector) = (self.one(), Vec::new());
        let (_, sequence) = field.resumable(StateKind::KrylovSequence, describe, first, |(power, sequence)| {
            let mut coordinate = field.zero();
            weights.iter().zip(&*power).for_each(|(weight, x)| field.mul_add(&mut coordinate, weight, x));
            sequence.push(coordinate);
            *power = self.image_under(form, power)?;
            Ok(if sequence.len() < 2 * self.dimension() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        })?;
        field.minimal_polynomial(&sequence)
    }

    /// For a divisor h of the minimal polynomial of a form u: the algebra of all the points where h(u) is not zero, if
    /// the others are one for each irreducible factor of h, of its degree.
    ///
    /// The quotient by h(u) has dimension at least deg h, and equality means just that. If the ideal of h(u)² has
    /// codimension deg h, equality holds, and that ideal is the ideal of h(u), so it is a direct factor of the algebra.
    fn complement(&self, form: &Operator, h: &[Element]) -> Result<Option<Self>> {
        let field = self.field;
        let expected = self.dimension() + 1 - h.len();
        let times_h = |x: &Vector| {
            h.iter().try_rfold(self.zero(), |high, c| {
                let mut sum = self.image_under(form, &high)?;
                sum.iter_mut().zip(x).for_each(|(sum, x)| field.mul_add(sum, c, x));
                Result::Ok(sum)
            })
        };
        let mut rest = Self { field, steps: Vec::new(), products: Vec::new() };
        // The multiples of h(u)² by the monomials of the new basis, and the place in it of each vector that was offered.
        let mut multiples = vec![times_h(&times_h(&self.one())?)?];
        let mut places = vec![Some(0)];
        let mut span = LinearSpan::new(field);
        if span.offer(multiples[0].clone())?.is_some() {
            return Ok(None);
        }
        while rest.dimension() < multiples.len() && multiples.len() <= expected {
            let index = rest.dimension();
            let mut products = Vec::new();
            field.meter.hold(field.bytes(3 * self.entries() + 4 * (multiples.len() + 8) * self.dimension()))?;
            for variable in 0..self.variables() {
                let shifted = self.shift(&multiples[index], variable);
                if let Some(relation) = span.offer(shifted.clone())? {
                    let terms = places.iter().zip(&relation).filter(|(_, c)| !field.is_zero(c));
                    products.push(terms.filter_map(|(place, c)| Some(((*place)?, field.neg(c)))).collect());
                    places.push(None);
                } else {
                    products.push(vec![(multiples.len(), field.one())]);
                    places.push(Some(multiples.len()));
                    multiples.push(shifted);
                    rest.steps.push((index, variable));
                }
            }
            rest.products.push(products);
        }
        Ok((multiples.len() == expected).then_some(rest))
    }

    /// The images of the monomials under a map that is known on one and on each step.
    fn images(&self, first: Vector, step: impl Fn(&[Element], usize) -> Vector) -> Result<Vec<Vector>> {
        self.steps.iter().try_fold(vec![first], |mut images, &(earlier, variable)| {
            images.push(step(&images[earlier], variable));
            self.field.meter.check().map(|()| images)
        })
    }

    pub(crate) fn apply(&self, matrix: &[Vector], x: &[Element]) -> Vector {
        let mut image = self.zero();
        self.field.add_combination(&mut image, x, matrix);
        image
    }

    /// The matrix of multiplication by an element.
    pub(crate) fn matrix(&self, x: &[Element]) -> Result<Vec<Vector>> {
        self.images(x.to_vec(), |earlier, variable| self.shift(earlier, variable))
    }

    fn nullity(&self, columns: impl Iterator<Item = Vector>) -> Result<usize> {
        let mut span = LinearSpan::new(self.field);
        columns.map(|column| Ok(usize::from(span.offer(column)?.is_some()))).sum()
    }

    /// The class of a polynomial in its variables, by Horner's rule.
    pub(crate) fn element(&self, f: &Polynomial) -> Result<Vector> {
        let field = self.field;
        field.meter.check()?;
        let mut value = self.zero();
        let Some(variable) = members(f.support()).next() else {
            value.iter_mut().zip(&f.0).for_each(|(x, (_, c))| x.clone_from(c));
            return Ok(value);
        };
        for exponent in (0..=f.degree_in(variable)).rev() {
            let own = self.element(&f.coefficient(field, variable, exponent))?;
            value = self.shift(&value, variable).iter().zip(&own).map(|(x, y)| field.add(x, y)).collect();
        }
        Ok(value)
    }

    pub(crate) fn product(&self, x: &[Element], y: &[Element]) -> Result<Vector> {
        Ok(self.apply(&self.matrix(x)?, y))
    }

    pub(crate) fn power(&self, x: Vector, exponent: u64) -> Result<Vector> {
        let product = |x: &Result<Vector>, y: &Result<Vector>| {
            self.product(x.as_ref().map_err(|error| *error)?, y.as_ref().map_err(|error| *error)?)
        };
        double_and_add(Ok(self.one()), &Ok(x), exponent, product)
    }

    /// The inverse of an element, if it is a unit.
    pub(crate) fn inverse(&self, x: &[Element]) -> Result<Option<Vector>> {
        let mut span = LinearSpan::new(self.field);
        for column in self.matrix(x)? {
            if span.offer(column)?.is_some() {
                return Ok(None);
            }
        }
        let relation = span.offer(self.one())?;
        Ok(relation.map(|relation| relation[..self.dimension()].iter().map(|c| self.field.neg(c)).collect()))
    }

    /// The matrix of x ↦ x^q.
    pub(crate) fn frobenius(&self) -> Result<Vec<Vector>> {
        let field = self.field;
        let conjugate = |variable: usize| {
            let x = self.shift(&self.one(), variable);
            self.matrix(&(0..field.degree()).try_fold(x, |x, _| self.power(x, field.p()))?)
        };
        let conjugates = (0..self.variables()).map(conjugate).collect::<Result<Vec<_>>>()?;
        self.images(self.one(), |earlier, variable| self.apply(&conjugates[variable], earlier))
    }

    /// The bytes of the work on matrices of its size.
    pub(crate) fn matrix_bytes(&self) -> f64 {
        self.field.bytes((self.variables() + 8) * self.dimension() * (self.dimension() + 4))
    }

    /// A point of degree m gives Frobenius the eigenvalues of each order that divides m.
    fn degrees_by_frobenius(&self) -> Result<Vec<usize>> {
        if self.dimension() <= 1 {
            return Ok(vec![1; self.dimension()]);
        }
        let mut multiples = self.cyclotomic_multiplicities(|words| self.products.write(words), &|| self.frobenius())?;
        for m in (1..=multiples.len()).rev() {
            multiples[m - 1] -= multiples.iter().skip(2 * m - 1).step_by(m).sum::<usize>();
        }
        Ok((1..).zip(multiples).flat_map(|(m, count)| vec![m; count]).collect())
    }

    /// For an operator that is nilpotent on one part, and on the rest is a signed permutation over the algebraic closure:
    /// how often each of Φ_1, Φ_2, … divides the polynomial that this permutation has over the integers.
    ///
    /// Its r-th power fixes φ(k) dimensions for each Φ_k with k | r, in any characteristic in which the signs differ.
    /// `describe` writes what tells this operator from others in a journal.
    pub(crate) fn cyclotomic_multiplicities(
        &self,
        describe: impl Fn(&mut Vec<u64>),
        operator: &dyn Fn() -> Result<Vec<Vector>>,
    ) -> Result<Vec<usize>> {
        let field = self.field;
        let size = self.dimension();
        field.meter.hold(self.matrix_bytes())?;
        // The state is the operator, its r-th power, and the multiplicities up to r.
        let first: ((Vec<Vector>, Vec<Vector>), Vec<usize>) = Default::default();
        let (_, multiples) = field.resumable(StateKind::FixedDimensions, describe, first, |state| {
            let ((frobenius, power), multiples) = state;
            if frobenius.is_empty() {
                *frobenius = operator()?;
                power.clone_from(frobenius);
                return Ok(ControlFlow::Continue(()));
            }
            let less_one = power.iter().enumerate().map(|(i, column)| {
                let mut column = column.clone();
                column[i] = field.sub(&column[i], &field.one());
                column
            });
            let dimensions = |multiples: &[usize], r: usize| {
                (1..).zip(multiples).filter(|(k, _)| r.is_multiple_of(*k)).map(|(k, n)| totient(k) * n).sum::<usize>()
            };
            let r = multiples.len() + 1;
            multiples.push((self.nullity(less_one)? - dimensions(multiples, r)) / totient(r));
            if dimensions(multiples, 0) + self.nullity(power.iter().cloned())? == size {
                return Ok(ControlFlow::Break(()));
            }
            *power = power.iter().map(|column| self.apply(frobenius, column)).collect();
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(multiples)
    }
}
