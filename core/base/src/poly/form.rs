//! Homogeneous polynomials, and their restrictions to the faces of the simplex of exponents.

use super::term::{Exponents, GENERATOR, SLOTS, Term, lift_coefficient, members};
use crate::arith::residues::Residues;
use crate::arith::unramified::Unramified;
use crate::runtime::fault::Result;
use crate::runtime::workspace::Workspace;

/// A homogeneous polynomial F over F_q, with its lift. It may be zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Form<'a> {
    pub terms: &'a [Term],
    /// The number n + 1 of its variables.
    pub variables: usize,
}

impl<'a> Form<'a> {
    /// The degree d, or 0 for the zero form.
    pub fn degree(&self) -> usize {
        self.terms.first().map_or(0, |term| term.degree() as usize)
    }

    /// This form as a face of itself.
    pub fn whole(self) -> Face<'a> {
        Face { form: self, mask: (1 << self.variables) - 1 }
    }
}

/// A form restricted to a face σ of the simplex: the variables outside `mask` are set to zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Face<'a> {
    pub form: Form<'a>,
    pub mask: u16,
}

impl<'a> Face<'a> {
    /// The number of variables on the face, which is one more than its dimension.
    pub fn variables(&self) -> usize {
        self.mask.count_ones() as usize
    }

    pub fn degree(&self) -> usize {
        self.form.degree()
    }

    /// Each monomial, in the face's own variables, with the terms of its coefficient.
    #[inline(never)]
    pub fn monomials(&self) -> FaceMonomials<'a> {
        let outside = core::array::from_fn(|i| -i16::from(i < GENERATOR && self.mask >> i & 1 == 0));
        FaceMonomials { terms: self.form.terms, mask: self.mask, outside }
    }

    /// Its monomials, and the vector of their coefficients.
    #[cfg(feature = "full")]
    pub fn terms<'w>(
        &self,
        vectors: &crate::arith::vectors::Vectors<'_>,
        workspace: &mut Workspace<'w>,
    ) -> Result<(&'w [Exponents], &'w Residues)> {
        let monomials = workspace.take::<Exponents>(self.monomials().count())?;
        let coefficients = vectors.take(monomials.len(), workspace)?;
        for (m, (y, group)) in self.monomials().enumerate() {
            monomials[m] = y;
            lift_coefficient(vectors.ring, group, vectors.part_mut(coefficients, m, 1));
        }
        Ok((monomials, coefficients))
    }

    /// For each monomial, the a × a matrix of multiplication by its coefficient, column by column.
    ///
    /// Replacing Z_q by these matrices over Z_p is how every engine and formula handles extension fields.
    pub fn coefficient_matrices<'w>(
        &self,
        extension: Unramified<'_>,
        workspace: &mut Workspace<'w>,
    ) -> Result<&'w Residues> {
        let ring = extension.ring;
        let a = extension.degree();
        let matrices = ring.take(self.monomials().count() * a * a, workspace)?;
        for (m, (_, group)) in self.monomials().enumerate() {
            let matrix = ring.slice_mut(matrices, m * a * a..);
            lift_coefficient(ring, group, ring.slice_mut(matrix, ..a));
            for k in 1..a {
                ring.copy_within(matrix, (k - 1) * a..k * a, k * a);
                extension.multiply_by_generator(ring.slice_mut(matrix, k * a..(k + 1) * a));
            }
        }
        Ok(matrices)
    }
}

/// See [`Face::monomials`].
#[derive(Clone)]
pub struct FaceMonomials<'a> {
    terms: &'a [Term],
    mask: u16,
    /// All bits are set for the variables that vanish on the face, so that a term is tested in a few vector instructions.
    outside: Exponents,
}

impl FaceMonomials<'_> {
    /// The exponents of a term in the face's own variables, unless it vanishes on the face.
    fn project(&self, term: &Term) -> Option<Exponents> {
        if (0..SLOTS).fold(0, |any, i| any | term.exponents[i] & self.outside[i]) != 0 {
            return None;
        } else if self.mask & (self.mask + 1) == 0 {
            // The face's variables are the first ones, and stay where they are.
            return Some(core::array::from_fn(|i| if i < GENERATOR { term.exponents[i] } else { 0 }));
        }
        let mut exponents = [0; SLOTS];
        exponents.iter_mut().zip(members(self.mask)).for_each(|(e, i)| *e = term.exponents[i]);
        Some(exponents)
    }
}

impl<'a> Iterator for FaceMonomials<'a> {
    type Item = (Exponents, &'a [Term]);

    #[inline(never)]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let (first, rest) = self.terms.split_first()?;
            let group = self.terms.split_off(..=rest.iter().take_while(|term| term.is_alike(first)).count())?;
            if let Some(exponents) = self.project(first) {
                return Some((exponents, group));
            }
        }
    }
}
