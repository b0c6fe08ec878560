//! The answer for a curve at one prime, as the pattern for other primes that share its plan.
//!
//! Those have the same theorems and the same points beside the smooth model. Only p and L differ, so an answer is written by
//! filling them in. It goes into the lists of an answer that has been used, and so takes no new memory.

use super::big_integer::BigInteger;
use super::{Answer, PointCounts, ZetaFactor, ZetaFunction};
use crate::job::first_rows::{Findings, whole_polynomial};
use alloc::vec::Vec;
use arithzeta_base::zeta::polynomial::{self, IntegerPolynomial};
use dashu_int::IBig;

/// The most coefficients of an L-polynomial here.
const MOST_COEFFICIENTS: usize = 7;

pub(crate) struct Template {
    answer: Answer,
    genus: usize,
    /// For a count, what it is beside p less the trace.
    excess: i64,
    /// For a zeta function, the products of its factors of weight 0 above the bar and below it.
    constant_parts: [Vec<i64>; 2],
}

/// Writes a polynomial times another.
fn write_product(product: &mut Vec<BigInteger>, f: &[i128], g: &[i64]) {
    let term =
        |k: usize| (k.saturating_sub(g.len() - 1)..f.len().min(k + 1)).map(|i| f[i] * i128::from(g[k - i])).sum();
    product.clear();
    if g == [1] {
        return product.extend(f.iter().map(|&c| BigInteger(c.into())));
    }
    product.extend((0..f.len() + g.len() - 1).map(|k| BigInteger(<IBig as From<i128>>::from(term(k)))));
}

impl Template {
    /// From the planner's answer for a geometrically irreducible curve, if that is one count or a zeta function.
    pub(crate) fn of(answer: &Answer, genus: usize, p: u64, findings: &Findings) -> Option<Self> {
        let mut template = Self { answer: answer.clone(), genus, excess: 0, constant_parts: Default::default() };
        match answer {
            Answer::Counts(PointCounts { counts, .. }) => {
                let [count] = &counts[..] else { return None };
                template.excess = count.to_i64()? - p as i64 + findings.trace(p)?;
            }
            Answer::Zeta(zeta) => {
                let [constant @ .., _, _] = &zeta.factors[..] else { return None };
                for (part, sign) in template.constant_parts.iter_mut().zip([1, -1]) {
                    let factors = constant
                        .iter()
                        .flat_map(|own| core::iter::repeat_n(own, (sign * own.exponent).max(0) as usize));
                    let times = |f: IntegerPolynomial, own: &ZetaFactor| {
                        polynomial::product(&f, &super::private(&own.coefficients))
                    };
                    *part = factors
                        .fold(alloc::vec![IBig::ONE], times)
                        .iter()
                        .map(|c| c.try_into().ok())
                        .collect::<Option<_>>()?;
                }
            }
        }
        Some(template)
    }

    /// Whether these findings are all that it needs.
    pub(crate) fn is_filled_by(&self, p: u64, findings: &Findings) -> bool {
        match self.answer {
            Answer::Counts(_) => findings.trace(p).is_some(),
            Answer::Zeta(_) => findings.half(self.genus, p).is_some(),
        }
    }

    /// The answer at another prime, from findings that [fill it](Self::is_filled_by).
    pub(crate) fn fill(&self, p: u64, findings: &Findings, spare: Option<Answer>) -> Answer {
        let is_alike = |spare: &Answer| core::mem::discriminant(spare) == core::mem::discriminant(&self.answer);
        let mut answer = spare.filter(is_alike).unwrap_or_else(|| self.answer.clone());
        match (&mut answer, &self.answer) {
            (Answer::Counts(own), Answer::Counts(pattern)) => {
                self.fill_count(own, pattern, p, findings.trace(p).unwrap_or(0))
            }
            (Answer::Zeta(own), Answer::Zeta(pattern)) => {
                let mut lpoly = [0; MOST_COEFFICIENTS];
                let whole = whole_polynomial(self.genus, p, findings.half(self.genus, p).unwrap_or_default());
                lpoly.iter_mut().zip(whole).for_each(|(own, c)| *own = c);
                self.fill_zeta(own, pattern, p.into(), &lpoly[..=2 * self.genus]);
            }
            _ => {}
        }
        answer
    }

    fn fill_count(&self, own: &mut PointCounts, pattern: &PointCounts, p: u64, trace: i64) {
        let PointCounts { counts, basis, plan, model } = own;
        counts.clear();
        counts.push((p as i64 + self.excess - trace).into());
        basis.clone_from(&pattern.basis);
        *plan = pattern.plan;
        match (model.as_mut(), &pattern.model) {
            (Some(model), Some(pattern)) => [model.components, model.genus] = [pattern.components, pattern.genus],
            _ => model.clone_from(&pattern.model),
        }
        if let Some(model) = model {
            model.traces.clear();
            model.traces.push(trace.into());
        }
    }

    fn fill_zeta(&self, own: &mut ZetaFunction, pattern: &ZetaFunction, p: i128, whole: &[i128]) {
        let ZetaFunction {
            numerator,
            denominator,
            factors,
            lpoly,
            genus,
            model_points,
            jacobian_order,
            picard,
            proved,
            basis,
            plan,
        } = own;
        let pole = [1, -p];
        write_product(numerator, whole, &self.constant_parts[0]);
        write_product(denominator, &pole, &self.constant_parts[1]);
        write_product(lpoly.get_or_insert_default(), whole, &[1]);
        factors.resize_with(pattern.factors.len(), || ZetaFactor { coefficients: Vec::new(), exponent: 0 });
        for (own, (later, pattern)) in factors.iter_mut().rev().zip(pattern.factors.iter().rev().enumerate()) {
            own.exponent = pattern.exponent;
            match later {
                0 => write_product(&mut own.coefficients, &pole, &[1]),
                1 => write_product(&mut own.coefficients, whole, &[1]),
                _ => own.coefficients.clone_from(&pattern.coefficients),
            }
        }
        *model_points = Some(BigInteger((p + 1 + whole[1]).into()));
        *jacobian_order = Some(BigInteger(whole.iter().sum::<i128>().into()));
        *genus = pattern.genus;
        *picard = None;
        *proved = pattern.proved;
        *plan = pattern.plan;
        basis.clone_from(&pattern.basis);
    }
}
