//! The dimensions and the costs of the [low levels](super::base) of a coset, and the layout of what is found there.

use super::levels::LevelSizes;
use arithzeta_base::arith::echelon::EchelonSize;
use arithzeta_base::arith::pivoting::Pivoting;
use arithzeta_base::arith::residues::Residues;
use arithzeta_base::arith::vectors::VectorCosts;
use arithzeta_base::geometry::cones::cone::{Cone, ConeKind};
use arithzeta_base::geometry::cones::eigenspace::Eigenspace;
use arithzeta_base::geometry::cones::relations::elimination_cost;
use arithzeta_base::poly::term::Exponents;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::workspace::room;
use arithzeta_base::tuning;
use bytemuck::{Pod, Zeroable};

/// Room for the free classes that only torsion accounts for, for each variable.
const TORSION_CLASSES: usize = 2;

/// The dimensions of the presentation of one eigenspace.
#[derive(Clone)]
pub(crate) struct BaseSize<'a> {
    pub(super) cone: &'a Cone<'a>,
    pub(super) sizes: &'a LevelSizes<'a>,
    /// The levels that are below all the divisors.
    pub levels: usize,
    /// The dimension b of the eigenspace, and the level whose interior monomials give its basis.
    pub dimension: usize,
    pub(super) basis_level: usize,
    /// The most free classes, which is the length of a row of the table.
    pub classes: usize,
}

/// What is saved beside the table.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Tally {
    /// The free classes so far, and how many of them a relation has yet to remove.
    pub(super) classes: u64,
    pub(super) surplus: u64,
    /// The digits that divisions have cost the table.
    pub(super) lost: u64,
}

/// A basis of an eigenspace, after tensoring with the rationals.
pub(crate) struct MonomialBasis<'a> {
    /// Interior monomials of one level.
    pub monomials: &'a mut [Exponents],
    /// The free classes whose coefficients are coordinates on the lattice of the eigenspace.
    pub coordinates: &'a mut [u64],
    /// The coordinates of each of the monomials.
    pub matrix: &'a mut Residues,
    /// One number: the digits to which those, and the table, are right.
    pub digits: &'a mut [u64],
}

impl<'a> MonomialBasis<'a> {
    pub(crate) fn bytes(dimension: usize, costs: VectorCosts) -> Real {
        let b = dimension as Real;
        room::<Exponents>(b) + room::<u64>(b + 1.0) + costs.entries(b * b)
    }

    pub(crate) fn open(dimension: usize, words: &'a mut [u64]) -> Self {
        let (monomials, rest) = words.split_at_mut(dimension * size_of::<Exponents>() / 8);
        let (coordinates, rest) = rest.split_at_mut(dimension);
        let (digits, matrix) = rest.split_at_mut(1);
        Self { monomials: bytemuck::cast_slice_mut(monomials), coordinates, matrix: Residues::in_words(matrix), digits }
    }
}

impl<'a> BaseSize<'a> {
    pub(crate) fn new(
        cone: &'a Cone<'a>,
        p: u64,
        eigenspace: &Eigenspace,
        sizes: &'a LevelSizes<'a>,
        levels: usize,
    ) -> Self {
        let dimension = eigenspace.dimension();
        let classes = match cone.kind {
            ConeKind::Toric => {
                (0..levels).map(|level| cone.jacobian_dimension(eigenspace.coset, sizes.degree(level))).sum()
            }
            _ if cone.torsion_exponent(p) > 0 => dimension + TORSION_CLASSES * cone.variables(),
            _ => dimension,
        };
        Self { cone, sizes, levels, dimension, basis_level: eigenspace.top_level(), classes }
    }

    pub(super) fn echelon(&self, level: usize) -> EchelonSize {
        EchelonSize { columns: self.sizes.count(level), tail: self.classes }
    }

    /// The bytes of the table, which the higher levels need.
    pub(crate) fn table_bytes(&self, costs: VectorCosts) -> Real {
        room::<Tally>(1.0) + costs.entries(self.sizes.start(self.levels) as Real * self.classes as Real)
    }

    /// The bytes of the saved state that is needed only while the table is made.
    pub(crate) fn passing_bytes(&self, costs: VectorCosts) -> Real {
        let candidates = self.sizes.count(self.basis_level) as Real;
        let choice = room::<u64>(candidates) + costs.entries(candidates * self.classes as Real);
        self.echelon(self.levels - 1).state_bytes(costs).max(choice)
    }

    /// The cost of [`LowLevels::write`](super::base::LowLevels::write), beside its saved state.
    pub(crate) fn cost(&self, costs: VectorCosts) -> Cost {
        let classes = self.classes as Real;
        let scratch = self.echelon(self.levels - 1).scratch_bytes(costs)
            + costs.entries(classes + 1.0)
            + Pivoting::scratch_bytes(classes, costs);
        let of_level = |level| self.level_cost(level, costs).seconds();
        let eliminations: Real = (0..self.levels).map(of_level).sum();
        Cost::of(scratch, eliminations + self.dimension as Real * self.choice_seconds(costs))
    }

    pub(super) fn level_cost(&self, level: usize, costs: VectorCosts) -> LevelCost {
        let size = self.echelon(level);
        let (relations, seconds) =
            elimination_cost(self.cone, &self.sizes.region, self.sizes.degree(level), size, costs);
        let columns = size.columns as Real;
        let classes = self.classes as Real;
        let addition = costs.addition_seconds(tuning::cartier::SOLVED_ROW_LENGTH * classes);
        let each_row = tuning::cartier::SOLVED_ROW_SHARE * columns * addition + 2.0 * costs.finishing_seconds(classes);
        LevelCost { relations, relation_seconds: seconds / relations, solving_seconds: columns * each_row }
    }

    pub(super) fn choice_seconds(&self, costs: VectorCosts) -> Real {
        tuning::cartier::AVERAGE_PIVOT_STEP
            * Pivoting::step_seconds(self.sizes.count(self.basis_level) as Real, self.classes as Real, costs)
            + costs.inversion_seconds()
    }
}

/// The elimination of one level.
pub(super) struct LevelCost {
    /// The relations that are tried, and the time of each.
    relations: Real,
    pub(super) relation_seconds: Real,
    /// The time of solving for all the pivots.
    pub(super) solving_seconds: Real,
}

impl LevelCost {
    fn seconds(&self) -> Real {
        self.relations * self.relation_seconds + self.solving_seconds
    }
}
