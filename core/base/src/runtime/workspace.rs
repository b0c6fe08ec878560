//! Working memory lent by the caller.

use super::error::{self, Error};
use super::fault::Result;
use crate::profile::Real;
use bytemuck::Pod;

/// Working memory, lent as a slice of words and handed out like a stack.
///
/// The words may hold anything. Results that borrow from a workspace keep their part of it; the rest is free again
/// when a routine returns.
#[derive(Debug)]
pub struct Workspace<'w> {
    free: &'w mut [u64],
    used: usize,
}

impl<'w> Workspace<'w> {
    /// Lends `words`: eight bytes each.
    pub fn new(words: &'w mut [u64]) -> Self {
        Self { free: words, used: 0 }
    }

    /// Bytes still free.
    pub fn available(&self) -> usize {
        8 * self.free.len()
    }

    /// Bytes held by results.
    pub fn used(&self) -> usize {
        self.used
    }

    /// A view of the free part. Whatever is taken from it comes back when it is dropped.
    pub fn scope(&mut self) -> Workspace<'_> {
        Workspace { free: self.free, used: self.used }
    }

    /// Refuses unless this many more bytes are free.
    #[inline(never)]
    #[doc(hidden)]
    pub fn require(&self, bytes: Real) -> error::Result<()> {
        let needed = (bytes as u64).saturating_add(self.used as u64);
        let available = (self.used + self.available()) as u64;
        if needed > available { Err(Error::Memory { needed, available }) } else { Ok(()) }
    }

    /// Takes `count` zeroed values, which costs exactly [`room`].
    #[doc(hidden)]
    pub fn take<T: Pod>(&mut self, count: usize) -> Result<&'w mut [T]> {
        self.take_as(count, true)
    }

    /// The same, holding whatever the words held.
    #[cfg(feature = "alloc")]
    #[doc(hidden)]
    pub fn take_dirty<T: Pod>(&mut self, count: usize) -> Result<&'w mut [T]> {
        self.take_as(count, false)
    }

    fn take_as<T: Pod>(&mut self, count: usize, is_zeroed: bool) -> Result<&'w mut [T]> {
        let bytes = self.take_bytes(size_of::<T>().saturating_mul(count), align_of::<T>(), is_zeroed)?;
        Ok(if bytes.is_empty() { &mut [] } else { bytemuck::cast_slice_mut(bytes) })
    }

    /// Takes `bytes` as they are, to be split among threads.
    #[doc(hidden)]
    pub fn take_words(&mut self, bytes: usize) -> Result<&'w mut [u64]> {
        let words = bytes.div_ceil(8);
        if words > self.free.len() {
            return Err(&Error::Internal("a stage outgrew the workspace that was planned for it"));
        }
        let (taken, rest) = core::mem::take(&mut self.free).split_at_mut(words);
        self.free = rest;
        self.used += 8 * words;
        Ok(taken)
    }

    #[inline(never)]
    fn take_bytes(&mut self, size: usize, align: usize, is_zeroed: bool) -> Result<&'w mut [u8]> {
        let words = self.take_words(size.saturating_add(align.saturating_sub(8)))?;
        if is_zeroed {
            words.fill(0);
        }
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(words);
        let skip = bytes.as_ptr().addr().wrapping_neg() % align;
        Ok(&mut bytes[skip..skip + size])
    }
}

/// The bytes that [`Workspace::take`] uses for `count` values.
pub fn room<T>(count: Real) -> Real {
    room_for(size_of::<T>(), count) + align_of::<T>().saturating_sub(8) as Real
}

/// The bytes that `count` values of `size` bytes use, if they are aligned to at most eight.
#[inline(never)]
pub fn room_for(size: usize, count: Real) -> Real {
    let bytes = size as Real * count;
    if bytes < (usize::MAX / 2) as Real { (bytes as usize).next_multiple_of(8) as Real } else { bytes }
}

/// A workspace on the heap, or a refusal if the machine cannot supply it.
#[cfg(feature = "alloc")]
pub fn allocate(bytes: u64) -> error::Result<alloc::vec::Vec<u64>> {
    let mut words = alloc::vec::Vec::new();
    let length = bytes.div_ceil(8) as usize;
    words
        .try_reserve_exact(length)
        .map_err(|_| Error::Unsupported("the machine cannot supply the memory that the plan needs"))?;
    words.resize(length, 0);
    Ok(words)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn takes_what_room_says_and_refuses_past_the_end() {
        let mut words = [u64::MAX; 8];
        let mut workspace = Workspace::new(&mut words);
        assert_eq!(workspace.take::<u16>(5).unwrap(), [0; 5]);
        assert_eq!(workspace.scope().take::<u128>(2).unwrap(), [0; 2]);
        assert_eq!(workspace.used() as Real, room::<u16>(5.0));
        assert!(workspace.take::<u64>(7).is_err());
        assert_eq!(workspace.require(56.0), Err(Error::Memory { needed: 72, available: 64 }));
        assert!(workspace.take::<u64>(usize::MAX).is_err());
    }
}
