//! An accumulating remainder forest: the products of the first steps of one matrix, each modulo its own prime power.
//!
//! The period and the parameters are formal multiples of p, so entries are truncated polynomials in them.
//! Steps are grouped in leaves, and the forest is walked one tree at a time, keeping only the product so far. The walk
//! keeps its own stacks in place of recursion, so that it can be saved between any two moves. The longest of those is one
//! product, or one [subtree](super::subtree) of a fraction of a second.

use super::common_factor::CommonFactor;
use super::integers::Integers;
use super::matrix::{FormalMatrix, Leaf, PrimeNeed};
use super::products::{Multiplier, Scratch};
use super::remainders::Modulus;
use super::steps::Steps;
use super::subtree::{Grower, middle};
use alloc::borrow::Cow;
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::real::log2;
use arithzeta_base::runtime::saved::{Saved, write_list};
use arithzeta_base::runtime::sorting;
use arithzeta_base::tuning;
use core::ops::Range;
use dashu_int::IBig;

/// A subtree is grown at once if each thread is planned to take at most this long over it.
const SUBTREE_SECONDS: f64 = 0.4;
/// The modulus of the needs that are left is worked out again once they have shrunk to this share of it.
const STALE_SHARE: f64 = 0.9;

/// One move of the walk. Its needs are a range of those of the forest.
#[derive(Clone, Debug)]
enum Move {
    /// Serves the needs, whose lengths lie after the start of `steps` and up to their end, from the newest prefix.
    /// Pushes the product of the steps, or an empty matrix if that is not wanted.
    Descend {
        steps: Range<u64>,
        needs: Range<u64>,
        is_wanted: bool,
    },
    /// Replaces the two newest products by theirs, or by an empty matrix if that is not wanted.
    Join {
        is_wanted: bool,
    },
    /// Divides the newest product, which is that of a leaf, by its common factor.
    Divide,
    /// Pushes the newest prefix, modulo the needs.
    Narrow {
        needs: Range<u64>,
    },
    /// Pushes the newest product times the newest prefix, modulo the needs.
    Extend {
        needs: Range<u64>,
    },
    DropPrefix,
    /// Makes the newest prefix the leaf for the needs.
    Serve {
        length: u64,
        needs: Range<u64>,
    },
    /// Ends a tree that has served the first needs, and keeps only the newest prefix.
    EndTree {
        served: u64,
    },
}

impl Saved for Move {
    fn write(&self, words: &mut Vec<u64>) {
        words.extend(match self {
            Self::Descend { steps, needs, is_wanted } => {
                [0, needs.start, needs.end, steps.start, steps.end, (*is_wanted).into()]
            }
            Self::Join { is_wanted } => [1, 0, 0, 0, 0, (*is_wanted).into()],
            Self::Narrow { needs } => [2, needs.start, needs.end, 0, 0, 0],
            Self::Extend { needs } => [3, needs.start, needs.end, 0, 0, 0],
            Self::DropPrefix => [4, 0, 0, 0, 0, 0],
            Self::Serve { length, needs } => [5, needs.start, needs.end, 0, *length, 0],
            Self::EndTree { served } => [6, 0, *served, 0, 0, 0],
            Self::Divide => [7, 0, 0, 0, 0, 0],
        });
    }

    fn read(words: &mut &[u64]) -> Option<Self> {
        let kind = u64::read(words)?;
        let needs = Range::read(words)?;
        let steps = Range::read(words)?;
        let is_wanted = bool::read(words)?;
        Some(match kind {
            0 => Self::Descend { steps, needs, is_wanted },
            1 => Self::Join { is_wanted },
            2 => Self::Narrow { needs },
            3 => Self::Extend { needs },
            4 => Self::DropPrefix,
            5 => Self::Serve { length: steps.end, needs },
            6 => Self::EndTree { served: needs.end },
            7 => Self::Divide,
            _ => return None,
        })
    }
}

