//! Finds what can be proved about a variety's zeta function before any formula is evaluated.

use super::decomposition::Decomposition;
use super::interface::{Candidate, Kind, Shape, Verdict};
use super::projective_hypersurface::examine;
use super::rivals::Contest;
use super::theorem::{self, AFFINE_SPACES, Theorem};
use crate::job::Job;
use crate::job::description::Description;
use crate::job::factor::SoughtFactor;
use crate::job::interface::Sought;
use crate::job::trial::{JobContext, Wanted};
use alloc::boxed::Box;
use alloc::vec::Vec;
use arithzeta_algebra::algebra::meter::Meter;
use arithzeta_algebra::algebra::tower::FieldTower;
use arithzeta_algebra::generic::fact::{Claim, Conjecture};
use arithzeta_algebra::generic::local::LocalFacts;
use arithzeta_algebra::geometry::cohomology::presentation::{OwnedCone, Presentation};
use arithzeta_algebra::geometry::varieties::ideal::Closure;
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_algebra::geometry::varieties::weighted::WeightedHypersurface;
use arithzeta_base::geometry::cones::cone::ConeKind;
use arithzeta_base::geometry::smoothness;
use arithzeta_base::poly::form::Form;
use arithzeta_base::poly::term::members;
use arithzeta_base::poly::weights::Weights;
use arithzeta_base::runtime::account::{Account, Role};
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::repertoire::Method;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::trace_formula::TraceFormula;
use arithzeta_base::runtime::workspace::{Workspace, allocate};
use arithzeta_base::zeta::cells::Cells;
use arithzeta_base::zeta::lefschetz::LefschetzPolynomial;
use core::cell::Cell;
use core::cell::RefCell;

/// The most pieces that a scheme is cut into, and the most that lie one inside another.
const MOST_PIECES: usize = 50_000;
const MOST_DEPTH: usize = 80;

const NO_SHAPE: &str = "the scheme has dimension two or more, is not a smooth complete intersection, and does not fall into \
                        simpler pieces";

/// How the variety at hand is related to the scheme that was asked about.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kinship {
    Itself,
    /// It is the closure of that hypersurface in projective space.
    Closure,
    /// It is a chart, a piece or an image of it.
    Piece,
}

/// The most conjectures of one analysis, and the most bytes of the equations of each.
const MOST_CONJECTURES: usize = 32;
const MOST_CONJECTURE_BYTES: f64 = 16384.0;
/// The memory of all of them.
pub(crate) const CONJECTURES_BYTES: f64 = MOST_CONJECTURES as f64 * MOST_CONJECTURE_BYTES;

/// What an analysis holds beside the copies of its equations: its field, its meter and some short lists.
const OWN_BYTES: f64 = 1024.0;

/// With less memory than this, a way that does not fit is passed over for a leaner one.
const AMPLE_BYTES: f64 = 1e8;

/// A piece of a formal sum, with the class that multiplies it.
pub(crate) type Summand = (LefschetzPolynomial, Variety);

/// The analysis of one scheme.
pub(crate) struct Analysis<'a> {
    pub(crate) context: JobContext<'a>,
    /// The field of definition, for computer algebra.
    pub(crate) tower: FieldTower<'a>,
    shapes: &'static [Shape],
    /// Whether a named engine is to be run on the scheme even where algebra alone gives the answer.
    pub(crate) force_engine: bool,
    /// Whether the whole zeta function will be computed, so that a job which is past the limits ends the analysis.
    pub(crate) checks_reach: bool,
    pub(crate) assumed_genus: Option<usize>,
    /// What is known over the rationals.
    pub(crate) facts: LocalFacts<'a>,
    /// At a generic prime, the claims that it has found to hold. They are worth proving over the rationals.
    pub(crate) conjectures: Option<RefCell<Vec<Conjecture>>>,
    /// The pieces that have been met, and those that are being decomposed.
    pieces: Cell<usize>,
    depth: Cell<usize>,
    kinship: Cell<Kinship>,
    /// Whether the variety at hand is a piece of a double cover that was made from a quadratic equation.
    pub(super) is_within_cover: Cell<bool>,
}

impl<'a> Analysis<'a> {
    /// An analysis with some shapes, whose algebra gives up after `seconds`, or at the account's time limit.
    pub(crate) fn new(
        shapes: &'static [Shape],
        context: JobContext<'a>,
        account: &'a Account<'a>,
        seconds: f64,
    ) -> Self {
        let tower = FieldTower::new(context.field, Meter::new(account, seconds, context.options.memory));
        Self {
            context,
            tower,
            shapes,
            force_engine: false,
            checks_reach: false,
            assumed_genus: None,
            facts: LocalFacts { facts: &[], p: context.field.p },
            conjectures: None,
            pieces: Cell::new(0),
            depth: Cell::new(0),
            kinship: Cell::new(Kinship::Itself),
            is_within_cover: Cell::new(false),
        }
    }

