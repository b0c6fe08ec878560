//! The job of finding the one factor of a zeta function that is not known.

use super::blocks::BlocksTrial;
use super::description::Description;
use super::interface::{AnswerSize, Doubt, Found, Sought};
use super::trial::{self, Admitted, JobContext, JobTrial, NOT_ON_ITS_OWN, Wanted};
use crate::recover::attempt::{Estimate, Route};
use crate::recover::by_jacobian::LastDigits;
use crate::recover::counts::UnknownCounts;
use crate::recover::interface::Attempt;
use crate::recover::weil_factor::{FactorFindings, Knowledge, UnknownWeilFactor};
use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_algebra::geometry::cohomology::presentation::PresentedBlock;
use arithzeta_base::arith::int::Int;
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::cost::{Choice, Cost};
use arithzeta_base::runtime::error::{Error, Result, factor_too_large};
use arithzeta_base::runtime::repertoire::Method;
use arithzeta_base::zeta::cells::Cells;
use arithzeta_base::zeta::polynomial::IntegerPolynomial;
use arithzeta_base::zeta::product::ZetaProduct;
use arithzeta_base::zeta::weil::WeilBounds;
use arithzeta_engines::formula::interface::Values;

/// A job that another formula does in this time is not worth a presentation, or the pricing of one.
pub(crate) const QUICK_SECONDS: f64 = 1e-3;

/// The share of the memory that a table of baby steps may take, and of the time below which a search is surely worth while.
const TABLE_SHARE: f64 = 0.25;
const SEARCH_SHARE: f64 = 0.3;

/// The polynomials other than 1 that a [companion](UnknownWeilFactor) of a factor may be, without their constant terms.
pub(crate) type CompanionList = Vec<Vec<Int>>;

/// The work of finding that list, which is done once the plan has been admitted.
pub(crate) trait CompanionSearch {
    fn cost(&self) -> Cost;
    /// The bytes that it holds until then.
    fn bytes(&self) -> usize;
    fn find(&self, context: JobContext<'_>, account: &Account<'_>) -> Result<CompanionList>;
}

/// What is known so far about the companion of a factor. By default it is 1.
#[derive(Default)]
pub(crate) struct Companions {
    /// The most that it adds to the degree of the zeta function.
    pub(crate) most_degree: usize,
    /// The search, until it has been made and has filled the list.
    pub(crate) search: Option<Box<dyn CompanionSearch>>,
    pub(crate) list: CompanionList,
}

/// The variety's zeta function is that of `known` times the factor, or over it if its weight is even.
pub(crate) struct SoughtFactor {
    pub(crate) bounds: WeilBounds,
    pub(crate) known: Cells,
    pub(crate) knowledge: Knowledge,
    pub(crate) companions: Companions,
    /// Whether its last coefficient is negative, if that is known.
    pub(crate) ends_negative: Option<bool>,
}

impl SoughtFactor {
    /// For a factor with no companion.
    pub(crate) fn new(bounds: WeilBounds, known: Cells, knowledge: Knowledge) -> Self {
        Self { bounds, known, knowledge, companions: Companions::default(), ends_negative: None }
    }

