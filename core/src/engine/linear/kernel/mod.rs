//! The arithmetic under the stencil: which unit serves a modulus, what it costs, and its lanes at work.
//!
//! All multipliers in a step are short: a coefficient of F, or a number about as large as K. So a unit sums without
//! reducing, reduces by one word at most, and costs time linear in the number of limbs.

pub(crate) mod general;
pub(crate) mod half;
pub(crate) mod long;
pub(crate) mod scalar;
pub(crate) mod short;
#[cfg(all(feature = "simd", target_arch = "x86_64"))]
pub(crate) mod x86;

use super::geometry::Geometry;
use super::stencil::Stencil;
use crate::arith::ring::{Ring, Width};
use crate::engine::Request;
use crate::runtime::fault::Result;
use crate::runtime::options::Kernel;
use crate::runtime::real::{Real, power};
use crate::runtime::workspace::{Workspace, room_for};
use bytemuck::Pod;
use general::General;
use half::Half;
use long::Long;
use scalar::Scalar;
use short::Short;

pub(crate) const MAX_LANES: usize = if crate::FULL { 8 } else { 1 };

/// Residues of one modulus, on one or more lanes.
pub(crate) trait Arithmetic: Copy {
    /// [`Family::offset_unit`], which divides the size of a value.
    const OFFSET_UNIT: usize;
    /// A step leaves its result divided by 2^SHIFT.
    const SHIFT: u32;
    /// An entry of the state, not necessarily reduced.
    type Value: Pod;
    type Coefficient: Pod;
    /// c_i − t'_i or ℓ + 1.
    type Factor: Pod;
    type Sum: Copy;
    /// The sum S, ready to be multiplied.
    type Folded: Copy;

    fn factor(&self, lanes: [i64; MAX_LANES]) -> Self::Factor;
    fn zero(&self) -> Self::Sum;
    fn mul_add<const B: usize>(
        &self,
        sums: &mut [Self::Sum; B],
        coefficient: Self::Coefficient,
        values: [&Self::Value; B],
    );
    fn add(&self, x: Self::Sum, y: Self::Sum) -> Self::Sum;
    fn sub(&self, x: Self::Sum, y: Self::Sum) -> Self::Sum;
    fn fold(&self, sum: Self::Sum) -> Self::Folded;
    /// `a·s − b·t`, where `b` comes from [`Self::step_factor`].
    fn combine(&self, a: &Self::Factor, s: &Self::Folded, b: &Self::Factor, t: Self::Sum) -> Self::Value;
    /// Divides one lane by p, and says whether that was exact.
    fn divide(&self, value: &mut Self::Value, lane: usize) -> bool;

    #[inline(always)]
    fn step_factor(&self, n: u64) -> Self::Factor {
        self.factor([n as i64; MAX_LANES])
    }

    /// A positive multiple of a sum.
    #[inline(always)]
    fn times(&self, x: Self::Sum, n: usize) -> Self::Sum {
        let mut multiple = x;
        for _ in 1..n {
            multiple = self.add(multiple, x);
        }
        multiple
    }

    /// Runs `work` with this unit's instructions enabled.
    #[inline(always)]
    fn enable(&self, work: impl FnOnce()) {
        work();
    }
}

/// Conversions between a unit and a ring with the same modulus.
trait Convert<R: Ring>: Arithmetic {
    /// `weight` times a residue of the ring `top`, whose modulus is a multiple of the unit's.
    fn coefficient(&self, top: &R, x: R::Elem, weight: u32) -> Self::Coefficient;
    fn put(&self, value: &mut Self::Value, lane: usize, x: R::Elem);
    fn get(&self, ring: &R, value: &Self::Value, lane: usize) -> R::Elem;
}

/// A coefficient as an integer, for the units whose limits guarantee that it is one.
fn small<R: Ring>(top: &R, x: R::Elem, weight: u32) -> i64 {
    top.centred(x).unwrap_or(0) * i64::from(weight)
}

/// The states of a batch, held in some unit.
pub(crate) trait Lanes<R: Ring> {
    fn load(&mut self, lane: usize, state: &[R::Elem]);
    /// Writes as many entries as `state` has.
    fn store(&self, lane: usize, state: &mut [R::Elem]);
    /// Takes the steps `from..to`, without their divisions.
    fn steps(&mut self, from: u64, to: u64);
    /// Divides a lane by p, and says whether that was exact.
    fn divide(&mut self, lane: usize) -> bool;
    /// [`Arithmetic::SHIFT`].
    fn shift(&self) -> u32;
}

