//! Goes through the conductors that the local data allow, until one choice alone fits the functional equation.

use super::series::EulerProduct;
use super::special::{SpecialPrime, WeilLists};
use super::theta::{Kernel, STEP, Theta};
use super::trial::{Open, Survivor, Trial, table_bytes};
use super::{BadPrime, Outcome};
use crate::global::dirichlet::{MAX_SERIES_TERMS, SeriesError};
use alloc::collections::BTreeSet;
use alloc::vec::Vec;
use arithzeta_base::runtime::account::{Account, Role};
use arithzeta_base::runtime::cost::Plan;
use arithzeta_base::runtime::error::{Error, Result, out_of_memory};
use arithzeta_base::runtime::options::Options;
use dashu_int::IBig;
use libm::log;

/// The first test compares Θ(t) with Θ(1/t) up to t = e to this power. For a tie t is doubled, this many times at most.
const FIRST_REACH: f64 = 0.14;
const MOST_DOUBLINGS: usize = 10;
/// The terms that are left out of the last test add about this much, as a share of the largest term.
const TAIL: f64 = 2e-12;
/// A choice is accepted if its defect is at most this many times the expected error,
const ACCEPTED: f64 = 30.0;
/// and is dropped only if its defect is more than this many times that error.
const DROPPED: f64 = 3000.0;
/// With a larger expected error than this, a test drops too few choices to be worth making.
const COARSEST: f64 = 1e-6;
/// A derivative is taken to vanish if it is at most this many times its expected error,
const VANISHING: f64 = 1e3;
/// and must otherwise be at least this many times that error.
const NONVANISHING: f64 = 1e8;
/// The share of an integral of |Θ| that rounding is expected to add to it.
const INTEGRAL_ROUNDING: f64 = 2e-14;
const MOST_RANK: usize = 16;
const LEAST_TERMS: f64 = 32.0;

/// The time of setting up one conductor, of making one candidate, and of testing one choice.
const CLASS_SECONDS: f64 = 2e-5;
const CANDIDATE_SECONDS: f64 = 6e-7;
const CHOICE_SECONDS: f64 = 1.5e-7;
/// Before the series is extended to some terms, the choices at smaller conductors get this much time, and this for each term.
const LEAST_ALLOWANCE: f64 = 0.05;
const ALLOWANCE_FOR_A_TERM: f64 = 3e-5;
/// What a conductor takes while it waits, beside its exponents.
const CLASS_BYTES: usize = 160;
/// The most candidates at one prime, and the most choices at one conductor.
const MOST_CANDIDATES: usize = 2_000_000;
const MOST_CHOICES: f64 = 2e8;
/// The share of the memory for the candidates and their tables, beside the grids of the theta function.
const SEARCH_SHARE: f64 = 0.25;
const GRID_BYTES: f64 = 4e5;
/// While a list of candidates is made, this many copies of it may be held.
const LIST_COPIES: usize = 6;

const TOO_LARGE: Error = Error::Unsupported("the conductor is too large: its series would need more than 10^9 terms");
const NO_FIT: Error =
    Error::Unproved("no conductor and Euler factors that are possible here fit the functional equation");
const TOO_MANY: Error = Error::Unproved(
    "no Euler factors that were tried fit the functional equation, and at some conductors they were too many to try",
);
const TIE: Error = Error::Unproved("the functional equation does not tell two choices of the Euler factors apart");
const UNCLEAR_RANK: Error =
    Error::Unproved("a derivative at s = 1 is too small to be told from zero, and too large to be taken for it");

/// An exponent for each special prime, after the conductor that they give.
type Class = (IBig, Vec<usize>);

/// The conductors that are possible, in increasing order.
struct Conductors<'a> {
    special: &'a [SpecialPrime],
    next: BTreeSet<Class>,
}

/// The conductor with one exponent for each special prime.
pub(super) fn conductor(special: &[SpecialPrime], exponent: impl Fn(&SpecialPrime) -> usize) -> IBig {
    special.iter().map(|own| IBig::from(own.p.get()).pow(exponent(own))).product()
}

impl<'a> Conductors<'a> {
    fn new(special: &'a [SpecialPrime]) -> Self {
        let least = |own: &SpecialPrime| *own.exponents.start();
        Self { special, next: [(conductor(special, least), special.iter().map(least).collect())].into() }
    }
}

