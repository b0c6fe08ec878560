//! Random changes of coordinates. They change every intermediate number and no answer, which makes them a check.

use crate::scheme::Scheme;
use arithzeta_algebra::algebra::meter::Meter;
use arithzeta_algebra::algebra::multivariate::{Polynomial, unit};
use arithzeta_algebra::algebra::tower::FieldTower;
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_base::arith::field::Field;
use arithzeta_base::poly::term::members;
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::options::Options;

/// The longest that a change may take.
const SECONDS: f64 = 0.3;

/// How thoroughly to change coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mixing {
    /// Any linear change that keeps the ambient space. It makes sparse equations dense, which can cost a great deal.
    Full,
    /// Scales each coordinate, and adds a multiple of the last to the first. A cyclic cover in a later one stays a cover.
    Light,
}

impl Scheme {
    /// An isomorphic scheme, in coordinates that `seed` picks. Over a tiny field they may be the same ones.
    pub fn in_random_coordinates(&self, mixing: Mixing, seed: u64, options: &Options) -> Result<Self> {
        Account::open(options, &mut (), |account| {
            self.mixed(
                &FieldTower::new(self.definition().0, Meter::new(account, SECONDS, options.memory)),
                mixing,
                seed,
            )
        })
    }

    fn mixed(&self, field: &FieldTower<'_>, mixing: Mixing, seed: u64) -> Result<Self> {
        let space = self.variety.space;
        let last = self.variety.space.variables - 1;
        field.meter.reseed(seed);
        let random_unit =
            || core::iter::repeat_with(|| field.random()).find(|x| !field.is_zero(x)).unwrap_or_else(|| field.one());
        // Each step adds a multiple of one coordinate to another that may be zero, or scales one.
        let shears = members(space.all() & !space.nonzero).flat_map(|i| (0..=last).map(move |j| (i, j)));
        let shears = shears.filter(|&(i, j)| {
            i != j && self.grading.have_one_degree(i, j) && (mixing == Mixing::Full || (i, j) == (0, last))
        });
        let mut equations = self.variety.polynomials(field)?;
        for (i, j) in (0..=last).map(|i| (i, i)).chain(shears) {
            let value = Polynomial::new(
                field,
                [(unit(i), random_unit()), (unit(j), if i == j { field.zero() } else { field.random() })],
            );
            equations = equations.iter().map(|f| f.substitute(field, i, &value)).collect::<Result<_>>()?;
        }
        let mut mixed = self.clone();
        mixed.variety = Variety::from_polynomials(field, space, &equations);
        Ok(mixed)
    }

    /// Whether two schemes have the same equations, term for term, in the same space over the same field.
    pub fn has_equations_of(&self, other: &Self) -> bool {
        (&self.field, self.variety.space, &self.grading, &self.variety.equations)
            == (&other.field, other.variety.space, &other.grading, &other.variety.equations)
    }
}
