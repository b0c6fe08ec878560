//! Finds what can be proved about a variety's zeta function before any engine runs.

use super::job::{Extent, Job, Unknown, allocate};
use super::variety::Variety;
use crate::algebra::{Meter, Tower};
use crate::error::{Error, ErrorKind, Result};
use crate::field::BaseField;
use crate::monitor::Run;
use crate::options::Options;
use crate::poly::{Form, members};
use crate::rational::{Cells, Class};
use crate::workspace::Workspace;
use crate::zeta::smoothness;
use alloc::rc::Rc;
use alloc::vec::Vec;

/// A zeta function as known cells, and jobs each with the class that multiplies it.
#[derive(Clone, Debug, Default)]
pub(super) struct Recipe {
    pub(super) cells: Cells,
    pub(super) jobs: Vec<(Job, Class)>,
    /// The arguments that it rests on.
    pub(super) reasons: Vec<&'static str>,
    /// Whether a bound on the genus was taken on trust.
    pub(super) is_assumed: bool,
}

impl Recipe {
    pub(super) fn known(cells: Cells, reason: &'static str) -> Self {
        Self { cells, reasons: alloc::vec![reason], ..Self::default() }
    }

    /// Adds the product of another recipe and a class.
    pub(super) fn add(&mut self, other: Self, class: &[i64]) {
        self.cells.add(&other.cells, class);
        self.jobs.reserve_exact(other.jobs.len());
        self.jobs.extend(other.jobs.into_iter().map(|(job, own)| (job, own.times(class))));
        let fresh: Vec<_> = other.reasons.into_iter().filter(|reason| !self.reasons.contains(reason)).collect();
        self.reasons.extend(fresh);
        self.is_assumed |= other.is_assumed;
    }

    pub(super) fn bytes(&self) -> f64 {
        self.jobs.iter().map(|(job, _)| job.bytes()).sum::<f64>() + (48 * self.cells.size().0.min(4096) + 256) as f64
    }
}

pub(super) struct Analysis<'a> {
    pub(super) field: BaseField<'a>,
    pub(super) tower: Tower,
    pub(super) options: &'a Options,
    /// Whether a named engine is to be run even where algebra alone gives the answer.
    pub(super) insists: bool,
    /// The longest smoothness test that is worth running.
    pub(super) patience: f64,
    pub(super) assumed_genus: Option<usize>,
}

impl<'a> Analysis<'a> {
    /// An analysis whose algebra gives up after `seconds`.
    pub(super) fn new(field: BaseField<'a>, options: &'a Options, seconds: f64) -> Self {
        let tower = Tower::new(field, Rc::new(Meter::new(seconds, options.memory)));
        Self { field, tower, options, insists: false, patience: seconds, assumed_genus: None }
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
        let (reduced, mut recipe) = (variety.reduce(&self.tower)?, Recipe::default());
        reduced.cells.iter().for_each(|class| recipe.cells.add(&Cells::of(class), &[1]));
        if let Some((class, variety)) = reduced.rest {
            recipe.add(shape(variety)?, &class.0);
        }
        self.tower.meter.hold(2.0 * recipe.bytes()).map(|()| recipe)
    }

    fn shape(&self, variety: Variety, insists: bool) -> Result<Recipe> {
        self.tower.meter.afford(0.0)?;
        match (variety.space.variables, variety.equations.len()) {
            (..=2, _) if insists => {
                Ok(self.job(Unknown::Points(variety.forms()[0].degree()), variety, crate::basis::POINTS))
            }
            (..=2, _) => Ok(Recipe::known(self.points_on_line(&variety)?, crate::basis::ALGEBRA)),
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
        let (mut recipe, parts) =
            (Recipe::default(), variety.fibred(&self.tower)?.filter(|_| refusal.kind() != ErrorKind::Internal));
        for (class, part) in parts.ok_or(refusal)? {
            recipe.add(
                self.part(part).map_err(|error| if error.kind() == ErrorKind::Internal { error } else { refusal })?,
                &class.0,
            );
        }
        Ok(recipe)
    }

    /// A recipe of one job, with the cells that it knows.
    pub(super) fn job(&self, unknown: Unknown, variety: Variety, reason: &'static str) -> Recipe {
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
        for (job, _) in recipe.jobs.iter().filter(|_| self.patience.is_infinite()) {
            let (digits, cost) = job.estimate(self.field, (Extent::Whole, 0), self.options)?;
            cost.admit(digits, self.options)?;
        }
        Ok(())
    }

    pub(super) fn is_smooth(&self, form: Form<'_>) -> Result<bool> {
        let cost = smoothness::cost(self.field, form);
        if cost.seconds > self.patience {
            return Err(Meter::GAVE_UP);
        }
        self.tower.meter.hold(cost.bytes + (6 * size_of_val(form.terms)) as f64)?;
        let (mut words, mut monitor) = (allocate(cost.bytes as u64)?, ());
        let workspace = Workspace::new(&mut words);
        Ok(smoothness::is_smooth(self.field, form, &mut Run::new(self.options, &mut monitor, &workspace), workspace)?)
    }
}
