//! Whether a scheme is smooth, by the quickest test that settles it.

use crate::plan::planner::OVERHEAD_BYTES;
use crate::scheme::Scheme;
use crate::shape::analysis::Analysis;
use arithzeta_algebra::geometry::varieties::grading::Grading;
use arithzeta_algebra::geometry::varieties::singular_locus;
use arithzeta_base::geometry::smoothness;
use arithzeta_base::runtime::error::{Error, Result};

/// Past this, Gröbner bases are likely to be quicker than the rank test.
const RANK_TEST_SECONDS: f64 = 0.05;

const UNDECIDED: Error = Error::Unsupported(
    "the Jacobian criterion does not say whether this is smooth, since it is no complete intersection in a smooth space",
);

/// The analysis is one of the scheme.
pub(crate) fn is_smooth(analysis: &Analysis<'_>, scheme: &Scheme) -> Result<bool> {
    let Scheme { variety, grading, .. } = scheme;
    if *grading == Grading::Standard && variety.space.nonzero == 0 {
        if analysis.facts.is_smooth(variety) {
            return Ok(true);
        }
        if let [form] = variety.forms()[..]
            && form.variables > 1
            && !form.terms.is_empty()
            && form.degree() > 1
            && let cost = smoothness::cost(analysis.context.field, form)
            && cost.seconds < RANK_TEST_SECONDS
            && cost.bytes < 0.5 * analysis.context.options.memory
        {
            return analysis.is_smooth(form);
        }
    }
    let by_minors = || singular_locus::is_smooth(&analysis.tower, grading, variety);
    analysis.tower.meter.keeping(variety.bytes() + OVERHEAD_BYTES, by_minors)?.ok_or(UNDECIDED)
}
