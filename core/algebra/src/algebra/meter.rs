//! Keeps the algebra of an analysis within its time and memory, whose needs are not known beforehand.

use super::dense::Transforms;
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::error::{Error, Result, analysis_too_long, out_of_memory};
use arithzeta_base::tuning;
use core::cell::{Cell, RefCell};

/// Work is charged to the account, and the monitor hears of it, after this many products.
const PRODUCTS_IN_REPORT: u64 = 200_000;
/// The steps after one that does not fit are likely to need more still, so a refusal asks for this many times its bytes.
const SPARE_FACTOR: f64 = 1.5;

/// The time and the memory of one analysis, and its source of random numbers.
pub struct Meter<'a> {
    pub account: &'a Account<'a>,
    /// The products that have not been charged yet.
    products: Cell<u64>,
    /// The analysis gives up when the account has spent this much, even if the time limit allows more.
    deadline: Cell<f64>,
    bytes: f64,
    peak: Cell<f64>,
    /// The bytes that the callers of the present step keep. See [`Self::keeping`].
    kept: Cell<f64>,
    /// The bytes that are set aside for transforms, beside those that are held.
    reserved: Cell<f64>,
    pub(crate) transforms: RefCell<Transforms>,
    pub random: Cell<u64>,
}

impl<'a> Meter<'a> {
    /// The refusal of equations whose algebra leaves the range of our exponents or of a Hilbert series.
    pub const TOO_LARGE: Error = Error::Unproved("the degrees of these equations are too large to analyse");

    /// A meter for at most `seconds` of work in `bytes` of memory.
    pub fn new(account: &'a Account<'a>, seconds: f64, bytes: f64) -> Self {
        Self {
            account,
            products: Cell::new(0),
            deadline: Cell::new(account.spent() + seconds),
            bytes,
            peak: Cell::new(0.0),
            kept: Cell::new(0.0),
            reserved: Cell::new(0.0),
            transforms: RefCell::default(),
            random: Cell::new(0),
        }
    }

    /// Notes work that has been done, in products of the prime field.
    pub(crate) fn count_products(&self, products: usize) {
        self.products.set(self.products.get().saturating_add(products as u64));
    }

    /// Fails if the work so far has taken too long, or if the monitor asks to stop. Every long loop calls this.
    pub fn check(&self) -> Result<()> {
        self.afford_seconds(0.0)
    }

    /// Fails if the work so far and `products` more would take too long, or if the monitor asks to stop.
    pub(crate) fn afford(&self, products: f64) -> Result<()> {
        self.afford_seconds(products * tuning::algebra::PRODUCT)
    }

    /// The same, for work that is measured in seconds.
    pub fn afford_seconds(&self, seconds: f64) -> Result<()> {
        if self.products.get() >= PRODUCTS_IN_REPORT {
            self.account.report(self.products.take() as f64 * tuning::algebra::PRODUCT)?;
        }
        let total = self.seconds() + seconds;
        if total > self.deadline.get() || self.account.options.check_time(total).is_err() {
            return Err(analysis_too_long(self.account.options.seconds));
        }
        Ok(())
    }

    /// Makes this the meter of a step of another's work, which has only the time and the memory that the other has left.
    pub fn nest_in(&self, outer: &Self) {
        self.deadline.set(outer.deadline.get());
        self.kept.set(outer.kept.get() + outer.reserved.get());
    }

    /// Does some work that is not essential. There is no outcome if it would take more than some seconds.
    pub fn within_seconds<T>(&self, seconds: f64, work: impl FnOnce() -> Result<Option<T>>) -> Result<Option<T>> {
        let outer = self.deadline.get();
        let own = self.seconds() + seconds;
        self.deadline.set(outer.min(own));
        let outcome = work();
        self.deadline.set(outer);
        match outcome {
            Err(Error::Analysis { .. }) if own < outer && self.account.options.check_time(own).is_ok() => Ok(None),
            outcome => outcome,
        }
    }

    /// Announces that up to `bytes` will be in use, or fails if they are too many.
    pub fn hold(&self, bytes: f64) -> Result<()> {
        let bytes = bytes + self.kept.get();
        if bytes + self.reserved.get() > self.bytes {
            self.reserved.set(0.0);
            self.transforms.take();
        }
        if bytes > self.bytes {
            return Err(out_of_memory(
                arithzeta_base::runtime::cost::whole_bytes(SPARE_FACTOR * bytes),
                self.bytes as u64,
            ));
        } else if bytes > self.account.options.planning_memory {
            return Err(Error::Cancelled);
        }
        self.peak.set(self.peak.get().max(bytes + self.reserved.get()));
        Ok(())
    }

    /// Does some work while the caller keeps `bytes`, which leaves that much less for the work.
    pub fn keeping<T>(&self, bytes: f64, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.hold(bytes)?;
        let before = self.kept.replace(self.kept.get() + bytes);
        let outcome = work();
        self.kept.set(before);
        outcome
    }

    /// Whether `bytes` more would fit easily. A method that is only quicker asks this before it takes them.
    pub fn has_room(&self, bytes: f64) -> bool {
        2.0 * (self.peak.get() + bytes) <= self.bytes
    }

    /// Sets `bytes` aside for transforms, if they fit easily.
    pub(crate) fn reserve(&self, bytes: f64) -> bool {
        let more = bytes - self.reserved.get();
        if more > 0.0 && self.has_room(more) {
            self.reserved.set(bytes);
            self.peak.set(self.peak.get() + more);
        }
        bytes <= self.reserved.get()
    }

    /// The time that its account has spent, with the work that is yet to be charged.
    pub fn seconds(&self) -> f64 {
        self.account.spent() + self.products.get() as f64 * tuning::algebra::PRODUCT
    }

    pub fn peak(&self) -> f64 {
        self.peak.get()
    }

    pub fn reseed(&self, seed: u64) {
        self.random.set(seed);
    }

    /// The next number of a fixed random sequence. Choices affect how long an analysis takes, never its result.
    pub fn random(&self) -> u64 {
        let mut generator = fastrand::Rng::with_seed(self.random.get());
        let number = generator.u64(..);
        self.random.set(generator.get_seed());
        number
    }
}

impl Drop for Meter<'_> {
    fn drop(&mut self) {
        self.account.charge(self.products.get() as f64 * tuning::algebra::PRODUCT);
    }
}
