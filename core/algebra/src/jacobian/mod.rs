//! The Jacobian of a curve finds the last digits of its L-polynomial. docs/jacobians.md has the proofs.
//!
//! - **Computes** which of some candidates L have an L(1) that kills random divisor classes of the curve, and an L(−1)
//!   that kills those of its quadratic twist. A candidate is dropped only when a class is shown to survive it.
//! - **Needs** an elliptic curve, a hyperelliptic curve, or a smooth plane curve, over a field whose
//!   elements fit 127 bits.
//! - **Precision.** Over F_p it leaves ⌊g/2⌋ digits for a formula to find. An ordinary elliptic curve over a large field of
//!   characteristic 2 needs no search: see [`canonical_lift`].
//! - **Source.** Shanks's baby steps and giant steps, as Mestre, and Kedlaya and Sutherland, use them.

pub mod candidates;
pub mod canonical_lift;
pub mod elliptic;
mod general_sum;
mod group;
mod hyperelliptic;
pub mod lanes;
mod plane;
mod polynomials;
mod steps;

use crate::algebra::tower::Element;
use alloc::vec::Vec;
use arithzeta_base::arith::field::QuickField;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::field::montgomery::Montgomery;
use arithzeta_base::arith::field::two_words::TwoWords;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::key::{Key, StateKind};
use arithzeta_base::runtime::real::{log2, power};
use arithzeta_base::runtime::run::Run;
use arithzeta_base::tuning::jacobian as measured;
use candidates::Candidates;
use elliptic::Weierstrass;
use group::{Group, Stop};
use hyperelliptic::CantorLaw;
use plane::ChordLaw;
use steps::Scan;

/// Past this size of field, an elliptic curve and its twist always leave one candidate, by a theorem of Cremona and
/// Sutherland.
const MOST_AMBIGUOUS_ORDER: f64 = 49.0;
/// The most choices of the coefficients before the middle one, and the most candidates.
const MOST_PREFIXES: f64 = 32.0;
const MOST_CANDIDATES: f64 = 5e15;
/// The table of baby steps is not saved, so it is kept to what a few seconds can make.
const MOST_BABY_STEPS: f64 = (1 << 24) as f64;
/// The classes that are tried, for an elliptic curve and for any other, and those in a row that may drop nothing.
const MOST_CLASSES: [u64; 2] = [400, 60];
const MOST_IDLE_CLASSES: [u64; 2] = [400, 6];

/// The memory of a canonical lift, for each degree of the field.
const LIFT_BYTES: usize = 400;

/// The kinds of equation that have a group law here.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CurveKind {
    /// The coefficients are a_1, a_2, a_3, a_4 and a_6.
    Elliptic,
    /// y² = F(x, z), for a squarefree form of degree 2g + 2. The coefficients are those of F(x, 1), constant first.
    Hyperelliptic,
    /// A smooth curve y² + H·y = F in characteristic 2, where H has degree g + 1. Its coefficients follow those of F.
    BinaryHyperelliptic,
    /// A smooth plane curve of this degree d ≥ 4. Coefficient j·(d + 1) + i is that of x^i·y^j.
    Plane(usize),
}

/// The Jacobian of a curve.
#[derive(Clone)]
pub struct Jacobian {
    pub kind: CurveKind,
    pub coefficients: Vec<Element>,
}

/// The size of the search for the last digits.
#[derive(Clone, Copy)]
pub struct SearchSize {
    /// The most choices of the coefficients before the middle one.
    pub families: usize,
    /// The words of its table, the bytes that it takes on the heap, and its time.
    pub table_words: usize,
    pub heap_bytes: f64,
    pub seconds: f64,
}

/// The time of one sum in a Jacobian, on its own and among many that share an inversion, and the heap that sums take.
struct SumCost {
    single: f64,
    batched: f64,
    heap_bytes: f64,
}

impl Jacobian {
    /// Whether there is a group law over a field, and it is large enough to be of use.
    pub fn serves(field: BaseField<'_>) -> bool {
        TwoWords::holds(field) && power(field.p as f64, field.degree()) > MOST_AMBIGUOUS_ORDER
    }

    pub fn genus(&self) -> usize {
        match self.kind {
            CurveKind::Elliptic => 1,
            CurveKind::Hyperelliptic => (self.coefficients.len() - 3) / 2,
            CurveKind::BinaryHyperelliptic => (self.coefficients.len() - 5) / 3,
            CurveKind::Plane(d) => (d - 1) * (d - 2) / 2,
        }
    }

    /// The bytes that it holds.
    pub fn bytes(&self) -> f64 {
        let each = |c: &Element| size_of::<Element>() + if c.spilled() { 8 * c.capacity() } else { 0 };
        self.coefficients.iter().map(each).sum::<usize>() as f64
    }

