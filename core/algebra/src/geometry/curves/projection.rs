//! The projection of a projective curve X from a point, with the check that it is birational.
//!
//! Put the centre where only the coordinate x is not zero. If the ideal has a form A·x + B, then x = −B/A inverts the
//! projection wherever A is not zero. Let Y be defined by some forms of the ideal that lack x. If every equation of X
//! at x = −B/A is in the ideal of Y, then X and Y are isomorphic outside A = 0.

use crate::algebra::coefficients::{Coefficient, MeteredField};
use crate::algebra::elimination::Elimination;
use crate::algebra::groebner::{Basis, Hilbert};
use crate::algebra::multivariate::Polynomial;
use crate::algebra::tower::{Element, FieldTower};
use crate::geometry::varieties::ideal::hilbert_of;
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::runtime::error::Result;

/// A projective scheme of dimension one.
#[derive(Clone)]
pub struct SpaceCurve<E = Element> {
    pub variables: usize,
    pub degree: usize,
    /// Generators of its ideal, and a Gröbner basis.
    pub equations: Vec<Polynomial<E>>,
    pub basis: Basis<E>,
}

/// What an attempt to project has found.
#[derive(Debug)]
pub enum Projection<E = Element> {
    /// The curve meets A = 0 in finitely many points, and is isomorphic to an image of some degree outside them.
    /// There x is −B/A.
    Birational { a: Polynomial<E>, b: Polynomial<E>, image: Vec<Polynomial<E>>, degree: usize },
    /// This form is not in the ideal, but vanishes on a component. So the curve is reducible, or not reduced.
    ZeroDivisor(Polynomial<E>),
}

impl SpaceCurve {
    /// The curve in coordinates where a point is such a vertex, and the coordinate of that vertex. The point has a
    /// coordinate 1.
    pub fn centred(&self, field: &FieldTower, point: &[Element]) -> Result<(Self, usize)> {
        let x = point.iter().position(|c| *c == field.one()).unwrap_or(0);
        let moved = |f: &Polynomial| {
            (0..self.variables).filter(|&i| i != x).try_fold(f.clone(), |f, i| f.sheared(field, i, x, &point[i]))
        };
        let equations = self.equations.iter().map(moved).collect::<Result<Vec<_>>>()?;
        Ok((Self { basis: Basis::new(field, &equations)?, equations, ..*self }, x))
    }
}

impl<E: Coefficient> SpaceCurve<E> {
    /// Whether it passes through the point where only one coordinate is not zero.
    pub fn has_vertex(&self, x: usize) -> bool {
        self.equations.iter().all(|f| (f.degree_in(x) as usize) < f.degree())
    }

    /// The projection from a vertex, unless it seems not to be birational.
    pub fn project(&self, field: &impl MeteredField<Elem = E>, x: usize) -> Result<Option<Projection<E>>> {
        let mut elimination = Elimination::new(field, &self.basis, ((1 << self.variables) - 1) & !(1 << x));
        let top = self.basis.0.iter().map(Polynomial::degree).max().unwrap_or(0);
        let mut linear = None::<[Polynomial<E>; 2]>;
        let mut image = None::<(Basis<E>, usize)>;
        let mut found = 0;
        loop {
            let new = elimination
                .advance(linear.is_none().then_some(x))?
                .map(|form| [1, 0].map(|power| form.coefficient(field, x, power)));
            if let Some([a, _]) = &new
                && hilbert_of(field, &self.basis.0, core::slice::from_ref(a), self.variables)?.dimension > Some(0)
            {
                return Ok(Some(Projection::ZeroDivisor(a.clone())));
            }
            let has_news = new.is_some() || elimination.relations.len() > found;
            if elimination.relations.len() > core::mem::replace(&mut found, elimination.relations.len()) {
                let basis = Basis::new(field, &elimination.relations)?;
                let Hilbert { dimension, degree, .. } = basis.hilbert(field, self.variables - 1)?;
                image = (dimension <= Some(1)).then_some((basis, if dimension == Some(1) { degree } else { 0 }));
            }
            linear = linear.or(new);
            match (&linear, image.as_ref().filter(|(_, degree)| *degree <= self.degree)) {
                (Some([a, b]), Some((image, degree))) if has_news && self.is_over(field, x, [a, b], image)? => {
                    return Ok(Some(Projection::Birational {
                        a: a.clone(),
                        b: b.clone(),
                        image: image.0.clone(),
                        degree: *degree,
                    }));
                }
                // A birational projection has a form A·x + B of about the degree of its image at most.
                (None, Some((_, degree))) if elimination.degree > top.max(*degree) + 1 => return Ok(None),
                _ => {}
            }
        }
    }

    /// Whether x = −b/a takes an image back into the curve.
    fn is_over(
        &self,
        field: &impl MeteredField<Elem = E>,
        x: usize,
        linear: [&Polynomial<E>; 2],
        image: &Basis<E>,
    ) -> Result<bool> {
        for f in &self.equations {
            if !f.at_fraction(field, x, linear, &|g| image.reduce(field, g))?.0.is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A form of least degree in the ideal that involves only three variables.
    pub fn eliminant(&self, field: &impl MeteredField<Elem = E>, kept: u16) -> Result<Polynomial<E>> {
        let mut elimination = Elimination::new(field, &self.basis, kept);
        while elimination.relations.is_empty() {
            elimination.advance(None)?;
        }
        Ok(elimination.relations.swap_remove(0))
    }
}
