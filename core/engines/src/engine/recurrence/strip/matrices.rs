//! The steps of a strip and of its edge as matrices, for leaps.
//!
//! Each is multiplied by d and by the number of its step, and has a last entry that gathers those factors. With R the
//! degree of the rows and C that of the columns, d·(K + 1) = p·R + d − C. The parameters are R and the first exponent
//! of the strip.

use super::arithmetic::StripLayout;
use super::edge::Edge;
use super::equations::{StripTap, for_each_sylvester_entry, for_each_tap};
use super::shape::StripShape;
use crate::engine::recurrence::step_matrix::{MatrixSize, StepMatrix, Summand};
use crate::engine::request::Level;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arith::bareiss;
use arithzeta_base::arith::natural::gcd;
use arithzeta_base::arith::ring::width::Width;
use core::cell::OnceCell;

/// The parts of an entry of the matrix of a strip, by what each is multiplied by: K + 1, p·v_x, the rest of n, and b.
const PARTS: usize = 4;

/// The step from the last d coefficients on the edge to the next.
pub(crate) struct EdgeMatrix<'a> {
    pub shape: &'a StripShape<'a>,
    pub level: &'a Level,
}

/// The step from one line of a strip to the next. Its vector leaves out the entries of the state that no later step reads.
pub(crate) struct StripMatrix<'a> {
    pub shape: &'a StripShape<'a>,
    pub level: &'a Level,
    /// What [`integer_sources`] has found, once it is asked for.
    pub integers: &'a OnceCell<Option<Vec<i64>>>,
}

/// The summand that only multiplies by d times the number of the step, and by the source that all the others are a
/// multiple of.
fn shift(shape: &StripShape<'_>, row: usize, column: usize, source: usize) -> Summand {
    Summand {
        row: row as u32,
        column: column as u32,
        source: source as u32,
        constant: shape.d as i64,
        slope: shape.d as i64,
        ..Summand::NEXT_INDEX
    }
}

impl StepMatrix for EdgeMatrix<'_> {
    fn size(&self) -> MatrixSize {
        let n = (self.shape.line() / 2) as f64;
        MatrixSize { rows: n + 1.0, summands: n * (self.shape.a + 1) as f64 + 1.0, nonzero: n * n + 1.0, parameters: 1 }
    }

    /// The sources are the rows of the edge. Where a source is past their end, it is one.
    fn for_each_summand(&self, visit: &mut dyn FnMut(Summand)) {
        let &StripShape { d, a, .. } = self.shape;
        let line = self.shape.line();
        let n = line / 2;
        let unit = a * line;
        let d = d as i64;
        (0..n - a).for_each(|row| visit(shift(self.shape, row, row + a, unit)));
        for (c, column) in (0..a).flat_map(|c| (0..n).map(move |column| (c, column))) {
            let i = d - (column / a) as i64;
            let constant = i * (d - self.level.columns as i64) - d;
            visit(Summand {
                constant,
                slope: -d,
                weight: i,
                ..shift(self.shape, n - a + c, column, c * line + column)
            });
        }
        visit(shift(self.shape, n, n, unit));
    }

    fn is_same_at_every_prime(&self) -> bool {
        self.shape.a == 1
    }

    fn integer_sources(&self) -> Vec<i64> {
        let d = self.shape.d;
        let mut sources = vec![0; 2 * self.shape.d + 1];
        for (y, group) in self.shape.request.face.monomials().filter(|(y, _)| y[1] == 0) {
            sources[if y[0] == 0 { 2 * d } else { d - y[0] as usize }] = group[0].coefficient;
        }
        sources
    }

    fn step_seconds(&self, _: Width) -> f64 {
        Edge::step_seconds(self.shape)
    }
}

/// The entries of a state that the vector of a [`StripMatrix`] has, in order. A line loses one more for each step of its age.
pub(crate) fn kept_entries(shape: &StripShape<'_>) -> impl Iterator<Item = usize> + Clone + use<> {
    let d = shape.d;
    let a = shape.a;
    let line = shape.line();
    (0..d).flat_map(move |k| k * line + (d - k) * a..(k + 1) * line)
}

/// The place of such an entry in the vector, or the length of the vector for the end of the state.
fn place(shape: &StripShape<'_>, entry: usize) -> usize {
    let lines = (entry / shape.line() + 1).min(shape.d);
    entry - shape.a * (lines * shape.d - lines * (lines - 1) / 2)
}

/// The number of sources of a [`StripMatrix`], beside the one that they are all multiples of.
pub(crate) fn source_count(shape: &StripShape<'_>) -> usize {
    (shape.line() - shape.a) * place(shape, shape.state()) * PARTS
}