    /// Whether it is an elliptic curve whose trace comes from its canonical lift.
    fn is_lifted(&self, field: BaseField<'_>) -> bool {
        let is_ordinary = || self.coefficients[0].iter().any(|&c| c != 0);
        self.kind == CurveKind::Elliptic
            && field.p == 2
            && canonical_lift::DEGREES.contains(&field.degree())
            && is_ordinary()
    }

    /// About the numbers of candidates that some digits leave: for the coefficients before the middle one, and for all.
    fn choices(&self, field: BaseField<'_>, digits: u32) -> (f64, f64) {
        let g = self.genus();
        let bits = log2(field.p as f64);
        let of = |i: usize| {
            let spare = bits * (0.5 * (field.degree() * i) as f64 - f64::from(digits));
            (4.0 * g as f64 / i as f64 * libm::exp2(spare)).max(1.0)
        };
        let prefixes = (1..g).map(of).product::<f64>();
        (prefixes, prefixes * of(g))
    }

    /// The fewest digits, from some number on, that a search can start from. There are none if those leave it nothing to do.
    pub fn least_digits(&self, field: BaseField<'_>, least: u32) -> Option<u32> {
        let is_enough = |(prefixes, all)| prefixes <= MOST_PREFIXES && all <= MOST_CANDIDATES || self.is_lifted(field);
        (least..)
            .find(|&digits| is_enough(self.choices(field, digits)))
            .filter(|&digits| self.choices(field, digits).1 > 1.0)
    }

    /// The size of the search after some digits, with a table of at most `bytes`.
    pub fn search_size(&self, field: BaseField<'_>, digits: u32, bytes: f64, threads: usize) -> SearchSize {
        if self.is_lifted(field) {
            let seconds = measured::START + measured::LIFTED_PRODUCT * canonical_lift::products(field.degree());
            return SearchSize {
                families: 1,
                table_words: 2,
                heap_bytes: (LIFT_BYTES * field.degree()) as f64,
                seconds,
            };
        }
        let g = self.genus() as f64;
        let a = field.degree() as f64;
        let bits = a * log2(field.p as f64);
        let (families, mut all) = self.choices(field, digits);
        let mut prefixes = families;
        if self.genus() == 3 {
            prefixes *= measured::FAMILIES_LEFT;
            all *= measured::CANDIDATES_LEFT;
        }
        let fitting = libm::exp2(libm::floor(log2((bytes / 16.0).max(2.0))));
        let babies = libm::ceil(libm::sqrt(all)).min(MOST_BABY_STEPS).min(fitting);
        let SumCost { single, batched, heap_bytes } = self.sum_cost(field, babies);
        let is_plane = matches!(self.kind, CurveKind::Plane(_));
        let for_a_bit = if is_plane { measured::CHORDS_FOR_A_BIT } else { measured::SUMS_FOR_A_BIT };
        let multiples = for_a_bit * (g + f64::from(digits) / a) * bits
            + measured::SUMS_FOR_A_BIT * ((prefixes - 1.0).max(0.0) * measured::FAMILY_BITS * bits + log2(babies));
        let giants = all / babies;
        let lookup = if babies > measured::CACHED_STEPS { measured::LOOKUP } else { 0.0 };
        let workers = (giants / steps::GIANT_STEPS_IN_PIECE as f64).clamp(1.0, threads as f64);
        let mut seconds = multiples * single + (babies + giants / workers) * (batched + lookup);
        if is_plane {
            // A special case ends the work on a class, and the next starts afresh.
            let expected = measured::SPECIAL_CASES * (multiples + babies + giants) / libm::exp2(bits);
            seconds *= libm::expm1(expected.min(50.0)) / expected;
        }
        let families = 2 * families as usize + 2;
        let heap_bytes =
            8.0 * libm::ceil((heap_bytes * workers + families as f64 * (candidates::BYTES + 40.0 * g)) / 8.0);
        SearchSize {
            families,
            table_words: (2 * babies as usize).next_power_of_two(),
            heap_bytes,
            seconds: seconds + measured::START,
        }
    }

    /// The cost of a sum in it, in a search with this many baby steps.
    fn sum_cost(&self, field: BaseField<'_>, babies: f64) -> SumCost {
        let g = self.genus() as f64;
        let a = field.degree() as f64;
        let bits = a * log2(field.p as f64);
        let product;
        let inversion;
        if field.degree() == 1 {
            product = measured::PRODUCT;
            inversion = measured::INVERSION_BIT * bits;
        } else if field.p == 2 {
            product = measured::BINARY_PRODUCT.at(a);
            inversion = measured::BINARY_INVERSION * a * product;
        } else {
            product = measured::EXTENSION_PRODUCT.at(a + measured::SQUARED_DEGREE * a * a);
            inversion = measured::EXTENSION_INVERSION * bits * product;
        }
        match self.kind {
            CurveKind::Elliptic => {
                let batched = measured::ELLIPTIC_PRODUCTS * product;
                SumCost { single: batched + inversion, batched, heap_bytes: 160.0 * babies.min(elliptic::BATCH as f64) }
            }
            CurveKind::Hyperelliptic | CurveKind::BinaryHyperelliptic => {
                let share = if g <= 3.0 && a == 1.0 { measured::GENERAL_SUM } else { 1.0 };
                let single = share
                    * (measured::CANTOR_PRODUCTS.at(g * g) * product + measured::CANTOR_INVERSIONS.at(g) * inversion);
                SumCost { single, batched: single, heap_bytes: 2000.0 * g }
            }
            CurveKind::Plane(_) => {
                let single = measured::CHORD_PRODUCTS.at(g * g * g) * product + measured::CHORD_INVERSIONS * inversion;
                SumCost { single, batched: single, heap_bytes: 3000.0 * g + 300.0 * g * g }
            }
        }
    }

