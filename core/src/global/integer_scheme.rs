//! A scheme over the integers or over a number field, which is read once and reduced at each place.

use super::number_field::{NumberField, exactly, localisation};
use super::place::Place;
use crate::answer::big_integer::BigInteger;
use crate::parse::coefficients::Coefficients;
use crate::parse::exact::{Allowance, RationalEquation};
use crate::parse::names::{Scope, Variables};
use crate::parse::reading::Reading;
use crate::parse::survey::{MAX_TERMS, Survey};
use crate::scheme::finite_field::FiniteField;
use crate::scheme::outline::{MAX_TOTAL_TERMS, Outline, check_equation_count};
use crate::scheme::{EquationError, Scheme};
use alloc::boxed::Box;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use arithzeta_algebra::algebra::multivariate::degree;
use arithzeta_algebra::algebra::over_integers::{PolynomialOverZ, bit_length, residue};
use arithzeta_algebra::algebra::rationals::Fraction;
use arithzeta_algebra::arithmetic::fields::exact::Presentation;
use arithzeta_algebra::arithmetic::fields::residue_field::{Flattened, flatten};
use arithzeta_algebra::arithmetic::fields::valued::Valued;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::arith::natural::inverse_mod;
use arithzeta_base::geometry::spaces::ambient::Ambient;
use arithzeta_base::poly::term::{Exponents, MAX_DEGREE, SLOTS, Term};
use arithzeta_base::runtime::error::{self, Error, past_limit};
use arithzeta_base::runtime::key::Key;
use arithzeta_base::runtime::saved::words_of;
use dashu_int::IBig;
use dashu_int::ops::Gcd;

/// Two primes so large that they show a scheme as it is over the rationals, short of a wild coincidence.
pub(crate) const GENERIC_PRIMES: [u64; 2] = [4611686018427387847, 4611686018427387817];

/// Denominators are cleared only while their multiple, and each coefficient on the way, has at most this many bits. Larger
/// integers would be of no use to the tree engine.
const MOST_SCALE_BITS: usize = 40;
const MOST_CLEARED_BITS: usize = 61;

const NOT_INTEGRAL: Error = Error::Input("a coefficient has a denominator at this prime ideal");
const OTHER_BASE: Error =
    Error::Input("a scheme over a number field has fibres at its ideals, and any other at the primes");

