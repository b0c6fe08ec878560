//! The dimensions of the graded matrix of one face.

use crate::engine::{Engines, lost_digits};
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::residues::{ResidueRing, Residues};
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::geometry::cones::cone::Lattices;
use arithzeta_base::geometry::polytope::Polytope;
use arithzeta_base::poly::form::Face;
use arithzeta_base::poly::weights::Weights;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::fault::Result;

/// The matrix B of one face.
///
/// Its rows are divided by p^shift, and the few *low* rows that this would leave fractional by one power less. With H the
/// block of the other rows, det(1 − T·B) = det(1 − p^shift·T·H)·det(1 − p^(shift−1)·T·Z), where the small matrix of
/// series Z is a Schur complement. So the large matrix is only ever handled modulo p^N.
pub struct Block<'a> {
    pub field: BaseField<'a>,
    pub face: Face<'a>,
    pub polytope: Polytope,
    /// For the whole simplex of a weighted space, the lattices that let an engine keep to its monomials.
    pub lattices: Option<Lattices>,
    pub engines: Engines<'a>,
    pub levels: usize,
    pub(crate) shift: usize,
    /// The last coefficient of the determinant that is wanted.
    pub terms: usize,
    /// The rows of B, and the low ones.
    pub size: Real,
    pub low: Real,
}

/// Everything that changes while the determinant is found, which is what a checkpoint saves.
pub(crate) struct BlockState<'b> {
    pub matrix: &'b mut Residues,
    /// For each level k of a row and s of a column, the unit (k − 1)!·(−p)^k/(p·(pk − s)!).
    pub scales: &'b mut Residues,
    /// One residue: the unit part of the last factorial that the scales have reached.
    pub(crate) factorial: &'b mut Residues,
    /// The column whose low entries are the next coefficients of Z.
    pub column: &'b mut Residues,
    /// The series of Z, row by row.
    pub(crate) complement: &'b mut Residues,
}

impl<'a> Block<'a> {
    pub(crate) fn new(
        field: BaseField<'a>,
        face: Face<'a>,
        weights: &Weights,
        engines: Engines<'a>,
        levels: usize,
        shift: usize,
        terms: usize,
    ) -> Self {
        let own = weights.of_face(face.mask);
        let polytope = if own == Weights::ONES { Polytope::of(&face) } else { Polytope::weighted(&face, &own) };
        let is_thin = own != Weights::ONES && face == face.form.whole();
        let lattices = is_thin.then(|| Lattices::unsplit(face.form, weights)).flatten();
        let block = Self { field, face, polytope, lattices, engines, levels, shift, terms, size: 0.0, low: 0.0 };
        Self { size: block.rows_below(levels + 1), low: block.rows_below(shift + 1), ..block }
    }

    pub(crate) fn degree(&self, level: usize) -> usize {
        level * self.face.degree()
    }

    /// The rows over Z/p^N of the levels below one.
    pub(crate) fn rows_below(&self, level: usize) -> Real {
        (1..level.min(self.levels + 1)).map(|level| self.polytope.count(self.degree(level))).sum::<Real>()
            * self.field.degree() as Real
    }

    /// The width that holds the N digits of the matrix, and those that an engine loses.
    pub(crate) fn width(&self) -> Result<Width> {
        let power = self.field.p.saturating_mul(self.levels as u64) - 1;
        Width::of(
            self.field.p,
            self.levels as u32 + lost_digits(self.field, &self.face, power, self.degree(self.levels)),
        )
    }

    /// The coefficients of the two parts of the determinant: the series det(1 − T·H), and then those of Z, row by row.
    pub(crate) fn parts_length(&self) -> Real {
        (1.0 + self.low * self.low) * (self.terms + 1) as Real
    }

    /// The residues of a [`BlockState`].
    pub(crate) fn state_length(&self) -> Real {
        let size = self.size;
        let low = self.low;
        size * size + (self.levels * self.levels + 1) as Real + size + low * low * self.terms as Real
    }

    pub(crate) fn state<'b>(&self, ring: &ResidueRing, entries: &'b mut Residues) -> BlockState<'b> {
        let size = self.size as usize;
        let (matrix, rest) = ring.split(entries, size * size);
        let (scales, rest) = ring.split(rest, self.levels * self.levels);
        let (factorial, rest) = ring.split(rest, 1);
        let (column, complement) = ring.split(rest, size);
        BlockState { matrix, scales, factorial, column, complement }
    }
}
