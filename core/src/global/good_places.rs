//! Tells the good places of a scheme over the integers from the bad ones, before any points are counted there.

use super::generic_fibre::{GenericFibre, analyse, analyse_fibre};
use super::integer_scheme::IntegerScheme;
use super::place::Place;
use crate::invariants::smoothness::is_smooth;
use crate::scheme::Scheme;
use crate::shape::graded_space;
use crate::shape::heritage::Heritage;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::monitor::Monitor;
use arithzeta_base::runtime::options::Options;

/// What the fibre at a good place has in common with the scheme in characteristic zero.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GoodPlaces {
    /// The genus, if it is a curve.
    genus: Option<usize>,
    /// Whether a good fibre is smooth. That is asked of all but the curves that are not known to be smooth themselves.
    are_smooth: bool,
}

/// The number of its equations that are not zero. That is its codimension, if it passes the Jacobian criterion.
fn codimension(scheme: &Scheme) -> usize {
    scheme.variety.equations.iter().filter(|terms| !terms.is_empty()).count()
}

impl GoodPlaces {
    pub(crate) fn of(generic: &GenericFibre, options: &Options, monitor: &mut dyn Monitor) -> Result<Self> {
        let scheme = generic.scheme.generic();
        let is_smooth = match analyse(scheme, options, monitor, |analysis| is_smooth(analysis, scheme)) {
            Err(error) if error.is_refusal() => false,
            outcome => outcome?,
        };
        // One equation lowers the dimension by one at most.
        let may_be_curve = scheme.grading.dimension(scheme.variety.space) <= codimension(scheme) + 1;
        let genus = if may_be_curve { generic.genus(options, monitor)? } else { None };
        Ok(Self { genus, are_smooth: is_smooth || genus.is_none() })
    }

    /// Whether a place is good.
    pub(crate) fn has(
        &self,
        whole: &IntegerScheme,
        place: Place,
        heritage: Heritage<'_>,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Result<bool> {
        let Ok(fibre) = &whole.at(place) else { return Ok(false) };
        let options = &Options { memory: options.memory - heritage.bytes, ..options.by_any_method() };
        analyse_fibre(fibre, heritage.facts, options, monitor, |analysis| {
            if self.are_smooth && !(codimension(fibre) == codimension(whole.generic()) && is_smooth(analysis, fibre)?) {
                return Ok(false);
            }
            Ok(self.genus.is_none()
                || graded_space::decompose(analysis, &fibre.grading, &fibre.variety)?.genus() == self.genus)
        })
    }
}
