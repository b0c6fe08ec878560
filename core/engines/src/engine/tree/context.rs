//! What one prime of a sweep knows of the others, and what the primes of a block ask of the forests.

use super::forest::Forest;
use super::matrix::{FormalMatrix, Leaf, PrimeNeed};
use alloc::sync::Arc;
use alloc::vec::Vec;
use arithzeta_base::poly::term::Term;
use arithzeta_base::runtime::real::log2;
use arithzeta_base::runtime::saved::saved_fields;

/// The bytes of a need's place in the lists of a forest.
const NEED_BYTES: f64 = 56.0;

/// The forest that one matrix calls for, before it is planted.
#[derive(Debug)]
pub struct ForestPlan {
    pub matrix: FormalMatrix,
    pub needs: Vec<PrimeNeed>,
    /// The planned time of a step, and the steps in a leaf.
    pub step_seconds: f64,
    pub span: u64,
    /// The memory that the forest takes however few the primes.
    pub least_bytes: f64,
}
saved_fields!(ForestPlan { matrix, needs, step_seconds, span, least_bytes });

impl ForestPlan {
    /// The number of primes that need it.
    fn primes(&self) -> usize {
        self.needs.chunk_by(|first, second| first.p == second.p).count()
    }
}

/// The forests that a block of primes calls for.
#[derive(Debug, Default)]
pub struct ForestPlans(Vec<ForestPlan>);
saved_fields!(ForestPlans { 0 });

impl ForestPlans {
    pub fn add(&mut self, new: ForestPlan) {
        match self.0.iter_mut().find(|plan| plan.matrix == new.matrix) {
            Some(plan) => {
                plan.needs.extend(new.needs);
                plan.span = plan.span.min(new.span);
            }
            None => self.0.push(new),
        }
    }

    pub fn merge(&mut self, other: Self) {
        other.0.into_iter().for_each(|plan| self.add(plan));
    }

    pub fn matrices(&self) -> impl Iterator<Item = &FormalMatrix> {
        self.0.iter().map(|plan| &plan.matrix)
    }

    /// The part of the memory of the forests that grows with the number of primes.
    pub fn bytes(&self) -> f64 {
        let each = |ForestPlan { matrix, needs, .. }: &ForestPlan| {
            let bits = needs.last().map_or(0.0, |need| f64::from(need.digits) * log2(need.p as f64));
            needs.len() as f64 * (bits * matrix.bytes_per_bit() + NEED_BYTES)
        };
        self.0.iter().map(each).sum()
    }

    /// The rest of it, which is needed by one forest at a time.
    pub fn least_bytes(&self) -> f64 {
        self.0.iter().map(|plan| plan.least_bytes).fold(0.0, f64::max)
    }

    /// The fewest primes that one of the forests of [`Self::plant`] would serve.
    pub fn fewest_served(&self, least: usize) -> Option<usize> {
        self.0.iter().map(ForestPlan::primes).filter(|&primes| primes >= least).min()
    }

    /// A forest for each matrix that at least `least` primes need. The others are not worth one. Only the last
    /// `most_columns` columns of the products for first rows are found.
    pub fn plant(self, least: usize, most_columns: usize) -> Vec<Forest> {
        let plant = |ForestPlan { matrix, needs, span, step_seconds, .. }| {
            let columns = if matrix.is_of_first_rows() { matrix.size.min(most_columns) } else { matrix.size };
            Forest::new(Arc::new(matrix), needs, span, step_seconds, columns)
        };
        self.0.into_iter().filter(|plan| plan.primes() >= least).map(plant).collect()
    }
}

/// A sweep visits each prime twice.
#[derive(Debug)]
pub enum Visit {
    /// The first visit only notes which products the prime would need.
    First(spin::mutex::SpinMutex<ForestPlans>),
    /// The second reads them from the leaves of the forests.
    Second(Vec<Arc<Leaf>>),
}

/// What a computation inside a sweep knows of the others.
#[derive(Debug)]
pub struct SweepContext {
    /// Forms over the integers. One that is congruent to a form of this prime is used as its lift.
    pub lifts: Arc<Vec<Vec<Term>>>,
    /// The largest prime of the block.
    pub last: u64,
    /// The steps of a forest that fall to each prime of the block.
    pub steps_per_prime: f64,
    /// The memory that forests may take.
    pub bytes: f64,
    pub visit: Visit,
}

impl SweepContext {
    /// Replaces each form by the one over the integers that it is a reduction of, if there is one.
    pub fn adopt_lifts<'a>(&self, p: u64, forms: impl Iterator<Item = &'a mut Vec<Term>>) {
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
