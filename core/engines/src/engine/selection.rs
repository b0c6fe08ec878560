//! Requests for only some rows and some columns, which lie in cosets of a lattice that has the exponents of the form.

use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::poly::lattice::Lattice;
use arithzeta_base::poly::region::Region;
use arithzeta_base::poly::term::Exponents;

/// The part of the windows that a request wants. A window is then delivered as just these columns.
#[derive(Clone, Copy)]
pub struct Selection<'a> {
    /// The rows of a level are the points of this region. Its facets hold the Newton polytope.
    pub rows: Region<'a>,
    /// The lattice of that region, with the vertices of the simplex.
    pub with_vertices: &'a Lattice,
    /// The columns: interior points in p times the coset of the rows. All levels have the same. A request that is only priced
    /// needs no more than their number.
    pub columns: &'a [Exponents],
    pub column_count: usize,
    /// The width in which windows are delivered. It need not hold the digits that a recurrence loses.
    pub width: Width,
    /// Whether the width of the request does.
    pub suits_recurrences: bool,
}

impl Selection<'_> {
    /// The residues of a window, over a field of degree a.
    pub(crate) fn window_length(&self, a: usize) -> usize {
        self.column_count * a
    }
}