/// The walk through the forest of one matrix, as far as it has come.
pub struct Forest {
    pub matrix: Arc<FormalMatrix>,
    /// Those not served by a finished tree, by length, which is a multiple of `span`.
    needs: Vec<PrimeNeed>,
    span: u64,
    next_prime: Option<u64>,
    /// The first step of the next tree.
    position: u64,
    /// The moves that are left in the current tree, the next one last.
    moves: Vec<Move>,
    /// Products of all the steps before some point, each modulo some needs. `None` is the identity, or one that no prime
    /// needs. The oldest is that of the steps before the current tree.
    prefixes: Vec<Option<Integers>>,
    /// Exact products of stretches of steps.
    products: Vec<Integers>,
    /// The products that are ready for their primes.
    pub leaves: Vec<Arc<Leaf>>,
    pub(crate) common_factor: Option<CommonFactor>,
    steps: Steps,
    /// The bits of the modulus of all the needs, and a multiple of that modulus.
    bits: f64,
    modulus: Option<Modulus>,
    /// The bits that a step adds to an entry, and its planned time.
    growth: f64,
    seconds: f64,
}

impl Saved for Forest {
    fn write(&self, words: &mut Vec<u64>) {
        self.matrix.write(words);
        self.needs.write(words);
        ((self.span, self.seconds), (self.position, self.growth)).write(words);
        self.moves.write(words);
        self.prefixes.write(words);
        self.products.write(words);
        self.leaves.len().write(words);
        for leaf in &self.leaves {
            leaf.length.write(words);
            write_list(&leaf.needs, words);
            leaf.product.write(words);
        }
    }

    fn read(words: &mut &[u64]) -> Option<Self> {
        let matrix = Arc::new(FormalMatrix::read(words)?);
        let needs = Vec::read(words)?;
        let ((span, seconds), (position, growth)) = Saved::read(words)?;
        let moves = Vec::read(words)?;
        let prefixes: Vec<Option<Integers>> = Vec::read(words)?;
        let row = matrix.size * matrix.monomials().len();
        let columns = prefixes.iter().flatten().next().map_or(matrix.size, |prefix| prefix.len() / row);
        let products = Vec::read(words)?;
        let leaf = |(length, (needs, product))| Arc::new(Leaf { matrix: matrix.clone(), length, needs, product });
        let leaves = Vec::read(words)?.into_iter().map(leaf).collect();
        Some(Self {
            position,
            growth,
            moves,
            prefixes,
            products,
            leaves,
            ..Self::new(matrix, needs, span, seconds, columns)
        })
    }
}

/// The bits of the product of the prime powers of some needs.
fn modulus_bits(needs: &[PrimeNeed]) -> f64 {
    needs.iter().map(|need| f64::from(need.digits * (need.p.ilog2() + 1))).sum()
}

impl Forest {
    /// Its leaves have only the last `columns` columns of each product. With fewer than all, the entries must be integers.
    pub fn new(matrix: Arc<FormalMatrix>, mut needs: Vec<PrimeNeed>, span: u64, seconds: f64, columns: usize) -> Self {
        needs.iter_mut().for_each(|need| need.length -= need.length % span);
        needs.retain(|need| need.length > 0);
        sorting::sort(&mut needs);
        needs.dedup();
        needs.shrink_to_fit();
        let size = matrix.size;
        let entry = |i: usize| IBig::from(u8::from(i / columns == size - columns + i % columns));
        let start = (columns < size).then(|| Integers::new(&(0..size * columns).map(entry).collect::<Vec<_>>()));
        let growth = log2(matrix.norm(needs.last().map_or(1, |need| need.length)));
        Self {
            steps: Steps::new(&matrix, columns),
            common_factor: matrix.cover_order.and_then(|order| CommonFactor::new(order, span, growth)),
            growth,
            matrix,
            next_prime: needs.iter().map(|need| need.p).min(),
            bits: modulus_bits(&needs),
            modulus: None,
            needs,
            span,
            position: 0,
            moves: Vec::new(),
            prefixes: vec![start],
            products: Vec::new(),
            leaves: Vec::new(),
            seconds,
        }
    }

