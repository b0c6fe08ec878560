//! A scheme over the integers, which is read once and reduced at each place.

use super::place::Place;
use crate::answer::big_integer::BigInteger;
use crate::parse::exact::{Allowance, RationalEquation};
use crate::parse::names::{Scope, Variables};
use crate::parse::reading::Reading;
use crate::parse::survey::{MAX_TERMS, Survey};
use crate::scheme::finite_field::FiniteField;
use crate::scheme::outline::{MAX_TOTAL_TERMS, Outline, check_equation_count};
use crate::scheme::{EquationError, Scheme};
use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use arithzeta_algebra::algebra::multivariate::degree;
use arithzeta_algebra::algebra::over_integers::{PolynomialOverZ, bit_length};
use arithzeta_algebra::algebra::rationals::Fraction;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::geometry::spaces::ambient::Ambient;
use arithzeta_base::poly::term::{Exponents, MAX_DEGREE, SLOTS, Term};
use arithzeta_base::runtime::error::{self, Error, past_limit};
use dashu_int::IBig;
use dashu_int::ops::Gcd;

/// Two primes so large that they show a scheme as it is over the rationals, short of a wild coincidence.
pub(crate) const GENERIC_PRIMES: [u64; 2] = [4611686018427387847, 4611686018427387817];

/// Denominators are cleared only while their multiple, and each coefficient on the way, has at most this many bits. Larger
/// integers would be of no use to the tree engine.
const MOST_SCALE_BITS: usize = 40;
const MOST_CLEARED_BITS: usize = 61;

/// The zeros of equations with rational coefficients. It has a fibre at each prime that divides no denominator.
///
/// ```
/// use arithzeta_core::{IntegerScheme, Options, Prime, Reading, Variables};
///
/// let parsed = IntegerScheme::parse(&["y^2 = x^3 + 17"], Reading::default())?;
///
/// // The same curve from its terms, each a coefficient and the exponents of x and y.
/// let variables = Variables::new("x,y")?;
/// let terms = vec![(1.into(), vec![0, 2]), ((-1).into(), vec![3, 0]), ((-17).into(), vec![0, 0])];
/// let built = IntegerScheme::from_terms(&[terms], Reading::default().variables(Some(&variables)))?;
///
/// let fibre = built.at(Prime::new(101)?.into())?;
/// assert!(fibre.has_equations_of(&parsed.at(Prime::new(101)?.into())?));
/// assert_eq!(fibre.count(1, &Options::default(), &mut ())?.counts, [101.into()]);
/// # Ok::<(), arithzeta_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct IntegerScheme {
    equations: Vec<Equation>,
    /// The equations as they were given, at the first generic prime. Its coordinates and weights hold at every place.
    generic: Scheme,
}

#[derive(Clone, Debug)]
enum Equation {
    /// With the multiple of its denominators that it is scaled by at each place, so that all of them see the same integers.
    /// There is none if those would be large.
    Expanded { equation: RationalEquation, scale: Option<u64> },
    /// A text with a number such as 7^1000000, which is far smaller modulo each prime.
    Unexpanded { text: String, survey: Box<Survey> },
}

/// Whether a fibre has the equations with their denominators cleared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Denominators {
    Cleared,
    Kept,
}

/// The least common multiple of the denominators, if it is small and leaves small coefficients.
fn small_common_denominator(equation: &RationalEquation) -> Option<u64> {
    let mut scale = IBig::ONE;
    for c in equation.numerator.0.values().rev() {
        let scaled = c * &scale;
        let common = IBig::from((&scaled).gcd(&equation.denominator));
        let lacking = &equation.denominator / &common;
        scale *= &lacking;
        if bit_length(&scale) > MOST_SCALE_BITS || bit_length(&(scaled / common * lacking)) > MOST_CLEARED_BITS {
            return None;
        }
    }
    u64::try_from(scale).ok()
}

impl Equation {
    fn expanded(equation: RationalEquation) -> Self {
        Self::Expanded { scale: small_common_denominator(&equation), equation }
    }

    /// Its terms, if it is a small polynomial.
    fn small(&self) -> Option<&RationalEquation> {
        match self {
            Self::Expanded { equation, .. } if equation.is_small_polynomial() => Some(equation),
            _ => None,
        }
    }

    fn reduce(&self, outline: &Outline, p: Prime, denominators: Denominators) -> error::Result<Vec<Term>> {
        match self {
            Self::Expanded { equation, scale } => {
                equation.reduce(if denominators == Denominators::Cleared { scale.unwrap_or(1) } else { 1 }, p.get())
            }
            Self::Unexpanded { text, survey } => outline.expand(text, survey, &p.into()),
        }
    }
}

/// The scheme of some equations over a finite field.
fn fibre(
    equations: &[Equation],
    outline: Outline,
    reading: Reading<'_>,
    field: FiniteField,
    denominators: Denominators,
) -> Result<Scheme, EquationError> {
    let mut reduced = Vec::with_capacity(equations.len());
    for (i, equation) in equations.iter().enumerate() {
        reduced.push(equation.reduce(&outline, field.p(), denominators).map_err(|error| (i, error))?);
    }
    Scheme::new(field, outline, reduced, reading)
}

