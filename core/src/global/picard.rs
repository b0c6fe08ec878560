//! An upper bound on the geometric Picard number of a surface over the rationals, by van Luijk's method.
//! docs/invariants.md has the argument.

use super::integer_scheme::IntegerScheme;
use crate::answer::ZetaFunction;
use crate::answer::big_integer::BigInteger;
use crate::invariants::{Patience, Surface};
use crate::plan::goal::Goal;
use crate::scheme::Scheme;
use alloc::{vec, vec::Vec};
use arithzeta_algebra::geometry::varieties::singular_locus::SingularLocus;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::runtime::account::{Account, Role};
use arithzeta_base::runtime::cost::Plan;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::monitor::Monitor;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::sorting;
use core::ops::Range;

/// The primes are priced this many at a time, and each such batch is taken from the cheapest on.
const PRICED_TOGETHER: usize = 6;
/// A prime is passed over if it takes this long, and this many times as long as the cheapest of its batch.
const DEAR_SECONDS: f64 = 10.0;
const DEAR_RATIO: f64 = 30.0;
/// A prime waits until the end of the range if it takes this long, and this many times as long as the cheapest of its batch.
const QUICK_SECONDS: f64 = 0.1;
const POSTPONED_RATIO: f64 = 5.0;
/// The search ends after this many primes in a row that are of no use.
const MOST_USELESS: usize = 60;

const NOT_A_SURFACE: Error = Error::Input(
    "a Picard number needs a projective surface that is a complete intersection: two equations fewer than the dimension of its space",
);
const NOT_RATIONAL: Error =
    Error::Input("a Picard number is bounded for a surface over the rationals, and not over a number field");
const NO_WITNESS: Error = Error::Unproved(
    "at no prime that was tried is the reduction quasi-smooth, or singular only in rational double points",
);

/// The kinds of reduction that bound a Picard number, from the one that shows most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum SurfaceKind {
    /// It is smooth.
    Smooth,
    /// Its singular points are rational double points. The bound is that of its minimal resolution.
    DoublePoints,
    /// It is quasi-smooth in a weighted projective space. The bound leaves out the curves that a resolution would add.
    QuasiSmooth,
}

impl SurfaceKind {
    /// Its name in a result.
    pub fn name(self) -> &'static str {
        match self {
            Self::Smooth => "smooth",
            Self::DoublePoints => "rational double points",
            Self::QuasiSmooth => "quasi-smooth",
        }
    }
}

/// What one prime shows about a Picard number.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Witness {
    /// The prime.
    pub p: Prime,
    /// The bound on the geometric Picard number of the reduction, or of its minimal resolution.
    pub bound: usize,
    /// The squarefree integer in the square class of the discriminant that its Néron–Severi lattice has if that is attained.
    pub discriminant: Option<BigInteger>,
    /// The kind of the reduction.
    pub reduction: SurfaceKind,
}

/// A proved upper bound on the geometric Picard number of a surface over the rationals.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PicardBound {
    /// The bound. It holds for the minimal resolution too, unless the witness is only quasi-smooth.
    pub upper_bound: usize,
    /// The rank of the classes that come from the ambient space. If it is the bound, that is the Picard number.
    pub lower_bound: usize,
    /// The one prime that proves the bound, or the two whose discriminants differ.
    pub witnesses: Vec<Witness>,
    /// The number of primes at which a zeta function was computed.
    pub primes_tried: usize,
}

impl PicardBound {
    /// The bound that some witnesses prove: their least, and one less if two with that bound have different discriminants.
    pub fn proved_by(witnesses: &[Witness]) -> Option<(usize, Vec<Witness>)> {
        let best = witnesses.iter().min_by_key(|own| (own.bound, own.discriminant.is_none(), own.reduction))?;
        let differs = |other: &&Witness| {
            other.bound == best.bound && other.discriminant.is_some() && other.discriminant != best.discriminant
        };
        let Some(other) = witnesses.iter().find(differs) else { return Some((best.bound, vec![best.clone()])) };
        let mut pair = vec![best.clone(), other.clone()];
        sorting::sort_by_key(&mut pair, |own| own.p.get());
        Some((best.bound - 1, pair))
    }
}

