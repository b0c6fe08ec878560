//! The matrix of Frobenius φ on a basis of differential forms, block by block. docs/matrices.md has the proofs.
//!
//! On the cohomology of the variety φ = p^e·ψ⁻¹, where e is its dimension plus the twist of the cone. The
//! [maps](super::map) give ψ in the coordinates of a lattice, and the [classes](super::classes) of the forms change the basis.

use super::classes::Classes;
use super::form_choice::FormChoice;
use super::map::{CartierMap, MapSetting};
use crate::engine::Engines;
use crate::formula::operator::SemilinearWriter;
use alloc::vec::Vec;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::int::Int;
use arithzeta_base::arith::pivoting::Pivoting;
use arithzeta_base::arith::residues::{ResidueRing, Residues};
use arithzeta_base::arith::vectors::{VectorCosts, Vectors};
use arithzeta_base::geometry::cones::cone::Cone;
use arithzeta_base::geometry::cones::eigenspace::CohomologyBlock;
use arithzeta_base::geometry::cones::relations::Relations;
use arithzeta_base::poly::term::Exponents;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room};
use dashu_int::IBig;

/// A monomial of a cone, times an element of Z_q whose coordinates are from 0 to p^k − 1.
pub struct WideTerm {
    pub monomial: Exponents,
    pub coordinates: Vec<IBig>,
}

impl WideTerm {
    pub(super) fn write(&self, ring: &ResidueRing, entry: &mut Residues) {
        entry.clear();
        for (k, c) in self.coordinates.iter().enumerate() {
            ring.set(entry, k, ring.residue(&Int::from_big(c)));
        }
    }
}

/// The exponent e for which φ·ψ = p^e.
pub fn frobenius_exponent(cone: &Cone<'_>) -> u32 {
    (cone.variety_dimension() + cone.twist()) as u32
}

/// One coordinate of an entry of the matrix.
pub struct Coordinate {
    /// The entry is the coefficient of the form `row` in φ of the form `column`. Both are numbered within the block.
    pub row: usize,
    pub column: usize,
    /// This is the coefficient of the power `power` of the generator, and it is `value`·p^`shift`.
    pub power: usize,
    pub value: Int,
    pub shift: i64,
}

/// The forms of a block, eigenspace by eigenspace, as sums of the e_u on the lift F + p·`difference`.
#[derive(Clone, Copy)]
pub struct BlockForms<'a> {
    pub forms: &'a [&'a [WideTerm]],
    pub difference: &'a [WideTerm],
}

/// The work on one block.
pub struct BlockMatrix<'a> {
    block: &'a CohomologyBlock<'a>,
    setting: MapSetting<'a>,
}

impl<'a> BlockMatrix<'a> {
    /// With ψ and the classes to some digits.
    pub fn new(block: &'a CohomologyBlock<'a>, field: BaseField<'a>, digits: u32) -> Result<Self> {
        Ok(Self { block, setting: MapSetting::of(block, field, Engines::default(), digits)? })
    }

    /// The digits k of its arithmetic, which its input must be reduced to.
    pub fn working_digits(&self) -> u32 {
        self.setting.digits
    }

    /// The dimension b of each eigenspace.
    fn dimension(&self) -> usize {
        self.block.eigenspaces[0].dimension()
    }

    /// The rows of one over Z_p.
    fn size(&self) -> usize {
        self.dimension() * self.setting.field.degree()
    }

    /// The eigenspace that ψ takes one to.
    fn next(&self, index: usize) -> usize {
        index - index % self.block.orbit + (index + 1) % self.block.orbit
    }