    pub(crate) fn account(&self) -> &'a Account<'a> {
        self.tower.meter.account
    }

    /// Notes that a claim holds for a variety, if conjectures are being gathered.
    pub(crate) fn conjecture(&self, variety: &Variety, claim: Claim) {
        let Some(mut list) = self.conjectures.as_ref().map(RefCell::borrow_mut) else { return };
        let is_new = !list.iter().any(|other| other.claim == claim && other.variety == *variety);
        if is_new && list.len() < MOST_CONJECTURES && variety.bytes() <= MOST_CONJECTURE_BYTES {
            list.push(Conjecture { variety: variety.clone(), claim });
        }
    }

    /// Does some work on varieties that depend on a choice modulo p, so that no conjecture about them is of use.
    pub(crate) fn at_this_prime_only<T>(&self, work: impl FnOnce() -> T) -> T {
        let before = self.conjectures.as_ref().map_or(0, |list| list.borrow().len());
        let outcome = work();
        if let Some(list) = &self.conjectures {
            list.borrow_mut().truncate(before);
        }
        outcome
    }

    /// The closure of a variety in projective space.
    pub(crate) fn closure(&self, variety: &Variety) -> Result<Closure> {
        self.conjecture(variety, Claim::Closure);
        match self.facts.closure(&self.tower, variety)? {
            Some(closure) => Ok(closure),
            None => Closure::of(&self.tower, variety),
        }
    }

    /// Whether the equations of a variety are smooth outside the origin: by a fact over the rationals, or else by a test.
    pub(crate) fn has_smooth_cone(&self, variety: &Variety, test: impl FnOnce() -> Result<bool>) -> Result<bool> {
        let is_smooth = self.facts.is_smooth(variety) || test()?;
        if is_smooth {
            self.conjecture(variety, Claim::Smooth);
        }
        Ok(is_smooth)
    }

    /// Whether a shape that is at work has the scheme itself, and not a piece of it.
    pub(crate) fn is_on_the_whole(&self) -> bool {
        self.depth.get() <= 1
    }

    /// The decomposition of the scheme itself, or of one with the same zeta function.
    pub(crate) fn decompose(&self, variety: Variety) -> Result<Decomposition> {
        self.decompose_forcing(variety, self.force_engine)
    }

    /// The decomposition of a part that is cut out of something larger.
    pub(crate) fn decompose_part(&self, variety: Variety) -> Result<Decomposition> {
        self.decompose_forcing(variety, false)
    }

    /// The decomposition by the first shape that gives one, once the variety has been peeled.
    pub(crate) fn decompose_forcing(&self, variety: Variety, force_engine: bool) -> Result<Decomposition> {
        self.peel(variety, &|variety| {
            self.tower.meter.check()?;
            let depth = self.depth.get();
            if self.pieces.replace(self.pieces.get() + 1) > MOST_PIECES || depth > MOST_DEPTH {
                return Err(Error::Unproved("the scheme falls into too many pieces"));
            }
            let kinship = if depth == 0 { Kinship::Itself } else { Kinship::Piece };
            self.depth.set(depth + 1);
            let found = self.working_on(kinship, || self.by_shapes(&Candidate::new(variety, force_engine)));
            self.depth.set(depth);
            found
        })
    }

    fn by_shapes(&self, candidate: &Candidate) -> Result<Decomposition> {
        let options = self.context.options;
        let kind = candidate.kind();
        let variety = &candidate.variety;
        let is_general = matches!(kind, Kind::Hypersurface | Kind::System)
            && (self.facts.is_smooth(variety) || self.facts.is_finite_or_projects(variety));
        let is_tried = |shape: &&Shape| shape.is_tried_on(kind, options) && !(is_general && shape.seeks_degeneracy);
        // A method that is named is meant for the direct route, so then the rivals come last.
        let is_late = |shape: &&Shape| shape.rival_seconds.is_some() && options.names_method();
        let shapes = self.shapes.iter().filter(is_tried);
        let mut contest = Contest::new(self);
        let mut has_direct_route = false;
        for shape in shapes.clone().filter(|shape| !is_late(shape)).chain(shapes.filter(is_late)) {
            let route = || (shape.decompose)(self, candidate);
            match (contest.has_decomposition(), shape.rival_seconds) {
                (true, None) if has_direct_route => {}
                (true, _) => contest.challenge(route)?,
                (false, Some(seconds)) => contest.fall_back_within(seconds, route),
                (false, None) => {
                    contest.fall_back(route);
                    has_direct_route = contest.has_decomposition();
                }
            }
            let goes_on = contest.verdict.is_ok() || kind == Kind::Hypersurface || options.has(Method::NextShape);
            if contest.is_over() || !goes_on {
                break;
            }
        }
        let mut whole = contest.verdict?.ok_or(self.no_proof(NO_SHAPE))?;
        if kind == Kind::Hypersurface && candidate.variety.space.nonzero == 0 {
            examine(self, &WeightedHypersurface::ordinary(candidate.variety.clone()), &mut whole)?;
        }
        Ok(whole)
    }