impl IntegerScheme {
    fn check_surface(&self) -> Result<()> {
        match self.generic().expected_projective_dimension() {
            _ if self.field().is_some() => Err(NOT_RATIONAL),
            Some(2) => Ok(()),
            _ => Err(NOT_A_SURFACE),
        }
    }

    /// The rank of the hyperplane classes on it. By Lefschetz's theorem they are independent if its equations are ample.
    pub fn ambient_picard_number(&self) -> Result<usize> {
        self.check_surface()?;
        let degrees = self.generic().degrees();
        Ok(if degrees.iter().any(|(_, own)| own.contains(&0)) { 1 } else { degrees.len() })
    }

    /// Its reduction, unless a denominator or an equation vanishes there.
    fn surface_at(&self, p: Prime) -> Option<Scheme> {
        self.at(p.into()).ok().filter(|reduction| reduction.expected_projective_dimension() == Some(2))
    }

    /// What the zeta function of a surface at one prime shows about its Picard number, if the reduction is good enough.
    pub fn picard_witness(
        &self,
        p: Prime,
        zeta: &ZetaFunction,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Result<Option<Witness>> {
        self.check_surface()?;
        let Some(reduction) = self.surface_at(p).filter(|_| zeta.proved) else { return Ok(None) };
        Account::open(options, monitor, |account| {
            let patience = &Patience::after(zeta, account);
            // Only a surface that is smooth or quasi-smooth has a middle factor.
            let is_smooth = zeta.lpoly.is_some() && reduction.weights().is_none();
            let locus =
                if is_smooth { SingularLocus::Finite(Vec::new()) } else { reduction.singular_locus(patience)? };
            if let Some(surface) = Surface::of(&reduction, zeta, &locus) {
                let discriminant = surface.discriminant(patience)?.map(BigInteger);
                let kind = if surface.is_resolved { SurfaceKind::DoublePoints } else { SurfaceKind::Smooth };
                return Ok(Some(Witness { p, bound: surface.rank, discriminant, reduction: kind }));
            }
            let quasi_smooth = zeta.lpoly.as_ref().and(zeta.picard.as_ref());
            Ok(quasi_smooth.map(|picard| Witness {
                p,
                bound: picard.over_closure,
                discriminant: None,
                reduction: SurfaceKind::QuasiSmooth,
            }))
        })
    }

    /// Those of some primes that are worth their price, with their plans, from the cheapest on. The refusal of one that is
    /// past the limits is noted.
    fn cheapest_first(
        &self,
        primes: impl Iterator<Item = Prime>,
        refusal: &mut Option<Error>,
        account: &Account<'_>,
    ) -> Result<Vec<(Prime, Plan)>> {
        let mut priced = Vec::new();
        for (p, reduction) in primes.filter_map(|p| Some((p, self.surface_at(p)?))) {
            match account.lend(Role::Trial, |monitor| reduction.plan_with(Goal::Zeta, None, account.options, monitor)) {
                Ok(plan) => priced.push((p, plan)),
                Err(Error::Unproved(_)) => {}
                Err(error) if error.is_refusal() => drop(refusal.get_or_insert(error)),
                Err(error) => return Err(error),
            }
        }
        sorting::sort_by(&mut priced, |(_, first), (_, second)| first.seconds.total_cmp(&second.seconds));
        let most = priced.first().map_or(0.0, |(_, cheapest)| DEAR_SECONDS.max(DEAR_RATIO * cheapest.seconds));
        priced.retain(|(_, plan)| plan.seconds <= most);
        Ok(priced)
    }

    /// The plan of [`Self::picard`], for its first two primes. Its worst case is that it goes through the whole range.
    pub fn plan_picard(&self, primes: Range<u64>, options: &Options, monitor: &mut dyn Monitor) -> Result<Plan> {
        self.check_surface()?;
        Account::open(options, monitor, |account| {
            let mut refusal = None;
            let first =
                self.cheapest_first(Prime::range(primes.clone()).take(PRICED_TOGETHER), &mut refusal, account)?;
            let &[(_, cheapest), ..] = &first[..] else { return Err(refusal.unwrap_or(NO_WITNESS)) };
            let middle = Prime::range(primes.start.midpoint(primes.end)..primes.end).take(PRICED_TOGETHER);
            let typical = self.cheapest_first(middle, &mut refusal, account)?.pop().map(|(_, plan)| plan.seconds);
            let mut plan = cheapest.lasting(first.iter().take(2).map(|(_, plan)| plan.seconds).sum());
            let whole = super::sweep::plan::primes_in(&primes) * typical.unwrap_or(cheapest.seconds);
            plan.worst_seconds = Some(whole.min(options.seconds).max(plan.seconds));
            Ok(plan)
        })
    }

    /// An upper bound on the geometric Picard number of a surface over the rationals, from the primes of a range. It stops
    /// when no prime can do better, or at the end of the range or of the time limit.
    ///
    /// ```
    /// use arithzeta_core::{IntegerScheme, Options, Reading};
    ///
    /// let surface = IntegerScheme::parse(&["x^4 + w^4 + 2x^3*y + y^3*z + z^3*w + w^3*x + y^2*z*w"], Reading::default())?;
    /// assert_eq!(surface.picard(5..8, &Options::default(), &mut ())?.upper_bound, 1);
    /// # Ok::<(), arithzeta_core::Error>(())
    /// ```
    pub fn picard(&self, primes: Range<u64>, options: &Options, monitor: &mut dyn Monitor) -> Result<PicardBound> {
        let lower_bound = self.ambient_picard_number()?;
        Account::open(options, monitor, |account| {
            let mut primes = Prime::range(primes).peekable();
            let mut best: Option<(usize, Vec<Witness>)> = None;
            let mut refusal = None;
            let mut primes_tried = 0;
            let mut useless = 0;
            let mut postponed = Vec::new();
            let mut is_last = false;
            'search: while !is_last {
                is_last = primes.peek().is_none() || useless >= MOST_USELESS;
                useless += PRICED_TOGETHER;
                let batch = if is_last {
                    core::mem::take(&mut postponed)
                } else {
                    let mut priced =
                        self.cheapest_first(primes.by_ref().take(PRICED_TOGETHER), &mut refusal, account)?;
                    let most = priced.first().map_or(0.0, |(_, cheapest)| POSTPONED_RATIO * cheapest.seconds);
                    postponed.extend(priced.extract_if(.., |(_, plan)| plan.seconds > most.max(QUICK_SECONDS)));
                    priced
                };
                for (p, plan) in batch {
                    if let Err(error) = options.check_time(account.spent() + plan.seconds) {
                        refusal = Some(error);
                        break 'search;
                    }
                    account.charge(plan.seconds);
                    primes_tried += 1;
                    // An open sign can make it far dearer than its plan.
                    let options =
                        &options.clone().time_limit(DEAR_SECONDS.max(DEAR_RATIO * plan.seconds).min(options.seconds));
                    let attempt = |monitor: &mut dyn Monitor| {
                        let zeta = self.at(p.into())?.zeta(None, options, monitor)?;
                        self.picard_witness(p, &zeta, options, monitor)
                    };
                    let witness = match account.lend(Role::Main, attempt) {
                        Ok(Some(witness)) => witness,
                        Err(error) if !error.is_refusal() => return Err(error),
                        _ => continue,
                    };
                    useless = 0;
                    let earlier = best.take().map_or(Vec::new(), |(_, witnesses)| witnesses);
                    best = PicardBound::proved_by(&[earlier, vec![witness]].concat());
                    if best.as_ref().is_some_and(|(bound, _)| *bound <= lower_bound) {
                        break 'search;
                    }
                }
            }
            let (upper_bound, witnesses) = best.ok_or(refusal.unwrap_or(NO_WITNESS))?;
            Ok(PicardBound { upper_bound, lower_bound, witnesses, primes_tried })
        })
    }
}