impl Iterator for Conductors<'_> {
    type Item = Class;

    fn next(&mut self) -> Option<Class> {
        let (conductor, exponents) = self.next.pop_first()?;
        for (k, own) in self.special.iter().enumerate().filter(|(k, own)| exponents[*k] < *own.exponents.end()) {
            let mut larger = exponents.clone();
            larger[k] += 1;
            self.next.insert((&conductor * own.p.get(), larger));
        }
        Some((conductor, exponents))
    }
}

pub(super) struct Search<'a> {
    special: &'a [SpecialPrime],
    pub(super) product: EulerProduct<'a>,
    /// The number γ of factors Γ(s).
    gammas: usize,
    kernel: Kernel,
    theta: Option<Theta>,
    lists: WeilLists,
    /// The most conductors that may wait, and whether none has been passed over.
    most_waiting: usize,
    is_exhaustive: bool,
    /// The memory for the tables of a trial, and the options with what is left for the series.
    table_bytes: f64,
    options: Options,
    /// The plan of the last extension of the series.
    pub(super) plan: Option<Plan>,
}

/// What the tests at one conductor come to.
pub(super) enum Verdict {
    Dropped,
    Accepted(Survivor, f64),
}

impl<'a> Search<'a> {
    pub(super) fn new(
        special: &'a [SpecialPrime],
        product: EulerProduct<'a>,
        gammas: usize,
        options: &Options,
    ) -> Result<Self> {
        let open = special.iter().filter(|own| own.is_open()).count();
        let each = LIST_COPIES * open.max(1) * (size_of::<Vec<i64>>() + 16 + size_of::<i64>() * (2 * gammas + 1));
        let share =
            if open > 0 { (SEARCH_SHARE * options.memory).min((2 * MOST_CANDIDATES * each) as f64) } else { 0.0 };
        let memory = options.memory - share - GRID_BYTES;
        if memory < GRID_BYTES / 2.0 {
            return Err(out_of_memory((2.0 * GRID_BYTES) as u64, options.memory as u64));
        }
        Ok(Self {
            special,
            product,
            gammas,
            kernel: Kernel::new(gammas),
            theta: None,
            lists: WeilLists::new(share as usize / (2 * each)),
            most_waiting: share as usize / (4 * (CLASS_BYTES + size_of::<usize>() * special.len())),
            is_exhaustive: true,
            table_bytes: share / 4.0 + 1e3,
            options: Options { memory, ..options.clone() },
            plan: None,
        })
    }

    /// The point −log A of a conductor.
    pub(super) fn centre(&self, conductor: &IBig) -> f64 {
        self.gammas as f64 * log(core::f64::consts::TAU) - 0.5 * log(conductor.to_f64().value())
    }

    /// The number of terms for the last test about a centre.
    fn terms_for(&self, centre: f64, reach: f64) -> Result<u64> {
        let size = self.theta.as_ref().map_or(1.0, |theta| theta.last_size);
        let terms = self.kernel.terms_for(centre - reach, TAIL * self.kernel.scale(centre - reach) / size);
        if terms <= MAX_SERIES_TERMS as f64 { Ok(terms.max(LEAST_TERMS) as u64) } else { Err(TOO_LARGE) }
    }

    /// The number of terms for a conductor, with the plan for finding them.
    pub(super) fn plan_for(&self, conductor: &IBig, account: &Account<'_>) -> Result<(u64, Plan)> {
        let terms = self.terms_for(self.centre(conductor), FIRST_REACH)?;
        let (mut plan, _) =
            account.lend(Role::Auxiliary, |monitor| self.product.plan(terms, &self.options, monitor))?;
        plan.bytes += GRID_BYTES as u64;
        Ok((terms, plan.lasting(plan.seconds + account.spent())))
    }

    pub(super) fn extend(&mut self, terms: u64, account: &Account<'_>) -> Outcome<()> {
        let (mut plan, left) =
            account.lend(Role::Auxiliary, |monitor| self.product.plan(terms, &self.options, monitor))?;
        account.options.check_time(account.spent() + plan.seconds)?;
        plan.bytes += GRID_BYTES as u64;
        let spread = account.lend(Role::Main, |monitor| -> Outcome<_> {
            monitor.plan(&plan);
            self.product.extend(terms, &left, monitor)?;
            Ok(self.product.spread(terms, monitor)?)
        })?;
        account.charge(plan.seconds);
        self.theta = Some(Theta::new(&self.kernel, &spread));
        // A resumed run may have nothing left to sweep.
        self.plan = Some(plan).filter(|plan| plan.engine.is_some()).or(self.plan).or(Some(plan));
        Ok(())
    }

