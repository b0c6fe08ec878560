//! The ways to learn about the counts of a scheme, and what each of them yields.

use crate::arith::int::Int;
use crate::formula::Piece;
use crate::formula::enumerate::System;
use crate::formula::graded::Graded;
use crate::formula::harvey::Precision;
use crate::geometry::polytope::Polytope;
use crate::runtime::algorithm::Algorithm;
use crate::runtime::cost::Cost;
use crate::runtime::error::Error;
use crate::runtime::fault::Result;
use crate::runtime::options::Options;
use crate::runtime::real::Real;
use crate::runtime::run::Run;
use crate::runtime::workspace::Workspace;
use crate::zeta::weil::WeilBounds;

/// One more count is enumerated as a check if it takes no longer than this.
const SPARE_SECONDS: Real = 4e-5;
/// A small build has no room for a surface's matrices, so it does not carry their code.
const HAS_GRADED: bool = crate::FULL;

/// A scheme, described for each kind of engine.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CountingProblem<'a> {
    pub(crate) system: System<'a>,
    /// The same points as a signed sum, if the trace formulas can be used.
    pub(crate) pieces: Option<&'a [Piece<'a>]>,
}

/// What a shape asks of the evidence.
pub(crate) struct Demand<'a> {
    /// N_1..N_needed must each be pinned down.
    pub(crate) needed: usize,
    /// Residues up to N_wanted are welcome, as far as they come free.
    pub(crate) wanted: usize,
    /// N_r is pinned down by its residue modulo anything greater than this.
    pub(crate) range: &'a dyn Range,
    /// The factor that the graded formula should single out, if the scheme is a hypersurface that it applies to.
    pub(crate) factor: Option<WeilBounds>,
}

/// See [`Demand::range`].
pub(crate) trait Range {
    fn range(&self, r: usize) -> Int;
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Route {
    /// Residues of counts, by a trace formula.
    Trace(Precision),
    /// This many exact counts.
    Enumerate(usize),
    /// Residues of coefficients, by the graded formula.
    Graded { levels: usize, count: usize },
}

impl Route {
    pub(crate) fn count(&self) -> usize {
        match *self {
            Self::Trace(precision) => precision.count,
            Self::Enumerate(count) | Self::Graded { count, .. } => count,
        }
    }

    pub(crate) fn digits(&self) -> u32 {
        match *self {
            Self::Trace(precision) => precision.most_digits(),
            Self::Enumerate(_) => 0,
            Self::Graded { levels, .. } => levels as u32,
        }
    }
}

/// What an engine found.
pub(crate) struct Evidence<'a> {
    problem: &'a CountingProblem<'a>,
    route: Route,
    values: &'a [Int],
}

impl Evidence<'_> {
    pub(crate) fn len(&self) -> usize {
        self.values.len()
    }

    /// Whether the values are coefficients of the graded formula's series, and not counts.
    pub(crate) fn is_series(&self) -> bool {
        HAS_GRADED && matches!(self.route, Route::Graded { .. })
    }

    /// The r-th value and the modulus that it is known to, which is zero if the value is exact.
    ///
    /// A count is exact too if only one number in `0..=ceiling` has its residue.
    pub(crate) fn get(&self, r: usize, ceiling: Int) -> (Int, Int) {
        let digits = match self.route {
            Route::Trace(precision) => precision.digits(r),
            Route::Graded { levels, count } if HAS_GRADED => {
                self.problem.graded(levels, count).map_or(0, |graded| graded.digits(r))
            }
            _ => return (self.values[r - 1], Int::ZERO),
        };
        let modulus = Int::from(self.problem.system.field.p as i64).pow(digits as usize);
        let is_exact = !self.is_series() && ceiling.checked().is_ok_and(|ceiling| ceiling < modulus);
        (self.values[r - 1].div_rem(modulus).1, if is_exact { Int::ZERO } else { modulus })
    }
}

