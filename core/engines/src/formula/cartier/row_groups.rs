//! The requests for the windows of the series, a few levels at a time.

use super::levels::LevelSizes;
use super::series::Series;
use crate::engine::lost_digits;
use crate::engine::request::{Level, Request};
use crate::engine::selection::Selection;
use crate::formula::piece::{PerLevel, TOO_MANY_LEVELS};
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::arith::vectors::VectorCosts;
use arithzeta_base::geometry::cones::cone::{Cone, ConeKind};
use arithzeta_base::geometry::polytope::Polytope;
use arithzeta_base::poly::term::Exponents;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::fault::Result;
use core::ops::Range;

/// The levels of the rows, in the groups that are requested together.
#[derive(Clone, Copy)]
pub(crate) struct RowGroups<'a> {
    pub cone: &'a Cone<'a>,
    pub field: BaseField<'a>,
    pub sizes: &'a LevelSizes<'a>,
    pub series: Series,
    /// The degree of the columns, their number, and the digits and the width of the windows.
    pub(crate) column_degree: usize,
    pub columns: usize,
    pub digits: u32,
    pub width: Width,
    /// The most levels in a group.
    pub group: usize,
}

impl RowGroups<'_> {
    /// The level κ.
    pub(super) fn first_level(&self) -> usize {
        self.sizes.below(self.series.first * (self.cone.degree() / self.cone.cover()))
    }

    /// The levels of a group that have rows. Those of the series are κ to κ + J − 1.
    pub(super) fn with_rows(&self, group: &Range<usize>) -> Range<usize> {
        let first = self.first_level();
        group.start.max(first)..group.end.min(first + self.series.terms)
    }

    /// The groups, from the top. Together they are all the levels, whether or not these have rows.
    pub(crate) fn groups(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let group = self.group;
        let levels = self.sizes.len();
        (1..=levels).rev().step_by(group).map(move |end| end.saturating_sub(group)..end)
    }

    /// The number of the first generator whose vector is in memory during a group.
    pub(super) fn first_in_memory(&self, group: &Range<usize>) -> usize {
        self.sizes.start(group.start.saturating_sub(1))
    }

    /// The bytes of those vectors. The levels grow, so the first group has the most.
    pub(crate) fn vector_bytes(&self, costs: VectorCosts) -> Real {
        let generators = self.groups().map(|group| self.sizes.start(group.end) - self.first_in_memory(&group)).max();
        costs.sums(generators.unwrap_or(0) as Real * self.columns as Real)
    }

    /// Calls `visit` with the request for a group, unless it has no rows. A level whose power of F is 1 needs no engine.
    pub(crate) fn with_request<T>(
        &self,
        group: &Range<usize>,
        columns: &[Exponents],
        visit: impl FnOnce(&Request<'_>) -> Result<T>,
    ) -> Result<Option<T>> {
        let p = self.field.p;
        let face = self.cone.form.whole();
        let rows = self.sizes.region.interior();
        let mut levels = PerLevel::new();
        // Level κ + t asks for the coefficients of x^(pv − u) in F^(p(κ+t) − s).
        for level in self.with_rows(group).rev() {
            let degree = self.sizes.degree(level);
            let count = if self.cone.kind == ConeKind::Toric { rows.count(degree) } else { self.sizes.count(level) };
            let power = Level::power(p, &face, degree, self.column_degree)?;
            if count > 0 && power > 0 {
                levels
                    .push(Level { power, rows: degree, columns: self.column_degree, count: count as Real })
                    .map_err(|_| TOO_MANY_LEVELS)?;
            }
        }
        let Some(top) = levels.first() else { return Ok(None) };
        let wide = Width::of(p, self.digits + lost_digits(self.field, &face, top.power, top.rows)).ok();
        let with_vertices = &self.cone.lattices.with_vertices;
        let selection = &Selection {
            rows,
            with_vertices,
            columns,
            column_count: self.columns,
            width: self.width,
            suits_recurrences: wide.is_some(),
        };
        let polytope = &Polytope::whole(&face);
        let width = wide.unwrap_or(self.width);
        visit(&Request {
            field: self.field,
            face,
            polytope,
            levels: &levels,
            digits: self.digits,
            width,
            selection: Some(selection),
        })
        .map(Some)
    }
}
