//! The `tree` engine (Theorem 1.4): products over periods for many primes at once.
//!
//! A sweep visits each prime twice. The first visit only notes which products it would need. [`Forest`]s then compute
//! them for all primes together, and the second visit reads them off.

pub(crate) mod forest;
pub(crate) mod integers;

use super::Request;
use super::feed::Feed;
use super::leap::{self, Leaps, Matrix, Stretch, Use};
use super::pencil::{Entry, Extent, Pencil, UNIT};
use crate::arith::ring::{Ring, Width};
use crate::poly::monomial;
use crate::poly::term::{SLOTS, Term};
use crate::runtime::algorithm::Algorithm;
use crate::runtime::cost::Cost;
use crate::runtime::error::Error;
use crate::runtime::fault::Result;
use crate::runtime::options::Options;
use crate::runtime::real::log2;
use crate::runtime::run::Run;
use crate::runtime::saved::saved_fields;
use crate::runtime::workspace::{Workspace, room_for};
use alloc::sync::Arc;
use alloc::vec::Vec;
use forest::Forest;

/// The measured time, for one bit of a step's growth on one level of a tree, of an entry and of a product of two.
const ENTRY_SECONDS: f64 = 1.5e-9;
const PAIR_SECONDS: f64 = 3.2e-11;
/// The measured peak memory of a forest, in copies of its running product.
const COPIES: f64 = 40.0;

/// A pencil over the integers, truncated at some power of the generic prime. Its entries have no `source`.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Family {
    size: usize,
    parameters: usize,
    digits: u32,
    entries: Vec<Entry>,
}
saved_fields!(Family { size, parameters, digits, entries });
saved_fields!(Entry { row, column, source, parameter, constant, slope, weight });

/// One prime's need for the product of the first steps of a period.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Demand {
    length: u64,
    p: u64,
    digits: u32,
}
saved_fields!(Demand { length, p, digits });

/// A product of the first `length` steps, modulo the primes that asked for it.
#[derive(Debug)]
pub(crate) struct Leaf {
    family: Arc<Family>,
    length: u64,
    demands: Vec<Demand>,
    matrix: forest::Matrix,
}

impl Leaf {
    pub(crate) fn first_prime(&self) -> u64 {
        self.demands.first().map_or(0, |demand| demand.p)
    }

    pub(crate) fn last_prime(&self) -> u64 {
        self.demands.last().map_or(0, |demand| demand.p)
    }

    fn serves(&self, family: &Family, p: u64) -> bool {
        self.demands.binary_search_by_key(&p, |demand| demand.p).is_ok() && *self.family == *family
    }
}

/// A family and its demands.
#[derive(Debug)]
struct Order {
    family: Family,
    demands: Vec<Demand>,
    /// The planned time of a step, and the steps in a leaf.
    step_seconds: f64,
    span: u64,
    /// The memory that its forest takes however few the demands.
    least_bytes: f64,
}
saved_fields!(Order { family, demands, step_seconds, span, least_bytes });

/// The demands of a block of primes, by family.
#[derive(Debug, Default)]
pub(crate) struct Orders(Vec<Order>);
saved_fields!(Orders { 0 });

/// What a computation inside a sweep knows of the others.
#[derive(Debug)]
pub(crate) struct SweepContext {
    /// Forms over the integers. One that is congruent to a form of this prime is used as its lift.
    pub(crate) lifts: Arc<Vec<Vec<Term>>>,
    /// The largest prime of the block, and the steps up to it that fall to each of its primes.
    pub(crate) last: u64,
    pub(crate) share: f64,
    /// The memory that forests may take.
    pub(crate) bytes: f64,
    pub(crate) visit: Visit,
}

#[derive(Debug)]
pub(crate) enum Visit {
    First(spin::mutex::SpinMutex<Orders>),
    Second(Vec<Arc<Leaf>>),
}

