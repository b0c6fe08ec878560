//! Finds a pure factor block by block, by the Cartier formula on a presentation.

use super::trial::{self, Admitted, JobContext};
use crate::recover::attempt::{Estimate, Route, Trial};
use crate::recover::by_jacobian::LastDigits;
use crate::recover::counts::UnknownCounts;
use crate::recover::interface::Attempt;
use crate::recover::weil_factor::{Knowledge, UnknownWeilFactor};
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_algebra::geometry::cohomology::presentation::{Presentation, PresentedBlock};
use arithzeta_base::arith::int::Int;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::trace_formula::TraceFormula;
use arithzeta_base::zeta::polynomial::IntegerPolynomial;
use arithzeta_base::zeta::weil::WeilBounds;
use arithzeta_engines::formula::interface::{CountingProblem, Precision, Values};
use core::cell::{Cell, RefCell};
use dashu_int::IBig;

/// The bytes of a coefficient that has been found, beside its bits.
const COEFFICIENT_BYTES: f64 = 64.0;

/// The price of a block, with the effort and the memory that it is for, and whether a Jacobian helps.
#[derive(Clone, Copy)]
struct BlockPrice {
    setting: (u32, f64, bool),
    estimate: Estimate,
}

/// A presentation, with what is known of each of its blocks.
pub(crate) struct PresentationProgress {
    pub(crate) presentation: Presentation,
    polynomials: RefCell<Vec<Option<IntegerPolynomial>>>,
    /// The last price of each block. Pricing many small blocks takes as long as running them.
    prices: RefCell<Vec<Option<BlockPrice>>>,
    /// What stopped the formula on this presentation once it had begun, as torsion can. The presentation is then not
    /// offered again.
    obstacle: Cell<Option<Error>>,
}

/// One attempt at the blocks of a factor.
pub(crate) struct BlocksTrial<'a> {
    pub(crate) progress: &'a PresentationProgress,
    pub(crate) context: JobContext<'a>,
    pub(crate) bounds: WeilBounds,
    pub(crate) effort: u32,
    /// Only for a presentation that is one block.
    pub(crate) last_digits: Option<LastDigits<'a>>,
}

impl PresentationProgress {
    pub(crate) fn new(presentation: Presentation) -> Self {
        Self {
            polynomials: vec![None; presentation.blocks.len()].into(),
            prices: vec![None; presentation.blocks.len()].into(),
            obstacle: Cell::new(None),
            presentation,
        }
    }

    /// The bytes that it holds, with room for the polynomials, whose coefficients fit an [`Int`].
    pub(crate) fn bytes(&self) -> f64 {
        let each = |block: &PresentedBlock| {
            (block.dimension() + 1) as f64 * (COEFFICIENT_BYTES + size_of::<Int>() as f64)
                + 2.0 * size_of::<Estimate>() as f64
        };
        self.presentation.bytes()
            + self.presentation.blocks.iter().map(each).sum::<f64>()
            + 4.0 * size_of::<Self>() as f64
    }

    /// The blocks whose polynomials are still to be found.
    fn pending(&self) -> Vec<usize> {
        self.polynomials
            .borrow()
            .iter()
            .enumerate()
            .filter(|(_, found)| found.is_none())
            .map(|(index, _)| index)
            .collect()
    }
}

