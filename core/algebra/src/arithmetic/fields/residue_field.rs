//! Equations over a tower of finite fields, written in the powers of one generator, as the planner takes them.

use crate::algebra::linear::LinearSpan;
use crate::algebra::multivariate::Polynomial;
use crate::algebra::tower::{Element, FieldTower};
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::poly::term::Term;
use arithzeta_base::runtime::error::{Error, Result};

/// Equations over a finite field.
pub struct Flattened {
    /// That of the field of their coefficients, without its leading term. It is x if they lie in the prime field.
    pub modulus: Vec<i64>,
    pub equations: Vec<Vec<Term>>,
}

fn coordinates(x: &Element) -> Vec<Element> {
    x.chunks(1).map(Element::from_slice).collect()
}

pub fn flatten(field: &FieldTower<'_>, equations: &[Polynomial]) -> Result<Flattened> {
    let coefficients = || equations.iter().flat_map(|f| &f.0).map(|(_, c)| c);
    if coefficients().all(|c| c[1..].iter().all(|&entry| entry == 0)) {
        return Ok(Flattened { modulus: vec![0], equations: equations.iter().map(|f| f.to_terms(field)).collect() });
    }
    let prime = field.prime_field();
    let degree = field.degree();
    let p = field.p() as i64;
    // The first generator of the tower keeps a simple extension as it is.
    let mut generator = field.zero();
    generator[1] = 1;
    let (mut span, relation) = loop {
        let mut span = LinearSpan::new(&prime);
        let mut power = field.one();
        let relation = loop {
            match span.offer(coordinates(&power))? {
                Some(relation) => break relation,
                None => power = field.mul(&power, &generator),
            }
        };
        if relation.len() > degree {
            break (span, relation);
        }
        generator = field.random();
    };
    let mut rewritten = equations.to_vec();
    for (_, c) in rewritten.iter_mut().flat_map(|f| &mut f.0) {
        let relation = span.offer(coordinates(c))?.ok_or(Error::Internal("a generator does not span its field"))?;
        *c = relation[..degree].iter().map(|entry| prime.neg(entry)[0]).collect();
    }
    let centred = |c: &Element| c[0] as i64 - if c[0] as i64 > p / 2 { p } else { 0 };
    Ok(Flattened {
        modulus: relation[..degree].iter().map(centred).collect(),
        equations: rewritten.iter().map(|f| f.to_terms(field)).collect(),
    })
}
