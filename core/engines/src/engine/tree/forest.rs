//! An accumulating remainder forest: the products of the first steps of one matrix, each modulo its own prime power.
//!
//! The period and the parameters are formal multiples of p, so entries are truncated polynomials in them.
//! Steps are grouped in leaves, and the forest is walked one tree at a time, keeping only the product so far. The walk
//! keeps its own stacks in place of recursion, so that it can be saved between any two products.

use super::integers::{BatchMultiplier, Pattern, bits, from_limbs};
use super::matrix::{FormalMatrix, Leaf, PolynomialMatrix, PrimeNeed};
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::poly::monomial;
use arithzeta_base::poly::term::{Exponents, SLOTS};
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::real::log2;
use arithzeta_base::runtime::saved::{Saved, write_list};
use arithzeta_base::runtime::sorting;
use arithzeta_base::tuning;
use core::ops::Range;
use dashu_int::IBig;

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
    prefixes: Vec<Option<PolynomialMatrix>>,
    /// Exact products of stretches of steps.
    products: Vec<PolynomialMatrix>,
    /// The products that are ready for their primes.
    pub leaves: Vec<Arc<Leaf>>,
    pattern: Pattern,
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
        let prefixes = Vec::read(words)?;
        let products = Vec::read(words)?;
        let leaf = |(length, (needs, product))| Arc::new(Leaf { matrix: matrix.clone(), length, needs, product });
        let leaves = Vec::read(words)?.into_iter().map(leaf).collect();
        Some(Self { position, growth, moves, prefixes, products, leaves, ..Self::new(matrix, needs, span, seconds) })
    }
}

/// The product of the prime powers of some needs.
fn modulus(needs: &[PrimeNeed]) -> IBig {
    match needs {
        [] => IBig::ONE,
        [need] => IBig::from(need.p).pow(need.digits as usize),
        _ => modulus(&needs[..needs.len() / 2]) * modulus(&needs[needs.len() / 2..]),
    }
}

/// Adds `scale` times a number in two's complement to another of the same length.
#[inline(always)]
fn add_multiple(sum: &mut [u64], x: &[u64], scale: i64) {
    let size = u128::from(scale.unsigned_abs());
    let mut carry = 0;
    // Subtracting is adding to the complement.
    let flip = (scale >> 63) as u64;
    for (sum, &x) in sum.iter_mut().zip(x) {
        let total = size * u128::from(x) + u128::from(*sum ^ flip) + carry;
        *sum = total as u64 ^ flip;
        carry = total >> 64;
    }
}

impl Forest {
    pub fn new(matrix: Arc<FormalMatrix>, mut needs: Vec<PrimeNeed>, span: u64, seconds: f64) -> Self {
        needs.iter_mut().for_each(|need| need.length -= need.length % span);
        needs.retain(|need| need.length > 0);
        sorting::sort(&mut needs);
        needs.dedup();
        let size = matrix.size;
        let terms = matrix.monomials();
        let pairs = |w: &Exponents| -> Vec<(usize, usize)> {
            let rest = |u: &Exponents| core::array::from_fn(|i| if i == 0 { 0 } else { w[i] - u[i] });
            let divisors = (0..).zip(&terms).filter(|(_, u)| (1..SLOTS).all(|i| u[i] <= w[i]));
            divisors.map(|(i, u)| (i, monomial::rank(matrix.variables(), &rest(u)))).collect()
        };
        let pairs: Vec<_> = terms.iter().map(pairs).collect();
        let c = terms.len();
        let entry = |column: usize, pairs: &[(usize, usize)]| {
            (0..size).flat_map(|k| pairs.iter().map(move |&(i, j)| (k * c + i, (k * size + column) * c + j))).collect()
        };
        let pattern = (0..size).flat_map(|column| pairs.iter().map(move |pairs| entry(column, pairs))).collect();
        let start = matrix.wants_last_column().then(|| (1..=size).map(|i| IBig::from(u8::from(i == size))).collect());
        let growth = log2(matrix.norm(needs.last().map_or(1, |need| need.length)));
        Self {
            matrix,
            next_prime: needs.iter().map(|need| need.p).min(),
            needs,
            span,
            position: 0,
            moves: Vec::new(),
            prefixes: vec![start],
            products: Vec::new(),
            leaves: Vec::new(),
            pattern,
            growth,
            seconds,
        }
    }

