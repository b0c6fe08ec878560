//! The graded matrix of one face, and its determinant.

use crate::cost::Cost;
use crate::cost::Real;
use crate::fault::{Result, ensure};
use crate::field::BaseField;
use crate::monitor::Run;
use crate::options::Options;
use crate::poly::monomial::{self, Monomials};
use crate::poly::{Face, Polytope};
use crate::power::{Level, Request, lost_digits};
use crate::ring::{Int, Ring, Width};
use crate::simd::vectorize;
use crate::trace::operator::{Multiplier, Twist, multiplier_bytes, places, places_bytes, twist_bytes};
use crate::trace::{Levels, PerLevel, TOO_MANY_LEVELS, charpoly};
use crate::workspace::{Workspace, room, room_for};

/// The matrix B of one face.
///
/// Its rows are divided by p^shift, and the few *low* rows that this leaves fractional by one power less. With H the
/// block of the other rows, det(1 − T·B) = det(1 − p^shift·T·H)·det(1 − p^(shift−1)·T·Z), where the small matrix of
/// series Z is a Schur complement. So the large matrix is only ever handled modulo p^N.
pub(super) struct Block<'a> {
    pub(super) field: BaseField<'a>,
    pub(super) face: Face<'a>,
    pub(super) polytope: Polytope,
    pub(super) levels: usize,
    pub(super) shift: usize,
    /// The last coefficient of the determinant that is wanted.
    pub(super) terms: usize,
}

