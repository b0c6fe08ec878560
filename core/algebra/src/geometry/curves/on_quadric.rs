//! The plane model of a smooth curve Q = F = 0 in P³ over F_p, where Q is a quadric and F has degree d.
//!
//! Put a rational point of the curve where only w is not zero, so that Q = l·w + q. The projection from there has the image
//! G = l^(d−1)·F(−q/l), and is a bijection outside the plane l = 0. That plane cuts the quadric in the lines through the
//! centre, and each of those goes to one point l = q = 0 of the image.

use crate::algebra::coefficients::MeteredField;
use crate::algebra::multivariate::Polynomial;
use crate::algebra::tower::FieldTower;
use crate::algebra::univariate::Univariate;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arith::field::prime::PrimeField;
use arithzeta_base::arith::field::{Field, univariate};
use arithzeta_base::arith::taylor;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::fault::ensure;
use arithzeta_base::zeta::cells::Cells;

/// The planes that are searched for a centre. In a large field each has one more often than not.
const PLANES: usize = 24;

/// A polynomial in one variable over F_p. A sweep does this work at every prime, so it is done on words.
type Words = Vec<u64>;

/// A plane curve that is birational to the given one.
pub struct PlaneImage {
    pub form: Polynomial,
    /// Its points, less those of the given curve.
    pub excess: Cells,
}

/// Adds f·g to a sum.
fn add_product(field: &PrimeField, sum: &mut Words, f: &[u64], g: &[u64]) {
    sum.resize(sum.len().max((f.len() + g.len()).saturating_sub(1)), 0);
    for (i, c) in f.iter().enumerate().filter(|(_, c)| **c != 0) {
        for (x, d) in sum[i..].iter_mut().zip(g).filter(|(_, d)| **d != 0) {
            field.mul_add(x, c, d);
        }
    }
    while sum.pop_if(|top| *top == 0).is_some() {}
}

fn product(field: &PrimeField, f: &[u64], g: &[u64]) -> Words {
    let mut product = Words::new();
    add_product(field, &mut product, f, g);
    product
}

/// The numerator Σ_i f_i·(−b)^i·a^(n−i) of the value of Σ f_i·x^i at x = −b/a, by Horner's rule.
fn at_fraction(field: &PrimeField, f: &[Words], a: &[u64], b: &[u64]) -> Words {
    let minus_b = product(field, &[field.integer(-1)], b);
    let mut value = Words::new();
    let mut power = vec![1];
    for coefficient in f.iter().rev() {
        value = product(field, &value, &minus_b);
        add_product(field, &mut value, coefficient, &power);
        power = product(field, &power, a);
    }
    value
}

/// A root in F_p of a polynomial of degree at least 2, if it has one. Its roots there are those of its gcd with x^p − x.
fn root(field: &FieldTower, mut f: Words) -> Result<Option<u64>> {
    let prime = &field.prime;
    let Some(degree @ 2..) = f.len().checked_sub(1) else { return Ok(None) };
    univariate::make_monic(prime, &mut f);
    let mut x = vec![0; degree];
    x[1] = 1;
    let mut power = vec![0; degree];
    univariate::pow_mod(prime, &mut power, &x, prime.p(), &f, &mut vec![0; 2 * degree]);
    power[1] = prime.sub(&power[1], &1);
    let factors = field.factor(&over(field, univariate::gcd(prime, &mut f, &mut power)))?;
    Ok(factors.first().map(|(linear, _)| prime.neg(&linear[0][0])))
}

/// A polynomial over F_p, as one over an extension.
fn over(field: &FieldTower, f: &[u64]) -> Univariate {
    f.iter().map(|&c| field.integer(c as i64)).collect()
}

/// A form in x, y, z and w, by its chart w = 1.
#[derive(Clone)]
struct Chart {
    degree: usize,
    /// That of x^i·y^j·z^k is at (i·n + j)·n + k, where n is one more than the degree.
    coefficients: Words,
}

