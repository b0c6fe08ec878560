//! Windows of coefficients of F^K modulo p^λ: the one primitive that carries the cost, and the engines that supply it.

#[cfg(feature = "alloc")]
pub(crate) mod expand;
pub(crate) mod feed;
#[cfg(feature = "alloc")]
pub(crate) mod leap;
pub(crate) mod linear;
#[cfg(feature = "alloc")]
pub(crate) mod pencil;
#[cfg(feature = "alloc")]
pub(crate) mod sqrt;
#[cfg(feature = "full")]
pub(crate) mod sweep;
#[cfg(all(test, feature = "full"))]
mod tests;
#[cfg(feature = "alloc")]
pub(crate) mod tree;

use crate::arith::field::base::BaseField;
use crate::arith::natural::factorial_valuation;
use crate::arith::ring::unramified::Unramified;
use crate::arith::ring::{Ring, Width};
use crate::geometry::polytope::Polytope;
use crate::poly::form::Face;
use crate::poly::monomial;
use crate::poly::term::{Exponents, lift_coefficient};
use crate::runtime::algorithm::Algorithm;
use crate::runtime::cost::{Choice, Cost};
use crate::runtime::error::Error;
use crate::runtime::fault::Result;
use crate::runtime::options::Options;
use crate::runtime::real::Real;
use crate::runtime::run::Run;
use crate::runtime::workspace::{Workspace, room_for};
use bytemuck::{Pod, Zeroable};
use feed::Feed;

/// Below this the `sqrt` engine never wins, so the planner does not price it.
#[cfg(feature = "alloc")]
const LEAST_SQRT_PRIME: u64 = 5000;

/// The rows that share one power of F.
///
/// A row is an interior point v of degree `rows` in the cone over the Newton polytope. Its window holds the
/// coefficient of x^(pv − u) in F^`power` for every interior point u of degree `columns`, in order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Level {
    pub(crate) power: u64,
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    /// The number of rows.
    pub(crate) count: Real,
}

impl Level {
    /// The level for a form of this degree. `p·rows − columns` must be a multiple of the degree, and not negative.
    pub(crate) fn new(p: u64, face: &Face<'_>, polytope: &Polytope, (rows, columns): (usize, usize)) -> Result<Self> {
        // Centres and exponents then fit 63 and 15 bits, even after F is multiplied by a variable.
        let total = p.checked_mul(rows as u64).filter(|&total| total < 1 << 61 && rows.max(columns) < 16000);
        let total = total.ok_or(&Error::Unsupported("the powers of the equation that this needs are out of reach"))?;
        Ok(Self { power: (total - columns as u64) / face.degree() as u64, rows, columns, count: polytope.count(rows) })
    }
}

/// A set of windows to compute.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) field: BaseField<'a>,
    pub(crate) face: Face<'a>,
    pub(crate) polytope: &'a Polytope,
    /// At least one, by decreasing power.
    pub(crate) levels: &'a [Level],
    /// λ.
    pub(crate) digits: u32,
}

/// One row of a [`Request`].
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Row {
    /// Its level's place in the request.
    pub(crate) level: u32,
    /// Its place among the rows of its level.
    pub(crate) index: u32,
    pub(crate) point: Exponents,
}

/// Receives each row with its window, in any order. An entry of the window is its a coordinates over Z/p^λ.
pub(crate) type Sink<'a, R> = &'a mut dyn FnMut(&Row, &[<R as Ring>::Elem]);

/// An engine, with its settings for one request.
#[derive(Clone, Copy, Debug)]
enum Method {
    /// A form in one variable is a monomial, and needs no engine.
    Monomial,
    Linear(linear::Setting),
    /// With its two ends on two threads, or on one.
    #[cfg(feature = "full")]
    Sweep(bool),
    #[cfg(feature = "alloc")]
    Expand,
    #[cfg(feature = "alloc")]
    Sqrt,
    #[cfg(feature = "alloc")]
    Tree,
}

/// Whether forms in this many variables go by the sweep, and not by the deformation recurrence.
/// A small build has room for only one of the two.
fn is_swept(field: BaseField<'_>, variables: usize) -> bool {
    crate::FULL && variables == 2 && field.degree() == 1
}

/// The digits that the divisions lose on the way to a power, with rows of some degree.
pub(crate) fn lost_digits(field: BaseField<'_>, variables: usize, (power, rows): (u64, usize)) -> u32 {
    match variables {
        1 => 0,
        _ if is_swept(field, variables) => 1 + (rows as u64).ilog(field.p),
        _ => factorial_valuation(power, field.p),
    }
}

