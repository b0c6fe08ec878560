//! The heap-free interface: one equation, in a workspace that the caller lends.

pub(crate) mod answer;
pub(crate) mod factored;
pub(crate) mod hyperelliptic;
pub(crate) mod zeta;

use crate::parse::coefficients::Coefficients;
use crate::parse::names::{Scope, Variables};
use crate::parse::reading::Reading;
use crate::parse::survey::Survey;
use crate::recover::attempt::{Estimate, Trial, prove};
use crate::recover::counts::UnknownCounts;
use crate::recover::limits::check_count;
use answer::Counts;
use arithzeta_base::arith::int::Int;
use arithzeta_base::geometry::spaces::ambient::Ambient;
use arithzeta_base::geometry::spaces::space::{Space, hypersurface_ceiling};
use arithzeta_base::poly::form::Form;
use arithzeta_base::poly::term::Term;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::Plan;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::monitor::Monitor;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room};
use arithzeta_engines::engine::Engines;
use arithzeta_engines::formula::enumerate::system::System;
use arithzeta_engines::formula::harvey::Zeros;
use arithzeta_engines::formula::interface::CountingProblem;
use arithzeta_engines::formula::piece::Piece;

/// The zeros of one equation over a finite field. Nothing here uses a heap.
///
/// ```
/// use arithzeta_core::{Hypersurface, Options, Prime, Reading, Workspace};
///
/// let mut words = [0; 4096]; // 32 KiB
/// let mut workspace = Workspace::new(&mut words);
/// let klein = Hypersurface::parse("x^3*y + y^3*z + z^3*x", Prime::new(29)?.into(), Reading::default(), &mut workspace)?;
///
/// let options = Options::default().memory(workspace.available() as u64);
/// assert!(klein.zeta_plan(&options, &mut workspace)?.bytes <= workspace.available() as u64);
/// let zeta = klein.zeta(&options, &mut (), &mut workspace)?;
/// let lpoly: Vec<_> = zeta.lpoly.iter().filter_map(|c| c.to_i64()).collect();
/// assert_eq!(lpoly, [1, -6, 99, -356, 2871, -5046, 24389]); // (1 − 2T + 29T²)³
/// # Ok::<(), arithzeta_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Hypersurface<'w> {
    field: Coefficients<'w>,
    variables: Variables,
    ambient: Ambient,
    space: Space,
    /// Whether the points are those of `space` times a one-dimensional torus.
    is_cone: bool,
    form: [Form<'w>; 1],
}

impl<'w> Hypersurface<'w> {
    fn survey(text: &str, field: &Coefficients<'_>, reading: Reading<'_>) -> Result<(Variables, Survey)> {
        let variables = reading.coordinates(&[text], field).map_err(|(_, error)| error)?;
        let survey = Survey::of(text, Scope { variables: &variables, generator: field.generator })?;
        Ok((variables, survey))
    }

    /// The workspace that [`Self::parse`] needs. Only the terms stay in it.
    pub fn parse_bytes(text: &str, field: Coefficients<'_>, reading: Reading<'_>) -> Result<usize> {
        Ok(Self::survey(text, &field, reading)?.1.bytes(field.degree()) as usize)
    }

    /// Reads `lhs = rhs`, or an expression that equals zero.
    #[inline(never)]
    pub fn parse(
        text: &str,
        field: Coefficients<'w>,
        reading: Reading<'_>,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self> {
        let (variables, survey) = Self::survey(text, &field, reading)?;
        if reading.is_graded() {
            return Err(Error::Unsupported("weighted projective spaces and products need a heap"));
        }
        let ambient = reading.space(survey.is_homogeneous(), &variables)?;
        survey.check(ambient)?;
        let terms =
            survey.expand(text, Scope { variables: &variables, generator: field.generator }, field.field, workspace)?;
        // In a torus, a homogeneous equation does not need the extra coordinate.
        let is_cone = ambient == Ambient::Torus
            && variables.len() > 2
            && terms.iter().map(Term::degree).min() == terms.iter().map(Term::degree).max();
        let space = Space::of_ambient(ambient, variables.len() - usize::from(is_cone));
        space.homogenise(terms)?;
        Ok(Self { field, variables, ambient, space, is_cone, form: [Form { terms, variables: space.variables }] })
    }

    /// The field.
    pub fn field(&self) -> Coefficients<'w> {
        self.field
    }

    /// The ambient space.
    pub fn ambient(&self) -> Ambient {
        self.ambient
    }

    /// The coordinates.
    pub fn variables(&self) -> &Variables {
        &self.variables
    }

    /// Calls `visit` with the zeros of a form in a space, described for every formula.
    fn with_problem<T>(&self, form: Form<'_>, space: Space, visit: impl FnOnce(&[CountingProblem<'_>]) -> T) -> T {
        let field = self.field.field;
        let form = &[form];
        let piece = [Piece { form: form[0], space, formula: &Zeros, multiplicity: 1 }];
        let is_unit = !form[0].terms.is_empty() && form[0].degree() == 0;
        visit(&[CountingProblem {
            systems: Some(&[System { field, space, equations: form }]),
            pieces: Some(if is_unit { &[] } else { &piece }),
            #[cfg(feature = "full")]
            hypersurface: (space.nonzero == 0).then_some((form[0], &arithzeta_base::poly::weights::Weights::ONES)),
            ..CountingProblem::over(field, Engines::default())
        }])
    }

    fn with_counts<T>(
        &self,
        count: usize,
        visit: impl FnOnce(&[CountingProblem<'_>], &UnknownCounts<'_>) -> Result<T>,
    ) -> Result<T> {
        check_count(count)?;
        let order = self.field.field.order();
        self.space.points(order.pow(count)).checked()?;
        let interval = |r| (Int::ZERO, hypersurface_ceiling(self.form[0], self.space, order.pow(r)));
        self.with_problem(self.form[0], self.space, |problems| {
            visit(problems, &UnknownCounts { count, interval: &interval })
        })
    }

    /// What [`Self::count`] would do, and the workspace that it needs.
    pub fn count_plan(&self, count: usize, options: &Options) -> Result<Plan> {
        let held = room::<Int>(count as Real);
        let Estimate { precision, cost, .. } = self.with_counts(count, |problems, unknown| {
            Ok(Trial { problems, effort: 0 }.estimate(unknown, options, options.memory - held)?)
        })?;
        cost.above(held).admit(precision.digits, options)
    }

    /// The exact numbers of points over the extensions of degree 1 to `count`, however singular the hypersurface is.
    #[inline(never)]
    pub fn count<'r>(
        &self,
        count: usize,
        options: &Options,
        monitor: &mut dyn Monitor,
        workspace: &mut Workspace<'r>,
    ) -> Result<Counts<'r>> {
        check_count(count)?;
        let mut run = Run::new(options, monitor, workspace);
        workspace.require(room::<Int>(count as Real))?;
        let counts = workspace.take::<Int>(count)?;
        let ((), plan) =
            self.with_counts(count, |problems, unknown| prove(problems, unknown, counts, &mut run, workspace.scope()))?;
        if self.is_cone {
            for (r, count) in (1..).zip(counts.iter_mut()) {
                *count = (*count * (self.field.field.order().pow(r) - Int::ONE)).checked()?;
            }
        }
        Ok(Counts { counts: bytemuck::cast_slice(counts), basis: crate::recover::justification::counts(&plan), plan })
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Hypersurface<'_> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(
            f,
            "degree {} in {}({}) over {}",
            self.form[0].degree(),
            self.ambient,
            self.variables,
            self.field
        );
    }
}