impl Chart {
    /// `order` has the variables that are to be x, y and z.
    fn new(form: &Polynomial, order: [usize; 3]) -> Self {
        let n = form.degree() + 1;
        let mut coefficients = vec![0; n * n * n];
        for (u, c) in &form.0 {
            coefficients[order.iter().fold(0, |place, &variable| place * n + u[variable] as usize)] = c[0];
        }
        Self { degree: n - 1, coefficients }
    }

    /// The exponents of x, y and z in each term, with its coefficient.
    fn terms(&self) -> impl Iterator<Item = ([usize; 3], u64)> {
        let n = self.degree + 1;
        let nonzero = self.coefficients.iter().enumerate().filter(|(_, c)| **c != 0);
        nonzero.map(move |(place, &c)| ([place / (n * n), place / n % n, place % n], c))
    }

    /// On the plane where z has some value: the polynomial in y at each power of x.
    fn on_plane(&self, field: &PrimeField, z: u64) -> Vec<Words> {
        let n = self.degree + 1;
        let value = |in_z: &[u64]| in_z.iter().rfold(0, |high, c| field.add(&field.mul(&high, &z), c));
        let in_y = |(i, block): (usize, &[u64])| block.chunks(n).take(n - i).map(value).collect();
        self.coefficients.chunks(n * n).enumerate().map(in_y).collect()
    }

    /// The same with the origin moved to a point.
    fn centred(&self, field: &PrimeField, point: [u64; 3]) -> Self {
        let n = self.degree + 1;
        let mut coefficients = self.coefficients.clone();
        for (stride, shift) in [n * n, n, 1].into_iter().zip(point) {
            for start in (0..n * n * n).filter(|place| (place / stride).is_multiple_of(n)) {
                taylor::shift(n, |k| {
                    let higher = coefficients[start + k * stride];
                    field.mul_add(&mut coefficients[start + (k - 1) * stride], &shift, &higher);
                });
            }
        }
        Self { degree: self.degree, coefficients }
    }

    /// The terms of one degree in x, y and z, with x = t^width, y = t and z = 1. Products then keep their terms apart
    /// below the degree `width`.
    fn part(&self, degree: usize, width: usize) -> Words {
        let mut part = vec![0; degree * width + 1];
        for ([i, j, _], c) in self.terms().filter(|(u, _)| u.iter().sum::<usize>() == degree) {
            part[i * width + j] = c;
        }
        part
    }

    /// The terms of each degree, where x, y and z are some polynomials in t.
    fn parts_on_line(&self, field: &PrimeField, line: &[Words; 3]) -> Vec<Words> {
        let mut parts = vec![Words::new(); self.degree + 1];
        for (u, c) in self.terms() {
            let factors = (0..3).flat_map(|axis| core::iter::repeat_n(&line[axis], u[axis]));
            let monomial = factors.fold(vec![1], |monomial, factor| product(field, &monomial, factor));
            add_product(field, &mut parts[u.iter().sum::<usize>()], &[c], &monomial);
        }
        parts
    }
}

/// The image from the first centre that is general enough, unless none is found. The field is a prime field.
pub fn plane_image(field: &FieldTower, quadric: &Polynomial, form: &Polynomial) -> Result<Option<PlaneImage>> {
    let words = (form.degree() + 1).pow(3);
    field.meter.hold(field.bytes(2 * words) + Polynomial::bytes(field, 4 * form.degree().pow(2)))?;
    let prime = &field.prime;
    // The coordinates take turns as x, since the curve may be a cover that leaves one of them undetermined.
    for x in (0..3).cycle().take(PLANES).filter(|&x| quadric.degree_in(x) > 0) {
        let [quadric, form] = [quadric, form].map(|f| Chart::new(f, [x, (x + 1) % 3, (x + 2) % 3]));
        field.meter.count_products(words * form.degree);
        field.meter.check()?;
        if let Some(centre) = point_on_plane(field, &quadric, &form, field.random()[0])?
            && let Some(image) =
                image_from_origin(field, &quadric.centred(prime, centre), &form.centred(prime, centre))?
        {
            return Ok(Some(image));
        }
    }
    Ok(None)
}