/// Calls `visit` with each term of each of those sources: its place, an entry of the inverse of Sylvester's matrix, a
/// source of the form, and an integer.
pub(crate) fn for_each_source_term(shape: &StripShape<'_>, visit: &mut dyn FnMut(usize, usize, usize, i64)) {
    let &StripShape { d, a, .. } = shape;
    let line = shape.line();
    let size = place(shape, shape.state());
    for c in 0..a {
        for_each_tap(shape, c, &mut |StripTap { entry, source, i, j }| {
            for (row, pair) in (a..line).flat_map(|row| (0..d).map(move |pair| (row, pair))) {
                let first = ((row - a) * size + place(shape, entry as usize + pair * a)) * PARTS;
                let plain = row * line + pair * a + c;
                let by_i = row * line + (d + pair) * a + c;
                let i = i64::from(i);
                let j = i64::from(j);
                for (part, inverse, times) in
                    [(0, plain, j), (1, by_i, j), (2, by_i, j * (pair as i64 - d as i64)), (3, plain, 1), (3, by_i, i)]
                {
                    visit(first + part, inverse, source as usize, times);
                }
            }
        });
    }
}

/// The sources over the integers, times their common denominator, and then that. There are none if they do not fit words.
fn integer_sources(shape: &StripShape<'_>) -> Option<Vec<i64>> {
    let size = shape.line();
    let coefficients: Vec<i64> = shape.request.face.monomials().map(|(_, group)| group[0].coefficient).collect();
    // Sylvester's matrix stands beside the identity, which becomes its adjugate. The sign of both is immaterial.
    let width = 2 * size;
    let mut entries: Vec<i128> = (0..size * width).map(|k| (k % width == size + k / width).into()).collect();
    for_each_sylvester_entry(shape, &mut |row, column, source, times| {
        entries[row * width + column] = i128::from(coefficients[source]) * i128::from(times)
    });
    let determinant = bareiss::eliminate(size, &mut entries)?.determinant;
    if determinant == 0 {
        return None;
    }
    let adjugate: Vec<i64> = entries
        .chunks(width)
        .flat_map(|row| &row[size..])
        .chain([&determinant])
        .map(|&x| x.try_into().ok())
        .collect::<Option<_>>()?;
    let content = adjugate.iter().fold(0, |content, x| gcd(content, x.unsigned_abs())) as i64;
    let mut sources = vec![Some(0i64); source_count(shape)];
    for_each_source_term(shape, &mut |place, inverse, source, times| {
        let term = (adjugate[inverse] / content).checked_mul(coefficients[source]).and_then(|x| x.checked_mul(times));
        sources[place] = sources[place].zip(term).and_then(|(sum, term)| sum.checked_add(term));
    });
    sources.into_iter().chain([Some(adjugate[size * size] / content)]).collect()
}

impl StripMatrix<'_> {
    fn integers(&self) -> Option<&Vec<i64>> {
        self.integers.get_or_init(|| (self.shape.a == 1).then(|| integer_sources(self.shape)).flatten()).as_ref()
    }
}

impl StepMatrix for StripMatrix<'_> {
    fn size(&self) -> MatrixSize {
        let n = place(self.shape, self.shape.state());
        let summands = source_count(self.shape) + n + 1 - (self.shape.line() - self.shape.a);
        MatrixSize { rows: (n + 1) as f64, summands: summands as f64, nonzero: (n * n + 1) as f64, parameters: 2 }
    }

    fn for_each_summand(&self, visit: &mut dyn FnMut(Summand)) {
        let shape = self.shape;
        let line = self.shape.line();
        let d = self.shape.d as i64;
        let size = place(shape, shape.state());
        let unit = source_count(shape);
        let mut source = 0;
        for (row, entry) in kept_entries(shape).enumerate() {
            if entry + line < shape.state() {
                visit(shift(shape, row, place(shape, entry + line), unit));
                continue;
            }
            let parts = [(d - self.level.columns as i64, 0, 1, 0), (0, 0, d, 1), (d, 0, 0, 0), (-d, -d, 0, 0)];
            for (column, (constant, slope, weight, parameter)) in
                (0..size).flat_map(|column| parts.map(|part| (column, part)))
            {
                visit(Summand { constant, slope, weight, parameter, ..shift(shape, row, column, source) });
                source += 1;
            }
        }
        visit(shift(shape, size, size, unit));
    }

    fn is_same_at_every_prime(&self) -> bool {
        self.integers().is_some()
    }

    fn integer_sources(&self) -> Vec<i64> {
        self.integers().cloned().unwrap_or_default()
    }

    fn step_seconds(&self, _: Width) -> f64 {
        StripLayout::InRing.step_seconds(self.shape)
    }
}
