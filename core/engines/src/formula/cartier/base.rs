//! The low levels of a coset, which present its cohomology, and the choice of a basis.
//!
//! Each level is eliminated in turn. The monomials that are left without a pivot become *free classes*, and a table
//! gives every monomial in terms of those. If p divides d, there can be too many, and a multiple of p of some relation
//! holds among them. It is divided by p, which drops the torsion and costs the table a digit.

use super::levels::{LevelPoints, LevelSizes};
use arithzeta_base::arith::echelon::{Echelon, EchelonSize};
use arithzeta_base::arith::pivoting::Pivoting;
use arithzeta_base::arith::residues::Residues;
use arithzeta_base::arith::vectors::{VectorCosts, Vectors};
use arithzeta_base::geometry::cones::cone::{Cone, ConeKind};
use arithzeta_base::geometry::cones::eigenspace::Eigenspace;
use arithzeta_base::geometry::cones::relations::{Relation, Relations, elimination_cost};
use arithzeta_base::poly::term::Exponents;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::{Fault, Result};
use arithzeta_base::runtime::resume::Stage;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room};
use bytemuck::{Pod, Zeroable};

/// Room for the free classes that only torsion accounts for, for each variable.
const TORSION_CLASSES: usize = 2;
const TOO_MUCH_TORSION: Fault =
    &Error::Unsupported("the cohomology has too much torsion at this prime for the Cartier formula");

/// The dimensions of the presentation of one eigenspace.
#[derive(Clone)]
pub(crate) struct BaseSize<'a> {
    cone: &'a Cone<'a>,
    sizes: &'a LevelSizes<'a>,
    /// The levels that are below all the divisors.
    pub levels: usize,
    /// The dimension b of the eigenspace, and the level whose interior monomials give its basis.
    pub dimension: usize,
    basis_level: usize,
    /// The most free classes, which is the length of a row of the table.
    pub classes: usize,
}

/// What is saved beside the table.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Tally {
    /// The free classes so far, and how many of them a relation has yet to remove.
    classes: u64,
    surplus: u64,
    /// The digits that divisions have cost the table.
    lost: u64,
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
            _ if cone.axes(p) > cone.variables() => dimension + TORSION_CLASSES * cone.variables(),
            _ => dimension,
        };
        Self { cone, sizes, levels, dimension, basis_level: eigenspace.top_level(), classes }
    }

    fn echelon(&self, level: usize) -> EchelonSize {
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

    /// The cost of [`Presentation::write`], beside its saved state.
    pub(crate) fn cost(&self, costs: VectorCosts) -> Cost {
        let classes = self.classes as Real;
        let scratch = self.echelon(self.levels - 1).scratch_bytes(costs)
            + costs.entries(classes + 1.0)
            + Pivoting::scratch_bytes(classes, costs);
        let levels = (0..self.levels).map(|level| self.level_seconds(level, costs));
        let eliminations: Real = levels.map(|(relations, each, solving)| relations * each + solving).sum();
        Cost::of(scratch, eliminations + self.dimension as Real * self.choice_seconds(costs))
    }

    /// The relations of a level, the time of each, and the time of solving the pivots.
    fn level_seconds(&self, level: usize, costs: VectorCosts) -> (Real, Real, Real) {
        let (size, degree) = (self.echelon(level), self.sizes.degree(level));
        let (relations, seconds) = elimination_cost(self.cone, &self.sizes.region, degree, size, costs);
        let (columns, classes) = (size.columns as Real, self.classes as Real);
        let solving =
            columns * (0.3 * columns * costs.addition_seconds(1.3 * classes) + 2.0 * costs.finishing_seconds(classes));
        (relations, seconds / relations, solving)
    }

    fn choice_seconds(&self, costs: VectorCosts) -> Real {
        0.5 * Pivoting::step_seconds(self.sizes.count(self.basis_level) as Real, self.classes as Real, costs)
            + costs.inversion_seconds()
    }
}

/// The parts of a saved state that the presentation works in.
pub(crate) struct BaseState<'s> {
    pub(crate) table: &'s mut [u64],
    pub basis: &'s mut [u64],
    pub(crate) passing: &'s mut [u64],
}

/// The table in its words: the row of each generator of the low levels.
pub(crate) fn table_rows(table: &mut [u64]) -> &mut Residues {
    open_table(table).1
}

fn open_table(table: &mut [u64]) -> (&mut Tally, &mut Residues) {
    let (tally, rows) = table.split_at_mut(size_of::<Tally>() / 8);
    (&mut bytemuck::cast_slice_mut(tally)[0], Residues::in_words(rows))
}

