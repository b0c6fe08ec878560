//! Zeta functions with no heap: plane curves of every kind, and smooth projective hypersurfaces.

use super::Hypersurface;
use super::answer::Zeta;
use super::factored::Factored;
use super::hyperelliptic::Hyperelliptic;
use crate::recover::attempt::{Estimate, Trial, prove};
use crate::recover::interface::Unknown;
use crate::recover::justification;
use crate::recover::sieve::UnknownCurve;
use crate::recover::weil_factor::{FactorFindings, Knowledge, UnknownWeilFactor};
use arithzeta_base::arith::int::Int;
#[cfg(feature = "full")]
use arithzeta_base::geometry::cones::cone::{Cone, ConeKind, Lattices};
#[cfg(feature = "full")]
use arithzeta_base::geometry::cones::eigenspace::{CohomologyBlock, Eigenspace};
use arithzeta_base::geometry::curves::bounds::CurveBounds;
use arithzeta_base::geometry::curves::line_sections;
use arithzeta_base::geometry::curves::transversal;
use arithzeta_base::geometry::smoothness;
use arithzeta_base::geometry::spaces::ambient::Ambient;
use arithzeta_base::geometry::spaces::space::{Space, hypersurface_ceiling};
use arithzeta_base::poly::form::Form;
use arithzeta_base::poly::term::Term;
#[cfg(feature = "full")]
use arithzeta_base::poly::weights::Weights;
use arithzeta_base::profile::{MAX_POINT_DEGREE, Real};
use arithzeta_base::runtime::cost::{Cost, Plan};
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::monitor::{Monitor, Phase};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room};
use arithzeta_base::zeta::closed_points::ClosedPointCounts;
use arithzeta_base::zeta::weil::WeilBounds;
use arithzeta_engines::engine::Engines;
use arithzeta_engines::formula::enumerate::system::System;
use arithzeta_engines::formula::interface::CountingProblem;

/// The zeta function of a projective model, with how it was found and why it is right.
struct Proved<'r> {
    zeta: Factored<'r>,
    plan: Plan,
    justification: &'static str,
}

