//! What a group law provides, and the multiples of a class.

use alloc::vec;
use arithzeta_base::runtime::fault::Fault;
use core::ops::ControlFlow;
use dashu_int::UBig;
use dashu_int::ops::BitTest;

/// Why the work on a class has stopped.
pub enum Stop {
    /// The group law has met a case that it does not cover. Nothing follows from that.
    SpecialCase,
    Fault(Fault),
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

/// Sees the classes of a walk, each with its number.
type Visitor<'a, Class> = &'a mut dyn FnMut(u64, &Class) -> Result<ControlFlow<()>, Stop>;

/// A group of divisor classes.
pub(crate) trait Group: Sync {
    /// Each class has just one representation.
    type Class: Clone + PartialEq + Send + Sync;
    /// The number of sums that are best taken together.
    const BATCH: usize = 1;

    fn zero(&self) -> Self::Class;

    /// The sum, unless it is a special case.
    fn add(&self, x: &Self::Class, y: &Self::Class) -> Option<Self::Class>;

    /// A number that different classes seldom share.
    fn fingerprint(&self, x: &Self::Class) -> u64;

    /// Adds one class to each of some others.
    fn add_to_each(&self, classes: &mut [Self::Class], step: &Self::Class) -> Option<()> {
        classes.iter_mut().try_for_each(|class| self.add(class, step).map(|sum| *class = sum))
    }

    /// The multiple of a class by a number above 1, if there is a quicker way to it than by [`Self::add`].
    fn quick_multiple(&self, _x: &Self::Class, _times: &UBig) -> Option<Self::Class> {
        None
    }

    fn multiple(&self, x: &Self::Class, times: &UBig) -> Result<Self::Class, Stop> {
        let Some(top) = times.bit_len().checked_sub(1) else { return Ok(self.zero()) };
        if let Some(multiple) = (top > 0).then(|| self.quick_multiple(x, times)).flatten() {
            return Ok(multiple);
        }
        let double_and_add = |half: Self::Class, bit: usize| {
            let even = self.add(&half, &half)?;
            if times.bit(bit) { self.add(&even, x) } else { Some(even) }
        };
        (0..top).rev().try_fold(x.clone(), double_and_add).ok_or(Stop::SpecialCase)
    }

    /// A multiple of the class that the group was made with.
    fn first_multiple(&self, class: &Self::Class, times: &UBig) -> Result<Self::Class, Stop> {
        self.multiple(class, times)
    }

    /// Shows `visit` the classes start + i·step for each i below `count`, in order, until it breaks.
    fn walk(
        &self,
        start: Self::Class,
        step: &Self::Class,
        count: u64,
        visit: Visitor<'_, Self::Class>,
    ) -> Result<(), Stop> {
        // The batch doubles until it is full, and `jump` is the step times its length.
        let mut batch = vec![start];
        let mut jump = step.clone();
        let mut fresh = 0;
        let mut done = 0;
        loop {
            for class in &batch[fresh..] {
                if visit(done, class)?.is_break() || done + 1 >= count {
                    return Ok(());
                }
                done += 1;
            }
            let length = batch.len();
            let left = (count - done).min(batch.len() as u64) as usize;
            if length < Self::BATCH {
                batch.extend_from_within(..left);
                // The next jump shares the inversion of the batch.
                batch.push(jump.clone());
                self.add_to_each(&mut batch[length..], &jump).ok_or(Stop::SpecialCase)?;
                jump = batch.pop().ok_or(Stop::SpecialCase)?;
                fresh = length;
            } else {
                batch.truncate(left);
                self.add_to_each(&mut batch, &jump).ok_or(Stop::SpecialCase)?;
                fresh = 0;
            }
        }
    }
}

/// A fingerprint of some elements of a field.
#[inline]
pub(crate) fn fingerprint(elements: impl IntoIterator<Item: Into<u128>>) -> u64 {
    /// 2^64 over the golden ratio.
    const SCATTER: u64 = 0x9e37_79b9_7f4a_7c15;
    let mix = |state: u64, word: u64| (state.rotate_left(29) ^ word).wrapping_mul(SCATTER);
    elements.into_iter().map(Into::into).fold(1, |state, x| mix(mix(state, (x >> 64) as u64), x as u64))
}
