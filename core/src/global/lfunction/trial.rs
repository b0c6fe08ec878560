//! Tests the functional equation at one conductor, for every choice of the factors that are not known.
//!
//! A local series Σ c_k·T^k at p turns G(y) into Σ (c_k/p^k)·G(y + k·log p). That is linear in each local series, so one
//! table of values serves all the choices.

use super::series::inverse_series;
use super::theta::{STEP, Theta};
use super::weil::Small;
use alloc::{vec, vec::Vec};
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::error::Result;
use libm::log;

/// The two sides of the equation are compared at this many points.
const POINTS: usize = 3;
/// An entry of a table: for each point, the values below the centre and above it.
type Sides = [[f64; POINTS]; 2];
/// The time of multiplying one entry, and of one value of a theta function.
const ENTRY_SECONDS: f64 = 6e-9;
const VALUE_SECONDS: f64 = 4e-8;
/// Work is reported in parts of about this long.
const REPORT_SECONDS: f64 = 1e-3;

/// A prime whose factor is to be chosen, with the polynomials that can complete it.
pub(super) struct Open {
    pub(super) p: u64,
    pub(super) candidates: Vec<Small>,
}

/// A choice that fits the functional equation, as far as the test can tell.
#[derive(Clone, Debug)]
pub(super) struct Survivor {
    /// For each open prime, the index of its candidate.
    pub(super) choice: Vec<usize>,
    pub(super) sign: i8,
    /// The largest difference between the two sides.
    pub(super) defect: f64,
}

/// The number of the powers of p, from p^0 on, that a theta function has terms for.
fn powers(theta: &Theta, p: u64) -> usize {
    theta.terms.ilog(p) as usize + 1
}

/// The c_k/p^k of 1/f.
fn normalised_series(f: &[i64], p: u64, series: &mut [f64]) {
    let scaled = f.iter().scan(1.0, |power, &c| Some(c as f64 / core::mem::replace(power, *power * p as f64)));
    inverse_series(scaled, series);
}

/// The log n up to the last term, for each product n of powers of some primes. The last exponent changes first.
fn shifts(theta: &Theta, open: &[Open]) -> Vec<f64> {
    open.iter().fold(vec![0.0], |shifts, own| {
        let with_powers = |&shift: &f64| (0..powers(theta, own.p)).map(move |k| shift + k as f64 * log(own.p as f64));
        shifts.iter().flat_map(with_powers).collect()
    })
}

/// The bytes of the tables for some open primes.
pub(super) fn table_bytes(theta: &Theta, open: &[Open]) -> f64 {
    2.0 * size_of::<(Sides, f64)>() as f64 * open.iter().map(|own| powers(theta, own.p) as f64).product::<f64>()
}

pub(super) struct Trial<'a> {
    pub(super) theta: &'a Theta,
    pub(super) open: &'a [Open],
    /// The point −log A, and the distance from there to the last point of the test.
    pub(super) centre: f64,
    pub(super) reach: f64,
}

/// The walk through the choices.
struct Choosing<'a> {
    trial: &'a Trial<'a>,
    account: &'a Account<'a>,
    threshold: f64,
    choice: Vec<usize>,
    survivors: Vec<Survivor>,
    unreported: f64,
}

impl Choosing<'_> {
    /// Goes on from the table of the primes that have no candidate yet. Two survivors are enough to show a tie.
    fn choose(&mut self, table: &[Sides]) -> Result<()> {
        let Some(own) = self.trial.open.get(self.choice.len()) else {
            let [below, above] = table[0];
            for sign in [1, -1] {
                let defect = below.iter().zip(above).map(|(x, y)| (x - f64::from(sign) * y).abs()).fold(0.0, f64::max);
                self.survivors.extend((defect <= self.threshold).then(|| Survivor {
                    choice: self.choice.clone(),
                    sign,
                    defect,
                }));
            }
            return Ok(());
        };
        let mut series = vec![0.0; powers(self.trial.theta, own.p)];
        let mut rest = vec![Sides::default(); table.len() / series.len()];
        for (index, candidate) in own.candidates.iter().enumerate() {
            normalised_series(candidate, own.p, &mut series);
            rest.fill(Sides::default());
            for (c, part) in series.iter().zip(table.chunks(rest.len())) {
                let sums = rest.as_flattened_mut().as_flattened_mut().iter_mut();
                sums.zip(part.as_flattened().as_flattened()).for_each(|(sum, value)| *sum += c * value);
            }
            self.unreported += ENTRY_SECONDS * (table.len() + series.len() * candidate.len()) as f64;
            if self.unreported > REPORT_SECONDS {
                self.account.report(core::mem::take(&mut self.unreported))?;
                self.account.options.check_time(self.account.spent())?;
            }
            self.choice.push(index);
            self.choose(&rest)?;
            self.choice.pop();
            if self.survivors.len() > 1 {
                break;
            }
        }
        Ok(())
    }
}

impl Trial<'_> {
    /// The first two choices, or all if they are fewer, whose defects are at most some threshold.
    pub(super) fn survivors(&self, threshold: f64, account: &Account<'_>) -> Result<Vec<Survivor>> {
        let sides = |&shift: &f64| {
            let at = |side: f64, i: usize| self.centre + shift + side * self.reach * (i + 1) as f64 / POINTS as f64;
            let is_zero = at(-1.0, POINTS) > self.theta.end();
            [-1.0, 1.0].map(|side| core::array::from_fn(|i| if is_zero { 0.0 } else { self.theta.at(at(side, i)) }))
        };
        let table: Vec<Sides> = shifts(self.theta, self.open).iter().map(sides).collect();
        let unreported = VALUE_SECONDS * (2 * POINTS * table.len()) as f64;
        let mut choosing =
            Choosing { trial: self, account, threshold, choice: Vec::new(), survivors: Vec::new(), unreported };
        choosing.choose(&table)?;
        account.report(choosing.unreported)?;
        Ok(choosing.survivors)
    }

    /// The theta function of the whole series of a survivor, at the centre and then at each step above it.
    pub(super) fn values(&self, survivor: &Survivor) -> Vec<f64> {
        let mut coefficients = vec![1.0];
        for (own, &index) in self.open.iter().zip(&survivor.choice) {
            let mut series = vec![0.0; powers(self.theta, own.p)];
            normalised_series(&own.candidates[index], own.p, &mut series);
            coefficients = coefficients.iter().flat_map(|c| series.iter().map(move |own| c * own)).collect();
        }
        let length = self.theta.end() - self.centre;
        let mut terms: Vec<(f64, f64)> = shifts(self.theta, self.open).into_iter().zip(coefficients).collect();
        terms.retain(|&(shift, c)| shift < length && c != 0.0);
        let value = |step: usize| {
            terms.iter().map(|(shift, c)| c * self.theta.at(self.centre + shift + step as f64 * STEP)).sum()
        };
        (0..=(length / STEP) as usize).map(value).collect()
    }
}
