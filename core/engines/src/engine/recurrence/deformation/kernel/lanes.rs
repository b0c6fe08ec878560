//! The states of a batch in the lanes of a vector. This is where a layout becomes a type, and the last generic code.

use super::arithmetic::Arithmetic;
use super::family::{LaneFamily, LimbLayout, SITES_IN_BLOCK};
use super::general::General;
use super::half::Half;
use super::long::Long;
use super::short::Short;
use super::sizes::StepSizes;
use crate::engine::recurrence::deformation::stencil::Stencil;
use crate::engine::recurrence::deformation::window::WindowShape;
use arithzeta_base::arch::lanes::InstructionSet;
use arithzeta_base::arch::with_instruction_set;
use arithzeta_base::arith::residues::{ResidueRing, Residues, with_ring};
use arithzeta_base::profile::{CONVERSION_WORDS, HAS_64_BIT_ARITHMETIC, MAX_LANES};
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::{Fault, Result};
use arithzeta_base::runtime::workspace::Workspace;
use core::ops::Range;

/// What the lanes are set up from.
pub(crate) struct LaneInputs<'a> {
    /// The ring of the steps.
    pub ring: &'a ResidueRing,
    pub(crate) stencil: &'a Stencil<'a>,
    pub shape: &'a WindowShape,
    pub sizes: &'a StepSizes,
    /// The coefficients of the form, in a ring with at least as many digits.
    pub(crate) source_ring: &'a ResidueRing,
    pub(crate) sources: &'a Residues,
    /// The centre of a lane on an axis.
    pub centre: &'a dyn Fn(usize, usize) -> i64,
}

/// The states in some layout.
trait States {
    /// Sets the entries of a lane from `first` on, from the words of their residues.
    fn put(&mut self, lane: usize, first: usize, words: &[u64]);
    fn get(&self, lane: usize, first: usize, words: &mut [u64]);
    fn steps(&mut self, steps: Range<u64>);
    fn divide_by_p(&mut self, lane: usize) -> bool;
}

/// The states of a batch, ready to take steps.
pub(crate) struct Lanes<'a> {
    ring: &'a ResidueRing,
    states: &'a mut dyn States,
    /// The words in which a residue passes to and from a lane.
    words: usize,
    /// Each step divides by two to this power, as well as leaving out its own division.
    pub(crate) shift: u32,
}

impl Lanes<'_> {
    /// The parts in which `count` entries are converted.
    fn parts(&self, count: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let most = CONVERSION_WORDS / self.words;
        (0..count.div_ceil(most)).map(move |part| part * most..count.min((part + 1) * most))
    }

    #[inline(never)]
    pub(crate) fn load(&mut self, lane: usize, state: &Residues) {
        let mut buffer = [0; CONVERSION_WORDS];
        for part in self.parts(self.ring.len(state)) {
            let words = &mut buffer[..part.len() * self.words];
            self.ring.write_words(self.ring.slice(state, part.clone()), self.words, words);
            self.states.put(lane, part.start, words);
        }
    }

    /// Writes as many entries as `state` has.
    #[inline(never)]
    pub(crate) fn store(&self, lane: usize, state: &mut Residues) {
        let mut buffer = [0; CONVERSION_WORDS];
        for part in self.parts(self.ring.len(state)) {
            let words = &mut buffer[..part.len() * self.words];
            self.states.get(lane, part.start, words);
            self.ring.read_words(words, self.words, self.ring.slice_mut(state, part));
        }
    }

    /// Takes some steps, without their divisions.
    pub(crate) fn steps(&mut self, steps: Range<u64>) {
        self.states.steps(steps);
    }

    /// Divides a lane by p, and says whether that was exact.
    pub(crate) fn divide_by_p(&mut self, lane: usize) -> bool {
        self.states.divide_by_p(lane)
    }
}

/// The states in the layout `A`, with `B` sites in a block.
struct TypedStates<'a, A: Arithmetic, const B: usize> {
    arithmetic: A,
    stencil: &'a Stencil<'a>,
    coefficients: &'a [A::Coefficient],
    factors: &'a [A::Factor],
    old: &'a mut [A::Value],
    new: &'a mut [A::Value],
}

impl<A: Arithmetic, const B: usize> States for TypedStates<'_, A, B> {
    fn put(&mut self, lane: usize, first: usize, words: &[u64]) {
        for (value, words) in self.old[first..].iter_mut().zip(words.chunks_exact(A::WORDS)) {
            self.arithmetic.put(value, lane, words);
        }
    }

    fn get(&self, lane: usize, first: usize, words: &mut [u64]) {
        for (value, words) in self.old[first..].iter().zip(words.chunks_exact_mut(A::WORDS)) {
            self.arithmetic.get(value, lane, words);
        }
    }

    fn steps(&mut self, steps: Range<u64>) {
        let arithmetic = self.arithmetic;
        arithmetic.enable(
            #[inline(always)]
            || {
                // A copy of its own lets the compiler keep the constants in registers.
                let local = arithmetic;
                for step in steps {
                    self.stencil.step::<A, B>(&local, self.coefficients, self.factors, step, self.old, self.new);
                    core::mem::swap(&mut self.old, &mut self.new);
                }
            },
        );
    }

    fn divide_by_p(&mut self, lane: usize) -> bool {
        self.old.iter_mut().all(|value| self.arithmetic.divide(value, lane))
    }
}

