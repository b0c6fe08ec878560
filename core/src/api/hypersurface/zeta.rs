//! Zeta functions with no heap: plane curves of every kind, and smooth projective hypersurfaces.

use super::Hypersurface;
use super::answer::Zeta;
use super::hyperelliptic::Hyperelliptic;
use crate::arith::int::Int;
use crate::formula::enumerate::System;
use crate::geometry::curve_bounds::CurveBounds;
use crate::geometry::space::{Ambient, Space, hypersurface_ceiling};
use crate::geometry::{line_sections, smoothness};
use crate::poly::form::Form;
use crate::poly::term::Term;
use crate::recover::evidence::CountingProblem;
use crate::recover::sieve::Sieve;
use crate::recover::weil_factor::UnknownWeilFactor;
use crate::recover::{self, Shape, justification};
use crate::runtime::cost::{Cost, Plan};
use crate::runtime::error::{Error, Result};
use crate::runtime::monitor::{Monitor, Phase};
use crate::runtime::options::Options;
use crate::runtime::real::Real;
use crate::runtime::run::Run;
use crate::runtime::workspace::{Workspace, room};
use crate::zeta::closed_points::{ClosedPointCounts, MAX_POINT_DEGREE};
use crate::zeta::weil::WeilBounds;

/// A zeta function in factors: `lpoly` above the bar or below it, and for each j the zeta function of some points at q^j·T.
struct Factored<'a> {
    lpoly: &'a [Int],
    above: bool,
    /// Those for j = 0 and j = 1. For the other j up to `dimension` it is one point.
    cycles: [ClosedPointCounts; 2],
    dimension: usize,
}

impl Factored<'_> {
    /// The points whose zeta function, at q^j·T, is the part of weight 2j below the bar, or above it.
    fn part(&self, j: usize, above: bool) -> ClosedPointCounts {
        let (whole, mut part) =
            (self.cycles.get(j).copied().unwrap_or(ClosedPointCounts::of(1, 1)), ClosedPointCounts::NONE);
        (1..=MAX_POINT_DEGREE).for_each(|k| {
            part.add(&ClosedPointCounts::cyclotomic(k), (if above { -whole.pole(k) } else { whole.pole(k) }).max(0))
        });
        part
    }

    /// The numerator or the denominator.
    #[inline(never)]
    fn side<'w>(&self, order: Int, above: bool, workspace: &mut Workspace<'w>) -> Result<&'w [Int]> {
        let lpoly = if above == self.above { self.lpoly } else { &[Int::ONE] };
        let degree: i64 = (0..=self.dimension).map(|j| self.part(j, above).degree()).sum();
        let product = workspace.take::<Int>(lpoly.len() + degree as usize)?;
        product[..lpoly.len()].copy_from_slice(lpoly);
        // The result is a polynomial, so working with truncated series loses nothing.
        for j in 0..=self.dimension {
            for (m, times) in (1..).zip(self.part(j, above).0).filter(|&(_, times)| times != 0) {
                let root = order.pow(j * m);
                for _ in 0..times.abs() {
                    for i in m..product.len() {
                        let i = if times > 0 { product.len() - 1 + m - i } else { i };
                        product[i] = product[i] + Int::from(-i64::from(times.signum())) * root * product[i - m];
                    }
                }
            }
        }
        product.iter().try_for_each(|c| c.checked().map(drop))?;
        Ok(product)
    }
}

