//! The Cartier operator modulo p on the holomorphic forms of one eigenspace, which are its interior monomials of the lowest
//! level. Its matrix has the coefficients of x^(pv − u) in one power of F.
//!
//! On a Cayley cone of c equations that level is c, and the power is that of the product of the equations. Its coefficients are
//! those of G^((p − 1)·c), divided by a multinomial coefficient.

use super::levels::LevelSizes;
use super::row_groups::RowGroups;
use super::series::Series;
use crate::engine::Engines;
use crate::engine::request::Request;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::int::Int;
use arithzeta_base::arith::natural::split_natural;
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

/// The valuation of ((p − 1)·c)!/((p − 1)!)^c, and its unit part modulo p.
fn multinomial(p: u64, c: u64) -> (u32, u64) {
    let sign = |is_even: bool| if is_even { 1 } else { p - 1 };
    if p >= c {
        // By Wilson's theorem the unit part of the numerator is −1, and so is each factor of the denominator.
        return (c as u32 - 1, sign(!c.is_multiple_of(2)));
    }
    let parts = (1..=(p - 1) * c).map(|factor| split_natural(factor, p));
    parts.fold((0, sign(c.is_multiple_of(2))), |(valuation, unit), (own, rest)| (valuation + own, unit * rest % p))
}

/// The map to one coset of a cone, from p times that coset.
pub struct HolomorphicMap<'a> {
    cone: &'a Cone<'a>,
    field: BaseField<'a>,
    source: Coset,
    target: LevelSizes<'a>,
    /// The digits and the width of the windows.
    digits: u32,
    width: Width,
}

impl<'a> HolomorphicMap<'a> {
    pub fn new(cone: &'a Cone<'a>, field: BaseField<'a>, target: Coset) -> Result<Self> {
        let digits = multinomial(field.p, cone.twist() as u64 + 1).0 + 1;
        Ok(Self {
            cone,
            field,
            source: cone.lattices.exponents.multiple(&target, field.p),
            target: LevelSizes::in_region(cone, cone.closed(target).interior(), cone.holomorphic_degree(&target))?,
            digits,
            width: Width::of(field.p, digits)?,
        })
    }

    /// The monomials u of the columns.
    pub fn column_points(&self) -> impl Iterator<Item = Exponents> {
        self.cone.closed(self.source).interior().points(self.cone.holomorphic_degree(&self.source))
    }

    /// The monomials v of the rows.
    pub fn row_points(&self) -> impl Iterator<Item = Exponents> {
        self.target.region.points(self.target.degree(self.cone.twist()))
    }

    /// The numbers of the rows and of the columns.
    pub fn size(&self) -> [usize; 2] {
        [self.target.count(self.cone.twist()), self.column_points().count()]
    }

    /// Calls `visit` with the request for its windows, unless the power of F is 1.
    fn with_request<T>(
        &self,
        columns: &[Exponents],
        visit: impl FnOnce(&Request<'_>) -> Result<T>,
    ) -> Result<Option<T>> {
        let Self { cone, field, digits, width, .. } = *self;
        let level = cone.twist();
        let column_degree = cone.holomorphic_degree(&self.source);
        let groups = RowGroups {
            cone,
            field,
            sizes: &self.target,
            series: Series::from_level(cone, field.p, column_degree, self.target.degree(level), 1),
            column_degree,
            columns: self.size()[1],
            digits,
            width,
            group: 1,
        };
        groups.with_request(&(level..level + 1), columns, visit)
    }

    /// The cost of [`Self::write`], for a matrix that has some entries.
    pub fn cost(&self, options: &Options, budget: Real) -> Result<Cost> {
        Cost::holding(room::<Exponents>(self.size()[1] as Real), budget, |budget| {
            let cost = self.with_request(&[], |request| Engines::default().cost(request, options, budget));
            Ok(cost?.unwrap_or(Cost::FREE))
        })
    }

    /// Writes that matrix row by row, in a list of zeros. Each entry has its coordinates over F_p.
    pub fn write(&self, matrix: &mut [u64], run: &mut Run<'_>, mut workspace: Workspace<'_>) -> Result<()> {
        let a = self.field.degree();
        let p = self.field.p;
        let ring = &ResidueRing::new(self.width, p, self.digits);
        let (valuation, unit) = multinomial(p, self.cone.twist() as u64 + 1);
        let inverse = ring.invert(ring.natural(unit))?;
        let divisor = Int::from(p as i64).pow(valuation as usize);
        let columns = workspace.take::<Exponents>(self.size()[1])?;
        columns.iter_mut().zip(self.column_points()).for_each(|(column, u)| *column = u);
        let length = columns.len() * a;
        let has_power = self.with_request(columns, |request| {
            Engines::default().windows(request, run, workspace, &mut |row, window| {
                let entries = matrix[row.index as usize * length..][..length].iter_mut();
                for (i, entry) in entries.enumerate() {
                    *entry = ring.lift(ring.mul(inverse, ring.get(window, i))).div_rem(divisor).0.limbs()[0];
                }
            })
        })?;
        if has_power.is_none() {
            // The window of v in F^0 is 1 at the column pv.
            for (i, v) in self.row_points().enumerate() {
                let is_multiple = |u: &Exponents| *u == v.map(|e| e * p as i16);
                columns.iter().position(is_multiple).into_iter().for_each(|j| matrix[i * length + j * a] = 1);
            }
        }
        Ok(())
    }
}