/// The polynomial with some terms, each of which has an exponent for every coordinate.
fn polynomial_of(terms: &[(BigInteger, Vec<i32>)], variables: &Variables) -> error::Result<PolynomialOverZ> {
    if terms.len() > MAX_TERMS {
        return Err(past_limit("the number of terms", MAX_TERMS as u64));
    }
    let mut polynomial = PolynomialOverZ::default();
    for (coefficient, given) in terms {
        if given.len() != variables.len() {
            return Err(Error::Input("a term needs one exponent for each coordinate"));
        }
        if given.iter().map(|e| u64::from(e.unsigned_abs())).sum::<u64>() > MAX_DEGREE as u64 {
            return Err(past_limit("the degree", MAX_DEGREE as u64));
        }
        let mut exponents: Exponents = [0; SLOTS];
        for (exponent, &e) in exponents.iter_mut().zip(given) {
            *exponent = e as i16;
        }
        polynomial.add_term(exponents, coefficient.0.clone());
    }
    Ok(polynomial)
}

impl IntegerScheme {
    /// Reads one equation from each text, exactly. With no equation, `reading` must list the coordinates.
    pub fn parse(equations: &[&str], reading: Reading<'_>) -> Result<Self, EquationError> {
        let (outline, surveys) = Outline::of_texts(equations, &generic_prime(0)?.into(), reading)?;
        let scope = Scope { variables: &outline.variables, generator: None };
        let mut allowance = Allowance::default();
        let mut read = Vec::with_capacity(equations.len());
        for (i, (&text, survey)) in equations.iter().zip(surveys).enumerate() {
            survey.check(outline.ambient).map_err(|error| (i, error))?;
            read.push(match RationalEquation::expand(text, scope, &mut allowance).map_err(|error| (i, error))? {
                Some(equation) => Equation::expanded(equation),
                None => Equation::Unexpanded { text: text.into(), survey: Box::new(survey) },
            });
        }
        Self::new(read, outline, reading)
    }

    /// The zeros of some polynomials, each the sum of its terms. A term is a coefficient and an exponent for each of the
    /// coordinates, which `reading` must list. Only in a torus may an exponent be negative.
    pub fn from_terms(equations: &[Vec<(BigInteger, Vec<i32>)>], reading: Reading<'_>) -> Result<Self, EquationError> {
        check_equation_count(equations.len())?;
        if equations.iter().map(Vec::len).sum::<usize>() > MAX_TOTAL_TERMS {
            return Err((0, past_limit("the size of all the equations, in terms,", MAX_TOTAL_TERMS as u64)).into());
        }
        let variables = reading
            .variables
            .ok_or((0, Error::Input("a scheme that is given by terms needs a list of its coordinates")))?;
        let mut polynomials = Vec::with_capacity(equations.len());
        for (i, terms) in equations.iter().enumerate() {
            let polynomial = polynomial_of(terms, variables).map_err(|error| (i, error))?;
            if reading.ambient != Some(Ambient::Torus) && polynomial.0.keys().flatten().any(|&e| e < 0) {
                return Err(
                    (i, Error::Input("an exponent may be negative only when the ambient space is the torus")).into()
                );
            }
            polynomials.push(polynomial);
        }
        let is_homogeneous = |f: &PolynomialOverZ| f.0.keys().map(degree).min() == f.0.keys().map(degree).max();
        let ambient = reading.space(polynomials.iter().all(is_homogeneous), variables).map_err(|error| (0, error))?;
        let equations = polynomials.into_iter().map(|f| Equation::expanded(RationalEquation::integral(f))).collect();
        Self::new(equations, Outline { ambient, variables: variables.clone() }, reading)
    }

    fn new(equations: Vec<Equation>, outline: Outline, reading: Reading<'_>) -> Result<Self, EquationError> {
        let generic = fibre(&equations, outline, reading, generic_prime(0)?.into(), Denominators::Kept)?;
        Ok(Self { equations, generic })
    }

    /// Its fibre at a place. Each equation there is a nonzero multiple of the one that was given.
    ///
    /// It fails where a denominator is zero.
    pub fn at(&self, place: Place) -> Result<Scheme, EquationError> {
        self.fibre(place, Denominators::Cleared)
    }

    pub(crate) fn fibre(&self, place: Place, denominators: Denominators) -> Result<Scheme, EquationError> {
        // Weights that are found are those over the rationals, whatever terms vanish at this place.
        let reading = Reading::default().weights(self.weights());
        fibre(&self.equations, self.generic.outline(), reading, place.residue_field(), denominators)
    }

    /// The ambient space.
    pub fn ambient(&self) -> Ambient {
        self.generic.ambient()
    }

    /// The coordinates.
    pub fn variables(&self) -> &Variables {
        self.generic.variables()
    }

    /// The weights of the coordinates, if the ambient is a weighted projective space.
    pub fn weights(&self) -> Option<&[u32]> {
        self.generic.weights()
    }

    pub(crate) fn generic(&self) -> &Scheme {
        &self.generic
    }

    /// The coefficients of its equations at every place, for those that are not small integers there.
    pub(crate) fn large_coefficients(&self) -> impl Iterator<Item = Fraction> {
        let unscaled =
            self.equations.iter().filter(|equation| matches!(equation, Equation::Expanded { scale: None, .. }));
        unscaled.filter_map(Equation::small).flat_map(|equation| {
            equation.numerator.0.values().map(|c| Fraction::new(c.clone(), equation.denominator.clone()))
        })
    }

    /// Its equations, if all are small polynomials.
    pub(crate) fn small_equations(&self) -> Option<Vec<&RationalEquation>> {
        self.equations.iter().map(Equation::small).collect()
    }
}

/// One of the generic primes.
pub(crate) fn generic_prime(index: usize) -> Result<Prime, EquationError> {
    Ok(Prime::new(GENERIC_PRIMES[index]).map_err(|error| (0, error))?)
}