struct Working<'a, A: Arithmetic, const B: usize> {
    unit: A,
    stencil: &'a Stencil<'a>,
    coefficients: &'a [A::Coefficient],
    factors: &'a [A::Factor],
    old: &'a mut [A::Value],
    new: &'a mut [A::Value],
}

impl<A: Arithmetic, const B: usize> Working<'_, A, B> {
    #[inline(never)]
    fn run(&mut self, from: u64, to: u64) {
        let unit = self.unit;
        unit.enable(
            #[inline(always)]
            || {
                // A copy of its own lets the compiler keep the constants in registers.
                let local = unit;
                for step in from..to {
                    self.stencil.step::<A, B>(&local, (self.coefficients, self.factors), step, (self.old, self.new));
                    core::mem::swap(&mut self.old, &mut self.new);
                }
            },
        );
    }
}

impl<R: Ring, A: Convert<R>, const B: usize> Lanes<R> for (R, Working<'_, A, B>) {
    fn load(&mut self, lane: usize, state: &[R::Elem]) {
        let (ring, Working { unit, old, .. }) = self;
        old.iter_mut().zip(state).for_each(|(value, &x)| unit.put(value, lane, ring.narrow(x)));
    }

    fn store(&self, lane: usize, state: &mut [R::Elem]) {
        let (ring, Working { unit, old, .. }) = self;
        state.iter_mut().zip(&**old).for_each(|(x, value)| *x = unit.get(ring, value, lane));
    }

    fn steps(&mut self, from: u64, to: u64) {
        self.1.run(from, to);
    }

    fn divide(&mut self, lane: usize) -> bool {
        let Working { unit, old, .. } = &mut self.1;
        old.iter_mut().all(|value| unit.divide(value, lane))
    }

    fn shift(&self) -> u32 {
        A::SHIFT
    }
}

/// The sizes that decide which unit can run a request, and how long a step takes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Load {
    p: u64,
    /// A bound on Σ|F_y| and on every Σ y_i·|F_y|, over the taps of one sum.
    weight: Real,
    /// The same for the partial results on the way to the last S_i.
    gross_weight: Real,
    /// The same with every coefficient counted as one.
    gross_taps: Real,
    /// A bound on |c_i − t'_i| and ℓ + 1.
    factor: Real,
    /// The products and the results in one step.
    products: Real,
    results: Real,
    entries: Real,
    taps: Real,
    factors: Real,
}

impl Load {
    pub(crate) fn of(request: &Request<'_>, geometry: &Geometry) -> Self {
        let (Geometry { p, variables, degree, depth, .. }, coordinates) = (*geometry, request.field.degree());
        // An entry of the matrix of g^k is at most this.
        let spread = request.field.modulus.iter().map(|f| f.unsigned_abs()).max().unwrap_or(0) as Real;
        let growth = if coordinates > 1 { coordinates as Real * power(1.0 + spread, coordinates - 1) } else { 1.0 };
        let weighted = |weight: &dyn Fn(&crate::poly::term::Exponents) -> i16| -> Real {
            let sizes = request
                .face
                .monomials()
                .map(|(_, group)| group.iter().map(|term| term.coefficient.unsigned_abs() as Real));
            geometry
                .exponents(&request.face)
                .zip(sizes)
                .map(|(y, size)| Real::from(weight(&y)) * size.sum::<Real>())
                .sum::<Real>()
                * growth
        };
        let (plain, a) = (weighted(&|_| 1), coordinates as Real);
        let (mut weight, mut products, mut results, mut all_taps) = (plain, 0.0, 0.0, 0.0);
        for axis in 0..variables {
            weight = weight.max(weighted(&|y| y[axis]));
            let (taps, sites) = (geometry.taps(&request.face, axis), geometry.sites(axis));
            (products, results, all_taps) = (products + sites * taps, results + sites * a, all_taps + taps);
        }
        let level = &request.levels[0];
        let lifted = level.power as Real * (degree - request.face.degree()) as Real;
        let centre = p as Real * (level.rows + 1).saturating_sub(variables) as Real + lifted;
        Self {
            p,
            weight,
            gross_weight: (degree + variables) as Real * plain,
            gross_taps: (degree + variables) as Real * geometry.monomials * a,
            factor: centre.max(level.power as Real) + depth as Real,
            products,
            results,
            entries: geometry.entries,
            taps: all_taps,
            factors: geometry.factors() as Real,
        }
    }
}