impl SweepContext {
    /// The company that a computation is in. Options carry it without knowing its type.
    pub(crate) fn of(options: &Options) -> Option<&Self> {
        options.company.as_deref()?.downcast_ref()
    }

    /// Replaces each form by the one over the integers that it is a reduction of, if there is one.
    pub(crate) fn adopt_lifts<'a>(&self, p: u64, forms: impl Iterator<Item = &'a mut Vec<Term>>) {
        let agree = |(s, t): (&Term, &Term)| {
            s.exponents == t.exponents && (i128::from(s.coefficient) - i128::from(t.coefficient)) % i128::from(p) == 0
        };
        for form in forms {
            if let Some(lift) =
                self.lifts.iter().find(|lift| lift.len() == form.len() && lift.iter().zip(form.iter()).all(agree))
            {
                form.copy_from_slice(lift);
            }
        }
    }
}

impl Family {
    /// Unless an entry at a step up to `last` would not fit a word.
    fn of(pencil: &Pencil<'_>, digits: u32, last: u64) -> Option<Self> {
        let (extent, sources, mut entries, mut fits) =
            (pencil.extent(), pencil.integer_sources(), Vec::new(), pencil.is_generic());
        pencil.for_each_entry(&mut |entry| {
            let source = sources.get(entry.source as usize).copied().unwrap_or(1);
            let size = (entry.constant.abs() + entry.weight.abs()) as f64 + entry.slope.abs() as f64 * last as f64;
            fits &= size * (source.abs() as f64) < 9e18;
            let [constant, slope, weight] = [entry.constant, entry.slope, entry.weight].map(|x| x.wrapping_mul(source));
            entries.push(Entry { source: UNIT, constant, slope, weight, ..entry });
        });
        (fits && extent.parameters + 2 <= SLOTS).then_some(Self {
            size: extent.size as usize,
            parameters: extent.parameters,
            digits,
            entries,
        })
    }

    /// The bytes that a forest takes for each bit of its modulus.
    fn bytes_per_bit(&self) -> f64 {
        COPIES / 8.0 * (self.size * self.size) as f64 * monomial::count(self.variables(), i64::from(self.digits) - 1)
    }
}

/// The coefficients of a truncated polynomial.
fn terms(extent: &Extent, digits: u32) -> f64 {
    monomial::count(extent.parameters + 2, i64::from(digits) - 1)
}

/// The least memory of a forest: its shortest transforms, and the list of the products that make a matrix product.
fn least_bytes(extent: &Extent, digits: u32) -> f64 {
    let pairs = monomial::count(2 * extent.parameters + 3, i64::from(digits) - 1);
    extent.size * extent.size * (terms(extent, digits) * 6000.0 + 32.0 * pairs) + 20000.0
}

/// The time that a forest takes for one step, and the span of a leaf at which single steps cost about one level.
fn pace(&Use { pencil, digits, periods, rows, .. }: &Use<'_>, company: &SweepContext, width: Width) -> (f64, u64) {
    let (extent, bits) = (pencil.extent(), log2(company.last as f64));
    let pairs = monomial::count(2 * extent.parameters + 3, i64::from(digits) - 1);
    let level =
        (bits + 6.0) * extent.live * (terms(&extent, digits) * ENTRY_SECONDS + pairs * extent.size * PAIR_SECONDS);
    let singly = (periods.max(digits.into())) as f64 * rows * leap::step_seconds(&pencil, width);
    let span = ((level * bits / singly) as u64).clamp(1, (company.last / 64).clamp(1, 4096));
    (level * (bits - 4.0).max(2.0) + 5e-8, 1 << span.ilog2())
}

/// The bytes of the engine's own part of the workspace: a product in the ring, and a state.
fn own_bytes(request: &Request<'_>, width: Width) -> f64 {
    let mut most = 0f64;
    leap::for_each_use(request, &mut |Use { pencil, digits, .. }| {
        let extent = pencil.extent();
        most = most.max((terms(&extent, *digits) * extent.size + 1.0) * extent.size);
    });
    room_for(width.bytes(), most)
}

