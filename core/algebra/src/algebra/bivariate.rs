//! Polynomials in x and y, as polynomials in y over K[x].

use super::tower::{Element, FieldTower};
use super::univariate::Univariate;
use crate::algebra::coefficients::MeteredField;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::field::univariate;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::key::StateKind;
use arithzeta_base::runtime::saved::{Saved, saved_fields};
use core::ops::ControlFlow;

/// The coefficients of 1, y, y², …, with no leading zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Bivariate(pub Vec<Univariate>);
saved_fields!(Bivariate { 0 });

/// Euclid's algorithm in y under way.
struct Euclid {
    dividend: Bivariate,
    divisor: Bivariate,
    /// The polynomials in x that have been divided out of the remainders.
    contents: Vec<Univariate>,
}
saved_fields!(Euclid { dividend, divisor, contents });

impl Bivariate {
    fn trimmed(mut rows: Vec<Univariate>) -> Self {
        rows.truncate(rows.iter().rposition(|row| !row.is_empty()).map_or(0, |top| top + 1));
        Self(rows)
    }

    /// From distinct terms c·x^i·y^j.
    pub fn new(field: &FieldTower, terms: impl IntoIterator<Item = ((usize, usize), Element)>) -> Result<Self> {
        let mut rows = Vec::<Univariate>::new();
        let mut size = 0;
        for ((i, j), c) in terms.into_iter().filter(|(_, c)| !field.is_zero(c)) {
            rows.resize(rows.len().max(j + 1), Vec::new());
            if rows[j].len() <= i {
                size += i + 1 - rows[j].len();
                field.meter.hold(field.bytes(8 * (size + rows.len())))?;
                rows[j].resize(i + 1, field.zero());
            }
            rows[j][i] = c;
        }
        field.meter.count_products(size);
        field.meter.check().map(|()| Self(rows))
    }

    /// The nonzero terms.
    pub fn terms(&self) -> impl Iterator<Item = ((usize, usize), &Element)> {
        let all = self.0.iter().enumerate().flat_map(|(j, row)| row.iter().enumerate().map(move |(i, c)| ((i, j), c)));
        all.filter(|(_, c)| c.iter().any(|&coordinate| coordinate != 0))
    }

    pub fn degree(&self) -> usize {
        self.terms().map(|((i, j), _)| i + j).max().unwrap_or(0)
    }

    /// The degrees in x and in y.
    pub(crate) fn bidegree(&self) -> (usize, usize) {
        (self.0.iter().map(Vec::len).max().unwrap_or(0).saturating_sub(1), self.0.len().saturating_sub(1))
    }

    /// Moves each term, and embeds it in `field`.
    pub fn map(&self, field: &FieldTower, to: impl Fn(usize, usize) -> (usize, usize)) -> Result<Self> {
        Self::new(field, self.terms().map(|((i, j), c)| (to(i, j), field.embed(c))))
    }

    pub fn swapped(&self, field: &FieldTower) -> Result<Self> {
        self.map(field, |i, j| (j, i))
    }

    /// The translate f(x + by, y).
    pub fn translated(mut self, field: &FieldTower, by: &Element) -> Result<Self> {
        field.meter.afford(if field.is_zero(by) {
            0.0
        } else {
            self.0.iter().map(|row| (row.len() * row.len() / 2) as f64).sum()
        })?;
        self.0.iter_mut().for_each(|row| univariate::translate(field, row, by));
        Ok(self)
    }

    /// The polynomial in y at a value of x in `field`.
    pub fn at(&self, field: &FieldTower, x: &Element) -> Univariate {
        field.trim(self.0.iter().map(|row| field.evaluate(row, x)).collect())
    }

    /// The partial derivatives in x and in y.
    pub(crate) fn gradient(&self, field: &FieldTower) -> [Self; 2] {
        let by_y = (0..).zip(&self.0).skip(1).map(|(j, row)| field.scaled(row, &field.integer(j)));
        [Self::trimmed(self.0.iter().map(|row| field.derivative(row)).collect()), Self::trimmed(by_y.collect())]
    }

    fn scaled(&self, field: &FieldTower, by: &[Element]) -> Self {
        Self::trimmed(self.0.iter().map(|row| field.product(row, by)).collect())
    }

