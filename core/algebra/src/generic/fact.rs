//! Conjectures about a variety over the rationals, and their proofs.

use super::finite_scheme::FiniteRing;
use super::nodes::Nodes;
use crate::algebra::groebner::minimal_generators;
use crate::algebra::meter::Meter;
use crate::algebra::multivariate::Polynomial;
use crate::algebra::rationals::{Exceptions, Fraction, Rationals};
use crate::geometry::curves::projection::{Projection, SpaceCurve};
use crate::geometry::varieties::ideal::{Closure, has_full_rank};
use crate::geometry::varieties::variety::Variety;
use alloc::vec::Vec;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::poly::term::{Exponents, Term};
use arithzeta_base::runtime::error::Result;

/// What may hold for a variety.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    /// The Jacobian matrix of its equations has full rank at all their zeros but the origin.
    Smooth,
    /// Its equation is that of a projective plane curve with nodes, and no other singular points.
    Nodal,
    /// Its closure has some Gröbner basis.
    Closure,
    /// Its closure is finite.
    Finite,
    /// Its closure is a curve, and the projection from the vertex of this coordinate is birational.
    Projects(usize),
}

/// A claim that an analysis has found to hold modulo one large prime.
#[derive(Clone, Debug)]
pub struct Conjecture {
    pub variety: Variety,
    pub claim: Claim,
}

/// What the proof of each claim finds.
#[derive(Debug)]
pub(super) enum Statement {
    Smooth,
    Nodal(Nodes),
    Closure(Closure<Fraction>),
    /// The closure is the spectrum of Q[t]/(R), for this R.
    Finite(Vec<Fraction>),
    Projects(usize, Projection<Fraction>),
}

/// A statement about the zeros of some forms over the rationals. It holds modulo each prime but its exceptions.
#[derive(Debug)]
pub struct Fact {
    pub(super) space: Space,
    pub(super) forms: Vec<Polynomial<Fraction>>,
    pub(super) statement: Statement,
    pub(super) exceptions: Exceptions,
}

impl Statement {
    fn prove(
        field: &Rationals<'_>,
        forms: &[Polynomial<Fraction>],
        space: Space,
        claim: Claim,
    ) -> Result<Option<Self>> {
        let variables = space.variables;
        let closure = || Closure::of_forms(field, forms.to_vec(), space);
        Ok(match claim {
            Claim::Smooth => has_full_rank(field, forms, variables)?.then_some(Self::Smooth),
            Claim::Nodal => Nodes::of(field, &forms[0])?.map(Self::Nodal),
            Claim::Closure => Some(Self::Closure(closure()?)),
            Claim::Finite => {
                FiniteRing::of(field, &closure()?.basis.0, variables)?.map(|ring| Self::Finite(ring.minimal_polynomial))
            }
            Claim::Projects(x) => {
                let Closure { basis, hilbert } = closure()?;
                if hilbert.dimension != Some(1) {
                    return Ok(None);
                }
                let equations = minimal_generators(field, &basis.0)?;
                match (SpaceCurve { variables, degree: hilbert.degree, equations, basis }).project(field, x)? {
                    Some(projection @ Projection::Birational { .. }) => Some(Self::Projects(x, projection)),
                    _ => None,
                }
            }
        })
    }
}

impl Fact {
    /// Proves a conjecture for the variety whose coefficients are the lifts of its own. A wrong lift can do no harm, since
    /// a fact is only ever used for a reduction of its own forms.
    pub fn prove(conjecture: &Conjecture, lift: &dyn Fn(i64) -> Fraction, meter: Meter<'_>) -> Result<Option<Self>> {
        let Variety { space, equations } = &conjecture.variety;
        meter.hold(4.0 * conjecture.variety.bytes())?;
        let field = Rationals::new(meter);
        let lifted = |terms: &Vec<Term>| {
            Polynomial::new(&field, terms.iter().map(|term| (term.exponents, field.admit(lift(term.coefficient)))))
        };
        let forms: Vec<_> = equations.iter().map(lifted).collect();
        let statement = Statement::prove(&field, &forms, *space, conjecture.claim)?;
        Ok(statement.map(|statement| Self { space: *space, forms, statement, exceptions: field.into_exceptions() }))
    }

    /// The bytes that it holds, with those of its reduction at a prime.
    pub fn bytes(&self) -> f64 {
        let of_polynomial = |f: &Polynomial<Fraction>| {
            f.0.capacity() * size_of::<(Exponents, Fraction)>() + f.0.iter().map(|(_, c)| c.bytes()).sum::<usize>()
        };
        let own: usize = match &self.statement {
            Statement::Nodal(nodes) => nodes.numbers().map(Fraction::bytes).sum(),
            Statement::Closure(closure) => closure.basis.0.iter().map(of_polynomial).sum(),
            Statement::Finite(polynomial) => polynomial.iter().map(Fraction::bytes).sum(),
            Statement::Projects(_, Projection::Birational { a, b, image, .. }) => {
                image.iter().chain([a, b]).map(of_polynomial).sum()
            }
            Statement::Smooth | Statement::Projects(..) => 0,
        };
        let forms: usize = self.forms.iter().map(of_polynomial).sum();
        (2 * (size_of::<Self>() + own + forms) + self.exceptions.bytes()) as f64
    }
}