    /// Does some work on a variety that is related in this way to the one at hand.
    pub(crate) fn working_on<T>(&self, kinship: Kinship, work: impl FnOnce() -> T) -> T {
        let before = self.kinship.replace(kinship.max(self.kinship.get()));
        let outcome = work();
        self.kinship.set(before);
        outcome
    }

    /// The refusal for a reason that describes the variety at hand. That reason would mislead unless the variety is the
    /// scheme itself, so it is given only then.
    pub(crate) fn no_proof(&self, why: &'static str) -> Error {
        Error::Unproved(match self.kinship.get() {
            Kinship::Itself => why,
            Kinship::Closure => {
                "no theorem here covers this hypersurface, since its closure in projective space is too singular"
            }
            Kinship::Piece => {
                "no theorem here covers this scheme as a whole, nor all the pieces or models that it can be reduced to"
            }
        })
    }

    /// The decomposition of a formal sum. A named engine may be forced on its first piece.
    pub(crate) fn sum(&self, mut pieces: Vec<Summand>, mut force_engine: bool) -> Result<Decomposition> {
        let mut whole = Decomposition::default();
        pieces.reverse();
        while let Some((class, piece)) = pieces.pop() {
            let kept = whole.bytes() + pieces.iter().map(|(_, piece)| piece.bytes()).sum::<f64>();
            whole.add(
                self.tower.meter.keeping(kept, || self.decompose_forcing(piece, core::mem::take(&mut force_engine)))?,
                &class.0,
            );
        }
        Ok(whole)
    }

    /// The verdict of a way that works while `candidate` is kept. Where memory is scarce and it does not fit, it is passed
    /// over for a leaner one.
    pub(crate) fn if_it_fits(&self, candidate: &Candidate, way: impl FnOnce() -> Verdict) -> Verdict {
        match self.tower.meter.keeping(candidate.bytes(&self.tower), way) {
            Err(Error::Memory { .. }) if self.context.options.memory < AMPLE_BYTES => Ok(None),
            outcome => outcome,
        }
    }

    /// Peels linear equations, free variables and cones off a variety, and has `decompose` deal with what is left.
    pub(crate) fn peel(
        &self,
        variety: Variety,
        decompose: &dyn Fn(Variety) -> Result<Decomposition>,
    ) -> Result<Decomposition> {
        self.tower.meter.hold(OWN_BYTES + 4.0 * variety.bytes())?;
        let is_projective = variety.space.nonzero == 0;
        // A shape keeps the variety, and may keep its closure too.
        let decompose = |variety: Variety| self.tower.meter.keeping(2.0 * variety.bytes(), || decompose(variety));
        let reduced = variety.reduce(&self.tower)?;
        let mut whole = Decomposition::default();
        reduced.cells.iter().for_each(|class| whole.cells.add(&Cells::of(class), &[1]));
        match reduced.rest {
            None => whole.theorems.own = Some(&AFFINE_SPACES),
            // Solving equations leaves an isomorphic scheme.
            Some((class, rest)) if class == LefschetzPolynomial::point() => whole = decompose(rest)?,
            Some((class, base)) => {
                // Fewer than n equations in P^n define something connected.
                let has_few_equations = base.equations.len() + 2 <= base.space.variables;
                let piece = decompose(base)?;
                let is_connected = has_few_equations
                    || piece.theorems.is_own(&theorem::SMOOTH)
                    || piece.is_connected_cone
                    || piece.is_connected;
                // A cone whose vertex is more than a point is a cone over a cone, which is connected.
                whole.is_connected_cone = is_projective && (is_connected || class.0.len() > 2);
                whole.add(piece, &class.0);
            }
        }
        self.tower.meter.hold(2.0 * whole.bytes()).map(|()| whole)
    }

    /// The decomposition that is one job.
    pub(crate) fn job(&self, variety: Variety, sought: Box<dyn Sought>, theorem: &'static Theorem) -> Decomposition {
        Decomposition::of_job(
            Job { description: Description::new(&self.tower, variety).with_moved_curve(self.context), sought },
            theorem,
        )
    }