/// The work of finding the table and the basis.
pub(crate) struct Presentation<'a> {
    pub size: &'a BaseSize<'a>,
    pub(crate) relations: &'a Relations<'a>,
    pub points: &'a LevelPoints<'a>,
    /// Finds its parts in the words of the stage.
    pub open: &'a dyn Fn(&mut [u64]) -> BaseState<'_>,
}

impl Presentation<'_> {
    fn vectors(&self) -> &Vectors<'_> {
        self.relations.vectors
    }

    fn relations_of(&self, level: usize) -> impl Iterator<Item = Relation> {
        self.relations.with_tops_in(&self.size.sizes.region, self.size.sizes.degree(level))
    }

    fn row<'t>(&self, table: &'t Residues, generator: usize) -> &'t Residues {
        self.vectors().part(table, generator * self.size.classes, self.size.classes)
    }

    /// Writes the table and the basis.
    pub(crate) fn write(
        &self,
        stage: &mut Stage<'_, [u64]>,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        for level in 0..self.size.levels {
            self.eliminate(level, stage, run, workspace.scope())?;
        }
        self.choose_basis(stage, run, workspace)
    }

    /// Adds the lower part μ(u)·e_u of a relation for some level to a sum over the free classes.
    fn add_lower_part(&self, relation: &Relation, level: usize, table: &Residues, sums: &mut [u64]) -> Result<()> {
        let multiplier = self.size.cone.multiplier(&relation.point, relation.axis);
        if multiplier != 0 {
            self.vectors().add_integer_multiple(
                sums,
                multiplier,
                self.row(table, self.points.number(level - 1, &relation.point)?),
            );
        }
        Ok(())
    }

    fn eliminate(
        &self,
        level: usize,
        stage: &mut Stage<'_, [u64]>,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let (vectors, size, tops) = (self.vectors(), self.size.echelon(level), &self.points.list(level));
        let pivots = size.columns - self.size.cone.jacobian_dimension(self.size.sizes.region.coset, tops.degree);
        let (_, each, solving) = self.size.level_seconds(level, vectors.costs());
        let row = vectors.take_sums(size.columns + size.tail, &mut workspace)?;
        stage.step(run, 0.0, |words, _| {
            Echelon::open(vectors, size, (self.open)(words).passing).clear();
            Ok(())
        })?;
        for relation in self.relations_of(level) {
            let is_needed =
                stage.has_done(1) || Echelon::open(vectors, size, (self.open)(stage.entries()).passing).rank() < pivots;
            stage.step(run, if is_needed { each } else { 0.0 }, |words, _| {
                if is_needed {
                    let BaseState { table, passing, .. } = (self.open)(words);
                    let mut echelon = Echelon::open(vectors, size, passing);
                    self.relations.write_top(&relation, tops, &echelon, row)?;
                    self.add_lower_part(
                        &relation,
                        level,
                        table_rows(table),
                        vectors.sums(row, size.columns, size.tail),
                    )?;
                    echelon.offer(row, workspace.scope())?;
                }
                Ok(())
            })?;
        }
        for r in (0..size.columns).rev() {
            stage.step(run, solving / size.columns as Real, |words, _| {
                let mut echelon = Echelon::open(vectors, size, (self.open)(words).passing);
                if r < echelon.rank() {
                    echelon.solve_row(r, row);
                }
                Ok(())
            })?;
        }
        stage.step(run, 0.0, |words, _| {
            let BaseState { table, passing, .. } = (self.open)(words);
            let (echelon, (tally, table)) = (Echelon::open(vectors, size, passing), open_table(table));
            tally.surplus += (pivots - echelon.rank()) as u64;
            self.write_level(level, &echelon, tally, table)?;
            self.drop_torsion(level, tally, table, workspace)
        })
    }

    /// Writes the rows of the table for a level, from its solved elimination.
    fn write_level(&self, level: usize, echelon: &Echelon<'_>, tally: &mut Tally, table: &mut Residues) -> Result<()> {
        let (vectors, classes, old) = (self.vectors(), self.size.classes, tally.classes as usize);
        let (columns, rank) = (self.size.sizes.count(level), echelon.rank());
        if old + columns - rank > classes {
            return Err(TOO_MUCH_TORSION);
        }
        for place in 0..columns {
            let row =
                vectors.part_mut(table, (self.size.sizes.start(level) + echelon.column_at(place)) * classes, classes);
            if place < rank {
                row.copy_from(echelon.row_from(place, columns));
                vectors.part_mut(row, old, columns - rank).copy_from(vectors.part(
                    echelon.row_from(place, rank),
                    0,
                    columns - rank,
                ));
            } else {
                vectors.ring.set(row, (old + place - rank) * vectors.a, vectors.ring.one());
            }
        }
        tally.classes += (columns - rank) as u64;
        Ok(())
    }

    /// Removes the surplus free classes, by the relations of a level that p divides least.
    fn drop_torsion(
        &self,
        level: usize,
        tally: &mut Tally,
        table: &mut Residues,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let (vectors, ring, classes) = (self.vectors(), self.vectors().ring, self.size.classes);
        let (factor, value) = ring.split(vectors.take(1 + classes, &mut workspace)?, vectors.a);
        let (sums, tops) = (vectors.take_sums(classes, &mut workspace)?, &self.points.list(level));
        let mut valuation = 0;
        while tally.surplus > 0 {
            if u64::from(valuation) + tally.lost >= ring.digits.into() {
                return Err(TOO_MUCH_TORSION);
            }
            for relation in self.relations_of(level) {
                sums.fill(0);
                self.add_lower_part(&relation, level, table, sums)?;
                self.relations.for_each_top(&relation, tops, |column, multiplier, coefficient| {
                    factor.copy_from(coefficient);
                    ring.scale(factor, ring.integer(multiplier));
                    vectors.add_multiple(sums, factor, self.row(table, self.size.sizes.start(level) + column));
                })?;
                vectors.finish(sums, value);
                let digits = ring.digits - tally.lost as u32;
                let found = ring.valuation(value, digits);
                if tally.surplus == 0 || found > valuation || found == digits {
                    continue;
                }
                // The latest class that the relation can be solved for is replaced everywhere.
                ring.divide_by_p(value, found);
                let class =
                    (0..classes).rfind(|&class| ring.valuation(vectors.part(value, class, 1), 1) == 0).unwrap_or(0);
                factor.copy_from(vectors.part(value, class, 1));
                ring.scale(factor, ring.integer(-1));
                vectors.invert(factor, workspace.scope())?;
                vectors.scale(value, factor, sums);
                for generator in 0..self.size.sizes.start(level + 1) {
                    let row = vectors.part_mut(table, generator * classes, classes);
                    factor.copy_from(vectors.part(row, class, 1));
                    vectors.add_to(row, factor, value, sums);
                }
                (tally.surplus, tally.lost) = (tally.surplus - 1, tally.lost + u64::from(found));
            }
            valuation += 1;
        }
        Ok(())
    }

    /// Picks the interior monomials of one level that span the most of the eigenspace.
    fn choose_basis(
        &self,
        stage: &mut Stage<'_, [u64]>,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let (vectors, &BaseSize { sizes, dimension, basis_level, classes, .. }) = (self.vectors(), self.size);
        let (interior, degree) = (sizes.region.interior(), sizes.degree(basis_level));
        let rows = interior.count(degree);
        // The number of each candidate, and then a copy of its row of the table.
        fn open_choice(passing: &mut [u64], rows: usize) -> (&mut [u64], &mut Residues) {
            let (numbers, entries) = passing.split_at_mut(rows);
            (numbers, Residues::in_words(entries))
        }
        stage.step(run, 0.0, |words, _| {
            let BaseState { table, passing, basis } = (self.open)(words);
            let ((numbers, entries), (tally, table)) = (open_choice(passing, rows), open_table(table));
            for (i, u) in interior.points(degree).enumerate() {
                numbers[i] = self.points.number(basis_level, &u)? as u64;
                vectors.part_mut(entries, i * classes, classes).copy_from(self.row(table, numbers[i] as usize));
            }
            MonomialBasis::open(dimension, basis).digits[0] = u64::from(vectors.ring.digits) - tally.lost;
            Ok(())
        })?;
        for step in 0..dimension {
            stage.step(run, self.size.choice_seconds(vectors.costs()), |words, _| {
                let BaseState { passing, basis, .. } = (self.open)(words);
                let ((numbers, entries), basis) = (open_choice(passing, rows), MonomialBasis::open(dimension, basis));
                let mut pivoting = Pivoting { vectors, entries, rows, width: classes, searched: classes };
                let pivot = pivoting.step(step, basis.digits[0] as u32, workspace.scope())?.ok_or(TOO_MUCH_TORSION)?;
                numbers.swap(step, pivot.row);
                basis.coordinates[step] = pivot.column as u64;
                Ok(())
            })?;
        }
        stage.step(run, 0.0, |words, _| {
            let BaseState { table, passing, basis } = (self.open)(words);
            let (table, basis) = (table_rows(table), MonomialBasis::open(dimension, basis));
            for (i, &number) in passing[..dimension].iter().enumerate() {
                basis.monomials[i] = self.points.list(basis_level).point(number as usize - sizes.start(basis_level));
                for (j, &class) in basis.coordinates.iter().enumerate() {
                    let entry = vectors.part(self.row(table, number as usize), class as usize, 1);
                    vectors.part_mut(basis.matrix, i * dimension + j, 1).copy_from(entry);
                }
            }
            Ok(())
        })
    }
}