/// A point of the curve with some z, if one is found. The quadric involves x.
fn point_on_plane(tower: &FieldTower, quadric: &Chart, form: &Chart, z: u64) -> Result<Option<[u64; 3]>> {
    let field = &tower.prime;
    let mut linear = quadric.on_plane(field, z);
    let mut other = form.on_plane(field, z);
    // One equation a·x + b = 0 gives x. If the quadric has x², that is the remainder of the form on division by it.
    if linear[2][0] != 0 {
        let scale = field.neg(&field.invert(&linear[2][0]));
        for i in (2..other.len()).rev() {
            let quotient = product(field, &[scale], &other[i]);
            add_product(field, &mut other[i - 1], &quotient, &linear[1]);
            add_product(field, &mut other[i - 2], &quotient, &linear[0]);
        }
        core::mem::swap(&mut linear, &mut other);
    } else {
        while other.pop_if(|top| top.iter().all(|&c| c == 0)).is_some() {}
    }
    let Some(y) = root(tower, at_fraction(field, &other, &linear[1], &linear[0]))? else { return Ok(None) };
    let [b, a] = [0, 1].map(|i| linear[i].iter().rfold(0, |high, c| field.add(&field.mul(&high, &y), c)));
    Ok((a != 0).then(|| [field.neg(&field.mul(&b, &field.invert(&a))), y, z]))
}

/// The image from the origin, if that is a smooth point of both surfaces and no line of the quadric is tangent there.
fn image_from_origin(field: &FieldTower, quadric: &Chart, form: &Chart) -> Result<Option<PlaneImage>> {
    let prime = &field.prime;
    ensure!(
        quadric.coefficients[0] == 0 && form.coefficients[0] == 0,
        "the centre of a projection is not on the curve"
    )?;
    // The line l = 0 is where one coordinate is a linear form in the others, which are t and 1.
    let l = [9, 3, 1].map(|place| quadric.coefficients[place]);
    let Some(solved) = l.iter().position(|&c| c != 0) else { return Ok(None) };
    let mut line: [Words; 3] = Default::default();
    line[(solved + 1) % 3] = vec![0, 1];
    line[(solved + 2) % 3] = vec![1];
    line[solved] = product(prime, &[prime.neg(&prime.invert(&l[solved]))], &[l[(solved + 2) % 3], l[(solved + 1) % 3]]);
    let Some(excess) = excess(field, &quadric.parts_on_line(prime, &line)[2], &form.parts_on_line(prime, &line)[1..])?
    else {
        return Ok(None);
    };
    let width = 2 * form.degree;
    let by_powers_of_w: Vec<Words> = (1..=form.degree).rev().map(|degree| form.part(degree, width)).collect();
    let image = at_fraction(prime, &by_powers_of_w, &quadric.part(1, width), &quadric.part(2, width));
    let term = |(place, &c): (usize, &u64)| {
        let exponents = [place / width, place % width, width - 1 - place / width - place % width, 0];
        (core::array::from_fn(|i| exponents[i.min(3)] as i16), field.integer(c as i64))
    };
    let terms = image.iter().enumerate().filter(|(_, c)| **c != 0).map(term);
    Ok(Some(PlaneImage { form: Polynomial::new(field, terms), excess }))
}

/// One point for each root t of q, less the points of the curve on its line. Those are the roots w of Σ_m F_m(t)·w^(d−m),
/// where the `parts` F_m start at m = 1.
///
/// There is none unless both roots are finite and F_1 is not zero at either. The centre then goes to a third direction.
fn excess(field: &FieldTower, q: &[u64], parts: &[Words]) -> Result<Option<Cells>> {
    if q.len() != 3 {
        return Ok(None);
    }
    let mut excess = Cells::default();
    for (direction, _) in field.factor(&over(field, q))? {
        let degree = direction.len() - 1;
        let (residues, t) = field.adjoin(&direction);
        let fibre: Univariate = parts.iter().rev().map(|f| residues.evaluate(&over(&residues, f), &t)).collect();
        if residues.is_zero(&fibre[parts.len() - 1]) {
            return Ok(None);
        }
        excess.push((0, degree), 1);
        for own in residues.factor_degrees(&fibre)? {
            excess.push((0, degree * own), -1);
        }
    }
    Ok(Some(excess))
}
