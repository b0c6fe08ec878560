//! The plane model of a smooth curve Q = F = 0 in P³ over a finite field, where Q is a quadric and F has degree d.
//!
//! Put a rational point of the curve where only w is not zero, so that Q = l·w + q. The projection from there has the image
//! G = l^(d−1)·F(−q/l), and is a bijection outside the plane l = 0. That plane cuts the quadric in the lines through the
//! centre, and each of those goes to one point l = q = 0 of the image.

use crate::algebra::groebner::Basis;
use crate::algebra::multivariate::{Polynomial, unit};
use crate::algebra::tower::{Element, FieldTower};
use crate::algebra::univariate::Univariate;
use alloc::vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::poly::term::{Exponents, SLOTS};
use arithzeta_base::runtime::error::Result;
use arithzeta_base::zeta::cells::Cells;

/// The planes that are searched for a centre. In a large field each has one more often than not.
const PLANES: usize = 16;
/// The coordinate of the centre.
const W: usize = 3;

/// A plane curve that is birational to the given one.
pub struct PlaneImage {
    pub form: Polynomial,
    /// Its points, less those of the given curve.
    pub excess: Cells,
}

/// The image from the first centre that is general enough, unless none is found.
pub fn plane_image(field: &FieldTower, quadric: &Polynomial, form: &Polynomial) -> Result<Option<PlaneImage>> {
    let Some(first) = (0..=W).find(|&i| quadric.degree_in(i) > 0) else { return Ok(None) };
    let exchange = |mut u: Exponents| {
        u.swap(0, first);
        Some(u)
    };
    let equations = [quadric, form].map(|f| f.map(field, exchange));
    for _ in 0..PLANES {
        let Some(centre) = point_on_random_plane(field, &equations)? else { continue };
        let mut centred = equations.clone();
        for f in &mut centred {
            for (i, coordinate) in centre.iter().enumerate() {
                *f = f.sheared(field, i, W, coordinate)?;
            }
        }
        if let Some(image) = image_from_vertex(field, &centred)? {
            return Ok(Some(image));
        }
    }
    Ok(None)
}

/// A polynomial in one variable, from a polynomial where all others are 1.
fn univariate(field: &FieldTower, f: &Polynomial, variable: usize) -> Univariate {
    let mut coefficients = vec![field.zero(); f.degree_in(variable) as usize + 1];
    for (u, c) in &f.0 {
        let sum = &mut coefficients[u[variable] as usize];
        *sum = field.add(sum, c);
    }
    field.trim(coefficients)
}

/// The x, y and z of a point with w = 1 and a random z, if one is found. The quadric involves x.
fn point_on_random_plane(field: &FieldTower, equations: &[Polynomial; 2]) -> Result<Option<[Element; 3]>> {
    let z = field.random();
    let on_plane = |(u, c): &(Exponents, Element)| {
        let mut exponents = [0; SLOTS];
        exponents[..2].copy_from_slice(&u[..2]);
        (exponents, field.mul(c, &field.pow(&z, u[2] as u64)))
    };
    let [conic, curve] = equations.each_ref().map(|f| Polynomial::new(field, f.0.iter().map(on_plane)));
    // One equation a·x + b = 0 gives x, and the other then is a polynomial in y.
    let (linear, other) = match conic.0.last() {
        Some((u, lead)) if u[0] == 2 => {
            (Basis(vec![conic.scaled(field, &field.invert(lead))]).reduce(field, curve)?, conic)
        }
        _ => (conic, curve),
    };
    let [a, b] = [1, 0].map(|power| linear.coefficient(field, 0, power));
    let eliminant = univariate(field, &other.at_fraction(field, 0, [&a, &b], &Ok)?, 1);
    if eliminant.len() < 2 {
        return Ok(None);
    }
    for y in field.roots(&eliminant)? {
        let [a, b] = [&a, &b].map(|f| field.evaluate(&univariate(field, f, 1), &y));
        if !field.is_zero(&a) {
            return Ok(Some([field.neg(&field.mul(&b, &field.invert(&a))), y, z]));
        }
    }
    Ok(None)
}

/// The image from the vertex of w, if that is a smooth point of both surfaces and no line of the quadric is tangent there.
fn image_from_vertex(field: &FieldTower, [quadric, form]: &[Polynomial; 2]) -> Result<Option<PlaneImage>> {
    let top = form.degree() as i16 - 1;
    if quadric.degree_in(W) != 1 || form.degree_in(W) != top {
        return Ok(None);
    }
    let [l, q] = [1, 0].map(|power| quadric.coefficient(field, W, power));
    // On the line l = 0, one coordinate is a linear form in the others, and t is the ratio of those.
    let Some((solved, lead)) = l.0.last().map(|(u, c)| (u.iter().position(|&e| e == 1).unwrap_or(0), c)) else {
        return Ok(None);
    };
    let mut value = Polynomial::monomial(field, unit(solved));
    value.add(field, &field.neg(&field.invert(lead)), &[0; SLOTS], &l);
    let on_line =
        |f: &Polynomial| Result::Ok(univariate(field, &f.substitute(field, solved, &value)?, (solved + 1) % 3));
    let directions = on_line(&q)?;
    if directions.len() != 3 {
        return Ok(None);
    }
    let coefficients =
        (0..=top).map(|power| on_line(&form.coefficient(field, W, power))).collect::<Result<alloc::vec::Vec<_>>>()?;
    // The centre itself goes to the tangent direction, which is the one other point of the image with l = 0.
    let mut excess = Cells::default();
    for (direction, _) in field.factor(&directions)? {
        let degree = direction.len() - 1;
        let (residues, t) = field.adjoin(&direction);
        let at_t = |f: &Univariate| residues.evaluate(&f.iter().map(|c| residues.embed(c)).collect::<Univariate>(), &t);
        let fibre: Univariate = coefficients.iter().map(at_t).collect();
        if residues.is_zero(&fibre[top as usize]) {
            return Ok(None);
        }
        excess.push((0, degree), 1);
        for own in residues.factor_degrees(&fibre)? {
            excess.push((0, degree * own), -1);
        }
    }
    Ok(Some(PlaneImage { form: form.at_fraction(field, W, [&l, &q], &Ok)?, excess }))
}