impl<'a> CountingProblem<'a> {
    fn graded(&self, levels: usize, count: usize) -> Result<Graded<'a>> {
        Graded::new(self.system.field, self.system.equations[0], levels, count)
    }

    /// Offers each route that meets a demand, with `effort` more digits or counts.
    pub(crate) fn routes(
        &self,
        demand: &Demand<'_>,
        effort: u32,
        options: &Options,
        offer: &mut dyn FnMut(Result<Route>),
    ) {
        let field = self.system.field;
        if options.allows(Algorithm::Enumerate) {
            let count = demand.needed + effort as usize;
            let is_cheap =
                || self.system.cost(count + 1, options, options.memory).is_ok_and(|cost| cost.seconds < SPARE_SECONDS);
            offer(Ok(Route::Enumerate(count + usize::from(count < demand.wanted && is_cheap()))));
        }
        if options.algorithm == Some(Algorithm::Enumerate) {
            return;
        }
        if crate::FULL && self.pieces.is_none() {
            return offer(Err(&Error::Unsupported(
                "the products of these equations are too large for the trace formula",
            )));
        }
        let counts = (demand.needed, demand.wanted + effort as usize);
        offer(
            Precision::new(field, counts, &|r| Ok(demand.range.range(r).digits(field.p)? + effort)).map(Route::Trace),
        );
        if let Some(factor) = demand.factor.filter(|_| HAS_GRADED) {
            offer(self.graded_route(&factor, effort));
        }
    }

    /// The fewest levels that leave one candidate for each coefficient.
    fn graded_route(&self, factor: &WeilBounds, effort: u32) -> Result<Route> {
        // Late coefficients come almost free. They fix the sign of the functional equation, and check the rest.
        let count = if factor.weight % 2 == 1 {
            factor.degree.min(factor.free() + 3)
        } else {
            factor.degree.max(factor.free() + 2)
        };
        let (mut levels, p) = (Graded::least_levels(self.system.equations[0]), self.system.field.p);
        for i in 1..=factor.free() {
            let needed = (factor.bound(i) * Int::from(2)).div_rem(Int::from(i as i64)).0.digits(p)?;
            levels += needed.saturating_sub(self.graded(levels, count)?.digits(i)) as usize;
        }
        self.graded(levels + effort as usize, count).map(|graded| Route::Graded { levels: graded.levels, count })
    }

    /// About the time that [`Self::cost`] itself takes. With many variables it is long, since a simplex has many faces.
    pub(crate) fn pricing_seconds(&self, route: Route) -> Real {
        let levels = match route {
            Route::Trace(precision) if crate::FULL => precision.levels(),
            Route::Graded { levels, .. } if HAS_GRADED => levels,
            _ => return 0.0,
        };
        self.pieces.unwrap_or_default().iter().map(|piece| Polytope::pricing_seconds(piece.form, levels)).sum()
    }

    pub(crate) fn cost(&self, route: Route, options: &Options, budget: Real) -> Result<Cost> {
        let field = self.system.field;
        match route {
            Route::Trace(precision) => self
                .pieces
                .unwrap_or_default()
                .iter()
                .try_fold(Cost::FREE, |cost, piece| Ok(cost.then(piece.cost(field, precision, options, budget)?))),
            Route::Graded { levels, count } if HAS_GRADED => self.graded(levels, count)?.cost(options, budget),
            _ => {
                (1..=route.count()).try_fold(Cost::FREE, |cost, r| Ok(cost.then(self.system.cost(r, options, budget)?)))
            }
        }
    }

    /// Follows a route. `values` has [`Route::count`] zeros.
    pub(crate) fn gather(
        &'a self,
        route: Route,
        values: &'a mut [Int],
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<Evidence<'a>> {
        match route {
            Route::Trace(precision) => {
                for piece in self.pieces.unwrap_or_default() {
                    piece.add_residues(self.system.field, precision, values, run, workspace.scope())?;
                }
            }
            Route::Graded { levels, count } if HAS_GRADED => {
                self.graded(levels, count)?.series(values, run, workspace)?
            }
            _ => {
                for (r, value) in (1..).zip(values.iter_mut()) {
                    *value = self.system.count(r, run, workspace.scope())?;
                }
            }
        }
        values.iter().try_for_each(|value| value.checked().map(drop))?;
        if run.is_whole() { Ok(Evidence { problem: self, route, values }) } else { Err(&Error::Cancelled) }
    }
}
