//! Writes the graded matrix B of one face, in four passes: its scalars, its windows, the factor exp(−F), and the factorials
//! that made that factor easy.

use super::block::{Block, BlockState};
use crate::engine::request::{Level, Request, Row};
use crate::engine::selection::Selection;
use crate::formula::operator::{FormMultiplier, SemilinearWriter, column_places, column_places_bytes};
use crate::formula::piece::{PerLevel, TOO_MANY_LEVELS};
use arithzeta_base::arith::residues::{ResidueRing, Residues, with_ring};
use arithzeta_base::arith::ring::Ring;
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::poly::lattice::Coset;
use arithzeta_base::poly::monomial::{self, Monomials};
use arithzeta_base::poly::region::Region;
use arithzeta_base::poly::term::Exponents;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::resume::Stage;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room, room_for};
use arithzeta_base::tuning::matrices as measured;
use bytemuck::Zeroable;

/// The factors of a factorial that are multiplied in one step.
const FACTORS_IN_STEP: u64 = 1 << 20;

/// The levels k of the rows. All have the columns of the last level, from which those of the others follow.
fn requested_levels(block: &Block<'_>) -> Result<PerLevel<Level>> {
    let mut levels = PerLevel::new();
    for k in (1..=block.levels).rev() {
        let level =
            Level::new(block.field.p, &block.face, &block.polytope, block.degree(k), block.degree(block.levels))?;
        if level.count > 0.0 {
            levels.push(level).map_err(|_| TOO_MANY_LEVELS)?;
        }
    }
    Ok(levels)
}

/// Calls `visit` with the request for some levels. `columns` are those of the last level, if the block has lattices and
/// is being run.
fn with_request<T>(
    block: &Block<'_>,
    levels: &[Level],
    width: Width,
    columns: &[Exponents],
    visit: impl FnOnce(&Request<'_>) -> T,
) -> T {
    let selection = block.lattices.as_ref().map(|lattices| Selection {
        rows: Region::closed(&lattices.exponents, Coset::default(), &[]).interior(),
        with_vertices: &lattices.with_vertices,
        columns,
        column_count: selected_columns(block) as usize,
        width,
        suits_recurrences: true,
    });
    let &Block { field, face, .. } = block;
    let selection = selection.as_ref();
    visit(&Request { field, face, polytope: &block.polytope, levels, digits: block.levels as u32, width, selection })
}

/// The number of columns that the request lists.
fn selected_columns(block: &Block<'_>) -> Real {
    if block.lattices.is_some() { points(block, block.levels) } else { 0.0 }
}

/// The entries of a window of some level: all the interior points, or in a weighted space only its monomials.
fn points(block: &Block<'_>, level: usize) -> Real {
    if block.lattices.is_some() {
        block.polytope.count(block.degree(level))
    } else {
        monomial::count_interior(block.face.variables(), block.degree(level))
    }
}

/// The cost of [`assemble`].
pub fn cost(block: &Block<'_>, width: Width, options: &Options, budget: Real) -> Result<Cost> {
    let levels = requested_levels(block)?;
    let n = block.levels;
    let size = block.size;
    let face = &block.face;
    let a = block.field.degree() as Real;
    let monomials = face.monomials().count() as Real;
    let lower_points: Real = (1..n).map(|level| points(block, level)).sum();
    let held = SemilinearWriter::bytes(block.field.degree(), width)
        + room_for(width.bytes(), monomials * a * a)
        + room_for(width.bytes(), 2.0 * a * points(block, n))
        + room::<u32>(lower_points * monomials)
        + room::<Exponents>(selected_columns(block))
        + room::<u32>(selected_columns(block))
        + (1..=n).map(|level| column_places_bytes(face, block.degree(level))).sum::<Real>();

    let products = size * a * lower_points * monomials * (1.0 + measured::ASSEMBLY_LEVEL * n as Real)
        + measured::ASSEMBLY_PASSES * size * size
        + (n as u64 * block.field.p) as Real;
    let seconds = measured::ASSEMBLY_PRODUCTS * products * width.product_seconds();
    let own = Cost::of(FormMultiplier::scratch_bytes(face, size, block.degree(n), width), seconds);
    let windows = if levels.is_empty() {
        Cost::FREE
    } else {
        with_request(block, &levels, width, &[], |request| block.engines.cost(request, options, budget - held))?
    };
    Ok(windows.then(own).above(held))
}

/// Writes the matrix B at the start of the stage.
pub(crate) fn assemble(
    block: &Block<'_>,
    ring: &ResidueRing,
    stage: &mut Stage<'_, Residues>,
    run: &mut Run<'_>,
    mut workspace: Workspace<'_>,
) -> Result<()> {
    let levels = requested_levels(block)?;
    if levels.is_empty() {
        return Ok(());
    }
    let writer = &mut SemilinearWriter::new(ring, block.field, &mut workspace)?;
    let form =
        FormMultiplier::new(ring, block.field, &block.face, &block.polytope, run.options.kernel, &mut workspace)?;
    let assembly = Assembly { block, ring, form };
    assembly.write_scales(stage, run)?;
    stage.step(run, 0.0, |entries, run| {
        assembly.write_windows(&levels, writer, block.state(ring, entries), run, workspace.scope())
    })?;
    assembly.multiply_by_exponential(stage, run, workspace)?;
    assembly.divide_by_factorials(stage, run)
}

struct Assembly<'a> {
    block: &'a Block<'a>,
    ring: &'a ResidueRing,
    form: FormMultiplier<'a>,
}

