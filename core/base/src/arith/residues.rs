//! Z/p^k at a width that is chosen at run time.
//!
//! Formulas and engines are compiled once, against [`ResidueRing`]. Each of its operations dispatches on the width, which
//! costs a few nanoseconds. An inner loop dispatches once with [`with_ring`], and is then generic over [`Ring`].

use super::int::Int;
use super::ring::Ring;
#[cfg(feature = "full")]
use super::ring::double::Double;
#[cfg(feature = "full")]
use super::ring::single::Single;
use super::ring::small::Small;
#[cfg(feature = "full")]
use super::ring::wide::Wide;
use super::ring::width::Width;
use crate::arch::{Kernel, vectorize};
use crate::profile::RESIDUE_WORDS;
use crate::runtime::fault::Result;
use crate::runtime::key::Key;
use crate::runtime::resume::{Contents, Stage};
use crate::runtime::run::Run;
use crate::runtime::workspace::Workspace;
use bytemuck::{Pod, TransparentWrapper};
use core::ops::{Bound, Range, RangeBounds};

/// One residue, with room for the widest.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Residue([u64; RESIDUE_WORDS]);

impl Residue {
    pub const ZERO: Self = Self([0; RESIDUE_WORDS]);

    #[inline(always)]
    pub fn of<E: Pod>(typed: E) -> Self {
        let mut residue = Self::ZERO;
        bytemuck::cast_slice_mut(&mut residue.0)[..size_of::<E>()].copy_from_slice(bytemuck::bytes_of(&typed));
        residue
    }

    /// The residue as an element of the typed ring that it belongs to.
    #[inline(always)]
    pub fn typed<E: Pod>(&self) -> E {
        bytemuck::pod_read_unaligned(&bytemuck::cast_slice(&self.0)[..size_of::<E>()])
    }
}

/// Residues side by side, each as wide as its ring needs and no wider. The ring knows that width, so it does the indexing.
#[derive(TransparentWrapper)]
#[repr(transparent)]
pub struct Residues([u8]);

impl Residues {
    pub fn in_words(words: &mut [u64]) -> &mut Self {
        Self::wrap_mut(bytemuck::cast_slice_mut(words))
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    /// The residues as elements of the typed ring that they belong to.
    #[inline]
    pub fn typed<E: Pod>(&self) -> &[E] {
        if self.0.is_empty() { &[] } else { bytemuck::cast_slice(&self.0) }
    }

    #[inline]
    pub fn typed_mut<E: Pod>(&mut self) -> &mut [E] {
        if self.0.is_empty() { &mut [] } else { bytemuck::cast_slice_mut(&mut self.0) }
    }

    #[cfg(feature = "full")]
    pub fn is_zero(&self) -> bool {
        self.0.iter().all(|&byte| byte == 0)
    }

    /// Sets them all to zero.
    pub fn clear(&mut self) {
        self.0.fill(0);
    }

    /// Overwrites the first of them with all of some others.
    pub fn copy_from(&mut self, others: &Self) {
        self.0[..others.0.len()].copy_from_slice(&others.0);
    }
}

impl Contents for Residues {
    fn in_bytes(bytes: &mut [u8]) -> &mut Self {
        Self::wrap_mut(bytes)
    }

    fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.0
    }
}

/// A ring with its type.
#[derive(Clone, Copy)]
pub enum TypedRing {
    #[cfg(feature = "full")]
    Bits16(Small<u16>),
    Bits31(Small<u32>),
    #[cfg(feature = "full")]
    Bits63(Single),
    #[cfg(feature = "full")]
    Bits126(Double),
    #[cfg(feature = "full")]
    Bits250(Wide<{ crypto_bigint::nlimbs(256) }>),
    #[cfg(feature = "full")]
    Bits1000(Wide<{ crypto_bigint::nlimbs(1024) }>),
}

/// Evaluates `$body` with `$typed` holding a [`ResidueRing`] as a [`Ring`]. The body is compiled once for each width.
#[macro_export]
macro_rules! with_ring {
    ($ring:expr, $typed:ident => $body:expr) => {
        match $ring.typed {
            #[cfg(feature = "full")]
            $crate::arith::residues::TypedRing::Bits16($typed) => $body,
            $crate::arith::residues::TypedRing::Bits31($typed) => $body,
            #[cfg(feature = "full")]
            $crate::arith::residues::TypedRing::Bits63($typed) => $body,
            #[cfg(feature = "full")]
            $crate::arith::residues::TypedRing::Bits126($typed) => $body,
            #[cfg(feature = "full")]
            $crate::arith::residues::TypedRing::Bits250($typed) => $body,
            #[cfg(feature = "full")]
            $crate::arith::residues::TypedRing::Bits1000($typed) => $body,
        }
    };
}
pub use with_ring;