    /// Subtracts `scale`·y^shift·`other`.
    fn subtract(&mut self, field: &FieldTower, scale: &[Element], shift: usize, other: &Self) -> Result<()> {
        let size = self.0.iter().map(Vec::len).sum::<usize>();
        let other_size = other.0.iter().map(Vec::len).sum::<usize>();
        field.meter.hold(field.bytes(6 * (size + other_size + other.0.len() * (scale.len() + 2))))?;
        field.meter.count_products(2 * other_size);
        field.meter.check()?;
        self.0.resize(self.0.len().max(shift + other.0.len()), Vec::new());
        for (row, term) in self.0[shift..].iter_mut().zip(&other.0) {
            *row = field.difference(row, &field.product(scale, term));
        }
        *self = Self::trimmed(core::mem::take(&mut self.0));
        Ok(())
    }

    fn product(&self, field: &FieldTower, other: &Self) -> Result<Self> {
        let mut product = Self(Vec::new());
        self.0
            .iter()
            .enumerate()
            .try_for_each(|(j, row)| product.subtract(field, &field.difference(&[], row), j, other))?;
        Ok(product)
    }

    /// The exact quotient by a nonzero divisor.
    pub fn quotient(&self, field: &FieldTower, by: &Self) -> Result<Self> {
        let mut rest = self.clone();
        let top = by.0.len() - 1;
        let mut rows = vec![Vec::new(); self.0.len().saturating_sub(top)];
        for (shift, row) in rows.iter_mut().enumerate().rev() {
            *row = rest.0.get(shift + top).map_or(Vec::new(), |lead| field.quotient(lead, &by.0[top]));
            rest.subtract(field, row, shift, by)?;
        }
        arithzeta_base::runtime::fault::ensure!(rest.0.is_empty(), "a division of polynomials was not exact")?;
        Ok(Self::trimmed(rows))
    }

    /// The gcd of the coefficients, and the polynomial without it.
    fn split_content(self, field: &FieldTower) -> (Univariate, Self) {
        let content = self
            .0
            .iter()
            .fold(Vec::new(), |content, row| if content.len() == 1 { content } else { field.gcd(row, &content) });
        let primitive = if content.len() > 1 {
            Self(self.0.iter().map(|row| field.quotient(row, &content)).collect())
        } else {
            self
        };
        (content, primitive)
    }

    /// The gcd of two polynomials that are not both zero, by Euclid's algorithm in y, and some polynomials in x.
    ///
    /// If the gcd is one, every common zero lies over a root of one of those.
    pub fn gcd(&self, field: &FieldTower<'_>, other: &Self) -> Result<(Self, Vec<Univariate>)> {
        let (first, dividend) = self.clone().split_content(field);
        let (second, divisor) = other.clone().split_content(field);
        let common_content = field.gcd(&first, &second);
        let start = Euclid { dividend, divisor, contents: vec![first, second] };
        let describe = |words: &mut Vec<u64>| [self, other].iter().for_each(|f| f.write(words));
        let mut end = field.resumable(StateKind::BivariateGcd, describe, start, |euclid| {
            let Euclid { dividend: f, divisor: g, contents } = euclid;
            let Some(lead) = g.0.last() else { return Ok(ControlFlow::Break(())) };
            if f.0.len() >= g.0.len()
                && let Some(top) = f.0.last().cloned()
            {
                let common = field.gcd(lead, &top);
                let shift = f.0.len() - g.0.len();
                *f = f.scaled(field, &field.quotient(lead, &common));
                f.subtract(field, &field.quotient(&top, &common), shift, g)?;
            } else {
                let (content, rest) = core::mem::replace(f, Self(Vec::new())).split_content(field);
                contents.push(content);
                *f = core::mem::replace(g, rest);
            }
            Ok(ControlFlow::Continue(()))
        })?;
        end.contents.retain(|content| content.len() > 1);
        Ok((end.dividend.scaled(field, &common_content), end.contents))
    }

    /// The product of the distinct irreducible factors of a nonzero polynomial. A squarefree one is returned as it is.
    pub fn radical(&self, field: &FieldTower) -> Result<Self> {
        let gcd = |f: &Self, g: &Self| f.gcd(field, g).map(|(common, _)| common);
        let mut repeated =
            self.gradient(field).iter().try_fold(self.clone(), |common, partial| gcd(&common, partial))?;
        if repeated.degree() == 0 {
            return Ok(self.clone());
        }
        // These are the factors whose multiplicity is prime to p. Without them, what is repeated is a p-th power.
        let separable = self.quotient(field, &repeated)?;
        loop {
            let common = gcd(&repeated, &separable)?;
            if common.degree() == 0 {
                break;
            }
            repeated = repeated.quotient(field, &common)?;
        }
        let p = field.p().min(repeated.degree() as u64 + 1) as usize;
        let root = Self::new(
            field,
            repeated.terms().map(|((i, j), c)| ((i / p, j / p), field.frobenius(c, field.degree() - 1))),
        )?;
        separable.product(field, &root.radical(field)?)
    }
}
