//! States that live on the heap, written as words for a journal and read back.

use super::key::Key;
use super::monitor::Journal;
use alloc::vec::Vec;
use dashu_int::{IBig, Sign, UBig};
use smallvec::SmallVec;

/// A value that can be saved. What it writes is part of the format of checkpoints: see [`crate::runtime::key::StateKind`].
pub trait Saved: Sized {
    fn write(&self, words: &mut Vec<u64>);
    /// Takes a value from the front of `words`.
    fn read(words: &mut &[u64]) -> Option<Self>;
}

/// Implements [`Saved`] for a struct, field by field.
#[macro_export]
macro_rules! saved_fields {
    ($name:ty { $($field:tt),+ } $(where $parameter:ident)?) => {
        impl$(<$parameter: $crate::runtime::saved::Saved>)? $crate::runtime::saved::Saved for $name {
            fn write(&self, words: &mut alloc::vec::Vec<u64>) {
                $($crate::runtime::saved::Saved::write(&self.$field, words);)+
            }

            fn read(words: &mut &[u64]) -> Option<Self> {
                Some(Self { $($field: $crate::runtime::saved::Saved::read(words)?),+ })
            }
        }
    };
}
pub use saved_fields;

/// Implements [`Saved`] for a type that fits one word.
macro_rules! saved_word {
    ($name:ty, $to_word:expr, $from_word:expr) => {
        impl Saved for $name {
            fn write(&self, words: &mut Vec<u64>) {
                words.push($to_word(*self));
            }

            fn read(words: &mut &[u64]) -> Option<Self> {
                $from_word(*words.split_off_first()?)
            }
        }
    };
}
saved_word!(u64, core::convert::identity, Some);
saved_word!(u32, u64::from, |word| u32::try_from(word).ok());
saved_word!(usize, |n| n as u64, |word| usize::try_from(word).ok());
saved_word!(i64, i64::cast_unsigned, |word: u64| Some(word.cast_signed()));
saved_word!(bool, u64::from, |word| Some(word == 1));
saved_word!(f64, f64::to_bits, |word| Some(f64::from_bits(word)));

pub fn write_list<T: Saved>(list: &[T], words: &mut Vec<u64>) {
    list.len().write(words);
    list.iter().for_each(|item| item.write(words));
}

fn read_list<T: Saved, List: FromIterator<T>>(words: &mut &[u64]) -> Option<List> {
    (0..usize::read(words)?).map(|_| T::read(words)).collect()
}

impl<T: Saved> Saved for Vec<T> {
    fn write(&self, words: &mut Vec<u64>) {
        write_list(self, words);
    }

    fn read(words: &mut &[u64]) -> Option<Self> {
        read_list(words)
    }
}

impl Saved for SmallVec<[u64; 2]> {
    fn write(&self, words: &mut Vec<u64>) {
        write_list(self, words);
    }

    fn read(words: &mut &[u64]) -> Option<Self> {
        read_list(words)
    }
}

impl<T: Saved> Saved for Option<T> {
    fn write(&self, words: &mut Vec<u64>) {
        write_list(self.as_slice(), words);
    }

    fn read(words: &mut &[u64]) -> Option<Self> {
        Some(Vec::read(words)?.pop())
    }
}

impl<A: Saved, B: Saved> Saved for (A, B) {
    fn write(&self, words: &mut Vec<u64>) {
        self.0.write(words);
        self.1.write(words);
    }

    fn read(words: &mut &[u64]) -> Option<Self> {
        Some((A::read(words)?, B::read(words)?))
    }
}

impl Saved for core::ops::Range<u64> {
    fn write(&self, words: &mut Vec<u64>) {
        words.extend([self.start, self.end]);
    }

    fn read(words: &mut &[u64]) -> Option<Self> {
        Some(u64::read(words)?..u64::read(words)?)
    }
}

/// The exponents of a monomial.
impl Saved for [i16; 16] {
    fn write(&self, words: &mut Vec<u64>) {
        words.extend(bytemuck::cast::<_, [u64; 4]>(*self));
    }

    fn read(words: &mut &[u64]) -> Option<Self> {
        Some(bytemuck::cast(<[u64; 4]>::try_from(words.split_off(..4)?).ok()?))
    }
}

impl Saved for IBig {
    fn write(&self, words: &mut Vec<u64>) {
        let (sign, size) = self.as_sign_words();
        ((sign == Sign::Negative), size.len()).write(words);
        #[allow(clippy::useless_conversion, reason = "the words of an integer have 32 bits on some processors")]
        words.extend(size.iter().map(|&word| u64::from(word)));
    }

    fn read(words: &mut &[u64]) -> Option<Self> {
        let (is_negative, length) = <(bool, usize)>::read(words)?;
        let size: Vec<_> = words.split_off(..length)?.iter().map(|&word| word as dashu_int::Word).collect();
        Some(Self::from_parts(if is_negative { Sign::Negative } else { Sign::Positive }, UBig::from_words(&size)))
    }
}

/// The words of a value.
pub fn words_of(value: &impl Saved) -> Vec<u64> {
    let mut words = Vec::new();
    value.write(&mut words);
    words
}

/// The value that a journal keeps under a key.
pub fn recall<T: Saved>(journal: &mut dyn Journal, key: Key) -> Option<T> {
    let mut words = alloc::vec![0u64; journal.stored_length(key.0).filter(|&length| length > 0)? / 8];
    journal.recall(key.0, bytemuck::cast_slice_mut(&mut words)).then(|| T::read(&mut &words[..]))?
}

/// Offers a journal a snapshot of a value, if it would keep one now. Says whether it did.
pub fn snapshot(journal: &mut dyn Journal, key: Key, value: &impl Saved) -> bool {
    let is_wanted = journal.stored_length(key.0).is_some() && journal.is_due();
    if is_wanted {
        journal.snapshot(key.0, bytemuck::cast_slice(&words_of(value)));
    }
    is_wanted
}