impl BlocksTrial<'_> {
    fn with_block<T>(&self, index: usize, visit: impl FnOnce(Trial<'_>, &UnknownWeilFactor<'_>) -> T) -> T {
        let JobContext { field, engines, .. } = self.context;
        let presentation = &self.progress.presentation;
        let problem =
            CountingProblem { cohomology: Some(&presentation.block(index)), ..CountingProblem::over(field, engines) };
        // The formula gives coefficients, so nothing is asked about counts.
        let bounds = WeilBounds { degree: presentation.blocks[index].dimension(), ..self.bounds };
        let no_counts = &|_| Int::ZERO;
        let root_test = Some(arithzeta_base::zeta::roots::has_roots_on_circle as fn(&[Int], &WeilBounds) -> bool);
        let unknown = UnknownWeilFactor {
            companions: &[],
            p: field.p,
            bounds,
            known: no_counts,
            ceiling: no_counts,
            knowledge: Knowledge::Bounds,
            ends_negative: None,
            root_test,
        };
        visit(Trial { problems: &[problem], effort: self.effort }, &unknown)
    }

    fn price(&self, index: usize) -> Result<Estimate> {
        let setting = (self.effort, self.context.options.memory, self.last_digits.is_some());
        let last = &mut self.progress.prices.borrow_mut()[index];
        // What the engine `tree` costs depends on the rest of the sweep.
        if let Some(BlockPrice { estimate, .. }) =
            last.filter(|last| last.setting == setting && self.context.engines.sweep.is_none())
        {
            return Ok(estimate);
        }
        let estimate = self.with_block(index, |trial, unknown| {
            trial::estimate_factor(trial, unknown, self.last_digits, self.context.options)
        })?;
        *last = Some(BlockPrice { setting, estimate });
        Ok(estimate)
    }

    /// Calls `visit` with the first coefficient of the polynomial of a block, which is minus its trace.
    fn with_trace<T>(&self, index: usize, visit: impl FnOnce(Trial<'_>, &UnknownCounts<'_>) -> T) -> T {
        self.with_block(index, |trial, factor| {
            let bound = factor.bounds.bound(1);
            visit(trial, &UnknownCounts { count: 1, interval: &|_| (Int::ZERO - bound, bound) })
        })
    }

    fn trace_price(&self, index: usize) -> Result<Estimate> {
        self.with_trace(index, |trial, unknown| trial::estimate(trial, unknown, self.context.options))
    }

    /// The price of the first coefficient of the whole factor. Pricing stops once it is past `enough` seconds.
    pub(crate) fn estimate_first_coefficient(&self, enough: f64) -> Result<Estimate> {
        let blocks: Vec<_> = (0..self.progress.presentation.blocks.len()).collect();
        self.total(&blocks, enough, &|index| self.trace_price(index))
    }

    /// Makes an attempt at that coefficient.
    pub(crate) fn make_first_coefficient(&self, admitted: Admitted<'_>) -> Result<Attempt<IBig>> {
        let mut sum = IBig::ZERO;
        let mut is_decided = true;
        let blocks = &self.progress.presentation.blocks;
        self.for_each(0..blocks.len(), admitted, &mut |index| {
            let admitted = Admitted { cost: self.trace_price(index)?.cost, ..admitted };
            match self
                .with_trace(index, |trial, unknown| trial::make(trial, unknown, self.context.options, admitted))?
            {
                Attempt::Proved((first, ())) => sum += first[0].to_big() * blocks[index].multiplicity,
                Attempt::Undecided { .. } => is_decided = false,
            }
            Ok(())
        })?;
        Ok(if is_decided { Attempt::Proved(sum) } else { Attempt::Undecided { least_counts: 0 } })
    }

    /// The price of the blocks that are left, with the most digits of any. Pricing stops once it is past `enough` seconds.
    pub(crate) fn estimate(&self, enough: f64) -> Result<Estimate> {
        self.total(&self.progress.pending(), enough, &|index| self.price(index))
    }

    fn total(&self, blocks: &[usize], enough: f64, price: &dyn Fn(usize) -> Result<Estimate>) -> Result<Estimate> {
        self.progress.obstacle.get().map_or(Ok(()), Err)?;
        let precision = Precision { count: self.bounds.degree, digits: 0, levels: 0 };
        let mut total = Estimate {
            cost: Cost::FREE,
            precision,
            values: Values::Coefficients,
            pricing_seconds: 0.0,
            route: Route::default(),
        };
        for (done, &index) in (1..).zip(blocks) {
            let own = price(index)?;
            total.cost = total.cost.then(own.cost);
            total.precision.digits = total.precision.digits.max(own.precision.digits);
            if total.cost.seconds > enough {
                total.cost = total.cost.lasting(total.cost.seconds * blocks.len() as f64 / f64::from(done));
                break;
            }
        }
        Ok(Estimate { cost: total.cost.by_formula(Some(TraceFormula::Cartier)), ..total })
    }

    /// Makes an attempt at each of some blocks.
    fn for_each(
        &self,
        blocks: impl IntoIterator<Item = usize>,
        admitted: Admitted<'_>,
        attempt: &mut dyn FnMut(usize) -> Result<()>,
    ) -> Result<()> {
        let mut is_whole = true;
        for index in blocks {
            match attempt(index) {
                // The journal left some of this block to another process, which is no reason to skip the next.
                Err(Error::Cancelled) if !admitted.account.is_cancelled() => is_whole = false,
                Err(error @ Error::Unsupported(_)) => {
                    self.progress.obstacle.set(Some(error));
                    return Err(error);
                }
                outcome => outcome?,
            }
        }
        if is_whole { Ok(()) } else { Err(Error::Cancelled) }
    }

    /// Makes an attempt at each block that is left. Once all are known, the answer is their polynomials with their
    /// multiplicities.
    pub(crate) fn make(&self, admitted: Admitted<'_>) -> Result<Attempt<Vec<(IntegerPolynomial, usize)>>> {
        self.for_each(self.progress.pending(), admitted, &mut |index| {
            let admitted = Admitted { cost: self.price(index)?.cost, ..admitted };
            let attempt = self.with_block(index, |trial, unknown| {
                trial::make_factor(trial, unknown, self.last_digits, self.context.options, admitted)
            })?;
            if let Attempt::Proved((coefficients, _)) = attempt {
                self.progress.polynomials.borrow_mut()[index] = Some(coefficients.iter().map(|c| c.to_big()).collect());
            }
            Ok(())
        })?;
        let polynomials = self.progress.polynomials.borrow();
        let blocks = &self.progress.presentation.blocks;
        let found: Option<Vec<_>> =
            polynomials.iter().zip(blocks).map(|(f, block)| Some((f.clone()?, block.multiplicity))).collect();
        Ok(found.map_or(Attempt::Undecided { least_counts: 0 }, Attempt::Proved))
    }
}