    /// The least prime that is not fully served yet.
    pub fn next_prime(&self) -> Option<u64> {
        self.next_prime
    }

    /// Whether its newest product is so large that the next move may take a good part of a second.
    pub fn has_long_moves(&self) -> bool {
        const LONG_BITS: usize = 1 << 26;
        self.products.last().is_some_and(|product| bits(product) * product.len() > LONG_BITS)
    }

    fn multiply(
        &self,
        multiplier: &mut BatchMultiplier<'_>,
        later: &[IBig],
        earlier: &[IBig],
    ) -> Result<PolynomialMatrix> {
        let size = self.matrix.size;
        if self.matrix.wants_last_column() && earlier.len() == size {
            return multiplier.products(later, size, earlier, &vec![(0..size).map(|k| (k, k)).collect()]);
        }
        multiplier.products(later, later.len() / size, earlier, &self.pattern)
    }

    /// A short product, with every entry in the same number of limbs.
    fn direct(&self, steps: Range<u64>) -> PolynomialMatrix {
        let matrix = &self.matrix;
        let terms = self.matrix.monomials();
        let norm = log2(self.matrix.norm(steps.end));
        let size = matrix.size;
        let c = terms.len();
        let limbs =
            |steps: u64| (steps as f64 * norm) as usize / 64 + 1 + usize::from(steps as f64 * norm % 64.0 > 62.0);
        // Where a coefficient goes when it is multiplied by each formal variable.
        let raise = |u: &Exponents, variable: usize| {
            (u[0] > 0).then(|| {
                monomial::position(matrix.variables(), u, &core::array::from_fn(|i| (i == variable).into()), 0)
            })
        };
        let raised: Vec<Vec<Option<usize>>> =
            (1..matrix.variables()).map(|variable| terms.iter().map(|u| raise(u, variable)).collect()).collect();
        let stride = limbs(steps.end - steps.start);
        let mut width = 1;
        let mut old = vec![0u64; size * size * c * stride];
        let mut new = vec![0u64; size * size * c * stride];
        (0..size).for_each(|i| old[(i * size + i) * c * stride] = 1);
        for (taken, j) in (1..).zip(steps) {
            while width < limbs(taken) {
                old.chunks_exact_mut(stride).for_each(|x| x[width] = (x[width - 1] as i64 >> 63) as u64);
                width += 1;
            }
            new.fill(0);
            for entry in &matrix.summands {
                let source = &old[entry.column as usize * size * c * stride..][..size * c * stride];
                let target = &mut new[entry.row as usize * size * c * stride..][..size * c * stride];
                let formal = [
                    (entry.slope, &raised[0]),
                    (entry.weight, raised.get(1 + entry.parameter as usize).unwrap_or(&raised[0])),
                ];
                for (source, target) in source.chunks_exact(c * stride).zip(target.chunks_exact_mut(c * stride)) {
                    for (term, x) in source
                        .chunks_exact(stride)
                        .map(|x| &x[..width])
                        .enumerate()
                        .filter(|(_, x)| x.iter().any(|&limb| limb != 0))
                    {
                        add_multiple(&mut target[term * stride..], x, entry.constant + entry.slope * j as i64);
                        for (scale, higher) in formal
                            .iter()
                            .filter_map(|(scale, raised)| Some((*scale, raised[term]?)))
                            .filter(|(scale, _)| *scale != 0)
                        {
                            add_multiple(&mut target[higher * stride..], x, scale);
                        }
                    }
                }
            }
            core::mem::swap(&mut old, &mut new);
        }
        old.chunks_exact_mut(stride).map(from_limbs).collect()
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

    /// Begins the next tree, whose product is about as long as the modulus that is left.
    fn begin_tree(&mut self) {
        let size: f64 = self.needs.iter().map(|need| f64::from(need.digits) * log2(need.p as f64)).sum();
        let size = size.max(self.prefixes.iter().flatten().map(bits).max().unwrap_or(0) as f64);
        let last = self.needs.last().map_or(0, |need| need.length);
        let steps =
            self.position..last.min(self.position + ((size / self.growth) as u64 / self.span).max(1) * self.span);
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

    /// Makes the move [`Move::Descend`], mostly by scheduling others. Returns the steps that it multiplied.
    fn descend(&mut self, steps: Range<u64>, needs: Range<u64>, is_wanted: bool) -> u64 {
        let length = steps.end - steps.start;
        let product = |steps| Move::Descend { steps, needs: 0..0, is_wanted: true };
        if needs.is_empty() && !is_wanted {
            self.products.push(Vec::new());
        } else if needs.is_empty() && (length == 1 || length as f64 * self.growth <= tuning::tree::DIRECT_BITS) {
            self.products.push(self.direct(steps));
            return length;
        } else if needs.is_empty() {
            let middle = steps.start + length / 2;
            self.schedule([product(steps.start..middle), product(middle..steps.end), Move::Join { is_wanted }]);
        } else if length == self.span {
            let serve = Move::Serve { length: steps.end, needs: needs.clone() };
            self.schedule([product(steps), Move::Extend { needs }, serve]);
        } else {
            let middle = steps.start + length / self.span / 2 * self.span;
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

    /// The newest prefix, or `product` times it, modulo some needs.
    fn reduced(
        &self,
        product: Option<&PolynomialMatrix>,
        needs: &[PrimeNeed],
        multiplier: &mut BatchMultiplier<'_>,
    ) -> Result<Option<PolynomialMatrix>> {
        let prefix = self.prefixes.last().and_then(Option::as_ref);
        if needs.is_empty() || product.is_none() && prefix.is_none() {
            return Ok(None);
        }
        let modulus = modulus(needs);
        // A column is quicker to reduce afterwards than a matrix is beforehand.
        let narrow = |product: &PolynomialMatrix| {
            if self.matrix.wants_last_column() { Ok(product.clone()) } else { multiplier.reduce(product, &modulus) }
        };
        let product = product.map(narrow).transpose()?;
        let prefix = prefix.map(|prefix| multiplier.reduce(prefix, &modulus)).transpose()?;
        let (Some(later), Some(earlier)) = (&product, &prefix) else { return Ok(product.or(prefix)) };
        let whole = self.multiply(multiplier, later, earlier)?;
        drop((product, prefix));
        multiplier.reduce(&whole, &modulus).map(Some)
    }

    /// Makes one move, and returns the planned time that it stands for.
    pub fn advance(&mut self, multiplier: &mut BatchMultiplier<'_>) -> Result<f64> {
        match self.moves.pop() {
            None => self.begin_tree(),
            Some(Move::Descend { steps, needs, is_wanted }) => {
                return Ok(self.descend(steps, needs, is_wanted) as f64 * self.seconds);
            }
            Some(Move::Join { is_wanted }) => {
                let later = self.products.pop().unwrap_or_default();
                let earlier = self.products.pop().unwrap_or_default();
                let product = if is_wanted { self.multiply(multiplier, &later, &earlier)? } else { Vec::new() };
                self.products.push(product);
            }
            Some(Move::Narrow { needs }) => {
                let narrowed = self.reduced(None, self.needs(&needs), multiplier)?;
                self.prefixes.push(narrowed);
            }
            Some(Move::Extend { needs }) => {
                let extended = self.reduced(self.products.last(), self.needs(&needs), multiplier)?;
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
                self.needs.drain(..served as usize);
                self.next_prime = self.needs.iter().map(|need| need.p).min();
            }
        }
        Ok(0.0)
    }
}
