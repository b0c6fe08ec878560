//! Smooth affine curves c·y² + h(x)·y = f(x) over F_p with p odd, which need only a binary form.

use super::Hypersurface;
use arithzeta_base::arith::field::prime::prime_field;
use arithzeta_base::arith::field::{Enumerable, Field, univariate};
use arithzeta_base::geometry::spaces::ambient::Ambient;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::poly::form::Form;
use arithzeta_base::poly::term::Term;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::workspace::{Workspace, room};
use arithzeta_base::zeta::closed_points::ClosedPointCounts;
use arithzeta_engines::formula::cover::CyclicCover;
use arithzeta_engines::formula::piece::Piece;

/// The curve as y² = F(x, z) over the affine line.
pub(crate) struct Hyperelliptic<'w> {
    pub(crate) piece: [Piece<'w>; 1],
    pub(crate) genus: usize,
    /// The points of the smooth model at infinity.
    pub(crate) infinity: ClosedPointCounts,
}

/// The degree of the square completed, at most.
fn most_degree(curve: &Hypersurface<'_>) -> usize {
    2 * curve.form[0].degree()
}

impl<'w> Hyperelliptic<'w> {
    /// The variable y, if the equation has the right form.
    pub(crate) fn variable(curve: &Hypersurface<'_>) -> Option<usize> {
        let is_plain = curve.ambient == Ambient::Affine
            && curve.space.variables == 3
            && curve.field.p() > 2
            && curve.field.degree() == 1;
        let squares = |y: usize| curve.form[0].terms.iter().filter(move |term| term.exponents[y] > 1);
        (0..2).rfind(|&y| {
            is_plain
                && squares(y).count() == 1
                && squares(y).all(|term| term.exponents[y] == 2 && term.exponents[1 - y] == 0)
        })
    }

    /// The workspace of [`Self::find`].
    pub(crate) fn bytes(curve: &Hypersurface<'_>) -> Real {
        room::<Term>((most_degree(curve) + 1) as Real) + room::<u64>(3.0 * (most_degree(curve) + 1) as Real)
    }

    /// Completes the square, unless the curve has another form or is singular. Only the new terms stay in the workspace.
    #[inline(never)]
    pub(crate) fn find(curve: &Hypersurface<'_>, workspace: &mut Workspace<'w>) -> Result<Option<Self>> {
        let Some(y) = Self::variable(curve) else { return Ok(None) };
        workspace.require(Self::bytes(curve))?;
        let field = prime_field(curve.field.p())?;
        let length = most_degree(curve) + 1;
        let mut scratch = workspace.scope();
        let terms = scratch.take::<Term>(length)?;
        let (right, rest) = scratch.take::<u64>(3 * length)?.split_at_mut(length);
        // The discriminant in y.
        for (s, t) in curve.form[0].terms.iter().flat_map(|s| curve.form[0].terms.iter().map(move |t| (s, t))) {
            if s.exponents[y] + t.exponents[y] == 2
                && let Some(weight) = [1, -4].get((s.exponents[y] as usize).wrapping_sub(1))
            {
                let scaled = field.mul(&field.integer(*weight), &field.integer(s.coefficient));
                field.mul_add(
                    &mut right[(s.exponents[1 - y] + t.exponents[1 - y]) as usize],
                    &scaled,
                    &field.integer(t.coefficient),
                );
            }
        }
        let right = &right[..univariate::length(&field, right)];
        let (copy, derivative) = rest.split_at_mut(length);
        copy[..right.len()].copy_from_slice(right);
        (0..).zip(right).skip(1).for_each(|(i, c)| derivative[i as usize - 1] = field.mul(c, &field.integer(i)));
        if right.len() < 2 || univariate::gcd(&field, copy, derivative).len() > 1 {
            return Ok(None);
        }
        let degree = right.len() - 1;
        let mut count = 0;
        for (i, &c) in right.iter().enumerate().rev().filter(|(_, c)| **c != 0) {
            terms[count].exponents[..2].copy_from_slice(&[i as i16, (degree.next_multiple_of(2) - i) as i16]);
            terms[count].coefficient = c as i64 - if c > field.p() / 2 { field.p() as i64 } else { 0 };
            count += 1;
        }
        let infinity = match degree % 2 {
            1 => ClosedPointCounts::of(1, 1),
            _ if field.is_square(&right[degree]) => ClosedPointCounts::of(1, 2),
            _ => ClosedPointCounts::of(2, 1),
        };
        let form = Form { terms: bytemuck::cast_slice(workspace.take_words(count * size_of::<Term>())?), variables: 2 };
        let piece =
            Piece { form, space: Space { variables: 2, nonzero: 2 }, formula: &CyclicCover { m: 2 }, multiplicity: 1 };
        Ok(Some(Self { piece: [piece], genus: (degree - 1) / 2, infinity }))
    }
}
