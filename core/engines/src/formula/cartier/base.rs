//! The low levels of a coset, which present its cohomology, and the choice of a basis.
//!
//! Each level is eliminated in turn. The monomials that are left without a pivot become *free classes*, and a table
//! gives every monomial in terms of those. If p divides d, there can be too many, and a multiple of p of some relation
//! holds among them. It is divided by p, which drops the torsion and costs the table a digit.

use super::base_size::{BaseSize, MonomialBasis, Tally};
use super::levels::LevelPoints;
use arithzeta_base::arith::echelon::Echelon;
use arithzeta_base::arith::pivoting::Pivoting;
use arithzeta_base::arith::residues::Residues;
use arithzeta_base::arith::vectors::Vectors;
use arithzeta_base::geometry::cones::relations::{Relation, Relations};
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::{Fault, Result};
use arithzeta_base::runtime::resume::Stage;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::Workspace;

const TOO_MUCH_TORSION: Fault =
    &Error::Unsupported("the cohomology has too much torsion at this prime for the Cartier formula");

/// The parts of a saved state that this works in.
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
pub(crate) struct LowLevels<'a> {
    pub size: &'a BaseSize<'a>,
    pub(crate) relations: &'a Relations<'a>,
    pub points: &'a LevelPoints<'a>,
    /// Finds its parts in the words of the stage.
    pub open: &'a dyn Fn(&mut [u64]) -> BaseState<'_>,
}

