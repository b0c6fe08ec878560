//! The tree of MacLane valuations that separate the roots of a polynomial over a local field, by Montes's algorithm.
//!
//! A [`Vertex`] is a valuation on K(x), or a line in the special fibre of a model of P¹. A [`Branch`] is a direction away
//! from one, with a *key* polynomial φ. The vertices along it give larger and larger values to φ.
//!
//! Values are integers: those at a vertex are in units of 1/E, where E is its ramification index. Each value γ has one
//! *monomial* M(γ), a product of π and of the keys so far, in which the exponent of a key is less than its own share e of E.
//! The residue field of a vertex is k(y), where k is its field of constants and y is the residue of φ^e over a monomial.

use super::polynomials::{self, expansion, power};
use super::valued::Valued;
use crate::algebra::coefficients::{Coefficient, MeteredField};
use crate::algebra::tower::{Element, FieldTower};
use crate::algebra::univariate::Univariate;
use alloc::rc::Rc;
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::natural::gcd;
use arithzeta_base::runtime::error::{Error, Result};

const VANISHES: Error = Error::Internal("a polynomial that must not vanish has no valuation");

/// A direction away from a vertex, or the first direction away from infinity.
#[derive(Clone)]
pub(crate) struct Branch<'a, N> {
    /// The last vertex whose key has a lower degree, and the value of its y in this direction.
    below: Option<Rc<(Vertex<'a, N>, Element)>>,
    pub(crate) key: Vec<N>,
    pub(crate) constants: FieldTower<'a>,
    /// The E of the vertex below.
    pub(crate) ramification: i64,
    /// The value of the key where the branch begins.
    floor: Option<i64>,
}

/// The valuation on a branch that gives its key the value `height`/`index`, in the units of that branch.
#[derive(Clone)]
pub(crate) struct Vertex<'a, N> {
    pub(crate) branch: Branch<'a, N>,
    height: i64,
    index: i64,
}

/// The value γ of a nonzero polynomial whose degree is less than that of the key, and the residue of its quotient by M(γ).
#[derive(Clone)]
pub(crate) struct Leading {
    pub(crate) value: i64,
    pub(crate) unit: Element,
}

/// The same for any nonzero polynomial at a vertex, where the residue is a polynomial in y.
pub(crate) struct Residual {
    pub(crate) value: i64,
    pub(crate) polynomial: Univariate,
    /// The term a_s·φ^s that dominates on the branch just before the vertex, by s and by a_s.
    pub(crate) before: (usize, Leading),
}

impl<'a, N: Coefficient> Branch<'a, N> {
    pub(crate) fn leading(&self, place: &impl Valued<'a, Number = N>, a: &[N]) -> Result<Leading> {
        let Some((vertex, root)) = self.below.as_deref() else {
            let value = place.valuation(&a[0])?.ok_or(VANISHES)?;
            return Ok(Leading { value, unit: place.residue(&place.shifted(&a[0], -value))? });
        };
        let Residual { value, polynomial, .. } = vertex.residual(place, a)?;
        Ok(Leading { value, unit: self.constants.evaluate(&polynomial, root) })
    }

    /// Each s for which f has a term a_s·φ^s, with the leading part of a_s.
    fn terms(&self, place: &impl Valued<'a, Number = N>, f: &[N]) -> Result<Vec<(usize, Leading)>> {
        let digits = expansion(place.global(), f, &self.key)?.into_iter().enumerate();
        digits.filter(|(_, a)| !a.is_empty()).map(|(s, a)| Ok((s, self.leading(place, &a)?))).collect()
    }

    /// The residue of Π M(γ)^n over M(Σ n·γ), for some pairs (γ, n).
    pub(crate) fn carry(&self, powers: &[(i64, i64)]) -> Element {
        let Some((vertex, root)) = self.below.as_deref() else { return self.constants.one() };
        let (exponent, unit) = vertex.carry(powers);
        self.constants.mul(&power(&self.constants, root, exponent), &self.constants.embed(&unit))
    }

    /// A polynomial of lower degree than the key, with this value and this unit.
    pub(crate) fn lift(&self, place: &impl Valued<'a, Number = N>, value: i64, unit: &Element) -> Result<Vec<N>> {
        let Some((vertex, _)) = self.below.as_deref() else {
            return Ok(polynomials::trim(place.global(), vec![place.shifted(&place.lift(unit)?, value)]));
        };
        let residual: Univariate = unit.chunks(vertex.branch.constants.degree()).map(Element::from_slice).collect();
        vertex.lift(place, value, &residual)
    }

