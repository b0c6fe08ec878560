//! Computer algebra over finite fields, on the heap: what it takes to learn the shape of a scheme.

pub(crate) mod bivariate;
mod factor;
pub(crate) mod groebner;
pub(crate) mod linear;
pub(crate) mod multivariate;
mod tower;
mod univariate;

pub(crate) use tower::{Element, Tower};
pub(crate) use univariate::Univariate;

use crate::error::{Error, Result};
use core::cell::Cell;

/// The measured time of one product in a prime field, with the work around it.
const PRODUCT_SECONDS: f64 = 1e-8;

/// Keeps an analysis within its time and memory, whose needs are not known beforehand.
#[derive(Debug)]
pub(crate) struct Meter {
    products: Cell<u64>,
    seconds: f64,
    peak: Cell<f64>,
    bytes: f64,
    random: Cell<u64>,
}

impl Meter {
    pub(crate) const GAVE_UP: Error = Error::Unproved("the scheme is too large to analyse");

    pub(crate) fn new(seconds: f64, bytes: f64) -> Self {
        Self { products: Cell::new(0), seconds, peak: Cell::new(0.0), bytes, random: Cell::new(0) }
    }

    fn count(&self, products: usize) {
        self.products.set(self.products.get().saturating_add(products as u64));
    }

    /// Fails if the work so far, and `products` more, would take too long.
    pub(crate) fn afford(&self, products: f64) -> Result<()> {
        if (self.products.get() as f64 + products) * PRODUCT_SECONDS > self.seconds {
            Err(Self::GAVE_UP)
        } else {
            Ok(())
        }
    }

    /// Announces that up to `bytes` will be in use, or fails if they are too many.
    pub(crate) fn hold(&self, bytes: f64) -> Result<()> {
        if bytes > self.bytes {
            return Err(Error::Memory { needed: bytes as u64, available: self.bytes.max(0.0) as u64 });
        }
        self.peak.set(self.peak.get().max(bytes));
        Ok(())
    }

    pub(crate) fn peak(&self) -> f64 {
        self.peak.get()
    }

    pub(crate) fn reseed(&self, seed: u64) {
        self.random.set(seed);
    }

    /// The next number of a fixed sequence (SplitMix64). Choices affect how long an analysis takes, never its result.
    pub(crate) fn random(&self) -> u64 {
        self.random.set(self.random.get().wrapping_add(0x9e37_79b9_7f4a_7c15));
        let mixed = [(30, 0xbf58_476d_1ce4_e5b9), (27, 0x94d0_49bb_1331_11eb)].iter();
        let x = mixed.fold(self.random.get(), |x, &(shift, odd)| (x ^ x >> shift).wrapping_mul(odd));
        x ^ x >> 31
    }
}