    /// Drops candidates until one is left, or until more classes seem to be of no use.
    pub fn sieve(
        &self,
        field: BaseField<'_>,
        candidates: &mut Candidates,
        size: SearchSize,
        table: &mut [u64],
        run: &mut Run<'_>,
    ) -> Result<()> {
        let key = run.has_journal().then(|| {
            let key = Key::new(StateKind::GiantSteps).with(field.p).with_all(field.modulus).with(table.len() as u64);
            self.coefficients.iter().fold(key.with(self.genus() as u64), |key, c| key.with_all(c))
        });
        let scan = &mut Scan {
            table,
            key,
            step_seconds: size.seconds
                / (candidates.count() as f64 / size.table_words as f64 * 2.0 + size.table_words as f64),
            run,
        };
        if self.is_lifted(field) {
            self.keep_lifted_trace(field, candidates, scan)
        } else if field.degree() == 1 {
            self.sieve_in(&Montgomery::new(field.p), candidates, scan)
        } else {
            self.sieve_in(&TwoWords::new(field), candidates, scan)
        }
    }

    /// Keeps the candidate that the canonical lift gives. A random point then checks it, and drops it if it is wrong.
    fn keep_lifted_trace(
        &self,
        base: BaseField<'_>,
        candidates: &mut Candidates,
        scan: &mut Scan<'_, '_>,
    ) -> Result<()> {
        let field = &TwoWords::new(base);
        let coefficients = core::array::from_fn(|i| field.with_coordinates(self.coefficients[i].iter().copied()));
        let middle = &(-canonical_lift::trace(base, field, coefficients)).into();
        candidates.families.iter_mut().for_each(|(_, own)| own.keep_between(middle, middle));
        candidates.families.retain(|(_, own)| own.count > 0);
        let point = Weierstrass::random_class(field, &coefficients, &mut fastrand::Rng::with_seed(0));
        if let Err(Stop::Fault(fault)) = try_class(point, candidates, scan) { Err(fault) } else { Ok(()) }
    }

    fn sieve_in<F: QuickField>(&self, field: &F, candidates: &mut Candidates, scan: &mut Scan<'_, '_>) -> Result<()> {
        let coefficients: Vec<F::Elem> =
            self.coefficients.iter().map(|c| field.with_coordinates(c.iter().copied())).collect();
        let limit = usize::from(self.kind != CurveKind::Elliptic);
        let mut random = fastrand::Rng::with_seed(field.p());
        let mut idle = 0;
        for _ in 0..MOST_CLASSES[limit] {
            let before = candidates.count();
            let random = &mut random;
            if before <= 1 || idle == MOST_IDLE_CLASSES[limit] {
                break;
            }
            scan.key = scan.key.map(|key| key.with(random.get_seed()));
            let outcome = match self.kind {
                CurveKind::Elliptic => {
                    try_class(Weierstrass::random_class(field, &coefficients, random), candidates, scan)
                }
                CurveKind::Hyperelliptic | CurveKind::BinaryHyperelliptic => {
                    let forms = coefficients.split_at(2 * self.genus() + 3).into();
                    try_class(CantorLaw::random_class(field, forms, random), candidates, scan)
                }
                CurveKind::Plane(d) => {
                    try_class(ChordLaw::random_class(field, d, &coefficients, random), candidates, scan)
                }
            };
            match outcome {
                Ok(()) => idle = if candidates.count() < before { 0 } else { idle + 1 },
                Err(Stop::SpecialCase) => {}
                Err(Stop::Fault(fault)) => return Err(fault),
            }
        }
        Ok(())
    }
}

/// Drops the candidates that a class survives. It lies in the group of order L(sign).
fn try_class<G: Group>(
    found: Option<(G, G::Class, i8)>,
    candidates: &mut Candidates,
    scan: &mut Scan<'_, '_>,
) -> core::result::Result<(), Stop> {
    let (group, class, sign) = found.ok_or(Stop::SpecialCase)?;
    let mut steps = steps::Steps::new(&group, class, candidates.count());
    candidates.keep(sign, &mut |orders| steps.killing(orders, scan))
}