    /// The vertices on it where roots of f leave, in order. They are the sides of the Newton polygon of f.
    fn vertices(&self, terms: &[(usize, Leading)]) -> Vec<Vertex<'a, N>> {
        let mut vertices = Vec::new();
        let mut rest = terms;
        while let [(first, left), later @ ..] = rest {
            let slope = |(s, right): &(usize, Leading)| (left.value - right.value, (s - first) as i64);
            let steepest = (0..later.len()).max_by(|&i, &j| {
                let [(a, b), (c, d)] = [i, j].map(|k| slope(&later[k]));
                (a * d).cmp(&(c * b))
            });
            let Some(end) = steepest else { break };
            let (fall, run) = slope(&later[end]);
            if self.floor.is_some_and(|floor| fall <= floor * run) {
                break;
            }
            let common = gcd(fall.unsigned_abs(), run as u64) as i64;
            vertices.push(Vertex { branch: self.clone(), height: fall / common, index: run / common });
            rest = &later[end..];
        }
        vertices.reverse();
        vertices
    }

    /// The values of the products of powers of the earlier keys that have a lower degree than its own key.
    fn basis_values(&self) -> Vec<i64> {
        let Some((vertex, _)) = self.below.as_deref() else { return vec![0] };
        let count = ((self.key.len() - 1) / (vertex.branch.key.len() - 1)) as i64;
        let lower = vertex.branch.basis_values().into_iter();
        lower.flat_map(|value| (0..count).map(move |s| vertex.index * value + s * vertex.height)).collect()
    }
}

impl<'a, N: Coefficient> Vertex<'a, N> {
    /// The r and the γ' for which M(γ) is φ^r times the monomial of value γ' on the branch.
    fn split(&self, value: i64) -> (i64, i64) {
        let r = (0..self.index).find(|r| (value - r * self.height) % self.index == 0).unwrap_or(0);
        (r, (value - r * self.height) / self.index)
    }

    /// The residue of Π M(γ)^n over M(Σ n·γ), as a power of y and a constant.
    pub(crate) fn carry(&self, powers: &[(i64, i64)]) -> (i64, Element) {
        let exponent = powers.iter().map(|&(value, n)| n * self.split(value).0).sum::<i64>().div_euclid(self.index);
        let lower = powers.iter().map(|&(value, n)| (self.split(value).1, n)).chain([(self.height, exponent)]);
        (exponent, self.branch.carry(&lower.collect::<Vec<_>>()))
    }

    pub(crate) fn residual(&self, place: &impl Valued<'a, Number = N>, f: &[N]) -> Result<Residual> {
        let constants = &self.branch.constants;
        let value_of = |(s, a): &(usize, Leading)| self.index * a.value + *s as i64 * self.height;
        let mut terms = self.branch.terms(place, f)?;
        let value = terms.iter().map(value_of).min().ok_or(VANISHES)?;
        terms.retain(|term| value_of(term) == value);
        let mut polynomial = Vec::new();
        for (s, a) in &terms {
            let t = *s as i64 / self.index;
            polynomial.resize(t as usize, constants.zero());
            polynomial.push(constants.mul(&a.unit, &self.branch.carry(&[(a.value, 1), (self.height, t)])));
        }
        Ok(Residual { value, polynomial, before: terms.pop().ok_or(VANISHES)? })
    }

    /// A polynomial with this value and this residual polynomial.
    fn lift(&self, place: &impl Valued<'a, Number = N>, value: i64, residual: &[Element]) -> Result<Vec<N>> {
        let field = place.global();
        let constants = &self.branch.constants;
        let times_key =
            |f: Vec<N>, exponent: i64| (0..exponent).fold(f, |f, _| polynomials::product(field, &f, &self.branch.key));
        let (r, lower) = self.split(value);
        let mut sum = Vec::new();
        for (t, c) in residual.iter().enumerate().rev() {
            let own = lower - t as i64 * self.height;
            let carry = self.branch.carry(&[(own, 1), (self.height, t as i64)]);
            let digit = self.branch.lift(place, own, &constants.mul(c, &constants.invert(&carry)))?;
            sum = polynomials::sum(field, &times_key(sum, self.index), 1, &digit);
        }
        Ok(times_key(sum, r))
    }

    /// The direction in which y is a root of a monic irreducible polynomial other than y.
    fn direction(&self, place: &impl Valued<'a, Number = N>, monic: &[Element]) -> Result<Branch<'a, N>> {
        let constants = &self.branch.constants;
        let degree = monic.len() as i64 - 1;
        let value = degree * self.index * self.height;
        let key = self.lift(place, value, &constants.scaled(monic, &self.branch.carry(&[(self.height, degree)])))?;
        // A key of the same degree takes the place of the last one.
        if key.len() == self.branch.key.len() {
            return Ok(Branch { key, floor: Some(value), ..self.branch.clone() });
        }
        let (constants, root) = constants.adjoin(monic);
        let ramification = self.branch.ramification * self.index;
        Ok(Branch { below: Some(Rc::new((self.clone(), root))), key, constants, ramification, floor: Some(value) })
    }
}

/// One irreducible factor over the completion, by a branch that holds no other. Its key approximates that factor.
///
/// The field of a root of the factor has the ramification index and the residue field of the branch.
#[derive(Clone)]
pub(crate) struct LocalFactor<'a, N> {
    pub(crate) branch: Branch<'a, N>,
    /// The squarefree polynomial that it divides.
    multiple: Rc<Vec<N>>,
    /// The value of the key at the root, unless it vanishes there, and that of the cofactor.
    pub(crate) closeness: Option<i64>,
    cofactor: i64,
}

