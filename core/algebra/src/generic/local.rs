//! The facts that hold at one prime, and what they say about a variety there.

use super::fact::{Fact, Statement};
use crate::algebra::groebner::Basis;
use crate::algebra::multivariate::Polynomial;
use crate::algebra::rationals::Fraction;
use crate::algebra::tower::{Element, FieldTower};
use crate::geometry::curves::projection::Projection;
use crate::geometry::curves::singularities::Singularities;
use crate::geometry::varieties::ideal::Closure;
use crate::geometry::varieties::variety::Variety;
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::poly::term::Term;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::zeta::cells::Cells;

const UNLISTED_EXCEPTION: Error = Error::Internal("a fact over the rationals has a denominator that it did not list");

fn reduce_number(field: &FieldTower<'_>, x: &Fraction) -> Result<Element> {
    Ok(field.integer(x.residue(field.p()).ok_or(UNLISTED_EXCEPTION)? as i64))
}

pub(super) fn reduce_coefficients(field: &FieldTower<'_>, f: &[Fraction]) -> Result<Vec<Element>> {
    f.iter().map(|c| reduce_number(field, c)).collect()
}

fn reduce_polynomial(field: &FieldTower<'_>, f: &Polynomial<Fraction>) -> Result<Polynomial> {
    let terms = f.0.iter().map(|(u, c)| Ok((*u, reduce_number(field, c)?)));
    Ok(Polynomial::new(field, terms.collect::<Result<Vec<_>>>()?))
}

fn reduce_polynomials(field: &FieldTower<'_>, list: &[Polynomial<Fraction>]) -> Result<Vec<Polynomial>> {
    list.iter().map(|f| reduce_polynomial(field, f)).collect()
}

/// Whether some terms are the reduction of a form modulo p.
fn is_reduction(terms: &[Term], form: &Polynomial<Fraction>, p: u64) -> bool {
    let mut matched = 0;
    for (u, c) in &form.0 {
        let own = terms.binary_search_by(|term| u.cmp(&term.exponents)).map(|i| terms[i].coefficient);
        matched += usize::from(own.is_ok());
        if c.residue(p) != Some(own.unwrap_or(0).rem_euclid(p as i64) as u64) {
            return false;
        }
    }
    matched == terms.len()
}

/// Some facts, for varieties over a prime field. Each of its answers has been checked to be about the variety in question,
/// at a prime that is no exception.
#[derive(Clone, Copy)]
pub struct LocalFacts<'a> {
    pub facts: &'a [Fact],
    pub p: u64,
}