impl Block<'_> {
    fn degree(&self, level: usize) -> usize {
        level * self.face.degree()
    }

    /// The rows over Z/p^N of the levels below one.
    pub(super) fn rows_below(&self, level: usize) -> Real {
        (1..level.min(self.levels + 1)).map(|level| self.polytope.count(self.degree(level))).sum::<Real>()
            * self.field.degree() as Real
    }

    pub(super) fn width(&self) -> Result<Width> {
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

    pub(super) fn cost(&self, options: &Options, budget: Real) -> Result<Cost> {
        let (width, levels, size) = (self.width()?, self.requested()?, self.rows_below(self.levels + 1));
        let (a, terms, monomials) = (self.field.degree(), self.terms as Real, self.face.monomials().count() as Real);
        let elements = |count: Real| room_for(width.bytes(), count);
        Cost::holding(elements(size * size), budget, |budget| {
            let lower: Real = (1..self.levels).map(|level| self.window(level)).sum();
            let held = twist_bytes(a, width)
                + elements(monomials * (a * a) as Real)
                + elements((self.levels * self.levels) as Real + 2.0 * self.window(self.levels))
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
            let schur = Cost::of(
                elements(2.0 * size),
                self.rows_below(self.shift + 1) * terms * size * size * width.term_seconds(),
            );
            Ok(assembly.then(schur).then(charpoly::cost(size, terms, width).above(elements(terms + 1.0))))
        })
    }

    /// Writes the series det(1 − T·H), and then those of Z, row by row.
    pub(super) fn parts<R: Ring>(
        &self,
        parts: &mut [Int],
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let ring = R::new(self.field.p, self.levels as u32);
        let (size, low) = (self.rows_below(self.levels + 1) as usize, self.rows_below(self.shift + 1) as usize);
        let matrix = workspace.take::<R::Elem>(size * size)?;
        self.assemble::<R>(matrix, run, workspace.scope())?;
        if !run.is_whole() {
            return Ok(());
        }
        for level in 1..=self.levels {
            let divisor = level.min(self.shift + 1) as u32 - 1;
            for entry in &mut matrix[self.rows_below(level) as usize * size..self.rows_below(level + 1) as usize * size]
            {
                ensure!(
                    ring.split(*entry, level as u32 - 1).0 == level as u32 - 1,
                    "a row of the graded matrix is not divisible",
                )?;
                *entry = ring.split(*entry, divisor).1;
            }
        }
        let (determinant, complement) = parts.split_at_mut(self.terms + 1);
        // Coefficient k of Z is the low part of B·(B with its low rows cleared)^k.
        for j in 0..low {
            let (mut column, mut next) = workspace.scope().take::<R::Elem>(2 * size)?.split_at_mut(size);
            column.iter_mut().enumerate().for_each(|(i, x)| *x = matrix[i * size + j]);
            for k in 0..self.terms {
                (0..low).for_each(|i| complement[(i * low + j) * (self.terms + 1) + k] = Int::lift::<R>(column[i]));
                vectorize(
                    run.options.kernel,
                    #[inline(always)]
                    || {
                        next.iter_mut()
                            .zip(matrix.chunks_exact(size))
                            .for_each(|(x, row)| *x = ring.dot(&row[low..], &column[low..]))
                    },
                );
                core::mem::swap(&mut column, &mut next);
            }
        }
        let high = size - low;
        (0..high).for_each(|i| matrix.copy_within((low + i) * size + low..(low + i + 1) * size, i * high));
        let series = workspace.take::<R::Elem>(self.terms + 1)?;
        charpoly::series((&ring, self.levels as u32), &mut matrix[..high * high], series, run, workspace)?;
        determinant.iter_mut().zip(&*series).for_each(|(part, &x)| *part = Int::lift::<R>(x));
        Ok(())
    }

    /// Writes (k − 1)!·(−p)^k/(p·(pk − s)!), a unit, for each k and s.
    fn scales<R: Ring>(&self, ring: &R, scales: &mut [R::Elem]) -> Result<()> {
        let (mut reached, mut factorial, mut above) = (0, ring.one(), ring.integer(-1));
        for (k, scales) in (1..).zip(scales.chunks_exact_mut(self.levels)) {
            for (s, scale) in scales.iter_mut().enumerate().rev() {
                let n = self.field.p * k - s as u64 - 1;
                (reached, factorial) = (n, ring.mul(factorial, ring.unit_product(reached, n)));
                *scale = ring.mul(above, ring.invert(factorial)?);
            }
            above = ring.mul(above, ring.integer(-(k as i64)));
        }
        Ok(())
    }

    fn assemble<R: Ring>(&self, matrix: &mut [R::Elem], run: &mut Run<'_>, mut workspace: Workspace<'_>) -> Result<()> {
        let (n, a, size, variables) = (self.levels, self.field.degree(), charpoly::side(matrix), self.face.variables());
        let mut twist = Twist::<R>::new(self.field, n as u32, &mut workspace)?;
        let (ring, blocks) = (twist.extension.ring, &*self.face.blocks(&twist.extension, &mut workspace)?);
        let (scales, windows) = workspace.take::<R::Elem>(n * n + 2 * self.window(n) as usize)?.split_at_mut(n * n);
        self.scales(&ring, scales)?;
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
        let levels = self.requested()?;
        if levels.is_empty() {
            return Ok(());
        }
        self.request(&levels).windows::<R>(run, workspace.scope(), &mut |row, window| {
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
        })?;
        // With level k scaled by (k − 1)!, multiplying by exp(−F) is Pascal's triangle, in place.
        let kernel = run.options.kernel;
        let multiplier =
            Multiplier { ring, face: &self.face, polytope: &self.polytope, blocks, coordinates: a, kernel };
        let start = |level: usize| columns.get(level - 1).map_or(size, |column| column.0) * size;
        for m in (1..n).flat_map(|pass| (pass + 1..=n).rev()).filter(|&m| start(m - 1) < start(m)) {
            let (lower, upper) = matrix[..start(m + 1)].split_at_mut(start(m));
            multiplier.add(
                (upper, &lower[start(m - 1)..]),
                (size, self.degree(m)),
                ring.integer(-1),
                workspace.scope(),
            )?;
        }
        for m in 3..=n {
            let inverse = ring.invert(ring.unit_product(0, m as u64 - 1))?;
            matrix[start(m)..start(m + 1)].iter_mut().for_each(|x| *x = ring.mul(*x, inverse));
        }
        Ok(())
    }

    /// Joins the parts into det(1 − T·B) over a wide ring, and writes the traces of the powers of B^a.
    pub(super) fn traces<R: Ring>(
        &self,
        ring: &R,
        parts: &[Int],
        traces: &mut [R::Elem],
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let (length, low) = (self.terms + 1, (parts.len() / (self.terms + 1) - 1).isqrt());
        let (spare, entries) = workspace.take::<R::Elem>(parts.len() + 2 * length)?.split_at_mut(2 * length);
        let power = |exponent: usize| ring.pow(ring.natural(self.field.p), exponent as u64);
        let (determinant, entries) = entries.split_at_mut(length);
        for k in 0..length {
            determinant[k] = ring.mul(parts[k].residue(ring), power(k * self.shift));
            for (index, entry) in entries.chunks_exact_mut(length).enumerate() {
                entry[k] = match k {
                    0 => ring.natural((index % (low + 1) == 0).into()),
                    _ => {
                        ring.neg(ring.mul(parts[(index + 1) * length + k - 1].residue(ring), power(k * self.shift - 1)))
                    }
                };
            }
        }
        // Gaussian elimination, where every pivot is a series that starts with one.
        let (ratio, product) = spare.split_at_mut(length);
        let convolve = |x: &[R::Elem], y: &[R::Elem], k: usize, from: usize| {
            (from..=k).fold(ring.zero(), |sum, j| ring.add(sum, ring.mul(x[j], y[k - j])))
        };
        for pivot in 0..low {
            let (above, below) = entries.split_at_mut((pivot + 1) * low * length);
            let entry = |column: usize| &above[(pivot * low + column) * length..][..length];
            (0..length).for_each(|k| product[k] = convolve(entry(pivot), determinant, k, 0));
            determinant.copy_from_slice(product);
            for row in below.chunks_exact_mut(low * length) {
                (0..length)
                    .for_each(|k| ratio[k] = ring.sub(row[pivot * length + k], convolve(entry(pivot), ratio, k, 1)));
                for (column, k) in (pivot + 1..low).flat_map(|column| (0..length).map(move |k| (column, k))) {
                    row[column * length + k] = ring.sub(row[column * length + k], convolve(entry(column), ratio, k, 0));
                }
            }
        }
        // The lifts are arbitrary past the digits that are known, so only the powers of T^a mean anything.
        determinant
            .iter_mut()
            .enumerate()
            .filter(|(k, _)| k % self.field.degree() != 0)
            .for_each(|(_, x)| *x = ring.zero());
        charpoly::power_sums(ring, determinant, self.field.degree(), traces)
    }
}
