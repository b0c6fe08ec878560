//! Linear dependence, one vector at a time.

use super::coefficients::{Coefficient, MeteredField};
use super::multivariate::Polynomial;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::poly::term::Exponents;
use arithzeta_base::runtime::error::Result;
use arithzeta_base::runtime::sorting;

/// The span of the vectors offered so far, which all have the same length.
pub(crate) struct LinearSpan<'a, F: MeteredField> {
    field: &'a F,
    offered: usize,
    /// Each has a pivot, and is followed by the combination of offered vectors that it is.
    rows: Vec<(usize, Vec<F::Elem>)>,
}

impl<'a, F: MeteredField> LinearSpan<'a, F> {
    pub(crate) fn new(field: &'a F) -> Self {
        Self { field, offered: 0, rows: Vec::new() }
    }

    /// Adds a vector. If it depends on the earlier ones, returns the relation, whose last coefficient is one.
    pub(crate) fn offer(&mut self, mut vector: Vec<F::Elem>) -> Result<Option<Vec<F::Elem>>> {
        let field = self.field;
        let length = vector.len();
        field.meter().hold(field.bytes((self.rows.len() + 8) * (length + self.offered + 2)))?;
        field.meter().check()?;
        vector.extend((0..=self.offered).map(|i| field.integer((i == self.offered).into())));
        self.offered += 1;
        for (pivot, row) in &self.rows {
            let scale = field.neg(&vector[*pivot]);
            if !field.is_zero(&scale) {
                vector.iter_mut().zip(row).skip(*pivot).for_each(|(x, c)| field.mul_add(x, &scale, c));
            }
        }
        let Some(pivot) = vector[..length].iter().position(|x| !field.is_zero(x)) else {
            return Ok(Some(vector.split_off(length)));
        };
        let scale = field.invert(&vector[pivot]);
        self.rows.push((pivot, vector.iter().map(|x| field.mul(x, &scale)).collect()));
        Ok(None)
    }
}

/// The rank of a matrix, from its rows.
pub fn rank<E: Coefficient>(
    field: &impl MeteredField<Elem = E>,
    rows: impl IntoIterator<Item = Vec<E>>,
) -> Result<usize> {
    let mut span = LinearSpan::new(field);
    rows.into_iter().map(|row| Ok(usize::from(span.offer(row)?.is_none()))).sum()
}

/// The relation between the first of some polynomials that depends on those before it, and those. Its last coefficient
/// is one.
pub(crate) fn first_relation<E: Coefficient>(
    field: &impl MeteredField<Elem = E>,
    polynomials: &[Polynomial<E>],
) -> Result<Option<Vec<E>>> {
    let mut monomials: Vec<Exponents> = polynomials.iter().flat_map(|f| f.0.iter().map(|(u, _)| *u)).collect();
    field.meter().hold(Polynomial::bytes(field, 3 * monomials.len()))?;
    sorting::sort(&mut monomials);
    monomials.dedup();
    let mut span = LinearSpan::new(field);
    for f in polynomials {
        let mut vector = vec![field.zero(); monomials.len()];
        f.0.iter().for_each(|(u, c)| vector[monomials.partition_point(|other| other < u)] = c.clone());
        if let Some(relation) = span.offer(vector)? {
            return Ok(Some(relation));
        }
    }
    Ok(None)
}
