//! Engines: the ways to compute windows of coefficients of F^K modulo p^λ, which is where nearly all the time goes.
//!
//! The engines `linear`, `sqrt` and `tree` are three ways to run a [`recurrence`]. The engine `expand` needs none.

#[cfg(feature = "alloc")]
pub mod expand;
pub mod feed;
#[cfg(feature = "alloc")]
pub mod first_rows;
pub mod interface;
pub mod linear;
pub(crate) mod monomial_power;
#[cfg(feature = "full")]
pub mod multinomials;
pub mod recurrence;
pub mod request;
#[cfg(feature = "full")]
pub mod selection;
#[cfg(feature = "alloc")]
pub mod sparse_expand;
#[cfg(feature = "alloc")]
pub mod sqrt;
#[cfg(feature = "alloc")]
pub mod tree;

use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::residues::Residues;
use arithzeta_base::poly::form::Face;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::{Choice, Cost};
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::{Fault, Result};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::resume::Contents;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room};
#[cfg(feature = "alloc")]
use expand::Expand;
use feed::RowFeed;
use interface::{Engine, Quote};
use linear::Linear;
use monomial_power::MonomialPower;
use recurrence::RECURRENCES;
use request::{Request, Row, WindowReceiver};
#[cfg(feature = "alloc")]
use sqrt::Sqrt;
#[cfg(feature = "alloc")]
use tree::Tree;
#[cfg(feature = "alloc")]
use tree::context::SweepContext;

pub const UNSERVED: Fault = &Error::Unsupported("the named recurrence cannot serve this input");

/// The engines that run no recurrence.
const WITHOUT_RECURRENCE: &[&dyn Engine] = &[
    #[cfg(feature = "full")]
    &multinomials::Multinomials,
    #[cfg(feature = "alloc")]
    &Expand,
    #[cfg(feature = "alloc")]
    &sparse_expand::SparseExpand,
];

/// The engines that one computation can use.
#[derive(Clone, Copy, Default)]
pub struct Engines<'a> {
    /// What a prime knows of the other primes of its sweep. The engine `tree` needs it.
    #[cfg(feature = "alloc")]
    pub sweep: Option<&'a SweepContext>,
    /// In a sweep without forests, the formulas that were worth pricing at nearby primes.
    #[cfg(feature = "alloc")]
    pub shortlists: Option<&'a arithzeta_base::runtime::shortlists::Shortlists>,
    /// A plane curve whose counts modulo p the sweep has found.
    #[cfg(feature = "alloc")]
    pub supplied: Option<&'a crate::engine::first_rows::SuppliedCurve>,
    #[cfg(not(feature = "alloc"))]
    sweep: core::marker::PhantomData<&'a ()>,
}

impl Engines<'_> {
    /// Calls `visit` with the best engine for a request, and its quote.
    #[inline(always)]
    fn with_best<T>(
        &self,
        request: &Request<'_>,
        options: &Options,
        budget: Real,
        visit: impl FnOnce(&dyn Engine, &Quote) -> Result<T>,
    ) -> Result<T> {
        let is_monomial = request.face.variables() == 1;
        let recurrences = if is_monomial { [None; _] } else { recurrence::serving(request, options) };
        let others = if is_monomial { &[&MonomialPower as &dyn Engine] } else { WITHOUT_RECURRENCE };
        let linear = recurrences.map(|recurrence| recurrence.map(Linear));
        #[cfg(feature = "alloc")]
        let sqrt = recurrences.map(|recurrence| recurrence.map(Sqrt));
        #[cfg(feature = "alloc")]
        let tree = recurrences.map(|recurrence| Some(Tree(recurrence?, self.sweep)));
        let engines = listed(&linear).chain(others.iter().copied());
        #[cfg(feature = "alloc")]
        let engines = engines.chain(listed(&sqrt)).chain(listed(&tree));
        let (engine, quote) = choose(engines, request, options, budget)?;
        visit(engine, &quote)
    }

    /// The cost of [`Self::windows`], with at most `budget` bytes if that is possible.
    pub fn cost(&self, request: &Request<'_>, options: &Options, budget: Real) -> Result<Cost> {
        Cost::holding(room::<u8>(request.most_delivered_bytes()), budget, |budget| {
            self.with_best(request, options, budget, |_, quote| Ok(quote.cost))
        })
    }

    /// Computes every window of a request, by the fastest engine that fits.
    #[inline(never)]
    pub fn windows(
        &self,
        request: &Request<'_>,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
        receiver: WindowReceiver<'_>,
    ) -> Result<()> {
        let recalled = Residues::in_bytes(workspace.take(request.most_delivered_bytes() as usize)?);
        let mut rows = (0..).zip(request.levels).flat_map(|(level, degrees)| {
            (0..).zip(request.rows(degrees)).map(move |(index, point)| Row { level, index, point })
        });
        self.with_best(request, run.options, run.budget(&workspace), |engine, quote| {
            let mut feed = RowFeed::new(request, quote.cost.seconds, &mut rows, recalled, run, receiver);
            engine.run(request, quote, &mut feed, workspace)
        })
    }
}

fn listed<E: Engine>(engines: &[Option<E>]) -> impl Iterator<Item = &dyn Engine> {
    engines.iter().flatten().map(|engine| engine as &dyn Engine)
}

#[inline(never)]
fn choose<'e>(
    engines: impl Iterator<Item = &'e dyn Engine>,
    request: &Request<'_>,
    options: &Options,
    budget: Real,
) -> Result<(&'e dyn Engine, Quote)> {
    let mut choice = Choice::<_, Fault>::within(budget);
    for engine in engines.filter(|engine| engine.is_candidate(request, options)) {
        // A recurrence that is named binds the faces with three variables or more. The work on the others is done aside.
        let is_other = options.recurrence.is_some_and(|named| engine.recurrence() != Some(named));
        match if is_other && request.face.variables() > 2 {
            Err(UNSERVED)
        } else {
            engine.quote(request, options, budget)
        } {
            Ok(quote) => {
                let cost = if is_other { quote.cost.aside() } else { quote.cost.by_recurrence(engine.recurrence()) };
                choice.offer((engine, Quote { cost, ..quote }), Ok(cost));
            }
            Err(obstacle) => choice.reject(obstacle),
        }
    }
    Ok(choice.best()?.0)
}

/// The digits that the width of a request must hold beyond those of its windows, for F^`power` at rows of some degree.
pub fn lost_digits(field: BaseField<'_>, face: &Face<'_>, power: u64, rows: usize) -> u32 {
    if face.variables() == 1 {
        return 0;
    }
    RECURRENCES.iter().filter_map(|recurrence| recurrence.lost_digits(field, face, power, rows)).max().unwrap_or(0)
}
