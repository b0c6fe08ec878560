//! The forms of an ideal that involve only some variables, or are linear in one more. They are found degree by degree,
//! as linear relations among normal forms.

use super::coefficients::MeteredField;
use super::groebner::Basis;
use super::linear::LinearSpan;
use super::multivariate::{Polynomial, combine, compare, divides, unit};
use alloc::{vec, vec::Vec};
use arithzeta_base::poly::term::{Exponents, SLOTS, members};
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::sorting;

/// A monomial, with its normal form.
type Reduced<E> = (Exponents, Polynomial<E>);

/// An elimination under way.
pub(crate) struct Elimination<'a, F: MeteredField> {
    field: &'a F,
    basis: &'a Basis<F::Elem>,
    /// The variables that are kept, as a bit mask.
    kept: u16,
    /// The degree that has been reached, and the monomials of that degree in those variables which are independent
    /// modulo the ideal.
    pub degree: usize,
    independent: Vec<Reduced<F::Elem>>,
    /// A Gröbner basis, up to that degree, of the forms of the ideal in those variables.
    pub(crate) relations: Vec<Polynomial<F::Elem>>,
}

impl<'a, F: MeteredField> Elimination<'a, F> {
    pub(crate) fn new(field: &'a F, basis: &'a Basis<F::Elem>, kept: u16) -> Self {
        let independent = vec![([0; SLOTS], Polynomial::monomial(field, [0; SLOTS]))];
        Self { field, basis, kept, degree: 0, independent, relations: Vec::new() }
    }

    /// The products of the independent monomials and some variables, in order, without the multiples of the relations.
    fn products(&self, variables: u16) -> Result<Vec<Reduced<F::Elem>>> {
        let times = |u: &Exponents, i: usize| combine(u, &unit(i), |e, f| e + f);
        let mut products: Vec<_> = self
            .independent
            .iter()
            .flat_map(|(u, form)| members(variables).map(move |i| (times(u, i), form, i)))
            .collect();
        products.retain(|(u, ..)| !self.relations.iter().any(|relation| divides(&relation.lead(), u)));
        // The last variable is in the fewest leading monomials, so a product by it needs the least reduction.
        sorting::sort_by(&mut products, |s, t| compare(&s.0, &t.0).then(t.2.cmp(&s.2)));
        products.dedup_by_key(|(u, ..)| *u);
        let longest = self.independent.iter().map(|(_, form)| form.0.len()).max().unwrap_or(0);
        self.field.meter().hold(Polynomial::bytes(self.field, 4 * products.len() * (longest + 4)))?;
        let reduced = |(u, form, i): (Exponents, &Polynomial<F::Elem>, usize)| {
            Ok((
                u,
                self.basis
                    .reduce(self.field, Polynomial(form.0.iter().map(|(v, c)| (times(v, i), c.clone())).collect()))?,
            ))
        };
        products.into_iter().map(reduced).collect()
    }

    /// Goes on to the next degree. If a variable x is named, returns a form A·x + B of the ideal in that degree, if
    /// there is one whose A is not in the ideal.
    pub(crate) fn advance(&mut self, x: Option<usize>) -> Result<Option<Polynomial<F::Elem>>> {
        let field = self.field;
        let plain = self.products(self.kept)?;
        let count = plain.len();
        let candidates = [plain, self.products(x.map_or(0, |x| 1 << x))?].concat();
        let mut places: Vec<Exponents> =
            candidates.iter().flat_map(|(_, form)| form.0.iter().map(|(u, _)| *u)).collect();
        let held = Polynomial::bytes(field, 2 * places.len());
        sorting::sort(&mut places);
        places.dedup();
        self.degree += 1;
        self.independent = Vec::new();
        let mut span = LinearSpan::new(field);
        for (k, (u, form)) in candidates.iter().enumerate() {
            let mut vector = vec![field.zero(); places.len()];
            form.0.iter().for_each(|(v, c)| vector[places.partition_point(|other| other < v)] = c.clone());
            let relation = field.meter().keeping(held, || span.offer(vector))?;
            match relation.map(|relation| Polynomial::new(field, candidates.iter().map(|(u, _)| *u).zip(relation))) {
                Some(relation) if k < count => self.relations.push(relation),
                Some(linear) => return Ok(Some(linear)),
                None => self.independent.extend((k < count).then(|| (*u, form.clone()))),
            }
        }
        Ok(None)
    }
}