    /// The candidates at each open prime for some exponents, unless they are too many.
    fn candidates(&mut self, exponents: &[usize], account: &Account<'_>) -> Result<Option<Vec<Open>>> {
        let mut open = Vec::new();
        for (own, &exponent) in self.special.iter().zip(exponents).filter(|(own, _)| own.is_open()) {
            let Some(candidates) = own.candidates(exponent, &mut self.lists) else { return Ok(None) };
            account.report(CANDIDATE_SECONDS * (candidates.len() + 1) as f64)?;
            account.options.check_time(account.spent())?;
            open.push(Open { p: own.p.get(), candidates });
        }
        Ok(Some(open))
    }

    /// Tests all the choices at one conductor, with more terms and further from the centre until at most one is left.
    pub(super) fn judge(&mut self, centre: f64, open: &[Open], account: &Account<'_>) -> Outcome<Verdict> {
        let mut reach = FIRST_REACH;
        let mut doublings = 0;
        loop {
            let needed = self.terms_for(centre, reach);
            let scale = self.kernel.scale(centre - reach);
            if let Some(theta) = &self.theta {
                let bytes = table_bytes(theta, open);
                if bytes > self.table_bytes {
                    return Err(
                        out_of_memory((4.0 * bytes / SEARCH_SHARE) as u64, account.options.memory as u64).into()
                    );
                }
                let error = theta.tail(&self.kernel, centre - reach) + theta.rounding() * scale;
                // The size of the last terms is only an estimate, so a few more are not worth another sweep.
                let is_last = needed.is_ok_and(|needed| theta.terms >= needed - needed / 8);
                let trial = Trial { theta, open, centre, reach };
                if is_last || error <= COARSEST * scale {
                    match &trial.survivors(DROPPED * error, account)?[..] {
                        [] => return Ok(Verdict::Dropped),
                        [one] if is_last && one.defect <= ACCEPTED * error => {
                            return Ok(Verdict::Accepted(one.clone(), one.defect / scale));
                        }
                        _ if is_last && doublings == MOST_DOUBLINGS => return Err(self.at_open_primes(TIE)),
                        _ if is_last => {
                            doublings += 1;
                            reach += core::f64::consts::LN_2;
                            continue;
                        }
                        _ => {}
                    }
                }
            }
            self.extend(
                needed.map_err(|error| if doublings > 0 { self.at_open_primes(TIE) } else { error.into() })?,
                account,
            )?;
        }
    }

    fn at_open_primes(&self, error: Error) -> SeriesError {
        let open = self.special.iter().filter(|own| own.is_open());
        SeriesError::about(error, open.map(|own| own.p.get()).collect(), Vec::new())
    }

    /// The order of vanishing at s = 1, and the first coefficient there.
    ///
    /// The r-th derivative of Λ(s)/A there is the integral of G(x − log A)·x^r. That is an even function for the r of the right
    /// parity, so the rule of the trapezium is all but exact.
    fn rank(&self, trial: &Trial<'_>, survivor: &Survivor) -> Result<(usize, f64)> {
        let values = trial.values(survivor);
        for rank in (usize::from(survivor.sign < 0)..=MOST_RANK).step_by(2) {
            let weight = |step: usize| {
                (1..=rank)
                    .fold(if step == 0 { STEP } else { 2.0 * STEP }, |weight, k| weight * step as f64 * STEP / k as f64)
            };
            let terms = values.iter().enumerate().map(|(step, value)| value * weight(step));
            let tails = (0..values.len())
                .map(|step| trial.theta.tail(&self.kernel, trial.centre + step as f64 * STEP) * weight(step));
            let error = tails.sum::<f64>() + INTEGRAL_ROUNDING * terms.clone().map(f64::abs).sum::<f64>();
            match terms.sum::<f64>() {
                coefficient if coefficient.abs() >= NONVANISHING * error => return Ok((rank, coefficient)),
                coefficient if coefficient.abs() > VANISHING * error => break,
                _ => {}
            }
        }
        Err(UNCLEAR_RANK)
    }