pub(crate) fn plan(request: &Request<'_>, width: Width, options: &Options) -> Result<Cost> {
    let company = SweepContext::of(options)
        .ok_or(&Error::Unsupported("the tree engine is for equations over the integers, at a range of primes"))?;
    let (p, mut seconds, mut obstacle, mut is_idle) =
        (request.field.p, leap::margin_seconds(request, width), None, true);
    let mut seen = (0.0, 0);
    leap::for_each_use(request, &mut |needed| {
        let (Use { pencil, digits, length, periods, rows }, extent) = (*needed, needed.pencil.extent());
        let (step, span) = pace(needed, company, width);
        seconds += periods as f64
            * rows
            * (0.5 * span as f64 * leap::step_seconds(&pencil, width)
                + terms(&extent, digits) * extent.live * width.product_seconds());
        is_idle &= length < span;
        if !pencil.is_generic() {
            obstacle = Some(&Error::Unsupported("the tree engine cannot serve a prime that divides the degree"));
        } else if least_bytes(&extent, digits) > company.bytes {
            obstacle = Some(&Error::Unsupported("the tree engine does not fit the memory bound"));
        } else if let Visit::Second(leaves) = &company.visit {
            let is_served = || {
                // Writing a family out is slow, and most that are priced have no leaf of their size.
                leaves.iter().any(|leaf| leaf.family.size == extent.size as usize)
                    && Family::of(&pencil, digits, company.last)
                        .is_some_and(|family| leaves.iter().any(|leaf| leaf.serves(&family, p)))
            };
            if length >= span && seen != (extent.size, digits) && !is_served() {
                obstacle = Some(&Error::Unsupported("the tree engine has no product for this prime"));
            }
        } else if seen != (extent.size, digits) {
            seconds += step * company.share * length as f64 / p as f64;
        }
        seen = (extent.size, digits);
    });
    let obstacle = obstacle.or(is_idle.then_some(&Error::Unsupported("this prime is too small for the tree engine")));
    obstacle.map_or(
        Ok(Cost::engine(Algorithm::Tree, leap::bytes(request, width) + own_bytes(request, width), seconds)),
        Err,
    )
}

impl Orders {
    fn add(&mut self, new: Order) {
        match self.0.iter_mut().find(|order| order.family == new.family) {
            Some(order) => {
                order.demands.extend(new.demands);
                order.span = order.span.min(new.span);
            }
            None => self.0.push(new),
        }
    }

    pub(crate) fn merge(&mut self, other: Self) {
        other.0.into_iter().for_each(|order| self.add(order));
    }

    /// The part of the memory of the forests that grows with the demands.
    pub(crate) fn bytes(&self) -> f64 {
        let each = |Order { family, demands, .. }: &Order| {
            let bits = demands.last().map_or(0.0, |demand| f64::from(demand.digits) * log2(demand.p as f64));
            demands.len() as f64 * (bits * family.bytes_per_bit() + 72.0)
        };
        self.0.iter().map(each).sum()
    }

    /// The rest of it, which is needed by one forest at a time.
    pub(crate) fn least_bytes(&self) -> f64 {
        self.0.iter().map(|order| order.least_bytes).fold(0.0, f64::max)
    }

    /// A forest for each family that at least `least` primes ask for. The others are not worth one.
    pub(crate) fn forests(self, least: usize) -> Vec<Forest> {
        let primes = |order: &Order| order.demands.chunk_by(|first, second| first.p == second.p).count();
        let popular = self.0.into_iter().filter(|order| primes(order) >= least);
        popular
            .map(|order| Forest::new(Arc::new(order.family), order.demands, order.span, order.step_seconds))
            .collect()
    }
}

