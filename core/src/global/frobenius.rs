//! The matrix of Frobenius on the cohomology of a scheme over the integers, at one prime. docs/matrices.md has the conventions.

use super::integer_scheme::IntegerScheme;
use crate::answer::big_integer::{BigInteger, public};
use crate::job::frobenius::FoundMatrices;
use crate::plan::planner::{Answered, Planner};
use crate::shape::analysis::Analysis;
use crate::shape::de_rham::{self, MAX_MATRIX_DIGITS};
use crate::shape::decomposition::Decomposition;
use alloc::string::{String, ToString};
use alloc::{vec, vec::Vec};
use arithzeta_algebra::algebra::meter::Meter;
use arithzeta_algebra::algebra::multivariate::Polynomial;
use arithzeta_algebra::algebra::over_integers::residue;
use arithzeta_algebra::arithmetic::de_rham::{Lift, Names};
use arithzeta_algebra::arithmetic::fields::exact::Exact;
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::poly::term::GENERATOR;
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::cost::Plan;
use arithzeta_base::runtime::error::{Error, Result, past_limit};
use arithzeta_base::runtime::monitor::Monitor;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::trace_formula::TraceFormula;
use dashu_int::IBig;
use dashu_int::ops::RemEuclid;

/// The coefficients of the polynomial of a number field must be less than this in size.
const MODULUS_BOUND: u64 = 1 << 62;

const UNFIT_MODULUS: Error =
    Error::Input("for a matrix, the polynomial of the generator must be monic, with integer coefficients below 2^62");
const REDUCIBLE_MODULUS: Error =
    Error::Input("for a matrix, the polynomial of the generator must be irreducible modulo p");
const DENOMINATOR: Error = Error::Input("p divides the denominator of a coefficient");
const NO_DIMENSION: Error = Error::Input(
    "a matrix of Frobenius needs at least one equation, none of them constant, and fewer than the dimension of the space",
);

/// Which matrix of Frobenius is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MatrixQuestion {
    /// The prime. Over a number field it must stay prime, and leave the polynomial of the field irreducible.
    pub p: Prime,
    /// The N for which it is wanted modulo p^N. The default is what the Cartier formula takes for the zeta function.
    pub digits: Option<u32>,
    /// Whether the engines are to run on another lift of the equations than usual. That changes every number on the way and
    /// nothing in the answer, which makes it a check.
    pub by_other_lift: bool,
}

impl From<Prime> for MatrixQuestion {
    fn from(p: Prime) -> Self {
        Self { p, digits: None, by_other_lift: false }
    }
}

/// An entry of a matrix of Frobenius, which is right modulo p^N.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MatrixEntry {
    /// The coefficients in its numerator of 1, g, g², …, each from 0 to p^N times the denominator. There is just one unless the
    /// equations use the generator g.
    pub coordinates: Vec<BigInteger>,
    /// The least power of p that makes it integral.
    pub denominator: BigInteger,
}

/// The p-power Frobenius φ on the middle cohomology, on a basis of differential forms. All of it is proved.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FrobeniusMatrix {
    /// The basis ω_1, ω_2, …, with the holomorphic forms first.
    pub forms: Vec<String>,
    /// The symbols in that text, each with what it stands for.
    pub notation: Vec<(String, String)>,
    /// What they are a basis of, in words.
    pub cohomology: String,
    /// In a product of projective spaces, the number of further classes that they span, which belong to that product.
    pub tate_classes: usize,
    /// If the equations use the generator g, the coefficients of its polynomial, constant first. Otherwise there are none.
    pub modulus: Vec<i64>,
    /// The precision N.
    pub digits: u32,
    /// The rows of the matrix M for which φ(ω_j) = Σ_i M_ij·ω_i.
    pub frobenius: Vec<Vec<MatrixEntry>>,
    /// The rows of the matrix H over F_q for which the Cartier operator takes a holomorphic ω_j to Σ_i H_ij^(1/p)·ω_i. Each entry
    /// has its coefficients of 1, g, g², ….
    pub hasse_witt: Vec<Vec<Vec<u64>>>,
    /// Why it is right.
    pub basis: String,
    /// How it was found.
    pub plan: Plan,
}