    /// The L-function with one conductor, if some choice of the factors fits.
    fn try_class(&mut self, (conductor, exponents): Class, account: &Account<'_>) -> Outcome<Option<Found>> {
        let centre = self.centre(&conductor);
        let Some(open) = self.candidates(&exponents, account)? else {
            self.is_exhaustive = false;
            return Ok(None);
        };
        let Verdict::Accepted(survivor, defect) = self.judge(centre, &open, account)? else { return Ok(None) };
        let theta = self.theta.as_ref().ok_or(Error::Internal("a choice was accepted without a test"))?;
        let (rank, leading) = self.rank(&Trial { theta, open: &open, centre, reach: 0.0 }, &survivor)?;
        let mut chosen = open.iter().zip(&survivor.choice).map(|(own, &index)| &own.candidates[index][..]);
        let complete = |(own, &exponent): (&SpecialPrime, &usize)| {
            own.completed(exponent, own.is_open().then(|| chosen.next()).flatten().unwrap_or(&[1]))
        };
        let primes = self.special.iter().zip(&exponents).map(complete).collect();
        Ok(Some(Found { conductor, sign: survivor.sign, rank, leading, terms: theta.terms, defect, primes }))
    }

    /// The time of trying all the choices for some exponents. There is none if there is no choice, or if they are too many.
    fn class_seconds(&mut self, exponents: &[usize]) -> Option<f64> {
        let sizes: Vec<f64> =
            self.special.iter().zip(exponents).map(|(own, &exponent)| own.estimate(exponent)).collect();
        let choices: f64 = sizes.iter().product();
        let fits = choices <= MOST_CHOICES && sizes.iter().all(|&size| size <= self.lists.most.max(1) as f64);
        self.is_exhaustive &= fits || choices == 0.0;
        (fits && choices > 0.0)
            .then(|| CLASS_SECONDS + CHOICE_SECONDS * choices + CANDIDATE_SECONDS * sizes.iter().sum::<f64>())
    }

    /// A larger conductor needs a longer series, and a smaller one has more candidates. So a conductor waits until trying it
    /// costs no more than the series has. The order does not bear on the result, since only one conductor can fit.
    pub(super) fn run(&mut self, account: &Account<'_>) -> Outcome<Found> {
        let mut conductors = Conductors::new(self.special);
        // By their times in microseconds.
        let mut waiting = BTreeSet::<(u64, Class)>::new();
        let mut spent = 0.0;
        let mut obstacle: Option<SeriesError> = None;
        let mut is_ascending = true;
        while is_ascending {
            let mut allowance = f64::INFINITY;
            match conductors.next().filter(|_| obstacle.is_none()) {
                Some(_) if waiting.len() + conductors.next.len() > self.most_waiting => {
                    self.is_exhaustive = false;
                    is_ascending = false;
                }
                Some(class) => match self.terms_for(self.centre(&class.0), FIRST_REACH) {
                    Ok(terms) => {
                        account.report(CLASS_SECONDS)?;
                        account.options.check_time(account.spent())?;
                        waiting.extend(self.class_seconds(&class.1).map(|seconds| ((seconds * 1e6) as u64, class)));
                        allowance = LEAST_ALLOWANCE + ALLOWANCE_FOR_A_TERM * terms as f64;
                    }
                    Err(error) => obstacle = Some(error.into()),
                },
                None => is_ascending = false,
            }
            while waiting.first().is_some_and(|(time, _)| spent + *time as f64 * 1e-6 <= allowance)
                && let Some((time, class)) = waiting.pop_first()
            {
                spent += time as f64 * 1e-6;
                match self.try_class(class, account) {
                    Ok(None) => {}
                    Ok(Some(found)) => return Ok(found),
                    // The series is too long for this conductor, and may not be for one that waits.
                    Err(error)
                        if matches!(error.error, Error::Time { .. } | Error::Memory { .. })
                            && error.primes.is_empty() =>
                    {
                        account.options.check_time(account.spent())?;
                        obstacle.get_or_insert(error);
                    }
                    Err(error) => return Err(error),
                }
            }
        }
        Err(obstacle.unwrap_or_else(|| self.at_open_primes(if self.is_exhaustive { NO_FIT } else { TOO_MANY })))
    }
}

/// The one choice that fits.
pub(super) struct Found {
    pub(super) conductor: IBig,
    pub(super) sign: i8,
    pub(super) rank: usize,
    pub(super) leading: f64,
    pub(super) terms: u64,
    pub(super) defect: f64,
    pub(super) primes: Vec<BadPrime>,
}