    /// The least prime that is not fully served yet.
    pub fn next_prime(&self) -> Option<u64> {
        self.next_prime
    }

    fn needs(&self, range: &Range<u64>) -> &[PrimeNeed] {
        &self.needs[range.start as usize..range.end as usize]
    }

    /// The needs of a range whose length is at most `length`, and the others.
    fn split(&self, needs: &Range<u64>, length: u64) -> (Range<u64>, Range<u64>) {
        let middle = needs.start + self.needs(needs).partition_point(|need| need.length <= length) as u64;
        (needs.start..middle, middle..needs.end)
    }

    /// Puts some moves next in line, in this order.
    fn schedule(&mut self, moves: impl IntoIterator<Item = Move, IntoIter: DoubleEndedIterator>) {
        self.moves.extend(moves.into_iter().rev());
    }

    /// Begins the next tree. Its product is a fixed share of the length of the modulus that is left, or else as long as
    /// can be multiplied whole.
    fn begin_tree(&mut self, most_bits: usize) {
        let size = (tuning::tree::TREE_SHARE * self.bits).min(most_bits as f64);
        let last = self.needs.last().map_or(0, |need| need.length);
        let saved = self.common_factor.as_ref().map_or(0.0, |_| CommonFactor::bits_in_step(self.span));
        let leaves = ((size / (self.growth - saved).max(1.0)) as u64 / self.span).max(1);
        let steps = self.position..last.min(self.position + leaves * self.span);
        let (now, later) = self.split(&(0..self.needs.len() as u64), steps.end);
        self.position = steps.end;
        self.schedule([
            Move::Narrow { needs: now.clone() },
            Move::Descend { steps, needs: now.clone(), is_wanted: !later.is_empty() },
            Move::DropPrefix,
            Move::Extend { needs: later },
            Move::EndTree { served: now.end },
        ]);
    }

    /// Makes the move [`Move::Descend`], at once or by scheduling others. Returns the steps that it multiplied.
    fn descend(
        &mut self,
        steps: Range<u64>,
        needs: Range<u64>,
        is_wanted: bool,
        multiplier: &mut Multiplier<'_>,
    ) -> u64 {
        let length = steps.end - steps.start;
        let product = |steps| Move::Descend { steps, needs: 0..0, is_wanted: true };
        let is_brief = length as f64 * self.seconds <= SUBTREE_SECONDS * multiplier.threads as f64;
        if is_brief && length <= multiplier.options.pace || needs.is_empty() && (length == 1 || !is_wanted) {
            let (inner, last) = self.split(&needs, steps.end - 1);
            let grower = Grower {
                matrix: &self.matrix,
                steps: &self.steps,
                common_factor: self.common_factor.as_ref(),
                span: self.span,
                growth: self.growth,
            };
            let prefix = self.prefixes.last().and_then(Option::as_ref);
            let is_wanted = is_wanted || !last.is_empty();
            let (product, leaves) = grower.grow(steps.clone(), self.needs(&inner), is_wanted, prefix, multiplier);
            self.products.push(product);
            self.leaves.extend(leaves.into_iter().map(Arc::new));
            if !last.is_empty() {
                self.schedule([Move::Extend { needs: last.clone() }, Move::Serve { length: steps.end, needs: last }]);
            }
            return length;
        } else if needs.is_empty() {
            let middle = middle(&steps, self.span);
            self.schedule((length == self.span && self.common_factor.is_some()).then_some(Move::Divide));
            self.schedule([product(steps.start..middle), product(middle..steps.end), Move::Join { is_wanted }]);
        } else if length == self.span {
            let serve = Move::Serve { length: steps.end, needs: needs.clone() };
            self.schedule([product(steps), Move::Extend { needs }, serve]);
        } else {
            let middle = middle(&steps, self.span);
            let (early, late) = self.split(&needs, middle);
            self.schedule([
                Move::Narrow { needs: early.clone() },
                Move::Descend { steps: steps.start..middle, needs: early, is_wanted: is_wanted || !late.is_empty() },
                Move::DropPrefix,
                Move::Extend { needs: late.clone() },
                Move::Descend { steps: middle..steps.end, needs: late, is_wanted },
                Move::DropPrefix,
                Move::Join { is_wanted },
            ]);
        }
        0
    }