/// A way to hold and reduce residues.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    /// One signed 32-bit word, whose sums may be wider.
    Half { wide: bool },
    /// One signed 64-bit word.
    Short,
    /// This many limbs.
    Long(usize),
    /// The ring itself.
    General,
}

/// A family of units with the same lanes, among which a batch moves as its digits drop.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Family(pub(crate) Kernel);

/// The stencil, its geometry, its coefficients, and the centre of a lane on an axis.
type Setup<'a, R> = (&'a Stencil<'a>, &'a Geometry, &'a [<R as Ring>::Elem], &'a dyn Fn(usize, usize) -> i64);
type Task<'a, R> = &'a mut dyn FnMut(&mut dyn Lanes<R>) -> Result<()>;

impl Family {
    /// The family, in a form that lets the compiler drop the others on a 32-bit target.
    fn kernel(self) -> Kernel {
        if !crate::FULL { Kernel::Portable32 } else { self.0 }
    }

    pub(crate) fn lanes(self) -> usize {
        [1, 1, 4, 8][self.kernel() as usize]
    }

    /// What the stencil multiplies the indices of entries by.
    pub(crate) fn offset_unit(self) -> usize {
        if crate::FULL { self.lanes() } else { 4 }
    }

    /// The sites that a step handles together.
    pub(crate) fn block(self) -> usize {
        [1, 4, 4, 4][self.kernel() as usize]
    }

    /// The fastest unit for the modulus p^digits. Whatever serves a modulus serves the smaller ones too.
    pub(crate) fn unit(self, load: &Load, digits: u32) -> Unit {
        let modulus = power(load.p as Real, digits as usize);
        let long = |bits, most| {
            long::limbs(load, modulus, bits).filter(|&limbs| limbs <= most).map_or(Unit::General, Unit::Long)
        };
        match self.kernel() {
            Kernel::Portable32 => half::serves(load, modulus).map_or(Unit::General, |wide| Unit::Half { wide }),
            Kernel::Portable | Kernel::Avx512 if short::serves(load, modulus) => Unit::Short,
            Kernel::Portable => long(62, 4),
            Kernel::Avx2 => long(31, 4),
            Kernel::Avx512 if load.gross_taps <= long::SPLIT_TAPS => long(52, 4),
            Kernel::Avx512 => Unit::General,
        }
    }

    /// Whether the family can run a request that starts with this many digits. A small build leaves out the general unit.
    pub(crate) fn serves(self, load: &Load, digits: u32) -> bool {
        crate::FULL && self.lanes() == 1 || self.unit(load, digits) != Unit::General
    }

    /// The measured time of a step, from that of one product and of one result.
    pub(crate) fn step_seconds(self, load: &Load, digits: u32, width: Width) -> Real {
        let (product, result) =
            match (self.kernel(), if crate::FULL { self.unit(load, digits) } else { Unit::Half { wide: true } }) {
                (_, Unit::General) => (1e9 * width.term_seconds().max(1e-9), 3e9 * width.product_seconds()),
                (_, Unit::Half { .. }) => (2.2, 8.0),
                (Kernel::Portable, Unit::Short) => (0.9, 3.5),
                (_, Unit::Short) => (0.6, 4.6),
                (Kernel::Portable, Unit::Long(limbs)) => (1.6 * limbs as Real, 3.0 + 6.0 * limbs as Real),
                (Kernel::Avx2, Unit::Long(limbs)) => (0.25 + 0.38 * limbs as Real, 1.5 + 2.2 * limbs as Real),
                (_, Unit::Long(limbs)) => (1.1 * limbs as Real, 2.5 + 5.0 * limbs as Real),
            };
        1e-9 * (load.products * product + load.results * result + 15.0)
    }