/// Z/p^`digits`. Rings of one width can read each other's residues, since a residue is a plain integer.
#[derive(Clone, Copy)]
pub struct ResidueRing {
    pub typed: TypedRing,
    pub width: Width,
    pub digits: u32,
}

/// Arithmetic. [`Ring`] documents each operation.
impl ResidueRing {
    /// `width` must be at least that of `p^digits`.
    #[inline(never)]
    pub fn new(width: Width, p: u64, digits: u32) -> Self {
        let typed = match width {
            #[cfg(feature = "full")]
            Width::Bits16 => TypedRing::Bits16(Ring::new(p, digits)),
            #[cfg(feature = "full")]
            Width::Bits63 => TypedRing::Bits63(Ring::new(p, digits)),
            #[cfg(feature = "full")]
            Width::Bits126 => TypedRing::Bits126(Ring::new(p, digits)),
            #[cfg(feature = "full")]
            Width::Bits250 => TypedRing::Bits250(Ring::new(p, digits)),
            #[cfg(feature = "full")]
            Width::Bits1000 => TypedRing::Bits1000(Ring::new(p, digits)),
            _ => TypedRing::Bits31(Ring::new(p, digits)),
        };
        Self { typed, width, digits }
    }

    pub fn p(&self) -> u64 {
        with_ring!(self, ring => ring.p())
    }

    #[inline(never)]
    #[cfg(feature = "full")]
    pub fn reduce(&self, limbs: &[u64]) -> Residue {
        with_ring!(self, ring => Residue::of(ring.reduce(limbs)))
    }

    #[inline(never)]
    pub fn natural(&self, n: u64) -> Residue {
        with_ring!(self, ring => Residue::of(ring.natural(n)))
    }

    pub fn one(&self) -> Residue {
        self.natural(1)
    }

    pub fn integer(&self, n: i64) -> Residue {
        let size = self.natural(n.unsigned_abs());
        if n < 0 { self.neg(size) } else { size }
    }

    #[inline(never)]
    pub fn add(&self, x: Residue, y: Residue) -> Residue {
        with_ring!(self, ring => Residue::of(ring.add(x.typed(), y.typed())))
    }

    #[inline(never)]
    pub fn sub(&self, x: Residue, y: Residue) -> Residue {
        with_ring!(self, ring => Residue::of(ring.sub(x.typed(), y.typed())))
    }

    pub fn neg(&self, x: Residue) -> Residue {
        self.sub(Residue::ZERO, x)
    }

    #[inline(never)]
    pub fn mul(&self, x: Residue, y: Residue) -> Residue {
        with_ring!(self, ring => Residue::of(ring.mul(x.typed(), y.typed())))
    }

    #[inline(never)]
    pub fn pow(&self, x: Residue, exponent: u64) -> Residue {
        with_ring!(self, ring => Residue::of(ring.pow(x.typed(), exponent)))
    }

    /// p to a power.
    pub fn p_power(&self, exponent: u64) -> Residue {
        self.pow(self.natural(self.p()), exponent)
    }

    #[inline(never)]
    pub fn invert(&self, x: Residue) -> Result<Residue> {
        with_ring!(self, ring => ring.invert(x.typed()).map(Residue::of))
    }

    #[inline(never)]
    pub fn unit_product(&self, from: u64, to: u64) -> Residue {
        with_ring!(self, ring => Residue::of(ring.unit_product(from, to)))
    }

    #[inline(never)]
    pub fn centred(&self, x: Residue) -> Option<i64> {
        with_ring!(self, ring => ring.centred(x.typed()))
    }

    pub fn is_unit(&self, x: Residue) -> bool {
        with_ring!(self, ring => ring.remove_p(x.typed(), 1).0 == 0)
    }

