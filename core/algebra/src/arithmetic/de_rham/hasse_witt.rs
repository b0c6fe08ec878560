//! Writes the images under the Cartier operator in a basis of the holomorphic forms.
//!
//! On a hypersurface all the monomials of the lowest level are that basis. On a complete intersection the multiples of the
//! equations are zero.

use crate::algebra::linear::LinearSpan;
use crate::algebra::multivariate::{Polynomial, combine, degree};
use crate::algebra::tower::{Element, FieldTower};
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::geometry::cones::cone::Cone;
use arithzeta_base::poly::term::Exponents;
use arithzeta_base::runtime::error::{Error, Result};

const NO_BASIS: Error = Error::Internal("the holomorphic forms that were chosen are not a basis modulo p");

/// Each image has the p-th power of its coefficient at each of `monomials`, which are all those of a level in one coset. The
/// result has the same at each monomial of `basis`.
pub fn in_basis(
    field: &FieldTower,
    cone: &Cone<'_>,
    [monomials, basis]: [&[Exponents]; 2],
    images: impl Iterator<Item = Vec<Element>>,
) -> Result<Vec<Vec<Element>>> {
    let place = |u: &Exponents| monomials.iter().position(|own| own == u).ok_or(NO_BASIS);
    let first = monomials.first().ok_or(NO_BASIS)?;
    let form = Polynomial::from_terms(field, cone.form.terms)?;
    let below = cone.closed(cone.lattices.exponents.coset_of(first));
    let lower_degree = (degree(first) as usize).checked_sub(cone.degree());
    let mut span = LinearSpan::new(field);
    let mut relations = 0;
    for point in lower_degree.into_iter().flat_map(|degree| below.points(degree)) {
        let [axis] = cone.vanishing_axes(&point).collect::<Vec<_>>()[..] else { continue };
        let mut relation = vec![field.zero(); monomials.len()];
        for (y, c) in form.0.iter().filter(|(y, _)| cone.multiplier(y, axis) != 0) {
            relation[place(&combine(&point, y, |e, f| e + f))?] = field.frobenius(c, 1);
        }
        span.offer(relation)?;
        relations += 1;
    }
    for u in basis {
        let mut own = vec![field.zero(); monomials.len()];
        own[place(u)?] = field.one();
        span.offer(own)?.map_or(Ok(()), |_| Err(NO_BASIS))?;
    }
    let coefficients = |image| {
        let relation = span.offer(image)?.ok_or(NO_BASIS)?;
        Ok(relation[relations..][..basis.len()].iter().map(|c| field.neg(c)).collect())
    };
    images.map(coefficients).collect()
}