/// Calls `visit` with a problem and the cohomology that its factor belongs to: that of a smooth form, or of a cover of
/// this order whose characters are one orbit. A small build has no formula for that.
#[inline(always)]
#[cfg_attr(not(feature = "full"), expect(unused_variables, reason = "a small build has no Cartier formula"))]
fn with_cohomology<T>(
    problems: &[CountingProblem<'_>],
    form: Form<'_>,
    cover: usize,
    visit: impl FnOnce(&[CountingProblem<'_>]) -> T,
) -> T {
    #[cfg(feature = "full")]
    if let Some(lattices) = &Lattices::unsplit(form, &Weights::ONES) {
        let cone = Cone { form, kind: ConeKind::Orthant { weights: Weights::ONES, cover }, facets: &[], lattices };
        let lowest = core::array::from_fn(|i| if i == 0 { (form.degree() / cover) as i16 } else { 0 });
        let eigenspaces = &[Eigenspace::of_jacobian_ring(&cone, lattices.exponents.coset_of(&lowest))];
        let block = CohomologyBlock { cone, eigenspaces, orbit: 1 };
        return visit(&[CountingProblem { cohomology: Some(&block), ..problems[0] }]);
    }
    visit(problems)
}

impl Hypersurface<'_> {
    /// The projective space of the closure.
    fn closure(&self) -> Space {
        Space { nonzero: 0, ..self.space }
    }

    fn is_curve(&self) -> bool {
        self.space.variables == 3 && !self.is_cone
    }

    fn check_shape(&self) -> Result<()> {
        if self.form[0].degree() == 0 {
            Err(Error::Unsupported("the equation is constant modulo p, so it defines no hypersurface"))
        } else if self.is_curve() || self.ambient == Ambient::Projective && self.space.variables > 3 {
            Ok(())
        } else {
            Err(Error::Unsupported(
                "with no heap, zeta functions are for plane curves and smooth projective hypersurfaces",
            ))
        }
    }

    /// Calls `visit` with the projective closure and its unknown factor, as they are if it is smooth. `form` is its
    /// form, in any coordinates.
    #[inline(never)]
    fn with_smooth<T>(
        &self,
        form: Form<'_>,
        visit: impl FnOnce(&[CountingProblem<'_>], &UnknownWeilFactor<'_>) -> Result<T>,
    ) -> Result<T> {
        let bounds = WeilBounds::of_hypersurface(self.field.field, self.form[0])?;
        let known = |r| Space::projective(bounds.weight).points(bounds.order.pow(r));
        let ceiling = |r| hypersurface_ceiling(self.form[0], self.closure(), bounds.order.pow(r));
        let unknown = UnknownWeilFactor {
            p: self.field.p(),
            bounds,
            known: &known,
            ceiling: &ceiling,
            knowledge: Knowledge::SmoothHypersurface,
            companions: &[],
            ends_negative: None,
            root_test: None,
        };
        self.with_problem(form, self.closure(), |problems| {
            with_cohomology(problems, form, 1, |problems| visit(problems, &unknown))
        })
    }

    /// Calls `visit` with the curve as a double cover, and its unknown L-polynomial.
    #[inline(never)]
    fn with_cover<T>(
        &self,
        cover: &Hyperelliptic<'_>,
        visit: impl FnOnce(&[CountingProblem<'_>], &UnknownWeilFactor<'_>) -> Result<T>,
    ) -> Result<T> {
        let field = self.field.field;
        let bounds = WeilBounds::of_curve(self.field.field, cover.genus);
        let known = |r| bounds.order.pow(r) + Int::from(1 - cover.infinity.count(r));
        let ceiling = |r| bounds.order.pow(r) * Int::from(2);
        let unknown = UnknownWeilFactor {
            p: field.p,
            bounds,
            known: &known,
            ceiling: &ceiling,
            knowledge: Knowledge::Bounds,
            companions: &[],
            ends_negative: None,
            root_test: None,
        };
        let systems = [System { field, space: self.space, equations: &self.form }];
        let problem = CountingProblem {
            systems: Some(&systems),
            pieces: Some(&cover.piece),
            ..CountingProblem::over(field, Engines::default())
        };
        with_cohomology(&[problem], cover.piece[0].form, 2, |problems| visit(problems, &unknown))
    }

    fn singular_curve(&self) -> UnknownCurve<'_> {
        UnknownCurve {
            field: self.field.field,
            bounds: CurveBounds::singular_plane(self.form[0].degree()),
            boundary: ClosedPointCounts::NONE,
        }
    }

    /// The lines that a curve's ambient leaves out of the projective plane, each by the coordinate that is zero on it.
    fn boundary_lines(&self) -> impl Iterator<Item = usize> + use<> {
        arithzeta_base::poly::term::members(self.space.nonzero)
    }

    /// The binary form on a boundary line, and the part of that line which no earlier one has.
    fn boundary<'b>(&self, line: usize, workspace: &mut Workspace<'b>) -> Result<([Form<'b>; 1], Space)> {
        let on_line = self.form[0].terms.iter().filter(|term| term.exponents[line] == 0);
        let terms = workspace.take::<Term>(on_line.clone().count())?;
        for (kept, term) in terms.iter_mut().zip(on_line) {
            *kept = *term;
            kept.exponents.copy_within(line + 1..4, line);
        }
        Ok(([Form { terms, variables: 2 }], Space { variables: 2, nonzero: self.space.nonzero & ((1 << line) - 1) }))
    }

    /// The points of the closure that are outside the ambient.
    #[inline(never)]
    fn boundary_points(&self, run: &mut Run<'_>, mut workspace: Workspace<'_>) -> Result<ClosedPointCounts> {
        let degree = self.form[0].degree();
        let mut points = ClosedPointCounts::NONE;
        for line in self.boundary_lines() {
            if degree > MAX_POINT_DEGREE {
                return Err(Error::Unsupported("with no heap, the degree of this curve is too large"));
            }
            let mut workspace = workspace.scope();
            let (form, space) = self.boundary(line, &mut workspace)?;
            let system = System { field: self.field.field, space, equations: &form };
            let mut counts = [0; MAX_POINT_DEGREE];
            for (r, count) in (1..=degree).zip(&mut counts) {
                *count = system.count(r, run, workspace.scope())?.to_i64().unwrap_or(0) as i16;
            }
            points.add(&ClosedPointCounts::from_counts(counts[..degree].iter().map(|&count| count.into())), 1);
        }
        Ok(points)
    }

    /// A bound on the workspace of the steps around the engine.
    fn side_cost(&self, answer: usize) -> Cost {
        let degree = self.form[0].degree();
        let terms = self.form[0].terms.len() as Real;
        let boundary = room::<Term>(terms) + room::<u64>(3.0 * terms + 6.0 * degree as Real + 12.0);
        let sides = room::<Int>((2 * answer + 8 * degree + self.space.variables) as Real);
        Cost::of(boundary.max(sides).max(line_sections::bytes(degree)), 0.0)
    }

    /// The workspace that [`Self::zeta_plan`] needs, which is little: it is used only to complete a square, or to
    /// change coordinates.
    pub fn zeta_plan_bytes(&self) -> usize {
        Hyperelliptic::variable(self)
            .map_or(0.0, |_| Hyperelliptic::bytes(self))
            .max(room::<Term>(self.moved_terms() as Real)) as usize
    }

    /// The room for terms that it takes to move a plane curve for the strip recurrence, if it needs that.
    fn moved_terms(&self) -> usize {
        let field = self.field.field;
        let form = self.form[0];
        if self.is_curve() && transversal::needs_moving(field, form) {
            transversal::most_terms(field, form.degree())
        } else {
            0
        }
    }

    /// The form of a smooth closure, in the coordinates that make it the cheaper within `budget` bytes. Moved terms
    /// stay in the workspace.
    #[inline(never)]
    fn cheaper_form<'a, 'r: 'a>(
        &'a self,
        options: &Options,
        budget: Real,
        workspace: &mut Workspace<'r>,
    ) -> Result<Form<'a>> {
        let mut scratch = workspace.scope();
        let own = self.form[0];
        let Some(terms) =
            scratch.take::<Term>(self.moved_terms()).ok().filter(|terms| !terms.is_empty() && options.allows_strip())
        else {
            return Ok(own);
        };
        let count = transversal::write_moved(self.field.field, own, terms);
        let price = |form: Form<'_>, held: Real| {
            self.with_smooth(form, |problems, unknown| {
                let held = held + room::<Int>(unknown.length() as Real);
                Ok(Trial { problems, effort: 0 }.estimate(unknown, options, budget - held)?.cost.above(held))
            })
        };
        let moved = (count > 0)
            .then(|| price(Form { terms: &terms[..count], ..own }, room::<Term>(count as Real)).ok())
            .flatten();
        if moved.is_none_or(|moved| price(own, 0.0).is_ok_and(|cost| !moved.beats(&cost, budget))) {
            return Ok(own);
        }
        Ok(Form { terms: bytemuck::cast_slice(workspace.take_words(count * size_of::<Term>())?), ..own })
    }

    /// What [`Self::zeta`] would do if the hypersurface is smooth, and the workspace that it needs.
    ///
    /// That is enough for the first attempt at a singular curve too. If that attempt leaves several answers possible,
    /// [`Self::zeta`] goes on to more digits as far as its workspace allows, and then fails with [`Error::Memory`].
    pub fn zeta_plan(&self, options: &Options, workspace: &mut Workspace<'_>) -> Result<Plan> {
        self.check_shape()?;
        let before = workspace.used();
        let mut workspace = workspace.scope();
        let cover = Hyperelliptic::find(self, &mut workspace)?;
        let form =
            if cover.is_some() { self.form[0] } else { self.cheaper_form(options, options.memory, &mut workspace)? };
        let price = |problems: &[CountingProblem<'_>], unknown: &dyn Unknown| -> Result<(u32, Cost)> {
            let answer = unknown.length();
            let held = room::<Int>(answer as Real) + (workspace.used() - before) as Real;
            let Estimate { precision, cost, .. } =
                Trial { problems, effort: 0 }.estimate(unknown, options, options.memory - held)?;
            let cost = cost.then(self.side_cost(answer)).above(held);
            Ok((precision.digits, cost.then(Cost::of(self.zeta_plan_bytes() as Real, 0.0))))
        };
        if let Some(cover) = cover {
            let (digits, cost) = self.with_cover(&cover, |problems, unknown| price(problems, unknown))?;
            return cost.admit(digits, options);
        }
        let (digits, cost) = self.with_smooth(form, |problems, unknown| price(problems, unknown))?;
        let sieved = |problems: &[CountingProblem<'_>]| price(problems, &self.singular_curve()).ok();
        let singular = self.is_curve().then(|| self.with_problem(self.form[0], self.closure(), sieved)).flatten();
        let bytes = singular.map_or(0.0, |(_, cost)| cost.bytes).min(options.memory);
        cost.then(Cost::of(bytes, 0.0)).then(smoothness::cost(self.field.field, self.form[0])).admit(digits, options)
    }

    /// Whether the projective closure is smooth, and the bytes that the test took.
    #[inline(never)]
    fn test_smoothness(&self, run: &mut Run<'_>, workspace: Workspace<'_>) -> Result<(bool, u64)> {
        let field = self.field.field;
        let form = self.form[0];
        let test = run.admit(smoothness::cost(field, form), 0, &workspace)?;
        Ok((smoothness::is_smooth(field, form, run, workspace)?, test.bytes))
    }

    /// The zeta function of the projective closure, if that is singular.
    #[inline(never)]
    fn prove_singular<'r>(&self, run: &mut Run<'_>, workspace: &mut Workspace<'r>) -> Result<Proved<'r>> {
        if !self.is_curve() {
            return Err(Error::Unsupported(
                "the hypersurface is singular, and with no heap only its counts can be found",
            ));
        }
        let field = self.field.field;
        let form = self.form[0];
        let mut sieve = self.singular_curve();
        workspace.require(line_sections::bytes(form.degree()))?;
        if field.degree() == 1 {
            line_sections::bound_orbits(field.p, form, &mut sieve.bounds, workspace.scope())?;
        }
        let answer = self.answer(sieve.length(), workspace)?;
        let (found, plan) = self
            .with_problem(form, self.closure(), |problems| prove(problems, &sieve, answer, run, workspace.scope()))?;
        let lpoly = &answer[..found.length as usize];
        let points = [found.points, found.components];
        let zeta = Factored { lpoly, above: true, points, dimension: 1 };
        Ok(Proved { zeta, plan, justification: justification::SIEVE })
    }

    /// The proved zeta function of a plane curve, which may be singular, reducible or not reduced, and projective,
    /// affine or in a torus; or of a smooth projective hypersurface.
    #[inline(never)]
    pub fn zeta<'r>(
        &self,
        options: &Options,
        monitor: &mut dyn Monitor,
        workspace: &mut Workspace<'r>,
    ) -> Result<Zeta<'r>> {
        self.check_shape()?;
        let mut run = Run::new(options, monitor, workspace);
        run.monitor.phase(Phase::Shape);
        let cover = Hyperelliptic::find(self, workspace)?;
        let (is_smooth, test_bytes) =
            if cover.is_some() { (true, 0) } else { self.test_smoothness(&mut run, workspace.scope())? };
        let form = if is_smooth && cover.is_none() {
            self.cheaper_form(options, run.budget(workspace), workspace)?
        } else {
            self.form[0]
        };
        let mut prove_factor = |problems: &[CountingProblem<'_>], unknown: &UnknownWeilFactor<'_>| {
            self.prove_factor(problems, unknown, &mut run, workspace)
        };
        let mut proved = match &cover {
            Some(cover) => self.with_cover(cover, &mut prove_factor),
            None if is_smooth => self.with_smooth(form, &mut prove_factor),
            None => self.prove_singular(&mut run, workspace),
        };
        let Proved { zeta, plan, justification } = proved.as_mut().map_err(|error| *error)?;
        let outside =
            cover.map_or_else(|| self.boundary_points(&mut run, workspace.scope()), |cover| Ok(cover.infinity))?;
        zeta.points[0].add(&outside, -1);
        let order = self.field.field.order();
        let numerator = zeta.side(order, true, workspace)?;
        let denominator = zeta.side(order, false, workspace)?;
        plan.bytes = plan.bytes.max(test_bytes).max(workspace.used() as u64);
        let [numerator, denominator, lpoly] = [numerator, denominator, zeta.lpoly].map(bytemuck::cast_slice);
        Ok(Zeta {
            numerator,
            denominator,
            lpoly,
            genus: self.is_curve().then_some(lpoly.len() / 2),
            basis: justification,
            plan: *plan,
        })
    }

    /// Takes the room for an answer, if the steps after the engine will fit beside it.
    fn answer<'r>(&self, length: usize, workspace: &mut Workspace<'r>) -> Result<&'r mut [Int]> {
        workspace.require(room::<Int>(length as Real) + self.side_cost(length).bytes)?;
        Ok(workspace.take(length)?)
    }

    /// The zeta function of a smooth projective model.
    #[inline(never)]
    fn prove_factor<'r>(
        &self,
        problems: &[CountingProblem<'_>],
        unknown: &UnknownWeilFactor<'_>,
        run: &mut Run<'_>,
        workspace: &mut Workspace<'r>,
    ) -> Result<Proved<'r>> {
        let lpoly = self.answer(unknown.length(), workspace)?;
        let weight = unknown.bounds.weight;
        let (FactorFindings { degree, .. }, plan) = prove(problems, unknown, lpoly, run, workspace.scope())?;
        let points = [ClosedPointCounts::of(1, 1); 2];
        let zeta = Factored { lpoly: &lpoly[..=degree], above: weight % 2 == 1, points, dimension: weight };
        Ok(Proved { zeta, plan, justification: justification::SMOOTH })
    }
}