    /// The 64-bit limbs of the integer that represents `x`, lowest first.
    #[inline(never)]
    pub fn limbs(&self, x: Residue) -> [u64; RESIDUE_WORDS] {
        let mut limbs = [0; RESIDUE_WORDS];
        with_ring!(self, ring => write_limbs(&ring, x.typed(), &mut limbs));
        limbs
    }

    /// The least non-negative integer in a residue class.
    pub fn lift(&self, x: Residue) -> Int {
        Int::from_limbs(&self.limbs(x)[..self.width.bytes().div_ceil(8)])
    }

    /// The class of the integer that represents a residue of another ring.
    #[cfg(feature = "full")]
    pub fn convert(&self, other: &Self, x: Residue) -> Residue {
        self.reduce(&other.limbs(x)[..other.width.bytes().div_ceil(8)])
    }

    /// The residue class of a non-negative integer.
    #[cfg(feature = "full")]
    pub fn residue(&self, n: &Int) -> Residue {
        let limbs = n.limbs();
        self.reduce(&limbs[..limbs.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1)])
    }
}

#[inline]
fn write_limbs<R: Ring>(_: &R, x: R::Elem, limbs: &mut [u64]) {
    for (i, limb) in limbs.iter_mut().take(R::LIMBS).enumerate() {
        *limb = R::limb(x, i);
    }
}

/// Lists of residues.
impl ResidueRing {
    /// Takes `count` zeros from a workspace.
    pub fn take<'w>(&self, count: usize, workspace: &mut Workspace<'w>) -> Result<&'w mut Residues> {
        Ok(Residues::wrap_mut(workspace.take(self.width.bytes().saturating_mul(count))?))
    }

    /// A resumable stage that holds `count` residues.
    pub fn stage<'w>(
        &self,
        count: usize,
        key: Option<Key>,
        run: &mut Run<'_>,
        workspace: &mut Workspace<'w>,
    ) -> Result<Stage<'w, Residues>> {
        Stage::new(self.width.bytes().saturating_mul(count), key, run, workspace)
    }

    pub fn len(&self, list: &Residues) -> usize {
        list.0.len() / self.width.bytes()
    }

    #[inline]
    fn byte_range(&self, list: &Residues, range: impl RangeBounds<usize>) -> Range<usize> {
        let size = self.width.bytes();
        let start = if let Bound::Included(start) = range.start_bound() { start * size } else { 0 };
        match range.end_bound() {
            Bound::Excluded(end) => start..end * size,
            Bound::Included(last) => start..(last + 1) * size,
            Bound::Unbounded => start..list.0.len(),
        }
    }

    pub fn slice<'a>(&self, list: &'a Residues, range: impl RangeBounds<usize>) -> &'a Residues {
        Residues::wrap_ref(&list.0[self.byte_range(list, range)])
    }

    pub fn slice_mut<'a>(&self, list: &'a mut Residues, range: impl RangeBounds<usize>) -> &'a mut Residues {
        let range = self.byte_range(list, range);
        Residues::wrap_mut(&mut list.0[range])
    }

    /// The first `count` residues, and the rest.
    #[inline(never)]
    pub fn split<'a>(&self, list: &'a mut Residues, count: usize) -> (&'a mut Residues, &'a mut Residues) {
        let (first, rest) = list.0.split_at_mut(count * self.width.bytes());
        (Residues::wrap_mut(first), Residues::wrap_mut(rest))
    }

    /// Copies a range of a list to another place in it.
    pub fn copy_within(&self, list: &mut Residues, from: Range<usize>, to: usize) {
        list.0.copy_within(self.byte_range(list, from), to * self.width.bytes());
    }

    #[inline(never)]
    pub fn get(&self, list: &Residues, i: usize) -> Residue {
        fn get<R: Ring>(_: &R, list: &Residues, i: usize) -> Residue {
            Residue::of(list.typed::<R::Elem>()[i])
        }
        with_ring!(self, ring => get(&ring, list, i))
    }

    #[inline(never)]
    pub fn set(&self, list: &mut Residues, i: usize, x: Residue) {
        fn set<R: Ring>(_: &R, list: &mut Residues, i: usize, x: &Residue) {
            list.typed_mut::<R::Elem>()[i] = x.typed();
        }
        with_ring!(self, ring => set(&ring, list, i, &x))
    }

    /// Adds `x` to entry i.
    pub fn add_at(&self, list: &mut Residues, i: usize, x: Residue) {
        self.set(list, i, self.add(self.get(list, i), x));
    }

    /// The product of entry i of one list and entry j of another.
    pub fn product_at(&self, first: &Residues, i: usize, second: &Residues, j: usize) -> Residue {
        self.mul(self.get(first, i), self.get(second, j))
    }

    /// Multiplies each entry by `factor`. The entries may be residues of a larger modulus.
    #[inline(never)]
    pub fn scale(&self, list: &mut Residues, factor: Residue) {
        with_ring!(self, ring => for x in list.typed_mut() {
            *x = ring.mul(*x, factor.typed());
        })
    }

    /// Adds `factor` times one list to another, as far as both go.
    #[inline(never)]
    pub fn add_multiple(&self, sums: &mut Residues, factor: Residue, list: &Residues) {
        with_ring!(self, ring => for (sum, &x) in sums.typed_mut().iter_mut().zip(list.typed()) {
            *sum = ring.add(*sum, ring.mul(factor.typed(), x));
        })
    }

    /// The least valuation of the entries, or `most` if none is less.
    #[inline(never)]
    #[cfg(feature = "full")]
    pub fn valuation(&self, list: &Residues, most: u32) -> u32 {
        with_ring!(self, ring => {
            let nonzero = list.typed().iter().filter(|&&x| x != ring.zero());
            nonzero.fold(most, |least, &x| ring.remove_p(x, least).0)
        })
    }

    /// Divides each entry by p^`exponent`, and says whether all those divisions were exact.
    #[inline(never)]
    #[cfg(feature = "full")]
    pub fn divide_by_p(&self, list: &mut Residues, exponent: u32) -> bool {
        let mut is_exact = true;
        with_ring!(self, ring => for x in list.typed_mut() {
            let found;
            (found, *x) = ring.remove_p(*x, exponent);
            is_exact &= found == exponent;
        });
        is_exact
    }

    /// Writes each entry, which may be a residue of a larger modulus, as `each` limbs of its least representative.
    #[inline(never)]
    pub fn write_words(&self, list: &Residues, each: usize, words: &mut [u64]) {
        words.fill(0);
        with_ring!(self, ring => for (&x, limbs) in list.typed().iter().zip(words.chunks_exact_mut(each)) {
            write_limbs(&ring, ring.narrow(x), limbs);
        })
    }

    /// Reads each entry from `each` limbs of any representative.
    #[inline(never)]
    pub fn read_words(&self, words: &[u64], each: usize, list: &mut Residues) {
        with_ring!(self, ring => for (x, limbs) in list.typed_mut().iter_mut().zip(words.chunks_exact(each)) {
            *x = if let [word] = limbs { ring.natural(*word) } else { ring.reduce(limbs) };
        })
    }
}