/// The zeros of equations whose coefficients are rational, or lie in a number field. It has a fibre at each place that
/// divides no denominator.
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
    /// Its number field, unless it is over the rationals. The equations then have the powers of its generator in their terms.
    field: Option<Arc<NumberField>>,
    /// Two places of degree 1 that are as large as the generic primes.
    generic_places: [Place; 2],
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

    fn exact(&self) -> Option<&RationalEquation> {
        if let Self::Expanded { equation, .. } = self { Some(equation) } else { None }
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

/// The scheme of some equations at a place.
fn fibre(
    (equations, field): (&[Equation], Option<&NumberField>),
    outline: Outline,
    reading: Reading<'_>,
    place: Place,
    denominators: Denominators,
) -> Result<Scheme, EquationError> {
    let p = place.characteristic();
    let field = match (field, place) {
        (None, Place::Prime(_)) => None,
        (Some(field), Place::Ideal(_)) => Some(field),
        _ => return Err((0, OTHER_BASE).into()),
    };
    if let Some(field) = field {
        let (residues, reduced) = reduce_at_ideal(equations, field, place).map_err(|error| (0, error))?;
        return Scheme::new(residues, outline, reduced, reading);
    }
    let mut reduced = Vec::with_capacity(equations.len());
    for (i, equation) in equations.iter().enumerate() {
        reduced.push(equation.reduce(&outline, p, denominators).map_err(|error| (i, error))?);
    }
    Scheme::new(p.into(), outline, reduced, reading)
}

/// The residue field of a prime ideal, and some equations over that.
fn reduce_at_ideal(
    equations: &[Equation],
    field: &NumberField,
    place: Place,
) -> error::Result<(FiniteField, Vec<Vec<Term>>)> {
    let p = place.characteristic();
    let equations = || equations.iter().filter_map(Equation::exact);
    let in_words = |root: u64| {
        let reduce = |own: &RationalEquation| own.at_generator(&root.into(), &p.get().into())?.reduce(1, p.get()).ok();
        equations().map(reduce).collect()
    };
    if let Some(reduced) = place.root().and_then(in_words) {
        return Ok((p.into(), reduced));
    }
    exactly(&field.presentation, |field| {
        let own = localisation(field, place)?;
        let mut reduced = Vec::new();
        for equation in equations() {
            let f = field.polynomial(&equation.numerator, &equation.denominator)?;
            if own.least_valuation(f.0.iter().map(|(_, c)| c))?.is_some_and(|least| least < 0) {
                return Err(NOT_INTEGRAL);
            }
            reduced.push(own.reduce(&f)?);
        }
        let Flattened { modulus, equations } = flatten(own.residues(), &reduced)?;
        Ok((FiniteField::of_residues(p, place.degree(), modulus), equations))
    })
}

/// The last two places of degree 1 up to the first generic prime.
fn generic_places(field: Option<&NumberField>) -> Result<[Place; 2], EquationError> {
    let Some(field) = field else { return Ok([generic_prime(0)?.into(), generic_prime(1)?.into()]) };
    let primes = (0..=GENERIC_PRIMES[0]).rev().filter_map(|n| Prime::new(n).ok());
    let mut places = primes.filter_map(|p| field.of_degree(p, 1).first().copied());
    let none = (0, Error::Internal("a number field has no prime of degree 1"));
    Ok([places.next().ok_or(none)?, places.next().ok_or(none)?])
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
        Self::parse_over(None, equations, reading)
    }

    /// The same, for equations that may use the generator of a number field. With none they are over the rationals.
    pub fn parse_over(
        field: Option<&NumberField>,
        equations: &[&str],
        reading: Reading<'_>,
    ) -> Result<Self, EquationError> {
        let generator = field.map(|field| field.generator);
        let coefficients = Coefficients { generator, ..generic_prime(0)?.into() };
        let (outline, surveys) = Outline::of_texts(equations, &coefficients, reading)?;
        let scope = Scope { variables: &outline.variables, generator };
        let mut allowance = Allowance::default();
        let mut read = Vec::with_capacity(equations.len());
        for (i, (&text, survey)) in equations.iter().zip(surveys).enumerate() {
            survey.check(outline.ambient).map_err(|error| (i, error))?;
            read.push(match RationalEquation::expand(text, scope, &mut allowance).map_err(|error| (i, error))? {
                Some(equation) => Equation::expanded(equation),
                None if field.is_some() => return Err((i, *crate::parse::exact::TOO_LARGE).into()),
                None => Equation::Unexpanded { text: text.into(), survey: Box::new(survey) },
            });
        }
        Self::new(read, field.cloned().map(Arc::new), outline, reading)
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
        Self::new(equations, None, Outline { ambient, variables: variables.clone() }, reading)
    }

    fn new(
        equations: Vec<Equation>,
        field: Option<Arc<NumberField>>,
        outline: Outline,
        reading: Reading<'_>,
    ) -> Result<Self, EquationError> {
        let generic_places = generic_places(field.as_deref())?;
        let generic = fibre((&equations, field.as_deref()), outline, reading, generic_places[0], Denominators::Kept)?;
        Ok(Self { equations, generic, field, generic_places })
    }

    /// For a scheme over a number field, and ideals with [roots](Place::root) above distinct primes: a scheme over the integers
    /// that has the same fibres at those primes. Its generator is an integer with all those residues.
    pub(crate) fn lifted(&self, places: &[Place]) -> Option<Self> {
        let mut generator = IBig::ZERO;
        let mut modulus = IBig::ONE;
        for place in places {
            let p = place.characteristic().get();
            let step = IBig::from(place.root()?) - residue(&generator, p);
            generator += &modulus * residue(&(step * inverse_mod(residue(&modulus, p), p)?), p);
            modulus *= p;
        }
        let lift = |own: &Equation| Some(Equation::expanded(own.exact()?.at_generator(&generator, &modulus)?));
        let equations = self.equations.iter().map(lift).collect::<Option<_>>()?;
        Self::new(equations, None, self.generic.outline(), Reading::default().weights(self.weights())).ok()
    }

    /// Its number field, unless it is over the rationals.
    pub fn field(&self) -> Option<&NumberField> {
        self.field.as_deref()
    }

    /// Its places whose norms are in a range, in order.
    pub fn places(&self, norms: core::ops::Range<u64>) -> impl Iterator<Item = Place> + Clone + '_ {
        let primes = Prime::range(if self.field.is_some() { 0..0 } else { norms.clone() });
        primes.map(Place::from).chain(self.field().map(|field| field.ideals(norms)).into_iter().flatten())
    }

    /// Its places above a prime, in order.
    pub fn places_above(&self, p: Prime) -> error::Result<Vec<Place>> {
        self.field().map_or(Ok(alloc::vec![p.into()]), |field| field.above(p))
    }

    pub(crate) fn presentation(&self) -> Presentation {
        self.field().map_or_else(Presentation::rationals, |field| field.presentation.clone())
    }

    pub(crate) fn generic_places(&self) -> [Place; 2] {
        self.generic_places
    }

    /// The key of some saved work about it, from a key for the kind of work.
    pub(crate) fn key(&self, kind: Key) -> Key {
        let key = self.generic.key(kind);
        self.field().map_or(key, |field| key.with_all(&words_of(&field.presentation.minimal)))
    }

    /// Its equations as they were given, unless their numbers are too large for that.
    pub(crate) fn exact_equations(&self) -> Option<Vec<&RationalEquation>> {
        self.equations.iter().map(Equation::exact).collect()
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
        fibre((&self.equations, self.field()), self.generic.outline(), reading, place, denominators)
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

    /// Its equations, if all are small polynomials over the rationals.
    pub(crate) fn small_equations(&self) -> Option<Vec<&RationalEquation>> {
        self.field.is_none().then(|| self.equations.iter().map(Equation::small).collect())?
    }
}

/// One of the generic primes.
pub(crate) fn generic_prime(index: usize) -> Result<Prime, EquationError> {
    Ok(Prime::new(GENERIC_PRIMES[index]).map_err(|error| (0, error))?)
}
