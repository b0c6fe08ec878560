//! The field of the coefficients of an equation, read from its modulus.

use super::names::{Name, Scope, Variables};
use super::survey::{MAX_MODULUS_DEGREE, Survey};
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::field::prime::{Prime, PrimeField};
use arithzeta_base::arith::field::{Field, univariate};
use arithzeta_base::arith::ring::Ring;
use arithzeta_base::arith::ring::single::Single;
use arithzeta_base::geometry::spaces::ambient::Ambient;
use arithzeta_base::profile::{HAS_EXTENSION_FIELDS, Real};
use arithzeta_base::runtime::error::{Error, Result, past_limit};
use arithzeta_base::runtime::workspace::{Workspace, room};

/// Says whether a monic polynomial over F_p is irreducible, given its coefficients and some scratch.
type IrreducibilityTest<'a> = &'a mut dyn FnMut(&[u64], &mut [u64]) -> Result<bool>;

/// A finite field, with the name that equations use for its generator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Coefficients<'w> {
    pub(crate) field: BaseField<'w>,
    pub(crate) generator: Option<Name>,
}

impl From<Prime> for Coefficients<'_> {
    fn from(p: Prime) -> Self {
        Self { field: BaseField::prime(p), generator: None }
    }
}

impl<'w> Coefficients<'w> {
    /// The field `F_p[g]/(modulus)`, where `modulus` is an irreducible polynomial in one variable, such as `g^2+1`.
    pub fn extension(p: Prime, modulus: &str, workspace: &mut Workspace<'w>) -> Result<Self> {
        Self::with_test(
            p,
            modulus,
            MAX_MODULUS_DEGREE,
            &mut |monic, scratch| Ok(is_irreducible(&PrimeField::new(p.get()), monic, scratch)),
            workspace,
        )
    }

    /// The same, for a modulus up to some degree, with a test of irreducibility that is lent 5n + 1 words of scratch.
    pub(crate) fn with_test(
        p: Prime,
        modulus: &str,
        most_degree: usize,
        is_irreducible: IrreducibilityTest<'_>,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self> {
        let (variables, survey) = Self::survey(modulus, most_degree)?;
        if !HAS_EXTENSION_FIELDS {
            return Err(Error::Unsupported("extension fields need the feature `full`"));
        }
        workspace.require(Self::bytes_up_to(modulus, most_degree)? as Real)?;
        let kept = workspace.take::<i64>(survey.degree())?;
        let mut workspace = workspace.scope();
        let scope = Scope { variables: &variables, generator: None };
        let terms = survey.expand(modulus, scope, BaseField::prime(p), &mut workspace)?;
        let degree = terms.first().map_or(0, |term| term.degree() as usize);
        if degree == 0 {
            return Err(Error::Input("the modulus is constant modulo p"));
        }
        let field = PrimeField::new(p.get());
        let ring = Single::new(p.get(), 1);
        let (monic, scratch) = workspace.take::<u64>(6 * degree + 2)?.split_at_mut(degree + 1);
        terms.iter().for_each(|term| monic[term.degree() as usize] = ring.integer(term.coefficient));
        univariate::make_monic(&field, monic);
        if !is_irreducible(monic, scratch)? {
            return Err(Error::Input("the modulus is reducible modulo p"));
        }
        kept.iter_mut().zip(&*monic).for_each(|(f, &c)| *f = ring.centred(c).unwrap_or(0));
        Ok(Self {
            field: BaseField { p: p.get(), modulus: &kept[..degree] },
            generator: variables.names().first().copied(),
        })
    }

    /// The workspace that [`Self::extension`] needs.
    pub fn extension_bytes(modulus: &str) -> Result<usize> {
        Self::bytes_up_to(modulus, MAX_MODULUS_DEGREE)
    }

    /// The workspace that [`Self::with_test`] needs.
    pub(crate) fn bytes_up_to(modulus: &str, most_degree: usize) -> Result<usize> {
        let (_, survey) = Self::survey(modulus, most_degree)?;
        Ok((survey.bytes(1) + room::<u64>(7.0 * survey.degree() as Real + 2.0)) as usize)
    }

    fn survey(modulus: &str, most_degree: usize) -> Result<(Variables, Survey)> {
        let variables = Variables::discover(&[modulus], None).map_err(|(_, error)| error)?;
        if variables.len() != 1 {
            return Err(Error::Input("the modulus must be a polynomial in one variable, such as g^2+1"));
        }
        let survey = Survey::of(modulus, Scope { variables: &variables, generator: None })?;
        survey.check(Ambient::Affine)?;
        if survey.degree() > most_degree {
            return Err(past_limit("the degree of the modulus", most_degree as u64));
        }
        Ok((variables, survey))
    }

    /// The characteristic.
    pub fn p(&self) -> u64 {
        self.field.p
    }

    /// The degree over the prime field.
    pub fn degree(&self) -> usize {
        self.field.degree()
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Coefficients<'_> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "F_{}^{}", self.p(), self.degree());
    }
}

/// Whether a monic polynomial of degree n has no factor of degree up to n/2. `scratch` has 5n + 1 entries.
fn is_irreducible(field: &PrimeField, monic: &[u64], scratch: &mut [u64]) -> bool {
    let degree = monic.len() - 1;
    let (power, scratch) = scratch.split_at_mut(degree);
    let (other, scratch) = scratch.split_at_mut(degree);
    (0..degree / 2).all(|round| {
        other.copy_from_slice(power);
        other[1] += u64::from(round == 0);
        univariate::pow_mod(field, power, other, field.p(), monic, scratch);
        other.copy_from_slice(power);
        other[1] = field.sub(&other[1], &1);
        scratch[..=degree].copy_from_slice(monic);
        univariate::gcd(field, &mut scratch[..=degree], other).len() == 1
    })
}