/// Sums of products that are not reduced until they are finished. Zeroed words are empty sums.
impl ResidueRing {
    /// Takes `count` empty sums from a workspace.
    pub fn take_sums<'w>(&self, count: usize, workspace: &mut Workspace<'w>) -> Result<&'w mut [u64]> {
        workspace.take((self.width.sum_bytes() / 8).saturating_mul(count))
    }

    /// Adds `factor` times a list to the sums, as far as both go.
    #[inline(never)]
    pub fn accumulate(&self, kernel: Kernel, sums: &mut [u64], factor: Residue, list: &Residues) {
        fn accumulate<R: Ring>(ring: R, kernel: Kernel, sums: &mut [R::Sum], factor: R::Elem, list: &[R::Elem]) {
            vectorize(
                kernel,
                #[inline(always)]
                || {
                    for (sum, &x) in sums.iter_mut().zip(list) {
                        *sum = ring.mul_add(*sum, factor, x);
                    }
                },
            );
        }
        with_ring!(self, ring => accumulate(ring, kernel, bytemuck::cast_slice_mut(sums), factor.typed(), list.typed()))
    }

    /// Adds `factor` times the values of the sums to a list.
    #[inline(never)]
    pub fn add_sums(&self, list: &mut Residues, factor: Residue, sums: &[u64]) {
        with_ring!(self, ring => for (x, &sum) in list.typed_mut().iter_mut().zip(bytemuck::cast_slice(sums)) {
            *x = ring.add(*x, ring.mul(factor.typed(), ring.finish(sum)));
        })
    }
}
