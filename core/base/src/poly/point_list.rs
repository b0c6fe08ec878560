//! Lists of points of one degree, in which a point can be looked up.

use super::region::Region;
use super::term::{Exponents, SLOTS};
use crate::runtime::error::Error;
use crate::runtime::fault::Result;
use crate::runtime::workspace::Workspace;

/// Packs the points of one degree into words, all their exponents but the last. That keeps their order, and their sums.
#[derive(Clone, Copy)]
pub struct Packing {
    variables: usize,
    /// The bits of an exponent.
    pub bits: u32,
}

impl Packing {
    /// The packing for points in at least two variables, up to some degree.
    pub fn new(variables: usize, degree: usize) -> Result<Self> {
        let bits = (64 / (variables as u32 - 1)).min(15);
        if degree >> bits == 0 {
            Ok(Self { variables, bits })
        } else {
            Err(&Error::Unsupported("the powers of the equation that this needs are out of reach"))
        }
    }

    /// The word of a point with no negative exponent.
    #[inline]
    pub fn pack(&self, u: &Exponents) -> u64 {
        u[..self.variables - 1].iter().fold(0, |word, &e| word << self.bits | e as u64)
    }

    /// The last exponent that a word holds.
    #[inline]
    pub(crate) fn last_exponent(&self, word: u64) -> i16 {
        (word & ((1 << self.bits) - 1)) as i16
    }

    #[inline]
    pub(crate) fn unpack(&self, mut word: u64, degree: usize) -> Exponents {
        let mut u = [0; SLOTS];
        u[self.variables - 1] = degree as i16;
        for i in (0..self.variables - 1).rev() {
            u[i] = self.last_exponent(word);
            word >>= self.bits;
            u[self.variables - 1] -= u[i];
        }
        u
    }
}

/// The points of a region that have one degree, in order.
#[derive(Clone, Copy)]
pub struct PointList<'a> {
    pub packing: Packing,
    pub degree: usize,
    pub words: &'a [u64],
}

impl<'a> PointList<'a> {
    /// It takes a word of the workspace for each point.
    pub fn new<'w: 'a>(region: &Region<'_>, degree: usize, workspace: &mut Workspace<'w>) -> Result<Self> {
        let packing = Packing::new(region.lattice.variables, degree)?;
        let words = workspace.take(region.count(degree))?;
        words.iter_mut().zip(region.points(degree)).for_each(|(word, u)| *word = packing.pack(&u));
        Ok(Self { packing, degree, words })
    }

    pub fn len(&self) -> usize {
        self.words.len()
    }

    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    pub fn point(&self, index: usize) -> Exponents {
        self.packing.unpack(self.words[index], self.degree)
    }

    /// The index of a point that must be in the list.
    pub fn index_of(&self, u: &Exponents) -> Result<usize> {
        self.index_from(0, self.packing.pack(u))
    }

    /// The index of a packed point that is not before `first`, and is often just there.
    #[inline]
    pub fn index_from(&self, first: usize, word: u64) -> Result<usize> {
        let rest = &self.words[first..];
        let offset = if rest.first() == Some(&word) { Ok(0) } else { rest.binary_search(&word) };
        offset
            .map(|offset| first + offset)
            .map_err(|_| &Error::Internal("a monomial lies outside its cone or its coset"))
    }
}
