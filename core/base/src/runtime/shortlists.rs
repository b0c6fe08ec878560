//! The formulas that were worth pricing for a job at one prime of a sweep, kept for the primes just after it.
//!
//! Prices change slowly with p, so a formula that was far dearer than the best is not priced again until p has grown. This
//! bears only on the time of an answer.

use super::key::Key;
use alloc::vec::Vec;

/// A formula stays on a list if it takes at most this many times as long as the best.
pub const MARGIN: f64 = 3.0;
/// A list serves the primes that are within this fraction of its own.
const NEARNESS: u64 = 8;
/// The most lists that are kept.
const MOST_LISTS: usize = 32;

struct Shortlist {
    job: Key,
    p: u64,
    /// The formulas, as bits in the order in which they are priced.
    formulas: u32,
}

#[derive(Default)]
pub struct Shortlists(spin::Mutex<Vec<Shortlist>>);

impl Shortlists {
    /// The list for a job like this one at a prime near p, if there is one.
    pub fn near(&self, job: Key, p: u64) -> Option<u32> {
        let is_near = |list: &&Shortlist| list.job == job && list.p.abs_diff(p) <= list.p / NEARNESS;
        self.0.lock().iter().rev().find(is_near).map(|list| list.formulas)
    }

    pub fn keep(&self, job: Key, p: u64, formulas: u32) {
        let mut lists = self.0.lock();
        if lists.len() == MOST_LISTS {
            lists.remove(0);
        }
        lists.push(Shortlist { job, p, formulas });
    }
}