impl<'a> LocalFacts<'a> {
    /// The first statement that `pick` takes among those about some equations, in any order. `nonzero` is that of their
    /// space, unless it does not matter.
    fn find<T>(
        &self,
        equations: &[Vec<Term>],
        variables: usize,
        nonzero: Option<u16>,
        pick: impl Fn(&'a Statement) -> Option<T>,
    ) -> Option<T> {
        self.facts.iter().find_map(|fact| {
            let picked = pick(&fact.statement)?;
            let holds = nonzero.is_none_or(|nonzero| nonzero == fact.space.nonzero)
                && self.reduces_to(fact, equations, variables)
                && !fact.exceptions.include(self.p);
            holds.then_some(picked)
        })
    }

    /// Whether the forms of a fact reduce to some equations, in any order.
    fn reduces_to(&self, fact: &Fact, equations: &[Vec<Term>], variables: usize) -> bool {
        let has_lift = |terms: &Vec<Term>| fact.forms.iter().any(|form| is_reduction(terms, form, self.p));
        let has_image = |form| equations.iter().any(|terms| is_reduction(terms, form, self.p));
        fact.space.variables == variables
            && fact.forms.len() == equations.len()
            && equations.iter().all(has_lift)
            && (equations.len() == 1 || fact.forms.iter().all(has_image))
    }

    /// Whether a variety is the reduction of one that some kind of statement is about. This prime may be an exception.
    fn has_lift(&self, variety: &Variety, is_of_kind: fn(&Statement) -> bool) -> bool {
        let is_about_it = |fact: &Fact| self.reduces_to(fact, &variety.equations, variety.space.variables);
        self.facts.iter().any(|fact| is_of_kind(&fact.statement) && is_about_it(fact))
    }

    /// Whether a variety is the reduction of one that is smooth.
    pub fn is_smooth_over_rationals(&self, variety: &Variety) -> bool {
        self.has_lift(variety, |statement| matches!(statement, Statement::Smooth))
    }

    /// Whether a plane curve is the reduction of one that is nodal.
    pub fn is_nodal_over_rationals(&self, curve: &Variety) -> bool {
        self.has_lift(curve, |statement| matches!(statement, Statement::Nodal(_)))
    }

    fn about<T>(&self, variety: &Variety, pick: impl Fn(&'a Statement) -> Option<T>) -> Option<T> {
        self.find(&variety.equations, variety.space.variables, Some(variety.space.nonzero), pick)
    }

    /// Whether the Jacobian matrix of the equations of a variety is known to have full rank at all their zeros but the
    /// origin.
    pub fn is_smooth(&self, variety: &Variety) -> bool {
        self.find(&variety.equations, variety.space.variables, None, |statement| {
            matches!(statement, Statement::Smooth).then_some(())
        })
        .is_some()
    }

    /// The singular points of a projective plane curve, if it is known to be smooth or nodal.
    pub fn singularities(&self, field: &FieldTower<'_>, curve: &Variety) -> Result<Option<Singularities>> {
        let nodes = self.about(curve, |statement| match statement {
            Statement::Nodal(nodes) => Some(nodes),
            _ => None,
        });
        match nodes {
            Some(nodes) => nodes.at(field),
            None => Ok(self.is_smooth(curve).then(Singularities::default)),
        }
    }

    /// The closure of a variety, if that is known.
    pub fn closure(&self, field: &FieldTower<'_>, variety: &Variety) -> Result<Option<Closure>> {
        let closure = self.about(variety, |statement| match statement {
            Statement::Closure(closure) => Some(closure),
            _ => None,
        });
        let Some(Closure { basis, hilbert }) = closure else { return Ok(None) };
        Ok(Some(Closure { basis: Basis(reduce_polynomials(field, &basis.0)?), hilbert: *hilbert }))
    }

    /// The points of the closure of a variety, if that is known to be finite.
    pub fn points(&self, field: &FieldTower<'_>, variety: &Variety) -> Result<Option<Cells>> {
        let polynomial = self.about(variety, |statement| match statement {
            Statement::Finite(polynomial) => Some(polynomial),
            _ => None,
        });
        let Some(polynomial) = polynomial else { return Ok(None) };
        Ok(Some(Cells::points(field.factor_degrees(&reduce_coefficients(field, polynomial)?)?)))
    }

    /// A birational projection of the closure of a curve from a vertex, and the coordinate of that vertex.
    pub fn projection(&self, field: &FieldTower<'_>, curve: &Variety) -> Result<Option<(usize, Projection)>> {
        let found = self.about(curve, |statement| match statement {
            Statement::Projects(x, projection) => Some((*x, projection)),
            _ => None,
        });
        let Some((x, Projection::Birational { a, b, image, degree })) = found else { return Ok(None) };
        let projection = Projection::Birational {
            a: reduce_polynomial(field, a)?,
            b: reduce_polynomial(field, b)?,
            image: reduce_polynomials(field, image)?,
            degree: *degree,
        };
        Ok(Some((x, projection)))
    }

    /// Whether the closure of a variety is known to be finite, or a curve with a birational projection.
    pub fn is_finite_or_projects(&self, variety: &Variety) -> bool {
        let pick = |statement| matches!(statement, &Statement::Finite(_) | &Statement::Projects(..)).then_some(());
        self.about(variety, pick).is_some()
    }
}
