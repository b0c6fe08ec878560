//! The reduction of y^m = f(x) at a place that does not divide m, from the tree of the roots of f.

use super::fibre::{SpecialFibre, Stratum};
use crate::algebra::coefficients::{Coefficient, MeteredField};
use crate::algebra::multivariate::{Polynomial, unit};
use crate::algebra::tower::{Element, FieldTower};
use crate::arithmetic::fields::maclane::{Residual, Vertex, separate};
use crate::arithmetic::fields::polynomials::{self, Part};
use crate::arithmetic::fields::valued::Valued;
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::natural;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::zeta::cells::Cells;

/// A geometrically irreducible curve y^m = f(x).
#[derive(Clone, Debug)]
pub(crate) struct CyclicCover<N> {
    pub(crate) order: usize,
    /// The leading coefficient of f, and its parts, whose multiplicities are less than m.
    pub(crate) leading: N,
    parts: Vec<Part<N>>,
}

fn gcd(m: usize, n: i64) -> usize {
    natural::gcd(m as u64, n.unsigned_abs()) as usize
}

/// The genus of an irreducible y^m = f, from the degree and the multiplicity of each part of f, by Riemann and Hurwitz.
fn genus_of(m: usize, parts: impl Iterator<Item = (usize, usize)> + Clone) -> usize {
    let whole: usize = parts.clone().map(|(degree, e)| degree * e).sum();
    let ramification: usize = parts.chain([(1, whole)]).map(|(degree, e)| degree * (m - gcd(m, e as i64))).sum();
    ramification / 2 + 1 - m
}

/// The irreducible factors of t^n − c.
fn radicals(field: &FieldTower<'_>, n: usize, c: &Element) -> Result<Vec<Vec<Element>>> {
    let mut binomial = vec![field.zero(); n + 1];
    binomial[0] = field.neg(c);
    binomial[n] = field.one();
    Ok(field.factor(&binomial)?.into_iter().map(|(factor, _)| factor).collect())
}

/// The special fibre, as far as the tree has been seen.
struct Growing {
    order: usize,
    /// The degree of the residue field of the place.
    base_degree: usize,
    components: Vec<(Stratum, usize)>,
    graph: Cells,
    has_root: bool,
}

impl Growing {
    /// Adds the curves above the line of a vertex, and the edges above the path that leads to it.
    fn add<'a, V: Valued<'a>>(&mut self, place: &V, f: &[V::Number], vertex: &Vertex<'a, V::Number>) -> Result<()> {
        let constants = &vertex.branch.constants;
        let degree = constants.degree() / self.base_degree;
        let over = |x: &Element, y: &Element| constants.mul(x, &constants.invert(y));
        let Residual { value, polynomial, before: (s, dominant) } = vertex.residual(place, f)?;
        if core::mem::replace(&mut self.has_root, true) {
            let n = gcd(gcd(self.order, dominant.value), s as i64);
            let carry = vertex.branch.carry(&[(dominant.value / n as i64, n as i64)]);
            for factor in radicals(constants, n, &over(&dominant.unit, &carry))? {
                self.graph.push((0, degree * (factor.len() - 1)), 1);
            }
        }
        // The curve is t^d = R(y), where R is the residue of f over the d-th power of a monomial.
        let d = gcd(self.order, value);
        let (exponent, carry) = vertex.carry(&[(value / d as i64, d as i64)]);
        let mut right = vec![constants.zero(); (-exponent).rem_euclid(d as i64) as usize];
        right.extend(polynomial.iter().map(|c| over(c, &carry)));
        let parts = constants.squarefree_parts(&right)?;
        // If R = c·g^n, it has a component t^(d/n) = z·g for each root z of z^n = c.
        let n = parts.iter().fold(d, |n, (_, e)| gcd(n, *e as i64));
        let order = d / n;
        let genus = genus_of(order, parts.iter().map(|(part, e)| (part.len() - 1, e / n)));
        for factor in radicals(constants, n, &right[right.len() - 1])? {
            self.graph.push((0, degree * (factor.len() - 1)), -1);
            if genus > 0 {
                let (field, z) = constants.adjoin(&factor);
                let factors = parts.iter().flat_map(|(part, e)| core::iter::repeat_n(part, e / n % order));
                let g = factors.fold(vec![z], |g, part| field.product(&g, &field.embed_all(part)));
                let terms = (0..).zip(g).map(|(i, c)| (unit(0).map(|e| e * i), c));
                let top = (unit(1).map(|e| e * order as i16), field.integer(-1));
                self.components.push((Stratum::affine(&field, &Polynomial::new(&field, terms.chain([top])))?, genus));
            }
        }
        Ok(())
    }
}

impl<N: Coefficient> CyclicCover<N> {
    /// The curve y^m = f for a nonzero f, unless it is geometrically reducible.
    pub(crate) fn new(field: &impl MeteredField<Elem = N>, order: usize, f: &[N]) -> Result<Option<Self>> {
        let parts = polynomials::squarefree_parts(field, f)?.into_iter();
        let parts: Vec<_> = parts.map(|(part, e)| (part, e % order)).filter(|(_, e)| *e > 0).collect();
        let is_irreducible = parts.iter().fold(order, |n, (_, e)| gcd(n, *e as i64)) == 1;
        Ok(is_irreducible.then(|| Self { order, leading: f[f.len() - 1].clone(), parts }))
    }

    pub(crate) fn genus(&self) -> usize {
        genus_of(self.order, self.parts.iter().map(|(part, e)| (part.len() - 1, *e)))
    }

    /// The polynomial f, without its m-th powers.
    pub(crate) fn branch(&self, field: &impl Field<Elem = N>) -> Vec<N> {
        let factors = self.parts.iter().flat_map(|(part, e)| core::iter::repeat_n(part, *e));
        factors.fold(vec![self.leading.clone()], |f, part| polynomials::product(field, &f, part))
    }

    /// The monic radical of that.
    pub(crate) fn radical(&self, field: &impl Field<Elem = N>) -> Vec<N> {
        self.parts.iter().fold(vec![field.one()], |f, (part, _)| polynomials::product(field, &f, part))
    }

    /// Its reduction at a place that does not divide m. Its genus is positive.
    pub(crate) fn special_fibre<'a>(&self, place: &impl Valued<'a, Number = N>) -> Result<SpecialFibre> {
        let field = place.global();
        let f = self.branch(field);
        let base_degree = place.residues().degree();
        let mut fibre = Growing {
            order: self.order,
            base_degree,
            components: Vec::new(),
            graph: Cells::default(),
            has_root: false,
        };
        let all = separate(place, &self.radical(field), &mut |vertex| fibre.add(place, &f, vertex))?;
        let mut all = Some(all).filter(|_| self.parts.len() == 1);
        let mut swan = 0;
        for (part, e) in &self.parts {
            for mut factor in all.take().map_or_else(|| separate(place, part, &mut |_| Ok(())), Ok)? {
                swan += (self.order - gcd(self.order, *e as i64)) * factor.swan_conductor(place)?;
            }
        }
        Ok(SpecialFibre::Resolved { components: fibre.components, graph: fibre.graph, swan })
    }
}