impl Assembly<'_> {
    /// Where the rows of a level start in the matrix.
    fn start(&self, level: usize) -> usize {
        self.block.rows_below(level) as usize * self.block.size as usize
    }

    /// Writes [`BlockState::scales`]. The numbers pk − s increase, so one running factorial serves them all.
    fn write_scales(&self, stage: &mut Stage<'_, Residues>, run: &mut Run<'_>) -> Result<()> {
        let Self { block, ring, .. } = self;
        let mut reached = 0;
        let mut numerator = ring.integer(-1);
        for k in 1..=block.levels {
            for s in (1..=block.levels).rev() {
                let n = block.field.p * k as u64 - s as u64;
                while reached < n {
                    let from = reached;
                    let to = n.min(reached + FACTORS_IN_STEP);
                    stage.step(run, (to - from) as Real * ring.width.product_seconds(), |entries, _| {
                        let BlockState { scales, factorial, .. } = block.state(ring, entries);
                        let before = if from == 0 { ring.one() } else { ring.get(factorial, 0) };
                        let after = ring.mul(before, ring.unit_product(from, to));
                        ring.set(factorial, 0, after);
                        ring.set(scales, (k - 1) * block.levels + s - 1, ring.mul(numerator, ring.invert(after)?));
                        Ok(())
                    })?;
                    reached = to;
                }
            }
            numerator = ring.mul(numerator, ring.integer(-(k as i64)));
        }
        Ok(())
    }

    /// Writes the scaled coefficient of x^(pv − u) in F^(pk − s) in the row of v, at level k, and the column of u, at
    /// level s. An engine supplies the columns of the last level, and each earlier level takes one multiplication by F.
    fn write_windows(
        &self,
        levels: &[Level],
        writer: &mut SemilinearWriter<'_>,
        BlockState { matrix, scales, .. }: BlockState<'_>,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let Self { block, ring, .. } = *self;
        let n = block.levels;
        let a = block.field.degree();
        let size = block.size as usize;
        let monomials = block.face.monomials().count();
        let windows = ring.take(2 * a * points(block, n) as usize, &mut workspace)?;
        let mut columns = PerLevel::new();
        for level in 1..=n {
            let places = column_places(&block.face, &block.polytope, block.degree(level), &mut workspace)?;
            columns.push((block.rows_below(level) as usize, places)).map_err(|_| TOO_MANY_LEVELS)?;
        }
        let all_reads = self.reads(&columns, &mut workspace)?;
        // A window with selected columns has no entry to drop.
        let in_order = workspace.take::<u32>(selected_columns(block) as usize)?;
        (0..).zip(in_order.iter_mut()).for_each(|(place, entry)| *entry = place);
        let selected = workspace.take::<Exponents>(in_order.len())?;
        selected.iter_mut().zip(block.polytope.points(block.degree(n))).for_each(|(column, (_, u))| *column = u);
        let position = |u: &Exponents| monomial::position(block.face.variables(), u, &[0; _], -1);
        let mut receive = |row: &Row, window: &Residues| {
            let k = levels[row.level as usize].rows / block.face.degree();
            let first_entry = (columns[k - 1].0 + columns[k - 1].1[position(&row.point)] as usize * a) * size;
            let (mut upper, mut lower) = ring.split(windows, ring.len(window));
            let mut reads = all_reads;
            upper.copy_from(window);
            for (s, &(first_column, places)) in columns.iter().enumerate().rev() {
                let places = if block.lattices.is_some() {
                    &in_order[..(columns.get(s + 1).map_or(size, |next| next.0) - first_column) / a]
                } else {
                    places
                };
                if s + 1 < n {
                    let own_reads = reads.split_off(..places.len() * monomials).unwrap_or_default();
                    with_ring!(ring, ring => multiply_window(ring, self.form.matrices.typed(), a, own_reads, upper.typed(), lower.typed_mut()));
                    core::mem::swap(&mut upper, &mut lower);
                }
                let rows = ring.slice_mut(matrix, first_entry + first_column..);
                writer.write(upper, places, ring.get(scales, (k - 1) * n + s), rows, size);
            }
        };
        with_request(block, levels, ring.width, selected, |request| {
            block.engines.windows(request, run, workspace, &mut receive)
        })
    }

    /// The window of level s is F times that of level s + 1, so its entry u reads the entries u + y. These are their
    /// places, for each level from N − 1 down, each u and each monomial y. `columns` has the first column and the
    /// places of each level.
    fn reads<'w>(&self, columns: &[(usize, &[u32])], workspace: &mut Workspace<'w>) -> Result<&'w [u32]> {
        let block = self.block;
        let face = &self.block.face;
        let mut count = 0;
        let lower_points: usize = (1..block.levels).map(|level| points(block, level) as usize).sum();
        let reads = workspace.take::<u32>(lower_points * face.monomials().count())?;
        for level in (1..block.levels).rev() {
            let is_in_window = |u: &Exponents| block.lattices.is_none() || block.polytope.keeps(u, block.degree(level));
            for u in Monomials::interior(face.variables(), block.degree(level)).filter(is_in_window) {
                for (y, _) in face.monomials() {
                    let position = monomial::position(face.variables(), &u, &y, -1);
                    let place = if block.lattices.is_some() { columns[level].1[position] as usize } else { position };
                    reads[count] = (place * block.field.degree()) as u32;
                    count += 1;
                }
            }
        }
        Ok(reads)
    }

    /// Multiplies by exp(−F). With level k scaled by (k − 1)!, that is Pascal's triangle, which can be done in place.
    fn multiply_by_exponential(
        &self,
        stage: &mut Stage<'_, Residues>,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let Self { block, ring, .. } = *self;
        let terms = (block.face.monomials().count() * block.field.degree()) as Real;
        let entry_seconds = measured::GRADED_TERMS * terms * ring.width.term_seconds() + ring.width.product_seconds();
        for pass in 1..block.levels {
            for m in (pass + 1..=block.levels).rev() {
                let source = self.start(m - 1);
                let target = self.start(m);
                if source == target {
                    continue;
                }
                stage.step(run, (self.start(m + 1) - target) as Real * entry_seconds, |matrix, _| {
                    let (lower, upper) = ring.split(matrix, target);
                    let source = ring.slice(lower, source..);
                    self.form.add(
                        ring.integer(-1),
                        source,
                        upper,
                        block.degree(m),
                        block.size as usize,
                        workspace.scope(),
                    )
                })?;
            }
        }
        Ok(())
    }

    /// Divides level m by (m − 1)! again.
    fn divide_by_factorials(&self, stage: &mut Stage<'_, Residues>, run: &mut Run<'_>) -> Result<()> {
        let ring = self.ring;
        for m in 3..=self.block.levels {
            stage.step(run, 0.0, |matrix, _| {
                let inverse = ring.invert(ring.unit_product(0, m as u64 - 1))?;
                ring.scale(ring.slice_mut(matrix, self.start(m)..self.start(m + 1)), inverse);
                Ok(())
            })?;
        }
        Ok(())
    }
}

/// Writes F times a window, from the a × a matrices of its coefficients and the entries that each new entry reads.
#[inline(never)]
fn multiply_window<R: Ring>(
    ring: R,
    matrices: &[R::Elem],
    a: usize,
    reads: &[u32],
    old: &[R::Elem],
    new: &mut [R::Elem],
) {
    for (entry, reads) in new.chunks_exact_mut(a).zip(reads.chunks_exact(matrices.len() / (a * a))) {
        for (j, x) in entry.iter_mut().enumerate() {
            let mut sum = Zeroable::zeroed();
            for k in 0..a {
                for (m, &read) in reads.iter().enumerate() {
                    sum = ring.mul_add(sum, matrices[(m * a + k) * a + j], old[read as usize + k]);
                }
            }
            *x = ring.finish(sum);
        }
    }
}
