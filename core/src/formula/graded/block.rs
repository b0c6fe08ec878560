//! The graded matrix of one face, and its determinant.

use crate::arch::vectorize;
use crate::arith::field::base::BaseField;
use crate::arith::int::Int;
use crate::arith::ring::{Ring, Width};
use crate::engine::feed::face_key;
use crate::engine::{Level, Request, lost_digits};
use crate::formula::operator::{Multiplier, Twist, multiplier_bytes, places, places_bytes, twist_bytes};
use crate::formula::{Levels, PerLevel, TOO_MANY_LEVELS, charpoly};
use crate::geometry::polytope::Polytope;
use crate::poly::form::Face;
use crate::poly::monomial::{self, Monomials};
use crate::runtime::cost::Cost;
use crate::runtime::fault::{Result, ensure};
use crate::runtime::key::StateKind;
use crate::runtime::options::Options;
use crate::runtime::real::Real;
use crate::runtime::resume::{STAGE_BYTES, Stage, remember};
use crate::runtime::run::Run;
use crate::runtime::workspace::{Workspace, room, room_for};

/// The matrix B of one face.
///
/// Its rows are divided by p^shift, and the few *low* rows that this leaves fractional by one power less. With H the
/// block of the other rows, det(1 − T·B) = det(1 − p^shift·T·H)·det(1 − p^(shift−1)·T·Z), where the small matrix of
/// series Z is a Schur complement. So the large matrix is only ever handled modulo p^N.
pub(crate) struct Block<'a> {
    pub(crate) field: BaseField<'a>,
    pub(crate) face: Face<'a>,
    pub(crate) polytope: Polytope,
    pub(crate) levels: usize,
    pub(crate) shift: usize,
    /// The last coefficient of the determinant that is wanted.
    pub(crate) terms: usize,
    /// The rows of B, and the low ones.
    pub(crate) size: Real,
    pub(crate) low: Real,
}

/// Everything that changes while the determinant is found, which is what a checkpoint saves.
struct Buffer<'b, E> {
    matrix: &'b mut [E],
    /// See [`Block::scales`].
    scales: &'b mut [E],
    /// The unit part of the last factorial that the scales have reached.
    factorial: &'b mut E,
    /// The column whose low entries are the next coefficients of Z.
    column: &'b mut [E],
    /// The series of Z, row by row.
    complement: &'b mut [E],
}

/// The factors of a factorial that are multiplied in one step.
const FACTORS_IN_STEP: u64 = 1 << 20;

impl<'a> Block<'a> {
    pub(crate) fn new(field: BaseField<'a>, face: Face<'a>, levels: usize, shift: usize, terms: usize) -> Self {
        let block = Self { field, face, polytope: Polytope::of(&face), levels, shift, terms, size: 0.0, low: 0.0 };
        Self { size: block.rows_below(levels + 1), low: block.rows_below(shift + 1), ..block }
    }

    fn degree(&self, level: usize) -> usize {
        level * self.face.degree()
    }

    /// The rows over Z/p^N of the levels below one.
    fn rows_below(&self, level: usize) -> Real {
        (1..level.min(self.levels + 1)).map(|level| self.polytope.count(self.degree(level))).sum::<Real>()
            * self.field.degree() as Real
    }

    pub(crate) fn width(&self) -> Result<Width> {
        let highest = (self.field.p.saturating_mul(self.levels as u64) - 1, self.degree(self.levels));
        Width::of(self.field.p, self.levels as u32 + lost_digits(self.field, self.face.variables(), highest))
    }

    fn requested(&self) -> Result<Levels> {
        let mut levels = Levels::new();
        for k in (1..=self.levels).rev() {
            let level =
                Level::new(self.field.p, &self.face, &self.polytope, (self.degree(k), self.degree(self.levels)))?;
            if level.count > 0.0 {
                levels.push(level).map_err(|_| TOO_MANY_LEVELS)?;
            }
        }
        Ok(levels)
    }

    fn request<'r>(&'r self, levels: &'r Levels) -> Request<'r> {
        Request { field: self.field, face: self.face, polytope: &self.polytope, levels, digits: self.levels as u32 }
    }

    /// The residues in a window of this level.
    fn window(&self, level: usize) -> Real {
        monomial::count_interior(self.face.variables(), self.degree(level)) * self.field.degree() as Real
    }