    fn with_factor<T>(&self, trial: &JobTrial<'_>, visit: impl FnOnce(&UnknownWeilFactor<'_>) -> T) -> T {
        let bounds = self.bounds;
        let field = trial.context.field;
        let companions: Vec<&[Int]> = self.companions.list.iter().map(Vec::as_slice).collect();
        let knowledge = self.knowledge;
        // With rational double points, whatever degree the factor has, it has a functional equation.
        let bounds = WeilBounds { pure: bounds.pure || matches!(self.knowledge, Knowledge::DoublePoints), ..bounds };
        let known = |r| self.known.count(bounds.order, r);
        let ceiling = |r| trial.ceiling(r);
        let has_root_test = self.bounds.pure && trial.context.options.has(Method::RootTest);
        let root_test = has_root_test
            .then_some(arithzeta_base::zeta::roots::has_roots_on_circle as fn(&[Int], &WeilBounds) -> bool);
        visit(&UnknownWeilFactor {
            p: field.p,
            bounds,
            known: &known,
            ceiling: &ceiling,
            knowledge,
            companions: &companions,
            ends_negative: self.ends_negative,
            root_test,
        })
    }

    /// The search in the Jacobian, if there is one and it can save a digit.
    fn last_digits<'a>(trial: &JobTrial<'a>) -> Option<LastDigits<'a>> {
        let JobContext { field, options, .. } = trial.context;
        let jacobian = trial.description.jacobian.as_ref()?;
        // A method that is named must have something to do.
        let digits = jacobian.least_digits(field, (options.names_method() || jacobian.genus() > 1).into())?;
        let size = jacobian.search_size(field, digits + trial.effort, TABLE_SHARE * options.memory, options.threads);
        Some(LastDigits { field, jacobian, digits, size })
    }

    fn blocks<'a>(
        &self,
        trial: &'a JobTrial<'a>,
        presentation: usize,
        last_digits: Option<LastDigits<'a>>,
    ) -> BlocksTrial<'a> {
        BlocksTrial {
            progress: &trial.description.presentations[presentation],
            context: trial.context,
            bounds: self.bounds,
            effort: trial.effort,
            last_digits,
        }
    }

    /// The cheapest way to the whole factor: at once or block by block on one of the presentations, and with the Jacobian or
    /// without.
    fn cheapest(&self, trial: &JobTrial<'_>) -> Result<Estimate> {
        let options = trial.context.options;
        let presentations = &trial.description.presentations;
        let search = Self::last_digits(trial);
        let mut choice = Choice::<_, Error>::within(options.memory);
        let mut obstacle = None;
        let without = (search.is_none() || options.has(Method::Jacobians)).then_some(None);
        for last_digits in search.map(Some).into_iter().chain(without) {
            let whole = self.with_factor(trial, |factor| {
                trial.with_trial(|own| trial::estimate_factor(own, factor, last_digits, options))
            });
            match whole {
                Ok(whole) => choice.offer(whole, Ok(whole.cost)),
                Err(error) => obstacle = Some(error),
            }
            let is_one_block = |presentation: &usize| {
                presentations[*presentation].presentation.blocks[0].dimension() == self.bounds.degree
            };
            for presentation in
                (0..presentations.len()).filter(|presentation| last_digits.is_none() || is_one_block(presentation))
            {
                if choice.has_one_within(QUICK_SECONDS) {
                    break;
                }
                let route = Route { presentation: Some(presentation), has_jacobian: last_digits.is_some() };
                match self.blocks(trial, presentation, last_digits).estimate(choice.seconds().min(options.seconds)) {
                    Ok(estimate) => choice.offer(Estimate { route, ..estimate }, Ok(estimate.cost)),
                    Err(error) => choice.reject(error),
                }
            }
            // More digits cost more than these, so they can only win by saving a search that takes most of the time.
            if last_digits.is_some_and(|search| {
                (SEARCH_SHARE * choice.seconds() > search.size.seconds || choice.has_one_within(0.1 * QUICK_SECONDS))
                    && choice.seconds().is_finite()
            }) {
                break;
            }
        }
        obstacle.into_iter().for_each(|error| choice.reject(error));
        Ok(choice.best()?.0)
    }

    /// The cheapest way to the first counts alone. The first of all is also the trace on any presentation.
    fn cheapest_counts(&self, trial: &JobTrial<'_>, count: usize) -> Result<Estimate> {
        let options = trial.context.options;
        let direct = self.with_counts(trial, count, |counts| trial.estimate(counts));
        if count > 1 || !self.bounds.pure || self.bounds.weight < 2 || !options.has(Method::TraceDigits) {
            return direct;
        }
        let mut choice = Choice::<_, Error>::within(options.memory);
        let offer = |choice: &mut Choice<_, _>, estimate| match estimate {
            Ok(estimate @ Estimate { cost, .. }) => choice.offer(estimate, Ok(cost)),
            Err(error) => choice.reject(error),
        };
        offer(&mut choice, direct);
        for presentation in 0..trial.description.presentations.len() {
            if !choice.has_one_within(QUICK_SECONDS) {
                let route = Route { presentation: Some(presentation), has_jacobian: false };
                let estimate = self
                    .blocks(trial, presentation, None)
                    .estimate_first_coefficient(choice.seconds().min(options.seconds));
                offer(&mut choice, estimate.map(|estimate| Estimate { route, ..estimate }));
            }
        }
        Ok(choice.best()?.0)
    }

    /// The exponent of the factor in Z(T).
    fn exponent(&self) -> i64 {
        if self.bounds.weight % 2 == 1 { 1 } else { -1 }
    }

    fn zeta_of_blocks(&self, blocks: Vec<(IntegerPolynomial, usize)>) -> ZetaProduct {
        let mut zeta = ZetaProduct::default();
        blocks
            .into_iter()
            .for_each(|(f, times)| zeta.push(f, self.exponent() * times as i64, Some(self.bounds.weight)));
        zeta.extract_cyclotomic(&self.bounds.order.to_big(), 0);
        zeta
    }

    /// The first counts alone, within the Weil bounds.
    fn with_counts<T>(
        &self,
        trial: &JobTrial<'_>,
        count: usize,
        visit: impl FnOnce(&UnknownCounts<'_>) -> Result<T>,
    ) -> Result<T> {
        if !self.bounds.pure {
            return Err(NOT_ON_ITS_OWN);
        }
        let interval = |r| {
            let centre = self.known.count(self.bounds.order, r);
            let radius = self.bounds.bound(r);
            ((centre - radius).max(Int::ZERO), (centre + radius).least(trial.ceiling(r)))
        };
        visit(&UnknownCounts { count, interval: &interval })
    }

    fn zeta(&self, coefficients: &[Int], findings: FactorFindings) -> Result<ZetaProduct> {
        let WeilBounds { order, weight, pure, .. } = self.bounds;
        let mut zeta = ZetaProduct::default();
        let factor = coefficients[..=findings.degree].iter().map(|n| n.to_big()).collect();
        let q = order.to_big();
        let exponent = self.exponent();
        if pure {
            zeta.push(factor, exponent, Some(weight));
        } else {
            zeta.push_mixed(factor, exponent, weight, &q)?;
        }
        zeta.extract_cyclotomic(&q, 0);
        if let Some(index) = findings.companion {
            let companion = [Int::ONE].iter().chain(&self.companions.list[index]);
            zeta.push(companion.map(|n| n.to_big()).collect(), -exponent, Some(weight + 1));
        }
        Ok(zeta)
    }
}

