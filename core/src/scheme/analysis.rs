//! Finds what can be proved about a variety's zeta function before any engine runs.

use super::job::{Extent, Job, Unknown, allocate};
use super::recipe::Recipe;
use super::variety::Variety;
use crate::account::{Account, Role};
use crate::algebra::{Meter, Tower};
use crate::basis::Justification;
use crate::error::{Error, Result};
use crate::field::BaseField;
use crate::monitor::Run;
use crate::options::Options;
use crate::poly::{Form, members};
use crate::rational::{Cells, Class};
use crate::workspace::Workspace;
use crate::zeta::smoothness;

pub(super) struct Analysis<'a> {
    pub(super) field: BaseField<'a>,
    pub(super) tower: Tower<'a>,
    pub(super) options: &'a Options,
    /// Whether a named engine is to be run even where algebra alone gives the answer.
    pub(super) insists: bool,
    /// Whether the whole zeta function will be computed, so that a job which is past the limits ends the analysis.
    pub(super) checks_reach: bool,
    pub(super) assumed_genus: Option<usize>,
}

impl<'a> Analysis<'a> {
    /// An analysis whose algebra gives up after `seconds`, or at the account's time limit.
    pub(super) fn new(field: BaseField<'a>, options: &'a Options, account: &'a Account<'a>, seconds: f64) -> Self {
        let tower = Tower::new(field, Meter::new(account, seconds, options.memory));
        Self { field, tower, options, insists: false, checks_reach: false, assumed_genus: None }
    }

    pub(super) fn account(&self) -> &'a Account<'a> {
        self.tower.meter.account
    }

    pub(super) fn recipe(&self, variety: Variety) -> Result<Recipe> {
        self.reduced(variety, &|variety| self.shape(variety, self.insists))
    }

    /// The recipe of a part that is cut out of something larger.
    pub(super) fn part(&self, variety: Variety) -> Result<Recipe> {
        self.reduced(variety, &|variety| self.shape(variety, false))
    }

    /// Peels a variety, and has `shape` deal with what is left.
    pub(super) fn reduced(&self, variety: Variety, shape: &dyn Fn(Variety) -> Result<Recipe>) -> Result<Recipe> {
        self.tower.meter.hold(4.0 * variety.bytes())?;
        let is_projective = variety.space.nonzero == 0;
        let (reduced, mut recipe) = (variety.reduce(&self.tower)?, Recipe::default());
        reduced.cells.iter().for_each(|class| recipe.cells.add(&Cells::of(class), &[1]));
        match reduced.rest {
            None => recipe.own = Some(Justification::AffineSpaces),
            // Solving equations leaves an isomorphic scheme.
            Some((class, rest)) if class == Class::point() => recipe = shape(rest)?,
            Some((class, base)) => {
                let is_hypersurface = base.equations.len() == 1 && base.space.variables > 2;
                let piece = shape(base)?;
                // A cone whose vertex is more than a point is a cone over a cone.
                let is_connected =
                    is_hypersurface || piece.own == Some(Justification::Smooth) || piece.is_connected_cone;
                recipe.is_connected_cone = is_projective && (is_connected || class.0.len() > 2);
                recipe.add(piece, &class.0);
            }
        }
        self.tower.meter.hold(2.0 * recipe.bytes()).map(|()| recipe)
    }

    fn shape(&self, variety: Variety, insists: bool) -> Result<Recipe> {
        self.tower.meter.afford(0.0)?;
        match (variety.space.variables, variety.equations.len()) {
            (..=2, _) if insists => {
                Ok(self.job(Unknown::Points(variety.forms()[0].degree()), variety, Justification::CountedPoints))
            }
            (..=2, _) => Ok(Recipe::known(self.points_on_line(&variety)?, Justification::Factored)),
            (3, 1) => self.plane_curve(variety),
            _ if let Some(cone) = variety.straightened(&self.tower)? => {
                self.reduced(cone, &|variety| self.shape(variety, insists))
            }
            (_, 1) => self.hypersurface(&variety).or_else(|refusal| self.fibred(&variety, refusal)),
            _ => self.system(variety, insists),
        }
    }

    /// A hypersurface as a sum over a smaller space, or else the refusal that led here.
    fn fibred(&self, variety: &Variety, refusal: Error) -> Result<Recipe> {
        if !refusal.is_refusal() {
            return Err(refusal);
        }
        let mut recipe = Recipe::default();
        for (class, part) in variety.fibred(&self.tower)?.ok_or(refusal)? {
            // A larger time limit or memory bound could cure the part, and then it should be the one that is named.
            let piece =
                self.part(part).map_err(|error| if matches!(error, Error::Unproved(_)) { refusal } else { error });
            recipe.add(piece?, &class.0);
        }
        Ok(recipe)
    }

    /// A recipe of one job, with the cells that it knows.
    pub(super) fn job(&self, unknown: Unknown, variety: Variety, reason: Justification) -> Recipe {
        let mut recipe = Recipe::known(Cells::default(), reason);
        if let Unknown::Factor { factor, known } = &unknown {
            recipe.cells = known.clone();
            if factor.degree == 0 && !self.insists {
                return recipe;
            }
        }
        recipe.jobs = alloc::vec![(Job::new(&self.tower, variety, unknown), Class::point())];
        recipe
    }

    /// The points of a variety's equations in all of projective space that its own space leaves out.
    pub(super) fn boundary(&self, variety: &Variety) -> Result<Recipe> {
        let mut recipe = Recipe::default();
        for i in members(variety.space.nonzero) {
            recipe.add(self.part(variety.within(variety.space.nonzero & ((1 << i) - 1)).section(i))?, &[1]);
        }
        Ok(recipe)
    }

    /// Refuses a recipe whose jobs are past the limits, before more is spent on checking that it applies.
    pub(super) fn check_reach(&self, recipe: &Recipe) -> Result<()> {
        for (job, _) in recipe.jobs.iter().filter(|_| self.checks_reach) {
            let first = job.estimate(self.field, (Extent::Whole, 0), self.options)?;
            self.account().report(first.pricing)?;
            self.account().admit(first.cost, first.digits, self.options)?;
        }
        Ok(())
    }

    pub(super) fn is_smooth(&self, form: Form<'_>) -> Result<bool> {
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