impl LowLevels<'_> {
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

    /// The elimination of a level, in the words of the stage.
    fn echelon<'s>(&'s self, level: usize, words: &'s mut [u64]) -> Echelon<'s> {
        Echelon::open(self.vectors(), self.size.echelon(level), (self.open)(words).passing)
    }

    /// Offers a relation μ(u)·e_u + Σ_y μ(y)·F_y·e_(u+y) = 0 to the elimination of the level of its top. The tail of its row
    /// has the lower part, which the table gives in free classes.
    fn offer(
        &self,
        relation: &Relation,
        level: usize,
        words: &mut [u64],
        row: &mut [u64],
        workspace: Workspace<'_>,
    ) -> Result<()> {
        let size = self.size.echelon(level);
        let BaseState { table, passing, .. } = (self.open)(words);
        let mut echelon = Echelon::open(self.vectors(), size, passing);
        self.relations.write_top(relation, &self.points.list(level), &echelon, row)?;
        self.add_lower_part(relation, level, table_rows(table), self.vectors().sums(row, size.columns, size.tail))?;
        echelon.offer(row, workspace)?;
        Ok(())
    }

    /// Writes each monomial of a level in terms of the free classes, some of which may be new.
    fn eliminate(
        &self,
        level: usize,
        stage: &mut Stage<'_, [u64]>,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let vectors = self.vectors();
        let sizes = self.size.sizes;
        let size = self.size.echelon(level);
        let cost = self.size.level_cost(level, vectors.costs());
        // The monomials without a pivot are a basis of the Jacobian ring in this degree.
        let pivots = size.columns - self.size.cone.jacobian_dimension(sizes.region.coset, sizes.degree(level));
        let row = vectors.take_sums(size.columns + size.tail, &mut workspace)?;
        stage.step(run, 0.0, |words, _| {
            self.echelon(level, words).clear();
            Ok(())
        })?;
        for relation in self.relations_of(level) {
            // A relation that is not needed is still a step, since a saved state counts the steps.
            if stage.has_done(1) || self.echelon(level, stage.entries()).rank() < pivots {
                stage.step(run, cost.relation_seconds, |words, _| {
                    self.offer(&relation, level, words, row, workspace.scope())
                })?;
            } else {
                stage.step(run, 0.0, |_, _| Ok(()))?;
            }
        }
        for r in (0..size.columns).rev() {
            stage.step(run, cost.solving_seconds / size.columns as Real, |words, _| {
                let mut echelon = self.echelon(level, words);
                if r < echelon.rank() {
                    echelon.solve_row(r, row);
                }
                Ok(())
            })?;
        }
        stage.step(run, 0.0, |words, _| {
            let BaseState { table, passing, .. } = (self.open)(words);
            let echelon = Echelon::open(vectors, size, passing);
            let (tally, table) = open_table(table);
            tally.surplus += (pivots - echelon.rank()) as u64;
            self.write_level(level, &echelon, tally, table)?;
            self.drop_torsion(level, tally, table, workspace)
        })
    }

    /// Writes the rows of the table for a level, from its solved elimination.
    fn write_level(&self, level: usize, echelon: &Echelon<'_>, tally: &mut Tally, table: &mut Residues) -> Result<()> {
        let vectors = self.vectors();
        let classes = self.size.classes;
        let old = tally.classes as usize;
        let columns = self.size.sizes.count(level);
        let rank = echelon.rank();
        if old + columns - rank > classes {
            return Err(TOO_MUCH_TORSION);
        }
        // A monomial with a pivot is its solved row, in the old classes and the new. Any other is a new class.
        for place in 0..columns {
            let row =
                vectors.part_mut(table, (self.size.sizes.start(level) + echelon.column_at(place)) * classes, classes);
            if place < rank {
                row.copy_from(echelon.row_from(place, columns));
                let in_new_classes = vectors.part(echelon.row_from(place, rank), 0, columns - rank);
                vectors.part_mut(row, old, columns - rank).copy_from(in_new_classes);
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
        let vectors = self.vectors();
        let ring = self.vectors().ring;
        let classes = self.size.classes;
        let (factor, value) = ring.split(vectors.take(1 + classes, &mut workspace)?, vectors.a);
        let sums = vectors.take_sums(classes, &mut workspace)?;
        let tops = &self.points.list(level);
        let mut valuation = 0;
        while tally.surplus > 0 {
            if u64::from(valuation) + tally.lost >= ring.digits.into() {
                return Err(TOO_MUCH_TORSION);
            }
            // In the free classes, a relation reads value = μ(u)·e_u + Σ_y μ(y)·F_y·e_(u+y) = 0.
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
                // Now value has −1 at that class, and row ← row + row[class]·value.
                for generator in 0..self.size.sizes.start(level + 1) {
                    let row = vectors.part_mut(table, generator * classes, classes);
                    factor.copy_from(vectors.part(row, class, 1));
                    vectors.add_to(row, factor, value, sums);
                }
                tally.surplus -= 1;
                tally.lost += u64::from(found);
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
        let vectors = self.vectors();
        let &BaseSize { sizes, dimension, basis_level, classes, .. } = self.size;
        let interior = sizes.region.interior();
        let degree = sizes.degree(basis_level);
        let rows = interior.count(degree);
        // The number of each candidate, and then a copy of its row of the table.
        fn open_choice(passing: &mut [u64], rows: usize) -> (&mut [u64], &mut Residues) {
            let (numbers, entries) = passing.split_at_mut(rows);
            (numbers, Residues::in_words(entries))
        }
        stage.step(run, 0.0, |words, _| {
            let BaseState { table, passing, basis } = (self.open)(words);
            let (numbers, entries) = open_choice(passing, rows);
            let (tally, table) = open_table(table);
            for (i, u) in interior.points(degree).enumerate() {
                numbers[i] = self.points.number(basis_level, &u)? as u64;
                vectors.part_mut(entries, i * classes, classes).copy_from(self.row(table, numbers[i] as usize));
            }
            MonomialBasis::open(dimension, basis).digits[0] = u64::from(vectors.ring.digits) - tally.lost;
            Ok(())
        })?;
        // Each pivot has the least valuation, so its row and its column leave the least index in the lattice.
        for step in 0..dimension {
            stage.step(run, self.size.choice_seconds(vectors.costs()), |words, _| {
                let BaseState { passing, basis, .. } = (self.open)(words);
                let (numbers, entries) = open_choice(passing, rows);
                let basis = MonomialBasis::open(dimension, basis);
                let mut pivoting = Pivoting { vectors, entries, rows, width: classes, searched: classes };
                let pivot = pivoting.step(step, basis.digits[0] as u32, workspace.scope())?.ok_or(TOO_MUCH_TORSION)?;
                numbers.swap(step, pivot.row);
                basis.coordinates[step] = pivot.column as u64;
                Ok(())
            })?;
        }
        stage.step(run, 0.0, |words, _| {
            let BaseState { table, passing, basis } = (self.open)(words);
            let table = table_rows(table);
            let basis = MonomialBasis::open(dimension, basis);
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
