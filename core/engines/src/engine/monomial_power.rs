//! The windows of a form in one variable. It is a monomial, so a window is one power of its coefficient.

use super::feed::RowFeed;
use super::interface::{Engine, Quote};
use super::request::Request;
use arithzeta_base::arith::unramified::Unramified;
use arithzeta_base::poly::term::lift_coefficient;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::workspace::Workspace;

pub(crate) struct MonomialPower;

impl Engine for MonomialPower {
    fn is_candidate(&self, _: &Request<'_>, _: &Options) -> bool {
        true
    }

    fn quote(&self, request: &Request<'_>, options: &Options, _: Real) -> Result<Quote> {
        Ok(Quote::plain(Cost::of(request.room(3.0 * request.field.degree() as Real), 0.0), options))
    }

    fn run(
        &self,
        request: &Request<'_>,
        _: &Quote,
        feed: &mut RowFeed<'_, '_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let ring = &request.ring(request.digits);
        let a = request.field.degree();
        let (power, scratch) = ring.split(ring.take(3 * a, &mut workspace)?, a);
        while let Some(row) = feed.next()? {
            for (_, coefficient) in request.face.monomials() {
                lift_coefficient(ring, coefficient, power);
            }
            Unramified { ring, modulus: request.field.modulus }.pow(power, request.level(&row).power, scratch);
            feed.deliver(&row, power);
        }
        Ok(())
    }
}