    /// The scratch of one worker, for a request that starts with this many digits.
    pub(crate) fn scratch_bytes(self, load: &Load, digits: u32, width: Width) -> Real {
        let (word, lanes) = (if self.kernel() == Kernel::Portable32 { 4 } else { 8 }, self.lanes());
        let (value, coefficient) = match self.unit(load, digits) {
            Unit::General => (width.bytes().max(word), width.bytes().max(word)),
            Unit::Long(limbs) => (word * lanes * limbs, word),
            _ => (word * lanes, word),
        };
        let factor = coefficient.max(if word == 4 { word } else { 2 * word * lanes });
        let padding = 16 * (lanes - 1);
        room_for(value, 2.0 * load.entries)
            + room_for(coefficient, load.taps)
            + room_for(factor, load.factors)
            + padding as Real
    }

    /// Sets up the unit for `ring`, which is the integers modulo p^digits, and gives its lanes to `task`.
    pub(crate) fn with_lanes<R: Ring>(
        self,
        load: &Load,
        (top, ring, digits): (R, R, u32),
        setup: Setup<'_, R>,
        scratch: Workspace<'_>,
        task: Task<'_, R>,
    ) -> Result<()> {
        macro_rules! run {
            ($block:literal, $unit:expr) => {
                work::<R, _, $block>($unit, (top, ring), setup, scratch, task)
            };
        }
        macro_rules! run_long {
            ($word:expr, $limbs:expr) => {
                match $limbs {
                    1 => run!(4, Long::<_, 1>::new($word, &ring, load)),
                    2 if R::WIDTH >= Width::Bits31 => run!(4, Long::<_, 2>::new($word, &ring, load)),
                    3 if R::WIDTH >= Width::Bits63 => run!(4, Long::<_, 3>::new($word, &ring, load)),
                    4 if R::WIDTH >= Width::Bits126 => run!(4, Long::<_, 4>::new($word, &ring, load)),
                    _ => Err(&crate::Error::Internal("no unit has this many limbs")),
                }
            };
        }
        match (self.kernel(), self.unit(load, digits)) {
            (Kernel::Portable32, Unit::Half { wide: false }) => run!(1, Half::<1>::new(&ring)),
            (Kernel::Portable32, Unit::Half { wide: true }) => run!(1, Half::<2>::new(&ring)),
            (Kernel::Portable32, _) if crate::FULL => run!(1, General(ring)),
            (Kernel::Portable, Unit::Short) => run!(4, Short::new(Scalar, &ring)),
            (Kernel::Portable, Unit::Long(limbs)) => run_long!(Scalar, limbs),
            (Kernel::Portable, _) => run!(4, General(ring)),
            #[cfg(all(feature = "simd", target_arch = "x86_64"))]
            (Kernel::Avx2, Unit::Long(limbs)) if let Some(word) = crate::arch::Avx2::try_new() => {
                run_long!(word, limbs)
            }
            #[cfg(all(feature = "simd", target_arch = "x86_64"))]
            (Kernel::Avx512, unit) if let Some(word) = crate::arch::Avx512::try_new() => match unit {
                Unit::Short => run!(4, Short::new(word, &ring)),
                Unit::Long(limbs) => run_long!(word, limbs),
                _ => Err(&crate::Error::Internal("a vector family was given a modulus that it cannot serve")),
            },
            _ => Err(&crate::Error::Internal("a vector family was chosen that this processor lacks")),
        }
    }
}

#[inline(never)]
fn work<R: Ring, A: Convert<R>, const B: usize>(
    unit: A,
    (top, ring): (R, R),
    (stencil, geometry, sources, centre): Setup<'_, R>,
    mut scratch: Workspace<'_>,
    task: Task<'_, R>,
) -> Result<()> {
    let entries = geometry.entries as usize;
    let (old, new) = scratch.take::<A::Value>(2 * entries)?.split_at_mut(entries);
    let coefficients = scratch.take::<A::Coefficient>(stencil.taps().len())?;
    for (coefficient, tap) in coefficients.iter_mut().zip(stencil.taps()) {
        *coefficient = unit.coefficient(&top, sources[tap.source as usize], tap.weight);
    }
    let factors = scratch.take::<A::Factor>(geometry.factors())?;
    for (axis, factors) in factors.chunks_mut(geometry.factors() / geometry.variables).enumerate() {
        let centres: [i64; MAX_LANES] = core::array::from_fn(|lane| centre(lane, axis));
        (0..).zip(factors).for_each(|(t, factor)| *factor = unit.factor(centres.map(|c| c - t)));
    }
    task(&mut (ring, Working::<A, B> { unit, stencil, coefficients, factors, old, new }))
}