/// An entry in lowest terms, from coordinates that are each an integer times one power of p.
fn entry(coordinates: &[(IBig, i64)], p: u64, digits: u32) -> MatrixEntry {
    let power = |exponent: i64| IBig::from(p).pow(exponent.max(0) as usize);
    let mut denominator = power(-coordinates[0].1);
    let modulus = power(digits.into()) * &denominator;
    let numerator = |(value, shift): &(IBig, i64)| IBig::from((value * power(*shift)).rem_euclid(&modulus));
    let mut numerators: Vec<IBig> = coordinates.iter().map(numerator).collect();
    while !denominator.is_one() && numerators.iter().all(|c| residue(c, p) == 0) {
        denominator /= p;
        numerators.iter_mut().for_each(|c| *c /= p);
    }
    MatrixEntry { coordinates: public(numerators), denominator: BigInteger(denominator) }
}

/// The rows of a square matrix whose entries have `a` coordinates each.
fn rows<C, E>(coordinates: &[C], size: usize, a: usize, entry: impl Fn(&[C]) -> E) -> Vec<Vec<E>> {
    coordinates.chunks((size * a).max(1)).map(|row| row.chunks(a).map(&entry).collect()).collect()
}

impl IntegerScheme {
    /// The polynomial of the generator without its leading term, or that of the prime field if the equations do not use it.
    fn modulus_of_lift(&self) -> Result<Vec<i64>> {
        let equations = self.exact_equations().ok_or(*crate::parse::exact::TOO_LARGE)?;
        let uses_generator = equations.iter().flat_map(|own| own.numerator.0.keys()).any(|u| u[GENERATOR] != 0);
        let presentation = self.presentation();
        if !uses_generator || presentation.degree() == 1 {
            return Ok(vec![0]);
        }
        let word = |c: &IBig| i64::try_from(c).ok().filter(|c| c.unsigned_abs() < MODULUS_BOUND);
        let words: Option<Vec<i64>> = presentation.minimal[..presentation.degree()].iter().map(word).collect();
        words.filter(|_| presentation.scale.is_one()).ok_or(UNFIT_MODULUS)
    }

    /// The job for its matrices.
    fn decompose_for_matrices(&self, analysis: &Analysis<'_>, question: MatrixQuestion) -> Result<Decomposition> {
        let residues = &analysis.tower;
        let field = analysis.context.field;
        let prime = &residues.prime_field();
        let monic: Vec<_> = field.modulus.iter().chain(&[1]).map(|&c| prime.integer(c)).collect();
        if prime.factor_degrees(&monic)? != [field.degree()] {
            return Err(REDUCIBLE_MODULUS);
        }
        let mut exact = Exact::new(&self.presentation(), Meter::new(analysis.account(), 0.0, 0.0));
        exact.meter = residues.meter.clone();
        let given = self.exact_equations().unwrap_or_default();
        let equations = given.iter().map(|own| exact.polynomial(&own.numerator, &own.denominator));
        let equations = &equations.collect::<Result<Vec<_>>>()?;
        if equations.iter().flat_map(|f| &f.0).any(|(_, c)| residue(&c.denominator, field.p) == 0) {
            return Err(DENOMINATOR);
        }
        let names = &Names {
            coordinates: self.variables().iter().map(String::from).collect(),
            generator: self.field().map_or("", |field| field.generator()).into(),
            one: None,
        };
        let grading = &self.generic().grading;
        let lift = &Lift { exact: &exact, residues, equations, ambient: self.ambient(), grading, names };
        if equations.is_empty() || equations.iter().any(|f| f.support() == 0) || lift.dimension().unwrap_or(0) == 0 {
            return Err(NO_DIMENSION);
        }
        // The search keeps the equations, a branch polynomial, and their terms on the way to a cone.
        let held = Polynomial::bytes(&exact, 6 * equations.iter().map(|f| f.0.len()).sum::<usize>());
        residues.meter.keeping(held, || de_rham::decompose(analysis, lift, question.digits, question.by_other_lift))
    }

