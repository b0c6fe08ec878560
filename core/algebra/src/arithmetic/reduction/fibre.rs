//! What a local algorithm finds. The planner then counts the points of the curves in it.

use crate::algebra::multivariate::{Polynomial, degree};
use crate::algebra::tower::FieldTower;
use crate::arithmetic::fields::residue_field::{Flattened, flatten};
use crate::geometry::varieties::variety::Variety;
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::zeta::cells::Cells;

/// A variety of dimension at most 1 over a finite field.
#[derive(Clone, Debug)]
pub struct Stratum {
    p: u64,
    modulus: Vec<i64>,
    /// The degree of its field over the prime field. Its coefficients may lie in a smaller one.
    pub degree: usize,
    pub variety: Variety,
}

impl Stratum {
    /// The zeros of some forms in a space.
    pub(crate) fn new(field: &FieldTower<'_>, space: Space, forms: &[Polynomial]) -> Result<Self> {
        let Flattened { modulus, equations } = flatten(field, forms)?;
        Ok(Self { p: field.p(), modulus, degree: field.degree(), variety: Variety { space, equations } })
    }

    /// A variety over the field of some degree, whose coefficients lie in `definition`.
    pub fn of_variety(definition: BaseField<'_>, degree: usize, variety: Variety) -> Self {
        Self { p: definition.p, modulus: definition.modulus.to_vec(), degree, variety }
    }

    /// The zeros of a polynomial in the affine plane.
    pub(crate) fn affine(field: &FieldTower<'_>, f: &Polynomial) -> Result<Self> {
        let form = f.map(field, |mut u| {
            u[2] = (f.degree() as i32 - degree(&u)) as i16;
            Some(u)
        });
        Self::new(field, Space { variables: 3, nonzero: 1 << 2 }, &[form])
    }

    /// The field of its coefficients.
    pub fn definition(&self) -> BaseField<'_> {
        BaseField { p: self.p, modulus: &self.modulus }
    }
}

/// What the singular points of a special fibre are like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Singularity {
    /// There are none.
    None,
    /// All are nodes.
    Nodes,
    /// Each is a node or a regular point of the model. If all are regular, this may be the valuation of its discriminant.
    NodesOrRegular(Option<i64>),
    /// Some are worse, or the fibre is not reduced. Its L-polynomial then only divides the Euler factor.
    Worse,
}

#[derive(Clone, Debug)]
pub enum SpecialFibre {
    /// That of a regular model, by what reaches its H¹.
    Resolved {
        /// Its components of positive genus, each with that genus. They are geometrically irreducible over their own fields.
        components: Vec<(Stratum, usize)>,
        /// The edges of its dual graph less the vertices, as orbits of Frobenius.
        graph: Cells,
        /// The wild part of the conductor.
        swan: usize,
    },
    /// That of a flat projective model, as a disjoint union over the residue field. Only the first part is a curve.
    Plain { strata: Vec<Stratum>, singularity: Singularity },
}
