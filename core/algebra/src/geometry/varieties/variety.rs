//! Homogeneous equations in a space, and the cuts and pastes that make them smaller without changing any count.

use crate::algebra::linear::LinearSpan;
use crate::algebra::multivariate::{Polynomial, unit};
use crate::algebra::tower::{Element, FieldTower};
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::poly::form::Form;
use arithzeta_base::poly::term::{Exponents, GENERATOR, Term, coefficients, members};
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::sorting;
use arithzeta_base::zeta::lefschetz::LefschetzPolynomial;

/// The common zeros of some forms.
#[derive(Clone, Debug, PartialEq)]
pub struct Variety {
    pub space: Space,
    pub equations: Vec<Vec<Term>>,
}

/// A variety as a formal sum: some affine spaces, and a multiple of at most one smaller variety.
pub struct Reduced {
    pub cells: Vec<LefschetzPolynomial>,
    pub rest: Option<(LefschetzPolynomial, Variety)>,
}

impl Variety {
    pub fn forms(&self) -> Vec<Form<'_>> {
        self.equations.iter().map(|terms| Form { terms, variables: self.space.variables }).collect()
    }

    pub fn polynomials(&self, field: &FieldTower) -> Result<Vec<Polynomial>> {
        field.meter.hold(Polynomial::bytes(field, 2 * self.equations.iter().map(Vec::len).sum::<usize>()))?;
        self.equations.iter().map(|terms| Polynomial::from_terms(field, terms)).collect()
    }

    pub fn from_polynomials(field: &FieldTower, space: Space, polynomials: &[Polynomial]) -> Self {
        Self { space, equations: polynomials.iter().map(|f| f.to_terms(field)).collect() }
    }

    /// The bytes that it holds.
    pub fn bytes(&self) -> f64 {
        self.equations.iter().map(|terms| (size_of::<Term>() * terms.capacity() + 64) as f64).sum()
    }

    /// The same equations where other coordinates must be nonzero.
    pub fn within(&self, nonzero: u16) -> Self {
        Self { space: Space { nonzero, ..self.space }, equations: self.equations.clone() }
    }

    /// The part where one coordinate is zero, with that coordinate removed.
    pub fn section(&self, variable: usize) -> Self {
        let low = (1 << variable) - 1;
        let space = Space {
            variables: self.space.variables - 1,
            nonzero: self.space.nonzero & low | self.space.nonzero >> 1 & !low,
        };
        let close_up = |mut term: Term| {
            term.exponents[variable..GENERATOR].rotate_left(1);
            term
        };
        let restrict = |terms: &Vec<Term>| {
            terms.iter().copied().filter(|term| term.exponents[variable] == 0).map(close_up).collect()
        };
        Self { space, equations: self.equations.iter().map(restrict).collect() }
    }

    /// Exchanges two coordinates in the equations.
    pub fn swapped(&self, i: usize, j: usize) -> Self {
        let mut swapped = self.clone();
        for terms in &mut swapped.equations {
            terms.iter_mut().for_each(|term| term.exponents.swap(i, j));
            sorting::sort_by(terms, |s, t| t.cmp(s));
        }
        swapped
    }

    /// The coordinates that may be zero.
    fn unconstrained(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        members(self.space.all() & !self.space.nonzero)
    }

    /// Drops zero and repeated equations, and factors that cannot vanish. Returns false if a unit is left.
    fn tidy(&mut self) -> bool {
        self.equations.retain(|terms| !terms.is_empty());
        for (terms, i) in (0..self.equations.len()).flat_map(|k| members(self.space.nonzero).map(move |i| (k, i))) {
            let least = self.equations[terms].iter().map(|term| term.exponents[i]).min().unwrap_or(0);
            self.equations[terms].iter_mut().for_each(|term| term.exponents[i] -= least);
        }
        sorting::sort_by(&mut self.equations, |f, g| (f[0].degree(), f).cmp(&(g[0].degree(), g)));
        self.equations.dedup();
        self.space.variables > 0 && self.equations.first().is_none_or(|terms| terms[0].degree() > 0)
    }

    /// Whether the equations are all zero, or one is a unit on the space.
    pub fn is_everything_or_nothing(&self) -> bool {
        let mut tidied = self.clone();
        !tidied.tidy() || tidied.equations.is_empty()
    }

    /// Solves an equation c·x + (terms without x) for x, if that raises no degree.
    fn solve_one(&self, field: &FieldTower) -> Result<Option<Self>> {
        for (k, i) in (0..self.equations.len()).flat_map(|k| self.unconstrained().map(move |i| (k, i))) {
            let mut with = coefficients(&self.equations[k]).map(|group| group[0]).filter(|term| term.exponents[i] > 0);
            let (Some(term), None) = (with.next(), with.next()) else { continue };
            let is_alone = self
                .equations
                .iter()
                .enumerate()
                .all(|(j, terms)| j == k || terms.iter().all(|term| term.exponents[i] == 0));
            if term.exponents[i] != 1
                || term.support() & !self.space.nonzero != 1 << i
                || !(is_alone || term.degree() == 1)
            {
                continue;
            }
            let mut rest = self.clone();
            let solved = rest.equations.remove(k);
            if !is_alone {
                let solved = Polynomial::from_terms(field, &solved)?;
                let scale = field.neg(&field.invert(&solved.coefficient(field, i, 1).0[0].1));
                let value = solved.coefficient(field, i, 0).scaled(field, &scale);
                let given = rest.polynomials(field)?;
                let mut substituted = Vec::new();
                for f in &given {
                    let terms = given.iter().chain(&substituted).map(|f| f.0.len() + 1).sum();
                    let kept = 2.0 * self.bytes() + Polynomial::bytes(field, terms);
                    substituted.push(field.meter.keeping(kept, || f.substitute(field, i, &value))?);
                }
                rest = Self::from_polynomials(field, self.space, &substituted);
            }
            return Ok(Some(rest.section(i)));
        }
        Ok(None)
    }

    /// Peels off linear equations, free variables and cones.
    pub fn reduce(mut self, field: &FieldTower) -> Result<Reduced> {
        let mut cells = Vec::new();
        let mut class = LefschetzPolynomial::point();
        while self.tidy() {
            let used = self.equations.iter().flatten().fold(0, |used, term| used | term.support());
            if self.equations.is_empty() {
                cells.push(class.product(&self.space.class().0));
                break;
            } else if let Some(i) = members(self.space.all() & !used).next() {
                // If every other coordinate may be zero, the point where they all are lies on the variety.
                let is_unit = self.space.nonzero >> i & 1 == 1;
                let others = self.space.nonzero & !(1 << i);
                cells.extend((others == 0).then(|| class.clone()));
                class = class.product(&[-i64::from(is_unit), 1]);
                self = self.section(i);
            } else if let Some(smaller) = self.solve_one(field)? {
                self = smaller;
            } else {
                return Ok(Reduced { cells, rest: Some((class, self)) });
            }
        }
        Ok(Reduced { cells, rest: None })
    }

    /// The same variety in coordinates that show it to be a cone or a cylinder, if it is one.
    pub fn straightened(&self, field: &FieldTower) -> Result<Option<Self>> {
        // Each derivative has at most as many terms as the equations.
        let terms: usize = self.equations.iter().map(Vec::len).sum();
        let places = 3 * self.unconstrained().count() * terms * size_of::<(usize, Exponents)>();
        field.meter.keeping(Polynomial::bytes(field, 2 * terms) + places as f64, || self.along_flat_direction(field))
    }

    /// The variety where a direction that no equation depends on is an axis, if there is such a direction.
    fn along_flat_direction(&self, field: &FieldTower) -> Result<Option<Self>> {
        let polynomials = self.polynomials(field)?;
        let movable: Vec<usize> = self.unconstrained().collect();
        let partials = |i: usize| {
            polynomials
                .iter()
                .enumerate()
                .flat_map(move |(k, f)| f.derivative(field, i).0.into_iter().map(move |(u, c)| ((k, u), c)))
        };
        let mut places: Vec<_> = movable.iter().flat_map(|&i| partials(i).map(|(place, _)| place)).collect();
        sorting::sort(&mut places);
        places.dedup();
        let mut span = LinearSpan::new(field);
        for &i in &movable {
            let mut vector = vec![field.zero(); places.len()];
            partials(i).for_each(|(place, c)| vector[places.partition_point(|other| *other < place)] = c);
            let Some(direction) = span.offer(vector)? else { continue };
            // The derivative along this direction vanishes. In characteristic p the equations may depend on it even so.
            let shear = |f: &Polynomial| {
                let steps =
                    movable.iter().zip(&direction).filter(|&(&j, c): &(_, &Element)| j != i && !field.is_zero(c));
                steps.into_iter().try_fold(f.clone(), |f, (&j, c)| {
                    f.substitute(field, j, &Polynomial::new(field, [(unit(j), field.one()), (unit(i), c.clone())]))
                })
            };
            let sheared = polynomials.iter().map(shear).collect::<Result<Vec<_>>>()?;
            if sheared.iter().all(|f| f.degree_in(i) == 0) {
                return Ok(Some(Self::from_polynomials(field, self.space, &sheared)));
            }
        }
        Ok(None)
    }

    /// A hypersurface A·x + B = 0 as a formal sum over the space without x.
    ///
    /// Where A is not zero there is one x, and where A and B both are, every x will do.
    pub fn fibred(&self, field: &FieldTower) -> Result<Option<Vec<(LefschetzPolynomial, Self)>>> {
        let f = Polynomial::from_terms(field, &self.equations[0])?;
        let Some(i) = self.unconstrained().chain(0..self.space.variables).find(|&i| f.degree_in(i) == 1) else {
            return Ok(None);
        };
        let a = f.coefficient(field, i, 1);
        let b = f.coefficient(field, i, 0);
        let below = |equations: &[Polynomial]| Self::from_polynomials(field, self.space, equations).section(i);
        let mut parts = vec![
            (LefschetzPolynomial::point(), below(&[])),
            (LefschetzPolynomial(vec![-1]), below(core::slice::from_ref(&a))),
            (LefschetzPolynomial(vec![0, 1]), below(&[a, b.clone()])),
        ];
        if self.space.nonzero >> i & 1 == 1 {
            parts.push((LefschetzPolynomial(vec![-1]), below(&[b])));
        }
        if self.space.nonzero & !(1 << i) == 0 && f.degree() > 1 {
            parts.push((
                LefschetzPolynomial::point(),
                Self { space: Space { variables: 1, nonzero: 0 }, equations: Vec::new() },
            ));
        }
        Ok(Some(parts))
    }
}
