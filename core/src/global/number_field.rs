//! Number fields, and their prime ideals in the order of their norms.

use super::place::{Ideal, Place};
use crate::parse::exact::{Allowance, RationalEquation};
use crate::parse::names::{Name, Scope, Variables};
use crate::parse::survey::Survey;
use alloc::string::String;
use alloc::{format, vec, vec::Vec};
use arithzeta_algebra::algebra::meter::Meter;
use arithzeta_algebra::algebra::multivariate::unit;
use arithzeta_algebra::algebra::over_integers::{bit_length, residue};
use arithzeta_algebra::arithmetic::fields::exact::{Algebraic, Exact, Presentation};
use arithzeta_algebra::arithmetic::fields::irreducible::is_field;
use arithzeta_algebra::arithmetic::fields::localisation::Localisation;
use arithzeta_algebra::arithmetic::fields::roots::residues_of_generator;
use arithzeta_algebra::arithmetic::fields::valued::Valued;
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::geometry::spaces::ambient::Ambient;
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::error::{Error, Result, past_limit};
use arithzeta_base::runtime::options::Options;
use core::ops::Range;
use dashu_int::ops::Abs;
use dashu_int::{IBig, UBig};

/// The largest degree of a number field.
pub const MAX_FIELD_DEGREE: usize = 24;
/// The most bits of a coefficient of its polynomial, once that is made monic and integral.
const MOST_BITS: usize = 1024;
/// The test that the polynomial is irreducible may take this long.
const TEST_SECONDS: f64 = 20.0;

/// The field Q(w), where w is a root of an irreducible polynomial.
///
/// ```
/// use arithzeta_core::NumberField;
///
/// let field = NumberField::parse("w^2 - w - 1")?;
/// let norms: Vec<u64> = field.ideals(0..20).map(|place| place.norm()).collect();
/// assert_eq!(norms, [4, 5, 9, 11, 11, 19, 19]);
/// # Ok::<(), arithzeta_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NumberField {
    pub(crate) presentation: Presentation,
    pub(crate) generator: Name,
    /// Every prime that does not divide this is [regular](Presentation::irregular_primes).
    pub(crate) irregular: IBig,
}

/// Does some brief work in a number field, with no limits.
pub(crate) fn exactly<T>(presentation: &Presentation, work: impl FnOnce(&Exact<'_>) -> Result<T>) -> Result<T> {
    Account::open(&Options::default(), &mut (), |account| {
        work(&Exact::new(presentation, Meter::new(account, f64::INFINITY, f64::INFINITY)))
    })
}

/// The primes p for which p^`degree` is in a range.
pub(crate) fn roots_of(range: &Range<u64>, degree: usize) -> Range<u64> {
    let least = |n: u64| n.checked_sub(1).map_or(0, |n| u64::try_from(UBig::from(n).nth_root(degree)).unwrap_or(0) + 1);
    least(range.start)..least(range.end)
}

/// The place of a field at one of its prime ideals.
pub(crate) fn localisation<'a>(field: &Exact<'a>, place: Place) -> Result<Localisation<'a>> {
    let own = Localisation::above(field, place.characteristic())?.into_iter().nth(place.index());
    own.filter(|own| own.residues().degree() == place.degree()).ok_or(Error::Input("this is an ideal of another field"))
}

impl NumberField {
    /// Reads the polynomial, such as `w^2 - w - 1`. Its coefficients are rational, and its variable names the generator.
    pub fn parse(text: &str) -> Result<Self> {
        let variables = Variables::discover(&[text], None).map_err(|(_, error)| error)?;
        let [generator] = *variables.names() else {
            return Err(Error::Input("a number field is given by a polynomial in one variable, such as w^2-w-1"));
        };
        let scope = Scope { variables: &variables, generator: None };
        let survey = Survey::of(text, scope)?;
        survey.check(Ambient::Affine)?;
        if survey.degree() > MAX_FIELD_DEGREE {
            return Err(past_limit("the degree of a number field", MAX_FIELD_DEGREE as u64));
        }
        let too_large = past_limit("the size in bits of the coefficients of a number field", MOST_BITS as u64);
        let given = RationalEquation::expand(text, scope, &mut Allowance::default())?.ok_or(too_large)?.numerator;
        let degree = given.0.keys().map(|u| u[0]).max().filter(|&degree| degree > 0);
        let degree = degree.ok_or(Error::Input("the polynomial of a number field cannot be constant"))?;
        let coefficients: Vec<IBig> = (0..=degree).map(|i| given.coefficient(unit(0).map(|e| e * i))).collect();
        let presentation = Presentation::new(&coefficients);
        if presentation.minimal.iter().chain([&presentation.scale]).any(|c| bit_length(c) > MOST_BITS) {
            return Err(too_large);
        }
        let test = |account: &Account<'_>| is_field(&Exact::new(&presentation, Meter::new(account, TEST_SECONDS, 1e9)));
        if !Account::open(&Options::default(), &mut (), test)? {
            return Err(Error::Input("the polynomial of a number field must be irreducible over the rationals"));
        }
        Ok(Self { irregular: presentation.irregular_primes(), presentation, generator })
    }

