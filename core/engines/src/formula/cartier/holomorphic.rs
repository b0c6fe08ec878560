//! The Cartier operator modulo p on the holomorphic differentials of one eigenspace, which are its interior monomials of the
//! lowest level. Its matrix is the first term of the [series](super::series), up to a unit: the coefficients of x^(pv − u) in
//! one power of F.

use super::levels::LevelSizes;
use super::row_groups::RowGroups;
use super::series::Series;
use crate::engine::Engines;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::residues::ResidueRing;
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::geometry::cones::cone::Cone;
use arithzeta_base::poly::lattice::Coset;
use arithzeta_base::poly::term::Exponents;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room};

/// The map to one coset of a cone that is not a Cayley cone, from p times that coset.
pub struct HolomorphicMap<'a> {
    cone: &'a Cone<'a>,
    field: BaseField<'a>,
    source: Coset,
    target: LevelSizes<'a>,
    width: Width,
}

impl<'a> HolomorphicMap<'a> {
    pub fn new(cone: &'a Cone<'a>, field: BaseField<'a>, target: Coset) -> Result<Self> {
        Ok(Self {
            cone,
            field,
            source: cone.lattices.exponents.multiple(&target, field.p),
            target: LevelSizes::in_region(cone, cone.closed(target).interior(), cone.lowest_degree(&target))?,
            width: Width::of(field.p, 1)?,
        })
    }

    fn column_points(&self) -> impl Iterator<Item = Exponents> {
        self.cone.closed(self.source).interior().points(self.cone.lowest_degree(&self.source))
    }

    /// The numbers of the rows v and of the columns u.
    pub fn size(&self) -> [usize; 2] {
        [self.target.count(0), self.column_points().count()]
    }

    fn groups(&self) -> RowGroups<'_> {
        let Self { cone, field, width, .. } = *self;
        let column_degree = cone.lowest_degree(&self.source);
        let series = Series::new(cone, field.p, column_degree, &self.target.region.coset, 1);
        RowGroups {
            cone,
            field,
            sizes: &self.target,
            series,
            column_degree,
            columns: self.size()[1],
            digits: 1,
            width,
            group: 1,
        }
    }

    /// The cost of [`Self::write`], for a matrix that has some entries.
    pub fn cost(&self, options: &Options, budget: Real) -> Result<Cost> {
        Cost::holding(room::<Exponents>(self.size()[1] as Real), budget, |budget| {
            let cost =
                self.groups().with_request(&(0..1), &[], |request| Engines::default().cost(request, options, budget));
            Ok(cost?.unwrap_or(Cost::FREE))
        })
    }

    /// Writes that matrix row by row, in a list of zeros. Each entry has its coordinates over F_p.
    pub fn write(&self, matrix: &mut [u64], run: &mut Run<'_>, mut workspace: Workspace<'_>) -> Result<()> {
        let a = self.field.degree();
        let ring = &ResidueRing::new(self.width, self.field.p, 1);
        let columns = workspace.take::<Exponents>(self.size()[1])?;
        columns.iter_mut().zip(self.column_points()).for_each(|(column, u)| *column = u);
        let length = columns.len() * a;
        let has_power = self.groups().with_request(&(0..1), columns, |request| {
            Engines::default().windows(request, run, workspace, &mut |row, window| {
                let entries = matrix[row.index as usize * length..][..length].iter_mut();
                entries.enumerate().for_each(|(i, entry)| *entry = ring.limbs(ring.get(window, i))[0]);
            })
        })?;
        if has_power.is_none() {
            // The window of v in F^0 is 1 at the column pv.
            for (i, v) in self.target.region.points(self.target.degree(0)).enumerate() {
                let is_multiple = |u: &Exponents| *u == v.map(|e| e * self.field.p as i16);
                columns.iter().position(is_multiple).into_iter().for_each(|j| matrix[i * length + j * a] = 1);
            }
        }
        Ok(())
    }
}