impl Sought for SoughtFactor {
    fn estimate(&self, trial: &JobTrial<'_>) -> Result<Estimate> {
        if let Wanted::Counts(count) = trial.wanted {
            return self.cheapest_counts(trial, count);
        }
        match self.cheapest(trial) {
            // When every formula has its own obstacle, the cause that they share is the one to name.
            Err(Error::Unsupported(_)) if !trial.context.options.names_method() => {
                Err(factor_too_large(self.bounds.degree as u64))
            }
            estimate => estimate,
        }
    }

    fn attempt(&self, trial: &JobTrial<'_>, admitted: Admitted<'_>) -> Result<Attempt<Found>> {
        let last_digits = if admitted.route.has_jacobian { Self::last_digits(trial) } else { None };
        match trial.wanted {
            Wanted::Counts(_) if let Some(presentation) = admitted.route.presentation => {
                let first = self.blocks(trial, presentation, None).make_first_coefficient(admitted)?;
                first.then(|coefficient| Ok(Found::Counts(vec![coefficient * self.exponent()])))
            }
            Wanted::Counts(count) => {
                self.with_counts(trial, count, |counts| trial.make(counts, admitted))?.then(|(counts, ())| {
                    let share = |(r, count): (usize, Int)| (count - self.known.count(self.bounds.order, r)).to_big();
                    Ok(Found::Counts((1..).zip(counts).map(share).collect()))
                })
            }
            Wanted::ZetaFunction if let Some(presentation) = admitted.route.presentation => self
                .blocks(trial, presentation, last_digits)
                .make(admitted)?
                .then(|blocks| Ok(Found::Zeta(self.zeta_of_blocks(blocks)))),
            Wanted::ZetaFunction => self
                .with_factor(trial, |factor| {
                    trial
                        .with_trial(|own| trial::make_factor(own, factor, last_digits, trial.context.options, admitted))
                })?
                .then(|(coefficients, findings)| self.zeta(&coefficients, findings).map(Found::Zeta)),
        }
    }

    fn size(&self, description: &Description) -> AnswerSize {
        let WeilBounds { degree, weight, .. } = self.bounds;
        // A factor that splits into blocks is nearly always found that way.
        let blocks = description
            .presentations
            .iter()
            .map(|progress| &progress.presentation.blocks)
            .max_by_key(|blocks| blocks.len());
        let factor_degrees =
            blocks.map_or(vec![degree], |blocks| blocks.iter().map(PresentedBlock::dimension).collect());
        AnswerSize { degree: degree + self.companions.most_degree, factor_degrees, weight }
    }

    fn doubt(&self, trial: &JobTrial<'_>, estimate: &Estimate) -> Doubt {
        let WeilBounds { degree, weight, pure, .. } = self.bounds;
        if matches!(self.knowledge, Knowledge::DoublePoints) {
            // The degree itself is unknown, and the spare counts must rule out the others.
            Doubt::likely_if(trial.effort == 0)
        } else if pure
            && weight % 2 == 0
            && degree > 0
            && estimate.values == Values::Counts
            && self.ends_negative.is_none()
        {
            // The first counts leave the sign of the functional equation open if the last coefficient that they give is
            // zero. In even degree the sign − forces that.
            Doubt::likely_if(trial.effort == 0 && degree % 2 == 0)
        } else {
            Doubt::None
        }
    }

    fn preparation(&self) -> Option<Cost> {
        self.companions.search.as_ref().map(|search| search.cost())
    }

    fn prepare(&mut self, context: JobContext<'_>, account: &Account<'_>) -> Result<()> {
        if let Some(search) = &self.companions.search {
            self.companions.list = search.find(context, account)?;
            self.companions.search = None;
        }
        Ok(())
    }

    fn genus(&self) -> Option<usize> {
        (self.bounds.weight == 1).then_some(self.bounds.degree / 2)
    }

    fn held_bytes(&self) -> usize {
        self.known.bytes() + self.companions.search.as_ref().map_or(0, |search| search.bytes())
    }
}
