//! A recurrence as a matrix that is linear in its step, and in parameters that are multiples of p.
//!
//! Rows and periods differ only in such multiples. So modulo p^μ the product over a period is one polynomial in them,
//! of degree below μ. That is what lets `sqrt` interpolate, and `tree` work with a generic prime.

use super::linear::geometry::Geometry;
use super::sweep::End;
use super::{Level, Request, Row};
use crate::arith::natural::gcd;
use crate::arith::ring::Ring;
use crate::poly::monomial::{self, Monomials};
use crate::poly::term::SLOTS;
use bytemuck::{Pod, Zeroable};

/// Stands for the coefficient one.
pub(crate) const UNIT: u32 = u32::MAX;

/// The summand `source`·(`constant` + `slope`·j + `weight`·p·Z_`parameter`) of the matrix of step j.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Entry {
    pub(crate) row: u32,
    pub(crate) column: u32,
    /// An index into [`Face::blocks`](crate::poly::form::Face::blocks), or [`UNIT`].
    pub(crate) source: u32,
    pub(crate) parameter: u32,
    pub(crate) constant: i64,
    pub(crate) slope: i64,
    pub(crate) weight: i64,
}

/// The values Z of the parameters.
pub(crate) type Parameters = [u64; SLOTS];

/// Which recurrence a pencil is.
#[derive(Clone, Copy)]
pub(crate) enum Pencil<'a> {
    /// Theorem 4.1 for the rows of a level, without its divisions. The parameters are a row's point.
    Deformation(&'a Request<'a>, &'a Geometry, &'a Level),
    /// From the last coefficients of f^K up to c_j to those up to c_(j+1), with their common denominator as a last
    /// entry. The parameter is the degree of the level's rows.
    Sweep(&'a Request<'a>, End, &'a Level),
    /// Multiplication by j + 1.
    Factorial,
}

/// The measures of a pencil that its costs depend on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    pub(crate) size: f64,
    /// The summands of a step, and the entries of a long product that are not zero.
    pub(crate) entries: f64,
    pub(crate) live: f64,
    pub(crate) parameters: usize,
}

impl Pencil<'_> {
    pub(crate) fn extent(&self) -> Extent {
        match *self {
            Self::Deformation(_, geometry, _) => {
                let size = geometry.entries;
                Extent {
                    size,
                    entries: size * geometry.monomials * geometry.coordinates as f64,
                    live: size * size,
                    parameters: geometry.variables,
                }
            }
            Self::Sweep(_, end, _) => {
                let degree = end.degree as f64;
                Extent { size: degree + 1.0, entries: 2.0 * degree + 1.0, live: degree * degree + 1.0, parameters: 1 }
            }
            Self::Factorial => Extent { size: 1.0, entries: 1.0, live: 1.0, parameters: 0 },
        }
    }

    /// K + 1 is (d − columns + p·rows)/d. This is the factor that makes it free of fractions, unless p divides that.
    fn sweep_scale(request: &Request<'_>, level: &Level) -> Option<(i64, i64)> {
        let common = gcd(request.face.degree() as u64, level.columns as u64);
        (!(request.face.degree() as u64).is_multiple_of(request.field.p))
            .then(|| ((request.face.degree() as u64 / common) as i64, common as i64))
    }

    /// Whether its entries are the same integers for every prime that gives the same form.
    pub(crate) fn is_generic(&self) -> bool {
        match *self {
            Self::Deformation(request, ..) | Self::Sweep(request, ..) => {
                request.field.degree() == 1 && !(request.face.degree() as u64).is_multiple_of(request.field.p)
            }
            Self::Factorial => true,
        }
    }

    pub(crate) fn parameters(&self, row: &Row) -> Parameters {
        let mut parameters = [0; SLOTS];
        match *self {
            Self::Deformation(_, geometry, _) => {
                (0..geometry.variables).for_each(|i| parameters[i] = row.point[i] as u64)
            }
            Self::Sweep(request, _, level) => {
                parameters[0] =
                    Self::sweep_scale(request, level).map_or(0, |(_, common)| level.rows as u64 / common as u64)
            }
            Self::Factorial => {}
        }
        parameters
    }

    /// The integer coefficient that a source stands for, over F_p.
    pub(crate) fn integer_sources(&self) -> alloc::vec::Vec<i64> {
        match *self {
            Self::Deformation(request, ..) => request.face.monomials().map(|(_, group)| group[0].coefficient).collect(),
            Self::Sweep(request, end, _) => end.terms(&request.face).map(|(_, coefficient)| coefficient).collect(),
            Self::Factorial => alloc::vec::Vec::new(),
        }
    }

    /// Calls `visit` with each summand, by rows.
    pub(crate) fn for_each_entry(&self, visit: &mut dyn FnMut(Entry)) {
        let plain = Entry { row: 0, column: 0, source: UNIT, parameter: 0, constant: 1, slope: 1, weight: 0 };
        match *self {
            Self::Factorial => visit(plain),
            Self::Deformation(request, geometry, level) => {
                let (a, d, variables) = (geometry.coordinates, geometry.degree as i16, geometry.variables);
                for (row, (mut site, j)) in
                    (0..).zip(Monomials::all(variables, geometry.depth).flat_map(|t| (0..a).map(move |j| (t, j))))
                {
                    let axis = site.iter().position(|&e| e >= d).unwrap_or(0);
                    site[axis] -= d;
                    for (m, (y, k)) in
                        geometry.exponents(&request.face).flat_map(|y| (0..a).map(move |k| (y, k))).enumerate()
                    {
                        let (column, height) =
                            ((monomial::position(variables, &site, &y, 0) * a + k) as u32, i64::from(y[axis]));
                        let constant = geometry.offset(level, axis) - i64::from(site[axis]) - height;
                        visit(Entry {
                            row,
                            column,
                            source: (m * a + j) as u32,
                            parameter: axis as u32,
                            constant,
                            slope: -height,
                            weight: 1,
                        });
                    }
                }
            }
            Self::Sweep(request, end, level) => {
                let (scale, small, weight) = match Self::sweep_scale(request, level) {
                    Some((scale, common)) => (scale, scale - level.columns as i64 / common, 1),
                    None => (1, level.power as i64 + 1, 0),
                };
                let terms = || (0..).zip(end.terms(&request.face)).map(|(source, (i, _))| (source, i as u32));
                let (n, source) = (end.degree as u32, terms().find(|&(_, i)| i == 0).map_or(0, |(source, _)| source));
                let divisor = Entry { source, constant: scale, slope: scale, ..plain };
                (1..n).for_each(|column| visit(Entry { row: column - 1, column, ..divisor }));
                for (source, i) in terms().filter(|&(_, i)| i > 0) {
                    let (constant, weight) = (small * i64::from(i) - scale, weight * i64::from(i));
                    visit(Entry { row: n - 1, column: n - i, source, parameter: 0, constant, slope: -scale, weight });
                }
                visit(Entry { row: n, column: n, ..divisor });
            }
        }
    }
}

