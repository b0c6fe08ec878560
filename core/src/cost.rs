//! Estimates of time and memory, and how they combine.

use crate::error::{Error, Result};
use crate::options::{Algorithm, Options};

/// What a computation will do and cost, known before it starts.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Plan {
    /// The engine that does the main work.
    pub algorithm: Algorithm,
    /// The p-adic digits λ sought, or 0 if the counts are found exactly.
    pub digits: u32,
    /// The peak working memory.
    pub bytes: u64,
    /// The estimated time on a desktop processor.
    pub seconds: f64,
}

/// The cost of one stage, or of several in a row.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cost {
    pub(crate) bytes: f64,
    pub(crate) seconds: f64,
    /// The engine of the longest stage, with that stage's time.
    main: Option<(Algorithm, f64)>,
}

impl Cost {
    pub(crate) const FREE: Self = Self::of(0.0, 0.0);

    /// A stage that belongs to no engine.
    pub(crate) const fn of(bytes: f64, seconds: f64) -> Self {
        Self { bytes, seconds, main: None }
    }

    /// A stage that an engine carries out.
    pub(crate) fn engine(algorithm: Algorithm, bytes: f64, seconds: f64) -> Self {
        Self { bytes, seconds, main: Some((algorithm, seconds)) }
    }

    /// This stage and then another, which reuses its memory.
    #[inline(never)]
    pub(crate) fn then(self, next: Self) -> Self {
        let main = match (self.main, next.main) {
            (Some(first), Some(second)) if second.1 > first.1 => next.main,
            _ => self.main.or(next.main),
        };
        Self { bytes: self.bytes.max(next.bytes), seconds: self.seconds + next.seconds, main }
    }

    /// Plans a stage within what `budget` leaves once its caller holds `held` bytes.
    pub(crate) fn holding(held: f64, budget: f64, stage: impl FnOnce(f64) -> Result<Self>) -> Result<Self> {
        let cost = stage(budget - held)?;
        Ok(Self { bytes: cost.bytes + held, ..cost })
    }

    /// Whether this is the better choice: the faster of those that fit `budget`, or else the leaner.
    pub(crate) fn beats(&self, other: &Self, budget: f64) -> bool {
        if self.bytes <= budget && other.bytes <= budget {
            self.seconds < other.seconds
        } else {
            self.bytes < other.bytes
        }
    }

    /// The public summary, or the refusal that the limits call for.
    pub(crate) fn admit(self, digits: u32, options: &Options) -> Result<Plan> {
        if self.bytes > options.memory {
            return Err(Error::Memory { needed: self.bytes as u64, available: options.memory as u64 });
        }
        if self.seconds > options.seconds {
            return Err(Error::Time { estimate: self.seconds, limit: options.seconds });
        }
        // With no work left for an engine, the one that was named has done all there is.
        let algorithm = self.main.map(|main| main.0).or(options.algorithm).unwrap_or(Algorithm::Enumerate);
        Ok(Plan { algorithm, digits, bytes: self.bytes as u64, seconds: self.seconds })
    }
}

/// Keeps the best of the methods offered to it, or the first reason why one cannot be used.
pub(crate) struct Choice<M> {
    budget: f64,
    best: Option<(M, Cost)>,
    obstacle: Option<Error>,
}

impl<M> Choice<M> {
    pub(crate) fn within(budget: f64) -> Self {
        Self { budget, best: None, obstacle: None }
    }

    pub(crate) fn offer(&mut self, method: M, cost: Result<Cost>) {
        match cost {
            Ok(cost) if self.best.as_ref().is_none_or(|best| cost.beats(&best.1, self.budget)) => {
                self.best = Some((method, cost));
            }
            Ok(_) => {}
            Err(error) => self.reject(error),
        }
    }

    pub(crate) fn reject(&mut self, error: Error) {
        self.obstacle = self.obstacle.or(Some(error));
    }

    /// The winner. It may be over budget, if every method is.
    pub(crate) fn best(self) -> Result<(M, Cost)> {
        self.best.ok_or(self.obstacle.unwrap_or(Error::Unsupported("the named engine cannot serve this input")))
    }
}

/// `base` to a small power.
pub(crate) fn power(base: f64, exponent: usize) -> f64 {
    (0..exponent.min(2048)).fold(1.0, |product, _| product * base)
}

/// The binary logarithm of a positive number, rounded up by at most 2^-16.
pub(crate) fn log2(x: f64) -> f64 {
    let exponent = (x.to_bits() >> 52) as i32 - 1023;
    let mut mantissa = f64::from_bits(x.to_bits() & ((1 << 52) - 1) | 1023 << 52);
    let mut fraction = 0;
    for _ in 0..16 {
        mantissa *= mantissa;
        fraction *= 2;
        if mantissa >= 2.0 {
            (mantissa, fraction) = (mantissa * 0.5, fraction + 1);
        }
    }
    f64::from(exponent) + f64::from(fraction + 1) * (1.0 / 65536.0)
}