    /// The residues of a [`Buffer`].
    fn buffer_length(&self) -> Real {
        let (size, low) = (self.size, self.low);
        size * size + (self.levels * self.levels + 1) as Real + size + low * low * self.terms as Real
    }

    fn buffer<'b, E>(&self, entries: &'b mut [E]) -> Buffer<'b, E> {
        let size = self.size as usize;
        let (matrix, rest) = entries.split_at_mut(size * size);
        let (scales, rest) = rest.split_at_mut(self.levels * self.levels);
        let (factorial, rest) = rest.split_at_mut(1);
        let (column, complement) = rest.split_at_mut(size);
        Buffer { matrix, scales, factorial: &mut factorial[0], column, complement }
    }

    /// The time to multiply the rows of one level by F.
    fn multiplication_seconds(&self, level: usize, width: Width) -> Real {
        let rows = self.rows_below(level + 1) - self.rows_below(level);
        let terms = (self.face.monomials().count() * self.field.degree()) as Real;
        rows * self.size * (2.0 * terms * width.term_seconds() + width.product_seconds())
    }

    pub(crate) fn cost(&self, options: &Options, budget: Real) -> Result<Cost> {
        let (width, levels, size) = (self.width()?, self.requested()?, self.size);
        let (a, terms, monomials) = (self.field.degree(), self.terms as Real, self.face.monomials().count() as Real);
        let elements = |count: Real| room_for(width.bytes(), count);
        Cost::holding(STAGE_BYTES + elements(self.buffer_length()), budget, |budget| {
            let lower: Real = (1..self.levels).map(|level| self.window(level)).sum();
            let held = twist_bytes(a, width)
                + elements(monomials * (a * a) as Real)
                + elements(2.0 * self.window(self.levels))
                + room::<u32>(lower / a as Real * monomials)
                + (1..=self.levels).map(|level| places_bytes(&self.face, self.degree(level))).sum::<Real>();
            let assembly = Cost::holding(held, budget, |budget| {
                let products = size * lower * monomials * (1.0 + 0.3 * self.levels as Real)
                    + 3.0 * size * size
                    + (self.levels as u64 * self.field.p) as Real;
                let sums = Cost::of(
                    multiplier_bytes(&self.face, (size, self.degree(self.levels)), width),
                    0.6 * products * width.product_seconds(),
                );
                Ok(if levels.is_empty() {
                    sums
                } else {
                    self.request(&levels).cost(width, options, budget)?.then(sums)
                })
            })?;
            let schur = Cost::of(elements(size), self.low * terms * size * size * width.term_seconds());
            Ok(assembly.then(schur).then(charpoly::cost(size, terms, width).above(elements(terms + 1.0))))
        })
    }

    /// Writes the series det(1 − T·H), and then those of Z, row by row.
    pub(crate) fn parts<R: Ring>(
        &self,
        parts: &mut [Int],
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let (ring, digits) = (R::new(self.field.p, self.levels as u32), self.levels as u32);
        let key = run.may_jump().then(|| {
            face_key::<R>(StateKind::GradedDeterminant, self.field, &self.face, digits)
                .with_all(&[self.shift, self.terms])
        });
        let compute = |parts: &mut [Int], run: &mut Run<'_>| {
            let (size, low) = (self.size as usize, self.low as usize);
            let mut stage = Stage::new(self.buffer_length() as usize, key, run, &mut workspace)?;
            self.assemble::<R>(&mut stage, run, workspace.scope())?;
            if !run.is_whole() {
                return Ok(false);
            }
            self.divide_rows(&ring, &mut stage, run)?;
            self.schur_complement(&ring, &mut stage, run, workspace.scope())?;
            let high = size - low;
            stage.step(run, 0.0, |matrix, _| {
                (0..high).for_each(|i| matrix.copy_within((low + i) * size + low..(low + i + 1) * size, i * high));
                Ok(())
            })?;
            let series = workspace.take::<R::Elem>(self.terms + 1)?;
            charpoly::series((&ring, digits), (&mut stage, 0..high * high), series, run, workspace)?;
            let complement = self.buffer(stage.entries()).complement.chunks_exact(self.terms);
            for (part, found) in parts.chunks_exact_mut(self.terms + 1).zip([&*series].into_iter().chain(complement)) {
                part.iter_mut().zip(found).for_each(|(coefficient, &x)| *coefficient = Int::lift::<R>(x));
            }
            stage.finish(run);
            Ok(true)
        };
        remember(key, parts, run, compute).map(drop)
    }

    /// Checks that the rows of level m are divisible by p^(m−1), and divides them by as much of that as p^shift allows.
    fn divide_rows<R: Ring>(&self, ring: &R, stage: &mut Stage<'_, R::Elem>, run: &mut Run<'_>) -> Result<()> {
        let size = self.size as usize;
        for level in 1..=self.levels {
            let (valuation, divisor) = (level as u32 - 1, level.min(self.shift + 1) as u32 - 1);
            for row in self.rows_below(level) as usize..self.rows_below(level + 1) as usize {
                stage.step(run, size as Real * R::WIDTH.product_seconds(), |matrix, _| {
                    for entry in &mut matrix[row * size..][..size] {
                        let is_divisible = ring.split(*entry, valuation).0 == valuation;
                        ensure!(is_divisible, "a row of the graded matrix is not divisible")?;
                        *entry = ring.split(*entry, divisor).1;
                    }
                    Ok(())
                })?;
            }
        }
        Ok(())
    }

    /// Writes the series of Z. Its coefficient k is the low part of B·(B with its low rows cleared)^k.
    fn schur_complement<R: Ring>(
        &self,
        ring: &R,
        stage: &mut Stage<'_, R::Elem>,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let (ring, size, low) = (*ring, self.size as usize, self.low as usize);
        let next = workspace.take::<R::Elem>(size)?;
        for (j, k) in (0..low).flat_map(|j| (0..self.terms).map(move |k| (j, k))) {
            stage.step(run, (size * size) as Real * R::WIDTH.term_seconds(), |entries, run| {
                let Buffer { matrix, column, complement, .. } = self.buffer(entries);
                if k == 0 {
                    column.iter_mut().enumerate().for_each(|(i, x)| *x = matrix[i * size + j]);
                }
                (0..low).for_each(|i| complement[(i * low + j) * self.terms + k] = column[i]);
                vectorize(
                    run.options.kernel,
                    #[inline(always)]
                    || {
                        for (x, row) in next.iter_mut().zip(matrix.chunks_exact(size)) {
                            *x = ring.dot(&row[low..], &column[low..]);
                        }
                    },
                );
                column.copy_from_slice(next);
                Ok(())
            })?;
        }
        Ok(())
    }

    /// Writes (k − 1)!·(−p)^k/(p·(pk − s)!), a unit, for each k and s.
    fn scales<R: Ring>(&self, ring: &R, stage: &mut Stage<'_, R::Elem>, run: &mut Run<'_>) -> Result<()> {
        let (mut reached, mut above) = (0, ring.integer(-1));
        for k in 1..=self.levels {
            for s in (1..=self.levels).rev() {
                let n = self.field.p * k as u64 - s as u64;
                while reached < n {
                    let (from, to) = (reached, n.min(reached + FACTORS_IN_STEP));
                    stage.step(run, (to - from) as Real * R::WIDTH.product_seconds(), |entries, _| {
                        let Buffer { scales, factorial, .. } = self.buffer(entries);
                        let before = if from == 0 { ring.one() } else { *factorial };
                        *factorial = ring.mul(before, ring.unit_product(from, to));
                        scales[(k - 1) * self.levels + s - 1] = ring.mul(above, ring.invert(*factorial)?);
                        Ok(())
                    })?;
                    reached = to;
                }
            }
            above = ring.mul(above, ring.integer(-(k as i64)));
        }
        Ok(())
    }

    /// Writes B.
    fn assemble<R: Ring>(
        &self,
        stage: &mut Stage<'_, R::Elem>,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let (n, size, levels) = (self.levels, self.size as usize, self.requested()?);
        if levels.is_empty() {
            return Ok(());
        }
        let mut twist = Twist::<R>::new(self.field, n as u32, &mut workspace)?;
        let (ring, blocks) = (twist.extension.ring, &*self.face.blocks(&twist.extension, &mut workspace)?);
        self.scales(&ring, stage, run)?;
        stage.step(run, 0.0, |entries, run| {
            self.write_windows(&levels, (&mut twist, blocks), self.buffer(entries), run, workspace.scope())
        })?;
        // With level k scaled by (k − 1)!, multiplying by exp(−F) is Pascal's triangle, in place.
        let (coordinates, kernel) = (self.field.degree(), run.options.kernel);
        let multiplier = Multiplier { ring, face: &self.face, polytope: &self.polytope, blocks, coordinates, kernel };
        let start = |level: usize| self.rows_below(level) as usize * size;
        for m in (1..n).flat_map(|pass| (pass + 1..=n).rev()).filter(|&m| start(m - 1) < start(m)) {
            stage.step(run, self.multiplication_seconds(m, R::WIDTH), |matrix, _| {
                let (lower, upper) = matrix[..start(m + 1)].split_at_mut(start(m));
                let rows = (upper, &lower[start(m - 1)..]);
                multiplier.add(rows, (size, self.degree(m)), ring.integer(-1), workspace.scope())
            })?;
        }
        for m in 3..=n {
            stage.step(run, 0.0, |matrix, _| {
                let inverse = ring.invert(ring.unit_product(0, m as u64 - 1))?;
                matrix[start(m)..start(m + 1)].iter_mut().for_each(|x| *x = ring.mul(*x, inverse));
                Ok(())
            })?;
        }
        Ok(())
    }

    /// Writes the scaled coefficient of x^(pv − u) in F^(pk − s) in the row of v, at level k, and the column of u, at
    /// level s. An engine supplies the columns of the last level, and each earlier level takes one multiplication by F.
    fn write_windows<R: Ring>(
        &self,
        levels: &Levels,
        (twist, blocks): (&mut Twist<'_, R>, &[R::Elem]),
        Buffer { matrix, scales, .. }: Buffer<'_, R::Elem>,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let (n, a, size, variables) = (self.levels, self.field.degree(), self.size as usize, self.face.variables());
        let (ring, windows) = (twist.extension.ring, workspace.take::<R::Elem>(2 * self.window(n) as usize)?);
        // The window of level s is F times that of level s + 1: entry u reads the entries u + y.
        let monomials = blocks.len() / (a * a);
        let reads = workspace.take::<u32>((1..n).map(|level| self.window(level) as usize / a * monomials).sum())?;
        let points = (1..n).rev().flat_map(|level| Monomials::interior(variables, self.degree(level)));
        let positions =
            points.flat_map(|u| self.face.monomials().map(move |(y, _)| monomial::position(variables, &u, &y, -1)));
        reads.iter_mut().zip(positions).for_each(|(read, position)| *read = (position * a) as u32);
        let mut columns = PerLevel::new();
        for level in 1..=n {
            let places = places(&self.face, &self.polytope, self.degree(level), &mut workspace)?;
            columns.push((self.rows_below(level) as usize, places)).map_err(|_| TOO_MANY_LEVELS)?;
        }
        self.request(levels).windows::<R>(run, workspace, &mut |row, window| {
            let k = levels[row.level as usize].rows / self.face.degree();
            let rows = &mut matrix[(columns[k - 1].0 + row.index as usize * a) * size..];
            let ((mut upper, mut lower), mut reads) =
                (windows.split_at_mut(window.len()), reads.chunks_exact(monomials));
            upper.copy_from_slice(window);
            for (s, &(start, places)) in columns.iter().enumerate().rev() {
                if s + 1 < n {
                    for (entry, reads) in lower.chunks_exact_mut(a).take(places.len()).zip(&mut reads) {
                        for (j, x) in entry.iter_mut().enumerate() {
                            let products = reads
                                .iter()
                                .zip(blocks.chunks_exact(a * a))
                                .flat_map(|(&read, block)| (0..a).map(move |k| (block[k * a + j], read as usize + k)));
                            *x = ring.finish(products.fold(bytemuck::Zeroable::zeroed(), |sum, (f, read)| {
                                ring.mul_add(sum, f, upper[read])
                            }));
                        }
                    }
                    core::mem::swap(&mut upper, &mut lower);
                }
                twist.write((&mut rows[start..], size), upper, places, scales[(k - 1) * n + s]);
            }
        })
    }
}
