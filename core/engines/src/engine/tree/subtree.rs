//! A subtree that is small enough to be grown at once, with its branches on different threads.
//!
//! On the way up it multiplies the steps. Of each earlier half it keeps only the product modulo the needs of the later half,
//! which is far shorter. On the way down those carry a prefix to every leaf.

use super::common_factor::CommonFactor;
use super::integers::Integers;
use super::matrix::{FormalMatrix, Leaf, PrimeNeed};
use super::products::Multiplier;
use super::remainders::Modulus;
use super::steps::Steps;
use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::tuning;
use core::ops::Range;

/// A subtree is spread over the threads in about this many branches for each, so that none is idle for long.
const BRANCHES_FOR_A_THREAD: usize = 8;

/// What all the subtrees of a forest share.
#[derive(Clone, Copy)]
pub(super) struct Grower<'a> {
    pub(super) matrix: &'a Arc<FormalMatrix>,
    pub(super) steps: &'a Steps,
    pub(super) common_factor: Option<&'a CommonFactor>,
    /// The steps in a leaf, and the bits that a step adds to an entry.
    pub(super) span: u64,
    pub(super) growth: f64,
}

/// The needs whose lengths lie in a range of steps, with what carries the prefix at its start to each of them.
struct Node<'a> {
    modulus: Modulus,
    branches: Branches<'a>,
}

enum Branches<'a> {
    /// All have the length at which the range starts.
    None(&'a [PrimeNeed]),
    /// Some lie in its later half, which the product of the earlier one leads to.
    Two { early: Option<Box<Node<'a>>>, product: Integers, late: Box<Node<'a>> },
}

/// Where some steps are halved. A leaf is cut only once it stands alone.
pub(super) fn middle(steps: &Range<u64>, span: u64) -> u64 {
    let length = steps.end - steps.start;
    steps.start + if length > span { length.div_ceil(span) / 2 * span } else { length / 2 }
}

impl<'a> Grower<'a> {
    /// The product of some steps if that is wanted, and the leaves of the needs among them. Their lengths lie from the
    /// first step to before the end, and the prefix is that of the first step.
    pub(super) fn grow(
        &self,
        steps: Range<u64>,
        needs: &'a [PrimeNeed],
        is_wanted: bool,
        prefix: Option<&Integers>,
        multiplier: &mut Multiplier<'_>,
    ) -> (Integers, Vec<Leaf>) {
        let tasks = if multiplier.threads > 1 { BRANCHES_FOR_A_THREAD * multiplier.threads } else { 1 };
        let (product, node) = self.up(steps, needs, is_wanted, multiplier, tasks);
        let leaves = node.map(|node| self.down(*node, prefix, multiplier, tasks));
        (product, leaves.unwrap_or_default())
    }

    /// The product of some number of steps, without its common factor if they are a leaf.
    fn divided(&self, product: Integers, length: u64, multiplier: &mut Multiplier<'_>) -> Integers {
        match self.common_factor {
            Some(factor) if length == self.span => factor.divide(product, multiplier),
            _ => product,
        }
    }

    fn up(
        &self,
        steps: Range<u64>,
        needs: &'a [PrimeNeed],
        is_wanted: bool,
        multiplier: &mut Multiplier<'_>,
        tasks: usize,
    ) -> (Integers, Option<Box<Node<'a>>>) {
        let length = steps.end - steps.start;
        if needs.last().is_some_and(|last| last.length == steps.start) {
            let node = Node { modulus: Modulus::of(needs, multiplier), branches: Branches::None(needs) };
            return (self.up(steps, &[], is_wanted, multiplier, tasks).0, Some(Box::new(node)));
        } else if needs.is_empty() && !is_wanted {
            return Default::default();
        } else if needs.is_empty() && (length == 1 || length as f64 * self.growth <= tuning::tree::DIRECT_BITS) {
            return (self.divided(self.steps.direct(self.matrix, steps), length, multiplier), None);
        }
        let middle = middle(&steps, self.span);
        let (early, late) = needs.split_at(needs.partition_point(|need| need.length < middle));
        let is_early_wanted = is_wanted || !late.is_empty();
        let [(earlier, early), (later, late)] = multiplier.both(
            [&mut |own, tasks| self.up(steps.start..middle, early, is_early_wanted, own, tasks), &mut |own, tasks| {
                self.up(middle..steps.end, late, is_wanted, own, tasks)
            }],
            self.steps.entries(),
            tasks,
        );
        let whole = if is_wanted {
            self.divided(self.steps.join(&later, &earlier, multiplier), length, multiplier)
        } else {
            Integers::default()
        };
        drop(later);
        let Some(mut late) = late else { return (whole, early) };
        let product = late.modulus.reduce(Cow::Owned(earlier), multiplier);
        let modulus = late.modulus.times(early.as_ref().map(|early| &early.modulus), multiplier);
        (whole, Some(Box::new(Node { modulus, branches: Branches::Two { early, product, late } })))
    }

    /// The prefix is right modulo the needs of the node, and may be longer than their modulus.
    fn down(
        &self,
        mut node: Node<'_>,
        prefix: Option<&Integers>,
        multiplier: &mut Multiplier<'_>,
        tasks: usize,
    ) -> Vec<Leaf> {
        let (mut early, product, late) = match node.branches {
            Branches::None(needs) => {
                let product = prefix.cloned().unwrap_or_default();
                return vec![Leaf {
                    matrix: self.matrix.clone(),
                    length: needs[0].length,
                    needs: needs.to_vec(),
                    product,
                }];
            }
            Branches::Two { early, product, late } => (early, product, late),
        };
        // The last reduction before a leaf is left to its primes.
        let narrowed = prefix
            .filter(|prefix| !node.modulus.bounds(prefix))
            .map(|prefix| node.modulus.reduce(Cow::Borrowed(prefix), multiplier));
        let prefix = narrowed.as_ref().or(prefix);
        let mut late = Some(late);
        let [mut leaves, later] = multiplier.both(
            [
                &mut |own, tasks| early.take().map_or(Vec::new(), |early| self.down(*early, prefix, own, tasks)),
                &mut |own, tasks| {
                    late.take().map_or(Vec::new(), |mut late| {
                        let extended = self.steps.extend(&product, prefix.map(Cow::Borrowed), &mut late.modulus, own);
                        self.down(*late, Some(&extended), own, tasks)
                    })
                },
            ],
            self.steps.entries(),
            tasks,
        );
        leaves.extend(later);
        leaves
    }
}
