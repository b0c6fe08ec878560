//! Polynomials in several variables: terms, homogeneous forms, and the spaces where they cut out schemes.

pub(crate) mod monomial;
mod polytope;
mod space;

pub(crate) use polytope::Polytope;
pub use space::Ambient;
pub(crate) use space::Space;

use crate::fault::Result;
use crate::ring::{Ring, Unramified};
use crate::workspace::Workspace;
use bytemuck::{Pod, Zeroable};

/// The most variables in an equation.
pub const MAX_VARIABLES: usize = if crate::FULL { 14 } else { 6 };
/// The largest degree of an equation.
pub const MAX_DEGREE: usize = 30000;
/// Room for the variables, one to homogenise with, and the generator of the field.
pub(crate) const SLOTS: usize = MAX_VARIABLES + 2;
/// The slot that holds the exponent of the field's generator g.
pub(crate) const GENERATOR: usize = SLOTS - 1;

/// An exponent vector.
pub(crate) type Exponents = [i16; SLOTS];

/// An integer times a monomial in the variables and the generator.
///
/// The integer is the p-adic lift that engines use, and is never a multiple of p. A polynomial is a slice of terms in
/// decreasing order of exponents, so the coordinates of one coefficient in F_q lie side by side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Term {
    pub(crate) exponents: Exponents,
    pub(crate) coefficient: i64,
}

impl Term {
    /// The total degree in the variables.
    pub(crate) fn degree(&self) -> i32 {
        self.exponents[..GENERATOR].iter().map(|&e| i32::from(e)).sum()
    }

    /// Whether two terms have the same monomial in the variables.
    fn is_alike(&self, other: &Self) -> bool {
        crate::FULL && self.exponents[..GENERATOR] == other.exponents[..GENERATOR]
    }

    /// The variables that occur, as a bit mask.
    pub(crate) fn support(&self) -> u16 {
        self.exponents[..GENERATOR].iter().rfold(0, |mask, &e| mask << 1 | u16::from(e != 0))
    }
}

/// The terms of a polynomial, grouped by their monomial in the variables.
#[cfg(feature = "alloc")]
pub(crate) fn coefficients(terms: &[Term]) -> impl Iterator<Item = &[Term]> + Clone {
    terms.chunk_by(Term::is_alike)
}

/// Writes the coefficient that the terms of one monomial stand for.
pub(crate) fn lift_coefficient<R: Ring>(ring: &R, group: &[Term], value: &mut [R::Elem]) {
    value.fill(ring.zero());
    for term in group {
        value[term.exponents[GENERATOR] as usize] = ring.integer(term.coefficient);
    }
}

/// The indices of the set bits of a mask, in increasing order.
pub(crate) fn members(mask: u16) -> Members {
    Members(mask & ((1 << GENERATOR) - 1))
}

#[derive(Clone)]
pub(crate) struct Members(u16);

impl Iterator for Members {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        let lowest = (self.0 != 0).then(|| self.0.trailing_zeros() as usize)?;
        self.0 &= self.0 - 1;
        Some(lowest)
    }
}

/// A homogeneous polynomial F over F_q, with its lift. It may be zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Form<'a> {
    pub(crate) terms: &'a [Term],
    /// n + 1.
    pub(crate) variables: usize,
}

impl<'a> Form<'a> {
    /// d, or 0 for the zero form.
    pub(crate) fn degree(&self) -> usize {
        self.terms.first().map_or(0, |term| term.degree() as usize)
    }

    /// This form as a face of itself.
    pub(crate) fn whole(self) -> Face<'a> {
        Face { form: self, mask: (1 << self.variables) - 1 }
    }
}

/// A form restricted to a face σ of the simplex: the variables outside `mask` are set to zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Face<'a> {
    pub(crate) form: Form<'a>,
    pub(crate) mask: u16,
}

impl<'a> Face<'a> {
    /// dim σ + 1.
    pub(crate) fn variables(&self) -> usize {
        self.mask.count_ones() as usize
    }

    pub(crate) fn degree(&self) -> usize {
        self.form.degree()
    }

    /// Each monomial, in the face's own variables, with the terms of its coefficient.
    pub(crate) fn monomials(&self) -> FaceMonomials<'a> {
        FaceMonomials { terms: self.form.terms, mask: self.mask }
    }

    fn project(mask: u16, term: &Term) -> Option<Exponents> {
        if crate::FULL && mask & (mask + 1) == 0 {
            // The face's variables are the first ones, and stay where they are.
            let (mut exponents, kept) = (term.exponents, mask.trailing_ones() as usize);
            exponents[GENERATOR] = 0;
            return exponents[kept..].iter().all(|&e| e == 0).then_some(exponents);
        }
        let mut exponents = [0; SLOTS];
        exponents.iter_mut().zip(members(mask)).for_each(|(e, i)| *e = term.exponents[i]);
        (term.support() & !mask == 0).then_some(exponents)
    }

    /// For each monomial, the a × a matrix of multiplication by its coefficient, column by column.
    ///
    /// Replacing Z_q by these matrices over Z_p is how every engine and formula handles extension fields.
    pub(crate) fn blocks<'w, R: Ring>(
        &self,
        extension: &Unramified<'_, R>,
        workspace: &mut Workspace<'w>,
    ) -> Result<&'w mut [R::Elem]> {
        let a = extension.degree();
        let blocks = workspace.take(self.monomials().count() * a * a)?;
        for ((_, group), block) in self.monomials().zip(blocks.chunks_exact_mut(a * a)) {
            lift_coefficient(&extension.ring, group, &mut block[..a]);
            for k in 1..a {
                block.copy_within((k - 1) * a..k * a, k * a);
                extension.shift(&mut block[k * a..][..a]);
            }
        }
        Ok(blocks)
    }
}

/// See [`Face::monomials`].
#[derive(Clone)]
pub(crate) struct FaceMonomials<'a> {
    terms: &'a [Term],
    mask: u16,
}

impl<'a> Iterator for FaceMonomials<'a> {
    type Item = (Exponents, &'a [Term]);

    #[inline(never)]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let (first, rest) = self.terms.split_first()?;
            let group = self.terms.split_off(..=rest.iter().take_while(|term| term.is_alike(first)).count())?;
            if let Some(exponents) = Face::project(self.mask, first) {
                return Some((exponents, group));
            }
        }
    }
}