    /// Lends its planner, with the analysis that the planner is to make.
    fn with_matrix_planner<T>(
        &self,
        question: MatrixQuestion,
        options: &Options,
        monitor: &mut dyn Monitor,
        visit: impl FnOnce(&Planner<'_>, &dyn Fn(&mut Analysis<'_>) -> Result<Decomposition>) -> Result<T>,
    ) -> Result<T> {
        match question.digits {
            Some(0) => return Err(Error::Input("a matrix needs at least one digit")),
            Some(digits) if digits > MAX_MATRIX_DIGITS => {
                return Err(past_limit("the number of digits of a matrix", MAX_MATRIX_DIGITS.into()));
            }
            _ if !options.allows_formula(Some(TraceFormula::Cartier)) => {
                return Err(Error::Unsupported("only the Cartier formula gives a matrix of Frobenius"));
            }
            _ => {}
        }
        let field = BaseField { p: question.p.get(), modulus: &self.modulus_of_lift()? };
        Account::open(&options.clone().formula(Some(TraceFormula::Cartier)), monitor, |account| {
            let planner = &Planner::new(&self.generic().variety, field, account);
            visit(planner, &|analysis| self.decompose_for_matrices(analysis, question))
        })
    }

    /// The plan of [`Self::frobenius_matrix`]. At a very small prime that may have to begin again with more digits.
    pub fn plan_frobenius_matrix(
        &self,
        question: MatrixQuestion,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Result<Plan> {
        self.with_matrix_planner(question, options, monitor, |planner, decompose| planner.plan_matrices(decompose))
    }

    /// The matrix of Frobenius on its cohomology over Q_p, or over the unramified extension that its generator defines. It
    /// depends on the equations themselves, and not only on their reduction.
    ///
    /// ```
    /// use arithzeta_core::{IntegerScheme, MatrixQuestion, Options, Prime, Reading};
    ///
    /// let curve = IntegerScheme::parse(&["y^2 = x^3 - x + 1/4"], Reading::default())?;
    /// let mut question = MatrixQuestion::from(Prime::new(5)?);
    /// question.digits = Some(3);
    /// let found = curve.frobenius_matrix(question, &Options::default(), &mut ())?;
    /// assert_eq!(found.forms, ["dx/y", "x*dx/y"]);
    /// assert_eq!(found.frobenius[0][1].coordinates, [62.into()]);
    /// # Ok::<(), arithzeta_core::Error>(())
    /// ```
    pub fn frobenius_matrix(
        &self,
        question: MatrixQuestion,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Result<FrobeniusMatrix> {
        self.with_matrix_planner(question, options, monitor, |planner, decompose| {
            let Answered { answer, justification, plan } = planner.matrices(decompose)?;
            let FoundMatrices { forms, notation, cohomology, tate_classes, digits, frobenius, holomorphic, hasse_witt } =
                *answer;
            let a = planner.field.degree();
            Ok(FrobeniusMatrix {
                frobenius: rows(&frobenius, forms.len(), a, |own| entry(own, question.p.get(), digits)),
                hasse_witt: rows(&hasse_witt, holomorphic, a, <[u64]>::to_vec),
                forms,
                notation,
                cohomology: cohomology.into(),
                tate_classes,
                modulus: if a > 1 { [planner.field.modulus, &[1]].concat() } else { Vec::new() },
                digits,
                basis: justification.to_string(),
                plan,
            })
        })
    }
}