type LaneWork<'a> = &'a mut dyn FnMut(&mut Lanes<'_>) -> Result<()>;

/// Sets up the lanes of a family in one of its layouts, and gives them to `work`.
pub(crate) fn with_lanes(
    family: LaneFamily,
    layout: LimbLayout,
    inputs: &LaneInputs<'_>,
    scratch: Workspace<'_>,
    work: LaneWork<'_>,
) -> Result<()> {
    let ring = inputs.ring;
    match layout {
        LimbLayout::Half { has_wide_sums: false } => set_up::<_, 1>(Half::<1>::new(ring), inputs, scratch, work),
        LimbLayout::Half { has_wide_sums: true } => set_up::<_, 1>(Half::<2>::new(ring), inputs, scratch, work),
        _ if !HAS_64_BIT_ARITHMETIC => Err(NO_SUCH_LAYOUT),
        LimbLayout::General if family.is_32_bit() => {
            with_ring!(ring, ring => set_up::<_, 1>(General(ring), inputs, scratch, work))
        }
        LimbLayout::General => {
            with_ring!(ring, ring => set_up::<_, SITES_IN_BLOCK>(General(ring), inputs, scratch, work))
        }
        #[cfg(feature = "full")]
        LimbLayout::Doubles(_) => {
            arithzeta_base::arch::with_doubles!(family.kernel, set => set_up_doubles(set, inputs, scratch, work))
        }
        _ => with_instruction_set!(family.kernel, set => set_up_in(set, layout, inputs, scratch, work)),
    }
}

const NO_SUCH_LAYOUT: Fault = &Error::Internal("a layout of residues was chosen that the kernel lacks");

#[cfg(feature = "full")]
fn set_up_doubles<V: arithzeta_base::arch::lanes::FloatLanes>(
    lanes: V,
    inputs: &LaneInputs<'_>,
    scratch: Workspace<'_>,
    work: LaneWork<'_>,
) -> Result<()> {
    use super::doubles::{self, Doubles};
    const B: usize = SITES_IN_BLOCK;
    // One lane is never laid out so, and this keeps the compiler from making code for it.
    if const { size_of::<V::Doubles>() == 8 } {
        return Err(NO_SUCH_LAYOUT);
    }
    let sizes = inputs.sizes;
    let radix = doubles::radix(inputs.sizes, inputs.ring.digits).ok_or(NO_SUCH_LAYOUT)?;
    match radix.limbs {
        1 => set_up::<_, B>(Doubles::<V, 1>::new(lanes, radix, sizes), inputs, scratch, work),
        2 => set_up::<_, B>(Doubles::<V, 2>::new(lanes, radix, sizes), inputs, scratch, work),
        3 => set_up::<_, B>(Doubles::<V, 3>::new(lanes, radix, sizes), inputs, scratch, work),
        _ => set_up::<_, B>(Doubles::<V, 4>::new(lanes, radix, sizes), inputs, scratch, work),
    }
}

fn set_up_in<S: InstructionSet>(
    set: S,
    layout: LimbLayout,
    inputs: &LaneInputs<'_>,
    scratch: Workspace<'_>,
    work: LaneWork<'_>,
) -> Result<()> {
    const B: usize = SITES_IN_BLOCK;
    let LaneInputs { ring, sizes, .. } = *inputs;
    if layout == LimbLayout::Short {
        return set_up::<_, B>(Short::new(set.word_lanes().ok_or(NO_SUCH_LAYOUT)?, ring), inputs, scratch, work);
    }
    let lanes = set.limb_lanes().ok_or(NO_SUCH_LAYOUT)?;
    match layout {
        LimbLayout::Long(1) => set_up::<_, B>(Long::<_, 1>::new(lanes, ring, sizes), inputs, scratch, work),
        LimbLayout::Long(2) => set_up::<_, B>(Long::<_, 2>::new(lanes, ring, sizes), inputs, scratch, work),
        LimbLayout::Long(3) => set_up::<_, B>(Long::<_, 3>::new(lanes, ring, sizes), inputs, scratch, work),
        LimbLayout::Long(4) => set_up::<_, B>(Long::<_, 4>::new(lanes, ring, sizes), inputs, scratch, work),
        _ => Err(NO_SUCH_LAYOUT),
    }
}

impl LaneInputs<'_> {
    /// The factor c_i − t'_i with some index, on every lane.
    #[inline(never)]
    fn factor(&self, index: usize) -> [i64; MAX_LANES] {
        let values = self.shape.factors() / self.shape.variables;
        core::array::from_fn(|lane| (self.centre)(lane, index / values) - (index % values) as i64)
    }
}

#[inline(never)]
fn set_up<A: Arithmetic, const B: usize>(
    arithmetic: A,
    inputs: &LaneInputs<'_>,
    mut scratch: Workspace<'_>,
    work: LaneWork<'_>,
) -> Result<()> {
    let &LaneInputs { ring, stencil, source_ring, sources, .. } = inputs;
    let entries = inputs.shape.entries as usize;
    let (old, new) = scratch.take::<A::Value>(2 * entries)?.split_at_mut(entries);
    let coefficients = scratch.take::<A::Coefficient>(stencil.taps().len())?;
    for (coefficient, tap) in coefficients.iter_mut().zip(stencil.taps()) {
        *coefficient = arithmetic.coefficient(source_ring, source_ring.get(sources, tap.source as usize), tap.weight);
    }
    let factors = scratch.take::<A::Factor>(inputs.shape.factors())?;
    for (index, factor) in factors.iter_mut().enumerate() {
        *factor = arithmetic.factor(inputs.factor(index));
    }
    let states = &mut TypedStates::<A, B> { arithmetic, stencil, coefficients, factors, old, new };
    work(&mut Lanes { ring, states, words: A::WORDS, shift: A::SHIFT })
}