    /// The newest prefix, modulo some needs.
    fn narrowed(&self, needs: &[PrimeNeed], multiplier: &mut Multiplier<'_>) -> Option<Integers> {
        if needs.is_empty() {
            return None;
        }
        let prefix = self.prefixes.last()?.as_ref()?;
        Some(Modulus::of(needs, multiplier).reduce(Cow::Borrowed(prefix), multiplier))
    }

    /// The newest product times the newest prefix, modulo some needs.
    fn extended(&mut self, needs: &Range<u64>, multiplier: &mut Multiplier<'_>) -> Option<Integers> {
        let needs = &self.needs[needs.start as usize..needs.end as usize];
        if needs.is_empty() {
            return None;
        }
        let product = self.products.last()?;
        let prefix = self.prefixes.last_mut()?;
        if !matches!(self.moves.last(), Some(Move::EndTree { .. })) {
            let modulus = &mut Modulus::of(needs, multiplier);
            return Some(self.steps.extend(product, prefix.as_ref().map(Cow::Borrowed), modulus, multiplier));
        }
        // The end of a tree has no further use for the old prefix, and a modulus from an earlier tree will do.
        self.modulus.take_if(|modulus| modulus_bits(needs) < STALE_SHARE * modulus.bits() as f64);
        let modulus = self.modulus.get_or_insert_with(|| Modulus::of(needs, multiplier));
        Some(self.steps.extend(product, prefix.take().map(Cow::Owned), modulus, multiplier))
    }

    /// Makes one move, and returns the planned time that it stands for.
    pub fn advance(&mut self, scratch: &mut Scratch, options: &Options) -> f64 {
        let entries = self.steps.entries();
        let most_bits = scratch.most_bits(entries);
        let longest = (1.0 + tuning::tree::TREE_SHARE) * self.bits + self.growth * self.span as f64;
        let multiplier = &mut scratch.multiplier(entries, longest as usize, options);
        match self.moves.pop() {
            None => self.begin_tree(most_bits),
            Some(Move::Descend { steps, needs, is_wanted }) => {
                return self.descend(steps, needs, is_wanted, multiplier) as f64 * self.seconds;
            }
            Some(Move::Join { is_wanted }) => {
                let later = self.products.pop().unwrap_or_default();
                let earlier = self.products.pop().unwrap_or_default();
                self.products.push(if is_wanted {
                    self.steps.join(&later, &earlier, multiplier)
                } else {
                    Integers::default()
                });
            }
            Some(Move::Divide) => {
                let product = self.products.pop().zip(self.common_factor.as_ref());
                self.products.extend(product.map(|(product, factor)| factor.divide(product, multiplier)));
            }
            Some(Move::Narrow { needs }) => {
                let narrowed = self.narrowed(self.needs(&needs), multiplier);
                self.prefixes.push(narrowed);
            }
            Some(Move::Extend { needs }) => {
                let extended = self.extended(&needs, multiplier);
                self.prefixes.push(extended);
            }
            Some(Move::DropPrefix) => drop(self.prefixes.pop()),
            Some(Move::Serve { length, needs }) => {
                let matrix = self.matrix.clone();
                let needs = self.needs(&needs).to_vec();
                let product = self.prefixes.pop().flatten().unwrap_or_default();
                self.leaves.push(Arc::new(Leaf { matrix, length, needs, product }));
            }
            Some(Move::EndTree { served }) => {
                self.prefixes.drain(..self.prefixes.len() - 1);
                self.products.clear();
                self.bits -= modulus_bits(self.needs.drain(..served as usize).as_slice());
                self.next_prime = self.needs.iter().map(|need| need.p).min();
            }
        }
        0.0
    }
}
