//! The components of a reduced plane curve over the algebraic closure, and how Frobenius permutes them.
//!
//! A line that meets the curve in distinct points finds smooth points on every component. The component through one is
//! the first polynomial to vanish on its branch further than Bézout's theorem allows any other to.

use crate::algebra::bivariate::Bivariate;
use crate::algebra::coefficients::MeteredField;
use crate::algebra::linear::LinearSpan;
use crate::algebra::tower::{Element, FieldTower};
use crate::algebra::univariate::Univariate;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::key::StateKind;
use arithzeta_base::runtime::saved::Saved;
use arithzeta_base::runtime::sorting;
use arithzeta_base::zeta::cells::Cells;

/// The lines tried over one field before moving to a larger one.
const TRIES: usize = 12;

/// The orbits of Frobenius on the components of the curve f = 0, each as a closed point whose degree is the size of the
/// orbit.
pub fn components(base: &FieldTower, f: &Bivariate) -> Result<Cells> {
    let degree = f.degree();
    let mut orbits = Cells::default();
    let (field, line, section) = transversal(base, f)?;
    let mut points = field.factor(&section)?;
    sorting::sort_by_key(&mut points, |(point, _)| point.len());
    // For each degree of a component and size of its orbit, the points of the section on such components.
    let mut kinds: Vec<((usize, usize), usize)> = Vec::new();
    for (point, _) in points {
        let (residues, x) = field.adjoin(&point);
        let (line, describe) = (residues.embed_all(&line), |words: &mut Vec<u64>| {
            f.write(words);
            line.write(words);
            x.write(words);
        });
        let (own_degree, equation) =
            residues.remembered(StateKind::Component, describe, || through(&residues, f, &line, x.clone()))?;
        let is_fixed = |m: &usize| equation.iter().all(|c| residues.frobenius(c, m * base.degree()) == *c);
        let kind = (own_degree, (1..).find(is_fixed).unwrap_or(1));
        if kind.0 * kind.1 == degree {
            return Ok(Cells::points([kind.1]));
        }
        match kinds.iter_mut().find(|known| known.0 == kind) {
            Some(known) => known.1 += point.len() - 1,
            None => kinds.push((kind, point.len() - 1)),
        }
    }
    for ((own_degree, size), points) in kinds {
        arithzeta_base::runtime::fault::ensure!(
            points % (own_degree * size) == 0,
            "the components of a curve do not add up"
        )?;
        orbits.push((0, size), (points / (own_degree * size)) as i64);
    }
    Ok(orbits)
}

/// A field, a line y = line(x) over it, and the squarefree polynomial of full degree that the curve cuts on that line.
fn transversal<'a>(base: &FieldTower<'a>, f: &Bivariate) -> Result<(FieldTower<'a>, Univariate, Univariate)> {
    for degree in 1..64 {
        let field = base.extension(degree)?;
        for _ in 0..TRIES {
            let line = field.trim(vec![field.random(), field.random()]);
            let section =
                f.0.iter()
                    .rfold(Vec::new(), |high, row| field.sum(&field.product(&high, &line), &field.embed_all(row)));
            if section.len() == f.degree() + 1 && field.gcd(&section, &field.derivative(&section)).len() == 1 {
                return Ok((field, line, section));
            }
            field.meter.check()?;
        }
    }
    Err(Error::Internal("no line meets a reduced curve in distinct points"))
}

/// The branch through a point on the line, as series x(s) and y(s) = line(x(s)) + s, by Newton's iteration.
fn branch(field: &FieldTower, f: &Bivariate, line: &[Element], x: Element, length: usize) -> Result<[Univariate; 2]> {
    let gradient = f.map(field, |i, j| (i, j))?.gradient(field);
    let slope = line.get(1).cloned().unwrap_or_else(|| field.zero());
    let ordinate = |x: &[Element]| {
        field.sum(&field.scaled(x, &slope), &[line.first().cloned().unwrap_or_else(|| field.zero()), field.one()])
    };
    let mut x = field.trim(vec![x]);
    let mut inverse = Univariate::new();
    let mut known = 1;
    while known < length {
        known = length.min(2 * known);
        field.meter.afford(field.work(known * f.terms().count()))?;
        let y = ordinate(&x);
        let times = |f: &[Element], g: &[Element]| field.series_product(f, g, known);
        let powers: Vec<_> = core::iter::successors(Some(vec![field.one()]), |power| Some(times(power, &x)))
            .take(f.bidegree().0 + 1)
            .collect();
        let in_x = |row: &Univariate| {
            row.iter()
                .zip(&powers)
                .fold(Vec::new(), |sum, (c, power)| field.sum(&sum, &field.scaled(power, &field.embed(c))))
        };
        let value = |f: &Bivariate| f.0.iter().rfold(Vec::new(), |high, row| field.sum(&times(&high, &y), &in_x(row)));
        let derivative = field.sum(&value(&gradient[0]), &field.scaled(&value(&gradient[1]), &slope));
        if inverse.is_empty() {
            inverse = vec![field.invert(derivative.first().ok_or(Error::Internal("a transversal line is tangent"))?)];
        }
        inverse = times(&inverse, &field.difference(&[field.integer(2)], &times(&inverse, &derivative)));
        x = field.difference(&x, &times(&value(f), &inverse));
    }
    Ok([ordinate(&x), x])
}

/// The degree of the component through a point, and the coefficients of its equation unless it is the whole curve.
fn through(field: &FieldTower, f: &Bivariate, line: &[Element], x: Element) -> Result<(usize, Vec<Element>)> {
    let degree = f.degree();
    let (width, height) = f.bidegree();
    let length = (degree * (degree - 1)).min(2 * width * height) + 1;
    field.meter.hold(field.bytes(length * (3 * degree + 16)))?;
    let [y, x] = branch(field, f, line, x, length)?;
    // The monomials x^i·y^j of one degree within the curve's bidegree, by increasing j.
    let mut span = LinearSpan::new(field);
    let mut layer = vec![((0, 0), vec![field.one()])];
    for own_degree in 0..degree {
        for (_, series) in &layer {
            let padded = series.iter().cloned().chain(core::iter::repeat(field.zero())).take(length);
            if let Some(equation) = span.offer(padded.collect())? {
                return Ok((own_degree, equation));
            }
        }
        field.meter.afford(field.work(layer.len() * length))?;
        let by_x = layer.iter().map(|((i, j), series)| ((i + 1, *j), series, &x));
        let next = by_x
            .chain(layer.last().map(|((i, j), series)| ((*i, j + 1), series, &y)))
            .filter(|&((i, j), ..)| i <= width && j <= height);
        layer = next.map(|(powers, series, factor)| (powers, field.series_product(series, factor, length))).collect();
    }
    Ok((degree, Vec::new()))
}