impl Hypersurface<'_> {
    /// The projective space of the closure.
    fn closure(&self) -> Space {
        Space { nonzero: 0, ..self.space }
    }

    fn is_curve(&self) -> bool {
        self.space.variables == 3 && !self.cone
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

    fn with_smooth<T>(
        &self,
        visit: impl FnOnce(&[CountingProblem<'_>], &UnknownWeilFactor<'_>) -> Result<T>,
    ) -> Result<T> {
        let factor = WeilBounds::of_hypersurface(self.field.field, self.form[0])?;
        let known = |r| Space { variables: self.space.variables - 1, nonzero: 0 }.points(factor.order.pow(r));
        let ceiling = |r| hypersurface_ceiling(self.form[0], self.closure(), factor.order.pow(r));
        let graded = factor.weight > 1 && factor.degree > 0;
        let shape = UnknownWeilFactor {
            p: self.field.p(),
            factor,
            known: &known,
            ceiling: &ceiling,
            graded,
            h3_candidates: &[],
            test: None,
            may_be_shorter: false,
        };
        self.with_problem((&self.form, self.closure()), |problems| visit(problems, &shape))
    }

    fn with_cover<T>(
        &self,
        cover: &Hyperelliptic<'_>,
        visit: impl FnOnce(&[CountingProblem<'_>], &UnknownWeilFactor<'_>) -> Result<T>,
    ) -> Result<T> {
        let (order, system) =
            (self.field.field.order(), System { field: self.field.field, space: self.space, equations: &self.form });
        let factor = WeilBounds { order, degree: 2 * cover.genus, weight: 1, pure: true };
        let (known, ceiling) =
            (|r| order.pow(r) + Int::from(1 - cover.infinity.count(r)), |r| order.pow(r) * Int::from(2));
        let shape = UnknownWeilFactor {
            p: self.field.p(),
            factor,
            known: &known,
            ceiling: &ceiling,
            graded: false,
            h3_candidates: &[],
            test: None,
            may_be_shorter: false,
        };
        visit(&[CountingProblem { system, pieces: Some(&cover.piece) }], &shape)
    }

    fn sieve(&self) -> Sieve<'_> {
        Sieve {
            field: self.field.field,
            bounds: CurveBounds::singular_plane(self.form[0].degree()),
            boundary: ClosedPointCounts::NONE,
        }
    }

    /// The lines that a curve's ambient leaves out of the projective plane, each by the coordinate that is zero on it.
    fn boundary_lines(&self) -> impl Iterator<Item = usize> + use<> {
        crate::poly::term::members(self.space.nonzero)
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
        let (degree, mut points) = (self.form[0].degree(), ClosedPointCounts::NONE);
        for line in self.boundary_lines() {
            if degree > MAX_POINT_DEGREE {
                return Err(Error::Unsupported("with no heap, the degree of this curve is too large"));
            }
            let mut workspace = workspace.scope();
            let (form, space) = self.boundary(line, &mut workspace)?;
            let (system, mut counts) =
                (System { field: self.field.field, space, equations: &form }, [0; MAX_POINT_DEGREE]);
            for (r, count) in (1..=degree).zip(&mut counts) {
                *count = system.count(r, run, workspace.scope())?.to_i64().unwrap_or(0) as i16;
            }
            points.add(&ClosedPointCounts::from_counts(counts[..degree].iter().map(|&count| count.into())), 1);
        }
        Ok(points)
    }

    /// A bound on the workspace of the steps around the engine.
    fn side_cost(&self, answer: usize) -> Cost {
        let (degree, terms) = (self.form[0].degree(), self.form[0].terms.len() as Real);
        let boundary = room::<Term>(terms) + room::<u64>(3.0 * terms + 6.0 * degree as Real + 12.0);
        let sides = room::<Int>((2 * answer + 8 * degree + self.space.variables) as Real);
        Cost::of(boundary.max(sides).max(line_sections::bytes(degree)), 0.0)
    }

    /// The workspace that [`Self::zeta_plan`] needs, which is little: it is used only to complete a square.
    pub fn zeta_plan_bytes(&self) -> usize {
        Hyperelliptic::variable(self).map_or(0, |_| Hyperelliptic::bytes(self) as usize)
    }

    /// What [`Self::zeta`] would do if the hypersurface is smooth, and the workspace that it needs.
    ///
    /// That is enough for the first attempt at a singular curve too. If that attempt leaves several answers possible,
    /// [`Self::zeta`] goes on to more digits as far as its workspace allows, and then fails with [`Error::Memory`].
    pub fn zeta_plan(&self, options: &Options, workspace: &mut Workspace<'_>) -> Result<Plan> {
        self.check_shape()?;
        let (before, mut workspace) = (workspace.used(), workspace.scope());
        let cover = Hyperelliptic::find(self, &mut workspace)?;
        let price = |problems: &[CountingProblem<'_>], shape: &dyn Shape, answer: usize| -> Result<(u32, Cost)> {
            let held = room::<Int>(answer as Real) + (workspace.used() - before) as Real;
            let recover::Estimate { digits, cost, .. } =
                recover::estimate(problems, (shape, 0), options, options.memory - held)?;
            let cost = cost.then(self.side_cost(answer)).above(held);
            Ok((digits, cost.then(Cost::of(self.zeta_plan_bytes() as Real, 0.0))))
        };
        if let Some(cover) = cover {
            let (digits, cost) =
                self.with_cover(&cover, |problems, shape| price(problems, shape, shape.answer_length()))?;
            return cost.admit(digits, options);
        }
        let (digits, cost) = self.with_smooth(|problems, shape| price(problems, shape, shape.answer_length()))?;
        let sieved =
            |problems: &[CountingProblem<'_>]| price(problems, &self.sieve(), self.sieve().answer_length()).ok();
        let singular = self.is_curve().then(|| self.with_problem((&self.form, self.closure()), sieved)).flatten();
        let bytes = singular.map_or(0.0, |(_, cost)| cost.bytes).min(options.memory);
        cost.then(Cost::of(bytes, 0.0)).then(smoothness::cost(self.field.field, self.form[0])).admit(digits, options)
    }

    /// The zeta function of the projective closure, with the plan and the basis.
    #[inline(never)]
    fn closure_zeta<'r>(
        &self,
        run: &mut Run<'_>,
        workspace: &mut Workspace<'r>,
    ) -> Result<(Factored<'r>, Plan, &'static str)> {
        let (field, form) = (self.field.field, self.form[0]);
        let test = run.admit(smoothness::cost(field, form), 0, workspace)?;
        let mut found = if smoothness::is_smooth(field, form, run, workspace.scope())? {
            self.with_smooth(|problems, shape| self.prove_factor(problems, shape, run, workspace))?
        } else if self.is_curve() {
            let mut sieve = self.sieve();
            workspace.require(line_sections::bytes(form.degree()))?;
            if field.degree() == 1 {
                line_sections::bound_orbits(field.p, form, &mut sieve.bounds, workspace.scope())?;
            }
            let answer = self.answer(sieve.answer_length(), workspace)?;
            let plan = self.with_problem((&self.form, self.closure()), |problems| {
                recover::prove(problems, &sieve, answer, run, workspace.scope())
            })?;
            let found = Sieve::read(answer);
            (
                Factored { lpoly: found.lpoly, above: true, cycles: [found.points, found.components], dimension: 1 },
                plan,
                justification::SIEVE,
            )
        } else {
            return Err(Error::Unsupported(
                "the hypersurface is singular, and with no heap only its counts can be found",
            ));
        };
        found.1.bytes = found.1.bytes.max(test.bytes);
        Ok(found)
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
        let (mut zeta, mut plan, basis) = match &cover {
            Some(cover) => {
                self.with_cover(cover, |problems, shape| self.prove_factor(problems, shape, &mut run, workspace))?
            }
            None => self.closure_zeta(&mut run, workspace)?,
        };
        let outside =
            cover.map_or_else(|| self.boundary_points(&mut run, workspace.scope()), |cover| Ok(cover.infinity))?;
        zeta.cycles[0].add(&outside, -1);
        let order = self.field.field.order();
        let (numerator, denominator) = (zeta.side(order, true, workspace)?, zeta.side(order, false, workspace)?);
        plan.bytes = plan.bytes.max(workspace.used() as u64);
        let [numerator, denominator, lpoly] = [numerator, denominator, zeta.lpoly].map(bytemuck::cast_slice);
        Ok(Zeta { numerator, denominator, lpoly, genus: self.is_curve().then_some(lpoly.len() / 2), basis, plan })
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
        shape: &UnknownWeilFactor<'_>,
        run: &mut Run<'_>,
        workspace: &mut Workspace<'r>,
    ) -> Result<(Factored<'r>, Plan, &'static str)> {
        let (lpoly, weight) = (self.answer(shape.answer_length(), workspace)?, shape.factor.weight);
        let plan = recover::prove(problems, shape, lpoly, run, workspace.scope())?;
        Ok((
            Factored { lpoly, above: weight % 2 == 1, cycles: [ClosedPointCounts::of(1, 1); 2], dimension: weight },
            plan,
            justification::SMOOTH,
        ))
    }
}
