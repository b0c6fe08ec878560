//! The points t of a state, and their places in it.
//!
//! A step adds a monomial of the form to t, and takes a vertex of the simplex from it. So where the request selects a
//! coset, the state needs only one coset of the lattice of those monomials and vertices.

use super::window::WindowShape;
use crate::engine::feed::RowFeed;
use crate::engine::request::{Request, Row};
use arithzeta_base::arith::residues::Residues;
use arithzeta_base::poly::monomial;
use arithzeta_base::poly::monomial::Monomials;
use arithzeta_base::poly::term::Exponents;
#[cfg(feature = "full")]
use arithzeta_base::poly::{
    point_list::{Packing, PointList},
    region::Region,
};
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::workspace::{Workspace, room};

/// The points of a state: all exponent vectors of degree h, or those of one coset.
#[derive(Clone, Copy)]
pub(crate) struct StatePoints<'a> {
    variables: usize,
    #[cfg(feature = "full")]
    coset: Option<(Region<'a>, PointList<'a>)>,
    #[cfg(not(feature = "full"))]
    coset: core::marker::PhantomData<&'a ()>,
}

/// What a column u loses to become its point t.
#[cfg(feature = "full")]
fn column_offset(request: &Request<'_>, depth: usize) -> Exponents {
    let variables = request.face.variables();
    let padding = (depth + variables - request.levels[0].columns) as i16;
    core::array::from_fn(|i| i16::from(i < variables) - if i == 0 { padding } else { 0 })
}

/// The coset of the points of a state with this depth, if the request has one that leaves any out.
#[cfg(feature = "full")]
pub(crate) fn state_coset<'a>(request: &Request<'a>, depth: usize) -> Option<Region<'a>> {
    let selection = request.selection?;
    let p = request.field.p;
    let variables = request.face.variables();
    let lattice = selection.with_vertices;
    // If p divides d, the recurrence runs on another form.
    let is_thin = !(request.face.degree() as u64).is_multiple_of(p) && (1..variables).any(|i| lattice.pivot(i) > 1);
    (is_thin && Packing::new(variables, depth).is_ok()).then(|| {
        let columns = lattice.multiple(&lattice.coset_of_vector(selection.rows.coset.vector()), p);
        Region::closed(lattice, columns, &[]).less(&column_offset(request, depth))
    })
}

impl<'a> StatePoints<'a> {
    /// Its workspace.
    pub(crate) fn bytes(shape: &WindowShape) -> Real {
        if shape.is_thin() { room::<u64>(shape.entries / shape.coordinates as Real) } else { 0.0 }
    }

    #[cfg_attr(not(feature = "full"), expect(unused_variables, reason = "a small build has no cosets"))]
    pub(crate) fn new<'w: 'a>(
        request: &Request<'a>,
        shape: &WindowShape,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self> {
        #[cfg(feature = "full")]
        let coset = match state_coset(request, shape.depth) {
            Some(region) => Some((region, PointList::new(&region, shape.depth, workspace)?)),
            None => None,
        };
        #[cfg(not(feature = "full"))]
        let coset = core::marker::PhantomData;
        Ok(Self { variables: shape.variables, coset })
    }

    /// The points of degree h, in the order of the state, or the sites, of degree h − d.
    pub(crate) fn of_degree(&self, degree: usize) -> impl Iterator<Item = Exponents> + use<'a> {
        let all = Monomials::all(self.variables, degree);
        #[cfg(feature = "full")]
        let all = {
            let thin = self.coset.map(|(region, _)| region.points(degree));
            thin.into_iter().flatten().chain(self.coset.is_none().then_some(all).into_iter().flatten())
        };
        all
    }

    /// The place of the point u + v. One outside the coset has a place past the end, which the stencil refuses.
    #[inline]
    pub(crate) fn place(&self, u: &Exponents, v: &Exponents) -> usize {
        #[cfg(feature = "full")]
        if let Some((_, list)) = &self.coset {
            return list.index_of(&core::array::from_fn(|i| u[i] + v[i])).unwrap_or(list.len());
        }
        monomial::position(self.variables, u, v, 0)
    }

    /// Delivers a row's window from its finished state.
    #[cfg_attr(not(feature = "full"), expect(unused_variables, reason = "a small build has no cosets"))]
    pub(crate) fn deliver(&self, request: &Request<'_>, row: &Row, state: &mut Residues, feed: &mut RowFeed<'_, '_>) {
        #[cfg(feature = "full")]
        if let Some(((_, list), selection)) = self.coset.zip(request.selection) {
            let offset = column_offset(request, list.degree).map(|e| -e);
            return feed.deliver_from(row, state, &mut selection.columns.iter().map(|u| self.place(u, &offset)));
        }
        feed.deliver(row, state);
    }
}
