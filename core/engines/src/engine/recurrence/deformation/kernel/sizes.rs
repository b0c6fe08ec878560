//! The sizes of the numbers in a step, and how many operations it has.

use crate::engine::recurrence::deformation::window::WindowShape;
use crate::engine::request::Request;
use arithzeta_base::poly::term::Exponents;
use arithzeta_base::profile::Real;

/// The sizes that decide which layout can run a request, and how long a step takes.
#[derive(Clone, Copy, Debug)]
pub struct StepSizes {
    pub p: u64,
    /// A bound on Σ|F_y| and on every Σ y_i·|F_y|, over the taps of one sum.
    pub weight: Real,
    /// The same for the partial results on the way to the last S_i.
    pub(crate) gross_weight: Real,
    /// The same with every coefficient counted as one.
    pub(crate) gross_taps: Real,
    /// A bound on |c_i − t'_i| and ℓ + 1.
    pub factor: Real,
    /// The products and the results in one step.
    pub products: Real,
    pub results: Real,
    pub entries: Real,
    pub(crate) taps: Real,
    pub factors: Real,
}

impl StepSizes {
    pub(crate) fn of(request: &Request<'_>, shape: &WindowShape) -> Self {
        let WindowShape { p, variables, degree, depth, .. } = *shape;
        let coordinates = request.field.degree();
        let growth = request.field.coefficient_growth();
        let weighted = |weight: &dyn Fn(&Exponents) -> i16| -> Real {
            let sizes = request
                .face
                .monomials()
                .map(|(_, group)| group.iter().map(|term| term.coefficient.unsigned_abs() as Real));
            shape
                .exponents(&request.face)
                .zip(sizes)
                .map(|(y, size)| Real::from(weight(&y)) * size.sum::<Real>())
                .sum::<Real>()
                * growth
        };
        let plain = weighted(&|_| 1);
        let a = coordinates as Real;
        let mut weight = plain;
        let mut products = 0.0;
        let mut results = 0.0;
        let mut all_taps = 0.0;
        for axis in 0..variables {
            weight = weight.max(weighted(&|y| y[axis]));
            let taps = shape.taps(&request.face, axis);
            let sites = shape.sites(axis);
            products += sites * taps;
            results += sites * a;
            all_taps += taps;
        }
        let level = &request.levels[0];
        let lifted = level.power as Real * (degree - request.face.degree()) as Real;
        let centre = p as Real * (level.rows + 1).saturating_sub(variables) as Real + lifted;
        Self {
            p,
            weight,
            gross_weight: (degree + variables) as Real * plain,
            gross_taps: (degree + variables) as Real * shape.monomials * a,
            factor: centre.max(level.power as Real) + depth as Real,
            products,
            results,
            entries: shape.entries,
            taps: all_taps,
            factors: shape.factors() as Real,
        }
    }
}