impl<'a, N: Coefficient> LocalFactor<'a, N> {
    fn new(place: &impl Valued<'a, Number = N>, branch: Branch<'a, N>, multiple: Rc<Vec<N>>) -> Result<Self> {
        let terms = branch.terms(place, &multiple)?;
        let value = |at: usize| terms.iter().find(|(s, _)| *s == at).map(|(_, a)| a.value);
        let cofactor = value(1).ok_or(VANISHES)?;
        Ok(Self { closeness: value(0).map(|constant| constant - cofactor), cofactor, branch, multiple })
    }

    /// Brings the key closer to the factor, unless it is that already.
    pub(crate) fn refine(&mut self, place: &impl Valued<'a, Number = N>) -> Result<()> {
        let Some(height) = self.closeness else { return Ok(()) };
        let vertex = Vertex { branch: self.branch.clone(), height, index: 1 };
        let linear = self.branch.constants.monic(vertex.residual(place, &self.multiple)?.polynomial);
        *self = Self::new(place, vertex.direction(place, &linear)?, self.multiple.clone())?;
        Ok(())
    }

    /// The leading part at the root of any polynomial that does not vanish there.
    pub(crate) fn leading(&mut self, place: &impl Valued<'a, Number = N>, g: &[N]) -> Result<Leading> {
        loop {
            let terms = self.branch.terms(place, g)?;
            let is_beyond = |constant: &Leading, (s, a): &(usize, Leading)| {
                self.closeness.is_none_or(|closeness| a.value + *s as i64 * closeness > constant.value)
            };
            match &terms[..] {
                [(0, constant), rest @ ..] if rest.iter().all(|term| is_beyond(constant, term)) => {
                    return Ok(constant.clone());
                }
                _ if self.closeness.is_none() => return Err(VANISHES),
                _ => self.refine(place)?,
            }
        }
    }

    pub(crate) fn degree(&self) -> usize {
        self.branch.key.len() - 1
    }

    pub(crate) fn residue_degree(&self) -> usize {
        self.degree() / self.branch.ramification as usize
    }

    /// The Swan conductor of the permutation of its roots, which is v(disc) − n + f for the field that one generates.
    ///
    /// The products of powers of the keys, each over the largest power of π that divides it, are an integral basis of that
    /// field. They give the index that parts the discriminant of the factor from that of the field.
    pub(crate) fn swan_conductor(&mut self, place: &impl Valued<'a, Number = N>) -> Result<usize> {
        let e = self.branch.ramification;
        if !(e as u64).is_multiple_of(place.residues().p()) {
            return Ok(0);
        }
        let derivative = polynomials::derivative(place.global(), &self.multiple);
        let different = self.leading(place, &derivative)?.value - self.cofactor;
        let index: i64 = self.branch.basis_values().iter().map(|value| value.div_euclid(e)).sum();
        let f = self.residue_degree() as i64;
        usize::try_from(f * different - 2 * index - f * (e - 1))
            .map_err(|_| Error::Internal("a Swan conductor is negative"))
    }
}

/// Shows `visit` each vertex where roots of a squarefree polynomial part, beginning with the one nearest to infinity.
/// Returns the irreducible factors.
pub(crate) fn separate<'a, V: Valued<'a>>(
    place: &V,
    squarefree: &[V::Number],
    visit: &mut dyn FnMut(&Vertex<'a, V::Number>) -> Result<()>,
) -> Result<Vec<LocalFactor<'a, V::Number>>> {
    let field = place.global();
    let multiple = Rc::new(squarefree.to_vec());
    let key = vec![field.zero(), field.one()];
    let mut pending =
        vec![Branch { below: None, key, constants: place.residues().clone(), ramification: 1, floor: None }];
    let mut factors = Vec::new();
    // The keys of the branches that wait, and of those below them, have about twice the degree of the polynomial.
    field.meter().keeping(field.bytes(4 * squarefree.len()), || {
        while let Some(branch) = pending.pop() {
            let terms = branch.terms(place, squarefree)?;
            for vertex in branch.vertices(&terms) {
                visit(&vertex)?;
                let mut residual = vertex.residual(place, squarefree)?.polynomial;
                residual.drain(..residual.iter().take_while(|c| branch.constants.is_zero(c)).count());
                for (monic, multiplicity) in branch.constants.factor(&residual)? {
                    let next = vertex.direction(place, &monic)?;
                    match multiplicity {
                        1 => factors.push(LocalFactor::new(place, next, multiple.clone())?),
                        _ => pending.push(next),
                    }
                }
            }
            if terms[0].0 > 0 {
                factors.push(LocalFactor::new(place, branch, multiple.clone())?);
            }
        }
        Ok(())
    })?;
    if factors.iter().map(LocalFactor::degree).sum::<usize>() + 1 != squarefree.len() {
        return Err(Error::Internal("the degrees of the local factors do not add up"));
    }
    Ok(factors)
}