/// Leaps with the products that forests have left.
struct Reader<'a, R: Ring> {
    company: &'a SweepContext,
    leaves: &'a [Arc<Leaf>],
    /// The leaf whose product `reduced` holds, modulo this prime's power.
    current: Option<&'a Arc<Leaf>>,
    reduced: &'a mut [R::Elem],
    /// The leaves for the current pencil.
    candidates: Vec<&'a Arc<Leaf>>,
    p: u64,
}

impl<R: Ring> Leaps<R> for Reader<'_, R> {
    fn begin(&mut self, pencil: &Pencil<'_>, (digits, _): (u32, f64)) {
        let family = Family::of(pencil, digits, self.company.last);
        self.candidates = self
            .leaves
            .iter()
            .filter(|leaf| family.as_ref().is_some_and(|family| leaf.serves(family, self.p)))
            .collect();
    }

    fn leap(
        &mut self,
        matrix: &Matrix<'_, R>,
        stretch: Stretch,
        state: &mut [R::Elem],
        _: &mut Run<'_>,
    ) -> Result<u64> {
        let Some(&leaf) =
            self.candidates.iter().filter(|leaf| leaf.length <= stretch.length).max_by_key(|leaf| leaf.length)
        else {
            return Ok(0);
        };
        let (ring, (old, reduced)) = (matrix.ring, self.reduced.split_at_mut(state.len()));
        if !self.current.replace(leaf).is_some_and(|current| Arc::ptr_eq(current, leaf)) {
            let mut limbs = Vec::new();
            for (residue, n) in reduced.iter_mut().zip(&leaf.matrix) {
                limbs.clear();
                limbs.extend(integers::limbs(n));
                *residue = if n.sign() == dashu_int::Sign::Negative {
                    ring.neg(ring.reduce(&limbs))
                } else {
                    ring.reduce(&limbs)
                };
            }
        }
        // The generic prime becomes p.
        let multiple = |i: usize| {
            ring.mul(ring.natural(self.p), ring.natural(if i == 1 { stretch.period } else { matrix.parameters[i - 2] }))
        };
        let value = |u: &crate::poly::term::Exponents| {
            (1..leaf.family.variables())
                .fold(ring.one(), |product, i| ring.mul(product, ring.pow(multiple(i), u[i] as u64)))
        };
        let values: Vec<R::Elem> = leaf.family.monomials().iter().map(value).collect();
        old.copy_from_slice(state);
        for (x, row) in state.iter_mut().zip(reduced.chunks_exact(old.len() * values.len())) {
            let products = row.chunks_exact(values.len()).zip(&*old);
            *x =
                ring.finish(products.fold(bytemuck::Zeroable::zeroed(), |sum, (entry, &y)| {
                    ring.mul_add(sum, ring.dot(entry, &values), y)
                }));
        }
        Ok(leaf.length)
    }
}

pub(crate) fn windows<R: Ring>(
    request: &Request<'_>,
    feed: &mut Feed<'_, '_, R>,
    mut workspace: Workspace<'_>,
) -> Result<()> {
    let (company, p) = (
        SweepContext::of(feed.run.options).ok_or(&Error::Internal("the tree engine ran outside a sweep"))?,
        request.field.p,
    );
    match &company.visit {
        Visit::First(orders) => {
            leap::for_each_use(request, &mut |needed| {
                if let Some(family) = Family::of(&needed.pencil, needed.digits, company.last) {
                    let demands = alloc::vec![Demand { length: needed.length, p, digits: needed.digits }];
                    let (step_seconds, span) = pace(needed, company, R::WIDTH);
                    let least_bytes = least_bytes(&needed.pencil.extent(), needed.digits);
                    orders.lock().add(Order { family, demands, step_seconds, span, least_bytes });
                }
            });
            feed.run.skip();
            Ok(())
        }
        Visit::Second(leaves) => {
            let reduced = workspace.take(own_bytes(request, R::WIDTH) as usize / size_of::<R::Elem>())?;
            leap::windows(
                request,
                &mut Reader { company, leaves, current: None, reduced, candidates: Vec::new(), p },
                feed,
                workspace,
            )
        }
    }
}