    /// The decomposition of a variety whose zeta function is known but for one factor.
    pub(crate) fn factor_job(
        &self,
        description: Description,
        sought: SoughtFactor,
        theorem: &'static Theorem,
    ) -> Decomposition {
        if sought.bounds.degree == 0 && !self.force_engine {
            return Decomposition::known(sought.known, theorem);
        }
        Decomposition {
            cells: sought.known.clone(),
            ..Decomposition::of_job(Job { description, sought: Box::new(sought) }, theorem)
        }
    }

    /// The points of a variety's equations in all of projective space that its own space leaves out.
    pub(crate) fn boundary(&self, variety: &Variety) -> Result<Decomposition> {
        let mut boundary = Decomposition::default();
        for i in members(variety.space.nonzero) {
            boundary.add(self.decompose_part(variety.within(variety.space.nonzero & ((1 << i) - 1)).section(i))?, &[1]);
        }
        Ok(boundary)
    }

    /// Refuses a decomposition whose jobs are past the limits, before more is spent on checking that it applies.
    pub(crate) fn check_reach(&self, decomposition: &Decomposition) -> Result<()> {
        if self.checks_reach {
            for (job, _) in decomposition.jobs.iter() {
                let first = job.estimate(self.context, Wanted::ZetaFunction, 0)?;
                self.account().report(first.pricing_seconds)?;
                self.account().admit(first.cost, first.precision.digits, self.context.options)?;
            }
        }
        Ok(())
    }

    /// Whether the Cartier formula may be used, so that a presentation is worth making.
    pub(crate) fn wants_presentations(&self) -> bool {
        self.context.options.allows_formula(Some(TraceFormula::Cartier))
    }

    /// The presentation of a cone that is an orthant, unless it is out of reach. A presentation only adds a way to the
    /// answer, so it is left out if it does not fit the memory.
    pub(crate) fn presentation(&self, cone: Option<Box<OwnedCone>>) -> Result<Option<Presentation>> {
        let Some(cone) = cone else { return Ok(None) };
        if !self.wants_presentations() || !self.tower.meter.has_room(4.0 * size_of::<OwnedCone>() as f64) {
            return Ok(None);
        }
        match Presentation::of_orthant(cone, self.context.field.p, &self.tower.meter) {
            Err(Error::Memory { .. }) => Ok(None),
            presentation => presentation,
        }
    }

    /// For the presentation of a plane curve, or of a cover that is branched over one: the same in coordinates that suit the
    /// strip recurrence, if its own do not.
    pub(crate) fn moved_presentation(&self, presentation: Option<&Presentation>) -> Result<Option<Presentation>> {
        let JobContext { field, options, .. } = self.context;
        let cone = presentation.map(|presentation| presentation.cone.cone());
        let Some(cone) = cone.filter(|cone| options.allows_strip() && *cone.weights() == Weights::ONES) else {
            return Ok(None);
        };
        let terms = arithzeta_base::geometry::curves::transversal::moved(field, cone.form);
        self.presentation(terms.and_then(|terms| OwnedCone::orthant(terms, 3, Weights::ONES, cone.cover(), field.p)))
    }

    /// Whether the hypersurface of a cone is quasi-smooth or nondegenerate.
    pub(crate) fn is_cone_smooth(&self, cone: &OwnedCone) -> Result<bool> {
        let view = cone.cone();
        // One dense matrix in an ordinary space has a quicker test of its own.
        if matches!(view.kind, ConeKind::Orthant { .. })
            && view.degree() > 1
            && (1..view.variables()).all(|i| cone.lattices.exponents.pivot(i) == 1)
            && *view.weights() == Weights::ONES
        {
            return self.is_smooth(view.form);
        }
        arithzeta_algebra::geometry::cohomology::cone_smoothness::is_smooth(
            &view,
            self.context.field,
            self.context.options,
            &self.tower.meter,
        )
    }

    /// Whether the zeros of a form in projective space are smooth.
    pub(crate) fn is_smooth(&self, form: Form<'_>) -> Result<bool> {
        let JobContext { field, options, .. } = self.context;
        let cost = smoothness::cost(self.context.field, form);
        self.tower.meter.hold(cost.bytes + (6 * size_of_val(form.terms)) as f64)?;
        self.tower.meter.afford_seconds(cost.seconds)?;
        self.account().charge(cost.seconds);
        let mut words = allocate(cost.bytes as u64)?;
        self.account().lend(Role::Auxiliary, |monitor| {
            let workspace = Workspace::new(&mut words);
            Ok(smoothness::is_smooth(field, form, &mut Run::new(options, monitor, &workspace), workspace)?)
        })
    }
}