    /// Its degree over the rationals.
    pub fn degree(&self) -> usize {
        self.presentation.degree()
    }

    /// The name that equations use for its generator.
    pub fn generator(&self) -> &str {
        self.generator.as_str()
    }

    /// Whether the ideals of degree 1 above a prime can be found in words.
    fn has_roots(&self, p: Prime) -> bool {
        p.get() > 2 && self.degree() > 1 && residue(&self.irregular, p.get()) != 0
    }

    /// The prime ideals above a prime, in the order of their [numbers](Ideal::number).
    pub fn above(&self, p: Prime) -> Result<Vec<Place>> {
        let has_roots = self.has_roots(p);
        exactly(&self.presentation, |field| {
            let ideal = |(index, own): (usize, &Localisation<'_>)| {
                let degree = own.residues().degree();
                let root = (has_roots && degree == 1).then(|| residue(&-own.name[0].numerator(), p.get()));
                Place::Ideal(Ideal { p, degree, ramification: own.ramification, index, root })
            };
            Ok(Localisation::above(field, p)?.iter().enumerate().map(ideal).collect())
        })
    }

    /// Those of one degree.
    pub(crate) fn of_degree(&self, p: Prime, degree: usize) -> Vec<Place> {
        let ideal = |index, root| Place::Ideal(Ideal { p, degree, ramification: 1, index, root });
        if degree == 1 && self.has_roots(p) {
            let roots = residues_of_generator(&self.presentation, p.get()).into_iter();
            return roots.enumerate().map(|(index, root)| ideal(index, Some(root))).collect();
        }
        // If a self-check fails, the fibre at the ideal that stands in for them reports that.
        let mut above = self.above(p).unwrap_or_else(|_| vec![ideal(0, None)]);
        above.retain(|place| place.degree() == degree);
        above
    }

    /// The prime ideals whose norms are in a range, by their norms and then by their numbers.
    pub fn ideals(&self, norms: Range<u64>) -> impl Iterator<Item = Place> + Clone + '_ {
        let of_degree = |degree: usize| {
            Prime::range(roots_of(&norms, degree)).flat_map(move |p| self.of_degree(p, degree)).peekable()
        };
        let mut lists: Vec<_> = (1..=self.degree()).map(of_degree).collect();
        core::iter::from_fn(move || {
            let heads = lists.iter_mut().enumerate().filter_map(|(k, list)| Some((list.peek()?.norm(), k)));
            let (_, least) = heads.min()?;
            lists[least].next()
        })
    }

    /// The monic polynomial in the generator that singles out one of its ideals.
    ///
    /// If p divides neither the discriminant of the field's polynomial nor its leading coefficient, this is the factor
    /// modulo p, which generates the ideal with p. Otherwise it is closer to the ideal's factor over Q_p than to any other.
    pub fn polynomial_of(&self, place: Place) -> Result<String> {
        let coefficients = match place.root() {
            Some(root) => [(place.characteristic().get() - root) % place.characteristic().get(), 1]
                .map(|c| Algebraic::from(IBig::from(c)))
                .into(),
            None if self.degree() == 1 => {
                let Presentation { minimal, scale } = &self.presentation;
                vec![Algebraic::new(vec![minimal[0].clone()], scale.clone()), IBig::ONE.into()]
            }
            None => exactly(&self.presentation, |field| Ok(localisation(field, place)?.name))?,
        };
        let mut text = String::new();
        for (i, c) in coefficients.iter().enumerate().rev().filter(|(_, c)| !c.numerators.is_empty()) {
            let sign = if c.numerator() < IBig::ZERO { " - " } else { " + " };
            let size = c.numerator().abs();
            let size = if c.denominator.is_one() { format!("{size}") } else { format!("{size}/{}", c.denominator) };
            let power = if i == 1 { self.generator().into() } else { format!("{}^{i}", self.generator()) };
            text += if text.is_empty() { "" } else { sign };
            text += &match (i, size.as_str()) {
                (0, _) => size,
                (_, "1") => power,
                _ => format!("{size}*{power}"),
            };
        }
        Ok(text)
    }
}