    fn map(&self, index: usize) -> Result<CartierMap<'a>> {
        CartierMap::new(self.setting, &self.block.eigenspaces[index], &self.block.eigenspaces[self.next(index)])
    }

    fn choice(&self, index: usize) -> Result<FormChoice<'a>> {
        CartierMap::within(self.setting, &self.block.eigenspaces[index], false).map(FormChoice)
    }

    fn arithmetic_bytes(&self) -> Real {
        self.setting.costs().entries(1.0) + Relations::bytes(self.setting.cone, self.setting.costs())
    }

    fn with_relations<T>(
        &self,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
        work: impl FnOnce(&Relations<'_>, &mut Run<'_>, Workspace<'_>) -> Result<T>,
    ) -> Result<T> {
        let MapSetting { cone, field, digits, width, .. } = self.setting;
        let ring = &ResidueRing::new(width, field.p, digits);
        let vectors = &Vectors::new(ring, field, run.options.kernel, &mut workspace)?;
        work(&Relations::new(cone, vectors, &mut workspace)?, run, workspace)
    }

    /// The cost of [`Self::choose`].
    pub fn choice_cost(&self) -> Result<Cost> {
        let mut cost = Cost::FREE;
        for index in 0..self.block.eigenspaces.len() {
            cost = cost.then(self.choice(index)?.cost());
        }
        Ok(cost.above(self.arithmetic_bytes()))
    }

    /// Writes the monomials of a basis of each eigenspace, and says whether the digits were enough for that.
    pub fn choose(&self, chosen: &mut [Exponents], run: &mut Run<'_>, workspace: Workspace<'_>) -> Result<bool> {
        self.with_relations(run, workspace, |relations, run, mut workspace| {
            for (index, own) in chosen.chunks_mut(self.dimension()).enumerate() {
                if !self.choice(index)?.write(relations, own, run, workspace.scope())? {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    }

    /// The time of one step of the last eliminations, or of one row of the product before them.
    fn step_seconds(&self) -> Real {
        let size = self.size() as Real;
        Pivoting::step_seconds(size, size, VectorCosts { a: 1, ..self.setting.costs() })
    }

    /// The cost of [`Self::write`], for forms with some number of terms each.
    pub fn cost(&self, form_terms: usize, is_other_lift: bool, options: &Options, budget: Real) -> Result<Cost> {
        let costs = self.setting.costs();
        let prime = VectorCosts { a: 1, ..costs };
        let b = self.dimension() as Real;
        let size = self.size() as Real;
        let count = self.block.eigenspaces.len() as Real;
        let held = self.arithmetic_bytes()
            + SemilinearWriter::bytes(costs.a, costs.width)
            + costs.entries(count * b * b)
            + room::<u32>(count)
            + CartierMap::result_bytes(self.size(), costs.width);
        let scratch = costs.entries(b + 1.0) + costs.sums(b) + prime.entries(size) + prime.sums(size);
        let solving = Cost::of(
            prime.entries(size * size)
                + prime.entries(size * (size + b))
                + scratch.max(Pivoting::scratch_bytes(size + b, prime)),
            3.0 * size * self.step_seconds(),
        );
        Cost::holding(held, budget, |budget| {
            let mut total = Cost::of(0.0, SemilinearWriter::seconds(costs.a, self.setting.digits, costs.width));
            for (index, eigenspace) in self.block.eigenspaces.iter().enumerate() {
                let classes = Classes::new(self.setting, eigenspace, is_other_lift)?.cost(b * form_terms as Real);
                total = total.then(classes).then(self.map(index)?.choose(options, budget)?.1).then(solving);
            }
            Ok(total)
        })
    }

    /// Delivers the entries that need not be zero, and returns the N for which they are right modulo p^N. If the digits were far
    /// too few, some entries are missing, and N is not positive.
    pub fn write(
        &self,
        BlockForms { forms, difference }: BlockForms<'_>,
        deliver: &mut dyn FnMut(Coordinate),
        run: &mut Run<'_>,
        workspace: Workspace<'_>,
    ) -> Result<i64> {
        self.with_relations(run, workspace, |relations, run, mut workspace| {
            let vectors = relations.vectors;
            let b = self.dimension();
            let count = self.block.eigenspaces.len();
            let writer = SemilinearWriter::new(vectors.ring, self.setting.field, &mut workspace)?;
            let classes = vectors.take(count * b * b, &mut workspace)?;
            let class_digits = workspace.take::<u32>(count)?;
            let result = workspace.take(CartierMap::result_bytes(self.size(), self.setting.width) as usize / 8)?;
            for (index, own) in forms.chunks(b).enumerate() {
                let work = Classes::new(self.setting, &self.block.eigenspaces[index], !difference.is_empty())?;
                let matrix = vectors.part_mut(classes, index * b * b, b * b);
                class_digits[index] = work.write(relations, (own, difference), matrix, run, workspace.scope())?;
            }
            let mut least = i64::MAX;
            for index in 0..count {
                self.map(index)?.write(relations, writer.conjugates(), result, run, workspace.scope())?;
                let (digits, cartier) = CartierMap::open_result(result);
                let ends = [index, self.next(index)];
                let inversion = Inversion {
                    vectors,
                    cartier,
                    classes: ends.map(|end| vectors.part(classes, end * b * b, b * b)),
                    digits: ends.iter().fold(*digits as u32, |least, &end| least.min(class_digits[end])),
                };
                least = least.min(self.solve(&inversion, ends, deliver, run, workspace.scope())?);
            }
            Ok(least)
        })
    }

    /// Writes the transpose of the matrix A over Z_p whose rows are ψ of the g^k times the forms of the source.
    fn write_images(
        &self,
        &Inversion { vectors, cartier, classes: [source, _], .. }: &Inversion<'_>,
        transposed: &mut Residues,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let ring = vectors.ring;
        let prime = vectors.over_prime_field();
        let b = self.dimension();
        let size = self.size();
        let (generator, form) = ring.split(vectors.take(1 + b, &mut workspace)?, vectors.a);
        let scratch = vectors.take_sums(b, &mut workspace)?;
        let image = prime.take(size, &mut workspace)?;
        let sums = prime.take_sums(size, &mut workspace)?;
        for row in 0..size {
            if row % vectors.a == 0 {
                form.copy_from(vectors.part(source, row / vectors.a * b, b));
            } else {
                ring.set(generator, 1, ring.one());
                vectors.scale(form, generator, scratch);
            }
            sums.fill(0);
            for j in 0..size {
                prime.add_multiple(sums, prime.part(form, j, 1), prime.part(cartier, j * size, size));
            }
            prime.finish(sums, image);
            (0..size).for_each(|column| ring.set(transposed, column * size + row, ring.get(image, column)));
            run.progress(self.step_seconds())?;
        }
        Ok(())
    }

    /// Delivers φ from the forms of the target of one map to those of its source, and returns its digits.
    ///
    /// Let C have the classes of the target, and let p^λ be the largest elementary divisor of A. Then Y·A = p^λ·C has an integral
    /// solution, which is right to λ digits fewer than A and C are. The matrix of φ is p^(e − λ)·Y.
    fn solve(
        &self,
        inversion: &Inversion<'_>,
        [source, target]: [usize; 2],
        deliver: &mut dyn FnMut(Coordinate),
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<i64> {
        let &Inversion { vectors, classes: [_, classes], digits, .. } = inversion;
        let ring = vectors.ring;
        let prime = &vectors.over_prime_field();
        let b = self.dimension();
        let size = self.size();
        let width = size + b;
        let images = prime.take(size * size, &mut workspace)?;
        let system = prime.take(size * width, &mut workspace)?;
        self.write_images(inversion, images, run, workspace.scope())?;
        for row in 0..size {
            prime.part_mut(system, row * width, size).copy_from(prime.part(images, row * size, size));
        }
        let mut eliminate = |entries: &mut Residues, width: usize| {
            let mut pivoting = Pivoting { vectors: prime, entries, rows: size, width, searched: size };
            let mut largest = 0;
            for step in 0..size {
                let Some(pivot) = pivoting.step(step, digits, workspace.scope())? else { return Ok(None) };
                largest = pivot.valuation;
                run.progress(self.step_seconds())?;
            }
            Result::Ok(Some(largest))
        };
        let Some(lost) = eliminate(images, size)? else { return Ok(-i64::from(digits)) };
        let scale = ring.p_power(lost.into());
        for (i, row) in (0..b).flat_map(|i| (0..size).map(move |row| (i, row))) {
            ring.set(system, row * width + size + i, ring.mul(scale, ring.get(classes, i * size + row)));
        }
        eliminate(system, width)?;
        let shift = i64::from(frobenius_exponent(self.setting.cone)) - i64::from(lost);
        for row in (0..size).map(|row| prime.part(system, row * width, width)) {
            let place = (0..size).find(|&j| ring.is_unit(ring.get(row, j))).unwrap_or(0);
            for i in 0..b {
                deliver(Coordinate {
                    row: source * b + place / vectors.a,
                    column: target * b + i,
                    power: place % vectors.a,
                    value: ring.lift(ring.get(row, size + i)),
                    shift,
                });
            }
        }
        Ok(i64::from(digits) - i64::from(lost) + shift)
    }
}

/// What φ between two eigenspaces follows from.
struct Inversion<'a> {
    vectors: &'a Vectors<'a>,
    /// ψ over Z_p, with a row for each image.
    cartier: &'a Residues,
    /// The classes of the forms of its source and of its target.
    classes: [&'a Residues; 2],
    /// The digits to which all those are right.
    digits: u32,
}
