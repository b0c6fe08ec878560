//! The models of a curve that its regular differentials give.

use super::normalisation::{InXY, Normalisation, PlaneRing};
use crate::algebra::linear::LinearSpan;
use crate::algebra::multivariate::Polynomial;
use crate::arithmetic::fields::exact::Algebraic;
use crate::arithmetic::reduction::embedded::monomials;
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::poly::term::Exponents;
use arithzeta_base::runtime::error::{Error, Result};

/// The linear relations between some polynomials on the curve. Each ends at its last nonzero coefficient, which is 1.
fn relations(ring: &PlaneRing<'_, '_>, polynomials: &[InXY]) -> Result<Vec<Vec<Algebraic>>> {
    let length = polynomials.iter().flatten().map(Vec::len).max().unwrap_or(0);
    let mut span = LinearSpan::new(ring.field);
    let mut found = Vec::new();
    for f in polynomials {
        let padded = f.iter().flat_map(|c| (0..length).map(|i| c.get(i).cloned().unwrap_or_else(|| ring.field.zero())));
        found.extend(span.offer(padded.collect())?);
    }
    Ok(found)
}

/// The monomials of some degree in some polynomials, with their values.
fn products(ring: &PlaneRing<'_, '_>, factors: &[InXY], degree: usize) -> Result<(Vec<Exponents>, Vec<InXY>)> {
    let value = |u: &Exponents| {
        let mut own = factors.iter().zip(u).flat_map(|(f, &e)| core::iter::repeat_n(f, e as usize));
        own.try_fold(vec![vec![ring.field.one()]], |all, f| ring.product(&all, f))
    };
    let exponents = monomials(factors.len(), degree);
    exponents.iter().map(value).collect::<Result<_>>().map(|values| (exponents, values))
}

/// For genus 2, an f with w² = f(u). Here u is the quotient of the two differentials, and w is du over the second.
pub(super) fn sextic(curve: &Normalisation<'_, '_>, adjoints: &[InXY; 2]) -> Result<Vec<Algebraic>> {
    let ring = &curve.ring;
    let cross = |[a, b]: &[InXY; 2], [c, d]: &[InXY; 2]| -> Result<InXY> {
        let mut total = ring.product(a, d)?;
        ring.add(&mut total, -1, &[ring.field.one()], &ring.product(b, c)?);
        Ok(total)
    };
    let gradient = ring.partials(&ring.equation).map(|own| own[..ring.degree()].to_vec());
    let [first, second] = adjoints.each_ref().map(|own| cross(&ring.partials(own), &gradient));
    let wronskian = cross(&[first?, second?], adjoints)?;
    let (_, mut values) = products(ring, adjoints, 6)?;
    values.push(ring.product(&wronskian, &wronskian)?);
    let relation = relations(ring, &values)?.pop().ok_or(Error::Internal("a curve of genus 2 is not hyperelliptic"))?;
    let f = relation[..values.len() - 1].iter().map(|c| ring.field.neg(c)).collect();
    Ok(crate::arithmetic::fields::polynomials::trim(ring.field, f))
}

/// For a larger genus, forms that cut out the canonical image. By Petri's theorem, quadrics and cubics do that above genus 3.
pub(super) fn image(curve: &Normalisation<'_, '_>, adjoints: &[InXY]) -> Result<Vec<Polynomial<Algebraic>>> {
    let mut forms = Vec::new();
    for degree in if adjoints.len() == 3 { 4..5 } else { 2..4 } {
        let (exponents, values) = products(&curve.ring, adjoints, degree)?;
        let form =
            |relation: Vec<Algebraic>| Polynomial::new(curve.ring.field, exponents.iter().copied().zip(relation));
        forms.extend(relations(&curve.ring, &values)?.into_iter().map(form));
    }
    Ok(forms)
}