impl Request<'_> {
    /// The most digits that any engine works with: λ, and those that its divisions lose.
    pub(crate) fn working_digits(&self) -> u32 {
        let lost = |level: &Level| lost_digits(self.field, self.face.variables(), (level.power, level.rows));
        self.digits + self.levels.iter().map(lost).max().unwrap_or(0)
    }

    /// Whether two levels can share the lanes of the recurrence at no cost.
    pub(crate) fn same_depth(p: u64, face: &Face<'_>, first: &Level, second: &Level) -> bool {
        linear::geometry::depth(p, face, first.columns) == linear::geometry::depth(p, face, second.columns)
    }

    fn is_swept(&self) -> bool {
        is_swept(self.field, self.face.variables())
    }

    fn row_count(&self) -> Real {
        self.levels.iter().map(|level| level.count).sum()
    }

    /// The residues in the window of a row of this level.
    fn window(&self, level: &Level) -> Real {
        monomial::count_interior(self.face.variables(), level.columns) * self.field.degree() as Real
    }

    fn widest_window(&self) -> Real {
        self.levels.iter().map(|level| self.window(level)).fold(0.0, Real::max)
    }

    fn choose(&self, width: Width, options: &Options, budget: Real) -> Result<(Method, Cost)> {
        if self.face.variables() == 1 {
            return Ok((Method::Monomial, Cost::of(room_for(width.bytes(), 3.0 * self.field.degree() as Real), 0.0)));
        }
        let mut choice = Choice::within(budget);

        #[cfg(feature = "full")]
        if options.allows(Algorithm::Linear) && self.is_swept() {
            let (is_parallel, cost) = sweep::plan(self, width, options);
            choice.offer(Method::Sweep(is_parallel), Ok(cost));
        }
        if options.allows(Algorithm::Linear) && !self.is_swept() {
            let (setting, cost) = linear::plan(self, width, options, budget)?;
            choice.offer(Method::Linear(setting), Ok(cost));
        }
        #[cfg(feature = "alloc")]
        if options.allows(Algorithm::Expand) {
            choice.offer(Method::Expand, expand::plan(self, width));
        }
        #[cfg(feature = "alloc")]
        if options.algorithm == Some(Algorithm::Sqrt) || options.algorithm.is_none() && self.field.p > LEAST_SQRT_PRIME
        {
            choice.offer(Method::Sqrt, Ok(sqrt::plan(self, width, options, budget)));
        }
        #[cfg(feature = "alloc")]
        if options.algorithm == Some(Algorithm::Tree) || options.algorithm.is_none() && options.company.is_some() {
            choice.offer(Method::Tree, tree::plan(self, width, options));
        }
        choice.best()
    }

    /// The cost of [`Self::windows`] in a ring of this width, with at most `budget` bytes if that is possible.
    pub(crate) fn cost(&self, width: Width, options: &Options, budget: Real) -> Result<Cost> {
        let held = room_for(width.bytes(), self.widest_window());
        Cost::holding(held, budget, |budget| Ok(self.choose(width, options, budget)?.1))
    }

    /// Computes every window, by the fastest method that fits. `R` must hold [`Self::working_digits`].
    pub(crate) fn windows<R: Ring>(
        &self,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
        sink: Sink<'_, R>,
    ) -> Result<()> {
        let recalled = workspace.take(self.widest_window() as usize)?;
        let (method, cost) = self.choose(R::WIDTH, run.options, run.budget(&workspace))?;
        let mut rows = (0..).zip(self.levels).flat_map(|(level, degrees)| {
            (0..).zip(self.polytope.points(degrees.rows)).map(move |(index, (_, point))| Row { level, index, point })
        });
        let mut feed = Feed::<R>::new(self, cost.seconds, (&mut rows, recalled), run, sink);
        match method {
            Method::Monomial => self.monomial_windows(&mut feed, workspace),
            #[cfg(feature = "full")]
            Method::Sweep(is_parallel) => sweep::windows(self, is_parallel, &mut feed, workspace),
            Method::Linear(setting) => linear::windows(self, setting, &mut feed, workspace),
            #[cfg(feature = "alloc")]
            Method::Expand => expand::windows(self, &mut feed, workspace),
            #[cfg(feature = "alloc")]
            Method::Sqrt => sqrt::windows(self, cost.bytes, &mut feed, workspace),
            #[cfg(feature = "alloc")]
            Method::Tree => tree::windows(self, &mut feed, workspace),
        }
    }

    fn monomial_windows<R: Ring>(&self, feed: &mut Feed<'_, '_, R>, mut workspace: Workspace<'_>) -> Result<()> {
        let extension = Unramified { ring: R::new(self.field.p, self.digits), modulus: self.field.modulus };
        let (power, scratch) = workspace.take(3 * extension.degree())?.split_at_mut(extension.degree());
        while let Some(row) = feed.next()? {
            self.face.monomials().for_each(|(_, group)| lift_coefficient(&extension.ring, group, power));
            extension.pow(power, self.levels[row.level as usize].power, scratch);
            feed.deliver(&row, power);
        }
        Ok(())
    }
}
