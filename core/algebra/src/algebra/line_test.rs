//! What the restrictions of a form to some lines show about its factors.

use super::multivariate::Polynomial;
use super::tower::{Element, FieldTower};
use super::univariate::Univariate;
use crate::algebra::coefficients::MeteredField;
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::natural::gcd;
use arithzeta_base::poly::term::members;
use arithzeta_base::runtime::error::Result;

/// The lines that are tried over one field.
const LINES: usize = 12;

/// A line, and the form on it.
pub struct Section {
    /// Two of the variables, y and z, are its coordinates.
    pub(crate) axes: [usize; 2],
    /// Each other variable is a·y + b·z on it, and so is z itself, with b = 1.
    pub(crate) slopes: Vec<(usize, [Element; 2])>,
    /// The polynomial in y that is left where z is 1. It has the degree of the form.
    pub on_line: Univariate,
    /// The degree and the multiplicity of each of its irreducible factors.
    factors: Vec<(usize, usize)>,
}

/// What has been seen on the lines.
pub struct LineTest {
    /// For each degree, whether a factor of the form may have it.
    pub degrees: Vec<bool>,
    /// The greatest common divisor of the degrees of some smooth points.
    smooth_degrees: u64,
    /// The section with the most distinct points, and of those the one with the fewest factors.
    pub best: Option<Section>,
}

impl Section {
    /// A random line, unless the form vanishes at its point z = 0. The form has at least two variables.
    fn random(field: &FieldTower, form: &Polynomial) -> Result<Option<Self>> {
        let variables: Vec<usize> = members(form.support()).collect();
        let slope = |i: usize| (i, [field.random(), if i == variables[1] { field.one() } else { field.random() }]);
        let slopes: Vec<_> = variables[1..].iter().copied().map(slope).collect();
        field.meter.hold(field.bytes((variables.len() + 8) * (form.degree() + 2) * (form.degree() + 2) / 2))?;
        let powers_of = |(i, [a, b]): &(usize, [Element; 2])| {
            let linear = field.trim(vec![b.clone(), a.clone()]);
            let powers = core::iter::successors(Some(vec![field.one()]), |power| Some(field.product(power, &linear)));
            (*i, powers.take(form.degree_in(*i) as usize + 1).collect::<Vec<_>>())
        };
        let powers: Vec<_> = slopes.iter().map(powers_of).collect();
        let mut on_line = vec![field.zero(); form.degree() + 1];
        for (u, c) in &form.0 {
            let factors = powers.iter().filter(|(i, _)| u[*i] > 0).map(|(i, powers)| &powers[u[*i] as usize]);
            let term = factors.fold(vec![field.embed(c)], |product, factor| field.product(&product, factor));
            on_line[u[variables[0]] as usize..].iter_mut().zip(term).for_each(|(sum, c)| *sum = field.add(sum, &c));
            field.meter.check()?;
        }
        if field.is_zero(&on_line[form.degree()]) {
            return Ok(None);
        }
        let factors = field.factor_pattern(&on_line)?;
        Ok(Some(Self { axes: [variables[0], variables[1]], slopes, on_line, factors }))
    }

    fn merit(&self) -> (usize, core::cmp::Reverse<usize>) {
        (self.factors.iter().map(|(degree, _)| degree).sum(), core::cmp::Reverse(self.factors.len()))
    }
}

impl LineTest {
    /// Tries lines over a field, which may be larger than that of the form, until `is_enough`.
    pub fn of(field: &FieldTower, form: &Polynomial, is_enough: fn(&Self) -> bool) -> Result<Self> {
        let mut test = Self { degrees: vec![true; form.degree() + 1], smooth_degrees: 0, best: None };
        for _ in 0..LINES {
            let Some(section) = Section::random(field, form)? else { continue };
            let mut sums: Vec<bool> = (0..=form.degree()).map(|degree| degree == 0).collect();
            for &(degree, times) in &section.factors {
                (0..times).flat_map(|_| (degree..=form.degree()).rev()).for_each(|k| sums[k] |= sums[k - degree]);
                test.smooth_degrees = gcd(test.smooth_degrees, if times == 1 { degree as u64 } else { 0 });
            }
            test.degrees.iter_mut().zip(sums).for_each(|(may_occur, is_sum)| *may_occur &= is_sum);
            test.best = test.best.into_iter().chain([section]).max_by_key(Section::merit);
            if is_enough(&test) {
                break;
            }
        }
        Ok(test)
    }

    /// Whether the form is proved to be irreducible over the field of the lines.
    pub fn is_irreducible(&self) -> bool {
        !self.degrees[1..self.degrees.len() - 1].contains(&true)
    }

    /// The same over the algebraic closure. If there were m conjugate components, m would divide the degree of every
    /// smooth point.
    pub fn is_absolutely_irreducible(&self) -> bool {
        self.is_irreducible() && self.smooth_degrees == 1
    }
}

impl FieldTower<'_> {
    /// This field or an extension, in which a random line is likely to be in general position for a form of some degree.
    pub fn with_general_lines(&self, degree: usize) -> Result<Self> {
        let wanted = (2 * degree * degree + 16) as f64;
        let order = arithzeta_base::runtime::real::power(self.p() as f64, self.degree());
        match (1..).find(|&k| arithzeta_base::runtime::real::power(order, k) >= wanted) {
            Some(k @ 2..) => self.extension(k),
            _ => Ok(self.clone()),
        }
    }
}
