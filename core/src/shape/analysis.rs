//! Finds what can be proved about a variety's zeta function before any engine runs.

use super::decomposition::Decomposition;
use crate::algebra::meter::Meter;
use crate::algebra::tower::FieldTower;
use crate::arith::field::base::BaseField;
use crate::geometry::smoothness;
use crate::geometry::variety::Variety;
use crate::job::{Extent, Job, Unknown};
use crate::poly::form::Form;
use crate::poly::term::members;
use crate::recover::justification::Justification;
use crate::runtime::account::{Account, Role};
use crate::runtime::error::{Error, Result};
use crate::runtime::options::Options;
use crate::runtime::run::Run;
use crate::runtime::workspace::{Workspace, allocate};
use crate::zeta::cells::Cells;
use crate::zeta::lefschetz::LefschetzPolynomial;

pub(crate) struct Analysis<'a> {
    pub(crate) field: BaseField<'a>,
    pub(crate) tower: FieldTower<'a>,
    pub(crate) options: &'a Options,
    /// Whether a named engine is to be run even where algebra alone gives the answer.
    pub(crate) force_engine: bool,
    /// Whether the whole zeta function will be computed, so that a job which is past the limits ends the analysis.
    pub(crate) checks_reach: bool,
    pub(crate) assumed_genus: Option<usize>,
}

impl<'a> Analysis<'a> {
    /// An analysis whose algebra gives up after `seconds`, or at the account's time limit.
    pub(crate) fn new(field: BaseField<'a>, options: &'a Options, account: &'a Account<'a>, seconds: f64) -> Self {
        let tower = FieldTower::new(field, Meter::new(account, seconds, options.memory));
        Self { field, tower, options, force_engine: false, checks_reach: false, assumed_genus: None }
    }

    pub(crate) fn account(&self) -> &'a Account<'a> {
        self.tower.meter.account
    }

    pub(crate) fn decomposition(&self, variety: Variety) -> Result<Decomposition> {
        self.reduced(variety, &|variety| self.shape(variety, self.force_engine))
    }

    /// The decomposition of a part that is cut out of something larger.
    pub(crate) fn part(&self, variety: Variety) -> Result<Decomposition> {
        self.reduced(variety, &|variety| self.shape(variety, false))
    }

    /// Peels a variety, and has `shape` deal with what is left.
    pub(crate) fn reduced(
        &self,
        variety: Variety,
        shape: &dyn Fn(Variety) -> Result<Decomposition>,
    ) -> Result<Decomposition> {
        self.tower.meter.hold(4.0 * variety.bytes())?;
        let is_projective = variety.space.nonzero == 0;
        let (reduced, mut decomposition) = (variety.reduce(&self.tower)?, Decomposition::default());
        reduced.cells.iter().for_each(|class| decomposition.cells.add(&Cells::of(class), &[1]));
        match reduced.rest {
            None => decomposition.own = Some(Justification::AffineSpaces),
            // Solving equations leaves an isomorphic scheme.
            Some((class, rest)) if class == LefschetzPolynomial::point() => decomposition = shape(rest)?,
            Some((class, base)) => {
                let is_hypersurface = base.equations.len() == 1 && base.space.variables > 2;
                let piece = shape(base)?;
                // A cone whose vertex is more than a point is a cone over a cone.
                let is_connected =
                    is_hypersurface || piece.own == Some(Justification::Smooth) || piece.is_connected_cone;
                decomposition.is_connected_cone = is_projective && (is_connected || class.0.len() > 2);
                decomposition.add(piece, &class.0);
            }
        }
        self.tower.meter.hold(2.0 * decomposition.bytes()).map(|()| decomposition)
    }

    fn shape(&self, variety: Variety, force_engine: bool) -> Result<Decomposition> {
        self.tower.meter.afford(0.0)?;
        match (variety.space.variables, variety.equations.len()) {
            (..=2, _) if force_engine => {
                Ok(self.job(Unknown::Points(variety.forms()[0].degree()), variety, Justification::CountedPoints))
            }
            (..=2, _) => Ok(Decomposition::known(self.points_on_line(&variety)?, Justification::Factored)),
            (3, 1) => self.plane_curve(variety),
            _ if let Some(cone) = variety.straightened(&self.tower)? => {
                self.reduced(cone, &|variety| self.shape(variety, force_engine))
            }
            (_, 1) => self.hypersurface(&variety).or_else(|refusal| self.fibred(&variety, refusal)),
            _ => self.system(variety, force_engine),
        }
    }

    /// A hypersurface as a sum over a smaller space, or else the refusal that led here.
    fn fibred(&self, variety: &Variety, refusal: Error) -> Result<Decomposition> {
        if !refusal.is_refusal() {
            return Err(refusal);
        }
        let mut decomposition = Decomposition::default();
        for (class, part) in variety.fibred(&self.tower)?.ok_or(refusal)? {
            // A larger time limit or memory bound could cure the part, and then it should be the one that is named.
            let piece =
                self.part(part).map_err(|error| if matches!(error, Error::Unproved(_)) { refusal } else { error });
            decomposition.add(piece?, &class.0);
        }
        Ok(decomposition)
    }

    /// A decomposition of one job, with the cells that it knows.
    pub(crate) fn job(&self, unknown: Unknown, variety: Variety, reason: Justification) -> Decomposition {
        let mut decomposition = Decomposition::known(Cells::default(), reason);
        if let Unknown::Factor { factor, known } = &unknown {
            decomposition.cells = known.clone();
            if factor.degree == 0 && !self.force_engine {
                return decomposition;
            }
        }
        decomposition.jobs = alloc::vec![(Job::new(&self.tower, variety, unknown), LefschetzPolynomial::point())];
        decomposition
    }

    /// The points of a variety's equations in all of projective space that its own space leaves out.
    pub(crate) fn boundary(&self, variety: &Variety) -> Result<Decomposition> {
        let mut decomposition = Decomposition::default();
        for i in members(variety.space.nonzero) {
            decomposition.add(self.part(variety.within(variety.space.nonzero & ((1 << i) - 1)).section(i))?, &[1]);
        }
        Ok(decomposition)
    }

    /// Refuses a decomposition whose jobs are past the limits, before more is spent on checking that it applies.
    pub(crate) fn check_reach(&self, decomposition: &Decomposition) -> Result<()> {
        for (job, _) in decomposition.jobs.iter().filter(|_| self.checks_reach) {
            let first = job.estimate(self.field, (Extent::Whole, 0), self.options)?;
            self.account().report(first.pricing)?;
            self.account().admit(first.cost, first.digits, self.options)?;
        }
        Ok(())
    }

    pub(crate) fn is_smooth(&self, form: Form<'_>) -> Result<bool> {
        let cost = smoothness::cost(self.field, form);
        self.tower.meter.hold(cost.bytes + (6 * size_of_val(form.terms)) as f64)?;
        self.tower.meter.afford_seconds(cost.seconds)?;
        self.account().charge(cost.seconds);
        let mut words = allocate(cost.bytes as u64)?;
        self.account().lend(Role::Auxiliary, |monitor| {
            let workspace = Workspace::new(&mut words);
            Ok(smoothness::is_smooth(self.field, form, &mut Run::new(self.options, monitor, &workspace), workspace)?)
        })
    }
}