/// The summands over a ring, once the parameters have values.
#[derive(Clone, Copy)]
pub(crate) struct Linear<'a, R: Ring> {
    pub(crate) ring: R,
    pub(crate) entries: &'a [Entry],
    /// For each summand, its value at step 0 and its slope.
    pub(crate) values: &'a [R::Elem],
}

impl<'a, R: Ring> Linear<'a, R> {
    /// The matrix whose step 0 is the pencil's step `first`.
    pub(crate) fn new(
        ring: R,
        (entries, sources): (&'a [Entry], &[R::Elem]),
        (first, parameters): (u64, &Parameters),
        values: &'a mut [R::Elem],
    ) -> Self {
        for (entry, value) in entries.iter().zip(values.chunks_exact_mut(2)) {
            let (source, slope) =
                (sources.get(entry.source as usize).copied().unwrap_or(ring.one()), ring.integer(entry.slope));
            let multiple = ring
                .mul(ring.natural(ring.p()), ring.integer(entry.weight * parameters[entry.parameter as usize] as i64));
            value[0] = ring.mul(
                source,
                ring.add(ring.add(ring.integer(entry.constant), multiple), ring.mul(slope, ring.natural(first))),
            );
            value[1] = ring.mul(source, slope);
        }
        Self { ring, entries, values }
    }

    /// Writes the matrix of step j times a matrix with `width` columns. `sums` has room for a row.
    pub(crate) fn apply(&self, j: u64, (old, new): (&[R::Elem], &mut [R::Elem]), sums: &mut [R::Sum]) {
        let (ring, width, j) = (self.ring, sums.len(), self.ring.natural(j));
        let mut values = self.values.chunks_exact(2);
        for row in self.entries.chunk_by(|first, second| first.row == second.row) {
            sums.fill(Zeroable::zeroed());
            for (entry, value) in row.iter().zip(&mut values) {
                let scale = ring.add(value[0], ring.mul(value[1], j));
                sums.iter_mut()
                    .zip(&old[entry.column as usize * width..])
                    .for_each(|(sum, &x)| *sum = ring.mul_add(*sum, scale, x));
            }
            new[row[0].row as usize * width..].iter_mut().zip(&*sums).for_each(|(x, &sum)| *x = ring.finish(sum));
        }
    }
}
